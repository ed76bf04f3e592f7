"""An import may try something in the outside world, to find out whether it works.

Such a statement is not followed, since the outcome may differ where the target runs. It is followed, as one
that succeeds, if a failure ends the import or leaves the module as a success would.
"""

import ast
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from filtergen_analyzers.domain.entities import Class, derives
from filtergen_analyzers.specialiser.machine import Machine, Opaque

_EXITS = ("sys.exit", "exit", "quit", "os._exit")
_REPORTS = ("print", "debug", "info", "warning", "warn", "error", "exception", "critical")
_OF_A_DATABASE = ("execute", "executemany", "executescript", "commit")


class Excuse(NamedTuple):
    """A handler's classes. With a `depth` of calls, it holds only for what the statement itself calls."""

    classes: Sequence[Class | type]
    depth: int | None


def _callee(statement: ast.stmt) -> str:
    match statement:
        case ast.Expr(value=ast.Call(func=callee)):
            return ast.unparse(callee)
    return ""


def _all_call(body: Iterable[ast.stmt], names: Sequence[str]) -> bool:
    return all(isinstance(e, ast.Pass) or _callee(e).rpartition(".")[2] in names for e in body)


def excuses(
    m: Machine, node: ast.Try, handler: ast.ExceptHandler, classes: Sequence[Class | type]
) -> list[Excuse]:
    if not m.loading:
        return []
    jumps = (ast.Return, ast.Break, ast.Continue)
    ends = isinstance(last := handler.body[-1], ast.Raise) or _callee(last) in _EXITS
    if ends and not m.catchers and not any(isinstance(each, jumps) for each in ast.walk(handler)):
        return [Excuse(classes, None)]
    only_acts = _callee(node.body[0]) and _all_call([*node.body[1:], *node.orelse], _OF_A_DATABASE)
    return [Excuse(classes, len(m.stack))] if only_acts and _all_call(handler.body, _REPORTS) else []


def may_fail(m: Machine, raised: Sequence[Class | type]) -> None:
    """Where a stand-in asks the outside world while a module loads."""
    excused = [
        each.classes
        for each in m.excuses
        if each.depth is None or all(function.module.is_model for function in m.stack[each.depth :])
    ]
    for classes in (each for catcher in m.catchers if not catcher.in_vain for each in catcher.handlers):
        takes = any(derives(one, each) for one in raised for each in classes)
        if takes and not any(classes is each for each in excused):
            raise Opaque("it finds out whether something outside the program works")
