"""Describes concrete objects as the specialiser might, and decides whether an object fits a description."""

import collections
import io
import itertools
import re
import struct
from collections.abc import Iterator as AnyIterator
from copy import copy
from dataclasses import replace
from decimal import Decimal
from random import Random
from typing import Any

from analyzers.primitive_checks.samples import NAMES, compiled, kind_of_thing
from filtergen._code.runtime import _length, _size
from filtergen._skeleton import Lit, Table, Term, Var
from filtergen_analyzers.domain import letters
from filtergen_analyzers.domain.atoms import (
    INF,
    Atom,
    Int,
    Known,
    Plain,
    Region,
    Type,
    integer,
    magnitude,
    real,
    shortest,
    union,
)
from filtergen_analyzers.domain.heap import SPELLABLE, Heap, largest, reach
from filtergen_analyzers.domain.sizes import UNBOUNDED, Size, size
from filtergen_analyzers.domain.values import Value, known
from filtergen_analyzers.primitives.iterators import Iterator

INPUT_SIZE = 10
MUTABLE = (list, dict, set, bytearray, collections.deque, io.BytesIO, io.StringIO)
_VIEWS = (type({}.keys()), type({}.values()), type({}.items()))
_COLLECTIONS = (list, tuple, set, frozenset, collections.deque, *_VIEWS)
_LOOKED_AT = 40


def limit(bound: Size) -> float:
    return bound.fixed + bound.per_input * INPUT_SIZE


def held(thing: Any) -> list[Any]:
    if isinstance(thing, dict):
        return [*thing, *thing.values()]
    return list(thing) if isinstance(thing, _COLLECTIONS) else []


def everything(things: list[Any]) -> AnyIterator[Any]:
    seen, stack = {}, list(things)
    while stack:
        if id(thing := stack.pop()) not in seen:
            seen[id(thing)] = thing
            stack += held(thing)
            yield thing


