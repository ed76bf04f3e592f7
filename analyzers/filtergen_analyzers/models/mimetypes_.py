"""The type of a file by its name, from tables that the system provides."""

import os
from typing import Any
from urllib.parse import urlparse

from filtergen_analyzers.models import support

__all__ = ["guess_type"]


def _entry() -> Any:
    return support.answer("str") if support.answer("found") else None


def guess_type(url: Any, strict: Any = True) -> Any:
    text = os.fspath(url)
    if not isinstance(text, str):
        support.unmodelled("guessing the type of a name that is bytes")
    if support.VERSION >= (3, 11, 9):
        urlparse(text)
    # The type of such an address is a part of it, and not of a table.
    support.need("the type of a `data:` address", "'data:' not in _0.lower() and _0.isprintable()", text)
    return _entry(), _entry()
