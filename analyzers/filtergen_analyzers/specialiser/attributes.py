"""Reads and writes attributes."""

import ast
import io

from filtergen import _skeleton as sk
from filtergen_analyzers.domain.atoms import Entity, Hidden, Known, kind_of, union
from filtergen_analyzers.domain.entities import (
    MISSING,
    UNSET,
    Bound,
    Class,
    Foreign,
    Function,
    Instance,
    Module,
    Super,
    Wrapper,
    derives,
    foreign,
    stands_for,
)
from filtergen_analyzers.domain.heap import CHANGED, CONTAINERS, PERHAPS
from filtergen_analyzers.domain.values import Value, known
from filtergen_analyzers.primitives import ATTRIBUTES
from filtergen_analyzers.primitives.zoneinfo_ import ZONE
from filtergen_analyzers.source import docstring
from filtergen_analyzers.specialiser import (
    building,
    calls,
    class_attributes,
    closures,
    configured,
    dispatch,
    exceptions,
    fields,
    folding,
    functions,
    handing,
    hazards,
    intrinsics,
    layers,
    lookups,
    metaclasses,
    mirrors,
    modules,
    names,
    namespaces,
    operators,
    originals,
    patching,
    process,
    reflection,
    settings,
    standard,
)
from filtergen_analyzers.specialiser.machine import Machine
from filtergen_analyzers.specialiser.registry import INTRINSICS, intrinsic

_CLASS_METHODS = ("dict.fromkeys", "bytes.fromhex", "bytearray.fromhex", "float.fromhex", "int.from_bytes")
"""Through a subclass, these make an object of that subclass."""

_OF_MAPPINGS = ("keys", "values", "items")
"""One kind stands for many iterators, but none of them has these."""


def get(m: Machine, owner: Value, name: str) -> Value:
    owner = settings.as_path(m, owner)
    mirrors.read(m, owner, name)
    if (hidden := owner.hidden) and hidden.name and len(owner.type) == 1:
        return hazards.unseen(
            m,
            Hidden(
                f"{hidden.name}.{name} has neither source nor a model"
                if "neither" in hidden.reason
                else hidden.reason,
                f"{hidden.name}.{name}",
                label=hidden.label and f"{hidden.label}.{name}",
            ),
        )
    return configured.attribute(m, owner, name) or dispatch.split(m, owner, lambda part: _get(m, part, name))


def _get(m: Machine, owner: Value, name: str) -> Value:
    if cls := operators.owner_of(owner):
        return of_object(m, owner, cls, name)
    match owner.constant:
        case Module() as module if name == "__dict__" and (table := namespaces.namespace(m, module)):
            return table
        case Module() as module:
            found = modules.attribute(m, module, name)
            tried = not m.targets.get("asking") and m.catchers and hazards.handled(m, AttributeError)
            if tried and isinstance(found, Hidden) and standard.lacks(m, module, name):
                # The target's process may have given the module the name.
                return hazards.unknown(m, f"{module.name} has no {name} in this Python")
            return hazards.fail(m, AttributeError) if found is MISSING else folding.constant(m, found, name)
        case Class() as cls:
            return class_attributes.of_class(m, cls, name)
        case type() as kind:
            return class_attributes.of_type(m, kind, name)
        case Super() as parent:
            receiver = parent.receiver
            start = (
                receiver.constant
                if isinstance(receiver.constant, Class) and parent.after in receiver.constant.ancestry
                else operators.owner_of(receiver) or metaclasses.of(receiver)
            )
            found = start.find(name, parent.after) if start and parent.after in start.ancestry else MISSING
            if found is MISSING or start is None:
                return hazards.unknown(m, f"super() finds no {name}")
            found = m.once_changed(name, found) if patching.is_changed(m, start, name) else found
            return bound(
                m, found, None if start is receiver.constant or name == "__new__" else receiver, start
            )
        case Function() as function if name in function.attributes or name in ("__name__", "__doc__"):
            if (id(function), name) in m.heap.volatile:
                return hazards.unseen(m, m.once_changed(name, function.attributes.get(name)))
            doc = None if isinstance(function.node, ast.Lambda) else docstring(function.node)
            own = functions.name_of(function) if name == "__name__" else doc
            if originals.is_other_than_a_function(function) and originals.of(function) is MISSING:
                return hazards.unknown(m, f"the attribute {name} of this object has no model")
            return folding.constant(m, function.attributes.get(name, own), name)
        case Function() as function if m.loading and name == "__globals__" and not function.module.is_model:
            return folding.constant(m, function.module.names)
        case Function() | Foreign(name="object.__setattr__") if name == "__get__" and not (
            isinstance(thing := owner.constant, Function) and originals.is_other_than_a_function(thing)
        ):
            return method(m, foreign("function.__get__"), owner)
        case Function() as function if m.loading and name == "__closure__":
            handing.open_cells(m, function)
        case Function() as function if m.loading and name in ("__defaults__", "__kwdefaults__"):
            handing.open_defaults(m, function, settable=name == "__kwdefaults__")
        case Wrapper(name="property", described=False) if name == "__doc__":
            return get(m, folding.constant(m, owner.constant.function), name)
        case Bound() | Wrapper(name="classmethod" | "staticmethod") if name == "__doc__":
            return get(m, folding.constant(m, owner.constant.function), name)
        case Bound() | Wrapper(name="classmethod" | "staticmethod") if name == "__func__":
            if not isinstance(owner.constant.function, Foreign):
                return folding.constant(m, owner.constant.function)
        case Wrapper(name="property") if name in ("fget", "fset"):
            return folding.constant(m, owner.constant.function if name == "fget" else owner.constant.setter)
        case Foreign(name=dotted) if f"{dotted}.{name}" in INTRINSICS:
            return known(foreign(f"{dotted}.{name}"))
        case Wrapper(name="property") if name in ("setter", "getter", "deleter"):
            return method(m, foreign(f"property.{name}"), owner)
    if name == "__class__" and isinstance(owner.constant, Function | Wrapper):
        return reflection.type_of(m, owner)
    if not dispatch.is_plain(owner):
        return hazards.unknown(m, f"the attribute {name} of a function has no model", [owner])
    return _of_data(m, owner, name)


