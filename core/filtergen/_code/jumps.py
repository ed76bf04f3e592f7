"""Replaces blocks and exits with what Python has: break, continue, return, else, and at worst a flag."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from filtergen import _skeleton as sk

BREAK, CONTINUE, RETURN = -1, -2, -3
_MOST_EXITS = 12


@dataclass(frozen=True)
class _Place:
    """Where a body stands. Running off its end reaches the labels `falls`, and amounts to `ending`."""

    falls: frozenset[int] = frozenset()
    ending: int | None = RETURN
    jumps: Mapping[int, int] = field(default_factory=dict)
    in_loop: frozenset[int] | None = None


class _Relay(sk.Exit):
    """An exit whose flag is already set."""


def structured(body: sk.Body) -> sk.Body:
    return _sequence(body, _Place())[0]


def _flag(label: int) -> sk.Var:
    return sk.Var(f"done_{label}", -label - 1)


def _is_long(block: sk.Block) -> bool:
    leaving = [
        each
        for each in block.body
        if any(isinstance(inner, sk.Exit) and inner.label == block.label for inner in sk.walk((each,)))
    ]
    return len(leaving) > _MOST_EXITS


def _awkward(statement: sk.Statement, place: _Place) -> bool:
    inside = list(sk.walk((statement,)))
    own = {each.label for each in inside if isinstance(each, sk.Block)}
    return any(
        isinstance(each, sk.Exit) and each.label not in own and each.label not in place.jumps
        for each in inside
    )


def _sequence(body: sk.Body, place: _Place) -> tuple[sk.Body, set[int]]:
    """Also gives the labels whose flags may be set when control runs off the end."""
    done: list[sk.Statement] = []
    flagged: set[int] = set()
    rest = list(reversed(body))
    while rest:
        statement = rest.pop()
        if isinstance(statement, sk.Exit):
            rest = []
        if rest and isinstance(statement, sk.Branch) and _awkward(statement, place):
            if sk.ends(statement.then):
                statement, rest = replace(statement, orelse=(*statement.orelse, *reversed(rest))), []
            elif sk.ends(statement.orelse):
                statement, rest = replace(statement, then=(*statement.then, *reversed(rest))), []
        here = replace(place, falls=frozenset(), ending=None) if rest else place
        found, labels = _statement(statement, here)
        if rest or isinstance(statement, sk.Loop):
            done.extend(sk.Bind((_flag(label),), sk.FALSE) for label in sorted(labels))
            rest.extend(sk.Branch(_flag(label), (_Relay(label),), ()) for label in sorted(labels))
        else:
            flagged |= labels
        done.extend(found)
    return tuple(done), flagged


def _statement(statement: sk.Statement, place: _Place) -> tuple[sk.Body, set[int]]:
    match statement:
        case sk.Exit(label=label):
            if label in place.falls:
                return (), set()
            if label in place.jumps:
                return (sk.Exit(place.jumps[label]),), set()
            raised = () if isinstance(statement, _Relay) else (sk.Bind((_flag(label),), sk.TRUE),)
            leaves = place.in_loop is not None and label not in place.in_loop
            return ((*raised, sk.Exit(BREAK)) if leaves else raised), {label}
        case sk.Block(label=label):
            if place.ending is None and _is_long(statement):
                # An else for each exit would nest too deeply, so the exits become breaks.
                statement = sk.Block(label, (sk.Loop((), None, (*statement.body, sk.Exit(label))),))
            jumps = place.jumps if place.ending is None else {**place.jumps, label: place.ending}
            in_loop = None if place.in_loop is None else place.in_loop | {label}
            return _sequence(statement.body, _Place(place.falls | {label}, place.ending, jumps, in_loop))
        case sk.Loop():
            jumps = dict.fromkeys(place.falls, BREAK)
            jumps.update(
                (label, RETURN)
                for label, jump in place.jumps.items()
                if jump == RETURN and label not in jumps
            )
            place = _Place(frozenset(), CONTINUE, jumps, frozenset())
    flagged: set[int] = set()

    def inner(body: sk.Body) -> sk.Body:
        found, labels = _sequence(body, place)
        flagged.update(labels)
        return found

    result = sk.rebuilt(statement, inner)
    if isinstance(statement, sk.Loop):
        raised_inside = {target for each in sk.walk((result,)) for target in sk.targets_of(each)}
        own = {each.label for each in sk.walk((statement,)) if isinstance(each, sk.Block)}
        flagged = {-var.number - 1 for var in raised_inside if var.number < 0} - own
    return (result,), flagged
