"""Scenes: where they come from, and their gates and cells."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _draw, _native
from ._arrays import Floats
from ._bodies import Body
from ._gates import Cell, GateRules, Gates
from ._limits import Limits
from ._options import File as File
from ._options import GridOptions, ImportOptions, WorldOptions, for_native
from ._vehicle import Vehicle

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from typing_extensions import Unpack

# Where `from_polygons` is given no walls or ceiling, they leave room to go round and over.
ROOM_BESIDE, ROOM_ABOVE = 0.1, 1.5
# How the native module is told that a point has no height.
NO_HEIGHT = np.nan
# The notes on which floors were chosen name this option, and no others do so in brackets.
ABOUT_FLOORS = "(`ground_height`)"


@dataclass(frozen=True, eq=False)
class Obstacle:
    """A prism or a body.

    Attributes:
        footprint, holes: Each a row of x and y for each corner. A body's footprint is the rectangle round it.
        height, base: The z of its top, which may be `inf`, and of its underside.
        kind: "prism", or the `Body` that it is, such as "box" or "mesh".
        triangles: A body's surface, of the shape (n, 3, 3); None for a prism.
    """

    footprint: Floats
    holes: list[Floats]
    height: float
    name: str | None
    base: float = 0.0
    kind: str = "prism"
    _body: _native.Body | None = field(default=None, repr=False)

    @cached_property
    def triangles(self) -> Floats | None:
        return None if self._body is None else self._body.corners().reshape(-1, 3, 3)


@dataclass(frozen=True, eq=False, repr=False)
class Scene:
    """A world of obstacles. It does not change; make one with `ptopp.open`, `random` or a `from_` method.

    Attributes:
        bounds: The least x and y, then the greatest. They are walls, except round a city or a 3D world.
        altitude: The floor and ceiling that a path stays between; None in a planar scene.
        start, goal: The scene's own ends, if it has them.
        geo_origin: The longitude and latitude of (0, 0), for a scene in metres east and north.
        is_volume: Whether it is more than prisms on the ground.
        ground: The z of the ground.
        notes: What was assumed, changed or skipped in reading it.
        drives: Whether it is for a ground robot. Paths then have x and y, with `heights` beside them.
        vehicle, start_yaw, goal_yaw: The vehicle and the headings that its file gives, if any.
        limits: The limits of speed that its file gives, if any. `Route.timed` uses them by default.
    """

    bounds: tuple[float, float, float, float]
    altitude: tuple[float, float] | None
    start: Floats | None
    goal: Floats | None
    geo_origin: tuple[float, float] | None
    is_volume: bool
    ground: float
    notes: list[str]
    _inner: _native.Scene
    _sources: Sequence[Path] = ()
    drives: bool = False
    vehicle: Vehicle | None = None
    start_yaw: float | None = None
    goal_yaw: float | None = None
    limits: Limits | None = None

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
        return _wrap(_native.Scene.from_grid(percent, side, pose, for_native(options)), notes)

    @staticmethod
    def from_polygons(
        polygons: Iterable[Any],
        heights: ArrayLike | None = None,
        *,
        bases: ArrayLike | None = None,
        bounds: ArrayLike | None = None,
        altitude: ArrayLike | None = None,
    ) -> Scene:
        """A scene from polygons, which may be concave, touch and overlap.

        Args:
            polygons: Each is an array of corners, or a shapely Polygon or MultiPolygon with its holes.
            heights: One for each polygon, or one for all. `inf` is unlimited. They make the scene spatial.
            bases: In the same way, the z of their undersides. One above 0 can be flown under.
            bounds: The walls: the least x and y, then the greatest. By default they are a tenth of the longer side
                beyond the polygons.
            altitude: The floor and ceiling. With heights, it is by default the ground to 1.5 times the tallest.
        """
        prisms = _arrays.prisms(polygons, heights, bases)
        tops = _arrays.real(math.inf if heights is None else heights, "heights").astype(np.float64)
        if bounds is None:
            corners = np.vstack([np.zeros((0, 2)), *(rings[0] for rings, *_ in prisms)])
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
    def from_bodies(
        bodies: Iterable[Body], *, extent: ArrayLike | None = None, **options: Unpack[WorldOptions]
    ) -> Scene:
        """A volume of boxes, spheres, hulls, meshes and the like, on the ground at z = 0.

        Args:
            extent: The least x, y and z, then the greatest: the walls, the ground and the ceiling. Without it the
                ceiling is the top of the bodies, and the bounds grow to leave room round them and round any ends.
        """
        listed = [bodies] if isinstance(bodies, Body) else list(bodies)
        if wrong := [body for body in listed if not isinstance(body, Body)]:
            raise TypeError(f"bodies must each be a Body, such as Body.box(...), not {type(wrong[0]).__name__}")
        if extent is None and options.get("ground_height") is None:
            options["ground_height"] = 0.0
            if options.get("robot_height") is not None:
                options.setdefault("assume_floor", True)
        corners = None if extent is None else _arrays.numbers(_arrays.finite(extent, "extent").ravel(), "extent", 6)
        return _of_bodies(listed, corners, options)

    @staticmethod
    def from_triangles(vertices: ArrayLike, triangles: ArrayLike, **options: Unpack[WorldOptions]) -> Scene:
        """A scene of one `Body.mesh` with z up, as if from a file: the ground is at its lowest point."""
        return _of_bodies([Body.mesh(vertices, triangles)], None, options)

    @staticmethod
    def from_voxels(
        cells: ArrayLike, size: float = 1.0, origin: ArrayLike = (0.0, 0.0, 0.0), **options: Unpack[WorldOptions]
    ) -> Scene:
        """A scene from a 3D array, which ends where the array does.

        Args:
            cells: `cells[x, y, z]`; for an array by z, y and x, pass `cells.T`. All but False and 0 is solid, and so is
                what is masked or NaN.
            size: The side of a voxel.
            origin: The least corner of `cells[0, 0, 0]`.
        """
        solid, side, corner = _arrays.solid_voxels(cells), _size(size), _arrays.numbers(origin, "origin", 3)
        bodies = [Body(_native.Body.grid(solid, side).placed(corner, (0, 0, 0)))] if solid.any() else []
        return _of_bodies(bodies, [*corner, *(corner + side * np.array(solid.shape))], options)

    @staticmethod
    def from_points(
        points: ArrayLike, size: float | None = None, *, min_points: int = 1, **options: Unpack[WorldOptions]
    ) -> Scene:
        """A scene from a point cloud, in which each voxel of this `size` that holds `min_points` or more is solid.

        With no `size`, one is chosen to suit the points' spacing. All other space is free, seen or not. The ground is
        under the lowest voxel, and the bounds are as for a mesh.
        """
        cloud = _arrays.triples(_arrays.real(points, "points"), "points").astype(np.float64)
        least = max(1, math.ceil(_arrays.number(min_points, "min_points")))
        sized = options if size is None else {**options, "voxel_size": _size(size)}
        return _wrap(_native.Scene.from_points(cloud, least, for_native(sized)))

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
        floating: bool = False,
        tilt: float | None = None,
    ) -> Scene:
        """The field that `ptopp generate` makes: by default the paper's, with ends in opposite corners.

        `sides` and `heights` are each the least and the greatest, by default (20, 60) and (0, 400). A `floating`
        field is a volume of bodies that hang at those heights, and roll and pitch by up to `tilt` degrees.
        """
        recipe = {"count": count, "seed": seed, "sides": sides, "heights": heights, "placement": placement}
        bodies = {"shapes": shapes, "floating": floating, "tilt": tilt}
        return _wrap(_native.Scene.random(_arrays.numbers(size, "size", 2), not planar, recipe | bodies))

    def with_ends(self, start: ArrayLike, goal: ArrayLike, *, clearance: float = 0.0) -> Scene:
        """The same scene with these ends, to save. A map makes room for them, and for a path that keeps `clearance`."""
        ends = self._ends(start, goal, self._mid_height())
        return self._changed(*self._inner.with_ends(ends[0], ends[1], _arrays.number(clearance, "clearance")))

    def with_ground_robot(
        self,
        height: float,
        *,
        step_height: float | None = None,
        max_slope: float | None = None,
        max_gap: float | None = None,
    ) -> Scene:
        """The same scene with heights, for an upright cylinder that keeps to its floors. Each route gives the radius.

        Args:
            height: It passes under all that is higher above the floor.
            step_height: The highest step that it takes. By default 0.02, or a tenth of its height if that is less.
            max_slope: The steepest floor, in degrees. By default 5.
            max_gap: The widest crack that it drives over.
        """
        given = {"step_height": step_height, "max_slope": max_slope, "max_gap": max_gap}
        limits = [None if value is None else _arrays.number(value, name) for name, value in given.items()]
        return self._changed(self._inner.with_ground_robot(_arrays.number(height, "height"), limits))

    @cached_property
    def obstacles(self) -> list[Obstacle]:
        """The obstacles, in the order in which gates and messages count them."""
        return [Obstacle(**parts) for parts in self._inner.obstacles()]

    @cached_property
    def gates(self) -> Gates:
        """Every place where the free space narrows."""
        return self.find_gates()

    def find_gates(self, **rules: Unpack[GateRules]) -> Gates:
        """The gates by other rules, such as `rule="region"` or `paper=True`; see `GateRules`."""
        if unknown := rules.keys() - GateRules.__annotations__.keys():
            raise TypeError(f"there is no keyword {min(unknown)!r}; there are {', '.join(GateRules.__annotations__)}")
        return Gates(**self._inner.gates(rules))

    @cached_property
    def cells(self) -> list[Cell]:
        """The pieces into which the ground gates cut the free ground, or a volume's gates its free space."""
        return [Cell(**parts) for parts in self._inner.cells()]

    def cell_at(self, point: ArrayLike) -> int | None:
        """The index of the cell at a point; None in a footprint or outside the bounds. A volume needs its z."""
        if self.is_volume and not self.drives:
            return self._inner.cell_at(_arrays.numbers(point, "a point in a volume", 3))
        return self._inner.cell_at(_arrays.position(point, "point", self._no_height()))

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

    def save_ros_map(self, path: File, pixel_size: float = 0.05) -> None:
        """Writes a planar scene or a ground robot's floor as a ROS map: this YAML file, and a PGM image beside it.

        A pixel is free only if all of it is. Drops are drawn as walls.
        """
        self._inner.save_ros_map(path, pixel_size)

    def draw(self, ax: Axes | None = None, *, gates: bool = False) -> Axes:
        """Draws a top view on matplotlib axes, or on new ones, and returns them. Taller obstacles are darker.

        On 3D axes, which a volume's new ones are, it draws the obstacles as glass.
        """
        ax = ax or _draw.new_axes(self)
        _draw.obstacles(self, ax)
        if gates:
            _draw.gates(self, ax)
        _draw.ends(self.start, self.goal, ax)
        return ax

    def __getstate__(self) -> dict[str, object]:
        """Without the cached properties."""
        return {part.name: getattr(self, part.name) for part in fields(self)}

    def _repr_svg_(self) -> str:
        return self._inner.svg()

    def __repr__(self) -> str:
        band = f", altitude={self.altitude}" if self.altitude else ""
        bounds = ", ".join(f"{side:.6g}" for side in self.bounds)
        return f"Scene({len(self.obstacles)} obstacles, bounds=({bounds}){band})"

    def _changed(self, native: _native.Scene, floor_notes: list[str] | None = None) -> Scene:
        """`floor_notes` take the place of this scene's own, if `native` has other floors."""
        kept = [note for note in self.notes if floor_notes is None or ABOUT_FLOORS not in note]
        return Scene(**_fields(native), notes=[*kept, *(floor_notes or ())], _inner=native, _sources=self._sources)

    def _of_result(self, chosen: _native.Scene | None) -> Scene:
        """This scene, or the one with the floors that were `chosen` for a query."""
        return self if chosen is None else self._changed(chosen, chosen.notes)

    def _is_flown(self) -> bool:
        return self.altitude is not None and not self.drives

    def _no_height(self) -> float:
        return NO_HEIGHT if self.drives else 0.0

    def _mid_height(self) -> float:
        return sum(self.altitude) / 2 if self.altitude and not self.drives else self._no_height()

    def _ends(self, start: ArrayLike | None, goal: ArrayLike | None, height: float) -> list[list[float]]:
        """The given ends or else the scene's own, at `height` if they have none."""
        ends = {"start": self.start if start is None else start, "goal": self.goal if goal is None else goal}
        for name, end in ends.items():
            if end is None:
                raise ValueError(f"the scene has no {name}, so give one")
        return [_arrays.position(end, name, height) for name, end in ends.items()]

    def _write(self, path: File, content: str | bytes) -> None:
        """Writes a result, but never over a file that the scene was read from."""
        if os.path.exists(path) and any(file.exists() and file.samefile(path) for file in self._sources):
            raise ValueError(f"{os.fspath(path)}: the output would overwrite an input; choose another name")
        Path(path).write_bytes(content.encode() if isinstance(content, str) else content)


