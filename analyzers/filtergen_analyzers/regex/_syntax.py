"""From the engine's parse to a tree. What cannot be kept exactly becomes a node with more paths."""

import re

from . import _engine
from ._alphabet import ANYTHING, EDGE, Alphabet
from ._budget import Budget, Unanalysable
from ._effort import effort
from ._engine import Item, Parsed
from ._tree import CLOSED, Character, Choice, Gate, Lookahead, Node, Repeat, Series

_UNKNOWN = Gate()


def reduce(parsed: Parsed, alphabet: Alphabet, budget: Budget) -> Node:
    return _Reducer(parsed, alphabet, budget).series(parsed, parsed.state.flags)


class _Reducer:
    def __init__(self, parsed: Parsed, alphabet: Alphabet, budget: Budget) -> None:
        self._alphabet = alphabet
        self._budget = budget
        self._widths = parsed.state.groupwidths
        self._widths_hold = True
        self._repeats = 0
        self._repeated_groups: set[int] = set()

    def series(self, items: Parsed, flags: int) -> Node:
        self._budget.spend(1 + 4 * len(items))
        parts = tuple(self._item(item, flags) for item in items)
        return parts[0] if len(parts) == 1 else Series(parts)

    def _item(self, item: Item, flags: int) -> Node:
        opcode, argument = item
        match opcode.name:
            case "LITERAL" | "NOT_LITERAL" | "ANY" | "IN":
                mask = self._alphabet.mask(item, flags)
                return Character(ANYTHING if mask is None else mask)
            case "AT":
                return self._anchor(argument.name, flags)
            case "FAILURE":
                return CLOSED
            case "BRANCH":
                return Choice(tuple(self.series(option, flags) for option in argument[1]))
            case "SUBPATTERN":
                group, added, removed, body = argument
                if self._repeats:
                    self._repeated_groups.add(group)
                return self.series(body, _engine.scoped_flags(flags, added, removed))
            case "MAX_REPEAT" | "MIN_REPEAT":
                return self._repeat(item, flags)
            case "POSSESSIVE_REPEAT":
                return _possessive(self._repeat(item, flags))
            case "ATOMIC_GROUP":
                inside = self.series(argument, flags)
                greedy = len(argument) == 1 and argument[0][0].name == "MAX_REPEAT"
                return _possessive(inside) if greedy else inside
            case "ASSERT" | "ASSERT_NOT":
                direction, body = argument
                return _look(self.series(body, flags), ahead=direction > 0, wanted=opcode.name == "ASSERT")
            case "GROUPREF":
                return self._backreference(argument)
            case "GROUPREF_EXISTS":
                options = tuple(self.series(branch or (), flags) for branch in argument[1:])
                return Series((_UNKNOWN, Choice(options)))
        raise Unanalysable(f"the opcode {opcode} has no model")

    def _repeat(self, item: Item, flags: int) -> Node:
        least, most, body = item[1]
        self._repeats += 1
        inside = self.series(body, flags)
        self._repeats -= 1
        return Repeat(inside, least, None if most == _engine.UNBOUNDED else most)

    def _anchor(self, name: str, flags: int) -> Gate:
        newline = self._alphabet.mask(_engine.NEWLINE, 0) or ANYTHING
        match name:
            case "AT_BEGINNING" if flags & re.MULTILINE:
                return Gate(((EDGE | newline, ANYTHING),))
            case "AT_BEGINNING" | "AT_BEGINNING_STRING":
                return Gate(((EDGE, ANYTHING),))
            case "AT_END":
                return Gate(((ANYTHING, EDGE | newline),))
            case "AT_END_STRING":
                return Gate(((ANYTHING, EDGE),))
            case "AT_BOUNDARY" | "AT_NON_BOUNDARY":
                word = self._alphabet.mask(_engine.WORD, flags & ~int(re.IGNORECASE))
                if word is not None:
                    after = ~word if name == "AT_BOUNDARY" else word
                    return Gate(((word, after), (~word, ~after)))
        return _UNKNOWN

    def _backreference(self, group: int) -> Node:
        # The engine stores a group's two ends apart, so within a repeat they may come from different
        # rounds. The doubt passes on to later groups, whose widths may include this reference.
        self._widths_hold &= group not in self._repeated_groups
        least, most = self._widths[group] if self._widths_hold else (0, _engine.UNBOUNDED)
        most = None if most >= _engine.UNBOUNDED - 1 else most
        return Series((_UNKNOWN, Repeat(Character(ANYTHING), least, most), _UNKNOWN))


def _possessive(node: Node) -> Node:
    """A run of characters that is never given back ends only where the next one does not belong."""
    match node:
        case Repeat(Character(mask), _, None) if mask != ANYTHING:
            return Series((node, Gate(((ANYTHING, ~mask),), infallible=True)))
    return node


def _look(body: Node, *, ahead: bool, wanted: bool) -> Node:
    if isinstance(body, Character) and body.mask != ANYTHING:
        mask = body.mask if wanted else ~body.mask
        return Gate(((ANYTHING, mask) if ahead else (mask, ANYTHING),), steps=2)
    if ahead:
        return Lookahead(body)
    steps, _ = effort(body)
    if steps.degree:
        raise Unanalysable("a lookbehind holds a repeat without a limit")
    return Gate(steps=1 + steps.factor)
