import json
from typing import get_args, get_type_hints

import numpy as np
import ptopp
import pytest


def test_the_exact_planner_takes_the_widest_door(router):
    plan = ptopp.plan(router.scene, (1, 1), (5, 1), planner="cells", objective="mpw", refine=True)
    assert (plan.name, plan.status, plan.widths) == ("Cells MPW", "solved", pytest.approx([2.9, 1, 2.9]))
    assert plan.optimum.length == pytest.approx(plan.length)
    assert plan.refined[[0, -1]].tolist() == [[1, 1], [5, 1]]
    assert json.loads(plan.text("json"))["path"] == plan.path.tolist()
    too_wide = ptopp.plan(router.scene, (1, 1), (5, 1), radius=0.6)
    assert (bool(too_wide), too_wide.status) == (False, "unreachable")
    assert 0.4999 < too_wide.largest_radius < 0.5
    assert ptopp.plan(router.scene, (1, 1), (5, 1), planner="cells", radius=too_wide.largest_radius)


@pytest.mark.parametrize("planner", ["rrt-star", "prm-star", "rrg"])
def test_the_cost_history_falls_to_the_path(planner):
    plan = ptopp.plan(ptopp.Scene.random(), planner=planner, objective="length", samples=1500, seed=2)
    history = plan.history
    assert (plan.path.shape[1], plan.samples) == (3, 1500)
    assert len(history.cost) > 1
    assert (np.diff(history.cost) < 0).all()
    assert (np.diff(history.samples) >= 0).all()
    assert history.length[-1] == pytest.approx(plan.length)


def test_every_declared_setting_and_choice_is_taken(floor_yaml):
    scene, tried = ptopp.Scene.random(6, planar=True), 0
    for name, hint in get_type_hints(ptopp.PlanSettings).items():
        parts = [part for each in get_args(hint) for part in (each, *get_args(each))]
        for value in [None, *(part for part in parts if isinstance(part, str))]:
            assert ptopp.plan(scene, **({"samples": 400} | {name: value}))
            tried += 1
    assert tried > 40
    assert ptopp.open(floor_yaml, **dict.fromkeys(get_type_hints(ptopp.ImportOptions))).obstacles
    assert ptopp.Router(scene).route(**dict.fromkeys(get_type_hints(ptopp.RouteSettings)))


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"planner": "astar"}, "rrt-star, prm-star"),
        ({"samples": 0}, "samples"),
        ({"k": 1.5}, "k:"),
        ({"radius": -1}, "radius"),
    ],
)
def test_bad_settings_are_named(settings, words):
    with pytest.raises(ValueError, match=words):
        ptopp.plan(ptopp.Scene.random(), **settings)
