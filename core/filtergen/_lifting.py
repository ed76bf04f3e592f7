"""Restates conditions at a point before the loop, or the hidden branch, that a site lies in.

That point, the anchor, is passed at most once, so checks made there can be joined by "or". The solver decides
whether a lifted check makes a site safe. This module answers for the rest: the check is cheap whatever its
operands turn out to be, and it cannot raise, which a handler in the filter would take for the target's doing.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

from filtergen import _skeleton as sk
from filtergen._observable import Observable
from filtergen._smt import repeatable, written_cells
from filtergen._terms import binary, negated

_GUARDS = 4
_LARGEST = 24
_ON_INTEGERS = frozenset(
    ["+", "-", "*", "neg", "abs", "min", "max", "not", "truth", "and", "or", "<", "<=", ">", ">=", "==", "!="]
)


@dataclass(frozen=True)
class _Place:
    """`guards` are the conditions that have held between the anchor and here."""

    anchor: sk.Statement | None = None
    guards: tuple[sk.Term, ...] = ()

    def given(self, condition: sk.Term) -> _Place:
        return replace(self, guards=(*self.guards, condition)[-_GUARDS:]) if self.anchor else self


def definitions(skeleton: sk.Skeleton) -> dict[sk.Var, sk.Term]:
    """The variables that stand for one term, over variables that themselves never change."""
    writes = Counter(target for each in skeleton.statements() for target in sk.targets_of(each))
    writes.update(each for procedure in skeleton.procedures.values() for each in procedure.parameters)
    return {
        each.targets[0]: each.term
        for each in skeleton.statements()
        if isinstance(each, sk.Bind)
        and len(each.targets) == 1
        and not each.unpack
        and all(writes[used] <= 1 for used in (*each.targets, *sk.variables(each.term)))
    }


class Lifter:
    def __init__(self, skeleton: sk.Skeleton) -> None:
        self._skeleton = skeleton
        self._seen = Observable(skeleton)
        self._definitions = definitions(skeleton)
        self._written = written_cells(skeleton)
        self._places: dict[sk.Statement, _Place] = {}
        self._assigned: dict[sk.Statement, set[sk.Var]] = {}
        self._visit(skeleton.body, _Place())

    def literals(self, statement: sk.Statement) -> Iterator[sk.Check]:
        """Checks of which any one might do: the site's own condition, then that a guard fails."""
        if statement not in self._places:
            return
        found = [self.lifted(statement, negated(guard)) for guard in reversed(self._places[statement].guards)]
        if isinstance(statement, sk.Require):
            found.insert(0, self.lifted(statement, statement.term))
        elif isinstance(statement, sk.Bind) and not statement.unpack:
            found.insert(0, self.lifted(statement, statement.term, returns=True))
        yield from dict.fromkeys(filter(None, found))

    def lifted(self, statement: sk.Statement, term: sk.Term, *, returns: bool = False) -> sk.Check | None:
        """The check, at the statement's anchor, that the term is true, or that it `returns`."""
        anchor = self._places.get(statement, _Place()).anchor
        if anchor is None:
            return None
        if anchor not in self._assigned:
            self._assigned[anchor] = {target for each in sk.walk((anchor,)) for target in sk.targets_of(each)}
        outside = self._outside(term, self._assigned[anchor], iter(range(_LARGEST)))
        if outside is None or not sk.variables(outside):
            return None
        if not returns and self._integer(outside):
            return sk.Check(anchor, outside)
        if not all(self._harmless(part) for part in sk.subterms(outside) if isinstance(part, sk.Op)):
            return None
        meaning = "returns" if returns else "holds"
        return sk.Check(anchor, sk.Op(f"_{meaning}(lambda: _0)", (outside,), meaning))

    def _visit(self, body: sk.Body, place: _Place) -> None:
        for statement in body:
            if place.anchor and sk.site_of(statement):
                self._places[statement] = place
            inside = place
            opaque = isinstance(statement, sk.Loop) or not self._seen.runs(statement)
            if opaque and place.anchor is None:
                inside = _Place(statement)
            match statement:
                case sk.Branch(term=test):
                    self._visit(statement.then, inside.given(test))
                    self._visit(statement.orelse, inside.given(negated(test)))
                    if any(isinstance(each, sk.Exit) for arm in sk.bodies(statement) for each in arm[-1:]):
                        # What follows a jump is as guarded, or as hidden, as an arm would be.
                        place = inside.given(negated(test) if sk.ends(statement.then) else test)
                case sk.Loop(term=sk.Op(meaning="range", args=args)):
                    start, stop = (sk.Lit(0), *args)[-2:]
                    self._visit(statement.body, inside.given(binary(start, "<", stop)))
                case _:
                    for inner in sk.bodies(statement):
                        self._visit(inner, inside)

    def _outside(self, term: sk.Term, assigned: set[sk.Var], fuel: Iterator[int]) -> sk.Term | None:
        """The term over variables that the anchor leaves alone."""
        if next(fuel, None) is None:
            return None
        if isinstance(term, sk.Var) and term in assigned:
            known = self._definitions.get(term)
            return self._outside(known, assigned, fuel) if known else None
        if not isinstance(term, sk.Op):
            return term
        if not (term.meaning in _ON_INTEGERS or repeatable(term, self._written)):
            return None
        args = tuple(filter(None, (self._outside(arg, assigned, fuel) for arg in term.args)))
        return replace(term, args=args) if len(args) == len(term.args) else None

    def _integer(self, term: sk.Term) -> bool:
        """Whether the term gives an integer or a bool for every input, also one that misses the site."""
        match term:
            case sk.Lit(value=value):
                return isinstance(value, int)
            case sk.Var():
                known = self._definitions.get(term)
                made = isinstance(known, sk.Op) and known.meaning in ("len", "at", "+", "-", "*", "//", "%")
                return made or term.low is not None or term.high is not None
            case sk.Op(meaning="len" | "nonempty", args=(whole,)):
                return whole == self._skeleton.input and self._skeleton.kind in ("bytes", "text")
        return term.meaning in _ON_INTEGERS and all(map(self._integer, term.args))

    def _harmless(self, op: sk.Op) -> bool:
        """On an input that misses the site the operands may be of other types. Then a product could repeat
        a sequence, a search could drain an iterator, and a look-up could add to a defaultdict."""
        if op.meaning == "*":
            return self._integer(op)
        if op.spelling in ("_0 in _1", "_0 not in _1"):
            return self._plain(op.args[1])
        return op.spelling != "_0[_1]" or self._plain(op.args[0])

    def _plain(self, term: sk.Term) -> bool:
        """Whether the term is a constant, the input, or a part of either."""
        if isinstance(term, sk.Op):
            return repeatable(term, self._written) and all(map(self._plain, term.args))
        if term == self._skeleton.input:
            return self._skeleton.kind != "stream" and self._written.isdisjoint(self._skeleton.cells)
        if isinstance(term, sk.Lit) or self._integer(term):
            return True
        return term in self._definitions and self._plain(self._definitions[term])
