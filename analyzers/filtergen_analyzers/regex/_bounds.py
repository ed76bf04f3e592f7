"""The public bounds, each from the most precise analysis that fits its budget."""

import re
import sys
from bisect import bisect_right
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, get_args

from . import _ambiguity, _automaton, _counting, _engine, _subsets, _syntax
from ._alphabet import Alphabet
from ._automaton import Automaton
from ._budget import Budget, Unanalysable
from ._effort import Term, effort
from ._program import Mode, Program
from ._subsets import Memory, Subsets
from ._tree import Gate, Node, Series
from ._walks import Polynomial, evaluate

_UNROLLINGS = (300, 16, 1)
_MAX_AUTOMATON_ITEMS = 10_000
_SYNTAX_BUDGET = 600_000
_AUTOMATON_BUDGET = 400_000
_SUBSET_BUDGET = 150_000
_AMBIGUITY_BUDGET = 500_000
_COUNTING_BUDGET = 2_000_000
_LINEAR_HORIZON = 64
_HORIZON = 1024


@dataclass(frozen=True)
class Growth:
    """The steps are at most `factor * (length + 1) ** degree`, at every length."""

    factor: int
    degree: int


def growth(pattern: re.Pattern[Any], mode: Mode) -> Growth | None:
    """How the steps grow with the subject. None if they may be exponential, or cannot be bounded."""
    analysis = _analyse(pattern, mode)
    if analysis is None or analysis.polynomial is None:
        return None
    return Growth(factor=sum(analysis.polynomial), degree=len(analysis.polynomial) - 1)


def work(pattern: re.Pattern[Any], mode: Mode, length: int) -> int | None:
    """A bound on the steps for any subject of at most `length`, which never falls as `length` rises.

    The mode "scan" is `findall`, `finditer`, `sub` or `split` over the whole subject. The result is None
    if the pattern cannot be analysed, or if an exponential bound would take over a million bits.
    """
    if length < 0:
        raise ValueError(f"length is {length}, but must be at least 0")
    analysis = _analyse(pattern, mode)
    if analysis is None:
        return None
    if isinstance(analysis, _Estimate):
        return evaluate(analysis.polynomial, length)
    table = analysis.table
    if analysis.polynomial is None:
        return table.bound(length)
    bound = evaluate(analysis.polynomial, length)
    if length < len(table.steps) or not table.last_steps:
        return min(bound, table.bound(length) or bound)
    return bound


def longest(pattern: re.Pattern[Any], mode: Mode, steps: int) -> int:
    """The greatest length whose `work` is at most `steps`: -1 if there is none, `sys.maxsize` if all are."""

    def exceeds(length: int) -> bool:
        bound = work(pattern, mode, length)
        return bound is None or bound > steps

    # Doubling first keeps an exponential bound from being computed at lengths far beyond the answer.
    limit = 1
    while not exceeds(limit):
        if limit == sys.maxsize:
            return limit
        limit = min(2 * limit, sys.maxsize)
    return bisect_right(range(limit), False, key=exceeds) - 1


@dataclass(frozen=True)
class _Estimate:
    """The bound for a pattern whose automaton is too large to build."""

    polynomial: Polynomial


class _Analysis:
    """The bounds that an automaton gives, each computed when it is first wanted."""

    def __init__(self, automaton: Automaton) -> None:
        self._automaton = automaton
        self._graphs: dict[Memory, Subsets | None] = {}

    def _subsets(self, memory: Memory) -> Subsets | None:
        if memory not in self._graphs:
            self._graphs[memory] = None
            # With no memory the graph is no larger than the automaton, whose size is already paid for.
            budget = Budget(sys.maxsize if memory == "nothing" else _SUBSET_BUDGET)
            with suppress(Unanalysable):
                self._graphs[memory] = _subsets.explore(self._automaton, memory, budget)
        return self._graphs[memory]

    @cached_property
    def polynomial(self) -> Polynomial | None:
        try:
            if _ambiguity.exponential(self._automaton, Budget(_AMBIGUITY_BUDGET)):
                return None
        except Unanalysable:
            return None
        for subsets in filter(None, map(self._subsets, get_args(Memory))):
            with suppress(Unanalysable):
                return _ambiguity.polynomial(self._automaton, subsets, Budget(_AMBIGUITY_BUDGET))
        return None

    @cached_property
    def table(self) -> _counting.Table:
        subsets = next(filter(None, map(self._subsets, get_args(Memory))))
        linear = self.polynomial is not None and len(self.polynomial) <= 2
        horizon = _LINEAR_HORIZON if linear else _HORIZON
        return _counting.count(self._automaton, subsets, horizon, Budget(_COUNTING_BUDGET))


@lru_cache(maxsize=256)
def _analyse(pattern: re.Pattern[Any], mode: Mode) -> _Analysis | _Estimate | None:
    if mode not in get_args(Mode):
        raise ValueError(f"mode is {mode!r}, but must be one of {', '.join(get_args(Mode))}")
    try:
        parsed = _engine.parse(pattern)
    except Unanalysable:
        return None
    items = [item for item, _ in _engine.walk(parsed)]
    large = len(items) > _MAX_AUTOMATON_ITEMS
    counted = any(opcode.name in _engine.REPEATS for opcode, _ in items)
    root = None
    for blurred in (True,) if large else (False, True):
        budget = Budget(_SYNTAX_BUDGET)
        try:
            alphabet = Alphabet(parsed, text=isinstance(pattern.pattern, str), blurred=blurred, budget=budget)
            root = _syntax.reduce(parsed, alphabet, budget)
        except Unanalysable:
            continue
        for unroll in () if large else _UNROLLINGS if counted and not blurred else (1,):
            budget = Budget(_AUTOMATON_BUDGET)
            with suppress(Unanalysable):
                program = Program(root, mode, unroll=unroll, budget=budget)
                return _Analysis(_automaton.build(program, alphabet.characters, budget))
    return None if root is None else _estimate(root, mode)


def _estimate(root: Node, mode: Mode) -> _Estimate | None:
    # A scan can try each place twice, and moving on to the next place is a step too.
    attempts = {"search": Term(1, 1), "scan": Term(2, 1)}.get(mode, Term(1))
    try:
        steps = attempts * (effort(Series((root, Gate())))[0] + Term(1))
    except Unanalysable:
        return None
    return _Estimate((0,) * steps.degree + (steps.factor,))
