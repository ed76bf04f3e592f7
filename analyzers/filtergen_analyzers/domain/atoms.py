"""A type is a tuple of atoms, and a value is one of them. The order keeps the analysis deterministic."""

from __future__ import annotations

import decimal
import functools
import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, ClassVar

from filtergen._skeleton import Cell, Tag
from filtergen_analyzers.domain import letters
from filtergen_analyzers.domain.sizes import NOTHING, UNBOUNDED, Size, size

if TYPE_CHECKING:
    from filtergen_analyzers.domain.entities import Class

INF = math.inf
WORD = 64
SMALL_RANK = 8
"""An int of up to this rank fits in the room that a container is charged for each item."""
_SHORT = 4096
_MOST_CONSTANTS = {int: 1, float: 1, str: 48, bytes: 24}


class Entity:
    """A function, class, module or other object of the target that a filter knows only by identity."""

    name: str
    unique = True
    """Whether it stands for one object, so that comparing its tag is comparing that object."""

    @functools.cached_property
    def tag(self) -> Tag:
        return Tag(self.name)

    @property
    def fleeting(self) -> bool:
        """Whether it refers to variables that a later round of a loop overwrites."""
        return False


class Known:
    """One particular value."""

    __slots__ = ("_hash", "_key", "kind", "value")

    def __init__(self, value: object) -> None:
        self.value: Any = value
        self.kind = kind = type(value)
        self._key = (
            (kind, value)
            if kind in (int, bool, str, bytes)
            else repr(value)
            if kind is float and value == value
            else id(value)
        )
        self._hash = hash(self._key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Known) and self._key == other._key

    def __hash__(self) -> int:
        return self._hash

    def __repr__(self) -> str:
        return f"Known({self.value!r})"


@dataclass(frozen=True)
class Int:
    """An int from `low` to `high`, of at most `rank` words.

    After t operations its magnitude is at most (2**32 * t) ** rank. Adding an int of lower rank keeps the
    rank, so a counter or a cursor stays small however long a loop runs, while a doubling does not.

    A `parsed` one is small or was read from decimal digits: its memory is paid for, and `str` can write it.
    """

    low: float = -INF
    high: float = INF
    rank: float = INF
    parsed: bool = False
    kind: ClassVar[type] = int


@dataclass(frozen=True)
class Plain:
    """Any immutable value of this kind. For an exception, any that a primitive raises, subclasses too.

    A str or bytes is no shorter than `shortest`, and holds only `letters`. A float that has a `magnitude` is
    finite, and no further from zero.
    """

    kind: type
    length: Size = field(default_factory=lambda: size(24))
    shortest: int = 0
    letters: int = letters.ANY
    magnitude: float = INF


@dataclass(frozen=True)
class Hidden:
    """A value that the analysis cannot see. One with a `name` comes from outside, and holds no input.

    If it is `doubtful`, the variable or attribute that stands for it may not be there at all.
    One with a `label` is a setting. It holds no input either, but may be code that the target has source for.
    """

    reason: str
    name: str | None = None
    doubtful: bool = False
    label: str | None = None

    @property
    def title(self) -> str | None:
        return self.name or self.label

    @property
    def kind(self) -> type:
        return Hidden


@dataclass(eq=False)
class Slot:
    """All that was ever stored in one place."""

    type: Type = ()
    growths: int = 0
    grown_in: int = -1


