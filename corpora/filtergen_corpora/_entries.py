"""The files of a corpus, on the disk or in an archive, one at a time."""

import os
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from io import BufferedReader
from pathlib import Path

from filtergen import FiltergenError
from filtergen.corpus import Note, is_clutter

_DEEPEST_FOLDER = 100
_SUFFIX = re.compile(r"(\.7z|\.[a-z][a-z0-9]*)(?:[.-][0-9]+)*\Z", re.ASCII | re.IGNORECASE)


@dataclass(frozen=True)
class Entry:
    """A file that can be opened once, and only until the next entry is asked for.

    `file_name` tells its format. It is `named` if the user gave it, and did not only give what holds it.
    """

    name: str
    file_name: str
    open: Callable[[], BufferedReader]
    named: bool = False
    on_disk: bool = False

    @property
    def suffix(self) -> str:
        return split_suffix(self.file_name)[1]


def split_suffix(file_name: str) -> tuple[str, str]:
    """The stem and the suffix in lower case. The number or date of a rotated log is dropped."""
    found = _SUFFIX.search(file_name)
    return (file_name[: found.start()], found[1].lower()) if found else (file_name, "")


def on_disk(path: Path) -> Iterator[Entry | Note]:
    if path.is_dir():
        yield from _walk(str(path), set(), 0)
    else:
        yield Entry(str(path), path.name, partial(_open, str(path)), named=True, on_disk=True)


def _walk(folder: str, seen: set[str], depth: int) -> Iterator[Entry | Note]:
    # Links may lead to a folder twice, or in a circle. An input counted twice would flatter the bound.
    if (real := os.path.realpath(folder)) in seen:
        return
    if depth > _DEEPEST_FOLDER:
        raise FiltergenError(f"{folder}: folders nest more deeply than the limit of {_DEEPEST_FOLDER}")
    seen.add(real)
    for name in sorted(os.listdir(folder)):
        path = name if folder == "." else os.path.join(folder, name)
        if is_clutter(name):
            yield Note.clutter(path)
        elif os.path.isfile(path):
            yield Entry(path, name, partial(_open, path), on_disk=True)
        elif os.path.isdir(path):
            yield from _walk(path, seen, depth + 1)
        else:
            os.stat(path)  # A dangling link has a cause of its own.
            raise FiltergenError(f"{path}: cannot read: not a regular file")


def _open(path: str) -> BufferedReader:
    return open(path, "rb")
