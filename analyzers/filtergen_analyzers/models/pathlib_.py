"""Paths, each held as its text."""

import os
import shutil
from typing import Any

from filtergen_analyzers.models import support
from filtergen_analyzers.models.failures_ import attempt, entries

__all__ = ["Path", "PosixPath", "PurePath", "PurePosixPath"]

_PLAIN = r"not re.search(r'\[|\*\*|/\.*/', '/' + _0 + '/') and _0.count('/') < 100"


def _text(path: Any) -> Any:
    text = os.fspath(support.located(path))
    if not isinstance(text, str):
        raise TypeError("a path must be a str")
    if type(text) is str:
        return text
    return support.payload(text if support.VERSION >= (3, 12) else str(text))


def _stays_inside(pattern: str) -> bool:
    """Whether all that it matches lies below the folder. `**` at its end also matches the folder itself."""
    around = f"/{pattern}/"
    odd = "/../" in around or "/./" in around or "//" in around or around.endswith("/**/")
    return not odd and "**" not in around.replace("/**/", "/")


class PurePosixPath:
    _steady_ = True
    __slots__ = ("_text",)

    def __init__(self, first: Any = "", *others: Any) -> None:
        self._text: str = support.pure("join", _text(first), _text(others[0]) if others else "")
        for other in others[1:]:
            self._text = support.pure("join", self._text, _text(other))

    def _like(self, text: str) -> Any:
        made = type(self)()
        made._text = text
        return made

    def __fspath__(self) -> str:
        return self._text

    __str__ = as_posix = __fspath__

    def __repr__(self) -> Any:
        return support.roughly(f"PurePosixPath({self._text!r})")

    def __hash__(self) -> Any:
        return support.unmodelled("the hash of a path")

    def __eq__(self, other: object) -> Any:
        return self._text == other._text if isinstance(other, PurePosixPath) else NotImplemented

    def __lt__(self, other: Any) -> Any:
        return support.unmodelled("the order of paths")

    __le__ = __gt__ = __ge__ = __lt__

    def __truediv__(self, other: Any) -> Any:
        return self._like(support.pure("join", self._text, _text(other)))

    def __rtruediv__(self, other: Any) -> Any:
        return self._like(support.pure("join", _text(other), self._text))

    def joinpath(self, *others: Any) -> Any:
        return type(self)(self, *others)

    @property
    def name(self) -> Any:
        return support.pure("name", self._text)

    @property
    def stem(self) -> Any:
        return support.pure("stem", self._text)

    @property
    def suffix(self) -> Any:
        return support.pure("suffix", self._text)

    @property
    def suffixes(self) -> Any:
        name = self.name
        if name.endswith("."):
            return support.unmodelled("the suffixes of a name that ends in a dot")  # Versions differ.
        return ["." + each for each in name.lstrip(".").split(".")[1:]]

    @property
    def parts(self) -> Any:
        return support.pure("parts", self._text)

    @property
    def parent(self) -> Any:
        return self._like(support.pure("parent", self._text))

    @property
    def parents(self) -> "Parents":
        return Parents(self)

    def with_name(self, name: Any) -> Any:
        return self._like(support.pure("with_name", self._text, name))

    def with_stem(self, stem: Any) -> Any:
        if support.VERSION >= (3, 13) and not stem and self.suffix:
            raise ValueError("a name with a suffix needs a stem")
        return self.with_name(stem + self.suffix)

    def with_suffix(self, suffix: Any) -> Any:
        return self._like(support.pure("with_suffix", self._text, suffix))

    def relative_to(self, other: Any) -> Any:
        return self._like(support.pure("relative_to", self._text, _text(other)))

    def is_relative_to(self, other: Any) -> Any:
        return support.pure("is_relative_to", self._text, _text(other))

    def is_absolute(self) -> bool:
        return self._text.startswith("/")

    def __getattr__(self, name: str) -> Any:
        return support.unmodelled("this attribute of a path")


