"""The paper's planners and objectives."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, TypedDict

from numpy.typing import ArrayLike

from . import _draw, _native
from ._arrays import Floats, Integers
from ._scene import File, Scene

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from typing_extensions import Unpack


class PlanSettings(TypedDict, total=False):
    """How to plan. Each is the flag of `ptopp plan` with the same name."""

    name: str
    planner: Literal["rrt-star", "prm-star", "rrg", "cells"]
    objective: Literal[
        "length", "clearance", "mpw", "gpw", "length-minus-width", "length-over-width", "length-minus-widths"
    ]
    k: int
    weight: float
    min_width: float
    radius: float
    refine: bool
    samples: int | None
    step: float | None
    k_nearest: bool
    seed: int
    goal_bias: float | None
    gate_bias: float | None
    paper: bool
    rule: Literal["disc", "region", "segment", "visibility"] | None
    detector: Literal["exact", "delaunay", "brute-force"] | None
    hops: int
    ground_only: bool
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


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """The result of a search. It is true if there is a path.

    Attributes:
        name: The planner and objective, such as "RRT* 3-GPW".
        status: "solved"; "not-found" if the samples hold no path; "unreachable" if it is proven that there is none.
        path: A row of x, y and in a spatial scene z for each corner. With no path it has no rows.
        length, clearance: The path's length, and its least distance to the solid.
        widths: The widths of the gates crossed, in order.
        violations: How many of those are below `min_width`.
        refined: With `refine`, the path smoothed and moved toward the middle of its gates.
        optimum: The best that any path can do, for the objectives that have an exact method.
        history: How the cost fell.
        samples, seconds: What the search spent.
        widest_possible: If no path keeps to `min_width`, the widest that a path's narrowest gate can be.
        largest_radius: If no path keeps to `radius` but a point gets through, the largest radius that does.
        notes: What to know about this result.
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
    scene: Scene
    _ends: Floats
    _inner: _native.Plan

    def text(self, format: Literal["csv", "json", "geojson", "svg"]) -> str:
        """The text of the file that `save` would write with this extension."""
        return self._inner.text(f"plan.{format}", self.scene.notes)

    def save(self, path: File) -> None:
        """Writes .csv, .json, .geojson or .svg."""
        self.scene._write(path, self._inner.text(path, self.scene.notes))

    def draw(self, ax: Axes | None = None, *, scene: bool = True, **style: Any) -> Axes:
        """Draws a top view on matplotlib axes, or on new ones, and returns them.

        `scene=False` leaves out the obstacles, to add a plan to a picture. `style` is for the path's line.
        """
        ax = ax or _draw.new_axes()
        if scene:
            _draw.obstacles(self.scene, ax)
        if self:
            _draw.line(self.path, ax, {"color": _draw.PATH, "label": self.name}, style)
        _draw.ends(self._ends[0], self._ends[1], ax)
        if self.refined is not None:
            _draw.line(self.refined, ax, {"color": _draw.REFINED, "label": "refined"}, {})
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
        start, goal: By default the scene's own. With no z, an end is in the middle of the altitude band.
        settings: Such as `planner="cells"`, `objective="mpw"` or `samples=5000`; see `PlanSettings`. One that is left
            out comes from the scene's first run, or else is the default: RRT* for the three narrowest gates.
    """
    if not isinstance(scene, Scene):
        raise TypeError(f"plan needs a Scene, not {type(scene).__name__}; see ptopp.open and Scene.from_grid")
    inner = _native.Plan(scene._inner, scene._ends(start, goal, scene._mid_height()), settings)
    best = inner.optimum()
    optimum = None if best is None else Optimum(**best)
    return Plan(**inner.fields(), optimum=optimum, history=History(**inner.history()), scene=scene, _inner=inner)
