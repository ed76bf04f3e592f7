"""Slice objects. They are instances of a stand-in, and are taken apart where a built-in gets one."""

from filtergen_analyzers.domain.atoms import Atom
from filtergen_analyzers.domain.entities import Class
from filtergen_analyzers.domain.values import Value
from filtergen_analyzers.specialiser import applying, attributes, dispatch, hazards, intrinsics
from filtergen_analyzers.specialiser.machine import Machine


def make(m: Machine, bounds: list[Value]) -> Value:
    return intrinsics.helper(m, "slice", bounds, home="protocols")


def is_slice(atom: Atom) -> bool:
    return (
        isinstance(owner := hazards.class_of(atom), Class) and owner.module.is_model and owner.name == "slice"
    )


def applied(m: Machine, name: str, args: list[Value]) -> Value:
    """The built-in `__getitem__`, `__setitem__` or `__delitem__`, whose key may be a slice."""
    owner, key, *stored = args

    def one(part: Value) -> Value:
        if not is_slice(part.type[0]):
            return applying.method(m, name, [owner, part, *stored])
        bounds = [attributes.get(m, part, each) for each in ("start", "stop", "step")]
        return applying.method(m, name.replace("item", "slice"), [owner, *bounds, *stored])

    return dispatch.split(m, key, one)
