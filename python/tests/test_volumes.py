import math
import pickle

import numpy as np
import ptopp
import pytest
from matplotlib import pyplot
from ptopp import Body, Scene

SQUARE = [(0, 0), (1, 0), (1, 1), (0, 1)]
ENDS = (1, 2, 1.5), (5, 2, 1.5)
OUT_OF_SIGHT = (1, 0.7, 1.5), (5, 0.7, 1.5)


def test_a_volumes_gates_are_arrays(window):
    gates = window.gates
    narrowest = gates.width.argmin()
    assert window.is_volume
    assert gates.width[narrowest] == pytest.approx(1, rel=0.02)
    assert gates.centre[narrowest] == pytest.approx([3, 2, 1.5], abs=0.11)
    assert np.abs(gates.normal[narrowest]) == pytest.approx([1, 0, 0], abs=0.05)
    assert window.cell_at(ENDS[0]) != window.cell_at(ENDS[1])
    router = ptopp.Router(window)
    assert router.route(*ENDS, radius=0.45).length == pytest.approx(4)
    assert router.route(*ENDS, radius=0.55).largest_radius == pytest.approx(0.5, rel=0.02)


def test_a_route_that_runs_out_of_time_is_not_found(window):
    router = ptopp.Router(window)
    late = router.route(*OUT_OF_SIGHT, radius=0.2, time_limit=1e-9)
    for route in (late, pickle.loads(pickle.dumps(late))):
        assert (bool(route), route.status, route.findings[0].code) == (False, "not-found", "out-of-time")
        assert repr(route).startswith("Route(not-found: ")
    found = router.route(*OUT_OF_SIGHT, radius=0.2, time_limit=math.inf, previous=late)
    assert pickle.loads(pickle.dumps(found)).status == "solved"
    routes = router.routes(*OUT_OF_SIGHT, radius=[0.2, 0.3], time_limit=1e-9)
    assert routes.not_found.all()
    assert repr(routes) == "Routes(0 of 2 solved, 2 not found in time)"
    with pytest.raises(ValueError, match="time_limit must be above 0"):
        router.route(*ENDS, time_limit=0)


def test_preparing_ahead_changes_no_route(window):
    router = ptopp.Router(window)
    length = router.route(*OUT_OF_SIGHT, radius=0.3).length
    router.prepare_for(0.3)
    assert router.routes(*OUT_OF_SIGHT, radius=[0.3] * 9 + [0.2]).lengths[:9] == pytest.approx([length] * 9)
    with pytest.raises(ValueError, match="radius"):
        router.prepare_for(-1)


def test_an_unpickled_route_is_drawn_with_its_tight_gate(window):
    route = ptopp.Router(window).route(*OUT_OF_SIGHT, radius=0.4)
    assert "tight-gates" in route.text("svg")
    assert "tight-gates" in pickle.loads(pickle.dumps(route)).text("svg")


@pytest.mark.parametrize(
    ("body", "room"),
    [
        (Body.box((0, 0, 5), (2, 2, 2), turn=(0, 0, 45)), 2 - math.sqrt(2)),
        (Body.sphere((0, 0, 5), 1.5), 0.5),
        (Body.cylinder((0, 0, 5), 0.2, 3, turn=(0, 90, 0)), 0.5),
        (Body.capsule((0, 0, 5), 0.2, 3, turn=(0, 90, 0)), 0.3),
        (Body.hull([(1, 0, 0), (0, 1, 0), (0, -1, 1), (0, 0, -1)], at=(0.25, 0, 5)), 0.75),
        (Body.mesh([(1, -1, 4), (1, 1, 4), (1, 0, 6)], [(0, 1, 2)]), 1),
        (Body.voxels([(-1, 0, 0), (2, 0, 0)], 0.5, at=(0, 0, 5)), 0.5),
    ],
)
def test_each_body_is_where_it_is_put(body, room):
    scene = Scene.from_bodies([body], extent=(-6, -6, 0, 6, 6, 9))
    assert ptopp.Router(scene).clearance((2, 0, 5)) == pytest.approx(room, abs=1e-6)
    assert repr(body) == f"Body({scene.obstacles[0].kind})"
    assert scene.obstacles[0].triangles[..., 2].max() == pytest.approx(scene.obstacles[0].height, rel=0.01)


def test_a_prism_with_a_base_is_flown_under():
    beam = Scene.from_polygons([np.multiply(SQUARE, (1, 4))], 3, bases=2, bounds=(-2, 0, 3, 4), altitude=(0, 3))
    assert (beam.is_volume, beam.obstacles[0].base) == (True, 2)
    assert ptopp.Router(beam).route((-1, 2, 1), (2, 2, 1), radius=0.4).length == pytest.approx(3)


