"""Reads SQL far enough to know where a hole stands: inside quotes, alone, or next to other text."""

import re
from dataclasses import dataclass, replace

from filtergen_analyzers.sinks.demands import Demands, Test
from filtergen_analyzers.sinks.shapes import Hole, Reader, Shape, Unclear

_DIGITS = Test("_is_digits(_0)", "natural")
_INTEGER = Test("_is_digits(_0.removeprefix('-'))", "integer")
_NUMBER = Test("_is_sql_number(_0)", "number")
_NAME = Test("_is_sql_name(_0)")
_STRING = Test("_is_sql_string(_0)")
_CONSTANT = Test("_is_sql_number(_0) or _0.lower() in ('null', 'true', 'false')")
_DIRECTION = Test("_0.lower() in ('asc', 'desc', '')")
_CONNECTIVE = Test("_0.lower() in ('and', 'or')")
_COMPARISON = Test("_0 in ('=', '<', '<=', '>', '>=', '!=', '<>')")
_NUMBERS = Test("all(_is_sql_number(each.strip(' ')) for each in _0.split(','))")
_NAMES = Test("all(_is_sql_name(each.strip(' ')) for each in _0.split(','))")
_ROW = Test("_0[:1] + _0[-1:] == '()' and all(_is_sql_item(each) for each in _0[1:-1].split(', '))")
_MARKS = Test("_0 != '' and not _0.strip('?, ')")
_ORDERING = Test("_is_sql_ordering(_0)")
_PART = Test(r"re.fullmatch(r'\w+', _0) is not None", "word")
_UNSIGNED = Test("not _0.startswith('-')", "word")
_FILLED = Test("_0 != ''", "word number")
_HEX = Test("re.fullmatch('([0-9a-fA-F]{2})*', _0) is not None", "hex")
_CLOSERS = {"'": "'", '"': '"', "`": "`", "[": "]", "x'": "'", "--": "\n"}
_KEPT = 9
_BEFORE_OPERANDS = (
    *"=<>+-/|%&~",
    *("select", "from", "join", "on", "where", "having", "and", "or", "not", "is", "in", "like", "between"),
    *("when", "then", "else", "set", "values", "limit", "offset"),
)
_ON_FILES = ("attach", "vacuum", "copy", "load", "backup")
_FILE = "the statement names a file, which the input may choose"


@dataclass(frozen=True)
class _State:
    """`inside` is what opened the present quotes or comment, or `lost`. Outside them, `word` is the name or
    number being read, `last` the character before, `previous` the token before, and `clause` the latest of
    some keywords. Most tokens are `=` if an operand must follow, and else `x`. `hole` is one that stands
    directly before."""

    inside: str = ""
    last: str = ""
    word: str = ""
    previous: str = ""
    clause: str = ""
    hole: Hole | None = None


def _is_wordy(character: str) -> bool:
    return bool(re.fullmatch(r"[\w$]|[^\0-\x7f]", character))


