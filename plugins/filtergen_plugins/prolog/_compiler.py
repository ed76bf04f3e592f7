"""Clauses to Python functions.

A predicate becomes one function that tries its clauses in turn, and a second to come back to on backtracking.
A clause whose first argument cannot match is skipped. A choice is pushed only once the head and the leading
tests have succeeded, no cut follows them, and a later clause could match. What comes after a call is a
function of its own.
"""

from collections import deque
from functools import lru_cache
from types import CodeType

from ._clauses import Clause, Code, Predicate, index_key
from ._emitter import Emitter, TooComplex, is_test
from ._goals import Barrier, Goals, Step, flatten, has_cut
from ._machine import Machine, Role, assign
from ._terms import Term, Var, is_compound, variables

_MAX_GOALS = 200
_MAX_LINES = 20_000


def compile_predicate(machine: Machine, predicate: Predicate) -> Code | None:
    """The entry of a predicate whose clauses will not change, or None if one is too complex."""
    try:
        return _Compiler(machine, predicate).whole()
    except (TooComplex, RecursionError):
        return None


def compile_clause(machine: Machine, predicate: Predicate, clause: Clause) -> Code | None:
    """A function for frames of the arguments, the height to cut to, and the continuation."""
    try:
        return _Compiler(machine, predicate).single(clause)
    except (TooComplex, RecursionError):
        return None


@lru_cache(maxsize=1024)
def _compiled(source: str) -> CodeType:
    return compile(source, "<prolog>", "exec")


