"""Executes statements."""

import ast
import functools
from collections.abc import Callable, Sequence

from filtergen_analyzers.domain.atoms import Hidden
from filtergen_analyzers.domain.values import Value, known
from filtergen_analyzers.source import bound_names
from filtergen_analyzers.specialiser import (
    annotating,
    applying,
    attributes,
    blanks,
    building,
    calls,
    classes,
    comprehensions,
    expressions,
    functions,
    handlers,
    hazards,
    imports,
    iteration,
    names,
    operators,
    patching,
    patterns,
    streams,
)
from filtergen_analyzers.specialiser.machine import Label, Machine, Opaque

_LONG_CHAIN = 12


def run(m: Machine, body: Sequence[ast.stmt]) -> None:
    done = 0
    for at, statement in enumerate(body):
        if at >= done and (done := at + blanks.run(m, body, at)) == at:
            execute(m, statement)


def execute(m: Machine, node: ast.stmt) -> None:
    m.at(node)
    match node:
        case ast.Expr(value=ast.Call(func=ast.Attribute(attr="unmodelled"))) if (
            m.loading and m.frame.module.is_model
        ):
            # Loading has no path to cut, and the rest of the stand-in does not cover this case.
            raise Opaque(getattr(expressions.evaluate(m, node.value).hidden, "reason", "it has no model"))
        case ast.Expr():
            expressions.evaluate(m, node.value)
        case ast.Assign():
            unpacks = len(node.targets) == 1 and isinstance(node.targets[0], ast.Tuple | ast.List)
            value = comprehensions.consumed(m, node.value) if unpacks else expressions.evaluate(m, node.value)
            for target in node.targets:
                assign(m, target, value)
        case ast.AnnAssign():
            if node.value:
                assign(m, node.target, expressions.evaluate(m, node.value))
            elif isinstance(node.target, ast.Attribute | ast.Subscript):
                expressions.evaluate(m, node.target.value)
            if m.loading and (m.frame.is_class or m.frame.function is None):
                annotating.evaluate(m, [node.annotation])
            if m.frame.is_class and node.simple and isinstance(node.target, ast.Name):
                annotating.declare(m, node.target.id, node.annotation)
        case ast.AugAssign():
            _augment(m, node)
        case ast.Delete():
            for target in node.targets:
                _delete(m, target)
        case ast.Return():
            functions.give_back(m, expressions.evaluate(m, node.value) if node.value else known(None))
        case ast.If() if len(chain := _chain(node)) > _LONG_CHAIN:
            m.block(lambda done: _in_a_row(m, chain, done))
        case ast.If():
            m.branch(
                expressions.condition(m, node.test), lambda: run(m, node.body), lambda: run(m, node.orelse)
            )
        case ast.While() | ast.For():
            m.block(lambda after: _loop(m, node, after))
        case ast.Break() | ast.Continue():
            m.leave(m.targets["break" if isinstance(node, ast.Break) else "continue"])
        case ast.Raise():
            handlers.run_raise(m, node)
        case ast.Assert():
            m.branch(
                expressions.condition(m, node.test), lambda: None, lambda: handlers.fail_assertion(m, node)
            )
        case ast.Try():
            handlers.run_try(m, node)
        case ast.With():
            handlers.run_with(m, node, 0)
        case ast.Match():
            patterns.run_match(m, node)
        case ast.Import() | ast.ImportFrom():
            imports.run_import(m, node)
        case ast.FunctionDef() | ast.AsyncFunctionDef() | ast.ClassDef():
            decorators = expressions.operands(m, node, *node.decorator_list)
            value = classes.define(m, node) if isinstance(node, ast.ClassDef) else functions.define(m, node)
            for decorator in reversed(decorators):
                m.at(node)
                value = calls.call(m, decorator, [value])
            names.store(m, node.name, value)
        case ast.Global() if m.frame.is_class:
            for name in node.names:
                patching.may_have_changed(m, m.frame.module, name)
        case ast.Nonlocal() if m.frame.is_class and m.loading:
            for name in node.names:
                if (outer := m.frame.owner(name)) and outer.constants is not None:
                    outer.constants[name] = Hidden("a variable that the body of a class sets has no model")
        case ast.Pass() | ast.Global() | ast.Nonlocal():
            pass
        case _ if m.loading:
            raise Opaque(f"the statement {type(node).__name__} has no model")
        case _:
            hidden = hazards.unknown(
                m, f"the statement {type(node).__name__} has no model", expressions.visible(m)
            )
            for name in sorted(bound_names([node])):
                names.store(m, name, hidden)


