"""The search for the program of fewest clauses, and iterative descent to the cheapest.

Programs are searched by size. Each one that fits the examples sets the bound that the rest must beat, and the
meta-interpreter drops a proof as soon as it costs that much. A plain search runs ahead of the full one, which
alone can show that nothing better exists; whichever promises less work goes next.
"""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from ..prolog._terms import Term, unify
from ._abduction import Abducer, Measure
from ._background import Background, Trace
from ._clock import OutOfTime
from ._metarules import read_metarules
from ._patterns import Pattern, new_variables, subterms
from ._printing import ClauseTerms
from ._programs import Run, Symbol, reaches
from ._task import Atom, Task

_MAX_CLAUSES = 6
_DEEPEST = 10_000


class Found(NamedTuple):
    clauses: list[ClauseTerms]
    cost: float
    seconds: float


@dataclass(frozen=True, eq=False)
class _Example:
    """`call` is what is run: `row`, or in a functional task `row` without its output."""

    symbol: Symbol
    row: Pattern
    call: Pattern
    positive: bool
    # Whether all of the call's tree is searched, and so must end.
    whole: bool


@dataclass
class _Ladder:
    """How far one kind of search has come, and the steps that its last size took."""

    plain: bool
    size: int = 0
    steps: int = 1
    growth: float = 1


class _Shortest(Exception):
    """Ends the search of one size, which can hold nothing shorter."""