@dataclass(eq=False, repr=False)
class Region:
    """The objects made at one place. `kind` is their built-in type, `cls` the target's class, if any.

    A record that is made at most once is `single`: its fields are variables, and a tag stands for it.
    """

    number: int
    kind: type
    cls: Class | None = None
    items: Slot = field(default_factory=Slot)
    keys: Slot = field(default_factory=Slot)
    slots: list[Slot] | None = None
    fields: dict[str, Slot] = field(default_factory=dict)
    length: Size = NOTHING
    shortest: int | None = None
    size: Size | None = None
    sources: dict[Region, None] = field(default_factory=dict)
    mutated: bool = False
    resized: bool = False
    shrunk: bool = False
    sure_keys: frozenset[object] | None = None
    by_key: dict[str, Slot] = field(default_factory=dict)
    mixed: bool = False
    """Whether a dict may hold something that `by_key` does not show under its key."""
    constants: list[object] = field(default_factory=list)
    real: bool = False
    rewound: bool = False
    wrapped: bool = False
    """Whether a reader may have taken such a stream."""
    closed_in: float = -1
    """The last pass that has closed such a stream so far. If code that repeats does, it is infinite."""
    lazy: bool = False
    stored: bool = False
    unpaid: bool = False
    """Whether an iterator makes such tuples, at no cost unless they are kept."""
    single: Tag | None = None
    unset: set[str] = field(default_factory=set)
    detail: Any = None
    growths: int = 0
    contents: tuple[dict[Atom, None], list[Region], list[tuple[Region, Type, Type]]] | None = None

    @property
    def cell(self) -> Cell:
        return self.number, ""

    @property
    def changes(self) -> bool:
        """Whether an object's length may change."""
        return self.resized or any(source.resized for source in self.sources)


Atom = Known | Int | Plain | Hidden | Region
Type = tuple[Atom, ...]

NONE: Type = (Known(None),)
BOOL: Type = (Known(False), Known(True))
FLOAT: Type = (Plain(float),)
INDEX: Type = (Int(0, (1 << 63) - 1, 2),)
BYTE: Type = (Int(0, 255, 1),)
DIGITS_RANK = 450
"""The rank of an int that was read from decimal digits, of which CPython takes at most 4300."""


