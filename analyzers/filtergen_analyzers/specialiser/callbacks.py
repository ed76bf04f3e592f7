"""Primitives that would call the methods of the target's objects. Stand-ins in Python take their place."""

from collections.abc import Mapping
from datetime import timedelta
from decimal import Decimal

from filtergen import _skeleton as sk
from filtergen_analyzers.domain.atoms import Known, kind_of
from filtergen_analyzers.domain.entities import MISSING, NOT_IMPLEMENTED, Class, Comprehension, Instance
from filtergen_analyzers.domain.heap import cells, inside, reach
from filtergen_analyzers.domain.values import Value, known
from filtergen_analyzers.primitives.table import items_of
from filtergen_analyzers.specialiser import (
    ahead,
    applying,
    building,
    calls,
    comparing,
    dispatch,
    gathering,
    hazards,
    intrinsics,
    keys,
    modules,
    operators,
    originals,
    payloads,
    reflection,
    zones,
)
from filtergen_analyzers.specialiser.machine import Machine, Opaque
from filtergen_analyzers.specialiser.registry import intrinsic

Keywords = Mapping[str, Value]
_FOLDS = ("sorted", "sum", "min", "max")
_UNORDERED = ("sorted", "set", "frozenset")
_SEARCHES = ("index", "count", "remove")
_BYTES_MAKERS = ("bytes", "bytearray", "int.from_bytes")
_SEQUENCES = ("list", "tuple", "str", "bytes", "bytearray", "range")
_BY_INDEX = ("__getitem__", "__setitem__", "__delitem__", "pop", "insert")
_SPECIAL = {
    "round": "__round__",
    "divmod": "__divmod__",
    "reversed": "__reversed__",
    "bytes": "__bytes__",
    **{f"math.{name}": f"__{name}__" for name in ("floor", "ceil", "trunc")},
}


def _stand_in(m: Machine, name: str, args: list[Value], kwargs: Keywords | None = None) -> Value:
    return intrinsics.helper(m, name, args, kwargs, home="callbacks")


def gathered(m: Machine, name: str, args: list[Value]) -> list[Value]:
    """Only its items show whether a lazy argument gives objects. If so, later passes leave it lazy."""
    if name not in (*_FOLDS, *_UNORDERED) or not args or (name in ("min", "max") and args[1:]):
        return args
    point = m.node, m.context, name
    if not _is_lazy(args[0]) or point in m.memory.outlined or keys.fills_by_item(m, name, args):
        return args
    items = gathering.prepared(m, args[0], "u" if name in _UNORDERED else "o", name, None)
    if comparing.has_own_equality(items) and name not in _UNORDERED and not m.loading:
        m.memory.outlined.add(point)
        m.heap.changed = True
    return [items, *args[1:]]


def _is_lazy(value: Value) -> bool:
    return (
        isinstance(value.constant, Comprehension)
        or any(hasattr(kind, "__next__") for kind in value.kinds)
        or (not dispatch.is_plain(value) and value.kinds.isdisjoint((list, tuple, dict, set, frozenset)))
    )


