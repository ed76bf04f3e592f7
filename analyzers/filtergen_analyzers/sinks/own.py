"""Values that are the target's own but that a filter cannot know: a time, a random name, a setting."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

from filtergen import _skeleton as sk
from filtergen._observable import Observable
from filtergen._terms import binary
from filtergen_analyzers.domain.amounts import length_term
from filtergen_analyzers.domain.heap import largest
from filtergen_analyzers.sinks import clocks
from filtergen_analyzers.sinks.sources import tries_around
from filtergen_analyzers.sinks.tracing import Tracer


class Own:
    def __init__(self, skeleton: sk.Skeleton, tracer: Tracer) -> None:
        self._skeleton, self._tracer, self._trail = skeleton, tracer, tracer.trail
        self._sources: dict[sk.Var | sk.Cell, frozenset[str]] = {}

    def is_own(self, term: sk.Term) -> bool:
        """Whether it is made of such values and constants alone, by no loop that the input could steer."""
        return bool(self._trail.own) and isinstance(term, sk.Var) and self._made_of(term) == {"own"}

    def followed(self, statement: sk.Statement) -> sk.Body:
        """The statement, with a cost or failure that such a value would hide put in a form that is seen."""
        if isinstance(statement, sk.Spend) and self._trail.own:
            return (replace(statement, term=self._at_most(statement.term)),)
        found = self._trail.operation(statement) if self._trail.own else None
        if isinstance(statement, sk.Bind) and statement.site and found and len(found.args) == 2:
            unseen, other = sorted(found.args, key=lambda each: self._seen.knows(each.operand))
            hidden = not self._seen.knows(unseen.operand) and not (
                statement.caught and self._in_a_try(statement)
            )
            if hidden and (condition := clocks.demanded(found, unseen, other, self._tracer)):
                return sk.Require(condition, statement.site), replace(statement, site=None, caught=False)
        return (statement,)

    def _in_a_try(self, statement: sk.Statement) -> bool:
        """Otherwise only an exception that is allowed counts as caught, and the input may as well go."""
        in_the_entry = statement in sk.walk(self._skeleton.body)
        return not in_the_entry or bool(tries_around(self._skeleton, statement))

    @cached_property
    def _seen(self) -> Observable:
        return Observable(self._skeleton)

    def _at_most(self, cost: sk.Term) -> sk.Term:
        match cost:
            case sk.Op(meaning="+" | "*" | "max" | "min") if all(map(_is_natural, cost.args)):
                return replace(cost, args=tuple(map(self._at_most, cost.args)))
            case sk.Op(meaning="//", args=(left, sk.Lit(value=int(divisor)) as right)) if divisor > 0:
                return replace(cost, args=(self._at_most(left), right))
            case sk.Op(spelling="len(_0)" | "_length(_0)" | "_size(_0)", args=(part,)) if self.is_own(part):
                atoms = self._trail.value(part).type
                if self._trail.value(part).only(str) and atoms and (most := largest(atoms)).within(1 << 20):
                    return sk.Lit(int(most.fixed))
            case sk.Op(spelling="len(_0)", args=(part,)) if not self._seen.knows(part):
                extent = self._extent(part)
                if extent is not None and _is_natural(extent) and self.is_steady(extent):
                    return self._at_most(extent)
        return cost

    def _extent(self, text: sk.Term) -> sk.Term | None:
        found = self._tracer.knowledge.source(text)
        if found and found.name == "operator.add" and all(each.only(str) for each in found.args):
            return binary(length_term(found.args[0]), "+", length_term(found.args[1]))
        return self._trail.extents.get(text)

    def is_steady(self, term: sk.Term) -> bool:
        once = (e == self._skeleton.input or self._tracer.flow.definition(e) for e in sk.variables(term))
        return all(once) and not any(isinstance(each, sk.Op) and each.reads for each in sk.subterms(term))

    def _made_of(self, place: sk.Var | sk.Cell) -> frozenset[str]:
        if place not in self._sources:
            self._sources[place] = frozenset(["other"])
            writers = self._tracer.flow.writers(place)
            if place not in self._skeleton.cells and place not in self._tracer.flow.parameters:
                found = [source for each in writers for source in self._written_by(each)]
                if writers or not isinstance(place, sk.Var):
                    self._sources[place] = frozenset(found)
        return self._sources[place]

    def _written_by(self, writer: sk.Statement) -> Iterator[str]:
        term = sk.term_of(writer)
        if isinstance(writer, sk.Unknown) and writer.targets and writer.targets[0] in self._trail.own:
            yield "own"
        elif not isinstance(writer, sk.Bind) or (
            isinstance(term, sk.Op) and term.writes and not term.spelling.startswith("setattr(_0,")
        ):
            yield "other"
        else:
            for each in list[sk.Var | sk.Cell]([*sk.variables(term), *sk.reads_of(writer)]):
                yield from self._made_of(each)


def _is_natural(term: sk.Term) -> bool:
    if isinstance(term, sk.Op):
        sums = term.meaning in ("+", "*", "//", "max", "min") and all(map(_is_natural, term.args))
        return sums or term.spelling in ("len(_0)", "_length(_0)", "_size(_0)")
    return isinstance(term, sk.Lit) and isinstance(term.value, int) and term.value >= 0
