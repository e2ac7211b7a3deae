"""Trajectories, and their files as other people's readers see them."""

import pickle

import numpy as np
import ptopp
import pytest
from evo.tools import file_interface
from mcap.reader import make_reader
from mcap_ros2.decoder import DecoderFactory
from rosbags.rosbag2 import Reader
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

LIMITS = ptopp.Limits(2, 3)


@pytest.fixture
def flight(window):
    return ptopp.Router(window).route((1, 0.7), (5, 0.7), radius=0.15, via=[(4.5, 3, 2)]).timed(LIMITS)


def test_a_flight_keeps_its_limits_its_radius_and_its_corridor(window, flight):
    trajectory, router = flight.trajectory, ptopp.Router(window)
    states = trajectory.states
    assert np.linalg.norm(states.velocity, axis=1).max() <= 2
    assert np.linalg.norm(states.acceleration, axis=1).max() <= 3
    assert states.position[[0, -1]] == pytest.approx(flight.path[[0, -1]])
    assert router.clearance(states.position[states.height > 0.3]).min() >= trajectory.clearance >= 0.15
    assert trajectory.at(trajectory.stops[0]).position == pytest.approx((4.5, 3, 2))
    for normals, offsets, _, times in trajectory.corridor:
        assert (trajectory.at(np.linspace(*times, 9)).position @ normals.T <= offsets + 1e-9).all()
    durations, coefficients = trajectory.pieces()
    assert np.polynomial.polynomial.polyval(durations[0], coefficients[0, :3].T) == pytest.approx(
        trajectory.at(durations[0]).position
    )
    assert isinstance(trajectory.at(1).yaw, float)
    assert pickle.loads(pickle.dumps(flight)).trajectory.at(1).position == pytest.approx(trajectory.at(1).position)


def test_replanning_goes_on_from_a_state_or_says_why_it_cannot(router):
    route = router.route((1, 2), (5, 2), radius=0.1)
    now = route.timed(LIMITS).trajectory.at(1.0)
    onward = router.route(now.position, (5, 3), radius=0.1)
    moving = onward.timed(LIMITS, start_velocity=now.velocity, start_accel=now.acceleration)
    assert moving.trajectory.at(0).velocity == pytest.approx(now.velocity)
    crashing = router.route((0.3, 2), (5, 2), radius=0.1).timed(LIMITS, start_velocity=(-2, 0))
    assert (crashing.trajectory, crashing.findings[0].code, route.trajectory) == (None, "no-trajectory", None)
    with pytest.raises(ValueError, match="max_speed"):
        route.timed(max_speed=0, max_accel=1)
    with pytest.raises(TypeError, match="max_accel"):
        route.timed(max_speed=1)
    with pytest.raises(ValueError, match="no trajectory"):
        route.text("tum")


def test_limits_come_from_a_scene_or_from_nav2(tmp_path):
    scene = "(version: 3, bounds: (min: (0, 0), max: (12, 4)), trajectory: (max_speed: 1, max_accel: 2))"
    (tmp_path / "yard.ron").write_text(scene)
    route = ptopp.Router(ptopp.open(tmp_path / "yard.ron")).route((1, 2), (11, 2))
    assert route.timed().trajectory.duration == pytest.approx(10.5, rel=0.02)
    (tmp_path / "nav2.yaml").write_text(
        "robot_radius: 0.2\nvelocity_smoother: {max_velocity: [0.5, 0, 1], max_accel: [1, 0, 1]}"
    )
    assert route.timed(ptopp.Limits.from_nav2(tmp_path / "nav2.yaml")).trajectory.limits.max_speed == 0.5


def test_the_gradient_points_away_from_the_nearest_wall(router):
    assert router.clearance_gradient((2.5, 2)) == pytest.approx((-1, 0))
    assert router.clearance_gradient([(3, 2), (1, 0.2)]) == pytest.approx(np.array([(0, 0), (0, 1)]))


