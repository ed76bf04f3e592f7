"""Text to tokens."""

import math
import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Any, TypeAlias

# The kind, the value, and where it starts and ends. A punctuation mark is its own kind.
Token: TypeAlias = tuple[str, Any, int, int]

_ESCAPE = r"\\(?:x[0-9a-fA-F]+\\?|[0-7]+\\?|u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8}|c\s*|\r?\n[ \t]*|[\s\S])"
_TOKEN = re.compile(
    rf"""(?:\s+|%[^\n]*|/\*[\s\S]*?\*/)*+
    (?: (?P<word>[^\W\d]\w*)
      | (?P<mark>[()\[\]{{}},|])
      | (?P<code>0'(?:{_ESCAPE}|''|[^\\]))
      | (?P<based>0x[0-9a-fA-F]+|0o[0-7]+|0b[01]+)
      | (?P<radix>(?:[2-9]|[12][0-9]|3[0-6])'[0-9a-zA-Z]+)
      | (?P<special>1\.0Inf|1\.5NaN)
      | (?P<float>[0-9]+(?:\.[0-9]+(?:[eE][+-]?[0-9]+)?|[eE][+-]?[0-9]+))
      | (?P<integer>[0-9]+(?:_[0-9]+)*)
      | (?P<end>\.(?=\s|%|\Z))
      | (?P<comment>/\*)
      | (?P<name>[-+*/\\^<>=~:.?@\#&$]+|[!;]|[^\x00-\x9f\w])
      | (?P<quoted>'(?:[^'\\]|''|{_ESCAPE})*+')
      | (?P<string>"(?:[^"\\]|""|{_ESCAPE})*+")
      | (?P<codes>`(?:[^`\\]|``|{_ESCAPE})*+`)
      | (?P<eof>\Z)
      | (?P<stray>[\s\S]))""",
    re.VERBOSE,
)
_LETTERS = dict(zip("abfnrtves\\'\"`", "\a\b\f\n\r\t\v\x1b \\'\"`", strict=True))


class BadSyntax(Exception):
    def __init__(self, cause: str, offset: int) -> None:
        self.cause = cause
        self.offset = offset


def tokens(text: str) -> Iterator[Token]:
    for found in _TOKEN.finditer(text):
        kind = found.lastgroup or ""
        source = found[kind]
        start, end = found.span(kind)
        if kind == "word":
            yield "variable" if source[0] == "_" or source[0].isupper() else "name", source, start, end
        elif kind == "mark":
            yield source, source, start, end
        elif kind in ("name", "end", "eof"):
            yield kind, source, start, end
        elif kind in ("quoted", "string", "codes"):
            yield kind, _unescaped(source[1:-1], source[0], start + 1), start, end
        elif kind == "comment":
            raise BadSyntax("this comment is never closed", start)
        elif kind == "stray":
            unclosed = source in "'\"`"
            raise BadSyntax(
                "this quote is never closed" if unclosed else f"illegal character {source!r}", start
            )
        else:
            yield "number", _number(kind, source, start), start, end


def _number(kind: str, source: str, start: int) -> int | float:
    try:
        match kind:
            case "integer":
                # int() refuses long numerals.
                return int(source) if len(source) < 600 else int(Decimal(source))
            case "based":
                return int(source, 0)
            case "radix":
                base, digits = source.split("'")
                return int(digits, int(base))
            case "code":
                return ord(_unescaped(source[2:], "'", start + 2))
            case "special":
                return math.inf if source.endswith("Inf") else math.nan
        if math.isfinite(value := float(source)):
            return value
    except (ValueError, TypeError):
        pass
    raise BadSyntax("illegal number", start)


def _unescaped(body: str, quote: str, start: int) -> str:
    def meaning(found: re.Match[str]) -> str:
        if found[0] == quote * 2:
            return quote
        escape = found[0][1:]
        if escape in _LETTERS:
            return _LETTERS[escape]
        if escape[0] in "c\r\n":
            return ""
        try:
            digits = escape.rstrip("\\")
            code = int(digits[1:], 16) if digits[0] in "xuU" else int(digits, 8)
            if not 0xD800 <= code <= 0xDFFF:
                return chr(code)
        except (ValueError, OverflowError):
            pass
        raise BadSyntax(f"undefined escape {found[0]}", start + found.start())

    return re.sub(f"{_ESCAPE}|{quote * 2}", meaning, body)


def parse_number(text: str) -> int | float | None:
    """The number that is all of `text`, after any layout."""
    text = text.lstrip()
    digits = text[1:] if text[:1] in ("+", "-") else text
    try:
        kind, value, start, end = next(tokens(digits))
    except BadSyntax:
        return None
    if kind != "number" or start or end != len(digits):
        return None
    number: int | float = -value if text[0] == "-" else value
    return number
