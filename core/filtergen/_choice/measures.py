"""The measures that a preference minimises. They choose among sound filters, and prove nothing."""

import math
import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from types import FrameType
from typing import Any

from filtergen import _skeleton as sk
from filtergen._observe import as_argument, loaded
from filtergen._request import Kind

_FILE = "<filtergen cost>"


def bits(checks: sk.Skeleton) -> float:
    """The length of a code for the statements: each symbol by its frequency, and spelt out once."""
    count = Counter(symbol for each in checks.statements() for symbol in _symbols(each))
    total = count.total()
    return sum(8 * len(symbol) + times * math.log2(total / times) for symbol, times in count.items())


def _symbols(statement: sk.Statement) -> Iterator[str]:
    yield type(statement).__name__
    for part in (*sk.targets_of(statement), *sk.subterms(sk.term_of(statement))):
        match part:
            case sk.Var():
                yield chr(part.number % 0x10000)
            case sk.Op():
                yield part.spelling
            case sk.Lit(value=sk.Tag(name=name) | sk.Stub(name=name)):
                yield name
            case sk.Lit(value=int(number)):
                yield hex(number)
            case sk.Lit(value=sk.Table(contents=value) | value):
                yield _spelt(value)


def _spelt(value: object) -> str:
    try:
        return "".join(sorted(map(repr, value))) if isinstance(value, set | frozenset) else repr(value)
    except ValueError:  # it holds an integer too long for decimal digits
        return "9" * 4300


class _Dearer(BaseException):
    pass


def worst_cost(source: str, kind: Kind, values: Sequence[object], *, below: float = math.inf) -> float:
    """The most lines that the filter runs on one of the values. Counting stops on reaching `below`."""
    accepts = loaded(source, _FILE)["accepts"]
    lines = worst = 0

    def count(frame: FrameType, event: str, argument: object) -> Any:
        nonlocal lines
        lines += event == "line"
        if lines >= below:
            raise _Dearer
        return count if frame.f_code.co_filename == _FILE else None

    previous = sys.gettrace()
    for value in values:
        lines, argument = 0, as_argument(kind, value)
        sys.settrace(count)
        try:
            accepts(argument)
        except _Dearer:
            pass
        finally:
            sys.settrace(previous)
        if (worst := max(worst, lines)) >= below:
            return math.inf
    return worst
