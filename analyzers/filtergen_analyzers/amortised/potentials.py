"""Finds what a loop uses up: a number that each round raises, and that cannot pass a limit.

It may be a cursor, a stream's position, a countdown or a list that is emptied. The rounds are then no more
than the limit. So are the lengths of the pieces that they take, if each round goes on by at least its piece.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import islice

from filtergen import _skeleton as sk
from filtergen_analyzers.amortised.masses import Measure
from filtergen_analyzers.domain.amounts import SIZED
from filtergen_analyzers.domain.values import Value
from filtergen_analyzers.relations import Prover
from filtergen_analyzers.relations.effects import Gauge
from filtergen_analyzers.relations.prover import Carried
from filtergen_analyzers.relations.states import State
from filtergen_analyzers.sinks.trail import Trail

SPARE = 4
"""By how much a potential may pass its limit, and a piece its round's advance."""
_STRIDES = (1, 2, 4, 8, 12, 16)
_FEW = (16, 256)
_MOST_CANDIDATES = 6
_ORDERS = ("<", "<=", ">", ">=", "==", "!=")


@dataclass(frozen=True)
class Limit:
    """A measure of a term as it is before the loop, or with none the length of the stream. `text` is z3's."""

    term: sk.Term
    measure: Measure | None
    text: str


@dataclass(frozen=True)
class Course:
    """`sign` times what is carried, less the length of a piece that was read `ahead` for the next round."""

    carried: Carried
    sign: int
    ahead: Carried | None = None


@dataclass(frozen=True)
class Potential:
    """A round that ends has gone on by `stride` or more. It began within `limit` + `SPARE` of the start."""

    course: Course
    stride: int
    limit: Limit


