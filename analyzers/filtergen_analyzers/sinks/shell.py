"""Reads a command far enough to know where a hole stands: in which quotes, and in which word."""

import os
import re
from dataclasses import dataclass, replace

from filtergen_analyzers.sinks import programs
from filtergen_analyzers.sinks.demands import Demands, Test
from filtergen_analyzers.sinks.shapes import Hole, Reader, Shape, Unclear

_BARE = {
    "shell": (Test("_is_shell_text(_0)", "plain"), Test("_is_shell_quoted(_0)", "quoted")),
    "shlex": (Test(r"""_lacks(_0, ' \t\r\n\'"\\')""", "plain"), Test("_is_shell_quoted(_0)", "quoted")),
    "split": (Test("_0 == ''.join(_0.split())", "plain"),),
}
_IN_QUOTES = {
    ("shell", "'"): Test(""""'" not in _0""", "plain"),
    ("shlex", "'"): Test(""""'" not in _0""", "plain"),
    ("shell", '"'): Test(r"""_lacks(_0, '"$`\\')""", "plain"),
    ("shlex", '"'): Test(r"""_lacks(_0, '"\\')""", "plain"),
}
_NO_OPTION = Test("not _0.startswith('-')", "word undashed")
_NO_QUOTED_OPTION = Test("""not _0.startswith(('-', "'-"))""", "word undashed")
_NUMBER = "not _0.startswith(('-', \"'-\")) or _is_sql_number(_0)"
_NO_COMMENT = Test("not _0.startswith('#')", "plain quoted")
_FILLED = Test("_0 != ''", "filled quoted")
_NOT_BLANK = Test("""_0 not in ('', "''")""", "filled")
_STAYS = Test("_is_descent(_0)", "word rooted")
_NO_DESCRIPTOR = Test("not _0.isdigit()")

_INPUT = "\0"
"""Stands for a hole in the text of a word. No command can hold it."""
_LONGEST = 60
_FED = "a program runs what it is fed or reads from a file, and input may be in that"


@dataclass(frozen=True)
class Surroundings:
    """What else the input can do: fill `files`, or any in `folders`; have `moved` the working directory."""

    files: frozenset[str] = frozenset()
    folders: tuple[str, ...] = ()
    moved: bool = False

    def may_fill(self, word: str) -> bool:
        inside = (
            os.path.abspath(word).startswith(os.path.join(os.path.abspath(e), "")) for e in self.folders
        )
        return os.path.basename(word) in self.files or any(inside)


@dataclass(frozen=True)
class _State:
    """`word` is None between words. `role` is that of the present or next one: see `programs`.

    `blank` is a hole that may be empty, with nothing before it in its word. A command that is `fed` may find
    text from the input on its standard input. `moved` says that a `cd` has gone before. Among the words of
    `shlex.join`, `outer` is the syntax of the text around them. Such a word is `kept` even if it is empty.
    """

    syntax: str
    role: str = "program"
    tool: str = ""
    quote: str = ""
    escaped: bool = False
    word: str | None = None
    quoted: bool = False
    blank: Hole | None = None
    latest: Hole | None = None
    after_option: bool = False
    no_options: bool = False
    redirected: bool = False
    nested: bool = False
    holed: bool = False
    fed: bool = False
    moved: bool = False
    outer: str = ""
    kept: bool = False


