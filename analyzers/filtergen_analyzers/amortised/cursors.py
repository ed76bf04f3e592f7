"""Finds the cursor of a `while` loop: an int that grows in each round, and ends the loop at a limit."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from filtergen import _skeleton as sk
from filtergen_analyzers.amortised.layout import Layout, Reaching
from filtergen_analyzers.sinks.trail import Trail


@dataclass(frozen=True)
class Limit:
    """The loop makes at most `term` + `spare` rounds. `test` is the statement that compares with `term`."""

    term: sk.Term
    test: sk.Statement
    spare: int


class Cursors:
    def __init__(self, layout: Layout, trail: Trail) -> None:
        self._layout, self._trail = layout, trail
        self._known: dict[tuple[sk.Statement, sk.Var], float] = {}

    def limit(self, loop: sk.Loop) -> Limit | None:
        for head, variable, low in _carried(loop):
            if self._least(self._layout.ends.get(loop, {}).get(variable), head) >= 1:
                for lower, upper, test in self._conditions(loop):
                    if self._ahead(lower, test, head) >= 0:
                        return Limit(upper, test, max(2 - low, 2))
        return None

    def _conditions(self, loop: sk.Loop) -> Iterator[tuple[sk.Term, sk.Term, sk.Statement]]:
        """Pairs of which the first is at most the second in every round but the last."""
        for branch in (each for each in loop.body if isinstance(each, sk.Branch)):
            for holds, other in ((True, branch.orelse), (False, branch.then)):
                if other and loop not in self._layout.repeats[other[0]]:
                    yield from self._ordered(branch.term, branch, holds)

    def _ordered(
        self, term: sk.Term, at: sk.Statement, holds: bool
    ) -> Iterator[tuple[sk.Term, sk.Term, sk.Statement]]:
        match term:
            case sk.Var():
                match list(self._layout.reaching(at, term)):
                    case [sk.Bind(unpack=False) as made]:
                        yield from self._ordered(made.term, made, holds)
            case sk.Op(meaning="not" | "truth", args=(inner,)):
                yield from self._ordered(inner, at, holds == (term.meaning == "truth"))
            case sk.Op(meaning="<" | "<=" | ">" | ">=", args=(left, right)):
                yield (left, right, at) if holds == (term.meaning in ("<", "<=")) else (right, left, at)

    def _ahead(self, term: sk.Term, at: sk.Statement, head: sk.Var) -> float:
        """By how much the term certainly exceeds the cursor as it was when the round began."""
        if not isinstance(term, sk.Var):
            return -math.inf
        return 0 if term == head else self._least(self._layout.reaching(at, term), head)

    def _least(self, sources: Reaching | None, head: sk.Var) -> float:
        return min((self._made(each, head) for each in sources or ()), default=-math.inf)

    def _made(self, statement: sk.Statement | None, head: sk.Var) -> float:
        if not isinstance(statement, sk.Bind) or statement.unpack:
            return -math.inf
        if (statement, head) not in self._known:
            self._known[statement, head] = -math.inf
            self._known[statement, head] = self._computed(statement, head)
        return self._known[statement, head]

    def _computed(self, bind: sk.Bind, head: sk.Var) -> float:
        found = self._trail.operation(bind)
        if found is None or found.op.meaning != "+":
            return self._ahead(bind.term, bind, head)
        lows = [each.span.low if each.span else -math.inf for each in found.args]
        return max(
            self._ahead(term, bind, head) + low for term, low in zip(found.op.args, lows[::-1], strict=True)
        )


def _carried(loop: sk.Loop) -> Iterator[tuple[sk.Var, sk.Var, int]]:
    """A round begins by copying what earlier ones changed: the copy, the variable and its least value."""
    for each in loop.body:
        match each:
            case sk.Bind(targets=(head,), term=sk.Var() as variable, unpack=False) if head.name.startswith(
                "~"
            ):
                if head.low is not None:
                    yield head, variable, head.low
            case sk.Spend():
                continue
            case _:
                return
