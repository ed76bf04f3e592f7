"""Locks and local storage, as one thread sees them."""

from typing import Any

from filtergen_analyzers.models import support
from filtergen_analyzers.models.partial_ import Partial

__all__ = ["Lock", "RLock", "allocate_lock", "local"]


class _Lock(Partial):
    _steady_ = True
    __slots__ = ("_depth",)
    _REENTRANT = False

    def __init__(self) -> None:
        self._depth = 0

    def __enter__(self) -> bool:
        return support.hold(self, True) or self.acquire()

    def __exit__(self, kind: Any, error: Any, traceback: Any) -> None:
        if not support.hold(self, False):
            self.release()

    def acquire(self) -> bool:
        if self._depth and not self._REENTRANT:
            support.unmodelled("waiting for a lock")
        self._depth += 1
        return True

    def release(self) -> None:
        if not self._depth:
            support.unmodelled("releasing a lock that is not held")
        self._depth -= 1


class _RLock(_Lock):
    __slots__ = ()
    _REENTRANT = True


def Lock() -> _Lock:
    """It is a class only in later versions of Python."""
    return _Lock()


def RLock() -> _RLock:
    return _RLock()


allocate_lock = Lock


class local:
    def __new__(cls, /, *args: Any, **options: Any) -> Any:
        if args or options:
            support.unmodelled("local storage with arguments")
        support.assume("what the import stores in a threading.local is there in the thread of the target")
        return object.__new__(cls)
