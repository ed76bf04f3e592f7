"""More definitions that a filter carries when it needs them: a reader of Python's plainer literals.

It stands for the compiler, to which a filter does not hand what it has yet to check.
"""

import re
from typing import Any

from filtergen._code.runtime import _Undecided


def _literal_escape(found: Any) -> str:
    return (
        chr(int(found[1][1:], 16))
        if found[1][1:]
        else {"n": "\n", "r": "\r", "t": "\t"}.get(found[1]) or found[1]
    )


def _literal_scalar(token: str) -> Any:
    if token in ("None", "True", "False"):
        return None if token == "None" else token == "True"
    if re.fullmatch(r"[-+]?(0|[1-9][0-9]{0,299})", token):
        return int(token)
    if (
        re.fullmatch(r"[-+]?([0-9]+\.[0-9]*|\.[0-9]+|[0-9]+(?=[eE]))([eE][-+]?[0-9]+)?", token[:300])
        and not token[300:]
    ):
        return float(token)
    quoted = re.fullmatch(r"""[bu]?(?:'(?:[^'\\\n]|\\.)*+'|"(?:[^"\\\n]|\\.)*+")""", token)
    if not quoted or (token[0] == "b" and not token.isascii()):
        raise _Undecided
    escapes = r"""\\([\\'"nrt]|x[0-9a-fA-F]{2}""" + (")" if token[0] == "b" else "|u[0-9a-fA-F]{4})")
    body = token[1 + (token[0] in "bu") : -1]
    if "\\" in re.sub(escapes, "", body):
        raise _Undecided
    text = re.sub(escapes, _literal_escape, body)
    return text.encode("latin-1") if token[0] == "b" else text


def _literal_items(tokens: list[str], end: str, depth: int) -> tuple[list[Any], bool]:
    """Takes tokens from the end of the list. Also says whether there was a comma."""
    items, comma = [], False
    while tokens[-1] != end:
        items.append(_literal_value(tokens, depth))
        if end == "}":
            if type(items[-1]) not in (str, int) or tokens.pop() != ":":
                raise _Undecided
            items[-1] = items[-1], _literal_value(tokens, depth)
        if tokens[-1] == ",":
            comma = bool(tokens.pop())
        elif tokens[-1] != end:
            raise _Undecided
    tokens.pop()
    return items, comma


def _literal_value(tokens: list[str], depth: int) -> Any:
    token = tokens.pop()
    end = {"(": ")", "[": "]", "{": "}"}.get(token)
    if end is None:
        return _literal_scalar(token)
    if depth >= 50:
        raise _Undecided
    items, comma = _literal_items(tokens, end, depth + 1)
    if end == ")":
        return tuple(items) if comma or not items else items[0]
    return items if end == "]" else dict(items)


def _python_literal(text: str) -> Any:
    """The value in a tuple. None for a name, which is a ValueError, and False if undecided."""
    text = text.lstrip(" \t")
    words = (
        "and as assert async await break class continue def del elif else except finally for from global if"
    )
    words += " import in is lambda nonlocal not or pass raise return try while with yield None True False"
    is_name = re.fullmatch(r"(?a)[^\W\d]\w{0,99}(?:[-./][^\W\d]\w{0,99}){0,9}", text)
    if is_name and set(words.split()).isdisjoint(re.split("[-./]", text)):
        return None
    text = text.removesuffix("\n")
    pattern = r"""[bu]?(?:'(?:[^'\\\n]|\\.)*+'|"(?:[^"\\\n]|\\.)*+")|[-+.\w]+|[][(){},:]|[^ \t\n][\s\S]*"""
    lines = "\n" not in text or text[0] + text[-1] in ("()", "[]", "{}")
    if not lines or re.search("[\0\r\f\ud800-\udfff]|'''|\"\"\"", text):
        return False
    tokens = ["", *reversed(re.findall(pattern, text))]
    try:
        items, comma = _literal_items(tokens, "", 0)
    except _Undecided:
        return False
    if not items or ("\n" in text and comma):
        return False
    return (tuple(items) if comma else items[0],)
