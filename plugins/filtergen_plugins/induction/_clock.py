"""The time limit of one run."""

import time

DEFAULT_SECONDS = 30.0


class OutOfTime(Exception):
    pass


class Clock:
    def __init__(self, seconds: float) -> None:
        self.seconds = seconds
        self._start = time.monotonic()

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._start

    @property
    def left(self) -> float:
        return self.seconds - self.elapsed

    def check(self) -> None:
        if time.monotonic() - self._start > self.seconds:
            raise OutOfTime
