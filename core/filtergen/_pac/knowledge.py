"""A knowledge base of first-order rules over a finite domain, grounded as a logic asks for them.

An atom's name holds its arguments, as in `hit(X,floor)`. One that begins with a capital or `_` is a variable.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import product

from filtergen._formulas import (
    CONTRADICTION,
    Atom,
    Formula,
    Rule,
    Threshold,
    all_of,
    atoms,
    literals,
    negation,
)


def parts_of(atom: Atom) -> tuple[str, list[str]]:
    predicate, _, rest = atom.name.partition("(")
    return predicate, rest[:-1].split(",") if rest else []


def is_variable(argument: str) -> bool:
    return argument[0].isupper() or argument[0] == "_"


def arguments(formulas: Iterable[Formula]) -> list[str]:
    found = (each for formula in formulas for atom in atoms(formula) for each in parts_of(atom)[1])
    return list(dict.fromkeys(found))


def conjuncts(formula: Formula) -> tuple[Formula, ...]:
    if isinstance(formula, Threshold) and formula == all_of(*(parts := [term for _, term in formula.terms])):
        return tuple(parts)
    return (formula,)


def implication(head: Formula, body: Sequence[Formula], origin: str) -> Iterator[Rule]:
    """The rules that say that `body` implies `head`: one for each atom that it can conclude, and a denial."""
    for part in conjuncts(head):
        options = literals(part)
        options = (part,) if options is None else tuple(dict.fromkeys(options))
        for option in options:
            if isinstance(option, Atom):
                yield Rule(option, (*body, *(negation(each) for each in options if each != option)), origin)
        yield Rule(CONTRADICTION, (*body, *map(negation, options)), origin)


class KnowledgeBase:
    """`given` holds the ground rules that have been handed out: the only ones that a proof may cite."""

    def __init__(self, rules: Sequence[Rule], query: Formula, observed: Iterable[Atom]) -> None:
        self._observed = dict.fromkeys(observed)
        mentioned = [query, *self._observed, *(part for rule in rules for part in (rule.head, *rule.body))]
        self.domain = [each for each in arguments(mentioned) if not is_variable(each)]
        self.given: set[Rule] = set()
        # A ground head is looked up by its whole name, and one with variables by its predicate.
        self._index: dict[Atom | str, list[tuple[int, Rule]]] = {}
        for at, rule in enumerate(rules):
            predicate, args = parts_of(rule.head)
            self._index.setdefault(predicate if any(map(is_variable, args)) else rule.head, []).append(
                (at, rule)
            )

    def assumable(self, atom: Atom) -> bool:
        return atom in self._observed

    def rules(self, head: Atom) -> Iterator[Rule]:
        predicate, wanted = parts_of(head)
        for _, rule in sorted([*self._index.get(head, ()), *self._index.get(predicate, ())]):
            pattern = parts_of(rule.head)[1]
            if len(pattern) != len(wanted):
                continue
            bound = {each: value for each, value in zip(pattern, wanted, strict=True) if is_variable(each)}
            if [bound.get(each, each) for each in pattern] == wanted:
                for body in self.instances(rule.body, bound):
                    self.given.add(ground := Rule(head, body, rule.kind))
                    yield ground

    def instances(
        self, formulas: Sequence[Formula], bound: Mapping[str, str]
    ) -> Iterator[tuple[Formula, ...]]:
        free = [each for each in arguments(formulas) if is_variable(each) and each not in bound]
        for values in product(self.domain, repeat=len(free)):
            binding = {**bound, **dict(zip(free, values, strict=True))}
            yield tuple(_substituted(each, binding) if binding else each for each in formulas)


def _substituted(formula: Formula, binding: Mapping[str, str]) -> Formula:
    if isinstance(formula, Threshold):
        return Threshold(tuple((w, _substituted(term, binding)) for w, term in formula.terms), formula.bound)
    predicate, args = parts_of(formula)
    return Atom(f"{predicate}({','.join(binding.get(each, each) for each in args)})") if args else formula
