"""Tells when a part of the heap is certainly as it was, so that what is known of it still holds.

Along a path each write gets a higher number than all before it. An operation's epoch is the highest among the
cells that it reads, so two with the same operand and the same epoch see that object in the same state.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Literal

from filtergen import _skeleton as sk

Aspect = Literal["all", "size", "keys"]
"""What a fact depends on. A write that can only add to a dict leaves its `keys` there."""
Stamps = Mapping[tuple[Aspect, sk.Cell], int]

_ASPECTS: tuple[Aspect, ...] = ("all", "size", "keys")
_ADDING = ("operator.setitem(_0, _1, _2)", "_0.setdefault(", "_0.update(", "_0.append(", "_0.extend(")


def _spoils(statement: sk.Statement) -> tuple[Aspect, ...]:
    match statement:
        case sk.Bind(term=sk.Op(meaning="replace")):
            return ("all",)
        case sk.Bind(term=sk.Op(spelling=spelling)) if spelling.startswith(_ADDING):
            return "all", "size"
    return _ASPECTS


def _own(statements: Iterable[sk.Statement]) -> frozenset[tuple[Aspect, sk.Cell]]:
    return frozenset(
        (aspect, cell) for each in statements for cell in sk.writes_of(each) for aspect in _spoils(each)
    )


class Epochs:
    def __init__(self, skeleton: sk.Skeleton) -> None:
        self.latest = 0
        self.written = frozenset(cell for _, cell in _own(skeleton.statements()))
        self._anywhere = frozenset((aspect, cell) for aspect in _ASPECTS for cell in self.written)
        self._called = _own(each for one in skeleton.procedures.values() for each in sk.walk(one.body))
        self._lazy = skeleton.lazy_cells()
        # Whatever escaped to unseen code may be changed by it later, from inside any procedure.
        if any(isinstance(e, sk.Unknown) for one in skeleton.procedures.values() for e in sk.walk(one.body)):
            self._called = self._anywhere

    def of(self, op: sk.Op, aspect: Aspect, stamps: Stamps) -> int:
        return max((stamps.get((aspect, cell), 0) for cell in op.reads), default=0)

    def after(self, statements: Iterable[sk.Statement], stamps: Stamps) -> Stamps:
        """The stamps once any of these statements, taken without their bodies, may have run."""
        changed: set[tuple[Aspect, sk.Cell]] = set()
        for each in statements:
            if isinstance(each, sk.Unknown | sk.Yield):
                changed |= self._anywhere
                break
            if isinstance(each, sk.Call) or (self._lazy and self._resumes(each)):
                changed |= self._called
            if isinstance(each, sk.Bind | sk.Loop):
                changed |= _own([each])
        return self._stamped(changed, stamps)

    def joined(self, several: Sequence[Stamps]) -> Stamps:
        first, *rest = several
        differing = {key for other in rest if other is not first for key, _ in other.items() ^ first.items()}
        return self._stamped(differing, first)

    def _resumes(self, statement: sk.Statement) -> bool:
        return not self._lazy.isdisjoint(sk.reads_of(statement) | sk.writes_of(statement))

    def _stamped(self, changed: set[tuple[Aspect, sk.Cell]], stamps: Stamps) -> Stamps:
        if not changed:
            return stamps
        self.latest += 1
        return {**stamps, **dict.fromkeys(changed, self.latest)}
