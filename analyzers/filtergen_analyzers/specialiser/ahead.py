"""Generators while a module loads. Each runs to its end at once, ahead of the code that takes its items.

That is the same as running it on demand unless the two use the same state in between. So each notes what it
reads and writes for which item. If other code touches what it has yet to write, or changes what it has yet to
read, the statement is given up.
"""

from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from filtergen_analyzers.domain.atoms import Hidden
from filtergen_analyzers.domain.entities import Instance
from filtergen_analyzers.specialiser.machine import Machine, Opaque

_REASON = "a generator shares state with the code that takes its items"


@dataclass(eq=False)
class Ahead:
    """`reads` and `writes` give for each place the last item for which it is used, and keep it alive."""

    items: list[object] = field(default_factory=list)
    reads: dict[Hashable, tuple[int, object]] = field(default_factory=dict)
    writes: dict[tuple[int, str | None], tuple[int, object]] = field(default_factory=dict)
    running: bool = True
    asked: int = 0
    stale: bool = False

    def __iter__(self) -> "Ahead":
        return self

    def __next__(self) -> object:
        if self.stale:
            raise Opaque(_REASON)
        self.asked += 1
        if self.asked > len(self.items):
            raise StopIteration
        return self.items[self.asked - 1]


def touch(m: Machine, holder: object, name: str | None = None, *, writes: bool = False) -> None:
    """Notes a use of an object or, with a `name`, of a variable in a namespace."""
    if not m.ahead:
        return
    if hasattr(type(holder), "__next__"):
        writes = True
    elif not isinstance(holder, list | dict | set | bytearray | Instance):
        return
    place = id(holder), name
    m.ahead[:] = [each for each in m.ahead if each.asked <= len(each.items)]
    for each in m.ahead:
        if each.running:
            each.reads[place] = len(each.items), holder
            if writes:
                each.writes[place] = each.reads[place]
        elif place in each.writes and each.writes[place][0] >= each.asked:
            raise Opaque(_REASON)
        elif writes and place in each.reads and each.reads[place][0] >= each.asked:
            each.stale = True


@contextmanager
def watching(m: Machine) -> Iterator[Ahead]:
    """Notes what a part of an import uses."""
    m.ahead.extend([watch := Ahead()] * m.loading)
    try:
        yield watch
    finally:
        m.ahead[:] = [each for each in m.ahead if each is not watch]


def settle(m: Machine) -> None:
    """Ends a statement of the module. What a generator wrote for items that nobody took is hidden."""
    for each in m.ahead:
        each.stale = True
        for (_, name), (item, holder) in each.writes.items():
            if item < each.asked:
                continue
            if name is not None and isinstance(holder, dict):
                holder[name] = Hidden(_REASON)
            elif not hasattr(type(holder), "__next__"):
                m.heap.unsettle(holder)
    m.ahead.clear()
