"""Edits of bytes, a field at a time. A number is looked for in each usual width and byte order."""

import re
from collections.abc import Callable, Container, Iterator, Sequence
from itertools import islice, product
from random import Random
from typing import Any, Literal

from filtergen._examples.shapes import Pump, repeating
from filtergen._examples.text import cut_down, numerals, places

_ORDERS: tuple[Literal["big", "little"], ...] = ("big", "little")
_FIELDS = (b"\0", b"\xff", b"\0\0", b"\xff\xff", bytes(4), b"\xff" * 4, b"\x7f\xff\xff\x7f", b"\xff" * 8)
_HEAD = 600
_HEADER_WIDTHS = (1, 2, 4, 3, 8, 5)
_MOST_STARTS = 24
_DIGITS = re.compile(rb"[\d.]*\d")
_WORD = re.compile(rb"\d+|[A-Za-z]{2,}|\s+")
_TOO_MANY_DIGITS = b"9" * 4301


def _over(value: bytes, at: int, new: bytes) -> bytes:
    return value[:at] + new + value[at + len(new) :]


def _packings(number: int) -> Iterator[tuple[bytes, Literal["big", "little"]]]:
    """Wide ones first, since they are the least likely to occur by chance."""
    for width in (8, 4, 2, 1):
        if -(128 << 8 * width - 8) <= number < 1 << 8 * width:
            for order in _ORDERS[: 1 + (width > 1)]:
                yield number.to_bytes(width, order, signed=number < 0), order


def _encoded(part: object) -> bytes | None:
    if isinstance(part, str):
        return part.encode(errors="replace")
    return bytes(part) if isinstance(part, bytes | bytearray) else None


class Binary:
    def __init__(self, payloads: Sequence[str]) -> None:
        self._payloads = [each.encode() for each in payloads]

    def stored(self, value: bytes) -> bytes:
        return value

    def swapped(self, value: bytes, found: Any, wanted: Any) -> Iterator[bytes]:
        if type(found) is int and type(wanted) is int:
            digits = [(old.encode(), new.encode()) for old, new in dict.fromkeys(numerals(found, wanted))]
            pairs = [pair for pair in digits if len(pair[0]) > 2]
            pairs += [
                (old, (wanted % (1 << 8 * len(old))).to_bytes(len(old), order))
                for old, order in _packings(found)
                if abs(wanted) < 1 << 8 * len(old)
            ]
            for old, new in pairs:
                yield from (_over(value, max(0, at + len(old) - len(new)), new) for at in places(value, old))
        elif (before := _encoded(found)) and (after := _encoded(wanted)) is not None:
            for at in places(value, before):
                yield _over(value, at, after.ljust(len(before), b"\0"))
                if len(before) != len(after):
                    yield value[:at] + after + value[at + len(before) :]

    def spoiled(self, value: bytes, found: Any) -> Iterator[bytes]:
        if type(found) is int:
            spans = [(at, len(old)) for old, _ in _packings(found) for at in places(value, old)]
            for at, width in spans[:6]:
                for new in (bytes(width), b"\xff" * width, b"\x7f" * width, b"\x80" * width):
                    yield _over(value, at, new)
        elif old := _encoded(found):
            for at in places(value, old)[:2]:
                end = at + len(old)
                yield from (value[:at], value[: end - 1], value[: at + 1], value[:at] + value[end:])
                yield from (_over(value, at, fill * len(old)) for fill in (b"\xff", b"\0", b"9", b"\x7f"))
                yield from (_over(value, at, new) for new in (b"\xff", b"x", b"-", *self._payloads))
                yield from (value[:at] + new + value[end:] for new in self._payloads)

    def swept(self, value: bytes) -> Iterator[bytes]:
        for number in islice(_DIGITS.finditer(value), 12):
            yield from (
                value[: number.start()] + new + value[number.end() :] for new in (b"", _TOO_MANY_DIGITS)
            )
        for at, byte in enumerate(value[:_HEAD]):
            # The inside of a run of one byte is most likely padding.
            if at < 4 or value[at - 4 : at + 4].count(byte) < 8:
                yield value[:at]
                nearby = (bytes([(byte + 1) % 256]), bytes([(byte - 1) % 256]))
                for new in (b"\0", b"\xff", *nearby, b"\x7f\xff\xff\x7f", *self._payloads):
                    yield _over(value, at, new)

    def shaken(self, value: bytes, other: bytes, constants: Sequence[Any], chance: Random) -> bytes:
        at = chance.randint(0, min(len(value), chance.choice((64, _HEAD, len(value)))))
        length = chance.choice((1, 2, 4, 8, 32))
        match chance.randrange(8):
            case 0:
                return value[:at] + value[at + length :] if chance.random() < 0.5 else value[:at]
            case 1:
                start = chance.randint(0, len(other))
                return value[:at] + other[start : start + length * 4] + value[at:]
            case 2 if at < len(value):
                return _over(value, at, bytes([value[at] ^ 1 << chance.randrange(8)]))
            case 3 if at < len(value):
                # Keeps the sum of the bytes, which simple checksums test.
                change, where = chance.randrange(256), chance.randrange(len(value))
                value = _over(value, at, bytes([(value[at] + change) % 256]))
                return _over(value, where, bytes([(value[where] - change) % 256]))
            case 4 if constants and (constant := _encoded(chance.choice(constants))):
                return _over(value, at, constant)
            case 5:
                return _over(value, at, bytes([chance.randrange(16)]))
        return _over(value, at, chance.choice(_FIELDS))

    def pumps(self, value: bytes) -> Iterator[Pump]:
        words = list(islice(_WORD.finditer(value[:_HEAD]), 8))
        yield from (repeating(value, *word.span()) for word in words)
        yield from (
            repeating(value, one.start(), other.start()) for one, other in zip(words, words[2:], strict=False)
        )
        yield repeating(value, 0, len(value))

    def tangles(self, value: bytes, keywords: Container[object]) -> Iterator[Pump]:
        """A header that opens a nested part is a few bytes long, wherever it lies."""
        for width, start in product(_HEADER_WIDTHS, range(min(len(value), _MOST_STARTS))):
            yield repeating(value, start, start + width)

    def shrink(self, value: bytes, keeps: Callable[[bytes], bool]) -> None:
        cut_down(value, keeps)
