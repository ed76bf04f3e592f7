"""Does one piece of work on each shard, here or in an executor.

Results and errors come in the order of the shards, and the shards depend only on the corpus. So nothing that
follows can tell how many workers there were, or which was first.
"""

import os
import pickle
import platform
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future
from contextlib import contextmanager
from typing import Any, Protocol, Self, TypeVar

import filtergen
from filtergen._errors import FiltergenError
from filtergen._record import PYTHON
from filtergen._request import Kind
from filtergen._shards import packing
from filtergen.corpus import Shard

Tag = TypeVar("Tag")
R_co = TypeVar("R_co", covariant=True)

# How far reading may run ahead of the results.
_MOST_SHARDS = 256
_MOST_BYTES = 64 << 20


class Work(Protocol[R_co]):
    """It can be pickled, and has no effect but its result, so that a lost shard can be done again."""

    @property
    def kind(self) -> Kind: ...

    def __call__(self, shard: Shard) -> R_co: ...


class Workers:
    """Leaving `with` cancels what is queued, also for a thread that is still asking for results."""

    def __init__(self, executor: Executor | None = None) -> None:
        self._executor = executor
        self._queued: set[Future[Any]] = set()
        self._closed = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._closed = True
        for future in list(self._queued):
            future.cancel()

    def map(self, work: Work[R_co], shards: Iterable[tuple[Tag, bytes]]) -> Iterator[tuple[Tag, R_co]]:
        """Each packed shard comes with a tag, which stays here and is given back with its result."""
        if self._executor is None:
            for tag, data in shards:
                self._require_open()
                yield tag, work(packing.unpacked(data))
            return
        order = _setting(work.kind), work.kind, pickle.dumps(work)
        window: deque[tuple[Tag, int, Future[R_co]]] = deque()
        ahead, failure = 0, None
        remaining = iter(shards)
        while True:
            try:
                tag, data = next(remaining)
            except StopIteration:
                break
            except FiltergenError as error:
                failure = error
                break
            self._require_open()
            with _reporting():
                future = self._executor.submit(_work_on, *order, data)
            self._queued.add(future)
            window.append((tag, len(data), future))
            ahead += len(data)
            while len(window) > _MOST_SHARDS or (ahead > _MOST_BYTES and len(window) > 2):
                tag, size, future = window.popleft()
                ahead -= size
                yield tag, self._result(future)
        while window:
            tag, _, future = window.popleft()
            yield tag, self._result(future)
        if failure:
            raise failure

    def _result(self, future: Future[R_co]) -> R_co:
        with _reporting():
            result = future.result()
        self._queued.discard(future)
        return result

    def _require_open(self) -> None:
        if self._closed:
            raise CancelledError


@contextmanager
def _reporting() -> Iterator[None]:
    try:
        yield
    except FiltergenError:
        raise
    except BrokenExecutor as error:
        raise FiltergenError("a worker was killed, perhaps for lack of memory; try fewer jobs") from error
    except CancelledError as error:
        raise FiltergenError("the workers' executor was shut down, or its scheduler was lost") from error
    except Exception as error:
        raise FiltergenError(f"a worker failed: {type(error).__name__}: {error}") from error


def _setting(kind: Kind) -> str:
    """What a filter's answer may depend on, besides its input."""
    place = f", reading files from {platform.node()}:{os.getcwd()}" if kind == "path" else ""
    return f"filtergen {filtergen.__version__} on {PYTHON}{place}"


def _work_on(setting: str, kind: Kind, work: bytes, data: bytes) -> Any:
    if (own := _setting(kind)) != setting:
        raise FiltergenError(f"a worker runs {own}, and this is {setting}; they must be the same")
    return pickle.loads(work)(packing.unpacked(data))
