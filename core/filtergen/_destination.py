"""Where a filter may be written, and writing it so that a failure leaves the earlier file as it was."""

import contextlib
import os
import shutil
from collections.abc import Iterable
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
            raise FiltergenError(f"{out}: lies inside {what}; write the filter outside {path}")
        if os.path.exists(real) and os.path.exists(path) and os.path.samefile(real, path):
            raise FiltergenError(f"{out}: would overwrite {what}; write the filter somewhere else")


def write(out: Path, text: str) -> None:
    real = _real(out)
    data = text.encode()
    # Beside the destination, because a rename is atomic only within one file system.
    draft = real.with_name(f".filtergen-{os.urandom(8).hex()}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if real.exists():
            shutil.copymode(real, draft)
        os.replace(draft, real)
    except OSError as error:
        raise FiltergenError(f"{out}: cannot write: {error.strerror or error}") from error
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def _real(path: str | Path) -> Path:
    return Path(os.path.realpath(path))
