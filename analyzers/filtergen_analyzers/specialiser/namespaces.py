"""The variables of a module, a class statement or a function, as a dict."""

import ast
import warnings
from types import CodeType

from filtergen_analyzers.domain.atoms import Known
from filtergen_analyzers.domain.entities import UNSET, Function, Module, outside
from filtergen_analyzers.domain.heap import is_doubtful
from filtergen_analyzers.domain.values import Value, known
from filtergen_analyzers.source import scope_of
from filtergen_analyzers.specialiser import (
    applying,
    building,
    calls,
    folding,
    intrinsics,
    loading,
    names,
    standard,
)
from filtergen_analyzers.specialiser.machine import Machine
from filtergen_analyzers.specialiser.registry import intrinsic

LISTED = "code that reads the namespace of {} passes over the names that Python adds to it"


def namespace(m: Machine, module: Module) -> Value | None:
    """A package would also hold those of its modules that anything has imported."""
    if not m.loading or standard.is_closed(module) or module.is_standard or not module.source:
        return None
    loading.load(m, module)
    is_running = module in m.program.imports.running
    if module.failure or module.stars or (module.source.is_package and not is_running):
        return None
    m.program.trusted[LISTED.format(module.name)] = None
    return folding.constant(m, module.names)


@intrinsic("globals")
def _globals(m: Machine, _: str, /) -> Value:
    if m.loading:
        if not (m.frame.module.is_standard or m.frame.module.is_model):
            m.program.trusted[LISTED.format(m.frame.module.name)] = None
        return known(m.frame.module.names)
    return intrinsics.helper(m, "Globals", [known(m.frame.module)], home="protocols")


@intrinsic("locals")
def _locals(m: Machine, how: str, /) -> Value:
    """At the top of a module, or in a class statement, it is the namespace itself."""
    frame = m.frame
    if m.loading and frame.is_class and isinstance(frame.node, ast.ClassDef):
        return known(frame.constants)
    if m.loading and frame.parent is None and frame.constants is None:
        return _globals(m, how)
    if (order := _variables(m)) is None:
        return calls.call_outside(m, outside(how), [])
    states = {name: _state(m, name) for name in order}
    sure = [name for name, each in states.items() if Known(UNSET) not in each.type]
    if all(name in sure or each.constant is UNSET for name, each in states.items()):
        return building.mapping(m, [(known(name), names.load(m, name)) for name in sure])
    made = building.mapping(m, [])
    for name, each in states.items():

        def enter(name: str = name, value: Value = each) -> None:
            applying.method(m, "__setitem__", [made, known(name), names.without_unset(value)])

        m.branch(names.is_unset(m, each), lambda: None, enter)
    return made


def _state(m: Machine, name: str) -> Value:
    frame = m.frame
    if frame.constants is not None:
        return folding.constant(m, frame.constants[name], name)
    return m.state[frame.variables[name]]


def _variables(m: Machine) -> tuple[str, ...] | None:
    """In Python's order. A call of `locals` may refill the dict of an earlier one, so none may be kept."""
    frame, function = m.frame, m.frame.function
    if not isinstance(function, Function) or frame.node is not function.node or frame.cells or frame.lifted:
        return None
    node = function.node
    if isinstance(node, ast.Lambda) or not all(each in m.state for each in frame.variables.values()):
        return None
    loops = [each for each in ast.walk(node) if isinstance(each, ast.For | ast.While)]
    once = len(_asking(node)) == 1 and not any(map(_asking, loops))
    if not (once or sum(map(_reads_at_once, ast.walk(node))) == len(_asking(node)) > 0):
        return None
    try:
        with warnings.catch_warnings(action="ignore"):
            outer = compile(ast.Module([node], []), "<function>", "exec", dont_inherit=True)
    except (SyntaxError, ValueError, TypeError, RecursionError):
        return None
    code = [each for each in outer.co_consts if isinstance(each, CodeType) and each.co_name == node.name][-1]
    above = function.closure
    if code.co_cellvars or any(
        above and above.owner(name)
        for name in (*scope_of(node).free, *["__class__"] * ("super" in code.co_names))
    ):
        return None
    # From Python 3.12 the code also has the variables of comprehensions, which are unbound outside them.
    own = tuple(name for name in code.co_varnames if name in scope_of(node).locals)
    return own if set(own) == {*(frame.constants or frame.variables)} else None


def _asking(node: ast.AST) -> list[ast.Name]:
    wanted = "locals", "vars", "eval", "exec"
    return [each for each in ast.walk(node) if isinstance(each, ast.Name) and each.id in wanted]


def _reads_at_once(node: ast.AST) -> bool:
    match node:
        case (
            ast.Subscript(
                value=ast.Call(func=ast.Name(id="locals")), slice=ast.Name() | ast.Constant(), ctx=ast.Load()
            )
            | ast.BinOp(left=ast.Constant(), op=ast.Mod(), right=ast.Call(func=ast.Name(id="locals")))
            | ast.keyword(arg=None, value=ast.Call(func=ast.Name(id="locals")))
        ):
            return True
    return False


def listed(m: Machine) -> Value | None:
    """`dir()` at the top of a module."""
    if not (m.loading and m.frame.parent is None and m.frame.constants is None):
        return None
    module = m.frame.module
    if module.failure or module.stars or id(module.names) in m.heap.volatile:
        return None
    if any(is_doubtful(each) for each in module.names.values()):
        return None
    return applying.function(m, "sorted", [_globals(m, "globals")])
