"""Routes that a robot would drive or fly."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, TypedDict, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _draw, _native, _trajectory, _vehicle
from ._arrays import Floats
from ._bodies import Body
from ._findings import Finding, named
from ._limits import Limits
from ._scene import NO_HEIGHT, File, Scene
from ._trajectory import Trajectory
from ._vehicle import Door, Driving, Survey, Vehicle

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from typing_extensions import Unpack

# More than any machine has cores, and few enough to start.
MOST_THREADS = 1024
MISSIONS = (".plan", ".waypoints", ".kml")

Autopilot: TypeAlias = Literal["px4", "ardupilot"]


class RouteSettings(TypedDict, total=False):
    """What a route may trade for room. One that is left out comes from the scene's file, or else is the default.

    Attributes:
        margin: The room to keep beyond the radius, wherever there is that much. By default the radius, or a
            quarter of a footprint's width.
        detour: How much longer than the shortest a way with more room may be, as a share. By default 0.3.
        tolerance: How far an end may be moved to a place that the robot can reach. By default 0.
        min_width: Gates narrower than this are shut. An option's `narrowest` takes that option.
        options: Whether to list the route's options, which takes a search for each.
        time_limit: The seconds that one query may search for. If it is undecided by then, its status is "not-found".
            By default 10 in a volume, and no limit elsewhere.
    """

    margin: float | None
    detour: float | None
    tolerance: float | None
    min_width: float | None
    options: bool
    time_limit: float | None


@dataclass(frozen=True, eq=False)
class RouteOption:
    """A way that no other beats in both length and narrowest gate, with the robot's shortest path along it."""

    length: float
    narrowest: float | None
    path: Floats
    heights: Floats | None = None


@dataclass(frozen=True)
class Needs:
    """What would let a ground robot through: a higher step, a steeper slope in degrees, or less height.

    Each that is not None does by itself, unless `together` is true.
    """

    step_height: float | None
    max_slope: float | None
    robot_height: float | None
    together: bool


@dataclass(frozen=True, eq=False)
class Segment:
    """A straight line, or with a `centre` a circular arc that turns by `turn` radians, positive to the left."""

    start: Floats
    end: Floats
    centre: Floats | None
    turn: float


@dataclass(frozen=True, eq=False)
class Mission:
    """A route as an autopilot flies it: straight up, from corner to corner, and straight down.

    Attributes:
        points: The place of take-off, the waypoints, and the place of landing.
        highest: The height of the highest waypoint above the place of take-off.
        lowest, clearance: The least height above the ground and distance to the solid, between take-off and landing.
        notes: What a pilot should be told.
        findings: The same notes, each with a code for programs.
    """

    points: Floats
    highest: float
    lowest: float
    clearance: float
    notes: list[str]
    findings: list[Finding] = field(default_factory=list)


