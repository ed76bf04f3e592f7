"""The files that a result names: what to call them on any machine, and what their lines say."""

import ast
import io
import os
import re
import tokenize
import warnings
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

_INSTALLED = re.compile(r"/(?:site-packages|dist-packages|lib/python3\.\d+)(?=/)")


@dataclass(frozen=True)
class SourceFile:
    """`name` starts at the project's root if the file is `own`, and else is the one it is imported by."""

    path: Path
    name: str
    own: bool

    @cached_property
    def lines(self) -> list[str]:
        """Split where Python splits them. A file that cannot be read has none."""
        try:
            data = self.path.read_bytes()
            encoding = tokenize.detect_encoding(iter(data.splitlines(keepends=True)).__next__)[0]
            return [line.removesuffix("\n") for line in io.StringIO(data.decode(encoding), newline=None)]
        except (OSError, SyntaxError, ValueError):
            return []

    def line(self, number: int) -> str:
        return self.lines[number - 1] if 0 < number <= len(self.lines) else ""

    def scope(self, number: int) -> str:
        """The dotted name of the definition that holds the line."""
        around = sorted(each for each in self._definitions if each[0] <= number <= each[1])
        return ".".join(name for _, _, name in around)

    @cached_property
    def _definitions(self) -> list[tuple[int, int, str]]:
        try:
            with warnings.catch_warnings(action="ignore"):
                tree = ast.parse("\n".join(self.lines))
        except (SyntaxError, ValueError, RecursionError, MemoryError):
            return []
        return [
            (node.lineno, node.end_lineno or node.lineno, node.name)
            for node in ast.walk(tree)
            if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef)
        ]


class Sources:
    """The project is the Git repository that holds the current folder, or else that folder."""

    def __init__(self) -> None:
        here = Path.cwd()
        self.root = next((each for each in (here, *here.parents) if os.path.exists(each / ".git")), here)
        self._files: dict[str, SourceFile] = {}

    def __getitem__(self, file: str) -> SourceFile:
        if file not in self._files:
            self._files[file] = self._named(Path(file).absolute())
        return self._files[file]

    def _named(self, path: Path) -> SourceFile:
        inside = path.is_relative_to(self.root)
        name = (path.relative_to(self.root) if inside else path).as_posix()
        if installed := _INSTALLED.split(f"/{name}")[1:]:
            return SourceFile(path, installed[-1][1:], own=False)
        if inside:
            return SourceFile(path, name, own=True)
        top = next(
            each for each in path.parents if each == each.parent or not (each / "__init__.py").exists()
        )
        return SourceFile(path, path.relative_to(top).as_posix(), own=False)
