"""Which failures of the outside world a filter plays through.

They are assumed not to happen, so that a handler which gives up is no site. But the input chooses the file
that is missing, so no check of a sink rests on that: the failures before one are played through in every
combination, or else stay hidden and leave it open. A cut counts as a sink, since one may lie behind it.
"""

import itertools
import math
from collections import defaultdict
from dataclasses import dataclass, field

from filtergen import _skeleton as sk
from filtergen._observable import Observable
from filtergen_analyzers.sinks.sources import answer_of, carried, is_cut, is_refusal, is_sink, rewritten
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
    later = _after_a_failure(skeleton, every)
    own = [each for each in main if each in every]
    if not any((is_sink(each) or is_cut(each, trail)) and not seen.runs(each) for each in later):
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
        and all(_rounds_are_alike(skeleton, each, own, seen) for each in loops)
    ):
        return Failures(own, tuple(map(sum, itertools.product(*groups.values()))))
    return Failures()


def _after_a_failure(skeleton: sk.Skeleton, failures: list[sk.Statement]) -> list[sk.Statement]:
    """The statements that may run once a failure has been caught."""
    main, every = list(sk.walk(skeleton.body)), list(skeleton.statements())
    if not set(failures) <= set(main):
        return every
    starts = set(every[len(main) : len(main) + 1])
    for statement in main:
        if isinstance(statement, sk.Try | sk.Loop) and not set(failures).isdisjoint(sk.walk(statement.body)):
            if isinstance(statement, sk.Loop):
                starts.add(statement)
            else:
                starts.update(every[every.index(statement) + 1 + len(list(sk.walk(statement.body))) :][:1])
    return list(itertools.dropwhile(lambda each: each not in starts, every))


def _rounds_are_alike(
    skeleton: sk.Skeleton, loop: sk.Loop, failures: list[sk.Statement], seen: Observable
) -> bool:
    """Whether it is enough for the sinks that a failure happens in every round of the loop, or in none."""
    every, inside = list(skeleton.statements()), list(sk.walk(loop.body))
    handled = [
        each
        for statement in inside
        if isinstance(statement, sk.Try)
        for handler in statement.handlers
        for each in sk.walk(handler.body)
    ]
    labels = {each.label for each in inside if isinstance(each, sk.Block)}
    leaving: set[sk.Statement] = {e for e in inside if isinstance(e, sk.Exit) and e.label not in labels}
    leaving |= {each for each in handled if isinstance(each, sk.Raise) or is_refusal(each)}
    after = every[every.index(loop) + 1 + len(inside) :]
    if leaving and (not leaving <= set(handled) or any(map(is_sink, (*handled, *after)))):
        return False
    answers = {target for each in failures for target in sk.targets_of(each)}
    known = rewritten(
        skeleton, lambda each: (sk.Bind(sk.targets_of(each), sk.FALSE),) if each in failures else None
    )
    hiding = carried(skeleton, loop, seen)
    mixed = rewritten(
        known,
        lambda each: (hiding, each) if isinstance(each, sk.Branch) and each.term in answers else None,
    )
    return _hidden_sinks(mixed) <= _hidden_sinks(known)


def _hidden_sinks(skeleton: sk.Skeleton) -> int:
    seen = Observable(skeleton)
    return sum(1 for each in skeleton.statements() if is_sink(each) and not seen.runs(each))
