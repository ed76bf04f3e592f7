"""Runs a program under CPython, for a fixed number of steps at most."""

import ast
import atexit
import contextlib
import copy
import functools
import inspect
import io
import tempfile
import warnings
from pathlib import Path

_STEPS = 400


class OutOfSteps(BaseException):
    """The run was stopped, so it shows nothing about the input."""


@functools.cache
def _folder() -> tempfile.TemporaryDirectory:
    folder = tempfile.TemporaryDirectory()
    atexit.register(folder.cleanup)
    return folder


@functools.cache
def _file(content: bytes) -> str:
    path = Path(_folder().name, f"input_{content.hex()}")
    path.write_bytes(content)
    return str(path)


def argument(kind: str, value):
    if kind == "path":
        return _file(value)
    return io.BytesIO(value) if kind == "stream" else copy.deepcopy(value)


class Target:
    """Each round of a loop counts a step, as does each `__next__`, which a built-in may call without end.

    A trace function would not do: it is removed once it raises, and a `continue` in a `finally` could then
    loop for ever.
    """

    def __init__(self, source: str, kind: str, entry: str = "handle") -> None:
        tree = ast.parse(source)
        for node in ast.walk(tree):
            if isinstance(node, ast.For | ast.While) or (
                isinstance(node, ast.FunctionDef) and node.name == "__next__"
            ):
                node.body.insert(0, ast.parse("_step()").body[0])
        self._kind = kind
        self._entry = entry
        self._left = _STEPS
        self._module = {"__name__": __name__, "_step": self._step}
        with warnings.catch_warnings(action="ignore", category=SyntaxWarning):
            exec(compile(tree, "<random program>", "exec"), self._module)

    def _step(self) -> None:
        self._left -= 1
        if self._left < 0:
            raise OutOfSteps

    def _call(self, value) -> None:
        owner, _, name = self._entry.rpartition(".")
        function = getattr(self._module[owner](), name) if owner else self._module[name]
        result = function(argument(self._kind, value))
        if inspect.iscoroutine(result):
            with contextlib.suppress(StopIteration):
                result.send(None)

    def failure(self, value) -> BaseException | None:
        """What the entry raises, or None if it returns."""
        self._left = _STEPS
        try:
            self._call(value)
        except (Exception, OutOfSteps) as error:
            return error if self._left >= 0 else OutOfSteps()
        return None if self._left >= 0 else OutOfSteps()
