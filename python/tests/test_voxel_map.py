import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import ptopp
import pytest
from ptopp import VoxelMap

EXTENT = (0, 0, 0, 6, 4, 3)
ENDS = (1, 2, 1.5), (5, 2, 1.5)
WALL = (3, 0, 0, 3.1, 4, 3)


def test_each_router_is_of_the_map_as_it_was():
    live = VoxelMap(EXTENT, 0.1, unseen="free")
    empty = live.router()
    assert live.set_box(WALL, "occupied")
    shut = live.router()
    live.set_box((3, 2.5, 1, 3.1, 3.5, 2), "free")
    pierced = live.router()
    live.set_box(WALL, "unseen")

    assert isinstance(empty, ptopp.Router)
    straight = empty.route(*ENDS, radius=0.3)
    assert straight.length == pytest.approx(4)
    assert shut.route(*ENDS, radius=0.3).status == "unreachable"
    bent = pierced.route(*ENDS, radius=0.3, previous=straight)
    assert bent.keeps_radius
    assert bent.length > 4.2
    assert live.scene().obstacles == []


def test_a_scan_opens_blocked_space():
    live, origin = VoxelMap(EXTENT, 0.1, unseen="blocked"), np.array(ENDS[0])
    with pytest.raises(ValueError, match="unknown space"):
        live.router().route(origin, (1.3, 2, 1.5), radius=0.2)
    directions = np.random.default_rng(0).normal(size=(20_000, 3))
    misses = origin + 50 * directions / np.linalg.norm(directions, axis=1, keepdims=True)
    assert live.insert_scan(origin, np.vstack([misses, (1.05, 2.65, 1.55)]), max_range=0.9) == len(misses)
    states = live.state_at([origin, (1.05, 2.65, 1.55), ENDS[1], (7, 2, 1)])
    assert states.tolist() == ["free", "occupied", "unseen", "outside"]
    assert live.router().route(origin, (1.3, 2, 1.5), radius=0.2).keeps_radius


def test_points_may_be_one_or_many_or_none():
    live = VoxelMap(np.reshape(EXTENT, (2, 3)), 0.5, unseen="free", smallest_opening=0.5)
    assert live.set_points((1, 1, 1), "occupied") == 0
    assert live.set_points(np.array([[2, 9], [2, 9], [2, 9]], dtype=np.float32).T, "free") == 1
    assert live.set_points([], "free") == live.insert_scan((1, 1, 1), np.zeros((0, 3))) == 0
    assert (live.state_at((1.2, 1.2, 1.2)), live.state_at((2, 2, 2))) == ("occupied", "free")
    assert live.state_at([]).shape == (0,)
    assert not live.set_box((5, 3, 2, 9, 9, 9), "occupied")
    assert repr(live) == "VoxelMap((0.0, 0.0, 0.0) to (6.0, 4.0, 3.0), size=0.5, unseen='free')"


def test_its_scene_is_saved_and_its_router_pickled(tmp_path):
    live = VoxelMap((0, 0, -1, 6, 4, 3), 0.1, unseen="free")
    live.set_box(WALL, "occupied")
    live.scene().save(tmp_path / "live.ron")
    for router in ptopp.Router(ptopp.open(tmp_path / "live.ron")), pickle.loads(pickle.dumps(live.router())):
        assert router.scene.ground == -1
        assert router.clearance((2.5, 2, 1.5)) == pytest.approx(0.5)


def test_threads_may_share_a_map():
    live, points = VoxelMap(EXTENT, 0.1, unseen="free"), np.random.default_rng(0).uniform(0.5, 2.5, (40, 3))

    def add(point):
        live.set_points(point, "occupied")
        return live.router().clearance(point)

    with ThreadPoolExecutor(4) as pool:
        assert not any(pool.map(add, points))
    assert not live.router().clearance(points).any()


@pytest.mark.parametrize(
    ("work", "words"),
    [
        (lambda _: VoxelMap((0, 0, 6, 4), 0.1, unseen="free"), "extent must be 6 numbers"),
        (lambda _: VoxelMap(EXTENT, 0, unseen="free"), "above 0"),
        (lambda _: VoxelMap(EXTENT, 1e-5, unseen="free"), "limit"),
        (lambda _: VoxelMap(EXTENT, 0.1, unseen="solid"), '"free" or "blocked"'),
        (lambda live: live.set_points([(1, 1, 1), (1, 1, np.nan)], "free"), "points must be finite"),
        (lambda live: live.set_points([(1, 1)], "free"), "rows of 3"),
        (lambda live: live.set_points((1, 1, 1), "full"), "state must be"),
        (lambda live: live.set_box((2, 2, 2, 0, 0, 0), "free"), "at least its min"),
        (lambda live: live.insert_scan((1, 1, 1), [(2, 2, 2), (np.inf, 0, 0)]), "hits must be finite"),
        (lambda live: live.insert_scan((1, 1, 1), (2, 2, 2), max_range=-1), "above 0"),
    ],
)
def test_bad_input_is_refused_whole(work, words):
    live = VoxelMap(EXTENT, 0.1, unseen="free")
    with pytest.raises(ValueError, match=words):
        work(live)
    assert live.state_at((1, 1, 1)) == "unseen"
