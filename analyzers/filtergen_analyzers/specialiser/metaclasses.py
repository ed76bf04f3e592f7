"""The special methods of a class that come from its metaclass."""

from collections.abc import Mapping

from filtergen_analyzers.domain.atoms import Known
from filtergen_analyzers.domain.entities import Class, Function
from filtergen_analyzers.domain.values import Value, known
from filtergen_analyzers.specialiser import (
    attributes,
    calls,
    dispatch,
    hazards,
    instances,
    intrinsics,
    operators,
    reflection,
)
from filtergen_analyzers.specialiser.machine import Machine
from filtergen_analyzers.specialiser.registry import intrinsic

UNDERSTOOD = frozenset(
    f"__{name}__"
    for name in (
        *("new", "init", "prepare", "module", "doc", "slots", "call", "members", "getattr", "setattr"),
        *("repr", "str", "getitem", "setitem", "delitem", "contains", "iter", "reversed", "len", "bool"),
        *("instancecheck", "subclasscheck", "dir", "delattr", "final", "annotations"),
        *("firstlineno", "static_attributes", "annotate_func"),
    )
)
"""A metaclass with any other special name has no model."""


def of(value: Value) -> Class | None:
    """The metaclass of a value that is all of one group."""
    atom = value.type[0]
    return atom.value.metaclass if isinstance(atom, Known) and isinstance(atom.value, Class) else None


def put(m: Machine, owner: Value, name: str, value: Value, *, plainly: bool) -> Value | None:
    """Sets an attribute of a class, if that does more than store it."""
    cls, meta = owner.constant, of(owner)
    if meta and meta.overrides("__setattr__") and not plainly:
        return operators.special(m, owner, "__setattr__", [known(name), value])
    if meta and meta.overrides(name) and attributes.is_data_descriptor(meta.find(name)):
        return hazards.unknown(m, "setting a property of a metaclass has no model", [value])
    if isinstance(cls, Class) and name in (cls.members or ()):
        return hazards.fail(m, AttributeError)
    if isinstance(cls, Class) and name in ("__name__", "__qualname__") and m.loading:
        if hazards.may_be_caught(m) and not (type(value.constant) is str and value.constant.isprintable()):
            return hazards.unknown(m, f"Python may refuse this {name}, and a handler would take the error")
        text = value.constant if isinstance(value.constant, str) else "<locals>"
        cls.name, cls.qualname = (text, cls.qualname) if name == "__name__" else (cls.name, text)
        return value
    return None


def call(m: Machine, cls: Class, args: list[Value], kwargs: Mapping[str, Value]) -> Value:
    """Calls a class whose metaclass has a `__call__`."""
    assert cls.metaclass is not None
    method = cls.metaclass.find("__call__")
    usual = cls.members is not None and isinstance(method, Function) and method.module.is_model
    if usual and len(args) == 1 and not kwargs:
        return intrinsics.helper(m, "_member", [known(cls), *args], home="enum")
    return calls.call(m, attributes.bound(m, method, known(cls), cls.metaclass), args, kwargs)


@intrinsic("type.__call__ abc.ABCMeta.__call__")
def _call(m: Machine, _: str, cls: Value, /, *args: Value, **kwargs: Value) -> Value | None:
    if not isinstance(cls.constant, Class) or cls.constant.members is not None:
        return None
    return instances.construct(m, cls.constant, list(args), kwargs, plainly=True)


@intrinsic("type.__setattr__")
def _set(m: Machine, _: str, cls: Value, name: Value, value: Value, /) -> Value | None:
    if not isinstance(cls.constant, Class) or not isinstance(name.constant, str):
        return None
    attributes.put(m, cls, name.constant, value, plainly=True)
    return known(None)


@intrinsic("type.__delattr__")
def _delete(m: Machine, _: str, cls: Value, name: Value, /) -> Value | None:
    if not isinstance(cls.constant, Class) or not isinstance(name.constant, str):
        return None
    attributes.remove(m, cls, name.constant, plainly=True)
    return known(None)


@intrinsic("type.__instancecheck__")
def _instance_check(m: Machine, _: str, cls: Value, value: Value, /) -> Value:
    return dispatch.split(m, cls, lambda part: reflection.is_instance(m, value, part, plainly=True))
