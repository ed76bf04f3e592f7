"""What code with no model may change during an import, through what it is given."""

import ast
import itertools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from filtergen._skeleton import Lit
from filtergen_analyzers.domain.atoms import Hidden
from filtergen_analyzers.domain.entities import Bound, Class, Function, Instance, Module, Wrapper
from filtergen_analyzers.domain.heap import CHANGED, inside
from filtergen_analyzers.domain.values import Value
from filtergen_analyzers.source import ANY_ATTRIBUTE, FILLERS, scope_of
from filtergen_analyzers.specialiser import abandoned, folding, hazards, mirrors, patching, unfollowed
from filtergen_analyzers.specialiser.callees import Call, class_hooks
from filtergen_analyzers.specialiser.machine import Machine

_ONLY_KEEPS = "a decorator with no source does not call its function during the import"
_DISSECT = tuple(f"inspect.get{each}" for each in ("fullargspec", "callargs", "closurevars", "members"))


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


def call(m: Machine, callee: Value, args: Sequence[Value], others: Iterable[Value]) -> None:
    """For a callee that cannot be seen. Some standard ones fill a namespace, or take a function apart."""
    assert callee.hidden is not None
    unfollowed.follow_up(m, list(_kept(m, callee.hidden)))
    dotted = callee.hidden.name or getattr(getattr(m.node, "func", None), "attr", "")
    mirrors.call(m, callee, name := dotted.rpartition(".")[2], args)
    if len(args) == 1 and isinstance(text := args[0].constant, str) and text.startswith(("def ", "class ")):
        abandoned.run_text(m, text, statements=False)  # It may be `exec` under another name.
    for thing in (each.constant for each in (*args, *others)):
        if isinstance(thing, Class | Module) and name in FILLERS:
            patching.may_have_changed(m, thing, ANY_ATTRIBUTE)
        elif isinstance(thing, Function) and dotted in _DISSECT:
            open_defaults(m, thing, settable=False)
            for table, variable in _cells(thing):
                hazards.spoil(m, table.get(variable))


def set_on_unseen(m: Machine, name: str) -> None:
    """Special names are mostly labels, which a decorator copies to whatever it makes."""
    for cls in () if name.startswith("__") else m.program.imports.handed:
        patching.may_have_replaced(m, cls, name)


def _kept(m: Machine, wrapper: Hidden | None) -> list[Call]:
    """The calls that what a decorator with no source gave back may make."""
    key = "kept", wrapper and replace(wrapper, label=None)
    found: list[Call] = m.program.synthetic.setdefault(key, []) if wrapper else []
    return found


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


def _cells(function: Function) -> Iterator[tuple[dict[str, object], str]]:
    for name in (each for each in scope_of(function.node).free if each != "__class__"):
        if (frame := function.closure and function.closure.owner(name)) and frame.constants:
            yield frame.constants, name


def open_cells(m: Machine, function: Function) -> None:
    """Through its cells, the variables that a function has captured may be changed or set."""
    for table, name in _cells(function):
        hazards.spoil(m, table.get(name))
        table[name] = CHANGED


def open_defaults(m: Machine, function: Function, *, settable: bool) -> None:
    """Its defaults may be changed in place. Through `__kwdefaults__`, those of keywords are `settable`."""
    for each in function.defaults.values():
        hazards.spoil(m, folding.raw(each))
    for name in (each.arg for each in function.node.args.kwonlyargs if settable):
        if name in function.defaults:
            function.defaults[name] = Value(Lit(None), (CHANGED,))