def test_evo_reads_the_tum_file(flight, tmp_path):
    flight.save(tmp_path / "flight.tum")
    read, states = file_interface.read_tum_trajectory_file(tmp_path / "flight.tum"), flight.trajectory.states
    assert read.check()[0]
    assert np.c_[read.timestamps, read.positions_xyz] == pytest.approx(np.c_[states.t, states.position])
    assert read.get_orientations_euler()[:, 2] == pytest.approx(states.yaw)


def test_the_polynomials_load_as_crazyswarm_loads_them(flight, tmp_path):
    fitted = flight.timed(LIMITS, max_pieces=31).trajectory
    fitted.save_polynomials(tmp_path / "pieces.csv")
    rows = np.loadtxt(tmp_path / "pieces.csv", delimiter=",", skiprows=1, usecols=range(33))
    assert len(rows) <= 31
    assert rows[:, 1:].reshape(-1, 4, 8)[..., :6] == pytest.approx(fitted.pieces()[1], rel=1e-6)


def messages_of(bag):
    """By topic. Each is decoded by the bag's own definitions with two readers, and by those of two ROS releases."""
    with bag.open("rb") as file:
        reader = make_reader(file, decoder_factories=[DecoderFactory()])
        count = sum(1 for _ in reader.iter_decoded_messages())
        assert count == reader.get_summary().statistics.message_count
    found, stores = {}, [get_typestore(store) for store in (Stores.EMPTY, Stores.ROS2_HUMBLE, Stores.ROS2_JAZZY)]
    with Reader(bag) as reader:
        for connection in reader.connections:
            stores[0].register(get_types_from_msg(connection.msgdef.data, connection.msgtype))
        for connection, time, data in reader.messages():
            for store in stores:
                message = store.deserialize_cdr(data, connection.msgtype)
                assert bytes(store.serialize_cdr(message, connection.msgtype)) == data
            found.setdefault(connection.topic, []).append((time / 1e9, message))
    assert sum(map(len, found.values())) == count
    return found


def xyz(point):
    return point.x, point.y, point.z


def test_a_bag_of_several_chunks_has_the_flight_the_obstacles_and_the_gates(flight, tmp_path):
    flight = flight.timed(LIMITS, dt=5e-4)
    flight.save(tmp_path / "flight.mcap", spacing=0.1)
    topics, states = messages_of(tmp_path / "flight.mcap"), flight.trajectory.states
    moves = [(time, *xyz(message.transforms[0].transform.translation)) for time, message in topics["/tf"]]
    assert np.array(moves) == pytest.approx(np.c_[states.t, states.position], abs=1e-9)
    (plan, timed, solid, gates) = (topics[name][0][1] for name in ("/plan", "/trajectory", "/obstacles", "/gates"))
    assert (plan.header.frame_id, len(timed.poses)) == ("map", len(states.t))
    assert np.array([xyz(pose.pose.position) for pose in plan.poses]) == pytest.approx(flight.poses(0.1)[:, :3])
    wall = np.array([xyz(point) for point in solid.markers[0].points]) + xyz(solid.markers[0].pose.position)
    assert np.array([wall.min(0), wall.max(0)]) == pytest.approx(np.array([(2.9, 0, 0), (3.1, 4, 3)]))
    assert "crossed" in [marker.ns for marker in gates.markers]


def test_a_route_with_no_limits_has_a_bag_in_which_the_robot_stands_at_the_start(router, tmp_path):
    router.route((1, 2), (5, 2), vehicle=ptopp.Vehicle("0.4x0.2")).save(tmp_path / "drive.mcap")
    topics = messages_of(tmp_path / "drive.mcap")
    assert sorted(topics) == ["/gates", "/obstacles", "/plan", "/robot", "/tf"]
    assert [xyz(message.transforms[0].transform.translation) for _, message in topics["/tf"]] == [(1, 2, 0)]
