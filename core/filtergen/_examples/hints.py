"""What to try next, from the two operands of a comparison, a look-up or a method such as `split`."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import Any

_MOST_MEMBERS = 24
_SCALARS = (int, str, bytes)


def wishes(left: Any, right: Any) -> Iterator[tuple[Any, Any]]:
    """Pairs of an operand as it was found, and what might make the operation come out otherwise."""
    for found, other in ((left, right), (right, left)):
        if type(found) is int and type(other) is int:
            yield from ((found, wanted) for wanted in (other, other + 1, other - 1) if wanted != found)
        elif type(found) is dict and type(other) is str:
            yield found, other
        elif type(found) in (str, bytes) and type(other) is int and 0 < other < 64:
            yield found, found[: other - 1] if len(found) >= other else found + found[-1:] * other
        elif type(found) in _SCALARS:
            for constant in constants(other):
                if type(constant) is type(found):
                    yield from ((found, new) for new in _with(found, constant, whole=constant is not other))


def _with(found: Any, constant: Any, *, whole: bool) -> list[Any]:
    if whole or type(found) is int:
        return [constant]
    middle = len(found) // 2
    edits = [constant, constant + found, found + constant, found[:middle] + constant + found[middle:]]
    if constant and constant in found:
        edits += [found.replace(constant, constant[:0]), found.replace(constant, constant * 2, 1)]
    return [each for each in edits if each != found]


def constants(operand: Any) -> list[Any]:
    """The operand, some of its members, or the literal parts of a pattern."""
    if type(operand) in _SCALARS:
        return [operand]
    if isinstance(operand, re.Pattern):
        source = operand.pattern if isinstance(operand.pattern, str) else operand.pattern.decode("latin-1")
        words = re.findall(r"[A-Za-z]+|[^\w\s()\[\]{}|?*^$]", re.sub(r"\\\w|\?P<\w+>|\(\?.", " ", source))
        found = list(dict.fromkeys(words))[:_MOST_MEMBERS]
        return found if isinstance(operand.pattern, str) else [each.encode("latin-1") for each in found]
    if isinstance(operand, set | frozenset):
        operand = sorted(
            (each for each in operand if type(each) in _SCALARS), key=lambda each: (type(each).__name__, each)
        )
    if isinstance(operand, tuple | list | dict):
        spread = islice(operand, 0, None, len(operand) // _MOST_MEMBERS + 1)
        return [each for each in spread if type(each) in _SCALARS]
    return []
