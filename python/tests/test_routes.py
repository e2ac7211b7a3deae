import json
import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import ptopp
import pytest
import shapely

START, GOAL = (1, 1), (5, 1)


def test_a_route_keeps_its_room_by_an_independent_measure(router, floor):
    pixels = shapely.union_all([shapely.box(x, y, x + 1, y + 1) for y, x in np.argwhere(floor)])
    small, large = (router.route(START, GOAL, radius=radius) for radius in (0.09, 0.22))
    assert (small.status, small.path.tolist(), small.length) == ("solved", [[1, 1], [5, 1]], 4)
    assert (small.widths, large.widths) == (pytest.approx([0.4]), pytest.approx([2.9, 1, 2.9]))
    line = shapely.LineString(large.path * 10)
    assert (large.length, large.clearance) == pytest.approx((line.length / 10, line.distance(pixels) / 10))
    assert large.clearance == pytest.approx(0.44, rel=0.01)
    assert 4 < large.shortest < large.length


def test_no_path_is_a_status(router):
    route = router.route(START, GOAL, radius=0.6)
    assert (bool(route), route.status, route.path.shape, route.length) == (False, "unreachable", (0, 2), None)
    assert route.largest_radius == pytest.approx(0.5)
    assert route.notes[0] in repr(route)
    assert route.poses(0.1).shape == (0, 3)


def test_options_tight_places_and_the_previous_way(router):
    route = router.route(START, GOAL, radius=0.15, detour=0, options=True)
    assert [option.narrowest for option in route.options] == pytest.approx([0.4, 1])
    assert route.tight_places[:, 1] == pytest.approx([1])
    wider = router.route(START, GOAL, radius=0.15, min_width=route.options[1].narrowest)
    assert wider.widths == pytest.approx([2.9, 1, 2.9])

    pillar = ptopp.Router(ptopp.Scene.from_polygons([shapely.box(9, 9, 11, 11)], bounds=(0, 0, 20, 20)))
    above = pillar.route((2, 10.1), (18, 10.1))
    assert (
        pillar.route((2, 9.9), (18, 9.9)).path[1, 1] < 10 < pillar.route((2, 9.9), (18, 9.9), previous=above).path[1, 1]
    )


def test_questions_that_need_no_route(router):
    assert (router.connects(START, GOAL, radius=0.49), router.connects(START, GOAL, radius=0.51)) == (True, False)
    assert router.largest_radius(START, GOAL) == pytest.approx(0.5)
    assert router.clearance((2.5, 2)) == pytest.approx(0.4)
    assert router.clearance([(3, 2), (0.25, 2), (-9, 0)]) == pytest.approx([0, 0.25, 0])
    assert router.nearest_fit((2.95, 2), radius=0.3) == pytest.approx([2.6, 2], abs=0.01)
    assert router.nearest_fit(START, radius=5) is None


def test_every_free_cell_is_an_end_though_outlines_are_simplified():
    rows, columns = np.indices((30, 40))
    blocked = rows < 5 + columns // 3 + 2 * (columns % 7 == 0)
    router = ptopp.Router(ptopp.Scene.from_grid(blocked))
    ends = np.argwhere(~blocked)[:, ::-1] + 0.5
    assert any(router.scene.cell_at(end) is None for end in ends)
    routes = router.routes(ends, (20, 25), radius=0.45)
    assert routes.solved.all()
    assert min(route.clearance for route in routes) >= 0.45 - 1e-9


def test_many_queries_are_the_single_ones(router):
    points = np.random.default_rng(0).uniform((0, 0), (6, 4), (300, 2)).astype(np.float32)
    free = points[router.clearance(points) > 0]
    starts, goals, radii = free[0:200:2], np.asfortranarray(free[1:200:2]), np.linspace(0, 0.7, 100)
    routes = router.routes(starts, goals, radius=radii, margin=0.05)
    with ThreadPoolExecutor(4) as pool:
        singles = list(
            pool.map(lambda *query: router.route(*query[:2], radius=query[2], margin=0.05), starts, goals, radii)
        )
    assert [route.path.tolist() for route in routes] == [route.path.tolist() for route in singles]
    assert routes.lengths.tolist() == [route.length if route else math.inf for route in singles]
    assert 30 < routes.solved.sum() < 100
    assert (len(routes[::2]), routes[-1].status) == (50, singles[-1].status)
    assert [route.length for route in routes[routes.solved]] == [route.length for route in singles if route]
    assert len(router.routes([], [])) == 0
    assert router.routes(START, GOAL, threads=1).lengths.tolist() == [4]


def test_a_city_has_no_walls_and_a_flight_is_a_mission(town, tmp_path):
    scene = ptopp.open(town, height_property="top", altitude_band=(13, 17))
    router = ptopp.Router(scene)
    route = router.route(scene.to_local((7.999, 47)), scene.to_local((8.001, 47)), radius=6)
    assert route.path[0, 0] < scene.bounds[0]
    assert (route.path[0, 2], route.path[1, 2], route.path[-1, 2]) == pytest.approx((0, 13, 0), abs=0.01)
    assert route.clearance == pytest.approx(12, rel=0.01)
    route.save(tmp_path / "flight.plan")
    items = json.loads((tmp_path / "flight.plan").read_text())["mission"]["items"]
    assert (items[0]["command"], items[-1]["command"]) == (22, 21)
    assert set(scene.notes) <= set(json.loads(route.text("json"))["notes"])
    before = town.read_text()
    with pytest.raises(ValueError, match="overwrite an input"):
        route.save(town)
    assert town.read_text() == before


