"""Annotations: those that Python evaluates while the target runs, and those that declare fields."""

import ast
import typing
import warnings
from collections import abc
from collections.abc import Iterable
from types import SimpleNamespace

from filtergen_analyzers.domain.atoms import Entity
from filtergen_analyzers.domain.entities import Class, Imported, Module
from filtergen_analyzers.domain.values import Value
from filtergen_analyzers.specialiser import calls, expressions, generics, hazards, names
from filtergen_analyzers.specialiser.machine import Machine

_SPELLING = (ast.Name, ast.Attribute, ast.Subscript, ast.Tuple, ast.List, ast.Constant, ast.BinOp)
_PURE = {
    name: SimpleNamespace(**{each: getattr(real, each) for each in real.__all__ if each != "ByteString"})
    for name, real in (("typing", typing), ("collections.abc", abc), ("_collections_abc", abc))
}


class _Plain:
    """Stands for a class that has no say in `|`."""


def of_function(node: ast.FunctionDef | ast.AsyncFunctionDef) -> list[ast.expr | None]:
    return [*(each.annotation for each in ast.walk(node.args) if isinstance(each, ast.arg)), node.returns]


def evaluate(m: Machine, notes: Iterable[ast.expr | None]) -> None:
    """One that only spells a type fails always or never. Any other is followed as code."""
    given = [each for each in notes if each]
    if m.loading or not given or _are_postponed(m):
        return
    for note in given:
        if _spells_a_type(note) and all(map(_is_fixed, _values(m, note).values())):
            vet(m, note)
        else:
            expressions.evaluate(m, note)


def vet(m: Machine, note: ast.expr) -> None:
    """The stand-in for `typing` takes any type, where the real one may raise."""
    if not (isinstance(note, ast.Name) or (_spells_a_type(note) and _is_well_formed(note, _values(m, note)))):
        hazards.doubt(m, "evaluating this type may raise", generics.SOUND, TypeError, AttributeError)


def _spells_a_type(note: ast.expr) -> bool:
    return all(isinstance(each, (*_SPELLING, ast.BitOr, ast.Load)) for each in ast.walk(note))


def _values(m: Machine, note: ast.expr) -> dict[str, Value]:
    """A name that only a type checker imports raises here."""
    return {each.id: names.load(m, each.id) for each in ast.walk(note) if isinstance(each, ast.Name)}


def _is_fixed(value: Value) -> bool:
    return calls.holds_no_input(value) or isinstance(value.constant, Entity | type)


def _is_well_formed(note: ast.expr, values: dict[str, Value]) -> bool:
    """Whether it evaluates with the real forms of `typing`. It can reach nothing else, and makes no call."""
    attributes = (each for each in ast.walk(note) if isinstance(each, ast.Attribute))
    if any(not isinstance(each.value, ast.Name) or each.attr.startswith("_") for each in attributes):
        return False
    real = {name: found for name, value in values.items() if (found := _real(value.constant)) is not None}
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.fix_missing_locations(ast.Expression(note))
            eval(compile(tree, "<annotation>", "eval"), {"__builtins__": {}}, real)
    except Exception:
        return False
    return True


def _real(thing: object) -> object:
    if isinstance(thing, Module):
        return _PURE.get(thing.name) if thing.is_standard else None
    if isinstance(thing, Class):
        source = thing.module.source
        if source and source.is_stdlib and thing.module.name in _PURE:
            return getattr(_PURE[thing.module.name], thing.name, None)
        decides = thing.metaclass and any(map(thing.metaclass.overrides, ("__or__", "__ror__")))
        return None if decides else _Plain
    return thing if isinstance(thing, type) else getattr(typing, generics.name_of(thing) or "", None)


def _are_postponed(m: Machine) -> bool:
    module = m.frame.module
    if module.is_model or module.source is None:
        return True
    return any(
        alias.name == "annotations"
        for each in m.program.finder.tree(module.source).body
        if isinstance(each, ast.ImportFrom) and each.module == "__future__"
        for alias in each.names
    )


def head(m: Machine, note: ast.expr) -> str:
    """The name that an annotation starts with, as its own module has it: `ClassVar` for `t.ClassVar[int]`."""
    match note:
        case ast.Constant(value=str(text)):
            first = text.partition("[")[0].strip()
            return first.rpartition(".")[2] if "." in first else head(m, ast.Name(first))
        case ast.Subscript():
            return head(m, note.value)
        case ast.Attribute():
            return note.attr
        case ast.Name():
            found = m.frame.module.names.get(note.id)
            name = getattr(found, "name", None)
            is_alias = isinstance(found, Imported) or str(name).startswith(("typing.", "dataclasses."))
            return str(name).rpartition(".")[2] if is_alias else note.id
    return ""
