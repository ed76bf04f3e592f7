"""Finds a counted table whose records each give the length of a part that lies elsewhere in the file.

Nothing keeps such parts from overlapping. With many records that each claim most of the file, the cost is the
square of its size.
"""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from typing import Literal

from filtergen._examples.meter import Place
from filtergen._examples.probe import Run
from filtergen._examples.shapes import Pump

_HEAD = 256
_MOST_FIELDS = 3
_STRIDES = (8, 12, 16, 6, 10, 20, 24, 32, 40)
_ITEM_SIZES = (1, 2, 4, 8)
"""A length may count items of so many bytes."""
_TYPE_CODES = range(16)

_Attempt = Callable[[bytes], Run | None]


@dataclass(frozen=True)
class _Field:
    start: int
    width: int
    order: Literal["big", "little"]

    def read(self, value: bytes) -> int:
        return int.from_bytes(value[self.start : self.start + self.width], self.order)

    def written(self, value: bytes, number: int) -> bytes:
        packed = min(number, self.most).to_bytes(self.width, self.order)
        return value[: self.start] + packed + value[self.start + self.width :]

    @property
    def most(self) -> int:
        return (1 << 8 * self.width) - 1


@dataclass(frozen=True)
class _Table:
    """The record from `start` to `end` holds the `length`. The `count` stands before it."""

    value: bytes
    count: _Field
    length: _Field
    start: int
    end: int

    def grown(self, copies: int, item_size: int | None = None) -> bytes:
        """With an `item_size`, each record claims as many bytes as all the copies take."""
        value, rows = self.value, self.count.read(self.value)
        copies = min(copies, self.count.most - rows)
        if item_size:
            value = self.length.written(value, copies * (self.end - self.start) // item_size)
        value = self.count.written(value, rows + copies)
        return value[: self.end] + value[self.start : self.end] * copies + value[self.end :]


def overlapping(value: object, run: Run, attempt: _Attempt, missing: Collection[Place]) -> Iterator[Pump]:
    if not isinstance(value, bytes) or (table := next(_tables(value, run, attempt), None)) is None:
        return
    # Another field of the record may say what the part holds, and so which code pays for it.
    retyped = (
        replace(table, value=value[:at] + bytes([code]) + value[at + 1 :])
        for at, code in product(range(table.start, table.end), _TYPE_CODES)
    )
    met: set[frozenset[Place]] = set()
    for each in (table, *retyped):
        places = _growing(each, _ITEM_SIZES[-1], attempt)
        if places not in met and not places.isdisjoint(missing):
            met.add(places)
            fitting = (size for size in _ITEM_SIZES if _growing(each, size, attempt) >= places)
            yield partial(each.grown, item_size=next(fitting, _ITEM_SIZES[-1]))


def _growing(table: _Table, item_size: int, attempt: _Attempt) -> frozenset[Place]:
    """The places at which twice the copies cost well over twice as much."""
    few, more = (attempt(table.grown(copies, item_size)) for copies in (4, 8))
    if few is None or more is None:
        return frozenset()
    return frozenset(at for at, amount in few.spent.items() if more.spent.get(at, 0) > 2.2 * amount)


def _tables(value: bytes, run: Run, attempt: _Attempt) -> Iterator[_Table]:
    """A field is told by what a run saves when it is one less: rounds of a loop, or only a cost."""
    counts: list[_Field] = []
    lengths = 0
    for at, byte in enumerate(value[:_HEAD]):
        fields = list(_numbers(value, at))
        if not fields or (less := attempt(value[:at] + bytes([byte - 1]) + value[at + 1 :])) is None:
            continue
        if less.rounds < run.rounds:
            counts += fields
        elif less.rounds == run.rounds and (saved := _cheaper(less, run)) and lengths < _MOST_FIELDS:
            lengths += 1
            for count, length in product(counts[::-1][:_MOST_FIELDS], fields):
                for table in _layouts(value, count, length):
                    if _multiplies(table, saved, run, attempt):
                        yield table


def _numbers(value: bytes, low: int) -> Iterator[_Field]:
    """In each byte order, the widest field with this low byte whose number the file could hold."""
    for choices in (
        (_Field(low, width, "little") for width in (4, 2)),
        (_Field(low + 1 - width, width, "big") for width in (4, 2)),
    ):
        fit = (each for each in choices if each.start >= 0 and 0 < each.read(value) <= len(value))
        if value[low] and (field := next(fit, None)):
            yield field


def _cheaper(less: Run, run: Run) -> Place | None:
    return next((at for at, amount in less.spent.items() if amount < run.spent.get(at, 0)), None)


def _layouts(value: bytes, count: _Field, length: _Field) -> Iterator[_Table]:
    for stride in _STRIDES if count.order == length.order else ():
        for start in range(length.start, length.start + length.width - stride - 1, -2):
            if start >= count.start + count.width:
                yield _Table(value, count, length, start, start + stride)


def _multiplies(table: _Table, place: Place, run: Run, attempt: _Attempt) -> bool:
    """Whether each copy of the record adds the same to the cost at that place, and its length adds more."""
    costs = [run.spent[place]]
    for copies in (2, 4):
        found = attempt(table.grown(copies))
        costs.append(found.spent.get(place, 0) if found else 0)
        if costs[-1] <= costs[-2]:
            return False
    return costs[2] - costs[1] == costs[1] - costs[0] and place in _growing(table, _ITEM_SIZES[-1], attempt)
