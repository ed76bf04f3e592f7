"""Tabling, by suspending the callers of a table that is not yet complete.

A new call runs all its clauses, and records their answers instead of returning them. A call that meets an
incomplete table saves its continuation, as far as the nearest table, as a consumer. The oldest of the tables
that depend on each other feeds every answer to every consumer, once. Then they are all complete.
"""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass, field

from ._clauses import Code, Frame, Predicate
from ._control import alternatives, calling, collect
from ._errors import error
from ._machine import Machine, OnUndo
from ._terms import Term, Var, compare, copy, is_compound, variables, variant_key


@dataclass(eq=False, slots=True)
class _Consumer:
    """The caller's template and its frames without their links, and how many answers it has had."""

    saved: Term
    fed: int = 0
    queued: bool = False


@dataclass(eq=False, slots=True)
class Table:
    """`leader` is the number of the oldest incomplete table that this one depends on."""

    predicate: Predicate
    number: int
    leader: int
    work: deque[tuple[Table, _Consumer]] = field(default_factory=deque)
    running: bool = True
    # Every answer in order of arrival, with None for one that a better has replaced, and each key's place
    # there.
    answers: list[Term] = field(default_factory=list)
    places: dict[object, int] = field(default_factory=dict)
    consumers: list[_Consumer] = field(default_factory=list)


def tabled_entry(m: Machine, predicate: Predicate, clauses: Code) -> Code:
    modes = predicate.modes or ()

    def entry(frame: Frame) -> Frame:
        m.spend(frame)
        given, k = frame[1:-1], frame[-1]
        arguments = tuple(each if mode is None else Var() for each, mode in zip(given, modes, strict=True))
        plain = tuple(each for each, mode in zip(given, modes, strict=True) if mode is None)
        open_ones = ("", *variables(plain))
        moded = [at for at, mode in enumerate(modes) if mode is not None]
        wanted = ("", open_ones, *(given[at] for at in moded))
        key = (predicate, variant_key(plain))
        if key in m.tables:
            return _answers(m, m.tables[key], wanted, k)
        incomplete = m.branch.incomplete
        if key in incomplete:
            _suspend(m, incomplete[key], wanted, k)
            return None
        table = incomplete[key] = Table(predicate, len(incomplete), len(incomplete))
        m.trail.append(OnUndo(lambda: table.running and _abandon(incomplete, table)))
        m.push((_complete, m, table, wanted, k))
        found = ("", open_ones, *(arguments[at] for at in moded))
        return (clauses, *arguments, (_record, m, table, found, k))

    return entry


def _abandon(incomplete: dict[object, Table], table: Table) -> bool:
    """An exception has passed through the table, so it and those above it will never be complete."""
    while len(incomplete) > table.number:
        incomplete.popitem()[1].running = False
    return True


def _answers(m: Machine, table: Table, wanted: Term, k: Frame) -> Frame:
    return alternatives(m, wanted, (copy(each) for each in table.answers if each is not None), k)


def _owner(m: Machine) -> Table:
    """The innermost table that is still running its clauses or feeding consumers."""
    return next(table for table in reversed(m.branch.incomplete.values()) if table.running)


def _suspend(m: Machine, table: Table, wanted: Term, k: Frame) -> None:
    frames = []
    while k is not None and k[0] is not collect:
        frames.append(k[:-1])
        if k[0] is _record:
            owner = _owner(m)
            owner.leader = min(owner.leader, table.leader)
            table.consumers.append(consumer := _Consumer(copy((wanted, *frames))))
            _schedule(owner, table, consumer)
            return
        k = k[-1]
    raise error("permission_error", "aggregate", "incomplete_table", table.predicate.indicator)


def _schedule(owner: Table, table: Table, consumer: _Consumer) -> None:
    if not consumer.queued and consumer.fed < len(table.answers):
        consumer.queued = True
        owner.work.append((table, consumer))


def _record(frame: Frame) -> Frame:
    _, m, table, found, k = frame
    place = table.places.get(variant_key(found[1]))
    if place is None or len(found) == 2:
        return _store(frame) if place is None else None
    old = copy(table.answers[place])
    modes = [mode for mode in table.predicate.modes if mode is not None]
    best = list(found)
    goal: Term = "true"
    for at, mode in enumerate(modes, 2):
        if is_compound(mode, "lattice", 1):
            best[at] = Var()
            goal = (",", ("once", ("call", mode[1], old[at], found[at], best[at])), goal)
        elif mode == "first" or (mode != "last" and (compare(found[at], old[at]) < 0) != (mode == "min")):
            best[at] = old[at]
    return calling(m, goal, (_store, m, table, tuple(best), k))


def _store(frame: Frame) -> None:
    _, m, table, found, _ = frame
    key = variant_key(found[1])
    if key in table.places:
        if variant_key(table.answers[table.places[key]]) == variant_key(found):
            return
        table.answers[table.places[key]] = None
    table.places[key] = len(table.answers)
    table.answers.append(copy(found))
    waiting = [consumer for consumer in table.consumers if not consumer.queued]
    if waiting:
        owner = _owner(m)
        for consumer in waiting:
            _schedule(owner, table, consumer)


def _complete(frame: Frame) -> Frame:
    _, m, table, wanted, k = frame
    if table.leader < table.number:
        table.running = False
        _owner(m).work += table.work
        table.work.clear()
        _suspend(m, table, wanted, k)
        return None
    while table.work:
        source, consumer = table.work[0]
        if consumer.fed == len(source.answers):
            consumer.queued = False
            table.work.popleft()
            continue
        m.spend(frame)
        answer = source.answers[consumer.fed]
        consumer.fed += 1
        if answer is not None:
            m.push(frame)
            template, *frames = copy(consumer.saved)
            for each in reversed(frames):
                k = (*each, k)
            return k if m.unify(template, copy(answer)) else None
    incomplete = m.branch.incomplete
    while len(incomplete) > table.number:
        key, done = incomplete.popitem()
        done.running = False
        done.consumers.clear()
        m.tables[key] = done
    return _answers(m, table, wanted, k)
