"""Variables of a context. What one holds may come from an earlier call, so it can be set but not read."""

from typing import Any

from filtergen_analyzers.models import support
from filtergen_analyzers.models.partial_ import Partial

__all__ = ["ContextVar"]


class _Token(Partial):
    _like_ = "contextvars.Token"

    def __init__(self, variable: Any) -> None:
        self._variable, self._used = variable, False

    def __hash__(self) -> Any:
        return support.unmodelled("the hash of a token")


class ContextVar(Partial):
    def __init__(self, name: Any, /, *, default: Any = None) -> None:
        if type(name) is not str:
            support.unmodelled("this name of a context's variable")
        self._held = [default]

    def set(self, value: Any, /) -> _Token:
        if support.is_importing():  # What has no model hides all that the object leads to.
            self._held.append(value)
        return _Token(self)

    def reset(self, token: Any, /) -> None:
        if not isinstance(token, _Token) or token._variable is not self or token._used:
            support.unmodelled("resetting a context's variable with this token")
        token._used = True

    def __class_getitem__(cls, item: Any) -> Any:
        return cls
