"""The values that tokens spell: identifiers, strings and the text of f-strings."""

import ast
import re
import unicodedata
from collections.abc import Iterable

import libcst as cst

_BRACES = re.compile(r"\{\{|\}\}")
_BRACES_OR_ESCAPE = re.compile(
    r"""\{\{|\}\}|\\(?:N\{[^}]*\}|x\w{2}|u\w{4}|U\w{8}|[0-7]{1,3}|[\n\\'"abfnrtv])"""
)


def identifier(node: cst.CSTNode) -> str:
    """A name or a dotted name, normalised as Python does and libcst does not."""
    if isinstance(node, cst.Attribute):
        return f"{identifier(node.value)}.{identifier(node.attr)}"
    return unicodedata.normalize("NFKC", cst.ensure_type(node, cst.Name).value)


def string(node: cst.SimpleString) -> ast.Constant:
    return ast.Constant(ast.literal_eval(node.value), "u" if node.value[0] == "u" else None)


def formatted_text(text: str, *, raw: bool) -> str:
    """What the text between the fields of an f-string stands for."""
    return (_BRACES if raw else _BRACES_OR_ESCAPE).sub(_unescape, text)


def _unescape(found: re.Match[str]) -> str:
    spelling = found[0]
    return spelling.encode().decode("unicode_escape") if spelling[0] == "\\" else spelling[0]


def joined(parts: Iterable[ast.expr]) -> ast.JoinedStr:
    """An f-string of `parts`, with neighbouring texts merged and empty ones dropped."""
    values: list[ast.expr] = []
    for part in parts:
        match values[-1:], part:
            case _, ast.Constant(value=""):
                pass
            case [ast.Constant(value=str(before)) as last], ast.Constant(value=str(after)):
                last.value = before + after
            case _:
                values.append(part)
    return ast.JoinedStr(values)
