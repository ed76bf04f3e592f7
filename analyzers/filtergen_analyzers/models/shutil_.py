"""The parts of shutil that copy, move and remove."""

import os
from typing import Any

from filtergen_analyzers.models import support

__all__ = ["copy", "copy2", "copyfile", "copyfileobj", "copymode", "copystat", "copytree", "move", "rmtree"]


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
