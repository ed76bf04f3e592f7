"""Running a command, through a shell or from a list of words."""

import os
from typing import Any

from filtergen_analyzers.models import support
from filtergen_analyzers.models.environment_ import Copy
from filtergen_analyzers.models.failures_ import ask_the_system, attempt, decoded, lines
from filtergen_analyzers.models.files_ import File

__all__ = [
    "DEVNULL",
    "PIPE",
    "STDOUT",
    "CalledProcessError",
    "CompletedProcess",
    "Popen",
    "SubprocessError",
    "TimeoutExpired",
    "call",
    "check_call",
    "check_output",
    "getoutput",
    "getstatusoutput",
    "list2cmdline",
    "run",
]

PIPE, STDOUT, DEVNULL = -1, -2, -3


class SubprocessError(Exception):
    def __str__(self) -> str:
        return support.roughly("the command, and how it ended")

    __repr__ = __str__

    def __getattr__(self, name: str) -> Any:
        if name == "cmd":
            return support.roughly("the command")
        return support.answer("code") if name == "returncode" else support.unmodelled("a failure's output")


class CalledProcessError(SubprocessError):
    _sorts: Any = None

    def _written(self, stream: int) -> Any:
        if self._sorts is None:
            return support.unmodelled("a failure's output")
        if self._sorts[stream] == "str":
            return support.answer("str")
        return support.whole("output", support.answer("bytes")) if self._sorts[stream] else None

    @property
    def stdout(self) -> Any:
        return self._written(0)

    @property
    def stderr(self) -> Any:
        return self._written(1)

    output = stdout


class TimeoutExpired(SubprocessError):
    pass


def _sort_of(output: Any) -> str:
    return "" if output is None else "str" if isinstance(output, str) else "bytes"


def _finish(stdout: Any, stderr: Any) -> None:
    if support.caught(CalledProcessError) and support.fails():
        error: Any = support.failure(CalledProcessError)
        error._sorts = _sort_of(stdout), _sort_of(stderr)
        raise error


class _Pipe:
    _like_ = "io.TextIOWrapper io.BufferedReader io.FileIO"

    def __init__(self, sort: str, errors: Any) -> None:
        self._sort, self._errors = sort, errors
        support.start()

    def read(self) -> Any:
        return support.whole("output", decoded(self._sort, self._errors))

    def readline(self) -> Any:
        return support.piece(decoded(self._sort, self._errors))

    def readlines(self) -> Any:
        return decoded(self._sort + " list", self._errors)

    def close(self) -> None:
        """Nothing that the target can see changes."""

    def __iter__(self) -> Any:
        return lines(self._sort, self._errors)

    def __getattr__(self, name: str) -> Any:
        return support.unmodelled("this attribute of a pipe")


class _Feed:
    _like_ = "io.TextIOWrapper io.BufferedWriter io.FileIO"

    def __init__(self, sort: str, encoding: str) -> None:
        self._sort, self._encoding, self.closed = sort, encoding, False

    def write(self, data: Any) -> int:
        self.flush()
        if not isinstance(data, str if self._sort == "str" else (bytes, bytearray)):
            support.unmodelled("input of this type to a command")
        if isinstance(data, str):
            data.encode(self._encoding)
        return len(data)

    def flush(self) -> None:
        if self.closed:
            support.unmodelled("using a pipe that is closed")
        attempt(BrokenPipeError)

    def close(self) -> None:
        self.closed = True
        attempt(BrokenPipeError)

    def __getattr__(self, name: str) -> Any:
        return support.unmodelled("this attribute of a pipe")


def _is(stream: Any, constant: int) -> bool:
    return isinstance(stream, int) and stream == constant