def integer(low: float = -INF, high: float = INF, rank: float = INF) -> Int:
    most = max(abs(low), abs(high))
    if most != INF:
        rank = min(rank, max(1, -(-int(most).bit_length() // 32)))
    limit = 1 << 160
    low, high = (-INF if low < -limit else min(low, limit)), (INF if high > limit else max(high, -limit))
    return Int(low, high, rank if rank <= 4 * DIGITS_RANK else INF)


def as_int(atom: Atom) -> Int | None:
    if isinstance(atom, Known) and isinstance(atom.value, int):
        return integer(int(atom.value), int(atom.value))
    return atom if isinstance(atom, Int) else None


def hull(atoms: Iterable[Atom]) -> Int | None:
    """The least `Int` that holds every int and bool among the atoms."""
    found = [each for each in map(as_int, atoms) if each]
    if not found:
        return None
    return integer(min(e.low for e in found), max(e.high for e in found), max(e.rank for e in found))


def kind_of(atom: Atom) -> type:
    return atom.kind


def length_of(atom: Atom) -> Size:
    """How many characters, items or digits."""
    if number := as_int(atom):
        most = max(abs(number.low), abs(number.high))
        return size(number.rank * (WORD // 3 + 1) if most == INF else int(most).bit_length() // 3 + 1)
    match atom:
        case Known(value=range() as span):
            return size(max(0, (span.stop - span.start) // span.step + 1))
        case Known(value=decimal.Decimal() as number_):
            return size(24 + len(str(number_)))
        case Known(value=value):
            return size(len(value) if hasattr(type(value), "__len__") and not isinstance(value, type) else 24)
        case Plain():
            return atom.length
        case Region():
            return UNBOUNDED if atom.changes else atom.length
    return UNBOUNDED


def shortest(atoms: Iterable[Atom]) -> int:
    """How many characters or items each certainly has."""
    return min(map(_shortest, atoms), default=0)


def _shortest(atom: Atom) -> int:
    match atom:
        case Known(value=str(text) | bytes(text)):
            return len(text)
        case Plain():
            return atom.shortest
        case Region() if atom.kind in (list, tuple) and not atom.changes:
            return atom.shortest or 0
    return 0


def of_length(atoms: Type, count: Type) -> Type:
    """What the strings among the atoms can be, given what their length can."""
    span = hull(count)
    assert span is not None

    def fitted(atom: Plain) -> Plain:
        shorter = span.high <= _SHORT and not atom.length.within(span.high)
        least = max(atom.shortest, int(min(span.low, _SHORT)) if span.low > 0 else 0)
        return replace(atom, length=size(span.high) if shorter else atom.length, shortest=least)

    return tuple(
        fitted(each) if isinstance(each, Plain) and each.kind in (str, bytes) else each for each in atoms
    )


def letters_in(atoms: Iterable[Atom]) -> int:
    found = 0
    for atom in atoms:
        is_text = isinstance(atom, Known) and atom.kind in (str, bytes)
        found |= letters.of(atom.value) if is_text else getattr(atom, "letters", letters.ANY)  # type: ignore[union-attr]
    return found


def magnitude(atoms: Iterable[Atom]) -> float:
    """A whole number that no value exceeds either way, if all are finite numbers."""
    return max(map(_magnitude, atoms), default=INF)


def _magnitude(atom: Atom) -> float:
    if number := as_int(atom):
        return max(abs(number.low), abs(number.high))
    if isinstance(atom, Known) and atom.kind is float and math.isfinite(atom.value):
        return math.ceil(abs(float(atom.value)))
    return atom.magnitude if isinstance(atom, Plain) else INF


def real(most: float) -> Type:
    """A float whose exact value was at most `most`. Rounding cannot pass a bound that is itself a float."""
    return (Plain(float, magnitude=most),) if most <= 1 << 53 else FLOAT


def union(*types: Iterable[Atom]) -> Type:
    atoms = tuple(dict.fromkeys(atom for each in types for atom in each))
    if len(atoms) < 2:
        return atoms
    groups: dict[object, list[Atom]] = {}
    for atom in atoms:
        kind = kind_of(atom)
        groups.setdefault(
            kind if kind in _MOST_CONSTANTS or isinstance(atom, Plain | Hidden) else atom, []
        ).append(atom)
    return tuple(atom for group in groups.values() for atom in _merged(group))


def _merged(group: list[Atom]) -> list[Atom]:
    kind = kind_of(group[0])
    if len(group) == 1 or (
        len(group) <= _MOST_CONSTANTS.get(kind, 0) and all(isinstance(e, Known) for e in group)
    ):
        return group
    if isinstance(group[0], Hidden):
        return [
            next(
                (each for each in group if isinstance(each, Hidden) and not each.title),
                Hidden(group[0].reason),
            )
        ]
    if number := hull(group):
        large = [each for each in map(as_int, group) if each and each.rank > SMALL_RANK]
        return [replace(number, parsed=True) if large and all(each.parsed for each in large) else number]
    if kind is float:
        return list(real(magnitude(group)))
    return [
        Plain(kind, functools.reduce(Size.__or__, map(length_of, group)), shortest(group), letters_in(group))
    ]


def widened(old: Type, new: Type, growths: int) -> Type:
    """Gives up the bounds that keep growing, so that the analysis ends."""
    before = {kind_of(atom): atom for atom in old if isinstance(atom, Int | Plain)}
    found = []
    for atom in new:
        match atom, before.get(kind_of(atom)):
            case Int() as now, Int() as then if growths >= 2:
                low = (
                    now.low
                    if now.low == then.low
                    else next(each for each in (0, -1, -INF) if each <= now.low)
                )
                high = now.high if now.high == then.high else INF
                rank = INF if growths >= 6 and now.rank != then.rank else now.rank
                found.append(Int(low, high, rank, now.parsed))
            case Plain() as now, Plain() as then if growths >= 3 and now != then:
                found.append(Plain(now.kind, now.length if now.length == then.length else UNBOUNDED))  # type: ignore[arg-type]
            case _:
                found.append(atom)  # type: ignore[arg-type]
    return tuple(found)
