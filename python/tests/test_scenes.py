import math

import numpy as np
import ptopp
import pytest
import shapely
from ptopp import Scene

SQUARE = [(0, 0), (4, 0), (4, 4), (0, 4)]


def corners(scene):
    return [[ring.tolist() for ring in (obstacle.footprint, *obstacle.holes)] for obstacle in scene.obstacles]


def test_a_grid_is_the_same_scene_in_any_dtype_and_layout_and_as_a_file(floor, floor_yaml):
    expected = corners(ptopp.open(floor_yaml))
    padded = np.zeros((80, 70), dtype=np.int16)
    padded[::2, 5:65] = floor * 100
    grids = [
        floor,
        floor.tolist(),
        np.asfortranarray(floor),
        floor.T.copy().T,
        padded[::2, 5:65],
        floor * 0.9 + 0.05,
        np.where(floor, -1, 19),
        np.ma.masked_array(np.zeros(floor.shape), mask=floor),
        *(floor.astype(dtype) for dtype in (np.uint8, np.float16, object)),
        *((floor * 100).astype(dtype) for dtype in (np.int8, np.uint64, ">f4", np.longdouble)),
    ]
    for grid in grids:
        assert corners(Scene.from_grid(grid, np.float64(0.1))) == expected
    assert "1 is read as certainly blocked" in Scene.from_grid(floor.astype(int)).notes[0]
    assert "no cell is blocked" in Scene.from_grid(floor * 2).notes[0]


def test_a_grid_has_its_origin_and_the_import_options(floor):
    turned = ptopp.Router(Scene.from_grid(floor, 0.1, origin=(10, 20, math.pi / 2)))
    assert turned.clearance([(9, 23), (8, 23)]) == pytest.approx([0.2, 0])
    unknown = np.where(floor, -1, 0)
    assert ptopp.Router(Scene.from_grid(unknown, 0.1, unknown_is_free=True)).clearance((3, 2)) == pytest.approx(2)


def test_files_take_the_command_lines_options(floor_yaml, town):
    assert ptopp.open(town).obstacles[0].height == math.inf
    assert "`default_height`" in " ".join(ptopp.open(town).notes)
    scene = ptopp.open(str(town), height_property="top", height_unit="ft", altitude_band=[2, 50], crs=None)
    assert (scene.obstacles[0].height, scene.altitude, scene.geo_origin) == (pytest.approx(9.144), (2, 50), (8, 47))
    assert scene.to_local((8, 47.001, 5)) == pytest.approx([0, 111.17, 5], abs=0.01)
    assert scene.to_lonlat(scene.to_local([(8.01, 47.02)])) == pytest.approx(np.array([(8.01, 47.02)]))
    assert ptopp.open(town, crs=4326).geo_origin == (8, 47)
    for mask in (floor_yaml, [str(floor_yaml)]):
        assert "keep-out mask" in " ".join(ptopp.open(floor_yaml, keep_out=mask).notes)


def test_polygons_are_corners_or_shapes_with_heights():
    yard = shapely.box(10, 0, 20, 10).difference(shapely.box(12, 2, 18, 8))
    pair = shapely.MultiPolygon([shapely.box(0, 6, 1, 7), shapely.box(2, 6, 3, 7)])
    scene = Scene.from_polygons([np.array(SQUARE, dtype=np.int8), yard, pair, shapely.Polygon()], [4, math.inf, 8, 1])
    assert [(len(one.footprint), len(one.holes), one.height) for one in scene.obstacles] == [
        (4, 0, 4),
        (4, 1, math.inf),
        (4, 0, 8),
        (4, 0, 8),
    ]
    assert (scene.bounds, scene.altitude) == ((-2, -2, 22, 12), (0, 12))
    assert len(Scene.from_polygons(pair).obstacles) == 2
    assert Scene.from_polygons([], bounds=[(0, 0), (1, 2)]).bounds == (0, 0, 1, 2)


def test_a_scene_saves_with_its_ends(tmp_path):
    scene = Scene.random(12, seed=3, planar=True, size=(500, 300), shapes=["ell"], sides=np.array([10, 20]))
    scene.with_ends((1, 1), (499, 1)).save(tmp_path / "field.ron")
    again = ptopp.open(tmp_path / "field.ron")
    assert (corners(again), again.goal.tolist(), again.altitude) == (corners(scene), [499, 1], None)
    assert repr(again) == "Scene(12 obstacles, bounds=(0, 0, 500, 300))"
    assert corners(Scene.random(seed=1)) == corners(Scene.random(seed=1)) != corners(Scene.random(seed=2))


