"""The parts of typing that do something when the code runs."""

from typing import Any

__all__ = ["cast", "final", "no_type_check", "overload", "override"]


class Alternatives:
    """`Union[A, B]` or `A | B`, where each is a class."""

    def __init__(self, classes: tuple[Any, ...]) -> None:
        self.__args__ = classes


def cast(typ: Any, val: Any) -> Any:
    return val


def final(f: Any) -> Any:
    return f


no_type_check = overload = override = final
