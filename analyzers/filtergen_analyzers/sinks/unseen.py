"""Paths, words and queries with a part that is the target's `own`, and that a filter cannot know.

The finished path cannot be checked, so each part that the input gives must be harmless beside any other.
"""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile

from filtergen import _skeleton as sk
from filtergen_analyzers.domain.heap import cells, reach
from filtergen_analyzers.domain.values import Value
from filtergen_analyzers.sinks.own import Own
from filtergen_analyzers.sinks.shapes import Chain, Either, Hole, Shape, Unclear
from filtergen_analyzers.sinks.templates import JOINS, Field, constants, pasted
from filtergen_analyzers.sinks.tracing import Tracer

SHORT = "what the clock, chance or a setting adds to a path, after its start, takes at most 64 bytes"
_OWN = "x" * 64
"""Stands for such a part."""
_LONGEST_NAME = 255
LONGEST_PART = 2048
"""So many bytes of each part keep a command within what the system takes."""


@dataclass(frozen=True)
class Part:
    """Text from the input, which the `anchor` pastes into a path."""

    anchor: sk.Statement
    text: sk.Term


Pieces = list[str | Part]


class _Untraced(Exception):
    pass


class Unseen:
    def __init__(self, own: Own, tracer: Tracer) -> None:
        self._own, self._tracer, self._trail = own, tracer, tracer.trail

    def parts(self, at: sk.Statement, path: Value) -> dict[Part, int] | None:
        """With the bytes that each may take. None for any other path, or one that starts in no folder."""
        if not self._trail.own:
            return None
        try:
            pieces = self._pieces(at, Field(path), ())
        except _Untraced:
            return None
        if not any(each is _OWN for each in pieces):
            return None
        first = next((at for at, each in enumerate(pieces) if isinstance(each, Part)), len(pieces))
        start, rest = ("".join(map(_shown, each)) for each in (pieces[:first], pieces[first:]))
        if rest and (".." in rest or os.path.normpath(os.path.dirname(start)) in (".", "/", "//")):
            return None
        rooms = (
            (_LONGEST_NAME - len(name.encode(errors="replace"))) // name.count("\0") + 1
            for name in (start + rest).split("/")
            for _ in range(name.count("\0"))
        )
        found: dict[Part, int] = {}
        for part, room in zip((each for each in pieces if isinstance(each, Part)), rooms, strict=False):
            found[part] = min(room, found.get(part, room))
        most = sum(found[e] if isinstance(e, Part) else len(e.encode(errors="replace")) for e in pieces)
        return found if most < LONGEST_PART else None

    def in_words(self, words: sk.Term) -> list[Part] | None:
        """What the input gives to a short, unchanging list of words of which one has such a part."""
        made = self._tracer.flow.definition(words) if self._trail.own else None
        if not (made and (found := self._trail.operation(made)) and found.name == "display"):
            return None
        if any(self._tracer.flow.writers(each) != [made] for each in cells(self._trail.value(words).type)):
            return None
        return self.in_texts(made, found.args)

    def in_texts(self, at: sk.Statement, texts: Sequence[Value]) -> list[Part] | None:
        if not self._trail.own:
            return None
        try:
            pieces = [piece for each in texts for piece in self._pieces(at, Field(each), (at,))]
        except _Untraced:
            return None
        fits = len(pieces) <= 48 and all(len(each) <= LONGEST_PART // 4 for each in map(_shown, pieces))
        return [e for e in pieces if isinstance(e, Part)] if fits and any(e is _OWN for e in pieces) else None

    def likeness(self, at: sk.Statement, text: Value) -> sk.Term | None:
        """The text with a digit for each such part, if those are plain and the rest can be had again here."""
        try:
            pieces = _in_a_row(self._tracer.text(at, Field(text))) if text.type and text.only(str) else None
        except Unclear:
            return None
        holes = [each for each in pieces or () if isinstance(each, Hole)]
        own = [each for each in holes if {*map(self._own.is_own, sk.variables(each.text))} == {True}]
        if pieces is None or not own or not all("plain" in each.known for each in own):
            return None
        given = [each for each in holes if each not in own]
        if not all(each.anchor in self._tracer.once and self._own.is_steady(each.text) for each in given):
            return None
        template = "".join(
            e.replace("%", "%%") if isinstance(e, str) else "1" if e in own else "%s" for e in pieces
        )
        operands = "".join(f"_{at}, " for at in range(1, len(given) + 1))
        return sk.Op(f"_0 % ({operands})", (sk.Lit(template), *(each.text for each in given)))

    def _pieces(self, at: sk.Statement, field: Field, around: tuple[sk.Statement, ...]) -> Pieces:
        origins, found = self._tracer.origins(at, field.value), None
        if len(origins) == 1 and field.spelling in ("_0", "str(_0)"):
            value = origins[0][1]
            if (texts := constants(value)) and len(texts) == 1:
                return [texts[0]]
            if (made := self._tracer.flow.definition(value.term)) and made not in around:
                found = self._pasted(made, (*around, made))
        if all(self._own.is_own(each.term) for _, each in origins or [(at, field.value)]):
            lead, tail = (list(takewhile(_is_constant, each)) for each in (found or [], (found or [])[::-1]))
            return [*lead, _OWN, *reversed(tail)]
        if found is None and not around:
            raise _Untraced
        text = sk.Op(field.spelling, (field.value.operand,), None, cells(reach(field.value.type)))
        return [Part(at, text)] if found is None else found

    def _pasted(self, made: sk.Statement, around: tuple[sk.Statement, ...]) -> Pieces | None:
        if len(around) > 16 or (operation := self._trail.operation(made)) is None:
            return None
        if operation.name not in JOINS:
            ways = pasted(operation) or []
            if len(ways) != 1:
                return None
            inner = ([e] if isinstance(e, str) else self._pieces(made, e, around) for e in ways[0])
            return [piece for each in inner for piece in each]
        found: Pieces = []
        for each in operation.args:
            pieces = self._pieces(made, Field(each), around)
            text = "".join(map(_shown, pieces))
            # A join starts anew at a slash, and pathlib drops a slash or a dot at the end.
            dropped = operation.name == "pathlib.join" and f"/{text}".endswith(("/", "/."))
            if text and (dropped or (found and text.startswith("/"))):
                raise _Untraced
            found += [*["/"] * bool(found), *pieces] if text else []
        return found


def _in_a_row(shape: Shape, depth: int = 0) -> list[str | Hole] | None:
    """None if the shape has a choice or a repetition."""
    match shape:
        case str() | Hole(each=False, unless_str=None):
            return [shape]
        case Either(options=[only]) if depth < 64:
            return _in_a_row(only, depth + 1)
        case Chain():
            rows = [_in_a_row(each, depth) for each in shape.parts]
            return None if None in rows else [piece for row in rows for piece in row or ()]
    return None


def _is_constant(piece: str | Part) -> bool:
    return isinstance(piece, str) and piece is not _OWN


def _shown(piece: str | Part) -> str:
    return piece.replace("\0", " ") if isinstance(piece, str) else "\0"
