"""Pictures on matplotlib axes, flat or 3D, in the colours of the SVG pictures."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from . import _draw_3d

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ._arrays import Floats
    from ._scene import Scene

PATH, REFINED, OPTION, GATE, MID_AIR_GATE = "#0072b2", "#009e73", "#56b4e9", "#e69f00", "#cc79a7"
# Shades of grey, from 0 for black.
LOWEST_ROOF, TALLEST_ROOF = 0.85, 0.45
# What can be flown under lets a path show through.
UNDERSIDE_OPACITY = 0.3
# In a ground robot's plan of a mesh, a wall is only a line.
OUTLINE_POINTS = 0.6


def new_axes(scene: Scene) -> Axes:
    try:
        from matplotlib import pyplot
    except ImportError as cause:
        raise ImportError("drawing needs matplotlib: pip install matplotlib") from cause
    return pyplot.subplots(subplot_kw={"projection": "3d" if scene.is_volume or _has_floors(scene) else None})[1]


def _has_floors(scene: Scene) -> bool:
    """False for the plan of one floor, which is drawn at z = 0."""
    return scene.drives and scene.altitude is not None


def lifted(points: Floats, heights: Floats | None, scene: Scene) -> Floats:
    return np.column_stack([points, heights]) if heights is not None and _has_floors(scene) else points


def _axis_count(ax: Axes) -> int:
    return 3 if ax.name == "3d" else 2


def _columns(points: Floats, ax: Axes) -> Floats:
    """A row for each of the axes, with z at 0 where a planar scene has none."""
    return np.column_stack([points, np.zeros(len(points))]).T[: _axis_count(ax)]


def obstacles(scene: Scene, ax: Axes) -> None:
    if _axis_count(ax) == 3:
        return _draw_3d.obstacles(scene, ax)
    from matplotlib.collections import PathCollection, PolyCollection
    from matplotlib.path import Path

    def closed(ring: Floats, is_outer: bool) -> Path:
        # matplotlib cuts out a hole only if it winds against its outline.
        x, y = (ring - ring[0]).T
        is_counter_clockwise = (x * np.roll(y, -1) - np.roll(x, -1) * y).sum() > 0
        ring = ring if is_counter_clockwise == is_outer else ring[::-1]
        return Path(np.vstack([ring, ring[:1]]), closed=True)

    ceiling = scene.altitude[1] if scene.altitude else 0.0
    paths, shades = [], []
    for obstacle in sorted(scene.obstacles, key=lambda obstacle: obstacle.height):
        if obstacle.triangles is not None:
            # With edges, since a wall of no thickness is a line from above.
            glass: dict[str, Any] = _draw_3d.GLASS | {"edgecolors": "0.45", "linewidths": 0.5}
            ax.add_collection(PolyCollection(list(obstacle.triangles[..., :2]), **glass), autolim=False)
            continue
        holes = (closed(hole, False) for hole in obstacle.holes)
        paths.append(Path.make_compound_path(closed(obstacle.footprint, True), *holes))
        share = obstacle.height / ceiling if obstacle.height < ceiling else 1.0
        shade = LOWEST_ROOF + share * (TALLEST_ROOF - LOWEST_ROOF)
        shades.append((shade, shade, shade, 1.0 if obstacle.base <= scene.ground else UNDERSIDE_OPACITY))
    ax.add_collection(
        PathCollection(paths, facecolors=shades, edgecolors=shades, linewidths=OUTLINE_POINTS, transform=ax.transData),
        autolim=False,
    )
    left, bottom, right, top = scene.bounds
    ax.update_datalim([(left, bottom), (right, top)])
    ax.margins(0.01)
    ax.set_aspect("equal")


def gates(scene: Scene, ax: Axes) -> None:
    found = scene.gates
    if found.heights is not None and _has_floors(scene):
        on_floors = np.dstack([np.stack([found.a, found.b], axis=1), found.heights])
        return lines(on_floors, ax, colors=GATE, linewidths=0.6)
    if scene.is_volume:
        return lines(_draw_3d.rings(found), ax, colors=GATE, linewidths=1.2)
    segments = np.stack([np.c_[found.a, found.bottom], np.c_[found.b, found.bottom]], axis=1)
    lines(segments[found.bottom == 0], ax, colors=GATE, linewidths=0.6)
    lines(segments[found.bottom > 0], ax, colors=MID_AIR_GATE, linewidths=0.6, linestyles="--")


def lines(corners: Floats, ax: Axes, **style: Any) -> None:
    """`corners` has the shape (lines, corners of each, 2 or 3)."""
    from matplotlib.collections import LineCollection
    from mpl_toolkits.mplot3d.art3d import Line3DCollection

    kind = Line3DCollection if _axis_count(ax) == 3 else LineCollection
    rows = _columns(corners.reshape(-1, corners.shape[2]), ax).T.reshape(*corners.shape[:2], _axis_count(ax))
    if len(rows) or kind is LineCollection:
        ax.add_collection(kind(list(rows), **style), autolim=False)


def line(path: Floats, ax: Axes, usual: dict[str, Any], style: dict[str, Any]) -> None:
    from matplotlib.cbook import normalize_kwargs
    from matplotlib.lines import Line2D

    ax.plot(*_columns(path, ax), **(usual | normalize_kwargs(style, Line2D)))


def ends(start: Floats | None, goal: Floats | None, ax: Axes) -> None:
    for end, fill in ((start, "white"), (goal, "black")):
        if end is not None:
            ax.plot(*_columns(end[None], ax), "o", markersize=5, markerfacecolor=fill, markeredgecolor="k", zorder=3)