def instead(m: Machine, name: str, args: list[Value], kwargs: Keywords) -> Value | None:
    """None leaves the call to the primitive."""
    kind, _, method = name.rpartition(".")
    if any(each.hidden for each in args):
        return None
    if (found := zones.instead(m, name, args, kwargs)) or not args:
        return found
    if found := keys.instead(m, name, args, kwargs):
        return found
    if name in _FOLDS:
        lazy = _is_lazy(args[0]) and not (name in ("min", "max") and args[1:])
        by_item = lazy or _have_methods(m, args) or (name == "sum" and _adds_others(args))
        return _folded(m, name, args, kwargs) if by_item else None
    if name == "sorted_by" and _have_methods(m, args[1:2]):
        return _stand_in(m, "arranged", args)
    if name == "list.sort" and args[0].only(list) and not args[1:] and _have_methods(m, args):
        return intrinsics.helper(m, "sort_in_place", args, {**kwargs, "key": _itself(m)})
    if kind in ("list", "tuple") and method in _SEARCHES and len(args) == 2 and not kwargs:
        sure = args[0].only(*[list] if method == "remove" else [list, tuple]) and dispatch.is_plain(args[0])
        return _stand_in(m, method, args) if sure and _have_methods(m, args) else None
    if name in _BYTES_MAKERS and (found := _bytes_of(m, name, args, kwargs)):
        return found
    if name in _SPECIAL and not kwargs and not dispatch.is_plain(args[0]) and _has_special(args[0], name):
        return dispatch.split(m, args[0], lambda part: _special(m, name, [part, *args[1:]]))
    places = (
        range(len(args))
        if name in ("hex", "oct", "bin", "chr", "range")
        else range(1, 4 if method == "__getslice__" else 2 if method in _BY_INDEX else 1)
        if kind in _SEQUENCES and all(each.__name__ in _SEQUENCES for each in args[0].kinds)
        else ()
    )
    if not any(operators.has_own(args[at], "__index__") for at in places if at < len(args)):
        return None
    args = [index(m, each) if at in places else each for at, each in enumerate(args)]
    return applying.method(m, method, args, kwargs) if kind else applying.function(m, name, args, kwargs)


def _bytes_of(m: Machine, name: str, args: list[Value], kwargs: Keywords) -> Value | None:
    """These iterate most sources, but not a number, a string or an object that converts itself."""
    source, rest = args[0], args[1:]
    if name == "int.from_bytes" and operators.has_own(source, "__bytes__"):
        return hazards.unknown(m, f"{name} has no model for this object", args)
    if name != "int.from_bytes" and operators.has_own(source, "__index__") and _has_another_form(source):
        return hazards.unknown(m, f"{name} has no model for this object", args)
    if name == "bytearray" and operators.has_own(source, "__index__"):
        return applying.function(m, name, [index(m, source), *rest], kwargs)
    whole = {int, bool, str}
    if source.kinds & whole and (_is_lazy(source) or not dispatch.is_plain(source)) and source.kinds - whole:
        return reflection.split_by_kind(
            m,
            source,
            lambda kind: kind in whole,
            lambda part: applying.function(m, name, [part, *rest], kwargs),
        )
    return None


def _has_another_form(source: Value) -> bool:
    """Whether it can give bytes otherwise, as it is asked to if `__index__` raises a TypeError."""
    owners = (each for each in map(hazards.class_of, source.type) if isinstance(each, Class))
    return any(each.find(name) is not MISSING for each in owners for name in ("__iter__", "__getitem__"))


def _have_methods(m: Machine, values: list[Value]) -> bool:
    if not m.loading:
        return comparing.has_own_equality(*values)
    things = (each for value in values for each in inside(value.constant, instances=False))
    return any(isinstance(e, Instance) and (not e.cls.inert or e.payload is not MISSING) for e in things)


def _adds_others(args: list[Value]) -> bool:
    """Whether a sum is of more than ints and floats, or starts with a sequence."""
    kinds = {kind_of(atom) for atom in items_of(args[0].type)}.union(*(each.kinds for each in args[1:]))
    starts = any(each.type and each.only(list, tuple) for each in args[1:])
    return starts or not kinds.isdisjoint((Decimal, timedelta))


@intrinsic("support.leaving")
def _leaving(m: Machine, _: str, held: Value, function: Value, /, *args: Value) -> Value:
    """CPython notices a change to a list that it sorts or compares, which the models do not follow."""
    start = len(m.body)
    with ahead.watching(m) as watch:
        result = calls.call(m, function, list(args))
    if (id(held.constant), None) in watch.writes or gathering.may_touch(
        m, start, cells(held.type), sk.writes_of
    ):
        return hazards.unknown(m, "the list may be changed while it is sorted or compared", [held, result])
    return result


