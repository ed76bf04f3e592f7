"""How large the result of an operation is, in terms of its operands."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from filtergen import _skeleton as sk
from filtergen_analyzers.amortised.masses import ANY, NONE, Mass, Measure
from filtergen_analyzers.domain.atoms import Known, Region, Type, kind_of, length_of
from filtergen_analyzers.domain.entities import VIEWS
from filtergen_analyzers.domain.heap import reach
from filtergen_analyzers.domain.sizes import ITEM
from filtergen_analyzers.primitives.iterators import Iterator
from filtergen_analyzers.sinks.trail import Operation, Trail

if TYPE_CHECKING:
    from filtergen_analyzers.amortised.totals import Totals

CONTAINERS = (list, tuple, dict, set, frozenset, *VIEWS)
ITERATOR = 128
"""What a filter's `_size` gives for an iterator itself, at most."""
_NUMBERS = (int, bool, float)
_DATA = (*CONTAINERS, *_NUMBERS, str, bytes, type(None))
_PAIR = ITEM + 3
_ENTRY = 2 * ITEM + 1
_COUNTER = ITEM + 48
_JSON = 9
"""The most size for each character of JSON, which a list of the shortest floats has."""


def measured(constant: object, measure: Measure) -> float:
    if measure == "value":
        return max(constant, 0) if isinstance(constant, int) and constant < 1 << 40 else math.inf
    contents = constant.contents if isinstance(constant, sk.Table) else constant
    if isinstance(contents, (*CONTAINERS, range, bytearray)) and measure == "size":
        return math.inf
    return length_of(Known(contents)).fixed + ITEM * (measure == "size")


def has_size(atoms: Type) -> bool:
    """Whether its size covers its length, and all that iterating or indexing it gives."""
    return bool(atoms) and all(
        kind_of(atom) in (*_DATA, Iterator)
        and not (isinstance(atom, Region) and atom.kind in (str, bytes, *_NUMBERS))
        for atom in atoms
    )


def in_range(totals: Totals, limits: Sequence[sk.Term], at: sk.Statement) -> Mass:
    """The length of a range with no step."""
    match limits:
        case (stop,):
            return totals.of(stop, "value", at)
        case (sk.Lit(value=int(low)) | sk.Var(low=int(low)), stop) if low >= 0:
            return totals.of(stop, "value", at)
    return ANY


def result(totals: Totals, bind: sk.Bind, op: sk.Op, trail: Trail, measure: Measure) -> Mass:
    (target,), found = bind.targets, trail.operation(bind)
    atoms = trail.types.get(target, ())
    if target in trail.extents and all(
        kind_of(atom) in (str, bytes) and not isinstance(atom, Region) for atom in atoms
    ):
        return totals.of(trail.extents[target], "value", bind) + totals.constant(
            ITEM * (measure == "size"), bind
        )
    if found is None or found.kwargs:
        return ANY
    method = found.name.rpartition(".")[2]
    if method in ("__getitem__", "get", "pop", "setdefault"):
        return _part(totals, bind, found) if measure == "size" else ANY
    if found.name == "json.loads":
        parsed = totals.of(op.args[0], "length", bind) * _JSON + totals.constant(4 * _JSON, bind)
        return parsed + totals.growth(reach(atoms), "size")
    if method in ("keys", "values", "items") and found.args[0].only(dict):
        whole = totals.of(op.args[0], "size", bind)
        entries = totals.of(op.args[0], "length", bind) & whole * (1 / _ENTRY)
        return entries if measure == "length" else whole + (entries * _PAIR if method == "items" else NONE)
    made = _new(totals, bind, found, measure)
    return made if made is ANY else made + totals.growth(atoms, measure)


def _part(totals: Totals, bind: sk.Bind, found: Operation) -> Mass:
    whole, *rest = found.op.args
    if not has_size(found.args[0].type):
        return ANY
    inside = totals.of(whole, "size", bind) + totals.constant(3, bind)  # A byte is larger as an int.
    if found.op.spelling == "_0[_1]":
        return inside & totals.at_counter(whole, rest[0], bind)
    return inside + (totals.of(rest[1], "size", bind) if rest[1:] else totals.constant(ITEM + 24, bind))


def _new(totals: Totals, bind: sk.Bind, found: Operation, measure: Measure) -> Mass:
    """A number, a string, or a container as it is when it has just been made."""
    args, deep = found.args, measure == "size"

    def of(position: int, how: Measure = measure) -> Mass:
        return totals.of(found.op.args[position], how, bind)

    def fixed(amount: float) -> Mass:
        return totals.constant(amount, bind)

    match found.name.rpartition(".")[2]:
        case "display":
            return sum(map(of, range(len(args) * deep)), fixed(len(args) + ITEM * deep))
        case "__getslice__" if has_size(args[0].type):
            return of(0)
        case "add" | "sub" if found.name.startswith("operator.") and all(
            has_size(each.type) for each in args
        ):
            numbers = any(not each.kinds.isdisjoint(_NUMBERS) for each in args)
            return of(0) + of(1) + fixed(24 * numbers)
        case "mul" if all(each.only(*_NUMBERS) for each in args):
            return of(0) + of(1) + fixed(24)
        case "int" if args and args[0].only(str, bytes):
            return of(0, "length") * 2 + fixed(2 + ITEM)
        case "from_bytes" if args and args[0].only(bytes, list, tuple):
            return of(0, "length") * 3 + fixed(1 + ITEM)
        case "unpack" if found.name == "struct.unpack" and not deep and len(args) == 2:
            return of(0) + of(1)  # A field takes a byte or, as `0s` does, a letter of the format.
        case "split" | "rsplit" | "splitlines" if args[0].only(str, bytes) and found.name != "os.path.split":
            pieces = of(0, "length") + fixed(1)
            return pieces * (ITEM + 2) + fixed(ITEM) if deep else pieces
        case "list" | "tuple" | "sorted" | "reversed" | "iter" if len(args) == 1 and has_size(args[0].type):
            characters = deep and not args[0].only(*CONTAINERS, Iterator)
            return of(0) + (of(0, "length") * (ITEM + 4) if characters else NONE) + fixed(ITERATOR * deep)
        case "enumerate" if len(args) == 1 and has_size(args[0].type):
            each = _PAIR + _COUNTER + ITEM + 4
            return of(0) + (of(0, "length") * each + fixed(ITERATOR) if deep else NONE)
    return ANY
