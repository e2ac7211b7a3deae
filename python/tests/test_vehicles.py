import json
import pickle
from pathlib import Path

import numpy as np
import ptopp
import pytest
import shapely

SCENES = Path(__file__).parents[2] / "scenes"
WALLS = [shapely.box(4.9, 0, 5.1, 3), shapely.box(4.9, 3.9, 5.1, 6)]
CART = ptopp.Vehicle([(-0.4, -0.3), (1, -0.3), (1, 0.3), (-0.4, 0.3)], turning_radius=1, radius=0.05)


@pytest.fixture(scope="module")
def router():
    return ptopp.Router(ptopp.Scene.from_polygons(WALLS, bounds=(0, 0, 10, 6)))


def test_a_body_keeps_its_padding_and_meets_its_headings(router):
    route = router.route((3.7, 1), (8, 2), vehicle=CART, start_yaw=0, goal_yaw=-1, via=[(7, 3.4)], via_yaws=[0])
    poses = route.poses(0.01)
    np.testing.assert_allclose(poses[[0, -1]], [(3.7, 1, 0), (8, 2, -1)])
    nearest = shapely.distance(shapely.polygons(CART.outlines(poses)), shapely.union_all(WALLS)).min()
    assert 0.05 <= route.clearance <= nearest + 1e-9
    assert route.gears(0.01)[0] == "reverse"
    assert route.driving.reversals >= 1
    assert np.abs(route.driving.motions[:, 3]).sum() == pytest.approx(route.length)
    assert len(route.draw().collections) > 1

    score = ptopp.score(router.scene, poses, vehicle=CART)
    assert score
    assert score.clearance == pytest.approx(route.clearance, abs=1e-6)
    assert not ptopp.score(router.scene, [(2, 1, 0), (2, 1.2, 0)], vehicle=CART).handling.is_drivable
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(route)).poses(0.01), poses)


def test_many_queries_each_have_their_headings(router):
    with pytest.warns(UserWarning, match="row 2"):
        routes = router.routes([(1, 1), (1, 1), (4.5, 1)], (3, 1), vehicle=CART, start_yaws=[0, np.nan, 0], goal_yaws=0)
    np.testing.assert_allclose(routes.lengths, [2, 2, np.inf])
    assert "overlaps" in routes.errors[2]


def test_a_scene_brings_its_vehicle():
    scene = ptopp.open(SCENES / "car-park.ron")
    route = ptopp.Router(scene).route()
    assert scene.vehicle.turning_radius == route.driving.vehicle.turning_radius == 4
    assert route.poses()[-1, 2] == pytest.approx(scene.goal_yaw)


def test_a_survey_names_the_door(router, tmp_path):
    survey = router.survey((2, 2), radius=0.5)
    assert survey.area == pytest.approx(19.5, abs=0.15)
    assert [(round(door.width, 6), round(door.opens)) for door in survey.doors] == [(0.9, 20)]
    survey.save(tmp_path / "survey.json")
    assert json.loads((tmp_path / "survey.json").read_text())["area"] == survey.area
    assert router.survey((2, 2), vehicle=CART).doors == []


def test_nav2s_parameters_are_read(tmp_path):
    file = tmp_path / "nav2.yaml"
    file.write_text("global_costmap:\n  ros__parameters:\n    footprint: '[[1, 0], [0, 1], [0, -1]]'\n")
    robot = ptopp.Vehicle.from_nav2(file, turning_radius=2)
    assert (robot.footprint.shape, robot.radius, robot.turning_radius) == ((3, 2), 0.01, 2)


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"footprint": [(0, 0), (1, 1), (1, 0), (0, 1)]}, "crosses"),
        ({"footprint": [1, 2, 3]}, "footprint"),
        ({"drive": "car"}, "turning radius"),
        ({"drive": "tank"}, "differential"),
    ],
)
def test_a_bad_vehicle_is_refused(keywords, cause):
    with pytest.raises(ValueError, match=cause):
        ptopp.Vehicle(**keywords)
