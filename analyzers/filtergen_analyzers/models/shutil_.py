"""The parts of shutil that copy, move, pack and remove."""

import os
from typing import Any, NamedTuple

from filtergen_analyzers.models import support
from filtergen_analyzers.models.failures_ import attempt

__all__ = ["copy", "copy2", "copyfile", "copyfileobj", "copymode", "copystat", "copytree", "move", "rmtree"]
__all__ += ["chown", "disk_usage", "make_archive"]

_ENDINGS = {"zip": ".zip", "tar": ".tar", "gztar": ".tar.gz"}


def _differ(source: Any, destination: Any) -> None:
    support.demand(
        "shutil.SameFileError", "os.path.normpath(_0) != os.path.normpath(_1)", source, destination
    )


def copyfile(src: Any, dst: Any, *, follow_symlinks: Any = True) -> Any:
    _differ(support.use_path(src, "file"), support.use_path(dst, "file"))
    return dst


def copy(src: Any, dst: Any, *, follow_symlinks: Any = True) -> Any:
    source, destination = support.use_path(src, "file"), support.use_path(dst, "folder")
    _differ(source, destination)
    return os.path.join(destination, os.path.basename(source)) if _is_folder() else dst


def copymode(src: Any, dst: Any, *, follow_symlinks: Any = True) -> None:
    support.use_path(src, "folder")
    support.use_path(dst, "entry")


copystat = copymode


def chown(path: Any, user: Any = None, group: Any = None) -> None:
    support.settled("the owner of a file", (user, group))
    if user is None and group is None:
        raise ValueError("a user or a group is needed")
    support.use_path(path, "entry")
    attempt(LookupError)


def _is_folder() -> Any:
    return support.answer("found")


copy2 = copy


def move(src: Any, dst: Any) -> Any:
    source, destination = support.use_path(src, "entry"), support.use_path(dst, "folder")
    return os.path.join(destination, os.path.basename(source.rstrip("/"))) if _is_folder() else dst


def copytree(src: Any, dst: Any, *, dirs_exist_ok: Any = False) -> Any:
    support.use_path(src, "folder")
    os.makedirs(dst)
    return dst


def rmtree(path: Any, ignore_errors: Any = False) -> None:
    support.use_path(path, "entry")


def copyfileobj(fsrc: Any, fdst: Any, length: Any = 0) -> None:
    support.settled("the size of a buffer", length)
    fdst.write(fsrc.read())


class _Usage(NamedTuple):
    total: int
    used: int
    free: int


def disk_usage(path: Any) -> _Usage:
    support.use_path(path, "folder")
    return _Usage(support.answer("count"), support.answer("count"), support.answer("count"))


def make_archive(base_name: Any, format: Any, root_dir: Any, base_dir: Any = None) -> Any:
    support.settled("the format of an archive", format)
    if format not in _ENDINGS or not isinstance(base_name, str):
        support.unmodelled("an archive of this format, or whose name is no str,")
    path = base_name + _ENDINGS[format]
    os.makedirs(path)
    support.use_path(root_dir, "folder")
    if base_dir is not None:
        support.use_path(os.path.join(root_dir, base_dir), "folder")
    support.hand_over((root_dir, base_dir))
    return os.path.abspath(path) if _is_folder() else path  # Versions of Python differ.
