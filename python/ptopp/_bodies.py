"""Obstacles of any shape, anywhere in space."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _native

ORIGIN = UPRIGHT = (0.0, 0.0, 0.0)
# Voxels are counted in 32 bits.
MOST_VOXELS_A_SIDE = 2**31


@dataclass(frozen=True, eq=False, repr=False)
class Body:
    """A shape for `Scene.from_bodies`. A `turn` is roll about x, then pitch about y, then yaw about z, in degrees."""

    _inner: _native.Body

    @staticmethod
    def box(centre: ArrayLike, size: ArrayLike, turn: ArrayLike = UPRIGHT) -> Body:
        """A box with these sides along x, y and z, before it is turned."""
        return _placed(_native.Body.simple("box", _arrays.numbers(size, "size", 3)), centre, turn)

    @staticmethod
    def sphere(centre: ArrayLike, radius: float) -> Body:
        """A ball."""
        return _placed(_native.Body.simple("sphere", [_arrays.number(radius, "radius")]), centre, UPRIGHT)

    @staticmethod
    def cylinder(centre: ArrayLike, radius: float, length: float, turn: ArrayLike = UPRIGHT) -> Body:
        """A cylinder along z, before it is turned."""
        lengths = [_arrays.number(radius, "radius"), _arrays.number(length, "length")]
        return _placed(_native.Body.simple("cylinder", lengths), centre, turn)

    @staticmethod
    def capsule(centre: ArrayLike, radius: float, length: float, turn: ArrayLike = UPRIGHT) -> Body:
        """A cylinder of this length, with half a ball added to each end."""
        lengths = [_arrays.number(radius, "radius"), _arrays.number(length, "length")]
        return _placed(_native.Body.simple("capsule", lengths), centre, turn)

    @staticmethod
    def hull(points: ArrayLike, *, at: ArrayLike = ORIGIN, turn: ArrayLike = UPRIGHT) -> Body:
        """The convex hull of rows of x, y and z, turned about their origin and then moved by `at`."""
        return _placed(_native.Body.hull(_arrays.triples(_arrays.finite(points, "points"), "points")), at, turn)

    @staticmethod
    def mesh(vertices: ArrayLike, triangles: ArrayLike, *, at: ArrayLike = ORIGIN, turn: ArrayLike = UPRIGHT) -> Body:
        """A surface with two sides and no inside. Each row of `triangles` is three indices into `vertices`."""
        corners = _arrays.triples(_arrays.finite(vertices, "vertices"), "vertices")
        indices = _arrays.triples(_arrays.real(triangles, "triangles"), "triangles")
        if (wrong := ~((indices >= 0) & (indices < len(corners)) & (indices == np.floor(indices)))).any():
            raise ValueError(f"triangles has {indices[wrong][0]}; an index is a whole number below {len(corners)}")
        return _placed(_native.Body.mesh(corners, indices.astype(np.uint32)), at, turn)

    @staticmethod
    def voxels(indices: ArrayLike, size: float, *, at: ArrayLike = ORIGIN) -> Body:
        """Solid cubes. The row (i, j, k) is the one whose least corner is `at + size * (i, j, k)`."""
        cells, side = _arrays.triples(_arrays.finite(indices, "indices"), "indices"), _arrays.number(size, "size")
        if not len(cells) or (cells != np.floor(cells)).any():
            raise ValueError("indices must be whole numbers, and have at least one row")
        least = cells.min(axis=0)
        if (span := (cells - least).max()) >= MOST_VOXELS_A_SIDE:
            raise ValueError(f"the voxels span {span:.3g} along an axis; give a larger size, or drop stray points")
        corner = np.array(_arrays.numbers(at, "at", 3)) + side * least
        return _placed(_native.Body.voxels((cells - least).astype(np.uint32), side), corner, UPRIGHT)

    def __repr__(self) -> str:
        return f"Body({self._inner.kind})"


def _placed(shape: _native.Body, centre: ArrayLike, turn: ArrayLike) -> Body:
    return Body(shape.placed(_arrays.numbers(centre, "the position", 3), _arrays.numbers(turn, "turn", 3)))
