"""Computes what does not depend on the input once the cold arms are gone."""

import re
from collections.abc import Sequence, Set

from filtergen import _skeleton as sk
from filtergen._quick.shapes import DISPLAY, is_lookup

SCALARS = frozenset([str, bytes, int, float, bool, type(None)])
UNKNOWN = object()
Search = tuple[object, ...]
"""The spelling of a call of a pattern's method, and its operands."""

_LONGEST = 512
_MOST_PARTS = 2048  # at all depths
_METHODS = "lower upper strip split isdigit startswith endswith match fullmatch search group groups groupdict"
_PURE = re.compile(
    rf"(?:_0\.(?:{'|'.join(_METHODS.split())})|int|str|float|range|set|frozenset)"
    r"\((?:_\d+(?:, )?)*\)|_0 \| _1"
)
SEARCHES = ("_0.match(", "_0.fullmatch(", "_0.search(", "_0.split(")


def _has_few_parts(value: object) -> bool:
    """A part counts each time that it is held, so `pair = (pair, pair)` doubles them."""
    parts = [value]
    for each in parts:
        parts += _held(each)
        if len(parts) > _MOST_PARTS:
            return False
    return True


def _held(value: object) -> list[object]:
    if isinstance(value, dict):
        return [*value, *value.values()]
    return [*value] if isinstance(value, tuple | list | set | frozenset) else []


def is_shared(value: object) -> bool:
    """Whether a constant may be written out again wherever a variable holds it."""
    if type(value) is tuple:
        return len(value) <= 16 and _has_few_parts(value) and all(map(is_shared, value))
    if isinstance(value, float):
        return value == value
    if isinstance(value, str | bytes):
        return len(value) <= 100
    return type(value) in SCALARS or isinstance(value, type | sk.Tag | sk.Stub | sk.Table | re.Pattern)


def is_unique(value: object) -> bool:
    """Whether the constant is one object in the filter, and no other constant is the same."""
    return isinstance(value, sk.Tag | sk.Stub | type | bool) or value is None


def is_data(value: object) -> bool:
    """Whether the value is small, and the same in the filter as it is here."""
    if isinstance(value, tuple | list | set | frozenset | dict):
        held = _held(value)
        return len(held) <= _LONGEST and _has_few_parts(value) and all(map(is_data, held))
    if isinstance(value, range):
        return not value[_LONGEST:]
    if isinstance(value, str | bytes):
        return len(value) <= _LONGEST
    if isinstance(value, int):
        return value.bit_length() <= _LONGEST
    return isinstance(value, re.Pattern | re.Match) or (type(value) in SCALARS and value == value)


def search_of(spelling: str, values: Sequence[object]) -> Search | None:
    """The call, if it runs a pattern on operands that could be folded."""
    if not isinstance(values[0], re.Pattern):
        return None
    is_plain = all(type(each) in SCALARS and is_data(each) for each in values[1:])
    return (spelling, *values) if is_plain else None


def evaluated(op: sk.Op, values: Sequence[object], searches: Set[Search]) -> object:
    """The result on these operands, or UNKNOWN. The caller knows that nothing changes them.

    Nothing can stop a pattern that backtracks, so only `searches` are run, which a sample has finished.
    """
    if op.spelling == "_0 is _1":
        return values[0] is values[1] if any(map(is_unique, values)) else UNKNOWN
    if op.spelling == "type(_0) is _1" and isinstance(values[0], sk.Tag) and isinstance(values[1], sk.Stub):
        return False
    if op.spelling == "bool(_0)" and isinstance(values[0], sk.Tag) and values[0].payload is None:
        return True
    # The order of a set, and so its text, differs from run to run.
    if op.spelling == "str(_0)" and type(values[0]) not in SCALARS:
        return UNKNOWN
    pure = is_lookup(op) or op.meaning in ("slice", "concat") or _PURE.fullmatch(op.spelling)
    if op.writes or not (pure or DISPLAY.fullmatch(op.spelling)) or not all(map(is_data, values)):
        return UNKNOWN
    is_search = isinstance(values[0], re.Pattern) and op.spelling.startswith(SEARCHES)
    if is_search and search_of(op.spelling, values) not in searches:
        return UNKNOWN
    try:
        value = eval(op.spelling, {f"_{at}": each for at, each in enumerate(values)})
    except Exception:  # It is left to fail where it stands.
        return UNKNOWN
    return value if is_data(value) else UNKNOWN