def test_a_mission_warns_and_a_refused_one_leaves_no_older_one(town, tmp_path):
    scene, file = ptopp.open(town, height_property="top", altitude_band=(0, 17)), tmp_path / "flight.plan"
    router, ends = ptopp.Router(scene), scene.to_local([(7.999, 47), (8.001, 47)])
    route = router.route(*ends, radius=1)
    assert (route.mission().lowest, route.mission().clearance) == pytest.approx((2, 2), abs=0.01)
    with pytest.warns(UserWarning, match="as low as 2 m"):
        route.save(file, autopilot="ardupilot")
    assert json.loads(file.read_text())["mission"]["firmwareType"] == 3
    with pytest.raises(ValueError, match="radius"):
        router.route(*ends).save(file)
    assert not file.exists()
    file.write_text('{"groundStation": "QGroundControl", "fileType": "Plan", "mission": {"items": []}}')
    with pytest.raises(ValueError, match="radius"):
        router.route(*ends).save(file)
    assert file.exists()


def test_a_bad_row_does_not_lose_the_rest(router):
    with pytest.warns(UserWarning, match="3 of 5 rows are bad; row 1: the start"):
        routes = router.routes([START, (3, 2), START, (np.nan, 1), START], GOAL, radius=[0, 0, -1, 0, 0])
    assert routes.solved.tolist() == routes.keeps_radius.tolist() == [True, False, False, False, True]
    assert list(routes.errors) == [1, 2, 3]
    assert (routes[2].status, routes[2].path.shape, bool(routes[2])) == ("error", (0, 2), False)
    with pytest.raises(ValueError, match="radius"):
        routes[2].poses()


def test_shapely_points_are_points(router):
    start, goal = shapely.Point(START), shapely.Point(GOAL)
    assert router.route(start, goal).path.tolist() == [[1, 1], [5, 1]]
    assert router.routes([start, goal], goal).lengths.tolist() == [4, 0]
    assert router.clearance(shapely.Point(2.5, 2)) == pytest.approx(0.4)


def test_poses_and_csv(router, tmp_path):
    route = router.route(GOAL, START)
    assert route.poses(2) == pytest.approx(np.array([(x, 1, math.pi) for x in (5, 3, 1)]))
    route.save(tmp_path / "route.csv")
    assert np.genfromtxt(tmp_path / "route.csv", delimiter=",", names=True)["distance"].tolist() == [0, 4]


@pytest.mark.parametrize(
    ("ask", "words"),
    [
        (lambda router: router.route((3, 2), GOAL), "start.*inside"),
        (lambda router: router.route(START, (50, 1)), "goal.*outside"),
        (lambda router: router.route(START, (5, math.nan)), "goal must be finite"),
        (lambda router: router.route(START, (5, 1, 2)), "planar"),
        (lambda router: router.route([START], GOAL), r"start.*shape \(1, 2\)"),
        (lambda router: router.route(None, GOAL), "no start"),
        (lambda router: router.route(START, GOAL, radius=-1), "radius"),
        (lambda router: router.route(START, GOAL, radius="wide"), "radius"),
        (lambda router: router.route(START, GOAL, margin=math.nan), "margin"),
        (lambda router: router.routes([START] * 2, [GOAL] * 3), "as many rows"),
        (lambda router: router.routes(np.zeros((2, 5)), GOAL), "starts"),
        (lambda router: router.routes(START, GOAL, threads=0), "threads"),
        (lambda router: router.connects(START, GOAL, radius=-1), "radius"),
        (lambda router: router.clearance((1e300, 0)), "limit"),
        (lambda router: router.route(START, GOAL).poses(0), "spacing"),
        (lambda router: router.route(START, GOAL).text("pdf"), r"\.csv"),
        (lambda router: router.route(START, GOAL).text("kml"), "geo_origin"),
    ],
)
def test_bad_input_is_a_value_error_with_its_cause(router, ask, words):
    with pytest.raises(ValueError, match=words):
        ask(router)


def test_a_route_says_whether_it_keeps_the_radius_and_passes_its_stops():
    wall = [(10, 0), (10.1, 0), (10.1, 8), (10, 8)]
    router = ptopp.Router(ptopp.Scene.from_polygons([wall], bounds=(0, 0, 20, 10)))
    assert router.routes((2, 2), [(8, 2), (9.9, 2)], radius=0.3).keeps_radius.tolist() == [True, False]
    route = router.route((2, 2), (2, 8), via=[(15, 2), (8, 5)], radius=0.3)
    assert route.keeps_radius
    assert route.path[route.stops].tolist() == [[15, 2], [8, 5]]


