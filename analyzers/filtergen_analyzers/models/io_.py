"""What streams do by way of their other methods."""

import io
from typing import Any

_ABSENT = object()


def next_of(source: Any, default: Any = _ABSENT) -> Any:
    """As `next`, on what may be a stream."""
    if not isinstance(source, (io.BytesIO, io.StringIO)):
        return next(source) if default is _ABSENT else next(source, default)
    line = source.readline()
    if line:
        return line
    if default is _ABSENT:
        raise StopIteration
    return default
