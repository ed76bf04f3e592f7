"""Makes lists, tuples, sets and dicts, and takes sequences apart."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from filtergen import _skeleton as sk
from filtergen._terms import binary
from filtergen_analyzers.domain.amounts import ZERO, exactly, length_term
from filtergen_analyzers.domain.atoms import Entity, Known, Region, union
from filtergen_analyzers.domain.heap import cells
from filtergen_analyzers.domain.sizes import Size, size
from filtergen_analyzers.domain.values import Value, known
from filtergen_analyzers.primitives import Use
from filtergen_analyzers.primitives.table import SLOT, items_of
from filtergen_analyzers.specialiser import applying, folding, gathering, hazards, iteration
from filtergen_analyzers.specialiser.machine import Machine


def use(m: Machine, tag: str) -> Use:
    return Use(tag, [], {}, m.heap, m.key(tag), 0, [])


def _made(m: Machine, spelling: str, held: Sequence[Value], region: Region) -> Value:
    hazards.spend(m, "allocation", exactly(64 + SLOT * len(held)))
    hazards.spend(m, "allocation", sum((applying.kept(m, each) for each in held), ZERO))
    op = sk.Op(spelling, tuple(each.operand for each in held))
    m.trail.note(op, "display", held)
    return m.bind(op, (region,), region.kind.__name__.replace("list", "items"))


def sequence(m: Machine, kind: type, parts: Sequence[Value]) -> Value:
    """A new list or tuple."""
    if m.loading:
        return known(kind(map(folding.raw, parts)))
    if kind is tuple and all(
        isinstance(part.constant, str | bytes | int | float | None | type | Entity)
        and not getattr(part.constant, "fleeting", False)
        for part in parts
    ):
        return folding.constant(m, folding.interned(m, tuple(part.constant for part in parts)))
    holes = "".join(f"_{at}, " for at in range(len(parts)))
    if kind is tuple:
        region = use(m, "tuple").record([part.type for part in parts])
    else:
        region = use(m, "list").new(
            list, union(*(part.type for part in parts)), size(len(parts)), shortest=len(parts)
        )
    return replace(
        _made(m, f"({holes})" if kind is tuple else f"[{holes}]", parts, region), parts=tuple(parts)
    )


def mapping(m: Machine, pairs: Sequence[tuple[Value, Value]]) -> Value:
    if not all(isinstance(key.constant, str | bytes | int) for key, _ in pairs):
        made = mapping(m, [])
        for key, value in pairs:
            applying.method(m, "__setitem__", [made, key, value])
        return made
    if m.loading:
        return known({key.constant: folding.raw(value) for key, value in pairs})
    keys, values = (union(*(pair[side].type for pair in pairs)) for side in (0, 1))
    named = all(isinstance(key.constant, str) for key, _ in pairs)
    entries = {key.constant: value.type for key, value in pairs} if named else None
    region = use(m, "dict").new(dict, values, size(len(pairs)), keys=keys, entries=entries)
    spelling = "{" + ", ".join(f"_{2 * at}: _{2 * at + 1}" for at in range(len(pairs))) + "}"
    made = _made(m, spelling, [side for pair in pairs for side in pair], region)
    return replace(made, entries={key.constant: value for key, value in pairs}) if named else made


def collected(m: Machine, fill: Callable[[Callable[[Value], None]], tuple[Size, sk.Term | None]]) -> Value:
    """A list of what `fill` adds. That gives a bound on the count, and the count itself if it is known."""
    if m.loading:
        things: list[object] = []
        fill(lambda item: things.append(folding.raw(item)))
        return known(things)
    region = use(m, "collected").new(list, (), size(0))
    made = _made(m, "[]", [], region)
    tally, body = m.tally, m.body
    parts: list[Value | None] = []

    def add(item: Value) -> None:
        m.heap.grow(region.items, item.type)
        hazards.spend(m, "allocation", applying.kept(m, item) + SLOT)
        m.emit(
            sk.Bind((), sk.Op("_0.append(_1)", (made.term, item.operand), writes=frozenset([region.cell])))
        )
        parts.append(item if m.tally is tally and m.body is body else None)

    bound, count = fill(add)
    m.heap.stretch(region, bound)
    certain = tuple(part for part in parts if part is not None)
    return replace(
        made,
        length=count,
        parts=certain if count == sk.Lit(len(certain)) and len(certain) == len(parts) else None,
    )


def unpacked(m: Machine, value: Value, wanted: int) -> list[Value]:
    """Exactly so many items of an iterable."""
    if hidden := hazards.through_hidden(m, [value]):
        return [hidden] * wanted
    if (parts := iteration.parts_of(m, value, wanted + 1)) is not None:
        return list(parts) if len(parts) == wanted else [hazards.fail(m, ValueError)]
    value = gathering.prepared(m, value, "i", "unpack", None, most=wanted + 1)
    if m.loading and isinstance(value.constant, list) and len(value.constant) == wanted:
        return [folding.constant(m, each) for each in value.constant]
    if m.loading or value.hidden or value.kinds & {set, frozenset}:
        return [hazards.unknown(m, "it unpacks something whose order cannot be seen", [value])] * wanted
    fitting = [
        atom
        for atom in value.type
        if not (isinstance(atom, Region) and atom.slots is not None and len(atom.slots) != wanted)
    ]
    types = [
        union(
            *(
                atom.slots[at].type if isinstance(atom, Region) and atom.slots else items_of([atom])
                for atom in fitting
            )
        )
        for at in range(wanted)
    ]
    site, caught = None, False
    if len(fitting) < len(value.type) or not all(
        isinstance(atom, Region) and atom.slots is not None for atom in fitting
    ):
        if value.only(list, tuple, str, bytes, bytearray) and not hazards.handled(m, ValueError):
            hazards.require(m, binary(length_term(value), "==", wanted), ValueError)
        else:
            site, caught = hazards.may_raise(m, "ValueError")
    targets = tuple(m.temporary("item", atoms) for atoms in types)
    m.emit(
        sk.Bind(targets, sk.Op("_0", (value.operand,), None, cells(value.type)), site, caught, unpack=True)
    )
    return [m.alive(Value(target, atoms)) for target, atoms in zip(targets, types, strict=True)]


def spread(m: Machine, value: Value) -> list[Value] | None:
    """The items for `*value` in a call, if their number is fixed."""
    if (parts := iteration.parts_of(m, value, 256)) is not None:
        return list(parts)
    if any(region.cls and region.cls.overrides("__iter__") for region in value.regions):
        return None
    widths = {
        len(atom.slots) if isinstance(atom, Region) and atom.slots is not None else None
        for atom in value.type
    }
    if len(widths) == 1 and (width := widths.pop()) is not None:
        return unpacked(m, value, width)
    if value.steady and isinstance(count := getattr(value.length, "value", None), int) and count <= 64:
        return unpacked(m, value, count)
    return None


def entries_of(m: Machine, value: Value, *, ordered: bool) -> dict[str, Value] | None:
    """The keywords for `**value` in a call, if fixed. `ordered` if the callee can see their order."""
    if value.entries is not None and value.settled:
        return dict(value.entries)
    table = value.constant
    if isinstance(table, dict) and all(isinstance(key, str) for key in table):
        return {key: folding.constant(m, item) for key, item in table.items()}
    keys = union(*(region.keys.type for region in value.regions))
    if (
        m.loading
        or not value.only(dict)
        or not all(isinstance(key, Known) and isinstance(key.value, str) for key in keys)
    ):
        return None
    reason = "some keywords of this call may be absent"
    names = [key.value for key in keys if isinstance(key, Known)]
    if not ordered and all(name in (region.sure_keys or ()) for name in names for region in value.regions):
        return {name: applying.method(m, "__getitem__", [value, known(name)]) for name in names}
    if hazards.is_open(m, reason):
        return None
    # A dict that has as many keys as it ever can has all of them.
    complete = sk.Op(
        "tuple(_0) == _1" if ordered else "len(_0) == len(_1)",
        (value.term, sk.Lit(tuple(names))),
        None,
        cells(value.type),
    )
    m.emit(sk.Require(complete, m.site("unknown", reason)))
    return {name: applying.method(m, "__getitem__", [value, known(name)]) for name in names}
