"""The names that Python's compiler adds to the namespace of a class statement."""

import ast
from collections.abc import Iterator

from filtergen_analyzers import versions
from filtergen_analyzers.specialiser import deferred
from filtergen_analyzers.specialiser.machine import Machine

CELLS = "__classcell__", "__classdictcell__"
_FUNCTIONS = ast.FunctionDef, ast.AsyncFunctionDef


def before(m: Machine, node: ast.ClassDef) -> dict[str, object]:
    """Those that the body finds."""
    found: dict[str, object] = {}
    if versions.DESCRIBES_CLASSES:
        found["__firstlineno__"] = min([node.lineno, *(each.lineno for each in node.decorator_list)])
    if any(map(annotates, node.body)) and not deferred.applies(m, m.frame.module):
        found["__annotations__"] = {}
    return found


def after(m: Machine, node: ast.ClassDef) -> dict[str, object]:
    """Those that follow the body, in whose frame `m` is."""
    found: dict[str, object] = {}
    if _declares(node) and deferred.applies(m, m.frame.module):
        found[deferred.FUNCTION] = deferred.promise(m, node, m.frame.notes)
    if versions.DESCRIBES_CLASSES:
        found["__static_attributes__"] = _set_on_self(node)
    return found


def cells(m: Machine, node: ast.ClassDef) -> list[str]:
    """Those that only a metaclass sees."""
    names = (each for each in _own(node, ast.ClassDef) if isinstance(each, ast.Name))
    for_class = any(each.id in ("super", "__class__") for each in names)
    annotated = _declares(node) or any(isinstance(e, _FUNCTIONS) for e in _own(node, ast.ClassDef))
    for_dict = annotated and deferred.applies(m, m.frame.module)
    return [CELLS[1]] * for_dict + [CELLS[0]] * for_class


def annotates(node: ast.AST) -> bool:
    """Whether it has annotations that belong to the class around it."""
    if isinstance(node, (*_FUNCTIONS, ast.ClassDef, ast.expr)):
        return False
    return isinstance(node, ast.AnnAssign) or any(map(annotates, ast.iter_child_nodes(node)))


def _declares(node: ast.ClassDef) -> bool:
    return any(isinstance(e, ast.AnnAssign) and e.simple for e in _own(node, ast.ClassDef, *_FUNCTIONS))


def _own(node: ast.ClassDef, *apart: type) -> Iterator[ast.AST]:
    """The nodes of the body, other than those inside nodes of the sorts `apart`."""
    pending: list[ast.AST] = list(node.body)
    while pending:
        yield (each := pending.pop())
        if not isinstance(each, apart):
            pending += ast.iter_child_nodes(each)


def _set_on_self(node: ast.ClassDef) -> tuple[str, ...]:
    """As they are written, though a private name has been mangled since."""
    nodes = list(_own(node, ast.ClassDef))
    changed = {each.target for each in nodes if isinstance(each, ast.AugAssign)}
    stores = (e for e in nodes if isinstance(e, ast.Attribute) and isinstance(e.ctx, ast.Store))
    names = (e.attr for e in stores if getattr(e.value, "id", None) == "self" and e not in changed)
    mark = f"_{node.name.lstrip('_')}"
    return tuple(
        sorted({each.removeprefix(mark) if each.startswith(f"{mark}__") else each for each in names})
    )
