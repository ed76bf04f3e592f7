"""What the stand-in for `copy` asks about an object."""

import struct

from filtergen_analyzers.domain.atoms import Hidden, Known, kind_of
from filtergen_analyzers.domain.entities import Class, Function, Instance
from filtergen_analyzers.domain.heap import reach
from filtergen_analyzers.domain.values import Value, known
from filtergen_analyzers.specialiser import (
    calls,
    dispatch,
    fields,
    hazards,
    instances,
    names,
    operators,
    patching,
)
from filtergen_analyzers.specialiser.machine import Machine, opposite
from filtergen_analyzers.specialiser.registry import intrinsic

_HOOKS = (
    "new",
    "reduce",
    "reduce_ex",
    "getstate",
    "setstate",
    "getnewargs",
    "getnewargs_ex",
    "getattr",
    "del",
)
_UNCOPYABLE = (struct.Struct, memoryview)


@intrinsic("support.is_data")
def _is_data(m: Machine, _: str, value: Value, /) -> Value:
    groups = [each for each in dict.fromkeys(map(dispatch.group_of, value.type)) if each != dispatch.PLAIN]
    return hazards.through_hidden(m, [value]) or opposite(dispatch.among(m, value, groups), m)


@intrinsic("support.is_all_data")
def _is_all_data(m: Machine, _: str, value: Value, /) -> Value:
    """False where it merely may hold an object."""
    atoms = reach(value.type)
    plain = all(dispatch.group_of(atom) == dispatch.PLAIN or isinstance(atom, Hidden) for atom in atoms)
    plain = plain and not any(kind_of(atom) in _UNCOPYABLE for atom in atoms)
    return known(plain and not m.loading and not any(getattr(atom, "constants", None) for atom in atoms))


@intrinsic("support.is_atomic")
def _is_atomic(m: Machine, _: str, value: Value, /) -> Value:
    """Classes, functions and the members of enums are their own copies."""
    own = [
        atom
        for atom in value.type
        if isinstance(atom, Known)
        and (
            isinstance(atom.value, Class | Function | type)
            or (isinstance(atom.value, Instance) and atom.value.cls.members is not None)
        )
    ]
    return hazards.through_hidden(m, [value]) or dispatch.among(m, value, list(own))


@intrinsic("support.blank")
def _blank(m: Machine, _: str, value: Value, /) -> Value:
    def one(part: Value) -> Value:
        cls = operators.owner_of(part)
        if (
            cls is None
            or cls.builtin is not object
            or any(cls.overrides(f"__{name}__") for name in (*_HOOKS, "getattribute"))
            or (fields.slots_of(cls) and cls.overrides("__setattr__"))
            or any(isinstance(e, Class) and e.module.is_model and e.name != "ABC" for e in cls.ancestry)
        ):
            return hazards.unknown(m, "copying this object has no model", [part])
        return instances.allocate(m, cls)

    return dispatch.split(m, value, one)


@intrinsic("support.copy_fields")
def _copy_fields(m: Machine, _: str, source: Value, blank: Value, convert: Value, /) -> Value:
    def one(part: Value) -> Value:
        cls = operators.owner_of(part)
        target = m.alive(blank.narrowed(tuple(a for a in blank.type if hazards.class_of(a) is cls)))
        held = [*getattr(part.constant, "fields", ()), *(n for each in part.regions for n in each.fields)]
        changing = any(thing is part.constant for thing, _ in m.heap.volatile.values())
        if changing or fields.UNNAMED in held or any(hazards.ESCAPED in each.unset for each in part.regions):
            return hazards.unknown(m, "the fields of this object cannot be seen", [part])

        def fill(made: Value) -> Value:
            for name in dict.fromkeys(held):
                found = fields.read(m, part, name)

                def copy(name: str = name, found: Value = found) -> None:
                    fields.write(m, made, name, calls.call(m, convert, [names.without_unset(found)]))

                m.branch(names.is_unset(m, found), lambda: None, copy)
            return made

        return dispatch.split(m, target, fill)

    return dispatch.split(m, source, one)


@intrinsic("copyreg.pickle")
def _register(m: Machine, _: str, cls: Value, *others: Value) -> Value | None:
    """Copying and pickling ask the registered function first."""
    if not m.loading or cls.hidden:
        return None
    patching.may_have_changed(m, cls.constant, "__reduce_ex__")
    return known(None)
