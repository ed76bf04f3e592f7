"""The fields of objects. Those of an object that is made once are variables; the rest live in the heap."""

import keyword
from dataclasses import replace

from filtergen import _skeleton as sk
from filtergen_analyzers.domain.amounts import length
from filtergen_analyzers.domain.atoms import Entity, Hidden, Known, Plain, Region, Slot, union
from filtergen_analyzers.domain.entities import MISSING, UNSET, Class, Imported, Instance
from filtergen_analyzers.domain.heap import CHANGED
from filtergen_analyzers.domain.sizes import UNBOUNDED, size
from filtergen_analyzers.domain.values import Value, known, literal
from filtergen_analyzers.primitives.table import SLOT
from filtergen_analyzers.specialiser import ahead, applying, building, folding, hazards
from filtergen_analyzers.specialiser.machine import Machine

ANY_FIELD = "*"
UNNAMED = "__?"
"""The field that stands for all whose names the input chose."""


def variable(m: Machine, region: Region, name: str) -> sk.Var:
    return m.variable(region, name)


def has_room(cls: Class, name: str) -> bool:
    """Whether `__slots__` lets the object take this attribute."""
    for ancestor in cls.ancestry:
        if isinstance(ancestor, Class):
            slots = ancestor.attributes.get("__slots__", ("__dict__",))
            slots = [slots] if isinstance(slots, str) else slots
            if isinstance(slots, tuple | list | dict | set) and (
                "__dict__" in slots
                or name in slots
                or name.replace(f"_{ancestor.name.lstrip('_')}__", "__") in slots
            ):
                return True
        elif issubclass(ancestor, BaseException):
            return True
    return False


def slots_of(cls: Class) -> list[str]:
    listed = [each.attributes.get("__slots__", ()) for each in cls.ancestry if isinstance(each, Class)]
    ordered = [sorted(each, key=str) if isinstance(each, set | frozenset) else each for each in listed]
    groups = [[each] if isinstance(each, str) else each for each in ordered]
    return [name for each in groups if isinstance(each, tuple | list | dict) for name in each]


def takes_any_value(cls: Class | None, name: str) -> bool:
    """Whether the input may set this attribute by naming it. A filter keeps it from shadowing code."""
    found = cls.find(name) if cls else MISSING
    return not name.startswith("__") and not isinstance(found, Entity | Hidden | Imported | type)


def _single(m: Machine, owner: Value) -> Region | None:
    region = owner.regions[0]
    if region.single and m.procedure is not None and region not in m.memory.shared:
        m.memory.shared.add(region)  # A procedure cannot see its caller's variables.
        m.heap.changed = True
    return region if region.single and m.procedure is None else None


def read(m: Machine, owner: Value, name: str) -> Value:
    """The field of an object of one class. It is UNSET where the object lacks it."""
    if isinstance(thing := owner.constant, Instance):
        if not m.loading and ((id(thing), name) in m.heap.volatile or id(thing) in m.heap.volatile):
            if name not in thing.fields and thing.cls.find(name) is MISSING:
                return hazards.unknown(m, CHANGED.reason)  # It may not be there.
            return hazards.unseen(m, m.once_changed(name, thing.fields.get(name)))
        return folding.constant(m, thing.fields.get(name, UNSET), name)
    if region := _single(m, owner):
        return m.state.get(variable(m, region, name)) or known(UNSET)
    regions = owner.regions
    sources = (name, UNNAMED) if takes_any_value(regions[0].cls, name) else (name,)
    atoms = union(
        *(region.fields[each].type for region in regions for each in sources if each in region.fields)
    )
    if (
        not atoms
        and any(hazards.ESCAPED in region.unset for region in regions)
        and regions[0].cls
        and regions[0].cls.find(name) is MISSING
    ):
        return hazards.unseen(m, Hidden(hazards.UNSEEN))
    if not atoms:
        return known(UNSET)
    reads = frozenset((region.number, each) for region in regions for each in sources)
    if (
        all(_is_set(m, owner, region, name) for region in regions)
        and name.isidentifier()
        and name.isascii()
        and not keyword.iskeyword(name)
    ):
        found = m.bind(op := sk.Op(f"_0.{name}", (owner.term,), None, reads), atoms, name)
        return replace(found, linear={m.readings.setdefault(op, found.term): 1}) if found.only(int) else found
    return m.bind(
        sk.Op(f"getattr(_0, {name!a}, _1)", (owner.term, literal(UNSET)), None, reads),
        union(atoms, [Known(UNSET)]),
        name,
    )


