"""Learns from the conditions that have held, and decides those that follow from them."""

import math

from filtergen import _skeleton as sk
from filtergen._quick import widths
from filtergen._quick.constants import is_unique
from filtergen._quick.knowledge import ANY, Knowledge, Numbers, Span
from filtergen._terms import OPPOSITE

_FLIPPED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "==": "==", "!=": "!="}
_IDENTITIES = {"_0 is _1": "is", "type(_0) is _1": "type"}


class Facts:
    """Only an operation with a `meaning` is known to work on ints and bools."""

    def __init__(self, known: Knowledge, numbers: Numbers) -> None:
        self._known = known
        self._numbers = numbers

    def span(self, number: int, depth: int = 2) -> Span:
        if (constant := self._numbers.constants.get(number)) and isinstance(constant.value, int):
            return constant.value, constant.value
        op, args = self._numbers.origin(number)
        low, high = self._known.spans.get(number, (0, math.inf) if op.spelling == "len(_0)" else ANY)
        if op.meaning == "+" and depth and all(self.span(each, depth - 1)[0] >= 0 for each in args):
            low = max(low, 0)
        return low, high

    def truth(self, number: int) -> bool | None:
        """For a value that is a bool."""
        if constant := self._numbers.constants.get(number):
            return constant.value if isinstance(constant.value, bool) else None
        if number in self._known.truths or number not in self._numbers.origins:
            return self._known.truths.get(number)
        op, args = self._numbers.origins[number]
        if op.meaning in OPPOSITE:
            return _compared(self.span(args[0]), op.meaning, self.span(args[1]))
        if op.meaning in ("not", "truth") and not op.reads:
            inner = self.truth(args[0])
            return None if inner is None else inner == (op.meaning == "truth")
        if op.meaning in ("and", "or"):
            parts, decisive = [self.truth(each) for each in args], op.meaning == "or"
            return decisive if decisive in parts else None if None in parts else not decisive
        if (choice := self._choice(number)) and (truth := self._chosen(*choice)) is not None:
            return truth != (op.meaning == "differs")
        if op.spelling == "_0 is _1" and all(each in self._known.types for each in args):
            return False if self._known.types[args[0]].isdisjoint(self._known.types[args[1]]) else None
        kinds = self._known.types.get(args[0]) if args else None
        if kinds and (fits := self._fitting(number, kinds)) is not None:
            return True if fits == kinds else None if fits else False
        return None

    def subject(self, number: int) -> int | None:
        """The value that a condition compares with a constant, if that is all it does. It cannot raise."""
        op, args = self._numbers.origin(number)
        if op.meaning in ("not", "truth") and not op.reads:
            return self.subject(args[0])
        if op.meaning in OPPOSITE and any(each in self._numbers.constants for each in args):
            return args[args[0] in self._numbers.constants]
        return args[0] if self._choice(number) else None

    def tells_type(self, number: int) -> bool:
        """Whether the condition, which has a subject, is any but a comparison of ints."""
        op, args = self._numbers.origin(number)
        return self.tells_type(args[0]) if op.meaning in ("not", "truth") else op.meaning not in OPPOSITE

    def _choice(self, number: int) -> tuple[str, int, int] | None:
        """How a test relates a value to a constant, if it can so relate it to no other."""
        op, args = self._numbers.origin(number)
        if len(args) != 2 or not (constant := self._numbers.constants.get(args[1])):
            return None
        if op.spelling in _IDENTITIES and is_unique(constant.value):
            return _IDENTITIES[op.spelling], args[0], args[1]
        is_text = type(constant.value) in (str, bytes) and not op.reads
        return ("equals", args[0], args[1]) if op.meaning in ("same", "differs") and is_text else None

    def _chosen(self, relation: str, value: int, constant: int) -> bool | None:
        pinned, objects = self._known.pinned, self._numbers.objects
        if (relation, value) in pinned:
            return pinned[relation, value] == constant
        is_instance = ("type", value) in pinned and isinstance(objects[pinned["type", value]], sk.Stub)
        return False if relation == "is" and is_instance and isinstance(objects[constant], sk.Tag) else None

    def assume(self, number: int, truth: bool) -> None:
        self._known.truths[number] = truth
        if number not in self._numbers.origins:
            return
        if truth and (small := widths.tested(number, self._numbers)) is not None:
            self._known.widths[small] = widths.WORD
        op, args = self._numbers.origins[number]
        if truth != (op.meaning == "differs") and (choice := self._choice(number)):
            self._known.pinned[choice[:2]] = choice[2]
        if op.meaning in OPPOSITE:
            symbol = op.meaning if truth else OPPOSITE[op.meaning]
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
