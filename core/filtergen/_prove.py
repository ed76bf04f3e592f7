"""Finds checks for each site of a skeleton: a logic searches, the learner assumes, the checker decides."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from filtergen import _skeleton as sk
from filtergen._checker import Checker
from filtergen._learner import learn
from filtergen._observable import Observable
from filtergen._observe import Observation
from filtergen._request import Options
from filtergen._subject import Offer
from filtergen.logic import Atom, Logic, Rule, Scenes

Offers = Mapping[sk.Statement, Sequence[Offer]]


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
    """The offers as rules over atoms. An offer becomes a rule once the solver agrees with it."""

    def __init__(self, skeleton: sk.Skeleton, offers: Offers, options: Options) -> None:
        self.goals = {Atom(f"site {index}"): statement for index, statement in enumerate(offers)}
        self.checks = {
            Atom(f"check {index}"): check for index, check in enumerate(hypotheses(skeleton, offers))
        }
        self._atoms = {check: atom for atom, check in self.checks.items()}
        self._offers = offers
        self._solver = Checker(skeleton, self._atoms, options)

    def rules(self, head: Atom) -> Iterator[Rule]:
        statement = self.goals.get(head)
        for offer in self._offers[statement] if statement else ():
            assert statement is not None
            if all(check in self._atoms for check in offer.checks) and self._solver.safe(
                statement, offer.checks
            ):
                yield Rule(head, tuple(self._atoms[check] for check in offer.checks), offer.kind)

    def assumable(self, atom: Atom) -> bool:
        return atom in self.checks


def prove(
    skeleton: sk.Skeleton,
    offers: Offers,
    observations: Sequence[Observation],
    *,
    logic: Logic,
    options: Options,
    progress: Callable[[str, int, int], None],
) -> list[Fate]:
    knowledge = _Knowledge(skeleton, offers, options)
    columns = {}
    for atom, check in knowledge.checks.items():
        false = np.array([check in each.refuted for each in observations], dtype=np.bool_)
        columns[atom] = ~false, false
    scenes = Scenes(len(observations), columns)
    claims: dict[sk.Statement, tuple[sk.Check, ...]] = {}
    for done, (goal, statement) in enumerate(knowledge.goals.items()):
        progress("proving", done, len(knowledge.goals))
        if (proof := learn(logic, goal, knowledge, scenes)) is not None:
            claims[statement] = tuple(
                knowledge.checks[atom] for atom in proof.hypotheses if isinstance(atom, Atom)
            )
    return _checked(skeleton, claims, options)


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
            fates.append(Fate(statement, site, None, "the checker refused the proof that the logic gave"))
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
