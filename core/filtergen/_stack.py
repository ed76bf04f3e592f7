"""Room for deep recursion: the analysis nests several frames for each call and block of the target."""

import gc
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import TypeVar

A = TypeVar("A")
R = TypeVar("R")

_FRAMES = 20_000
_BYTES = 256 << 20
_ALONE = threading.Lock()  # These settings belong to the whole process.


def with_deep_stack(work: Callable[[A], R], argument: A) -> R:
    outcome: Future[R] = Future()

    def run() -> None:
        try:
            outcome.set_result(work(argument))
        except BaseException as error:
            outcome.set_exception(error)

    with _ALONE:
        frames, size = sys.getrecursionlimit(), threading.stack_size(_BYTES)
        sys.setrecursionlimit(max(frames, _FRAMES))
        # The analysis makes millions of small objects that live long, so collecting often is wasted.
        thresholds = gc.get_threshold()
        gc.set_threshold(200_000, 20, 100)
        try:
            threading.Thread(target=run, daemon=True).start()
            return outcome.result()
        finally:
            gc.set_threshold(*thresholds)
            threading.stack_size(size)
            sys.setrecursionlimit(frames)
