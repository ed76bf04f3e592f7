"""Edits of text, a word or a number at a time."""

import re
from collections.abc import Callable, Container, Iterator, Sequence
from itertools import islice, pairwise, product
from random import Random
from typing import Any, AnyStr

from filtergen._examples.shapes import Pump, repeating

_TOKEN = re.compile(r"\d+|[^\W\d]+|\s+|.", re.DOTALL)
# Beyond 32 bits, 64 bits, a float, and the digits that `int` reads.
NUMBERS = ("0", "-1", "9" * 10, "9" * 20, "9" * 310, "9" * 4301, "1e999", "nan", "99", "1.1.1", "\u00b2")
# The last turns into `a/c` when it is normalised.
WORDS = ("", "x", " ", "0", "\u00e9", "\0", "\n", ".", "-", "\u2100")
_MOST_PLACES = 4
_LONG = 1200
_STRAY = "\0", "\0\n\0"
_WORD = re.compile(r"\w+")
_MARKS_OUT_OF_ORDER = "\u0301\u0316"


def places(whole: AnyStr, part: AnyStr) -> list[int]:
    """Where the part occurs: the first few places and the last."""
    found: list[int] = []
    at = whole.find(part) if part else -1
    while at >= 0 and len(found) < _MOST_PLACES:
        found.append(at)
        at = whole.find(part, at + 1)
    return found if at < 0 else [*found, whole.rfind(part)]


def cut_down(value: Any, keeps: Callable[[Any], bool]) -> Any:
    """Cuts off the end of a sequence, then removes ever shorter stretches."""
    length = len(value)
    while length:
        if keeps(shorter := value[: len(value) - length]):
            value = shorter
        length = min(length // 2, len(value))
    length = len(value) // 2
    while length:
        at = 0
        while at + length <= len(value):
            if keeps(shorter := value[:at] + value[at + length :]):
                value = shorter
            else:
                at += length
        length //= 2
    return value


def numerals(found: int, wanted: int) -> Iterator[tuple[str, str]]:
    """The two numbers in each usual base, with the second padded to the width of the first."""
    if max(abs(found), abs(wanted)).bit_length() <= 128:
        for base in "dXxo":
            old = format(found, base)
            yield old, format(wanted, base).zfill(len(old))


class Text:
    def __init__(self, payloads: Sequence[str]) -> None:
        self._payloads = payloads

    def stored(self, value: str) -> bytes:
        return value.encode()

    def swapped(self, value: str, found: Any, wanted: Any) -> Iterator[str]:
        pairs: list[tuple[str, str]] = []
        if type(found) is int and type(wanted) is int:
            pairs += dict.fromkeys(numerals(found, wanted))
        elif type(found) is type(wanted) and isinstance(found, str | bytes):
            pairs.append((_decoded(found), _decoded(wanted)))
        for old, new in pairs:
            for at in reversed(places(value, old) or places(value.lower(), old)):
                # A longer numeral can take the place of the zeros before a shorter one.
                start = at - (len(new) > len(old) and type(found) is int and value[at - 1 : at] == "0")
                yield value[:start] + new + value[at + len(old) :]

    def spoiled(self, value: str, found: Any) -> Iterator[str]:
        if isinstance(found, list | tuple):
            for item in found[:3]:
                yield from self.spoiled(value, item) if isinstance(item, str) else ()
        elif isinstance(found, str | bytes) or (isinstance(found, int | float) and abs(found) < 1 << 128):
            old = _decoded(found) if isinstance(found, str | bytes) else str(found).removesuffix(".0")
            for at in places(value, old)[:2]:
                yield from self._instead(value, at, at + len(old))

    def swept(self, value: str) -> Iterator[str]:
        yield from self._instead(value, 0, len(value))
        yield from (value + value[-1:] * _LONG, value * (_LONG // (len(value) + 1) + 1))
        for token in islice(_TOKEN.finditer(value), 100):
            yield value[: token.start()]
            yield value[: token.end()] + value[token.start() :]
            yield from self._instead(value, *token.span())

    def extremes(self, old: str) -> Iterator[str]:
        for payload in self._payloads:
            yield from (payload, old + payload)
        yield from ("", "x", *NUMBERS) if old[:1].isdigit() else WORDS

    def _instead(self, value: str, start: int, end: int) -> Iterator[str]:
        return (value[:start] + new + value[end:] for new in self.extremes(value[start:end]))

    def shaken(self, value: str, other: str, constants: Sequence[Any], chance: Random) -> str:
        tokens = _TOKEN.findall(value[:200])
        at = chance.randint(0, len(tokens))
        end = at + chance.choice((0, 0, 1, 1, 1, 2, 4))
        match chance.randrange(6):
            case 0:
                new = ""
            case 1:
                new = chance.choice(tokens or WORDS) * chance.choice((1, 1, 1, 2, 2, 5, 40))
            case 2:
                start = chance.randint(0, len(other))
                new = other[start : start + chance.choice((1, 4, 16, 200))]
            case 3 | 4 if constants and isinstance(constant := chance.choice(constants), str | bytes):
                new = _decoded(constant)
            case _:
                new = chance.choice(chance.choice((NUMBERS, WORDS, self._payloads or WORDS)))
        return "".join([*tokens[:at], new, *tokens[end:], value[200:]])

    def pumps(self, value: str) -> Iterator[Pump]:
        """The whole, each token, and each with the next, which may be the mark that ends it.

        A pattern backtracks only if it fails, so then come runs that are cut off by something out of place.
        """
        yield repeating(value, 0, len(value))
        tokens = list(islice(_TOKEN.finditer(value), 16))
        yield from (repeating(value, *token.span()) for token in tokens)
        yield from (repeating(value, one.start(), other.end()) for one, other in pairwise(tokens))
        yield repeating(value[:-1] + _MARKS_OUT_OF_ORDER + value[-1:], len(value[:-1]), len(value[:-1]) + 2)
        marks = (each + _STRAY[0] for each in reversed(value) if not each.isalnum())
        for mark in islice(dict.fromkeys([*_STRAY, *marks]), 4):
            for token, run in product(tokens, ("", " ")):
                start = value[: token.start()]
                yield repeating(start + (run or token[0]) + mark, len(start), len(start + (run or token[0])))

    def tangles(self, value: str, keywords: Container[object]) -> Iterator[Pump]:
        """With one name for all that the target does not know, a definition uses itself."""
        name = next((each for each in _WORD.findall(value) if each not in keywords), "")
        value = _WORD.sub(lambda word: word[0] if word[0] in keywords else name, value)
        for mark in islice(dict.fromkeys(each for each in value if not each.isalnum()), 8):
            ends = [0, *(at + 1 for at in places(value, mark)[:3])]
            yield from (repeating(value, *span) for span in pairwise(ends))

    def shrink(self, value: str, keeps: Callable[[str], bool]) -> None:
        tokens = cut_down(_TOKEN.findall(value), lambda fewer: keeps("".join(fewer)))
        if len(value := "".join(tokens)) < 100:
            cut_down(value, keeps)


def _decoded(part: str | bytes) -> str:
    return part if isinstance(part, str) else part.decode(errors="replace")
