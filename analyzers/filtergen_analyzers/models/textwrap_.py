"""The real `dedent` makes a pattern of its text."""

import os
from typing import Any

from filtergen_analyzers.models import support

__all__ = ["dedent"]


def dedent(text: Any) -> str:
    if type(text) is not str:
        support.unmodelled("removing the margin of what is no str")
    if support.VERSION >= (3, 14):  # There all white space counts.
        support.need("a margin of unusual white space", r"not re.search(r'[^\S \t\n]', _0)", text)
    lines = [line if line.strip(" \t") else "" for line in text.split("\n")]
    margins = [line[: len(line) - len(line.lstrip(" \t"))] for line in lines if line]
    width = len(os.path.commonprefix(margins)) if margins else 0  # noqa: RUF071
    return "\n".join([line[width:] for line in lines])