@intrinsic("support.refuse")
def _refuse(m: Machine, _: str, thing: Value, what: Value, /, *holders: Value) -> Value:
    def has_it(holder: Value) -> bool:
        if m.loading:
            return any(each is thing.constant for each in inside(holder.constant, instances=False))
        return any(hazards.class_of(each) is thing.constant.cls for each in reach(holder.type))

    if not any(map(has_it, holders)):
        return known(None)
    if m.loading:
        raise Opaque(f"{what.constant} has no model")
    return hazards.unknown(m, f"{what.constant} has no model")


def _itself(m: Machine) -> Value:
    return known(modules.helper(m, "itself", "callbacks"))


def _folded(m: Machine, name: str, args: list[Value], kwargs: Keywords) -> Value | None:
    if name == "sum":
        return _stand_in(m, "total", args, kwargs)
    if name == "sorted":
        return None if args[1:] else intrinsics.helper(m, "sorted_by", [*args, _itself(m)], kwargs)
    if args[1:] and kwargs:
        return None
    items = building.sequence(m, tuple, args) if args[1:] else args[0]
    return intrinsics.helper(m, "extreme", [items, _itself(m), known(name == "max")], kwargs)


def _has_special(value: Value, name: str) -> bool:
    others = {"reversed": ("__getitem__", "__iter__", "__len__"), "bytes": ("__index__",)}.get(name, ())
    return operators.has_own(value, _SPECIAL[name], *others)


def _special(m: Machine, name: str, args: list[Value]) -> Value:
    first, method = args[0], _SPECIAL[name]
    if not _has_special(first, name):
        return applying.function(m, name, args)
    builtin = getattr(operators.owner_of(first), "builtin", None)
    fitting = len(args) == 1 + (name == "divmod") or (name == "round" and len(args) == 2 and args[1].span)
    if fitting and operators.defines(first, method) and all(_defers(first, each) for each in args[1:]):
        result = operators.special(m, first, method, args[1:])
        if Known(NOT_IMPLEMENTED) not in result.type and (name != "bytes" or result.only(bytes)):
            return result
    elif name in ("reversed", "bytes") and fitting and builtin is object:
        if originals.omits(operators.owner_of(first), method):
            return hazards.unknown(m, f"{name} has no model for this object", args)
        if name == "bytes":
            return applying.function(m, name, [index(m, first)])
        if not operators.defines(first, "__getitem__"):
            return hazards.fail(m, TypeError)
        return _stand_in(m, "backwards", [first, operators.length(m, first)])
    return hazards.unknown(m, f"{name} has no model for this object", args)


def _defers(first: Value, other: Value) -> bool:
    """Whether Python cannot ask the other operand first, as it does one of a subclass."""
    owners = set(map(hazards.class_of, (*first.type, *other.type)))
    return dispatch.is_plain(other) or len(owners) == 1


def index(m: Machine, value: Value) -> Value:
    """What stands for the value where an int is wanted."""

    def one(part: Value) -> Value:
        if not operators.defines(part, "__index__"):
            return part
        if int in getattr(operators.owner_of(part), "ancestry", ()):
            return payloads.unwrapped(m, part)
        result = operators.special(m, part, "__index__", [])
        return hazards.of_kind(m, result, int, "__index__ may give something that is no int")

    return dispatch.split(m, value, one)


def items(m: Machine, source: Value) -> Value:
    """Iterates an object that has neither `__iter__` nor data of a built-in kind."""
    owner = operators.owner_of(source)
    if owner is None or any(each.module.is_model for each in owner.ancestry if isinstance(each, Class)):
        return hazards.unknown(m, "it iterates an object that has no __iter__", [source])
    return (
        _stand_in(m, "by_index", [source]) if owner.overrides("__getitem__") else hazards.fail(m, TypeError)
    )
