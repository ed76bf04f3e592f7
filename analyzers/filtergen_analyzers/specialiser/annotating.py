"""Annotations: those that Python evaluates while the target runs, and those that declare fields."""

import ast
from collections.abc import Iterable

from filtergen_analyzers.domain.entities import Imported
from filtergen_analyzers.specialiser import names
from filtergen_analyzers.specialiser.machine import Machine


def of_function(node: ast.FunctionDef | ast.AsyncFunctionDef) -> list[ast.expr | None]:
    return [*(each.annotation for each in ast.walk(node.args) if isinstance(each, ast.arg)), node.returns]


def evaluate(m: Machine, notes: Iterable[ast.expr | None]) -> None:
    """Looks up their names, since one that only a type checker imports is not there."""
    stack: list[ast.AST] = [each for each in notes if each]
    if m.loading or not stack or _are_postponed(m):
        return
    for node in stack:
        if isinstance(node, ast.Name):
            names.load(m, node.id)
        elif not isinstance(node, ast.Lambda) and not hasattr(node, "generators"):
            stack += ast.iter_child_nodes(node)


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
