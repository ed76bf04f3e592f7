"""Built-ins that may call the target's code, or that look at its objects."""

import inspect
import io
import re
from collections import deque
from collections.abc import Mapping
from datetime import date, datetime
from decimal import Decimal

from filtergen._skeleton import Lit, Op
from filtergen_analyzers.domain.atoms import BOOL, Plain
from filtergen_analyzers.domain.entities import Bound, Class, Comprehension, Foreign, Function, Wrapper
from filtergen_analyzers.domain.values import Value, known, literal
from filtergen_analyzers.primitives.arithmetic import SYMBOLS
from filtergen_analyzers.primitives.io_ import STREAMS
from filtergen_analyzers.specialiser import (
    applying,
    building,
    callbacks,
    calls,
    classes,
    dispatch,
    exceptions,
    folding,
    hazards,
    instances,
    iteration,
    modules,
    operators,
    payloads,
    reflection,
    secrets,
    showing,
    subclassing,
    surroundings,
    templates,
)
from filtergen_analyzers.specialiser.machine import Label, Machine
from filtergen_analyzers.specialiser.registry import INTRINSICS, intrinsic

Keywords = Mapping[str, Value]
_BY_FUNCTION = {"__iter__": "iter", "__reversed__": "reversed", "__str__": "str", "__repr__": "repr"}
_BINARY = {name.rstrip("_"): name for name in (*SYMBOLS, "eq", "ne", "lt", "le", "gt", "ge")}
_SLOTS = {"__getitem__": 2, "__setitem__": 3, "__delitem__": 2, "__contains__": 2, "__len__": 1}
_OF_PATTERNS = {
    **dict.fromkeys(["match", "fullmatch", "search", "finditer", "findall"], ("string", "pos", "endpos")),
    **dict.fromkeys(["sub", "subn"], ("repl", "string", "count")),
}
_IN_PYTHON: dict[str, tuple[str, tuple[type, ...]]] = {
    "timetuple": ("time", (date, datetime)),
    "utctimetuple": ("time", (datetime,)),
    "isocalendar": ("time", (date, datetime)),
    "as_tuple": ("decimal", (Decimal,)),
    "pop": ("collections", (set,)),
    "extendleft": ("deque", (deque,)),
    "writelines": ("io", STREAMS),
    "readinto": ("io", (io.BytesIO,)),
}
"""Methods of plain data that are written in Python: the home of each, and the kinds that have it."""


def run(m: Machine, name: str, args: list[Value], kwargs: Keywords) -> Value | None:
    """None leaves the call to the table of primitives."""
    action = INTRINSICS[name]
    try:
        inspect.signature(action).bind(m, name, *args, **kwargs)
    except TypeError:
        return None
    return action(m, name, *args, **kwargs)


def helper(
    m: Machine, name: str, args: list[Value], kwargs: Keywords | None = None, home: str = "builtins"
) -> Value:
    return calls.call(m, known(modules.helper(m, name, home)), args, kwargs)


def method(m: Machine, name: str, args: list[Value], kwargs: Keywords, *, base: str = "") -> Value:
    """A method of plain data, or one that a class of the target inherits from the built-in `base`."""
    receiver = args[0]
    if name == "__init__" and base and not kwargs and (kind := exceptions.ancestor(receiver, base)):
        return exceptions.initialise(m, kind, receiver, args[1:])
    if name in ("__str__", "__repr__") and base and len(args) == 1 and not kwargs:
        if operators.owner_of(receiver):
            return dispatch.split(m, receiver, lambda part: showing.inherited(m, f"{base}.{name}", part))
        if base not in {kind.__name__ for kind in receiver.kinds}:
            return hazards.unknown(m, f"{base}.{name} has no model here", args)
    if name == "__init__" and (receiver.only(dict) or (receiver.only(list) and not kwargs)):
        if receiver.only(list):
            applying.method(m, "clear", [receiver])
        return (
            applying.method(m, "update" if receiver.only(dict) else "extend", args, kwargs)
            if args[1:] or kwargs
            else known(None)
        )
    if name == "__init__" and any(map(receiver.only, payloads.FILLED[2:])):
        return payloads.initialise(m, receiver, args[1:], dict(kwargs))
    if name[:2] == "__" and name[2:-2] in _BINARY and len(args) == 2 and not kwargs:
        other = payloads.unwrapped(m, args[1])
        if any(receiver.only(kind) and other.only(kind) for kind in payloads.SCALARS):
            return operators.binary(m, _BINARY[name[2:-2]], receiver, other)
    if name in _BY_FUNCTION and len(args) == 1 and not kwargs and dispatch.is_plain(receiver):
        return calls.modelled(m, _BY_FUNCTION[name], args, {})
    if name.startswith("__") and (kwargs or _SLOTS.get(name) != len(args)):
        return hazards.unknown(m, f"calling {name} by name has no model", [*args, *kwargs.values()])
    if name in _IN_PYTHON and receiver.only(*_IN_PYTHON[name][1]):
        return helper(m, name, args, kwargs, _IN_PYTHON[name][0])
    if name in ("timestamp", "astimezone") and (found := surroundings.of_now(m, name, args, kwargs)):
        return found
    if name == "encode" and (found := secrets.encoded(m, args, kwargs)):
        return found
    if name == "sort" and "key" in kwargs and receiver.only(list):
        return helper(m, "sort_in_place", args, kwargs)
    if (
        name == "extend"
        and receiver.only(list)
        and len(args) == 2
        and not kwargs
        and any(region.lazy for region in args[1].regions)
    ):
        iteration.iterate(m, args[1], lambda item: applying.method(m, "append", [receiver, item]))
        return known(None)
    if kwargs and name in _OF_PATTERNS and receiver.only(re.Pattern):
        following = _OF_PATTERNS[name][len(args) - 1 :][: len(kwargs)]
        if kwargs.keys() == set(following):
            args, kwargs = [*args, *(kwargs[each] for each in following)], {}
    if name == "sub" and len(args) > 1 and not dispatch.is_plain(args[1]):
        return helper(m, "substitute", args, kwargs, "re")
    if (
        name == "format"
        and isinstance(receiver.constant, str)
        and (found := templates.braces(m, receiver.constant, args[1:], kwargs))
    ):
        return found
    if name == "format_map" and isinstance(receiver.constant, str) and len(args) == 2 and not kwargs:
        return templates.from_mapping(m, receiver.constant, args[1])
    return applying.method(m, name, args, kwargs)


