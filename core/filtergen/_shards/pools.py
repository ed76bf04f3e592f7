"""The executors behind `--jobs` and `--scheduler`."""

import logging
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, ProcessPoolExecutor, wait
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from multiprocessing.connection import Connection
from typing import Any, TypeVar

from filtergen._errors import FiltergenError
from filtergen._stack import started

R = TypeVar("R")

_MOST_JOBS = 61 if os.name == "nt" else 1024
_CONNECT_SECONDS = 10

# In a worker: done once its parent wants no more results.
_DISMISSED: Future[None] = Future()


def opened(jobs: int | None, scheduler: str | None) -> AbstractContextManager[Executor | None]:
    """None stands for this process."""
    if scheduler is not None:
        if jobs is not None:
            raise FiltergenError("give only one of --jobs and --scheduler")
        return _cluster(scheduler)
    if jobs is not None and not 1 <= jobs <= _MOST_JOBS:
        raise FiltergenError(f"--jobs is {jobs}; expected a number from 1 to {_MOST_JOBS}")
    return nullcontext() if jobs in (None, 1) else _processes(jobs)


@contextmanager
def _processes(jobs: int) -> Iterator[Executor]:
    # Not forked, since the analysis has threads. A new interpreter would look for the standard library in
    # the current folder first, which may be the target's.
    context = multiprocessing.get_context("spawn")
    before, os.environ["PYTHONSAFEPATH"] = os.environ.get("PYTHONSAFEPATH"), "1"
    leash, handle = context.Pipe(duplex=False)
    try:
        with _Pool(jobs, context, _follow, (leash,)) as pool:
            try:
                # They start up while the corpus is read.
                for _ in range(min(jobs, os.cpu_count() or 1)):
                    pool.submit(int)
                yield pool
            finally:
                handle.close()
    finally:
        leash.close()
        del os.environ["PYTHONSAFEPATH"]
        os.environ.update({} if before is None else {"PYTHONSAFEPATH": before})


class _Pool(ProcessPoolExecutor):
    def submit(self, work: Callable[..., R], /, *arguments: Any, **_: Any) -> Future[R]:
        with _deaf():
            return super().submit(_until_dismissed, work, *arguments)


@contextmanager
def _deaf() -> Iterator[None]:
    """A process that is started in here does not hear Ctrl-C, even before it can say so itself."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _follow(leash: Connection) -> None:
    """Makes a worker drop its work when the parent lets go, and end when the parent does."""

    def watch() -> None:
        with suppress(EOFError, OSError):
            leash.recv_bytes()
        # To end here could cut a result short, and the parent would wait for the rest for ever.
        _DISMISSED.set_result(None)
        if parent := multiprocessing.parent_process():
            parent.join()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


def _until_dismissed(work: Callable[..., R], *arguments: Any) -> R:
    if not _DISMISSED.done():
        outcome = started(lambda: work(*arguments))
        either: list[Future[Any]] = [outcome, _DISMISSED]
        if outcome in wait(either, return_when=FIRST_COMPLETED).done:
            return outcome.result()
    raise CancelledError


@contextmanager
def _cluster(address: str) -> Iterator[Executor]:
    if not address.strip():
        raise FiltergenError("--scheduler is empty; expected an address, such as tcp://HOST:8786")
    try:
        import distributed
    except ImportError as error:
        raise FiltergenError("--scheduler needs Dask: pip install 'filtergen[dask]'") from error
    if not os.environ.get("FILTERGEN_DEBUG"):
        # It logs tracebacks of what it recovers from, and of what is reported here in a line. So does its
        # event loop, for a callback or a task that a closing connection cuts short.
        for name in ("distributed", "distributed.client", "tornado", "tornado.application", "asyncio"):
            logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except Exception as error:
        raise FiltergenError(f"{address}: cannot reach a Dask scheduler: {error}") from error
    with client:
        if not client.nthreads():
            logging.getLogger("filtergen").warning("filtergen: %s has no workers yet; waiting", address)
        yield _Cluster(client)


class _Cluster(Executor):
    """Dask's own executor can hang, or misread a result, if a connection drops while that is fetched."""

    def __init__(self, client: Any) -> None:
        self._client = client

    def submit(self, work: Callable[..., R], /, *arguments: Any, **_: Any) -> Future[R]:
        with self._connected():
            return _Fetched(self._connected()(self._client.submit(work, *arguments, pure=False).result))

    @contextmanager
    def _connected(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            if self._client.status == "running" and not isinstance(error, OSError):
                raise
            raise CancelledError from error


class _Fetched(Future[R]):
    """Its result is fetched when asked for. Closing the client cancels the work."""

    def __init__(self, fetch: Callable[[float | None], R]) -> None:
        super().__init__()
        self._fetch = fetch

    def result(self, timeout: float | None = None) -> R:
        return self._fetch(timeout)
