"""Scenes: where they come from, and their gates and cells."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _draw, _native
from ._arrays import Floats, Integers

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from typing_extensions import Unpack

File: TypeAlias = str | os.PathLike[str]

# Where `from_polygons` is given no walls or ceiling, they leave room to go round and over.
ROOM_BESIDE, ROOM_ABOVE = 0.1, 1.5


class GridOptions(TypedDict, total=False):
    """How to read an occupancy map. Each is the command line's flag of the same name."""

    unknown_is_free: bool
    simplify: float | None
    drop_specks: int | None
    blocked_from: int | None
    keep_out: File | Sequence[File] | None


class ImportOptions(GridOptions, total=False):
    """How to read any map. Each is the command line's flag of the same name."""

    height_property: str | None
    height_unit: Literal["m", "ft", "levels"] | None
    level_height: float | None
    default_height: float | None
    altitude_band: Sequence[float] | None
    ground_property: str | None
    fly_under: bool
    no_heights: bool
    close_gaps: float | None
    crs: str | int | None
    bounds_lonlat: Sequence[float] | None
    scenario: File | None
    query: int | None


@dataclass(frozen=True, eq=False)
class Obstacle:
    """A footprint with its holes, each a row of x and y for each corner, raised to a height that may be `inf`."""

    footprint: Floats
    holes: list[Floats]
    height: float
    name: str | None


@dataclass(frozen=True, eq=False)
class Gates:
    """The places where free space narrows, with a row in each array for each gate.

    Attributes:
        a, b: The two ends, as x and y.
        width: The distance between them.
        bottom, top: The heights between which it is a gate. A bottom above 0 makes it a mid-air gate.
        between: The indices of the obstacles at `a` and `b`; -1 is a wall.
    """

    a: Floats
    b: Floats
    width: Floats
    bottom: Floats
    top: Floats
    between: Integers

    def __len__(self) -> int:
        return len(self.width)


@dataclass(frozen=True)
class Cell:
    """A piece of the free ground, with the indices of the ground gates round it and of the mid-air gates above it."""

    area: float
    gates: list[int]
    virtual_sides: list[int]


