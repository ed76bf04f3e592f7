"""The lines that `filtergen patch` adds to a target, and the target as it is without them.

A filter is proved against the code behind its guard. Were the guard part of that code, patching would make
the filter stale, and each new filter would be derived from the last.
"""

import ast
import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass

MARK = "# filtergen: guard"

_IMPORT = re.compile(rb"from \S+ import guard as \S+ +%s\s*" % MARK.encode())
_DECORATOR = re.compile(rb"\s*@\S+ +%s\s*" % MARK.encode())
_BOM = b"\xef\xbb\xbf"


@dataclass(frozen=True)
class Definition:
    """A function of a module or of a class in it. `guards` has each guard's line, and the filter's module."""

    name: str
    line: int
    guards: dict[int, str]


@dataclass(frozen=True)
class Guarded:
    """`added` has the numbers of the lines that patching added to `source`."""

    source: bytes
    definitions: tuple[Definition, ...]
    added: frozenset[int]

    @property
    def bare(self) -> bytes:
        lines = enumerate(self.source.removeprefix(_BOM).splitlines(keepends=True), 1)
        return b"".join(line for number, line in lines if number not in self.added)


def guarded(source: bytes) -> Guarded:
    """Source that does not parse has no guards."""
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(source)
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return Guarded(source, (), frozenset())
    lines = [b"", *source.removeprefix(_BOM).splitlines()]
    imports = {
        each.lineno: (str(each.names[0].asname), "." * each.level + (each.module or ""))
        for each in tree.body
        if isinstance(each, ast.ImportFrom) and len(each.names) == 1 and _IMPORT.fullmatch(lines[each.lineno])
    }
    # A second statement on a marked line is the user's own.
    alone = [each.lineno for each in tree.body]
    imports = {line: each for line, each in imports.items() if alone.count(line) == 1}
    modules = dict(imports.values())
    definitions = tuple(
        Definition(
            name,
            node.lineno,
            {
                each.lineno: modules[each.id]
                for each in node.decorator_list
                if isinstance(each, ast.Name)
                and each.id in modules
                and _DECORATOR.fullmatch(lines[each.lineno])
            },
        )
        for name, node in _functions(tree, "")
    )
    uses = sum(word.decode() in modules for word in re.findall(rb"\w+", source)) if modules else 0
    added = {*imports, *(line for each in definitions for line in each.guards)}
    if len(added) != uses:
        # The name serves for something else too, so these lines cannot be thought away.
        return Guarded(
            source, tuple(Definition(each.name, each.line, {}) for each in definitions), frozenset()
        )
    for last in imports.keys() - {line - 1 for line in imports}:
        before = next(line for line in range(last, -1, -1) if line not in imports)
        # Imports that stand apart from all others came with the blank lines after them.
        if lines[before][:1] in (b"", b"#") and lines[last + 1 : last + 3] == [b"", b""]:
            added |= {last + 1, last + 2}
    return Guarded(source, definitions, frozenset(added))


def _functions(node: ast.AST, prefix: str) -> Iterator[tuple[str, ast.FunctionDef | ast.AsyncFunctionDef]]:
    for child in ast.iter_child_nodes(node):
        if isinstance(child, ast.FunctionDef | ast.AsyncFunctionDef):
            yield prefix + child.name, child
        elif isinstance(child, ast.ClassDef):
            yield from _functions(child, f"{prefix}{child.name}.")
        elif not isinstance(child, ast.expr):
            yield from _functions(child, prefix)
