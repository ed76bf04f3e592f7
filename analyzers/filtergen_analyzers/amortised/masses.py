"""Bounds on a quantity that is taken many times: on its sum over the whole run, and on each."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from filtergen_analyzers.domain.sizes import NOTHING, UNBOUNDED, Size, size

Measure = Literal["length", "size", "value"]
"""As a filter's `_length` and `_size` count, at their greatest over an object's life; or an int itself."""


@dataclass(frozen=True)
class Mass:
    total: Size
    most: Size

    def __add__(self, other: Mass) -> Mass:
        return Mass(self.total + other.total, self.most + other.most)

    def __mul__(self, factor: float) -> Mass:
        return Mass(self.total * size(factor), self.most * size(factor))

    def __and__(self, other: Mass) -> Mass:
        """Both hold. A constant bound on each is kept above all, since it can be multiplied."""
        most = min(self.most, other.most, key=lambda each: (each.per_input, each.fixed))
        return Mass(least(self.total, other.total), most)


ANY = Mass(UNBOUNDED, UNBOUNDED)
NONE = Mass(NOTHING, NOTHING)


def least(*bounds: Size) -> Size:
    return min(bounds, key=lambda each: each.per_input + each.fixed / 16)


def each_at_most(most: Size, runs: Size) -> Mass:
    return Mass(most * runs, most)


def one_of(masses: Iterable[Mass]) -> Mass:
    """Each time it is one of these."""
    found = NONE
    for each in masses:
        found = Mass(found.total + each.total, found.most | each.most)
    return found
