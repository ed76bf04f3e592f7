"""What a class, or a built-in type, shows as its own attributes."""

import abc
import functools
import io

from filtergen_analyzers import versions
from filtergen_analyzers.domain.atoms import Hidden
from filtergen_analyzers.domain.entities import MISSING, Class, Foreign, Instance, Wrapper, foreign
from filtergen_analyzers.domain.values import Value, known
from filtergen_analyzers.primitives import CONSTANTS
from filtergen_analyzers.specialiser import (
    attributes,
    building,
    calls,
    deferred,
    dispatch,
    fields,
    folding,
    generics,
    hazards,
    intrinsics,
    modules,
    namespaces,
    operators,
    originals,
    patching,
    reflection,
    wording,
)
from filtergen_analyzers.specialiser.machine import Machine
from filtergen_analyzers.specialiser.registry import intrinsic

_ROOM = "__dict__", "__weakref__"


class _Sample:
    """It has what the interpreter gives to every class."""


def of_class(m: Machine, cls: Class, name: str) -> Value:
    meta = cls.metaclass
    above = attributes.class_attribute(m, meta, name) if meta and meta.overrides(name) else MISSING
    if meta and (attributes.takes_reads(above) or isinstance(above, Hidden)):
        return attributes.bound(m, above, known(cls), meta)
    if (
        name in ("__doc__", "__getattr__", "__module__")
        and cls.module.is_model
        and not m.frame.module.is_model
    ):
        return hazards.unknown(m, f"{cls.name}.{name} has no model")
    if found := _structure(m, cls, name):
        return found
    if cls.members and name in ("name", "value") and name in cls.members:
        return known(cls.members[name])
    if cls.members is not None and name in ("name", "value") and isinstance(cls.find(name), Wrapper):
        return hazards.unknown(m, f"the attribute {name} of an enumeration's class has no model")
    own = attributes.class_attribute(m, cls, name)
    if isinstance(own, Hidden) and cls.find(name) is MISSING:
        return hazards.unknown(m, own.reason)  # It may not be there.
    if own is not MISSING:
        return (
            attributes.bound(m, own, None, cls)
            if isinstance(own, Wrapper | Instance | Foreign)
            else folding.constant(m, own, name)
        )
    if meta and above is not MISSING:
        return attributes.bound(m, above, known(cls), meta)
    if name == "mro":
        generics.note_ancestry(m, cls)
        return attributes.method(m, foreign("list"), folding.constant(m, folding.interned(m, cls.ancestry)))
    if name == "__subclasses__" or (name == "register" and cls.abstract_base):
        return attributes.method(
            m, foreign(f"{'type' if name[0] == '_' else 'abc.ABCMeta'}.{name}"), known(cls)
        )
    internal = name[0] == name[-1] == "_" and (cls.members is not None or name in _MADE_FOR_IT)
    internal = internal or originals.omits(cls, name)
    if internal or (name != "register" and (hasattr(abc.ABC, name) or hasattr(abc.ABCMeta, name))):
        return hazards.unknown(m, f"the attribute {name} of a class has no model")
    if _is_slot(cls, name):
        return hazards.unknown(m, "the descriptor of a slot has no model")
    if meta and meta.overrides("__getattr__"):
        return operators.special(m, known(cls), "__getattr__", [known(name)])
    return hazards.fail(m, AttributeError)


_MADE_FOR_IT = ("__orig_bases__", "__parameters__", "__dataclass_params__", "__annotations_cache__")


def _is_slot(cls: Class, name: str) -> bool:
    slots = (each.attributes.get("__slots__", ()) for each in cls.ancestry if isinstance(each, Class))
    return any(not isinstance(each, tuple | list | dict | str) or name in each for each in slots)


def _is_no_real_base(cls: Class) -> bool:
    return cls.seen_as is not cls or (cls.module.is_model and cls.module.name == "partial")


def _structure(m: Machine, cls: Class, name: str) -> Value | None:
    """The attributes that `type` gives to every class."""
    match name:
        case "__name__" | "__qualname__":
            text = getattr(originals.of(cls), name, cls.name if name == "__name__" else cls.qualname)
            return wording.of(m, known(text)) if "<locals>" in text else known(text)
        case "__mro__" | "__bases__":
            line = cls.ancestry if name == "__mro__" else cls.bases
            if any(isinstance(each, Class) and _is_no_real_base(each) for each in line):
                return hazards.unknown(m, f"the bases of {cls.name} have no model")
            generics.note_ancestry(m, cls)
            return folding.constant(m, folding.interned(m, line), name)
        case "__annotations__":
            made = cls.module.is_model or cls.metaclass or patching.is_changed(m, cls, name)
            if versions.DEFERS_ANNOTATIONS and not made and name not in cls.attributes:
                return deferred.of_class(m, cls)
            if made or (name not in cls.attributes and not m.loading):
                return hazards.unknown(m, f"the annotations of {cls.name} have no model")
            return folding.constant(m, cls.attributes.setdefault(name, {}), name)
        case "__class__":
            return reflection.type_of(m, known(cls))
        case "__dict__":
            table = _namespace(m, cls)
            return (
                hazards.unknown(m, f"the __dict__ of {cls.name} cannot be seen")
                if table is None
                else intrinsics.helper(m, "MappingProxyType", [folding.constant(m, table)], home="types")
            )
    return None