class _Compiler(Emitter):
    def __init__(self, machine: Machine, predicate: Predicate) -> None:
        super().__init__(machine)
        self._machine = machine
        self._predicate = predicate
        self._arguments = [f"a{number}" for number in range(predicate.arity)]
        self._operands = ", ".join([*self._arguments, "k"])
        self._barriers = Barrier()
        self._barrier = self._barriers.new()
        self._bodies: dict[Clause, Goals] = {}
        self._cuts = False
        self._loops = False
        self._roles: dict[str, Role] = {}
        self._pending: deque[tuple[str, list[Var], Goals]] = deque()
        self._later: dict[tuple[object, ...], tuple[str, Goals]] = {}

    def whole(self) -> Code:
        clauses = self._predicate.clauses()
        self._cuts = any(has_cut(clause.body) for clause in clauses)
        self._roles["entry"] = Role(free=True)
        with self.block("def entry(frame)"):
            self.line(f"_, {self._operands} = frame")
            self.line("trail = m.trail")
            with self.block("while True"):
                self.line(f"if m.fuel <= 0: raise Pause((entry, {self._operands}))")
                self.line("m.fuel -= 1")
                if self._machine.adaptive and not self._cuts and any(c.body != "true" for c in clauses):
                    offer = f"m.offer({self.constant(self._predicate)}, (entry, {self._operands}))"
                    self.line(f"if m.eager and {offer}: return None")
                self._clauses(clauses, retrying=False)
        if len(clauses) > 1:
            self._roles["retry"] = Role(free=not self._cuts, retries=self._predicate)
            with self.block("def retry(frame)"):
                self.line(f"_, start, {self._operands} = frame")
                self.line("if m.fuel <= 0: raise Pause(frame)")
                self.line("m.fuel -= 1")
                self.line("trail = m.trail")
                self._clauses(clauses, retrying=True)
        return self._finish()

    def single(self, clause: Clause) -> Code:
        self._cuts = has_cut(clause.body)
        self._roles["entry"] = Role(free=not self._cuts)
        with self.block("def entry(frame)"):
            self.line(f"_, {', '.join([*self._arguments, self.local(self._barrier)])}, k = frame")
            self.line("trail = m.trail")
            self.known = {self._barrier}
            for term, name in zip(clause.head[1:], self._arguments, strict=True):
                self.match(term, name)
            self._body(self._goals_of(clause), "k")
        return self._finish()

    def _finish(self) -> Code:
        self._loops = False
        while self._pending:
            name, live, goals = self._pending.popleft()
            with self.block(f"def {name}(frame)"):
                self.line(f"_, {', '.join([*map(self.local, live), 'k'])} = frame")
                self.line("trail = m.trail")
                self.known = set(live)
                self._body(goals, "k")
            if len(self.lines) > _MAX_LINES:
                raise TooComplex
        exec(_compiled("\n".join(self.lines)), self.globals)
        for name, role in self._roles.items():
            assign(self.globals[name], role)
        entry: Code = self.globals["entry"]
        return entry

    def _resolve(self, name: str, arity: int) -> Predicate:
        return self._machine.database.resolve(name, arity, library=self._predicate.library)

    def _goals_of(self, clause: Clause) -> Goals:
        if clause not in self._bodies:
            self._bodies[clause] = flatten(
                clause.body, self._barrier, self._barriers, lambda *key: self._resolve(*key).library
            )
        return self._bodies[clause]

    def _clauses(self, clauses: list[Clause], *, retrying: bool) -> None:
        firsts = [clause.head[1] if self._arguments else Var() for clause in clauses]
        if self._arguments:
            self.deref("a0")
        if any(type(first) is not Var for first in firsts):
            self.line("unbound = type(a0) is Var")
        if any(type(first) is tuple for first in firsts):
            self.line("name = a0[0] if type(a0) is tuple else None")
        if len(clauses) > 1:
            self.line("mark = len(trail)")
        if self._cuts:
            self.line(f"{self.local(self._barrier)} = len(m.choices)")
        for number in range(retrying, len(clauses) - 1):
            tests = [f"start <= {number}"] * retrying
            tests += [f"(unbound or {self._fits(firsts[number])})"] * (type(firsts[number]) is not Var)
            with self.block(f"if {' and '.join(tests) or True}"):
                # A loop that runs once, so that `break` can go on to the next clause.
                with self.block("while True"):
                    self._loops = False
                    self._clause(clauses[number], number, firsts)
                self.line("while len(trail) > mark: trail.pop().ref = None")
        if type(firsts[-1]) is not Var:
            self.line(f"if not ({self._fits(firsts[-1])} or unbound): return None")
        self._loops = not retrying and self._predicate.modes is None
        self._clause(clauses[-1], len(clauses) - 1, firsts)

    def _fits(self, first: Term) -> str:
        if type(first) is tuple:
            return f"name == {self.constant(first[0])} and len(a0) == {len(first)}"
        return self.equals("a0", first)

    def _clause(self, clause: Clause, number: int, firsts: list[Term]) -> None:
        last = number == len(firsts) - 1
        self.known = {self._barrier}
        self.fail = "return None" if last else "break"
        for term, name in zip(clause.head[1:], self._arguments, strict=True):
            if name != "a0" or type(term) is Var:
                self.match(term, name)
            elif type(term) is tuple:
                self.match_compound(term, name, "not unbound")
            else:
                self.line(f"if unbound: a0.ref = {self.constant(term)}; trail.append(a0)")
        goals = self._goals_of(clause)
        while goals and self._inline(goals[0]):
            goals = goals[1:]
        self.fail = "return None"
        if goals and goals[0][0] is Step.CUT:
            goals = goals[1:]
        elif not last:
            push = f"m.choices.append(((retry, {number + 1}, {self._operands}), mark))"
            self.line(f"if {self._more(firsts[number], firsts[number + 1 :])}: {push}")
        self._body(goals, "k")

    def _more(self, first: Term, later: list[Term]) -> str:
        """Whether a later clause could match too."""
        keys = [index_key(each) for each in later]
        if None in keys or index_key(first) in keys:
            return "True"
        return " or ".join(["unbound", *(map(self._fits, later) if type(first) is Var else [])])

    def _inline(self, goal: Term) -> bool:
        """Emit the goal, if it needs neither a call nor the choice stack."""
        if is_test(goal):
            self.line(f"if not ({self.test(goal)}): {self.fail}")
        elif is_compound(goal, "=", 2):
            self.unification(goal[1], goal[2])
        elif is_compound(goal, "is", 2):
            self.evaluation(goal[1], goal[2])
        else:
            return False
        return True

    def _body(self, goals: Goals, following: str) -> None:
        if len(goals) > _MAX_GOALS:
            raise TooComplex
        for number, goal in enumerate(goals):
            kind, rest = goal[0], goals[number + 1 :]
            if self._inline(goal):
                continue
            if kind is Step.CUT:
                self.line(f"del m.choices[{self.local(goal[1])}:]")
            elif kind is Step.SOFT_CUT:
                self.line(f"m.drop_choice({self.local(goal[1])})")
            elif kind is Step.EITHER or kind is Step.IF:
                self._branches(goal, rest, following)
                return
            elif len(goal) == 1 and kind in ("fail", "false"):
                self.line("return None")
                return
            elif not self._call(goal, rest, following):
                return
        self.line(f"return {following}")

    def _call(self, goal: Term, rest: Goals, following: str) -> bool:
        """Emit a call, and say whether this function goes on after it."""
        callee = self._resolve(goal[0], len(goal) - 1)
        arguments = [self.build(argument) for argument in goal[1:]]
        if callee.library and callee.builtin and callee.builtin.kind == "test":
            self.line("m.fuel -= 1")
            function = self.constant(callee.builtin.function)
            self.line(f"if not {function}({', '.join(['m', *arguments])}): return None")
            return True
        operands = ", ".join([*arguments, self._frame(rest, following)])
        if self._loops and callee is self._predicate:
            self.line(f"{self._operands} = {operands}")
            self.line("continue")
        else:
            self.line(f"return ({self.constant(callee)}.entry, {operands})")
        return False

    def _frame(self, goals: Goals, following: str, *, otherwise: bool = False) -> str:
        """An expression for the frame that runs `goals`. `otherwise` marks a choice that may be cut."""
        if not goals and not otherwise:
            return following
        live = [variable for variable in variables(goals) if variable in self.known]
        # The entry and the retry share what follows their calls.
        key = (otherwise, *map(id, goals), *live)
        if key not in self._later:
            name = self.fresh("then")
            self._later[key] = name, goals
            self._pending.append((name, live, goals))
            free = not (otherwise or self._cuts or self._barriers.all.intersection(live))
            self._roles[name] = Role(free, commits=bool(goals) and goals[0][0] is Step.CUT)
        return f"({', '.join([self._later[key][0], *map(self.local, live), following])})"

    def _branches(self, goal: Term, rest: Goals, following: str) -> None:
        if rest:
            inside = set(variables(goal))
            self.create(tuple(variable for variable in variables(rest) if variable in inside))
            frame, following = self._frame(rest, following), self.fresh("k")
            self.line(f"{following} = {frame}")
        if goal[0] is Step.EITHER:
            # Even an empty alternative gets a frame, whose role says whether a cut could remove it.
            other = self._frame(goal[2], following, otherwise=self._cuts)
            self.line(f"m.choices.append(({other}, len(trail)))")
            self._body(goal[1], following)
            return
        _, outer, inner, condition, commit, then, otherwise = goal
        if all(map(is_test, condition)):
            tests = " and ".join([f"({self.test(each)})" for each in condition])
            known = set(self.known)
            with self.block(f"if {tests or True}"):
                self._body(then, following)
            self.known = known
            self._body(otherwise, following)
            return
        other = self._frame(otherwise, following, otherwise=True)
        self.assign(outer, "len(m.choices)")
        self.assign(inner, f"{self.local(outer)} + 1")
        self.line(f"m.choices.append(({other}, len(trail)))")
        self._body((*condition, commit, *then), following)
