"""The clauses from which a short theory might be made, one body literal at a time.

A clause is followed only while the examples that it covers would cost more as facts than it costs itself.
That is cheap to see, from the bindings of its variables on the examples alone. A recursive literal is
answered from the examples.
"""

import itertools
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass

from ._datalog import UNIT, Relation, Row, Table, count, derive
from ._language import Language
from ._patterns import Pattern, TooLarge
from ._task import Key
from ._theories import Argument, Literal, Rule


@dataclass(frozen=True, eq=False)
class Candidate:
    """`saving` is what its examples would cost as facts. `extra` counts the other atoms that it gives."""

    rule: Rule
    bits: float
    saving: float
    gives: Collection[Row]
    extra: int
    recursive: int


class Refiner:
    """With `repeats`, an example is worth as much again each time that it is given."""

    def __init__(self, language: Language, max_variables: int, repeats: bool, constants: bool) -> None:
        self._constants = constants
        self._language = language
        self._max_variables = max_variables
        self._targets = language.task.targets
        self._worth: dict[Key, dict[Row, float]] = {key: {} for key in self._targets}
        for example, times in language.examples.items():
            bits = language.lexicon.rule_bits(Rule.fact(example), max_variables)
            self._worth[example.key][example.row.parts] = bits * (times if repeats else 1)
        self.relations = language.relations | {key: Relation(rows) for key, rows in self._worth.items()}
        self._seen: set[object] = set()

    def heads(self) -> Iterator[Candidate]:
        for key in self._targets:
            for arguments, blanks in _arguments(key[1], (), 0, self._max_variables):
                self._language.task.clock.check()
                if blanks and not self._constants:
                    continue
                table = UNIT.join(Literal(key, arguments), self.relations[key])
                for values in table.project(blanks):
                    rule = Rule(Literal(key, _filled(arguments, blanks, values)))
                    self._language.task.clock.check()
                    covered, worth = self._examples(rule)
                    yield from self._judged(rule, [worth[row] for row in covered.rows])

    def refinements(self, parent: Candidate) -> Iterator[Candidate]:
        rule = parent.rule
        table, worth = self._examples(rule)
        width = len(table.columns)
        for literal in rule.body:
            table = table.join(literal, self.relations[literal.key])
        may_add_atom = not any(literal.negated for literal in rule.body)
        for key, relation in self.relations.items():
            for arguments, blanks in _arguments(key[1], table.columns, rule.variables, self._max_variables):
                self._language.task.clock.check()
                is_linked = not key[1] or any(each in table.columns for each in arguments)
                if not is_linked or (blanks and not self._constants):
                    continue
                try:
                    joined = table.join(Literal(key, arguments), relation)
                except TooLarge:
                    continue
                covers: dict[Row, dict[Row, float]] = defaultdict(dict)
                for row in joined.project((*table.columns[:width], *blanks)):
                    covers[row[width:]][row[:width]] = worth[row[:width]]
                for values, covered in covers.items() if may_add_atom else ():
                    if sum(covered.values()) > parent.bits:
                        literal = Literal(key, _filled(arguments, blanks, values))
                        yield from self._extended(rule, literal, covered.values())
                if key not in self._targets and parent.extra:
                    yield from self._negations(parent, table, worth, Literal(key, arguments), blanks, covers)

    def _negations(
        self,
        parent: Candidate,
        table: Table,
        worth: dict[Row, float],
        atom: Literal,
        blanks: list[int],
        covers: Collection[Row],
    ) -> Iterator[Candidate]:
        """A negated atom must rule something out. With constants it must not cost an example."""
        relation, width = self.relations[atom.key], len(next(iter(worth)))
        fillings = [
            each for each in UNIT.join(atom, relation).project(blanks) if not blanks or each not in covers
        ]
        for values in fillings:
            self._language.task.clock.check()
            literal = Literal(atom.key, _filled(atom.arguments, blanks, values), True)
            covered = table.join(literal, relation).project(table.columns[:width])
            for child in self._extended(parent.rule, literal, [worth[row] for row in covered]):
                if child.extra < parent.extra:
                    yield child

    def _examples(self, rule: Rule) -> tuple[Table, dict[Row, float]]:
        """The bindings of the head's variables that give examples, and what each is worth."""
        head = rule.head
        table = UNIT.join(head, self.relations[head.key])
        worth = self._worth[head.key]
        return table, {
            row: worth[tuple(row[each] if isinstance(each, int) else each for each in head.arguments)]
            for row in table.rows
        }

    def _extended(self, rule: Rule, literal: Literal, covered: Collection[float]) -> Iterator[Candidate]:
        if literal != rule.head and literal not in rule.body:
            # With background first, Prolog can run a recursive clause.
            body = (literal, *rule.body) if self._should_lead(rule, literal) else (*rule.body, literal)
            yield from self._judged(Rule(rule.head, body), covered)

    def _should_lead(self, rule: Rule, literal: Literal) -> bool:
        only_recursion = bool(rule.body) and all(each.key in self._targets for each in rule.body)
        return only_recursion and not literal.negated and literal.key not in self._targets

    def _judged(self, rule: Rule, covered: Collection[float]) -> Iterator[Candidate]:
        bits, saving = self._language.lexicon.rule_bits(rule, rule.variables), sum(covered)
        if (
            saving <= bits
            or (not rule.variables and saving < 1.99 * bits)
            or (form := _form(rule)) in self._seen
        ):
            return
        self._seen.add(form)
        try:
            gives = derive(rule, self.relations, self._language.domain)
        except TooLarge:
            return
        recursive = sum(literal.key in self._targets for literal in rule.body)
        yield Candidate(rule, bits, saving, gives, count(gives) - len(covered), recursive)


def _arguments(
    arity: int, known: tuple[int, ...], used: int, most: int
) -> Iterator[tuple[tuple[int, ...], list[int]]]:
    """Each way to fill a literal with known variables, new ones, and blanks, which are negative.

    A blank is joined as a variable, and then each value that it took becomes a constant.
    """
    if not arity:
        yield (), []
        return
    for before, blanks in _arguments(arity - 1, known, used, most):
        following = max(used, max(before, default=-1) + 1)
        for each in *known, *range(used, min(following + 1, most)):
            yield (*before, each), blanks
        yield (*before, blank := -1 - len(blanks)), [*blanks, blank]


def _filled(arguments: tuple[Argument, ...], blanks: list[int], values: Row) -> tuple[Argument, ...]:
    constants: dict[Argument, Pattern] = dict(zip(blanks, values, strict=True))
    return tuple(constants.get(each, each) for each in arguments)


def _form(rule: Rule) -> object:
    """Equal for rules that differ in the order of their literals, or in the names of their variables."""
    local = [number for number in range(rule.variables) if number not in rule.head.arguments]
    namings: list[dict[Argument, int]] = [
        dict(zip(local, order, strict=True)) for order in itertools.islice(itertools.permutations(local), 24)
    ]
    return rule.head, frozenset(
        frozenset(
            (key, tuple([names.get(each, each) for each in parts]), sign) for key, parts, sign in rule.body
        )
        for names in namings
    )
