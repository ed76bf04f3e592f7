"""Follows a stream through a loop that never takes it back.

All that such a loop reads is no longer than the stream. If a round goes on only when a read has given
something, the rounds are no more than the stream is long.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field

from filtergen import _skeleton as sk
from filtergen._terms import OPPOSITE
from filtergen_analyzers.amortised.layout import Layout
from filtergen_analyzers.domain.atoms import Region
from filtergen_analyzers.domain.sizes import NOTHING, Size
from filtergen_analyzers.primitives.io_ import STREAMS
from filtergen_analyzers.sinks.trail import Operation, Trail

_READS = ("read", "read1", "readline")


@dataclass(frozen=True)
class _Taken:
    """So far in a round: at least `total` has been read, of which each of the `pieces` has given so much."""

    total: int = 0
    pieces: Mapping[sk.Var, int] = field(default_factory=dict)

    def knowing(self, piece: sk.Var, least: int) -> _Taken:
        if piece not in self.pieces or least <= self.pieces[piece]:
            return self
        return _Taken(self.total + least - self.pieces[piece], {**self.pieces, piece: least})


def _either(ways: Iterable[_Taken | None]) -> _Taken | None:
    """What one way has counted of a piece must not be counted again."""
    if not (live := [each for each in ways if each]):
        return None
    shared = (piece for piece in live[0].pieces if all(piece in each.pieces for each in live))
    return _Taken(
        min(each.total for each in live),
        {piece: max(each.pieces[piece] for each in live) for piece in shared},
    )


class Streams:
    def __init__(self, skeleton: sk.Skeleton, layout: Layout, trail: Trail) -> None:
        self._layout, self._trail = layout, trail
        self._lazy = skeleton.lazy_cells()
        # A filter that cannot see the test which ends a loop would run it with no budget.
        self._observable = not any(isinstance(each, sk.Unknown) for each in skeleton.statements())
        self._forward: dict[tuple[sk.Loop, sk.Term], bool] = {}

    def passes(self, read: sk.Statement) -> Iterator[tuple[sk.Loop, Size]]:
        """The loops round a read over which it gives at most so much."""
        if found := self._read(read):
            for loop in self._layout.scopes[read]:
                if isinstance(loop, sk.Loop) and self._goes_forward(loop, found):
                    yield loop, _length(found)

    def strides(self, loop: sk.Loop) -> Iterator[tuple[int, Size]]:
        """How much each round but the last reads at least, from a stream of at most what length."""
        reads = filter(None, map(self._read, sk.walk(loop.body) if self._observable else ()))
        for stream, read in {each.op.args[0]: each for each in reads}.items():
            if self._goes_forward(loop, read):
                end = self._follow(loop.body, stream, _Taken(), defaultdict(list))
                if end and end.total:
                    yield end.total, _length(read)

    def _read(self, statement: sk.Statement) -> Operation | None:
        found = self._trail.operation(statement)
        return found if found and _method(found) in _READS else None

    def _goes_forward(self, loop: sk.Loop, read: Operation) -> bool:
        """Whether it is one stream in all rounds, and nothing in the loop does more than move it on."""
        stream, cells = read.op.args[0], read.op.writes
        if (loop, stream) not in self._forward:
            inner = list(sk.walk((loop,)))
            elsewhere = any(
                isinstance(each, sk.Call | sk.Yield | sk.Unknown)
                or not self._lazy.isdisjoint(sk.reads_of(each))
                for each in inner
            )
            writers = [each for cell in cells for each in self._layout.writers[cell]] if elsewhere else inner
            self._forward[loop, stream] = not any(stream in sk.targets_of(each) for each in inner) and all(
                cells.isdisjoint(sk.writes_of(each)) or self._moves_on(each) for each in writers
            )
        return self._forward[loop, stream]

    def _moves_on(self, writer: sk.Statement) -> bool:
        if (found := self._trail.operation(writer)) is None:
            return False
        if _method(found) == "seek" and len(found.args) == 3:
            _, offset, whence = found.args
            return (
                type(whence.constant) is int
                and whence.constant == 1
                and bool(offset.span and offset.span.low >= 0)
            )
        return _method(found) in (*_READS, "tell")

    def _follow(
        self, body: sk.Body, stream: sk.Term, taken: _Taken | None, exits: dict[int, list[_Taken]]
    ) -> _Taken | None:
        for statement in body:
            if taken is None:
                break
            match statement:
                case sk.Require(term=sk.FALSE) | sk.Raise():
                    return None
                case sk.Exit():
                    exits[statement.label].append(taken)
                    return None
                case sk.Require():
                    taken = self._given(statement.term, True, taken)
                case sk.Bind(targets=(target,), unpack=False):
                    if (read := self._read(statement)) and read.op.args[0] == stream:
                        taken = _Taken(taken.total, {**taken.pieces, target: 0})
                    for condition in self._trail.ensured.get(target, ()):
                        taken = self._given(condition, True, taken)
                case sk.Branch():
                    taken = _either(
                        self._follow(arm, stream, self._given(statement.term, holds, taken), exits)
                        for arm, holds in ((statement.then, True), (statement.orelse, False))
                    )
                case sk.Block():
                    end = self._follow(statement.body, stream, taken, exits)
                    taken = _either([end, *exits.pop(statement.label, ())])
                case sk.Try():
                    taken = _either([self._follow(arm, stream, taken, exits) for arm in sk.bodies(statement)])
                case sk.Loop():
                    self._follow(statement.body, stream, taken, exits)
                    taken = taken if statement.term else None
        return taken

    def _given(self, condition: sk.Term, holds: bool, taken: _Taken) -> _Taken:
        match self._definition(condition):
            case sk.Op(meaning="not" | "truth", args=(inner,)) as op:
                return self._given(inner, holds == (op.meaning == "truth"), taken)
            case sk.Op(meaning="nonempty" | "len", args=(sk.Var() as piece,)) if holds:
                return taken.knowing(piece, 1)
            case sk.Op(meaning="same" | "differs", args=(sk.Var() as piece, sk.Lit(value=text))) as op:
                if isinstance(text, str | bytes):
                    return taken.knowing(
                        piece, len(text) if holds == (op.meaning == "same") else int(not text)
                    )
            case sk.Op(meaning=str(symbol), args=(left, sk.Lit(value=int(count)))) if symbol in OPPOSITE:
                least = {"==": count, ">=": count, ">": count + 1, "!=": int(count == 0)}
                match self._definition(left):
                    case sk.Op(meaning="len", args=(sk.Var() as piece,)):
                        return taken.knowing(piece, least.get(symbol if holds else OPPOSITE[symbol], 0))
        return taken

    def _definition(self, term: sk.Term) -> sk.Term:
        if isinstance(term, sk.Var) and term.name.startswith("~"):
            match self._layout.assignments.get(term):
                case [sk.Bind(term=sk.Op() as op, unpack=False)]:
                    return op
        return term


def _method(found: Operation) -> str | None:
    return found.name.rpartition(".")[2] if found.args and found.args[0].only(*STREAMS) else None


def _length(read: Operation) -> Size:
    found = NOTHING
    for atom in read.args[0].type:
        assert isinstance(atom, Region)
        found |= atom.length
    return found
