"""Makes a skeleton pay what a search or a sort of marks really takes, where a filter assumes the worst."""

import re
import unicodedata
from collections import Counter
from typing import Any

from filtergen import _skeleton as sk

REALLY = "_really("
_OPERATIONS = (
    re.compile(r"_0\.(?P<name>r?find|r?index|search)\(_1(, _\d)*\)"),
    re.compile(r"_1 (?P<name>in) _0"),
    re.compile(r"unicodedata\.(?P<name>normalize)\(_0, _1\)"),
)
_LETTERS_A_STEP = 128
_LETTERS_A_PATTERNS_STEP = 16
_SWAPS_A_STEP = 64


def measured(cost: sk.Spend, following: sk.Body) -> sk.Spend:
    """If the cost is the steps of such an operation, its term becomes a call of `really`."""
    steps = (each for each in following if not (isinstance(each, sk.Spend) and each.site.kind != "steps"))
    op = sk.term_of(next(steps, cost))
    if cost.site.kind != "steps" or not isinstance(op, sk.Op):
        return cost
    for spelling in _OPERATIONS:
        if (found := spelling.fullmatch(op.spelling)) and set(sk.variables(cost.term)) & set(op.args):
            holes = ", ".join(f"_{at}" for at in range(len(op.args) + 1))
            call = f"{REALLY}{found['name']!r}, {holes})"
            return sk.Spend(sk.Op(call, (cost.term, *op.args), reads=op.reads), cost.site)
    return cost


def really(name: str, worst: int, *operands: Any) -> int:
    try:
        return min(worst, _steps(name, worst, *operands))
    except (TypeError, ValueError, OverflowError):
        return 0  # The operation is about to fail in the same way.


def _steps(name: str, worst: int, first: Any, second: Any, *span: Any) -> int:
    if name == "normalize":
        return _swaps(second) // _SWAPS_A_STEP
    if isinstance(first, re.Pattern):
        found = first.search(second, *span)
        passed = (found.start() if found else len(second)) - max(span[0] if span else 0, 0)
        return passed // _LETTERS_A_PATTERNS_STEP
    if not isinstance(first, str | bytes | bytearray):
        return worst
    start, end, _ = slice(*span, *[None] * (2 - len(span))).indices(len(first))
    if name.startswith("r"):
        return (end - max(first.rfind(second, start, end), start)) // _LETTERS_A_STEP
    at = first.find(second, start, end)
    return ((end if at < 0 else at) - start) // _LETTERS_A_STEP


def _swaps(text: str) -> int:
    """How many pairs of combining marks are out of order within their run."""
    total, run = 0, Counter[int]()
    for rank in map(unicodedata.combining, "" if str.isascii(text) else text):
        if rank:
            total += sum(count for earlier, count in run.items() if earlier > rank)
            run[rank] += 1
        else:
            run.clear()
    return total
