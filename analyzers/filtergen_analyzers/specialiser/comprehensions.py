"""Comprehensions and generator expressions."""

import ast
import functools
from collections.abc import Callable
from typing import cast

from filtergen import _skeleton as sk
from filtergen_analyzers import versions
from filtergen_analyzers.domain.entities import Comprehension, Frame
from filtergen_analyzers.domain.sizes import NOTHING, Size, size
from filtergen_analyzers.domain.values import Value, known
from filtergen_analyzers.specialiser import (
    applying,
    building,
    calls,
    expressions,
    functions,
    hazards,
    intrinsics,
    iteration,
    modules,
    names,
    operators,
    rows,
    shuffled,
    statements,
)
from filtergen_analyzers.specialiser.machine import Machine

Node = ast.ListComp | ast.SetComp | ast.DictComp | ast.GeneratorExp
Count = tuple[Size, sk.Term | None]
_STEADY = (list, tuple, str, bytes, bytearray, range)
"""It makes no difference when an iterator over one of these is made."""


@functools.lru_cache(maxsize=1024)
def _is_asynchronous(node: Node) -> bool:
    """An `await` makes a generator expression so, but is simply followed in any other comprehension."""
    awaits = isinstance(node, ast.GeneratorExp) and any(isinstance(e, ast.Await) for e in ast.walk(node))
    return awaits or any(each.is_async for each in node.generators)


def _flattened(m: Machine, node: Node) -> Node | None:
    """`[*a for a in b]` as `[x for a in b for x in a]`. None for `**`, which has rules of its own."""
    if isinstance(node, ast.DictComp):
        return node if node.value else None
    if not isinstance(node.elt, ast.Starred):
        return node
    if ("flattened", node) not in m.program.synthetic:
        name = "_unpacked_item"
        last = ast.comprehension(ast.Name(name, ast.Store()), node.elt.value, [], 0)
        flat = ast.copy_location(type(node)(ast.Name(name, ast.Load()), [*node.generators, last]), node)
        m.program.synthetic["flattened", node] = ast.fix_missing_locations(flat)
    found: Node = m.program.synthetic["flattened", node]
    return found


def evaluate(m: Machine, written: Node) -> Value:
    if (node := _flattened(m, written)) is None:
        return hazards.unknown(m, "`**` in a comprehension has no model", expressions.visible(m))
    if _is_asynchronous(node):
        return hazards.unknown(m, "an async comprehension has no model", expressions.visible(m))
    if isinstance(node, ast.GeneratorExp):
        return _generator(m, node)
    first, outer = consumed(m, node.generators[0].iter), m.frame
    m.at(node)
    if isinstance(node, ast.ListComp):
        return building.collected(
            m,
            lambda add: _run(m, node, outer, first, lambda: add(expressions.operands(m, node, node.elt)[0])),
        )
    parts, name = (
        ((node.key, node.value), "__setitem__") if isinstance(node, ast.DictComp) else ((node.elt,), "add")
    )
    if shuffled.applies(m, first):

        def item() -> Value:
            given = expressions.operands(m, node, *parts)
            return building.sequence(m, tuple, given) if given[1:] else given[0]

        items = shuffled.gathered(m, first, lambda one, add: _run(m, node, outer, one, lambda: add(item())))
        return shuffled.result(m, "dict" if parts[1:] else "set", items)
    made = building.mapping(m, []) if isinstance(node, ast.DictComp) else applying.function(m, "set", [])
    _run(
        m,
        node,
        outer,
        first,
        lambda: applying.method(m, name, [made, *expressions.operands(m, node, *parts)]),
    )
    return made


def _run(m: Machine, node: Node, outer: Frame, first: Value, produce: Callable[[], object]) -> Count:
    frame = Frame(outer.module, functions.enclosing(outer), function=outer.function, node=node)
    frame.inlined = versions.INLINES_COMPREHENSIONS and not isinstance(node, ast.GeneratorExp)
    bound = [
        each.id
        for clause in node.generators
        for each in ast.walk(clause.target)
        if isinstance(each, ast.Name) and isinstance(each.ctx, ast.Store)
    ]
    names.declare(m, frame, m.key("comprehension"), tuple(dict.fromkeys(bound)))

    def clause(at: int, source: Value) -> Count:
        generator, inner = node.generators[at], NOTHING

        def passed(tests: list[ast.expr]) -> None:
            nonlocal inner
            if tests:
                m.branch(expressions.condition(m, tests[0]), lambda: passed(tests[1:]), lambda: None)
            elif at + 1 < len(node.generators):
                inner |= clause(at + 1, consumed(m, node.generators[at + 1].iter))[0]
            else:
                inner = size(1)
                produce()

        def each(item: Value) -> None:
            with m.having(frame=frame, comprehensions=m.comprehensions + 1):
                statements.assign(m, generator.target, item)
                passed(generator.ifs)

        most, count = iteration.iterate(m, source, each)
        return most * inner, None if generator.ifs or len(node.generators) > 1 else count

    if versions.MAY_ITERATE_TWICE and m.program.has_bare_iterators and operators.has_own(first, "__iter__"):
        first = intrinsics.helper(m, "started_once", [first], home="protocols")
    found = clause(0, first)
    names.release(m, frame, m.state)
    return found


