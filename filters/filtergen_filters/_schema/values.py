"""Sets of JSON values, closed under union and complement, that look no deeper than a container's length.

Values are as `json.loads` gives them: 1, 1.0 and true are three, and 1e999 is an infinity. Doubles are
numbered in order, so that a range of them is a range of integers with no open end to get wrong.
"""

from __future__ import annotations

import math
import operator
import struct
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

Connective = Callable[[bool, bool], bool]


@dataclass(frozen=True)
class Spans:
    """A set of integers. Membership starts as `inside`, and flips at each of the `cuts`."""

    inside: bool = False
    cuts: tuple[int, ...] = ()

    def __contains__(self, number: int) -> bool:
        return self.inside != bisect_right(self.cuts, number) % 2

    def __bool__(self) -> bool:
        return self.inside or bool(self.cuts)

    def __iter__(self) -> Iterator[tuple[int | None, int | None]]:
        """The least and the greatest of each run, or None where it has no end."""
        ends: list[int | None] = [*[None] * self.inside, *self.cuts, None]
        for low, beyond in zip(ends[::2], ends[1::2], strict=False):
            yield low, None if beyond is None else beyond - 1

    def combined(self, other: Spans, connective: Connective) -> Spans:
        now = inside = connective(self.inside, other.inside)
        cuts = []
        for cut in sorted({*self.cuts, *other.cuts}):
            if connective(cut in self, cut in other) != now:
                cuts.append(cut)
                now = not now
        return Spans(inside, tuple(cuts))

    def clamped(self, least: int, most: int | None = None) -> Spans:
        """The same set within a range, with no cut outside it."""
        cuts = (each for each in self.cuts if each > least and (most is None or each <= most))
        return Spans(least in self, tuple(cuts))


ALL = Spans(True)


def span(low: int | None, high: int | None) -> Spans:
    if low is not None and high is not None and low > high:
        return Spans()
    return Spans(low is None, (*([] if low is None else [low]), *([] if high is None else [high + 1])))


def rank(number: float) -> int:
    bits: int = struct.unpack("<q", struct.pack("<d", abs(number)))[0]
    return -bits if number < 0 else bits


def double(position: int) -> float:
    return math.copysign(struct.unpack("<d", struct.pack("<q", abs(position)))[0], position)


INFINITY = rank(math.inf)
TOO_LARGE = 2**1024 - 2**970
"""The least integer that does not convert to a float."""


def rank_from(number: float) -> int:
    """Of the least double that is at least `number`, which may be any integer."""
    nearest = float(number) if abs(number) < TOO_LARGE else math.inf if number > 0 else -math.inf
    return rank(nearest) + (nearest < number)


@dataclass(frozen=True)
class Values:
    """`texts`, `lists` and `dicts` hold lengths. For the `odd` strings, their length says the opposite."""

    words: frozenset[str] = frozenset()
    ints: Spans = Spans()
    floats: Spans = Spans()
    texts: Spans = Spans()
    odd: frozenset[str] = frozenset()
    lists: Spans = Spans()
    dicts: Spans = Spans()

    def __bool__(self) -> bool:
        return any((self.words, self.ints, self.floats, self.texts, self.odd, self.lists, self.dicts))

    def __or__(self, other: Values) -> Values:
        return self._combined(other, operator.or_)

    def __and__(self, other: Values) -> Values:
        return self._combined(other, operator.and_)

    def __sub__(self, other: Values) -> Values:
        return self._combined(other, operator.gt)

    def __invert__(self) -> Values:
        return ANYTHING - self

    def __le__(self, other: Values) -> bool:
        return not self - other

    def has_text(self, text: str) -> bool:
        return (len(text) in self.texts) != (text in self.odd)

    def _combined(self, other: Values, connective: Connective) -> Values:
        texts = self.texts.combined(other.texts, connective)
        words = self.words | other.words
        return Values(
            frozenset(each for each in words if connective(each in self.words, each in other.words)),
            self.ints.combined(other.ints, connective),
            self.floats.combined(other.floats, connective),
            texts,
            frozenset(
                each
                for each in self.odd | other.odd
                if connective(self.has_text(each), other.has_text(each)) != (len(each) in texts)
            ),
            self.lists.combined(other.lists, connective),
            self.dicts.combined(other.dicts, connective),
        )


NOTHING = Values()
ABSENT, NULL, TRUE, FALSE = (Values(frozenset([each])) for each in ("absent", "null", "true", "false"))
OF_TYPE: dict[type, Values] = {
    type(None): NULL,
    bool: TRUE | FALSE,
    int: Values(ints=ALL),
    float: Values(floats=ALL),
    str: Values(texts=ALL),
    list: Values(lists=ALL),
    dict: Values(dicts=ALL),
}


def union(sets: Iterable[Values]) -> Values:
    found = NOTHING
    for each in sets:
        found |= each
    return found


def of_types(*types: type) -> Values:
    return union(OF_TYPE[each] for each in types)


PRESENT = of_types(*OF_TYPE)
ANYTHING = PRESENT | ABSENT
NUMBERS = of_types(bool, int, float)
SIZED = of_types(str, list, dict)


def sized(lengths: Spans) -> Values:
    lengths = lengths.clamped(0)
    return Values(texts=lengths, lists=lengths, dicts=lengths)


def at_least(number: float) -> Values:
    """`number` is finite."""
    words = frozenset(word for word, value in (("false", 0), ("true", 1)) if value >= number)
    floats = span(rank_from(number), None).clamped(-INFINITY, INFINITY)
    return Values(words, span(math.ceil(number), None), floats)


def at_most(number: float) -> Values:
    words = frozenset(word for word, value in (("false", 0), ("true", 1)) if value <= number)
    floats = span(None, -rank_from(-number)).clamped(-INFINITY, INFINITY)
    return Values(words, span(None, math.floor(number)), floats)


def is_scalar(value: object) -> bool:
    return type(value) in (type(None), bool, int, str) or (type(value) is float and math.isfinite(value))


def equal_to(value: object) -> Values | None:
    """What `==` holds for, if that is such a set."""
    if type(value) in (list, dict) and not value:
        return sized(span(0, 0)) & OF_TYPE[type(value)]
    if not is_scalar(value):
        return None
    if isinstance(value, str):
        return Values(odd=frozenset([value])) if value else replace(NOTHING, texts=span(None, 0))
    return at_least(value) & at_most(value) if isinstance(value, int | float) else NULL


TRUTHY = (NUMBERS - (at_least(0) & at_most(0))) | sized(span(1, None))
