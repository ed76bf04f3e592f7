"""The crudest bound: suppose that every test passes, and multiply out the choices.

It needs no automaton, so it serves for lookbehinds and for patterns too large for anything better.
"""

from dataclasses import dataclass

from ._budget import Unanalysable
from ._tree import Character, Choice, Gate, Lookahead, Node, Repeat, Series

_MAX_BITS = 4096
_MAX_DEGREE = 256


def check_size(count: int) -> None:
    """Give up on a count that no limit could admit, before arithmetic on it becomes slow."""
    if count.bit_length() > _MAX_BITS:
        raise Unanalysable("the pattern has too many paths")


@dataclass(frozen=True)
class Term:
    """The quantity `factor * (length + 1) ** degree`. Sums are rounded up to the higher degree."""

    factor: int
    degree: int = 0

    def __post_init__(self) -> None:
        check_size(self.factor)
        if self.degree > _MAX_DEGREE:
            raise Unanalysable("the pattern has too many paths")

    def __add__(self, other: "Term") -> "Term":
        return Term(self.factor + other.factor, max(self.degree, other.degree))

    def __mul__(self, other: "Term") -> "Term":
        return Term(self.factor * other.factor, self.degree + other.degree)


_ZERO, _ONE = Term(0), Term(1)


def effort(node: Node) -> tuple[Term, Term]:
    """The steps to try every path through a node from one place, and the number of those paths."""
    match node:
        case Character():
            return _ONE, _ONE
        case Gate():
            return Term(node.steps), _ONE
        case Lookahead(body):
            return _ONE + effort(body)[0], _ONE
        case Series(parts):
            steps, paths = _ZERO, _ONE
            for more_steps, more_paths in map(effort, parts):
                steps += more_steps if paths is _ONE else paths * more_steps
                paths = paths if more_paths is _ONE else paths * more_paths
            return steps, paths
        case Choice(options):
            efforts = [effort(option) for option in options]
            steps = sum((each for each, _ in efforts), Term(len(options)))
            return steps, sum((each for _, each in efforts), _ZERO)
        case Repeat(body, least, most):
            steps, paths = effort(body)
            if most is not None:
                rounds = Term(geometric(paths.factor, most), paths.degree * most)
            elif paths == _ONE:
                # The required rounds, one more for each character, and a last that consumes nothing.
                rounds = Term(least + 2, 1)
            else:
                raise Unanalysable("a repeat without a limit has a choice in its body")
            return rounds * (steps + _ONE), _ONE if least == most and paths == _ONE else rounds


def geometric(ratio: int, last: int) -> int:
    """The sum of `ratio ** k` for k from 0 to `last`."""
    if ratio <= 1:
        return 1 + ratio * last
    if last * ratio.bit_length() > _MAX_BITS:
        raise Unanalysable("a counted repeat has too many paths")
    return int(ratio ** (last + 1) - 1) // (ratio - 1)
