"""Adds up lengths and sizes over a whole run, from where each value is made to where it is used.

The items of a container are together no larger than it. A value counts once for each time that it is made,
and again for each round of a loop that it is taken into. What depends on itself has no bound, unless
it is an int that `accumulators` follows.
"""

from collections.abc import Callable, Hashable, Iterable

from filtergen import _skeleton as sk
from filtergen_analyzers.amortised import results, rows
from filtergen_analyzers.amortised.accumulators import Accumulators
from filtergen_analyzers.amortised.descent import Descents, Walk
from filtergen_analyzers.amortised.layout import Layout, Reaching, Scope
from filtergen_analyzers.amortised.masses import ANY, NONE, Mass, Measure, each_at_most, least, one_of
from filtergen_analyzers.amortised.potentials import SPARE, Potential, Potentials
from filtergen_analyzers.amortised.streams import Streams, length_of
from filtergen_analyzers.domain.atoms import Known, Region, Type, hull, kind_of
from filtergen_analyzers.domain.heap import largest, longest, reach
from filtergen_analyzers.domain.sizes import INPUT, ITEM, NOTHING, UNBOUNDED, Size, size
from filtergen_analyzers.primitives.iterators import Iterator
from filtergen_analyzers.primitives.table import iterable
from filtergen_analyzers.relations.effects import is_piece
from filtergen_analyzers.sinks.trail import Trail

_MEASURES: dict[str, Measure] = {"len(_0)": "length", "_length(_0)": "length", "_size(_0)": "size"}
_ADDING = (
    *("_0.append(_1)", "_0.appendleft(_1)", "_0.insert(_1, _2)", "_0.add(_1)"),
    *("_0.setdefault(_1, _2)", "operator.setitem(_0, _1, _2)"),
)
_EXTENDING = ("_0.extend(_1)", "operator.setitem(_0, slice(_1, _2, _3), _4)")
_TAKING = ("_0.pop", "_0.clear(", "_0.reverse(", "_0.sort(", "_0.remove(", "_0.discard(", "operator.delitem(")
_CHARACTER = ITEM + 3
"""The size of an item of a str or of bytes."""
_GOOD_ENOUGH = 1 << 12, 4
"""A total within this is not worth a question to z3."""


