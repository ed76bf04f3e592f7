"""Reads numbers out of bytes in as few calls as it can."""

import re
import struct
from collections import Counter
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, replace

from filtergen import _skeleton as sk
from filtergen._quick import slices
from filtergen._quick.knowledge import Knowledge, Numbers
from filtergen._quick.shapes import HUNCH, UNPACKS, may_jump
from filtergen._quick.sums import is_natural
from filtergen._terms import binary

UNPACK = "_0.unpack(_1)"
_UNPACK_AT = "_0.unpack_from(_1, _2)"
_STANDARD = re.compile(r"[<>!=]\S*")  # A layout with no padding of its own accord.
_LONGEST = 256


@dataclass(frozen=True)
class _Offset:
    """A sum of numbered ints with their factors, and of a constant."""

    terms: frozenset[tuple[int, int]] = frozenset()
    constant: int = 0


def _offset(number: int, numbers: Numbers, depth: int = 8) -> _Offset:
    if (constant := numbers.constants.get(number)) and type(constant.value) is int:
        return _Offset(constant=constant.value)
    op, args = numbers.origin(number)
    if op.meaning != "+" or not depth:
        return _Offset(frozenset([(number, 1)]))
    left, right = (_offset(each, numbers, depth - 1) for each in args)
    terms = Counter(dict(left.terms)) + Counter(dict(right.terms))
    return _Offset(frozenset(terms.items()), left.constant + right.constant)


def _bytes(number: int, numbers: Numbers, known: Knowledge) -> sk.Term | None:
    return known.spelled(number, numbers) if known.types.get(number) == frozenset([bytes]) else None


def _digits(number: int, numbers: Numbers, depth: int = 8) -> list[tuple[object, int, int]]:
    """For `x[i] << 8 | x[j]` and its kin, each shift with its `x` and index. Other parts have none."""
    op, args = numbers.origin(number)
    if op.meaning in ("|", "+") and depth:
        return [digit for each in args for digit in _digits(each, numbers, depth - 1)]
    shift = numbers.objects.get(args[1]) if op.meaning == "<<" else 0
    op, args = numbers.origin(args[0]) if op.meaning == "<<" else (op, args)
    return [(shift, args[0], args[1]) if op.meaning == "at" else (None, number, number)]


def assembled(op: sk.Op, args: tuple[int, ...], numbers: Numbers, known: Knowledge) -> sk.Term | None:
    """One unpack for a number that the target puts together from four or eight adjacent bytes."""
    digits = [digit for each in args for digit in _digits(each, numbers)] if op.meaning in ("|", "+") else []
    code = {4: "I", 8: "Q"}.get(len(digits))
    if not code or {shift for shift, _, _ in digits} != set(range(0, 8 * len(digits), 8)):
        return None
    digits.sort()
    data = _bytes(digits[0][1], numbers, known) if len({whole for _, whole, _ in digits}) == 1 else None
    for order, listed in (("<", digits), (">", digits[::-1])):
        first, start = _offset(listed[0][2], numbers), known.spelled(listed[0][2], numbers)
        adjacent = all(
            _offset(at, numbers) == replace(first, constant=first.constant + step)
            for step, (_, _, at) in enumerate(listed)
        )
        if data and start and adjacent and is_natural(start):
            return sk.Op(f"{_UNPACK_AT}[0]", (sk.Lit(struct.Struct(order + code)), data, start))
    return None


def summed(op: sk.Op, args: tuple[int, ...], numbers: Numbers, known: Knowledge) -> sk.Term | None:
    """The sum of unpacked bytes, from Adler-32. Its lower half is that sum, for a short enough piece."""
    made, operands = numbers.origin(args[0]) if op.spelling == "sum(_0)" else (op, ())
    if made.spelling not in (UNPACK, "_0.unpack_from(_1)") or not operands:
        return None
    layout, data = numbers.objects.get(operands[0]), _bytes(operands[1], numbers, known)
    if not data or not isinstance(layout, struct.Struct):
        return None
    if layout.size > 8 * _LONGEST or not re.fullmatch(r"[<>!=@]?(\d*[Bx])+", layout.format):
        return None
    codes = "".join(code * int(count or 1) for count, code in re.findall(r"(\d*)([Bx])", layout.format))
    total: sk.Term = sk.Lit(0)
    for piece in re.finditer(f"B{{1,{_LONGEST}}}", codes):
        checksum = sk.Op("zlib.adler32(_0[_1:_2], 0) & 65535", (data, *map(sk.Lit, piece.span())))
        total = binary(total, "+", checksum)
    return total


