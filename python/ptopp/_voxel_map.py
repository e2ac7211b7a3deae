"""A map that a robot builds as it moves."""

from __future__ import annotations

from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _native
from ._arrays import Floats
from ._route import Router
from ._scene import Scene, _wrap

State: TypeAlias = Literal["unseen", "free", "occupied"]

# As the native module numbers them.
STATES = np.array(["outside", "unseen", "free", "occupied"])


class VoxelMap:
    """Voxels that are each "unseen", "free" or "occupied". Its router is worked out again only near what has changed.

    The last word on a voxel holds: there are no probabilities. An edit that is refused changes nothing. Threads may
    share a map. Points are rows of x, y and z, or one such point.

    Args:
        extent: The least x, y and z, then the greatest: the walls, the ground and the ceiling.
        size: The side of a voxel. They are counted from the least corner.
        unseen: Whether routes may cross the voxels that are unseen. At first all are.
        smallest_opening: Every wider opening is found. By default two voxels.
    """

    def __init__(
        self,
        extent: ArrayLike,
        size: float,
        *,
        unseen: Literal["free", "blocked"],
        smallest_opening: float | None = None,
    ) -> None:
        corners, side = _corners(extent), _arrays.number(size, "size")
        opening = None if smallest_opening is None else _arrays.number(smallest_opening, "smallest_opening")
        self._inner = _native.VoxelMap(corners, side, unseen, opening)
        self._description = f"{tuple(corners[0])} to {tuple(corners[1])}, size={side:g}, unseen={unseen!r}"

    def set_points(self, points: ArrayLike, state: State) -> int:
        """Gives this state to the voxel at each point, and returns how many of the points are outside the map."""
        return self._inner.set_points(_rows(points, "points"), state)

    def set_box(self, extent: ArrayLike, state: State) -> bool:
        """Gives this state to each voxel that a box reaches into, and returns whether all of the box is within the map.

        `extent` is its least x, y and z, then the greatest. A flat box takes one layer.
        """
        return self._inner.set_box(_corners(extent), state)

    def insert_scan(self, origin: ArrayLike, hits: ArrayLike, *, max_range: float | None = None) -> int:
        """Frees the voxels along the ray from `origin` to each hit, and occupies those at the hits.

        Within one scan, a hit wins over a ray. A hit beyond `max_range` only frees its ray up to that range, so give
        such a point for a ray that met nothing.

        Returns:
            How many of the hits are outside the map. Their rays still count where they cross it.
        """
        reach = None if max_range is None else _arrays.number(max_range, "max_range")
        return self._inner.insert_scan(_arrays.numbers(origin, "origin", 3), _rows(hits, "hits"), reach)

    def state_at(self, points: ArrayLike) -> Any:
        """The state of the voxel at a point, or "outside": a str for one point, and an array for rows of them."""
        states = STATES[self._inner.states(_rows(points, "points"))]
        return str(states[0]) if _arrays.real(points, "points").shape == (3,) else states

    def router(self) -> Router:
        """The router of the map as it is now. Later edits leave it as it is.

        To replan quickly, do not ask for its scene's `gates` or `cells`, which surveys the whole map.
        """
        return Router(self.scene())

    def scene(self) -> Scene:
        """The solid as it is now, to save, to draw or to pickle. It does not have the voxels' states."""
        return _wrap(self._inner.scene())

    def __repr__(self) -> str:
        return f"VoxelMap({self._description})"


def _corners(extent: ArrayLike) -> list[list[float]]:
    numbers = _arrays.numbers(_arrays.finite(extent, "extent").ravel(), "extent", 6)
    return [numbers[:3], numbers[3:]]


def _rows(points: ArrayLike, name: str) -> Floats:
    array = _arrays.finite(points, name)
    return array.reshape(-1, 3) if array.shape in ((0,), (3,)) else _arrays.triples(array, name)