@dataclass(frozen=True, eq=False, repr=False)
class Route:
    """The answer to one query. It is true if there is a path.

    Attributes:
        status: "solved"; "unreachable" if there is no path; "not-found" if the time limit passed or a vehicle's
            search stuck before that was known; or for a bad row among many "error".
        path: A row of x, y and in flight z for each point. With no path it has no rows.
        heights: For a ground robot, the z of the floor under each point.
        length: The path's length.
        keeps_radius: Whether all of the path, with its ends, take-off and landing, keeps the radius from everything
            but the surface that it stands on. A route from a place where the robot does not fit is solved without.
        stops: The row in `path` of each stop.
        clearance: The least distance from the path to the solid.
        widths: The widths of the gates crossed, in order.
        shortest: The length of the robot's shortest path, with no margin.
        tight_places: A row for each place on the path that is too narrow for the whole margin. With no path,
            the place that stops the robot.
        options: If they were asked for, from the shortest to the widest.
        largest_radius: If the robot does not get through but a smaller one does, the largest radius that does.
        needs: If a ground robot does not get through, the step, slope or height with which it would.
        notes: What to know about this route. Its `scene` has notes of its own, such as a floor that was assumed for it.
        findings: The same notes, each with a code for programs.
        seconds: The time that the query took.
        driving: For a vehicle, its exact motions. `path` is then its origin's, and `clearance` its body's.
        trajectory: On a route from `timed`, the route in time, unless there is none.
    """

    status: Literal["solved", "unreachable", "not-found", "error"]
    path: Floats
    length: float | None
    keeps_radius: bool
    stops: list[int]
    clearance: float | None
    widths: Floats
    shortest: float | None
    tight_places: Floats
    options: list[RouteOption]
    largest_radius: float | None
    notes: list[str]
    findings: list[Finding]
    seconds: float
    scene: Scene
    _ends: Floats
    _inner: _native.Route
    heights: Floats | None = None
    needs: Needs | None = None
    driving: Driving | None = None
    trajectory: Trajectory | None = None

    def timed(self, limits: Limits | None = None, **changes: Any) -> Route:
        """The same route with a `trajectory`, as in `route.timed(max_speed=2, max_accel=3)`.

        The keywords are the attributes of `Limits`, and change those of `limits`, which by default are the scene's own.
        If there is no path, or the robot begins too fast to keep clear, the trajectory is None and a finding says why.

        Raises:
            ValueError: If a limit is not valid, or cannot apply to this robot.
        """
        if not isinstance(limits := limits or self.scene.limits, Limits | None):
            raise TypeError(f"limits must be Limits, not {type(limits).__name__}; give numbers as keywords")
        limits = replace(limits, **changes) if limits else Limits(**changes)
        return _wrap(self.scene, self._inner.timed(limits._keywords()))

    def poses(self, spacing: float | None = None, *, heights: bool = False) -> Floats:
        """The path with a yaw in radians after each point: at its corners, and between them at most `spacing` apart.

        With `heights`, a ground robot's poses have the z of the floor too, as a flight's have theirs. A vehicle's yaw
        is the way that its body faces.
        """
        poses = self._inner.poses(None if spacing is None else _arrays.number(spacing, "spacing"))
        return poses if heights or self.scene._is_flown() else poses[:, [0, 1, 3]]

    def gears(self, spacing: float | None = None) -> list[str]:
        """How a vehicle moves on from each of the `poses`: "forward", "reverse", "spin" or "sideways"."""
        return self._inner.gears(None if spacing is None else _arrays.number(spacing, "spacing"))

    def segments(self) -> list[Segment]:
        """The path as lines and true arcs. It has arcs in the plane, for each part that keeps its whole margin."""
        parts = self._inner.segments()
        return [Segment(ends[0], ends[1], None if at is None else np.array(at), turn) for ends, at, turn in parts]

    def mission(self) -> Mission:
        """The route as an autopilot flies it.

        Raises:
            ValueError: If it may not be flown, saying why.
        """
        fields = self._inner.mission("route.plan", "px4")
        del fields["text"]
        fields["findings"] = named(fields["findings"])
        return Mission(**fields)

    def text(
        self,
        format: Literal["csv", "json", "geojson", "svg", "plan", "waypoints", "kml", "tum"],
        *,
        autopilot: Autopilot = "px4",
    ) -> str:
        """The text of the file that `save` would write with this extension."""
        if str(format).lower() == "mcap":
            raise ValueError("a bag is not text; use save")
        return self._content(f"route.{format}", autopilot, None).decode()

    def save(self, path: File, *, autopilot: Autopilot = "px4", spacing: float | None = None) -> None:
        """Writes .csv, .json, .geojson, .svg, .tum or a ROS 2 bag .mcap, or a mission as .plan, .waypoints or .kml.

        A timed route's CSV has a row for each state. `spacing` is that of the poses in any other CSV, JSON or bag.
        A mission's notes are issued as warnings. `autopilot` is the firmware that a .plan names.

        Raises:
            ValueError: If the mission may not be flown. An older one of ptopp's at that path is then removed.
        """
        try:
            content = self._content(path, autopilot, None if spacing is None else _arrays.number(spacing, "spacing"))
        except (ValueError, Warning):
            if Path(path).suffix.lower() in MISSIONS:
                _native.Route.remove_mission(path)
            raise
        self.scene._write(path, content)

    def _content(self, path: File, autopilot: Autopilot, spacing: float | None) -> bytes:
        if Path(path).suffix.lower() not in MISSIONS or not self.scene._is_flown():
            return self._inner.content(path, self.scene.notes, spacing)
        mission = self._inner.mission(path, autopilot)
        for note in mission["notes"]:
            warnings.warn(note, stacklevel=3)
        return str(mission["text"]).encode()

    def draw(self, ax: Axes | None = None, *, scene: bool = True, **style: Any) -> Axes:
        """Draws a top view on matplotlib axes, or on new ones, and returns them.

        `scene=False` leaves out the obstacles, to add a route to a picture. `style` is for the path's line,
        which is the trajectory's if there is one.
        """
        ax = ax or _draw.new_axes(self.scene)
        if scene:
            _draw.obstacles(self.scene, ax)
        for option in self.options:
            _draw.line(
                _draw.lifted(option.path, option.heights, self.scene),
                ax,
                {"color": _draw.OPTION, "linewidth": 1, "linestyle": "--"},
                {},
            )
        if self:
            points, heights = self.path, self.heights
            if self.trajectory:
                states = self.trajectory.at(np.linspace(0, self.trajectory.duration, 2000))
                points, heights = states.position, None if heights is None else states.height
            _draw.line(_draw.lifted(points, heights, self.scene), ax, {"color": _draw.PATH}, style)
        if self and self.driving and self.driving.vehicle.footprint is not None and ax.name != "3d":
            outlines = self.driving.vehicle.outlines(self._inner.key_poses())
            _draw.lines(np.concatenate([outlines, outlines[:, :1]], axis=1), ax, colors=_draw.OPTION, linewidths=0.8)
        _draw.ends(self._ends[0], self._ends[1], ax)
        return ax

    def _repr_svg_(self) -> str:
        return self.text("svg")

    def __bool__(self) -> bool:
        return self.status == "solved"

    def __repr__(self) -> str:
        if not self:
            return f"Route({self.status}: {' '.join(self.notes)})"
        warning = "" if self.keeps_radius else ", keeps_radius=False"
        return f"Route(length={self.length:.6g}, clearance={self.clearance:.4g}, {len(self.path)} points{warning})"