def open(path: File, **options: Unpack[ImportOptions]) -> Scene:
    """Reads a scene file, a ROS map, GeoJSON buildings, a Moving AI map, a Gazebo world, a mesh, a cloud or an OctoMap.

    The options are the command line's flags, such as `unknown_is_free=True` or `altitude_band=(10, 60)`. The scene's
    `notes` say what was assumed.
    """
    if isinstance(code := options.get("crs"), int | np.integer):
        options["crs"] = f"EPSG:{code}"
    return _wrap(_native.Scene.open(path, for_native(options)))


def _fields(native: _native.Scene) -> dict[str, Any]:
    fields = native.fields()
    kinds = {"vehicle": Vehicle, "limits": Limits}
    return fields | {name: kind(**fields[name]) for name, kind in kinds.items() if fields[name]}


def _wrap(native: _native.Scene, notes: Sequence[str] = ()) -> Scene:
    return Scene(**_fields(native), notes=[*notes, *native.notes], _inner=native, _sources=native.sources)


def _checked(scene: Scene, caller: str) -> Scene:
    if not isinstance(scene, Scene):
        raise TypeError(f"{caller} needs a Scene, not {type(scene).__name__}; see ptopp.open and Scene.from_grid")
    return scene


def _of_bodies(bodies: Sequence[Body], extent: Sequence[float] | None, options: WorldOptions) -> Scene:
    return _wrap(_native.Scene.from_bodies([body._inner for body in bodies], extent, for_native(options)))


def _size(size: float) -> float:
    if (side := _arrays.number(size, "size")) <= 0:
        raise ValueError(f"size must be above 0, not {side}")
    return side


def _moved(points: ArrayLike, name: str, move: Callable[[Floats], Floats]) -> Floats:
    """The points in their own shape, with their first two coordinates changed."""
    rows, shape = _arrays.positions(points, name), _arrays.real(points, name).shape
    rows[:, :2] = move(rows[:, :2])
    return rows[:, : shape[-1]].reshape(shape)
