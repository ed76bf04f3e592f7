"""Operations that have a cheaper equal, given their constant operands and the types of the others."""

import re
import struct
from collections.abc import Sequence

from filtergen import _skeleton as sk
from filtergen._quick.shapes import is_lookup, is_test
from filtergen._terms import binary

SCALARS = frozenset([str, bytes, int, float, bool, type(None)])
Kinds = frozenset[type] | None

_TEXT = frozenset([str])
_SIZED = frozenset([str, bytes, list, tuple, dict])
_PLAIN_SPELLING = re.compile(
    r"(?:_\d+|not|in|is|and|or|len|bool|min|max|int|str|float|get|[-+*/%&|^<>=!()\[\].,: ])+"
)
_MAKERS = {"[]": list, "{}": dict, "str(_0)": str, "repr(_0)": str, "len(_0)": int, "float(_0)": float}


def is_shared(value: object) -> bool:
    """Whether a constant may be written out again wherever a variable holds it."""
    if isinstance(value, tuple):
        return len(value) <= 16 and all(map(is_shared, value))
    if isinstance(value, float):
        return value == value
    if isinstance(value, str | bytes):
        return len(value) <= 100
    return type(value) in SCALARS or isinstance(value, type | sk.Tag | sk.Stub | sk.Table | re.Pattern)


def result_type(op: sk.Op) -> type | None:
    if is_test(op):
        return bool
    if op.spelling.startswith(("_0.join(", "_0.format(")) and isinstance(op.args[0], sk.Lit):
        return str if type(op.args[0].value) is str else None
    if re.fullmatch(r"\((_\d+, )+\)", op.spelling):
        return tuple
    return _MAKERS.get(op.spelling)


def rewritten(op: sk.Op, kinds: Sequence[Kinds]) -> sk.Term | None:
    """A term with the same value, or in a cost one with no smaller a value."""
    if all(isinstance(each, sk.Lit) for each in op.args) and (folded := _folded(op)):
        return folded
    first = kinds[0] if kinds else None
    match op.spelling, op.args:
        case "str(_0)", (text,) if first == _TEXT:
            return text
        case "_inspect(_0)", _ if first and first <= SCALARS:
            return sk.Lit(0)
        case "_length(_0)", _ if first and first <= _SIZED:
            return sk.Op("len(_0)", op.args, None, op.reads)
        case "_size(_0)" | "_data_size(_0)", _ if first == _TEXT:
            return binary(sk.Op("len(_0)", op.args), "+", 8)
        case "_0 and _1", (sk.Lit(value=bool(left)), right):
            return right if left else sk.FALSE
        case "_0 or _1", (sk.Lit(value=bool(left)), right):
            return sk.TRUE if left else right
        case ("_0 and _1", (left, sk.TRUE)) | ("_0 or _1", (left, sk.FALSE)) if op.meaning:
            return left
        case "bool(_0)", (test,) if first == {bool}:
            return test
        case "_0 - _1" | "_0 + _1", (number, sk.Lit(value=0)) if op.meaning and first == {int}:
            return number
        case "struct.unpack(_0, _1)" | "struct.unpack_from(_0, _1)", (sk.Lit(value=str(layout)), data):
            try:
                compiled = sk.Lit(struct.Struct(layout))
            except (struct.error, ValueError):
                return None
            return sk.Op(f"_0.{op.spelling[7:].partition('(')[0]}(_1)", (compiled, data), None, op.reads)
    return None


def _folded(op: sk.Op) -> sk.Term | None:
    values = [each.value for each in op.args if isinstance(each, sk.Lit)]
    if op.spelling == "_0 is _1":
        unique = [isinstance(each, sk.Tag | sk.Stub | type | bool) or each is None for each in values]
        return sk.Lit(values[0] is values[1]) if any(unique) else None
    if op.spelling == "bool(_0)" and isinstance(values[0], sk.Tag) and values[0].payload is None:
        return sk.TRUE
    cheap = is_lookup(op) or op.meaning in ("slice", "concat") or op.spelling in ("int(_0)", "str(_0)")
    if not (cheap and _PLAIN_SPELLING.fullmatch(op.spelling) and all(map(_is_data, values))):
        return None
    try:
        value = eval(op.spelling, {f"_{at}": each for at, each in enumerate(values)})
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError):
        return None
    return sk.Lit(value) if _is_data(value) and is_shared(value) else None


def _is_data(value: object) -> bool:
    if type(value) in (tuple, list):
        assert isinstance(value, tuple | list)
        return all(map(_is_data, value))
    return type(value) in SCALARS and value == value
