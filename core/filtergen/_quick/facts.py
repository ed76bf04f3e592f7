"""Learns from the conditions that have held, and decides those that follow from them."""

import math

from filtergen import _skeleton as sk
from filtergen._quick import widths
from filtergen._quick.knowledge import ANY, Knowledge, Numbers, Span

_FLIPPED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "==": "==", "!=": "!="}
_OPPOSITE = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "==": "!=", "!=": "=="}


class Facts:
    """Only an operation with a `meaning` is known to work on ints and bools."""

    def __init__(self, known: Knowledge, numbers: Numbers) -> None:
        self._known = known
        self._numbers = numbers

    def span(self, number: int) -> Span:
        if (constant := self._numbers.constants.get(number)) and isinstance(constant.value, int):
            return constant.value, constant.value
        origin = self._numbers.origins.get(number)
        least = (0, math.inf) if origin and origin[0].spelling == "len(_0)" else ANY
        return self._known.spans.get(number, least)

    def truth(self, number: int) -> bool | None:
        """For a value that is a bool."""
        if constant := self._numbers.constants.get(number):
            return constant.value if isinstance(constant.value, bool) else None
        if number in self._known.truths or number not in self._numbers.origins:
            return self._known.truths.get(number)
        op, args = self._numbers.origins[number]
        if op.meaning in _OPPOSITE:
            return _compared(self.span(args[0]), op.meaning, self.span(args[1]))
        if op.meaning in ("not", "truth") and not op.reads:
            inner = self.truth(args[0])
            return None if inner is None else inner == (op.meaning == "truth")
        if op.meaning in ("and", "or"):
            parts, decisive = [self.truth(each) for each in args], op.meaning == "or"
            return decisive if decisive in parts else None if None in parts else not decisive
        if op.spelling == "_0 is _1" and all(each in self._known.types for each in args):
            return False if self._known.types[args[0]].isdisjoint(self._known.types[args[1]]) else None
        kinds = self._known.types.get(args[0]) if args else None
        if kinds and (fits := self._fitting(number, kinds)) is not None:
            return True if fits == kinds else None if fits else False
        return None

    def is_about_ints(self, number: int) -> bool:
        """Whether the condition is a comparison of ints, or the denial of one."""
        op, args = self._numbers.origin(number)
        return op.meaning in _OPPOSITE or (op.meaning in ("not", "truth") and self.is_about_ints(args[0]))

    def assume(self, number: int, truth: bool) -> None:
        self._known.truths[number] = truth
        if number not in self._numbers.origins:
            return
        if truth and (small := widths.tested(number, self._numbers)) is not None:
            self._known.widths[small] = widths.WORD
        op, args = self._numbers.origins[number]
        if op.meaning in _OPPOSITE:
            symbol = op.meaning if truth else _OPPOSITE[op.meaning]
            self._narrow(args[0], symbol, self.span(args[1]))
            self._narrow(args[1], _FLIPPED[symbol], self.span(args[0]))
        elif op.meaning in ("not", "truth") and not op.reads:
            self.assume(args[0], truth == (op.meaning == "truth"))
        elif op.meaning == ("and" if truth else "or"):
            for each in args:
                self.assume(each, truth)
        elif args and (kinds := self._known.types.get(args[0])) and (fits := self._fitting(number, kinds)):
            self._known.types[args[0]] = (fits if truth else kinds - fits) or kinds
        elif truth and (listed := self._listed(number)):
            self._known.types[listed[0]] = listed[1]

    def _narrow(self, number: int, symbol: str, other: Span) -> None:
        low, high = self.span(number)
        if symbol in (">", ">=", "=="):
            low = max(low, other[0] + (symbol == ">"))
        if symbol in ("<", "<=", "=="):
            high = min(high, other[1] - (symbol == "<"))
        if symbol == "!=" and other[0] == other[1] == low:
            low += 1
        self._known.spans[number] = low, high

    def _classes(self, args: tuple[int, ...]) -> tuple[type, ...]:
        """The classes that the values are, or none unless all are built in."""
        found = [each.value for each in map(self._numbers.constants.get, args) if each]
        classes = tuple(each for each in found if isinstance(each, type))
        return classes if len(classes) == len(args) else ()

    def _fitting(self, number: int, kinds: frozenset[type]) -> frozenset[type] | None:
        """Those of the types that pass a test of its first operand's type."""
        op, args = self._numbers.origins[number]
        is_instance = op.spelling.startswith("isinstance(_0, (")
        if not (is_instance or op.spelling == "type(_0) is _1") or not (classes := self._classes(args[1:])):
            return None
        return frozenset(
            kind for kind in kinds if (issubclass(kind, classes) if is_instance else kind in classes)
        )

    def _listed(self, number: int) -> tuple[int, frozenset[type]] | None:
        """The value whose exact type a test limits, and the types that it leaves."""
        op, args = self._numbers.origin(number)
        if op.spelling == "type(_0) is _1" and (classes := self._classes(args[1:])):
            return args[0], frozenset(classes)
        if op.spelling == "_0 is _1" and self._numbers.constants.get(args[1]) == sk.Lit(None):
            return args[0], frozenset([type(None)])
        if op.meaning == "and":
            return self._listed(args[0])
        if op.meaning == "or" and (left := self._listed(args[0])) and (right := self._listed(args[1])):
            return (left[0], left[1] | right[1]) if left[0] == right[0] else None
        return None


def _compared(left: Span, symbol: str, right: Span) -> bool | None:
    if symbol in (">", ">="):
        return _compared(right, _FLIPPED[symbol], left)
    if symbol == "<":
        return True if left[1] < right[0] else False if left[0] >= right[1] else None
    if symbol == "<=":
        return True if left[1] <= right[0] else False if left[0] > right[1] else None
    if left[1] < right[0] or right[1] < left[0]:
        return symbol == "!="
    return symbol == "==" if left[0] == left[1] == right[0] == right[1] else None