def fields(number: int, numbers: Numbers) -> int | None:
    """How many items a value has, if it was unpacked by a known layout."""
    op, args = numbers.origin(number)
    layout = numbers.objects.get(args[0]) if UNPACKS.fullmatch(op.spelling) else None
    return _count(layout) if isinstance(layout, struct.Struct) and layout.size <= _LONGEST else None


def _count(layout: struct.Struct) -> int:
    """It is read off the format, since CPython may fail to unpack "0p"."""
    codes = re.findall(r"(\d*)([a-zA-Z?])", layout.format)
    return sum(1 if code in "sp" else int(count or 1) for count, code in codes if code != "x")


def in_place(op: sk.Op, args: tuple[int, ...], numbers: Numbers, known: Knowledge) -> tuple[sk.Body, sk.Op]:
    """An `UNPACK` that needs no slice, and what must hold for it to fail whenever the original would."""
    layout = numbers.objects[args[0]]
    if isinstance(layout, struct.Struct) and layout.size and (cut := slices.ends(args[1], numbers)):
        first, last = (_offset(each, numbers) for each in cut[1:])
        whole, start = (known.spelled(each, numbers) for each in cut[:2])
        if whole and start and last == replace(first, constant=first.constant + layout.size):
            tests = () if is_natural(start) else (sk.Require(binary(start, ">=", 0), HUNCH),)
            return tests, sk.Op(_UNPACK_AT, (op.args[0], whole, start))
    return (), op


@dataclass(frozen=True)
class Stretch:
    """The bytes that an unpack reads. Those of one `source` can be read together."""

    source: Hashable
    start: int
    layout: struct.Struct


def stretch(number: int, numbers: Numbers) -> Stretch | None:
    op, args = numbers.origin(number)
    layout = numbers.objects.get(args[0]) if op.spelling == _UNPACK_AT and not op.reads else None
    if not isinstance(layout, struct.Struct) or not _STANDARD.fullmatch(layout.format):
        return None
    start = _offset(args[2], numbers)
    source = args[1], start.terms, layout.format[0]
    return Stretch(source, start.constant, layout) if layout.size <= _LONGEST else None


def fused(body: sk.Body, stretches: Mapping[sk.Statement, Stretch], fresh: Iterator[int]) -> sk.Body:
    """The first of a run of unpacks reads for all. No handler may see it fail."""
    runs: list[list[sk.Bind]] = []
    ending: dict[tuple[Hashable, int], list[sk.Bind]] = {}
    for statement in body:
        if isinstance(statement, sk.Bind) and (read := stretches.get(statement)):
            if (run := ending.pop((read.source, read.start), None)) is None:
                runs.append(run := [])
            run.append(statement)
            ending[read.source, read.start + read.layout.size] = run
        elif ending and any(map(may_jump, sk.walk((statement,)))):
            ending.clear()
    changed: dict[sk.Statement, sk.Body] = {}
    for run in (each for each in runs if len(each) > 1):
        layouts = [stretches[each].layout for each in run]
        targets: list[sk.Var] = []
        for bind, layout in zip(run, layouts, strict=True):
            own = tuple(sk.Var("~field", next(fresh)) for _ in range(_count(layout)))
            display = "".join(f"_{at}, " for at in range(len(own)))
            changed[bind] = (replace(bind, term=sk.Op(f"({display})", own), site=None),)
            targets += own
        joint = struct.Struct(layouts[0].format[0] + "".join(each.format[1:] for each in layouts))
        first = run[0].term
        assert isinstance(first, sk.Op)
        tests = () if is_natural(first.args[2]) else (sk.Require(binary(first.args[2], ">=", 0), HUNCH),)
        whole = replace(first, args=(sk.Lit(joint), *first.args[1:]))
        changed[run[0]] = (*tests, sk.Bind(tuple(targets), whole, HUNCH, unpack=True), *changed[run[0]])
    return tuple(
        sk.rebuilt(made, lambda inner: fused(inner, stretches, fresh))
        for each in body
        for made in changed.get(each, (each,))
    )
