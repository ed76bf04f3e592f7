"""Meters steps and bytes with one counter, and makes charges constant where it can.

A step counts as `STEP` bytes, against the lesser of the two limits. Each charge is at least the cost that it
stands for.
"""

import math
from dataclasses import replace

from filtergen import _skeleton as sk
from filtergen._code.module import STEP
from filtergen._quick import sums
from filtergen._quick.shapes import HUNCH, mapped
from filtergen._quick.trials import Profile
from filtergen._request import Options
from filtergen._terms import binary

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
        return sk.Spend(sums.spelled(sums.summed(_tiered(spend.term, room), unit)), HUNCH)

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
        each: terms
        for each in spends
        if (terms := [term for term in sums.summed(each.term) if term != sums.ONE])
    }


def capped(skeleton: sk.Skeleton, profile: Profile, options: Options) -> sk.Skeleton:
    """Holds what a charge grows with well above its peak in the samples, and charges that much.

    Gives the skeleton itself where no charge allows that.
    """
    charges: dict[sk.Statement, sk.Body] = {}
    for spend, allowed in allowances(skeleton, profile, options).items():
        parts = sums.summed(sk.term_of(spend) or sums.ONE)
        fixed = parts.pop(sums.ONE, 0)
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


def unmetered(skeleton: sk.Skeleton, options: Options) -> sk.Skeleton:
    """Needs no counter if all charges are constants that are paid once, and that the budget covers."""
    spends = [each for each in skeleton.statements() if isinstance(each, sk.Spend)]
    amounts = [each.term.value for each in spends if isinstance(each.term, sk.Lit) and each in skeleton.body]
    total = sum(max(each, 0) if isinstance(each, int) else math.inf for each in amounts)
    if len(amounts) < len(spends) or total > _budget(options):
        return skeleton
    return replace(skeleton, body=tuple(each for each in skeleton.body if each not in spends))
