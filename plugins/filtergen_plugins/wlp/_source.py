"""A program's text, its tokens, and errors that point into it."""

from __future__ import annotations

import codecs
import re
from array import array
from bisect import bisect_right
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from filtergen import FiltergenError
from filtergen_plugins.wlp._limits import MAX_SOURCE

END = ""

_TOKEN = re.compile(
    r"""[^\S\n]*+(?:(?=\#)(?:\#=(?:(?!\#=)[\s\S])*?=\#[^\S\n]*+)*+(?:\#.*+)?+)?+
    ( [][*+(),] | [<>=!]=?
    | (?:[0-9]++(?:_[0-9]++)*+(?:\.(?!\.)[0-9]*+)?|\.[0-9]++)(?:[eE][-+]?[0-9]++)?
    | [@:]?[^\W\d]\w*+(?:!(?!=))?
    | "[^"\n]*+" | '[^'\n]*+'
    | \.\.\. | [\S\n] | \Z )""",
    re.VERBOSE,
)
_EXCERPT = 100
# What a rule holds once it has been through a typesetter or a word processor.
_TYPOGRAPHIC = str.maketrans("\u2212\u2217\u00d7\u22c5\u00b7\u2018\u2019\u201c\u201d", "-****''\"\"")


class Source:
    """Offsets are worked out only when asked for, since a correct program hardly needs them."""

    def __init__(self, name: str, text: str) -> None:
        if len(text) > MAX_SOURCE:
            raise _too_long(name)
        self.name = name
        self.text = text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
        if not self.text.isascii():
            self.text = self.text.translate(_TYPOGRAPHIC)
        self.tokens: list[str] = _TOKEN.findall(self.text)

    @cached_property
    def offsets(self) -> array[int]:
        return array("q", (found.start(1) for found in _TOKEN.finditer(self.text)))

    @cached_property
    def line_starts(self) -> array[int]:
        return array("q", [0, *(found.end() for found in re.finditer("\n", self.text))])


@dataclass(frozen=True, slots=True)
class Place:
    source: Source
    token: int

    @property
    def line(self) -> int:
        return bisect_right(self.source.line_starts, self.source.offsets[self.token])

    def __str__(self) -> str:
        return f"{self.source.name}:{self.line}:{self._split()[1] + 1}"

    def quoted(self) -> str:
        text = self._split()[0].strip()
        return f"{self}: {text[:_EXCERPT]}{'...' * (len(text) > _EXCERPT)}"

    def error(self, cause: str) -> FiltergenError:
        text, column = self._split()
        skip = max(0, column - _EXCERPT // 2) if len(text) > _EXCERPT else 0
        shown = text[skip : skip + _EXCERPT].replace("\t", " ")
        return FiltergenError(f"{self}: {cause}\n    {shown}\n    {' ' * (column - skip)}^")

    def _split(self) -> tuple[str, int]:
        start, text = self.source.line_starts[self.line - 1], self.source.text
        stop = text.find("\n", start)
        return text[start : None if stop < 0 else stop], self.source.offsets[self.token] - start


def read(path: Path) -> Source:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_SOURCE + 1)
    except (OSError, ValueError) as error:
        raise FiltergenError(f"{path}: cannot read: {getattr(error, 'strerror', None) or error}") from error
    if len(data) > MAX_SOURCE:
        raise _too_long(str(path))
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = data.decode("utf-16" if wide else "utf-8")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise FiltergenError(f"{path}:{line}: not UTF-8 text; save the file as UTF-8") from error
    if "\0" in text:
        raise FiltergenError(f"{path}: holds NUL bytes, so it is not a text file; save it as UTF-8")
    return Source(str(path), text)


def _too_long(name: str) -> FiltergenError:
    return FiltergenError(f"{name}: is longer than the limit of {MAX_SOURCE >> 20} MiB")
