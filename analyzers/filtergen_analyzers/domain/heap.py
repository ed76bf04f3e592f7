"""What every pass over the target adds to: the regions, and the types stored in each place."""

from __future__ import annotations

import datetime
import decimal
import re
import struct
import zoneinfo
from collections import deque
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping

from filtergen._skeleton import Cell, Lit, Table, Tag
from filtergen_analyzers.domain.atoms import (
    Atom,
    Entity,
    Hidden,
    Known,
    Region,
    Slot,
    Type,
    length_of,
    union,
    widened,
)
from filtergen_analyzers.domain.entities import MISSING, VIEWS, Bound, Class, Instance
from filtergen_analyzers.domain.sizes import ITEM, NOTHING, UNBOUNDED, Size, size
from filtergen_analyzers.domain.values import Value, known, literal

CONTAINERS = (list, tuple, dict, set, frozenset, bytearray)
SPELLABLE = (
    re.Pattern,
    struct.Struct,
    range,
    decimal.Decimal,
    datetime.date,
    datetime.time,
    datetime.timedelta,
    datetime.timezone,
    zoneinfo.ZoneInfo,
)
_FLEETING = Hidden("a closure or bound method that outlives the round of the loop that made it")
_UNSEEN = Tag("unseen")
_CAN_CHANGE = "a function can change"
CHANGED = Hidden(
    "a module variable that a function changes; pass it in with the input, or make it a constant"
)
PERHAPS = Hidden("code that is not followed may set or delete this", doubtful=True)


def is_doubtful(thing: object) -> bool:
    return isinstance(thing, Hidden) and thing.doubtful


def changeable(name: str) -> Hidden:
    return Hidden(f"{_CAN_CHANGE} {name}; if none does once it is imported, pass --trust {name}")


def is_state(hidden: Hidden) -> bool:
    """Whether it stands for something that a function may change."""
    return hidden.reason in (CHANGED.reason, PERHAPS.reason) or hidden.reason.startswith(_CAN_CHANGE)


