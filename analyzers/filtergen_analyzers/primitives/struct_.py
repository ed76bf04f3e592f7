"""The struct module."""

import re
import struct

from filtergen._skeleton import Lit, Op, Term
from filtergen._terms import binary, both
from filtergen_analyzers.domain.amounts import ZERO, Amount, exactly, length, length_term
from filtergen_analyzers.domain.atoms import BOOL, FLOAT, INDEX, Known, Plain, Type, integer, union
from filtergen_analyzers.domain.heap import longest
from filtergen_analyzers.domain.sizes import UNBOUNDED, size
from filtergen_analyzers.domain.values import Value
from filtergen_analyzers.primitives.integers import index_sized
from filtergen_analyzers.primitives.iterators import Iterator
from filtergen_analyzers.primitives.table import ATTRIBUTES, SLOT, Outcome, Use, export, primitive, unless
from filtergen_analyzers.primitives.text import text

export(struct, "error Struct")
ATTRIBUTES[struct.Struct, "size"] = INDEX
ATTRIBUTES[struct.Struct, "format"] = (Plain(str, UNBOUNDED),)
_MOST_FIELDS = 64
_COMPILED = 34
"""The bytes that a letter of a format takes once it is compiled."""
_LONGEST_CACHED = 4096
_NOT_INTEGERS: dict[str, Type] = {
    "c": (Plain(bytes, size(1), 1),),
    "?": BOOL,
    **dict.fromkeys("efd", FLOAT),
    **dict.fromkeys("FD", (Plain(complex, size(60)),)),
}


def _layouts(use: Use) -> list[str] | None:
    """The formats, if all are constant and valid."""
    found = []
    for atom in use.first.type:
        layout = atom.value if isinstance(atom, Known) else None
        layout = (
            layout.format
            if isinstance(layout, struct.Struct) and use.name.startswith("Struct.")
            else layout.decode("latin-1")
            if isinstance(layout, bytes)
            else layout
        )
        try:
            struct.calcsize(layout)  # type: ignore[arg-type]
        except (struct.error, TypeError, ValueError):
            return None
        found.append(str(layout))
    return found


def _fields(layout: str) -> tuple[list[Type], bool]:
    """The type of each field, and whether that is all of them."""
    order = layout[:1] if layout[:1] in ("<", ">", "!", "=") else "@"
    fields: list[Type] = []
    complete = True
    for digits, code in re.findall(r"(\d*)([a-zA-Z?])", layout):
        repeats = int(digits or 1)
        if code in "sp":
            fields.append((Plain(bytes, size(repeats), repeats * (code == "s")),))
        elif code != "x":
            bits = 8 * struct.calcsize(order + code)
            number = (
                integer(0, (1 << bits) - 1)
                if code.isupper()
                else integer(-(1 << bits - 1), (1 << bits - 1) - 1)
            )
            fields += [_NOT_INTEGERS.get(code, (number,))] * min(repeats, _MOST_FIELDS)
            complete &= repeats <= _MOST_FIELDS
    return fields, complete and len(fields) <= _MOST_FIELDS


def _uncached(use: Use) -> str | None:
    """The module keeps its last hundred formats, so a filter would hold on to long ones that it rejected."""
    is_plain_call = use.name.startswith("struct.") and use.args and use.kwargs.keys() <= {"buffer", "offset"}
    if not is_plain_call or length(use.first).bound.within(_LONGEST_CACHED):
        return None
    holes = [f"_{at}" for at in range(1, len(use.args))]
    holes += [f"{name}=_{at}" for at, name in enumerate(use.kwargs, len(use.args))]
    if use.method == "calcsize":
        return None if holes else "struct.Struct(_0).size"
    return f"struct.Struct(_0).{use.method}({', '.join(holes)})"


def _any_field(data: Value) -> Type:
    return (integer(-(1 << 63), (1 << 64) - 1), *FLOAT, *BOOL, Plain(bytes, longest(data.type)))


def _enough(use: Use, data: Value, needed: int) -> Term | None:
    if not data.only(bytes, bytearray):
        return None
    if use.method == "unpack":
        return binary(length_term(data), "==", needed) if use.fits(object, object) else None
    offset = use.arg(2, "offset")
    if len(use.args) + len(use.kwargs) != 2 + bool(offset) or (
        offset and not (offset.span and offset.span.low >= 0)
    ):
        return None
    return binary(length_term(data), ">=", binary(offset.operand if offset else 0, "+", needed))


