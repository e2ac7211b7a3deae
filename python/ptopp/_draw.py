"""Top views on matplotlib axes, in the colours of the SVG pictures."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ._arrays import Floats
    from ._scene import Scene

PATH, REFINED, OPTION, GATE, MID_AIR_GATE = "#0072b2", "#009e73", "#56b4e9", "#e69f00", "#cc79a7"
# Shades of grey, from 0 for black.
LOWEST_ROOF, TALLEST_ROOF = 0.85, 0.45


def new_axes() -> Axes:
    try:
        from matplotlib import pyplot
    except ImportError as cause:
        raise ImportError("drawing needs matplotlib: pip install matplotlib") from cause
    return pyplot.subplots()[1]


def obstacles(scene: Scene, ax: Axes) -> None:
    from matplotlib.collections import PathCollection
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
        holes = (closed(hole, False) for hole in obstacle.holes)
        paths.append(Path.make_compound_path(closed(obstacle.footprint, True), *holes))
        share = obstacle.height / ceiling if obstacle.height < ceiling else 1.0
        shades.append(str(LOWEST_ROOF + share * (TALLEST_ROOF - LOWEST_ROOF)))
    ax.add_collection(
        PathCollection(paths, facecolors=shades, edgecolors="none", transform=ax.transData), autolim=False
    )
    left, bottom, right, top = scene.bounds
    ax.update_datalim([(left, bottom), (right, top)])
    ax.margins(0.01)
    ax.set_aspect("equal")


def gates(scene: Scene, ax: Axes) -> None:
    from matplotlib.collections import LineCollection

    segments, is_ground = np.stack([scene.gates.a, scene.gates.b], axis=1), scene.gates.bottom == 0
    ax.add_collection(LineCollection(list(segments[is_ground]), colors=GATE, linewidths=0.6))
    ax.add_collection(LineCollection(list(segments[~is_ground]), colors=MID_AIR_GATE, linewidths=0.6, linestyles="--"))


def line(path: Floats, ax: Axes, usual: dict[str, Any], style: dict[str, Any]) -> None:
    from matplotlib.cbook import normalize_kwargs
    from matplotlib.lines import Line2D

    ax.plot(path[:, 0], path[:, 1], **(usual | normalize_kwargs(style, Line2D)))


def ends(start: Floats | None, goal: Floats | None, ax: Axes) -> None:
    for end, fill in ((start, "white"), (goal, "black")):
        if end is not None:
            ax.plot(end[0], end[1], "o", markersize=5, markerfacecolor=fill, markeredgecolor="black", zorder=3)
