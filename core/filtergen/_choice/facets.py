"""The kinds of regularity that values of one type can have.

A facet turns each value into tokens. Its condition admits every value whose tokens were all seen, and more
tokens never make it admit less. Its saving is against a plain code: eight bits a character, and a number or
a length in twice its binary digits.
"""

import math
import string
from collections.abc import Collection, Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from filtergen import _skeleton as sk

Tokens = Collection[Any]
_HEAD = 16
_FEW = 16
_CLASSES = (string.digits, "abcdef", "ABCDEF", string.ascii_lowercase, string.ascii_uppercase)
_WIDE = "beyond ASCII"


@dataclass(frozen=True)
class Demand:
    """`spelling` has the value in hole 0, and the constants after it."""

    words: str
    spelling: str
    constants: tuple[object, ...]

    def on(self, value: sk.Term, cells: frozenset[sk.Cell]) -> sk.Term:
        return sk.Op(self.spelling, (value, *map(sk.Lit, self.constants)), reads=cells)


@dataclass(frozen=True)
class Facet:
    """`of` is the type of the values, or None for all."""

    of: type | None

    def tokens(self, value: Any) -> Iterable[Hashable]:
        raise NotImplementedError

    def demand(self, tokens: Tokens) -> Demand | None:
        raise NotImplementedError

    def saving(self, tokens: Tokens, values: Sequence[Any], width: float) -> float:
        """`width` is the bits that a character takes so far."""
        raise NotImplementedError

    def foresees(self, common: Tokens, rare: Any) -> bool:
        """Whether the condition would admit a rare token without having seen it."""
        return False


class Types(Facet):
    def tokens(self, value: Any) -> Iterable[Hashable]:
        # JSON has one kind of number, so where 1.5 is seen, 2 is to be expected.
        types: list[Any] = [int, float] if type(value) is float else [type(value)]
        return types

    def demand(self, tokens: Tokens) -> Demand:
        types = tuple(sorted(tokens, key=str))
        words = "is " + " or ".join(each.__name__ for each in types)
        return (
            Demand(words, "type(_0) in _1", (types,)) if types[1:] else Demand(words, "type(_0) is _1", types)
        )

    def saving(self, tokens: Tokens, values: Sequence[Any], width: float) -> float:
        return len(values) * math.log2(7 / len(tokens))


class Keys(Facet):
    def tokens(self, value: Any) -> Iterable[Hashable]:
        return list(value)

    def demand(self, tokens: Tokens) -> Demand:
        table = sk.Table("keys", frozenset(tokens))
        return Demand(f"has no key but {_listed(tokens)}", "_0.keys() <= _1", (table,))

    def saving(self, tokens: Tokens, values: Sequence[Any], width: float) -> float:
        return sum(sum(_plain(key, width) for key in value) - len(tokens) for value in values)


class Values(Facet):
    def tokens(self, value: Any) -> Iterable[Hashable]:
        return (value,)

    def demand(self, tokens: Tokens) -> Demand | None:
        if len(tokens) > _FEW or any(_plain(each, 8) > 1024 for each in tokens):
            return None
        return Demand(f"is one of {_listed(tokens)}", "_0 in _1", (tuple(sorted(tokens)),))

    def saving(self, tokens: Tokens, values: Sequence[Any], width: float) -> float:
        return sum(_plain(value, width) - math.log2(len(tokens)) for value in values)


class Range(Facet):
    """A token is a signed count of binary digits. The range leaves room for one digit more."""

    def tokens(self, value: Any) -> Iterable[Hashable]:
        number = value if self.of in (int, float) else len(value)
        if not -(1 << 64) < number < 1 << 64:
            return (math.inf,)
        return (math.ceil(abs(number)).bit_length() * (-1 if number < 0 else 1),)

    def foresees(self, common: Tokens, rare: Any) -> bool:
        return bool(common) and bool(min(0, *common) - (min(common) < 0) <= rare <= max(0, *common) + 1)

    def _ends(self, tokens: Tokens) -> tuple[int, int]:
        return -(2 << -min(tokens)) if min(tokens) < 0 else 0, 2 << max(0, *tokens)

    def demand(self, tokens: Tokens) -> Demand | None:
        if math.inf in tokens:
            return None
        low, high = self._ends(tokens)
        if self.of in (int, float):
            return Demand(f"is from {low} to {high}", "_1 <= _0 <= _2", (low, high))
        return Demand(f"has a length of at most {high}", "len(_0) <= _1", (high,))

    def saving(self, tokens: Tokens, values: Sequence[Any], width: float) -> float:
        low, high = self._ends(tokens)
        if self.of is float:
            return len(values) * (11 + (low == 0) - math.log2(64 + high.bit_length()))
        numbers = values if self.of is int else map(len, values)
        return sum(_plain(each, width) - math.log2(high - low + 1) for each in numbers)


