"""The parts of os that take a path or a command."""

import os
import sys
from abc import ABCMeta
from typing import Any

from filtergen_analyzers.models import support
from filtergen_analyzers.models.failures_ import ask_the_system, attempt, decoded, entries, lines
from filtergen_analyzers.models.files_ import File, open_as
from filtergen_analyzers.models.partial_ import Partial

__all__ = [
    "F_OK",
    "R_OK",
    "W_OK",
    "X_OK",
    "PathLike",
    "access",
    "chmod",
    "chown",
    "close",
    "fdopen",
    "fsdecode",
    "fsencode",
    "fspath",
    "fstat",
    "fsync",
    "link",
    "listdir",
    "lstat",
    "makedirs",
    "mkdir",
    "open",
    "popen",
    "readlink",
    "remove",
    "removedirs",
    "rename",
    "renames",
    "replace",
    "rmdir",
    "scandir",
    "stat",
    "system",
    "truncate",
    "unlink",
    "utime",
    "walk",
    "write",
]

F_OK, X_OK, W_OK, R_OK = 0, 1, 2, 4


def fspath(path: Any) -> Any:
    if isinstance(path, (str, bytes)):
        return path
    if not hasattr(path, "__fspath__"):
        raise TypeError("expected str, bytes or os.PathLike object")
    text = path.__fspath__()
    if not isinstance(text, (str, bytes)):
        raise TypeError("expected __fspath__ to return str or bytes")
    return text


def fsdecode(filename: Any) -> Any:
    name = fspath(filename)
    return name.decode(sys.getfilesystemencoding(), "surrogateescape") if isinstance(name, bytes) else name


def fsencode(filename: Any) -> Any:
    name = fspath(filename)
    return name.encode(sys.getfilesystemencoding(), "surrogateescape") if isinstance(name, str) else name


class PathLike(metaclass=ABCMeta):  # noqa: B024
    _shown_by_ = "__fspath__"


def text_of(path: Any) -> Any:
    text = fspath(path)
    return text if isinstance(text, str) else support.unmodelled("a path that is bytes")


def at_home(text: str) -> Any:
    """For a text that starts with `~/`."""
    return f"{support.folder('the home folder')}/{text[2:]}"


def expanded(text: str) -> Any:
    if support.is_constant(text) and text == "~":
        return support.folder("the home folder")
    support.need("a `~` that the input gives, or one with a name,", "not _0.startswith('~')", text)
    return text


def used(path: Any, how: str) -> Any:
    text = support.unmodelled("a file descriptor") if isinstance(path, int) else text_of(path)
    support.sink("path", how, text)
    support.demand("OSError", "_is_path(_0, of_file=True)" if how == "file" else "_is_path(_0)", text)
    ask_the_system()
    return text


def probe(path: Any) -> Any:
    """These give False for a name that the system does not take."""
    support.sink(
        "path", "folder", support.unmodelled("a descriptor") if isinstance(path, int) else text_of(path)
    )
    return support.answer("status")


def access(path: Any, mode: Any) -> Any:
    support.settled("the mode of a file", mode)
    support.demand("ValueError", "_is_text(_0)", text_of(path))
    return probe(path)


def samefile(first: Any, second: Any) -> Any:
    stat(first), stat(second)
    return support.answer("found")


def getsize(path: Any) -> Any:
    return stat(path).st_size


def getmtime(path: Any) -> Any:
    return stat(path).st_mtime


getatime = getctime = getmtime


class stat_result:
    @property
    def st_size(self) -> Any:
        return support.answer("count")

    @property
    def st_mtime(self) -> Any:
        support.assume("the times of a file lie between the years 1700 and 2242")
        return support.answer("time")

    @property
    def st_mode(self) -> Any:
        return support.answer("mode")

    st_ctime = st_atime = st_mtime

    def __getattr__(self, name: str) -> Any:
        return support.unmodelled("this attribute of a file's status")

    def __lt__(self, other: object) -> Any:
        return support.unmodelled("comparing a file's status")

    __le__ = __gt__ = __ge__ = __lt__

    def __eq__(self, other: object) -> Any:
        return support.answer("found")

    def __hash__(self) -> Any:
        return support.unmodelled("the hash of a file's status")


def stat(path: Any) -> stat_result:
    support.use_path(path, "folder")
    return stat_result()


def fstat(fd: Any) -> stat_result:
    fsync(fd)
    return stat_result()


def listdir(path: Any = ".") -> Any:
    support.use_path(path, "folder")
    return support.answer("name list")


