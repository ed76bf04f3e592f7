"""Threshold formulas, and the rules and proofs that are made of them.

One connective is enough: and, or, not and "at least k of" are all weighted sums against a bound.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TypeAlias


@dataclass(frozen=True, slots=True, kw_only=True)
class Weight:
    """What assuming an atom would take: operations at run time, bits to write it, and a place in the
    analyser's order of preference, where 0 is best."""

    cost: float = 0
    bits: float = 0
    rank: int = 0


@dataclass(frozen=True, slots=True)
class Atom:
    """A proposition. Its name means nothing to a logic, and its weight is no part of its identity."""

    name: str
    weight: Weight = field(default=Weight(), compare=False, repr=False, kw_only=True)


@dataclass(frozen=True, slots=True)
class Threshold:
    """True when the weights of the true terms, each a (weight, formula) pair, add up to `bound` or more."""

    terms: tuple[tuple[int, Formula], ...]
    bound: int


Formula: TypeAlias = Atom | Threshold

CONTRADICTION = Atom("\N{UP TACK}")
"""The atom that is never true. A rule with this head denies its body."""


@dataclass(frozen=True, slots=True)
class Rule:
    """`head` holds if all of `body` does, so an empty body is a fact. `kind` is for the rule's author."""

    head: Atom
    body: tuple[Formula, ...]
    kind: str = ""


@dataclass(frozen=True, slots=True)
class Step:
    """One line of a treelike resolution proof: the clause that says that one of `literals` holds.

    With a `cut` it replaces the two latest clauses in memory by their resolvent on that atom.
    Without one it adds a clause that a single rule or hypothesis implies.
    """

    literals: tuple[Formula, ...]
    cut: Atom | None = None


@dataclass(frozen=True, slots=True)
class Proof:
    """The rules that derive a query, and the hypotheses they start from.

    Without `steps` it is a proof by chaining, and each rule comes after those that it depends on.
    """

    rules: tuple[Rule, ...]
    hypotheses: tuple[Formula, ...]
    steps: tuple[Step, ...] = ()


def all_of(*formulas: Formula) -> Threshold:
    return Threshold(tuple((1, formula) for formula in formulas), len(formulas))


def any_of(*formulas: Formula) -> Threshold:
    return Threshold(tuple((1, formula) for formula in formulas), 1)


def negation(formula: Formula) -> Formula:
    """The opposite of `formula`. Negating an atom twice gives the atom back."""
    match formula:
        case Threshold(((-1, inner),), 0):
            return inner
        case Threshold(terms, bound):
            return Threshold(tuple((-weight, term) for weight, term in terms), 1 - bound)
        case _:
            return Threshold(((-1, formula),), 0)


def atoms(formula: Formula) -> Iterator[Atom]:
    """Each occurrence of an atom, from left to right."""
    if isinstance(formula, Atom):
        yield formula
    else:
        for _, term in formula.terms:
            yield from atoms(term)


def signed(formula: Formula) -> tuple[Atom, bool] | None:
    """A literal's atom, and whether it is asserted rather than negated. None for any other formula."""
    match formula:
        case Atom():
            return formula, True
        case Threshold(((-1, Atom() as atom),), 0):
            return atom, False
    return None


def literals(formula: Formula) -> tuple[Formula, ...] | None:
    """The literals of a clause. None if the formula is neither a literal nor a disjunction of literals."""
    if isinstance(formula, Atom) or signed(formula):
        return (formula,)
    if formula.bound == 1 and all(weight == 1 and signed(term) for weight, term in formula.terms):
        return tuple(term for _, term in formula.terms)
    return None


def is_formula(value: object) -> bool:
    """Whether `value`, which a plugin may have built, is a formula all the way down."""
    match value:
        case Atom(str()):
            return True
        case Threshold(tuple() as terms, int()):
            return all(map(_is_term, terms))
        case _:
            return False


def _is_term(value: object) -> bool:
    match value:
        case tuple((int(), formula)):
            return is_formula(formula)
        case _:
            return False
