"""Sets of characters, as bit masks over a sample that stands for the whole alphabet.

The code points are cut wherever a literal, a range, a category or case folding could tell two neighbours
apart, and the sample holds one character of each piece. The engine itself says which of them an item
accepts, so the masks are exact, down to the Kelvin sign matching `k`.
"""

import re
import sys
from collections.abc import Iterable, Iterator
from functools import cache

import numpy as np

from . import _engine
from ._budget import Budget
from ._engine import Item, Parsed

EDGE = 1
"""The bit for what lies before the subject's first character and after its last."""
ANYTHING = -1

_BLOCK = 256


class Alphabet:
    """The characters that one pattern can tell apart. A blurred alphabet tells none apart."""

    def __init__(self, parsed: Parsed, *, text: bool, blurred: bool, budget: Budget) -> None:
        points = [0] if blurred else _cuts(parsed) if text else range(256)
        self._sample = "".join(map(chr, points))
        self._bits = {point: index + 1 for index, point in enumerate(points)}
        self._blurred = blurred
        self._budget = budget
        self._masks: dict[tuple[str, int], int] = {}
        self.characters = ((1 << len(points)) - 1) << 1

    def mask(self, item: Item, flags: int) -> int | None:
        """Exactly the characters that a one-character item accepts, or None if they are not known."""
        if self._blurred or flags & re.LOCALE:
            return None
        key = (repr(item), flags)
        if key not in self._masks:
            self._masks[key] = self._measure(item, flags)
        return self._masks[key]

    def _measure(self, item: Item, flags: int) -> int:
        opcode, argument = item
        if opcode.name == "LITERAL" and not flags & re.IGNORECASE:
            return 1 << self._bits[argument]
        # The compiler visits each code point of a range within the Basic Multilingual Plane.
        compiling = sum(min(high, 0xFFFF) - min(low, 0xFFFF) + 1 for low, high in _ranges(item))
        testing = len(self._sample) * (16 + (len(argument) if opcode.name == "IN" else 0)) // 128
        self._budget.spend(200 + compiling // 2 + testing)
        spans = _engine.runs(item, flags, self._sample)
        self._budget.spend(2 * len(spans))
        return sum((2 << end) - (2 << start) for start, end in spans)


def partition(universe: int, masks: Iterable[int], budget: Budget) -> list[int]:
    """Split `universe` into the fewest parts that no mask cuts."""
    parts = [universe]
    for mask in dict.fromkeys(masks):
        budget.spend(len(parts) * (1 + universe.bit_length() // 4096))
        parts = [piece for part in parts for piece in (part & mask, part & ~mask) if piece]
    return parts


def _ranges(item: Item) -> Iterator[tuple[int, int]]:
    opcode, argument = item
    match opcode.name:
        case "LITERAL" | "NOT_LITERAL":
            yield argument, argument
        case "RANGE":
            yield argument
        case "IN":
            for member in argument:
                yield from _ranges(member)


def _cuts(parsed: Parsed) -> list[int]:
    cuts = set(range(129)) | _category_cuts()
    flags = parsed.state.flags
    for item, _ in _engine.walk(parsed):
        for low, high in _ranges(item):
            cuts.update((low, high + 1))
        if item[0].name == "SUBPATTERN":
            flags |= item[1][1]
    if flags & re.IGNORECASE:
        cuts |= _case_cuts()
    return sorted(cuts - {sys.maxunicode + 1})


def _every_character() -> str:
    return np.arange(sys.maxunicode + 1, dtype="<u4").tobytes().decode("utf-32-le", "surrogatepass")


@cache
def _category_cuts() -> frozenset[int]:
    text = _every_character()
    found = (run for category in (r"\d+", r"\s+", r"\w+") for run in re.finditer(category, text))
    return frozenset(point for run in found for point in run.span())


@cache
def _case_cuts() -> frozenset[int]:
    """Cuts on both sides of each character that case folding moves or can produce."""
    text = _every_character()
    cased: set[str] = set()
    for start in range(0, len(text), _BLOCK):
        block = text[start : start + _BLOCK]
        if block.lower() != block or block.upper() != block:
            for character in block:
                forms = set(character + character.lower() + character.upper())
                if len(forms) > 1:
                    cased |= forms
    return frozenset(ord(character) + side for character in cased for side in (0, 1))
