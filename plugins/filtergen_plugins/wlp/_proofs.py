"""States a goal graph as `@min` rules, solves them, and reads the lightest proof off the fixed point.

Each way to establish a goal is a rule, `goal() = @min part() + part() + ...`. That alone would pay for a
hypothesis as often as a proof uses it, though a filter checks it once. So a hypothesis that two parts of one
rule can reach gets a universal variable, which says whether it has been bought: it is free if so and
unavailable if not. These variables pass through every rule, and the price is added once, at the query.
"""

from __future__ import annotations

import heapq
import math
from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from filtergen import FiltergenError
from filtergen.logic import Atom, Formula, Inference, Proof, Rule, Vertex, Weight
from filtergen_plugins.wlp import _contraction, _functions
from filtergen_plugins.wlp._data import ABOVE_ALL, Boxes
from filtergen_plugins.wlp._expressions import Expression, Read, binary, combined, evaluate
from filtergen_plugins.wlp._functions import Function
from filtergen_plugins.wlp._limits import CALL, Refusal, metered, spend
from filtergen_plugins.wlp._operators import ADD, MINIMUM
from filtergen_plugins.wlp._shapes import Key
from filtergen_plugins.wlp._solver import Definition, Solver, Task

# Each doubles the arrays. Further shared hypotheses, the lighter ones, are paid for at each use.
_MAX_SHARED = 10
_MAX_WORK = 100_000_000
_HEAVIEST = 1e100


@dataclass(frozen=True, slots=True)
class _Way:
    """`goal` holds if all of `parts` do. A proof that goes this way cites `rule` or assumes `hypothesis`."""

    goal: Key
    parts: tuple[Key, ...] = ()
    rule: Rule | None = None
    hypothesis: Formula | None = None


def lightest(root: Vertex, weights: Mapping[Vertex, Sequence[int]], measure: str) -> Proof | None:
    """`weights` are those of each vertex's edges. None if the graph is too large to weigh."""
    try:
        with metered(_MAX_WORK), np.errstate(all="ignore"):
            return _Weighing(_Ways(weights).below(root), measure).proof()
    except (Refusal, FiltergenError):
        return None


class _Ways:
    def __init__(self, weights: Mapping[Vertex, Sequence[int]]) -> None:
        self._weights = weights
        self._keys: dict[Hashable, Key] = {}

    def below(self, root: Vertex) -> list[_Way]:
        """Depth first, so that the query's come first, and those under a preferred rule before the rest."""
        found: list[_Way] = []
        pending, seen = [root], set()
        while pending:
            if (vertex := pending.pop()) not in seen:
                seen.add(vertex)
                for way in self._ways_to(vertex):
                    spend(CALL * (10 + len(way.parts)))
                    found.append(way)
                pending += [child for child in reversed(vertex.children) if child.successful]
        return found

    def _key(self, label: Hashable) -> Key:
        return self._keys.setdefault(label, (f"goal{len(self._keys)}", ()))

    def _ways_to(self, vertex: Vertex) -> Iterator[_Way]:
        goal, children = self._key(vertex), Counter[Key]()
        for child, weight in zip(vertex.children, self._weights.get(vertex, ()), strict=True):
            if child.successful:
                children[self._key(child)] += weight
        if isinstance(vertex.label, Inference):
            yield from self._at_least(goal, vertex.label, children)
            return
        if vertex.hypothesis is not None:
            # Several goals may rest on one hypothesis.
            is_new = vertex.hypothesis not in self._keys
            yield _Way(goal, (self._key(vertex.hypothesis),))
            if is_new:
                yield _Way(self._key(vertex.hypothesis), hypothesis=vertex.hypothesis)
        yield from (_Way(goal, (child,)) for child in children)

    def _at_least(self, goal: Key, inference: Inference, children: Mapping[Key, int]) -> Iterator[_Way]:
        """A knapsack, whose goals are that the children from some place on supply some weight."""
        needed, total = inference.threshold, sum(children.values())
        if needed <= 0 or total - min(children.values()) < needed:
            yield _Way(goal, tuple(children) if needed > 0 else (), inference.rule)
            return
        yield _Way(goal, (self._key((goal, 0, needed)),), inference.rule)
        needs = [needed]
        spent = accumulate(children.values())
        for place, ((child, weight), past) in enumerate(zip(children.items(), spent, strict=True), 1):
            later: dict[int, None] = {}
            for need in needs:
                for taken, rest in ((child,), need - weight), ((), need):
                    if rest <= 0:
                        yield _Way(self._key((goal, place - 1, need)), taken)
                    elif rest <= total - past:
                        later[rest] = None
                        yield _Way(
                            self._key((goal, place - 1, need)), (*taken, self._key((goal, place, rest)))
                        )
            needs = list(later)


