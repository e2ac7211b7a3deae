"""Robots that have an outline and a heading, and surveys of where a robot can go."""

from __future__ import annotations

import warnings
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _native
from ._arrays import Floats
from ._findings import Finding
from ._options import File

if TYPE_CHECKING:
    from ._scene import Scene


@dataclass(frozen=True, eq=False)
class Vehicle:
    """A ground robot with a heading. The radius of its route is the padding that its whole body keeps.

    Attributes:
        footprint: A row of x and y for each corner, with x forward and the origin on the route. It may also be text, as
            Nav2 has it or as "1.2x0.8". With none, the robot is a disc of the route's radius.
        drive: By default "car" with a turning radius, and else "differential".
        turning_radius: That of the tightest circle which a car's origin can follow.
        forward_only: Whether it never reverses.
        reverse_cost: A metre backward counts as this many forward, and a change of gear as one less vehicle lengths.
        radius: The radius of its routes, where a query gives none.
    """

    footprint: ArrayLike | None = None
    drive: Literal["differential", "omni", "car"] | None = None
    turning_radius: float | None = None
    forward_only: bool = False
    reverse_cost: float = 2.0
    radius: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "footprint", _native.vehicle(self._keywords())["footprint"])

    @staticmethod
    def from_nav2(path: File, **changes: Any) -> Vehicle:
        """The robot in Nav2's parameter file, with `changes` to its attributes. What is assumed is a warning."""
        fields, padding, notes = _native.nav2_robot(path)
        for note in notes:
            warnings.warn(f"{path}: {note}", stacklevel=2)
        # A change overrides what it contradicts in the file.
        if changes.get("footprint") is not None:
            fields["radius"] = padding
        if "turning_radius" in changes:
            fields["drive"] = None
        elif changes.get("drive", "car") != "car":
            fields["turning_radius"] = None
        return Vehicle(**(fields | changes))

    def outlines(self, poses: ArrayLike) -> Floats:
        """The footprint's corners at each row of x, y and yaw, in the shape (poses, corners, 2)."""
        if self.footprint is None:
            raise ValueError("this vehicle is a disc, and has no footprint")
        x, y, yaw = np.atleast_2d(_arrays.finite(poses, "poses")).T[..., None]
        corners = np.asarray(self.footprint) @ (1, 1j) * np.exp(1j * yaw) + x + 1j * y
        return np.stack([corners.real, corners.imag], axis=-1)

    def _keywords(self) -> dict[str, Any]:
        keywords = {name: value for name, value in vars(self).items() if name != "radius"}
        if not isinstance(self.footprint, str | None):
            keywords["footprint"] = str(_arrays.finite(self.footprint, "footprint").tolist())
        return keywords


class Approach(NamedTuple):
    """A vehicle's x, y and yaw where it is near the solid, the nearest point of that, and the distance to it."""

    pose: list[float]
    solid: list[float]
    clearance: float


@dataclass(frozen=True, eq=False)
class Driving:
    """How a vehicle drives its route.

    Attributes:
        motions: A row for each line, arc or turn on the spot: the x, y and yaw at which it begins, then how far it
            rolls forward, slides to the left, and turns. Those three, divided by a time, are the velocities to hold.
        reversals: How often it changes between forward and reverse.
        closest: Where the body comes nearest to the solid. With the status "not-found", where the search stuck.
    """

    vehicle: Vehicle
    motions: Floats
    reversals: int
    closest: Approach | None


class Handling(NamedTuple):
    """Whether a vehicle can drive the poses that were scored, and how it fares along them."""

    is_drivable: bool
    reversals: int
    tightest_turn: float | None
    closest: Approach


class Door(NamedTuple):
    """A gate that stops a robot, with the area that it `opens`. Doors to one `region` have the same number."""

    width: float
    at: list[float]
    height: float
    opens: float
    region: int


@dataclass(frozen=True, eq=False, repr=False)
class Survey:
    """Where a robot can go from its dock.

    Attributes:
        area: The area that its centre can get to.
        doors: The gates on the edge of that area which stop it. The one that opens most comes first.
        needs: The robot gets through only gates that are wider than this.
        resolution: For a vehicle, the length of the steps in which it was driven. A disc needs no search.
    """

    area: float
    doors: list[Door]
    needs: float
    resolution: float | None
    notes: list[str]
    findings: list[Finding]
    scene: Scene
    _texts: dict[str, str] = field(default_factory=dict)

    def text(self, format: str) -> str:
        """The text of the file that `save` would write with the extension "svg", "csv" or "json"."""
        if format not in self._texts:
            raise ValueError(f"a survey is written as svg, csv or json, not as {format!r}")
        return self._texts[format]

    def save(self, path: File) -> None:
        """Writes a picture as .svg, or the doors as .csv or .json."""
        self.scene._write(path, self.text(Path(path).suffix.lower().lstrip(".")))

    def _repr_svg_(self) -> str:
        return self.text("svg")

    def __repr__(self) -> str:
        return f"Survey(area={self.area:.6g}, {len(self.doors)} doors)"


def for_native(vehicle: Vehicle | None, radius: Any) -> tuple[dict[str, Any] | None, Any]:
    """Its keywords, and the radius that a query is for."""
    if vehicle is None:
        return None, radius
    if not isinstance(vehicle, Vehicle):
        raise TypeError(f"vehicle must be a Vehicle, not {type(vehicle).__name__}")
    return vehicle._keywords(), vehicle.radius if radius is None else radius


def yaw(value: float | None, name: str) -> float | None:
    return None if value is None else _arrays.number(value, name)


def driving(fields: dict[str, Any]) -> Driving:
    closest = fields["closest"] and Approach(*fields["closest"])
    return Driving(Vehicle(**fields["vehicle"]), fields["motions"], fields["reversals"], closest)
