import csv
import io
import json
import multiprocessing
import pickle
import subprocess
import sys

import numpy as np
import ptopp
import pytest

DOORS = (1, 1), (5, 1)


class Widest:
    def start(self):
        return (-np.inf, 0.0)

    def extend(self, cost, move):
        return (max([cost[0], *(-width for width in move.widths)]), cost[1] + move.length)


@pytest.mark.parametrize("planner", ["rrt-star", "prm-star", "rrg", "cells"])
def test_an_objective_in_python_steers_every_planner(router, planner):
    def toll(move):
        assert router.scene.gates.width[move.gates].tolist() == move.widths
        assert move.length == pytest.approx(np.linalg.norm(np.subtract(move.end, move.start)))
        return move.length + 50 * sum(width < 0.5 for width in move.widths)

    for objective, door in ((lambda move: move.length, 0.4), (toll, 1), (Widest(), 1)):
        plan = ptopp.plan(router.scene, *DOORS, planner=planner, objective=objective, samples=300)
        assert plan.widths.min() == pytest.approx(door)
    assert plan.name == f"{planner} Widest"


def test_refining_is_judged_by_the_objective(router):
    def length(move):
        assert move.length == pytest.approx(np.linalg.norm(np.subtract(move.end, move.start)))
        return move.length

    def hugging(move):
        return move.length * (1 + 100 * (move.clearance > 0.01))

    ends = (1, 2), (5, 2)
    plain = ptopp.plan(router.scene, *ends, planner="cells", objective=length, refine=True)
    assert len(plain.refined) > len(plain.path)
    bound = ptopp.plan(router.scene, *ends, planner="cells", objective=hugging, refine=True)
    assert bound.refined.tolist() == bound.path.tolist()
    assert "not-refined" in [finding.code for finding in bound.findings]


def test_an_objective_may_ask_for_clearance_and_works_in_a_volume(router, window):
    shy = ptopp.plan(router.scene, *DOORS, objective=lambda move: move.length + 9 * (move.clearance < 0.3), samples=600)
    assert shy.clearance >= 0.3
    assert shy.history.cost[-1] == pytest.approx(shy.length)
    flown = ptopp.plan(window, (1, 1, 1), (5, 1, 1), objective=Widest(), samples=400)
    assert flown.gates.width.min() == pytest.approx(1, rel=0.02)


@pytest.mark.parametrize(
    ("objective", "error", "words"),
    [
        (lambda move: 1 / 0, ZeroDivisionError, "division"),
        (lambda move: np.nan, ValueError, "NaN"),
        (lambda move: -1, ValueError, "less than 0"),
        (lambda move: None, TypeError, "NoneType"),
        (Widest, TypeError, "instance"),
    ],
)
def test_an_objectives_faults_reach_the_caller(router, objective, error, words):
    with pytest.raises(error, match=words):
        ptopp.plan(router.scene, *DOORS, objective=objective)


def test_a_plan_has_its_tree_its_gates_and_its_gap(router):
    plan = ptopp.plan(router.scene, *DOORS, objective="mpw", samples=800)
    parents, children = plan.graph.edges.T
    assert len(set(children)) == len(children) == len(plan.graph.vertices) - 1
    assert parents.max() < len(plan.graph.vertices)
    assert router.scene.gates.width[plan.gates.index].tolist() == plan.widths.tolist() == plan.gates.width.tolist()
    assert ((plan.crossings - plan.gates.centre) * plan.gates.normal).sum(axis=1) == pytest.approx(0, abs=1e-9)
    assert plan.gap.best_rank
    assert plan.gap.length == pytest.approx(plan.length / plan.optimum.length - 1)


def test_the_papers_rules_give_their_own_gates():
    scene = ptopp.Scene.random(30, planar=True)
    visible = scene.find_gates(rule="visibility")
    assert len(scene.find_gates(rule="region")) <= len(scene.gates) < len(visible)
    plan = ptopp.plan(scene, rule="visibility", samples=500)
    assert visible.width[plan.gates.index].tolist() == plan.widths.tolist()
    with pytest.raises(TypeError, match="samples"):
        scene.find_gates(samples=3)


def test_a_time_limit_ends_a_search_early(router):
    plan = ptopp.plan(router.scene, *DOORS, time_limit=1e-9)
    assert plan.samples <= 1
    assert ptopp.plan(router.scene, *DOORS, time_limit=1e9, samples=200).samples == 200


