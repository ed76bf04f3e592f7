"""Loops: what they carry from round to round, what they cost, and what can be iterated."""

from collections.abc import Callable, Collection, Sequence

from filtergen import _skeleton as sk
from filtergen._terms import binary
from filtergen_analyzers.domain.amounts import SIZED, Amount, exactly, length, length_term
from filtergen_analyzers.domain.atoms import Entity, Region, Slot, Type, integer, kind_of
from filtergen_analyzers.domain.entities import MISSING, Class, Comprehension, Instance
from filtergen_analyzers.domain.heap import cells, longest
from filtergen_analyzers.domain.sizes import UNBOUNDED, Size, size
from filtergen_analyzers.domain.values import Value, known
from filtergen_analyzers.primitives.io_ import STREAMS
from filtergen_analyzers.primitives.iterators import Iterator
from filtergen_analyzers.primitives.table import items_of, iterable
from filtergen_analyzers.specialiser import (
    applying,
    callbacks,
    comprehensions,
    counting,
    dispatch,
    enums,
    failing,
    folding,
    hazards,
    layers,
    metaclasses,
    operators,
    payloads,
    procedures,
    reflection,
    reordering,
    sets,
    unordered,
)
from filtergen_analyzers.specialiser.machine import Dead, Label, Machine, Opaque, Tally

Count = tuple[Size, sk.Term | None]
Each = Callable[[Value], object]
_OPERATIONS_A_STEP = 8


def parts_of(m: Machine, value: Value, most: int) -> Sequence[Value] | None:
    """The items, if they are known one by one and nothing changes them."""
    if any(region.cls and region.cls.overrides("__iter__") for region in value.regions):
        return None
    if value.parts is not None and value.settled:
        return value.parts if len(value.parts) <= most else None
    thing = value.constant
    if isinstance(thing, Class):
        thing = enums.listed(thing)
    if isinstance(thing, Instance) and not thing.cls.overrides("__iter__"):
        thing = thing.payload
    if (
        isinstance(thing, tuple | list | dict | str | bytes | range)
        and len(thing[: most + 1] if isinstance(thing, range) else thing) <= most
    ):
        return [folding.constant(m, each) for each in thing]
    return None


def _worth_unrolling(m: Machine, value: Value) -> Sequence[Value] | None:
    """Unrolling pays where the items are code, or say what to do: names, formats and rows of tables."""
    if value.only(str, bytes, range) or (parts := parts_of(m, value, 128)) is None:
        return None
    if (
        any(not dispatch.is_plain(part) for part in parts)
        or len(parts) <= 1
        or isinstance(value.constant, Class)
    ):
        return parts
    return (
        parts
        if len(parts) <= 32
        and not all(part.only(int, float) for part in parts)
        and (len(parts) <= 12 or value.constant is not MISSING or all(part.parts for part in parts))
        else None
    )


def iterate(m: Machine, source: Value, each: Each) -> Count:
    """Runs `each` for every item. It may leave by a label."""
    if isinstance(source.constant, Comprehension):
        return comprehensions.run_lazy(m, source.constant, each)
    if m.loading:
        return _while_loading(m, source, each)
    if (parts := _worth_unrolling(m, source)) is not None:
        for part in parts:
            each(part)
        return size(len(parts)), sk.Lit(len(parts))
    source = iterable_of(m, source)
    if not dispatch.is_plain(source) and any(
        isinstance(owner := hazards.class_of(atom), Class) and owner.overrides("__next__")
        for atom in source.type
    ):
        iterator = iterator_of(m, source)
        forever(m, lambda done: each(operators.next_item(m, iterator, lambda: m.leave(done))))
        return UNBOUNDED, None
    if source.hidden or not all(sets.ordered(m, atom) for atom in source.type):
        if source.only(set, frozenset) and not hazards.is_open(m, sets.UNORDERED):
            return unordered.loop(m, source, each)
        reason = source.hidden.reason if source.hidden else sets.UNORDERED
        source = hazards.unknown(m, reason, [source])
    elif kept := reordering.objection(m, source):
        source = hazards.unknown(m, kept, [source])
    return rounds(m, source, each)


