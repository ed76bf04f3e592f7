"""warnings, when they are not turned into errors."""

from typing import Any

from filtergen_analyzers.models import support

__all__ = ["warn"]


def warn(message: Any, category: Any = None, stacklevel: int = 1) -> None:
    if not isinstance(message, (str, Warning)):
        raise TypeError("a warning is a string")
    support.log(message, ())
