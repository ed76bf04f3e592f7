"""The proof-length code, for languages in which a theory entails infinitely many atoms.

The receiver starts from the most general goal and runs Prolog. The sender names each choice: one of the k
clauses that match, or of the k answers of a background call, for log2 k bits. Where a call cannot list its
answers, or the proof ends with a variable, the sender spells out that part of the example. The shortest such
message is found by uniform-cost search.
"""

import heapq
import itertools
import math
from collections.abc import Iterator, Sequence

from ..prolog._terms import Term, is_compound, undo, unify, variables
from ._language import Language
from ._patterns import Pattern, TooLarge, new_variables
from ._task import Atom, Key
from ._theories import Rule


class Prover:
    def __init__(self, language: Language, rules: Sequence[Rule]) -> None:
        self._language = language
        self._patterns = language.task.patterns
        self._clauses: dict[Key, list[Pattern]] = {key: [] for key in language.task.targets}
        self._breadth = language.task.clause_count()
        for rule in rules:
            self.add(rule)

    def add(self, rule: Rule) -> None:
        self._clauses.setdefault(rule.head.key, []).append(self._patterns.row(rule.terms()))
        self._breadth += 1

    def bits(self, example: Atom, room: float = math.inf) -> float | None:
        """None if no proof is found in a number of steps that is linear in the example and the background."""
        name, arity = example.key
        root = (name, *new_variables(arity)) if arity else name
        order = itertools.count()
        heap = [(0.0, next(order), self._patterns.row([root, root]))]
        done: set[Pattern] = set()
        while heap and heap[0][0] < room and len(done) < 64 + 16 * example.row.size + 8 * self._breadth:
            self._language.task.clock.check()
            bits, _, state = heapq.heappop(heap)
            if len(state.parts) == 1 and not state.width:
                return bits
            if state not in done:
                done.add(state)
                try:
                    for more, following in self._moves(state, example.term):
                        heapq.heappush(heap, (bits + more, next(order), following))
                except TooLarge:
                    continue
        return None

    def _moves(self, state: Pattern, example: Term) -> Iterator[tuple[float, Pattern]]:
        """A state is a row of what is known of the example so far, and the goals that are left."""
        _, root, *goals = state.fresh()
        open_parts = variables(root)
        if goals:
            open_parts = [each for each in variables(goals[0]) if each in open_parts]
        choices = self._choices(goals[0], bool(open_parts)) if goals else None
        trail: list[Term] = []
        if choices is None and open_parts:
            unify(root, example, trail)
            value = self._patterns.of(open_parts[0])
            undo(trail, 0)
            open_parts[0].ref = value.term
            yield self._language.lexicon.term_bits(value), self._patterns.row([root, *goals])
        for goal, instance, body in choices or []:
            unify(goal, instance, trail)
            mark = len(trail)
            agrees = unify(root, example, trail)
            undo(trail, mark)
            if agrees:
                yield math.log2(len(choices or [])), self._patterns.row([root, *body, *goals[1:]])
            undo(trail, 0)

    def _choices(self, goal: Term, is_open: bool) -> list[tuple[Term, Term, list[Term]]] | None:
        """Each is two terms to unify and the goals to add. None if the call needs more of its arguments."""
        negated = is_compound(goal, "\\+", 1)
        atom = goal[1] if negated else goal
        name, *arguments = atom if type(atom) is tuple else (atom,)
        key = name, len(arguments)
        if key in self._clauses:
            clauses = [clause.fresh() for clause in self._clauses[key]]
            return [(goal, head, body) for _, head, *body in clauses if _unifiable(goal, head)]
        if negated and is_open:
            return None
        background = self._language.background
        trace = background.trace(background.primitive(key), self._patterns.row(arguments), probing=is_open)
        if negated:
            return [] if trace.answers or trace.stuck else [(goal, goal, [])]
        if is_open and (trace.stuck or not trace.answers):
            return None
        unknowns = ("", *variables(atom))
        return [
            (unknowns, each.fresh(), []) for each in dict.fromkeys(answer for answer, _, _ in trace.answers)
        ]


def _unifiable(a: Term, b: Term) -> bool:
    trail: list[Term] = []
    found = unify(a, b, trail)
    undo(trail, 0)
    return found
