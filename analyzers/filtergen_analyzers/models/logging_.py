"""logging, as calls that format their message and return."""

from typing import Any

from filtergen_analyzers.models import support
from filtergen_analyzers.models.partial_ import Partial

__all__ = [
    "CRITICAL",
    "DEBUG",
    "ERROR",
    "FATAL",
    "INFO",
    "NOTSET",
    "WARN",
    "WARNING",
    "NullHandler",
    "critical",
    "debug",
    "error",
    "exception",
    "getLogger",
    "info",
    "log",
    "warn",
    "warning",
]

NOTSET, DEBUG, INFO, WARNING, ERROR, CRITICAL = 0, 10, 20, 30, 40, 50
WARN, FATAL = WARNING, CRITICAL
_ABSENT = object()
_LEVELS = "('NOTSET', 'DEBUG', 'INFO', 'WARN', 'WARNING', 'ERROR', 'FATAL', 'CRITICAL')"
# The fields of a record, which `extra` must not overwrite.
_TAKEN = frozenset(
    [
        "args",
        "asctime",
        "created",
        "exc_info",
        "exc_text",
        "filename",
        "funcName",
        "levelname",
        "levelno",
        "lineno",
        "message",
        "module",
        "msecs",
        "msg",
        "name",
        "pathname",
        "process",
        "processName",
        "relativeCreated",
        "stack_info",
        "taskName",
        "thread",
        "threadName",
    ]
)


class NullHandler(Partial):
    _steady_ = True


class Logger(Partial):
    _steady_ = True

    def debug(
        self,
        msg: Any,
        *args: Any,
        exc_info: Any = None,
        stack_info: bool = False,
        stacklevel: Any = _ABSENT,
        extra: Any = None,
    ) -> None:
        if extra is not None and (not isinstance(extra, dict) or any(key in _TAKEN for key in extra)):
            support.unmodelled("this extra of a log record")
        if stacklevel is not _ABSENT:
            support.demand("TypeError", "isinstance(_0, int)", stacklevel)
        support.log(msg, args)

    info = warning = warn = error = exception = critical = fatal = debug

    def log(self, level: Any, msg: Any, *args: Any, **options: Any) -> None:
        if not isinstance(level, int):
            raise TypeError("level must be an integer")
        self.debug(msg, *args, **options)

    def isEnabledFor(self, level: Any) -> bool:
        return support.setting() if isinstance(level, int) else support.unmodelled("this level")

    def getChild(self, suffix: Any) -> Any:
        return getLogger(suffix) if isinstance(suffix, str) else support.unmodelled("this name of a logger")

    def addHandler(self, hdlr: Any) -> None:
        """Handlers are assumed to return."""

    def setLevel(self, level: Any) -> None:
        """Every message counts as written."""
        support.demand("ValueError", "isinstance(_0, int) or _0 in " + _LEVELS, level)


_LOGGER = Logger()
debug = info = warning = warn = error = exception = critical = _LOGGER.debug
log = _LOGGER.log


def getLogger(name: str | None = None) -> Logger:
    if name:
        if not isinstance(name, str):
            raise TypeError("a logger's name is a string")
        support.reserve(name.count(".") * len(name))  # Each name above it is kept.
    return _LOGGER
