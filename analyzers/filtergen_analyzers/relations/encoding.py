"""Follows a skeleton once, and writes down what holds at each statement.

A loop is followed for one round, which stands for any: what it may change is unknown when that begins.
Nothing is taken from a statement that a filter cannot run, since the filter goes on whatever that does.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

from filtergen import _skeleton as sk
from filtergen._contents import SYMBOL
from filtergen._epochs import Epochs
from filtergen._observable import Observable
from filtergen._smt import formula, number
from filtergen_analyzers.domain.atoms import Atom, Hidden, Known, Region, Type
from filtergen_analyzers.domain.heap import cells
from filtergen_analyzers.domain.values import Value, literal
from filtergen_analyzers.relations import effects
from filtergen_analyzers.relations.effects import Effects, Gauge
from filtergen_analyzers.relations.facts import Point
from filtergen_analyzers.relations.states import MARKS, Epoch, Key, State, States
from filtergen_analyzers.sinks.trail import Trail

_WORD = 1 << 62
_IS_MARKED = ("_0 is _1", "_0 is None")


@dataclass
class Round:
    """The states before a loop, at the head of a round and at its end, if it has one.

    So many rounds are `done` at the head. `limits` are those of a range. The round writes the `gauges`.
    Symbols up to `first` were there before the loop.
    """

    entry: State
    head: State
    done: str
    limits: tuple[str, str] | None
    first: int
    end: State | None = None
    gauges: dict[Gauge, sk.Statement] = field(default_factory=dict)

    def is_steady(self, value: str) -> bool:
        """Whether it is the same in all rounds."""
        return all(int(each[1:]) <= self.first for each in SYMBOL.findall(value))


class Encoding:
    """`at` has the point of each statement that is reached, and the value of a condition or a result."""

    def __init__(self, skeleton: sk.Skeleton, trail: Trail) -> None:
        self.at: dict[sk.Statement, tuple[Point, str]] = {}
        self.rounds: dict[sk.Loop, Round] = {}
        self.seen = Observable(skeleton)
        self._trail, self._epochs, self._used = trail, Epochs(skeleton), skeleton.uses()
        self.states = States(self._epochs.written)
        assigned = Counter(target for each in skeleton.statements() for target in sk.targets_of(each))
        self._once = {each for each, count in assigned.items() if count == 1 and each.name.startswith("~")}
        self._temporaries: dict[sk.Var, str] = {}
        self._exits: dict[int, list[State]] = {}
        self._inside: list[Round] = []
        self._repeated: dict[tuple[object, ...], str] = {}
        self._input = skeleton.input
        self._once.update(
            given := [
                skeleton.input,
                *(e for one in skeleton.procedures.values() for e in one.parameters if e not in assigned),
            ]
        )
        self._temporaries.update((each, self.states.facts.fresh()) for each in given)
        for body in (skeleton.body, *(each.body for each in skeleton.procedures.values())):
            self._run(body, State({}, self.states.facts.after(self.states.facts.always)))

    def type_of(self, term: sk.Term) -> Type:
        return self._trail.given if term == self._input else self._trail.value(term).type

    def is_settled(self, variable: sk.Var) -> bool:
        """Whether it has one value wherever it is read in a round."""
        return variable in self._once

    def value(self, term: sk.Term, state: State) -> str:
        match term:
            case sk.Lit(value=int(value)):
                return number(value) if value.bit_length() < 2048 else self.states.ordinary()
            case sk.Lit():
                return self.states.constant(term)
            case sk.Var():
                return self._temporaries.get(term) or self.states.read(term, state)
        return (
            self._computed(term, [self.value(each, state) for each in term.args], state)
            or self.states.facts.fresh()
        )

    def length(self, whole: sk.Var, state: State) -> str:
        value = self.value(whole, state)
        if Value(whole, atoms := self.type_of(whole)).steady:
            return f"(len {value})"
        return effects.length(value, cells(atoms)).at(self.states, state)

    def _computed(self, op: sk.Op, args: list[str], state: State) -> str | None:
        states = self.states
        if op.meaning in ("size", "filled"):
            states.assume(f"(>= {(size := effects.length(args[0], op.reads).at(states, state))} 0)", state)
            return size if op.meaning == "size" else f"(ite (> {size} 0) 1 0)"
        if op.spelling in _IS_MARKED and (mark := MARKS.get(op.args[1] if op.args[1:] else sk.Lit(None))):
            return f"(ite (= {states.mark(args[0])} {mark}) 1 0)"
        if op.args and _tells_marked(op, self.type_of(op.args[0])):
            return f"(ite (= {states.mark(args[0])} 0) 1 0)"
        if op.spelling == "bool(_0)" and op.meaning is None:
            return self._truth(op.args[0], args[0], state)
        if args and not op.writes and (gauge := effects.field_of(op, args[0])):
            return gauge.at(states, state)
        # Equal strings may be several objects, which the marks and lengths do not tell apart.
        key = (
            (op.meaning == "slice", *args)
            if op.meaning in ("slice", "same", "differs") and not op.reads
            else None
        )
        if key in self._repeated:
            states.subtle.add(self._repeated[key])
        fresh = states.ordinary if key is None else lambda: self._shared(key)
        return formula(op, args, fresh, lambda text: states.assume(text, state)) if op.meaning else None

    def _shared(self, key: tuple[object, ...]) -> str:
        return self._repeated.setdefault(key, self.states.ordinary())

    def _truth(self, term: sk.Term, value: str, state: State) -> str:
        atoms, ordinary = self.type_of(term), f"(distinct {self.states.mark(value)} 1)"
        if atoms and all(map(_is_true_unless_none, atoms)):
            return f"(ite {ordinary} 1 0)"
        self.states.assume(f"(or (= {(result := self.states.ordinary())} 0) {ordinary})", state)
        return result

    def _run(self, body: sk.Body, state: State | None) -> State | None:
        for statement in body:
            if state is None:
                break
            state = self._step(statement, state)
        return state

    def _step(self, statement: sk.Statement, state: State) -> State | None:
        states = self.states
        match statement:
            case sk.Require():
                value = self.value(statement.term, state)
                self.at[statement] = state.point, value
                return None if statement.term == sk.FALSE else self._given(statement, value, True, state)
            case sk.Bind(unpack=False) if len(statement.targets) <= 1:
                self._bind(statement, state)
            case sk.Bind() | sk.Call() | sk.Unknown() | sk.Yield():
                states.forget(self._written([statement]), state)
                for target in sk.targets_of(statement):
                    self._assign(target, None, state)
            case sk.Branch():
                value = self.value(statement.term, state)
                arms = (statement.then, True, state.fork()), (statement.orelse, False, state)
                ends = [self._run(arm, self._given(statement, value, holds, at)) for arm, holds, at in arms]
                return states.joined(ends)
            case sk.Block():
                self._exits[statement.label] = []
                end = self._run(statement.body, state)
                return states.joined([*self._exits.pop(statement.label), end])
            case sk.Exit():
                self._exits[statement.label].append(state)
                return None
            case sk.Raise():
                return None
            case sk.Loop():
                return self._loop(statement, state)
            case sk.Try():
                states.forget(self._changed(statement), failed := state.fork())
                end = self._run(statement.body, state)
                return states.joined(
                    [end, *(self._handled(each, failed.fork()) for each in statement.handlers)]
                )
        return state

    def _handled(self, handler: sk.Handler, state: State) -> State | None:
        if handler.target:
            self._assign(handler.target, None, state)
        return self._run(handler.body, state)

    def _given(self, statement: sk.Statement, value: str, holds: bool, state: State) -> State:
        if self.seen.runs(statement):
            self.states.assume(f"({'distinct' if holds else '='} {value} 0)", state, condition=True)
        return state

    def _bind(self, bind: sk.Bind, state: State) -> None:
        op, states = bind.term, self.states
        if not isinstance(op, sk.Op):
            for target in filter(self._used.__contains__, bind.targets):
                self._assign(target, self.value(op, state), state, copied=True)
            return
        args, runs = [self.value(each, state) for each in op.args], self.seen.runs(bind)
        for target in bind.targets if runs else ():
            for condition in self._trail.ensured.get(target, ()):
                states.assume(f"(distinct {self.value(condition, state)} 0)", state)
        result = self._computed(op, args, state) or self._any(
            self.type_of(bind.targets[0]) if bind.targets else ()
        )
        before, found = state.fork() if op.writes else state, self._trail.operation(bind)
        states.forget(self._written([bind]), state)
        if runs and (fact := Effects(states, args, result, before, state).of(op, found)):
            states.assume(fact, state)
            states.subtle.add(result)
            for each in self._inside if op.writes else ():
                each.gauges.setdefault(effects.gauge_of(op, args[0]), bind)
        if self._inside and effects.is_piece(found):
            state.values[bind] = f"(len {result})"
        for target in bind.targets:
            self._assign(target, result, state)
            if op.meaning == "split":
                states.assume(f"(>= {self.length(target, state)} 1)", state)
            elif found and found.name == "display" and self._is_complete(self.type_of(target)):
                states.assume(f"(= {self.length(target, state)} {len(args)})", state)
        self.at[bind] = state.point, result

    def _is_complete(self, atoms: Type) -> bool:
        """A comprehension's list is said to keep its length, though it is filled after it is made."""
        made = Value(sk.TRUE, atoms)
        return made.only(list, tuple) and (not made.steady or self._epochs.written.isdisjoint(cells(atoms)))

    def _any(self, atoms: Type) -> str:
        return self.states.ordinary() if _marks(atoms) == {"0"} else self.states.facts.fresh()

    def _assign(self, target: sk.Var, value: str | None, state: State, *, copied: bool = False) -> None:
        """The type of a copy need not hold on a path that never made the object whose field it is."""
        states, atoms = self.states, self.type_of(target) if target in self._once and not copied else ()
        value = states.named(value) if value else self._any(atoms)
        if target in self._once:
            self._temporaries[target] = value
        else:
            state.values[target] = value
        if value.startswith(("v", "(part", "(at")):
            ends = [
                (end, order) for end, order in ((target.low, "<="), (target.high, ">=")) if end is not None
            ]
            facts = [f"({order} {number(end)} {value})" for end, order in ends if abs(end) < _WORD]
            if (
                copied
                and target in self._once
                and Value(target, held := self.type_of(target)).only(str, bytes)
                and held
            ):
                facts.append(f"(>= (len {value}) 0)")
            if (marks := {"0"} if ends else _marks(atoms)) and (mark := states.mark(value)) not in marks:
                facts += [f"(distinct {mark} {each})" for each in "012" if each not in marks]
                facts.append(f"(<= 0 {mark} 2)")
            if facts:
                states.assume(f"(and {' '.join(facts)})", state)

    def _written(self, statements: Iterable[sk.Statement]) -> list[Epoch]:
        return sorted(each for each in self._epochs.after(statements, {}) if each[0] != "keys")

    def _changed(self, statement: sk.Statement) -> list[Key]:
        inner = list(sk.walk((statement,)))
        assigned = (target for each in inner for target in sk.targets_of(each))
        variables = dict.fromkeys(each for each in assigned if each not in self._once and each in self._used)
        return [*variables, *self._written(inner), *(self._taking(inner) if self._inside else ())]

    def _taking(self, statements: Iterable[sk.Statement]) -> list[sk.Statement]:
        return [
            each
            for each in statements
            if isinstance(each, sk.Loop) or effects.is_piece(self._trail.operation(each))
        ]

    def _loop(self, loop: sk.Loop, state: State) -> State | None:
        states, limits = self.states, None
        if isinstance(loop.term, sk.Op) and loop.term.meaning == "range":
            *_, start, stop = "0", *(self.value(each, state) for each in loop.term.args)
            limits = start, stop
        entry, first = state.fork(), states.facts.count
        states.forget(self._changed(loop), state)
        states.assume(f"(>= {(done := states.ordinary())} 0)", state)
        state.values[loop] = done
        self.rounds[loop] = found = Round(entry, state.fork(), done, limits, first)
        states.forget(self._written([loop]), state)  # Taking an item can change things too.
        inside = state.fork()
        inside.values.update(dict.fromkeys(self._taking(sk.walk(loop.body)), "0"))
        for target in loop.targets:
            self._assign(target, None, inside)
            if limits and self.seen.runs(loop):
                item = self.value(target, inside)
                states.assume(f"(and (= {item} (+ {limits[0]} {done})) (< {item} {limits[1]}))", inside)
        self._inside.append(found)
        found.end = self._run(loop.body, inside)
        self._inside.pop()
        return None if loop.term is None else state


def _is_true_unless_none(atom: Atom) -> bool:
    """In a filter, where an object of the target's has no methods."""
    return atom.kind in (object, re.Match) if isinstance(atom, Region) else atom == Known(None)


def _tells_marked(test: sk.Op, atoms: Type) -> bool:
    """Whether it is a test of a class or an identity that all but the marked values of the type pass."""
    if not (test.spelling in ("_0 is _1", "type(_0) is _1") and isinstance(wanted := test.args[1], sk.Lit)):
        return False
    plain = [each for each in atoms if not (isinstance(each, Known) and literal(each.value) in MARKS)]
    return bool(plain) and all(
        isinstance(each, Region)
        and wanted.value
        is (each.single if test.spelling == "_0 is _1" else not each.single and each.cls and each.cls.stub)
        and isinstance(wanted.value, sk.Tag | sk.Stub)
        for each in plain
    )


def _marks(atoms: Type) -> set[str]:
    """Those that a value of the type can have, or none if that is not known."""
    if any(isinstance(each, Hidden) for each in atoms):
        return set()
    return {MARKS.get(literal(each.value), "0") if isinstance(each, Known) else "0" for each in atoms}