def test_another_planners_path_is_scored_as_our_own(router, window):
    best = ptopp.plan(router.scene, *DOORS, planner="cells", objective="mpw")
    again = ptopp.score(router.scene, best.path, objective="mpw")
    assert (again.widths.tolist(), again.gap) == (best.widths.tolist(), ptopp.Gap(True, 0, 0, 0))
    straight = ptopp.score(router.scene, DOORS, objective="mpw", min_width=0.5)
    assert (straight.narrowest, straight.clearance) == (pytest.approx([0.4]), pytest.approx(0.2))
    assert (straight.is_free, straight.violations, straight.gap.violations) == (True, 1, 1)
    assert not ptopp.score(router.scene, DOORS, radius=0.25)
    through_the_wall = ptopp.score(router.scene, [(1, 2), (5, 2)])
    assert (through_the_wall.is_free, through_the_wall.clearance, through_the_wall.gap) == (False, 0, None)
    assert ptopp.score(window, [(1, 2, 1.5), (5, 2, 1.5)]).narrowest[0] == pytest.approx(1, rel=0.02)
    with pytest.raises(ValueError, match="3 numbers"):
        ptopp.score(window, DOORS)


def test_compare_gives_the_command_lines_rows(tmp_path):
    scene = ptopp.Scene.random(10, planar=True)
    scene.save(tmp_path / "a.ron")
    words = ["compare", tmp_path / "a.ron", "--trials", "2", "--samples", "300", "--seed", "4", "-o", "-"]
    printed = subprocess.run([sys.executable, "-m", "ptopp", *words], capture_output=True, text=True, check=True).stdout
    expected = {(row["run"], int(row["seed"])): row for row in csv.DictReader(io.StringIO(printed))}
    rows = ptopp.compare(scene, trials=2, samples=300, seed=4)
    assert len(rows) == len(expected) == 6
    for row in rows:
        theirs = expected[row["run"], row["seed"]]
        assert (list(row), row["length"]) == (list(theirs), float(theirs["length"]))
    twice = ptopp.compare(scene, [{"samples": 100}, {"samples": 200}], trials=1)
    assert [row["run"] for row in twice] == ["RRT* 3-GPW", "RRT* 3-GPW (2)"]


def test_what_is_unpickled_behaves_as_before(router, town, window):
    city = ptopp.Router(ptopp.open(town, height_property="top", altitude_band=(10, 20)))
    queries = [(router, (0.21, 0.21), (5, 1)), (city, (-500, 0), (500, 0)), (ptopp.Router(window), (1, 1), (5, 1))]
    for original, start, goal in queries:
        copy, route = pickle.loads(pickle.dumps(original)), original.route(start, goal, radius=0.2)
        assert copy.route(start, goal, radius=0.2).path.tolist() == route.path.tolist()
        assert copy.scene.notes == original.scene.notes
        restored = pickle.loads(pickle.dumps(route))
        assert restored.poses(1).tolist() == route.poses(1).tolist()
        first, second = (json.loads(each.text("json")) | {"seconds": None} for each in (route, restored))
        assert first == second
    plan = ptopp.plan(router.scene, *DOORS, objective=lambda move: move.length, samples=200)
    assert pickle.loads(pickle.dumps(plan)).text("svg") == plan.text("svg")
    assert pickle.loads(pickle.dumps(window.obstacles[0])).triangles.tolist() == window.obstacles[0].triangles.tolist()


def test_many_routes_pickle_their_scene_once():
    router = ptopp.Router(ptopp.Scene.random(30, planar=True).with_ends((1, 1), (2, 2)))
    routes = router.routes([(1, 1)] * 50, (2, 2))
    assert pickle.dumps(routes).count(b"bounds: ") <= 2
    assert pickle.loads(pickle.dumps(routes)).lengths.tolist() == routes.lengths.tolist()


@pytest.mark.parametrize("method", multiprocessing.get_all_start_methods())
@pytest.mark.filterwarnings("ignore:.*multi-threaded:DeprecationWarning")
def test_a_pool_of_processes_routes(window, method):
    router, ends = ptopp.Router(window), [((1, 1, 1), (5, y, 1)) for y in (1, 2, 3)]
    with multiprocessing.get_context(method).Pool(2) as pool:
        routes = pool.starmap_async(router.route, ends).get(timeout=120)
    assert [route.length for route in routes] == [router.route(*pair).length for pair in ends]
