"""One query under adaptive control: a set of branches that take turns.

Each branch runs ordinary compiled code on its own copy of the goals that remain. Branches come about in two
ways:

- At a call that several clauses match, the branch forks into one for each, under that clause's arm.
- A choice that has waited through a whole pull is split off, so that no loop starves what lies behind it.

Copying costs far more than an inference. So both are paid for from a purse that inferences refill, and when
it is empty the branches run at full speed. Neither happens to a frame that a cut could still remove.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import islice
from typing import TYPE_CHECKING

from .._clauses import Clause, Frame, Predicate, living
from .._control import alternatives
from .._dispatch import enter
from .._errors import Thrown
from .._machine import FAIL, Branch, Machine, Outcome, role_of
from .._terms import Term, Var, copy, deref, is_compound, variables, variant_key
from . import traces
from .agenda import Agenda, Task, credit
from .bandits import Arm, Bandit
from .information import Answers

if TYPE_CHECKING:
    from .learning import Learning

# The purse counts in the time of one inference.
_ALLOWANCE = 40_000
_EARNED_PER_INFERENCE = 0.2
_BRANCH_COST = 60
_LOOK_COST = 8
_PRUNING_GAIN = 1000

_MAX_ARMS = 64
_MAX_CELLS = 50_000
# How many of a branch's oldest choices are watched for starvation at a time.
WINDOW = 256


@dataclass(eq=False, slots=True)
class _Fork:
    """`open` counts the branches from here that have not ended, and `spent` is what they have all used."""

    open: int = 0
    spent: int = 0


@dataclass(eq=False, slots=True)
class _Work:
    """`start` is the template and the first frame, shared within the fork until this branch runs."""

    start: Term
    fork: _Fork
    arms: frozenset[tuple[Bandit, Arm, Hashable]]
    trace: traces.Trace | None
    template: Term = None
    branch: Branch | None = None
    watched: list[tuple[Frame, int]] = field(default_factory=list)
    split: int = 0


def resolve(frame: Frame) -> Frame:
    _, m, predicate, clause, goal, k = frame
    m.spend(frame)
    return enter(m, predicate, clause, goal, len(m.choices), k)


def _recall(frame: Frame) -> Frame:
    _, m, lemmas, goal, k = frame
    m.spend(frame)
    return alternatives(m, goal, (clause.head for clause in living(lemmas.candidates(goal))), k)


@contextmanager
def rewound(branch: Branch, mark: int) -> Iterator[None]:
    """Show the bindings as they were when the trail had this length."""
    saved = [(entry, entry.ref) for entry in branch.trail[mark:] if type(entry) is Var]
    for variable, _ in saved:
        variable.ref = None
    try:
        yield
    finally:
        for variable, value in saved:
            variable.ref = value


class Search:
    """Gives each distinct instance of `template` once."""

    def __init__(self, learning: Learning, frame: Frame, template: Term, adaptive: set[Predicate]) -> None:
        self._learning = learning
        self._machine: Machine = learning.machine
        self._adaptive = adaptive
        self._unknowns: Term = ("", *variables(template))
        self._template = self.answer = template
        self._answers = Answers(len(self._unknowns) - 1)
        self._agenda: Agenda[_Work] = Agenda(learning.policy)
        self._forks: dict[object, _Fork] = {}
        self._purse: float = _ALLOWANCE
        self._short_cuts: deque[Task[_Work]] = deque()
        self._exhaustion: Thrown | None = None
        self._settled = False
        root = Bandit(learning.policy)
        self._task = Task(_Work((self._unknowns, frame), _Fork(1), frozenset(), ()), root, root.arm(None))
        self._agenda.put(self._task)
        # What is left of the current pull and what it has used. A pull goes on after an answer.
        self._left = self._used = 0
        self._optimistic = False

    def advance(self, budget: int) -> Outcome:
        m = self._machine
        end = m.inferences + budget
        while not self._settled and (self._left > 0 or self._begin_pull()):
            outcome = self._run(min(self._left, end - m.inferences))
            found = outcome is Outcome.ANSWER and self._is_new()
            if outcome is Outcome.FAILED or self._left <= 0 or self._settled:
                self._end_pull(ended=outcome is Outcome.FAILED)
            if found:
                return Outcome.ANSWER
            if outcome is Outcome.PAUSED and m.inferences >= end:
                return Outcome.PAUSED
        if self._exhaustion and not self._settled:
            raise self._exhaustion
        return Outcome.FAILED

    def _begin_pull(self) -> bool:
        self._optimistic = bool(self._short_cuts)
        taken = (self._short_cuts.popleft(), traces.BUDGET) if self._optimistic else self._agenda.take()
        if taken is not None:
            self._task, self._left = taken
        return taken is not None

    def _run(self, budget: int) -> Outcome:
        m, work = self._machine, self._task.work
        if work.branch is None:
            work.template, frame = copy(work.start)
            work.branch, work.start = Branch(frame), None
        before, outer = m.inferences, (m.eager, m.offer)
        m.eager, m.offer = self._purse > 0 and not self._optimistic, self._offer
        try:
            return m.run(work.branch, budget)
        except Thrown as thrown:
            # One runaway branch must not cost the answers of the others.
            if is_compound(thrown.ball, "error", 2) and is_compound(thrown.ball[1], "resource_error", 1):
                self._exhaustion = thrown
            elif not self._optimistic:
                raise
            return Outcome.FAILED
        finally:
            m.eager, m.offer = outer
            used = m.inferences - before
            self._left -= used
            self._used += used
            self._purse += used * _EARNED_PER_INFERENCE

    def _end_pull(self, *, ended: bool) -> None:
        task, used = self._task, self._used
        self._left = self._used = 0
        if self._optimistic:
            return
        self._agenda.charge(task, used)
        task.work.fork.spent += used
        if ended:
            task.work.fork.open -= 1
        elif not self._settled:
            self._split(task)
            self._agenda.put(task)

    def _is_new(self) -> bool:
        work = self._task.work
        values = [variant_key(each) for each in work.template[1:]] if len(work.template) > 2 else ()
        if not (bits := self._answers.gain(variant_key(work.template), values)):
            return False
        for bandit, arm, context in work.arms:
            credit(bandit, arm, context, bits)
        if work.trace and self._learning.traces:
            self._learning.traces.credit(work.trace, bits)
        self.answer = copy(
            self._template, dict(zip(self._unknowns[1:], copy(work.template)[1:], strict=True))
        )
        # A query without variables has nothing more to tell.
        self._settled = len(self._unknowns) == 1
        return True

    def _pay(self, cost: float) -> None:
        self._purse -= cost
        if self._purse <= 0:
            self._machine.eager = False

    def _is_free(self, frame: Frame) -> bool:
        """Whether this frame and all that follow it may run out of turn."""
        while frame is not None:
            role = role_of(frame[0])
            self._pay(0.5)
            if not role.free or (role.retries and self._learning.purity.cuts(role.retries)):
                return False
            frame = frame[-1]
        return True

    def _offer(self, predicate: Predicate, frame: Frame) -> bool:
        """Fork at this call, if that is allowed and worth while."""
        work = self._task.work
        if predicate not in self._adaptive or work.branch is not self._machine.branch:
            return False
        self._pay(_LOOK_COST)
        goal, k = (predicate.name, *frame[1:-1]), frame[-1]
        clauses = list(islice(living(predicate.candidates(goal)), _MAX_ARMS + 1))
        if not 1 < len(clauses) <= _MAX_ARMS or not self._is_free(k):
            return False
        if not all(self._is_free(choice) for choice, _ in work.branch.choices[work.split :]):
            return False
        try:
            key = variant_key((work.template, goal, k), _MAX_CELLS)
        except MemoryError:
            self._pay(_MAX_CELLS)
            return False
        if fork := self._forks.get(key):
            # The same goals are, or were, being searched for the same answers. Pruning them has paid its way
            # if they were costly.
            self._pay(-_PRUNING_GAIN if fork.open or fork.spent > _BRANCH_COST else len(key) / 2)
            return True
        self._pay((_BRANCH_COST + len(key) / 2) * (len(clauses) + 1))
        self._forks[key] = fork = _Fork(len(clauses))
        self._fork(fork, predicate, clauses, *copy((work.template, goal, k)))
        return True

    def _fork(
        self, fork: _Fork, predicate: Predicate, clauses: list[Clause], template: Term, goal: Term, k: Frame
    ) -> None:
        m, parent, bandit = self._machine, self._task.work, self._learning.bandit(predicate)
        context = tuple(type(deref(argument)) is Var for argument in goal[1:])
        for clause in clauses:
            arm = bandit.arm(clause)
            short = parent.trace is not None and len(parent.trace) < traces.MAX_LENGTH
            trace = (*(parent.trace or ()), (predicate, clause)) if short else None
            start = (template, (resolve, m, predicate, clause, goal, k))
            work = _Work(start, fork, parent.arms | {(bandit, arm, context)}, trace)
            self._agenda.put(Task(work, bandit, arm, context))
        if parent.trace == () and len(self._forks) == 1 and (known := self._learning.traces):
            ways: list[tuple[Frame, traces.Trace | None]] = []
            if lemmas := known.lemmas(predicate):
                ways.append(((_recall, m, lemmas, goal, k), None))
            ways += [((resolve, m, predicate, clause, goal, k), hot) for hot, clause in known.hot(predicate)]
            for frame, trace in ways:
                self._short_cuts.append(
                    Task(_Work((template, frame), fork, frozenset(), trace), bandit, Arm())
                )

    def _split(self, task: Task[_Work]) -> None:
        """Make a branch of each of the oldest choices that was already there when this pull began."""
        work, branch = task.work, task.work.branch
        if branch is None or self._purse <= 0:
            return
        choices = branch.choices
        for choice in work.watched:
            at = work.split
            if (
                self._purse <= 0
                or at >= len(choices)
                or choices[at] is not choice
                or not self._is_free(choice[0])
            ):
                break
            frame, mark = choice
            if frame is not FAIL:
                self._pay(_BRANCH_COST + (len(branch.trail) - mark) / 4)
                with rewound(branch, mark):
                    start = copy((work.template, frame))
                self._pay(len(variant_key(start)))
                work.fork.open += 1
                self._agenda.put(
                    Task(_Work(start, work.fork, work.arms, None), task.bandit, task.arm, task.context)
                )
            # The height of the stack must not change, since cuts further up remember it.
            choices[at] = (FAIL, mark)
            work.split += 1
        work.watched = choices[work.split : work.split + WINDOW]
