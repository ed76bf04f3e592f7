"""An object that is made without `__init__`, and given its fields by the statements that follow."""

import ast
import itertools
from collections.abc import Sequence

from filtergen_analyzers.domain.entities import Class, foreign
from filtergen_analyzers.specialiser import expressions, instances, names, statements
from filtergen_analyzers.specialiser.machine import Machine


def run(m: Machine, body: Sequence[ast.stmt], at: int) -> int:
    """Follows `x = object.__new__(cls)` at this place, with the statements that fill `x`. Says how many."""
    match body[at]:
        case ast.Assign(
            targets=[ast.Name(id=name)],
            value=ast.Call(
                func=ast.Attribute(
                    value=ast.Name() | ast.Call(func=ast.Name(id="super"), args=[]), attr="__new__"
                ) as callee,
                args=[ast.Name() as given],
                keywords=[],
            ) as call,
        ) if not m.loading and _is_plain(m, callee.value):
            filling = list(itertools.takewhile(lambda each: _fills(each, name), body[at + 1 :]))
        case _:
            return 0
    if not filling:
        return 0
    maker, cls = (each.constant for each in expressions.operands(m, call, callee, given))
    if maker is not foreign("object.__new__") or not isinstance(cls, Class) or cls.builtin is not object:
        return 0
    made = instances.allocate(m, cls, tracked=True)

    def fill() -> None:
        names.store(m, name, made)
        statements.run(m, filling)

    instances.filled(m, made, fill)
    return 1 + len(filling)


def _is_plain(m: Machine, owner: ast.expr) -> bool:
    """Whether it is the built-in that it names, so that evaluating it twice does nothing twice."""
    name = owner.func if isinstance(owner, ast.Call) else owner
    assert isinstance(name, ast.Name)
    return (
        name.id in ("object", "super") and not m.frame.owner(name.id) and name.id not in m.frame.module.names
    )


def _fills(statement: ast.stmt, name: str) -> bool:
    if any(isinstance(each, ast.Yield | ast.YieldFrom | ast.Await) for each in ast.walk(statement)):
        return False
    match statement:
        case (
            ast.Assign(targets=[ast.Attribute(value=ast.Name(id=owner))])
            | ast.Expr(value=ast.Call(func=ast.Attribute(attr="__setattr__"), args=[ast.Name(id=owner), *_]))
        ):
            return owner == name
    return False