@dataclass(frozen=True, eq=False, repr=False)
class Scene:
    """A world of obstacles. It does not change; make one with `ptopp.open`, `from_grid`, `from_polygons` or `random`.

    Attributes:
        bounds: The least x and y, then the greatest. They are walls, except round a city.
        altitude: The floor and ceiling that a path stays between; None in a planar scene.
        start, goal: The scene's own ends, if it has them.
        geo_origin: The longitude and latitude of (0, 0), for a scene in metres east and north.
        notes: What was assumed, changed or skipped in reading it.
    """

    bounds: tuple[float, float, float, float]
    altitude: tuple[float, float] | None
    start: Floats | None
    goal: Floats | None
    geo_origin: tuple[float, float] | None
    notes: list[str]
    _inner: _native.Scene

    @staticmethod
    def from_grid(
        cells: ArrayLike, resolution: float = 1.0, origin: ArrayLike = (0.0, 0.0), **options: Unpack[GridOptions]
    ) -> Scene:
        """A planar scene from an occupancy array, laid out as in ROS's OccupancyGrid.

        Args:
            cells: `cells[row, column]`, with x along a row and row 0 at the least y; flip an image with `image[::-1]`.
                True is blocked. Numbers are percentages, where 20 and over is blocked and -1 or masked is unknown.
                If none is above 1, they are shares of 1. `blocked_from=100` leaves out a costmap's inflation.
            resolution: The side of a cell.
            origin: x and y of the outer corner of `cells[0, 0]`, and optionally a yaw in radians.
        """
        percent, notes = _arrays.occupancy(cells)
        side, pose = _arrays.number(resolution, "resolution"), _arrays.position(origin, "origin")
        return _wrap(_native.Scene.from_grid(percent, side, pose, _with_mask_list(options)), notes)

    @staticmethod
    def from_polygons(
        polygons: Iterable[Any],
        heights: ArrayLike | None = None,
        *,
        bounds: ArrayLike | None = None,
        altitude: ArrayLike | None = None,
    ) -> Scene:
        """A scene from polygons, which may be concave, touch and overlap.

        Args:
            polygons: Each is an array of corners, or a shapely Polygon or MultiPolygon with its holes.
            heights: One for each polygon, or one for all. `inf` is unlimited. They make the scene spatial.
            bounds: The walls: the least x and y, then the greatest. By default they are a tenth of the longer side
                beyond the polygons.
            altitude: The floor and ceiling. With heights, it is by default the ground to 1.5 times the tallest.
        """
        prisms = _arrays.prisms(polygons, heights)
        tops = _arrays.real(math.inf if heights is None else heights, "heights").astype(np.float64)
        if bounds is None:
            corners = np.vstack([np.zeros((0, 2)), *(rings[0] for rings, _ in prisms)])
            if not len(corners):
                raise ValueError("with no polygons, give the bounds")
            room = ROOM_BESIDE * np.ptp(corners, axis=0).max()
            bounds = [*(corners.min(axis=0) - room), *(corners.max(axis=0) + room)]
        if altitude is None and np.isfinite(tops).any():
            altitude = (0.0, ROOM_ABOVE * tops[np.isfinite(tops)].max())
        band = None if altitude is None else _arrays.numbers(altitude, "altitude", 2)
        walls = _arrays.numbers(_arrays.finite(bounds, "bounds").ravel(), "bounds", 4)
        return _wrap(_native.Scene.from_prisms(prisms, walls, band))

    @staticmethod
    def random(
        count: int = 40,
        seed: int = 0,
        *,
        planar: bool = False,
        size: ArrayLike = (1000.0, 600.0),
        sides: Sequence[float] | None = None,
        heights: Sequence[float] | None = None,
        placement: Literal["uniform", "gaussian"] = "uniform",
        shapes: Sequence[Literal["square", "rectangle", "triangle", "ell"]] | None = None,
    ) -> Scene:
        """The field that `ptopp generate` makes: by default the paper's, with ends in opposite corners.

        `sides` and `heights` are each the least and the greatest, by default (20, 60) and (0, 400).
        """
        field = {"count": count, "seed": seed, "sides": sides, "heights": heights, "placement": placement}
        return _wrap(_native.Scene.random(_arrays.numbers(size, "size", 2), not planar, field | {"shapes": shapes}))

    def with_ends(self, start: ArrayLike, goal: ArrayLike, *, clearance: float = 0.0) -> Scene:
        """The same scene with these ends, to save. A map makes room for them, and for a path that keeps `clearance`."""
        ends = self._ends(start, goal, self._mid_height())
        native = self._inner.with_ends(ends[0], ends[1], _arrays.number(clearance, "clearance"))
        return Scene(**native.fields(), notes=list(self.notes), _inner=native)

    @cached_property
    def obstacles(self) -> list[Obstacle]:
        """The obstacles, in the order in which gates and messages count them."""
        return [Obstacle(**fields) for fields in self._inner.obstacles()]

    @cached_property
    def gates(self) -> Gates:
        """Every place where the free space narrows."""
        return Gates(**self._inner.gates())

    @cached_property
    def cells(self) -> list[Cell]:
        """The pieces into which the ground gates cut the free ground."""
        return [Cell(**fields) for fields in self._inner.cells()]

    def cell_at(self, point: ArrayLike) -> int | None:
        """The index of the cell at a point; None in a footprint or outside the bounds."""
        x, y, _ = _arrays.position(point, "point")
        return self._inner.cell_at(x, y)

    def cell_outline(self, cell: int) -> Floats:
        """The faces and gates round a cell, as segments of the shape (n, 2, 2) in no set order."""
        if cell not in range(len(self.cells)):
            raise ValueError(f"there is no cell {cell}; the scene has {len(self.cells)}")
        return self._inner.cell_outline(int(cell)).reshape(-1, 2, 2)

    def to_local(self, lonlat: ArrayLike) -> Floats:
        """x and y for a longitude and latitude, or for rows of them. A height after them is kept."""
        if (np.abs(_arrays.positions(lonlat, "lonlat")[:, :2]) > (180, 90)).any():
            raise ValueError("lonlat is the longitude, within 180 degrees, and then the latitude, within 90")
        return _moved(lonlat, "lonlat", self._inner.to_local)

    def to_lonlat(self, points: ArrayLike) -> Floats:
        """The longitude and latitude of a point, or of rows of them. A height after them is kept."""
        return _moved(points, "points", self._inner.to_lonlat)

    def save(self, path: File) -> None:
        """Writes a scene file in RON, which the viewer and the command line open."""
        self._inner.save(path)

    def draw(self, ax: Axes | None = None, *, gates: bool = False) -> Axes:
        """Draws a top view on matplotlib axes, or on new ones, and returns them. Taller obstacles are darker."""
        ax = ax or _draw.new_axes()
        _draw.obstacles(self, ax)
        if gates:
            _draw.gates(self, ax)
        _draw.ends(self.start, self.goal, ax)
        return ax

    def _repr_svg_(self) -> str:
        return self._inner.svg()

    def __repr__(self) -> str:
        band = f", altitude={self.altitude}" if self.altitude else ""
        bounds = ", ".join(f"{side:.6g}" for side in self.bounds)
        return f"Scene({len(self.obstacles)} obstacles, bounds=({bounds}){band})"

    def _mid_height(self) -> float:
        return sum(self.altitude) / 2 if self.altitude else 0.0

    def _ends(self, start: ArrayLike | None, goal: ArrayLike | None, height: float) -> list[list[float]]:
        """The given ends or else the scene's own, at `height` if they have none."""
        ends = {"start": self.start if start is None else start, "goal": self.goal if goal is None else goal}
        for name, end in ends.items():
            if end is None:
                raise ValueError(f"the scene has no {name}, so give one")
        return [_arrays.position(end, name, height) for name, end in ends.items()]

    def _write(self, path: File, text: str) -> None:
        """Writes a result, but never over a file that the scene was read from."""
        if os.path.exists(path) and any(file.exists() and file.samefile(path) for file in self._inner.sources):
            raise ValueError(f"{os.fspath(path)}: the output would overwrite an input; choose another name")
        Path(path).write_bytes(text.encode())


