"""How fast a robot may move."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from numpy.typing import ArrayLike

from . import _arrays, _native
from ._options import File


@dataclass(frozen=True, eq=False)
class Limits:
    """What a trajectory must keep to, and how it begins. Lengths are in the scene's unit, and times in seconds.

    Attributes:
        max_speed, max_accel, max_jerk: Limits on the length of each vector. Gravity is not counted.
        max_climb: The greatest vertical speed, up or down.
        max_yaw_rate: The greatest rate of turn, in radians a second.
        start_velocity, start_accel: For replanning on the move. By default it begins at rest.
        first_yaw: The heading with which a drone or a disc begins. By default the way that it sets off.
        hold_yaw: A heading to keep all the way. By default it turns to face its way.
        max_pieces: Give up some speed, if that brings the polynomials down to this many. A Crazyflie holds 31.
        dt: The step of the trajectory's `states`, and of its files.
    """

    max_speed: float
    max_accel: float
    max_jerk: float | None = None
    max_climb: float | None = None
    max_yaw_rate: float | None = None
    start_velocity: ArrayLike | None = None
    start_accel: ArrayLike | None = None
    first_yaw: float | None = None
    hold_yaw: float | None = None
    max_pieces: int | None = None
    dt: float = 0.02

    @staticmethod
    def from_nav2(path: File, **changes: Any) -> Limits:
        """Those of the velocity smoother in Nav2's parameter file, with `changes`. The lower of each pair counts."""
        fields = _native.nav2_limits(path)
        if fields is None:
            raise ValueError(f"{path}: it has no velocity_smoother with a max_velocity and a max_accel")
        return replace(Limits(**fields), **changes)

    def _keywords(self) -> dict[str, Any]:
        vectors = {name: vars(self)[name] for name in ("start_velocity", "start_accel")}
        return vars(self) | {name: _arrays.position(own, name) for name, own in vectors.items() if own is not None}
