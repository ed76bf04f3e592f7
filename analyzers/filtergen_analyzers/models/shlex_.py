"""What shlex makes of its own primitives."""

import shlex
from typing import Any

from filtergen_analyzers.models import support

__all__ = ["join"]


def join(split_command: Any) -> Any:
    if type(split_command) in (list, tuple) and support.is_all_data(split_command):
        joined = support.primitive("_shell_join", split_command)
        for word in split_command:
            if not isinstance(word, str):
                support.unmodelled("a word that is false and no text, and so is quoted as an empty one,")
        return joined
    return " ".join([shlex.quote(word) for word in split_command])
