"""Routes that a robot or a drone fits through, and passage-traversing optimal path planning.

    router = ptopp.Router(ptopp.open("office.yaml"))
    route = router.route((2, 3), (20, 8), radius=0.2)
    route.path, route.length, route.clearance

z is up, and lengths are in any one unit. Bad input raises ValueError or OSError. That there is no path is a status.
"""

from . import _native
from ._plan import History, Optimum, Plan, PlanSettings, plan
from ._route import Mission, Route, RouteOption, Router, Routes, RouteSettings
from ._scene import Cell, Gates, GridOptions, ImportOptions, Obstacle, Scene
from ._scene import open as open

__version__: str = _native.VERSION

# Without `open`, which would hide the built-in one from whoever imports *.
__all__ = [
    "Cell",
    "Gates",
    "GridOptions",
    "History",
    "ImportOptions",
    "Mission",
    "Obstacle",
    "Optimum",
    "Plan",
    "PlanSettings",
    "Route",
    "RouteOption",
    "RouteSettings",
    "Router",
    "Routes",
    "Scene",
    "plan",
]