class DirEntry(Partial):
    def __init__(self, path: str) -> None:
        self.path, self.name = path, os.path.basename(path)

    def __fspath__(self) -> str:
        return self.path

    def is_file(self, *, follow_symlinks: Any = True) -> Any:
        attempt(PermissionError, OSError)
        return support.answer("found")

    is_dir = is_symlink = is_file

    def stat(self, *, follow_symlinks: Any = True) -> stat_result:
        ask_the_system()
        return stat_result()


class Scan(Partial):
    def __init__(self) -> None:
        self._entries = iter(entries(DirEntry))

    def __iter__(self) -> Any:
        return self._entries

    def __next__(self) -> Any:
        return next(self._entries)

    def close(self) -> None:
        """It has fewer entries from here on, as any listing may."""

    def __enter__(self) -> "Scan":
        return self

    def __exit__(self, kind: Any, error: Any, traceback: Any) -> None:
        self.close()


def scandir(path: Any = ".") -> Scan:
    support.use_path(path, "folder")
    return Scan()


def walk(top: Any, topdown: Any = True, onerror: Any = None, followlinks: Any = False) -> Any:
    """It passes over a folder that it cannot read, but goes into whatever the target leaves in the list."""
    if onerror is not None:
        support.unmodelled("a handler of a walk's errors")
    support.demand("ValueError", "_is_text(_0)", text_of(top))
    probe(top)
    levels = []
    for root in support.answer("folder list"):
        folders = support.answer("name list")
        support.sink("path", "names", folders)
        levels.append((root, folders, support.answer("name list")))
    return iter(levels)


def readlink(path: Any) -> Any:
    support.use_path(path, "entry")
    return support.answer("str")


def remove(path: Any) -> None:
    support.use_path(path, "file")


def rmdir(path: Any) -> None:
    support.use_path(path, "entry")


def chmod(path: Any, mode: Any) -> None:
    support.settled("the mode of a file", mode)
    support.use_path(path, "entry")


def chown(path: Any, uid: Any, gid: Any) -> None:
    support.settled("the owner of a file", (uid, gid))
    support.use_path(path, "entry")


def utime(path: Any, times: Any = None) -> None:
    support.settled("the times of a file", times)
    support.use_path(path, "folder")


def truncate(path: Any, length: Any) -> None:
    support.settled("the length of a file", length)
    support.use_path(path, "file")


def open(path: Any, flags: Any, mode: Any = 0o777) -> Any:
    support.settled("how a file is opened", (flags, mode))
    support.use_path(path, "file")
    return support.answer("count")


def fsync(fd: Any) -> None:
    support.descriptor(fd)
    attempt(OSError)


close = fsync


def write(fd: Any, data: Any, /) -> Any:
    fdopen(fd, "wb").write(data)
    return support.answer("count")


def fdopen(
    fd: Any,
    mode: Any = "r",
    buffering: Any = -1,
    encoding: Any = None,
    errors: Any = None,
    newline: Any = None,
) -> File:
    open_as(mode, buffering, encoding, errors, newline)
    fsync(fd)
    return File(fd, mode, encoding, errors)


def mkdir(path: Any, mode: Any = 0o777) -> None:
    chmod(path, mode)


def makedirs(name: Any, mode: Any = 0o777, exist_ok: Any = False) -> None:
    support.settled("the mode of a folder", mode)
    text = support.use_path(name, "folders")
    support.demand("RecursionError", "_0.count('/') < 500", text)


def rename(src: Any, dst: Any) -> None:
    support.use_path(src, "entry")
    support.use_path(dst, "entry")


def renames(old: Any, new: Any) -> None:
    makedirs(new)
    rename(old, new)


unlink, replace, link, lstat, removedirs = remove, rename, rename, stat, rmdir


def system(command: Any) -> Any:
    text = text_of(command)
    support.sink("command", "shell", text)
    support.demand("ValueError", "_can_run([_0])", text)
    return support.answer("code")


class Output:
    def read(self) -> Any:
        return support.piece(decoded("str"))

    def readlines(self) -> Any:
        return decoded("str list")

    def close(self) -> Any:
        return None if support.answer("status") else support.answer("code")

    readline = read

    def __iter__(self) -> Any:
        return lines("str")

    def __enter__(self) -> "Output":
        return self

    def __exit__(self, kind: Any, error: Any, traceback: Any) -> None:
        """The command is waited for."""

    def __getattr__(self, name: str) -> Any:
        return support.unmodelled("this attribute of a pipe")


def popen(cmd: Any, mode: Any = "r") -> Output:
    if not isinstance(cmd, str):
        raise TypeError("invalid cmd type")
    if mode != "r":
        support.unmodelled("writing to a command")
    system(cmd)
    ask_the_system()
    support.start()
    return Output()
