"""Files and folders with a random name."""

import os
from typing import Any

from filtergen_analyzers.models import support
from filtergen_analyzers.models.failures_ import ask_the_system
from filtergen_analyzers.models.files_ import File, open_as
from filtergen_analyzers.models.partial_ import Partial

__all__ = ["NamedTemporaryFile", "TemporaryDirectory", "TemporaryFile", "mkdtemp", "mkstemp"]


def _path(suffix: Any, prefix: Any, folder: Any) -> Any:
    """Nothing keeps a prefix or a suffix from leading out of the folder."""
    suffix, prefix = "" if suffix is None else suffix, "tmp" if prefix is None else prefix
    if not (isinstance(suffix, str) and isinstance(prefix, str)):
        support.unmodelled("a part of a temporary name that is no str")
    name = f"{prefix}{support.temporary('name')}{suffix}"
    return os.path.join(support.temporary("folder") if folder is None else _absolute(folder), name)


def _absolute(folder: Any) -> Any:
    """Which functions make the path absolute depends on the version of Python."""
    text = os.fspath(support.located(folder))
    if support.is_setting(text) or (os.path.isabs(text) and os.path.normpath(text) == text):
        return text
    support.settled("a folder for temporary files that is relative, or not in its normal form", text)
    return support.folder("the folder for temporary files")


def mkdtemp(suffix: Any = None, prefix: Any = None, dir: Any = None) -> Any:
    return support.use_path(_path(suffix, prefix, dir), "entry")


def mkstemp(suffix: Any = None, prefix: Any = None, dir: Any = None, text: Any = False) -> Any:
    path = support.use_path(_path(suffix, prefix, dir), "file")
    return support.answer("count"), path


class TemporaryDirectory(Partial):
    def __init__(
        self, suffix: Any = None, prefix: Any = None, dir: Any = None, ignore_cleanup_errors: Any = False
    ) -> None:
        self.name = mkdtemp(suffix, prefix, dir)

    def cleanup(self) -> None:
        ask_the_system()

    def __enter__(self) -> Any:
        return self.name

    def __exit__(self, kind: Any, error: Any, traceback: Any) -> None:
        self.cleanup()


class _Named(File):
    def close(self) -> None:
        super().close()
        ask_the_system()  # It may remove the file.


def NamedTemporaryFile(
    mode: Any = "w+b",
    buffering: Any = -1,
    encoding: Any = None,
    newline: Any = None,
    suffix: Any = None,
    prefix: Any = None,
    dir: Any = None,
    delete: Any = True,
    *,
    errors: Any = None,
) -> Any:
    open_as(mode, buffering, encoding, errors, newline)
    return _Named(support.use_path(_path(suffix, prefix, dir), "file"), mode, encoding, errors)


def TemporaryFile(
    mode: Any = "w+b",
    buffering: Any = -1,
    encoding: Any = None,
    newline: Any = None,
    suffix: Any = None,
    prefix: Any = None,
    dir: Any = None,
    *,
    errors: Any = None,
) -> Any:
    return os.fdopen(mkstemp(suffix, prefix, dir)[0], mode, buffering, encoding, errors, newline)
