"""format/1, 2 and 3."""

import re
from decimal import Decimal

from .._arithmetic import evaluate
from .._errors import Thrown, error, integer, natural
from .._machine import Machine
from .._registry import builtin
from .._terms import NIL, Term, split_list
from .._writer import WRITE, WRITEQ, number_text, write
from .output import canonical, emit, repeated, sink, with_options
from .text import MAX_TEXT, atomic_text, character, text_of

_DIRECTIVE = re.compile(r"~(\d{1,9}|\*|`.)?:?(.?)|[^~]+", re.DOTALL)
_DIGITS = "0123456789abcdefghijklmnopqrstuvwxyz"


def _misuse(cause: str) -> Thrown:
    return error("format", cause)


class _Formatter:
    """`_text` is settled. `_cell` is the text since the last column stop, split where it may be filled."""

    def __init__(self, m: Machine, arguments: Term, column: int) -> None:
        self._machine = m
        items, tail = split_list(arguments)
        self._arguments = items[::-1] if tail == NIL else [arguments]
        self._text = ""
        self._cell = [""]
        self._fills: list[str] = []
        self._stop = 0
        self._column = column

    def text(self, template: str) -> str:
        for found in _DIRECTIVE.finditer(template):
            given, letter = found.groups()
            if letter is None:
                self._add(found[0])
                continue
            count = None
            if given:
                count = (
                    natural(self._next())
                    if given == "*"
                    else ord(given[1])
                    if given[0] == "`"
                    else int(given)
                )
                if count > MAX_TEXT:
                    raise MemoryError
            if letter == "t":
                self._fills.append(" " if count is None else character(count))
                self._cell.append("")
            elif letter == "|":
                self._align(count)
            elif letter == "+":
                self._align(self._stop + (8 if count is None else count))
            else:
                self._add(self._directive(letter, count))
        if self._arguments:
            raise _misuse("too many arguments")
        return self._text + "".join(self._cell)

    def _next(self) -> Term:
        if not self._arguments:
            raise _misuse("not enough arguments")
        return self._arguments.pop()

    def _add(self, text: str) -> None:
        lines, newline, rest = text.rpartition("\n")
        if newline:
            self._text += "".join(self._cell) + lines + newline
            self._cell, self._fills, self._stop, self._column = [""], [], 0, 0
        self._cell[-1] += rest

    def _align(self, stop: int | None) -> None:
        here = self._column + sum(map(len, self._cell))
        room = max(0, (stop or 0) - here)
        if not self._fills:
            self._fills, self._cell = [" "], [*self._cell, ""]
        share, extra = divmod(room, len(self._fills))
        for number, fill in enumerate(self._fills):
            self._text += self._cell[number] + fill * (share + extra * (number == len(self._fills) - 1))
        self._text += self._cell[-1]
        self._cell, self._fills = [""], []
        self._stop = self._column = here + room

    def _directive(self, letter: str, count: int | None) -> str:
        m = self._machine
        match letter:
            case "w" | "p" | "q":
                return write(self._next(), m.syntax, WRITE if letter == "w" else WRITEQ)
            case "k":
                return canonical(m, self._next())
            case "W":
                return with_options(m, self._next(), self._next())
            case "a":
                return atomic_text(self._next())
            case "s":
                return text_of(self._next())
            case "c":
                return repeated(character(integer(self._next())), 1 if count is None else count)
            case "d" | "D":
                return _decimal(integer(self._next()), count or 0, grouped=letter == "D")
            case "I":
                return _decimal(integer(self._next()), 0, grouped=True).replace(",", "_")
            case "f" | "e" | "g":
                number = evaluate(self._next())
                exact = Decimal(number) if letter == "f" and type(number) is int else float(number)
                return format(exact, f".{6 if count is None else count}{letter}")
            case "r" | "R" if count is not None and 2 <= count <= 36:
                digits = _in_base(integer(self._next()), count)
                return digits if letter == "r" else digits.upper()
            case "n":
                return repeated("\n", 1 if count is None else count)
            case "N":
                return "\n" if self._column or any(self._cell) else ""
            case "i":
                self._next()
                return ""
            case "~":
                return "~"
        raise _misuse(f"unknown directive ~{letter}")


def _decimal(number: int, places: int, *, grouped: bool) -> str:
    digits = number_text(abs(number)).zfill(places + 1)
    whole, fraction = digits[: len(digits) - places], digits[len(digits) - places :]
    return "-" * (number < 0) + (f"{Decimal(whole):,}" if grouped else whole) + "." * bool(places) + fraction


def _in_base(number: int, base: int) -> str:
    digits: list[str] = []
    rest = abs(number)
    while rest or not digits:
        rest, digit = divmod(rest, base)
        digits.append(_DIGITS[digit])
    return "-" * (number < 0) + "".join(reversed(digits))


@builtin("format/3", effects=True)
def _format(m: Machine, target: Term, template: Term, arguments: Term) -> bool:
    deliver = sink(target)
    text = _Formatter(m, arguments, 0 if deliver or m.captures else m.column).text(text_of(template))
    return deliver(m, text) if deliver else emit(m, target, text)


@builtin("format/1 format/2", effects=True)
def _format_here(m: Machine, template: Term, arguments: Term = NIL) -> bool:
    return _format(m, "current_output", template, arguments)
