"""Turns a slice into clauses: for each check, "if control comes here, the check passes".

A check that fails ends the run, so later clauses need not say that it passed, and may take it as a fact.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace

from filtergen import _skeleton as sk
from filtergen._request import Options
from filtergen_filters._schema import formulas as fo
from filtergen_filters._schema import leaves as lv
from filtergen_filters._schema import operations, values
from filtergen_filters._schema.leaves import Rows, just
from filtergen_filters._schema.terms import Evaluator, derives

_MOST_STATEMENTS = 3000
_LARGEST_FORMULA = 400
_ROUNDS = 3


class TooLarge(Exception):
    pass


@dataclass(frozen=True)
class _State:
    """`reach` is when control is here, within the innermost loop. A variable that is missing is opaque."""

    reach: fo.Formula
    variables: dict[sk.Var, Rows]
    facts: dict[fo.Path, values.Values]

    def given(self, condition: fo.Formula) -> _State | None:
        if (condition := fo.under(condition, self.facts)) == fo.FALSE:
            return None
        return _State(
            _bounded(fo.all_of(self.reach, condition)), self.variables, fo.learned(self.facts, condition)
        )


@dataclass(eq=False)
class _Exit:
    """Where control can jump: the end of a block, a handler, or out of the run with an allowed exception."""

    label: int | None = None
    classes: tuple[sk.Stub | type, ...] = ()


@dataclass(frozen=True)
class Cost:
    """What a `Spend` may take, each time round the loops over these items. None is for another loop."""

    statement: sk.Spend
    amount: lv.Linear
    loops: tuple[fo.Path | None, ...]


@dataclass
class Found:
    """A statement in `limits` also demands that the input be small; None if it is not known how small."""

    clauses: list[tuple[sk.Statement, fo.Formula]] = field(default_factory=list)
    costs: list[Cost] = field(default_factory=list)
    limits: list[tuple[sk.Statement, lv.Within | None]] = field(default_factory=list)
    jumps: list[tuple[_Exit, _State]] = field(default_factory=list)


_Case = tuple[fo.Formula, Callable[[_State], "_State | None"]]


def walked(checks: sk.Skeleton, options: Options, *, regexes: bool) -> Found:
    walker = _Walker(checks, options, regexes)
    facts: dict[fo.Path, values.Values] = {(): values.OF_TYPE[str]} if checks.kind == "text" else {}
    walker.body(checks.body, _State(fo.TRUE, {checks.input: just(lv.Part(()))}, facts))
    return walker.found


class _Walker:
    def __init__(self, checks: sk.Skeleton, options: Options, regexes: bool) -> None:
        self._checks, self._options, self._regexes = checks, options, regexes
        self._exits = [_Exit(classes=checks.allowed)] if checks.allowed else []
        self._loops: tuple[fo.Path | None, ...] = ()
        self._left = _MOST_STATEMENTS
        inside = (each for procedure in checks.procedures.values() for each in sk.walk(procedure.body))
        self._elsewhere = frozenset[sk.Cell]().union(*map(sk.writes_of, inside))
        self.found = Found()

    def body(self, body: sk.Body, state: _State | None) -> _State | None:
        for statement in body:
            if state is None:
                break
            self._left -= 1
            if self._left < 0:
                raise TooLarge
            state = self._statement(statement, self._after_writes([statement], state))
        return state

    def _statement(self, statement: sk.Statement, state: _State) -> _State | None:
        match statement:
            case sk.Block():
                return self._block(statement, state)
            case sk.Try():
                return self._try(statement, state)
            case sk.Exit():
                self.found.jumps.append(
                    (next(e for e in reversed(self._exits) if e.label == statement.label), state)
                )
                return None
        rows = self._evaluated(statement, state)
        after, rows = self._survived(statement, rows, state)
        if after is None:
            return None
        match statement:
            case sk.Require() if all(isinstance(each, lv.Within) for _, each in rows):
                self.found.limits += [(statement, each) for _, each in rows if isinstance(each, lv.Within)]
                return after
            case sk.Require():
                return self._demand(statement, _truth(rows), after)
            case sk.Spend():
                amounts = [(guard, lv.most(each)) for guard, each in rows]
                self.found.costs += [Cost(statement, each, self._loops) for _, each in amounts if each]
                unbounded = fo.any_of(*(guard for guard, each in amounts if each is None))
                return self._demand(statement, fo.any_of(fo.negated(unbounded), fo.UNSURE), after)
            case sk.Branch():
                then, orelse, test = statement.then, statement.orelse, _truth(rows)
                return self._forked(
                    after,
                    [
                        (test, lambda arm: self.body(then, arm)),
                        (fo.negated(test), lambda arm: self.body(orelse, arm)),
                    ],
                )
            case sk.Loop():
                return self._forked(
                    after, [case for row in rows for case in self._loop_cases(statement, *row, after)]
                )
            case sk.Bind(unpack=True):
                return _assigned(
                    after, {each: lv.then(rows, _taking(at)) for at, each in enumerate(statement.targets)}
                )
        return _assigned(after, dict.fromkeys(sk.targets_of(statement), rows))

    def _evaluated(self, statement: sk.Statement, state: _State) -> Rows:
        term = sk.term_of(statement)
        if isinstance(statement, sk.Call | sk.Unknown | sk.Yield):
            return lv.UNKNOWN
        if term is None:
            return just(lv.OPAQUE)
        evaluator = Evaluator(state.variables, state.facts, self._options, self._regexes)
        rows = evaluator.term(term)
        self.found.limits += [(statement, each) for each in evaluator.limits]
        match statement:
            case sk.Raise():
                return lv.then(
                    rows, lambda each: just(lv.Raised(each.kind if isinstance(each, lv.Error) else None))
                )
            case sk.Bind(unpack=True):
                return lv.then(rows, lambda each: operations.unpacked(each, len(statement.targets)))
            case sk.Loop():
                return lv.then(rows, _iterable)
        return rows

    def _survived(self, statement: sk.Statement, rows: Rows, state: _State) -> tuple[_State | None, Rows]:
        """Sends what is raised to its handler, and demands that all is handled. Gives the other rows."""
        rows = lv.gathered(rows, state.facts)
        kept = [row for row in rows if not isinstance(row[1], lv.Raised)]
        if len(kept) == len(rows):
            return state, rows
        returns = fo.any_of(*(guard for guard, _ in kept))
        raises = fo.any_of(*(guard for guard, each in rows if isinstance(each, lv.Raised)))
        if fo.is_exact(raises) and (not fo.is_exact(returns) or fo.size(raises) <= fo.size(returns)):
            returns = fo.negated(raises)
        caught = [
            self._caught(each.kind, guard, state) for guard, each in rows if isinstance(each, lv.Raised)
        ]
        handled = fo.any_of(*caught)
        after = self._demand(statement, fo.any_of(returns, handled), state)
        if after and handled != fo.FALSE:
            after = after.given(returns)
        return after, lv.gathered(kept, after.facts) if after else ()

    def _caught(self, kind: sk.Stub | type | None, guard: fo.Formula, state: _State) -> fo.Formula:
        handlers = [each for each in reversed(self._exits) if each.classes]
        if kind is None:
            guard = fo.all_of(guard, fo.UNSURE)
        else:
            handlers = [each for each in handlers if derives(kind, each.classes)][:1]
        if arrival := state.given(guard):
            self.found.jumps += [(each, arrival) for each in handlers]
        return guard if handlers else fo.FALSE

    def _demand(self, statement: sk.Statement, condition: fo.Formula, state: _State) -> _State | None:
        condition = _bounded(fo.under(condition, state.facts))
        if condition != fo.TRUE:
            self.found.clauses.append((statement, fo.any_of(fo.negated(state.reach), condition)))
        return None if condition == fo.FALSE else replace(state, facts=fo.learned(state.facts, condition))

    def _after_writes(self, statements: Iterable[sk.Statement], state: _State) -> _State:
        """Once the input may have changed, no variable is known to hold a part of the document."""
        written: frozenset[sk.Cell] = frozenset()
        for each in statements:
            written |= sk.writes_of(each) | (
                self._elsewhere if isinstance(each, sk.Call | sk.Loop) else set()
            )
        if not written.isdisjoint(self._checks.cells):
            return replace(state, variables={})
        if not written:
            return state
        changed = {name: [(g, _changed(each)) for g, each in rows] for name, rows in state.variables.items()}
        return replace(state, variables=dict(changed))

    def _forked(self, state: _State, cases: Sequence[_Case]) -> _State | None:
        before = len(self.found.jumps)
        ends = [follow(arm) for condition, follow in cases if (arm := state.given(condition))]
        return self._joined(state, ends, before)

    def _joined(self, start: _State, ends: Iterable[_State | None], jumps: int) -> _State | None:
        if not (alive := [each for each in ends if each]):
            return None
        reach = start.reach
        if self.found.jumps[jumps:]:
            reach = _bounded(fo.any_of(*(each.reach for each in alive)))
        paths = dict.fromkeys(path for each in alive for path in each.facts)
        facts = {path: values.union(_possible(each.facts, path) for each in alive) for path in paths}
        guards = [fo.under(each.reach, start.facts) for each in alive]
        variables = {}
        for name, first in alive[0].variables.items():
            if all(each.variables.get(name) == first for each in alive):
                variables[name] = first
            elif all(name in each.variables for each in alive):
                rows = [
                    row
                    for g, each in zip(guards, alive, strict=True)
                    for row in lv.when(g, each.variables[name])
                ]
                variables[name] = [(_bounded(guard), each) for guard, each in lv.gathered(rows, facts)]
        return _State(reach, variables, facts)

    def _arrivals(self, place: _Exit) -> list[_State]:
        arrived = [state for each, state in self.found.jumps if each is place]
        self.found.jumps = [jump for jump in self.found.jumps if jump[0] is not place]
        return arrived

    def _block(self, block: sk.Block, state: _State) -> _State | None:
        before = len(self.found.jumps)
        self._exits.append(_Exit(block.label))
        end = self.body(block.body, state)
        return self._joined(state, [end, *self._arrivals(self._exits.pop())], before)

    def _try(self, statement: sk.Try, state: _State) -> _State | None:
        before, places = len(self.found.jumps), [_Exit(classes=each.classes) for each in statement.handlers]
        self._exits += reversed(places)
        ends = [self.body(statement.body, state)]
        del self._exits[len(self._exits) - len(places) :]
        for place, handler in zip(places, statement.handlers, strict=True):
            if entered := self._joined(state, arrived := self._arrivals(place), before):
                entered = replace(entered, reach=_bounded(fo.any_of(*(each.reach for each in arrived))))
                caught = {handler.target: just(lv.OPAQUE)} if handler.target else {}
                ends.append(self.body(handler.body, _assigned(entered, caught)))
        return self._joined(state, ends, before)

    def _loop_cases(
        self, loop: sk.Loop, guard: fo.Formula, over: lv.Leaf | lv.Raised, state: _State
    ) -> list[_Case]:
        def case(condition: fo.Formula, item: fo.Path | None, taken: lv.Leaf) -> _Case:
            return fo.all_of(guard, condition), lambda arm: self._loop(loop, item, taken, arm)

        steady = bool(self._after_writes(sk.walk(loop.body), state).variables)
        if isinstance(over, lv.Const) and over.value in ((), [], {}, ""):
            return [(guard, lambda arm: arm)]
        if (
            not isinstance(over, lv.Part | lv.View)
            or not steady
            or any(each and each[:-1] == over.path for each in self._loops)
        ):
            return [case(fo.TRUE, None, lv.OPAQUE)]
        in_list, in_dict, in_text = ((*over.path, each) for each in (list, dict, str))
        key = lv.Some(values.OF_TYPE[str], lv.size(lv.Part(in_dict)))
        taken: dict[fo.Path, lv.Leaf] = {in_list: lv.Part(in_list), in_dict: key, in_text: lv.CHARACTER}
        match over:
            case lv.View(method="values"):
                taken[in_dict] = lv.Part(in_dict)
            case lv.View(method="items"):
                taken[in_dict] = lv.Pair((key, lv.Part(in_dict)))
            case lv.View(method="enumerate"):
                taken = {path: lv.Pair((lv.Some(values.OF_TYPE[int]), each)) for path, each in taken.items()}
        return [
            case(fo.At(over.path, values.OF_TYPE[container]), path, each)
            for container, (path, each) in zip((list, dict, str), taken.items(), strict=True)
        ]

    def _loop(self, loop: sk.Loop, item: fo.Path | None, taken: lv.Leaf, state: _State) -> _State | None:
        """`item` is the path of what each round takes, if the loop goes over a part of the document."""
        state = self._after_writes(sk.walk(loop.body), state)
        outer, loops, carried = self.found, self._loops, dict(state.variables)
        self._loops += (item,)
        for attempt in itertools.count():
            self.found = inner = Found()
            start: _State | None = _State(fo.TRUE, dict(carried), state.facts)
            if start and loop.targets[1:]:
                start, _ = self._survived(loop, lv.UNKNOWN, start)
            given = dict.fromkeys(loop.targets, just(lv.OPAQUE if loop.targets[1:] else taken))
            end = self.body(loop.body, start and _assigned(start, given))
            if end is None or not _widen(carried, state.facts, end, keep=attempt < _ROUNDS):
                break
        self.found, self._loops = outer, loops

        def lifted(formula: fo.Formula, *, every: bool) -> fo.Formula:
            if item is None:
                return formula if formula == fo.of(every) else fo.UNSURE
            assert isinstance(item[-1], type)
            return _bounded(fo.quantified(item[:-1], item[-1], formula, every=every))

        if end is None and not inner.jumps:
            inner = Found(clauses=[(loop, fo.FALSE)] if item else inner.clauses)
        leaves = lifted(fo.any_of(*(each.reach for _, each in inner.jumps)), every=False)
        after: _State | None = replace(state, variables=carried)
        for statement, clause in inner.clauses:
            # Where some round leaves the loop, whether this one is reached depends on their order.
            condition = fo.any_of(lifted(clause, every=True), fo.all_of(leaves, fo.UNSURE))
            after = after and self._demand(statement, condition, after)
        outer.costs += inner.costs
        outer.limits += inner.limits
        for place, each in inner.jumps if after else ():
            condition = fo.all_of(lifted(each.reach, every=False), fo.UNSURE if inner.jumps[1:] else fo.TRUE)
            kept = {
                name: rows if rows == state.variables.get(name) or _is_constant(rows) else just(lv.OPAQUE)
                for name, rows in each.variables.items()
            }
            if arrival := replace(state, variables=kept).given(condition):
                outer.jumps.append((place, arrival))
        if after and item and end and not inner.jumps:
            of_items = {path: each for path, each in end.facts.items() if path[: len(item)] == item}
            after = replace(after, facts=after.facts | of_items)
        return None if after is None or loop.term is None else after.given(fo.negated(leaves))


def _bounded(formula: fo.Formula) -> fo.Formula:
    return formula if fo.size(formula) <= _LARGEST_FORMULA else fo.UNSURE


def _truth(rows: Rows) -> fo.Formula:
    return fo.any_of(
        *(fo.all_of(guard, lv.truth(each)) for guard, each in rows if not isinstance(each, lv.Raised))
    )


def _assigned(state: _State, changes: dict[sk.Var, Rows]) -> _State:
    return replace(state, variables=state.variables | changes)


def _is_constant(rows: Rows) -> bool:
    return len(rows) == 1 and isinstance(rows[0][1], lv.Const)


def _taking(at: int) -> Callable[[lv.Leaf], Rows]:
    def take(leaf: lv.Leaf) -> Rows:
        if not isinstance(leaf, lv.Part):
            return just(leaf.items[at] if isinstance(leaf, lv.Pair) else lv.OPAQUE)
        text = lv.Some(values.OF_TYPE[str], lv.size(leaf))
        return lv.choice(lv.among(leaf, values.OF_TYPE[list]), just(lv.Part((*leaf.path, at))), just(text))

    return take


def _iterable(leaf: lv.Leaf) -> Rows:
    if isinstance(leaf, lv.View) or (isinstance(leaf, lv.Const) and isinstance(leaf.value, tuple)):
        return just(leaf)
    if not operations.is_data(leaf):
        return lv.UNKNOWN
    return lv.choice(lv.among(leaf, values.SIZED), just(leaf), just(lv.Raised(TypeError)))


def _changed(leaf: lv.Leaf | lv.Raised) -> lv.Leaf | lv.Raised:
    """What is still known of a value after a container that is not the input's has been changed."""
    own = lv.possible(leaf, {}) if isinstance(leaf, lv.Const | lv.Some) else None
    mutable = [each for each in (list, dict) if own and own & values.OF_TYPE[each]]
    return lv.Some(own | values.of_types(*mutable)) if own and mutable else leaf


def _possible(facts: fo.Facts, path: fo.Path) -> values.Values:
    """An item of what is not a container with items has no value at all."""
    for at, step in enumerate(path):
        if isinstance(step, type) and not fo.known(facts, path[:at]) & fo.filled(step):
            return values.NOTHING
    return fo.known(facts, path)


def _widen(carried: dict[sk.Var, Rows], facts: fo.Facts, end: _State, *, keep: bool) -> bool:
    """Makes the variables at a loop's head cover what a round leaves in them. Tells whether any changed."""
    before = dict(carried)
    for name, rows in before.items():
        if (now := end.variables.get(name, just(lv.OPAQUE))) != rows:
            left = lv.widened((each for _, each in now), end.facts)
            carried[name] = just(
                lv.widened([left, *(each for _, each in rows)], facts) if keep else lv.OPAQUE
            )
    return carried != before
