"""What the search needs from a kind of input: ways to edit one. No edit changes its argument."""

from collections.abc import Callable, Container, Iterator, Sequence
from random import Random
from typing import Any, Protocol

Pump = Callable[[int], Any]
"""Gives an input in which some part is there so many times."""


def repeating(value: Any, start: int, end: int) -> Pump:
    return lambda repeats: value[:start] + value[start:end] * repeats + value[end:]


class Shape(Protocol):
    def stored(self, value: Any) -> bytes:
        """The value as a file of the corpus would hold it. Raises ValueError if none can."""

    def swapped(self, value: Any, found: Any, wanted: Any) -> Iterator[Any]:
        """Edits after which an operand that was `found` may be `wanted`."""

    def spoiled(self, value: Any, found: Any) -> Iterator[Any]:
        """Edits that put extreme values where an operand may have come from."""

    def swept(self, value: Any) -> Iterator[Any]:
        """Edits that put extreme values in each place in turn."""

    def shaken(self, value: Any, other: Any, constants: Sequence[Any], chance: Random) -> Any:
        """One edit at random, which may borrow from another input or from the target's constants."""

    def pumps(self, value: Any) -> Iterator[Pump]:
        """Ways to make the value longer that are likely to keep it well formed."""

    def tangles(self, value: Any, keywords: Container[object]) -> Iterator[Pump]:
        """Ways to repeat a part so that each copy lies in, or refers to, those before it."""

    def shrink(self, value: Any, keeps: Callable[[Any], bool]) -> None:
        """Offers ever smaller values, going on from each one that is kept."""


class Strings(Shape, Protocol):
    def extremes(self, old: str) -> Iterator[str]:
        """What to try in the place of a string."""