class Heap:
    """`volatile` holds the module-level objects, and (object, attribute) pairs, that functions change."""

    def __init__(self, volatile: dict[object, tuple[object, Hidden]]) -> None:
        self.changed = False
        self.attempt = 0
        self.rewinds = False
        """Whether any stream may go back."""
        self.volatile = volatile
        self.building: list[tuple[Region, Callable[[], list[str]]]] = []
        """Objects whose `__init__` is running, each with a way to name the fields that it may still lack."""
        self.escaped: list[object] = []
        """Closures, bound methods and variables that were used beyond their reach."""
        self._regions: dict[Hashable, Region] = {}
        self._absorbed: set[int] = set()
        self._slots: dict[Hashable, Slot] = {}
        self._lifted: dict[int, tuple[object, Value]] = {}

    def slot(self, key: Hashable) -> Slot:
        return self._slots.setdefault(key, Slot())

    def region(self, key: Hashable, kind: type, cls: Class | None = None, width: int | None = None) -> Region:
        key = key, kind, cls, width
        if key not in self._regions:
            slots = None if width is None else [Slot() for _ in range(width)]
            self._regions[key] = Region(len(self._regions), kind, cls, slots=slots)
        return self._regions[key]

    def grow(self, slot: Slot, atoms: Iterable[Atom]) -> Type:
        kept = list(atoms)
        for at, each in enumerate(kept):
            if isinstance(each, Known) and isinstance(each.value, Entity) and each.value.fleeting:
                self.escaped.append(each.value)
                kept[at] = _FLEETING
        for region in (
            each for atom in kept if isinstance(atom, Region) and atom.lazy for each in (atom, *atom.sources)
        ):
            self.changed |= not region.stored
            region.stored = True
        for region, lacking in self.building:
            if region in kept:
                self.may_lack(region, lacking())
        if all(map(slot.type.__contains__, kept)) if len(kept) < 4 else set(slot.type).issuperset(kept):
            return slot.type
        joined = union(slot.type, kept)
        if set(joined) != set(slot.type):
            if slot.grown_in != self.attempt:
                slot.growths, slot.grown_in = slot.growths + 1, self.attempt
            slot.type = widened(slot.type, joined, slot.growths - 1)
            self.changed = True
        return slot.type

    def may_lack(self, region: Region, names: Iterable[str]) -> None:
        self.changed |= not region.unset.issuperset(names)
        region.unset.update(names)

    def stretch(self, region: Region, length: Size, whole: Size | None = None, shortest: int = 0) -> None:
        """`whole` bounds the size of one object with all that is inside it."""
        if region.shortest is None:
            region.shortest = shortest
        elif shortest < region.shortest:
            # Only whether it is empty is kept, so that a length which keeps falling settles.
            region.shortest, self.changed = min(shortest, 1), True
        before = region.length, region.size
        region.length |= length
        region.size = region.size if whole is None else whole | (region.size or NOTHING)
        if before != (region.length, region.size):
            region.growths += 1
            self.changed = True
            if region.growths > 5:
                region.length, region.size = UNBOUNDED, region.size and UNBOUNDED

    def keep_keys(self, region: Region, keys: Iterable[object]) -> None:
        """No other keys are sure to be in each dict of the region."""
        kept = frozenset(keys) if region.sure_keys is None else region.sure_keys.intersection(keys)
        self.changed |= region.sure_keys not in (None, kept)
        region.sure_keys = kept

    def file(self, region: Region, entries: Mapping[str, Type] | None) -> None:
        """Notes what a dict is given under which keys, or with None that this is not known."""
        if entries is None:
            self.changed |= bool(region.by_key) and not region.mixed
            region.mixed = True
        for key, atoms in (entries or {}).items():
            self.grow(region.by_key.setdefault(key, Slot()), atoms)

    def mutate(
        self,
        region: Region,
        *,
        resizes: bool = True,
        removes: bool = True,
        entries: Mapping[str, Type] | None = None,
    ) -> None:
        # Of a region that no primitive made, the first entries are not known.
        self.file(region, None if region.sure_keys is None else entries)
        if removes:
            self.keep_keys(region, ())
        self.changed |= not region.mutated or resizes > region.resized
        self.changed |= region.cls is not None and removes > region.shrunk
        region.mutated = True
        region.shrunk |= removes
        region.resized |= resizes
        for constant in region.constants:
            self.unsettle(constant)

    def unsettle(self, thing: object, attribute: str | None = None, *, name: str | None = None) -> None:
        """`name` is the module variable that holds it, if trusting that would help."""
        key = id(thing) if attribute is None else (id(thing), attribute)
        self.changed |= key not in self.volatile
        if name or key not in self.volatile:
            self.volatile[key] = thing, changeable(name) if name else CHANGED

    def blame(self, reason: Hidden, since: int) -> None:
        """Gives the reason to those that became volatile for none, once there were `since` of them."""
        for key, (thing, known_reason) in list(self.volatile.items())[since:]:
            self.volatile[key] = thing, reason if known_reason is CHANGED else known_reason

    def why(self, thing: object) -> Hidden:
        return self.volatile.get(id(thing), (thing, CHANGED))[1]

    def was_lifted(self, thing: object) -> bool:
        return id(thing) in self._absorbed

    def _why_hidden(self, thing: object) -> Hidden | None:
        for each in inside(thing, instances=False):
            if id(each) in self.volatile:
                return self.why(each)
        return None

    def lift(self, thing: object, name: str) -> Value | Hidden:
        """A module-level constant as a value of the running target."""
        if isinstance(thing, Hidden):
            return thing
        if not isinstance(thing, CONTAINERS):
            return self.why(thing) if id(thing) in self.volatile or not _is_fixed(thing) else known(thing)
        # For a constant, `growths` is how many things were volatile when it was last found to hold none.
        if id(thing) not in self._lifted or self._lifted[id(thing)][1].regions[0].growths != len(
            self.volatile
        ):
            if hidden := self._why_hidden(thing):
                return hidden
            if id(thing) not in self._lifted:
                region = self._absorb(("constant", id(thing)), [thing])
                region.detail = "itself"
                spelled = _spelled(thing)
                short = (
                    isinstance(thing, tuple)
                    and len(thing) <= 6
                    and not any(isinstance(each, CONTAINERS) for each in thing)
                )
                self._lifted[id(thing)] = (
                    thing,
                    Value(Lit(spelled if short else Table(name, spelled)), (region,)),
                )
            self._lifted[id(thing)][1].regions[0].growths = len(self.volatile)
        return self._lifted[id(thing)][1]

    def _absorb(self, key: Hashable, things: list[object]) -> Region:
        """One region for containers of the same kind."""
        first = things[0]
        assert isinstance(first, CONTAINERS)
        widths = {len(each) for each in things if isinstance(each, CONTAINERS)}
        fixed = isinstance(first, tuple) and len(widths) == 1 and len(first) <= 24
        region = self.region(key, type(first), width=len(first) if fixed else None)
        self._absorbed.update(map(id, things))
        region.constants, region.length = things, size(max(widths))
        region.shortest = min(widths)
        if isinstance(first, dict):
            region.keys.type = self._atoms((key, "keys"), [each for thing in things for each in thing])  # type: ignore[attr-defined]
        for at, slot in enumerate(region.slots or ()):
            slot.type = self._atoms((key, at), [thing[at] for thing in things])  # type: ignore[index]
        items = [each for thing in things for each in (thing.values() if isinstance(thing, dict) else thing)]  # type: ignore[attr-defined]
        region.items.type = (
            union(*(slot.type for slot in region.slots))
            if region.slots
            else self._atoms((key, "items"), items)
        )
        return region

    def _atoms(self, key: Hashable, things: list[object]) -> Type:
        groups: dict[Hashable, list[object]] = {}
        simple: list[Atom] = []
        for thing in things:
            if isinstance(thing, CONTAINERS):
                groups.setdefault((type(thing), isinstance(thing, tuple) and min(len(thing), 25)), []).append(
                    thing
                )
            else:
                simple.append(
                    thing if isinstance(thing, Hidden) else Known(thing) if _is_fixed(thing) else CHANGED
                )
        simple.sort(
            key=lambda atom: (
                repr(atom) if isinstance(atom, Known) and isinstance(atom.value, str | bytes) else ""
            )
        )
        return union(simple, [self._absorb((key, shape), group) for shape, group in groups.items()])