def consumed(m: Machine, node: ast.expr) -> Value:
    """An iterable that its receiver uses up at once, so that a lazy one can run in line."""
    if isinstance(node, ast.GeneratorExp) and not _is_asynchronous(node):
        flat = cast("ast.GeneratorExp", _flattened(m, node))
        return known(Comprehension(flat, m.frame, consumed(m, node.generators[0].iter)))
    if not m.loading and (found := rows.rows(m, node)):
        return found
    match node:
        case ast.Call(func=ast.Name(id="map" | "filter" as name), args=[action, source], keywords=[]) if (
            not isinstance(action, ast.Starred)
            and not isinstance(source, ast.Starred)
            and names.load(m, name).constant is modules.helper(m, name)
        ):
            function = expressions.evaluate(m, action)
            text = (
                "(f(x) for x in _)"
                if name == "map"
                else "(x for x in _ if x)"
                if function.constant is None
                else "(x for x in _ if f(x))"
            )
            if type(None) not in function.kinds or function.constant is None:
                first = consumed(m, source)
                frame = Frame(modules.helper(m, name).module)  # type: ignore[attr-defined]
                names.declare(m, frame, m.key(name), ("f",))
                with m.having(frame=frame):
                    names.store(m, "f", function)
                return known(
                    Comprehension(
                        m.program.synthetic.setdefault((id(node), text), ast.parse(text, mode="eval").body),
                        frame,
                        first,
                    )
                )
            return calls.call(m, names.load(m, name), [function, expressions.evaluate(m, source)])
    return expressions.evaluate(m, node)


def started(m: Machine, node: ast.expr) -> Value:
    """As `consumed`, where other code runs first. A lazy one has taken its source's iterator by then."""

    def start(value: Value) -> Value:
        if not isinstance(lazy := value.constant, Comprehension):
            return value
        if isinstance(lazy.first.constant, Comprehension) or lazy.first.only(*_STEADY):
            return known(Comprehension(lazy.node, lazy.frame, start(lazy.first)))
        first = calls.call(m, known(modules.builtin(m, "iter")), [lazy.first])
        return known(Comprehension(lazy.node, lazy.frame, first))

    return consumed(m, node) if m.loading else start(consumed(m, node))


def run_lazy(m: Machine, lazy: Comprehension, each: Callable[[Value], object]) -> Count:
    consumer = {"frame": m.frame, "targets": m.targets}

    def produce() -> None:
        item = expressions.evaluate(m, lazy.node.elt)
        with m.having(**consumer):
            each(item)

    # A StopIteration that leaves a generator does not reach a handler as itself.
    with m.having(targets={**m.targets, "generator": bool(m.catchers or m.program.allowed)}):
        return _run(m, lazy.node, lazy.frame, lazy.first, produce)


def _generator(m: Machine, node: ast.GeneratorExp) -> Value:
    """One that is kept for later becomes the generator function that it stands for."""
    if any(isinstance(each, ast.NamedExpr) for each in ast.walk(node)):
        return hazards.unknown(
            m, "a stored generator that assigns variables has no model", expressions.visible(m)
        )
    if ("generator", node) not in m.program.synthetic:
        body: ast.stmt = ast.Expr(ast.Yield(node.elt))
        for clause in reversed(node.generators):
            for test in reversed(clause.ifs):
                body = ast.If(test, [body], [])
            source = ast.Name("_source", ast.Load()) if clause is node.generators[0] else clause.iter
            body = ast.For(clause.target, source, [body], [])
        definition = ast.parse("def generator(_source): pass").body[0]
        assert isinstance(definition, ast.FunctionDef)
        definition.body = [body]
        m.program.synthetic["generator", node] = ast.fix_missing_locations(
            ast.copy_location(definition, node)
        )
    first = calls.call(
        m, known(modules.builtin(m, "iter")), expressions.operands(m, node, node.generators[0].iter)
    )
    return calls.call(m, functions.define(m, m.program.synthetic["generator", node]), [first])