@primitive("struct.unpack struct.unpack_from struct.iter_unpack", roles="s")
@primitive("unpack unpack_from iter_unpack", on=(struct.Struct,), roles="s")
def _unpack(use: Use) -> Outcome | None:
    if len(use.args) < 2 or (use.method == "iter_unpack" and bytearray in use.args[1].kinds):
        return None
    data, layouts = use.args[1], _layouts(use)
    if layouts is None:
        # Each field but an empty string takes a byte of the data, and an empty string takes a letter.
        most = length(data) + length(use.first)
        atoms: Type = (use.new(tuple, _any_field(data), most.bound),)
        outcome = Outcome(
            atoms, "struct.error", allocates=length(use.first) * _COMPILED, steps=ZERO, afterwards=SLOT
        )
        outcome.spelling = _uncached(use)
        outcome.allocates += length(data) * (1 if length(data).bound.within(4096, 2) else SLOT)
    else:
        shapes = [_fields(each) for each in layouts]
        widest = max(map(struct.calcsize, layouts))
        letters = max(map(len, layouts))
        made = (
            use.record(fields)
            if whole
            else use.new(tuple, union(*fields), size(widest + letters), tag="long")
            for fields, whole in shapes
        )
        cost = widest + SLOT * max(len(fields) if whole else widest + letters for fields, whole in shapes)
        outcome = Outcome(union(made), "struct.error", allocates=exactly(cost), steps=ZERO)
        condition = _enough(use, data, widest) if len(set(map(struct.calcsize, layouts))) == 1 else None
        if (
            condition is not None
            and use.method != "iter_unpack"
            and not any("0p" in each for each in layouts)
        ):
            offset = use.arg(2, "offset")
            outcome.raises = None
            outcome.requires = [*(index_sized(offset) if offset else ()), (condition, struct.error)]
    if use.method == "iter_unpack":
        if layouts is None:
            return None
        outcome.type = (use.new(Iterator, outcome.type, longest(data.type), tag="iterator"),)
        # An empty string is a field that takes no data.
        outcome.allocates = length(data) * (SLOT * max(1 + each.count("0s") for each in layouts)) + SLOT
    return outcome


@primitive("struct.pack", roles="s", expands=True)
@primitive("pack", on=(struct.Struct,), roles="s", expands=True)
def _pack(use: Use) -> Outcome | None:
    if not use.args:
        return None
    if (layouts := _layouts(use)) is None:
        if not use.first.only(str):
            return None
        padding = Amount(UNBOUNDED, Op("_widths(_0)", (use.first.operand,)))
        outcome = text(use, bytes, (padding + length(use.first)) * 16, "struct.error")
        outcome.allocates += length(use.first) * _COMPILED
        outcome.spelling = _uncached(use)
        return outcome
    outcome = text(use, bytes, exactly(max(map(struct.calcsize, layouts))), "struct.error")
    fields, whole = _fields(layouts[0])
    if len(layouts) == 1:
        outcome.length = Lit(struct.calcsize(layouts[0]))
    if len(layouts) == 1 and whole and len(fields) == len(use.args) - 1 and not use.kwargs:
        limits = [
            Value(arg.term, atoms).span if Value(arg.term, atoms).only(int) and arg.span else None
            for arg, atoms in zip(use.args[1:], fields, strict=True)
        ]
        if all(limits) and "P" not in layouts[0]:  # A pointer may be negative.
            conditions = [
                both(binary(arg.operand, ">=", int(span.low)), binary(arg.operand, "<=", int(span.high)))
                for arg, span in zip(use.args[1:], limits, strict=True)
                if span
            ]
            outcome.raises, outcome.requires = None, [(each, struct.error) for each in conditions]
    return outcome


@primitive("struct.calcsize", roles="s")
def _size(use: Use) -> Outcome:
    layouts = _layouts(use) if use.fits((str, bytes)) else None
    atoms = union(Known(struct.calcsize(each)) for each in layouts) if layouts else INDEX
    cost = sum(map(length, use.args), ZERO) * _COMPILED
    return Outcome(atoms, unless(layouts, "struct.error"), allocates=cost, spelling=_uncached(use))


@primitive("struct.Struct", roles="s")
def _compile(use: Use) -> Outcome | None:
    return (
        Outcome((Plain(struct.Struct),))
        if use.fits((str, bytes)) and use.first.constant in (_layouts(use) or ())
        else None
    )
