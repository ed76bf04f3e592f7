"""The parts of typing that do something when the code runs."""

from typing import Any

__all__ = ["cast", "final", "no_type_check", "overload", "override"]


def cast(typ: Any, val: Any) -> Any:
    return val


def final(f: Any) -> Any:
    return f


no_type_check = overload = override = final