class Parents:
    def __init__(self, path: Any) -> None:
        self._path = path

    def __contains__(self, other: Any) -> Any:
        return isinstance(other, PurePosixPath) and self._path != other and self._path.is_relative_to(other)

    def __getitem__(self, index: Any) -> Any:
        if not isinstance(index, int) or index not in (0, 1, 2, 3) or self._path == self._path.parent:
            support.unmodelled("this parent of a path")
        above = self._path.parent
        return Parents(above)[index - 1] if index else above

    def __len__(self) -> Any:
        return support.unmodelled("the number of a path's parents")


class Path(PurePosixPath):
    __slots__ = ()
    _like_ = "pathlib.PosixPath"

    @classmethod
    def cwd(cls) -> Any:
        return cls(os.getcwd())

    @classmethod
    def home(cls) -> Any:
        return cls(support.folder("the home folder"))

    def expanduser(self) -> Any:
        return type(self)(os.path.expanduser(self._text))

    def resolve(self, strict: Any = False) -> Any:
        if strict:
            self.stat()
        return self._like(os.path.realpath(self._text))

    def absolute(self) -> Any:
        return self if self.is_absolute() else os.getcwd() / self

    def open(
        self,
        mode: Any = "r",
        buffering: Any = -1,
        encoding: Any = None,
        errors: Any = None,
        newline: Any = None,
    ) -> Any:
        return open(self._text, mode, buffering, encoding, errors, newline)

    def read_bytes(self) -> Any:
        return self.open("rb").read()

    def read_text(self, encoding: Any = None, errors: Any = None) -> Any:
        return self.open("r", -1, encoding, errors).read()

    def write_bytes(self, data: Any) -> Any:
        return self.open("wb").write(data)

    def write_text(self, data: Any, encoding: Any = None, errors: Any = None, newline: Any = None) -> Any:
        return self.open("w", -1, encoding, errors, newline).write(data)

    def exists(self) -> Any:
        support.demand("OSError", "_is_path(_0)", self._text)
        there = os.path.exists(self._text)
        attempt(PermissionError, OSError)
        return there

    is_file = is_dir = is_symlink = exists

    def stat(self) -> Any:
        return os.stat(self._text)

    lstat = stat

    def iterdir(self) -> Any:
        """The folder is first read when an item is asked for."""
        os.stat(self._text)
        return self._listed(FileNotFoundError, PermissionError, NotADirectoryError, OSError)

    def glob(self, pattern: Any) -> Any:
        if not isinstance(pattern, str) or (support.is_constant(pattern) and not _stays_inside(pattern)):
            support.unmodelled("this pattern of a glob")
        if not support.is_constant(pattern):
            whole = f"{self._text}/{pattern}"
            support.sink("path", "entry", whole)
            support.need("a pattern of a glob with brackets, `**`, or a name of dots alone", _PLAIN, pattern)
            support.demand("OSError", "_is_path(_0)", whole)
        self.exists()
        return self._listed(PermissionError, OSError)

    rglob = glob

    def _listed(self, *failures: Any) -> Any:
        return support.streamed(entries(type(self)), *failures)

    def samefile(self, other_path: Any) -> Any:
        return os.path.samefile(self._text, other_path)

    def mkdir(self, mode: Any = 0o777, parents: Any = False, exist_ok: Any = False) -> None:
        os.makedirs(self._text, mode)

    def touch(self, mode: Any = 0o666, exist_ok: Any = True) -> None:
        os.chmod(self._text, mode)

    def chmod(self, mode: Any) -> None:
        os.chmod(self._text, mode)

    def unlink(self, missing_ok: Any = False) -> None:
        os.remove(self._text)

    def rmdir(self) -> None:
        shutil.rmtree(self._text)

    def rename(self, target: Any) -> Any:
        os.rename(self._text, target)
        return Path(target)

    replace = rename


PurePath, PosixPath = PurePosixPath, Path
