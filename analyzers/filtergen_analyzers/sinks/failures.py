"""Which failures of the outside world a filter plays through.

They are assumed not to happen, so that a handler which gives up is no site. But the input chooses the file
that is missing, so no check of a sink rests on that: the failures before one are played through in every
combination, or else stay hidden and leave it open. A cut counts as a sink, since one may lie behind it.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field

from filtergen import _skeleton as sk
from filtergen._observable import Observable
from filtergen_analyzers.sinks.aftermath import Aftermath, Next, giving_up
from filtergen_analyzers.sinks.sources import (
    answer_of,
    carried,
    is_refusal,
    matters,
    may_harm,
    runs_a_procedure,
)
from filtergen_analyzers.sinks.trail import Trail

_MOST_ALONE = 7
_MOST_WORLDS = 512


@dataclass(frozen=True)
class Failures:
    """Each of the `worlds` has a bit for each of those `played`. The `ignored` never happen."""

    played: list[sk.Statement] = field(default_factory=list)
    worlds: tuple[int, ...] = ()
    ignored: list[sk.Statement] = field(default_factory=list)


def chosen(skeleton: sk.Skeleton, trail: Trail, *, repeatable: bool) -> Failures:
    every = [each for each in skeleton.statements() if answer_of(each, trail) == "failure"]
    if not every:
        return Failures()
    main, seen = list(sk.walk(skeleton.body)), Observable(skeleton)
    own, aftermath = [each for each in main if each in every], Aftermath(skeleton, trail)
    reached = aftermath.of(own) if own == every else set(main)
    later = [each for each in skeleton.statements() if each in reached or each not in aftermath.successors]
    if not any(matters(each, trail) and not seen.runs(each) for each in later):
        needed = repeatable and any(sk.site_of(each) and not is_refusal(each) for each in later)
        played = own[:_MOST_ALONE] * needed
        worlds = (0, *(1 << at for at in range(len(played))))
        return Failures(played, worlds, [each for each in every if each not in played])
    # The first failure in a `try` ends it, so at most one of each happens.
    innermost = {each: at for at in main if isinstance(at, sk.Try) for each in sk.walk(at.body)}
    groups: dict[sk.Try | None, list[int]] = defaultdict(lambda: [0])
    for at, each in enumerate(own):
        groups[innermost.get(each)].append(1 << at)
    loops = [e for e in main if isinstance(e, sk.Loop) and not set(own).isdisjoint(sk.walk(e.body))]
    if (
        repeatable
        and math.prod(map(len, groups.values())) <= _MOST_WORLDS
        and all(_Rounds(skeleton, trail, each, aftermath, seen).are_alike(own) for each in loops)
    ):
        return Failures(own, tuple(map(sum, itertools.product(*groups.values()))))
    return Failures()


class _Rounds:
    """A world has a failure in every round of a loop or in none, though it may really be in any of them."""

    def __init__(
        self, skeleton: sk.Skeleton, trail: Trail, loop: sk.Loop, aftermath: Aftermath, seen: Observable
    ) -> None:
        self._skeleton, self._trail, self._loop = skeleton, trail, loop
        self._aftermath, self._seen = aftermath, seen
        self._inside = set(sk.walk((loop,)))
        self._heads = [e for e in aftermath.successors if isinstance(e, sk.Loop) and loop in sk.walk((e,))]

    def are_alike(self, failures: list[sk.Statement]) -> bool:
        """Whether those worlds are enough for the sinks."""
        ways = {each: self._aftermath.of([each], self._heads) for each in failures if each in self._inside}
        ending = set().union(*(way for way in ways.values() if self._loop not in way))
        going_on = set().union(*(way for way in ways.values() if self._loop in way))
        if self._may_harm(ending) and self._depends_on_the_round(ending):
            return False
        if not going_on:
            return True
        # A world that leaves in one round says nothing of the later ones, which another may reach.
        excused = giving_up(self._skeleton, self._trail, failures[0])
        leaving = {each for each in self._inside - (ending - going_on) if self._leaves(each, excused)}
        if leaving and (not leaving <= self._handling() or self._may_harm(going_on)):
            return False
        return not self._hides_more(failures)

    def _may_harm(self, way: Collection[Next]) -> bool:
        return may_harm([each for each in way if each], self._skeleton, self._trail)

    def _calls(self, statement: sk.Statement) -> bool:
        return runs_a_procedure(statement, self._skeleton)

    def _depends_on_the_round(self, way: Collection[Next]) -> bool:
        """Whether what the loop writes decides a sink on this way, or where control goes."""
        called = [e for each in self._skeleton.procedures.values() for e in sk.walk(each.body)]
        steps = [each for each in way if each and each not in self._heads]
        writers = [*self._inside, *called * any(map(self._calls, self._inside))]
        varying: set[object] = {place for each in writers for place in _written(each)}
        affected: list[sk.Statement] = []
        while found := [e for e in steps if e not in affected and not varying.isdisjoint(_read(e))]:
            affected += found
            varying.update(place for each in found for place in _written(each))
        return any(map(self._calls, steps)) or any(
            matters(each, self._trail) or len(set(self._aftermath.successors[each])) > 1 for each in affected
        )

    def _handling(self) -> set[sk.Statement]:
        tries = (each for each in self._inside if isinstance(each, sk.Try))
        return {each for one in tries for handler in one.handlers for each in sk.walk(handler.body)}

    def _leaves(self, statement: sk.Statement, excused: Collection[sk.Statement]) -> bool:
        """Whether it may end the loop in one world and not in another. To give up is one way."""
        if statement is self._loop or self._seen.reaches(statement):
            return False
        if statement in excused:
            return True
        return any(each not in self._inside for each in self._aftermath.successors[statement])

    def _hides_more(self, failures: list[sk.Statement]) -> bool:
        """Whether a sink needs something that a round hands on, which depends on where it failed.

        Other answers are taken as known, since a guess may yet show what they hide.
        """
        answers = {target for each in failures for target in sk.targets_of(each)}
        known = sk.rewritten(
            self._skeleton,
            lambda each: (sk.Bind(sk.targets_of(each), sk.FALSE),) if answer_of(each, self._trail) else None,
        )
        hiding = carried(self._skeleton, self._loop, self._seen)
        mixed = sk.rewritten(
            known,
            lambda each: (hiding, each) if isinstance(each, sk.Branch) and each.term in answers else None,
        )
        return self._hidden_sinks(mixed) > self._hidden_sinks(known)

    def _hidden_sinks(self, skeleton: sk.Skeleton) -> int:
        seen = Observable(skeleton)
        sinks = (each for each in skeleton.statements() if matters(each, self._trail))
        return sum((not seen.reaches(each)) + (not seen.runs(each)) for each in sinks)


def _read(statement: sk.Statement) -> list[object]:
    return [*sk.variables(sk.term_of(statement)), *sk.reads_of(statement)]


def _written(statement: sk.Statement) -> list[object]:
    return [*sk.targets_of(statement), *sk.writes_of(statement)]
