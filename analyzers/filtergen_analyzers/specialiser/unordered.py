"""Loops over a set whose order a filter cannot follow.

The filter runs every round, and no check may depend on what one round hands to another: all that a round
assigns or writes is hidden. So if each round is safe in the filter's order, it is safe in any. A variable
that only ever becomes one constant is the same after any order, and stays visible. A jump out of the loop
waits until all rounds have run. Where the order would choose a jump or an exception, the path is cut.
"""

import functools
from collections.abc import Callable

from filtergen import _skeleton as sk
from filtergen_analyzers.domain.atoms import BOOL
from filtergen_analyzers.domain.values import Value
from filtergen_analyzers.specialiser import handlers, hazards, iteration, sets
from filtergen_analyzers.specialiser.machine import Cleanup, Dead, Label, Machine, State


def loop(m: Machine, source: Value, each: Callable[[Value], object]) -> "iteration.Count":
    hazards.avoid(m, sets.UNORDERED)
    site, before, start = m.site("unknown", sets.UNORDERED), m.state, len(m.body)
    left = m.temporary("left")
    jumps: list[tuple[Label, State]] = []
    m.emit(sk.Bind((left,), sk.FALSE))

    def cut(*_: object) -> None:
        m.emit(sk.Require(sk.FALSE, site))
        raise Dead

    def round_(item: Value, done: Label) -> None:
        record = Cleanup(m.label().number)

        def run() -> None:
            with m.having(cleanups=[*m.cleanups, record]):
                each(item)
            m.leave(done)

        caught = [((Exception,), cut)] if m.catchers or m.program.allowed else []
        emitted, _ = m.follow(m.state, lambda: handlers.guarded(m, run, caught))
        for target, detour in record.detours.items():
            if jumps or len(detour.arrivals) > 1:
                after: sk.Body = (sk.Require(sk.FALSE, site),)
            else:
                jumps.append((target, detour.arrivals[0]))
                after = sk.Bind((left,), sk.TRUE), sk.Exit(done.number)
                done.arrivals.append({name: value for name, value in jumps[0][1].items() if name in before})
            emitted = sk.Block(detour.number, emitted), *after
        m.body.extend(emitted)
        raise Dead

    before = dict(before)
    bound, _ = iteration.rounds(m, source, lambda item: m.block(lambda done: round_(item, done)))
    at, made = next((at, each) for at, each in enumerate(m.body) if at >= start and isinstance(each, sk.Loop))
    inner = list(sk.walk(made.body))
    if any(isinstance(each, sk.Call | sk.Yield) for each in inner):
        m.body.insert(at, sk.Require(sk.FALSE, site))
    assigned: dict[sk.Var, set[sk.Term | None]] = {}
    for statement in inner:
        for target in sk.targets_of(statement):
            assigned.setdefault(target, set()).add(sk.term_of(statement))
    read = {used for each in inner for used in sk.variables(sk.term_of(each))}

    def is_flag(variable: sk.Var) -> bool:
        # A jump may come before the rounds that set it, so it must set it too.
        terms = assigned[variable].union(state[variable].term for _, state in jumps)
        constant = len(terms) == 1 and all(isinstance(term, sk.Lit) for term in terms)
        return constant and not _is_used(variable, inner, read)

    hidden = [variable for variable in assigned if variable in before and not is_flag(variable)]
    written = frozenset().union(*map(sk.writes_of, inner))
    m.body.insert(at, sk.Unknown(tuple(hidden), None, written, origin=site))
    for label, state in jumps:
        m.branch(Value(left, BOOL), functools.partial(_jump, m, label, state, before), lambda: None)
    return bound, None


def _is_used(variable: sk.Var, inner: list[sk.Statement], read: set[sk.Var]) -> bool:
    """A round starts with a copy of each variable that it may assign. Whether it looks at this one's."""
    copies = [target for each in inner if sk.term_of(each) == variable for target in sk.targets_of(each)]
    return not read.isdisjoint(copies)


def _jump(m: Machine, target: Label, state: State, before: State) -> None:
    """Which round jumped is not known, so neither is what it brought, constants apart."""
    for variable, value in state.items():
        if variable not in before:
            seen = isinstance(value.term, sk.Lit)
            m.assign(variable, value if seen else hazards.unseen_of(m, "value", value.type, sets.UNORDERED))
    m.leave(target)
