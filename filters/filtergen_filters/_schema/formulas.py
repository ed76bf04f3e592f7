"""Conditions on a JSON document, in three-valued logic.

`UNSURE` stands for whatever a schema cannot say. Negation is pushed to the atoms and leaves it as it is,
so reading it as true never rejects a document that the real condition accepts, and a formula without it
is exact.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from filtergen_filters._schema import values
from filtergen_filters._schema.values import Values

Step = str | int | type
"""A key, an index, or `list`, `dict` or `str` for the item of one that a quantifier has bound."""
Path = tuple[Step, ...]
Facts = Mapping[Path, Values]

_MOST_SPLITS = 6


@dataclass(frozen=True)
class At:
    """A path that leads nowhere has the value `ABSENT`."""

    path: Path
    values: Values


@dataclass(frozen=True)
class Matches:
    """If `positive`, there is a string in which the pattern is found. If not, the opposite."""

    path: Path
    pattern: str
    positive: bool = True


@dataclass(frozen=True)
class Each:
    """The body holds for `every` item of such a container, but for those `spared`, or else for some item."""

    path: Path
    of: type
    body: Formula
    every: bool = True
    spared: frozenset[str] = frozenset()


@dataclass(frozen=True)
class Joined:
    """A conjunction if `every`, and else a disjunction."""

    every: bool
    parts: tuple[Formula, ...]

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash((self.every, self.parts))

    @cached_property
    def size(self) -> int:
        return 1 + sum(map(size, self.parts))


@dataclass(frozen=True)
class Unsure:
    pass


Atom = At | Matches | Each
Formula = Atom | Joined | Unsure
TRUE, FALSE, UNSURE = Joined(True, ()), Joined(False, ()), Unsure()


def of(truth: bool) -> Formula:
    return TRUE if truth else FALSE


def size(formula: Formula) -> int:
    if isinstance(formula, Each):
        return 1 + size(formula.body)
    return formula.size if isinstance(formula, Joined) else 1


def atoms(formula: Formula) -> Iterator[Atom]:
    if isinstance(formula, Joined):
        for part in formula.parts:
            yield from atoms(part)
    elif not isinstance(formula, Unsure):
        yield formula


def is_exact(formula: Formula) -> bool:
    if isinstance(formula, Joined):
        return all(map(is_exact, formula.parts))
    return is_exact(formula.body) if isinstance(formula, Each) else formula != UNSURE


def negated(formula: Formula) -> Formula:
    match formula:
        case At():
            return At(formula.path, ~formula.values)
        case Matches():
            return replace(formula, positive=not formula.positive)
        case Each():
            return replace(formula, body=negated(formula.body), every=not formula.every)
        case Joined():
            return Joined(not formula.every, tuple(map(negated, formula.parts)))
    return formula


def all_of(*parts: Formula) -> Formula:
    return _joined(True, parts, {})


def any_of(*parts: Formula) -> Formula:
    return _joined(False, parts, {})


def known(facts: Facts, path: Path) -> Values:
    bound = not path or isinstance(path[-1], type)
    return facts.get(path, values.PRESENT if bound else values.ANYTHING)


def learned(facts: Facts, formula: Formula) -> dict[Path, Values]:
    """The facts, given that the formula holds."""
    found = dict(facts)
    for part in _parts(True, formula):
        if isinstance(part, At):
            found[part.path] = known(found, part.path) & part.values
        elif isinstance(part, Joined) and part.parts:
            first, *others = (learned({}, each) for each in part.parts)
            for path in first:
                if all(path in each for each in others):
                    found[path] = known(found, path) & values.union(each[path] for each in (first, *others))
    return found


def under(formula: Formula, facts: Facts) -> Formula:
    """A simpler formula that agrees wherever the facts hold."""
    match formula:
        case At(path, allowed):
            possible = known(facts, path)
            return TRUE if possible <= allowed else formula if possible & allowed else FALSE
        case Matches() if not known(facts, formula.path) & values.OF_TYPE[str]:
            return of(not formula.positive)
        case Each() if not known(facts, formula.path) & filled(formula.of):
            return of(formula.every)
        case Joined():
            return _joined(formula.every, formula.parts, facts)
    return formula


def filled(container: type) -> Values:
    return values.TRUTHY & values.OF_TYPE[container]


def relaxed(formula: Formula) -> Formula:
    """With what is unsure taken to be true."""
    if isinstance(formula, Each) and not formula.spared:
        return quantified(formula.path, formula.of, relaxed(formula.body), every=formula.every)
    if isinstance(formula, Joined):
        return _joined(formula.every, map(relaxed, formula.parts), {})
    return TRUE if formula == UNSURE else formula


def quantified(path: Path, container: type, body: Formula, *, every: bool = True, splits: int = 0) -> Formula:
    """A schema for items sees nothing but the item, so what the body says of the rest is moved out."""
    if not every:
        return negated(quantified(path, container, negated(body)))
    item = (*path, container)
    outer = next((each for each in atoms(body) if each.path[: len(item)] != item), None)
    if outer is None:
        inner = next(atoms(body), None)
        return Each(path, container, body) if inner else any_of(At(path, ~filled(container)), body)
    if splits == _MOST_SPLITS:
        return UNSURE
    if not is_exact(outer):
        # Two such atoms may look alike and stand for different conditions.
        vague = substituted(body, lambda each: UNSURE if each == outer else each)
        return quantified(path, container, vague, splits=splits)
    cases = []
    for case in outer, negated(outer):
        rest = under(_assuming(case, body), learned({}, case))
        cases.append(any_of(negated(case), quantified(path, container, rest, splits=splits + 1)))
    return all_of(*cases)


def _assuming(atom: Formula, formula: Formula) -> Formula:
    settled = {atom: TRUE, negated(atom): FALSE}
    return substituted(formula, lambda each: settled.get(each, each))


def substituted(formula: Formula, change: Callable[[Atom], Formula]) -> Formula:
    if isinstance(formula, Joined):
        return _joined(formula.every, (substituted(each, change) for each in formula.parts), {})
    return formula if isinstance(formula, Unsure) else change(formula)


def _parts(every: bool, formula: Formula) -> tuple[Formula, ...]:
    return formula.parts if isinstance(formula, Joined) and formula.every == every else (formula,)


def _joined(every: bool, given: Iterable[Formula], facts: Facts) -> Formula:
    """Each part is simplified for the case in which the plain parts beside it do not decide the whole."""
    plain: dict[Path, Values] = {}
    rest, decided, grown = list(given), of(not every), True
    while grown:
        context = dict(facts)
        for path, allowed in plain.items():
            context[path] = known(facts, path) & (allowed if every else ~allowed)
            if not context[path]:
                return decided
        kept: dict[Formula, None] = {}
        grown = False
        for part in _factored(every, rest):
            if (part := under(part, context) if context or isinstance(part, At) else part) == decided:
                return decided
            for each in _parts(every, part):
                if isinstance(each, At):
                    before = plain.get(each.path, each.values)
                    plain[each.path], grown = before & each.values if every else before | each.values, True
                else:
                    kept[each] = None
        rest = list(kept)
    if any(isinstance(each, Matches | Each) and is_exact(each) and negated(each) in kept for each in rest):
        return decided
    for each in rest:
        # A quantifier already says what is true of all that has no items.
        if isinstance(each, Each) and each.every != every and each.path in plain:
            deciding = ~plain[each.path] if every else plain[each.path]
            if not deciding & filled(each.of):
                del plain[each.path]
    parts = (*(At(path, allowed) for path, allowed in plain.items()), *rest)
    return parts[0] if len(parts) == 1 else Joined(every, parts)


def _factored(every: bool, parts: list[Formula]) -> list[Formula]:
    """Joins the parts that differ only in what they allow at one path."""
    if len(inner := [each for each in parts if isinstance(each, Joined) and each.every != every]) < 2:
        return parts
    groups = [each.parts for each in inner]
    idle = values.NOTHING if every else values.ANYTHING
    for path in dict.fromkeys(each.path for group in groups for each in group if isinstance(each, At)):
        merged: dict[frozenset[Formula], tuple[Values, tuple[Formula, ...]]] = {}
        for group in groups:
            own = next((each for each in group if isinstance(each, At) and each.path == path), None)
            others = tuple(each for each in group if each is not own)
            allowed = own.values if own else idle
            before = merged.get(frozenset(others), (allowed,))[0]
            merged[frozenset(others)] = before & allowed if every else before | allowed, others
        groups = [(*[At(path, each)] * (each != idle), *others) for each, others in merged.values()]
    if len(groups) == len(inner):
        return parts
    apart = [each for each in parts if not isinstance(each, Joined) or each.every == every]
    return [*apart, *(_joined(not every, group, {}) for group in groups)]
