"""Whether a file is shallow enough for libcst.

libcst's parser recurses on the native stack, so a deep tree kills the process and no handler can help. The
depth is estimated from the tokens alone: CPython's tree hides redundant parentheses and adjacent strings,
and a file with a syntax error has no tree.
"""

import io
import keyword
import re
import tokenize
from dataclasses import dataclass

_MAX_DEPTH = 150
# A bracket or a block passes through many more of the parser's rules than an operator does.
_LEVEL_DEPTH = 5
_FORMATTED = re.compile(r"r?[ft]", re.IGNORECASE)
_FIELD = re.compile(r"\{[^{}]*")
_FIELD_TOKEN = re.compile(r"\w+|\S")


@dataclass
class _Level:
    """An open bracket or block."""

    outer: int
    # `elif`, `lambda` and a comprehension's `for` nest what follows them, even past a comma or a line's end.
    chained: int = 0
    branches: int = 0
    operators: int = 0

    @property
    def depth(self) -> int:
        return self.outer + self.chained + self.branches + self.operators


def is_shallow(text: str) -> bool:
    levels = [_Level(0)]
    starts_line = True
    for kind, word, *_ in tokenize.generate_tokens(io.StringIO(text).readline):
        if kind in (tokenize.COMMENT, tokenize.NL):
            continue
        level = levels[-1]
        if starts_line and kind not in (tokenize.INDENT, tokenize.DEDENT):
            level.branches = level.branches + 1 if word in ("elif", "else") else 0
            starts_line = False
        if kind == tokenize.INDENT or (kind == tokenize.OP and word in "([{"):
            level.operators += kind == tokenize.OP
            levels.append(_Level(level.depth + _LEVEL_DEPTH))
        elif kind == tokenize.DEDENT or (kind == tokenize.OP and word in ")]}"):
            if len(levels) == 1:
                return False
            levels.pop()
        elif kind == tokenize.NEWLINE:
            level.chained = level.operators = 0
            starts_line = True
        elif kind == tokenize.OP and word in ",;":
            level.operators = 0
        elif word in ("lambda", "for"):
            level.chained += _LEVEL_DEPTH
        elif kind not in (tokenize.NAME, tokenize.NUMBER) or keyword.iskeyword(word):
            level.operators += 1
            if kind == tokenize.STRING and level.depth + _field_depth(word) > _MAX_DEPTH:
                return False
        if levels[-1].depth > _MAX_DEPTH:
            return False
    return True


def _field_depth(literal: str) -> int:
    """An upper estimate for the expressions of an f-string, which is one token before Python 3.12."""
    if not _FORMATTED.match(literal):
        return 0
    fields = _FIELD.findall(literal)
    # With a quote or a brace inside a field, only a parser can tell where the field ends.
    if re.search(r"""\{[^{}]*['"{]""", literal):
        fields = [literal[literal.index("{") :]]
    return max(
        (sum(_LEVEL_DEPTH if word in "([{" else 1 for word in _FIELD_TOKEN.findall(f)) for f in fields),
        default=0,
    )