class Totals:
    def __init__(self, skeleton: sk.Skeleton, trail: Trail, potentials: Potentials) -> None:
        self._potentials = potentials
        self._skeleton, self._trail, self._layout = skeleton, trail, Layout(skeleton)
        self._known: dict[Hashable, Mass] = {}
        self._descents = Descents(self._layout, trail)
        self._streams = Streams(skeleton, self._layout, trail)
        self._accumulators = Accumulators(self, skeleton, self._layout, trail)
        self._lazy = skeleton.lazy_cells()

    def spent(self, cost: sk.Spend) -> Size:
        stated = each_at_most(size(*cost.most), self._runs(cost)) if cost.most else ANY
        return (self.of(cost.term, "value", cost) & stated).total

    def of(self, term: sk.Term, measure: Measure, at: sk.Statement) -> Mass:
        """The term's measure over the runs of a statement that uses it."""
        match term:
            case sk.Var():
                found = self._variable(term, measure, at)
                if measure == "length" and not found.most.bounded:
                    found &= self._remembered(term, lambda: Mass(UNBOUNDED, self._accumulators.length(term)))
            case sk.Lit():
                found = self.constant(results.measured(term.value, measure), at)
            case sk.Op():
                found = self._number(term, at) if measure == "value" else ANY
        return found & each_at_most(found.most, self._runs(at)) & Mass(UNBOUNDED, found.total)

    def constant(self, amount: float, at: sk.Statement) -> Mass:
        return each_at_most(size(amount), self._runs(at))

    def growth(self, atoms: Iterable[object], measure: Measure) -> Mass:
        """All that is ever put into the objects of these regions. It is shared among those that are made."""
        regions = (atom for atom in atoms if isinstance(atom, Region) and atom.kind is not Iterator)
        writers = (each for region in regions for each in self._layout.writers.get(region.cell, ()))
        total = sum((self._added(each, measure).total for each in dict.fromkeys(writers)), NOTHING)
        return Mass(total, total)

    def at_counter(self, whole: sk.Term, index: sk.Term, at: sk.Statement) -> Mass:
        """The size of `whole[index]`, where the index is another in each round and the whole is not."""
        loop = self._counting(index)
        if loop is None or not isinstance(whole, sk.Var) or self._is_disturbed(loop, at):
            return ANY
        made = self._layout.reaching(at, whole)
        inner = (*self._layout.scopes[loop], loop)
        if whole != self._skeleton.input and (
            not whole.name.startswith("~") or any(self._lies_in(each, loop) for each in made)
        ):
            return ANY
        items = self.of(whole, "size", loop) + each_at_most(size(_CHARACTER), self._rounds_of(inner))
        return self._carried(items, inner, at)

    def made(self, statement: sk.Statement, variable: sk.Var, measure: Measure) -> Mass:
        """The measure of what the statement gives the variable."""

        def compute() -> Mass:
            atoms = self._trail.types.get(variable, ())
            looping = isinstance(statement, sk.Loop)
            runs = self._rounds_of(self._scope_of(statement)) if looping else self._runs(statement)
            found = each_at_most(_by_type(atoms, measure), runs) & self._derived(statement, variable, measure)
            found &= self._in_tree(statement, measure) & self._read(statement, measure)
            if not found.total.within(*_GOOD_ENOUGH):
                found &= self._piece(statement, measure, found.most)
            if measure == "value" and not found.most.bounded and variable in self._accumulators.shift_counts:
                found &= each_at_most(size(self._potentials.small_result(statement)), runs)
            if measure == "length" and atoms and results.has_size(atoms):
                contained = all(kind_of(atom) in results.CONTAINERS for atom in atoms)
                found &= self.made(statement, variable, "size") * (1 / (ITEM + 1) if contained else 1)
            return Mass(least(found.total, found.most * runs), found.most)

        return self._remembered((statement, variable, measure), compute)

    def _remembered(self, key: Hashable, compute: Callable[[], Mass]) -> Mass:
        if key not in self._known:
            self._known[key] = ANY
            self._known[key] = compute()
        return self._known[key]

    def _runs(self, statement: sk.Statement) -> Size:
        return self._rounds_of(self._layout.repeats[statement])

    def _rounds_of(self, scope: Scope) -> Size:
        last = scope[-1] if scope else None
        if isinstance(last, sk.Procedure):
            if walk := self._descents.walks.get(last):
                return self._tree(walk).total
            calls = self._layout.calls[last]
            return self._remembered(last, lambda: one_of(self.constant(1, each) for each in calls)).total
        return size(1) if last is None else self._rounds(last).total

    def _rounds(self, loop: sk.Loop) -> Mass:
        def count() -> Mass:
            if loop.term is None:
                return ANY
            if self._is_disturbed(loop, loop):
                return ANY
            if isinstance(loop.term, sk.Op):
                return results.in_range(self, loop.term.args, loop) if loop.term.meaning == "range" else ANY
            found = self.of(loop.term, "length", loop)
            if self._takes_items(loop):
                found &= self.of(loop.term, "size", loop) * (1 / (ITEM + 1)) + self.constant(1, loop)
            return found

        def best() -> Mass:
            found = count()
            return found if found.total.within(*_GOOD_ENOUGH) else found & self._until_used_up(loop)

        return self._remembered(loop, best)

    def _until_used_up(self, loop: sk.Loop) -> Mass:
        found = ANY
        if few := self._potentials.few_rounds(loop):
            return self.constant(few, loop)
        for each in self._potentials.of(loop):
            found &= self._room(each) * (1 / each.stride) + self.constant(2, loop)
        return found & Mass(self._shared_out(loop, found.most) + self._runs(loop), found.most)

    def _room(self, potential: Potential) -> Mass:
        loop, limit = potential.course.carried.loop, potential.limit
        if limit.measure is None:
            whole = each_at_most(length_of(self._type_of(limit.term)), self._runs(loop))
        else:
            whole = self.of(limit.term, limit.measure, loop)
        return whole + self.constant(SPARE, loop)

    def _shared_out(self, taker: sk.Statement, most: Size) -> Size:
        """What a statement takes in all, where each round of the loop round it goes on by that much.

        The last two rounds may go past the limit.
        """
        loop, found = self._layout.scopes[taker][-1], UNBOUNDED
        if not isinstance(loop, sk.Loop):
            return found
        for each in self._potentials.of(loop):
            if (room := self._room(each).total).bounded and self._potentials.covers(each.course, taker):
                last = most * self._runs(loop)
                if (
                    not last.bounded
                    and isinstance(taker, sk.Bind)
                    and self._potentials.holds_piece(each, taker)
                ):
                    last = room
                found = least(found, room + last * size(2) + self._rounds(loop).total * size(SPARE))
        return found

    def _piece(self, statement: sk.Statement, measure: Measure, most: Size) -> Mass:
        if measure == "value" or not is_piece(self._trail.operation(statement)):
            return ANY
        # None has the length of its name and more.
        fixed = self.constant(
            24 * (Known(None) in self._trail.types.get(sk.targets_of(statement)[0], ()))
            + ITEM * (measure == "size"),
            statement,
        )
        return Mass(self._shared_out(statement, most) + fixed.total, UNBOUNDED)

    def _read(self, statement: sk.Statement, measure: Measure) -> Mass:
        """What is read from a stream that only goes forward is never read again."""
        found = ANY
        for loop, length in self._streams.passes(statement) if measure != "value" else ():
            found &= each_at_most(length, self._runs(loop)) + self.constant(
                ITEM * (measure == "size"), statement
            )
        return found

    def _takes_items(self, loop: sk.Loop) -> bool:
        """Whether it goes over a container, or at least never ends a round with a character or a byte."""
        source, surviving = self._trail.loops.get(loop.targets[0], (None, ()))
        made: dict[type, type] = {str: str, bytes: int, bytearray: int}
        kinds = set(map(kind_of, surviving))
        return source is not None and all(
            kind_of(atom) in results.CONTAINERS
            or (kind_of(atom) in made and made[kind_of(atom)] not in kinds)
            for atom in source
            if iterable(atom)
        )

    def _is_disturbed(self, loop: sk.Loop, reader: sk.Statement) -> bool:
        """Whether what the reader looks into may be changed while the loop runs, other than by the loop."""
        cells = sk.reads_of(reader)
        writers = [each for cell in cells for each in self._layout.writers.get(cell, ()) if each is not loop]
        return bool(writers) and (
            any(self._lies_in(each, loop) for each in writers)
            or any(
                isinstance(each, sk.Call | sk.Yield | sk.Unknown)
                or not self._lazy.isdisjoint(sk.reads_of(each))
                for each in sk.walk((loop,))
            )
        )

    def _lies_in(self, statement: sk.Statement | None, loop: sk.Loop) -> bool:
        return statement is None or statement is loop or loop in self._layout.scopes[statement]

    def _counting(self, index: sk.Term) -> sk.Loop | None:
        """The loop whose counter this is, give or take a constant, if it is never negative."""
        if not isinstance(index, sk.Var) or index.low is None or index.low < 0:
            return None
        match self._layout.assignments.get(index):
            case [sk.Loop(term=sk.Op(meaning="range")) as loop]:
                return loop
            case [sk.Bind(term=sk.Op(meaning="+" | "-", args=(counter, sk.Lit())))]:
                return self._counting(counter)
        return None

    def _carried(self, mass: Mass, made: Scope, at: sk.Statement) -> Mass:
        """A value from one scope is used again in each round of the loops that it is taken into."""
        used = self._layout.repeats[at]
        if used and used[0] is not made[0]:
            return Mass(UNBOUNDED, mass.most)
        total = mass.total
        for loop in used[1:]:
            if loop not in made and isinstance(loop, sk.Loop):
                total *= self._rounds(loop).most
        return Mass(total, mass.most)

    def _variable(self, variable: sk.Var, measure: Measure, at: sk.Statement) -> Mass:
        procedure = self._layout.scopes[at][0]
        if variable == self._skeleton.input:
            return self._carried(self._input(measure), (None,), at)
        if isinstance(procedure, sk.Procedure) and variable in procedure.parameters:
            position, calls = procedure.parameters.index(variable), self._layout.calls[procedure]
            given = self._remembered(
                (variable, measure),
                lambda: one_of(self.of(each.term.args[position], measure, each) for each in calls),
            )
            return self._carried(given, (procedure,), at)
        return one_of(
            self._carried(self.made(each, variable, measure), self._scope_of(each), at) if each else ANY
            for each in self._in_order(self._layout.reaching(at, variable), variable)
        )

    def _in_order(self, found: Reaching, variable: sk.Var) -> list[sk.Statement | None]:
        """The order of a set would make the result differ from run to run."""
        return (
            [None]
            if None in found
            else [each for each in self._layout.assignments[variable] if each in found]
        )

    def _scope_of(self, statement: sk.Statement) -> Scope:
        """Where the statement's targets get their values."""
        scope = self._layout.scopes[statement]
        return (*scope, statement) if isinstance(statement, sk.Loop) else scope

    def _type_of(self, variable: sk.Term) -> Type:
        return self._trail.given if variable == self._skeleton.input else self._trail.value(variable).type

    def _input(self, measure: Measure) -> Mass:
        if measure == "value" or self._skeleton.kind not in ("bytes", "text", "json"):
            return ANY
        whole = INPUT + size(ITEM)
        return Mass(whole, whole) + self.growth(reach(self._trail.given), "size")

    def _tree(self, walk: Walk) -> Mass:
        return self._remembered(
            walk, lambda: one_of(self.of(tree, "size", call) for tree, call in walk.starts)
        )

    def _in_tree(self, statement: sk.Statement, measure: Measure) -> Mass:
        """A walk meets no node twice. Sizes add up too, for parts that it does not go down into."""
        procedure = self._layout.scopes[statement][0]
        walk = self._descents.walks.get(procedure) if isinstance(procedure, sk.Procedure) else None
        route = walk and self._descents.route(statement)
        if not (walk and route and route.parameter == walk.parameter):
            return ANY
        letters = any(str in step.kinds for each in (route, *walk.routes) for step in each.steps)
        if measure == "length":
            return self._tree(walk) * (2 if letters else 1)
        if measure == "value" or any(map(route.overlaps, walk.routes)):
            return ANY
        return self._tree(walk) * (_CHARACTER if any(str in step.kinds for step in route.steps) else 1)

    def _derived(self, statement: sk.Statement, variable: sk.Var, measure: Measure) -> Mass:
        match statement:
            case sk.Loop(term=sk.Var() as source) if measure == "size" and not self._is_disturbed(
                statement, statement
            ):
                whole = self.of(source, "size", statement)
                if not results.has_size(self._type_of(source)):
                    return ANY
                if self._takes_items(statement):
                    return whole + self.constant(_CHARACTER, statement)
                return whole + Mass(self._rounds(statement).total * size(_CHARACTER), size(_CHARACTER))
            case sk.Bind(term=sk.Op(spelling="_0", args=(sk.Var() as source,)), unpack=True):
                if cells := rows.column(
                    self._layout, self._trail, statement, source, statement.targets.index(variable)
                ):
                    return one_of(self.of(term, measure, at) for term, at in cells)
                if measure == "size" and results.has_size(self._type_of(source)):
                    return self.of(source, "size", statement) + self.constant(_CHARACTER, statement)
            case sk.Bind(term=sk.Op() as op, unpack=False) if measure != "value":
                return results.result(self, statement, op, self._trail, measure)
            case sk.Bind(unpack=False):
                return self.of(statement.term, measure, statement)
            case sk.Call():
                return self._returned(self._skeleton.procedures[statement.procedure], measure)
        return ANY

    def _returned(self, procedure: sk.Procedure, measure: Measure) -> Mass:
        """Over all calls of it. A generator is measured as the list of its items."""
        result = procedure.result
        if result is not None:
            found = self._in_order(self._layout.results.get(procedure, frozenset()), result)
            return one_of(self.made(each, result, measure) if each else ANY for each in found)
        if measure == "value":
            return ANY
        total = self._rounds_of((procedure,)) * size(results.ITERATOR)
        for each in (each for each in sk.walk(procedure.body) if isinstance(each, sk.Yield)):
            total += self._runs(each) + (
                self.of(each.term, "size", each).total if measure == "size" else NOTHING
            )
        return Mass(total, total)

    def _number(self, op: sk.Op, at: sk.Statement) -> Mass:
        """An upper bound on an int, and on 0."""
        if op.spelling in _MEASURES:
            return self.of(op.args[0], _MEASURES[op.spelling], at)
        match op.meaning, op.args:
            case "+" | "max", _:
                return sum((self.of(each, "value", at) for each in op.args), NONE)
            case "-", (left, sk.Lit(value=int(low)) | sk.Var(low=int(low))) if low >= 0:
                return self.of(left, "value", at)
            case "*", (left, sk.Lit(value=int(factor))) | (sk.Lit(value=int(factor)), left) if (
                0 <= factor < 1 << 40
            ):
                return self.of(left, "value", at) * factor
            case "//", (left, sk.Lit(value=int(divisor))) if 0 < divisor < 1 << 40:
                return self.of(left, "value", at) * (1 / divisor)
            case "*", (left, right) if all(map(_is_natural, op.args)):
                a, b = self.of(left, "value", at), self.of(right, "value", at)
                return Mass(least(a.total * b.most, a.most * b.total), a.most * b.most)
        return ANY

    def _added(self, writer: sk.Statement, measure: Measure) -> Mass:
        op = writer.term if isinstance(writer, sk.Bind) else None
        if not isinstance(op, sk.Op):
            return ANY
        if op.spelling.startswith(_TAKING):
            return NONE
        if op.spelling in _ADDING:
            items = (self.of(each, "size", writer) for each in op.args[1:] if measure == "size")
            return sum(items, self.constant(1, writer))
        found = self._trail.operation(writer)
        if op.spelling in _EXTENDING and found and found.args[-1].only(list, tuple):
            return self.of(op.args[-1], measure, writer)
        return ANY


def _by_type(atoms: Type, measure: Measure) -> Size:
    if not atoms:
        return UNBOUNDED
    if measure == "value":
        span = hull(atoms)
        return size(max(span.high, 0)) if span else UNBOUNDED
    return longest(atoms) if measure == "length" else largest(atoms)


def _is_natural(term: sk.Term) -> bool:
    if isinstance(term, sk.Var):
        return term.low is not None and term.low >= 0
    return isinstance(term, sk.Op) and term.spelling in _MEASURES
