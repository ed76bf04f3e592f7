"""Where a filter and examples may be written, and writing them so that a failure changes nothing."""

import contextlib
import os
import shutil
from collections.abc import Iterable, Mapping
from pathlib import Path

from filtergen._errors import FiltergenError


def require_writable(out: Path) -> None:
    """Asked before the analysis, so that a mistyped path does not cost a whole run."""
    real = _real(out)
    if os.path.isdir(real):
        raise FiltergenError(f"{out}: is a folder; name the file to write, such as {out / 'filter.py'}")
    if os.path.lexists(real) and not os.path.isfile(real):
        raise FiltergenError(f"{out}: cannot write: not a regular file")
    if not os.path.isdir(real.parent):
        raise FiltergenError(f"{out}: cannot write: the folder {out.parent} does not exist")
    if not os.access(real.parent, os.W_OK | os.X_OK):
        raise FiltergenError(f"{out}: cannot write: the folder {out.parent} is not writable")


def require_apart(out: Path, paths: Iterable[str | Path], what: str) -> None:
    """Refuse an `out` that is one of `paths`, under any name, or lies in a folder among them."""
    real = _real(out)
    for path in paths:
        if os.path.isdir(path) and _real(path) in real.parents:
            raise FiltergenError(f"{out}: lies inside {what}; write it outside {path}")
        if os.path.exists(real) and os.path.exists(path) and os.path.samefile(real, path):
            raise FiltergenError(f"{out}: would overwrite {what}; write it somewhere else")


def require_folder(folder: Path, corpus: Iterable[Path]) -> None:
    """For examples, which are harmful and so must never join the corpus. The folder may not exist yet."""
    real = _real(folder)
    if os.path.lexists(real) and not os.path.isdir(real):
        raise FiltergenError(f"{folder}: cannot save examples: not a folder")
    if not os.path.isdir(real.parent):
        raise FiltergenError(f"{folder}: cannot save examples: the folder {folder.parent} does not exist")
    if not os.access(real if os.path.isdir(real) else real.parent, os.W_OK | os.X_OK):
        raise FiltergenError(f"{folder}: cannot save examples: permission denied")
    for path in corpus:
        if _real(path) in (real, *real.parents):
            raise FiltergenError(f"{folder}: lies inside the corpus; save the examples outside {path}")


class Claims:
    """What each path of one run is for, so that no output takes the place of another."""

    def __init__(self) -> None:
        self._purposes: dict[Path, str] = {}

    def claim(self, out: Path, purpose: str, *, shared: bool = False) -> Path:
        """The path that `out` stands for. `purpose` completes "is also where"."""
        real = _real(out)
        if real in self._purposes and not (shared and self._purposes[real] == purpose):
            raise FiltergenError(f"{out}: is also where {self._purposes[real]}; give each output its own")
        self._purposes[real] = purpose
        return real


def write(files: Mapping[Path, bytes], folders: Iterable[Path] = ()) -> None:
    """Makes `folders` if need be. No file is put in place until all are on the disk."""
    drafts: dict[Path, Path] = {}
    made: list[Path] = []
    try:
        for out in folders:
            if not os.path.isdir(out):
                _real(out).mkdir()
                made.append(_real(out))
        for out, data in files.items():
            real = _real(out)
            # Beside the destination, because a rename is atomic only within one file system.
            draft = drafts[out] = real.with_name(f".filtergen-{os.urandom(8).hex()}.tmp")
            with draft.open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if real.exists():
                shutil.copymode(real, draft)
        for out, draft in drafts.items():
            os.replace(draft, _real(out))
        made.clear()
    except OSError as error:
        raise FiltergenError(f"{out}: cannot write: {error.strerror or error}") from error
    finally:
        for draft in drafts.values():
            with contextlib.suppress(OSError):
                draft.unlink()
        for folder in made:
            with contextlib.suppress(OSError):
                folder.rmdir()


def _real(path: str | Path) -> Path:
    return Path(os.path.realpath(path))