def having(m: Machine, owner: Value, name: str, raised: type[Exception] = AttributeError) -> Value:
    """Plain data, narrowed to the kinds that have the attribute."""
    test = reflection.has_attribute(m, owner, name)
    m.branch(test, lambda: None, lambda: hazards.fail(m, raised))
    return owner.narrowed(test.when_true.get(owner.term) or owner.type)


def _of_data(m: Machine, owner: Value, name: str) -> Value:
    if type in owner.kinds:
        return exceptions.class_attribute(m, owner, name)
    if name == "__class__":
        return reflection.type_of(m, owner)
    if name == "__doc__" and owner.constant is not MISSING and not hasattr(owner.constant, "__next__"):
        return known(owner.constant.__doc__)
    if any(issubclass(kind, BaseException) for kind in owner.kinds):
        return exceptions.attribute(m, owner, name)
    if name == "__next__" and all(hasattr(kind, name) for kind in owner.kinds):
        return method(m, foreign("next"), owner)
    iterates = any(hasattr(kind, "__next__") and kind.__module__ != "_io" for kind in owner.kinds)
    if iterates and name not in _OF_MAPPINGS:
        return hazards.unknown(m, f"the attribute {name} of an iterator has no model", [owner])
    owner = having(m, owner, name)
    if all((kind, name) in ATTRIBUTES for kind in owner.kinds):
        if owner.constant is not MISSING:
            return folding.constant(m, getattr(owner.constant, name))
        if not layers.are_unwrapped(m, [owner]):
            return hazards.unknown(m, layers.WRAPPED, [owner])
        atoms = union(*(ATTRIBUTES[kind_of(atom), name] for atom in owner.type))
        atoms = tuple(each for each in atoms if m.program.has_zones or each not in ZONE)
        return m.bind(
            sk.Op(f"_0.{name}", (owner.term,), None, frozenset(region.cell for region in owner.regions)),
            atoms,
            name,
        )
    if not all(callable(getattr(kind, name)) for kind in owner.kinds):
        return hazards.unknown(m, f"the attribute {name} has no model", [owner])
    return method(m, foreign(f".{name}"), owner)


def method(m: Machine, function: object, receiver: Value) -> Value:
    made = Bound((getattr(function, "name", None) or "method").lstrip("."), function, receiver)
    if not m.loading:
        made.origin = m.node, function
        if made.origin in m.program.boxed and not isinstance(receiver.term, sk.Lit):
            return closures.method(m, function, receiver)
        made = m.memory.entities.setdefault(
            m.key(("bound", id(function), receiver.type if isinstance(receiver.term, sk.Lit) else None)), made
        )
        made.receiver, made.home = receiver, None if isinstance(receiver.term, sk.Lit) else m.home
    return known(made)


