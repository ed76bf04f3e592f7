"""Objects of the target's classes that derive from built-in data.

In a filter such an object is an instance of a stub with the same built-in base. One that derives from a
container or a stream is a region of that kind. One that derives from a str, bytes, int or float is a region
of plain objects, so that no primitive mistakes it for its payload: it is unwrapped before each use.
"""

import io
from collections.abc import Mapping

from filtergen import _skeleton as sk
from filtergen_analyzers.domain.amounts import length
from filtergen_analyzers.domain.atoms import Atom, Known, Region, Type, union
from filtergen_analyzers.domain.entities import MISSING, Class, Instance
from filtergen_analyzers.domain.heap import cells, longest
from filtergen_analyzers.domain.values import Value, known
from filtergen_analyzers.specialiser import (
    applying,
    building,
    calls,
    dispatch,
    enums,
    fields,
    folding,
    hazards,
    intrinsics,
)
from filtergen_analyzers.specialiser.machine import Machine
from filtergen_analyzers.specialiser.registry import intrinsic

SCALARS = (str, bytes, int, float)
FILLED = (dict, list, set, bytearray, io.BytesIO, io.StringIO)
"""The kinds that `__init__` fills."""


_HAND_BACK = ("min", "max", "sum", "normalize", "partition", "rpartition")
"""These may return the very object that they were given."""


def carries(atom: Atom) -> bool:
    """Whether it must be unwrapped before a primitive can take it."""
    if isinstance(atom, Region):
        return atom.cls is not None and atom.cls.builtin in SCALARS
    return isinstance(atom, Known) and isinstance(atom.value, Instance) and atom.value.payload is not MISSING


def wrapped(m: Machine, cls: Class, payload: Value) -> Value:
    region = building.use(m, "object").new(object, (), longest(payload.type), cls=cls)
    m.heap.grow(m.heap.slot((region, "payload")), payload.type)
    m.heap.may_lack(region, [fields.ANY_FIELD])
    hazards.spend(m, "allocation", length(payload) * 4 + 256)
    return m.bind(sk.Op("_0(_1)", (sk.Lit(cls.stub), payload.operand)), (region,), cls.name.lower())


def _payload(m: Machine, atom: Atom) -> Type | None:
    """Its type, if a filter can take it from the object."""
    if isinstance(atom, Region):
        return m.heap.slot((atom, "payload")).type
    assert isinstance(atom, Known)
    return None if atom.value.scalar is None else (Known(atom.value.scalar),)


def unwrapped(m: Machine, value: Value) -> Value:
    if isinstance(thing := value.constant, Instance) and thing.payload is not MISSING:
        return folding.constant(m, thing.payload, thing.name)
    carriers = [atom for atom in value.type if carries(atom)]
    if not carriers or value.hidden:
        return value
    payloads = [_payload(m, atom) for atom in carriers]
    kinds = {getattr(hazards.class_of(atom), "builtin", None) for atom in carriers}
    if None in payloads or len(kinds) > 1 or len(carriers) < len(value.type):
        return dispatch.split(m, value, lambda part: unwrapped(m, part))
    bare = m.bind(sk.Op("_0(_1)", (sk.Lit(kinds.pop()), value.term)), union(*filter(None, payloads)), "plain")
    hazards.spend(m, "steps", length(bare) // 16)
    return bare


def as_argument(m: Machine, value: Value, name: str, role: str, receiver: bool) -> Value:
    """Unwraps what the primitive would treat just as its payload. The rest meets an objection."""
    owners = [hazards.class_of(atom) for atom in value.type if carries(atom)]
    method = name.rpartition(".")[2]
    if not owners or role == "r" or method in _HAND_BACK:
        return value
    if role == "d" and any(isinstance(each, Class) and each.overrides("__missing__") for each in owners):
        return value
    raw = (
        name.startswith(("str.", "bytes.", "Pattern."))
        and role in "sd"
        and method not in ("translate", "hex")
    )
    if (
        receiver
        or raw
        or all(isinstance(each, Class) and (each.inert or enums.acts_as_int(each)) for each in owners)
    ):
        return unwrapped(m, value)
    return value


def initialise(m: Machine, receiver: Value, args: list[Value], kwargs: dict[str, Value]) -> Value:
    """The `__init__` of a set, a bytearray or a stream."""
    (kind,) = receiver.kinds
    fresh = calls.call(m, known(kind), args, kwargs)
    if kind in (set, bytearray) and not any(
        region in each.type for region in receiver.regions for each in args
    ):
        applying.method(m, "clear", [receiver])
        return applying.method(m, "update" if kind is set else "extend", [receiver, fresh])
    if m.loading or kind in (set, bytearray) or not fresh.only(kind) or kwargs or args[1:]:
        return hazards.unknown(m, f"this use of {kind.__name__}.__init__ has no model", [receiver])
    for region in receiver.regions:
        m.heap.stretch(region, longest(fresh.type))
        m.heap.grow(region.items, union(*(each.items.type for each in fresh.regions)))
    given = sk.Lit(kind), receiver.term, fresh.term
    m.emit(
        sk.Bind(
            (), sk.Op("_0.__init__(_1, _2.getvalue())", given, None, cells(fresh.type), cells(receiver.type))
        )
    )
    return known(None)


@intrinsic("support.payload")
def _bare(m: Machine, _: str, value: Value, /) -> Value:
    return unwrapped(m, value)


def method(m: Machine, name: str, args: list[Value], kwargs: Mapping[str, Value], base: str = "") -> Value:
    """A method that the first argument has from the built-in `base`."""
    receiver, bare = args[0], unwrapped(m, args[0])
    if any(map(carries, receiver.type)):
        if name in ("partition", "rpartition", "split", "rsplit"):
            return intrinsics.helper(
                m,
                name.removeprefix("r") + "_of",
                [receiver, known(name[0] == "r"), *args[1:]],
                kwargs,
                "protocols",
            )
        if name in ("format", "format_map", "__mod__"):
            return as_template(m, receiver)
    return intrinsics.method(m, name, [bare, *args[1:]], kwargs, base=base)


def as_template(m: Machine, template: Value) -> Value:
    """One with no fields gives itself, not its payload."""
    return hazards.unknown(
        m, "a template of a class derived from str has no model; call str() on it first", [template]
    )
