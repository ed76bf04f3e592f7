"""Gives each term a number for its value, and the simplest spelling that is known for that."""

import re
from collections import defaultdict
from collections.abc import Set
from typing import cast

from filtergen import _skeleton as sk
from filtergen._quick import rewrites, slices, unpacks, widths
from filtergen._quick.constants import SCALARS, UNKNOWN, Search, evaluated, is_shared
from filtergen._quick.facts import Facts
from filtergen._quick.knowledge import ANY, Knowledge, Numbers, Place
from filtergen._quick.shapes import DISPLAY, SETITEM, SLICE, is_lookup, is_test, operations

_FIELD = re.compile(r"_0\.(\w+)|getattr\(_0, '(\w+)', _1\)|setattr\(_0, '(\w+)', _1\)")
_MEASURES = ("_size(_0)", "_data_size(_0)", "_inspect(_0)")
_REPEATABLE = (*_MEASURES, "_0.group(_1)")
_RECASING = ("_0.lower()", "_0.upper()")
_SHORTCUTS = (slices.bypassed, unpacks.summed, unpacks.assembled)
_VIEWS = ("_0.items()", "_0.keys()", "_0.values()")
_EMPTY = 16  # No measure of an empty container is larger.


def _is_repeatable(op: sk.Op) -> bool:
    """Whether the result of one run can stand for that of another on the same values.

    A copy of something that can change, such as a bytearray, is another object each time.
    """
    unchanging = (op.meaning == "slice" or op.spelling in _RECASING) and not op.reads
    return is_lookup(op) or (not op.writes and (unchanging or op.spelling in _REPEATABLE))


