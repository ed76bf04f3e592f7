"""Meters steps and bytes with one counter, and as seldom as it can.

A step counts as `STEP` bytes, against the lesser of the two limits. Each charge is at least the cost that it
stands for, and comes before any work that could be large.
"""

import math
from collections import defaultdict
from dataclasses import replace

from filtergen import _skeleton as sk
from filtergen._code.module import STEP
from filtergen._quick.shapes import HUNCH, has_handlers, is_instant, mapped, operations
from filtergen._quick.trials import Profile
from filtergen._request import Options
from filtergen._terms import binary

Sum = dict[sk.Term, float]
"""Terms that are never negative, with their factors."""

_ONE = sk.Lit(1)
_MEASURES = ("len(", "_length(", "_size(", "_data_size(", "_inspect(", "_count(", "_tier(", "_widths(")
_CAPS = (64, 256, 1024, 4096)
_HEADROOM = 8  # An input may repeat a loop this many times more often than any sample did.


def _budget(options: Options) -> int:
    return min(options.max_alloc, STEP * options.max_steps)


def allowances(skeleton: sk.Skeleton, profile: Profile, options: Options) -> dict[sk.Statement, float]:
    """How much each spend may be overcharged, so that samples still stay well within the budget."""
    rounds: dict[sk.Statement, int] = {}

    def visit(body: sk.Body, count: int) -> None:
        for each in body:
            if isinstance(each, sk.Spend):
                rounds[each] = count
            for at, inner in enumerate(sk.bodies(each)):
                entries = profile.entries[each, at]
                reached = entries or isinstance(each, sk.Block)
                visit(inner, entries if isinstance(each, sk.Loop) or not reached else count)

    visit(skeleton.body, 1)
    for number, procedure in skeleton.procedures.items():
        visit(procedure.body, profile.entries[number])
    whole = _budget(options) / _HEADROOM
    most = max(rounds.values(), default=1)
    share = whole / max(4, math.sqrt(sum(map(bool, rounds.values()))))
    return {each: share / max(count or most, 1) for each, count in rounds.items()}


def in_one_unit(
    skeleton: sk.Skeleton, allowed: dict[sk.Statement, float], largest: int | None, options: Options
) -> tuple[sk.Skeleton, bool]:
    """Charges a bound in place of a cost where that is allowed. Also says whether `largest` was relied on."""
    relied = False

    def charge(spend: sk.Spend) -> sk.Spend:
        nonlocal relied
        unit = 1 if spend.site.kind == "allocation" else STEP
        room = allowed.get(spend, 0) / unit
        fixed, slope = spend.most or (math.inf, 0)
        most = fixed + slope * (largest or math.inf) if slope else fixed
        if most <= room and not isinstance(spend.term, sk.Lit):
            relied |= bool(slope)
            return sk.Spend(sk.Lit(math.ceil(most * unit)), HUNCH)
        return sk.Spend(_spelled(_summed(_tiered(spend.term, room), unit)), HUNCH)

    def change(body: sk.Body) -> sk.Body:
        return tuple(map(changed, body))

    def changed(statement: sk.Statement) -> sk.Statement:
        match statement:
            case sk.Spend():
                return charge(statement)
            case sk.Require(term=sk.Op(meaning="<=", args=(steps, sk.Op(spelling="MAX_STEPS") as most))):
                return replace(statement, term=binary(_tiered(steps, options.max_steps), "<=", most))
        return sk.rebuilt(statement, change)

    return mapped(skeleton, change), relied


def measures(skeleton: sk.Skeleton) -> dict[sk.Statement, list[sk.Term]]:
    """The terms that each charge grows with, if it is one that a run may pay many times."""
    once = set(skeleton.body)
    spends = (each for each in skeleton.statements() if isinstance(each, sk.Spend) and each not in once)
    return {
        each: terms for each in spends if (terms := [term for term in _summed(each.term) if term != _ONE])
    }


def capped(skeleton: sk.Skeleton, profile: Profile, options: Options) -> sk.Skeleton:
    """Holds what a charge grows with well above its peak in the samples, and charges that much.

    Gives the skeleton itself where no charge allows that.
    """
    charges: dict[sk.Statement, sk.Body] = {}
    for spend, allowed in allowances(skeleton, profile, options).items():
        parts = _summed(sk.term_of(spend) or _ONE)
        fixed = parts.pop(_ONE, 0)
        peaks = {term: profile.peaks.get((spend, term), math.inf) for term in parts}
        caps = {term: next((cap for cap in _CAPS if cap >= 4 * peak), 0) for term, peak in peaks.items()}
        most = sum(parts[term] * cap for term, cap in caps.items())
        if caps and all(caps.values()) and most <= allowed / 4:
            tests = (sk.Require(binary(term, "<=", cap), HUNCH) for term, cap in caps.items())
            charges[spend] = (*tests, sk.Spend(sk.Lit(math.ceil(fixed + most)), HUNCH))

    def change(body: sk.Body) -> sk.Body:
        return tuple(made for each in body for made in charges.get(each) or (sk.rebuilt(each, change),))

    return mapped(skeleton, change) if charges else skeleton


def _tiered(term: sk.Term, room: float) -> sk.Term:
    """Spares short subjects the search through a pattern's table of steps."""
    match term:
        case sk.Op(spelling="_tier(_0, _1)", args=(_, sk.Lit(value=sk.Table(contents=dict(table))))):
            if cheap := [longest for longest, steps in table.items() if steps <= room]:
                steps = max(each for longest, each in table.items() if longest <= max(cheap))
                return sk.Op(f"{steps} if _0 <= {max(cheap)} else _tier(_0, _1)", term.args, "steps")
    return term


