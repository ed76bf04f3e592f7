"""contextlib."""

from typing import Any

__all__ = ["closing", "nullcontext", "suppress"]


class suppress:
    def __init__(self, *classes: Any) -> None:
        self.classes = classes

    def __enter__(self) -> None:
        """Nothing is set up."""

    def __exit__(self, kind: Any, error: Any, traceback: Any) -> bool:
        return isinstance(error, self.classes)


class nullcontext:
    def __init__(self, enter_result: Any = None) -> None:
        self.result = enter_result

    def __enter__(self) -> Any:
        return self.result

    def __exit__(self, kind: Any, error: Any, traceback: Any) -> None:
        """Nothing is undone."""


class closing(nullcontext):
    def __exit__(self, kind: Any, error: Any, traceback: Any) -> None:
        self.result.close()
