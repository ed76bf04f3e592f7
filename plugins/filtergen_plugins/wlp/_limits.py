"""The limits on memory and work. Work is counted, not timed, so a refusal is the same on any machine."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

TOLERANCE = 1e-9
MAX_SWEEPS = 25_000
MAX_SOURCE = 4 << 20
MAX_NESTING = 100
MAX_ARGUMENTS = 64
MAX_CELLS = 1 << 24
MAX_STORED = 1 << 26
MAX_INSTANCES = 200_000
MAX_WORK = 4_000_000_000

# What each kind of step costs, in cells of a dense array.
ROW = 20
CALL = 1_000
NODE = 5_000


class Refusal(Exception):
    """A computation that cannot be done. Whoever catches it knows which rule to name."""


class TooLarge(Refusal):
    """One representation cannot hold a result. Another still might."""


class OutOfWork(Refusal):
    pass


@dataclass(slots=True)
class Meter:
    """`approximations` counts the times that a slope was replaced by steps."""

    left: int
    approximations: int = 0


_METER: ContextVar[Meter] = ContextVar("meter")


@contextmanager
def metered(work: int = MAX_WORK) -> Iterator[None]:
    token = _METER.set(Meter(work))
    try:
        yield
    finally:
        _METER.reset(token)


def meter() -> Meter:
    return _METER.get()


def spend(work: int) -> None:
    current = _METER.get()
    current.left -= work
    if current.left < 0:
        raise OutOfWork(f"the program takes more than the limit of {MAX_WORK:,} units of work")


def allocate(cells: int, limit: int = MAX_CELLS) -> None:
    """Called before an array is made, so that one which is too large never is."""
    if cells > limit:
        raise TooLarge(f"this needs an array of more than the limit of {MAX_CELLS:,} cells")
    spend(cells + CALL)