class _Lexer:
    def __init__(self, around: Surroundings) -> None:
        self._around = around
        self.demands = Demands()

    def text(self, state: _State, text: str) -> _State:
        for character in text:
            if state.role == "lost":
                break
            state = self._character(state, character)
        return state

    def _character(self, state: _State, character: str) -> _State:
        shell = state.syntax == "shell"
        if state.syntax == "list" or (state.syntax == "split" and not character.isspace()):
            return self._extended(state, character)
        if state.escaped:
            state = replace(state, escaped=False)
            return state if shell and character == "\n" else self._extended(state, character)
        if character == state.quote:
            return replace(state, quote="")
        if state.quote == "'":
            return self._extended(state, character)
        if character == "\\":
            return replace(state, escaped=True)
        tail = (state.word or "")[-1:]
        if shell and (character == "`" or (tail == "$" and character in "({['\"")):
            return _State("shell", "lost")
        if state.quote:
            return self._extended(state, character)
        if character in "'\"":
            return replace(state, quote=character, word=state.word or "", quoted=True)
        if shell and character in ";&|\n()<>":
            return self._operator(state, character)
        if character in (" \t" if shell else " \t\r\n") or state.syntax == "split":
            return self._ended(state)
        if shell and character == "#" and not state.quoted and state.word in (None, _INPUT):
            return _State("shell", "lost")
        return self._extended(state, character)

    def _operator(self, state: _State, character: str) -> _State:
        if character in "()" or (state.redirected and state.word is None and character == "<"):
            return _State("shell", "lost")
        if character in "<>":
            if state.latest and not state.quoted and re.fullmatch(rf"[\d{_INPUT}]*", state.word or ""):
                self.demands.add(state.latest, _NO_DESCRIPTOR)
            number = (state.word or "").isdigit()
            return replace(replace(state, word=None) if number else self._ended(state), redirected=True)
        if state.redirected and state.word is None and character in "&|":
            # Bash expands the word after `>&` twice.
            return replace(state, word="$v" if character == "&" else None)
        state = self._complete(state)
        fed = state.fed or (state.holed and character == "|")
        return replace(state, role="program", tool="", no_options=False, after_option=False, fed=fed)

    def _complete(self, state: _State) -> _State:
        state = self._ended(state)
        if state.fed and state.role == "script":
            raise Unclear(_FED)
        return state

    def _extended(self, state: _State, character: str) -> _State:
        if state.blank and character in "-~" and not (character == "-" and state.no_options):
            self.demands.add(state.blank, _NOT_BLANK)
        word = (state.word or "") + character
        if _INPUT in word or len(word) > _LONGEST:
            # Of such a word only this much matters, and keeping no more keeps the states few.
            start = re.match(rf"\w+=|-[^=]*=|-[-a-zA-Z]|~[^/]*$|[\d{_INPUT}]*$|.", word, re.S)
            assert start is not None
            opening = "0" if start[0][-1:].isdigit() and start[0][0] != "~" else start[0][:_LONGEST]
            opening = "-=" if start[0][0] + start[0][-1] == "-=" else opening
            marks = "".join(each for each in "{[" if each in word)
            tail = "$v" if re.search(r"\$\w+$", word) else character if character in "$/" else ""
            word = opening + marks + _INPUT * (_INPUT in word and _INPUT not in opening) + tail
        return replace(state, word=word, blank=None)

    def _ended(self, state: _State) -> _State:
        if state.word is None:
            return state
        if state.blank and not (state.quoted or state.kept) and state.syntax != "list":
            self.demands.add(state.blank, _FILLED)
        fresh = replace(state, word=None, quoted=False, kept=False, blank=None, latest=None, redirected=False)
        if state.redirected:
            return fresh
        if state.fed and programs.runs_its_input(state.role, state.word):
            raise Unclear(_FED)
        if programs.is_file(state.role, state.word):
            moved = self._around.moved or (state.moved and state.holed)
            if self._around.may_fill(state.word) or (moved and not state.word.startswith("/")):
                raise Unclear("it runs a file that the input can fill or choose")
        role, tool = programs.after(state.role, state.tool, state.word)
        return replace(
            fresh,
            role=role,
            tool=tool,
            moved=state.moved or (state.role == "program" and state.word in ("cd", "pushd")),
            after_option=bool(re.fullmatch(r"-[-\w:]+", state.word)),
            no_options=state.role == "argument" and (state.no_options or state.word == "--"),
        )

    def hole(self, state: _State, hole: Hole) -> list[_State]:
        word = state.word or ""
        if state.role == "lost" or state.escaped:
            raise Unclear("input stands in a script, a substitution or a comment, or after a backslash")
        in_code = any(programs.takes_code(state.tool, each) for each in (word[:2], word.partition("=")[0]))
        if (state.role != "argument" or in_code) and not state.redirected:
            raise Unclear("input chooses the program, its environment or its script")
        if state.syntax == "shell" and state.quote != "'":
            expands = not state.quote and ({"{", "["} & set(word) or re.fullmatch(r"~[^/]*", word))
            if expands or re.search(r"\$\w*$", word):
                raise Unclear("input stands inside something that the shell expands")
        bare = state.syntax != "list" and not state.quote
        if bare:
            self.demands.add(hole, *_BARE[state.syntax])
        elif state.quote:
            self.demands.add(hole, _IN_QUOTES[state.syntax, state.quote])
        if state.redirected:
            self.demands.add(hole, _STAYS)
        first = not word or state.blank is not None
        if first and bare and state.syntax == "shell":
            self.demands.add(hole, _NO_COMMENT)
        if first and not state.no_options:
            # A negative number that follows one of the target's options is taken for its value.
            value = [Test(_NUMBER)] * state.after_option
            self.demands.add(hole, _NO_QUOTED_OPTION if bare else _NO_OPTION, *value)
        elif re.fullmatch("--[^=]*", word) and not state.no_options and "natural" not in hole.known:
            raise Unclear("input stands in the name of an option")
        elif word in ("-", f"-{_INPUT}") and not state.no_options:
            self.demands.add(hole, Test("_is_digits(_0)", "natural"))
        filled = "filled" in hole.known
        after = self._extended(replace(state, blank=None), _INPUT)
        return [replace(after, blank=hole if first and not filled else None, latest=hole, holed=True)]

    def boundary(self, state: _State, syntax: str) -> _State:
        if state.role == "lost":
            return state
        state = self._ended(_closed(state))
        if state.nested and not state.outer:
            return _State(syntax, "lost")
        if state.role == "shell code" and syntax == "list" and not state.outer:
            return _State("shell", nested=True, fed=state.fed)
        return replace(state, syntax=syntax, word="" if syntax == "list" else None)

    def enter(self, state: _State) -> _State | None:
        apart = state.word is None and not (state.quote or state.escaped or state.outer)
        return replace(state, outer=state.syntax) if apart and state.syntax in ("shell", "shlex") else None

    def leave(self, state: _State) -> _State:
        if not state.outer:
            return state
        kept = state.syntax == "list" and state.word is not None
        return replace(_closed(state), syntax=state.outer, outer="", kept=kept)

    def finish(self, state: _State) -> None:
        self._complete(_closed(state))


def _closed(state: _State) -> _State:
    if state.role != "lost" and (state.quote or state.escaped):
        raise Unclear("its quotes are not closed on every path")
    return state


def demands(shape: Shape, syntax: str, around: Surroundings, *, fed: bool) -> Demands:
    lexer = _Lexer(around)
    fed = fed or bool(around.files or around.folders)
    for end in Reader(lexer).ends(shape, _State(syntax, fed=fed)):
        lexer.finish(end)
    return lexer.demands