def test_voxels_triangles_and_points_make_scenes_for_ground_robots_too():
    cells = np.ma.zeros((10, 6, 4))
    cells[4, :, 2] = 7
    cells[8, 0, 0], cells[8, 1, 0] = np.ma.masked, np.nan
    scene = Scene.from_voxels(cells, 0.5, origin=(1, 0, -1))
    assert (scene.bounds, scene.altitude, scene.ground) == ((1, 0, 6, 3), (-1, 1), -1)
    assert ptopp.Router(scene).clearance([(3.25, 2, -0.2), (5.25, 0.25, -0.75), (5.25, 0.75, -0.75)]) == pytest.approx(
        [0.2, 0, 0]
    )
    for height, passes in ((0.9, True), (1.1, False)):
        floor = Scene.from_voxels(cells, 0.5, origin=(1, 0, -1), robot_height=height)
        assert ptopp.Router(floor).connects((2, 2), (4, 2)) is passes

    cloud = np.array([[0.1, 0.1, 0.1], [0.2, 0.2, 0.2], [-0.1, 3.1, 1.1], [-0.2, 3.2, 1.2], [9, 9, 9], [np.nan] * 3])
    scan = Scene.from_points(cloud, 0.5, min_points=2)
    assert (scan.bounds, scan.altitude, len(scan.notes)) == ((-1.5, -1, 1.5, 4.5), (0, 1.5), 3)
    wall = Scene.from_points([(0, y, z) for y in np.arange(0, 8, 0.04) for z in np.arange(0, 4, 0.04)])
    assert "voxels of 0.1 m" in " ".join(wall.notes)

    sail = Scene.from_triangles([(0, -1, 2), (0, 1, 2), (0, 0, 4)], [(0, 1, 2)], robot_height=1)
    assert ptopp.Router(sail).route((-9, 0), (9, 0)).length == pytest.approx(2 * math.hypot(9, 0.99), abs=1e-3)


def test_a_gazebo_world_becomes_a_mission(tmp_path):
    box = "<link name='l'><collision name='c'><geometry><box><size>1 4 6</size></box></geometry></collision></link>"
    models = f"<model name='wall'><pose>0 0 3 0 0 0</pose>{box}</model><include><uri>model://iris</uri></include>"
    (tmp_path / "a.world").write_text(f"<sdf><world>{models}</world></sdf>")
    with pytest.raises(ValueError, match="iris"):
        ptopp.open(tmp_path / "a.world")
    world = ptopp.open(tmp_path / "a.world", leave_out="iris", origin_lonlat=(8, 47), altitude_band=(1, 3))
    route = ptopp.Router(world).route((-6, 0), (6, 0), radius=0.3)
    with pytest.warns(UserWarning, match="as low as 1 m|NAV_MC_ALT_RAD") as warned:
        assert route.text("waypoints").splitlines()[1].split()[8] == "47.000000000000"
    assert ["as low as 1 m" in str(warning.message) for warning in warned] == [True, False]
    assert [finding.code for finding in route.mission().findings] == ["low-flight", "vertical-acceptance"]


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: Body.box((0, 0, 0), (1, 1, 0)), "above 0"),
        (lambda: Body.sphere((0, 0), 1), "3 numbers"),
        (lambda: Body.hull(np.c_[SQUARE, np.zeros(4)]), "flat"),
        (lambda: Body.mesh(np.eye(3), [(0, 1, -1)]), "has -1"),
        (lambda: Body.mesh(np.eye(3), [(0, 1, 2, 0)]), "rows of 3"),
        (lambda: Scene.from_voxels(np.zeros((4, 4))), "three axes"),
        (lambda: Scene.from_voxels(np.broadcast_to(True, (10**4,) * 3)), "1000000000 voxels"),
        (lambda: Scene.from_voxels(np.full((2, 2, 2), 0.3)), "fractions"),
        (lambda: Scene.from_points([(0, 0, 0), (1e11, 0, 0)], 1), "stray"),
        (lambda: Scene.from_points(np.zeros((0, 3)), 1), "no voxel"),
        (lambda: Scene.from_polygons([SQUARE], 2, bases=3), "below the height"),
    ],
)
def test_bad_geometry_is_named(make, words):
    with pytest.raises(ValueError, match=words):
        make()


def test_a_volume_is_drawn_in_3d_or_from_above(window):
    route = ptopp.Router(window).route(*ENDS, radius=0.2)
    ax = route.draw(window.draw(gates=True), scene=False)
    assert ax.name == "3d"
    assert any(np.array_equal(np.transpose(line.get_data_3d()), route.path) for line in ax.lines)
    flat = window.draw(pyplot.subplots()[1], gates=True)
    assert len(flat.collections[-1].get_segments()) == len(window.gates)
    prisms = ptopp.plan(Scene.random(5), samples=200).draw(pyplot.figure().add_subplot(projection="3d"), graph=True)
    for axes in (ax, flat, prisms):
        axes.figure.canvas.draw()
    pyplot.close("all")
