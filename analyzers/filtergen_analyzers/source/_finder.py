"""Find the module that an import would load, by looking at files alone."""

import ast
import hashlib
import os
import re
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from importlib.machinery import EXTENSION_SUFFIXES, SOURCE_SUFFIXES, FrozenImporter
from pathlib import Path

from filtergen._errors import FiltergenError
from filtergen._guards import guarded
from filtergen._record import digest

from ._caches import localise_caches
from ._guards import Guards
from ._lower import MOST_BYTES, lower, parse
from ._mangle import mangle, may_need_mangling
from ._search_path import STDLIB, is_installed, is_stdlib_folder, search_path
from ._trust import mark_trusted

_IMPORT = re.compile(rb"(?m)^from +(\w+)[\w.]* +import|^import +([\w., ]+)")
_SUFFIXES = (*EXTENSION_SUFFIXES, *SOURCE_SUFFIXES, ".pyc")
_VETTED = (STDLIB, Path(__file__).parents[1] / "models")


@dataclass(frozen=True)
class Source:
    """A module. Without a `path` it is a namespace package if `is_package`, and else compiled code."""

    name: str
    path: Path | None
    is_package: bool
    is_stdlib: bool


@dataclass(frozen=True)
class _Found:
    source: Source
    # Where its submodules are.
    folders: tuple[Path, ...] = ()


class Finder:
    """Looks among the built-in and frozen modules, then in `roots`, then along the search path."""

    def __init__(self, roots: Sequence[Path], python: Path | None = None) -> None:
        self.roots = tuple(root.resolve() for root in roots)
        self.digests: dict[Source, str] = {}
        """Of each file, as it was when it was read."""
        self.data: dict[str, str] = {}
        """The same for data files, by their paths from the folder that holds their package."""
        self.guards: dict[Source, Guards] = {}
        self._folders = tuple(dict.fromkeys([*self.roots, *search_path(python)]))
        self._found: dict[str, _Found | None] = {}
        self._listings: dict[Path, frozenset[str]] = {}
        self._imports: dict[Source, frozenset[str]] = {}
        self._trees: dict[Source, ast.Module] = {}

    def find(self, name: str) -> Source | None:
        """The module called `name`. For `os.path` that is the platform's module, under its own name."""
        found = self._find(os.path.__name__ if name == "os.path" else name)
        return found.source if found else None

    def within(self, name: str, folder: Path) -> Source | None:
        """The top-level module of this name in a folder that is not searched."""
        found = self._search_folders(name, [folder.resolve()], in_stdlib=False)
        return found.source if found else None

    def imports(self, source: Source) -> frozenset[str]:
        """The packages that the module's unindented lines import. It is not parsed."""
        if source not in self._imports:
            try:
                data = read(source.path) if source.path else b""
            except FiltergenError:
                data = b""
            listed = b",".join(b"".join(each) for each in _IMPORT.findall(data)).decode()
            self._imports[source] = frozenset(re.findall(r"(?:^|,) *(\w+)", listed))
        return self._imports[source]

    def beside(self, source: Source) -> Iterator[str]:
        """The names of the modules in its folder, and in the packages below."""
        package = source.name if source.is_package else source.name.rpartition(".")[0]
        if source.path and (package or self.is_own(source.path)):
            yield from self._modules_in(source.path.parent, f"{package}." if package else "")

    def _modules_in(self, folder: Path, prefix: str) -> Iterator[str]:
        for entry in sorted(self._listing(folder)):
            stem = entry.removesuffix(".py")
            if not stem.isidentifier() or stem.startswith("__"):
                continue
            if stem != entry:
                yield prefix + stem
            elif "__init__.py" in self._listing(folder / entry):
                yield prefix + stem
                yield from self._modules_in(folder / entry, f"{prefix}{stem}.")

    def answers(self) -> dict[str, Source | None]:
        """What was found for each name that was looked up."""
        return {name: found.source if found else None for name, found in self._found.items()}

    def tree(self, source: Source, *, is_target: bool = False) -> ast.Module:
        """The module's tree, with private names mangled and caches made local. A namespace's is empty."""
        if source not in self._trees:
            if source.path is not None:
                data = read(source.path)
                self.digests[source] = digest(data)
                if is_target or self.is_own(source.path):
                    tree = lower(data, source.path)
                else:
                    vetted = any(map(source.path.is_relative_to, _VETTED)) and not is_installed(source.path)
                    tree = parse(data, source.path, vetted=vetted)
                mark_trusted(tree, data)
                if is_target:
                    self.guards[source] = guards = Guards(guarded(data))
                    self.digests[source] = digest(guards.found.bare)
                    guards.remove(tree)
                if may_need_mangling(data):
                    mangle(tree)
            elif source.is_package:
                tree = ast.Module([], [])
            else:
                raise FiltergenError(f"{source.name}: a built-in or compiled module has no Python source")
            localise_caches(tree)
            self._trees[source] = tree
        return self._trees[source]

    def bundled(self, path: Path) -> bytes | None:
        """A data file that was installed with a package which has been found. None for any other file."""
        for name, found in self._found.items():
            for root in (each.parent for each in found.folders) if found and "." not in name else ():
                if path.is_relative_to(root / name) and _is_listed(root, address := path.relative_to(root)):
                    if not os.path.isfile(path) or len(data := read(path)) > MOST_BYTES:
                        return None
                    self.data[address.as_posix()] = data_digest(data)
                    return data
        return None

    def data_files(self, address: str) -> list[Path]:
        """Where a file that `bundled` gave may be now."""
        found = self._find(address.partition("/")[0])
        return [each.parent / address for each in found.folders] if found else []

    def is_own(self, path: Path) -> bool:
        """Whether the file belongs to the target's project."""
        beside = any(path.is_relative_to(root) and not is_stdlib_folder(root) for root in self.roots)
        return beside and not is_installed(path)

    def _find(self, name: str) -> _Found | None:
        if name not in self._found:
            self._found[name] = self._search(name) if all(name.split(".")) else None
        return self._found[name]

    def _search(self, name: str) -> _Found | None:
        if name in sys.builtin_module_names:
            return _Found(Source(name, None, is_package=False, is_stdlib=True))
        parent_name = name.rpartition(".")[0]
        if not parent_name:
            return _frozen(name) or self._search_folders(name, self._folders, in_stdlib=False)
        parent = self._find(parent_name)
        if parent is None:
            return None
        if name == "collections.abc" and parent.source.is_stdlib and sys.version_info >= (3, 13):
            return self._find("_collections_abc")  # It takes the other's place in `sys.modules`.
        return self._search_folders(name, parent.folders, in_stdlib=parent.source.is_stdlib)

    def _search_folders(self, name: str, folders: Sequence[Path], *, in_stdlib: bool) -> _Found | None:
        stem = name.rpartition(".")[2]
        portions = []
        for folder in folders:
            is_stdlib = in_stdlib or is_stdlib_folder(folder)
            package = folder / stem
            is_folder = stem in self._listing(folder) and os.path.isdir(package)
            if is_folder and (file := self._module_file(package, "__init__")):
                return _Found(_source(name, file, is_package=True, is_stdlib=is_stdlib), (package,))
            if file := self._module_file(folder, stem):
                return _Found(_source(name, file, is_package=False, is_stdlib=is_stdlib))
            if is_folder:
                portions.append(package)
        if portions:
            return _Found(Source(name, None, is_package=True, is_stdlib=in_stdlib), tuple(portions))
        return None

    def _module_file(self, folder: Path, stem: str) -> Path | None:
        names = self._listing(folder)
        files = (folder / (stem + suffix) for suffix in _SUFFIXES if stem + suffix in names)
        return next(filter(os.path.isfile, files), None)

    def _listing(self, folder: Path) -> frozenset[str]:
        """Imports match a name's case even where the file system does not, so names come from a listing."""
        if folder not in self._listings:
            try:
                self._listings[folder] = frozenset(os.listdir(folder))
            except OSError:
                self._listings[folder] = frozenset()
        return self._listings[folder]


