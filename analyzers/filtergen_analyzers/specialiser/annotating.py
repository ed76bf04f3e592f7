"""Annotations: those that Python evaluates while the target runs, and those that declare fields."""

import ast
import typing
import warnings
from collections import abc
from collections.abc import Iterable, Mapping
from types import SimpleNamespace

from filtergen_analyzers import versions
from filtergen_analyzers.domain.atoms import Entity, Hidden
from filtergen_analyzers.domain.entities import MISSING, Class, Imported, Instance, Module
from filtergen_analyzers.domain.values import Value
from filtergen_analyzers.specialiser import (
    abandoned,
    calls,
    deferred,
    expressions,
    generics,
    hazards,
    modules,
    names,
)
from filtergen_analyzers.specialiser.machine import Machine, Opaque

_SPELLING = (ast.Name, ast.Attribute, ast.Subscript, ast.Tuple, ast.List, ast.Constant, ast.BinOp)
UNSEEN = Hidden("the value of this annotation has no model")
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
    if not given or are_postponed(m, m.frame.module):
        return
    for note in given:
        if m.loading and (versions.DEFERS_ANNOTATIONS or not hazards.may_be_caught(m)):
            abandoned.skip_calls(m, note)
        elif versions.DEFERS_ANNOTATIONS:
            continue
        elif spells_a_type(note) and all(map(_is_fixed, _values(m, note).values())):
            vet(m, note)
        else:
            expressions.evaluate(m, note)


def vet(m: Machine, note: ast.expr) -> None:
    """The stand-in for `typing` takes any type, where the real one may raise."""
    if not (isinstance(note, ast.Name) or (spells_a_type(note) and _is_well_formed(note, _values(m, note)))):
        hazards.doubt(m, "evaluating this type may raise", generics.SOUND, TypeError, AttributeError)


def spells_a_type(note: ast.expr) -> bool:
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


def are_postponed(m: Machine, module: Module) -> bool:
    """Whether they are kept as text."""
    if module.is_model or module.source is None:
        return True
    return any(
        alias.name == "annotations"
        for each in m.program.finder.tree(module.source).body
        if isinstance(each, ast.ImportFrom) and each.module == "__future__"
        for alias in each.names
    )


def declare(m: Machine, name: str, note: ast.expr) -> None:
    """Enters a variable of a class in its `__annotations__`."""
    m.frame.annotated[name], m.frame.notes[name] = head(m, note), note
    table = (m.frame.constants or {}).get("__annotations__")
    if isinstance(table, dict) and not deferred.applies(m, m.frame.module):
        table[name] = value_of(m, note)


def value_of(m: Machine, note: ast.expr) -> object:
    """Only a text or a class is seen, so that no module is loaded for an annotation."""
    if are_postponed(m, m.frame.module):
        return note.id if isinstance(note, ast.Name) and "__" not in note.id else UNSEEN
    if isinstance(note, ast.Constant):
        return note.value
    if not isinstance(note, ast.Name):
        return UNSEEN
    scope = m.frame.owner(note.id)
    own = (m.frame.constants or {}, (scope and scope.constants) or {}, m.frame.module.names)
    found = next((each[note.id] for each in own if note.id in each), MISSING)
    if found is MISSING and not (m.frame.module.stars or m.frame.module.failure):
        found = modules.builtin(m, note.id)
    is_constant = scope is None or scope.constants is not None
    certain = is_constant and id(m.frame.module.names) not in m.heap.volatile
    return found if certain and isinstance(found, Class | type) else UNSEEN


def seen(m: Machine, name: str, namespace: Mapping[str, object], heads: Mapping[str, str] | None) -> None:
    """Gives up on a class whose annotations are not just those that its body declares."""
    table = deferred.table(m, namespace)
    if (
        heads is None
        or not isinstance(table, dict)
        or list(table) != list(heads)
        or id(table) in m.heap.volatile
    ):
        raise Opaque(f"the annotations of {name} cannot be seen")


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
            if isinstance(found, Instance) and (form := generics.name_of(found)):
                return generics.name_of(found.fields.get("_origin_")) or form
            name = getattr(found, "name", None)
            is_alias = isinstance(found, Imported) or str(name).startswith(("typing.", "dataclasses."))
            return str(name).rpartition(".")[2] if is_alias else note.id
    return ""
