"""Running a command, or pausing, in a coroutine."""

import time
from typing import Any

from filtergen_analyzers.models import support
from filtergen_analyzers.models.failures_ import attempt
from filtergen_analyzers.models.partial_ import Partial
from filtergen_analyzers.models.subprocess_ import Popen

__all__ = ["create_subprocess_exec", "create_subprocess_shell", "sleep"]

_OPTIONS = ("stdin", "stdout", "stderr", "cwd", "env", "start_new_session")


class CancelledError(Exception):
    """Whoever sends the input can cause it, by hanging up.

    The real one is no `Exception`, so this one must not stand for that name in the target.
    """


def _pause() -> None:
    support.passes_handlers(CancelledError)
    attempt(CancelledError)


class _Reader(Partial):
    def __init__(self, pipe: Any) -> None:
        self._pipe = pipe

    async def read(self) -> Any:
        _pause()
        return self._pipe.read()


class _Process(Partial):
    def __init__(self, args: Any, shell: bool, options: dict[str, Any]) -> None:
        for name in options:
            if name not in _OPTIONS:
                support.unmodelled("this option of a command")
        self._process = process = Popen(args, shell=shell, **options)
        _pause()
        self.stdout = process.stdout and _Reader(process.stdout)
        self.stderr = process.stderr and _Reader(process.stderr)

    @property
    def returncode(self) -> Any:
        """The event loop may set it at any `await`."""
        code = self._process.returncode
        return support.answer("code") if code is None and support.answer("found") else code

    @property
    def pid(self) -> Any:
        return self._process.pid

    async def wait(self) -> Any:
        _pause()
        return self._process.wait()

    async def communicate(self, input: Any = None) -> Any:
        if input is not None and self._process.stdin is None:
            support.unmodelled("input for a command that has no pipe")
        _pause()
        return self._process.communicate(input)


async def create_subprocess_shell(cmd: Any, **options: Any) -> _Process:
    return _Process(cmd, True, options)


async def create_subprocess_exec(program: Any, *args: Any, **options: Any) -> _Process:
    return _Process([program, *args], False, options)


async def sleep(delay: Any, result: Any = None) -> Any:
    time.sleep(delay)
    _pause()
    return result