@intrinsic("function.__get__")
def _bind(m: Machine, _: str, function: Value, receiver: Value, kind: Value | None = None, /) -> Value | None:
    if receiver.hidden or not all(isinstance(hazards.class_of(atom), Class) for atom in receiver.type):
        return None
    return method(m, function.constant, receiver)


def bound(m: Machine, found: object, receiver: Value | None, cls: Class) -> Value:
    """A class attribute as seen through an object, or through the class if there is no receiver."""
    match found:
        case Function() if receiver and not originals.is_other_than_a_function(found):
            return method(m, found, receiver)
        case Foreign(name=name) if name in _CLASS_METHODS and cls.builtin.__name__ == name.partition(".")[0]:
            return method(m, modules.helper(m, name.replace(".", "_"), "callbacks"), known(cls))
        case Foreign() if (
            receiver
            and "." in found.name
            and not any(
                found is each for c in cls.ancestry if isinstance(c, Class) for each in c.attributes.values()
            )
        ):
            return method(m, found, receiver)
        case Wrapper(name="staticmethod"):
            return folding.constant(m, found.function)
        case Wrapper(name="classmethod"):
            return method(m, found.function, known(cls))
        case Wrapper(name="property", function=None) if receiver:
            return hazards.fail(m, AttributeError)
        case Wrapper(name="property") if receiver:
            return calls.call(m, folding.constant(m, found.function), [receiver])
        case Instance() if found.cls.overrides("__get__"):
            return operators.special(m, known(found), "__get__", [receiver or known(None), known(cls)])
        case Hidden():
            # It may be a descriptor, which would run code here.
            return hazards.unknown(m, found.reason, [receiver] if receiver else [])
    return folding.constant(m, found)


def class_attribute(m: Machine, cls: Class, name: str) -> object:
    if patching.is_changed(m, cls, name):
        return m.once_changed(name, cls.find(name))
    if name == "__hash__":
        # A class that defines `__eq__` alone gets None for it.
        own = (each.attributes for each in cls.ancestry if isinstance(each, Class))
        if name not in next((each for each in own if {"__eq__", name} & each.keys()), (name,)):
            return None
    return modules.resolved(m, cls.find(name))


def is_data_descriptor(found: object) -> bool:
    return (isinstance(found, Wrapper) and found.name == "property") or (
        isinstance(found, Instance) and any(map(found.cls.overrides, ("__set__", "__delete__")))
    )


def takes_reads(found: object) -> bool:
    """Whether a class attribute comes before the object's own field."""
    return is_data_descriptor(found) and (not isinstance(found, Instance) or found.cls.overrides("__get__"))


def _is_sealed(m: Machine, cls: Class, name: str) -> bool:
    """A model may keep fields of its own in any of its objects."""
    return not m.frame.module.is_model and originals.is_sealed(cls, name)


def of_object(m: Machine, owner: Value, cls: Class, name: str, *, plainly: bool = False) -> Value:
    """With `plainly`, as `object.__getattribute__` does it."""
    if not plainly and (hooked := lookups.hooked(m, owner, cls, name)):
        return hooked
    if name == "__class__" and not cls.overrides(name):
        return reflection.type_of(m, owner)
    outside = not m.frame.module.is_model
    if outside and originals.is_internal(cls, name):
        return hazards.unknown(m, f"{cls.name}.{name} has no model", [owner])
    if name == "__weakref__":
        return hazards.unknown(m, "__weakref__ has no model", [owner])
    if name in ("__dict__", "__doc__", "__module__", "__slots__") and (
        cls.seen_as is not cls or _is_sealed(m, cls, name) or stands_for(cls, io.IOBase)
    ):
        return hazards.unknown(m, f"the attribute {name} of a built-in object has no model", [owner])
    if outside and originals.describes_a_model(cls, name):
        return hazards.unknown(m, f"{cls.name}.{name} has no model", [owner])
    if name == "__dict__" and not cls.overrides("__slots__") and cls.builtin is object:
        return intrinsics.helper(m, "Fields", [owner], home="protocols")
    if name == "__dict__":
        return hazards.unknown(m, f"{cls.name}.__dict__ has no model", [owner])
    found = class_attribute(m, cls, name)
    if takes_reads(found):
        return bound(m, found, owner, cls)

    def absent() -> Value:
        if (
            isinstance(found, Foreign)
            and found is not cls.attributes.get(name)
            and (name == "with_traceback" or not callable(getattr(cls.builtin, name, len)))
        ):
            return exceptions.attribute(m, owner, name)
        if found is not MISSING:
            return (
                bound(m, found, owner, cls)
                if not isinstance(found, CONTAINERS)
                else folding.constant(m, found, name)
            )
        if cls.overrides("__getattr__") and not plainly:
            return operators.special(m, owner, "__getattr__", [known(name)])
        if originals.omits(cls, name) or (outside and originals.may_hold(cls, name)):
            return hazards.unknown(m, f"{cls.name}.{name} has no model", [owner])
        return hazards.fail(m, AttributeError)

    value = fields.read(m, owner, name)
    if Known(UNSET) not in value.type:
        return value
    return m.choose(names.is_unset(m, value), absent, lambda: names.without_unset(value), name)


