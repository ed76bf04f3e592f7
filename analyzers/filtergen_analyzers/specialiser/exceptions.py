"""Makes exceptions, and reads what they hold."""

from collections.abc import Mapping
from types import FunctionType

from filtergen import _skeleton as sk
from filtergen_analyzers.domain.amounts import exactly
from filtergen_analyzers.domain.atoms import Plain, Region, union
from filtergen_analyzers.domain.entities import Class, Instance
from filtergen_analyzers.domain.heap import cells
from filtergen_analyzers.domain.sizes import size
from filtergen_analyzers.domain.values import Value, known
from filtergen_analyzers.specialiser import (
    building,
    fields,
    folding,
    hazards,
)
from filtergen_analyzers.specialiser.machine import Machine

_OBJECT = 256


def make(m: Machine, kind: type, cls: Class | None, args: list[Value], kwargs: Mapping[str, Value]) -> Value:
    special = issubclass(
        kind,
        UnicodeEncodeError | UnicodeDecodeError | UnicodeTranslateError | SyntaxError | BaseExceptionGroup,
    )
    # OSError(2, "") makes a FileNotFoundError, and these others take fixed arguments.
    if (
        kwargs
        or special
        or (issubclass(kind, OSError) and len(args) > 1)
        or isinstance(vars(kind).get("__init__"), FunctionType)
    ):
        return hazards.unknown(
            m, f"making a {kind.__name__} in this way has no model", [*args, *kwargs.values()]
        )
    if m.loading:
        return known(Instance(cls.name, cls) if cls else kind(*map(folding.raw, args)))
    region: Region = building.use(m, "exception").new(
        kind, union(*(each.type for each in args)), size(200), cls=cls
    )
    m.heap.may_lack(region, [fields.ANY_FIELD])
    hazards.spend(m, "allocation", exactly(_OBJECT))
    holes = ", ".join(f"_{at + 1}" for at in range(len(args)))
    return m.bind(
        sk.Op(f"_0({holes})", (sk.Lit(cls.stub if cls else kind), *(each.operand for each in args))),
        (region,),
        "error",
    )


def set_arguments(m: Machine, error: Value, args: list[Value]) -> Value:
    """`BaseException.__init__`."""
    if not m.loading:
        for region in error.regions:
            m.heap.grow(region.items, union(*(each.type for each in args)))
        held = building.sequence(m, tuple, args)
        m.emit(
            sk.Bind(
                (), sk.Op("setattr(_0, 'args', _1)", (error.term, held.operand), writes=cells(error.type))
            )
        )
    return known(None)


def attribute(m: Machine, error: Value, name: str) -> Value:
    if m.loading or name != "args" or any(isinstance(atom, Plain) for atom in error.type):
        return hazards.unknown(m, f"the attribute {name} of a built-in object has no model", [error])
    made = building.use(m, "args").new(tuple, union(*(region.items.type for region in error.regions)))
    return m.bind(sk.Op("_0.args", (error.term,), None, cells(error.type)), (made,), "args")
