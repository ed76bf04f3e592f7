"""What a term of a slice may come to: rows, each a condition on the document and the outcome under it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from filtergen import _skeleton as sk
from filtergen_filters._schema import formulas as fo
from filtergen_filters._schema import values
from filtergen_filters._schema.values import Values

_MOST_ROWS = 12
_SCALAR = 32


@dataclass(frozen=True)
class Linear:
    """At most `constant`, plus for each path a multiple of what its value adds to the input's size."""

    constant: Fraction = Fraction()
    terms: tuple[tuple[fo.Path, Fraction], ...] = ()

    def __add__(self, other: Linear) -> Linear:
        return Linear(self.constant + other.constant, self.terms + other.terms)

    def __mul__(self, factor: Fraction | int) -> Linear:
        return Linear(self.constant * factor, tuple((path, each * factor) for path, each in self.terms))


@dataclass(frozen=True)
class Const:
    value: object = field(compare=False)
    identity: sk.Lit = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "identity", sk.Lit(self.value))


@dataclass(frozen=True)
class Part:
    """A part of the document."""

    path: fo.Path


@dataclass(frozen=True)
class Length:
    path: fo.Path


@dataclass(frozen=True)
class View:
    """The keys, values or items of an object in the document, or what `enumerate` makes of a part."""

    path: fo.Path
    method: str


@dataclass(frozen=True)
class Pair:
    items: tuple[Leaf, Leaf]


@dataclass(frozen=True)
class Truth:
    formula: fo.Formula


@dataclass(frozen=True)
class Some:
    """One of these values. `size` bounds its size; if it is a count, `most` bounds the count."""

    values: Values
    size: Linear | None = None
    most: Linear | None = None


@dataclass(frozen=True)
class Within:
    """Whether a count is at most `limit`, as it is for every small enough document."""

    most: Linear
    limit: int


@dataclass(frozen=True)
class TypeOf:
    leaf: Leaf


@dataclass(frozen=True)
class Error:
    """An exception that has been made and not yet raised."""

    kind: type | sk.Stub


@dataclass(frozen=True)
class Opaque:
    pass


@dataclass(frozen=True)
class Raised:
    kind: type | sk.Stub | None


Leaf = Const | Part | Length | View | Pair | Truth | Some | Within | TypeOf | Error | Opaque
Rows = Sequence[tuple[fo.Formula, Leaf | Raised]]
OPAQUE = Opaque()
UNKNOWN: Rows = ((fo.UNSURE, OPAQUE), (fo.UNSURE, Raised(None)))
MATCH = Const(object())
CHARACTER = Some(Values(texts=values.span(1, 1)), Linear(Fraction(9)))


def just(outcome: Leaf | Raised) -> Rows:
    return ((fo.TRUE, outcome),)


def when(condition: fo.Formula, rows: Rows) -> Rows:
    return [] if condition == fo.FALSE else [(fo.all_of(condition, guard), each) for guard, each in rows]


def choice(condition: fo.Formula, then: Rows, orelse: Rows) -> Rows:
    return [*when(condition, then), *when(fo.negated(condition), orelse)]


def gathered(rows: Rows, facts: fo.Facts) -> Rows:
    """With one row for each outcome that is possible, and not too many."""
    guards: dict[Leaf | Raised, list[fo.Formula]] = {}
    for guard, outcome in rows:
        if (guard := fo.under(guard, facts)) != fo.FALSE:
            guards.setdefault(outcome, []).append(guard)
    if len(leaves := [each for each in guards if not isinstance(each, Raised)]) > _MOST_ROWS:
        joint = [guard for each in leaves for guard in guards.pop(each)]
        guards[widened(leaves, facts)] = joint
    if len(guards) == 1:
        return just(*guards)
    return [(fo.under(fo.any_of(*each), facts), outcome) for outcome, each in guards.items()]


def then(rows: Rows, step: Callable[[Leaf], Rows]) -> Rows:
    return [
        row
        for guard, each in rows
        for row in ([(guard, each)] if isinstance(each, Raised) else when(guard, step(each)))
    ]


def possible(leaf: Leaf | Raised, facts: fo.Facts) -> Values | None:
    """None if it may be something other than JSON data."""
    match leaf:
        case Const(list() | dict() as held):
            return values.sized(values.span(len(held), len(held))) & values.OF_TYPE.get(
                type(held), values.SIZED
            )
        case Const(held) if equal := values.equal_to(held):
            return equal & values.OF_TYPE[type(held)]
        case Part(path):
            return fo.known(facts, path) & values.PRESENT
        case Length():
            return Values(ints=values.span(0, 2**63))
        case Truth() | Within():
            return values.OF_TYPE[bool]
        case Some():
            return leaf.values
    return None


def widened(leaves: Iterable[Leaf | Raised], facts: fo.Facts) -> Leaf:
    sets = [possible(each, facts) for each in leaves]
    return OPAQUE if None in sets else Some(values.union(each for each in sets if each))


def among(leaf: Leaf, allowed: Values) -> fo.Formula:
    match leaf:
        case Part(path):
            return fo.under(fo.At(path, allowed), {})
        case Length(path):
            return fo.under(fo.At(path, values.sized(allowed.ints)), {})
        case Truth(formula):
            yes, no = bool(allowed & values.TRUE), bool(allowed & values.FALSE)
            return fo.of(yes) if yes == no else formula if yes else fo.negated(formula)
    if (own := possible(leaf, {})) is None:
        return fo.UNSURE
    return fo.TRUE if own <= allowed else fo.UNSURE if own & allowed else fo.FALSE


def truth(leaf: Leaf) -> fo.Formula:
    return fo.TRUE if leaf == MATCH else among(leaf, values.TRUTHY)


def size(leaf: Leaf) -> Linear | None:
    """A bound on what the filter's `_size`, `_length` and `len` give."""
    match leaf:
        case Const(held) if values.is_scalar(held):
            extra = len(held) if isinstance(held, str) else held.bit_length() if isinstance(held, int) else 0
            return Linear(Fraction(_SCALAR + extra))
        case Part(path):
            # The size of a text is its length alone.
            return Linear(Fraction(0 if path else 8), ((path, Fraction(1)),))
        case Length() | Truth():
            return Linear(Fraction(_SCALAR))
        case Some():
            return leaf.size
    return None


def most(leaf: Leaf | Raised) -> Linear | None:
    """A bound on a count, which is an integer that is not negative."""
    match leaf:
        case Const(held) if type(held) is int and held >= 0:
            return Linear(Fraction(held))
        case Length(path):
            return size(Part(path))
        case Some():
            return leaf.most
    return None


def count(bound: Linear | None) -> Some:
    return Some(Values(ints=values.span(0, None)), most=bound)
