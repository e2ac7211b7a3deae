"""Times the Python package beside a distance transform and scikit-image's `route_through_array`, on a ROS map.

Both get the same ends and the same clearance from the blocked pixels, and run on one core.
"""

import argparse
import time
from pathlib import Path

import numpy as np
import ptopp
import yaml
from PIL import Image
from scipy.ndimage import distance_transform_edt, label
from skimage.graph import route_through_array


def timed(work, *arguments, **keywords):
    began = time.perf_counter()
    result = work(*arguments, **keywords)
    return result, 1e3 * (time.perf_counter() - began)


def read_map(path):
    """The blocked pixels from the least y up, and their side."""
    header = yaml.safe_load(path.read_text())
    shade = np.asarray(Image.open(path.parent / header["image"]).convert("L"))[::-1] / 255
    return (shade if header["negate"] else 1 - shade) >= header["free_thresh"], header["resolution"]


def grid_costs(blocked, pixels):
    # The transform measures to a pixel's centre, half a pixel beyond its side. What is outside the map is blocked.
    distance = distance_transform_edt(np.pad(~blocked, 1))[1:-1, 1:-1]
    return np.where(distance - 0.5 >= pixels, 1.0, np.inf)


def prepared(blocked, resolution):
    router = ptopp.Router(ptopp.Scene.from_grid(blocked, resolution))
    # This prepares the pixels' own outlines too, which a query from beside a wall would otherwise pay for.
    router.clearance((0, 0))
    return router


def least_clearance(router, path):
    """Sampled at tenths of each step."""
    shares = np.linspace(0, 1, 11)[:, None, None]
    return router.clearance((path[:-1] + shares * np.diff(path, axis=0)).reshape(-1, 2)).min()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("map", type=Path, help="a ROS map's YAML file, such as that of Willow Garage")
    parser.add_argument("--radius", type=float, default=0.25)
    parser.add_argument("--queries", type=int, default=200)
    arguments = parser.parse_args()
    blocked, resolution = read_map(arguments.map)
    costs, grid_preparing = timed(grid_costs, blocked, arguments.radius / resolution)
    router, preparing = timed(prepared, blocked, resolution)

    pieces, _ = label(np.isfinite(costs), structure=np.ones((3, 3)))
    largest = np.argwhere(pieces == np.bincount(pieces[pieces > 0]).argmax())
    random, rows, queries = np.random.default_rng(0), [], []
    for _ in range(arguments.queries):
        start, goal = random.choice(largest, 2, replace=False)
        (cells, steps), grid_time = timed(route_through_array, costs, tuple(start), tuple(goal), geometric=True)
        path = (np.array(cells)[:, ::-1] + 0.5) * resolution
        rows.append((grid_time, steps * resolution))
        # A diagonal step cuts a corner a little, so the grid's path sets the clearance to match.
        queries.append((path[0], path[-1], min(arguments.radius, least_clearance(router, path)) - 1e-6))
    grid_times, grid_lengths = np.array(rows).T

    print(f"{arguments.map.name}: {arguments.queries} queries for a radius of {arguments.radius} m; medians\n")
    print("| | prepare, ms | query, ms | times as fast | length over the grid's | longest | least clearance, m |")
    print("|---|---|---|---|---|---|---|")
    least = min(radius for _, _, radius in queries)
    print(f"| scikit-image | {grid_preparing:.0f} | {np.median(grid_times):.1f} | 1 | 1 | 1 | {least:.3f} |")
    for name, margin in (("ptopp, no margin", 0), ("ptopp, with a margin of the radius", None)):
        answers = [timed(router.route, start, goal, radius=radius, margin=margin) for start, goal, radius in queries]
        routes, times = zip(*answers, strict=True)
        if not all(routes):
            raise SystemExit(f"{name}: {sum(not route for route in routes)} queries that the grid solves have no route")
        shares = np.array([route.length for route in routes]) / grid_lengths
        print(
            f"| {name} | {preparing:.0f} | {np.median(times):.3f} | {np.median(grid_times) / np.median(times):.0f} "
            f"| {np.median(shares):.3f} | {shares.max():.3f} | {min(route.clearance for route in routes):.3f} |"
        )


if __name__ == "__main__":
    main()