@dataclass(frozen=True)
class _BadRow:
    """Stands in for the native route of a query that could not be asked."""

    code: str
    message: str
    coordinates: int
    status = "error"
    length = None
    keeps_radius = False

    def fields(self) -> dict[str, Any]:
        none = dict.fromkeys(name for name in Route.__dataclass_fields__ if name != "_inner")
        no_rows = dict.fromkeys(("path", "tight_places", "_ends"), np.zeros((0, self.coordinates)))
        empty = {"widths": np.zeros(0), "options": [], "stops": [], "seconds": 0.0, "keeps_radius": False}
        why = {"status": self.status, "notes": [self.message], "findings": [(self.code, self.message)]}
        return none | no_rows | empty | why

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(name) if name.startswith("_") else ValueError(self.message)


class Routes(Sequence[Route]):
    """The answers to many queries, in order. A slice, a mask or an array of indices picks some of them."""

    def __init__(self, scene: Scene, inner: list[_native.Route | _BadRow]) -> None:
        self._scene, self._inner = scene, inner

    @cached_property
    def lengths(self) -> Floats:
        """Each route's length; `inf` where it has no path, or the row is bad."""
        return np.array([np.inf if route.length is None else route.length for route in self._inner], dtype=np.float64)

    @property
    def solved(self) -> NDArray[np.bool_]:
        """Whether each has a path."""
        return np.isfinite(self.lengths)

    @cached_property
    def not_found(self) -> NDArray[np.bool_]:
        """Whether the search for each gave up, so that it may have a path."""
        return np.array([route.status == "not-found" for route in self._inner], dtype=np.bool_)

    @cached_property
    def keeps_radius(self) -> NDArray[np.bool_]:
        """Whether each has a path, all of which keeps the radius."""
        return np.array([route.keeps_radius for route in self._inner], dtype=np.bool_)

    @property
    def errors(self) -> dict[int, str]:
        """What is wrong with each bad row, by its index. Its route has the status "error"."""
        return {row: route.message for row, route in enumerate(self._inner) if isinstance(route, _BadRow)}

    def __len__(self) -> int:
        return len(self._inner)

    @overload
    def __getitem__(self, index: int) -> Route: ...
    @overload
    def __getitem__(self, index: slice | list[int] | NDArray[Any]) -> Routes: ...
    def __getitem__(self, index: int | slice | list[int] | NDArray[Any]) -> Route | Routes:
        if isinstance(index, slice | list | np.ndarray):
            return Routes(self._scene, [self._inner[row] for row in np.arange(len(self))[index]])
        return _wrap(self._scene, self._inner[index])

    def __repr__(self) -> str:
        bad = f", {len(self.errors)} bad" if self.errors else ""
        late = f", {self.not_found.sum()} not found in time" if self.not_found.any() else ""
        return f"Routes({self.solved.sum()} of {len(self)} solved{late}{bad})"


