"""What an operation that has returned says of lists, fields, streams and matches."""

import io
import re
from dataclasses import dataclass

from filtergen import _skeleton as sk
from filtergen_analyzers import regex
from filtergen_analyzers.domain.values import Value
from filtergen_analyzers.primitives.io_ import STREAMS
from filtergen_analyzers.relations.states import Epoch, State, States
from filtergen_analyzers.sinks.trail import Operation

READS = ("read", "read1", "readline")
_OF_LETTERS = ("isalnum", "isalpha", "isdecimal", "isdigit", "islower", "isspace", "isupper")
"""Tests that an empty string fails."""
_POSITION = "the position"
_FIELD = re.compile(r"_0\.(\w+)|getattr\(_0, '(\w+)', _1\)|setattr\(_0, '(\w+)', _1\)")


@dataclass(frozen=True)
class Gauge:
    """Something about an object that writes to these cells can change."""

    whole: str
    name: str
    epochs: tuple[Epoch, ...]

    @property
    def is_position(self) -> bool:
        return self.name == _POSITION

    def at(self, states: States, state: State) -> str:
        whole = states.now(self.whole, self.epochs, state)
        return states.part(whole, self.name) if self.name else f"(len {whole})"


def length(whole: str, cells: frozenset[sk.Cell]) -> Gauge:
    return Gauge(whole, "", tuple(("size", cell) for cell in sorted(cells)))


def position(stream: str, cells: frozenset[sk.Cell]) -> Gauge:
    return Gauge(stream, _POSITION, tuple(("all", cell) for cell in sorted(cells)))


def field_of(op: sk.Op, whole: str) -> Gauge | None:
    """The field of an object of the target's that the operation reads or sets."""
    found, cells = _FIELD.fullmatch(op.spelling), op.reads | op.writes
    if not (found and cells and all(name for _, name in cells)):
        return None
    return Gauge(whole, next(filter(None, found.groups())), tuple(("all", cell) for cell in sorted(cells)))


def method_of(found: Operation, *kinds: type) -> str | None:
    is_method = found.name.partition(".")[0] in [each.__name__ for each in kinds]
    return found.name.rpartition(".")[2] if is_method and found.args[0].only(*kinds) else None


def gauge_of(op: sk.Op, whole: str) -> Gauge:
    """What an operation that has an effect changes of its first operand."""
    return field_of(op, whole) or (length if op.meaning in ("append", "pop") else position)(whole, op.writes)


def is_piece(found: Operation | None) -> bool:
    """Whether it takes a part out of a string, a stream or a match."""
    return found is not None and (
        (found.op.meaning == "slice" and found.args[0].only(str, bytes))
        or method_of(found, *STREAMS) in READS
        or (method_of(found, re.Match) in ("group", "__getitem__") and len(found.args) <= 2)
    )


class Effects:
    """`args` and `result` are the solver's values. `before` and `after` differ in what the call wrote."""

    def __init__(self, states: States, args: list[str], result: str, before: State, after: State) -> None:
        self._states, self._args, self._result = states, args, result
        self._before, self._after = before, after

    def of(self, op: sk.Op, found: Operation | None) -> str | None:
        if op.meaning in ("append", "pop"):
            old, new = self._both(length(self._args[0], op.writes))
            return (
                f"(and (>= {old} 0) (>= {new} 0) (= {new} ({'-' if op.meaning == 'pop' else '+'} {old} 1)))"
            )
        if op.writes and op.args and (field := field_of(op, self._args[0])):
            held, mark = self._both(field)[1], self._states.mark
            return f"(and (= {held} {self._args[1]}) (= {mark(held)} {mark(self._args[1])}))"
        if found is None or found.kwargs or not found.args:
            return None
        if method := method_of(found, *STREAMS):
            return self._moved(method, found)
        if method_of(found, str, bytes) in _OF_LETTERS:
            return f"(or (= {self._result} 0) (> (len {self._args[0]}) 0))"
        if method := method_of(found, re.Pattern):
            return self._matched(method, found)
        if method := method_of(found, re.Match):
            return self._inside(method, found)
        return None

    def _both(self, gauge: Gauge) -> tuple[str, str]:
        return gauge.at(self._states, self._before), gauge.at(self._states, self._after)

    def _moved(self, method: str, found: Operation) -> str | None:
        """Of a text file the position is taken to count characters, so only its reads have a meaning."""
        (stream, *given), result = self._args, self._result
        old, new = self._both(position(stream, found.op.writes))
        facts = [f"(>= {old} 0)"]
        is_number = bool(given and found.args[1].span)
        if method in READS:
            end = self._states.part(stream, "the end")
            facts += f"(= {new} (+ {old} (len {result})))", f"(>= (len {result}) 0)"
            facts.append(f"(or (= (len {result}) 0) (<= {new} {end}))")
            facts += [f"(or (< {given[0]} 0) (<= (len {result}) {given[0]}))"] if is_number else []
        elif method == "tell":
            facts += [f"(= {new} {old})", *[f"(= {result} {old})"] * found.args[0].only(io.BytesIO)]
        elif method == "seek" and is_number and found.args[0].only(io.BytesIO):
            whence = found.args[2].constant if found.args[2:] else 0
            if type(whence) is not int or whence not in (0, 1):
                return None
            aim = f"(+ {old} {given[0]})" if whence else given[0]
            facts.append(f"(= {new} (ite (< {aim} 0) 0 {aim}))")
        else:
            return None
        return f"(and {' '.join(facts)})"

    def _matched(self, method: str, found: Operation) -> str | None:
        if method not in ("match", "fullmatch", "search") or len(found.args) not in (2, 3):
            return None
        pattern, subject, *limits = found.args
        plain = subject.only(str, bytes, type(None)) and all(each.span for each in limits)
        if not (plain and isinstance(pattern.constant, re.Pattern)):
            return None
        start, end = self._span(self._result)
        whole, first = f"(len {self._args[1]})", self._args[2] if limits else "0"
        first = f"(ite (< {first} 0) 0 (ite (> {first} {whole}) {whole} {first}))"
        fits = f"(<= (+ {start} {regex.contents(pattern.constant)[0][0]}) {end} {whole})"
        placed = f"({'<=' if method == 'search' else '='} {first} {start})"
        return f"(or (= {self._states.mark(self._result)} 1) (and {placed} {fits}))"

    def _inside(self, method: str, found: Operation) -> str | None:
        start, end = self._span(self._args[0])
        facts = [f"(= {self._states.mark(self._args[0])} 0)"]
        if method in ("start", "end") and all(map(_is_zero, found.args[1:])):
            facts.append(f"(= {self._result} {start if method == 'start' else end})")
        elif method in ("group", "__getitem__") and len(found.args) <= 2:
            if any(regex.captures_around(each.detail) for each in found.args[0].regions):
                return None
            # None is taken to have no length.
            order = "=" if all(map(_is_zero, found.args[1:])) else "<="
            facts.append(f"({order} (len {self._result}) (- {end} {start}))")
        return f"(and {' '.join(facts)})"

    def _span(self, match: str) -> tuple[str, str]:
        return self._states.part(match, "the start"), self._states.part(match, "the end")


def _is_zero(group: Value) -> bool:
    return type(group.constant) is int and group.constant == 0