class Popen:
    def __init__(
        self,
        args: Any,
        *,
        shell: Any = False,
        cwd: Any = None,
        stdin: Any = None,
        stdout: Any = None,
        stderr: Any = None,
        text: Any = None,
        universal_newlines: Any = None,
        encoding: Any = None,
        errors: Any = None,
        env: Any = None,
        executable: Any = None,
        preexec_fn: Any = None,
        bufsize: Any = -1,
        close_fds: Any = True,
        start_new_session: Any = False,
    ) -> None:
        support.settled("an option of a command", (shell, text, universal_newlines, encoding, errors))
        stdout, stderr = support.stream(stdout), support.stream(stderr)
        env = None if isinstance(env, Copy) else env
        support.settled(
            "the environment or an option of a command", (env, bufsize, close_fds, start_new_session)
        )
        if executable not in (None, "/bin/sh", "/bin/bash") or (executable and not shell) or preexec_fn:
            support.unmodelled("this option of a command")
        for stream in (stdin, stdout, stderr):
            if isinstance(stream, File):
                stream.fileno()
            elif not (hasattr(stream, "close") or stream is None):
                support.settled("a stream of a command", stream)
        script = args[0] if shell and isinstance(args, (list, tuple)) and len(args) == 1 else args
        if shell and not isinstance(script, str):
            support.unmodelled("a shell command that is no str")
        if isinstance(stdout, File) or isinstance(stderr, File):
            support.hand_over(args)
        fed = stdin is not None and not _is(stdin, DEVNULL)
        if shell:
            support.sink("command", "fed shell" if fed else "shell", script)
            support.demand("ValueError", "_can_run([_0])", script)
        else:
            words = support.words([args] if isinstance(args, (str, os.PathLike)) else args)
            support.sink("command", "fed list" if fed else "list", words)
            support.demand("ValueError", "_can_run(_0)", words)
        if cwd is not None:
            support.use_path(cwd, "workplace")
        ask_the_system()
        self.args, self._encoding = args, encoding or "utf-8"
        self._sort = "str" if text or universal_newlines or encoding or errors else "bytes"
        self.stdin = _Feed(self._sort, self._encoding) if _is(stdin, PIPE) else None
        self.stdout = _Pipe(self._sort, errors) if _is(stdout, PIPE) else None
        self.stderr = _Pipe(self._sort, errors) if _is(stderr, PIPE) else None
        self.returncode: Any = None

    def wait(self, timeout: Any = None) -> Any:
        if timeout is not None:
            support.demand("TypeError", "type(_0) in (int, float) and 0 < _0 < 2_000_000", timeout)
            attempt(TimeoutExpired)
        self.returncode = support.answer("code")
        return self.returncode

    def poll(self) -> Any:
        return self.wait() if support.answer("found") else self.returncode

    def communicate(self, input: Any = None, timeout: Any = None) -> tuple[Any, Any]:
        if input is not None:
            _Feed(self._sort, self._encoding).write(input)
        self.wait(timeout)
        return self.stdout and self.stdout.read(), self.stderr and self.stderr.read()

    def kill(self) -> None:
        """Nothing that the target can see changes."""

    terminate = kill

    @property
    def pid(self) -> Any:
        return support.answer("count")

    def __enter__(self) -> "Popen":
        return self

    def __exit__(self, kind: Any, error: Any, traceback: Any) -> None:
        if self.stdin:
            attempt(BrokenPipeError)
        self.wait()

    def __getattr__(self, name: str) -> Any:
        return support.unmodelled("this attribute of a process")


class CompletedProcess:
    def __init__(self, args: Any, returncode: Any, stdout: Any = None, stderr: Any = None) -> None:
        self.args, self.returncode, self.stdout, self.stderr = args, returncode, stdout, stderr

    def check_returncode(self) -> None:
        _finish(self.stdout, self.stderr)

    def __repr__(self) -> Any:
        return support.unmodelled("the text of a finished process")


def run(
    args: Any,
    *,
    input: Any = None,
    capture_output: Any = False,
    timeout: Any = None,
    check: Any = False,
    stdin: Any = None,
    stdout: Any = None,
    stderr: Any = None,
    **options: Any,
) -> CompletedProcess:
    if (input is not None and stdin is not None) or (capture_output and (stdout or stderr)):
        raise ValueError("a stream is asked for twice")
    process = Popen(
        args,
        stdin=stdin if input is None else PIPE,
        stdout=PIPE if capture_output else stdout,
        stderr=PIPE if capture_output else stderr,
        **options,
    )
    stdout, stderr = process.communicate(input, timeout)
    if check:
        _finish(stdout, stderr)
    return CompletedProcess(args, 0 if check else process.returncode, stdout, stderr)


def call(args: Any, *, timeout: Any = None, **options: Any) -> Any:
    return Popen(args, **options).wait(timeout)


def check_call(args: Any, **options: Any) -> Any:
    return run(args, check=True, **options).returncode


def check_output(args: Any, **options: Any) -> Any:
    return run(args, stdout=PIPE, check=True, **options).stdout


def getstatusoutput(cmd: Any) -> tuple[Any, Any]:
    return call(cmd, shell=True), decoded("str")


def getoutput(cmd: Any) -> Any:
    return getstatusoutput(cmd)[1]


def list2cmdline(seq: Any) -> str:
    """The quoting of Windows. A backslash counts only before a quote."""
    words = []
    for each in seq:
        word = os.fsdecode(each)
        if '"' in word or word.endswith("\\"):
            support.unmodelled("quoting a quote, or a last backslash, for Windows")
        words.append(f'"{word}"' if not word or " " in word or "\t" in word else word)
    return " ".join(words)
