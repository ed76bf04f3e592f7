"""Scenes as CSV: a column for each atom, and cells that are 1, 0, or `*` or empty for hidden."""

import csv
import logging
import re
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

import numpy as np

from filtergen._errors import FiltergenError
from filtergen._formulas import Atom
from filtergen._pac.texts import read_text
from filtergen._scenes import Scenes

_CELLS = {"1": "1", "0": "0", "*": "*", "": "*"}
# A table with gaps in it is often exported as floats, and one of booleans as words.
_SPELLED = re.compile(r"(1)(?:\.0*)?(?:e[+-]?0+)?|(0)(?:\.0*)?(?:e[+-]?0+)?|(true)|(false)", re.IGNORECASE)
_DECLARED = re.compile(r"sep=([,;\t])\n")


def read_scenes(path: Path, atom: Callable[[str, str], Atom]) -> tuple[Scenes, list[int]]:
    """The scenes, and the line of each. `atom` reads a heading, given the place to blame."""
    rows = _rows(path)
    first, headings = next(((line, row) for line, row in rows if row), (1, None))
    where = f"{path}:{first}"
    if headings is None:
        raise FiltergenError(f"{where}: the file is empty; expected a line that names the atoms")
    named = [atom(each, where) for each in _rejoined(_trimmed(headings, 1))]
    if len(set(named)) < len(named):
        twice = next(each for at, each in enumerate(named) if each in named[:at])
        raise FiltergenError(f"{where}: {twice.name} has two columns")
    cells, lines, bare = bytearray(), [], []
    for line, row in rows:
        # With one column, a blank line is a scene that hides it.
        if row or len(named) == 1:
            cells += _row(_trimmed(row or [""], len(named)), named, f"{path}:{line}").encode()
            lines.append(line)
            if not "".join(row).strip():
                bare.append(line)
    if not lines:
        raise FiltergenError(f"{where}: there are no scenes after the headings")
    if bare:
        logging.getLogger("filtergen").warning(
            "filtergen: warning: %s:%d: a row of empty cells is a scene that hides everything (%d in all); "
            "delete it if it only separates rows, or write * if it is meant",
            path,
            bare[0],
            len(bare),
        )
    table = np.frombuffer(cells, np.uint8).reshape(len(lines), len(named)).T.copy()
    columns = {each: (row == ord("1"), row == ord("0")) for each, row in zip(named, table, strict=True)}
    return Scenes(len(lines), columns), lines


def _rows(path: Path) -> Iterator[tuple[int, list[str]]]:
    """The separator is declared, as Excel does it, or is what stands between the headings."""
    text = read_text(path).rstrip("\n ")
    if declared := _DECLARED.match(text):
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        headings = text.lstrip().partition("\n")[0].strip()
        separator = next((each for each in ",;\t" if each in re.sub(r"\(.*?\)", "", headings)), ",")
    lines = (line.strip(" ") for line in text.split("\n"))
    reader = csv.reader(lines, delimiter=separator, strict=True, skipinitialspace=True)
    try:
        for row in reader:
            yield reader.line_num, row
    except csv.Error as error:
        raise FiltergenError(f"{path}:{reader.line_num}: {error}") from error


def _trimmed(row: list[str], least: int) -> list[str]:
    """Spreadsheets end rows with separators for columns that are not in use."""
    while len(row) > least and not row[-1].strip():
        row.pop()
    return row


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
        return "".join(_cell(cell, atom, where) for atom, cell in zip(named, row, strict=True))


def _cell(cell: str, atom: Atom, where: str) -> str:
    if found := _CELLS.get(cell.strip()):
        return found
    if spelled := _SPELLED.fullmatch(cell.strip()):
        return "1" if spelled[1] or spelled[3] else "0"
    raise FiltergenError(f"{where}: the cell for {atom.name} is {cell[:40]!r}; expected 1, 0, * or nothing")