class Router:
    """A scene prepared once, which answers queries for any radius. Threads may share it.

    A point is x, y and in a spatial scene z. With no z it is on the ground or the roof there, and a route takes off
    or lands. A ground robot's point is on the floor nearest to its z. With none, the start is on the lowest floor
    there, and the goal on the lowest that the start leads to.
    """

    def __init__(self, scene: Scene) -> None:
        if not isinstance(scene, Scene):
            raise TypeError(f"a Router needs a Scene, not {type(scene).__name__}; see ptopp.open and Scene.from_grid")
        self.scene, self._inner = scene, _native.Router(scene._inner)

    def route(
        self,
        start: ArrayLike | None = None,
        goal: ArrayLike | None = None,
        *,
        radius: float | None = None,
        via: Iterable[ArrayLike] | None = None,
        previous: Route | None = None,
        vehicle: Vehicle | None = None,
        start_yaw: float | None = None,
        goal_yaw: float | None = None,
        via_yaws: Iterable[float | None] | None = None,
        **settings: Unpack[RouteSettings],
    ) -> Route:
        """The route with room to spare that is not far out of its way. That there is none is its `status`.

        Args:
            start, goal: By default the scene's own.
            radius: The robot is a disc, or in flight a ball. By default a point.
            via: Points to pass on the way, in order. One with no z is passed in flight, at any height in the band.
                By default the scene's own stops.
            previous: Keep to this route's way unless it is blocked or clearly worse. It may be another router's.
            vehicle: A robot with an outline and a heading, whose padding is `radius`. By default the scene's own.
            start_yaw, goal_yaw, via_yaws: Its headings in radians. With None any will do, or at the scene's own end
                the scene's.
            settings: `margin`, `detour`, `tolerance`, `min_width`, `options` and `time_limit`; see `RouteSettings`.

        Raises:
            ValueError: If an end is outside the scene, or inside the solid by more than the tolerance. The
                exception then has a `code`: "end-outside" or "end-in-solid".
        """
        if not isinstance(previous, Route | None):
            raise TypeError(f"previous must be a Route, not {type(previous).__name__}")
        ends, before = self.scene._ends(start, goal, NO_HEIGHT), None if previous is None else previous._inner
        stops = [_arrays.position(stop, "each stop in via", NO_HEIGHT) for stop in (() if via is None else via)]
        at_stops = [None] * len(stops) if via_yaws is None else [_vehicle.yaw(yaw, "via_yaws") for yaw in via_yaws]
        if len(at_stops) != len(stops):
            raise ValueError(f"via_yaws must have a heading or None for each of the {len(stops)} stops in via")
        yaws = [
            self.scene.start_yaw if start is None and start_yaw is None else _vehicle.yaw(start_yaw, "start_yaw"),
            self.scene.goal_yaw if goal is None and goal_yaw is None else _vehicle.yaw(goal_yaw, "goal_yaw"),
        ]
        body, radius = _vehicle.for_native(vehicle, radius)
        passed = None if via is None else list(zip(stops, at_stops, strict=True))
        return _wrap(self.scene, self._inner.route((ends, yaws), passed, {**settings, "radius": radius}, body, before))

    def survey(
        self,
        start: ArrayLike | None = None,
        *,
        radius: float | None = None,
        vehicle: Vehicle | None = None,
        start_yaw: float | None = None,
        min_width: float | None = None,
        tolerance: float | None = None,
    ) -> Survey:
        """Where a ground robot can go from `start`, and the doors that stop it. The arguments are as for `route`."""
        if start is None and self.scene.start is None:
            raise ValueError("the scene has no start; give the robot's dock")
        at = _arrays.position(self.scene.start if start is None else start, "start", NO_HEIGHT)
        yaw = self.scene.start_yaw if start is None and start_yaw is None else _vehicle.yaw(start_yaw, "start_yaw")
        body, radius = _vehicle.for_native(vehicle, radius)
        fields = self._inner.survey((at, yaw), {"radius": radius, "min_width": min_width, "tolerance": tolerance}, body)
        fields |= {"doors": [Door(*door) for door in fields["doors"]], "findings": named(fields["findings"])}
        return Survey(**fields, scene=self.scene)

    def updated(self, add: Iterable[Any] = (), remove: ArrayLike = (), *, heights: ArrayLike | None = None) -> Router:
        """The router of the changed scene, which is its `scene`. This one stays as it is.

        Its gates and routes are those of a router prepared afresh. In the plane and in a volume, only what is near a
        change is redone.

        Args:
            add: Polygons, as for `Scene.from_polygons`, or in 3D each a `Body`. They follow the obstacles that stay,
                which keep their order.
            remove: Indices into `scene.obstacles`.
            heights: One for each added polygon, or one for all. By default they are unlimited.
        """
        indices = np.ravel(_arrays.real(remove, "remove"))
        if len(indices) and (indices.dtype.kind not in "iu" or indices.min() < 0):
            raise ValueError(f"remove must be indices of obstacles, from 0 up, not {indices.tolist()[:5]}")
        if heights is not None and not self.scene.altitude:
            raise ValueError("heights need a spatial scene, and this one is planar")
        listed = list(add) if isinstance(add, Iterable) and not isinstance(add, dict) else [add]
        bodies = [shape._inner for shape in listed if isinstance(shape, Body)]
        if bodies and (len(bodies) < len(listed) or heights is not None):
            raise ValueError("bodies cannot be added together with polygons or heights; use a call for each")
        native = self._inner.updated(self.scene._inner, bodies or _arrays.prisms(listed, heights), indices.tolist())
        return Router(replace(self.scene, _inner=native))

    def prepare_for(self, radius: float) -> None:
        """Prepares a whole volume now, on all cores, for robots of at least this radius.

        Otherwise each route prepares the part that it needs, within its time limit. Other scenes are prepared already.
        """
        self._inner.prepare_for(_arrays.number(radius, "radius"))

    def routes(
        self,
        starts: ArrayLike,
        goals: ArrayLike,
        *,
        radius: ArrayLike | None = None,
        threads: int | None = None,
        vehicle: Vehicle | None = None,
        start_yaws: ArrayLike | None = None,
        goal_yaws: ArrayLike | None = None,
        **settings: Unpack[RouteSettings],
    ) -> Routes:
        """A route for each row, on all cores or on so many `threads`.

        `starts`, `goals`, `radius` and a vehicle's yaws each have a row for each query, or are one for all. A yaw of
        `nan` is any heading. A row for which `route` would raise an error gets the status "error", with a warning, and
        the rest go on: see `Routes.errors`.

        The time limit is for each row. With ten rows or more, a volume is first prepared on all cores, as by
        `prepare_for`, unless `threads` is 1.
        """
        ends = {"starts": starts, "goals": goals}
        columns = [_arrays.positions(rows, name, NO_HEIGHT, must_be_finite=False) for name, rows in ends.items()]
        body, radius = _vehicle.for_native(vehicle, radius)
        for name, given in {"start_yaws": start_yaws, "goal_yaws": goal_yaws, "radius": radius}.items():
            values = _arrays.real(np.nan if given is None else given, name).astype(np.float64)
            if values.ndim > 1:
                raise ValueError(f"{name} must be one number or one for each query, and has the shape {values.shape}")
            columns.append(values.reshape(-1, 1))
        counts = {len(column) for column in columns} - {1} or {1}
        if len(counts) > 1:
            raise ValueError(f"starts, goals, yaws and radius must have as many rows, not {sorted(counts)}")
        if threads is not None and threads not in range(1, MOST_THREADS + 1):
            raise ValueError(f"threads must be from 1 to {MOST_THREADS}, not {threads}")
        rows = np.hstack([np.broadcast_to(column, (*counts, column.shape[1])) for column in columns])
        if self._inner.has_stops():
            warnings.warn("these routes do not pass the scene's stops; `route` does", stacklevel=2)
        each = None if radius is None else rows[:, 8].tolist()
        answers = self._inner.routes(rows[:, :8], each, settings, body, int(threads or 0))
        coordinates = 3 if self.scene._is_flown() else 2
        routes = Routes(self.scene, [_BadRow(*one, coordinates) if isinstance(one, tuple) else one for one in answers])
        if errors := routes.errors:
            row = min(errors)
            warnings.warn(f"{len(errors)} of {len(routes)} rows are bad; row {row}: {errors[row]}", stacklevel=2)
        return routes

    def connects(self, start: ArrayLike, goal: ArrayLike, *, radius: float = 0.0) -> bool:
        """Whether a robot fits at both ends and gets from one to the other. In the plane that takes no search.

        Raises:
            ValueError: In a volume, if that is not decided in 10 s. `route` takes a longer `time_limit`.
        """
        return self._inner.connects(self.scene._ends(start, goal, NO_HEIGHT), _arrays.number(radius, "radius"))

    def largest_radius(self, start: ArrayLike, goal: ArrayLike) -> float | None:
        """The largest radius that `connects` the ends; None if not even a point does. It raises as that does."""
        return self._inner.largest_radius(self.scene._ends(start, goal, NO_HEIGHT))

    def clearance(self, points: ArrayLike) -> Any:
        """The distance to the solid, which is 0 inside it: a float for one point, and an array for rows of them.

        The bounds of a city or a 3D world are not walls, and do not count.
        """
        distances = self._inner.clearance(_arrays.positions(points, "points", self.scene._no_height()))
        return float(distances[0]) if _arrays.real(points, "points").ndim == 1 and len(distances) else distances

    def clearance_gradient(self, points: ArrayLike) -> Floats:
        """The unit vector in which the `clearance` grows, for one point or for each row. It is 0 inside the solid."""
        gradients = self._inner.clearance_gradient(_arrays.positions(points, "points", self.scene._no_height()))
        return gradients.ravel() if _arrays.real(points, "points").ndim == 1 else gradients

    def nearest_fit(self, point: ArrayLike, *, radius: float = 0.0) -> Floats | None:
        """The nearest point where a robot fits; None if there is none."""
        at = _arrays.position(point, "point", self.scene._no_height())
        found = self._inner.nearest_fit(at, _arrays.number(radius, "radius"))
        return None if found is None else found.ravel()[: 2 if np.isnan(at[2]) else 3]

    def __repr__(self) -> str:
        return f"Router({self.scene!r})"


def _wrap(scene: Scene, inner: Any) -> Route:
    fields = inner.fields()
    fields["options"] = [RouteOption(*option) for option in fields["options"]]
    fields["findings"] = named(fields["findings"])
    fields["needs"] = fields["needs"] and Needs(*fields["needs"])
    fields["driving"] = fields["driving"] and _vehicle.driving(fields["driving"])
    fields["scene"] = scene._of_result(fields["scene"])
    fields["trajectory"] = fields["trajectory"] and _trajectory.wrap(fields["trajectory"], fields["scene"], inner)
    return Route(**fields, _inner=inner)
