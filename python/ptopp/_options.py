"""The keywords that say how a map is read."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from typing import Literal, TypeAlias, TypedDict

File: TypeAlias = str | os.PathLike[str]


class ZoneOptions(TypedDict, total=False):
    """The files of zones and masks to keep out of, which any scene takes."""

    keep_out: File | Sequence[File] | None


class GridOptions(ZoneOptions, total=False):
    """How to read an occupancy map. Each is the command line's flag of the same name."""

    unknown_is_free: bool
    simplify: float | None
    drop_specks: int | None
    blocked_from: int | None


class WorldOptions(ZoneOptions, total=False):
    """How to make a scene of 3D geometry. Each is the command line's flag of the same name."""

    altitude_band: Sequence[float] | None
    robot_height: float | None
    step_height: float | None
    max_slope: float | None
    max_gap: float | None
    assume_floor: bool
    ground_height: float | None
    smallest_opening: float | None
    origin_lonlat: Sequence[float] | None


class ImportOptions(GridOptions, WorldOptions, total=False):
    """How to read any map. Each is the command line's flag of the same name."""

    height_property: str | None
    height_unit: Literal["m", "ft", "levels"] | None
    level_height: float | None
    default_height: float | None
    ground_property: str | None
    fly_under: bool
    no_heights: bool
    close_gaps: float | None
    crs: str | int | None
    bounds_lonlat: Sequence[float] | None
    scenario: File | None
    query: int | None
    up: Literal["y", "z"] | None
    scale: float | None
    voxel_size: float | None
    model_path: File | Sequence[File] | None
    leave_out: str | Sequence[str] | None
    skip_missing: bool


def for_native(options: Mapping[str, object]) -> dict[str, object]:
    """With a list wherever one may be given as its only item."""
    lists = ("keep_out", "model_path", "leave_out")
    return {**options, **{name: [options[name]] for name in lists if isinstance(options.get(name), str | os.PathLike)}}
