"""Attributes of functions, classes, modules and module-level objects that code sets or may have set."""

import inspect
from collections.abc import Iterator
from contextlib import contextmanager
from types import FunctionType
from typing import Any

from filtergen_analyzers.domain.entities import MISSING, Class, Foreign, Function, Instance, Module, Wrapper
from filtergen_analyzers.domain.heap import PERHAPS, inside
from filtergen_analyzers.domain.values import Value
from filtergen_analyzers.source import ANY_ATTRIBUTE
from filtergen_analyzers.specialiser import (
    attributes,
    folding,
    hazards,
    loading,
    originals,
    postponed,
    process,
)
from filtergen_analyzers.specialiser.machine import Machine

Owner = Module | Class | Instance | Function
_STRUCTURAL = ("__code__", "__defaults__", "__kwdefaults__", "__bases__", "__class__")
"""Setting one of these changes what the thing itself does."""


def put(m: Machine, owner: Value, name: str, value: Value) -> Value:
    thing = owner.constant
    if isinstance(thing, Wrapper) and name == "__doc__" and m.loading:
        thing.described = True
        return value
    # Importing succeeds, so only a handler can show that Python refused.
    checked = not m.loading or hazards.may_be_caught(m)
    is_sealed = checked and (
        (isinstance(thing, Function) and originals.is_other_than_a_function(thing))
        or (isinstance(thing, Class) and thing.module.is_model and not m.frame.module.is_model)
    )
    if is_sealed or not isinstance(thing, Module | Class | Function):
        return hazards.unknown(m, f"setting the attribute {name} here has no model", [owner, value])
    if m.loading and checked and _may_refuse(thing, name, value):
        return hazards.unknown(m, f"setting {name} has no model", [value])
    if isinstance(thing, Module):
        loading.load(m, thing)
        if (thing.name, name) == ("sys", "path") and m.loading:
            process.search_also(m, value, first=True)
    elif isinstance(thing, Class) and not m.frame.module.is_model:
        process.patched(m, thing, name)
    if m.loading and not (isinstance(thing, Module) and not thing.started):
        if name in _STRUCTURAL and not _set_defaults(m, thing, name, value.constant):
            m.heap.unsettle(thing)
        m.program.definitions += not m.frame.module.is_model
        if isinstance(thing, Module):
            postponed.pin(m, thing, name)
        if isinstance(thing, Class) and name == "__eq__":
            # Only a class statement drops the hash.
            thing.attributes.setdefault("__hash__", attributes.class_attribute(m, thing, "__hash__"))
        _table(thing)[name] = folding.raw(value)
        vars(thing).pop("inert", None)
    elif name in _STRUCTURAL or (name.startswith("__") and not _is_a_label(thing, name, value)):
        return hazards.unknown(m, f"setting {name} has no model", [value])
    elif isinstance(thing, Module) and f"{thing.name}.{name}" in m.program.options.trust and not m.loading:
        return hazards.unknown(m, f"it sets {name}, which is trusted to stay as importing left it", [value])
    else:
        m.heap.unsettle(thing, name)
    return value


def _may_refuse(thing: object, name: str, value: Value) -> bool:
    """Whether the interpreter keeps the attribute itself, and looks at what it is given."""
    kind = type if isinstance(thing, Class) else FunctionType if isinstance(thing, Function) else object
    kept = inspect.isdatadescriptor(inspect.getattr_static(kind, name, None))
    return kept and name not in ("__doc__", "__module__") and not _is_a_label(thing, name, value)


def _is_a_label(thing: object, name: str, value: Value) -> bool:
    """Whether it is an attribute of a function that takes the value, and does nothing."""
    free = name in ("__doc__", "__module__") or not hasattr(put, name)
    return isinstance(thing, Function) and (
        free or (name in ("__name__", "__qualname__") and value.only(str))
    )


def _table(thing: Owner) -> dict[str, object]:
    return (
        thing.names
        if isinstance(thing, Module)
        else thing.fields
        if isinstance(thing, Instance)
        else thing.attributes
    )


def _set_defaults(m: Machine, thing: object, name: str, given: object) -> bool:
    """Says whether it could."""
    if not isinstance(thing, Function):
        return False
    shape = thing.node.args
    if name == "__defaults__" and isinstance(given, tuple | None):
        own = [each.arg for each in (*shape.posonlyargs, *shape.args)]
        fresh = dict(zip(reversed(own), reversed(given or ()), strict=False))
    elif name == "__kwdefaults__" and isinstance(given, dict | None):
        own = [each.arg for each in shape.kwonlyargs]
        fresh = {key: each for key, each in (given or {}).items() if key in own}
    else:
        return False
    thing.defaults = {key: each for key, each in thing.defaults.items() if key not in own}
    thing.defaults |= {key: folding.constant(m, each) for key, each in fresh.items()}
    return True