def _namespace(m: Machine, cls: Class) -> dict[str, object] | None:
    """In the order that Python has. What only the interpreter makes stands as an object of no use."""
    line = [each for each in cls.ancestry if isinstance(each, Class)]
    made = any(each.module.is_model and each.name != "ABC" for each in line)
    if not m.loading and (made or any(thing is cls for thing, _ in m.heap.volatile.values())):
        return None
    table = dict(cls.attributes)
    plain = not ("__slots__" in table or cls.abstract_base or cls.annotated or cls.builtin is not object)
    if not (m.loading or plain):
        return None
    if m.loading and (made or not plain) and not m.frame.module.is_standard:
        m.program.trusted[namespaces.LISTED.format(cls.name)] = None
    room, slot = (modules.helper(m, each, "types") for each in ("ROOM", "SLOT"))
    doc = {} if table.get("__doc__") is not None else {"__doc__": table.pop("__doc__", None)}
    inherited = fields.slots_of(line[1]) if line[1:] else []
    table |= {
        name: room if name in _ROOM else slot
        for name in fields.slots_of(cls)
        if name not in (*inherited, *table)
    }
    if "__slots__" not in table and all("__slots__" in each.attributes for each in line[1:]):
        table |= dict.fromkeys((name for name in _ROOM if name in _gained(cls.builtin)), room)
    table |= doc | ({"__hash__": None} if "__eq__" in table and "__hash__" not in table else {})
    if m.loading:
        return table
    found: dict[str, object] = m.program.synthetic.setdefault(
        ("namespace", cls, *map(id, table.values())), table
    )
    return found


@functools.cache
def _gained(base: type) -> tuple[str, ...]:
    """What the interpreter adds to a class that is derived from this one."""
    return tuple(vars(type("Derived", (base,), {})))


@intrinsic("dir")
def _dir(m: Machine, _: str, value: Value | None = None, /) -> Value | None:
    """Of a class whose ancestors are all the target's own, or built in, and of its objects."""
    if value is None:
        return namespaces.listed(m)
    if len({dispatch.group_of(atom) for atom in value.type}) > 1 or value.hidden:
        return None
    cls = operators.owner_of(value) or value.constant
    if not isinstance(cls, Class) or cls.metaclass or cls.overrides("__dir__"):
        return None
    own = [each for each in cls.ancestry if isinstance(each, Class)]
    changing = [thing for thing, _ in m.heap.volatile.values()]
    if any(each.module.is_model or each in changing or each.attributes.get("__slots__") for each in own):
        return None
    if versions.DEFERS_ANNOTATIONS and any("__dataclass_fields__" in each.attributes for each in own):
        return None
    roomy = any("__slots__" not in each.attributes for each in own)
    hooks = "__class__", "__dict__", "__getattribute__"
    if not roomy or (value.regions and (cls.builtin is not object or any(map(cls.overrides, hooks)))):
        return None
    if any(thing is value.constant for thing in changing):
        return None
    if versions.DEFERS_ANNOTATIONS and any(each.module.is_standard for each in own):
        # Any code in the process adds two names to a class by asking for its annotations.
        m.program.trusted[namespaces.LISTED.format(cls.name)] = None
    names = {*dir(cls.builtin), *vars(_Sample), *getattr(value.constant, "fields", ())}
    names.update(name for each in own for name in each.attributes)
    names.update(["__abstractmethods__", "_abc_impl"] * cls.abstract_base)
    if value.regions:
        inherited = folding.constant(m, folding.interned(m, tuple(sorted(names))), "names")
        return intrinsics.helper(m, "names_of", [value, inherited], home="protocols")
    return building.sequence(m, list, [known(each) for each in sorted(names)])


def of_type(m: Machine, kind: type, name: str) -> Value:
    dotted = f"{calls.dotted(kind)}.{name}"
    if name in ("__name__", "__qualname__", "__module__", "__doc__") or dotted in CONSTANTS:
        return known(CONSTANTS[dotted] if dotted in CONSTANTS else getattr(kind, name))
    if name == "mro" and m.loading:
        return attributes.method(m, foreign("list"), known(kind.__mro__))
    if name in ("__mro__", "__bases__") and m.loading:
        return known(getattr(kind, name))
    if name == "__dict__" and m.loading and kind.__module__ == "builtins":
        table = dict.fromkeys(vars(kind), Hidden(f"what {kind.__name__}.__dict__ holds has no model"))
        return intrinsics.helper(m, "MappingProxyType", [known(table)], home="types")
    if not hasattr(kind, name):
        return hazards.fail(m, AttributeError)
    if kind is dict and not m.frame.module.is_model:
        m.program.unbound.add(foreign(dotted))
    if kind is io.BufferedIOBase:
        return of_class(m, modules.helper(m, "BufferedIOBase", "io"), name)  # type: ignore[arg-type]
    return (
        known(foreign(dotted))
        if callable(getattr(kind, name))
        else hazards.unknown(m, f"{dotted} has no model")
    )
