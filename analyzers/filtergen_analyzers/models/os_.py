"""The parts of os that only look at their argument."""

from abc import ABCMeta
from typing import Any

from filtergen_analyzers.models import support

__all__ = ["PathLike", "fspath"]


def fspath(path: Any) -> Any:
    if isinstance(path, (str, bytes)):
        return path
    if hasattr(path, "__fspath__"):
        return support.unmodelled("a path object")
    raise TypeError("expected str, bytes or os.PathLike object")


class PathLike(metaclass=ABCMeta):  # noqa: B024
    _shown_by_ = "__fspath__"