def may_change(m: Machine, thing: object, name: str) -> None:
    """A function may set or delete the attribute once the module has loaded."""
    if isinstance(thing, Owner):
        whole = name in _STRUCTURAL or (name == ANY_ATTRIBUTE and isinstance(thing, Instance))
        m.heap.unsettle(thing, None if whole else name)


def may_have_changed(m: Machine, thing: object, name: str) -> None:
    """Code that was not followed may have done so, which hides it from the rest of the import too."""
    may_change(m, thing, name)
    if isinstance(thing, Module) and name == ANY_ATTRIBUTE:
        m.heap.unsettle(thing.names)
    elif isinstance(thing, Owner):
        table = _table(thing)
        chosen = [key for key, each in table.items() if isinstance(thing, Class) and is_setting(key, each)]
        table.update(dict.fromkeys(chosen if name == ANY_ATTRIBUTE else [name], PERHAPS))


def may_have_replaced(m: Machine, thing: Class | Module, name: str) -> None:
    """Code with no model is given something and the name of an attribute that it has."""
    own = thing.module if isinstance(thing, Class) else thing
    if name in _table(thing) and not (own.is_standard or own.is_model):
        may_have_changed(m, thing, name)


def is_setting(name: str, found: object) -> bool:
    """Whether an attribute of a class counts as data. Nothing is taken to patch code under an unseen name."""
    return not name.startswith("__") and not isinstance(found, Function | Wrapper | Foreign)


def is_changed(m: Machine, cls: Class, name: str) -> bool:
    """Whether a function may set the attribute of the class, or of an ancestor."""
    volatile = m.heap.volatile
    return not m.loading and any(
        (id(each), name) in volatile
        or ((id(each), ANY_ATTRIBUTE) in volatile and is_setting(name, cls.find(name)))
        for each in cls.ancestry
    )


@contextmanager
def late(m: Machine, module: Module, *, uncertain: bool = False) -> Iterator[None]:
    """Hides what importing the module changes in others, if that is uncertain or a function does it."""
    if module.started or (m.loading and not uncertain):
        yield
        return
    others = [e for e in m.program.modules.values() if e.started and not (e.is_model or e.is_standard)]
    before = [(each, contents(each)) for each in _reachable(others)]
    m.program.imports.uncertain += 1
    try:
        yield
    finally:
        m.program.imports.uncertain -= 1
    for thing, old in before:
        changed = changed_keys(thing, old)
        if isinstance(thing, Owner):
            for name in changed:
                m.heap.unsettle(thing, name if isinstance(name, str) else None)
        elif changed:
            m.heap.unsettle(thing)


def _reachable(homes: list[Module]) -> list[object]:
    """All that can change, and that the variables of these modules lead to."""
    found: dict[int, object] = {id(each): each for each in homes}
    layer: list[object] = [held for each in homes for held in each.names.values()]
    while layer:
        fresh = [
            each for each in inside(layer, instances=True) if each is not layer and id(each) not in found
        ]
        found |= {id(each): each for each in fresh}
        layer = [held for each in fresh for held in _held_by_code(each, homes)]
    changeable = (each for each in found.values() if isinstance(each, Owner | list | dict | set | bytearray))
    return [each for each in changeable if not isinstance(each, Module) or each in homes]


def _held_by_code(thing: object, homes: list[Module]) -> Iterator[object]:
    if isinstance(thing, Class) and thing.module in homes:
        yield from thing.attributes.values()
    elif isinstance(thing, Wrapper):
        yield thing.function
    elif isinstance(thing, Function):
        yield from thing.attributes.values()
        yield from map(folding.raw, thing.defaults.values())
        frame = thing.closure
        while frame:
            yield from (frame.constants or {}).values()
            frame = frame.parent


def changed_keys(thing: object, old: dict[Any, object]) -> list[object]:
    new = contents(thing)
    return [key for key in {**old, **new} if old.get(key, MISSING) is not new.get(key, MISSING)]


def contents(thing: Any) -> dict[Any, object]:
    if isinstance(thing, Owner):
        payload = getattr(thing, "payload", None)
        held = contents(payload) if isinstance(payload, list | dict | set | bytearray) else {}
        return {**_table(thing), **{(key,): each for key, each in held.items()}}
    return dict(thing) if isinstance(thing, dict) else dict(enumerate(thing))
