"""Reads from a string itself what the target reads from a slice of it."""

from dataclasses import replace

from filtergen import _skeleton as sk
from filtergen._quick.knowledge import Knowledge, Numbers
from filtergen._quick.shapes import SLICE
from filtergen._terms import binary


def ends(part: int, numbers: Numbers) -> tuple[int, int, int] | None:
    """The whole, the start and the stop, if the part was cut from something that cannot change."""
    op, args = numbers.origin(part)
    if op.meaning != "slice" or op.reads or not (given := SLICE.fullmatch(op.spelling)) or not given[2]:
        return None
    return args[0], args[1] if given[1] else numbers.constant(sk.Lit(0)), args[2]


def _window(part: int, numbers: Numbers, known: Knowledge) -> tuple[sk.Term, int, int] | None:
    """The whole, the start and the most items, for a part that lies between constants."""
    if not (cut := ends(part, numbers)):
        return None
    start, stop = (numbers.objects.get(each) for each in cut[1:])
    if type(start) is not int or type(stop) is not int or not 0 <= start < stop:
        return None
    whole = known.spelled(cut[0], numbers)
    return (whole, start, stop - start) if whole else None


def bypassed(op: sk.Op, args: tuple[int, ...], numbers: Numbers, known: Knowledge) -> sk.Term | None:
    """An item of a slice, or a test of its length, in terms of the whole."""
    at = numbers.objects.get(args[1]) if len(args) == 2 else None
    if type(at) is not int or op.reads:
        return None
    if op.meaning == "at" and (window := _window(args[0], numbers, known)):
        whole, start, width = window
        return replace(op, args=(whole, sk.Lit(start + at))) if 0 <= at < width else None
    length, measured = numbers.origin(args[0])
    if length.meaning != "len" or not (window := _window(measured[0], numbers, known)):
        return None
    whole, start, width = window
    if op.meaning in ("==", "!=") and at == width:
        symbol = ">=" if op.meaning == "==" else "<"
    elif op.meaning in (">", ">=", "<", "<=") and 0 < at + (op.meaning in (">", "<=")) <= width:
        symbol = op.meaning
    else:
        return None
    return binary(replace(length, args=(whole,)), symbol, start + at)