class Numbering:
    """Reading one of the `lazy` cells runs a generator. Nothing writes a cell that is not `changing`."""

    def __init__(self, skeleton: sk.Skeleton, searches: Set[Search]) -> None:
        self.numbers = Numbers()
        self._searches = searches
        tries = (each for each in skeleton.statements() if isinstance(each, sk.Try))
        self._caught = {target for each in tries for target in sk.targets_of(each)}
        self.lazy = skeleton.lazy_cells()
        self.changing = self.lazy.union(*map(sk.writes_of, skeleton.statements()))
        self._read_with: dict[sk.Cell, set[sk.Cell]] = defaultdict(set)
        for op in (op for each in skeleton.statements() for op in operations(sk.term_of(each))):
            for cell in op.reads if _FIELD.fullmatch(op.spelling) else ():
                self._read_with[cell] |= op.reads

    def behind(self, written: frozenset[sk.Cell]) -> frozenset[sk.Cell]:
        """All cells that a read of what was written may depend on, such as that of computed attributes."""
        return written.union(*(self._read_with.get(cell, ()) for cell in written))

    def unassumed(self, test: sk.Term, known: Knowledge) -> int:
        """The number of a condition, even of one that is known to hold."""
        return self.term(test, Knowledge(known.values, known.era, known.epochs))[1]

    def place(self, op: sk.Op, args: tuple[int, ...]) -> Place | None:
        """The field, or the item under a constant string, that the operation reads or sets."""
        if (op.reads or op.writes) and (field := _FIELD.fullmatch(op.spelling)):
            return args[0], "".join(filter(None, field.groups())), True
        if op.spelling in ("_0[_1]", SETITEM) and (key := self.numbers.constants.get(args[1])):
            return (args[0], key.value, False) if type(key.value) is str else None
        return None

    def term(self, term: sk.Term, known: Knowledge) -> tuple[sk.Term, int]:
        """The simplest term that is sure to be equal, and its number."""
        numbers = self.numbers
        if isinstance(term, sk.Lit):
            number = numbers.constant(term) if is_shared(term.value) else numbers.fresh()
            numbers.objects[number] = term.value
            if type(term.value) in SCALARS:
                known.types[number] = frozenset([type(term.value)])
            if width := widths.of_constant(term.value):
                known.widths[number] = width
            return term, number
        if isinstance(term, sk.Var):
            if term in self._caught:  # Python unbinds it at its handler's end, so it stands for no other.
                return term, numbers.fresh()
            number = known.values.setdefault(term, numbers.fresh())
            constant = numbers.constants.get(number)
            return self.term(constant, known) if constant else (term, number)
        if " for " in term.spelling or "lambda" in term.spelling:  # It may bind its own variables.
            return term, numbers.fresh()
        parts = [self.term(each, known) for each in term.args]
        if term.meaning in ("+", "-", "*"):  # These give the same for a bool as for its int.
            parts = [self._exact(each, known) for each in parts]
        op, args = term.on(tuple(part for part, _ in parts)), tuple(number for _, number in parts)
        steady = self.changing.isdisjoint(op.reads) and not op.writes
        objects = [numbers.objects.get(each, UNKNOWN) for each in args]
        objects = [each if steady or type(each) in SCALARS else UNKNOWN for each in objects]
        is_constant = args and not any(each is UNKNOWN for each in objects)
        value = evaluated(op, objects, self._searches) if is_constant else UNKNOWN
        if value is not UNKNOWN and is_shared(value):
            return self.term(sk.Lit(value), known)
        kinds = [known.types.get(each) for each in args]
        if better := rewrites.rewritten(op, kinds, objects) or self._from_origins(op, args, known):
            return self.term(better, known)
        part = self._part(op, args) if steady else None
        number = self._numbered(op, args, known) if part is None else part
        if value is not UNKNOWN:
            numbers.objects[number] = value
            known.done.add(number)
        if steady and (items := self._parts(op, args)) is not None:
            numbers.parts[number] = items
        if kind := rewrites.result_type(op, kinds):
            known.types[number] = frozenset([kind])
        if op.spelling == "_0()" and isinstance(numbers.objects.get(args[0]), sk.Stub):
            known.pinned["type", number] = args[0]
        if width := widths.of_result(op, [known.widths.get(each) for each in args]):
            known.widths[number] = width
        if op.spelling == "_0[_1]" and steady and widths.of_items(numbers.objects.get(args[0])):
            known.widths[number] = widths.WORD
        if is_test(op) and (truth := Facts(known, numbers).truth(number)) is not None:
            return self.term(sk.Lit(truth), known)
        return known.spelled(number, numbers) or op, number

    def _exact(self, part: tuple[sk.Term, int], known: Knowledge) -> tuple[sk.Term, int]:
        low, high = known.spans.get(part[1], ANY)
        return self.term(sk.Lit(int(low)), known) if low == high else part

    def _from_origins(self, op: sk.Op, args: tuple[int, ...], known: Knowledge) -> sk.Term | None:
        found = (each(op, args, self.numbers, known) for each in _SHORTCUTS)
        return next(filter(None, found), None)

    def _parts(self, op: sk.Op, args: tuple[int, ...]) -> tuple[int, ...] | None:
        """The items of the sequence that the operation makes."""
        if DISPLAY.fullmatch(op.spelling) or op.spelling in ("[]", "{}"):
            return args
        if not args or (whole := self.numbers.parts.get(args[0])) is None:
            return None
        if op.spelling in ("list(_0)", "tuple(_0)") or (op.spelling in _VIEWS and not whole):
            return whole
        if cut := SLICE.fullmatch(op.spelling):
            ends = [self.numbers.objects.get(args[int(at)], UNKNOWN) if at else None for at in cut.groups()]
            if all(each is None or type(each) is int for each in ends):
                return whole[slice(*cast("list[int | None]", ends))]
        return None

    def _part(self, op: sk.Op, args: tuple[int, ...]) -> int | None:
        """An item of a sequence whose items are known, or a measure of it."""
        if op.spelling == "len(_0)" and (count := unpacks.fields(args[0], self.numbers)) is not None:
            return self.numbers.constant(sk.Lit(count))
        if not args or (whole := self.numbers.parts.get(args[0])) is None:
            return None
        if op.spelling in ("len(_0)", "bool(_0)"):
            return self.numbers.constant(sk.Lit(len(whole) if op.spelling == "len(_0)" else bool(whole)))
        if op.spelling in _MEASURES and op.reads and not whole:
            return self.numbers.constant(sk.Lit(_EMPTY))
        at = self.numbers.objects.get(args[-1]) if op.spelling == "_0[_1]" else None
        return whole[at] if type(at) is int and -len(whole) <= at < len(whole) else None

    def _numbered(self, op: sk.Op, args: tuple[int, ...], known: Knowledge) -> int:
        numbers = self.numbers
        held = known.stored.get(place) if not op.writes and (place := self.place(op, args)) else None
        if held and op.reads <= held[1]:
            return held[0]
        repeatable = _is_repeatable(op) and self.lazy.isdisjoint(op.reads)
        number = numbers.of((op.spelling, args, known.state_of(op.reads))) if repeatable else numbers.fresh()
        numbers.origins.setdefault(number, (op, args))
        return number
