"""Bounds an int that is built up from its own earlier values, as `n = n << 8 | byte` is.

Such a value goes back, through runs of statements that each lengthen it by a bounded amount, to one of known
length. It is no longer than that one and all that those statements can add in the whole run.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from filtergen import _skeleton as sk
from filtergen_analyzers.amortised import results
from filtergen_analyzers.amortised.layout import Layout
from filtergen_analyzers.domain.heap import longest
from filtergen_analyzers.domain.sizes import NOTHING, UNBOUNDED, Size, size
from filtergen_analyzers.sinks.trail import Operation, Trail

if TYPE_CHECKING:
    from filtergen_analyzers.amortised.totals import Totals

_BITS_A_DIGIT = 3
"""As a filter's `_length` counts."""
_CARRYING = ("+", "-", "|", "^", "&", "%", "//", ">>")
"""The result has at most one bit more than the longer operand."""


class Accumulators:
    def __init__(self, totals: Totals, skeleton: sk.Skeleton, layout: Layout, trail: Trail) -> None:
        self._totals, self._layout, self._trail = totals, layout, trail
        self._given = {each for procedure in skeleton.procedures.values() for each in procedure.parameters}
        self._given.add(skeleton.input)
        shifts = (self._arithmetic(each) for each in skeleton.statements())
        self.shift_counts = {each.op.args[1] for each in shifts if each and each.op.meaning == "<<"}

    def length(self, variable: sk.Var) -> Size:
        """Of every value that the variable ever holds."""
        first = bits = NOTHING
        family: list[sk.Term] = [variable]
        for term in family:
            if (known := self._known(term)).bounded:
                first |= known
                continue
            if not isinstance(term, sk.Var) or term in self._given or term not in self._layout.assignments:
                return UNBOUNDED
            for statement in self._layout.assignments[term]:
                if (step := self._step(statement)) is None:
                    first |= self._totals.made(statement, term, "length").most
                    continue
                sources, added = step
                bits += added * self._totals.constant(1, statement).total
                family += (each for each in sources if each not in family)
            if not (first + bits).bounded:
                return UNBOUNDED
        return first + bits * size(1 / _BITS_A_DIGIT) + size(1)

    def _known(self, term: sk.Term) -> Size:
        if isinstance(term, sk.Lit):
            return size(results.measured(term.value, "length"))
        return longest(atoms) if (atoms := self._trail.value(term).type) else UNBOUNDED

    def _step(self, statement: sk.Statement) -> tuple[Iterable[sk.Term], Size] | None:
        """What the statement makes its value from, and by how many bits that may be longer."""
        if isinstance(statement, sk.Bind) and not statement.unpack and not isinstance(statement.term, sk.Op):
            return (statement.term,), NOTHING
        if found := self._arithmetic(statement):
            left, right = found.op.args
            if found.op.meaning in _CARRYING:
                return (left, right), size(1)
            if found.op.meaning == "<<":
                return (left,), self._totals.of(right, "value", statement).most
            for one, factor in ((left, right), (right, left)) if found.op.meaning == "*" else ():
                if (digits := self._known(factor)).bounded:
                    return (one,), digits * size(_BITS_A_DIGIT)
        return None

    def _arithmetic(self, statement: sk.Statement) -> Operation | None:
        found = self._trail.operation(statement)
        if found is None or found.op.spelling != f"_0 {found.op.meaning} _1":
            return None
        return found if all(each.type and each.only(int, bool) for each in found.args) else None
