"""Routes that a robot or a drone fits through, and passage-traversing optimal path planning.

    router = ptopp.Router(ptopp.open("office.yaml"))
    route = router.route((2, 3), (20, 8), radius=0.2)
    route.path, route.length, route.clearance

z is up, and lengths are in any one unit. Bad input raises ValueError or OSError. That there is no path is a status.
"""

from . import _native, _pickle
from ._bodies import Body
from ._compare import Trial, compare
from ._findings import Finding
from ._gates import Cell, GateRules, Gates
from ._limits import Limits
from ._native import Move
from ._objective import Objective
from ._options import GridOptions, ImportOptions, WorldOptions
from ._plan import Gap, Graph, History, Optimum, Plan, PlanSettings, plan
from ._route import Mission, Needs, Route, RouteOption, Router, Routes, RouteSettings, Segment
from ._scene import Obstacle, Scene
from ._scene import open as open
from ._score import Score, score
from ._trajectory import Region, States, Trajectory
from ._vehicle import Approach, Door, Driving, Handling, Survey, Vehicle
from ._voxel_map import VoxelMap

_pickle.register()

__version__: str = _native.VERSION

# Without `open`, which would hide the built-in one from whoever imports *.
__all__ = [
    "Approach",
    "Body",
    "Cell",
    "Door",
    "Driving",
    "Finding",
    "Gap",
    "GateRules",
    "Gates",
    "Graph",
    "GridOptions",
    "Handling",
    "History",
    "ImportOptions",
    "Limits",
    "Mission",
    "Move",
    "Needs",
    "Objective",
    "Obstacle",
    "Optimum",
    "Plan",
    "PlanSettings",
    "Region",
    "Route",
    "RouteOption",
    "RouteSettings",
    "Router",
    "Routes",
    "Scene",
    "Score",
    "Segment",
    "States",
    "Survey",
    "Trajectory",
    "Trial",
    "Vehicle",
    "VoxelMap",
    "WorldOptions",
    "compare",
    "plan",
    "score",
]
