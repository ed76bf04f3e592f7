"""Theories, and their length in bits, after Conklin and Witten's "Complexity-based induction"."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from ..prolog._terms import Term, is_compound, operands
from ._patterns import Pattern, new_variables
from ._printing import ClauseTerms
from ._task import Atom, Key, Source, Task

# A variable is its number in the rule.
Argument = int | Pattern

_CONTROL = {(";", 2), ("->", 2), ("*->", 2), ("|", 2), ("!", 0), (",", 2), ("\\+", 1), (":-", 1), ("-->", 2)}
# These directives say how to run a theory, not what it means.
_HINTS = ("table", "dynamic", "discontiguous")


class Literal(NamedTuple):
    key: Key
    arguments: tuple[Argument, ...]
    negated: bool = False


@dataclass(frozen=True)
class Rule:
    head: Literal
    body: tuple[Literal, ...] = ()

    @staticmethod
    def fact(example: Atom) -> "Rule":
        return Rule(Literal(example.key, example.row.parts))

    @cached_property
    def arguments(self) -> list[Argument]:
        return [each for literal in (self.head, *self.body) for each in literal.arguments]

    @cached_property
    def variables(self) -> int:
        return max((each + 1 if isinstance(each, int) else each.width for each in self.arguments), default=0)

    def terms(self) -> ClauseTerms:
        values = new_variables(self.variables)

        def term(literal: Literal) -> Term:
            parts = [
                values[each] if isinstance(each, int) else each.thaw(values) for each in literal.arguments
            ]
            atom = (literal.key[0], *parts) if parts else literal.key[0]
            return ("\\+", atom) if literal.negated else atom

        return [term(literal) for literal in (self.head, *self.body)]


@dataclass(frozen=True)
class Lexicon:
    """How many symbols of each kind there are. With no `functors`, a ground term counts as one constant."""

    constants: int
    predicates: int
    functors: int = 0

    def theory_bits(self, rules: Sequence[Rule]) -> float:
        """L(T). Names are used again in each clause, so the theory has as many variables as its widest."""
        variables = max((rule.variables for rule in rules), default=0)
        return math.log2(max(variables, 1)) + 1 + sum(self.rule_bits(rule, variables) for rule in rules)

    def rule_bits(self, rule: Rule, variables: int) -> float:
        symbols = variables + self.constants + self.functors
        bits = 0.0
        for literal in rule.head, *rule.body:
            arity = literal.key[1]
            bits += 2 + math.log2(math.perm(max(symbols, arity), arity) * self.predicates)
        if self.functors:
            bits += math.log2(symbols) * sum(
                each.size - 1 for each in rule.arguments if isinstance(each, Pattern)
            )
        return bits

    def term_bits(self, term: Pattern) -> float:
        """A ground term, spelt out symbol by symbol."""
        return (term.size if self.functors else 1) * math.log2(max(self.constants + self.functors, 1))


def subset_bits(content: int, examples: int) -> float:
    """log2 C(content, examples)."""
    chosen = min(examples, content - examples)
    if content > 1 << 32:
        # The difference of two log-gammas so large would be mostly rounding.
        return sum(math.log2(content - at) - math.log2(at + 1) for at in range(chosen))
    return (
        math.lgamma(content + 1) - math.lgamma(content - chosen + 1) - math.lgamma(chosen + 1)
    ) / math.log(2)


def read_theory(task: Task, source: Source) -> list[Rule]:
    rules = []
    for clause in task.prolog.read_all(source.text, name=source.name):
        if is_compound(clause, ":-", 1) and any(is_compound(clause[1], name, 1) for name in _HINTS):
            continue
        try:
            rules.append(rule_of(task, clause))
        except ValueError as problem:
            raise source.fault(f"{task.quote(clause)}: {problem}") from None
    defined = {rule.head.key for rule in rules}.union(task.targets)
    for rule in rules:
        if task.defines(rule.head.key):
            raise source.fault(f"{task.indicator(rule.head.key)} is background, which {task.name} defines")
        for literal in rule.body:
            if literal.key not in defined and not task.can_call(literal.key):
                raise source.fault(f"{task.indicator(literal.key)} is not defined")
            if literal.key in defined and literal.negated:
                raise source.fault(f"{task.indicator(literal.key)} is negated, which only background may be")
    if rules and not any(rule.head.key in task.targets for rule in rules):
        raise source.fault(f"no clause is for {task.indicator(task.targets[0])}, which the examples are of")
    return rules


def rule_of(task: Task, clause: Term) -> Rule:
    head, body = clause[1:] if is_compound(clause, ":-", 2) else (clause, "true")
    goals = [goal for goal in operands(body, ",") if goal != "true"]
    signs = [False, *(is_compound(goal, "\\+", 1) or is_compound(goal, "not", 1) for goal in goals)]
    atoms = [goal[1] if negated else goal for goal, negated in zip([head, *goals], signs, strict=True)]
    literals = []
    for atom, negated in zip(task.patterns.row(atoms).parts, signs, strict=True):
        key = (atom.name if atom.parts else atom.term, len(atom.parts))
        if type(key[0]) is not str or key in _CONTROL:
            raise ValueError("expected a clause whose body is a list of atoms, each perhaps after \\+")
        literals.append(Literal(key, tuple(_arguments(atom.parts)), negated))
    return Rule(literals[0], tuple(literals[1:]))


def _arguments(parts: Iterable[Pattern]) -> Iterable[Argument]:
    return (part.width - 1 if part.width and not part.parts else part for part in parts)
