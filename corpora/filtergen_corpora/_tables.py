"""A CSV file in which a row, or one cell of each row, is one input. The first row names the columns."""

import csv
import io
import itertools
import re
from collections.abc import Iterable, Iterator

from filtergen import FiltergenError
from filtergen.corpus import Item, Kind, Malformed, Note, Reading, Sample
from filtergen_corpora import _decoding
from filtergen_corpora._entries import Entry
from filtergen_corpora._lines import opened_as_text

SUFFIXES = (".csv", ".tsv")
_SEPARATORS = ",;\t|"
_SAMPLE_LINES = 50
_SAMPLE_SIZE = 1 << 16
_EXCEL_HINT = re.compile(r'"?sep=(.)"?\s*', re.IGNORECASE)
_NUMBER = re.compile(r" *[-+]?[0-9][0-9.,]* *")
_TITLE = "if a title or a comment stands above the names of the columns, remove it"


def read(entry: Entry, kind: Kind, reading: Reading) -> Iterator[Item]:
    with opened_as_text(entry, reading, "text", "") as text:
        rows = _Rows(entry.name, text, reading)
        header: list[str] | None = None
        column, margins = reading.column, _Margins()
        for name, cells in rows:
            try:
                _decoding.require_clean("".join(cells), text.encoding)
                if not any(cell.strip() for cell in cells):
                    yield Note(name, "empty rows were skipped")
                elif header is None:
                    column = column and _spelling(column, cells)
                    header = _header(name, cells, column)
                    yield Note(name, f"the first row was taken for the names of the columns: {_some(header)}")
                elif [cell.strip().removeprefix(_decoding.MARK) for cell in cells[: len(header)]] == header:
                    yield Note(name, "rows that repeat the names of the columns were skipped")
                else:
                    yield Sample(name, _value(_named(header, cells), kind, column))
                    margins.add(name, cells[: len(header)])
            except _decoding.Undecodable as error:
                if header is None:
                    raise FiltergenError(f"{name}: {error.cause}") from None
                yield Malformed(name, error.cause)
        for name in margins.odd():
            yield Note(
                name, "a row that may hold units or totals was read as an input; if it does, remove it"
            )


class _Margins:
    """Whether the first or the last row lacks a number in a column where all between them have one."""

    def __init__(self) -> None:
        self._ends: list[tuple[str, list[str]]] = []
        self._numeric: list[int] = []
        self._between = 0

    def add(self, name: str, cells: list[str]) -> None:
        if not self._ends:
            self._numeric = list(range(len(cells)))
        elif len(self._ends) == 2:
            _, inner = self._ends.pop()
            self._numeric = [at for at in self._numeric if _NUMBER.fullmatch(inner[at])]
            self._between += 1
        self._ends.append((name, cells))

    def odd(self) -> Iterator[str]:
        for name, cells in self._ends if self._between > 1 else ():
            if not all(_NUMBER.fullmatch(cells[at]) for at in self._numeric):
                yield name


class _Rows:
    """Each row with the place at which it starts."""

    def __init__(self, name: str, text: io.TextIOWrapper, reading: Reading) -> None:
        self._name, self._text, self._reading = name, text, reading
        self._start = 1
        self._size = 0

    def __iter__(self) -> Iterator[tuple[str, list[str]]]:
        limit = self._reading.max_input
        lines = iter(lambda: self._text.readline(limit + 1), "")
        sample: list[str] = []
        while (
            len(sample) < _SAMPLE_LINES and sum(map(len, sample)) < _SAMPLE_SIZE and (line := next(lines, ""))
        ):
            sample.append(line)
        hint = _EXCEL_HINT.fullmatch(sample[0]) if sample else None
        offset = self._start = 2 if hint else 1
        sample = sample[offset - 1 :]
        separator = self._reading.separator or (hint[1] if hint else _separator(self._name, sample))
        # "a, b" in the header shows that the space belongs to the separator.
        first = next((line for line in sample if line.strip()), "")
        spaced = 0 < first.count(separator) == first.count(f"{separator} ")
        metered = self._metered(itertools.chain(sample, lines))
        reader = csv.reader(metered, delimiter=separator, skipinitialspace=spaced, strict=True)
        while True:
            # The limit belongs to the whole process, so it is raised only while a row is read.
            usual = csv.field_size_limit(min(limit, 2**31 - 1))
            try:
                cells = next(reader, None)
            except csv.Error as error:
                raise FiltergenError(f"{self._place}: not valid CSV: {error}; check the quotes") from None
            finally:
                csv.field_size_limit(usual)
            if cells is None:
                return
            yield self._place, cells
            self._start, self._size = reader.line_num + offset, 0

    @property
    def _place(self) -> str:
        return f"{self._name}:{self._start}"

    def _metered(self, lines: Iterable[str]) -> Iterator[str]:
        for line in lines:
            self._size += len(line)
            if self._size > self._reading.max_input:
                raise FiltergenError(f"{self._place}: {_decoding.too_large(self._reading.max_input)}")
            yield line


