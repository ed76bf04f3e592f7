"""Scenes as CSV: a column for each atom, and cells that are 1, 0, or `*` or empty for hidden."""

import csv
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

import numpy as np

from filtergen._errors import FiltergenError
from filtergen._formulas import Atom
from filtergen._pac.texts import read_text
from filtergen._scenes import Scenes

_CELLS = {"1": "1", "0": "0", "*": "*", "": "*"}


def read_scenes(path: Path, atom: Callable[[str, str], Atom]) -> tuple[Scenes, list[int]]:
    """The scenes, and the line of each. `atom` reads a heading, given the place to blame."""
    reader = csv.reader(read_text(path).rstrip().split("\n"), strict=True, skipinitialspace=True)
    cells, lines = bytearray(), []
    try:
        headings = next(filter(None, reader), None)
        if headings is None:
            raise FiltergenError(f"{path}:1: the file is empty; expected a line that names the atoms")
        where = f"{path}:{reader.line_num}"
        named = [atom(each, where) for each in _rejoined(headings)]
        if len(set(named)) < len(named):
            twice = next(each for at, each in enumerate(named) if each in named[:at])
            raise FiltergenError(f"{where}: {twice.name} has two columns")
        for row in reader:
            if row or len(named) == 1:
                cells += _row(row or [""], named, f"{path}:{reader.line_num}").encode()
                lines.append(reader.line_num)
    except csv.Error as error:
        raise FiltergenError(f"{path}:{reader.line_num}: {error}") from error
    if not lines:
        raise FiltergenError(f"{where}: there are no scenes after the headings")
    table = np.frombuffer(cells, np.uint8).reshape(len(lines), len(named)).T.copy()
    columns = {each: (row == ord("1"), row == ord("0")) for each, row in zip(named, table, strict=True)}
    return Scenes(len(lines), columns), lines


def _rejoined(headings: Iterable[str]) -> Iterator[str]:
    """A comma between an atom's arguments needs no quotes."""
    pending: list[str] = []
    for heading in headings:
        pending.append(heading)
        if (text := ",".join(pending)).count("(") <= text.count(")"):
            yield text.strip()
            pending.clear()
    if pending:
        yield ",".join(pending)


def _row(row: list[str], named: list[Atom], where: str) -> str:
    if len(row) != len(named):
        raise FiltergenError(f"{where}: expected {len(named)} cells, one for each heading, found {len(row)}")
    try:
        return "".join(map(_CELLS.__getitem__, row))
    except KeyError:
        for atom, cell in zip(named, row, strict=True):
            if cell.strip() not in _CELLS:
                raise FiltergenError(
                    f"{where}: the cell for {atom.name} is {cell[:40]!r}; expected 1, 0, * or nothing"
                ) from None
    return "".join(_CELLS[cell.strip()] for cell in row)
