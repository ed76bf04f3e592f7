"""What code with no model may change during an import, through what it is given."""

import ast
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace

from filtergen._skeleton import Lit
from filtergen_analyzers.domain.atoms import Hidden
from filtergen_analyzers.domain.entities import Bound, Class, Function, Instance, Module, Wrapper
from filtergen_analyzers.domain.heap import CHANGED, inside
from filtergen_analyzers.domain.values import Value
from filtergen_analyzers.source import ANY_ATTRIBUTE, MUTATORS, scope_of
from filtergen_analyzers.specialiser import patching, unfollowed
from filtergen_analyzers.specialiser.callees import Call, class_hooks
from filtergen_analyzers.specialiser.machine import Machine

_ONLY_KEEPS = "a decorator with no source does not call its function during the import"


def hand_over(m: Machine, values: Sequence[Value], result: Hidden | None = None) -> None:
    """Hides what code with no model may change by calling what it is given, or by setting what is named.

    A decorator is taken only to keep its function, until its `result` is called.
    """
    given = [each for value in values for each in inside(value.constant, instances=True)]
    m.program.imports.handed.update(dict.fromkeys(each for each in given if isinstance(each, Class)))
    calls = [call for each in given for call in _ways_into(each)]
    if isinstance(m.node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
        calls += (call for value in values for call in _kept(m, value.hidden))
        _kept(m, result).extend(each for each in calls if each not in _kept(m, result))
        if calls and not m.frame.module.is_standard:
            m.program.trusted[_ONLY_KEEPS] = None
        return
    unfollowed.follow_up(m, calls)
    for owner, name in itertools.pairwise(given):
        for thing, key in ((owner, name), (name, owner)):
            if isinstance(thing, Class | Module) and isinstance(key, str):
                patching.may_have_replaced(m, thing, key)


def set_on_unseen(m: Machine, name: str) -> None:
    """Special names are mostly labels, which a decorator copies to whatever it makes."""
    for cls in () if name.startswith("__") else m.program.imports.handed:
        patching.may_have_replaced(m, cls, name)


def _kept(m: Machine, wrapper: Hidden | None) -> list[Call]:
    """The calls that what a decorator with no source gave back may make."""
    key = "kept", wrapper and replace(wrapper, label=None)
    found: list[Call] = m.program.synthetic.setdefault(key, []) if wrapper else []
    return found


def call_wrapped(m: Machine, wrapper: Hidden) -> None:
    unfollowed.follow_up(m, list(_kept(m, wrapper)))


def _ways_into(thing: object) -> Iterator[Call]:
    if isinstance(thing, Function | Bound | Class):
        yield thing, None, {}
    if isinstance(thing, Class):
        yield from class_hooks(thing)
    elif isinstance(thing, Instance):
        own = (each for each in thing.cls.ancestry if isinstance(each, Class) and not each.module.is_standard)
        for each in (each for cls in own if not cls.module.is_model for each in cls.attributes.values()):
            if isinstance(each, Function | Wrapper):
                yield each, thing, {}


def write_frame(m: Machine, namespace: Hidden, key: Value | None) -> None:
    """A write to the variables of some frame may reach the module of any code that is running."""
    if not (namespace.name or "").endswith((".f_globals", ".f_locals")):
        return
    name = key.constant if key and isinstance(key.constant, str) else ANY_ATTRIBUTE
    for module in dict.fromkeys([*m.program.imports.running[-1:], *(each.module for each in m.stack)]):
        if not module.is_model:
            patching.may_have_changed(m, module, name)


def call_on_frame(m: Machine, method: Hidden, args: Sequence[Value]) -> None:
    owner, _, name = (method.name or "").rpartition(".")
    if name in (*MUTATORS, "__setitem__"):
        write_frame(m, Hidden(method.reason, owner), args[0] if args else None)


def open_cells(m: Machine, function: Function) -> None:
    """Through its cells, the variables that a function has captured may be set."""
    for name in (each for each in scope_of(function.node).free if each != "__class__"):
        if (frame := function.closure and function.closure.owner(name)) and frame.constants:
            frame.constants[name] = CHANGED


def open_defaults(function: Function) -> None:
    """Through `__kwdefaults__`, the defaults of its keywords may be set."""
    for each in (each for each in function.node.args.kwonlyargs if each.arg in function.defaults):
        function.defaults[each.arg] = Value(Lit(None), (CHANGED,))
