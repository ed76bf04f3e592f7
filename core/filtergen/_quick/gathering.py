"""Pays a shortcut's charges as seldom as it can, yet before any work that could be large."""

import math
from dataclasses import replace

from filtergen import _skeleton as sk
from filtergen._quick import sums
from filtergen._quick.shapes import HUNCH, has_handlers, is_instant, operations
from filtergen._terms import binary


def gathered(skeleton: sk.Skeleton) -> sk.Skeleton:
    """Pays all constant charges of a function or a round at its start, and joins the others."""

    def function(body: sk.Body, handled: bool) -> sk.Body:
        body, cost = _hoisted(body, handled, lazy)
        return _joined(_opening(cost) + body)

    handled = has_handlers(skeleton)
    lazy = skeleton.lazy_cells()
    procedures = {
        at: replace(each, body=function(each.body, handled)) for at, each in skeleton.procedures.items()
    }
    return replace(skeleton, body=function(skeleton.body, False), procedures=procedures)


def _opening(cost: int) -> sk.Body:
    return (sk.Spend(sk.Lit(cost), HUNCH),) if cost else ()


def _hoisted(body: sk.Body, handled: bool, lazy: frozenset[sk.Cell]) -> tuple[sk.Body, int]:
    """The body without its constant charges, and the most that those come to."""
    found: list[sk.Statement] = []
    total = 0
    costs: list[int] = []

    def arm(inner: sk.Body) -> sk.Body:
        inner, cost = _hoisted(inner, handled or isinstance(statement, sk.Try), lazy)
        costs.append(cost)
        return inner

    for statement in body:
        if isinstance(statement, sk.Spend):
            parts = sums.summed(statement.term)
            total += math.ceil(parts.pop(sums.ONE, 0))
            found += [sk.Spend(sums.spelled(parts), HUNCH)] * bool(parts)
            continue
        costs.clear()
        rebuilt = sk.rebuilt(statement, arm)
        if not isinstance(rebuilt, sk.Loop):
            total += max(costs) if isinstance(rebuilt, sk.Branch) else sum(costs)
        elif isinstance(count := _rounds(rebuilt, handled, lazy), int):
            total += count * costs[0]
        elif count and costs[0]:
            found.append(sk.Spend(binary(count, "*", costs[0]), HUNCH))
        else:
            rebuilt = replace(rebuilt, body=_opening(costs[0]) + rebuilt.body)
        found.append(rebuilt)
    return tuple(found), total


def _rounds(loop: sk.Loop, handled: bool, lazy: frozenset[sk.Cell]) -> sk.Term | int | None:
    """The most rounds that a loop makes, if that is known before it starts.

    Using one of the `lazy` cells runs a generator, which may add to what the loop goes through.
    """
    if isinstance(loop.term, sk.Lit):
        source = loop.term.value.contents if isinstance(loop.term.value, sk.Table) else loop.term.value
        return len(source) if isinstance(source, str | bytes | tuple | list | dict | frozenset) else None
    inner = list(sk.walk(loop.body))
    # A handler of the target must not see `len` fail.
    if handled or loop.writes or any(isinstance(each, sk.Call | sk.Yield) for each in inner):
        return None
    if loop.reads and any(
        not loop.reads.isdisjoint(sk.writes_of(each))
        or (isinstance(each, sk.Loop) and each.writes)
        or (lazy and not lazy.isdisjoint(sk.reads_of(each) | sk.writes_of(each)))
        for each in inner
    ):
        return None
    match loop.term:
        case sk.Var():
            return sk.Op("len(_0)", (loop.term,), None, loop.reads)
        case sk.Op(meaning="range", args=(stop,)):
            own = {each.label for each in inner if isinstance(each, sk.Block)}
            leaves = any(isinstance(each, sk.Exit) and each.label not in own for each in inner)
            return None if leaves else stop
    return None


def _joined(body: sk.Body) -> sk.Body:
    """A charge waits for the next one while nothing that takes time lies between them."""
    found: list[sk.Statement] = []
    waiting: int | None = None
    for original in body:
        statement = sk.rebuilt(original, _joined)
        if isinstance(statement, sk.Spend):
            parts = sums.summed(statement.term)
            if waiting is not None:
                earlier = found.pop(waiting)
                assert isinstance(earlier, sk.Spend)
                parts = sums.added(sums.summed(earlier.term), parts)
            waiting, statement = len(found), sk.Spend(sums.spelled(parts), HUNCH)
        elif waiting is not None and not _can_pass(found[waiting], statement):
            waiting = None
        found.append(statement)
    return tuple(found)


def _can_pass(spend: sk.Statement, statement: sk.Statement) -> bool:
    used = sk.variables(sk.term_of(spend))
    return not any(each.spelling == "_inspect(_0)" for each in operations(sk.term_of(spend))) and all(
        isinstance(each, sk.Bind | sk.Require | sk.Branch | sk.Spend)
        and not getattr(each, "caught", False)
        and not sk.writes_of(each)
        and (isinstance(each, sk.Spend) or all(map(is_instant, operations(each.term))))
        and not any(target in used for target in sk.targets_of(each))
        for each in sk.walk((statement,))
    )
