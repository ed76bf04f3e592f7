"""A value in the specialiser: the term that gives it in the skeleton, and what is known of it."""

from __future__ import annotations

import builtins
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from filtergen._skeleton import Lit, Op, Term
from filtergen_analyzers.domain.atoms import Entity, Hidden, Int, Known, Region, Type, hull, kind_of
from filtergen_analyzers.domain.entities import MISSING, Class
from filtergen_analyzers.domain.sizes import Size

Narrowing = Mapping[Term, Type]
Linear = Mapping[Term | None, int]


@dataclass(frozen=True, eq=False)
class Value:
    """`term` is a constant or a variable with one assignment, so it can be used at any later point.

    The rest is optional knowledge: the `parts` of a sequence or `entries` of a dict as it was built, its
    `length`, the `origin` of a range, an int as a `linear` sum, and what its truth says of other terms.
    An int is at most `bound`. A str starts with `prefix`.
    Where a rule sees one kind of several, `whole` is the type with them all.
    """

    term: Term
    type: Type
    parts: tuple[Value, ...] | None = None
    entries: Mapping[str, Value] | None = None
    length: Term | None = None
    origin: Op | None = None
    linear: Linear | None = None
    when_true: Narrowing = field(default_factory=dict)
    when_false: Narrowing = field(default_factory=dict)
    whole: Type | None = None
    bound: Size | None = None
    prefix: str = ""

    @property
    def constant(self) -> Any:
        """The one thing that it can be, or MISSING."""
        match self.type:
            case (Known(value=value),):
                return value
            case (Region(constants=[value], detail="itself"),):
                return value
        return MISSING

    @property
    def operand(self) -> Term:
        match self.type:
            case (Known(value=value),) if not isinstance(self.term, Lit) and self.whole is None:
                return literal(value)
        return self.term

    @property
    def kinds(self) -> set[builtins.type]:
        return {kind_of(atom) for atom in self.type}

    @property
    def regions(self) -> list[Region]:
        return [atom for atom in self.type if isinstance(atom, Region)]

    @property
    def hidden(self) -> Hidden | None:
        return next((atom for atom in self.type if isinstance(atom, Hidden)), None)

    @property
    def span(self) -> Int | None:
        """Its bounds, if it is certainly an int or a bool."""
        return hull(self.type) if self.only(int, bool) else None

    @property
    def settled(self) -> bool:
        """Whether nothing ever changes it, so that it keeps its parts."""
        return not any(region.mutated or region.changes for region in self.regions)

    @property
    def steady(self) -> bool:
        """Whether it keeps its length."""
        return not any(region.changes for region in self.regions)

    def only(self, *kinds: builtins.type) -> bool:
        return all(kind_of(atom) in kinds for atom in self.type)

    def narrowed(self, atoms: Type) -> Value:
        return self if atoms == self.type else replace(self, type=atoms)


def literal(value: object) -> Lit:
    if isinstance(value, Class):
        return Lit(value.stub)
    return Lit(value.tag if isinstance(value, Entity) else value)


def known(value: object) -> Value:
    return Value(literal(value), (Known(value),))
