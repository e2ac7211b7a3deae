"""The paper's planners and objectives."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from numpy.typing import ArrayLike

from . import _arrays, _draw, _native, _objective
from ._arrays import Floats, Integers
from ._findings import Finding, named
from ._gates import GateRules, Gates
from ._native import Move
from ._objective import Objective
from ._scene import File, Scene, _checked

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from typing_extensions import Unpack

BuiltInObjective: TypeAlias = Literal[
    "length", "clearance", "mpw", "gpw", "length-minus-width", "length-over-width", "length-minus-widths"
]


class PlanSettings(GateRules, total=False):
    """How to plan. Each is the flag of `ptopp plan` with the same name.

    Attributes:
        objective: A built-in one by name, a function that gives the price of a `Move`, or an `Objective`.
        time_limit: The seconds after which sampling stops. With no `samples`, it goes on until then.
    """

    name: str
    planner: Literal["rrt-star", "prm-star", "rrg", "cells"]
    objective: BuiltInObjective | Objective | Callable[[Move], float]
    k: int
    weight: float
    min_width: float
    radius: float
    refine: bool
    samples: int | None
    time_limit: float | None
    step: float | None
    k_nearest: bool
    seed: int
    goal_bias: float | None
    gate_bias: float | None
    open_gates: bool | None
    traversal: Literal["cells", "all-gates"]


@dataclass(frozen=True, eq=False)
class History:
    """Each better path that a search found, with an entry in each array.

    Attributes:
        samples, seconds: What the search had spent by then.
        cost: The objective's score; lower is better.
        length, violations: The path's.
        narrowest: The width of its narrowest gate; `inf` if it crosses none.
    """

    samples: Integers
    seconds: Floats
    cost: Floats
    length: Floats
    narrowest: Floats
    violations: Integers


@dataclass(frozen=True, eq=False)
class Optimum:
    """The best that any path can do: the fewest violations, then the widths or clearance, then the length.

    `length` is None where it is not known, and `clearance` unless that is the objective.
    """

    path: Floats
    cost: float
    narrowest: Floats
    violations: int
    clearance: float | None
    length: float | None
    heights: Floats | None = None


@dataclass(frozen=True)
class Gap:
    """How far a path is from the optimum.

    Attributes:
        best_rank: Whether it has the fewest violations and the best widths, or clearance.
        violations: How many more violations it has.
        width: The share by which its first width that differs, or its clearance, falls short.
        length: The share by which it is longer, if it has the best rank and the least length is known.
    """

    best_rank: bool
    violations: int
    width: float
    length: float | None


@dataclass(frozen=True, eq=False)
class Graph:
    """A search's tree or roadmap. An edge is a row of two indices into the vertices; in a tree the parent is first."""

    vertices: Floats
    edges: Integers
    heights: Floats | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """The result of a search. It is true if there is a path.

    Attributes:
        name: The planner and objective, such as "RRT* 3-GPW".
        status: "solved"; "not-found" if the samples hold no path; "unreachable" if it is proven that there is none.
        path: A row of x, y and in flight z for each corner. With no path it has no rows.
        heights, refined_heights: For a ground robot, the z of the floor under each row of `path` and of `refined`.
        length, clearance: The path's length, and its least distance to the solid.
        gates, crossings: The gates that it crosses, in order, and where.
        widths: Their widths.
        violations: How many of those are below `min_width`.
        refined: With `refine`, the path smoothed and moved toward the middle of its gates.
        optimum: The best that any path can do, for the objectives that have an exact method.
        gap: How far the path is from that.
        history: How the cost fell.
        graph: The tree or roadmap, as the search left it.
        samples, seconds: What the search spent.
        widest_possible: If no path keeps to `min_width`, the widest that a path's narrowest gate can be.
        largest_radius: If no path keeps to `radius` but a point gets through, the largest radius that does.
        notes: What to know about this result.
        findings: The same notes, each with a code for programs.
    """

    name: str
    status: Literal["solved", "not-found", "unreachable"]
    path: Floats
    length: float | None
    clearance: float | None
    widths: Floats
    violations: int
    refined: Floats | None
    optimum: Optimum | None
    history: History
    samples: int
    seconds: float
    widest_possible: float | None
    largest_radius: float | None
    notes: list[str]
    findings: list[Finding]
    scene: Scene
    gates: Gates
    crossings: Floats
    gap: Gap | None
    graph: Graph
    _ends: Floats
    _inner: _native.Plan
    heights: Floats | None = None
    refined_heights: Floats | None = None

    def text(self, format: Literal["csv", "json", "geojson", "svg"]) -> str:
        """The text of the file that `save` would write with this extension."""
        return self._inner.text(f"plan.{format}", self.scene.notes)

    def save(self, path: File) -> None:
        """Writes .csv, .json, .geojson or .svg."""
        self.scene._write(path, self._inner.text(path, self.scene.notes))

    def draw(self, ax: Axes | None = None, *, scene: bool = True, graph: bool = False, **style: Any) -> Axes:
        """Draws a top view on matplotlib axes, or on new ones, and returns them.

        `scene=False` leaves out the obstacles, to add a plan to a picture. `graph=True` adds the tree or roadmap.
        `style` is for the path's line. A volume's new axes are 3D.
        """
        ax = ax or _draw.new_axes(self.scene)
        if scene:
            _draw.obstacles(self.scene, ax)
        if graph:
            vertices = _draw.lifted(self.graph.vertices, self.graph.heights, self.scene)
            _draw.lines(vertices[self.graph.edges], ax, colors=_draw.OPTION, linewidths=0.3, zorder=1.5)
        if self:
            _draw.line(
                _draw.lifted(self.path, self.heights, self.scene), ax, {"color": _draw.PATH, "label": self.name}, style
            )
        _draw.ends(self._ends[0], self._ends[1], ax)
        if self.refined is not None:
            _draw.line(
                _draw.lifted(self.refined, self.refined_heights, self.scene),
                ax,
                {"color": _draw.REFINED, "label": "refined"},
                {},
            )
        return ax

    def _repr_svg_(self) -> str:
        return self.text("svg")

    def __bool__(self) -> bool:
        return self.status == "solved"

    def __repr__(self) -> str:
        if not self:
            return f"Plan({self.name}: {self.status}: {' '.join(self.notes)})"
        return f"Plan({self.name}: solved, length={self.length:.6g})"


