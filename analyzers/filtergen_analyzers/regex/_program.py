"""What the engine can do between one character and the next.

Each character of the pattern is a position. A program gives, for the start and for each position, a term
that describes everything tried up to the next character. Terms refer only to earlier terms, because the
engine leaves a repeat after an optional round that consumed nothing.
"""

from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

from ._alphabet import ANYTHING
from ._budget import Budget
from ._effort import check_size, geometric
from ._tree import CLOSED, Character, Choice, Gate, Lookahead, Node, Repeat, Series

Mode: TypeAlias = Literal["match", "fullmatch", "search", "scan"]


@dataclass(frozen=True)
class _Test:
    position: int


@dataclass(frozen=True)
class _Then:
    first: int
    second: int


@dataclass(frozen=True)
class _Either:
    options: tuple[int, ...]


@dataclass(frozen=True)
class _Rounds:
    """`owed` required rounds of a body (any number up to that, unless `exact`), then an optional one."""

    body: int
    owed: int
    exact: bool = True


@dataclass(frozen=True)
class _Peek:
    body: int


_Term: TypeAlias = Gate | _Test | _Then | _Either | _Rounds | _Peek

_NOTHING = 0


class Outcome(NamedTuple):
    """The result of trying every path through a term, at one place in the subject."""

    tests: dict[int, int]
    """How many paths end by testing each position."""
    exits: int
    """How many paths get through without consuming."""
    steps: int


