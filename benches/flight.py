"""Times replanning in a map that a drone builds as it flies, with unseen space free and with it blocked.

The file is the truth. In each cycle the drone scans it in all directions, puts the scan in a `VoxelMap`, routes again,
and flies a little along that route. Each flight begins with an empty map. Simulating the sensor is not timed.
"""

import argparse
import re
import time
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import ptopp

RADIUS = 0.3
CYCLES_A_SECOND = 5
# A flight is given up after this many times the cycles that a straight one would take.
PATIENCE = 4


class Truth:
    """A map as an array of voxels, and a range sensor in it."""

    def __init__(self, file, size, rays, reach):
        self.router, self.size, self.reach = ptopp.Router(ptopp.open(file)), size, reach
        scene = self.router.scene
        self.extent = np.array([(*scene.bounds[:2], scene.ground), (*scene.bounds[2:], scene.altitude[1])])
        counts = np.rint((self.extent[1] - self.extent[0]) / size).astype(int)
        centres = self.extent[0] + size * (np.indices(counts).reshape(3, -1).T + 0.5)
        self.is_solid = (self.router.clearance(centres) < size / 4).reshape(counts)
        # A Fibonacci spiral spreads the rays evenly. The offsets keep each from being parallel to a face.
        steps = np.arange(rays) + 0.5
        z, turn = 1 - (2 * steps - 0.5) / rays, np.pi * (3 - 5**0.5) * steps
        self.directions = np.c_[np.sqrt(1 - z * z) * np.cos(turn), np.sqrt(1 - z * z) * np.sin(turn), z]

    def scan(self, origin):
        """For each ray, a point within the first solid voxel that it meets, or else one beyond the sensor's reach."""
        start, directions = (origin - self.extent[0]) / self.size, self.directions
        lengths, rays = np.full(len(directions), 2 * self.reach), np.arange(len(directions))
        first = np.minimum(start.astype(int), np.array(self.is_solid.shape) - 1)
        voxels, entered = np.tile(first, (len(rays), 1)), np.zeros(len(rays))
        while len(rays):
            exits = self.size * (voxels + (directions[rays] > 0) - start) / directions[rays]
            axes, left, is_hit = exits.argmin(axis=1), exits.min(axis=1), self.is_solid[tuple(voxels.T)]
            lengths[rays[is_hit]] = (entered + left)[is_hit] / 2
            voxels[np.arange(len(rays)), axes] += np.where(directions[rays, axes] > 0, 1, -1)
            goes_on = ~is_hit & (left < self.reach) & ((voxels >= 0) & (voxels < self.is_solid.shape)).all(axis=1)
            rays, voxels, entered = rays[goes_on], voxels[goes_on], left[goes_on]
        return origin + lengths[:, None] * directions


@dataclass
class Flight:
    places: list
    # For each cycle, those of the update, the router and the route.
    seconds: list = field(default_factory=list)
    has_arrived: bool = False


def ahead(path, distance):
    """The place that far along a path, or its end."""
    along = np.r_[0, np.linalg.norm(np.diff(path, axis=0), axis=1).cumsum()]
    return np.array([np.interp(distance, along, coordinates) for coordinates in path.T])


def route_toward(router, place, goal, unseen, previous):
    """None if there is no way on. With unseen space blocked, it ends as near to the goal as the drone can get."""
    tolerance = np.linalg.norm(goal - place) + RADIUS if unseen == "blocked" else 0
    try:
        return router.route(place, goal, radius=RADIUS, tolerance=tolerance, previous=previous) or None
    except ValueError as refusal:
        if getattr(refusal, "code", None) != "end-in-solid":
            raise
        return None


def fly(truth, start, goal, unseen, step):
    live, flight, route = ptopp.VoxelMap(truth.extent, truth.size, unseen=unseen), Flight([start]), None
    for _ in range(int(PATIENCE * np.linalg.norm(goal - start) / step) + 1):
        place = flight.places[-1]
        hits, times = truth.scan(place), [time.perf_counter()]
        live.insert_scan(place, hits, max_range=truth.reach)
        times.append(time.perf_counter())
        router = live.router()
        times.append(time.perf_counter())
        route = route_toward(router, place, goal, unseen, route)
        flight.seconds.append(np.diff([*times, time.perf_counter()]))
        if route is None:
            break
        flight.places.append(ahead(route.path, step))
        flight.has_arrived = bool(np.linalg.norm(flight.places[-1] - goal) < truth.size)
        # A drone that stays where it is sees nothing new.
        if flight.has_arrived or route.length < step / 100:
            break
    return flight


def row(truth, unseen, flights):
    parts = 1e3 * np.vstack([flight.seconds for flight in flights])
    cycles = parts.sum(axis=1)
    cells = [
        unseen,
        f"{sum(flight.has_arrived for flight in flights)} of {len(flights)}",
        str(len(cycles)),
        *(f"{milliseconds:.1f}" for milliseconds in np.percentile(cycles, [50, 95, 100])),
        str((cycles > 1e3 / CYCLES_A_SECOND).sum()),
        "; ".join(f"{milliseconds:.1f}" for milliseconds in np.median(parts, axis=0)),
        f"{truth.router.clearance(np.vstack([flight.places for flight in flights])).min():.3f}",
    ]
    return f"| {' | '.join(cells)} |"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path, help="an OctoMap such as forest0.bt, with start_and_end.csv beside it")
    parser.add_argument("--flights", type=int, default=10, help="the first so many of the map's queries")
    parser.add_argument("--size", type=float, default=0.1, help="the side of the file's voxels, in m")
    parser.add_argument("--range", type=float, default=3.0, help="the sensor's, in m")
    parser.add_argument("--rays", type=int, default=30_000, help="in each scan")
    parser.add_argument("--speed", type=float, default=1.0, help="in m/s")
    arguments = parser.parse_args()
    if min(arguments.flights, arguments.size, arguments.range, arguments.rays, arguments.speed) <= 0:
        parser.error("every number must be above 0")
    # A row is a trial, the number in the map's name, a start and a goal.
    table = np.loadtxt(arguments.file.with_name("start_and_end.csv"), delimiter=",", ndmin=2)
    number = int(re.sub(r"\D", "", arguments.file.stem) or 0)
    queries = table[table[:, 1] == number, 2:].reshape(-1, 2, 3)[: arguments.flights]
    if not len(queries):
        parser.error(f"start_and_end.csv has no query for map {number}")
    truth = Truth(arguments.file, arguments.size, arguments.rays, arguments.range)
    print(
        f"| unseen space | arrived | cycles | median, ms | 95th percentile | worst | over {1000 // CYCLES_A_SECOND} ms "
        f"| medians of update; router; route | least true clearance, m |\n{'|---' * 9}|"
    )
    for unseen in ("free", "blocked"):
        flights = [fly(truth, *ends, unseen, arguments.speed / CYCLES_A_SECOND) for ends in queries]
        print(row(truth, unseen, flights), flush=True)


if __name__ == "__main__":
    main()
