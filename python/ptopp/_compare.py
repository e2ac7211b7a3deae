"""Several planners on one scene, each over many seeds."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, TypedDict

from numpy.typing import ArrayLike

from ._plan import Plan, PlanSettings, _search
from ._scene import Scene

if TYPE_CHECKING:
    from typing_extensions import Unpack

USUAL_RUNS: list[PlanSettings] = [{"planner": "rrt-star"}, {"planner": "prm-star"}, {"planner": "rrg"}]


class Trial(TypedDict):
    """One run with one seed, as a row of `ptopp compare`'s CSV. A number that it does not have is NaN."""

    run: str
    seed: int
    status: str
    length: float
    narrowest: float
    violations: int | None
    clearance: float
    best_rank: bool | None
    percent_over_optimum: float
    samples: int
    seconds: float


def compare(
    scene: Scene,
    runs: Iterable[PlanSettings] | Mapping[str, PlanSettings] | None = None,
    *,
    trials: int = 30,
    start: ArrayLike | None = None,
    goal: ArrayLike | None = None,
    **settings: Unpack[PlanSettings],
) -> list[Trial]:
    """A row for each run and seed, which `pandas.DataFrame` takes as it is. They run in turn, so that times are fair.

    A run that solves nothing issues a warning that says why.

    Args:
        runs: The keywords of `plan` for each run, in a list or by name. By default RRT*, PRM* and RRG.
        trials: The seeds for each run, counted up from `seed`.
        start, goal: As for `plan`.
        settings: What every run has, unless it says otherwise.
    """
    if trials < 1:
        raise ValueError(f"trials must be at least 1, not {trials}")
    chosen = USUAL_RUNS if runs is None else runs
    named = chosen.items() if isinstance(chosen, Mapping) else [(None, run) for run in chosen]
    rows: list[Trial] = []
    for given, run in named:
        if not isinstance(run, Mapping):
            raise TypeError(f"a run is a dict of plan's keywords, such as {{'planner': 'rrg'}}, not {run!r}")
        keywords, taken = {**settings, **run}, {row["run"] for row in rows}
        first = run.get("seed", settings.get("seed")) or 0
        for seed in range(first, first + trials):
            plan = _search(scene, start, goal, keywords | {"seed": seed}, is_recording=False)
            label = plan.name if given is None else given
            names = (label if copy == 1 else f"{label} ({copy})" for copy in range(1, len(taken) + 2))
            rows.append(_row(next(name for name in names if name not in taken), seed, plan))
        if all(row["status"] != "solved" for row in rows[-trials:]):
            warnings.warn(f"{rows[-1]['run']} solved nothing. {' '.join(plan.notes)}", stacklevel=2)
    return rows


def _row(run: str, seed: int, plan: Plan) -> Trial:
    excess = plan.gap.length if plan.gap else None
    return Trial(
        run=run,
        seed=seed,
        status=plan.status,
        length=math.nan if plan.length is None else plan.length,
        narrowest=min(plan.widths.tolist(), default=math.nan),
        violations=plan.violations if plan else None,
        clearance=math.nan if plan.clearance is None else plan.clearance,
        best_rank=plan.gap.best_rank if plan.gap else None,
        percent_over_optimum=math.nan if excess is None else 100 * excess,
        samples=plan.samples,
        seconds=plan.seconds,
    )
