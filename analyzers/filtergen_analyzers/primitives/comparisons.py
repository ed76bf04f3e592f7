"""Equality, order, membership and truth."""

import collections
import datetime
import decimal
from dataclasses import replace

from filtergen._terms import OPPOSITE
from filtergen_analyzers.domain.amounts import ZERO, Amount, deep, length
from filtergen_analyzers.domain.atoms import (
    BOOL,
    INF,
    Atom,
    Int,
    Known,
    Plain,
    Region,
    Type,
    integer,
    kind_of,
    shortest,
)
from filtergen_analyzers.domain.entities import MISSING
from filtergen_analyzers.domain.heap import reach
from filtergen_analyzers.domain.values import Value
from filtergen_analyzers.primitives.costs import converting, holds, quadratic, widened
from filtergen_analyzers.primitives.table import Outcome, Use, items_of, primitive, unless

SYMBOLS = {"eq": "==", "ne": "!=", "lt": "<", "le": "<=", "gt": ">", "ge": ">="}
HASHABLE = (str, bytes, int, bool, float, type(None), type, datetime.date, datetime.datetime)
_MIRROR = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "==": "==", "!=": "!="}


def shorter(left: Value, right: Value) -> Amount:
    """A comparison ends with the smaller operand."""
    sizes = deep(left), deep(right)
    return min(sizes, key=lambda each: (each.bound.per_input, each.bound.fixed)) // 16


def equality_failure(*values: Value) -> str | None:
    """A signalling NaN refuses to be compared, and a view of a dict's items hashes them to meet a set."""
    if any(holds(each, decimal.Decimal) for each in values):
        return "InvalidOperation"
    return unless(not any(holds(each, type({}.items())) for each in values))


def _within(value: Value, symbol: str, other: Int) -> Type:
    """What an int can be, given that `value symbol other` holds."""
    span = value.span
    assert span is not None
    low = max(span.low, {">": other.low + 1, ">=": other.low, "==": other.low}.get(symbol, -INF))
    high = min(span.high, {"<": other.high - 1, "<=": other.high, "==": other.high}.get(symbol, INF))
    if symbol == "!=" and other.low == other.high:
        low, high = low + (low == other.low), high - (high == other.low)
    if low > high:
        return ()
    if not value.only(int):
        return value.type
    parsed = all(isinstance(atom, Int) and atom.parsed for atom in value.type)
    return (Known(int(low)) if low == high else replace(integer(low, high, span.rank), parsed=parsed),)


def _compare(use: Use) -> Outcome | None:
    if len(use.args) != 2 or use.kwargs:
        return None
    (left, right), symbol = use.args, SYMBOLS[use.method]
    outcome = Outcome(BOOL, steps=shorter(left, right))
    if (a := left.span) and (b := right.span):
        outcome.meaning, outcome.steps = symbol, shorter(left, right) // 64
        outcome.when_true, outcome.when_false = (
            {left.term: _within(left, each, b), right.term: _within(right, _MIRROR[each], a)}
            for each in (symbol, OPPOSITE[symbol])
        )
        outcome.type = tuple(
            Known(truth)
            for truth, facts in ((False, outcome.when_false), (True, outcome.when_true))
            if all(facts.values())
        )
        return outcome
    kinds = left.kinds | right.kinds
    if decimal.Decimal in kinds:
        return Outcome(BOOL, "ArithmeticError", steps=quadratic(deep(left) + deep(right)))
    outcome.steps = shorter(left, right) + converting(left, right, once=True)
    if symbol not in ("==", "!="):
        alike: tuple[set[type], ...] = ({int, bool, float}, {str}, {bytes, bytearray})
        scalars = Value(left.term, items_of((*left.type, *right.type))).only(int, str, bytes)
        outcome.raises = unless(any(map(kinds.issubset, alike)) or (kinds <= {set, frozenset} and scalars))
        return outcome
    outcome.raises = equality_failure(left, right)
    if kinds in ({str}, {bytes}):
        outcome.meaning = "same" if symbol == "==" else "differs"
    if isinstance(left.constant, str | bytes):
        left, right = right, left
    if isinstance(right.constant, str | bytes):
        same, other = among(left, [right.constant])
        outcome.type = tuple(
            Known(truth == (symbol == "==")) for truth, atoms in ((False, other), (True, same)) if atoms
        )
        facts = {left.term: same}, {left.term: other}
        outcome.when_true, outcome.when_false = facts if symbol == "==" else facts[::-1]
    return outcome


