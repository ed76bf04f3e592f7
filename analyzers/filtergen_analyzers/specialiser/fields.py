"""The fields of objects. Those of an object that is made once are variables; the rest live in the heap."""

import keyword

from filtergen import _skeleton as sk
from filtergen_analyzers.domain.atoms import Hidden, Known, Region, Slot, union
from filtergen_analyzers.domain.entities import MISSING, UNSET, Class, Instance
from filtergen_analyzers.domain.heap import CHANGED
from filtergen_analyzers.domain.values import Value, known, literal
from filtergen_analyzers.primitives.table import SLOT
from filtergen_analyzers.specialiser import applying, folding, hazards
from filtergen_analyzers.specialiser.machine import Machine

ANY_FIELD = "*"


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
            return hazards.unseen(m, CHANGED)
        return folding.constant(m, thing.fields.get(name, UNSET), name)
    if region := _single(m, owner):
        return m.state.get(variable(m, region, name)) or known(UNSET)
    regions = owner.regions
    atoms = union(*(region.fields[name].type for region in regions if name in region.fields))
    if (
        not atoms
        and any(hazards.ESCAPED in region.unset for region in regions)
        and regions[0].cls
        and regions[0].cls.find(name) is MISSING
    ):
        return hazards.unseen(m, Hidden(hazards.UNSEEN))
    if not atoms:
        return known(UNSET)
    reads = frozenset((region.number, name) for region in regions)
    if (
        all(_is_set(m, owner, region, name) for region in regions)
        and name.isidentifier()
        and name.isascii()
        and not keyword.iskeyword(name)
    ):
        return m.bind(sk.Op(f"_0.{name}", (owner.term,), None, reads), atoms, name)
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
            thing.fields[name] = folding.raw(value)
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
    hazards.spend(m, "allocation", applying.kept(value) + SLOT)
    writes = frozenset((region.number, name) for region in owner.regions)
    m.emit(sk.Bind((), sk.Op(f"setattr(_0, {name!a}, _1)", (owner.term, value.operand), writes=writes)))
