"""Routes in time."""

from __future__ import annotations

import warnings
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _native
from ._arrays import Floats
from ._limits import Limits
from ._options import File
from ._scene import Scene


class States(NamedTuple):
    """A robot's state at one time, or with a row for each of many. The vectors have a z only in flight.

    Attributes:
        yaw, yaw_rate: The heading from -π to π, and how fast it turns to the left.
        height: The z, which for a ground robot is that of its floor.
    """

    t: Any
    position: Floats
    velocity: Floats
    acceleration: Floats
    yaw: Any
    yaw_rate: Any
    height: Any


class Region(NamedTuple):
    """The points `p` with `normals @ p <= offsets`. The robot's centre is safe anywhere in it.

    Attributes:
        seed: The two ends of a segment inside it. It ends where that of the next region begins.
        times: When the trajectory enters it, and when it goes on in the next.
    """

    normals: Floats
    offsets: Floats
    seed: Floats
    times: tuple[float, float]


@dataclass(frozen=True, eq=False, repr=False)
class Trajectory:
    """A route in time, which is proven to keep its limits and its clearance at every instant.

    Attributes:
        duration: The seconds from the start to the goal.
        clearance: The least distance to the solid. It is never too large.
        stops: The time at which it passes each of the route's stops.
        corridor: Convex regions that hold it, in order. A vehicle has none, since it keeps to its route.
        seconds: The time that it took to make.
        limits: What was asked for.
    """

    duration: float
    clearance: float
    stops: list[float]
    corridor: list[Region]
    seconds: float
    limits: Limits
    _scene: Scene = field(repr=False)
    _inner: _native.Route = field(repr=False)

    def at(self, t: ArrayLike) -> States:
        """The state at a time, or at each of many. Before 0 it is the first, and after the end it is at rest."""
        times = _arrays.finite(t, "t")
        return self._named(self._inner.states(times.ravel()).reshape(*times.shape, 12))

    @cached_property
    def states(self) -> States:
        """The states at 0, `limits.dt`, twice that and so on, and at the end."""
        return self._named(self._inner.states(None))

    def pieces(self) -> tuple[Floats, Floats]:
        """Each polynomial's duration, and its coefficients in the shape (pieces, 4, 6). A vehicle has none.

        They are for x, y, z and the yaw, in rising powers of the piece's own time.
        """
        pieces = self._inner.pieces()
        return np.array([own[0] for own in pieces]), np.array([own[1] for own in pieces]).reshape(-1, 4, 6)

    def save_polynomials(self, path: File) -> None:
        """Writes the CSV that Crazyswarm loads. If a Crazyflie cannot hold it, that is a warning: set `max_pieces`.

        Raises:
            ValueError: If it may not be flown, saying why.
        """
        text, findings = self._inner.polynomials()
        for _, message in findings:
            warnings.warn(message, stacklevel=2)
        self._scene._write(path, text)

    def _named(self, rows: Floats) -> States:
        count = 3 if self._scene._is_flown() else 2
        position, velocity, acceleration = (rows[..., first : first + count] for first in (1, 4, 7))
        t, yaw, yaw_rate, height = (rows[..., column][()] for column in (0, 10, 11, 3))
        return States(t, position, velocity, acceleration, yaw, yaw_rate, height)

    def __repr__(self) -> str:
        return f"Trajectory(duration={self.duration:.6g}, clearance={self.clearance:.4g})"


def wrap(fields: dict[str, Any], scene: Scene, inner: _native.Route) -> Trajectory:
    fields |= {"corridor": [Region(*region) for region in fields["corridor"]], "limits": Limits(**fields["limits"])}
    return Trajectory(**fields, _scene=scene, _inner=inner)