for _name, _symbol in SYMBOLS.items():
    primitive(f"operator.{_name}", spelling=f"_0 {_symbol} _1", roles="c")(_compare)


def among(value: Value, constants: list[str | bytes]) -> tuple[Type, Type]:
    """What the value can be if it equals one of the constants, and what if it does not."""
    same: list[Atom] = []
    other: list[Atom] = []
    for atom in value.type:
        fitting = [each for each in constants if type(each) is kind_of(atom)]
        if isinstance(atom, Known):
            (same if atom.value in fitting else other).append(atom)
        else:
            # A bytearray, or an object of a class derived from str, equals a constant without being it.
            keeps = kind_of(atom) is memoryview or (
                isinstance(atom, Region) and atom.kind in (str, bytes, bytearray)
            )
            same += [atom] if keeps else map(Known, fitting)
            other.append(atom)
    return tuple(same), tuple(other)


def hashable(value: Value) -> bool:
    return all(
        kind_of(atom) in HASHABLE
        or (isinstance(atom, Region) and atom.kind is tuple and not atom.cls)
        or (
            isinstance(atom, Known) and not (isinstance(atom.value, decimal.Decimal) and atom.value.is_snan())
        )
        for atom in reach(value.type)
    )


def _membership(use: Use, outcome: Outcome) -> Outcome:
    members = use.first.constant
    if (
        members is not MISSING
        and 0 < len(members) <= 48
        and all(type(each) in (str, bytes) for each in members)
    ):
        same, other = among(use.args[1], sorted(members, key=repr))
        outcome.when_true, outcome.when_false = {use.args[1].term: same}, {use.args[1].term: other}
    return outcome


_VIEWS: tuple[type, ...] = (type({}.values()), type({}.items()))


@primitive("__contains__", on=(list, tuple, collections.deque, *_VIEWS), roles="c", spelling="_1 in _0")
def _search(use: Use) -> Outcome:
    each = deep(use.args[1])
    steps = length(use.first) * (each // 16 + 1) if each.bound.within(256) else deep(use.first) // 4
    hashes = use.kind is type({}.items())
    failure = unless(not hashes) or equality_failure(*use.args)
    return _membership(use, Outcome(BOOL, failure, steps=steps + converting(*use.args, once=hashes)))


@primitive("__contains__", on=(dict, set, frozenset, type({}.keys())), roles="kc", spelling="_1 in _0")
def _lookup(use: Use) -> Outcome:
    return _membership(use, Outcome(BOOL, unless(hashable(use.args[1])), steps=deep(use.args[1]) // 16))


@primitive("__contains__", on=(str, bytes, bytearray), spelling="_1 in _0")
def _substring(use: Use) -> Outcome:
    wanted = use.args[1]
    byte = wanted.span and wanted.span.low >= 0 and wanted.span.high <= 255
    fits = wanted.only(str) if use.kind is str else byte or wanted.only(bytes, bytearray)
    return Outcome(BOOL, unless(fits), allocates=widened(use), steps=length(use.first) // 16)


@primitive("__contains__", on=(range,), spelling="_1 in _0")
def _in_range(use: Use) -> Outcome:
    return Outcome(BOOL, equality_failure(use.args[1]), steps=ZERO if use.args[1].span else length(use.first))


def truths(value: Value) -> tuple[Type, Type]:
    """What plain data can be when it is true, and when it is false."""
    true: list[Atom] = []
    false: list[Atom] = []
    for atom in value.type:
        if isinstance(atom, Known):
            (true if atom.value else false).append(atom)
        elif isinstance(atom, Int):
            true.append(integer(1, atom.high, atom.rank) if atom.low == 0 else atom)
            false += [Known(0)] * (atom.low <= 0 <= atom.high)
        elif isinstance(atom, Region) and atom.slots is not None:
            (true if atom.slots else false).append(atom)
        elif shortest([atom]):
            true.append(atom)
        elif isinstance(atom, Plain) and atom.kind in (str, bytes):
            true.append(replace(atom, shortest=1))
            false.append(Known(atom.kind()))
        else:
            true.append(atom)
            kind = kind_of(atom)
            if not isinstance(atom, Region) or hasattr(kind, "__len__") or hasattr(kind, "__bool__"):
                false.append(atom)
    return tuple(true), tuple(false)
