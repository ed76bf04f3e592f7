"""What a schema can demand of one slice's checks, and which checks it cannot carry."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from filtergen import _skeleton as sk
from filtergen._code.runtime import _Budget
from filtergen._request import Options
from filtergen_filters._schema import formulas as fo
from filtergen_filters._schema import leaves as lv
from filtergen_filters._schema.walking import Cost, Found, TooLarge, walked

# What each unit of the input's size adds to the filter's budgets.
_RATES = {"allocation": _Budget(1).bytes_left, "steps": _Budget(1).steps_left}
# The most that one byte of JSON adds to that size: 32 for `1e1`. No value adds less than 8.
_SIZE_OF_A_BYTE = 11
_LEAST_VALUE = 8


@dataclass(frozen=True)
class Translation:
    """`lost` has each check that is not carried, and the bytes of JSON up to which it cannot fail, or 0."""

    formula: fo.Formula
    lost: dict[sk.Site, int]


def translated(checks: sk.Skeleton, options: Options) -> Translation:
    try:
        found = _translated(checks, options, regexes=True)
        if any(site.kind == "steps" for site in found.lost):
            # A pattern without the limit on its steps could stall the validator itself.
            found = _translated(checks, options, regexes=False)
    except (TooLarge, RecursionError):
        return untranslated(checks)
    return found


def untranslated(checks: sk.Skeleton) -> Translation:
    sites = [site for each in checks.statements() if (site := sk.site_of(each))]
    return Translation(fo.TRUE, dict.fromkeys(sites or [checks.entry], 0))


def _translated(checks: sk.Skeleton, options: Options, *, regexes: bool) -> Translation:
    found = walked(checks, options, regexes=regexes)
    formula = fo.all_of(*(fo.relaxed(clause) for _, clause in found.clauses))
    facts = fo.learned({}, formula)
    unsure = [each for each, clause in found.clauses if not fo.is_exact(fo.under(clause, facts))]
    unsure += [
        each
        for procedure in checks.procedures.values()
        for each in sk.walk(procedure.body)
        if sk.site_of(each)
    ]
    limits: list[tuple[sk.Statement, int | None]] = [(each, 0) for each in unsure]
    limits += [(each, _bytes(limit.most, limit.limit) if limit else 0) for each, limit in found.limits]
    for kind, budget in {"allocation": options.max_alloc, "steps": options.max_steps}.items():
        limits += _budget(kind, budget, found, checks, limits)
    order = {each: at for at, each in enumerate(checks.statements())}
    lost: dict[sk.Site, int] = {}
    for statement, size in sorted(limits, key=lambda each: order[each[0]]):
        if size is not None:
            site = _served(statement, checks)
            lost[site] = min(size, lost.get(site, size))
    return Translation(formula, lost)


def _budget(
    kind: str,
    budget: int,
    found: Found,
    checks: sk.Skeleton,
    limits: Sequence[tuple[sk.Statement, int | None]],
) -> list[tuple[sk.Statement, int | None]]:
    """A budget grows with the input, so costs that grow no faster never exhaust it. Else any may."""
    spends = {each for each in checks.statements() if isinstance(each, sk.Spend) and each.site.kind == kind}
    totals = [_total(each) for each in found.costs if each.statement.site.kind == kind]
    if None in totals or any(each in spends and size == 0 for each, size in limits):
        size: int | None = 0
    else:
        allowance = lv.Linear(terms=(((), Fraction(-_RATES[kind])),))
        size = _bytes(sum((each for each in totals if each), allowance), budget)
    return [(each, size) for each in spends]


def _total(cost: Cost) -> lv.Linear | None:
    """Over all rounds. Each round is charged to its own item, and items do not overlap."""
    if not cost.loops:
        return cost.amount
    item = cost.loops[-1]
    if item is None or any(each is None or item[: len(each)] != each for each in cost.loops):
        return None
    if any(path[: len(item)] != item for path, _ in cost.amount.terms):
        return None
    least = 1 if item[-1] is str else _LEAST_VALUE
    return lv.Linear(terms=(*cost.amount.terms, (item, cost.amount.constant / least)))


def _bytes(amount: lv.Linear, limit: int) -> int | None:
    """The length of JSON up to which the amount stays within the limit, or None if it always does."""
    slope = sum(each for _, each in amount.terms)
    if amount.constant > limit:
        return 0
    return math.floor((limit - amount.constant) / slope / _SIZE_OF_A_BYTE) if slope > 0 else None


def _served(statement: sk.Statement, checks: sk.Skeleton) -> sk.Site:
    """A statement with no site of its own is there for a later check."""
    if own := sk.site_of(statement):
        return own
    statements = list(checks.statements())
    needed = set(sk.targets_of(statement))
    later = []
    for each in statements[statements.index(statement) :]:
        uses = each is statement or not needed.isdisjoint(sk.variables(sk.term_of(each)))
        needed.update(sk.targets_of(each) if uses else ())
        if site := sk.site_of(each):
            if uses:
                return site
            later.append(site)
    return later[0] if later else checks.entry
