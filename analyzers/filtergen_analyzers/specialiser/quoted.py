"""Patterns that hold text from the input which `re.escape` has quoted.

The target's own parts may not repeat anything, so each attempt to match passes over the pattern once for each
way through its alternatives. What a match may hold is read off a likeness, with any text in each hole.
"""

import re
from collections.abc import Sequence

from filtergen import _skeleton as sk
from filtergen_analyzers.domain.amounts import length
from filtergen_analyzers.domain.heap import longest
from filtergen_analyzers.domain.values import Value, known
from filtergen_analyzers.sinks.templates import Field, pasted
from filtergen_analyzers.sinks.trail import Operation
from filtergen_analyzers.specialiser import building, hazards
from filtergen_analyzers.specialiser.machine import Machine
from filtergen_analyzers.specialiser.registry import intrinsic

_ONE = r"\\[bBsSwWdDAZnt\W]|\[\^?(?:\\[sSwWdDnt\W]|[^][\\])+\]|[^][\\(){}*+?]"
_WHOLE_ITEMS = re.compile(rf"(?:{_ONE}|\(\?<?[!=](?:{_ONE})\)|\(\?[ims]+\)|\((?:\?:|\?P<\w+>)?|\))*+")
"""Text that ends between two items, whatever follows."""
_FLAGS = re.I | re.M | re.S | re.A | re.U
_MOST_ALTERNATIVES = 4


def note(m: Machine, operation: Operation, result: Value) -> None:
    """Keeps the pieces of a text that is made of constants and of quoted text, which is None here."""
    if operation.name == "re.escape" and result.only(str):
        m.quoted[result.term] = (None,)
    elif m.quoted and len(ways := pasted(operation) or []) == 1:
        parts = [_pieces(m, each) for each in ways[0]]
        if all(parts) and None in (pieces := [piece for each in parts for piece in each]):
            m.quoted[result.term] = tuple(pieces)


def _pieces(m: Machine, part: str | Field) -> Sequence[str | None]:
    if isinstance(part, str):
        return [part]
    if part.spelling != "_0":
        return []
    return [part.value.constant] if type(part.value.constant) is str else m.quoted.get(part.value.term, ())


def _likeness(pieces: Sequence[str | None], flags: object) -> re.Pattern[str] | None:
    own = [""]
    for each in pieces:
        own[-1:] = [own[-1], ""] if each is None else [own[-1] + each]
    if type(flags) is not int or flags & ~int(_FLAGS) or not all(map(_WHOLE_ITEMS.fullmatch, own)):
        return None
    try:
        found = re.compile("(?s:.*)".join(own), flags)
    except (re.error, ValueError, RecursionError):
        return None
    return found if found.pattern.count("|") <= _MOST_ALTERNATIVES else None


@intrinsic("re.compile")
def _compile(m: Machine, _: str, /, pattern: Value, flags: Value | None = None) -> Value | None:
    flags = flags or known(0)
    if pattern.term not in m.quoted or not (likeness := _likeness(m.quoted[pattern.term], flags.constant)):
        return None
    hazards.spend(m, "steps", length(pattern) * 8 + 256)
    hazards.spend(m, "allocation", length(pattern) * 512 + 4096)
    region = building.use(m, "pattern").new(re.Pattern, length=longest(pattern.type), tag=likeness)
    region.detail = likeness
    return m.bind(sk.Op("re.compile(_0, _1)", (pattern.operand, flags.operand)), (region,), "pattern")
