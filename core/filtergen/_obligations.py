"""Decides with z3 whether a condition holds whenever control reaches a statement.

Every value is one solver integer: itself if it is an int or a bool, otherwise an identity of which
only the length is known. A term with no meaning is a fresh unknown, and so is whatever a loop or a
failed `try` may have changed. A query takes only the nearest related facts; fewer facts prove less,
never more.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from itertools import islice

from filtergen import _skeleton as sk
from filtergen._contents import SYMBOL, Call, Contents
from filtergen._epochs import Epochs, Stamps
from filtergen._smt import formula, number
from filtergen._solver import Solver

_NEAREST = 80  # a query takes about so many facts
_REACH = 1500  # from among so many of the latest
_LONGEST_JOIN = 2500  # characters; of paths that differ by more, only what they share is kept
_OF_CONTENTS = ("entry", "append", "pop", "replace", "split")


@dataclass(frozen=True, eq=False)
class _Fact:
    """A link in a chain of facts. One with a `check` counts only where that is assumed."""

    text: str
    symbols: frozenset[str]
    before: _Fact | None
    depth: int
    check: sk.Check | None = None


@dataclass
class _Path:
    values: dict[sk.Term, str]
    facts: _Fact
    stamps: Stamps

    def fork(self) -> _Path:
        return _Path(dict(self.values), self.facts, self.stamps)

    def add(self, text: str, check: sk.Check | None = None) -> None:
        self.facts = _Fact(text, frozenset(SYMBOL.findall(text)), self.facts, self.facts.depth + 1, check)


class Obligations:
    def __init__(self, skeleton: sk.Skeleton, checks: Iterable[sk.Check], limits: Mapping[str, int]) -> None:
        self._limits = limits
        self._checks: dict[sk.Statement, list[sk.Check]] = {}
        for check in checks:
            self._checks.setdefault(check.anchor, []).append(check)
        self._epochs = Epochs(skeleton)
        self._contents = Contents(self._epochs)
        self._repeated: dict[tuple[object, ...], str] = {}
        self._returning: dict[sk.Statement, str] = {}
        self._count = 0
        self._solver = Solver()
        self._at: dict[sk.Statement, tuple[_Fact, str]] = {}
        self._exits: dict[int, list[_Path]] = {}
        self._unknowns: dict[sk.Term, str] = {}
        root = _Fact("true", frozenset(), None, 0)
        start = _Path({}, root, {})
        given = self._value(skeleton.input, start)
        self._size = f"(len {given})" if skeleton.kind in ("bytes", "text") else "0"
        start.add(f"(>= {self._size} 0)")
        self._run(skeleton.body, start)
        for procedure in skeleton.procedures.values():
            self._run(procedure.body, _Path({}, root, {}))

    def true(self, statement: sk.Require, assuming: Collection[sk.Check]) -> bool:
        return self._entails(statement, "(distinct {} 0)", assuming)

    def unreachable(self, statement: sk.Statement, assuming: Collection[sk.Check]) -> bool:
        return self._entails(statement, "false", assuming)

    def returns(self, statement: sk.Statement, assuming: Collection[sk.Check]) -> bool:
        """Whether the call was already made on the same operands, or what it needs is known to hold."""
        enough = self._returning.get(statement)
        return enough is not None and self._entails(statement, enough, assuming)

    def at_most(
        self, statement: sk.Spend, fixed: int, per_input: int, assuming: Collection[sk.Check]
    ) -> bool:
        bound = f"(+ {fixed} (* {per_input} {self._size}))" if per_input else str(fixed)
        return self._entails(statement, f"(<= {{}} {bound})", assuming)

    def _entails(self, statement: sk.Statement, shape: str, assuming: Collection[sk.Check]) -> bool:
        if statement not in self._at:
            return True  # Every path to it has already jumped away.
        facts, value = self._at[statement]
        goal = shape.format(value)
        return self._solver.refutes([*_related(facts, goal, assuming), f"(not {goal})"])

    def _fresh(self) -> str:
        self._count += 1
        return f"v{self._count}"

    def _value(self, term: sk.Term, path: _Path) -> str:
        if not isinstance(term, sk.Op):
            return self._computed(term, path)
        returns = term.meaning == "returns"
        call, value = self._call(term.args[0] if returns else term, path), self._computed(term, path)
        if call is None:
            return value
        key = (returns, *call)
        if key in self._repeated:
            if term.meaning not in (None, "entry", "returns"):
                path.add(f"(= {value} {self._repeated[key]})")
            return self._repeated[key]
        if (SYMBOL.fullmatch(value) or term.meaning == "differs") and self._contents.shares(term, value):
            self._repeated[key] = value
        return value

    def _call(self, term: sk.Term, path: _Path) -> Call | None:
        return self._contents.call(term, lambda each: self._value(each, path), path.stamps)

    def _computed(self, term: sk.Term, path: _Path) -> str:
        match term:
            case sk.Lit(value=int(value)) if value.bit_length() < 2048:
                return number(value)
            case sk.Lit(value=bytes(value) | str(value)):
                symbol = self._fresh()
                path.add(f"(= (len {symbol}) {len(value)})")
                return symbol
            case sk.Var():
                if term not in path.values:
                    path.values[term] = self._fresh()
                return path.values[term]
            case sk.Op(meaning=str(name)) if name in self._limits:
                return number(self._limits[name])
            case sk.Op(meaning="size" | "filled"):
                length = self._contents.measured(term, lambda each: self._value(each, path), path.stamps)
                path.add(f"(>= {length} 0)")
                return length if term.meaning == "size" else f"(ite (> {length} 0) 1 0)"
            case sk.Op(meaning=str(name)) if name not in _OF_CONTENTS:
                known = formula(term, [self._value(arg, path) for arg in term.args], self._fresh, path.add)
                if known is not None:
                    return known
        # A check and the site after it see the same heap, so the same term has the same value.
        if term not in self._unknowns:
            self._unknowns[term] = self._fresh()
        return self._unknowns[term]

    def _assign(self, target: sk.Var, value: str | None, path: _Path) -> None:
        if value is not None and value.startswith("("):
            symbol = self._fresh()
            path.add(f"(= {symbol} {value})")
            value = symbol
        path.values[target] = value = value or self._fresh()
        limits = [(target.low, "<="), (target.high, ">=")]
        bounds = [f"({order} {number(limit)} {value})" for limit, order in limits if limit is not None]
        if bounds and value.startswith("v"):
            path.add(f"(and {' '.join(bounds)})")

    def _run(self, body: sk.Body, path: _Path | None) -> _Path | None:
        for statement in body:
            if path is None:
                break
            self._unknowns = {}
            for check in self._checks.get(statement, ()):
                if check.condition is not None:
                    path.add(f"(distinct {self._value(check.condition, path)} 0)", check)
            path = self._step(statement, path)
        return path

    def _step(self, statement: sk.Statement, path: _Path) -> _Path | None:
        if isinstance(statement, sk.Require | sk.Spend):
            value = self._value(statement.term, path)
            self._at[statement] = path.facts, value
            if isinstance(statement, sk.Require):
                path.add(f"(distinct {value} 0)")
            return None if statement.term == sk.FALSE else path
        self._at[statement] = path.facts, "0"
        match statement:
            case sk.Bind(unpack=False) if len(statement.targets) <= 1:
                self._bind(statement, path)
            case sk.Bind() | sk.Call() | sk.Unknown() | sk.Yield():
                path.stamps = self._epochs.after([statement], path.stamps)
                for target in sk.targets_of(statement):
                    self._assign(target, None, path)
            case sk.Branch():
                value = self._value(statement.term, path)
                other = path.fork()
                path.add(f"(distinct {value} 0)")
                other.add(f"(= {value} 0)")
                return self._join([self._run(statement.then, path), self._run(statement.orelse, other)])
            case sk.Block():
                self._exits[statement.label] = []
                end = self._run(statement.body, path)
                return self._join([*self._exits.pop(statement.label), end])
            case sk.Exit():
                self._exits[statement.label].append(path)
                return None
            case sk.Raise():
                return None
            case sk.Loop():
                return self._loop(statement, path)
            case sk.Try():
                failed = self._forgetting(statement, path.fork())
                ends = [self._run(handler.body, failed.fork()) for handler in statement.handlers]
                return self._join([self._run(statement.body, path), *ends])
        return path

    def _bind(self, bind: sk.Bind, path: _Path) -> None:
        term, before = bind.term, path.stamps

        def value(each: sk.Term) -> str:
            return self._value(each, path)

        result = value(term)
        if isinstance(term, sk.Op):
            if bind.site or bind.caught:
                self._attempt(bind, term, path)
            path.stamps = self._epochs.after([bind], before)
            if fact := self._contents.learned(term, result, value, before, path.stamps):
                path.add(fact)
        for target in bind.targets:
            self._assign(target, result, path)

    def _attempt(self, bind: sk.Bind, op: sk.Op, path: _Path) -> None:
        """Notes what would show that the call returns, and that from here on it has."""
        enough = [self._contents.wanted(op, lambda each: self._value(each, path), path.stamps)]
        call = self._call(op, path)
        if call and (True, *call) in self._repeated:
            enough.append(f"(distinct {self._repeated[True, *call]} 0)")
        if any(enough):
            self._returning[bind] = f"(or {' '.join(filter(None, enough))})"
        if call:
            path.add(f"(distinct {self._repeated.setdefault((True, *call), self._fresh())} 0)")

    def _loop(self, loop: sk.Loop, path: _Path) -> _Path | None:
        limits = []
        if isinstance(loop.term, sk.Op) and loop.term.meaning == "range":
            limits = [self._value(arg, path) for arg in loop.term.args]
        inside = self._forgetting(loop, path).fork()
        for target in loop.targets:
            self._assign(target, None, inside)
            if limits:
                item = inside.values[target]
                inside.add(f"(and (<= {limits[-2] if limits[1:] else 0} {item}) (< {item} {limits[-1]}))")
        self._run(loop.body, inside)
        return None if loop.term is None else path

    def _join(self, paths: list[_Path | None]) -> _Path | None:
        live = [path for path in paths if path is not None]
        if len(live) <= 1:
            return live[0] if live else None
        common = live[0].facts
        for path in live[1:]:
            common = _shared(common, path.facts)
        cases = [_since(path.facts, common) for path in live]
        joined = _Path({}, common, self._epochs.joined([path.stamps for path in live]))
        joined.values.update(first := live[0].values)
        differing = {
            each: None for path in live[1:] for each in first if path.values.get(each) != first[each]
        }
        for variable in differing:
            if not all(variable in path.values for path in live):
                del joined.values[variable]
            else:
                joined.values[variable] = symbol = self._fresh()
                for case, path in zip(cases, live, strict=True):
                    case.append(f"(= {symbol} {path.values[variable]})")
        text = "(or " + " ".join(f"(and true {' '.join(case)})" for case in cases) + ")"
        if len(text) < _LONGEST_JOIN:
            joined.add(text)
        return joined

    def _forgetting(self, statement: sk.Statement, path: _Path) -> _Path:
        inner = list(sk.walk((statement,)))
        for target in (target for each in inner for target in sk.targets_of(each)):
            path.values.pop(target, None)
        path.stamps = self._epochs.after(inner, path.stamps)
        return path


def _shared(left: _Fact, right: _Fact) -> _Fact:
    while left is not right:
        if left.depth < right.depth:
            left, right = right, left
        assert left.before is not None
        left = left.before
    return left


def _since(fact: _Fact | None, start: _Fact) -> list[str]:
    found = []
    while fact is not start and fact is not None:
        if fact.check is None:
            found.append(fact.text)
        fact = fact.before
    return found


def _related(last: _Fact, goal: str, assuming: Collection[sk.Check]) -> list[str]:
    """The assumed checks, the latest facts, and the facts that share symbols with those or the goal."""
    facts: list[_Fact] = []
    chosen: dict[_Fact, None] = {}
    fact: _Fact | None = last
    while fact is not None and (len(facts) < _REACH or len(chosen) < len(assuming)):
        if fact.check is None and len(facts) < _REACH:
            facts.append(fact)
        elif fact.check is not None and fact.check in assuming:
            chosen[fact] = None
        fact = fact.before
    chosen.update(dict.fromkeys(facts[:2]))
    symbols = set(SYMBOL.findall(goal)).union(*(each.symbols for each in chosen))
    while len(chosen) < _NEAREST:
        near = (each for each in facts if not each.symbols.isdisjoint(symbols) and each not in chosen)
        if not (found := list(islice(near, _NEAREST // 3))):
            break
        for each in found:
            chosen[each] = None
            symbols |= each.symbols
    return [each.text for each in chosen]
