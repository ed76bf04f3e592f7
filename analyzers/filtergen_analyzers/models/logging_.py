"""logging, as calls that format their message and return."""

from typing import Any

from filtergen_analyzers.models import support

__all__ = [
    "CRITICAL",
    "DEBUG",
    "ERROR",
    "INFO",
    "WARNING",
    "critical",
    "debug",
    "error",
    "exception",
    "getLogger",
    "info",
    "warning",
]

DEBUG, INFO, WARNING, ERROR, CRITICAL = 10, 20, 30, 40, 50


class Logger:
    def debug(
        self, msg: Any, *args: Any, exc_info: Any = None, stack_info: bool = False, stacklevel: int = 1
    ) -> None:
        support.log(msg, args)

    info = warning = warn = error = exception = critical = debug

    def addHandler(self, handler: Any) -> None:
        """Handlers are assumed to return."""

    def setLevel(self, level: Any) -> None:
        """Every message counts as written."""


_LOGGER = Logger()
debug = info = warning = error = exception = critical = _LOGGER.debug


def getLogger(name: str | None = None) -> Logger:
    if name is not None and not isinstance(name, str):
        raise TypeError("a logger's name is a string")
    return _LOGGER