class _Lexer:
    """`dialect` is `sqlite`; `portable`, for any database; or `formatted`, where `%` marks parameters too."""

    def __init__(self, dialect: str) -> None:
        self.demands = Demands()
        self._portable = dialect != "sqlite"
        self._special = {"sqlite": "", "portable": "\\", "formatted": "\\%"}[dialect]

    def text(self, state: _State, text: str) -> _State:
        for character in text:
            state = self._quoted(state, character) if state.inside else self._bare(state, character)
        return state

    def _quoted(self, state: _State, character: str) -> _State:
        if state.inside == "/*":
            if self._portable and state.last + character in ("/*", "!"):
                return _State("lost")  # Some databases nest comments, and one runs those that start so.
            closes = state.last + character == "*/"
            return replace(state, inside="" if closes else "/*", last=" " if closes else character)
        if character == "\\" and self._portable and state.inside != "--":
            # Databases differ on whether it escapes, which matters only before a quote or a hole.
            return replace(state, last="" if state.last == "\\" else "\\")
        if character != _CLOSERS.get(state.inside):
            return replace(state, last="")
        return _State("lost") if state.last == "\\" else replace(state, inside="", last=character)

    def _bare(self, state: _State, character: str) -> _State:
        if state.hole and (_is_wordy(character) or character == "."):
            self.demands.add(state.hole, _PART)
        elif state.hole and character in "'\"`":
            raise Unclear("input stands directly before a quote")
        elif state.hole and character in "-*/":
            self.demands.add(state.hole, _FILLED)
        if _is_wordy(character):
            if character == "$" and self._portable:
                return _State("lost")
            return replace(state, last=character, word=(state.word + character.lower())[:_KEPT], hole=None)
        clause = state.word if state.word in ("select", "from", "where", "by", "limit") else state.clause
        if (state.word in _ON_FILES and state.previous in ("", ";")) or state.clause in _ON_FILES:
            clause = "" if character == ";" else "attach"
            if character in "?:@$%":
                raise Unclear(_FILE)
        previous = character if character.strip() else state.word or state.previous
        if previous not in ("", "(", ",", ";", "by"):
            previous = "=" if previous in _BEFORE_OPERANDS else "x"
        after = _State("", character, "", previous, clause)
        if state.last + character in ("--", "/*"):
            return replace(after, inside=state.last + character, last="")
        if self._portable and (character == "#" or (character == "'" and state.word in ("q", "nq"))):
            return _State("lost")
        if character in "'\"`" or (character == "[" and not self._portable):
            return replace(after, inside=state.word * (state.word + character == "x'") + character, last="")
        return after

    def hole(self, state: _State, hole: Hole) -> list[_State]:
        if state.inside in ("lost", "--", "/*") or (state.inside and state.last == "\\"):
            raise Unclear("input stands in a comment, or after quoting that databases read differently")
        if state.clause in _ON_FILES:
            raise Unclear(_FILE)
        if state.inside:
            self._in_quotes(state.inside, hole)
            return [state]
        if state.hole:
            raise Unclear("two pieces of input stand side by side outside quotes")
        if state.previous in ("", ";") and not state.word:
            raise Unclear("input starts a statement")
        if state.word or state.last in ".:@?":
            self.demands.add(hole, _DIGITS if state.word[:1].isdigit() or state.last == "?" else _PART)
        else:
            self.demands.add(hole, *self._ladder(state))
            if state.last == "-":
                self.demands.add(hole, _UNSIGNED)
        return [_State("", "x", "input", "x", state.clause, hole)]

    def _in_quotes(self, opener: str, hole: Hole) -> None:
        if opener == "x'":
            self.demands.add(hole, _HEX)
        elif opener == "[":
            self.demands.add(hole, Test("']' not in _0", "plain"))
        else:
            self.demands.add(hole, Test(f"_stays_quoted(_0, {opener!r})", f"plain doubled{opener}"))
        if self._special:
            self.demands.add(hole, Test(f"_lacks(_0, {self._special!r})", "plain"))

    def _ladder(self, state: _State) -> list[Test]:
        found = [_INTEGER, _NUMBER, _CONSTANT]
        spaced = state.last.isspace() and state.previous in ("x", "=")
        between = spaced and state.previous == "x"
        if state.clause == "by":
            found = [*[_DIRECTION] * between, _NAME, *found, _ORDERING]
        else:
            found += [*[_CONNECTIVE, _COMPARISON] * between, _NAME]
        if state.previous == "(":
            found += [_MARKS, _NUMBERS, _NAMES]
        elif state.clause == "select":
            found.append(_NAMES)
        elif spaced:
            found.append(_ROW)
        return found + [_STRING] * (state.last != "'")

    def boundary(self, state: _State, syntax: str) -> _State:
        raise Unclear("it is a list")

    def enter(self, state: _State) -> None:
        return None

    def leave(self, state: _State) -> _State:
        return state


def demands(shape: Shape, dialect: str) -> Demands:
    lexer = _Lexer(dialect)
    ends = Reader(lexer).ends(shape, _State())
    if any(end.inside in ("'", '"', "`", "[", "x'") for end in ends):
        raise Unclear("its quotes are not closed on every path")
    return lexer.demands
