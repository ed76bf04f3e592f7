"""What streams do by way of their other methods."""

from typing import Any

_ABSENT = object()


def next_line(stream: Any, default: Any = _ABSENT) -> Any:
    line = stream.readline()
    if line:
        return line
    if default is _ABSENT:
        raise StopIteration
    return default
