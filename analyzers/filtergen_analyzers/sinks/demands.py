"""What a hole must satisfy, and how that becomes a condition."""

import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from filtergen import _skeleton as sk
from filtergen._subject import Offer
from filtergen_analyzers.sinks.shapes import Hole

_LADDER = "(_0 or _1)"
"""Spelled apart from any other `or`, so that a ladder can be told from a condition of the target's."""


@dataclass(frozen=True)
class Test:
    """A condition on the text `_0`. A hole of which any of `met_by` is known needs no check."""

    spelling: str
    met_by: str = ""


Demand = tuple[Test, ...]
"""A ladder of tests, each of which is enough. The filter takes the first that the corpus satisfies."""


class Demands:
    def __init__(self) -> None:
        self.of: dict[Hole, dict[Demand, None]] = {}

    def add(self, hole: Hole, *ladder: Test) -> None:
        if all(hole.known.isdisjoint(test.met_by.split()) for test in ladder):
            self.of.setdefault(hole, {})[ladder] = None


def condition(hole: Hole, demand: Demand) -> sk.Term:
    def rung(test: Test) -> sk.Term:
        if hole.each:
            return sk.Op(f"all({test.spelling.replace('_0', 'str(item)')} for item in _0)", (hole.text,))
        if hole.constants:
            return sk.Op(f"_0 in _1 or {test.spelling}", (hole.text, sk.Lit(hole.constants)))
        if hole.unless_str is not None:
            return sk.Op(f"isinstance(_1, str) or {test.spelling}", (hole.text, hole.unless_str))
        return sk.Op(test.spelling, (hole.text,))

    return ladder([rung(test) for test in demand])


def ladder(rungs: Sequence[sk.Term]) -> sk.Term:
    return functools.reduce(lambda rest, rung: sk.Op(_LADDER, (rung, rest), "or"), reversed(rungs))


def with_rungs(offers: Mapping[sk.Statement, Sequence[Offer]]) -> dict[sk.Statement, Sequence[Offer]]:
    """Offers each rung of a ladder alone, before the whole."""
    found = dict(offers)
    for statement, (follows, *others) in offers.items():
        rungs, term = [], sk.term_of(statement)
        while isinstance(statement, sk.Require) and isinstance(term, sk.Op) and term.spelling == _LADDER:
            first, term = term.args
            rungs.append(first)
        if rungs and term:
            alone = [Offer("rung", (sk.Check(statement, each),)) for each in (*rungs, term)]
            found[statement] = [follows, *alone, *others]
    return found
