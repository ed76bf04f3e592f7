"""Definitions that a filter carries when it needs them. They use the standard library alone."""

import _zoneinfo  # type: ignore[import-not-found]
import decimal
import io
import json
import re
import unicodedata
import zlib
from typing import Any

MAX_ALLOC = MAX_STEPS = 0  # Each filter states its own.


class _Stop(BaseException):
    """Ends a walk. It is no Exception, so the handlers that mirror the target's let it pass."""


class _Undecided(Exception):
    """The data may be well formed, but has a feature that the filter's reader does not follow."""


class _Budget:
    """What the target may still spend. A larger input is allowed proportionally more."""

    def __init__(self, size: int) -> None:
        self.bytes_left = MAX_ALLOC + 256 * size
        self.steps_left = MAX_STEPS + 16 * size

    def allocate(self, amount: int) -> None:
        if amount > 0:
            self.bytes_left -= amount
            if self.bytes_left < 0:
                raise _Stop

    def step(self, amount: int) -> None:
        if amount > 0:
            self.steps_left -= amount
            if self.steps_left < 0:
                raise _Stop


def _json_size(value: Any) -> int:
    """Stops at anything that json.loads cannot give, and at nesting deeper than 100."""
    seen = set()
    total = 0
    level = [value]
    for _ in range(101):
        below: list[Any] = []
        total += 8 * len(level)
        for item in level:
            kind = type(item)
            if kind is str:
                total += len(item)
            elif kind is dict or kind is list:
                if id(item) in seen:
                    raise _Stop
                seen.add(id(item))
                total += len(item)
                below += item.values() if kind is dict else item
                for key in item if kind is dict else ():
                    if type(key) is not str:
                        raise _Stop
                    total += 8 + len(key)
            elif (kind is int or kind is bool) and item.bit_length() <= 14284:
                total += item.bit_length() // 3 + 1
            elif kind is float or item is None:
                total += 24
            else:
                raise _Stop
        if not below:
            return total
        level = below
    raise _Stop


def _inspect(value: Any) -> int:
    """Stops unless the value is JSON data, or a tuple of such. The result is a price for the time taken."""
    kind = type(value)
    if kind is str or kind is float or kind is bytes or (kind is int and value.bit_length() <= 64):
        return 0
    return sum(map(_json_size, value)) if kind is tuple else _json_size(value)


def _data_size(value: Any) -> int:
    """At least `_size`, for a value that has not been inspected."""
    if type(value) is list:
        try:
            return len("".join(value)) + 9 * len(value) + 8
        except TypeError:
            pass
    return (
        len(value) + 8 if type(value) is str or type(value) is bytes else _inspect(value) + 8 + _length(value)
    )


def _json_copy(value: Any) -> Any:
    """The target changes its input, so the walk works on a copy."""
    if type(value) is not dict and type(value) is not list:
        return value
    copy = value.copy()
    for key, item in value.items() if type(value) is dict else enumerate(value):
        if type(item) is dict or type(item) is list:
            copy[key] = _json_copy(item)
    return copy


def _length(value: Any) -> int:
    """How many characters, items or digits a value has."""
    if type(value) is str or type(value) is dict or type(value) is list:
        return len(value)
    if isinstance(value, int):
        return value.bit_length() // 3 + 1
    if hasattr(type(value), "__len__"):
        return _range_length(value) if type(value) is range else len(value)
    if value is None or type(value) is float:
        return 24
    return 200 if isinstance(value, BaseException) else len(str(value))