def put(m: Machine, owner: Value, name: str, value: Value, *, plainly: bool = False) -> None:
    """With `plainly`, as `object.__setattr__` does it."""

    def one(part: Value) -> Value:
        cls = operators.owner_of(part)
        if not (cls and cls.overrides("__setattr__") and not plainly) and exceptions.put(
            m, part, name, value
        ):
            return value
        if cls is None and (done := metaclasses.put(m, part, name, value, plainly=plainly)):
            return done
        if cls is None:
            return patching.put(m, part, name, value)
        if cls.overrides("__setattr__") and not plainly:
            if not m.frame.module.is_model and originals.is_internal(cls, name):
                return hazards.unknown(m, f"setting {cls.name}.{name} has no model", [part, value])
            return operators.special(m, part, "__setattr__", [known(name), value])
        found = class_attribute(m, cls, name)
        if isinstance(found, Wrapper) and found.name == "property":
            return (
                hazards.fail(m, AttributeError)
                if found.setter is None
                else calls.call(m, folding.constant(m, found.setter), [part, value])
            )
        if isinstance(found, Instance) and is_data_descriptor(found):
            if not found.cls.overrides("__set__"):
                hazards.fail(m, AttributeError)
            return operators.special(m, known(found), "__set__", [part, value])
        if (
            name == "args"
            and derives(cls, BaseException)
            and value.only(tuple)
            and (parts := building.spread(m, value)) is not None
        ):
            return exceptions.set_arguments(m, part, parts)
        unseen = isinstance(found, Hidden) and found not in (CHANGED, PERHAPS)
        reserved = not m.frame.module.is_model and originals.is_reserved(cls, name)
        if unseen or reserved or originals.gives(cls.builtin, name):
            return hazards.unknown(m, f"setting {cls.name}.{name} has no model", [part, value])
        if not fields.has_room(cls, name) or _is_sealed(m, cls, name):
            hazards.fail(m, AttributeError)
        fields.write(m, part, name, value)
        return value

    if m.loading and owner.hidden:
        process.assigned(m, owner.hidden, name, value)
        handing.set_on_unseen(m, name)
        mirrors.write(m, owner, name)
    hazards.through_hidden(m, [owner, value] if owner.hidden else []) or dispatch.split(m, owner, one)


def _is_no_field(m: Machine, cls: Class, name: str) -> bool:
    """Whether Python or the real class behind a model may keep the attribute in its own way."""
    modelled = originals.is_stand_in(cls) or originals.omits(cls, name)
    return not m.frame.module.is_model and (modelled or name in ("__dict__", "__weakref__"))


def remove(m: Machine, owner: Value, name: str, *, plainly: bool = False) -> None:
    mirrors.write(m, owner, name)
    cls = operators.owner_of(owner) if len({dispatch.group_of(atom) for atom in owner.type}) == 1 else None
    if cls and cls.overrides("__delattr__") and not plainly:
        operators.special(m, owner, "__delattr__", [known(name)])
        return
    if cls is None or isinstance(cls.find(name), Entity | Hidden) or _is_no_field(m, cls, name):
        if m.loading and isinstance(thing := owner.constant, Class) and not thing.metaclass:
            if thing.attributes.pop(name, MISSING) is MISSING:
                hazards.fail(m, AttributeError)
            vars(thing).pop("inert", None)
            return
        if m.loading:
            patching.may_have_changed(m, owner.constant, name)
        hazards.unknown(m, "deleting this attribute has no model", [owner])
        return
    m.branch(
        names.is_unset(m, fields.read(m, owner, name)), lambda: hazards.fail(m, AttributeError), lambda: None
    )
    fields.write(m, owner, name, known(UNSET))
