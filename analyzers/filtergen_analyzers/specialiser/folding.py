"""Computes a primitive on constants, by evaluating the very expression that a filter would."""

import ast
import decimal
import functools
import importlib
import inspect
import itertools
import math
import re
import struct
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from types import CodeType

from filtergen._code import carried, runtime
from filtergen._code.naming import MODULES
from filtergen._skeleton import FALSE
from filtergen_analyzers import regex
from filtergen_analyzers.domain.amounts import exactly
from filtergen_analyzers.domain.atoms import Entity, Hidden, Known, Plain, magnitude, union
from filtergen_analyzers.domain.entities import MISSING, Bound, Imported, Instance
from filtergen_analyzers.domain.heap import CONTAINERS, SPELLABLE, inside, is_doubtful
from filtergen_analyzers.domain.values import Value, known
from filtergen_analyzers.primitives import Outcome, Primitive
from filtergen_analyzers.specialiser import ahead, handing, hazards, keys, modules
from filtergen_analyzers.specialiser.machine import Machine, Opaque

_EQUATING = ("__getitem__", "__setitem__", "__contains__", "get", "pop", "add", "index", "count")
_MOST_CHOICES = 8
_MOST_TRIALS = 64
_LONGEST = 2_000_000
_OUTSIDE = Hidden("it depends on something outside the program")
_READERS = [
    "__getitem__",
    "__getslice__",
    "__contains__",
    "__len__",
    "get",
    "keys",
    "values",
    "items",
    "copy",
    "index",
    "count",
]


@functools.cache
def _compiled(spelling: str) -> tuple[CodeType, Mapping[str, object]]:
    code = compile(spelling, "<primitive>", "eval")
    names = {name: importlib.import_module(name) for name in MODULES.intersection(code.co_names)}
    helpers = (each for module in carried.PURE for each in inspect.getmembers(module, inspect.isfunction))
    return code, names | dict(helpers)


def _computed(spelling: str, things: list[object]) -> object:
    """The result, or the exception in its place."""
    code, names = _compiled(spelling)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            return eval(code, {**names, **{f"_{at}": thing for at, thing in enumerate(things)}})
        except (Exception, runtime._Stop) as error:
            return error


def holds(spelling: str, values: Sequence[Value]) -> bool:
    """Whether the values are constants that meet the condition."""
    things = [each.constant for each in values]
    if any(each is MISSING for each in things):
        return False
    return not isinstance(result := _computed(spelling, things), BaseException) and bool(result)


def constant(m: Machine, thing: object, name: str = "table") -> Value:
    """Something that exists before the input arrives, as a value."""
    if isinstance(thing, Imported) and (thing := modules.resolved(m, thing)) is MISSING:
        thing = Hidden(f"{name} cannot be imported")
    if m.loading:
        ahead.touch(m, thing)
        unsure = is_doubtful(thing) and not m.targets.get("asking")
        if unsure and (hazards.handled(m, NameError) or hazards.handled(m, AttributeError)):
            raise Opaque(f"{name} may not be there, and a handler would take the error")
        if not isinstance(thing, Hidden) and id(thing) not in m.heap.volatile:
            return known(thing)
        return hazards.unseen(m, thing if isinstance(thing, Hidden) else m.heap.why(thing))
    lifted = m.heap.lift(thing, name)
    if isinstance(lifted, Hidden):
        return hazards.unseen(m, lifted)
    if (
        isinstance(thing, tuple | list)
        and len(thing) <= 128
        and lifted.parts is None
        and not any(isinstance(each, (Hidden, *CONTAINERS)) for each in thing)
    ):
        return replace(lifted, parts=tuple(constant(m, each) for each in thing))
    return lifted


def raw(value: Value) -> object:
    """What a module that is loading stores for the value."""
    return value.hidden or (_OUTSIDE if value.constant is MISSING else value.constant)


def settled(m: Machine, value: Value) -> Value:
    """While a module loads, a value is a constant or hidden. A hidden one's truth starts as neither."""
    return hazards.unseen(m, _OUTSIDE) if m.loading and raw(value) is _OUTSIDE else value


def _may_compute(outcome: Outcome, most: int) -> bool:
    """Whether its model covers all such operands, and no cost can pass `most`."""
    return not outcome.within and all(
        cost.bound.within(most) for cost in (outcome.allocates, outcome.steps) if cost
    )


