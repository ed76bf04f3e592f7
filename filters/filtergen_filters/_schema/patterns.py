"""Regular expressions that mean the same to Python and to ECMA-262, with or without its Unicode flag.

So there is no dot, no negated class, nothing beyond U+FFFF, and no `$`, which Python also finds before a
final newline.
"""

import re
from collections.abc import Iterable
from re import _parser  # type: ignore[attr-defined]
from typing import Any

END = r"(?![\s\S])"
DASH = r"\x2d"
_REPEATS = {"{0,}": "*", "{1,}": "+", "{0,1}": "?"}
_CATEGORIES = {"CATEGORY_DIGIT": "0-9", "CATEGORY_WORD": "0-9A-Z_a-z", "CATEGORY_SPACE": r"\t-\r "}


class _Foreign(Exception):
    pass


def literal(text: str) -> str | None:
    try:
        return "".join(_character(ord(each)) for each in text)
    except _Foreign:
        return None


def translated(pattern: re.Pattern[Any], method: str) -> str | None:
    """A pattern to search for, which is found just when the method gives a match."""
    if not isinstance(pattern.pattern, str) or pattern.flags & ~(re.UNICODE | re.ASCII | re.VERBOSE):
        return None
    try:
        body = _sequence(_parser.parse(pattern.pattern, pattern.flags), bool(pattern.flags & re.ASCII))
    except _Foreign:
        return None
    return "^" * (method != "search" and not body.startswith("^")) + body + END * (method == "fullmatch")


def _character(point: int) -> str:
    if point > 0xFFFF or 0xD800 <= point <= 0xDFFF:
        raise _Foreign
    plain = point < 128 and (chr(point).isalnum() or chr(point) in " !\"#%',-:;<=>@_`")
    return (
        chr(point) if plain else f"\\{chr(point)}" if chr(point) in "^$\\.*+?()[]{}|/" else f"\\u{point:04x}"
    )


def _sequence(items: Iterable[tuple[Any, Any]], is_ascii: bool) -> str:
    return "".join(_item(str(code), argument, is_ascii) for code, argument in items)


def _item(code: str, argument: Any, is_ascii: bool) -> str:
    match code, argument:
        case "LITERAL", point:
            return _character(point)
        case "IN", members:
            return f"[{''.join(_member(str(kind), each, is_ascii) for kind, each in members)}]"
        case "BRANCH", (_, arms):
            return f"(?:{'|'.join(_sequence(each, is_ascii) for each in arms)})"
        case "SUBPATTERN", (_, 0, 0, inner):
            return _sequence(inner, is_ascii)
        case "MAX_REPEAT" | "MIN_REPEAT", (low, high, inner) if inner.getwidth()[0]:
            body = _sequence(inner, is_ascii)
            single = len(inner) == 1 and str(inner[0][0]) in ("LITERAL", "IN")
            times = f"{{{low},{'' if high is _parser.MAXREPEAT else high}}}"
            return (body if single else f"(?:{body})") + _REPEATS.get(times, times)
        case "AT", anchor if str(anchor) in ("AT_BEGINNING", "AT_BEGINNING_STRING"):
            return "^"
        case "AT", anchor if str(anchor) in ("AT_END", "AT_END_STRING"):
            return END if str(anchor) == "AT_END_STRING" else rf"(?=\n?{END})"
    raise _Foreign


def _member(code: str, argument: Any, is_ascii: bool) -> str:
    if code == "LITERAL":
        return _character(argument).replace("-", DASH)
    if code == "RANGE" and not argument[0] < 0xD800 < argument[1]:
        return "-".join(_character(each).replace("-", DASH) for each in argument)
    if code == "CATEGORY" and is_ascii and str(argument) in _CATEGORIES:
        return _CATEGORIES[str(argument)]
    raise _Foreign