def _is_set(m: Machine, owner: Value, region: Region, name: str) -> bool:
    if region in m.fresh:
        marker = m.state.get(variable(m, region, name))
        if marker is None or marker.constant is not True:
            return False
        if m.fresh[region] == owner.term:
            return True
    return name in region.fields and region.unset.isdisjoint((name, ANY_FIELD))


def write(m: Machine, owner: Value, name: str, value: Value) -> None:
    if isinstance(thing := owner.constant, Instance):
        if m.loading:
            ahead.touch(m, thing, writes=True)
            thing.fields[name] = folding.raw(value)
            if value.constant is UNSET:
                del thing.fields[name]
        else:
            m.heap.unsettle(thing, name)
        return
    single = _single(m, owner)
    for region in owner.regions:
        m.heap.changed |= name not in region.fields
        slot = region.fields.setdefault(name, Slot())
        if not single:
            m.heap.grow(slot, value.type)
        if value.constant is UNSET:
            m.heap.may_lack(region, [name])
        elif m.fresh.get(region) == owner.term:
            m.assign(variable(m, region, name), known(True))
    if single:
        if isinstance(value.term, sk.Var):
            m.wishes.setdefault(value.term, name)
        m.assign(variable(m, single, name), value)
        return
    hazards.spend(m, "allocation", applying.kept(m, value) + SLOT)
    writes = frozenset((region.number, name) for region in owner.regions)
    m.emit(sk.Bind((), sk.Op(f"setattr(_0, {name!a}, _1)", (owner.term, value.operand), writes=writes)))


def _in_heap(m: Machine, owner: Value) -> bool:
    """Asks that the object keep its fields itself. False until a pass has made it so."""
    for region in owner.regions:
        m.heap.changed |= region.single is not None
        m.memory.shared.add(region)
    return not any(region.single for region in owner.regions)


def _all_cells(owner: Value) -> frozenset[sk.Cell]:
    return frozenset((region.number, name) for region in owner.regions for name in region.fields)


def write_named(m: Machine, owner: Value, name: Value, value: Value) -> None:
    """Sets the field that a str from the input names. It is one that `takes_any_value`."""
    if not _in_heap(m, owner):
        m.refuse("NameError")
    for region in owner.regions:
        m.heap.changed |= UNNAMED not in region.fields
        m.heap.grow(region.fields.setdefault(UNNAMED, Slot()), value.type)
    hazards.spend(m, "allocation", applying.kept(m, value) + length(name) * 4 + 2 * SLOT)
    writes = frozenset((region.number, UNNAMED) for region in owner.regions)
    m.emit(
        sk.Bind((), sk.Op("setattr(_0, _1, _2)", (owner.term, name.operand, value.operand), writes=writes))
    )


def read_named(m: Machine, owner: Value, name: Value) -> Value:
    """The field that a str from the input names, where the code itself names no such field."""
    atoms = union(*(region.fields[UNNAMED].type for region in owner.regions if UNNAMED in region.fields))
    if not atoms:
        return known(UNSET)
    hazards.spend(m, "steps", length(name) // 16)
    op = sk.Op("vars(_0).get(_1, _2)", (owner.term, name.operand, literal(UNSET)), None, _all_cells(owner))
    return m.bind(op, union(atoms, [Known(UNSET)]))


def snapshot(m: Machine, owner: Value) -> Value:
    """A new dict of all the fields of an object of one class, in order."""
    if isinstance(thing := owner.constant, Instance):
        if not m.loading and any(each is thing for each, _ in m.heap.volatile.values()):
            return hazards.unseen(m, CHANGED)
        return building.mapping(m, [(known(name), read(m, owner, name)) for name in thing.fields])
    if not _in_heap(m, owner):
        m.refuse("NameError")
    slots = [(name, slot) for region in owner.regions for name, slot in region.fields.items()]
    items = union(*(slot.type for _, slot in slots))
    if Known(UNSET) in items or any(hazards.ESCAPED in region.unset for region in owner.regions):
        return hazards.unknown(m, "the fields of an object that may have lost some have no model", [owner])
    keys = [Plain(str, UNBOUNDED) if name == UNNAMED else Known(name) for name, _ in slots]
    bound = UNBOUNDED if any(name == UNNAMED for name, _ in slots) else size(len(slots))
    region = building.use(m, "fields").new(dict, items, bound, keys=keys)
    made = m.bind(sk.Op("dict(vars(_0))", (owner.term,), None, _all_cells(owner)), (region,), "fields")
    hazards.spend(m, "allocation", length(made) * (2 * SLOT))
    return made
