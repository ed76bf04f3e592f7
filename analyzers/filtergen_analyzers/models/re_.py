"""Substitution by a function."""

from typing import Any

from filtergen_analyzers.models import support


def substitute(pattern: Any, repl: Any, string: Any) -> Any:
    if not callable(repl):
        template = support.payload(repl)
        if type(template) is str or type(template) is bytes:
            return pattern.sub(template, string)
        return support.unmodelled("this template")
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
