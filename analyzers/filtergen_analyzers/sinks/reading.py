"""Finds the `while` loops that take an answer piece by piece, and so make one pass over it.

Such a loop ends once every read comes back empty, and nothing in it starts a stream anew.
"""

import operator
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from filtergen import _skeleton as sk
from filtergen_analyzers.sinks.sources import is_refusal
from filtergen_analyzers.sinks.trail import Trail

_Known = Mapping[sk.Term, object]
_UNKNOWN = object()
_TESTS: dict[str, Callable[..., Any]] = {
    "bool(_0)": bool,
    "not _0": operator.not_,
    "len(_0)": len,
    "_0 is _1": lambda left, right: left is right if None in (left, right) else _UNKNOWN,
    "_0 == _1": operator.eq,
    "_0 != _1": operator.ne,
    "_0 < _1": operator.lt,
    "_0 <= _1": operator.le,
    "_0 > _1": operator.gt,
    "_0 >= _1": operator.ge,
}


def reading_loops(skeleton: sk.Skeleton, trail: Trail) -> set[sk.Loop]:
    called = (each for procedure in skeleton.procedures.values() for each in sk.walk(procedure.body))
    if not trail.pieces or not trail.starts.isdisjoint(called):
        return set()
    return {
        loop
        for loop in skeleton.statements()
        if isinstance(loop, sk.Loop) and loop.term is None and trail.starts.isdisjoint(sk.walk(loop.body))
        # The read may come at the end of a round, and its test at the start of the next.
        if _AtTheEnd(trail.pieces).run((*loop.body, *loop.body), {}) is None
    }


def _joined(ways: Iterable[_Known | None]) -> _Known | None:
    live = [each for each in ways if each is not None]
    if not live:
        return None
    return {
        term: value for term, value in live[0].items() if all(e.get(term, _UNKNOWN) is value for e in live)
    }


def _without(known: _Known, body: sk.Body) -> _Known:
    assigned = {target for each in sk.walk(body) for target in sk.targets_of(each)}
    return {term: value for term, value in known.items() if term not in assigned}


def _value(term: sk.Term, known: _Known) -> object:
    if isinstance(term, sk.Lit):
        return term.value if isinstance(term.value, str | bytes | int | None) else _UNKNOWN
    if not isinstance(term, sk.Op):
        return known.get(term, _UNKNOWN)
    operands = [_value(each, known) for each in term.args]
    if term.spelling not in _TESTS or any(each is _UNKNOWN for each in operands):
        return _UNKNOWN
    try:
        return _TESTS[term.spelling](*operands)
    except TypeError:
        return _UNKNOWN


class _AtTheEnd:
    """Follows every way through statements when there is nothing left to read. None: no way gets through."""

    def __init__(self, empties: _Known) -> None:
        self._empties = empties
        self._exits: dict[int, list[_Known]] = {}

    def run(self, body: sk.Body, known: _Known | None) -> _Known | None:
        for statement in body:
            known = None if known is None else self._step(statement, known)
        return known

    def _step(self, statement: sk.Statement, known: _Known) -> _Known | None:
        match statement:
            case sk.Unknown(targets=(target,)) if target in self._empties:
                return {**known, target: self._empties[target]}
            case sk.Bind(targets=(target,), unpack=False):
                return {**known, target: _value(statement.term, known)}
            case sk.Branch():
                test = _value(statement.term, known)
                arms = sk.bodies(statement) if test is _UNKNOWN else [sk.bodies(statement)[not test]]
                return _joined([self.run(arm, known) for arm in arms])
            case sk.Block():
                self._exits[statement.label] = []
                return _joined([self.run(statement.body, known), *self._exits.pop(statement.label)])
            case sk.Exit():
                self._exits.get(statement.label, []).append(known)
                return None
            case sk.Try():
                failed = _without(known, (statement,))
                handled = [self.run(each.body, failed) for each in statement.handlers]
                return _joined([self.run(statement.body, known), *handled])
            case sk.Loop():
                self.run(statement.body, _without(known, (statement,)))
        ends = isinstance(statement, sk.Raise) or is_refusal(statement)
        return None if ends else _without(known, (statement,))
