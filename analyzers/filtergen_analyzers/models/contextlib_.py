"""contextlib."""

from typing import Any

from filtergen_analyzers.models import support
from filtergen_analyzers.models.files_ import File
from filtergen_analyzers.models.partial_ import Partial

__all__ = ["ExitStack", "closing", "contextmanager", "nullcontext", "suppress"]


class suppress:
    def __init__(self, *classes: Any) -> None:
        self._classes = classes

    def __enter__(self) -> None:
        """Nothing is set up."""

    def __exit__(self, kind: Any, error: Any, traceback: Any) -> bool:
        return isinstance(error, self._classes)


class nullcontext:
    def __init__(self, enter_result: Any = None) -> None:
        self.enter_result = enter_result

    def __enter__(self) -> Any:
        return self.enter_result

    def __exit__(self, kind: Any, error: Any, traceback: Any) -> None:
        """Nothing is undone."""


class closing:
    def __init__(self, thing: Any) -> None:
        self.thing = thing

    def __enter__(self) -> Any:
        return self.thing

    def __exit__(self, kind: Any, error: Any, traceback: Any) -> None:
        self.thing.close()


class ExitStack(Partial):
    """For files, which are all closed whichever of them fails to be."""

    def __init__(self) -> None:
        self._entered: list[Any] = []

    def __enter__(self) -> "ExitStack":
        return self

    def enter_context(self, cm: Any) -> Any:
        if type(cm) is not File:
            support.unmodelled("anything but a file in an ExitStack")
        result = cm.__enter__()
        self._entered.append(cm)
        return result

    def close(self) -> None:
        self.__exit__(None, None, None)

    def __exit__(self, kind: Any, error: Any, traceback: Any) -> Any:
        entered, self._entered = self._entered, []
        for each in entered:
            each.closed = True
        for each in entered:
            each.close()
        return False


class Managed:
    """The specialiser follows the generator's body around that of the `with` statement."""

    def __getattr__(self, *args: Any) -> Any:
        return support.unmodelled("this use of a context manager")

    __call__ = __enter__ = __exit__ = __getattr__


def contextmanager(function: Any) -> Any:
    def helper(*args: Any, **kwargs: Any) -> Any:
        manager = Managed()
        if support.is_importing():  # What has no model hides all that the object leads to.
            manager._held = function, args, kwargs  # type: ignore[attr-defined]
        return support.managed(manager, function, args, kwargs)

    return support.disguise(helper, function)