class Program:
    """The terms of a pattern. Counted repeats are written out if that takes at most `unroll` terms."""

    def __init__(self, root: Node, mode: Mode, *, unroll: int, budget: Budget) -> None:
        self._unroll = unroll
        self._budget = budget
        self._terms: list[_Term] = []
        self._infallible: list[bool] = []
        self._nullable: list[bool] = []
        self.masks: list[int] = []
        self.follow: list[int] = []
        self._add(Gate(steps=0, infallible=True))
        self.start = self._build(Series((root, Gate(infallible=mode != "fullmatch"))))
        # Once the rest of the pattern cannot fail the engine never retreats, and the next match of a scan
        # starts further on. So at most one path ever takes a given character at such a position.
        self.committed = [self._infallible[term] for term in self.follow]
        if mode in ("search", "scan"):
            # After an empty match a scan tries the same place again, for a longer one.
            attempts = 2 if mode == "scan" and self._nullable[self.start] else 1
            skip = self._build(Character(ANYTHING))
            self.start = self.follow[-1] = self._add(_Either((*[self.start] * attempts, skip)))
            self.committed.append(True)

    def cases(self) -> list[tuple[int, int]]:
        """The masks that gates apply to the characters before and after them."""
        return [case for term in self._terms if isinstance(term, Gate) for case in term.cases]

    def outcomes(self, before: int, after: int) -> list[Outcome]:
        """The outcome of each term between a character of `before` and one of `after`."""
        found: list[Outcome] = []
        for term in self._terms:
            match term:
                case Gate(cases, steps):
                    outcome = Outcome({}, int(any(before & b and after & a for b, a in cases)), steps)
                case _Test(position):
                    outcome = Outcome({position: 1}, 0, 1)
                case _Then(first, second):
                    outcome = self._both(found[first], found[second])
                case _Either(options):
                    outcome = self._any([found[option] for option in options])
                case _Peek(body):
                    outcome = Outcome(found[body].tests, 1, found[body].steps + 1)
                case _Rounds(body, owed, exact):
                    tests, exits, steps = found[body]
                    tries = geometric(exits, owed)
                    through = exits**owed if exact else max(1, exits**owed)
                    outcome = Outcome(self._sum([(tests, tries)]), through * (1 + exits), tries * (steps + 1))
            self._budget.spend(5)
            check_size(outcome.steps)
            found.append(outcome)
        return found

    def _both(self, first: Outcome, second: Outcome) -> Outcome:
        if not first.exits:
            return first
        tests = self._sum([(first.tests, 1), (second.tests, first.exits)])
        return Outcome(tests, first.exits * second.exits, first.steps + first.exits * second.steps)

    def _any(self, options: list[Outcome]) -> Outcome:
        tests = self._sum([(option.tests, 1) for option in options])
        steps = sum(option.steps for option in options) + len(options) - 1
        return Outcome(tests, sum(option.exits for option in options), steps)

    def _sum(self, parts: list[tuple[dict[int, int], int]]) -> dict[int, int]:
        total: dict[int, int] = {}
        for tests, times in parts:
            self._budget.spend(1 + len(tests) // 2)
            for position, paths in tests.items():
                total[position] = total.get(position, 0) + paths * times
        return total

    def _add(self, term: _Term) -> int:
        self._budget.spend(5)
        infallible, nullable = self._infallible, self._nullable
        match term:
            case Gate():
                traits = term.infallible, True
            case _Test():
                traits = False, False
            case _Peek():
                traits = False, True
            case _Then(first, second):
                traits = infallible[first] and infallible[second], nullable[first] and nullable[second]
            case _Either(options):
                traits = any(infallible[each] for each in options), any(nullable[each] for each in options)
            case _Rounds(body, owed, exact):
                traits = not owed or infallible[body], not owed or not exact or nullable[body]
        self._terms.append(term)
        infallible.append(traits[0])
        nullable.append(traits[1])
        return len(self._terms) - 1

    def _then(self, first: int, second: int) -> int:
        if _NOTHING in (first, second):
            return second if first == _NOTHING else first
        return self._add(_Then(first, second))

    def _continue(self, since: int, rest: int) -> None:
        """Let `rest` come after each position from `since` on."""
        self._budget.spend(len(self.follow) - since)
        joined = {term: self._then(term, rest) for term in dict.fromkeys(self.follow[since:])}
        self.follow[since:] = [joined[term] for term in self.follow[since:]]

    def _build(self, node: Node) -> int:
        self._budget.spend(1)
        since = len(self.follow)
        match node:
            case Character(mask):
                self.masks.append(mask)
                self.follow.append(_NOTHING)
                return self._add(_Test(since))
            case Gate():
                return self._add(node)
            case Choice(options):
                return self._add(_Either(tuple(self._build(option) for option in options)))
            case Lookahead(body):
                inside = self._build(body)
                self._continue(since, self._add(CLOSED))
                return self._add(_Peek(inside))
            case Series(parts):
                rest = _NOTHING
                for part in reversed(parts):
                    since = len(self.follow)
                    term = self._build(part)
                    self._continue(since, rest)
                    rest = self._then(term, rest)
                return rest
            case Repeat():
                return _NOTHING if node.most == 0 else self._repeat(node)

    def _repeat(self, node: Repeat) -> int:
        """Build the copies of a repeat's body from the last to the first."""
        since, size = len(self.follow), len(self._terms)
        body = self._build(node.body)
        copies = max(1, self._unroll // max(1, len(self._terms) - size))
        if node.most is not None and node.most <= copies:
            earlier = node.most - 1
            rest = self._round(body, _NOTHING, required=node.least == node.most)
        else:
            # The last copy loops, and stands for all the rounds that are not written out.
            earlier = node.least - 1 if 0 < node.least <= copies else 0
            owed = node.least - earlier
            self._continue(since, self._add(_Rounds(body, max(0, owed - 1), exact=False)))
            rest = self._add(_Rounds(body, owed))
        for index in reversed(range(earlier)):
            since = len(self.follow)
            body = self._build(node.body)
            self._continue(since, rest)
            rest = self._round(body, rest, required=index < node.least)
        return rest

    def _round(self, body: int, rest: int, *, required: bool) -> int:
        if not required:
            return self._add(_Rounds(body, 0))
        return self._then(self._add(Gate(infallible=True)), self._then(body, rest))