def while_running(m: Machine, spelling: str, values: list[Value], outcome: Outcome) -> Value | None:
    things = [value.constant for value in values]
    if any(thing is MISSING for thing in things) or not _may_compute(outcome, 1 << 20):
        return None
    result = _computed(spelling, things)
    if isinstance(result, Exception) and (outcome.raises or outcome.requires):
        outcome.type, outcome.raises, outcome.requires = (), None, [(FALSE, type(result))]
    if (
        isinstance(result, BaseException)
        or hasattr(result, "__next__")
        or isinstance(result, re.Match | complex)
    ):
        return None
    if _is_nan(result):
        return None  # Containers find a NaN by its identity.
    if any(isinstance(each, list | dict | set | bytearray) for each in inside(result, instances=False)):
        # A new container must be new on every run; only one that a table already held is a constant.
        if not spelling.startswith(("_0[_1]", "_0.get(")):
            return None
    elif isinstance(result, CONTAINERS):
        result = interned(m, result)
    elif not isinstance(result, str | bytes | int | float | None | Entity | type | Hidden):
        if not isinstance(result, SPELLABLE):
            return None
        result = interned(m, result)
    _pay(m, outcome, result)
    return constant(m, result)


def _pay(m: Machine, outcome: Outcome, result: object) -> None:
    """The target still does the work on every run, and may keep each result."""
    made = int(outcome.allocates.bound.fixed)
    if isinstance(result, str | bytes | tuple):
        made += outcome.afterwards * len(result)
    elif isinstance(result, int):
        made += result.bit_length() // 256 * 36
    hazards.spend(m, "steps", exactly(int(outcome.steps.bound.fixed) if outcome.steps else 0))
    hazards.spend(m, "allocation", exactly(made))


def over_choices(m: Machine, spelling: str, values: list[Value], outcome: Outcome) -> None:
    """Text that is made from a few possible constants is itself one of a few."""
    choices = [[value.constant] if value.constant is not MISSING else _choices(value) for value in values]
    if (
        not 1 < math.prod(map(len, choices)) <= _MOST_CHOICES
        or not all(isinstance(atom, Plain) and atom.kind in (str, bytes) for atom in outcome.type)
        or isinstance(m.node, ast.AugAssign)  # It would take a pass for each round of a loop.
        or not _may_compute(outcome, 1 << 16)
    ):
        return
    results = [_computed(spelling, list(things)) for things in itertools.product(*choices)]
    if all(type(each) in (str, bytes) for each in results):
        outcome.type = union(map(Known, results))


def never_fails(spelling: str, values: list[Value], outcome: Outcome) -> bool:
    """Whether the operands can be so few things that the operation was tried on all, and it returned."""
    choices = [[value.constant] if value.constant is not MISSING else _each_of(value) for value in values]
    return (
        1 < math.prod(map(len, choices)) <= _MOST_TRIALS
        and _may_compute(outcome, 1 << 16)
        and not any(
            isinstance(_computed(spelling, list(each)), BaseException) for each in itertools.product(*choices)
        )
    )


def _each_of(value: Value) -> list[object]:
    """A longer run of ints is cut off just past the limit, which is enough to rule it out."""
    if value.only(int) and (span := value.span) and magnitude(value.type) < 1 << 64:
        return list(range(int(span.low), int(span.high) + 1)[: _MOST_TRIALS + 1])
    return _choices(value)


def _choices(value: Value) -> list[object]:
    if value.only(tuple) and value.parts is not None and not any(each.cls for each in value.regions):
        parts = [_choices(part) for part in value.parts]
        return list(itertools.product(*parts)) if math.prod(map(len, parts)) <= _MOST_CHOICES else []
    found = [atom.value for atom in value.type if isinstance(atom, Known) and atom.kind in (str, bytes, int)]
    return found if len(found) == len(value.type) else []


def _is_nan(thing: object) -> bool:
    """Comparing would not do, since a signalling NaN raises."""
    return (
        thing.is_nan()
        if isinstance(thing, decimal.Decimal)
        else isinstance(thing, float) and math.isnan(thing)
    )


def interned(m: Machine, thing: object) -> object:
    """The same object in every pass, so that the types which mention it settle."""
    key: list[object] = [
        (type(each), id(each) if isinstance(each, Entity) or _is_nan(each) else repr(each))
        for each in inside(thing, instances=False)
    ]
    if isinstance(thing, re.Pattern | struct.Struct):
        key = [
            (
                type(thing),
                repr((thing.format,) if isinstance(thing, struct.Struct) else (thing.pattern, thing.flags)),
            )
        ]
    return m.program.synthetic.setdefault(tuple(key), thing)