def is_natural(term: sk.Term) -> bool:
    match term:
        case sk.Lit(value=int(value)):
            return value >= 0
        case sk.Var(low=int(low)):
            return low >= 0
        case sk.Op(meaning="+" | "*" | "//"):
            return all(map(is_natural, term.args))
        case sk.Op(meaning="max"):
            return any(map(is_natural, term.args))
        case sk.Op():
            is_call = (
                term.spelling.startswith(_MEASURES) and term.spelling.index(")") == len(term.spelling) - 1
            )
            return is_call or term.meaning == "steps"
    return False


def _summed(term: sk.Term, factor: float = 1) -> Sum:
    """At least the term times the factor, and at least zero."""
    match term:
        case sk.Lit(value=int(value)):
            return {_ONE: max(value, 0) * factor}
        case sk.Op(meaning="+", args=(left, right)):
            return _added(_summed(left, factor), _summed(right, factor))
        case sk.Op(
            meaning="*", args=(inner, sk.Lit(value=int(value))) | (sk.Lit(value=int(value)), inner)
        ) if value >= 0:
            return _summed(inner, factor * value)
        case sk.Op(meaning="//", args=(inner, sk.Lit(value=int(value)))) if value > 0:
            return _summed(inner, factor / value)
    return {term if is_natural(term) else sk.Op("max(_0, _1)", (term, sk.Lit(0)), "max"): factor}


def _added(left: Sum, right: Sum) -> Sum:
    found = defaultdict(float, left)
    for term, factor in right.items():
        found[term] += factor
    return dict(found)


def _spelled(parts: Sum) -> sk.Term:
    """Terms with like factors are added first, and share the largest of them."""
    groups: list[tuple[int, sk.Term]] = []
    for term, factor in sorted(parts.items(), key=lambda part: -part[1]):
        if term == _ONE:
            continue
        if groups and groups[-1][0] <= max(64, 16 * factor):
            groups[-1] = groups[-1][0], binary(groups[-1][1], "+", term)
        else:
            groups.append((math.ceil(factor), term))
    total: sk.Term = sk.Lit(math.ceil(parts.get(_ONE, 0)))
    for factor, term in groups:
        total = binary(total, "+", binary(term, "*", factor))
    return total


def gathered(skeleton: sk.Skeleton) -> sk.Skeleton:
    """Pays all constant charges of a function or a round at its start, and joins the others."""

    def function(body: sk.Body, handled: bool) -> sk.Body:
        body, cost = _hoisted(body, handled)
        return _joined(_opening(cost) + body)

    handled = has_handlers(skeleton)
    procedures = {
        at: replace(each, body=function(each.body, handled)) for at, each in skeleton.procedures.items()
    }
    return replace(skeleton, body=function(skeleton.body, False), procedures=procedures)


def unmetered(skeleton: sk.Skeleton, options: Options) -> sk.Skeleton:
    """Needs no counter if all charges are constants that are paid once, and that the budget covers."""
    spends = [each for each in skeleton.statements() if isinstance(each, sk.Spend)]
    amounts = [each.term.value for each in spends if isinstance(each.term, sk.Lit) and each in skeleton.body]
    total = sum(max(each, 0) if isinstance(each, int) else math.inf for each in amounts)
    if len(amounts) < len(spends) or total > _budget(options):
        return skeleton
    return replace(skeleton, body=tuple(each for each in skeleton.body if each not in spends))


def _opening(cost: int) -> sk.Body:
    return (sk.Spend(sk.Lit(cost), HUNCH),) if cost else ()


def _hoisted(body: sk.Body, handled: bool) -> tuple[sk.Body, int]:
    """The body without its constant charges, and the most that those come to."""
    found: list[sk.Statement] = []
    total = 0
    costs: list[int] = []

    def arm(inner: sk.Body) -> sk.Body:
        inner, cost = _hoisted(inner, handled or isinstance(statement, sk.Try))
        costs.append(cost)
        return inner

    for statement in body:
        if isinstance(statement, sk.Spend):
            parts = _summed(statement.term)
            total += math.ceil(parts.pop(_ONE, 0))
            found += [sk.Spend(_spelled(parts), HUNCH)] * bool(parts)
            continue
        costs.clear()
        rebuilt = sk.rebuilt(statement, arm)
        if not isinstance(rebuilt, sk.Loop):
            total += max(costs) if isinstance(rebuilt, sk.Branch) else sum(costs)
        elif isinstance(count := _rounds(rebuilt, handled), int):
            total += count * costs[0]
        elif count and costs[0]:
            found.append(sk.Spend(binary(count, "*", costs[0]), HUNCH))
        else:
            rebuilt = replace(rebuilt, body=_opening(costs[0]) + rebuilt.body)
        found.append(rebuilt)
    return tuple(found), total


def _rounds(loop: sk.Loop, handled: bool) -> sk.Term | int | None:
    """The most rounds that a loop makes, if that is known before it starts."""
    if isinstance(loop.term, sk.Lit):
        source = loop.term.value.contents if isinstance(loop.term.value, sk.Table) else loop.term.value
        return len(source) if isinstance(source, str | bytes | tuple | list | dict | frozenset) else None
    inner = list(sk.walk(loop.body))
    # A handler of the target must not see `len` fail.
    if handled or loop.writes or any(isinstance(each, sk.Call | sk.Yield) for each in inner):
        return None
    if loop.reads and any(
        not loop.reads.isdisjoint(sk.writes_of(each)) or (isinstance(each, sk.Loop) and each.writes)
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
            parts = _summed(statement.term)
            if waiting is not None:
                earlier = found.pop(waiting)
                assert isinstance(earlier, sk.Spend)
                parts = _added(_summed(earlier.term), parts)
            waiting, statement = len(found), sk.Spend(_spelled(parts), HUNCH)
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
