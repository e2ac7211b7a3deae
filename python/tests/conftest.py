from pathlib import Path

import matplotlib
import numpy as np
import ptopp
import pytest

matplotlib.use("Agg")


@pytest.fixture
def floor() -> np.ndarray:
    """Two rooms, 6 by 4 m in cells of 0.1 m. The wall at x = 3 has a door of 0.4 m at y = 1 and one of 1 m at y = 3."""
    blocked = np.zeros((40, 60), dtype=bool)
    blocked[:, 29:31] = True
    blocked[8:12] = blocked[25:35] = False
    return blocked


@pytest.fixture
def router(floor: np.ndarray) -> ptopp.Router:
    return ptopp.Router(ptopp.Scene.from_grid(floor, 0.1))


@pytest.fixture
def floor_yaml(floor: np.ndarray, tmp_path: Path) -> Path:
    pixels = np.where(floor[::-1], 0, 254).astype(np.uint8)
    (tmp_path / "floor.pgm").write_bytes(b"P5 60 40 255\n" + pixels.tobytes())
    fields = (
        "image: floor.pgm\nresolution: 0.1\norigin: [0, 0, 0]\nnegate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.196\n"
    )
    (tmp_path / "floor.yaml").write_text(fields)
    return tmp_path / "floor.yaml"


@pytest.fixture
def town(tmp_path: Path) -> Path:
    """One building of about 20 by 20 m, 30 m tall, at 8 E, 47 N."""
    ring = [[7.99987, 46.99991], [8.00013, 46.99991], [8.00013, 47.00009], [7.99987, 47.00009]]
    geometry = f'{{"type": "Polygon", "coordinates": [{ring}]}}'
    (tmp_path / "town.geojson").write_text(
        f'{{"type": "Feature", "properties": {{"top": 30}}, "geometry": {geometry}}}'
    )
    return tmp_path / "town.geojson"


@pytest.fixture
def window() -> ptopp.Scene:
    """Two rooms, 6 by 4 by 3 m in voxels of 0.1 m. The wall at x = 3 has a window of 1 by 1 m in its middle."""
    solid = np.zeros((60, 40, 30), dtype=bool)
    solid[29:31] = True
    solid[:, 15:25, 10:20] = False
    return ptopp.Scene.from_voxels(solid, 0.1)