def iterable_of(m: Machine, source: Value) -> Value:
    """What stands for the source in a built-in loop: itself, or what its own `__iter__` gives."""

    def one(part: Value) -> Value:
        if (members := enums.listed(part.constant)) is not None:
            return folding.constant(m, members)
        owner = metaclasses.of(part) or hazards.class_of(part.type[0])
        if isinstance(owner, Class) and owner.overrides("__iter__"):
            found = operators.special(m, part, "__iter__", [])
            return dispatch.split(m, found, lambda each: _as_iterator(m, each))
        if (
            isinstance(owner, Class)
            and not hasattr(owner.builtin, "__iter__")
            and owner.overrides("__getitem__")
        ):
            return callbacks.items(m, part)
        if operators.defines(part, "__next__") and issubclass(getattr(owner, "builtin", object), Collection):
            return hazards.unknown(m, "iterating a container that has a __next__ has no model", [part])
        part = payloads.unwrapped(m, part)
        if isinstance(part.constant, Entity | type) or (isinstance(owner, Class) and owner.builtin is object):
            return callbacks.items(m, part)
        return part

    return source if dispatch.is_plain(source) else dispatch.split(m, source, one)


def _as_iterator(m: Machine, found: Value) -> Value:
    """What an `__iter__` gave. One that comes from a field may seem to be None as well."""

    def iterates(kind: object) -> bool:
        return kind.overrides("__next__") if isinstance(kind, Class) else hasattr(kind, "__next__")

    fitting = [iterates(hazards.class_of(atom)) for atom in found.type]
    if all(fitting):
        return found
    if any(fitting) and dispatch.is_plain(found) and not found.hidden:
        return reflection.split_by_kind(m, found, iterates, lambda part: _as_iterator(m, part))
    return hazards.unknown(m, "__iter__ may give something that is no iterator", [found])


def iterator_of(m: Machine, source: Value) -> Value:
    """An iterator over what `iterable_of` gave."""

    def one(part: Value) -> Value:
        is_own = operators.defines(part, "__next__") or part.only(*STREAMS)
        return part if is_own else applying.function(m, "iter", [part])

    return dispatch.split(m, source, one)


def _while_loading(m: Machine, source: Value, each: Each) -> Count:
    thing = iterable_of(m, source).constant
    if isinstance(thing, set | frozenset):
        raise Opaque(sets.UNORDERED)
    if thing is MISSING or isinstance(thing, Entity) or not hasattr(thing, "__iter__"):
        raise Opaque("it iterates something that cannot be seen")
    try:
        for item in thing:
            m.emit(sk.Exit(0))  # Counts against the effort that loading may take.
            each(folding.constant(m, item))
    except (RuntimeError, ValueError) as error:
        raise Opaque(str(error)) from error
    return UNBOUNDED, None


def forever(m: Machine, run: Callable[[Label], object]) -> None:
    def repeat(done: Label) -> None:
        while m.loading:
            m.emit(sk.Exit(0))
            run(done)
        rounds(m, None, lambda _: run(done))

    m.block(repeat)


def rounds(m: Machine, source: Value | None, each: Each) -> Count:
    if source and any(region.wrapped for region in source.regions):
        source = hazards.unknown(m, layers.WRAPPED, [source])
    carried = m.memory.carried.setdefault(m.key("loop"), {})
    node, place, before = m.node, m.place, m.state
    changing = {
        variable: m.heap.grow(slot, before[variable].type)
        for variable, slot in carried.items()
        if variable in before
    }

    def resume() -> None:
        m.state = dict(before)
        for variable, atoms in changing.items():
            m.state[variable] = m.read(variable, atoms)

    atoms: Type = () if source is None else (source.hidden,) if source.hidden else items_of(source.type)
    item, tally = m.temporary("item", atoms), Tally()
    head: dict[sk.Var, Value] = {}
    width = sk.Lit(1) if source and source.only(str) else None

    line_width = _line_width(m, source) if source else 0

    def round_() -> None:
        m.readings.clear()
        resume()
        head.update(m.state)
        if line_width:
            hazards.spend(m, "allocation", length(Value(item, atoms)) * line_width)
        each(known(None) if source is None else m.alive(Value(item, atoms, length=width)))

    with m.having(tally=tally, loops=m.loops + 1):
        body, end = m.follow(before, round_)
    m.node, m.place = node, place
    bound, count = _count(m, source, body)
    for variable, value in (end or {}).items():
        if variable in head and (value.term != head[variable].term or variable in carried):
            m.heap.changed |= variable not in carried
            after = counting.built_up(m.trail, body, bound, before[variable], head[variable], value)
            m.heap.grow(
                carried.setdefault(variable, Slot()), after if value.term != head[variable].term else ()
            )
    if source is not None:
        narrowed = (value.type for value in (end or {}).values() if value.term == item)
        m.trail.loops[item] = source.type, min(narrowed, key=len, default=atoms)
    body = (*_pay(m, tally, bound, count, body, once=end is None), *body)
    if source is None:
        m.emit(sk.Loop((), None, body))
        raise Dead
    # A handler may be entered after any number of rounds.
    m.state = {**before, **{variable: Value(variable, atoms) for variable, atoms in changing.items()}}
    body = reordering.guarded(m, body, _disturbed(m, source, body))
    site, caught = procedures.resumed(m, source)
    touchy = any(region.kind not in (list, bytearray) for region in _disturbed(m, source, body))
    if not source.hidden and (
        touchy or not all(map(iterable, source.type)) or any(e.detail == "closed" for e in source.regions)
    ):
        own, handled = hazards.may_raise(m, "RuntimeError" if touchy else "TypeError")
        site, caught = site or own, caught or handled
    live = [
        each
        for region in source.regions
        for each in (region, *region.sources)
        if hasattr(each.kind, "__next__")
    ]
    writes = frozenset(region.cell for region in live)
    m.emit(sk.Loop((item,), source.origin or source.operand, body, site, caught, cells(source.type), writes))
    resume()
    failing.taking_from(m, [source])
    return bound, count


