"""Marks the calls and assignments that a `# filtergen: trust` comment vouches for."""

import ast
import io
import re
import tokenize
from importlib.util import decode_source

_COMMENT = re.compile(r"#\s*filtergen:\s*trust(?![\w-])")
_ARGUMENT = "filtergen_in_trusted_call"
_MARK = "filtergen_trusted_line"


def mark_trusted(tree: ast.Module, data: bytes) -> None:
    """A call of several lines takes a comment at either of its brackets, where formatters put it."""
    if b"filtergen" not in data:
        return
    tokens = tokenize.generate_tokens(io.StringIO(decode_source(data)).readline)
    lines = {
        each.start[0] for each in tokens if each.type == tokenize.COMMENT and _COMMENT.search(each.string)
    }
    for node in ast.walk(tree) if lines else ():
        if isinstance(node, ast.Call | ast.Assign | ast.AnnAssign):
            first = node.func.end_lineno if isinstance(node, ast.Call) else node.lineno
            if found := lines & {first, node.end_lineno}:
                setattr(node, _MARK, min(found))
        if isinstance(node, ast.Call) and trusted_line(node):
            for argument in (*node.args, *node.keywords):
                for inner in ast.walk(argument):
                    setattr(inner, _ARGUMENT, True)


def trusted_line(node: ast.AST) -> int | None:
    """The line of the comment that vouches for `node`, if one does."""
    return getattr(node, _MARK, None)


def is_argument(node: ast.AST) -> bool:
    """Whether `node` stands among the arguments of a call on a trusted line."""
    return hasattr(node, _ARGUMENT)
