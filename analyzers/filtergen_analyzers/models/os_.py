"""The parts of os that only look at their argument."""

from typing import Any

from filtergen_analyzers.models import support

__all__ = ["fspath"]


def fspath(path: Any) -> Any:
    if isinstance(path, (str, bytes)):
        return path
    if hasattr(path, "__fspath__"):
        return support.unmodelled("a path object")
    raise TypeError("expected str, bytes or os.PathLike object")
