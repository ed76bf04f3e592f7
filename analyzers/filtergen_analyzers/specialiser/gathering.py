"""Hands an iterable to a primitive, gathering in a list first whatever is lazy."""

from collections.abc import Callable

from filtergen import _skeleton as sk
from filtergen._terms import binary, both
from filtergen_analyzers.domain import amounts
from filtergen_analyzers.domain.atoms import Atom, Region, integer
from filtergen_analyzers.domain.entities import Class, Comprehension
from filtergen_analyzers.domain.heap import cells, reach
from filtergen_analyzers.domain.sizes import Size, size
from filtergen_analyzers.domain.values import Value, known
from filtergen_analyzers.primitives.io_ import STREAMS
from filtergen_analyzers.primitives.iterators import Iterator
from filtergen_analyzers.primitives.table import items_of
from filtergen_analyzers.specialiser import (
    abandoned,
    applying,
    building,
    closures,
    dispatch,
    hazards,
    intrinsics,
    iteration,
    operators,
    payloads,
)
from filtergen_analyzers.specialiser.machine import Label, Machine, State

Count = tuple[Size, sk.Term | None]


_GATHER_FIRST = (".join", "sorted", "list.__setslice__")
_FAILS_MIDWAY = (
    "sum",
    "min",
    "max",
    "set",
    "frozenset",
    "dict",
    "bytes",
    "bytearray",
    "int.from_bytes",
    "math.fsum",
    "dict.fromkeys",
)
_READ_DIRECTLY = ("set", "frozenset", "bytes", "bytearray", "int")
"""These take a set, a buffer, a number or a string as it is, even one of a subclass."""


def _is_bypassed(atom: Atom) -> bool:
    owner = hazards.class_of(atom)
    return (
        isinstance(owner, Class)
        and owner.builtin in (set, frozenset, bytearray, *payloads.SCALARS)
        and (
            owner.overrides("__iter__") or (owner.builtin in (int, float) and owner.overrides("__getitem__"))
        )
    )


def prepared(
    m: Machine, value: Value, role: str, name: str, receiver: Value | None, most: int | None = None
) -> Value:
    """An iterable in a form that a primitive can take: what is lazy is first gathered in a list."""
    if value.hidden or (role == "p" and value.only(dict)):
        return value
    if role == "p" and not dispatch.is_plain(value) and not isinstance(value.constant, Comprehension):
        return dispatch.split(m, value, lambda part: _as_pairs(m, part, receiver))
    if name.partition(".")[0] in _READ_DIRECTLY and any(map(_is_bypassed, value.type)):
        return hazards.unknown(m, f"{name} may ignore how this object iterates", [value])
    if not isinstance(value.constant, Comprehension):
        source, value = value, iteration.iterable_of(m, value)
        if role != "l" and name != "unpack":
            dispatch.split(m, source, lambda part: _presized(m, part))
        own = any(
            isinstance(owner := hazards.class_of(atom), Class) and owner.overrides("__next__")
            for atom in value.type
        )
        if not own and not any(hasattr(kind, "__next__") for kind in value.kinds):
            return value
        if role == "l":
            if (own or value.kinds & set(STREAMS)) and name != "reversed":
                return intrinsics.helper(m, "relay", [value])
            return value
    lazy = isinstance(value.constant, Comprehension) or any(
        region.lazy or region.cls for region in value.regions
    )
    lazy = lazy or not _is_private(m, value)
    start = len(m.body)
    if (
        lazy
        and m.catchers
        and not m.loading
        and (name in _FAILS_MIDWAY or (receiver is not None and not name.endswith("join")))
    ):
        found = _carefully(m, value, name)
    elif most is not None:
        found = building.collected(m, lambda add: _first(m, value, add, most))
    else:
        found = building.collected(m, lambda add: iteration.iterate(m, value, add))
    joins = name.endswith(".join") and not m.loading
    if receiver is not None and joins and may_touch(m, start, cells(receiver.type), sk.writes_of):
        return hazards.unknown(m, "what gives the pieces may change their separator", [receiver, value])
    if m.loading or name.endswith(_GATHER_FIRST):
        return found
    inside = [atom for atom in reach(items_of(found.type)) if isinstance(atom, Region) and atom.mutated]
    looked_at = cells(inside) & cells(items_of(found.type) if role == "p" else inside)
    if role in "puo" and may_touch(m, start, looked_at, sk.writes_of):
        return hazards.unknown(m, f"{name} looks inside items that their maker may go on changing", [found])
    if receiver is not None and may_touch(m, start, cells(receiver.type), sk.reads_of, sk.writes_of):
        return hazards.unknown(
            m, f"{name} takes items from something that may read what it is changing", [receiver, value]
        )
    return found


def may_touch(
    m: Machine, start: int, wanted: frozenset[sk.Cell], *ways: Callable[[sk.Statement], frozenset[sk.Cell]]
) -> bool:
    """Whether the statements since `start` may, with the procedures that they call or resume."""
    outlines = {each.number: each for each in m.procedures.values()}
    stack, seen = [tuple(m.body[start:])], set[int]()
    while wanted and stack:
        for statement in sk.walk(stack.pop()):
            if any(not wanted.isdisjoint(way(statement)) for way in ways):
                return True
            resumed = {number for number, _ in sk.writes_of(statement)} & m.memory.generators
            run = {each.number for each in outlines.values() if each.region and each.region.number in resumed}
            if len(run) < len(resumed):
                return True
            for number in run.union([statement.procedure] if isinstance(statement, sk.Call) else ()) - seen:
                if outlines[number].built is None:
                    return True
                seen.add(number)
                stack.append(outlines[number].built.body)
    return False