@intrinsic("len")
def _len(m: Machine, _: str, value: Value, /) -> Value:
    return operators.length(m, value)


@intrinsic("bool operator.truth")
def _bool(m: Machine, name: str, value: Value | None = None, /) -> Value:
    if value is None:
        return known(False) if name == "bool" else hazards.fail(m, TypeError)
    return operators.truth(m, value)


@intrinsic("str repr ascii")
def _shown(m: Machine, name: str, value: Value, /) -> Value:
    return showing.shown(m, name, value)


@intrinsic("format")
def _format(m: Machine, _: str, value: Value, spec: Value | None = None, /) -> Value:
    return showing.formatted(m, value, spec or known(""))


@intrinsic("int float abs")
def _number(m: Machine, name: str, value: Value, /) -> Value:
    def one(part: Value) -> Value:
        if not operators.defines(part, f"__{name}__"):
            bare = name != "abs" and getattr(operators.owner_of(part), "builtin", None) is object
            return applying.function(m, name, [callbacks.index(m, part) if bare else part])
        result = operators.special(m, part, f"__{name}__", [])
        if name == "abs":
            return result
        kind = int if name == "int" else float
        return hazards.of_kind(m, result, kind, f"__{name}__ may give another type")

    return dispatch.split(m, value, one)


@intrinsic("pow")
def _pow(m: Machine, _: str, base: Value, exponent: Value, /) -> Value:
    return operators.binary(m, "pow", base, exponent)


@intrinsic(" ".join(f"operator.{name}" for name in (*SYMBOLS, "eq", "ne", "lt", "le", "gt", "ge")))
def _operator(m: Machine, name: str, left: Value, right: Value, /, *others: Value) -> Value:
    if others:
        return hazards.fail(m, TypeError)
    return operators.binary(m, name.removeprefix("operator."), left, right)


@intrinsic("isinstance")
def _isinstance(m: Machine, _: str, value: Value, cls: Value, /) -> Value:
    return reflection.is_instance(m, value, cls)


@intrinsic("issubclass")
def _issubclass(m: Machine, _: str, value: Value, given: Value, /) -> Value:
    def one(part: Value) -> Value:
        wanted = reflection.classes_in(m, given)
        if any(operators.defines(known(each), "__subclasscheck__") for each in wanted or ()):
            if not isinstance(given.constant, Class):
                return hazards.unknown(m, "issubclass is given several classes that decide it themselves")
            return operators.truth(m, operators.special(m, given, "__subclasscheck__", [part]))
        if (
            wanted
            and part.type == (Plain(type),)
            and not any(isinstance(each, Class) and each.abstract_base for each in wanted)
        ):
            return m.bind(
                Op("issubclass(_0, _1)", (part.term, Lit(tuple(literal(each).value for each in wanted)))),
                BOOL,
            )
        verdicts = (
            [subclassing.is_subclass(part.constant, each) for each in wanted]
            if wanted is not None and isinstance(part.constant, Class | type)
            else [None]
        )
        return (
            hazards.unknown(m, "issubclass is given something that cannot be seen")
            if None in verdicts
            else known(any(verdicts))
        )

    return dispatch.split(m, value, one)


@intrinsic("type")
def _type(m: Machine, _: str, value: Value, /, *more: Value) -> Value:
    return classes.by_metaclass(m, type, [value, *more]) if more else reflection.type_of(m, value)


