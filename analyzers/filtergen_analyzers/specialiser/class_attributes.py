"""What a class, or a built-in type, shows as its own attributes."""

import abc

from filtergen_analyzers.domain.entities import (
    MISSING,
    Class,
    Instance,
    Wrapper,
    foreign,
)
from filtergen_analyzers.domain.values import Value, known
from filtergen_analyzers.primitives import CONSTANTS
from filtergen_analyzers.specialiser import (
    attributes,
    calls,
    folding,
    hazards,
    intrinsics,
)
from filtergen_analyzers.specialiser.machine import Machine


def of_class(m: Machine, cls: Class, name: str) -> Value:
    if name in ("__name__", "__qualname__"):
        return known(cls.name) if name == "__name__" else hazards.unknown(m, "__qualname__ has no model")
    if name in ("__mro__", "__bases__"):
        return folding.constant(
            m, folding.interned(m, cls.ancestry if name == "__mro__" else cls.bases), name
        )
    if name == "mro" and m.loading and cls.find(name) is MISSING and not cls.metaclass:
        return attributes.method(m, foreign("list"), known(cls.ancestry))
    if name == "__dict__" and m.loading:
        return intrinsics.helper(m, "MappingProxyType", [known(dict(cls.attributes))], home="types")
    if name == "__members__" and cls.members is not None:
        return folding.constant(m, cls.members, cls.name)
    found = attributes.class_attribute(m, cls, name)
    if found is not MISSING and name != "__class__":
        return (
            attributes.bound(m, found, None, cls)
            if isinstance(found, Wrapper | Instance)
            else folding.constant(m, found, name)
        )
    if (
        hasattr(abc.ABC, name)
        or hasattr(abc.ABCMeta, name)
        or (cls.metaclass and cls.metaclass.overrides(name))
    ):
        return hazards.unknown(m, f"the attribute {name} of a class has no model")
    return hazards.fail(m, AttributeError)


def of_type(m: Machine, kind: type, name: str) -> Value:
    dotted = f"{calls.dotted(kind)}.{name}"
    if name in ("__name__", "__doc__") or dotted in CONSTANTS:
        return known(CONSTANTS[dotted] if dotted in CONSTANTS else getattr(kind, name))
    if name == "mro" and m.loading:
        return attributes.method(m, foreign("list"), known(kind.__mro__))
    if name in ("__mro__", "__bases__") and m.loading:
        return known(getattr(kind, name))
    if not hasattr(kind, name):
        return hazards.fail(m, AttributeError)
    return (
        known(foreign(dotted))
        if callable(getattr(kind, name))
        else hazards.unknown(m, f"{dotted} has no model")
    )
