"""From what the user named to a module, a function in it and the kind of its input."""

import ast
import difflib
import os
from dataclasses import dataclass
from importlib.machinery import SOURCE_SUFFIXES
from pathlib import Path

from filtergen._errors import FiltergenError
from filtergen._request import Kind, Target

from ._blocks import Block, Def, blocks_of
from ._finder import Finder, Source, read
from ._kinds import kind_of
from ._search_path import is_stdlib_folder


@dataclass(frozen=True, kw_only=True)
class Located:
    """`entry` is dotted within the module. `kind` is None when the signature does not tell."""

    finder: Finder
    source: Source
    entry: str
    kind: Kind | None


def locate(target: Target) -> Located:
    if target.file is not None:
        finder, source = _locate_file(target.file, target.python)
    elif target.module is not None:
        finder, source = _locate_module(target.module, target.folder, target.python)
    else:
        raise FiltergenError("the target names neither a file nor a module")
    where = str(target.file or source.path or source.name)
    blocks = blocks_of(finder.tree(source, is_target=True).body)
    entry = target.entry or _only_entry(blocks, where)
    function = _definition(blocks, entry, where)
    kind = kind_of(function, blocks[0], is_method="." in entry) if function else None
    return Located(finder=finder, source=source, entry=entry, kind=kind)


def _locate_file(file: Path, python: Path | None) -> tuple[Finder, Source]:
    if os.path.isdir(file):
        raise FiltergenError(f"{file}: is a folder, not a Python file")
    if os.path.exists(file) and not os.path.isfile(file):
        raise FiltergenError(f"{file}: is not a regular file")
    first_line = read(file).partition(b"\n")[0]
    is_script = first_line.startswith(b"#!") and b"python" in first_line
    if file.suffix not in SOURCE_SUFFIXES and not is_script:
        raise FiltergenError(f"{file}: not a Python source file: its name does not end in .py")
    root, source = module_of(file)
    return Finder([root], python), source


def module_of(file: Path) -> tuple[Path, Source]:
    """The folder from which the file is imported, and the module that it then is."""
    root = file.parent.resolve()
    path = root / file.name
    # A dot in the name would make the module look like part of a package.
    parts = [file.stem.replace(".", "_")]
    while root.name and "." not in root.name and os.path.isfile(root / "__init__.py"):
        parts.insert(0, root.name)
        root = root.parent
    is_package = len(parts) > 1 and parts[-1] == "__init__"
    name = ".".join(parts[:-1] if is_package else parts)
    return root, Source(name, path, is_package, is_stdlib_folder(root))


def _locate_module(name: str, folder: Path, python: Path | None) -> tuple[Finder, Source]:
    finder = Finder([folder], python)
    source = finder.find(name)
    if source is None:
        where = "the current directory" if folder == Path() else folder
        raise FiltergenError(f"{name}: no such module in {where} or on Python's path")
    return finder, source


def _only_entry(blocks: list[Block], where: str) -> str:
    module = blocks[0]
    defined = dict.fromkeys(node.name for node in module.nodes if isinstance(node, Def))
    public = [name for name in defined if not name.startswith("_")]
    # Any mention counts as a call, since `map(parse, lines)` is one.
    called = {
        node.id
        for block in blocks
        if block.in_function
        for node in block.nodes
        if isinstance(node, ast.Name)
        and node.id in defined
        and block.owner(node.id) is module
        and node.id != _outermost_name(block)
    }
    candidates = [name for name in public if name not in called]
    if len(candidates) == 1:
        return candidates[0]
    if candidates or public:
        cause = "several functions could be the entry" if candidates else "every public function has a caller"
        raise FiltergenError(f"{where}: {cause}: {', '.join(candidates or public)}. Name one with --entry")
    raise FiltergenError(f"{where}: no public function to analyse. Name a function or method with --entry")


def _outermost_name(block: Block) -> str | None:
    while block.parent is not None and block.parent.parent is not None:
        block = block.parent
    return getattr(block.node, "name", None)


def _definition(blocks: list[Block], entry: str, where: str) -> Def | None:
    """The def of `entry`, or None if only evaluating the module can tell. Raises if it is surely absent."""
    parts = entry.split(".")
    if not all(part.isidentifier() for part in parts):
        raise FiltergenError(f"{where}: the entry {entry!r} is not a name such as handle or Class.method")
    block = blocks[0]
    for depth, part in enumerate(parts):
        if not block.bindings[part]:
            if _may_gain(block, part, blocks):
                return None
            known = [name for name, count in block.bindings.items() if count]
            close = [".".join([*parts[:depth], name]) for name in difflib.get_close_matches(part, known)]
            hint = f". Did you mean {' or '.join(close)}?" if close else ""
            raise FiltergenError(f"{where}: {'.'.join(parts[: depth + 1])} is not defined{hint}")
        named = [node for node in block.nodes if isinstance(node, Def | ast.ClassDef) and node.name == part]
        if not named:
            return None
        if isinstance(named[-1], Def):
            return named[-1] if depth == len(parts) - 1 else None
        block = next(inner for inner in blocks if inner.kind == "class" and inner.node is named[-1])
    return None


def _may_gain(block: Block, name: str, blocks: list[Block]) -> bool:
    """Whether a module or a class may have `name` although its body does not bind it."""
    if not isinstance(block.node, ast.ClassDef):
        return block.imports_star
    if block.node.bases or block.node.keywords or block.node.decorator_list:
        return True
    stores = (n for n in blocks[0].nodes if isinstance(n, ast.Attribute) and isinstance(n.ctx, ast.Store))
    return any(store.attr == name for store in stores)
