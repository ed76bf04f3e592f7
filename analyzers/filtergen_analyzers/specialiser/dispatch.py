"""Follows a value that may be several things, once for each that behaves differently."""

import functools
from collections.abc import Callable, Hashable
from dataclasses import replace

from filtergen import _skeleton as sk
from filtergen._terms import either
from filtergen_analyzers.domain.atoms import BOOL, Atom, Entity, Known, Region, Type
from filtergen_analyzers.domain.entities import Class
from filtergen_analyzers.domain.values import Value, known, literal
from filtergen_analyzers.specialiser import hazards
from filtergen_analyzers.specialiser.machine import Label, Machine

PLAIN = "plain"


def group_of(atom: Atom) -> Hashable:
    """Atoms of one group can be told from all others, and need not be told from each other."""
    if isinstance(atom, Known) and isinstance(atom.value, Entity | type):
        return atom
    if isinstance(atom, Region) and atom.cls:
        return atom if atom.single else atom.cls
    return PLAIN


def mutable_group_of(atom: Atom) -> Hashable:
    """As `group_of`, with each kind that operators change in place apart."""
    group = group_of(atom)
    return (
        atom.kind
        if group == PLAIN and isinstance(atom, Region) and atom.kind in (list, dict, set, bytearray)
        else group
    )


def is_plain(value: Value) -> bool:
    return all(group_of(atom) == PLAIN for atom in value.type)


def recognises(value: Value, group: Hashable) -> sk.Term:
    match group:
        case Class():
            return sk.Op("type(_0) is _1", (value.term, sk.Lit(group.stub)))
        case type():
            return sk.Op("type(_0) is _1", (value.term, sk.Lit(group)))
        case Region():
            return sk.Op("_0 is _1", (value.term, sk.Lit(group.single)))
        case Known(value=str() | bytes()):
            return sk.Op("_0 == _1", (value.term, sk.Lit(group.value)))
    assert isinstance(group, Known)
    return sk.Op("_0 is _1", (value.term, literal(group.value)))


def test(m: Machine, value: Value, term: sk.Term, true: Type, false: Type) -> Value:
    """A bool that says which of two types the value has."""
    result = m.bind(term, BOOL) if true and false else known(bool(true))
    return replace(result, when_true={value.term: true}, when_false={value.term: false})


def among(m: Machine, value: Value, groups: list[Hashable]) -> Value:
    term: sk.Term = sk.FALSE
    for group in groups:
        term = either(term, recognises(value, group))
    true = tuple(atom for atom in value.type if group_of(atom) in groups)
    return test(m, value, term, true, tuple(atom for atom in value.type if atom not in true))


def split(
    m: Machine, value: Value, each: Callable[[Value], Value], by: Callable[[Atom], Hashable] = group_of
) -> Value:
    if found := hazards.through_hidden(m, [value]):
        return found
    groups: dict[Hashable, list[Atom]] = {}
    for atom in value.type:
        groups.setdefault(by(atom), []).append(atom)
    if len(groups) == 1:
        return each(value)
    order = sorted(groups, key=lambda group: group == PLAIN)

    result = m.temporary()

    def arms(done: Label) -> None:
        def arm(part: Value) -> None:
            m.assign(result, each(part))
            m.leave(done)

        for at, group in enumerate(order[:-1]):
            true, false = (
                tuple(groups[group]),
                tuple(atom for later in order[at + 1 :] for atom in groups[later]),
            )
            chosen = Value(
                recognises(value, group), BOOL, when_true={value.term: true}, when_false={value.term: false}
            )
            m.branch(chosen, functools.partial(arm, value.narrowed(true)), lambda: None)
        arm(value.narrowed(tuple(groups[order[-1]])))

    m.block(arms)
    return m.state.pop(result)
