"""json, from a stream."""

from json import loads
from typing import Any

__all__ = ["load"]


def load(fp: Any) -> Any:
    return loads(fp.read())
