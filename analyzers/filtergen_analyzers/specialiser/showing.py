"""The text of a value: str, repr and format, through the target's own methods."""

from filtergen_analyzers.domain.atoms import Entity, Plain, kind_of
from filtergen_analyzers.domain.entities import MISSING, Class, Foreign, Function, Instance, Module
from filtergen_analyzers.domain.heap import inside, reach
from filtergen_analyzers.domain.values import Value, known
from filtergen_analyzers.specialiser import (
    applying,
    calls,
    dispatch,
    exceptions,
    folding,
    hazards,
    intrinsics,
    operators,
    payloads,
    reflection,
    wording,
)
from filtergen_analyzers.specialiser.machine import Machine

CONVERSIONS = {"s": "str", "r": "repr", "a": "ascii"}
_READS_ITEMS = ("__iter__", "__len__", "__getitem__")


def holds_objects(value: Value) -> bool:
    """Whether it is, or holds, something whose text is not what the filter's counterpart has."""
    if value.constant is not MISSING and not value.regions:
        return any(isinstance(each, Entity | type) for each in inside(value.constant, instances=False))
    return any(
        dispatch.group_of(atom) != dispatch.PLAIN or kind_of(atom) is type for atom in reach(value.type)
    )


def shown(m: Machine, how: str, value: Value) -> Value:
    """str, repr or ascii."""

    def one(part: Value) -> Value:
        if m.loading and _is_shown_otherwise(part.constant):
            return wording.of(m, part)
        if not holds_objects(part):
            return applying.function(m, how, [part])
        if how == "ascii":
            escaped = applying.method(
                m, "encode", [shown(m, "repr", part), known("ascii"), known("backslashreplace")]
            )
            return applying.method(m, "decode", [escaped, known("ascii")])
        owner = operators.owner_of(part)
        if owner and owner.module.is_model and not owner.overrides("__repr__"):
            return hazards.unknown(m, f"the text of a {owner.name} object has no model", [part])
        if owner is None:
            return _built_in(m, how, part)
        for name in ("__str__", "__repr__") if how == "str" else ("__repr__",):
            found = owner.find(name)
            if not isinstance(found, Foreign) or "." not in found.name:
                return _text(m, name, operators.special(m, part, name, []))
            if found.name != "object.__str__":
                return inherited(m, found.name, part)
        return hazards.unknown(m, f"the text of a {owner.name} object has no model", [part])

    return dispatch.split(m, value, one)


def _is_shown_otherwise(thing: object) -> bool:
    """Whether what loading holds has another text than the real object.

    An exception with no arguments may stand for one that the interpreter raises.
    """
    if isinstance(thing, BaseException):
        return not thing.args or holds_objects(known(thing.args))
    if isinstance(thing, Instance) and isinstance(thing.payload, set | frozenset | bytearray):
        return not thing.cls.overrides("__repr__")
    return hasattr(type(thing), "__next__")


def _text(m: Machine, name: str, result: Value) -> Value:
    return (
        result
        if result.only(str, wording.Wording) or result.hidden
        else hazards.unknown(m, f"{name} may give something that is no str", [result])
    )


def inherited(m: Machine, method: str, value: Value) -> Value:
    """The `__str__` or `__repr__` of a built-in ancestor, on an object of the target's."""
    owner, (base, _, name) = operators.owner_of(value), method.partition(".")
    assert owner is not None
    if name not in ("__str__", "__repr__"):
        return hazards.unknown(m, f"the text of a {owner.name} object has no model", [value])
    if method == "object.__str__":
        return shown(m, "repr", value)
    if method == "object.__repr__":
        return wording.of(m, known(f"<{owner.module.name}.{owner.name} object at 0x{0:016x}>"))
    if issubclass(owner.builtin, BaseException):
        return exceptions.text(m, value, name, base)
    bare = payloads.unwrapped(m, value)
    if bare is not value and base == owner.builtin.__name__:
        return shown(m, name.strip("_"), bare)
    modelled = any(isinstance(each, Class) and each.module.is_model for each in owner.ancestry)
    if not modelled and (
        base == "dict" or (base in ("list", "tuple") and not any(map(owner.overrides, _READS_ITEMS)))
    ):
        return intrinsics.helper(m, f"{base}_text", [value], home="showing")
    return hazards.unknown(m, f"the text of a {owner.name} object has no model", [value])


def _built_in(m: Machine, how: str, value: Value) -> Value:
    """A class or a function, or plain data with objects in it."""
    match value.constant:
        case type() as real if real.__module__ == "builtins":
            return known(repr(real))
        case Class(metaclass=Class() as meta) if meta.overrides("__repr__") or meta.overrides("__str__"):
            name = "__str__" if how == "str" and meta.overrides("__str__") else "__repr__"
            if meta.overrides(name):
                return _text(m, name, calls.call(m, folding.constant(m, meta.find(name)), [value]))
        case Class() | Function() as thing:
            return wording.of(m, known(f"<function {thing.module.name}.{thing.name} at 0x{0:016x}>"))
        case type() | Module() | Foreign():
            return wording.of(m, known("<built-in>".ljust(100, ".")))
    if not dispatch.is_plain(value):
        return hazards.unknown(m, "the text of this function or class has no model", [value])
    kind = next((each for each in (list, tuple, dict) if each in value.kinds), None)
    if kind and not value.only(kind):
        test = reflection.of_kinds(m, value, lambda each: each is kind)
        yes, no = (
            value.narrowed(facts.get(value.term, value.type)) for facts in (test.when_true, test.when_false)
        )
        if yes.only(kind):
            return m.choose(test, lambda: shown(m, how, yes), lambda: shown(m, how, no))
    elif kind:
        return intrinsics.helper(m, f"{kind.__name__}_text", [value], home="showing")
    if all(issubclass(each, BaseException) for each in value.kinds):
        return exceptions.text(m, value, f"__{how}__")
    if value.type == (Plain(type),):
        return wording.of(m, known("<class 'Exception'>".ljust(60, ".")))
    return applying.function(m, how, [value])


def formatted(m: Machine, value: Value, spec: Value) -> Value:
    def one(part: Value) -> Value:
        if operators.defines(part, "__format__"):
            return _text(m, "__format__", operators.special(m, part, "__format__", [spec]))
        if spec.constant == "":
            return shown(m, "str", part)
        if isinstance(spec.constant, str):
            part = payloads.unwrapped(m, part)
        return applying.function(m, "format", [part, spec])

    return dispatch.split(m, value, one)