class Descent:
    """`searched` is the size up to which every program has been tried."""

    def __init__(self, task: Task, background: Background, *, cheapest: bool) -> None:
        self._task = task
        self._background = background
        self._cheapest = cheapest
        self.measure: Measure = "resource" if background.has_resources else "tree"
        self.max_clauses = task.setting("max_clauses", _MAX_CLAUSES)
        self.found: list[Found] = []
        self.searched = 0
        self.finished = False
        self._max_depth = _depth_needed(task)
        self._abducer = Abducer(
            task,
            background,
            read_metarules(task),
            self.measure if cheapest else None,
            self._max_depth,
            self._is_hopeless,
        )
        examples = [self._example(atom, True) for atom in dict.fromkeys(task.positives)]
        examples += [self._example(atom, False) for atom in dict.fromkeys(task.negatives)]
        self._examples = sorted(examples, key=lambda example: example.row.size)
        self._judges = [example for example in self._examples if example.whole][:2]
        self._judged: set[object] = set()

    def search(self) -> None:
        plain, full = _Ladder(True), _Ladder(False)
        try:
            while full.size < (limit := self._limit()):
                plain.size = max(plain.size, full.size)
                ahead = plain.size < limit and (
                    plain.size == full.size or plain.steps * plain.growth <= full.steps * full.growth
                )
                self._climb(plain if ahead else full)
                self.searched = full.size
            self.finished = True
        except OutOfTime:
            pass

    def _limit(self) -> int:
        return len(self.found[-1].clauses) - 1 if self.found and not self._cheapest else self.max_clauses

    def _climb(self, ladder: _Ladder) -> None:
        abducer, before = self._abducer, self._abducer.steps
        abducer.begin(ladder.size + 1, plain=ladder.plain)
        self._judged.clear()
        try:
            self._consider()
        except _Shortest:
            abducer.wanted_more = True
        ladder.size = ladder.size + 1 if abducer.wanted_more else self.max_clauses
        steps = abducer.steps - before + 1
        ladder.steps, ladder.growth = steps, steps / ladder.steps

    def _example(self, atom: Atom, positive: bool) -> _Example:
        call, functional = atom.row, positive and self._task.functional and atom.key[1] > 0
        if functional:
            call = self._task.patterns.row([*atom.row.fresh()[1:-1], *new_variables(1)])
        return _Example(self._abducer.targets[atom.key], atom.row, call, positive, functional or not positive)

    def _new_run(self) -> Run:
        return Run(self._background, self._task.clock, self._max_depth)

    def _trace(self, run: Run, example: _Example, room: float) -> Trace:
        before = run.steps
        trace = run.trace(example.symbol, example.call, room)
        self._abducer.steps += run.steps - before
        return trace

    @property
    def _room(self) -> float:
        return self._abducer.bound if self.measure == "tree" else math.inf

    def _refutes(self, example: _Example, trace: Trace, room: float) -> bool:
        """Whether the program is wrong here, as is then every program that holds it."""
        if not example.positive:
            return bool(trace.answers) or trace.stuck or trace.inferences >= room
        if not example.whole:
            return False
        answers = dict.fromkeys(answer for answer, _, _ in trace.answers)
        return (trace.stuck and trace.inferences < room) or not all(
            _is_right(example, each) for each in answers
        )

    def _is_hopeless(self) -> bool:
        run, room = self._new_run(), self._room
        return any(self._refutes(each, self._trace(run, each, room), room) for each in self._judges)

    def _consider(self) -> None:
        """Judge the program, and go on to those that hold it and may do better."""
        abducer = self._abducer
        identity = frozenset(clause.identity for symbol in abducer.learned for clause in symbol.clauses)
        if identity in self._judged:
            return
        self._judged.add(identity)
        run, room = self._new_run(), self._room
        missed: list[_Example] = []
        for example in self._examples:
            if missed and example.row.size > 2 * missed[0].row.size + 8:
                break
            if missed and not example.whole:
                continue
            trace = self._trace(run, example, room)
            if self._refutes(example, trace, room):
                return
            if example.positive and not trace.answers and not missed:
                if trace.stuck:
                    break
                if not abducer.free:
                    abducer.wanted_more = True
                    return
                missed.append(example)
        # A program that proves everything can still be made cheaper, by a clause that gets there sooner.
        failed = missed or self._try_orders()
        if missed or not abducer.plain:
            abducer.wanted_more |= bool(failed) and not abducer.free
            for example in failed if abducer.free else []:
                abducer.prove(example.symbol, example.row, self._consider)

    def _try_orders(self) -> list[_Example]:
        """Keep the program if some order of its clauses beats the bound. Return where the others fail."""
        learned = self._abducer.learned
        kept = [symbol.clauses for symbol in learned]
        failed: dict[_Example, None] = {}
        for _ in _orders(learned):
            self._task.clock.check()
            cost, worst = self._cost()
            if cost < self._abducer.bound:
                # The bound may have hidden a wrong answer.
                run = self._new_run()
                if any(self._refutes(e, self._trace(run, e, math.inf), math.inf) for e in self._examples):
                    failed.clear()
                    break
                self._keep(cost)
            if worst.positive:
                failed[worst] = None
        for symbol, clauses in zip(learned, kept, strict=True):
            symbol.clauses = clauses
        return list(failed)

    def _cost(self) -> tuple[float, _Example]:
        """The greatest cost of an example, or the first that reaches the bound."""
        run, room = self._new_run(), self._room
        greatest, worst = -1.0, self._examples[0]
        for example in self._examples:
            trace = self._trace(run, example, room)
            if not example.positive:
                cost = math.inf if trace.stuck else trace.inferences if self.measure == "tree" else 0
            elif trace.answers:
                _, inferences, resources = trace.answers[0]
                cost = inferences if self.measure == "tree" else resources
            else:
                cost = math.inf
            if cost > greatest or (cost == greatest and not worst.positive):
                greatest, worst = cost, example
            if greatest >= self._abducer.bound:
                break
        return greatest, worst

    def _keep(self, cost: float) -> None:
        self.found.append(Found(self._clause_terms(), cost, self._task.clock.elapsed))
        if not self._cheapest:
            raise _Shortest
        self._abducer.bound = cost

    def _clause_terms(self) -> list[ClauseTerms]:
        task, learned = self._task, self._abducer.learned
        taken = {name for name, _ in (*task.background, *task.targets)}
        unused = (name for n in itertools.count(1) if (name := f"{task.targets[0][0]}_{n}") not in taken)
        names = {symbol: next(unused) for symbol in learned if symbol.key not in task.targets}

        def atom(symbol: Symbol, arguments: tuple[Term, ...]) -> Term:
            name = names.get(symbol, symbol.key[0])
            return (name, *arguments) if arguments else name

        return [
            [atom(*each) for each in clause.literals()] for symbol in learned for clause in symbol.clauses
        ]


def _is_right(example: _Example, answer: Pattern) -> bool:
    if not example.row.width:
        return answer.parts[0] is example.row.parts[-1]
    found = example.call.thaw(list(answer.fresh()[1:]))
    return unify(found, example.row.fresh(), [])


def _orders(learned: list[Symbol]) -> Iterator[None]:
    """Put the clauses in each order in turn, starting with base cases first."""
    if not learned:
        yield
        return
    symbol, *rest = learned
    clauses = sorted(symbol.clauses, key=lambda clause: reaches(clause.learned_callees, symbol))
    for order in itertools.permutations(clauses):
        symbol.clauses = list(order)
        yield from _orders(rest)


def _depth_needed(task: Task) -> int:
    """Enough for a recursion that walks an example, counts through a number in it, or visits each fact."""
    rows = [example.row for example in (*task.positives, *task.negatives)]
    numbers = [abs(each.term) for each in subterms(rows) if type(each.term) is int]
    needed = max(row.size for row in rows) + max(numbers, default=0) + task.clause_count()
    return int(min(16 + 2 * needed, _DEEPEST))
