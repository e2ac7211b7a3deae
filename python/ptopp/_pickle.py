"""Pickling. What the engine prepared is left behind, and prepared again where it is needed."""

from __future__ import annotations

import copyreg
from functools import lru_cache
from pathlib import Path

from . import _native
from ._route import Router


# A pool sends the scene again with each task and each result. This has it read and prepared once in each process.
@lru_cache(maxsize=4)
def _scene(snapshot: str, notes: tuple[str, ...] = (), sources: tuple[Path, ...] = ()) -> _native.Scene:
    return _native.Scene.restored(snapshot, notes, sources)


def _route(scene: str, state: str) -> _native.Route:
    return _native.Route.restored(_scene(scene), state)


def _plan(scene: str, state: str) -> _native.Plan:
    return _native.Plan.restored(_scene(scene), state)


def _body(state: str) -> _native.Body:
    return _native.Body.restored(state)


def register() -> None:
    copyreg.pickle(_native.Scene, lambda scene: (_scene, (scene.snapshot(), tuple(scene.notes), tuple(scene.sources))))
    copyreg.pickle(_native.Route, lambda route: (_route, route.snapshot()))
    copyreg.pickle(_native.Plan, lambda plan: (_plan, plan.snapshot()))
    copyreg.pickle(_native.Body, lambda body: (_body, (body.snapshot(),)))
    copyreg.pickle(Router, lambda router: (Router, (router.scene,)))