def _as_pairs(m: Machine, source: Value, receiver: Value | None) -> Value:
    """`dict` takes an object that has `keys` as a mapping, and any other as pairs."""
    owner = operators.owner_of(source)
    own = owner is not None and any(map(owner.overrides, ("__iter__", "keys")))
    if own and m.loading and owner is not None and owner.builtin not in (object, *payloads.SCALARS):
        return hazards.unknown(m, "filling a dict from an object that iterates in its own way has no model")
    if owner is None or not (owner.builtin is object or (own and owner.builtin in payloads.SCALARS)):
        return payloads.unwrapped(m, source)
    start = len(m.body)
    made = intrinsics.helper(m, "as_dict", [source], home="protocols")
    if receiver is not None and not m.loading:
        ran = sk.walk(tuple(m.body[start:]))
        halfway = m.catchers and any(sk.raises(each) for each in ran)
        if halfway or may_touch(m, start, cells(receiver.type), sk.reads_of, sk.writes_of):
            return hazards.unknown(
                m, "update takes items from an object that may see it half done", [receiver]
            )
    return made


def _presized(m: Machine, source: Value) -> Value:
    """Some built-ins first ask an object how many items to make room for, and ignore some failures.

    Which do depends on the version of Python. So `__len__` must succeed, and change nothing.
    """
    if m.loading and not hazards.may_be_caught(m):
        if cls := operators.owner_of(source):
            abandoned.skip(m, cls.find("__len__"), source.constant)
        return known(None)
    if operators.defines(source, "__length_hint__"):
        return hazards.unknown(m, "__length_hint__ has no model", [source])
    if operators.defines(source, "__len__"):
        start, before, allowed = len(m.body), dict(m.state), m.program.allowed
        m.program.allowed = []
        try:
            with m.having(catchers=[], cleanups=[]):
                count = operators.length(m, source)
        finally:
            m.program.allowed = allowed
        hazards.spend(m, "allocation", amounts.count(count) * 8)
        ran = list(sk.walk(tuple(m.body[start:])))
        moves = any(isinstance(each, sk.Call) or before.keys() & sk.targets_of(each) for each in ran)
        written = {number for each in ran for number, _ in sk.writes_of(each)}
        if moves or (written and not written.isdisjoint(_within_reach(m, source, before))):
            return hazards.unknown(m, "a built-in may call __len__, which has effects", [source])
    return known(None)


def _within_reach(m: Machine, source: Value, state: State) -> set[int]:
    """The numbers of the regions that the source or a variable leads to."""
    held = closures.opened(m, [source, *state.values()], state)[0]
    return {number for number, _ in cells(reach((atom for each in held for atom in each.type), fields=True))}


def _is_private(m: Machine, value: Value) -> bool:
    """Whether nothing else can see how far an iterator was taken: it was made just now, from containers."""
    last = m.body[-1] if m.body else None
    made = (
        isinstance(last, sk.Bind)
        and last.targets == (value.term,)
        and isinstance(last.term, sk.Op)
        and last.term.spelling.startswith(("zip(", "enumerate(", "reversed("))
    )
    return made and not any(source.kind is Iterator for region in value.regions for source in region.sources)


def _first(m: Machine, value: Value, add: Callable[[Value], None], most: int) -> Count:
    """Unpacking takes one item more than it wants, and leaves the rest alone."""
    taken = m.variable(m.key("taken"), "~taken")

    def take(item: Value, done: Label) -> None:
        add(item)
        m.assign(taken, applying.function(m, "operator.add", [m.state[taken], known(1)]))
        m.branch(
            applying.function(m, "operator.ge", [m.state[taken], known(most)]),
            lambda: m.leave(done),
            lambda: None,
        )

    m.assign(taken, known(0))
    m.block(lambda done: iteration.iterate(m, value, lambda item: take(item, done)))
    del m.state[taken]
    return size(most), None


def _carefully(m: Machine, value: Value, name: str) -> Value:
    """The primitive might fail on an early item before a handler sees what a later one raises.

    So an exception is let through only while every item so far is one that the primitive takes.
    """
    makes_bytes = "bytes" in name or "bytearray" in name

    def fill(add: Callable[[Value], None]) -> Count:
        def checked(item: Value) -> None:
            span = item.span
            safe = {
                "sum": item.only(int, bool),
                "min": item.only(int, bool, float),
                "max": item.only(int, bool, float),
            }
            pairs = [region.slots or [] for region in item.regions] if item.only(tuple) else [[]]
            safe["dict"] = all(
                len(slots) == 2 and Value(item.term, slots[0].type).only(str, bytes, int) for slots in pairs
            )
            if span is not None and makes_bytes:
                m.emit(
                    sk.Require(
                        both(binary(item.operand, ">=", 0), binary(item.operand, "<=", 255)),
                        m.site("ValueError"),
                    )
                )
                span = integer(0, 255)
            byte = span is not None and span.low >= 0 and span.high <= 255
            if not safe.get(
                name, byte if makes_bytes else name in ("set", "frozenset") and item.only(str, bytes, int)
            ):
                item = hazards.unknown(
                    m, f"{name} has no model for these items, taken from an iterator inside a try", [item]
                )
            add(item)

        return iteration.iterate(m, value, checked)

    return building.collected(m, fill)
