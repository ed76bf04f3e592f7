"""What one engine has learned about control, which outlives its queries, and where it is put to use."""

from collections.abc import Callable
from dataclasses import dataclass

from .._clauses import CONNECTIVES, Clause, Frame, Predicate
from .._control import calling
from .._machine import ANSWER, Branch, Machine, Outcome, Pause, role_of
from .._query import DepthFirst, Solver
from .._terms import NIL, Term, copy, is_ground, undo, variables
from .._writer import Style, write
from .bandits import Bandit, Exp4P, Policy, Ucb1
from .purity import Purity
from .search import WINDOW, Search, resolve, rewound
from .traces import Traces

_POLICIES: dict[str, Callable[[], Policy]] = {"ucb1": Ucb1, "exp4p": Exp4P}

# A search inside a search uses Python's stack.
_MAX_NESTING = 4


@dataclass(frozen=True)
class ClauseControl:
    """How often a clause was pulled, what that cost, and the bits of the answers derived through it."""

    clause: str
    pulls: int
    inferences: int
    reward: float


@dataclass(frozen=True)
class HotTrace:
    """A derivation as one clause, the bits it has yielded, and the facts derived forward along it."""

    clause: str
    reward: float
    derived: int


@dataclass(frozen=True)
class PredicateControl:
    predicate: str
    clauses: tuple[ClauseControl, ...]
    hot_traces: tuple[HotTrace, ...]


class Learning:
    def __init__(self, machine: Machine, control: str, *, hot_traces: bool) -> None:
        self.machine = machine
        self._new_policy = _POLICIES[control]
        self.policy = self._new_policy()
        self.purity = Purity(machine.database)
        self.traces = Traces(machine, self.purity) if hot_traces else None
        self._bandits: dict[Predicate, Bandit] = {}
        self._nesting = 0
        machine.adaptive = True
        machine.on_tick = self._rescue
        machine.database.on_change = self._changed

    def bandit(self, predicate: Predicate) -> Bandit:
        if predicate not in self._bandits:
            self._bandits[predicate] = Bandit(self._new_policy())
        return self._bandits[predicate]

    def solver(self, goal: Term, template: Term) -> Solver:
        m = self.machine
        if not (adaptive := self.purity.adaptive(goal)):
            return DepthFirst(m, goal, template)
        frame = calling(m, goal, ANSWER)
        if type(goal) is tuple and goal[0] in CONNECTIVES:
            # Only compiled code can be forked, so the query becomes a clause.
            head = ("query", *variables(goal))
            frame = (resolve, m, Predicate("query", len(head) - 1), Clause((":-", head, goal)), head, ANSWER)
        return Search(self, frame, template, adaptive)

    def report(self) -> list[PredicateControl]:
        found = []
        for predicate, bandit in self._bandits.items():
            arms = [(each, bandit.arms[each]) for each in predicate.clauses() if each in bandit.arms]
            clauses = (ClauseControl(self._text(each), a.pulls, a.inferences, a.reward) for each, a in arms)
            known = self.traces
            hot = (
                [HotTrace(self._text(c), *known.figures(t)) for t, c in known.hot(predicate)] if known else []
            )
            name = write(predicate.indicator, self.machine.syntax)
            found.append(PredicateControl(name, tuple(clauses), tuple(hot)))
        return found

    def _text(self, clause: Clause) -> str:
        names = {each: ("$VAR", number) for number, each in enumerate(variables((clause.head, clause.body)))}
        head, body = (
            write(copy(part, names), self.machine.syntax, Style(spaced=True), 1199)
            for part in (clause.head if len(clause.head) > 1 else clause.head[0], clause.body)
        )
        return f"{head}." if body == "true" else f"{head} :- {body}."

    def _changed(self, predicate: Predicate, clause: Clause | None) -> None:
        if clause is None or clause.body != "true":
            self.purity.forget()
            if self.traces:
                self.traces.forget()
        elif self.traces and clause.alive:
            self.traces.fact_added(clause)
        elif self.traces:
            self.traces.fact_erased()

    def _rescue(self, branch: Branch) -> None:
        """Start a stalled goal again under the bandits, if it is ground and only its first proof is wanted.

        That is the one case inside a cut or among side effects where no program can tell the order of
        clauses.
        """
        watched, branch.watched = branch.watched, branch.choices[:WINDOW]
        for height, (choice, old) in enumerate(zip(branch.watched, watched, strict=False)):
            frame, mark = choice
            if choice is not old or self._nesting >= _MAX_NESTING:
                return
            predicate = role_of(frame[0]).retries
            if predicate is None or not role_of(frame[-1][0]).commits or choice is branch.refused:
                continue
            goal = (predicate.name, *frame[2:-1])
            if not is_ground(goal) or predicate.library or not (adaptive := self.purity.adaptive(goal)):
                continue
            with rewound(branch, mark):
                ground = is_ground(goal)
            if not ground:
                branch.refused = choice
                continue
            del branch.choices[height:]
            undo(branch.trail, mark)
            search = Search(self, calling(self.machine, goal, ANSWER), NIL, adaptive)
            branch.frame = (self._step, search, frame[-1])
            return

    def _step(self, frame: Frame) -> Frame:
        _, search, k = frame
        self._nesting += 1
        try:
            outcome = search.advance(max(0, self.machine.fuel))
        finally:
            self._nesting -= 1
        if outcome is Outcome.PAUSED:
            raise Pause(frame)
        return k if outcome is Outcome.ANSWER else None
