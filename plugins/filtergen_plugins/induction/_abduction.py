"""The meta-interpreter: it proves an example, and adds to the program whatever the proof needs.

The program is changed in place and changed back on the way out. A branch ends when its cost reaches the
bound, when it has been tried before with the same program, or when the part of the program that is written
already does something that no further clause can undo.

A plain search leaves out most programs and few of the useful ones. It has no recursion but what a metarule
spells out, and it nests a metarule such as chain on the right only, since `(a, b), c` says what `a, (b, c)`
says. The exception is a predicate that is called twice in a row, which saves clauses.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterator
from typing import Literal

from ._background import Background, Trace
from ._metarules import Metarule, Step
from ._patterns import Pattern, subterms
from ._programs import Clause, Symbol, reaches
from ._task import Key, Task

Measure = Literal["tree", "resource"]

_ANCESTORS_SEEN = 24


class _Frame:
    """Where the answers to a call of `callee` go. A tail call makes none."""

    __slots__ = ("callee", "caller", "clause", "depth", "step")

    def __init__(self, callee: Symbol, step: Step, clause: Clause, caller: _Frame | None, depth: int) -> None:
        self.callee = callee
        self.step = step
        self.clause = clause
        self.caller = caller
        self.depth = depth


class Abducer:
    """`hopeless` says that the program so far cannot be mended by adding to it."""

    def __init__(
        self,
        task: Task,
        background: Background,
        rules: list[Metarule],
        measure: Measure | None,
        max_depth: int,
        hopeless: Callable[[], bool],
    ) -> None:
        self._task = task
        self._background = background
        self._all_rules = self._rules = rules
        self._head_arities = {rule.slots[0].arity for rule in rules}
        self._measure = measure
        self._clause_cost = int(measure == "tree")
        self._max_depth = max_depth
        self._hopeless = hopeless
        self.targets = {key: Symbol(key) for key in task.targets}
        self.learned = list(self.targets.values())
        self.bound = math.inf
        self.free = self.steps = 0
        self.plain = self.wanted_more = False
        self._primitives: dict[Key, Symbol] = {}
        self._inventions: dict[Key, Symbol] = {}
        self._answers: dict[tuple[Symbol, Pattern], list[tuple[Pattern, float]]] = {}
        self._options: dict[Pattern, list[Symbol]] = {}
        self._alive: dict[Pattern, bool] = {}
        self._called: dict[Symbol, dict[Pattern, None]] = {}
        self._names = [task.patterns.of(name) for name in dict.fromkeys(name for name, _ in task.body)]
        rows = [example.row for example in task.positives]
        atomic = [each for each in subterms(rows) if not each.width and type(each.term) is not tuple]
        self._constants = list(dict.fromkeys([*self._names, *atomic]))
        self._on_proof: Callable[[], None] = lambda: None
        self._tried: dict[object, float] = {}
        self._path: set[object] = set()

    def begin(self, clauses: int, *, plain: bool) -> None:
        """Forget the program, and allow the next this many clauses."""
        self.free, self.plain, self.wanted_more = clauses, plain, False
        self.learned = list(self.targets.values())
        for symbol in *self.learned, *self._inventions.values():
            symbol.clauses = []
        self._rules = [
            rule
            for at, rule in enumerate(self._all_rules)
            if plain
            or not any(
                other.covers(rule) and (number < at or not rule.covers(other))
                for number, other in enumerate(self._all_rules)
            )
        ]

    def prove(self, symbol: Symbol, goal: Pattern, on_proof: Callable[[], None]) -> None:
        """Call `on_proof`, which may call this again, with each program that may prove the goal."""
        outer = self._on_proof, self._tried, self._path
        self._on_proof, self._tried, self._path = on_proof, {}, set()
        self._call(symbol, goal, None, 0, 0)
        self._on_proof, self._tried, self._path = outer

    def _call(self, symbol: Symbol, goal: Pattern, frame: _Frame | None, cost: float, depth: int) -> None:
        key = symbol, goal, frame
        if depth > self._max_depth or key in self._path or self._tried.get(key, math.inf) <= cost:
            return
        self._tried[key] = cost
        self.steps += 1
        if not self.steps & 255:
            self._task.clock.check()
        cost += self._clause_cost
        self._path.add(key)
        for clause in tuple(symbol.clauses):
            if step := clause.start(goal):
                self._follow(step, clause, frame, cost, depth + 1)
        if not self.free:
            self.wanted_more = True
        elif self._is_alive(goal):
            self._add_clause(symbol, goal, frame, cost, depth + 1)
        self._path.discard(key)

    def _add_clause(
        self, symbol: Symbol, goal: Pattern, frame: _Frame | None, cost: float, depth: int
    ) -> None:
        on_left = (
            self.plain and not symbol.clauses and frame and frame.callee is symbol and frame.step.is_first
        )
        is_doubled = frame and frame.clause.symbols[-1] is symbol
        outer = frame.clause.rule if frame and on_left and not is_doubled else None
        tried = self._tried
        self.free -= 1
        for rule in self._rules:
            if (rule is outer and rule.associative) or not rule.fits(symbol.key):
                continue
            if step := rule.start(goal):
                named = [
                    self._named((slot.name, slot.arity)) if slot.name else None for slot in rule.slots[1:]
                ]
                symbol.clauses.append(clause := Clause(rule, [symbol, *named]))
                self._tried = {}
                self._follow(step, clause, frame, cost, depth)
                symbol.clauses.pop()
        self.free += 1
        self._tried = tried

    def _follow(self, step: Step, clause: Clause, frame: _Frame | None, cost: float, depth: int) -> None:
        if cost >= self.bound:
            return
        symbol = clause.symbols[step.slot]
        if step.slot >= 0 and symbol is None:
            self._choose_symbol(step, clause, frame, cost, depth)
        elif None in clause.constants and self._choose_constant(step, clause, frame, cost, depth):
            return
        elif clause.constants and (given := step.given(clause.constants)) is not step:
            if given:
                self._follow(given, clause, frame, cost, depth)
        elif step.slot < 0 or symbol is None:
            self._resume(frame, step.goal, cost)
        elif symbol.primitive:
            for answer, price in self._answers_to(symbol, step.goal):
                if step.is_tail:
                    self._resume(frame, answer, cost + price)
                elif following := step.after(answer):
                    self._follow(following, clause, frame, cost + price, depth)
        elif step.is_tail:
            self._call(symbol, step.goal, frame, cost, depth)
        elif not _is_inside(frame, symbol, step.goal):
            self._call(symbol, step.goal, _Frame(symbol, step, clause, frame, depth), cost, depth)

    def _resume(self, frame: _Frame | None, answer: Pattern, cost: float) -> None:
        key = frame, answer
        if cost >= self.bound or self._tried.get(key, math.inf) <= cost:
            return
        self._tried[key] = cost
        self.steps += 1
        if not self.steps & 255:
            self._task.clock.check()
        if frame is None:
            self._on_proof()
        elif following := frame.step.after(answer):
            self._follow(following, frame.clause, frame.caller, cost, frame.depth)

    def _choose_symbol(
        self, step: Step, clause: Clause, frame: _Frame | None, cost: float, depth: int
    ) -> None:
        tried, symbols, slot = self._tried, clause.symbols, step.slot
        arity, head = len(step.goal.parts), symbols[0]
        assert head
        is_open = any(part.width for part in step.constants)
        candidates = self._with_arity(arity) if is_open else self._options_for(step.goal)
        if arity in self._head_arities and (is_open or self._is_alive(step.goal)):
            candidates = [*candidates, *[each for each in self.learned if each.arity == arity]]
            if self.free:
                candidates.append(self._invention(arity))
            else:
                self.wanted_more = True
        for symbol in candidates:
            is_new = not symbol.primitive and symbol not in self.learned
            is_reused = not symbol.primitive and not is_new
            if is_reused and self.plain and reaches([symbol], head):
                continue
            symbols[slot] = symbol
            if self._is_redundant(clause, head):
                continue
            if is_new:
                self.learned.append(symbol)
            self._tried = {}
            if self._is_complete():
                self.wanted_more = True
                self._on_proof()
            elif is_new or not self._closes_cycle(clause, head) or not self._hopeless():
                self._follow(step, clause, frame, cost, depth)
            if is_new and self.plain and step.is_first and clause.rule.is_chain:
                symbols[-1], self._tried = symbol, {}
                self._follow(step, clause, frame, cost, depth)
                symbols[-1] = None
            if is_new:
                self.learned.pop()
        symbols[slot] = None
        self._tried = tried

    def _is_complete(self) -> bool:
        """Whether a recursive program has no choice left. Running it is then cheaper than proving on."""
        if self.free:
            return False
        clauses = [clause for symbol in self.learned for clause in symbol.clauses]
        if any(None in clause.symbols or None in clause.constants for clause in clauses):
            return False
        return all(symbol.clauses for symbol in self.learned) and any(
            reaches(clause.learned_callees, symbol) for symbol in self.learned for clause in symbol.clauses
        )

    @staticmethod
    def _is_redundant(clause: Clause, head: Symbol) -> bool:
        """Whether the clause repeats another, or one of its own literals."""
        symbols, rule = clause.symbols, clause.rule
        if rule.associative and not rule.is_chain and symbols[1] is symbols[2]:
            return True
        return (
            len(head.clauses) > 1
            and None not in symbols
            and None not in clause.constants
            and any(other is not clause and other.identity == clause.identity for other in head.clauses)
        )

    @staticmethod
    def _closes_cycle(clause: Clause, head: Symbol) -> bool:
        return None not in clause.symbols and reaches(clause.learned_callees, head)

    def _choose_constant(
        self, step: Step, clause: Clause, frame: _Frame | None, cost: float, depth: int
    ) -> bool:
        """Try each value for a constant that is due, if there is one."""
        before, tried = clause.constants, self._tried
        for at, value in enumerate(step.constants):
            if before[at] is None and (not value.width or step.needs(at)):
                for each in self._values(step, clause, at) if value.width else [value]:
                    clause.constants = (*before[:at], each, *before[at + 1 :])
                    self._tried = {}
                    if given := step.given(clause.constants):
                        self._follow(given, clause, frame, cost, depth)
                clause.constants, self._tried = before, tried
                return True
        return False

    def _values(self, step: Step, clause: Clause, at: int) -> list[Pattern]:
        """The background is asked first. If it cannot say, the constant may name a predicate to call."""
        symbol = clause.symbols[step.slot] if step.slot >= 0 else None
        if symbol is None or symbol.primitive is None:
            return self._constants
        trace = self._background.trace(symbol.primitive, step.goal, probing=True)
        steps = [step.after(answer) for answer, _, _ in trace.answers]
        values = [each.constants[at] for each in steps if each]
        ground = [value for value in values if not value.width]
        called = self._called.setdefault(symbol, {})
        if trace.stuck:
            probes = self._probes(self._names, step, clause, at)
            called.update((name, None) for name, each in probes if each and not each.stuck)
        if trace.stuck or len(ground) < len(values) or not (values or self._task.is_table(symbol.key)):
            probes = self._probes(list(called) or self._constants, step, clause, at)
            ground += [value for value, each in probes if each is None or each.answers]
        return list(dict.fromkeys(ground))

    def _probes(
        self, values: list[Pattern], step: Step, clause: Clause, at: int
    ) -> Iterator[tuple[Pattern, Trace | None]]:
        """What the background does with each value, or None if that depends on another constant."""
        before, symbol = clause.constants, clause.symbols[step.slot]
        assert symbol and symbol.primitive
        for value in values:
            if given := step.given((*before[:at], value, *before[at + 1 :])):
                if any(each.width and given.needs(other) for other, each in enumerate(given.constants)):
                    yield value, None
                else:
                    yield value, self._background.trace(symbol.primitive, given.goal, probing=True)

    def _answers_to(self, symbol: Symbol, goal: Pattern) -> list[tuple[Pattern, float]]:
        """Each distinct answer of a primitive, at the least that it costs."""
        found = self._answers.get((symbol, goal))
        if found is None:
            assert symbol.primitive
            prices: dict[Pattern, float] = {}
            for answer, inferences, resources in self._background.trace(symbol.primitive, goal).answers:
                price = inferences if self._measure == "tree" else resources if self._measure else 0
                prices[answer] = min(price, prices.get(answer, price))
            found = self._answers[symbol, goal] = list(prices.items())
        return found

    def _with_arity(self, arity: int) -> list[Symbol]:
        return [self._named(key) for key in self._task.body if key[1] == arity]

    def _options_for(self, goal: Pattern) -> list[Symbol]:
        found = self._options.get(goal)
        if found is None:
            everything = self._with_arity(len(goal.parts))
            found = self._options[goal] = [each for each in everything if self._answers_to(each, goal)]
        return found

    def _is_alive(self, goal: Pattern) -> bool:
        """Whether any clause could get past its first literal. If not, no invention can help."""
        found = self._alive.get(goal)
        if found is None:
            found = self._alive[goal] = any(self._first_moves(goal))
        return found

    def _first_moves(self, goal: Pattern) -> Iterator[bool]:
        goals = [goal]
        for each in itertools.islice(goals, _ANCESTORS_SEEN):
            yield from (bool(self._answers_to(symbol, each)) for symbol in self._with_arity(len(each.parts)))
            for rule in self._all_rules:
                if rule.slots[0].arity == len(each.parts) and (step := rule.start(each)):
                    yield step.slot < 0 or bool(step.constants) or bool(rule.slots[step.slot].name)
                    goals += [step.goal] * (step.goal not in goals)
        yield len(goals) > _ANCESTORS_SEEN

    def _named(self, key: Key) -> Symbol:
        if key not in self.targets and key not in self._primitives:
            self._primitives[key] = Symbol(key, self._background.primitive(key))
        return self.targets.get(key) or self._primitives[key]

    def _invention(self, arity: int) -> Symbol:
        """Inventions are taken in one order, so that no program is found again under other names."""
        key = f"${len(self.learned)}", arity
        return self._inventions.get(key) or self._inventions.setdefault(key, Symbol(key))


def _is_inside(frame: _Frame | None, symbol: Symbol, goal: Pattern) -> bool:
    for _ in range(_ANCESTORS_SEEN):
        if frame is None:
            break
        if frame.callee is symbol and frame.step.goal is goal:
            return True
        frame = frame.caller
    return False