class Potentials:
    def __init__(self, prover: Prover, trail: Trail) -> None:
        self._prover, self._trail = prover, trail
        self.of = cache(self._of)
        self.covers = cache(self._covers)
        self._rising = cache(self._rises)

    def few_rounds(self, loop: sk.Loop) -> int | None:
        """A small bound on the length of a range."""
        round_ = self._prover.encoding.rounds.get(loop)
        if not (round_ and round_.limits and self._prover.encoding.seen.runs(loop)):
            return None
        start, stop = round_.limits
        found = None
        for most in reversed(_FEW):
            if not self._prover.holds(f"(<= (- {stop} {start}) {most})", round_.entry.point):
                break
            found = most
        return found

    def small_result(self, bind: sk.Statement) -> float:
        """A small bound on the int that an operation gives, or infinity."""
        encoding = self._prover.encoding
        if bind not in encoding.at or not encoding.seen.runs(bind):
            return math.inf
        point, result = encoding.at[bind]
        return _FEW[-1] if self._prover.holds(f"(<= {result} {_FEW[-1]})", point) else math.inf

    def _covers(self, course: Course, taker: sk.Statement) -> bool:
        """Whether a round goes on by as much as a statement in it takes: a piece, or rounds of a loop."""
        round_ = self._prover.encoding.rounds[course.carried.loop]
        assert round_.end is not None
        if (taken := round_.end.values.get(taker)) is None:
            return False
        advance = self._between(course, round_.head, round_.end)
        return self._prover.holds(f"(<= {taken} (+ {advance} {SPARE}))", round_.end.point)

    def holds_piece(self, potential: Potential, bind: sk.Statement) -> bool:
        """Whether the piece is within the limit, also in the last rounds."""
        point, piece = self._prover.encoding.at[bind]
        return self._prover.holds(f"(<= (len {piece}) (+ {potential.limit.text} {SPARE}))", point)

    def _of(self, loop: sk.Loop) -> list[Potential]:
        if (round_ := self._prover.encoding.rounds.get(loop)) is None or round_.end is None:
            return []
        for inner in reversed([each for each in sk.walk(loop.body) if isinstance(each, sk.Loop)]):
            self._rising(inner)
        return [
            Potential(course, stride, limit)
            for course, stride in self._rising(loop)
            for limit in list(dict.fromkeys(self._limits(course.carried)))[:_MOST_CANDIDATES]
            if self._is_within(course, limit)
        ]

    def _is_within(self, course: Course, limit: Limit) -> bool:
        loop = course.carried.loop
        round_ = self._prover.encoding.rounds[loop]
        assert round_.end is not None
        most = f"(+ (ite (< {limit.text} 0) 0 {limit.text}) {SPARE})"
        if course.ahead:
            # What was read ahead came from the stream, so the position itself is what stays within it.
            moved = Course(course.carried, 1)
            self._prover.keeps(
                loop, lambda state, _: f"(<= {self._between(moved, round_.entry, state)} {most})"
            )
        return self._prover.holds(
            f"(<= {self._between(course, round_.entry, round_.head)} {most})", round_.end.point
        )

    def _rises(self, loop: sk.Loop) -> list[tuple[Course, int]]:
        """What each round moves on, with its stride. That becomes a fact of the loop."""
        if loop not in self._prover.encoding.rounds:
            return []
        every = self._prover.carried_by(loop)
        found: list[tuple[Course, int]] = []
        texts = [each for each in every if self._is_of(each, str, bytes)]
        for carried in [each for each in every if isinstance(each.what, Gauge) or self._is_of(each, int)][
            :_MOST_CANDIDATES
        ]:
            courses = [Course(carried, 1), Course(carried, -1)]
            if isinstance(carried.what, Gauge) and carried.what.is_position:
                states, start = self._prover.encoding.states, self._prover.encoding.rounds[loop].entry
                states.facts.add(f"(>= {self._prover.value(carried, start)} 0)", states.facts.always)
                courses[1:] = (Course(carried, 1, each) for each in texts[:_MOST_CANDIDATES])
            found += islice(((each, stride) for each in courses if (stride := self._stride(each))), 1)
        return found

    def _stride(self, course: Course) -> int:
        round_, found = self._prover.encoding.rounds[course.carried.loop], 0
        assert round_.end is not None
        advance = self._between(course, round_.head, round_.end)
        for stride in _STRIDES:
            if not self._prover.holds(f"(>= {advance} {stride})", round_.end.point):
                break
            found = stride
        if found:
            gone = self._between(course, round_.entry, round_.head)
            self._prover.encoding.states.facts.add(
                f"(>= {gone} (* {found} {round_.done}))", round_.head.point
            )
        return found

    def _between(self, course: Course, earlier: State, later: State) -> str:
        def at(state: State) -> str:
            ahead = f"(len {self._prover.value(course.ahead, state)})" if course.ahead else "0"
            return f"(- {self._prover.value(course.carried, state)} {ahead})"

        return "(- {} {})".format(*map(at, (later, earlier)[:: course.sign]))

    def _is_of(self, carried: Carried, *kinds: type) -> bool:
        """A round begins by copying the variables that earlier ones changed, and those copies have types."""
        copies = (
            each for each in carried.loop.body if isinstance(each, sk.Bind) and each.term == carried.what
        )
        types = (self._value(target) for each in copies if not each.unpack for target in each.targets)
        return any(each.type and each.only(*kinds) for each in types)

    def _value(self, term: sk.Term) -> Value:
        return Value(term, self._prover.encoding.type_of(term))

    def _limits(self, carried: Carried) -> Iterator[Limit]:
        encoding, what = self._prover.encoding, carried.what
        round_ = encoding.rounds[carried.loop]
        if isinstance(what, Gauge) and what.is_position:
            stream = sk.variables(sk.term_of(round_.gauges[what]))[0]
            yield Limit(stream, None, encoding.states.part(what.whole, "the end"))
            return
        inner = {target for each in sk.walk((carried.loop,)) for target in sk.targets_of(each)}
        ops = (part for each in sk.walk(carried.loop.body) for part in sk.subterms(sk.term_of(each)))
        for op in (each for each in ops if isinstance(each, sk.Op)):
            for term in op.args:
                if isinstance(term, sk.Var) and encoding.is_settled(term) and term not in inner:
                    value = self._value(term)
                    if value.span and op.meaning in _ORDERS:
                        yield Limit(term, "value", encoding.value(term, round_.entry))
                    elif value.type and value.only(*SIZED):
                        yield Limit(term, "length", encoding.length(term, round_.entry))
                elif isinstance(term, sk.Lit) and type(term.value) is int and op.meaning in _ORDERS[:4]:
                    yield from [Limit(term, "value", str(term.value))] * (SPARE < term.value < 1 << 40)
        if isinstance(what, sk.Var):
            yield Limit(what, "value", self._prover.value(carried, round_.entry))
