"""Times 3D worlds from file to first route, and Moving AI's voxel queries beside scikit-image's `MCP_Geometric`.

Each file runs in a new process, so that its peak memory is its own. A mesh of a million triangles is always added.
"""

import argparse
import multiprocessing
import resource
import tempfile
import time
from pathlib import Path

import numpy as np
import ptopp
from skimage.graph import MCP_Geometric

RADIUS = 0.3
# Half a voxel would touch both sides of a corridor one voxel wide.
VOXEL_RADIUS = 0.4


def timed(work, *arguments, **keywords):
    began = time.perf_counter()
    result = work(*arguments, **keywords)
    return result, time.perf_counter() - began


def far_ends(router):
    """The two furthest apart of some random places that the robot can fly between."""
    left, bottom, right, top = router.scene.bounds
    floor, ceiling = router.scene.altitude
    places = np.random.default_rng(0).uniform((left, bottom, floor), (right, top, ceiling), (4000, 3))
    places = places[router.clearance(places) > 1.2 * RADIUS]
    # Away from the bounds, which would otherwise grow. A world that is one wall has no such places.
    inner = np.minimum(places[:, :2] - (left, bottom), (right, top) - places[:, :2]).min(axis=1)
    is_inner = inner > max(1, 0.05 * max(right - left, top - bottom))
    places = (places[is_inner] if is_inner.sum() >= 40 else places)[:40]
    pairs = sorted(((a, b) for a in places for b in places), key=lambda pair: -np.linalg.norm(pair[0] - pair[1]))
    return next(pair for pair in pairs if router.connects(*pair, radius=RADIUS))


def first_route(file):
    scene, opening = timed(ptopp.open, file, up="y" if file.suffix == ".obj" else None)
    router, preparing = timed(ptopp.Router, scene)
    route, routing = timed(router.route, *far_ends(router), radius=RADIUS, margin=0)
    if not route:
        raise RuntimeError(f"{file.name}: {route}")
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    seconds = " | ".join(f"{part:.2f}" for part in (opening, preparing, routing, opening + preparing + routing))
    return f"| {file.name} | {len(scene.gates)} | {seconds} | {megabytes:.0f} |"


def write_hills(file, side=708):
    """A binary STL of hills, 100 m across, with 2 * side ** 2 triangles."""
    x, y = np.meshgrid(*[np.linspace(0, 100, side + 1)] * 2, indexing="ij")
    grid = np.stack([x, y, 8 * np.sin(x / 7) * np.sin(y / 9) + 0.3 * np.sin(2 * x + y)], axis=-1)
    a, b, c, d = grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]
    corners = np.concatenate([np.stack(half, axis=2).reshape(-1, 3, 3) for half in ((a, b, c), (a, c, d))])
    records = np.zeros(len(corners), [("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])
    records["corners"] = corners
    file.write_bytes(bytes(80) + len(records).to_bytes(4, "little") + records.tobytes())


def beside_grid_search(file, count):
    rows = np.random.default_rng(0).choice(np.loadtxt(f"{file}.3dscen", skiprows=2), count, replace=False)
    costs = np.ones([int(word) for word in file.read_text().split(maxsplit=4)[1:4]])
    costs[tuple(np.loadtxt(file, skiprows=1, dtype=int).T)] = np.inf
    grid, router = MCP_Geometric(costs), ptopp.Router(ptopp.open(file))
    ends = [(tuple(row[:3].astype(int)), tuple(row[3:6].astype(int))) for row in rows]
    theirs = np.median([timed(grid.find_costs, [start], [goal])[1] for start, goal in ends])
    answers = [timed(router.route, row[:3] + 0.5, row[3:6] + 0.5, radius=VOXEL_RADIUS, margin=0) for row in rows]
    shares = np.array([route.length or np.inf for route, _ in answers]) / rows[:, 6]
    ours = np.median([seconds for _, seconds in answers])
    print(
        f"\n{file.name}, the median of {count} queries: {1e3 * ours:.2f} ms, and {1e3 * theirs:.0f} ms for "
        f"scikit-image, which is {theirs / ours:.0f} times as long. Length over the published: "
        f"{np.median(shares):.3f}, at most {shares.max():.3f}."
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="*", help="worlds, meshes and voxel maps; an OBJ has y up")
    parser.add_argument("--queries", type=int, default=30, help="for each .3dmap, from the .3dscen beside it")
    arguments = parser.parse_args()
    print("| file | gates | open, s | prepare, s | first route, s | in all, s | MB |\n|---|---|---|---|---|---|---|")
    with (
        tempfile.TemporaryDirectory() as folder,
        multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool,
    ):
        hills = Path(folder, "million-triangles.stl")
        pool.apply(write_hills, (hills,))
        for file in [*arguments.files, hills]:
            print(pool.apply(first_route, (file,)), flush=True)
    for file in arguments.files:
        if file.suffix == ".3dmap":
            beside_grid_search(file, arguments.queries)


if __name__ == "__main__":
    main()
