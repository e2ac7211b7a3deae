"""Reads a speed, an acceleration and paths as JSON. Prints how long TOPP-RA takes to time a spline along each."""

import json
import sys
import time

import numpy as np
import toppra
from toppra.constraint import JointAccelerationConstraint, JointVelocityConstraint

# Between the spline's knots, in metres.
SPACING = 0.5


def seconds_to_time(corners: list[list[float]], speed: float, accel: float) -> float:
    path = np.array(corners)
    reached = np.concatenate([[0], np.cumsum(np.linalg.norm(path[1:] - path[:-1], axis=1))])
    along = np.linspace(0, reached[-1], int(reached[-1] / SPACING) + 2)
    knots = np.stack([np.interp(along, reached, path[:, axis]) for axis in range(3)], axis=1)
    began = time.perf_counter()
    constraints = [JointVelocityConstraint([speed] * 3), JointAccelerationConstraint([accel] * 3)]
    if toppra.algorithm.TOPPRA(constraints, toppra.SplineInterpolator(along, knots)).compute_trajectory() is None:
        sys.exit("TOPP-RA found no timing")
    return time.perf_counter() - began


if __name__ == "__main__":
    speed, accel, paths = json.load(sys.stdin)
    print(json.dumps([seconds_to_time(path, speed, accel) for path in paths]))
