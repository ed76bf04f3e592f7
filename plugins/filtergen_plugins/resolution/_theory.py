"""The rules that bear on a query, as clauses over numbered atoms.

A clause is an integer with one bit for each literal: bit 2n asserts atom n, and bit 2n + 1 negates it.
A threshold rule is not expanded. It implies a clause if making the clause false is enough to break the rule.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from filtergen.logic import CONTRADICTION, Atom, Formula, Rule, Rules, Threshold, all_of, negation


@dataclass(frozen=True)
class Premise:
    """A clause that `rule` implies. Without a rule, the query's being false implies it."""

    clause: int
    rule: Rule | None


def bits(clause: int) -> Iterator[int]:
    while clause:
        yield (lowest := clause & -clause)
        clause ^= lowest


def opposite(literal: int) -> int:
    return literal << 1 if literal.bit_length() % 2 else literal >> 1


class Theory:
    """`goal` is the clause to prove: the query, or the empty clause if the query is to be refuted."""

    def __init__(self, query: Formula, rules: Rules) -> None:
        self.atoms: list[Atom] = []
        self._asserting: dict[Atom, int] = {}
        self._literals: dict[int, Formula] = {}
        self._clauses: dict[int, Premise] = {}
        self._denied: dict[frozenset[Formula], tuple[Formula, Rule | None]] = {}
        self._number(query)
        self.goal = self._clause(query) or 0
        if not self.goal:
            self._denied[frozenset([query])] = query, None
        self._read(rules, 0)
        reached = len(self.atoms)
        for rule in rules(CONTRADICTION):
            self._add(rule)
        self._read(rules, reached)

    def _read(self, rules: Rules, at: int) -> None:
        while at < len(self.atoms):
            for rule in rules(self.atoms[at]):
                self._add(rule)
                if not rule.body:
                    break  # A fact subsumes the other rules, each of which may be costly to pull.
            at += 1

    def _add(self, rule: Rule) -> None:
        parts = rule.body if rule.head == CONTRADICTION else (negation(rule.head), *rule.body)
        self._number(all_of(*parts))
        found = [self._literal(negation(part)) for part in parts]
        if all(found):
            clause = sum(set(found))
            if not any(clause & opposite(each) for each in found):
                self._clauses.setdefault(clause, Premise(clause, rule))
        else:
            self._denied.setdefault(frozenset(parts), (all_of(*parts), rule))

    def _number(self, formula: Formula) -> None:
        if isinstance(formula, Threshold):
            for _, term in formula.terms:
                self._number(term)
        elif formula not in self._asserting:
            literal = self._asserting[formula] = 1 << 2 * len(self.atoms)
            self._literals |= {literal: formula, literal << 1: negation(formula)}
            self.atoms.append(formula)

    def _literal(self, formula: Formula) -> int:
        match formula:
            case Atom():
                return self._asserting[formula]
            case Threshold(((-1, Atom() as atom),), 0):
                return self._asserting[atom] << 1
        return 0

    def _clause(self, formula: Formula) -> int | None:
        if isinstance(formula, Atom) or self._literal(formula):
            return self._literal(formula)
        found = [self._literal(term) if weight == 1 else 0 for weight, term in formula.terms]
        return sum(set(found)) if formula.bound == 1 and all(found) else None

    def spelled(self, clause: int) -> tuple[Formula, ...]:
        return tuple(self._literals[each] for each in bits(clause))

    def clause_of(self, formula: Formula) -> int:
        clause = self._clause(formula)
        assert clause is not None
        return clause

    def unused(self, clause: int) -> Iterator[int]:
        """Both literals of each atom that the clause lacks."""
        for literal in self._asserting.values():
            if not clause & 3 * literal:
                yield from (literal << 1, literal)

    def weakened(self, clause: int) -> Premise | None:
        """A premise of which the clause is a weakening."""
        lacking = ~clause
        for known, premise in self._clauses.items():
            if not known & lacking:
                return premise
        for formula, rule in self._denied.values():
            if self._value(formula, clause):
                for literal in bits(clause):
                    if self._value(formula, clause ^ literal):
                        clause ^= literal
                return Premise(clause, rule)
        return None

    def nearest(self, clause: int) -> tuple[int, bool]:
        """A literal from the premise that lacks the fewest, and whether it is the only one lacking."""
        lacking, best = ~clause, 0
        settled = sum(map(opposite, bits(clause)))
        for known in self._clauses:
            if not known & settled:
                rest = known & lacking
                if rest.bit_count() == 1:
                    return rest, True
                if not best or rest.bit_count() < best.bit_count():
                    best = rest
        return next(bits(best) if best else self.unused(clause), 0), False

    def _value(self, formula: Formula, false: int) -> bool | None:
        """The formula's value where all the literals of `false` are false, if that is witnessed."""
        if isinstance(formula, Atom):
            literal = self._asserting[formula]
            return False if false & literal else True if false & literal << 1 else None
        values = [(weight, self._value(term, false)) for weight, term in formula.terms]
        short = formula.bound - sum(weight for weight, value in values if value)
        hidden = [weight for weight, value in values if value is None]
        if sum(weight for weight in hidden if weight < 0) >= short:
            return True
        return False if sum(weight for weight in hidden if weight > 0) < short else None
