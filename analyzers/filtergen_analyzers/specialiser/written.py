"""Code that a module writes as a constant text while it loads, and runs with `exec` or `eval`.

Its lines count as the statement of the module that led to it.
"""

import ast
import warnings
from collections.abc import Mapping

from filtergen_analyzers.domain.entities import Class, Frame, Instance, Module, outside
from filtergen_analyzers.domain.values import Value, known
from filtergen_analyzers.source import changed_by_functions, mangle
from filtergen_analyzers.specialiser import expressions, hazards, loading, modules
from filtergen_analyzers.specialiser.machine import Machine, Opaque

_LONGEST = 100_000
_BUILT_IN = outside("__builtins__")


def call(m: Machine, name: str | None, args: list[Value], kwargs: Mapping[str, Value]) -> Value | None:
    """None if it is no such call, or cannot be followed."""
    if not m.loading or kwargs or not m.program.imports.running:
        return None
    match name, [each.constant for each in args]:
        case "compile", [str(text), _, "exec" | "eval" as mode] if _is_a_label(m, args[1]) and _tree(
            text, mode
        ):
            kind = modules.helper(m, "Code", "types")
            assert isinstance(kind, Class)
            return known(Instance("code", kind, {"_text": text, "_mode": mode}))
        case "exec" | "eval", [str(text), *spaces]:
            mode = str(name)
            text = text.lstrip(" \t") if name == "eval" else text
        case "exec" | "eval", [Instance() as code, *spaces] if code.cls is modules.helper(m, "Code", "types"):
            text, mode = str(code.fields["_text"]), str(code.fields["_mode"])
        case _:
            return None
    tree = _tree(text, mode)
    frame = tree and _frame(m, spaces)
    if tree is None or frame is None:
        return None
    for node in ast.walk(tree):
        if hasattr(node, "lineno"):
            vars(node).update(dict.fromkeys(("lineno", "end_lineno"), m.program.imports.running[-1].line))
    m.program.synthetic[tree] = tree
    with m.having(frame=frame, node=m.node, place=m.place):
        if isinstance(tree, ast.Expression):
            result = expressions.evaluate(m, tree.body)
            return result if name == "eval" else known(None)
        for statement in tree.body:
            if not loading.top_level(m, statement) and hazards.may_be_caught(m):
                raise Opaque("the code that exec runs may raise, and a handler would take the error")
    return known(None)


def _is_a_label(m: Machine, filename: Value) -> bool:
    """Nothing reads it, so it matters only if a handler could take its refusal."""
    return not hazards.may_be_caught(m) or (type(name := filename.constant) is str and name.isprintable())


def _tree(text: str, mode: str) -> ast.Module | ast.Expression | None:
    """None unless it compiles, means the same in any module, and has no function that changes a variable."""
    if len(text) > _LONGEST:
        return None
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(text, mode=mode)
            compile(tree, "<text>", mode, dont_inherit=True)  # type: ignore[call-overload]
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return None
    assert isinstance(tree, ast.Module | ast.Expression)
    nodes = list(ast.walk(tree))
    if any(map(_depends_on_its_module, nodes)):
        return None
    body = tree.body if isinstance(tree, ast.Module) else [ast.Expr(tree.body)]
    used = sorted({each.id for each in nodes if isinstance(each, ast.Name)})
    bound = ast.Assign([ast.Name(each, ast.Store()) for each in used], ast.List([], ast.Load()))
    whole = ast.Module([bound, *body], [])
    if any(vars(changed_by_functions(whole)).values()):
        return None
    mangle(whole)
    return tree


def _depends_on_its_module(node: ast.AST) -> bool:
    match node:
        case (
            ast.AnnAssign()
            | ast.Global()
            | ast.Delete()
            | ast.Module(body=[ast.Expr(value=ast.Constant()), *_])
        ):
            return True
        case ast.ImportFrom():
            return bool(node.level) or node.module == "__future__" or node.names[0].name == "*"
        case ast.Name():
            return node.id in ("locals", "vars", "dir", "exec", "eval", "__builtins__")
    return False


def _frame(m: Machine, spaces: list[object]) -> Frame | None:
    """The scope for these globals and locals. A function that the text defines sees only the first."""
    here = m.program.imports.running[-1]
    outer, inner, *others = [*spaces, None, None][: max(len(spaces), 2)]
    if outer is None and (m.frame.module is not here or m.frame.parent or m.frame.constants is not None):
        return None
    outer = here.names if outer is None else outer
    inner = outer if inner is None else inner
    if others or type(outer) is not dict or type(inner) is not dict:
        return None
    if outer.get("__builtins__", _BUILT_IN) != _BUILT_IN:
        return None
    if not m.heap.volatile.keys().isdisjoint((id(outer), id(inner))) or any(
        map(m.heap.was_lifted, (outer, inner))
    ):
        return None
    others = [each.names for each in m.program.modules.values() if each is not here]
    if any(each is outer or each is inner for each in others) or (inner is here.names and outer is not inner):
        return None
    name = outer.get("__name__", "builtins")
    if not isinstance(name, str):
        return None
    module = here
    if outer is not here.names:
        module, outer["__builtins__"] = Module(name, here.source, outer, started=True), _BUILT_IN
    return Frame(module) if inner is outer else Frame(module, constants=inner, is_class=True)
