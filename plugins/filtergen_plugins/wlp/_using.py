"""Picks a file's program, and puts in its place each rule system that it is `using`."""

import os
from functools import cache
from pathlib import Path

from filtergen import FiltergenError
from filtergen_plugins.wlp import _source
from filtergen_plugins.wlp._limits import MAX_NESTING, MAX_SOURCE
from filtergen_plugins.wlp._parser import parse
from filtergen_plugins.wlp._source import Source
from filtergen_plugins.wlp._syntax import Block, Clause, Using

_SHIPPED = Path(__file__).with_name("rules")


def load(source: Source, path: Path | None) -> tuple[list[Clause], list[str]]:
    """The clauses, and warnings. `path` is where `source` came from: other text may not read files."""
    loader = _Loader(len(source.text))
    if path is not None:
        loader.seen.add(os.path.realpath(path))
    loader.program(parse(source), path and path.parent, 0)
    if not loader.clauses:
        raise FiltergenError(f"{source.name}: holds no rules")
    return loader.clauses, loader.warnings


@cache
def _shipped(name: str) -> list[Block]:
    return parse(Source(f"{name}.wlp", (_SHIPPED / f"{name}.wlp").read_text(encoding="utf-8")))


class _Loader:
    """Each system is included once, however often it is named: a second copy would count twice in a sum."""

    def __init__(self, length: int) -> None:
        self.clauses: list[Clause] = []
        self.warnings: list[str] = []
        self.seen: set[Block | str] = set()
        self._length = length

    def program(self, blocks: list[Block], folder: Path | None, depth: int) -> None:
        used = {each.name for block in blocks for each in block.statements if isinstance(each, Using)}
        unused = [block for block in blocks if block.name not in used] or blocks
        if unused:
            self._block(unused[-1], {block.name: block for block in blocks}, folder, depth)
        for block in unused:
            if block not in self.seen and block.statements:
                place = block.statements[0].place
                self.warnings.append(
                    f"{place}: this block is left out: only the last runs, with what it is `using`"
                )

    def _block(self, block: Block, named: dict[str | None, Block], folder: Path | None, depth: int) -> None:
        if not self._is_new(block):
            return
        for statement in block.statements:
            if isinstance(statement, Clause):
                self.clauses.append(statement)
            elif depth == MAX_NESTING:
                raise statement.place.error(f"`using` is nested deeper than the limit of {MAX_NESTING}")
            elif not statement.quoted and named.get(statement.name, block) is not block:
                self._block(named[statement.name], named, folder, depth + 1)
            else:
                self._file(statement, folder, depth + 1)

    def _file(self, using: Using, folder: Path | None, depth: int) -> None:
        built_in = sorted(each.stem for each in _SHIPPED.glob("*.wlp"))
        shipped, own = using.name.removesuffix(".wlp"), Path(using.place.source.name)
        paths = [folder / (using.name + suffix) for suffix in (own.suffix, ".wlp", "")] if folder else []
        # A model saved as bp.wlp that says `using bp` does not mean itself.
        if path := next(
            (p for p in paths if os.path.isfile(p) and (p != own or shipped not in built_in)), None
        ):
            if self._is_new(os.path.realpath(path)):
                source = _source.read(path)
                self._length += len(source.text)
                if self._length > MAX_SOURCE:
                    raise using.place.error(f"the files together pass the limit of {MAX_SOURCE >> 20} MiB")
                self.program(parse(source), path.parent, depth)
        elif shipped in built_in:
            self.program(_shipped(shipped), None, depth)
        else:
            files = (
                f"no such file is beside {own}" if folder else "only a program read from a file can use files"
            )
            cause = f"no rule system is called {using.name!r}: {files}; built in: {', '.join(built_in)}"
            raise using.place.error(cause)

    def _is_new(self, system: Block | str) -> bool:
        new = system not in self.seen
        self.seen.add(system)
        return new
