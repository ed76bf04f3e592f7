"""Operations that have a cheaper equal, given their constant operands and the types of the others."""

import re
import struct
from collections.abc import Sequence
from dataclasses import replace

from filtergen import _skeleton as sk
from filtergen._quick.constants import SCALARS, UNKNOWN, is_shared
from filtergen._quick.shapes import DISPLAY, UNPACKS, is_test
from filtergen._terms import binary

Kinds = frozenset[type] | None

_TEXT = frozenset([str])
_SIZED = frozenset([str, bytes, list, tuple, dict])
_MAKERS = {"[]": list, "{}": dict, "str(_0)": str, "repr(_0)": str, "len(_0)": int, "float(_0)": float}
_KEEPS_TEXT = re.compile(r"_0\.(?:join|format|[lr]?strip|lower|upper|replace)\(.*\)|_0\[(_1)?:(_2)?\]")
_LAYOUT = re.compile(r"struct\.(unpack|unpack_from|pack)\(_0, (_1(?:, _\d+)*)\)")


def result_type(op: sk.Op, kinds: Sequence[Kinds]) -> type | None:
    if is_test(op):
        return bool
    if _KEEPS_TEXT.fullmatch(op.spelling):
        return str if kinds[0] == _TEXT else bytes if kinds[0] == frozenset([bytes]) else None
    if UNPACKS.fullmatch(op.spelling):
        return tuple
    if op.spelling == "_0 + _1":
        return str if kinds[0] == kinds[1] == _TEXT else None
    if DISPLAY.fullmatch(op.spelling):
        return tuple if op.spelling[0] == "(" else list
    return _MAKERS.get(op.spelling)


def rewritten(op: sk.Op, kinds: Sequence[Kinds], constants: Sequence[object]) -> sk.Term | None:
    """A term with the same value, or in a cost one with no smaller a value."""
    first = kinds[0] if kinds else None
    match op.spelling, op.args:
        case "str(_0)", (text,) if first == _TEXT:
            return text
        case "_inspect(_0)", _ if (first and first <= SCALARS) or constants[0] is not UNKNOWN:
            return sk.Lit(0)
        case "_length(_0)", _ if first and first <= _SIZED:
            return sk.Op("len(_0)", op.args, None, op.reads)
        case "len(_0)", _ if first == _TEXT and (op.reads or not op.meaning):
            return sk.Op("len(_0)", op.args, "len")
        case "_size(_0)" | "_data_size(_0)", _ if first == _TEXT:
            return binary(sk.Op("len(_0)", op.args), "+", 8)
        case "isinstance(_0, (_1))", (_, sk.Lit(value=type() as kind)) if first and all(
            each is kind or not issubclass(each, kind) for each in first
        ):
            return sk.Op("type(_0) is _1", op.args)
        case "_0 and _1", (sk.Lit(value=bool(left)), right):
            return right if left else sk.FALSE
        case "_0 or _1", (sk.Lit(value=bool(left)), right):
            return sk.TRUE if left else right
        case ("_0 and _1", (left, sk.TRUE)) | ("_0 or _1", (left, sk.FALSE)) if op.meaning:
            return left
        case ("_0 + _1" | "_0 - _1", (number, sk.Lit(value=0))) | ("_0 + _1", (sk.Lit(value=0), number)) if (
            all(each == frozenset([int]) for each in kinds)
        ):
            return number
        case "bool(_0)", (test,) if first == frozenset([bool]):
            return test
        case "_1 in _0", (sk.Var(), item) if (table := _table(constants[0])) is not None:
            return replace(op, args=(table, item))
        case "_0 <= _1", (part, sk.Var()) if isinstance(constants[1], set) and (
            table := _table(constants[1])
        ):
            return replace(op, args=(part, table))
        case _, (sk.Lit(value=str(layout)), *rest) if call := _LAYOUT.fullmatch(op.spelling):
            try:
                compiled = sk.Lit(struct.Struct(layout))
            except (struct.error, ValueError):
                return None
            return replace(op, spelling=f"_0.{call[1]}({call[2]})", args=(compiled, *rest))
    return None


def polished(body: sk.Body) -> sk.Body:
    """Puts operators in place of method calls that cannot fail. It comes last, as it hides what they are."""
    return tuple(
        replace(each, term=_as_operator(each.term))
        if isinstance(each, sk.Bind) and not (each.site or each.caught)
        else sk.rebuilt(each, polished)
        for each in body
    )


def _as_operator(term: sk.Term) -> sk.Term:
    match term:
        case sk.Op(spelling="_0.group(_1)"):
            return replace(term, spelling="_0[_1]")
        case sk.Op(spelling="_0.startswith(_1)", args=(_, sk.Lit(value=str(start) | bytes(start)))):
            return replace(term, spelling=f"_0[:{len(start)}] == _1", meaning=None)
        case sk.Op(spelling="_0.endswith(_1)", args=(_, sk.Lit(value=str(end) | bytes(end)))) if end:
            return replace(term, spelling=f"_0[-{len(end)}:] == _1", meaning=None)
    return term


def _table(value: object) -> sk.Lit | None:
    """A constant that is made once, in place of a container that is made on each run."""
    if isinstance(value, list | set) and all(map(is_shared, value)):
        return sk.Lit(sk.Table("members", value))
    return None
