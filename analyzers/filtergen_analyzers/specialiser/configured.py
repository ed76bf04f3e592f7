"""Settings that the project's own modules take from outside while they load, such as from a file.

Such a value is hidden, but it was there before the input. So a function may read its parts by constant
names, and compare an int with it. Calling it has no model, since it may be code that was not followed.
"""

import ast
import contextlib
from collections.abc import Mapping, Sequence
from dataclasses import replace

from filtergen._errors import FiltergenError
from filtergen_analyzers.domain.atoms import BOOL, Hidden
from filtergen_analyzers.domain.entities import Class, Instance, Module
from filtergen_analyzers.domain.heap import CHANGED, is_state
from filtergen_analyzers.domain.values import Value, known
from filtergen_analyzers.specialiser import calls, effects, hazards, intrinsics, modules
from filtergen_analyzers.specialiser.machine import Machine

_HOOKS = ("__getattr__", "__getattribute__", "__get__")
_ORDERS = ("lt", "le", "gt", "ge")


def label(m: Machine, module: Module) -> None:
    """Marks the settings of a module that has just loaded."""
    if not modules.is_own(m, module):
        return
    classes = (each for each in module.names.values() if isinstance(each, Class) and each.module is module)
    tables = {module.name: module.names, **{f"{module.name}.{e.name}": e.attributes for e in classes}}
    for owner, table in tables.items():
        for name, held in table.items():
            if isinstance(held, Hidden) and _is_its_own(held) and not name.startswith("__"):
                table[name] = replace(held, label=f"{owner}.{name}")


def _is_its_own(held: Hidden) -> bool:
    """An object that is only imported may stand for the current request, as that of a web framework does."""
    return not (held.label or is_state(held) or (held.name and "()" not in held.name))


def filled(m: Machine, module: Module, name: str, held: object) -> object:
    """A variable's object, or a setting in its place if only code that was not followed has changed it."""
    if m.loading or id(held) not in m.heap.volatile or not isinstance(held, dict | Instance):
        return held
    if is_state(why := m.heap.why(held)) or not modules.is_own(m, module):
        return held
    return replace(why, label=f"{module.name}.{name}")


def may_change(m: Machine, thing: object) -> None:
    """What a function changes in place may hold the input of an earlier call."""
    if id(thing) in m.heap.volatile and not is_state(m.heap.why(thing)):
        m.heap.volatile[id(thing)], m.heap.changed = (thing, CHANGED), True
    if isinstance(thing, Hidden) and thing.label and thing.label not in m.program.imports.altered:
        m.program.imports.altered.add(thing.label)
        m.heap.changed = True


def _setting(m: Machine, value: Value) -> Hidden | None:
    is_one = value.hidden and value.hidden.label and calls.holds_no_input(value)
    return value.hidden if is_one and not m.loading else None


def vouch(m: Machine, setting: Hidden, assumption: str) -> None:
    """One line may use several settings, and benign input shows only that those work which it uses."""
    hazards.doubt(
        m, f"{setting.reason}; no benign input shows that {assumption.partition(':')[0]}", assumption
    )


def may_run_own_code(m: Machine, *methods: str) -> bool:
    """Whether the project defines one of these, which a setting of an unknown class may have."""
    own = (each for each in m.program.modules.values() if each.started and modules.is_own(m, each))
    return any(not _methods(m, each).isdisjoint(methods) for each in own)


def _methods(m: Machine, module: Module) -> set[str]:
    """With those of the classes whose definition was not followed."""
    if (key := ("methods", module)) not in m.program.synthetic and module.source:
        m.program.synthetic[key] = set()
        with contextlib.suppress(FiltergenError):  # Then its import has failed.
            nodes = ast.walk(m.program.finder.tree(module.source))
            members = (each for node in nodes if isinstance(node, ast.ClassDef) for each in ast.walk(node))
            m.program.synthetic[key] = {each.name for each in members if isinstance(each, ast.FunctionDef)}
    found: set[str] = m.program.synthetic[key]
    return found


def _part(m: Machine, whole: Hidden, step: str, raised: type[Exception] | None) -> Value:
    title = f"{whole.label}{step}"
    vouch(m, whole, f"{title} is a setting: no input chooses it, and reading it does no harm")
    if raised:
        intrinsics.helper(m, "attempt", [known(raised)], home="failures")
    return hazards.unseen(m, Hidden(whole.reason, label=title))


def attribute(m: Machine, owner: Value, name: str) -> Value | None:
    if (whole := _setting(m, owner)) and not (name.startswith("_") or may_run_own_code(m, name, *_HOOKS)):
        return _part(m, whole, f".{name}", AttributeError)
    return None


def _is_key(value: Value) -> bool:
    return calls.holds_no_input(value) and type(value.constant) is str


def item(m: Machine, owner: Value, index: Sequence[Value]) -> Value | None:
    whole = _setting(m, owner)
    if not whole or index[1:] or not _is_key(index[0]) or may_run_own_code(m, "__getitem__", "__missing__"):
        return None
    return _part(m, whole, f"[{index[0].constant!r}]", KeyError)


def has_method(m: Machine, owner: Value, name: str) -> bool:
    """Whether it is taken for that of a dict or a str. One that has a name has methods with no source."""
    whole = _setting(m, owner) if name in ("get", "encode") else None
    return whole is not None and not (whole.name or may_run_own_code(m, name, "__getitem__", *_HOOKS))


def called(m: Machine, owner: Value, name: str, args: list[Value], kwargs: Mapping[str, Value]) -> Value:
    given, whole = [*args, *kwargs.values()], _setting(m, owner)
    keyed = _is_key(args[0]) if args else name != "get"
    if whole and keyed and all(map(calls.holds_no_input, given)):
        return _part(m, whole, f".{name}({''.join(repr(each.constant) for each in args[:1])})", None)
    return hazards.through_hidden(m, [owner, *given]) or owner


def compared(m: Machine, name: str, left: Value, right: Value) -> Value | None:
    """A filter checks both ways in which an int can compare with a limit.

    No other test is followed, since it would hand the input to the methods of an unknown class.
    """
    limit, number = (left, right) if left.hidden else (right, left)
    if m.loading or name not in _ORDERS or not (limit.hidden and calls.holds_no_input(limit)):
        return None
    if number.hidden or int not in number.kinds or may_run_own_code(m, *(f"__{e}__" for e in _ORDERS)):
        return None
    if found := hazards.through_hidden(m, [hazards.of_kind(m, number, int, limit.hidden.reason)]):
        return found
    vouch(m, limit.hidden, f"{limit.hidden.title} is a number")
    return effects.answered(m, "setting", BOOL, "data")