def extent(thing: Any) -> int:
    """What the length of its atom bounds."""
    if isinstance(thing, io.IOBase):
        return 0 if thing.closed else len(thing.getvalue())
    if isinstance(thing, range):
        return max(0, -((thing.start - thing.stop) // thing.step))
    if isinstance(thing, re.Pattern | struct.Struct):
        return 0
    return len(thing.string) if isinstance(thing, re.Match) else _length(thing)


class Scene:
    """A heap, and the objects that its variables and regions stand for."""

    def __init__(self, random: Random, *, exact: bool) -> None:
        self.heap = Heap({})
        self._random, self._exact = random, exact
        self._variables: dict[Var, object] = {}
        self._homes: dict[int, tuple[object, Region]] = {}
        self._keys = itertools.count()

    def evaluate(self, term: Term) -> Any:
        if isinstance(term, Var):
            return self._variables[term]
        if isinstance(term, Lit):
            return term.value.contents if isinstance(term.value, Table) else term.value
        holes = {f"_{at}": self.evaluate(each) for at, each in enumerate(term.args)}
        return eval(compiled(term.spelling), NAMES | holes)

    def _chance(self, share: float) -> bool:
        return not self._exact and self._random.random() < share

    def _variable(self, thing: object) -> Var:
        variable = Var("v", len(self._variables))
        self._variables[variable] = thing
        return variable

    def value(self, thing: Any, others: tuple[object, ...] = ()) -> Value:
        """A value that is `thing`, and for all that the model knows may be one of the `others`."""
        if not others and _is_table(thing) and self._chance(0.3):
            lifted = self.heap.lift(thing, "table")
            assert isinstance(lifted, Value)
            return lifted
        value = Value(self._variable(thing), union(map(self._atom, (thing, *others))))
        if others:
            return value
        if isinstance(value.type[0], Known):
            return known(thing) if self._chance(0.5) else value
        if self._chance(0.5):
            return value
        if type(thing) in (list, tuple) and len(thing) < 5:
            parts = (Value(self._variable(each), (self._atom(each),)) for each in thing)
            return replace(value, parts=tuple(parts))
        if type(thing) is dict and all(type(key) is str for key in thing):
            entries = {key: Value(self._variable(each), (self._atom(each),)) for key, each in thing.items()}
            return replace(value, entries=entries)
        if type(thing) in (str, bytes, list):
            return replace(value, length=self._variable(len(thing)))
        if type(thing) is int and abs(thing) < 1 << 20:
            # Every such int is an offset from one variable, as the two ends of a slice often are.
            self._variables[Var("base", -1)] = 5
            return replace(
                value, bound=self._bound(max(thing, 0)), linear={Var("base", -1): 1, None: thing - 5}
            )
        return value

    def _bound(self, length: int) -> Size:
        if self._chance(0.2):
            return UNBOUNDED
        return size(length % INPUT_SIZE, length // INPUT_SIZE) if self._chance(0.3) else size(length)

    def _atom(self, thing: Any) -> Atom:
        kind = kind_of_thing(thing)
        if id(thing) in self._homes:
            return self._homes[id(thing)][1]
        if isinstance(thing, bool | type | None | re.Pattern | struct.Struct):
            return Known(thing)
        short = not isinstance(thing, range | Decimal) or len(repr(thing)) < 30
        if isinstance(thing, (int, float, str, bytes, *SPELLABLE)) and short and not self._chance(0.6):
            return Known(thing)
        if kind is int:
            low, high = (self._random.choice((0, 0, 1, 300, INF)) for _ in range(2))
            rank = INF if self._chance(0.3) else max(1, -(-thing.bit_length() // 32))
            return integer(-INF if low == INF else thing - low, INF if high == INF else thing + high, rank)
        if isinstance(thing, BaseException):
            return Plain(kind, UNBOUNDED)
        if kind in (*MUTABLE, *_COLLECTIONS, range, re.Match, Iterator):
            return self._region(thing, kind)
        if kind is float:
            return real(
                magnitude([Known(thing)]) * self._random.choice((1, 1, 3)) if self._chance(0.7) else INF
            )[0]
        if kind in (str, bytes) and self._chance(0.7):
            extra = self._random.choice((0, 0, 0, letters.HEX, letters.FOREIGN_DIGITS * (kind is str)))
            return Plain(kind, self._bound(len(thing)), self._least(thing), letters.of(thing) | extra)
        return Plain(kind, self._bound(_length(thing)))

    def _least(self, thing: Any) -> int:
        return self._random.choice((len(thing), len(thing), len(thing) // 2))

    def _region(self, thing: Any, kind: type) -> Region:
        fixed = kind is tuple and len(thing) < 5 and not self._chance(0.4)
        region = self.heap.region(next(self._keys), kind, width=len(thing) if fixed else None)
        self._homes[id(thing)] = thing, region
        items = _items(thing)
        if kind is range:
            items += [thing.start, thing.stop] * (not items)
        atoms = [self._atom(each) for each in {id(each): each for each in items}.values()]
        for slot, item in zip(region.slots or (), items, strict=False):
            slot.type = (self._atom(item),)
            atoms += slot.type
        region.items.type = union(atoms, (Int(0, 255, 1),) * (kind is bytearray))
        region.keys.type = union(map(self._atom, thing)) if kind is dict else ()
        region.length = (
            size(len(thing)) if fixed else self._bound(len(items) if kind is Iterator else extent(thing))
        )
        if kind in (list, tuple):
            region.shortest = self._least(thing)
        if kind is range:
            region.size = self._bound(min(_size(thing), 1 << 50))
        elif kind is re.Match:
            region.detail = thing.re
        elif isinstance(thing, io.IOBase):
            region.detail = "closed" if thing.closed else None
        elif kind in MUTABLE and self._chance(0.2):
            self.heap.mutate(region)
        return region

    def belongs(self, thing: Any, atoms: Type) -> bool:
        if kind_of_thing(thing) is Iterator:
            items = list(itertools.islice(copy(thing) if id(thing) in self._homes else thing, _LOOKED_AT))
            return any(
                isinstance(atom, Region)
                and atom.kind is Iterator
                and (atom.changes or len(items) <= limit(atom.length))
                and all(self.belongs(each, atom.items.type) for each in items)
                for atom in atoms
            )
        return any(self._fits(thing, atom) for atom in atoms)

    def _fits(self, thing: Any, atom: Atom) -> bool:
        match atom:
            case Known(value=value):
                return type(thing) is type(value) and (Known(thing) == atom or repr_equal(thing, value))
            case Int():
                small = atom.rank == INF or type(thing) is not int or thing.bit_length() <= 33 * atom.rank
                return type(thing) is int and atom.low <= thing <= atom.high and small
            case Plain():
                return (
                    type(thing) is atom.kind and extent(thing) <= limit(atom.length) and _is_like(thing, atom)
                )
            case Region():
                return type(thing) is atom.kind and self._fits_region(thing, atom)
        return False

    def _fits_region(self, thing: Any, region: Region) -> bool:
        if isinstance(thing, MUTABLE) and self._homes.get(id(thing), (thing, region))[1] is not region:
            return False  # A change through one name would not be seen through the other.
        if not region.changes and not shortest([region]) <= extent(thing) <= limit(region.length):
            return False
        if isinstance(thing, re.Match):
            return region.detail is thing.re
        if isinstance(thing, io.IOBase) and thing.closed:
            return region.detail == "closed"
        items = _items(thing)
        if region.slots is not None and not (
            len(items) == len(region.slots)
            and all(self.belongs(each, slot.type) for each, slot in zip(items, region.slots, strict=True))
        ):
            return False
        sized = region.size and not any(isinstance(each, Region) and each.mutated for each in reach([region]))
        if sized and _size(thing) > limit(largest([region])):
            return False
        keys = list(thing)[-_LOOKED_AT:] if isinstance(thing, dict) else []
        return all(self.belongs(each, region.keys.type) for each in keys) and all(
            each is thing or self.belongs(each, region.items.type)
            for each in items[:_LOOKED_AT] + items[_LOOKED_AT:][-2:]
        )


def _is_like(thing: Any, atom: Plain) -> bool:
    if type(thing) in (str, bytes):
        return len(thing) >= atom.shortest and not letters.of(thing) & ~atom.letters
    return atom.magnitude == INF or abs(thing) <= atom.magnitude


def repr_equal(one: object, other: object) -> bool:
    """Tells 0.0 from -0.0, and does not trip over a NaN."""
    return not isinstance(one, int | range) and repr(one) == repr(other)


def _items(thing: Any) -> list[Any]:
    if isinstance(thing, range):
        return [*thing[:1], *thing[-1:]]
    if isinstance(thing, io.IOBase):
        return [] if thing.closed else list(type(thing)(thing.getvalue()))[:_LOOKED_AT]
    if kind_of_thing(thing) is Iterator:
        return list(copy(thing))
    return list(thing.values()) if isinstance(thing, dict) else held(thing)


def _is_table(thing: object) -> bool:
    """Whether a module could have it as a constant."""
    containers = (tuple, list, dict, set, frozenset)
    return isinstance(thing, containers) and all(
        isinstance(each, (*containers, str, bytes, int, float, type(None))) for each in everything([thing])
    )