@intrinsic("callable")
def _callable(m: Machine, _: str, value: Value, /) -> Value:
    def one(part: Value) -> Value:
        thing = part.constant
        if Plain(type) in part.type:
            return hazards.unknown(m, hazards.VAGUE)
        return known(
            operators.defines(part, "__call__")
            or isinstance(thing, Function | Bound | Class | Foreign | type)
            or (isinstance(thing, Wrapper) and thing.name == "staticmethod")
        )

    return dispatch.split(m, value, one)


@intrinsic("support.require_callable")
def _require_callable(m: Machine, _: str, value: Value, /) -> Value:
    """What has no source is taken to be callable, as it is where it is called."""
    if not value.hidden:
        m.branch(_callable(m, "", value), lambda: None, lambda: hazards.fail(m, TypeError))
    return known(None)


@intrinsic("super")
def _super(m: Machine, _: str, cls: Value, receiver: Value, /) -> Value:
    return reflection.explicit_super(m, cls, receiver)


@intrinsic("object")
def _object(m: Machine, _: str, /) -> Value:
    return helper(m, "Sentinel", [])


@intrinsic("object.__new__ dict.__new__ list.__new__")
def _new(m: Machine, name: str, cls: Value, /) -> Value | None:
    def one(part: Value) -> Value:
        if isinstance(part.constant, Class) and name == f"{part.constant.builtin.__name__}.__new__":
            return instances.allocate(m, part.constant)
        return hazards.unknown(m, f"{name} has no model for this class")

    return dispatch.split(m, cls, one)


@intrinsic("tuple.__new__ str.__new__ int.__new__ bytes.__new__ float.__new__")
def _new_with_payload(m: Machine, name: str, cls: Value, /, *args: Value) -> Value | None:
    def one(part: Value) -> Value:
        if isinstance(part.constant, Class) and name == f"{part.constant.builtin.__name__}.__new__":
            return instances.with_payload(m, part.constant, list(args), {})
        return hazards.unknown(m, f"{name} has no model for this class", args)

    return dispatch.split(m, cls, one)


@intrinsic("object.__init__ object.__init_subclass__ type.__init__ abc.ABCMeta.__init__")
def _nothing(m: Machine, name: str, /, *args: Value) -> Value | None:
    if name == "object.__init_subclass__":
        # The class itself may be given, as the receiver.
        return known(None) if not args or (isinstance(args[0].constant, Class) and not args[1:]) else None
    return known(None) if len(args) in ((1,) if name == "object.__init__" else (2, 4)) else None


@intrinsic("property classmethod staticmethod")
def _wrapper(
    m: Machine,
    name: str,
    /,
    fget: Value,
    fset: Value | None = None,
    fdel: Value | None = None,
    doc: Value | None = None,
) -> Value | None:
    if not m.loading:
        return None
    return known(Wrapper(name, folding.raw(fget), fset and folding.raw(fset), doc is not None))


@intrinsic("property.setter property.getter property.deleter")
def _accessor(m: Machine, name: str, old: Value, function: Value, /) -> Value:
    getter = folding.raw(function) if name.endswith("getter") else old.constant.function
    setter = folding.raw(function) if name.endswith("setter") else old.constant.setter
    return known(Wrapper("property", getter, setter, old.constant.described))


@intrinsic("iter")
def _iter(m: Machine, _: str, value: Value, sentinel: Value | None = None, /) -> Value | None:
    if sentinel:
        _require_callable(m, "", value)
        return helper(m, "calling", [value, sentinel])
    return iteration.iterator_of(m, iteration.iterable_of(m, value))


@intrinsic("next")
def _next(m: Machine, _: str, iterator: Value, default: Value | None = None, /) -> Value | None:
    if default is None and m.targets.get("generator"):
        return hazards.unknown(m, "StopIteration inside a generator expression has no model", [iterator])
    if isinstance(iterator.constant, Comprehension):
        return helper(m, "first", [iterator, *([default] if default else [])])
    if iterator.kinds & set(STREAMS):
        return helper(m, "next_of", [iterator, *([default] if default else [])], home="io")
    if dispatch.is_plain(iterator):
        return None
    if default is None:
        return operators.next_item(m, iterator, lambda: hazards.fail(m, StopIteration))
    result = m.temporary("item")

    def finished(done: Label) -> None:
        m.assign(result, default)
        m.leave(done)

    m.block(lambda done: m.assign(result, operators.next_item(m, iterator, lambda: finished(done))))
    return m.state.pop(result)


@intrinsic("sorted min max")
def _keyed(m: Machine, name: str, /, *args: Value, key: Value, **options: Value) -> Value:
    if key.constant is None:
        return applying.function(m, name, list(args), options)
    if not args or (args[1:] and (options or name == "sorted")):
        return hazards.fail(m, TypeError)
    items = args[0] if len(args) == 1 else building.sequence(m, tuple, args)
    return helper(
        m,
        "sorted_by" if name == "sorted" else "extreme",
        [items, key, *([] if name == "sorted" else [known(name == "max")])],
        options,
    )
