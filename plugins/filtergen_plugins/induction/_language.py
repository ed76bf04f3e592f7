"""The symbols of a task, and its background as relations over them.

In a finite language the domain is the constants of the examples and of the body predicates' answers. In an
infinite one it is the examples' subterms and what the background makes of them in one step: enough to suggest
clauses, though not to count what they entail.
"""

import itertools
import random
from collections import Counter
from collections.abc import Iterable, Sequence

from ._background import Background
from ._datalog import Model, Relation, Row
from ._patterns import Pattern, new_variables, subterms
from ._task import Key, Task
from ._theories import Lexicon, Rule

_MAX_GROUND_CALLS = 50_000


class Language:
    """`theory` is one that is to be scored, whose own symbols then count too."""

    def __init__(self, task: Task, background: Background, theory: Sequence[Rule], *, finite: bool) -> None:
        self.task = task
        self.background = background
        self.finite = finite
        self.examples = Counter(task.positives)
        self.shuffled = random.Random(0).sample(list(self.examples), len(self.examples))
        for example in *task.positives, *task.negatives:
            if example.row.width:
                raise task.fault(
                    f"{task.quote(example.term)}: a description length needs examples with no variables"
                )
        learned = {*task.targets, *(rule.head.key for rule in theory)}
        called = [literal.key for rule in theory for literal in rule.body if literal.key not in learned]
        keys = list(dict.fromkeys(key for key in (*task.body, *called) if key not in learned))
        listed = {key: self._answers(key, ()) or [] for key in keys}
        terms = [each for example in (*task.positives, *task.negatives) for each in example.row.parts]
        terms += [each for rows in listed.values() for row in rows for each in row]
        terms += [each for rule in theory for each in rule.arguments if isinstance(each, Pattern)]
        self.domain = dict.fromkeys(each for each in (terms if finite else subterms(terms)) if not each.width)
        predicates = len(keys) + len(learned)
        if finite:
            self.lexicon = Lexicon(len(self.domain), predicates)
        else:
            functors = {(each.name, len(each.parts)) for each in subterms(terms) if each.parts}
            self.lexicon = Lexicon(sum(not each.parts for each in self.domain), predicates, len(functors))
        self._listed = listed
        self.relations: dict[Key, Relation] = {}

    def tabulate(self) -> None:
        computed = [key for key in self._listed if key[1] and not self.task.is_table(key)]
        if not self.finite:
            rows = [
                row for key in computed for each in self.domain for row in self._answers(key, (each,)) or []
            ]
            self.domain.update(dict.fromkeys(each for row in rows for each in row))
        for key, listed in self._listed.items():
            self.relations[key] = Relation([*listed, *(self._computed(key) if key in computed else [])])

    def model(self, rules: Sequence[Rule]) -> Model:
        return Model(rules, self.task.targets, self.relations, self.domain, self.task.clock)

    def _computed(self, key: Key) -> Iterable[Row]:
        """A test such as `X \\= Y` has no answers until it is given all its arguments."""
        for first in self.domain:
            if rows := self._answers(key, (first,)):
                yield from rows
            elif len(self.domain) ** key[1] <= _MAX_GROUND_CALLS:
                for rest in itertools.product(self.domain, repeat=key[1] - 1):
                    yield from self._answers(key, (first, *rest)) or []

    def _answers(self, key: Key, given: Row) -> list[Row] | None:
        """The rows that begin with `given`, or None if the background cannot list them."""
        patterns = self.task.patterns
        goal = patterns.row([*(each.term for each in given), *new_variables(key[1] - len(given))])
        trace = self.background.trace(self.background.primitive(key), goal, probing=bool(goal.width))
        if (trace.stuck and goal.width) or any(answer.width for answer, _, _ in trace.answers):
            return None
        return [(*given, *answer.parts) for answer, _, _ in trace.answers]