def _is_fixed(thing: object) -> bool:
    """Iterators, streams and the like have a state that the target's earlier runs have moved."""
    return thing is ... or isinstance(
        thing, (Entity, type, str, bytes, bytearray, int, float, type(None), *SPELLABLE)
    )


def _spelled(thing: object) -> object:
    if isinstance(thing, dict):
        return {_spelled(key): _spelled(item) for key, item in thing.items()}
    if isinstance(thing, list | tuple | set | frozenset):
        return type(thing)(map(_spelled, thing))
    return literal(thing).value if _is_fixed(thing) else _UNSEEN


def inside(thing: object, *, instances: bool) -> Iterator[object]:
    """A constant and all that it holds."""
    seen, stack = {id(thing)}, [thing]
    while stack:
        yield (thing := stack.pop())
        held: Iterable[object] = ()
        if isinstance(thing, dict):
            held = [*thing, *thing.values()]
        elif isinstance(thing, list | tuple | set | frozenset | deque):
            held = thing
        elif isinstance(thing, memoryview):
            held = [thing.obj]
        elif type(thing) in VIEWS:
            held = [*thing.mapping, *thing.mapping.values()]  # type: ignore[attr-defined]
        elif instances and isinstance(thing, Instance):
            held = [*thing.fields.values(), *([] if thing.payload is MISSING else [thing.payload])]
        elif instances and isinstance(thing, Bound):
            held = [thing.receiver.constant]
        for each in held:
            if id(each) not in seen:
                seen.add(id(each))
                stack.append(each)


def reach(atoms: Iterable[Atom], *, fields: bool = False) -> list[Atom]:
    """The atoms, and all that their containers may hold."""
    found = dict.fromkeys(atoms)
    stack = [atom for atom in found if isinstance(atom, Region)]
    done: set[Region] = set()
    while stack:
        if (region := stack.pop()) in done:
            continue
        held, inner = _contents(region)
        found.update(held)
        done.update(inner)
        for each in inner:
            if each.sources or (fields and each.fields):
                more = [
                    *each.sources,
                    *(atom for slot in each.fields.values() if fields for atom in slot.type),
                ]
                found.update(dict.fromkeys(more))
                stack += (atom for atom in more if isinstance(atom, Region))
    return list(found)


def _contents(region: Region) -> tuple[dict[Atom, None], list[Region]]:
    """All that lies under a region's keys and items, and the regions among that, with itself.

    It is remembered until the type of one of their keys or items is replaced.
    """
    if region.contents is None or any(
        each.items.type is not items or each.keys.type is not keys for each, items, keys in region.contents[2]
    ):
        held: dict[Atom, None] = {}
        inner = [region]
        for each in inner:
            for atom in (*each.items.type, *each.keys.type):
                if atom not in held:
                    held[atom] = None
                    inner += [atom] if isinstance(atom, Region) and atom is not region else []
        region.contents = held, inner, [(each, each.items.type, each.keys.type) for each in inner]
    return region.contents[:2]


def cells(atoms: Iterable[Atom]) -> frozenset[Cell]:
    regions = [atom for atom in atoms if isinstance(atom, Region)]
    return frozenset(each.cell for region in regions for each in (region, *region.sources))


def longest(atoms: Iterable[Atom]) -> Size:
    found = NOTHING
    for atom in atoms:
        found |= length_of(atom)
    return found


def largest(atoms: Iterable[Atom], depth: int = 4) -> Size:
    """A bound on the length of a value plus that of everything inside it."""
    found = NOTHING
    for atom in atoms:
        own = length_of(atom) + size(ITEM)
        if isinstance(atom, Region):
            if atom.size and not any(isinstance(each, Region) and each.mutated for each in reach([atom])):
                own = atom.size
            elif not depth or not own.bounded:
                return UNBOUNDED
            elif atom.slots is not None:
                own = sum((largest(slot.type, depth - 1) for slot in atom.slots), own)
            else:
                own += length_of(atom) * (
                    largest(atom.items.type, depth - 1) + largest(atom.keys.type, depth - 1)
                )
        elif isinstance(atom, Known) and isinstance(span := atom.value, range):
            digits = max(each.bit_length() for each in (span.start, span.stop, span.step)) // 3 + 1
            own = own * size(1 + digits // 20) + size(3 * digits)
        found |= own
    return found
