"""Gates and cells, and the rules that find them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, TypedDict

from ._arrays import Floats, Integers


class GateRules(TypedDict, total=False):
    """What counts as a gate among prisms, to study the paper. Each is the flag of `ptopp gates` with the same name."""

    paper: bool
    rule: Literal["disc", "region", "segment", "visibility"] | None
    detector: Literal["exact", "delaunay", "brute-force"] | None
    hops: int
    ground_only: bool


@dataclass(frozen=True, eq=False)
class Gates:
    """Places where free space narrows, with a row in each array for each gate.

    Attributes:
        a, b: The two ends, as x and y. In a volume, use `centre` and `normal`.
        width: The distance between them; in a volume, the diameter of the largest ball at the centre.
        bottom, top: The heights between which it is a gate. Among prisms, a bottom above 0 makes it a mid-air gate.
        between: The indices of the obstacles at `a` and `b`; -1 is a wall, a drop or the ground.
        centre, normal: Its middle, and the unit vector through it: x and y, and in a volume z.
        index: Its place among all the scene's gates, under the same rules.
        heights: For a ground robot, the z of the floor at `a` and at `b`.
    """

    a: Floats
    b: Floats
    width: Floats
    bottom: Floats
    top: Floats
    between: Integers
    centre: Floats
    normal: Floats
    index: Integers
    heights: Floats | None = None

    def __len__(self) -> int:
        return len(self.width)


@dataclass(frozen=True)
class Cell:
    """A piece of free space, with the indices of the gates round it and of any mid-air gates above it."""

    area: float
    gates: list[int]
    virtual_sides: list[int]
