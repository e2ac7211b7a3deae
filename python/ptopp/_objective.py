"""Objectives that are written in Python."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Protocol, TypeAlias, runtime_checkable

from ._native import Move

Cost: TypeAlias = float | tuple[float, ...]


@runtime_checkable
class Objective(Protocol):
    """A cost of paths, built up one straight move at a time. It is a number, or a tuple that is compared in order.

    Lower is better. A move cannot make a path better: one that would leaves the cost as it was.
    """

    def start(self) -> Cost:
        """The cost of the path that has not left the start."""

    def extend(self, cost: Any, move: Move, /) -> Cost:
        """The cost after one more move."""


class _Summed:
    def __init__(self, price: Callable[[Move], float]) -> None:
        self.price = price

    def start(self) -> float:
        return 0.0

    def extend(self, cost: float, move: Move) -> float:
        if (price := self.price(move)) < 0:
            raise ValueError(f"the objective gave {price} for a move, and a move cannot cost less than 0")
        return cost + price


def own(objective: object) -> Objective | None:
    """The caller's own objective, if that is what it is. A function gives the price of each move."""
    if isinstance(objective, type):
        raise TypeError(f"objective is the class {objective.__name__}; pass an instance of it")
    if isinstance(objective, Objective):
        return objective
    return _Summed(objective) if callable(objective) else None


def name_of(objective: object) -> str:
    return str(getattr(objective, "__name__", type(objective).__name__))