def _line_width(m: Machine, source: Value) -> int:
    """The bytes to pay for each letter of a stream's lines. One pass through about the input is free."""
    streams = [region for region in source.regions if region.kind in STREAMS]
    once = m.tally is None and not any(region.rewound for region in streams)
    if not streams or (once and hazards.is_free(m, "allocation", Amount(longest(streams), source.term) * 4)):
        return 0
    return 4 if str in map(kind_of, items_of(streams)) else 1


def _disturbed(m: Machine, source: Value, body: sk.Body, *, rewinding: bool = False) -> list[Region]:
    """What under the source may change its length while the loop runs or, with `rewinding`, go back."""
    regions = [each for region in source.regions for each in (region, *region.sources)]
    lazy = {each.region.cell for each in m.procedures.values() if each.lazy}
    inner = list(sk.walk(body))
    written = {cell for statement in inner for cell in sk.writes_of(statement)}
    # An iterator may have been made long before, and other code runs when a generator is resumed.
    anywhere = any(region.kind is Iterator for region in regions) or any(
        isinstance(each, sk.Call | sk.Yield) or not lazy.isdisjoint(sk.writes_of(each)) for each in inner
    )
    changing = (region for region in regions if region.resized or (rewinding and region.rewound))
    return [region for region in changing if anywhere or region.cell in written]


def _count(m: Machine, source: Value | None, body: sk.Body) -> Count:
    """How many rounds the loop makes if nothing leaves it."""
    if source is None or source.hidden:
        return UNBOUNDED, None
    if _disturbed(m, source, body, rewinding=True):
        return UNBOUNDED, None
    bound, count = longest(atom for atom in source.type if iterable(atom)), None
    if source.origin:
        start, stop = (sk.Lit(0), *source.origin.args)[-2:]
        count = binary(stop, "-", start)
        if (
            start != sk.Lit(0)
            or (low := stop.low if isinstance(stop, sk.Var) else getattr(stop, "value", None)) is None
            or low < 0
        ):
            count = sk.Op("max(_0, _1)", (count, sk.Lit(0)), "max")
    elif source.only(*SIZED):
        count = length_term(source)
    return bound, m.bind(count, (integer(0),), "count").term if isinstance(count, sk.Op) else count


def _pay(
    m: Machine, tally: Tally, bound: Size, count: sk.Term | None, body: sk.Body, *, once: bool
) -> sk.Body:
    """Pays for all rounds before the loop where their number is known, and otherwise in each round."""
    inner = list(sk.walk(body))
    own = {each.label for each in inner if isinstance(each, sk.Block)}
    leaves = any(
        isinstance(each, sk.Raise)
        or getattr(each, "caught", False)
        or (isinstance(each, sk.Exit) and each.label not in own)
        for each in inner
    )
    each_round = []
    steps = 1 + int(tally.steps + tally.operations / _OPERATIONS_A_STEP)
    for kind, cost in (("steps", steps), ("allocation", int(tally.allocation))):
        total = exactly(cost) if once else Amount(bound * size(cost), binary(count or sk.Lit(0), "*", cost))
        if hazards.is_free(m, kind, total) or once or (count is not None and not leaves):
            hazards.spend(m, kind, total)
        elif cost:
            each_round.append(sk.Spend(sk.Lit(cost), m.site(kind)))
    return tuple(each_round)
