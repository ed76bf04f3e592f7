"""Calls a real target on inputs that may harm it, in a forked process with memory and time capped."""

import contextlib
import os
import pickle
import resource
import signal
import sys
import time
import traceback
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

_EFFECTS = ("os.system", "os.exec", "os.posix_spawn", "os.fork", "os.remove", "os.rename", "os.mkdir")
_EFFECTS_OF = ("subprocess.", "socket.", "shutil.")


@dataclass(frozen=True)
class Harm:
    """`kind` is an exception's name or `time`. `lines` are those that were running, outermost first."""

    kind: str
    lines: tuple[tuple[str, int], ...] = ()

    @property
    def is_cost(self) -> bool:
        return self.kind in ("time", "MemoryError")


class _OutOfTime(BaseException):
    pass


def forbid_effects() -> None:
    """A second line of defence behind the mocks. It cannot be undone."""

    def refuse(event: str, arguments: tuple[Any, ...]) -> None:
        writes = event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR)
        if writes or event in _EFFECTS or event.startswith(_EFFECTS_OF):
            raise PermissionError(f"{event} during a replay")

    sys.addaudithook(refuse)


def replay(
    target: Callable[[Any], object],
    values: Sequence[object],
    *,
    memory: int,
    seconds: float,
    allow: tuple[str, ...] = (),
) -> list[Harm | None]:
    """The caps are for each call. `memory` is in bytes, beyond what is mapped already. It needs Linux."""
    harms: list[Harm | None] = []
    while len(harms) < len(values):
        reading, writing = os.pipe()
        if (child := os.fork()) == 0:
            status = 1
            try:
                warnings.simplefilter("ignore")
                resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
                forbid_effects()
                for value in values[len(harms) :]:
                    harm = _capped(target, value, memory, seconds, allow)
                    os.write(writing, pickle.dumps(harm))
                    if harm and harm.is_cost:
                        break  # What it left mapped would raise the next call's cap.
                status = 0
            finally:
                os._exit(status)
        os.close(writing)
        with open(reading, "rb") as pipe, contextlib.suppress(EOFError):
            while True:
                harms.append(pickle.load(pipe))
        ending = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        if ending > 0:
            raise RuntimeError("the process that replays inputs failed outside the target")
        if ending < 0:
            # A call into C does not return to the timer's handler, so the kernel ends it.
            harms.append(Harm("time" if ending == -signal.SIGXCPU else "crash"))
    return harms


def _capped(
    target: Callable[[Any], object], value: object, memory: int, seconds: float, allow: tuple[str, ...]
) -> Harm | None:
    def stop(*_: object) -> None:
        raise _OutOfTime

    with open("/proc/self/statm") as file:
        mapped = int(file.read().split()[0]) * resource.getpagesize()
    _, unlimited = resource.getrlimit(resource.RLIMIT_AS)
    _, for_ever = resource.getrlimit(resource.RLIMIT_CPU)
    resource.setrlimit(resource.RLIMIT_CPU, (int(time.process_time() + seconds) + 2, for_ever))
    signal.signal(signal.SIGPROF, stop)
    try:
        try:
            resource.setrlimit(resource.RLIMIT_AS, (mapped + memory, unlimited))
            signal.setitimer(signal.ITIMER_PROF, seconds)
            target(value)
        finally:
            signal.setitimer(signal.ITIMER_PROF, 0)
            resource.setrlimit(resource.RLIMIT_AS, (unlimited, unlimited))
    except BaseException as error:
        if any(each.__name__ in allow for each in type(error).__mro__):
            return None
        frames = traceback.walk_tb(error.__traceback__)
        lines = tuple((frame.f_code.co_filename, line) for frame, line in frames)
        return Harm("time" if isinstance(error, _OutOfTime) else type(error).__name__, lines)
    return None
