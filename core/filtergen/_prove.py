"""Finds checks for each site of a skeleton: a logic searches, the learner assumes, the checker decides."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from filtergen import _skeleton as sk
from filtergen._checker import Checker
from filtergen._formulas import atoms, literals
from filtergen._learner import Policy, attempt
from filtergen._observable import Observable
from filtergen._observe import Observation
from filtergen._offers import LITERAL, Offers
from filtergen._request import Options
from filtergen._terms import either
from filtergen._weights import weights
from filtergen.logic import Atom, Formula, Logic, Proof, Rule, Scenes, any_of

_REFUSED = "the checker refused the proof that the logic gave"


@dataclass(frozen=True)
class Fate:
    """`checks` is None where the site stays open."""

    statement: sk.Statement
    site: sk.Site
    checks: tuple[sk.Check, ...] | None
    reason: str | None = None


def hypotheses(skeleton: sk.Skeleton, offers: Offers) -> list[sk.Check]:
    """The offered checks that a filter could make."""
    seen = Observable(skeleton)
    found = (check for each in offers.values() for offer in each for check in offer.checks)
    return [check for check in dict.fromkeys(found) if seen.sees(check)]


class _Knowledge:
    """The offers as rules over atoms. An offer becomes a rule once the checker agrees with it."""

    def __init__(self, skeleton: sk.Skeleton, offers: Offers, options: Options) -> None:
        self.goals = {Atom(f"site {index}"): statement for index, statement in enumerate(offers)}
        weighed = weights(skeleton, offers, by_bits=options.prefer in ("simple", "tight"))
        self.checks = {
            Atom(f"check {index}", weight=weighed[check]): check
            for index, check in enumerate(hypotheses(skeleton, offers))
        }
        self.offers = dict(offers)
        self._atoms = {check: atom for atom, check in self.checks.items()}
        self._checker = Checker(skeleton, self._atoms, options)

    def rules(self, head: Atom) -> Iterator[Rule]:
        if (statement := self.goals.get(head)) is None:
            return
        for offer in self.offers[statement]:
            observable = all(check in self._atoms for check in offer.checks)
            if observable and self._checker.safe(statement, offer.checks):
                yield Rule(head, tuple(self._atoms[check] for check in offer.checks), offer.kind)

    def assumable(self, atom: Atom) -> bool:
        return atom in self.checks

    def cores(self, statement: sk.Statement, goal: Formula) -> Iterator[Formula]:
        """What a filter can check of a clause: one of its checks, or the site's literals together."""
        asserted = [each for each in literals(goal) or () if each in self.checks]
        yield from asserted
        joinable = (
            self._atoms.get(each.checks[0]) for each in self.offers[statement] if each.kind == LITERAL
        )
        if len(together := [atom for atom in joinable if atom and atom in asserted]) > 1:
            yield any_of(*together)

    def check(self, hypothesis: Formula) -> sk.Check:
        # Literals are offered from the site outwards, and read better in the order of the source.
        first, *rest = reversed([self.checks[atom] for atom in atoms(hypothesis)])
        for other in rest:
            assert first.condition and other.condition
            first = sk.Check(first.anchor, either(first.condition, other.condition))
        return first


def prove(
    skeleton: sk.Skeleton,
    offers: Offers,
    observations: Sequence[Observation],
    *,
    logic: Logic,
    options: Options,
    progress: Callable[[str, int, int], None],
    tolerated: int = 0,
) -> list[Fate]:
    """At most `tolerated` of the observations refute any of the checks that are chosen."""
    knowledge = _Knowledge(skeleton, offers, options)
    columns = {}
    for atom, check in knowledge.checks.items():
        false = np.array([check in each.refuted for each in observations], dtype=np.bool_)
        columns[atom] = ~false, false
    scenes = Scenes(len(observations), columns)
    proofs: dict[Atom, Proof] = {}
    lost = np.zeros(len(observations), np.bool_)

    def settle(goals: Sequence[Atom], allowance: int) -> None:
        nonlocal lost
        for done, goal in enumerate(goals):
            progress("proving", done, len(goals))
            policy = Policy(
                tolerated=allowance, lost=lost, cores=partial(knowledge.cores, knowledge.goals[goal])
            )
            outcome = attempt(logic, goal, knowledge, scenes, policy)
            if outcome.proof is not None:
                proofs[goal], lost = outcome.proof, outcome.lost

    def fates() -> list[Fate]:
        claims = {
            knowledge.goals[goal]: tuple(map(knowledge.check, proof.hypotheses))
            for goal, proof in proofs.items()
        }
        return _checked(skeleton, claims, options)

    settle(list(knowledge.goals), 0)
    if tolerated:
        # The tolerance goes first to sites that are open without it, then to checks that are preferred.
        guarded = [goal for goal, proof in proofs.items() if proof.hypotheses]
        settle([*(goal for goal in knowledge.goals if goal not in proofs), *guarded], tolerated)
    found = fates()
    if futile := _futile_literals(found, offers):
        for statement in futile:
            knowledge.offers[statement] = [each for each in offers[statement] if each.kind != LITERAL]
        settle([goal for goal, statement in knowledge.goals.items() if statement in futile], tolerated)
        found = fates()
    return found


def _futile_literals(fates: Sequence[Fate], offers: Offers) -> set[sk.Statement]:
    """The sites that gain nothing by a clause: it was refused, or their loop is walked all the same."""
    anchors = {
        statement: offer.checks[0].anchor
        for statement, listed in offers.items()
        for offer in listed
        if offer.kind == LITERAL
    }
    if not anchors:
        return set()
    used = {check.anchor for fate in fates for check in fate.checks or ()}
    walked = {
        anchor
        for anchor in set(anchors.values())
        if isinstance(anchor, sk.Loop) and not used.isdisjoint(sk.walk(anchor.body))
    }
    return {
        fate.statement
        for fate in fates
        if fate.statement in anchors
        and (fate.reason == _REFUSED or (fate.checks and anchors[fate.statement] in walked))
    }


def _checked(
    skeleton: sk.Skeleton, claims: Mapping[sk.Statement, tuple[sk.Check, ...]], options: Options
) -> list[Fate]:
    """Goes by the skeleton's own sites, so that one which nobody offered a rule for stays open."""
    checker = Checker(skeleton, dict.fromkeys(check for each in claims.values() for check in each), options)
    seen, fates = Observable(skeleton), []
    for statement in skeleton.statements():
        if (site := sk.site_of(statement)) is None:
            continue
        if statement not in claims:
            reason = site.reason or _why_open(seen.cause(statement))
            fates.append(Fate(statement, site, None, reason))
        elif checker.safe(statement, claims[statement]):
            fates.append(Fate(statement, site, claims[statement]))
        else:
            fates.append(Fate(statement, site, None, _REFUSED))
    return fates


def _why_open(cause: sk.Unknown | None) -> str:
    origin = cause and (cause.site or cause.origin)
    if not origin:
        return "the logic found no checks that the corpus satisfies"
    place = f"{Path(origin.file).name}:{origin.line}"
    return (
        f"it depends on the open site at {place}"
        if cause and cause.site
        else f"it depends on {place}, where {origin.reason}"
    )