def plan(
    scene: Scene, start: ArrayLike | None = None, goal: ArrayLike | None = None, **settings: Unpack[PlanSettings]
) -> Plan:
    """The path with the widest gates at any price in length, or by another objective. To drive, use `Router`.

    Args:
        start, goal: By default the scene's own. With no z, an end is in the middle of the altitude band, or
            for a ground robot on a floor, as for a `Router`.
        settings: Such as `planner="cells"`, `objective="mpw"` or `samples=5000`; see `PlanSettings`. One that is left
            out comes from the scene's first run, or else is the default: RRT* for the three narrowest gates.
    """
    return _search(scene, start, goal, settings, is_recording=True)


def _search(
    scene: Scene, start: ArrayLike | None, goal: ArrayLike | None, settings: Mapping[str, object], *, is_recording: bool
) -> Plan:
    ends, keywords = _checked(scene, "plan")._ends(start, goal, scene._mid_height()), dict(settings)
    limit = keywords.pop("time_limit", None)
    seconds = None if limit is None else _arrays.number(limit, "time_limit")
    if seconds is not None and seconds <= 0:
        raise ValueError(f"time_limit must be above 0, not {seconds}")
    if (own := _objective.own(keywords.get("objective"))) is not None:
        for name in ("k", "weight", "min_width"):
            if keywords.get(name) is not None:
                raise ValueError(f"{name} is for the built-in objectives; put it in your own")
        called = _objective.name_of(keywords.pop("objective"))
        keywords["name"] = keywords.get("name") or f"{keywords.get('planner') or ''} {called}".strip()
    inner, fields = _native.plan(scene._inner, ends, keywords, own, seconds, is_recording)
    fields["scene"] = scene._of_result(fields["scene"])
    return Plan(**_parts(fields), _inner=inner)


def _parts(fields: dict[str, Any]) -> dict[str, Any]:
    """The native module's fields, with each dict as the class that it stands for."""
    kinds = {"gates": Gates, "optimum": Optimum, "gap": Gap, "history": History, "graph": Graph}
    fields["findings"] = named(fields["findings"])
    return fields | {name: kind(**fields[name]) for name, kind in kinds.items() if fields.get(name) is not None}
