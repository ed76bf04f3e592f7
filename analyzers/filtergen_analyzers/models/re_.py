"""Substitution by a function."""

from typing import Any


def substitute(pattern: Any, repl: Any, string: Any) -> Any:
    pieces = []
    done = 0
    for found in pattern.finditer(string):
        pieces.append(string[done : found.start()])
        piece = repl(found)
        if piece is not None:
            pieces.append(piece)
        done = found.end()
    pieces.append(string[done:])
    return string[:0].join(pieces)
