"""Takes a value apart by kind, and puts the outcomes for the kinds together again."""

import functools
from collections.abc import Iterable, Sequence
from dataclasses import replace

from filtergen._skeleton import Lit, Op, Term
from filtergen._terms import binary, both
from filtergen_analyzers.domain.amounts import ZERO, Amount
from filtergen_analyzers.domain.atoms import Atom, kind_of, union
from filtergen_analyzers.domain.values import Value
from filtergen_analyzers.primitives.table import FAILS, Outcome


def by_kind(value: Value) -> list[Value]:
    """Bools go with ints."""
    groups: dict[type, list[Atom]] = {}
    for atom in value.type:
        kind = kind_of(atom)
        groups.setdefault(int if kind is bool else kind, []).append(atom)
    if len(groups) == 1:
        return [value]
    return [Value(value.term, tuple(atoms), whole=value.whole or value.type) for atoms in groups.values()]


def merged(outcomes: Sequence[Outcome | None]) -> Outcome | None:
    """An exact condition holds for one kind only, so among several it becomes "the call returns"."""
    found = [each for each in outcomes if each is not None]
    if len(found) < len(outcomes):
        return None
    if len(found) <= 1:
        return replace(found[0] if found else FAILS)
    failures = [each.raises or each.requires[0][1].__name__ for each in found if each.raises or each.requires]
    steps = [each.steps for each in found if each.steps is not None]
    limits = dict(each.within for each in found if each.within)
    named = all(each.classes for each in found if each.raises)
    classes = [
        raised
        for each in found
        for raised in (*(each.classes if each.raises else ()), *(one for _, one in each.requires))
    ]
    extents = [each.extent for each in found if each.type]
    return Outcome(
        union(*(each.type for each in found)),
        min(failures, key=lambda name: name == "TypeError", default=None),
        allocates=greatest(each.allocates for each in found),
        steps=greatest(steps) if len(steps) == len(found) else beyond_reading(greatest(steps)),
        afterwards=max(each.afterwards for each in found),
        within=(functools.reduce(both, limits), next(iter(limits.values()))) if limits else None,
        classes=tuple(dict.fromkeys(classes)) if named else (),
        extent=greatest(filter(None, extents)) if all(extents) else None,
    )


def beyond_reading(extra: Amount) -> Amount | None:
    return None if extra == ZERO else Extra(extra.bound, extra.term)


class Extra(Amount):
    """Steps on top of those of reading each argument."""


def greatest(amounts: Iterable[Amount]) -> Amount:
    bound, fixed = ZERO.bound, 0
    factors: dict[Term, int] = {}
    for amount in amounts:
        bound |= amount.bound
        match amount.term:
            case Lit(value=int(constant)):
                fixed = max(fixed, constant)
            case Op(meaning="*", args=(term, Lit(value=int(factor)))):
                factors[term] = max(factor, factors.get(term, 0))
            case term:
                factors.setdefault(term, 1)
    total = ZERO.term
    for term, factor in factors.items():
        total = binary(total, "+", binary(term, "*", factor))
    return Amount(bound, binary(total, "+", fixed))