def open(path: File, **options: Unpack[ImportOptions]) -> Scene:
    """Reads a ROS map (.yaml), GeoJSON buildings (.geojson), a Moving AI grid (.map) or a scene file (.ron).

    The options are the command line's flags, such as `unknown_is_free=True` or `altitude_band=(10, 60)`. The scene's
    `notes` say what was assumed.
    """
    if isinstance(code := options.get("crs"), int | np.integer):
        options["crs"] = f"EPSG:{code}"
    return _wrap(_native.Scene.open(path, _with_mask_list(options)))


def _wrap(native: _native.Scene, notes: Sequence[str] = ()) -> Scene:
    return Scene(**native.fields(), notes=[*notes, *native.notes], _inner=native)


def _with_mask_list(options: GridOptions) -> dict[str, object]:
    masks = options.get("keep_out")
    return {**options, "keep_out": [masks] if isinstance(masks, str | os.PathLike) else masks}


def _moved(points: ArrayLike, name: str, move: Callable[[Floats], Floats]) -> Floats:
    """The points in their own shape, with their first two coordinates changed."""
    rows, shape = _arrays.positions(points, name), _arrays.real(points, name).shape
    rows[:, :2] = move(rows[:, :2])
    return rows[:, : shape[-1]].reshape(shape)
