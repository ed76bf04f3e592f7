"""Stands in for the files, programs and databases of an example, so that no input reaches a real one.

A path is harmful if it leaves the folder that holds every benign path of its line. A command or a query is
harmful if its structure is that of no benign one. Neither judgement shares code with filtergen.
"""

import contextlib
import io
import os
import re
import runpy
import shlex
import sqlite3
import sys
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from types import SimpleNamespace
from typing import Any

_SQL_TOKEN = re.compile(r"('(?:[^']|'')*'|-?(?:\w|[^\0-\x7f])+)|(\S)")
_QUOTED = re.compile(r"""\\.|'[^']*'|"((?:[^"\\]|\\.)*)\"""", re.DOTALL)


class Injection(Exception):
    pass


def with_mocks(file: Path, entry: str, sinks: Any) -> Callable[[Any], object]:
    """The entry of a fresh copy of the module, whose sinks are the `open`, `run` and `execute` of `sinks`."""
    function: Callable[[Any], object] = runpy.run_path(str(file))[entry]
    database = SimpleNamespace(execute=sinks.execute)
    function.__globals__.update(
        open=sinks.open,
        subprocess=SimpleNamespace(run=sinks.run),
        sqlite3=SimpleNamespace(connect=lambda name: database),
    )
    return function


class Judge:
    """Sinks that fail on what the real ones would refuse, and raise `Injection` on what would abuse them."""

    def __init__(self) -> None:
        self._learning = False
        self._benign: dict[int, set[Any]] = defaultdict(set)

    def learn(self, target: Callable[[Any], object], benign: Iterable[object]) -> None:
        self._learning = True
        for value in benign:
            target(value)
        self._learning = False

    def open(self, path: str, mode: str) -> io.BytesIO:
        folder = os.path.dirname(os.path.normpath(_for_the_system(path)))
        root = os.path.commonpath(list(self._known(folder)))
        if not f"{folder}/".startswith(f"{root}/"):
            raise Injection
        return io.BytesIO(b"contents")

    def run(self, command: Any, shell: bool = False) -> None:
        words = [_for_the_system(each) for each in ([command] if shell else command)]
        structure = _shell_structure(command) if shell else _roles(words)
        if structure not in self._known(structure):
            raise Injection

    def execute(self, query: str, parameters: Sequence[object] = ()) -> SimpleNamespace:
        if b"\0" in query.encode():
            raise ValueError("embedded null character")
        structure = tuple(mark or "a value or a name" for _, mark in _SQL_TOKEN.findall(query))
        if structure not in self._known(structure):
            raise Injection
        with contextlib.closing(sqlite3.connect(":memory:")) as database:
            for parameter in parameters:
                database.execute("SELECT ?", [parameter])
        return SimpleNamespace(fetchall=list)

    def _known(self, seen: object) -> set[Any]:
        known = self._benign[sys._getframe(2).f_lineno]
        if self._learning:
            known.add(seen)
        return known


def _for_the_system(text: str) -> str:
    if b"\0" in os.fsencode(text):
        raise ValueError("embedded null byte")
    return text


def _roles(words: Sequence[str]) -> tuple[str, ...]:
    return words[0], *(word.partition("=")[0] if word.startswith("-") else "" for word in words[1:])


def _shell_structure(command: str) -> object:
    # shlex knows words and quotes. What a shell would expand or act on is sought outside those quotes.
    exposed = _QUOTED.sub(lambda quoted: "q" + re.sub(r"[^$`]", "", quoted[1] or ""), command)
    try:
        return _roles(shlex.split(command)), *re.findall(r"[;&|<>()$`*?\[\n]|(?<=\s)[~#]", exposed)
    except ValueError:
        return "an open quote"


class Contracts:
    """Sinks for CrossHair. It cannot see into C, so each asserts something that its solver can aim at."""

    def open(self, path: str, mode: str) -> io.BytesIO:
        assert path.startswith("/srv/") and "/../" not in path
        return io.BytesIO(b"contents")

    def run(self, command: Any, shell: bool = False) -> None:
        if shell:
            assert ";" not in command or "'" in command
        else:
            assert not command[-1].startswith("-")

    def execute(self, query: str, parameters: Sequence[object] = ()) -> SimpleNamespace:
        assert ";" not in query and query.count("'") % 2 == 0
        return SimpleNamespace(fetchall=list)
