"""A one-line progress bar, drawn only on a terminal and only once the work has taken a while."""

import os
import time
from collections.abc import Callable
from typing import Self, TextIO

_QUIET_SECONDS = 0.5
_REDRAW_SECONDS = 0.1
_CELLS = 24


class ProgressBar:
    """Call it with a stage, the work done and the total (0 if unknown). Leaving `with` erases it."""

    def __init__(self, stream: TextIO, clock: Callable[[], float] = time.monotonic) -> None:
        self._stream = stream
        self._clock = clock
        self._enabled = stream.isatty()
        self._quiet_until = clock() + _QUIET_SECONDS
        self._redraw_at = 0.0
        self._stage = ""
        self._width = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.erase()

    def __call__(self, stage: str, done: int, total: int) -> None:
        now = self._clock()
        if not self._enabled or now < self._quiet_until or (stage == self._stage and now < self._redraw_at):
            return
        self._stage, self._redraw_at = stage, now + _REDRAW_SECONDS
        if total > 0:
            full = _CELLS * min(done, total) // total
            line = f"{stage} [{'#' * full}{'.' * (_CELLS - full)}] {done:,}/{total:,}"
        else:
            line = f"{stage} {done:,}"
        # A line that wraps cannot be taken back with a carriage return.
        line = line[: self._columns() - 1]
        self._write(f"\r{line.ljust(self._width)}")
        self._width = len(line)

    def erase(self) -> None:
        if self._width:
            self._write(f"\r{' ' * self._width}\r")
            self._width = 0

    def _write(self, text: str) -> None:
        self._stream.write(text)
        self._stream.flush()

    def _columns(self) -> int:
        try:
            return os.get_terminal_size(self._stream.fileno()).columns or 80
        except OSError:
            return 80