def test_many_routes_say_that_they_skip_the_stops_of_the_scene(tmp_path):
    file = tmp_path / "stops.ron"
    file.write_text("(version: 2, bounds: (min: (0, 0), max: (20, 10)), stops: [(15, 2)], obstacles: [])")
    router = ptopp.Router(ptopp.open(file))
    with pytest.warns(UserWarning, match="do not pass the scene's stops"):
        assert router.routes((2, 2), (8, 2)).lengths.tolist() == [6]


def test_an_end_with_no_height_is_on_the_roof():
    block = [(10, 2), (16, 2), (16, 8), (10, 8)]
    router = ptopp.Router(ptopp.Scene.from_polygons([block], 6, bounds=(0, 0, 20, 10)))
    assert router.route((2, 5), (13, 5), radius=0.5).path[[0, -1], 2].tolist() == [0, 6]
    assert router.connects((2, 5), (13, 5), radius=0.5)


def test_a_body_can_be_added_to_a_router():
    old = ptopp.Router(ptopp.Scene.from_bodies([ptopp.Body.sphere((1, 1, 1), radius=0.5)], extent=(0, 0, 0, 8, 4, 4)))
    ball = ptopp.Body.sphere((4, 2, 2), radius=1)
    assert [router.clearance((4, 2, 3.5)) for router in (old, old.updated(add=[ball]))] == pytest.approx([2, 0.5])
    with pytest.raises(ValueError, match="together with polygons"):
        old.updated(add=[ball, [(0, 0), (1, 0), (0, 1)]])


def test_an_updated_router_leaves_the_old_one_as_it_was():
    walls = [[(x, 0), (x + 1, 0), (x + 1, top), (x, top)] for x, top in ((5, 9), (10, 7), (15, 8))]
    old = ptopp.Router(ptopp.Scene.from_polygons(walls[:2], bounds=(0, 0, 20, 10)))
    new = old.updated(add=walls[2:], remove=[0])
    assert [obstacle.footprint[0, 0] for obstacle in new.scene.obstacles] == [10, 15]
    assert [router.largest_radius((2, 5), (18, 5)) for router in (old, new)] == pytest.approx([0.5, 1])
    for remove in ([2], [0, 0], [-1], [0.5]):
        with pytest.raises(ValueError, match="remove"):
            old.updated(remove=remove)


def test_findings_have_codes(router):
    tight = router.route(START, GOAL, radius=0.15, detour=0)
    assert tight.findings == [ptopp.Finding("tight-place", tight.notes[0])]
    assert json.loads(tight.text("json"))["findings"][0]["code"] == "tight-place"
    assert ptopp.plan(router.scene, START, GOAL, radius=0.6).findings[0].code == "robot-too-large"
    assert ptopp.score(router.scene, [(1, 2), (5, 2)]).findings[0].code == "path-too-near"
    with pytest.raises(ValueError, match="inside") as refusal:
        router.route(START, (3, 2))
    assert refusal.value.code == "end-in-solid"
    with pytest.warns(UserWarning, match="rows are bad"):
        assert router.routes(START, (9, 9))[0].findings[0].code == "end-outside"
    with pytest.warns(UserWarning, match="solved nothing. No path keeps 0.6"):
        ptopp.compare(router.scene, [{"planner": "cells"}], trials=2, start=START, goal=GOAL, radius=0.6)


def test_segments_have_the_true_arcs(router):
    route = router.route(START, GOAL, radius=0.3, margin=0)
    arcs = [part for part in route.segments() if part.centre is not None]
    lines = [math.dist(part.start, part.end) for part in route.segments() if part.centre is None]
    assert [math.dist(arc.start, arc.centre) for arc in arcs] == pytest.approx([0.3, 0.3])
    assert sum(lines) - 0.3 * sum(arc.turn for arc in arcs) == pytest.approx(route.shortest)


def test_no_answer_depends_on_earlier_queries():
    bodies = [ptopp.Body.box((0, 0, 0.5), (4, 4, 1)), ptopp.Body.box((0, 0, 3), (1, 1, 1))]
    router = ptopp.Router(ptopp.Scene.from_bodies(bodies))
    near = (0, -2.8, 3)

    def answers():
        route = router.route(near, (0, 2.5, 1), radius=0.05)
        return router.clearance(near), router.largest_radius(near, (0, 2.5, 3)), route.path.tolist()

    before = answers()
    assert before[0] == pytest.approx(math.hypot(0.8, 2))
    assert router.clearance((0, -9, 3)) == pytest.approx(3)
    assert router.route((0, -9, 1), (0, 9, 1), radius=0.05)
    assert answers() == before


def test_the_pixels_decide_after_an_update():
    cells = np.tri(40, k=-10, dtype=bool)
    router = ptopp.Router(ptopp.Scene.from_grid(cells, 1.0))
    points = np.random.default_rng(0).uniform(5, 25, (200, 2))
    updated = router.updated(add=[shapely.box(38, 1, 39, 2)])
    assert updated.clearance(points) == pytest.approx(router.clearance(points))