class _Weighing:
    def __init__(self, ways: list[_Way], measure: str) -> None:
        self._ways = ways
        self._prices = {way.goal: _price(way.hypothesis, measure) for way in ways if way.hypothesis}
        self._users: dict[Key, list[int]] = {way.goal: [] for way in ways}
        for index, way in enumerate(ways):
            for part in way.parts:
                self._users[part].append(index)
        shared = sorted(filter(self._is_shared, self._prices), key=lambda key: -self._prices[key])
        self._variables = {key: -1 - slot for slot, key in enumerate(shared[:_MAX_SHARED])}

    def _is_shared(self, hypothesis: Key) -> bool:
        pending, reaching, met = [hypothesis], {hypothesis}, set()
        while pending:
            for index in self._users[pending.pop()]:
                spend(CALL // 10)
                if index in met:
                    return True
                met.add(index)
                if (goal := self._ways[index].goal) not in reaching:
                    reaching.add(goal)
                    pending.append(goal)
        return False

    def _body(self, way: _Way) -> Expression:
        if way.goal in self._variables:
            return binary(MINIMUM.only, 0.0, _if_bought(self._variables[way.goal], 1.0))
        return combined(ADD, [self._prices.get(way.goal, 0.0), *(Read(part, {}) for part in way.parts)])

    def proof(self) -> Proof | None:
        bodies = [self._body(way) for way in self._ways]
        tasks: dict[Key, list[Task]] = {goal: [] for goal in self._users}
        for index, (way, body) in enumerate(zip(self._ways, bodies, strict=True)):
            # Round a cycle the deepest rules fire first, since weights flow up from the hypotheses.
            tasks[way.goal].append(Task(body, -index))
        solver = Solver(lambda goal: Definition(math.inf, [(MINIMUM, tasks[goal])]), tolerance=0)
        solver.solve(tasks)
        basket = self._basket(solver.memory[self._ways[0].goal])
        least: dict[Key, Function] = {goal: _functions.at(f, basket) for goal, f in solver.memory.items()}
        weights = [_functions.at(evaluate(body, least), basket) for body in bodies]
        return self._read_off(
            [_is_at_most(w, least[way.goal]) for way, w in zip(self._ways, weights, strict=True)]
        )

    def _basket(self, weight: Function) -> dict[int, float]:
        """For each shared hypothesis, 1 if the lightest proof buys it and 0 if not."""
        prices = [_if_bought(variable, self._prices[key]) for key, variable in self._variables.items()]
        total = _contraction.combine_all(ADD, [weight, *(price.function for price in prices)])
        basket = {}
        for variable in self._variables.values():
            choices = [_functions.fixed(total, variable, bought) for bought in (0.0, 1.0)]
            without, having = (
                _contraction.summarise_all(MINIMUM, each, list(_functions.variables(each)))
                for each in choices
            )
            bought = not _is_at_most(without, having)
            total, basket[variable] = choices[bought], float(bought)
        return basket

    def _read_off(self, best: list[bool]) -> Proof | None:
        """A goal takes the first of its best ways whose parts stand already, so no cycle supports itself."""
        lacking = [len(way.parts) for way in self._ways]
        ready = [index for index, count in enumerate(lacking) if best[index] and not count]
        chosen: dict[Key, _Way] = {}
        while ready:
            way = self._ways[heapq.heappop(ready)]
            if chosen.setdefault(way.goal, way) is way:
                for index in self._users[way.goal]:
                    lacking[index] -= 1
                    if best[index] and not lacking[index]:
                        heapq.heappush(ready, index)
        needed = {self._ways[0].goal}
        if not needed <= chosen.keys():
            return None
        for goal, way in reversed(chosen.items()):
            if goal in needed:
                needed.update(way.parts)
        used = [way for goal, way in chosen.items() if goal in needed]
        return Proof(
            tuple(way.rule for way in used if way.rule),
            tuple(way.hypothesis for way in used if way.hypothesis),
        )


def _if_bought(variable: int, value: float) -> Boxes:
    return Boxes([(value, {variable: ((1.0, 0), ABOVE_ALL)})])


def _is_at_most(left: Function, right: Function) -> bool:
    """To within rounding, since sums of the same weights in another order differ."""
    assert isinstance(left, float) and isinstance(right, float)
    return left < math.inf and left <= right * (1 + 1e-12)


def _price(hypothesis: Formula, measure: str) -> float:
    """An atom that was given no weight weighs 1, so that without weights the fewest hypotheses win."""
    if not isinstance(hypothesis, Atom):
        return sum((_price(term, measure) for _, term in hypothesis.terms), 0.0)
    if hypothesis.weight == Weight():
        return 1.0
    return float(min(max(0, getattr(hypothesis.weight, measure)), _HEAVIEST))
