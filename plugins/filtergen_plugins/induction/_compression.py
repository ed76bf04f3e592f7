"""The search for the theory of least total length: branch and bound over sets of clauses.

Adding a clause never shortens a theory's clauses, nor makes it entail less. So the length of the clauses so
far, with the least that the examples could then cost, bounds every larger set. A clause is also dropped from
a branch where it does not pay for itself. After each longer kind of clause is made, the most promising few
are extended greedily, so that the bound is tight by the time that every branch is searched.
"""

import contextlib
import math
from collections.abc import Sequence
from typing import NamedTuple

from ._clock import OutOfTime
from ._codes import Code, Description, by_model, by_proofs, describe, least_data_bits
from ._datalog import MAX_ROWS, Model
from ._language import Language
from ._patterns import TooLarge
from ._proofs import Prover
from ._refinement import Candidate, Refiner
from ._shapes import Shapes
from ._task import Atom
from ._theories import Literal, Rule

_MAX_BODY = 3
_SPARE_VARIABLES = 2
# Of the time that is left, this much may go to making the clauses of one length.
_SHARE = 0.6
# And this much to trying them greedily, while there are longer ones to make.
_GREEDY_SHARE = 0.25
# How many branches to follow at each depth; below those, one.
_GREEDY = (4,)
_WIDER = ((12, 2), (24, 4, 2))
_TIE = 1e-9


class _Node(NamedTuple):
    """A set of clauses. `floor` bounds its supersets' totals; `facts` is what the missed examples cost."""

    floor: float
    facts: float
    total: float
    promise: float


_DEAD = _Node(math.inf, math.inf, math.inf, math.inf)


