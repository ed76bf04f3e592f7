"""From stored bytes to text and to JSON. Nothing is guessed or repaired."""

import codecs
import json
import re

DEEPEST_JSON = 500
TOO_DEEP = f"JSON nested too deeply: the limit is {DEEPEST_JSON} levels"
MARK = "\N{ZERO WIDTH NO-BREAK SPACE}"

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_PACKED = {b"\x1f\x8b\x08": ".gz", b"PK\x03\x04": ".zip", b"\xfd7zXZ\0": ".xz"}
_ESCAPED = re.compile("[\udc80-\udcff]")
_SAMPLE = 256


class Undecodable(Exception):
    """The cause, and its line counted from the start of what was being decoded."""

    def __init__(self, cause: str, line: int | None = None) -> None:
        super().__init__(cause)
        self.cause = cause
        self.line = line


def marked_encoding(head: bytes) -> str | None:
    return next((name for mark, name in _MARKS.items() if head.startswith(mark)), None)


def encoding_of(head: bytes, given: str | None, *, is_json: bool) -> str:
    """A byte-order mark decides, then the user. The codec that is named drops the mark."""
    if chosen := marked_encoding(head) or given:
        return chosen
    for magic, suffix in _PACKED.items():
        if head.startswith(magic):
            raise Undecodable(f"not text: it looks packed; add {suffix} to its name, or use --as bytes")
    if is_json:
        return json.detect_encoding(head)
    # Latin text in UTF-16 is valid UTF-8 too, with a NUL beside every letter.
    even, odd = head[:_SAMPLE:2], head[1:_SAMPLE:2]
    for order, high, low in (("le", odd, even), ("be", even, odd)):
        if len(high) >= 4 and high.count(0) >= 0.8 * len(high) and 0 not in low:
            raise Undecodable(
                f"looks like UTF-16 without a byte-order mark; pass --encoding utf-16-{order}, "
                "or --encoding utf-8 if it is not"
            )
    return "utf-8"


def text(data: bytes, given: str | None, *, is_json: bool) -> str:
    encoding = encoding_of(data, given, is_json=is_json)
    try:
        return data.decode(encoding, "surrogatepass" if is_json and not given else "strict")
    except UnicodeDecodeError as error:
        line = error.object[: error.start].decode(encoding, "replace").count("\n") + 1
        raise Undecodable(misencoded(encoding, error.object[error.start]), line) from None


def require_clean(line: str, encoding: str) -> None:
    """For a line that was decoded with `surrogateescape`, so that one bad byte spoils only that line."""
    if not line.isascii() and (found := _ESCAPED.search(line)):
        raise Undecodable(misencoded(encoding, ord(found[0]) - 0xDC00))


def misencoded(encoding: str, byte: int) -> str:
    name = encoding.removesuffix("-sig").upper()
    return f"not {name}: byte 0x{byte:02x}; name its encoding, as in --encoding cp1252, or use --as bytes"


def json_value(source: str) -> object:
    try:
        value = json.loads(source)
    except json.JSONDecodeError as error:
        if not source.strip():
            raise Undecodable("not valid JSON: it is empty") from None
        cause = f"not valid JSON: {error.msg.removesuffix(' at')} at column {error.colno}"
        if error.msg == "Extra data" and error.lineno > 1:
            cause += "; for one input a line, pass --lines"
        raise Undecodable(cause, error.lineno) from None
    except RecursionError:
        raise Undecodable(TOO_DEEP) from None
    except ValueError:
        raise Undecodable("JSON with an integer too long for Python to read") from None
    if len(source) > 2 * DEEPEST_JSON and source.count("[") + source.count("{") > DEEPEST_JSON:
        _require_shallow(value)
    return value


def _require_shallow(value: object) -> None:
    level = [value]
    for _ in range(DEEPEST_JSON):
        level = [
            item
            for each in level
            if isinstance(each, list | dict)
            for item in (each.values() if isinstance(each, dict) else each)
            if isinstance(item, list | dict)
        ]
        if not level:
            return
    raise Undecodable(TOO_DEEP)


def too_large(limit: int) -> str:
    return f"larger than the limit of {limit:,} bytes for one input; raise --max-input if that is meant"
