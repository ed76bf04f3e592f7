"""Follows a stream through a loop that never takes it back, and so reads no more than it holds."""

from __future__ import annotations

import functools
from collections.abc import Iterator

from filtergen import _skeleton as sk
from filtergen_analyzers.amortised.layout import Layout
from filtergen_analyzers.domain.atoms import Region, Type
from filtergen_analyzers.domain.sizes import NOTHING, UNBOUNDED, Size
from filtergen_analyzers.primitives.io_ import STREAMS
from filtergen_analyzers.relations.effects import READS, method_of
from filtergen_analyzers.sinks.trail import Operation, Trail


class Streams:
    def __init__(self, skeleton: sk.Skeleton, layout: Layout, trail: Trail) -> None:
        self._layout, self._trail = layout, trail
        self._lazy = skeleton.lazy_cells()
        self._forward: dict[tuple[sk.Loop, sk.Term], bool] = {}

    def passes(self, read: sk.Statement) -> Iterator[tuple[sk.Loop, Size]]:
        """The loops round a read over which it gives at most so much."""
        if found := self._read(read):
            for loop in self._layout.scopes[read]:
                if isinstance(loop, sk.Loop) and self._goes_forward(loop, found):
                    yield loop, length_of(found.args[0].type)

    def _read(self, statement: sk.Statement) -> Operation | None:
        found = self._trail.operation(statement)
        return found if found and _method(found) in READS else None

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
        return _method(found) in (*READS, "tell")


def _method(found: Operation) -> str | None:
    return method_of(found, *STREAMS) if found.args else None


def length_of(stream: Type) -> Size:
    if not stream or not all(isinstance(atom, Region) for atom in stream):
        return UNBOUNDED
    return functools.reduce(
        Size.__or__, (atom.length for atom in stream if isinstance(atom, Region)), NOTHING
    )
