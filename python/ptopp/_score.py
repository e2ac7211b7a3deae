"""Measuring a path that another planner made."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from . import _arrays, _native
from ._arrays import Floats
from ._findings import Finding
from ._gates import Gates
from ._plan import Gap, Optimum, PlanSettings, _parts
from ._scene import Scene, _checked

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True, eq=False, repr=False)
class Score:
    """How good a path is. It is true if the path is free.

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

    def __bool__(self) -> bool:
        return self.is_free

    def __repr__(self) -> str:
        state = "free" if self else "not free"
        return f"Score({state}, length={self.length:.6g}, clearance={self.clearance:.4g}, {len(self.gates)} gates)"


def score(scene: Scene, path: ArrayLike, **settings: Unpack[PlanSettings]) -> Score:
    """The gates, rank and clearance of any path, measured as `plan` measures its own.

    Args:
        path: A row for each corner: x and y, and in a spatial scene z. A ground robot's needs a z unless its
            world has one level floor.
        settings: Those of `plan` that judge a path, such as `objective`, `k`, `min_width`, `radius` and `rule`.
    """
    points, wanted = _arrays.real(path, "path"), 3 if _checked(scene, "score").altitude else 2
    if scene.drives and points.shape[-1:] in ((2,), (3,)):
        wanted = points.shape[-1]
    if points.ndim != 2 or points.shape[1] != wanted:
        raise ValueError(f"path must have a row of {wanted} numbers for each corner, and has the shape {points.shape}")
    return Score(**_parts(_native.score(scene._inner, _arrays.positions(points, "path", scene._no_height()), settings)))
