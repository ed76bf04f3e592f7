"""Runs a program under CPython, for a fixed number of steps at most."""

import ast
import copy
import io
import warnings

_STEPS = 400


class OutOfSteps(BaseException):
    """The run was stopped, so it shows nothing about the input."""


def argument(kind: str, value):
    return io.BytesIO(value) if kind == "stream" else copy.deepcopy(value)


class Target:
    """Each round of a loop counts a step. A trace function would not do: it is removed once it raises, and
    a `continue` in a `finally` could then loop for ever."""

    def __init__(self, source: str, kind: str) -> None:
        tree = ast.parse(source)
        for node in ast.walk(tree):
            if isinstance(node, ast.For | ast.While):
                node.body.insert(0, ast.parse("_step()").body[0])
        self._kind = kind
        self._left = _STEPS
        self._module = {"__name__": __name__, "_step": self._step}
        with warnings.catch_warnings(action="ignore", category=SyntaxWarning):
            exec(compile(tree, "<random program>", "exec"), self._module)

    def _step(self) -> None:
        self._left -= 1
        if self._left < 0:
            raise OutOfSteps

    def failure(self, value) -> BaseException | None:
        """What `handle` raises, or None if it returns."""
        self._left = _STEPS
        try:
            self._module["handle"](argument(self._kind, value))
        except (Exception, OutOfSteps) as error:
            return error if self._left >= 0 else OutOfSteps()
        return None if self._left >= 0 else OutOfSteps()
