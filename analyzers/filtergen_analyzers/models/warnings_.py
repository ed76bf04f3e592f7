"""warnings, when they are not turned into errors."""

from typing import Any

from filtergen_analyzers.models import support

__all__ = ["catch_warnings", "simplefilter", "warn"]


def warn(message: Any, category: Any = None, stacklevel: int = 1) -> None:
    if not isinstance(message, (str, Warning)):
        raise TypeError("a warning is a string")
    support.log(message, ())


def simplefilter(action: str, category: Any = None) -> None:
    if action not in ("ignore", "default", "once", "always", "module"):
        support.unmodelled("turning warnings into errors")


class catch_warnings:
    def __enter__(self) -> None:
        """The filters are assumed not to raise, before and after."""

    def __exit__(self, kind: Any, error: Any, traceback: Any) -> None:
        """Nothing is undone."""