def read(path: Path) -> bytes:
    """Of a file that is past the limit, only enough to show that."""
    try:
        with path.open("rb") as file:
            return file.read(MOST_BYTES + 1)
    except OSError as error:
        raise FiltergenError(f"{path}: cannot be read: {error.strerror}") from None


def data_digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _is_listed(root: Path, address: Path) -> bool:
    """Whether an installer put it there. A project's own files may hold secrets, or differ where it runs."""
    line = b"\n%s," % os.fsencode(address.as_posix())
    records = (each for each in root.glob("*.dist-info/RECORD") if os.access(each, os.R_OK))
    return any(line in b"\n" + read(each) for each in records)


def _source(name: str, file: Path, *, is_package: bool, is_stdlib: bool) -> Source:
    source = Source(name, file, is_package, is_stdlib)
    # A package whose `__init__` is compiled must not pass for a namespace package, which is empty.
    return source if file.suffix in SOURCE_SUFFIXES else replace(source, path=None, is_package=False)


def _frozen(name: str) -> _Found | None:
    spec = FrozenImporter.find_spec(name)  # A look in a table: it imports nothing.
    if spec is None:
        return None
    original = getattr(spec.loader_state, "origname", None) or name
    file = STDLIB.joinpath(*original.split(".")).with_suffix(".py")
    return _Found(Source(name, file if file.is_file() else None, is_package=False, is_stdlib=True))
