"""Adds a filter's guard to the source of its target, and changes no other byte."""

import re
import tokenize
from collections.abc import Iterator
from typing import Literal

import libcst as cst
from libcst.metadata import MetadataWrapper, PositionProvider

from filtergen import FiltergenError
from filtergen._guards import MARK, guarded

Place = Literal["above", "below"]

_BOM = b"\xef\xbb\xbf"
_DESCRIPTORS = ("staticmethod", "classmethod")


def patched(source: bytes, entry: str, module: str, place: Place | None) -> bytes:
    """libcst says where the lines go. They are spliced in, as printing its tree again may alter others."""
    before = guarded(source)
    definitions = [each for each in before.definitions if each.name == entry]
    if len(definitions) != 1:
        amiss = "is defined several times" if definitions else "is not defined by a def here"
        raise FiltergenError(f"{entry} {amiss}; put the filter's guard on it by hand")
    (definition,) = definitions
    if module in definition.guards.values():
        return source
    if definition.guards:
        line, other = min(definition.guards.items())
        raise FiltergenError(f"{entry} has the guard of {other} at line {line}; remove that first")

    wrapper = MetadataWrapper(cst.parse_module(source), unsafe_skip_copy=True)
    spans = wrapper.resolve(PositionProvider)
    function = next(
        node
        for node, span in spans.items()
        if isinstance(node, cst.FunctionDef) and span.start.line == definition.line
    )
    others = [each for each in function.decorators if not _is_descriptor(each)]
    if others and place is None:
        raise FiltergenError(
            f"{entry} has other decorators; pass --place below if they register the function, as a route "
            "does, or --place above if they wrap it"
        )
    decorated = spans[others[0]].start.line if others and place == "above" else definition.line
    earlier = [each for each in wrapper.module.body if spans[each].end.line < definition.line]
    imports = [each for each in earlier if _is_import(each)]
    lines = source.removeprefix(_BOM).splitlines(keepends=True)
    if imports:
        imported, gap = spans[imports[-1]].end.line + 1, 0
    else:
        first = wrapper.module.body[wrapper.module.get_docstring() is not None]
        imported = min(spans[each].start.line for each in (first, *getattr(first, "decorators", ())))
        imported -= _attached_comments(lines[: imported - 1])
        gap = 2 if imported == 1 or lines[imported - 2][:1] in b"#\r\n" else 0

    encoding = tokenize.detect_encoding(iter(lines).__next__)[0]
    alias = next(each for each in _aliases(module) if each.encode() not in source)
    ending = wrapper.module.default_newline
    indent = lines[decorated - 1][: -len(lines[decorated - 1].lstrip())]
    lines.insert(decorated - 1, indent + f"@{alias}  {MARK}{ending}".encode())
    try:
        statement = f"from {module} import guard as {alias}  {MARK}{ending * (1 + gap)}".encode(encoding)
    except UnicodeEncodeError:
        raise FiltergenError(f"the name {module} cannot be written in {encoding}") from None
    lines.insert(imported - 1, statement)
    result = _BOM * source.startswith(_BOM) + b"".join(lines)
    after = guarded(result)
    if after.bare != before.bare or not any(each.guards for each in after.definitions if each.name == entry):
        raise FiltergenError(f"there is no clear place for the guard of {entry}; put it there by hand")
    return result


def _is_descriptor(node: cst.Decorator) -> bool:
    return isinstance(node.decorator, cst.Name) and node.decorator.value in _DESCRIPTORS


def _is_import(node: cst.CSTNode) -> bool:
    return isinstance(node, cst.SimpleStatementLine) and isinstance(
        node.body[-1], cst.Import | cst.ImportFrom
    )


def _attached_comments(lines: list[bytes]) -> int:
    """How many of the last lines are comments on what follows. One that opens the file is about the file."""
    count = next((at for at, line in enumerate(reversed(lines)) if not line.startswith(b"#")), 0)
    return 0 if count and lines[-count - 1].strip() else count


def _aliases(module: str) -> Iterator[str]:
    """Private, so that `import *` does not pass it on; one underscore, so that a class does not mangle it."""
    stem = re.sub(r"\W", "", module.rpartition(".")[2].removesuffix("filter"), flags=re.ASCII).strip("_")
    name = f"_{stem}_guard" if stem else "_guard"
    yield name
    yield from (f"{name}_{number}" for number in range(2, 1 << 30))