def while_loading(
    m: Machine, entry: Primitive, spelling: str, values: list[Value], roles: list[str], is_method: bool
) -> Value:
    things = [raw(value) for value in values]
    for thing, role in zip(things, roles, strict=True):
        seen = [] if role == "h" else [thing] if role in "slik" else list(inside(thing, instances=False))
        if role == "p":
            seen = [
                thing,
                *(
                    each[0] if isinstance(each, tuple | list) and each else each
                    for each in (thing if isinstance(thing, list | tuple | dict) else ())
                ),
            ]
        if only_equates(entry.name):
            seen = [each for each in seen if not (isinstance(each, Instance) and each.scalar is not None)]
        seen = [
            e
            for e in seen
            if not (isinstance(e, Instance) and keys.passes(m, Known(e), entry.name, nested=e is not thing))
        ]
        if any(_is_unseen(m, each, role) for each in seen) or (
            role in "liop" and isinstance(thing, set | frozenset) and not _in_order(thing)
        ):
            handing.hand_over(m, values)
            return hazards.unknown(
                m, f"{entry.name} is given something that cannot be seen", values[:is_method]
            )
    if entry.name == "dict.__contains__" and _may_lack(*things):
        return hazards.unknown(m, f"{things[1]} may not be there")
    if not _modest(entry, things):
        raise Opaque(f"{entry.name} would take too much to compute")
    if is_method and entry.name.rpartition(".")[2] not in _READERS:
        ahead.touch(m, things[0], writes=True)
        if m.heap.was_lifted(things[0]):
            m.heap.unsettle(things[0])  # A module that loads late changes a table which is already in use.
    result = _computed(spelling, things)
    if isinstance(result, Opaque):
        raise result
    if isinstance(result, runtime._Stop):
        raise Opaque("its data nests too deeply")
    if isinstance(result, Exception) and not any(
        result is each for thing in things for each in inside(thing, instances=False)
    ):
        return hazards.throw(m, known(result))
    return constant(m, result)


def _may_lack(table: object, key: object) -> bool:
    """A namespace holds the names that code which was not followed may have bound."""
    return isinstance(table, dict) and isinstance(key, str) and is_doubtful(table.get(key))


def _in_order(members: set[object] | frozenset[object]) -> bool:
    """A set whose table is larger than each of its ints holds them in order, however it was built."""
    numbers = [each for each in members if type(each) is int and 0 <= each < 128]
    return len(members) < 2 or (len(numbers) == len(members) > 32 and numbers == sorted(numbers))


def only_equates(name: str) -> bool:
    """Whether the primitive does no more to what its arguments hold than hash it and test it for equality."""
    return name in ("dict", "set", "frozenset") or (
        name.partition(".")[0] in ("dict", "set", "frozenset", "list", "tuple")
        and name.partition(".")[2] in _EQUATING
    )


def _is_unseen(m: Machine, thing: object, role: str) -> bool:
    if isinstance(thing, Instance):
        return role not in "cupo" or not thing.cls.inert or thing.payload is not MISSING
    return (
        isinstance(thing, Hidden)
        or (isinstance(thing, Entity) and role not in "cupo")
        or isinstance(thing, Bound)
        or id(thing) in m.heap.volatile
    )


def _modest(entry: Primitive, things: list[object]) -> bool:
    sized = (each for each in things if hasattr(type(each), "__len__") or isinstance(each, int))
    lengths = [each.nbytes if isinstance(each, memoryview) else runtime._length(each) for each in sized]
    numbers = [abs(each) for each in things if isinstance(each, int)]
    if entry.name.endswith(("pow", "lshift")):
        return all(each <= 1 << 14 for each in numbers[1:]) and max(lengths, default=0) < 100
    if entry.name.startswith("Pattern.") and isinstance(things[0], re.Pattern):
        return max(lengths, default=0) <= regex.longest(things[0], "scan", 10_000_000)
    if any(
        isinstance(each, decimal.Decimal) and each.is_finite() and abs(each.adjusted()) > 1000
        for each in things
    ):
        return False
    if entry.expands and not (
        entry.name.endswith(("mul", "mod")) and all(isinstance(each, int | float) for each in things)
    ):
        if entry.name.endswith(("format", "mod")):
            templates = [each for each in things[:2] if isinstance(each, str)]
            return not any(
                re.search(r"%[-+ #0-9.]*\*|[%:][^%:\s]{0,4}\d{7}|^\D{0,4}\d{7}", each)
                for each in templates
                if "%" in each or "{" in each or len(each) < 24
            )
        counts = (
            numbers[1:] if entry.name.endswith("to_bytes") else [] if entry.name.endswith("pack") else numbers
        )
        return max(lengths, default=1) * max([1, *counts]) <= (
            5000 if entry.name.startswith("math.") else _LONGEST
        )
    return max(lengths, default=0) <= _LONGEST
