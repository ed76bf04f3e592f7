"""Generators that yield inside `with`, `finally` or a bare `except`.

Dropping one that is suspended there runs its code, at a moment that a filter cannot mirror. So the filter
notes each such yield until the generator is resumed, and in the end rejects the input if any never was.
"""

from collections.abc import Callable

from filtergen import _skeleton as sk
from filtergen_analyzers.domain.values import Value
from filtergen_analyzers.specialiser import failing, handlers, hazards
from filtergen_analyzers.specialiser.machine import Machine

DROPPED = "a generator is dropped inside with, finally or a bare except, which runs its code"
_CELLS = frozenset([(-1, "suspended")])


def watched(m: Machine, run: Callable[[], object]) -> None:
    """Runs the entry."""
    if not m.memory.yields:
        run()
        return
    m.suspended = m.temporary("suspended")
    m.emit(sk.Bind((m.suspended,), sk.Op(f"[0] * {len(m.memory.yields)}", writes=_CELLS)))
    counts = m.suspended

    def check() -> None:
        for site, number in list(m.memory.yields.items()):
            m.emit(sk.Require(sk.Op(f"not _0[{number}]", (counts,), None, _CELLS), site))

    def failed(error: Value) -> None:
        check()
        hazards.throw(m, error)

    handlers.finally_(m, run, check, failed, swallows=failing.dropping_matters(m))


def guarded_yield(m: Machine, item: Value) -> None:
    site = m.site("unknown", DROPPED)
    m.heap.changed |= site not in m.memory.yields
    number = m.memory.yields.setdefault(site, len(m.memory.yields))
    if m.suspended is None:
        m.refuse("NameError")  # The next pass keeps the counts.

    def count(sign: str) -> None:
        assert m.suspended is not None
        spelling = f"operator.setitem(_0, {number}, _0[{number}] {sign} 1)"
        m.emit(sk.Bind((), sk.Op(spelling, (m.suspended,), None, _CELLS, _CELLS)))

    count("+")
    failing.survey_unwinding(m)
    m.emit(sk.Yield(item.operand))
    count("-")
