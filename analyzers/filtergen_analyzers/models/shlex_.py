"""What shlex makes of its own primitives."""

import shlex
from typing import Any

__all__ = ["join"]


def join(split_command: Any) -> str:
    return " ".join([shlex.quote(word) for word in split_command])