def _range_length(span: range) -> int:
    return max(0, (span.stop - span.start) // span.step + 1)


def _size(value: Any) -> int:
    """The length of a value and of all inside it. Stops at nesting deeper than 150."""
    if type(value) is str:
        return len(value) + 8
    total = items = 0
    level = [value]
    for _ in range(150):
        below: list[Any] = []
        total += 8 * len(level)
        for item in level:
            kind = type(item)
            if kind is str:
                total += len(item)
                continue
            total += len(item) if kind is list or kind is dict else _length(item)
            if kind is list:
                below += item
            elif isinstance(item, dict):
                below += item
                below += item.values()
            elif kind is int or kind is float or kind is bool:
                continue
            elif isinstance(item, BaseException):
                below += item.args
            elif type(item) is range:
                total += (max(map(_length, (item.start, item.stop))) // 20) * _length(item)
                total += sum(map(_length, (item.start, item.stop, item.step)))
            elif hasattr(type(item), "__len__") and not isinstance(item, (str, bytes, bytearray)):
                below.extend(item)
            if items + len(below) > MAX_STEPS:
                raise _Stop
        items += len(below)
        if not below:
            return total
        level = below
    raise _Stop


def _count(value: Any) -> int:
    """A value as a width or a number of repeats."""
    return max(value, 0) if isinstance(value, int) else 0


def _product(left: Any, right: Any) -> int:
    """The length of left * right."""
    if not hasattr(left, "__len__") and not hasattr(right, "__len__"):
        return _length(left) + _length(right)
    return _length(left) * _count(right) + _length(right) * _count(left)


def _power(base: Any, exponent: Any) -> int:
    """The length of base ** exponent."""
    if not isinstance(base, int) or -1 <= base <= 1:
        return _length(exponent)
    return base.bit_length() * _count(exponent) // 3 + 1


def _widths(spec: Any) -> int:
    """The most padding that a format specification can ask for."""
    if not isinstance(spec, str):
        return 0
    return sum(int(digits) if len(digits) < 20 else 1 << 70 for digits in re.findall(r"\d+", spec))


def _places(value: Any) -> int:
    """How many digits a Decimal has when written with no exponent. In a tuple or dict, the most of any."""
    items = value.values() if isinstance(value, dict) else value if isinstance(value, tuple) else [value]
    numbers = [item for item in items if isinstance(item, decimal.Decimal)]
    return max((abs(number.adjusted()) + len(str(number)) for number in numbers), default=0)


def _named_zone(key: str) -> Any:
    try:
        return _zoneinfo.ZoneInfo(key)
    except KeyError:
        return None


def _is_zone_name(key: str) -> bool:
    """Whether it names a zone or nothing at all. A folder, or a file that is no zone, fails in other ways."""
    return bool(len(key) <= 32 and re.fullmatch(r"[\w+-]+(/[\w+-]+){0,2}", key, re.A)) and _returns(
        lambda: _named_zone(key)
    )


def _in_context(compute: Any, **settings: Any) -> Any:
    with decimal.localcontext(**settings):
        return compute()


def _has_nan(items: Any) -> bool:
    return isinstance(items, (set, frozenset)) and any(type(item) is float and item != item for item in items)


def _buffered(stream: Any) -> int:
    """The length of what a stream holds."""
    return (
        len(stream.getvalue()) if isinstance(stream, (io.BytesIO, io.StringIO)) and not stream.closed else 0
    )


def _tier(length: int, steps_by_length: dict[int, int]) -> int:
    """The most steps that a pattern takes on a subject of this length."""
    for longest, steps in steps_by_length.items():
        if length <= longest:
            return steps
    raise _Stop


def _inflated(data: Any, window: int = 15, lost: int = 1 << 20) -> int:
    """How long the data is when decompressed. It is never held whole, so an error has `lost` a piece."""
    total = 0
    try:
        stream = zlib.decompressobj(window)
        while not stream.eof and (piece := stream.decompress(data, 1 << 20)):
            total, data = total + len(piece), stream.unconsumed_tail
            if total > MAX_ALLOC:
                raise _Stop
    except (zlib.error, TypeError, ValueError, OverflowError):
        return total + lost
    return total


def _json_loads(text: Any, strict: bool = True, start: Any = None, tokens: bool = False) -> Any:
    """As json.loads, but stops at deep nesting, where the outcome depends on the stack that is left.

    With `start`, as raw_decode. With `tokens`, an object is a tuple of pairs and a number is its bytes.
    """
    if isinstance(text, (bytes, bytearray)) and start is None:
        text = text.decode(json.detect_encoding(text), "surrogatepass")
    if isinstance(text, str) and text.count("[") + text.count("{") > 100:
        depth, quoted = 0, False
        for mark in re.findall(r'\\.|["\[\]{}]', text[start:]):
            if mark == '"':
                quoted = not quoted
            elif not quoted and len(mark) == 1:
                depth += 1 if mark in "[{" else -1
                if depth > 100:
                    raise _Stop
    if start is not None:
        return json.JSONDecoder(strict=strict).raw_decode(text, start)
    if tokens:
        raw = str.encode
        return json.loads(
            text, strict=strict, object_pairs_hook=tuple, parse_int=raw, parse_float=raw, parse_constant=raw
        )
    return json.loads(text) if strict else json.loads(text, strict=False)


def _json_shown(value: Any, **options: Any) -> str:
    return json.dumps(value, default=str, **options)


def _punycode_steps(text: Any, codec: str) -> int:
    """These codecs are written in Python, and go through the text once for each character of it."""
    if not isinstance(text, (str, bytes)):
        return 0
    if isinstance(text, bytes):
        plain = codec == "idna" and b"xn--" not in text.lower()
        return len(text) * (4 if plain else 36 * (len(text) + 64))
    if text.isascii() or len(text) > 4096:
        return len(text) * (4 if text.isascii() else 648 * len(text))
    longest = len(unicodedata.normalize("NFKD", text.casefold()))
    return longest * (2 * longest + 64)


def _is_plain_template(template: Any) -> bool:
    """Whether no field of a template for str.format has an index, an attribute or a field inside it."""
    if not isinstance(template, str):
        return True
    fields = re.findall(r"\{\{|\{([^{}]*\{?)", template)
    return not any(re.match(r"[^:!]*[.\[]", field) or field.endswith("{") for field in fields)


def _is_common_codec(name: Any) -> bool:
    """Whether the name is that of a codec which takes linear time."""
    pattern = (
        r"utf[-_]?(8|16|32)([-_]?(le|be|sig))?|(us-)?ascii|latin[-_]?1|iso[-_]?8859[-_]\d\d?"
        r"|(cp|windows-)\d{3,4}|koi8-[ru]"
    )
    return isinstance(name, str) and re.fullmatch(pattern, name, re.IGNORECASE | re.ASCII) is not None


def _sorted_by(items: list[Any], keys: list[Any], reverse: Any) -> list[Any]:
    return [items[at] for at in sorted(range(len(keys)), key=keys.__getitem__, reverse=reverse)]


def _gap(stream: Any) -> int:
    """How far a stream's cursor lies past its end."""
    if not hasattr(stream, "seek") or stream.closed:
        return 0
    at = stream.tell()
    end = stream.seek(0, 2)
    stream.seek(at)
    return int(max(0, at - end))


def _inflate(data: bytes, window: int) -> tuple[bytes, bool, bytes]:
    stream = zlib.decompressobj(window)
    return stream.decompress(data), stream.eof, stream.unused_data


def _holds(test: Any) -> bool:
    """A condition that cannot be evaluated does not hold."""
    try:
        return bool(test())
    except Exception:
        return False


def _returns(call: Any) -> bool:
    """Whether the operation can be done."""
    try:
        call()
    except Exception:
        return False
    return True
