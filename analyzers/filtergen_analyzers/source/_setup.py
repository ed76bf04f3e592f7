"""Tells the functions that only set a module up from those that can run once it is imported."""

import ast
import copy
from collections import Counter
from collections.abc import Iterator

from ._scopes import scope_of


def without_setup(tree: ast.Module) -> ast.Module:
    """The module less the code of its private functions that nothing but its own import calls."""
    private = {
        each.name: each
        for each in tree.body
        if isinstance(each, ast.FunctionDef)
        and each.name.startswith("_")
        and not each.name.endswith("__")
        and not each.decorator_list
    }
    if not any(isinstance(node, ast.Name) and node.id in private for node in _running(tree.body)):
        return tree
    uses = Counter(
        _name(node) for node in ast.walk(tree) if isinstance(node, ast.Name | ast.Attribute | ast.Constant)
    )
    setup: dict[str, ast.FunctionDef] = {}
    while True:
        running = [
            node for body in (tree.body, *(each.body for each in setup.values())) for node in _running(body)
        ]
        called = [node.func for node in running if isinstance(node, ast.Call)]
        decorators = [each for node in running for each in getattr(node, "decorator_list", ())]
        calls = Counter(_name(each) for each in (*called, *decorators) if isinstance(each, ast.Name))
        found = {
            name: each
            for name, each in private.items()
            if 0 < calls[name] == uses[name] and not _is_lazy(each)
        }
        if found.keys() <= setup.keys():
            break
        setup |= found
    factories = Counter(_name(each.func) for each in decorators if isinstance(each, ast.Call))
    body = [
        _emptied(each, factories[each.name] == uses[each.name])
        if isinstance(each, ast.FunctionDef) and each in setup.values()
        else each
        for each in tree.body
    ]
    return ast.Module(body, [])


def _name(node: ast.AST) -> object:
    return (
        node.id
        if isinstance(node, ast.Name)
        else node.attr
        if isinstance(node, ast.Attribute)
        else getattr(node, "value", None)
    )


def _is_lazy(function: ast.FunctionDef) -> bool:
    return any(isinstance(node, ast.Yield | ast.YieldFrom) for node in _running(function.body))


def _running(body: list[ast.stmt]) -> Iterator[ast.AST]:
    """The nodes that run with the body, and not later."""
    stack: list[ast.AST] = list(body)
    while stack:
        yield (node := stack.pop())
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef):
            stack += node.decorator_list
        elif not isinstance(node, ast.Lambda | ast.GeneratorExp):
            stack += ast.iter_child_nodes(node)


def _emptied(function: ast.FunctionDef, makes_decorator: bool) -> ast.FunctionDef:
    """What it defines stays, but for a decorator that it returns; all stays if they share variables."""
    inner = [
        node
        for statement in function.body
        for node in ast.walk(statement)
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef)
    ]
    lambdas = [
        ast.Expr(node) for node in _running(function.body) if isinstance(node, ast.Lambda | ast.GeneratorExp)
    ]
    returned = (
        makes_decorator
        and function.body[-2:-1] == inner
        and ast.unparse(function.body[-1]) == f"return {inner[0].name}"
        if inner
        else True
    )
    own = set(scope_of(function).locals) - {each.name for each in inner}
    if not returned and any(
        isinstance(node, ast.Name) and node.id in own for each in inner for node in ast.walk(each)
    ):
        return function
    emptied = copy.copy(function)
    emptied.body = [ast.Pass(), *lambdas, *([] if returned else inner)]
    return emptied
