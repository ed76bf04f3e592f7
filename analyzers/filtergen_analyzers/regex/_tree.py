"""A pattern reduced to what matters for counting paths.

The order in which the engine tries alternatives is dropped, so lazy and greedy repeats are alike.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TypeAlias

from ._alphabet import ANYTHING


@dataclass(frozen=True)
class Character:
    mask: int


@dataclass(frozen=True)
class Gate:
    """A test that consumes nothing, and can pass only between the two masks of one of its cases."""

    cases: tuple[tuple[int, int], ...] = ((ANYTHING, ANYTHING),)
    steps: int = 1
    infallible: bool = False
    """The gate rules out paths but never makes the match fail."""


@dataclass(frozen=True)
class Series:
    parts: tuple[Node, ...]


@dataclass(frozen=True)
class Choice:
    options: tuple[Node, ...]


@dataclass(frozen=True)
class Repeat:
    body: Node
    least: int
    most: int | None


@dataclass(frozen=True)
class Lookahead:
    body: Node


Node: TypeAlias = Character | Gate | Series | Choice | Repeat | Lookahead

CLOSED = Gate(cases=())
