"""copy, for plain data."""

from typing import Any

from filtergen_analyzers.models import support

__all__ = ["copy", "deepcopy"]


def copy(x: Any) -> Any:
    if type(x) in (list, dict, set, bytearray):
        return x.copy()
    return (
        x
        if x is None or type(x) in (str, bytes, int, float, bool, tuple)
        else support.unmodelled("copying an object")
    )


def deepcopy(x: Any) -> Any:
    return support.deep_copy(x)