class Compression:
    def __init__(self, language: Language, code: Code) -> None:
        self._language = language
        self._code = code
        self._task = task = language.task
        self._max_body = task.setting("max_body", _MAX_BODY)
        widest = max(arity for _, arity in task.targets)
        self._max_variables = task.setting("max_vars", widest + _SPARE_VARIABLES)
        self._examples = sorted(language.examples, key=lambda example: example.row.size)
        self._fact_bits = {each: language.lexicon.rule_bits(Rule.fact(each), 0) for each in self._examples}
        self._pool: dict[object, Candidate] = {}
        self._nodes: dict[frozenset[Candidate], _Node] = {}
        self._floors: dict[int, float] = {}
        self._shortest = math.inf
        self._stop = -math.inf
        self.best: Description | None = None
        self.found_after: float | None = None
        self.finished = False

    def search(self) -> None:
        with contextlib.suppress(OutOfTime):
            everything = [Rule(Literal(key, tuple(range(key[1])))) for key in self._task.targets]
            for theory in everything, []:
                description, wrong = describe(self._language, self._code, theory)
                self._offer(None if wrong else description)
            if self._code == "proof":
                self._try_shapes()
            # Clauses with constants are far more numerous, so the others get a turn by themselves.
            self._fill_pool(constants=False, reserve=self._task.clock.left / 2)
            complete = self._fill_pool(constants=True, reserve=0)
            self._stop = -math.inf
            for widths in _GREEDY, *_WIDER, (len(self._pool),) * len(self._pool):
                self._combine(widths)
            self.finished = complete

    def _try_shapes(self) -> None:
        stop = self._task.clock.left * (1 - _GREEDY_SHARE)
        for rules, missed in Shapes(self._language).theories():
            description = by_proofs(self._language, rules, missed, self.best)
            prover = description and Prover(self._language, description.rules)
            if prover and all(prover.bits(each) is None for each in self._task.negatives):
                self._offer(description)
            if self._task.clock.left < stop:
                break

    def _fill_pool(self, *, constants: bool, reserve: float) -> bool:
        """Make the clauses and try the best, leaving `reserve` seconds. Says whether all were made."""
        clock, complete = self._task.clock, True
        refiner = Refiner(self._language, self._max_variables, self._code == "probabilistic", constants)
        frontier = list(refiner.heads())
        for length in range(self._max_body + 1):
            if length:
                self._stop = clock.left - _SHARE * (clock.left - reserve)
                frontier, whole = self._refined(refiner, frontier)
                complete &= whole
            for candidate in frontier:
                self._admit(candidate)
            share = _GREEDY_SHARE if length < self._max_body else 1
            self._stop = clock.left - share * (clock.left - reserve)
            self._combine(_GREEDY)
        return complete

    def _offer(self, description: Description | None) -> None:
        if description and description.total_bits < self._shortest - _TIE:
            self.best, self._shortest = description, description.total_bits
            self.found_after = self._task.clock.elapsed

    def _floor(self, extra: int) -> float:
        if extra not in self._floors:
            self._floors[extra] = least_data_bits(self._language, self._code, len(self._examples) + extra)
        return self._floors[extra]

    def _refined(self, refiner: Refiner, frontier: list[Candidate]) -> tuple[list[Candidate], bool]:
        """The clauses with one more literal, the most promising first, and whether time allowed all."""
        children: list[Candidate] = []
        for parent in sorted(frontier, key=self._promise):
            # A clause that gives nothing but examples can only lose by a literal, unless some are likelier.
            is_exact = not parent.extra and self._code == "subset"
            if is_exact or not parent.rule.variables or parent.bits + self._floor(0) + 3 >= self._shortest:
                continue
            with contextlib.suppress(TooLarge):
                for child in refiner.refinements(parent):
                    children.append(child)
                    if self._task.clock.left < self._stop:
                        return children, False
        return children, True

    def _promise(self, candidate: Candidate) -> float:
        """Bits spent for each bit of facts saved."""
        spent = least_data_bits(self._language, "subset", len(self._examples) + candidate.extra)
        return (candidate.bits + spent) / candidate.saving

    def _admit(self, candidate: Candidate) -> None:
        """Of the clauses without recursion that give the same atoms, only the shortest is kept."""
        rule = candidate.rule
        if self._language.lexicon.theory_bits([rule]) + self._floor(candidate.extra) >= self._shortest:
            return
        if len(candidate.gives) > MAX_ROWS or any(
            each.key == rule.head.key and each.row.parts in candidate.gives for each in self._task.negatives
        ):
            return
        by_meaning = self._code != "proof" and not candidate.recursive
        key = (rule.head.key, frozenset(candidate.gives)) if by_meaning else rule
        if key not in self._pool or candidate.bits < self._pool[key].bits - _TIE:
            self._pool[key] = candidate

    def _combine(self, widths: tuple[int, ...]) -> None:
        pool = sorted(self._pool.values(), key=lambda each: (self._promise(each), each.recursive))
        self._branch((), self._node(()), pool, widths)

    def _branch(
        self, chosen: tuple[Candidate, ...], node: _Node, rest: list[Candidate], widths: tuple[int, ...]
    ) -> None:
        children = []
        for candidate in rest:
            self._task.clock.check()
            if self._task.clock.left < self._stop:
                return
            if node.floor + candidate.bits < self._shortest:
                child = self._node((*chosen, candidate))
                if child.facts + candidate.bits < node.facts or child.total < node.total:
                    children.append((child, candidate))
        children.sort(key=lambda pair: pair[0].promise)
        for at, (child, candidate) in enumerate(children[: widths[0] if widths else 1]):
            if child.floor < self._shortest:
                later = [each for other, each in children[at + 1 :] if other.floor < self._shortest]
                self._branch((*chosen, candidate), child, later, widths[1:])

    def _node(self, chosen: tuple[Candidate, ...]) -> _Node:
        key = frozenset(chosen)
        if key not in self._nodes:
            try:
                self._nodes[key] = self._measured(sorted(chosen, key=lambda each: each.recursive))
            except TooLarge:
                self._nodes[key] = _DEAD
        return self._nodes[key]

    def _measured(self, chosen: Sequence[Candidate]) -> _Node:
        language, rules = self._language, [each.rule for each in chosen]
        bits = language.lexicon.theory_bits(rules)
        if bits + self._floor(max((each.extra for each in chosen), default=0)) >= self._shortest:
            return _DEAD
        model = language.model([each.rule for each in chosen if each.recursive])
        for each in chosen:
            if not each.recursive:
                model.add(each.rule.head.key, each.gives)
        missed = self._complete(model, [each for each in chosen if each.recursive])
        if any(model.holds(each.key, each.row.parts) for each in self._task.negatives):
            return _DEAD
        extra = sum(map(model.size, self._task.targets)) - len(self._examples)
        floor, facts = bits + self._floor(extra), sum(self._fact_bits[each] for each in missed)
        total = floor + facts
        if total < self._shortest or self._code == "probabilistic":
            if self._code == "proof":
                description = by_proofs(language, rules, missed, self.best)
            else:
                description = by_model(language, self._code, rules, missed, model)
            self._offer(description)
            total = description.total_bits if description else self._shortest
        explained = 1 - len(missed) / len(self._examples)
        spent = bits + least_data_bits(language, "subset", len(self._examples) + extra)
        return _Node(floor, facts, total, spent / explained if explained else math.inf)

    def _complete(self, model: Model, recursive: list[Candidate]) -> list[Atom]:
        """Add examples as facts until all hold. Those that no other example gives go first."""
        missed = [each for each in self._examples if not model.holds(each.key, each.row.parts)]
        follow = {
            example: None
            for each in recursive
            for example in missed
            if example.key == each.rule.head.key and example.row.parts in each.gives
        }
        added = [each for each in missed if each not in follow]
        for key in self._task.targets:
            model.add(key, [each.row.parts for each in added if each.key == key])
        for example in follow:
            if not model.holds(example.key, example.row.parts):
                added.append(example)
                model.add(example.key, [example.row.parts])
        return added
