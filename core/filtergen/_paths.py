"""From the paths and globs that a user gave to the files and folders to read, each once."""

import glob
import os
from collections.abc import Iterable
from pathlib import Path

from filtergen._errors import FiltergenError
from filtergen.corpus import Note, is_clutter


def expanded(given: Iterable[Path]) -> tuple[list[Path], list[Note]]:
    """An input that is read twice would flatter the bound, so paths that overlap are merged."""
    found: dict[Path, Path] = {}
    notes = []
    for path in given:
        is_glob = not os.path.lexists(path) and any(char in str(path) for char in "*?[")
        if not is_glob:
            found.setdefault(_identity(path), path)
            continue
        matches = sorted(Path(match) for match in glob.glob(str(path), recursive=True))
        if not matches:
            raise FiltergenError(f"{path}: no file matches this pattern")
        for match in matches:
            if any(is_clutter(part) and part not in path.parts for part in match.parts):
                notes.append(Note.clutter(str(match)))
            else:
                found.setdefault(_identity(match), match)
    return [path for real, path in found.items() if not _is_covered(real, found)], notes


def _identity(path: Path) -> Path:
    return Path(os.path.realpath(path))


def _is_covered(real: Path, others: dict[Path, Path]) -> bool:
    """Whether reading a folder among `others` comes upon `real`."""
    for inner, folder in zip((real, *real.parents), real.parents, strict=False):
        if is_clutter(inner.name):
            break
        if folder in others:
            return os.path.exists(real)
    return False
