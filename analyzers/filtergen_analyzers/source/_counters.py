"""Finds module variables that functions only count with, so that they stay small ints."""

import ast

from ._scopes import scope_of


def counters(tree: ast.Module) -> frozenset[str]:
    """The globals that functions change only by setting, adding or subtracting a small int constant."""
    counted: set[str] = set()
    other: set[str] = set()
    for function in ast.walk(tree):
        if isinstance(function, ast.ClassDef):
            other.update(
                name for each in function.body if isinstance(each, ast.Global) for name in each.names
            )
        if not isinstance(function, ast.FunctionDef | ast.AsyncFunctionDef) or not (
            declared := scope_of(function).globals
        ):
            continue
        steps = {target for node in ast.walk(function) if (target := _stepped(node))}
        for node in ast.walk(function):
            if isinstance(node, ast.Name) and node.id in declared and not isinstance(node.ctx, ast.Load):
                (counted if node in steps else other).add(node.id)
            elif not isinstance(node, ast.Name):
                # Imports, definitions, handlers and patterns bind a name that is only a string.
                bound = (getattr(node, field, None) for field in ("name", "asname", "rest"))
                other.update(each.partition(".")[0] for each in bound if isinstance(each, str))
    opaque = any(
        isinstance(node, ast.Name) and node.id in ("globals", "vars", "exec") for node in ast.walk(tree)
    )
    return frozenset() if opaque else frozenset(counted - other)


def _stepped(node: ast.AST) -> ast.expr | None:
    match node:
        case (
            ast.AugAssign(target=target, op=ast.Add() | ast.Sub(), value=ast.Constant(value=step))
            | ast.Assign(targets=[target], value=ast.Constant(value=step))
        ):
            return target if type(step) is int and step < 1 << 32 else None
    return None
