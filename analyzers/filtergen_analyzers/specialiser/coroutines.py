"""A coroutine that is awaited at once, or run, is followed as a call."""

import ast
from collections.abc import Mapping

from filtergen_analyzers.domain.amounts import exactly
from filtergen_analyzers.domain.entities import Bound, Function, derives
from filtergen_analyzers.domain.values import Value
from filtergen_analyzers.source import scope_of
from filtergen_analyzers.specialiser import calls, functions, handlers, hazards
from filtergen_analyzers.specialiser.machine import Machine

_A_LOOP = {"steps": 1000, "allocation": 16 << 10}


def is_one(thing: object) -> bool:
    thing = thing.function if isinstance(thing, Bound) else thing
    return isinstance(thing, Function) and isinstance(thing.node, ast.AsyncFunctionDef)


def can_be_awaited(thing: object) -> bool:
    """One that yields is an asynchronous generator."""
    thing = thing.function if isinstance(thing, Bound) else thing
    return isinstance(thing, Function) and is_one(thing) and not scope_of(thing.node).is_generator


def may_show_a_stop(m: Machine, function: Function) -> bool:
    named = hazards.catchable(m) if not function.module.is_model else ()
    return any(derives(each, StopIteration) or derives(StopIteration, each) for each in named)


def awaited(m: Machine, function: Function, args: list[Value], kwargs: Mapping[str, Value]) -> Value:
    """A `StopIteration` comes out of it as a `RuntimeError`."""
    result = m.temporary(function.name)
    handlers.guarded(
        m,
        lambda: m.assign(result, functions.invoke(m, function, args, kwargs)),
        [((StopIteration,), lambda _: hazards.fail(m, RuntimeError))],
    )
    return m.state.pop(result)


def run(m: Machine, node: ast.Call) -> Value | None:
    """`asyncio.run(f(...))`, unless a loop may be running, or its copy of the context could show."""
    inside = m.loading or m.procedure or any(map(is_one, m.stack))
    if inside or node.keywords or len(node.args) != 1 or not isinstance(inner := node.args[0], ast.Call):
        return None
    if ("model", "_contextvars") in m.program.modules:
        return None
    m.assumptions["no event loop is running when the target calls asyncio.run"] = None
    for kind, cost in _A_LOOP.items():
        hazards.spend(m, kind, exactly(cost))
    return calls.evaluate_call(m, inner, awaited=True)
