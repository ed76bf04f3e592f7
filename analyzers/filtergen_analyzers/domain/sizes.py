"""Upper bounds on lengths, as linear functions of the input's size."""

from __future__ import annotations

import math
from dataclasses import dataclass

ITEM = 8
"""What each object adds to the size of the value that holds it, besides its own length."""


@dataclass(frozen=True)
class Size:
    fixed: float = 0
    per_input: float = 0

    @property
    def bounded(self) -> bool:
        return self.fixed < math.inf

    def within(self, fixed: float, per_input: float = 0) -> bool:
        return self.fixed <= fixed and self.per_input <= per_input

    def __add__(self, other: Size) -> Size:
        return size(self.fixed + other.fixed, self.per_input + other.per_input)

    def __mul__(self, other: Size) -> Size:
        if NOTHING in (self, other):
            return NOTHING
        if not (self.bounded and other.bounded) or (self.per_input and other.per_input):
            return UNBOUNDED
        return size(self.fixed * other.fixed, self.fixed * other.per_input + self.per_input * other.fixed)

    def __or__(self, other: Size) -> Size:
        return size(max(self.fixed, other.fixed), max(self.per_input, other.per_input))


NOTHING = Size()
UNBOUNDED = Size(math.inf, math.inf)
INPUT = Size(0, 1)


def size(fixed: float, per_input: float = 0) -> Size:
    return UNBOUNDED if fixed > 1 << 40 or per_input > 1 << 20 else Size(fixed, per_input)
