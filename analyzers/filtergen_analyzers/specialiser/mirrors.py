"""What an import may change through a frame, or another object that reflection or unfollowed code gives.

Such an object cannot be seen, so the name that is used on it is hidden in everything that it might be.
"""

import re
from collections.abc import Iterator, Sequence

from filtergen_analyzers.domain.entities import Class, Function, Module
from filtergen_analyzers.domain.heap import PERHAPS
from filtergen_analyzers.domain.values import Value
from filtergen_analyzers.source import ANY_ATTRIBUTE, Reflected
from filtergen_analyzers.specialiser import hazards, modules, patching
from filtergen_analyzers.specialiser.machine import Machine

_SOURCES = re.compile(
    r"sys\.(modules|_getframe)|inspect\.(currentframe|stack|getouterframes|getmodule|getmembers)"
    r"|\S*\.f_(globals|locals)\b"
)
_WRITE_ANY = ("update", "clear", "popitem", "__ior__")
_WRITE_ONE = ("setdefault", "pop", "__setitem__", "__delitem__")


def is_one(m: Machine, value: Value) -> bool:
    """What is taken from a hidden value keeps its reason, which starts with the name of the source."""
    found = value.hidden if m.loading else None
    return bool(found and found.name != "sys.modules" and _SOURCES.match(found.name or found.reason))


def _homes(m: Machine) -> list[Module]:
    found = [*m.program.imports.running[-1:], *(each.module for each in m.stack), *m.program.imports.mirrored]
    return [each for each in dict.fromkeys(found) if not each.is_model]


def _classes(homes: Sequence[Module]) -> Iterator[Class]:
    return (each for module in homes for each in list(module.names.values()) if isinstance(each, Class))


def given(m: Machine, callee: str, values: Sequence[Value]) -> None:
    """Notes the modules that a call of reflection is led to."""
    for each in (value.constant for value in values) if _SOURCES.match(callee) else ():
        home = each.module if isinstance(each, Function | Class) else each
        home = modules.find(m, each) if isinstance(each, str) else home
        if isinstance(home, Module) and not home.is_standard:
            m.program.imports.mirrored[home] = None


def take_kept(m: Machine, name: str) -> None:
    """The attribute is read from an object that cannot be seen, which unfollowed code may have made."""
    for each in m.program.imports.kept.pop(name, {}).values():
        hazards.spoil(m, each)


def read(m: Machine, owner: Value, key: object) -> None:
    """What is taken out may be changed in place."""
    if isinstance(key, str) and m.loading and owner.hidden and not owner.hidden.name:
        take_kept(m, key)
    if isinstance(key, str) and not key.startswith("__") and is_one(m, owner):
        for table in (m.class_body or {}, *(each.names for each in _homes(m))):
            hazards.spoil(m, table.get(key))


def write(m: Machine, owner: Value, key: object) -> None:
    """Of an attribute or an item. The key is a constant text, or may be any."""
    if not is_one(m, owner):
        return
    name = key if isinstance(key, str) else ANY_ATTRIBUTE
    if m.class_body is not None and name == ANY_ATTRIBUTE:
        m.heap.unsettle(m.class_body)
    elif m.class_body is not None:
        m.class_body[name] = PERHAPS
    for cls in _classes(homes := _homes(m)):
        patching.may_have_replaced(m, cls, name)
    for module in homes:
        patching.may_have_changed(m, module, name)


def call(m: Machine, callee: Value, name: str, args: Sequence[Value]) -> None:
    """`name` is that of the function, or of the method."""
    dotted = (callee.hidden.name if callee.hidden else None) or ""
    given(m, dotted, args)
    if dotted.rpartition(".")[0] == "sys.modules":
        return
    key = args[0].constant if args else None
    if name in ("get", "setdefault", "pop"):
        read(m, callee, key)
    if name in _WRITE_ANY or (args and name in _WRITE_ONE):
        write(m, callee, key)


def unfollowed(m: Machine, code: Reflected, home: Module) -> list[object]:
    """Hides what code of this module may change by reflection, and gives what it may call so."""
    homes = [each for each in dict.fromkeys([home, *_homes(m)]) if not each.is_standard]
    for name in sorted(code.changed):
        for each in (*(e.names.get(name) for e in homes), *(e.find(name) for e in _classes(homes))):
            hazards.spoil(m, each)
    for name in sorted(each for each in code.assigned if not each.startswith("__")):
        for owner in (*homes, *(each for cls in _classes(homes) for each in cls.ancestry)):
            if isinstance(owner, Class | Module):
                patching.may_have_replaced(m, owner, name)
    anything = ANY_ATTRIBUTE in code.called
    held = home.names.items() if code.called else ()
    return [e for name, e in held if name in code.called or (anything and isinstance(e, Function | Class))]