class Alphabet(Facet):
    """A token is a character, or a class of them: seeing some digits admits all ten."""

    def tokens(self, value: Any) -> Iterable[Hashable]:
        text = value.decode("latin-1") if self.of is bytes else value
        return {
            next((group for group in _CLASSES if char in group), char) if char.isascii() else _WIDE
            for char in set(text)
        }

    def _ascii(self, tokens: Tokens) -> str:
        return "".join(sorted({char for each in tokens if each != _WIDE for char in each}))

    def demand(self, tokens: Tokens) -> Demand:
        chars = self._ascii(tokens)
        if _WIDE in tokens:
            others = bytes(code for code in range(128) if chr(code) not in chars)
            table = sk.Table("unseen", frozenset(others if self.of is bytes else others.decode()))
            return Demand(f"has none of {others.decode()!r}", "_1.isdisjoint(_0)", (table,))
        return Demand(
            f"has only characters of {chars!r}",
            "not _0.strip(_1)",
            (chars.encode() if self.of is bytes else chars,),
        )

    def width(self, tokens: Tokens) -> float:
        return math.log2(max(1, len(self._ascii(tokens)) + 128 * (_WIDE in tokens)))

    def saving(self, tokens: Tokens, values: Sequence[Any], width: float) -> float:
        return sum(map(len, values)) * (width - self.width(tokens))


class Start(Facet):
    """A token is a position near the start and what stands there."""

    def tokens(self, value: Any) -> Iterable[Hashable]:
        return [(at, value[at : at + 1]) for at in range(_HEAD)]

    def foresees(self, common: Tokens, rare: Any) -> bool:
        return bool(rare[0] >= len(self.prefix(common)))

    def prefix(self, tokens: Tokens) -> Any:
        found = b"" if self.of is bytes else ""
        for at in range(_HEAD):
            if len(chars := [char for position, char in tokens if position == at]) != 1:
                break
            found += chars[0]
        return found

    def demand(self, tokens: Tokens) -> Demand | None:
        prefix = self.prefix(tokens)
        return Demand(f"starts with {prefix!r}", "_0.startswith(_1)", (prefix,)) if prefix else None

    def saving(self, tokens: Tokens, values: Sequence[Any], width: float) -> float:
        return len(values) * len(self.prefix(tokens)) * width


@dataclass(frozen=True)
class Byte(Facet):
    """A field of a binary header."""

    at: int = 0

    def tokens(self, value: Any) -> Iterable[Hashable]:
        return (value[self.at : self.at + 1],)

    def demand(self, tokens: Tokens) -> Demand | None:
        if len(tokens) > _FEW:
            return None
        words = f"has at offset {self.at} one of {_listed(tokens)}"
        return Demand(words, f"_0[{self.at}:{self.at + 1}] in _1", (tuple(sorted(tokens)),))

    def saving(self, tokens: Tokens, values: Sequence[Any], width: float) -> float:
        return sum(len(value) > self.at for value in values) * (width - math.log2(len(tokens)))


def facets(of: type, values: Sequence[Any]) -> list[Facet]:
    """In the order to try them, since each saves only what the earlier ones left."""
    if of in (str, bytes):
        fixed = len(Start(of).prefix({token for value in values for token in Start(of).tokens(value)}))
        header = [Byte(of, at) for at in range(fixed, _HEAD) if of is bytes]
        return [Values(of), Alphabet(of), Range(of), Start(of), *header]
    others: dict[type, list[Facet]] = {
        int: [Values(of), Range(of)],
        float: [Range(of)],
        list: [Range(of)],
        dict: [Keys(of)],
    }
    return others.get(of, [])


def _plain(value: int | str | bytes, width: float) -> float:
    if isinstance(value, int):
        return 2 * value.bit_length() + 2
    return _plain(len(value), width) + width * len(value)


def _listed(tokens: Tokens) -> str:
    return ", ".join(map(repr, sorted(tokens))) or "none"
