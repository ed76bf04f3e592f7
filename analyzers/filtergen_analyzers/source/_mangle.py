"""Rewrite private names as CPython's compiler does: `__x` inside `class C` is `_C__x`."""

import ast
import re

_PRIVATE = re.compile(rb"__\w+\b(?<!__)|#.*coding[:=](?!\s*utf-8\b)")
# The keywords of calls and of class patterns are missing on purpose: the compiler leaves them alone.
_NAME_FIELDS: dict[type, tuple[str, ...]] = {
    ast.Name: ("id",),
    ast.Attribute: ("attr",),
    ast.arg: ("arg",),
    ast.FunctionDef: ("name",),
    ast.AsyncFunctionDef: ("name",),
    ast.ClassDef: ("name",),
    ast.ExceptHandler: ("name",),
    ast.MatchAs: ("name",),
    ast.MatchStar: ("name",),
    ast.MatchMapping: ("rest",),
    ast.ImportFrom: ("module",),
    ast.alias: ("name", "asname"),
}


def may_need_mangling(data: bytes) -> bool:
    """A name that is not spelled in plain ASCII may be normalised or decoded to a private one."""
    return not data.isascii() or bool(_PRIVATE.search(data))


def mangle(tree: ast.Module) -> None:
    """Rewrite the private names of `tree` in place."""
    pending: list[tuple[ast.AST, str]] = [(tree, "")]
    while pending:
        node, owner = pending.pop()
        if isinstance(node, ast.ClassDef):
            # Decorators and bases belong to the class around this one.
            pending += [(child, owner) for child in (*node.decorator_list, *node.bases, *node.keywords)]
            inside = (*getattr(node, "type_params", ()), *node.body)
            pending += [(child, node.name.lstrip("_")) for child in inside]
        else:
            pending += [(child, owner) for child in ast.iter_child_nodes(node)]
        if not owner:
            continue
        if isinstance(node, ast.Global | ast.Nonlocal):
            node.names = [_mangled(name, owner) for name in node.names]
        is_type_parameter = isinstance(node, getattr(ast, "type_param", ()))
        for field in ("name",) if is_type_parameter else _NAME_FIELDS.get(type(node), ()):
            if name := getattr(node, field):
                setattr(node, field, _mangled(name, owner))


def _mangled(name: str, owner: str) -> str:
    is_private = name.startswith("__") and not name.endswith("__") and "." not in name
    return f"_{owner}{name}" if is_private else name
