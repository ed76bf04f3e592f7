"""Threshold formulas, and the rules and proofs that are made of them.

One connective is enough: and, or, not and "at least k of" are all weighted sums against a bound.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeAlias


@dataclass(frozen=True, slots=True)
class Atom:
    """A proposition. Its name means nothing to a logic."""

    name: str


@dataclass(frozen=True, slots=True)
class Threshold:
    """True when the weights of the true terms, each a (weight, formula) pair, add up to `bound` or more."""

    terms: tuple[tuple[int, Formula], ...]
    bound: int


Formula: TypeAlias = Atom | Threshold


@dataclass(frozen=True, slots=True)
class Rule:
    """`head` holds if all of `body` does, so an empty body is a fact. `kind` is for the rule's author."""

    head: Atom
    body: tuple[Formula, ...]
    kind: str = ""


@dataclass(frozen=True, slots=True)
class Proof:
    """The rules that derive a query, each after those it depends on, and the hypotheses they start from."""

    rules: tuple[Rule, ...]
    hypotheses: tuple[Formula, ...]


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
