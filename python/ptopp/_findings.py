"""What a user should be told about a result, in a form that a program can act on."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple


class Finding(NamedTuple):
    """One of a result's notes, with its code.

    Attributes:
        code: What kind of thing it is, such as "end-moved" or "robot-too-large". Match on this.
        message: The same for people, with the figures. Its wording may change.
    """

    code: str
    message: str


def named(pairs: Iterable[tuple[str, str]]) -> list[Finding]:
    return [Finding(*pair) for pair in pairs]
