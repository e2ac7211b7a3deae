"""From whatever a caller has to arrays of the right shape, or a ValueError that says what is wrong."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]

MOST_VOXELS = 1_000_000_000


def real(values: object, name: str) -> NDArray[Any]:
    """Booleans, integers or floats, in their own dtype."""
    try:
        array = np.asarray(values)
        if array.dtype == object:
            array = np.array(np.frompyfunc(_coordinates, 1, 1)(array[None]).tolist()[0], dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as cause:
        raise ValueError(f"{name} must be an array of numbers: {cause}") from None
    if array.dtype.kind not in "biuf":
        raise ValueError(f"{name} must be real numbers, not {'text' if array.dtype.kind in 'SU' else array.dtype.name}")
    return array


def _coordinates(value: object) -> object:
    """Those of a point such as shapely's; anything else as it is."""
    geometry = getattr(value, "__geo_interface__", {})
    return geometry["coordinates"] if geometry.get("type") == "Point" else value


def finite(values: object, name: str) -> Floats:
    array = real(values, name).astype(np.float64)
    if not np.isfinite(array).all():
        raise ValueError(f"{name} must be finite, and has {array[~np.isfinite(array)][0]}")
    return array


def numbers(values: object, name: str, *counts: int) -> list[float]:
    """A flat list of one of these lengths."""
    array = finite(values, name)
    if array.ndim != 1 or len(array) not in counts:
        raise ValueError(f"{name} must be {' or '.join(map(str, counts))} numbers, and has the shape {array.shape}")
    listed: list[float] = array.tolist()
    return listed


def number(value: object, name: str) -> float:
    array = finite(value, name)
    if array.ndim != 0:
        raise ValueError(f"{name} must be one number, and has the shape {array.shape}")
    return float(array)


def position(values: object, name: str, height: float = 0.0) -> list[float]:
    """x, y and z, which is `height` if it was left out."""
    return [*numbers(values, name, 2, 3), height][:3]


def positions(values: object, name: str, height: float = 0.0, *, must_be_finite: bool = True) -> Floats:
    """Rows of x, y and z, from one point or many. z is `height` if it was left out."""
    # NaN may be the mark for a height that was left out, so one that was given becomes infinity.
    array = finite(values, name) if must_be_finite else np.where(np.isnan(given := real(values, name)), np.inf, given)
    if array.shape == (0,):
        return np.zeros((0, 3))
    if array.ndim not in (1, 2) or array.shape[-1] not in (2, 3):
        raise ValueError(f"{name} must have a row of 2 or 3 numbers for each point, and has the shape {array.shape}")
    rows = np.full((len(np.atleast_2d(array)), 3), height)
    rows[:, : array.shape[-1]] = array
    return rows


def occupancy(cells: ArrayLike) -> tuple[NDArray[np.int8], list[str]]:
    """The cells in percent with -1 for unknown, and notes on what was assumed."""
    # Before any copy: a view or a mapped file can stand for more cells than memory holds.
    if len(shape := getattr(cells, "shape", ())) == 2 and all(shape):
        _native.Scene.validate_grid_size(*shape)
    grid, notes = real(cells, "cells"), []
    if grid.ndim != 2 or grid.size == 0:
        raise ValueError(f"cells must have rows and columns, and has the shape {grid.shape}")
    unknown = np.ma.getmaskarray(cells) | (grid == -1) if np.ma.isMaskedArray(cells) else grid == -1
    known = np.where(unknown, 0, grid)
    if (wrong := ~((known >= 0) & (known <= 100))).any():
        row, column = np.argwhere(wrong)[0]
        raise ValueError(
            f"cells[{row}, {column}] is {grid[row, column]}; a cell is True for blocked, or from 0 to 100, or -1 for "
            "unknown. For an image, pass something like image < 250"
        )
    if known.max() <= 1:
        # Read as percentages, walls of 1 would be open floor.
        if grid.dtype != bool and known.any():
            notes.append("no cell is above 1, so 1 is read as certainly blocked")
        known = known * 100
    percent = (np.rint(known) if known.dtype.kind == "f" else known).astype(np.int8)
    percent[unknown] = -1
    return percent, notes


def prisms(
    shapes: Iterable[Any], heights: ArrayLike | None, bases: ArrayLike | None = None
) -> list[tuple[list[Floats], float | None, float | None]]:
    """The rings of each polygon with its base, which is None on the ground, and its height, None if unlimited."""
    listed = [shapes] if not isinstance(shapes, Iterable) or isinstance(shapes, dict) else list(shapes)
    tops = real(np.inf if heights is None else heights, "heights").astype(np.float64)
    lows = finite(0.0 if bases is None else bases, "bases")
    for name, values in (("heights", tops), ("bases", lows)):
        if values.shape not in ((), (len(listed),)):
            raise ValueError(f"{name} has the shape {values.shape}, for {len(listed)} polygons")
    if not (tops > 0).all():
        raise ValueError(f"heights must be above 0, or inf for unlimited, and has {tops[~(tops > 0)][0]}")
    spans = np.c_[np.broadcast_to(lows, len(listed)), np.broadcast_to(tops, len(listed))]
    return [
        (rings, float(low) or None, None if top == np.inf else float(top))
        for index, (shape, (low, top)) in enumerate(zip(listed, spans, strict=True))
        for rings in polygons(shape, f"polygon {index}")
    ]


def polygons(shape: Any, name: str) -> Iterator[list[Floats]]:
    """The rings of each polygon in an array of corners, or in a geometry such as shapely's."""
    geometry = getattr(shape, "__geo_interface__", shape)
    if not isinstance(geometry, dict):
        yield [_ring(shape, name)]
    elif geometry.get("type") in ("Polygon", "MultiPolygon"):
        coordinates = geometry.get("coordinates", ())
        for rings in [coordinates] if geometry["type"] == "Polygon" else coordinates:
            if len(rings):
                yield [_ring(ring, name) for ring in rings]
    elif geometry.get("type") == "GeometryCollection":
        for part in geometry.get("geometries", ()):
            yield from polygons(part, name)
    else:
        raise ValueError(f"{name} is a {geometry.get('type')}, not a polygon; buffer it to give it an area")


def _ring(corners: object, name: str) -> Floats:
    ring = positions(corners, name)[:, :2]
    without_repeats: Floats = ring[(ring != np.roll(ring, -1, axis=0)).any(axis=1)]
    if len(without_repeats) < 3:
        raise ValueError(f"{name} needs at least 3 different corners; pass a list of polygons")
    return without_repeats


def triples(array: NDArray[Any], name: str) -> NDArray[Any]:
    if array.ndim != 2 or array.shape[1] != 3:
        raise ValueError(f"{name} must have rows of 3 numbers, and has the shape {array.shape}")
    return array


def solid_voxels(cells: ArrayLike) -> NDArray[np.bool_]:
    """What is masked or not a number is unknown, and so solid."""
    shape = np.shape(cells)
    # Before any copy: a view or a mapped file can stand for more voxels than memory holds.
    if len(shape) != 3 or not 0 < math.prod(shape) <= MOST_VOXELS:
        raise ValueError(f"cells must have three axes and from 1 to {MOST_VOXELS} voxels, and has the shape {shape}")
    grid = real(cells, "cells")
    is_solid = grid != 0
    if grid.dtype.kind == "f" and (is_solid & (np.abs(grid) < 1)).any():
        raise ValueError("cells has fractions; say which are solid, as in probabilities > 0.5 or distances <= 0")
    is_unknown_or_solid: NDArray[np.bool_] = is_solid | np.ma.getmask(cells)
    return is_unknown_or_solid