def _chain(node: ast.If) -> list[ast.If]:
    chain = [node]
    while len(chain[-1].orelse) == 1 and isinstance(following := chain[-1].orelse[0], ast.If):
        chain.append(following)
    return chain


def _in_a_row(m: Machine, chain: list[ast.If], done: Label) -> None:
    """A long `elif` chain, without one level of nesting for each link."""

    def taken(link: ast.If) -> None:
        run(m, link.body)
        m.leave(done)

    for link in chain:
        m.branch(expressions.condition(m, link.test), functools.partial(taken, link), lambda: None)
    run(m, chain[-1].orelse)


def assign(m: Machine, target: ast.expr, value: Value) -> None:
    m.at(target)
    match target:
        case ast.Name():
            names.store(m, target.id, value)
        case ast.Attribute():
            attributes.put(m, expressions.operands(m, target, target.value)[0], target.attr, value)
        case ast.Subscript():
            owner, *index = expressions.operands(m, target, target.value, *expressions.index_nodes(target))
            operators.subscript(m, "set", owner, index, value)
        case ast.Tuple() | ast.List():
            star = next((at for at, each in enumerate(target.elts) if isinstance(each, ast.Starred)), None)
            items = (
                building.unpacked(m, value, len(target.elts))
                if star is None
                else starred(m, value, star, len(target.elts) - star - 1)
            )
            for element, item in zip(target.elts, items, strict=True):
                assign(m, element.value if isinstance(element, ast.Starred) else element, item)


def starred(m: Machine, value: Value, before: int, after: int) -> list[Value]:
    """The items for a target with a star: so many, then a list, then so many."""
    whole = applying.function(m, "list", [value])
    enough = operators.binary(m, "ge", operators.length(m, whole), known(before + after))
    m.branch(operators.truth(m, enough), lambda: None, lambda: hazards.fail(m, ValueError))
    head, tail = (
        [operators.subscript(m, "get", whole, [known(at)]) for at in places]
        for places in (range(before), range(-after, 0))
    )
    return [
        *head,
        operators.subscript(m, "get", whole, [known(before), known(-after or None), known(None)]),
        *tail,
    ]


def _augment(m: Machine, node: ast.AugAssign) -> None:
    def combined(old: Value) -> Value:
        return operators.binary(
            m, operators.NAMES[type(node.op)], old, *expressions.operands(m, node, node.value), in_place=True
        )

    match node.target:
        case ast.Name(id=name):
            names.store(m, name, combined(names.load(m, name)))
        case ast.Attribute(attr=name):
            (owner,) = expressions.operands(m, node, node.target.value)
            attributes.put(m, owner, name, combined(attributes.get(m, owner, name)))
        case ast.Subscript():
            owner, *index = expressions.operands(
                m, node, node.target.value, *expressions.index_nodes(node.target)
            )
            operators.subscript(m, "set", owner, index, combined(operators.subscript(m, "get", owner, index)))


def _delete(m: Machine, target: ast.expr) -> None:
    match target:
        case ast.Name():
            names.delete(m, target.id)
        case ast.Subscript():
            owner, *index = expressions.operands(m, target, target.value, *expressions.index_nodes(target))
            operators.subscript(m, "del", owner, index)
        case ast.Attribute():
            attributes.remove(m, expressions.evaluate(m, target.value), target.attr)
        case ast.Tuple() | ast.List():
            for element in target.elts:
                _delete(m, element)


def _loop(m: Machine, node: ast.While | ast.For, after: Label) -> None:
    # The body may run inside a generator expression's scope, so it brings its own.
    frame, targets = m.frame, m.targets

    def round_(start: Callable[[], object]) -> None:
        def body(following: Label) -> None:
            with m.having(frame=frame, targets={**targets, "break": after, "continue": following}):
                start()
                run(m, node.body)

        m.block(body)

    if isinstance(node, ast.For):
        source = streams.reader(m, node.iter) or comprehensions.consumed(m, node.iter)
        m.at(node)
        if isinstance(source, Value):
            iteration.iterate(m, source, lambda item: round_(lambda: assign(m, node.target, item)))
        else:
            iteration.forever(m, lambda done: round_(lambda: assign(m, node.target, source(done))))
    else:
        iteration.forever(
            m,
            lambda done: round_(
                lambda: m.branch(expressions.condition(m, node.test), lambda: None, lambda: m.leave(done))
            ),
        )
    run(m, node.orelse)
