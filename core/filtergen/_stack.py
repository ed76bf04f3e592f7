"""Room for deep recursion: the analysis nests several frames for each call and block of the target."""

import gc
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import ExitStack, contextmanager
from typing import TypeVar

A = TypeVar("A")
R = TypeVar("R")

_FRAMES = 20_000
_BYTES = 256 << 20


def with_deep_stack(work: Callable[[A], R], argument: A) -> R:
    with _ROOM.held():
        return started(lambda: work(argument)).result()


def started(work: Callable[[], R]) -> Future[R]:
    """On a thread that does not keep the process from ending."""
    outcome: Future[R] = Future()

    def run() -> None:
        try:
            outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return outcome


class _Room:
    """These settings belong to the whole process, so the first to come changes them and the last restores."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._holders = 0
        self._undo = ExitStack()

    @contextmanager
    def held(self) -> Iterator[None]:
        with self._lock:
            if not self._holders:
                self._undo.callback(threading.stack_size, threading.stack_size(_BYTES))
                self._undo.callback(sys.setrecursionlimit, sys.getrecursionlimit())
                self._undo.callback(gc.set_threshold, *gc.get_threshold())
                sys.setrecursionlimit(max(sys.getrecursionlimit(), _FRAMES))
                # The analysis makes millions of small objects that live long, so collecting often is wasted.
                gc.set_threshold(200_000, 20, 100)
            self._holders += 1
        try:
            yield
        finally:
            with self._lock:
                self._holders -= 1
                if not self._holders:
                    self._undo.close()


_ROOM = _Room()