def _separator(name: str, sample: list[str]) -> str:
    """The one that splits the header, or if several do, the one that splits the next rows alike."""
    widths = {each: _widths(sample, each) for each in _SEPARATORS}
    splitting = [each for each, found in widths.items() if found and found[0] > 1]
    even = [each for each in splitting if len(set(widths[each])) == 1]
    if len(chosen := even or splitting) == 1:
        return chosen[0]
    if chosen:
        shown = " or ".join(map(repr, chosen))
        raise FiltergenError(f"{name}: the separator could be {shown}; name it with --separator")
    for each, found in widths.items():
        if found[1:] and found[-1] > 1 and 2 * found.count(found[-1]) >= len(found):
            raise FiltergenError(
                f"{name}: the first row has one column, but {each!r} splits the others; {_TITLE}, "
                "or else pass --separator"
            )
    return "\t" if ".tsv" in name.lower() else ","


def _widths(sample: list[str], separator: str) -> list[int]:
    # Quoted text is dropped first, as the sample may end in the middle of a cell.
    rows = re.split(r"\r\n?|\n", re.sub(r'"[^"]*(?:"|\Z)', "q", "".join(sample)))
    return [row.count(separator) + 1 for row in rows if row.strip(_SEPARATORS + " ")]


def _spelling(column: str, cells: list[str]) -> str:
    """The name as the table has it. Case matters only where it tells two columns apart."""
    alike = [cell.strip() for cell in cells if cell.strip().casefold() == column.casefold()]
    return alike[0] if len(alike) == 1 else column


def _header(name: str, cells: list[str], column: str | None) -> list[str]:
    header = [cell.strip() for cell in cells]
    while not header[-1]:
        header.pop()
    if column is not None:
        if header.count(column) != 1:
            fault = "no column" if column not in header else "more than one column"
            raise FiltergenError(f"{name}: {fault} is named {column!r}; the first row has {_some(header)}")
    elif "" in header:
        raise FiltergenError(f"{name}: column {header.index('') + 1} has no name; {_TITLE}")
    elif len(set(header)) < len(header):
        twice = next(each for at, each in enumerate(header) if each in header[:at])
        raise FiltergenError(f"{name}: two columns are named {twice!r}; the first row must name the columns")
    return header


def _named(header: list[str], cells: list[str]) -> dict[str, str]:
    if len(cells) < len(header) or any(cells[len(header) :]):
        advice = _TITLE if len(header) == 1 else "check the separator and the quotes"
        raise _decoding.Undecodable(
            f"{len(cells):,} cells, but the first row names {len(header):,}; {advice}"
        )
    return dict(zip(header, cells, strict=False))


def _value(row: dict[str, str], kind: Kind, column: str | None) -> object:
    if column is None:
        return row
    if kind == "json":
        return _decoding.json_value(row[column])
    return row[column].encode() if kind in ("bytes", "stream") else row[column]


def _some(names: list[str]) -> str:
    return ", ".join(repr(name[:40]) for name in names[:8]) + ", ..." * (len(names) > 8)
