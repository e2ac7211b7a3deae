"""Measuring a path that another planner made."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from . import _arrays, _native, _vehicle
from ._arrays import Floats
from ._findings import Finding
from ._gates import Gates
from ._plan import Gap, Optimum, PlanSettings, _parts
from ._scene import Scene, _checked
from ._vehicle import Approach, Handling, Vehicle

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True, eq=False, repr=False)
class Score:
    """How good a path is. It is true if the path is free, and any vehicle can drive it.

    Attributes:
        is_free: Whether it stays in the scene, touches no solid between its ends, and keeps `radius`.
        length, clearance: Its length, and its least distance to the solid.
        gates, crossings: The gates that it crosses, in order, and where.
        widths: Their widths.
        violations, narrowest: Its rank: how many widths are below `min_width`, and the `k` least, ascending.
        optimum: The best that any path between its ends can do, for the objectives that have an exact method.
        gap: How far it is from that, if it is free.
        notes: What to know about this result.
        findings: The same notes, each with a code for programs.
        handling: For a vehicle, whether it can drive the poses, and where its body comes closest.
    """

    is_free: bool
    length: float
    clearance: float
    gates: Gates
    crossings: Floats
    widths: Floats
    violations: int
    narrowest: Floats
    optimum: Optimum | None
    gap: Gap | None
    notes: list[str]
    findings: list[Finding] = field(default_factory=list)
    handling: Handling | None = None

    def __bool__(self) -> bool:
        return self.is_free and (self.handling is None or self.handling.is_drivable)

    def __repr__(self) -> str:
        state = "free" if self.is_free else "not free"
        return f"Score({state}, length={self.length:.6g}, clearance={self.clearance:.4g}, {len(self.gates)} gates)"


def score(scene: Scene, path: ArrayLike, *, vehicle: Vehicle | None = None, **settings: Unpack[PlanSettings]) -> Score:
    """The gates, rank and clearance of any path, measured as `plan` measures its own.

    Args:
        path: A row for each corner: x and y, and in a spatial scene z. A ground robot's needs a z unless its
            world has one level floor.
        vehicle: With one, each row ends in a yaw, as those of `Route.poses` do, and `radius` is the body's padding.
        settings: Those of `plan` that judge a path, such as `objective`, `k`, `min_width`, `radius` and `rule`.
    """
    points, wanted = _arrays.real(path, "path"), 3 if _checked(scene, "score").altitude else 2
    body, radius = _vehicle.for_native(vehicle, settings.get("radius"))
    driven = None
    if body is not None:
        if points.ndim != 2 or points.shape[1] < 3:
            raise ValueError(f"a vehicle's path must have x, y and a yaw in each row, and has the shape {points.shape}")
        points, driven = points[:, :-1], (body, points[:, -1].tolist())
    if scene.drives and points.shape[-1:] in ((2,), (3,)):
        wanted = points.shape[-1]
    if points.ndim != 2 or points.shape[1] != wanted:
        raise ValueError(f"path must have a row of {wanted} numbers for each corner, and has the shape {points.shape}")
    corners = _arrays.positions(points, "path", scene._no_height())
    fields = _parts(_native.score(scene._inner, corners, {**settings, "radius": radius}, driven))
    if handling := fields["handling"]:
        fields["handling"] = Handling(handling[0], handling[1], handling[2], Approach(*handling[3]))
    return Score(**fields)