def test_gates_and_cells():
    scene = Scene.from_polygons([[(14, 0), (16, 0), (15, 7)]], bounds=(0, 0, 30, 10))
    gates = scene.gates
    assert (len(gates), gates.a.tolist(), gates.b.tolist()) == (1, [[15, 7]], [[15, 10]])
    assert (gates.width[0], gates.bottom[0], gates.top[0], gates.between.tolist()) == (3, 0, math.inf, [[0, -1]])
    assert scene.cells == [ptopp.Cell(146.5, [0], [])] * 2
    assert scene.cell_at((15, 1)) is None
    assert scene.cell_outline(scene.cell_at((1, 1)))[..., 0].max() == 15
    assert Scene.from_polygons([], bounds=(0, 0, 1, 1)).gates.between.shape == (0, 2)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: Scene.from_grid(np.zeros(5)), r"shape \(5,\)"),
        (lambda: Scene.from_grid(np.zeros((0, 3))), "shape"),
        (lambda: Scene.from_grid([[0, 0], [0]]), "array of numbers"),
        (lambda: Scene.from_grid([[0, math.nan]]), r"cells\[0, 1\] is nan"),
        (lambda: Scene.from_grid(np.array([[0, 255]], dtype=np.uint8)), "image"),
        (lambda: Scene.from_grid([["a"]]), "real numbers"),
        (lambda: Scene.from_grid([[1j]]), "real numbers"),
        (lambda: Scene.from_grid([[True]]), "no cell is free"),
        (lambda: Scene.from_grid(np.broadcast_to(0.0, (10**6, 10**6))), "the limit is"),
        (lambda: Scene.from_grid([[0]], 0), "resolution"),
        (lambda: Scene.from_grid([[0]], origin=(0, math.inf)), "origin"),
        (lambda: Scene.from_grid([[0]], simplify=-1), "simplify"),
        (lambda: Scene.from_grid([[0]], drop_specks=-1), "drop_specks"),
        (lambda: Scene.from_polygons(SQUARE), "list of polygons"),
        (lambda: Scene.from_polygons([[(0, 0), (1, 1), (2, 2)]]), "obstacle 0.*one line"),
        (lambda: Scene.from_polygons([[(0, 0), (1, 0), (2, math.nan)]]), "polygon 0 must be finite"),
        (lambda: Scene.from_polygons([[(0, 0)] * 3]), "polygon 0 needs at least 3"),
        (lambda: Scene.from_polygons([shapely.Point(0, 0)]), "Point"),
        (lambda: Scene.from_polygons([SQUARE], [1, 2]), "heights"),
        (lambda: Scene.from_polygons([SQUARE], math.nan), "heights"),
        (lambda: Scene.from_polygons([SQUARE], bounds=(5, 5, 0, 0)), "bounds"),
        (lambda: Scene.from_polygons([]), "bounds"),
        (lambda: Scene.random(-1), "count"),
        (lambda: Scene.random(size=(-5, 5)), "bounds"),
        (lambda: Scene.random(placement="even"), "uniform, gaussian"),
        (lambda: Scene.random().to_local((8, 47)), "no place on Earth"),
        (lambda: Scene.random().cell_outline(-1), "no cell -1"),
    ],
)
def test_bad_input_is_a_value_error_with_its_cause(make, words):
    with pytest.raises(ValueError, match=words):
        make()


def test_bad_files_and_keywords(tmp_path, floor_yaml):
    with pytest.raises(FileNotFoundError) as caught:
        ptopp.open(tmp_path / "absent.yaml")
    assert caught.value.filename == str(tmp_path / "absent.yaml")
    with pytest.raises(FileNotFoundError, match="folder"):
        Scene.random().save(tmp_path / "absent" / "a.ron")
    with pytest.raises(TypeError, match=r"simplfy.*simplify"):
        ptopp.open(floor_yaml, simplfy=0)
    floor_yaml.write_text("image: floor.pgm")
    with pytest.raises(ValueError, match=r"floor\.yaml.*resolution"):
        ptopp.open(floor_yaml)
