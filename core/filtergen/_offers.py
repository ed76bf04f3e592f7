"""Orders an analyser's offers, and adds those that a logic brings. No offer is trusted."""

from collections.abc import Mapping, Sequence

from filtergen import _skeleton as sk
from filtergen._lifting import Lifter
from filtergen._request import Options
from filtergen._search import Logic
from filtergen._subject import Offer
from filtergen._team_rules import TeamRules

Offers = Mapping[sk.Statement, Sequence[Offer]]

LITERAL = "literal"
"""The kind of an offer whose check may be joined by "or" to the others of that kind for its site."""


def extended(
    skeleton: sk.Skeleton, offers: Offers, logic: Logic, rules: TeamRules | None, options: Options
) -> Offers:
    """A team's rules come before any other check. Literals come before a walk or a cut."""
    if getattr(logic, "learns_clauses", False):
        lifter = Lifter(skeleton)
        literals = {each: [Offer(LITERAL, (check,)) for check in lifter.literals(each)] for each in offers}
        offers = _inserted(offers, literals, after=("follows", "hoist", "quantify", "strengthen", "rung"))
    if rules:
        offers = _inserted(offers, rules.offers(skeleton, options), after=("follows",))
    return offers


def exact_first(offers: Offers) -> Offers:
    return {
        statement: sorted(listed, key=lambda offer: not _exact(offer, statement))
        for statement, listed in offers.items()
    }


def is_exact(checks: Sequence[sk.Check], statement: sk.Statement, offers: Offers) -> bool:
    """Whether the checks are those of an offer that rejects only what would do harm at the statement."""
    return any(_exact(each, statement) and set(each.checks) == set(checks) for each in offers[statement])


def _exact(offer: Offer, statement: sk.Statement) -> bool:
    if offer.kind == "cut":
        return all(check.anchor is statement for check in offer.checks)
    return offer.kind != "strengthen"


def _inserted(offers: Offers, more: Offers, *, after: tuple[str, ...]) -> Offers:
    found = {}
    for statement, listed in offers.items():
        at = next((at for at, offer in enumerate(listed) if offer.kind not in after), len(listed))
        found[statement] = [*listed[:at], *more.get(statement, ()), *listed[at:]]
    return found
