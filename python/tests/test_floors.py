"""A ground robot on floors, and on the plan of one."""

import json
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import ptopp
import pytest
from matplotlib import pyplot
from ptopp import Body, Router, Scene

STOREYS = Path(__file__).parents[2] / "scenes/storeys.ron"


@pytest.fixture(scope="module")
def storeys() -> Router:
    return Router(ptopp.open(STOREYS))


def deck_over_a_floor(**options) -> Scene:
    """A floor whose top is at z = 1, and at z = 3 a deck that nothing leads to."""
    bodies = [Body.box((5, 3, 0.9), size=(10, 6, 0.2)), Body.box((7, 3, 2.9), size=(4, 4, 0.2))]
    return Scene.from_bodies(bodies, extent=(0, 0, 0.8, 10, 6, 5), robot_height=1, **options)


@pytest.mark.parametrize("goal", [(2, 5.5), (2, 5.5, 3), (2, 5.5, 6)])
def test_a_route_is_the_one_that_the_command_gives(storeys, goal):
    ends = ("--start", "8,9", "--goal", ",".join(map(str, goal)))
    command = (Path(sys.executable).with_name("ptopp"), "route", STOREYS, *ends, "--json")
    printed = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    route = storeys.route((8, 9), goal)
    assert (route.path.tolist(), route.heights.tolist()) == (printed["path"], printed["heights"])
    assert route.heights[[0, -1]] == pytest.approx([0, (*goal, 0)[2]])
    assert "other-floors" in [finding.code for finding in route.findings]


def test_every_question_is_about_the_floors(storeys):
    start, top = (2, 8), (2, 5.5, 6)
    assert storeys.connects(start, top, radius=0.5)
    assert storeys.largest_radius(start, top) == pytest.approx(0.6, abs=1e-3)
    assert storeys.clearance([(12.5, 8, 3), (2.5, 6, 6)]) == pytest.approx([0.5, 1.5], abs=1e-3)
    assert storeys.nearest_fit((12.9, 8, 3), radius=0.4) == pytest.approx([12.6, 8, 3], abs=1e-3)
    assert storeys.nearest_fit((12.9, 8), radius=0.4).tolist() == [12.9, 8]
    routes = storeys.routes(start, [(2, 5.5, 0), top])
    assert [route.heights[-1] for route in routes] == pytest.approx([0, 6])
    assert routes[1].poses().shape[1] == 3
    assert routes[1].poses(0.5, heights=True)[-1, :3] == pytest.approx(top)


def test_gates_cells_plans_and_scores_have_their_storeys(storeys):
    scene = storeys.scene
    assert scene.gates.centre.shape == scene.gates.heights.shape == (len(scene.gates), 2)
    assert {0, 3, 6} <= set(scene.gates.heights.round(3).ravel())
    cells = [scene.cell_at(point) for point in ((2, 5.5), (2, 5.5, 0), (2, 5.5, 3), (2, 5.5, 6))]
    assert (cells[0], len(set(cells))) == (cells[1], 3)
    assert len(scene.cell_outline(cells[3])) >= 3
    plan = ptopp.plan(scene, (2, 8), planner="cells", radius=0.3)
    assert (plan.path.shape[1], plan.heights[0], plan.heights[-1]) == pytest.approx((2, 0, 6))
    assert ptopp.score(scene, np.c_[plan.path, plan.heights]).length == pytest.approx(plan.length, rel=0.01)
    with pytest.raises(ValueError, match="needs a z"):
        ptopp.score(scene, plan.path)


def test_a_scene_from_memory_takes_a_robot_and_says_what_it_needs():
    platform = Scene.from_polygons([[(4, 1), (8, 1), (8, 5), (4, 5)]], 0.3, bounds=(0, 0, 10, 6), altitude=(0, 3))
    stopped = Router(platform.with_ground_robot(1)).route((1, 3), (6, 3), radius=0.2)
    assert (stopped.status, stopped.needs, len(stopped.heights)) == (
        "unreachable",
        ptopp.Needs(0.3, None, None, False),
        0,
    )
    climber = platform.with_ground_robot(1, step_height=stopped.needs.step_height)
    assert Router(climber).route((1, 3), (6, 3), radius=0.2).heights[-1] == pytest.approx(0.3)
    assert climber.with_ends((1, 3), (6, 3)).goal == pytest.approx([6, 3, 0.3])
    flight = Router(platform).route((1, 3), (6, 3), radius=0.2)
    assert (flight.path[-1].tolist(), flight.heights) == ([6, 3, 0.3], None)
    for scene, height, words in (
        (platform, -1, "above 0"),
        (climber, 1, "already"),
        (Scene.random(planar=True), 1, "heights"),
    ):
        with pytest.raises(ValueError, match=words):
            scene.with_ground_robot(height)


@pytest.mark.parametrize("copied", [lambda router: router, lambda router: pickle.loads(pickle.dumps(router))])
def test_the_floors_are_chosen_for_each_query_whatever_came_before(copied):
    router = copied(Router(deck_over_a_floor()))
    assert router.scene.altitude is None
    for _ in range(2):
        below, above = router.route((6, 2), (8, 4)), router.route((6, 2, 3), (8, 4, 3))
        assert [*below.heights, *above.heights] == pytest.approx([1, 1, 3, 3])
        assert below.path.shape == above.path.shape == (2, 2)
        assert ["is level" in " ".join(route.scene.notes) for route in (below, above)] == [True, False]
    assert copied(above).text("csv") == above.text("csv")
    assert not router.connects((6, 2), (8, 4, 3))


def test_a_start_that_may_be_on_a_roof_is_refused_and_is_one_bad_row_among_many():
    walls = [Body.box((x, 2, 1), size=(0.2, 4, 2)) for x in (0.1, 5.9)]
    router = Router(
        Scene.from_bodies([*walls, Body.box((3, 2, 2.1), size=(6, 4, 0.2))], extent=(0, 0, 0, 6, 4, 4), robot_height=1)
    )
    with pytest.raises(ValueError, match="roof"):
        router.route((2, 2), (4, 2))
    indoors = router.route((2, 2, 0), (4, 2))
    assert (indoors.heights.max(), "a floor is assumed" in " ".join(indoors.scene.notes)) == (0, True)
    with pytest.warns(UserWarning, match="roof"):
        assert len(router.routes([(2, 2), (3, 2)], (4, 2)).errors) == 2


def test_a_route_and_the_gates_are_drawn_at_their_heights(storeys):
    ax = storeys.route().draw(storeys.scene.draw(gates=True), scene=False)
    path = max((line.get_data_3d() for line in ax.lines), key=lambda data: len(data[2]))
    assert (path[2].min(), path[2].max()) == pytest.approx((0, 6))
    ax.figure.canvas.draw()
    pyplot.close("all")


def test_a_floor_is_saved_as_a_ros_map_with_its_edges_as_walls(tmp_path):
    deck_over_a_floor(ground_height=3).save_ros_map(tmp_path / "deck.yaml", pixel_size=0.1)
    assert 1.8 <= Router(ptopp.open(tmp_path / "deck.yaml", simplify=0)).clearance((7, 3)) <= 2
