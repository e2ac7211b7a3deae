"""Bodies, gates and paths on matplotlib's 3D axes."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from ._arrays import Floats
    from ._gates import Gates
    from ._scene import Obstacle, Scene

# matplotlib has no depth buffer, so the solid is a faint glass through which all else shows.
GLASS = {"facecolors": "0.45", "edgecolors": "none", "alpha": 0.12}
RING_CORNERS = 33


def obstacles(scene: Scene, ax: Any) -> None:
    from mpl_toolkits.mplot3d.art3d import Line3DCollection, Poly3DCollection

    left, bottom, right, top = scene.bounds
    ceiling = scene.altitude[1] if scene.altitude else 0.02 * (right - left)
    faces = [obstacle.triangles for obstacle in scene.obstacles if obstacle.triangles is not None]
    walls = [_walls(obstacle, scene.ground, ceiling) for obstacle in scene.obstacles if obstacle.triangles is None]
    for polygons in filter(None, (faces, walls)):
        ax.add_collection(Poly3DCollection(np.concatenate(polygons), **GLASS), autolim=False)
    if walls:
        roofs = list(np.concatenate(walls)[:, 2:])
        ax.add_collection(Line3DCollection(roofs, colors="0.45", linewidths=0.4), autolim=False)
    ax.set(xlim=(left, right), ylim=(bottom, top), zlim=(scene.ground, ceiling))
    ax.set_box_aspect((right - left, top - bottom, ceiling - scene.ground))
    ax.locator_params(axis="z", nbins=3)
    ax.computed_zorder = False


def _walls(prism: Obstacle, ground: float, ceiling: float) -> Floats:
    """A rectangle for each side, whose last two corners are at the top."""
    rings = [prism.footprint, *prism.holes]
    here, there = np.concatenate(rings), np.concatenate([np.roll(ring, -1, axis=0) for ring in rings])
    low, high = min(max(prism.base, ground), ceiling), min(prism.height, ceiling)
    corners = ((here, low), (there, low), (there, high), (here, high))
    return np.stack([np.c_[ends, np.full(len(ends), z)] for ends, z in corners], axis=1)


def rings(gates: Gates) -> Floats:
    """For each of a volume's gates, a circle of its width."""
    least_axis = np.eye(3)[np.abs(gates.normal).argmin(axis=1)]
    across = np.cross(gates.normal, least_axis)
    across /= np.linalg.norm(across, axis=1, keepdims=True)
    angles = np.linspace(0, 2 * np.pi, RING_CORNERS)[None, :, None]
    spokes = across[:, None] * np.cos(angles) + np.cross(gates.normal, across)[:, None] * np.sin(angles)
    circles: Floats = gates.centre[:, None] + spokes * gates.width[:, None, None] / 2
    return circles
