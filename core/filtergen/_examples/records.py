"""Finds the records of a string, such as the chunks of a file, from what the rounds of a loop looked at.

One point of the skeleton sees the same field of each record in turn, so from where one such operand lies to
where the next does is a record's length. Where in its record the field lies has to be guessed.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import islice, pairwise
from typing import Any

from filtergen._examples.probe import Run

_LEADS = (0, 4, 2, 1, 8)
"""How far a record may begin before the field."""
_MOST_FIELDS = 3
_MOST_RECORDS = 4


def records(value: Any, run: Run) -> list[tuple[int, int]]:
    """Where some may start and end."""
    if not isinstance(value, str | bytes):
        return []
    fields: dict[int, list[Any]] = defaultdict(list)
    for point, *operands in run.notes():
        fields[point] += [each for each in operands if type(each) is type(value) and len(each) > 1][:1]
    located = dict.fromkeys(tuple(_located(value, each)) for each in fields.values() if len(set(each)) > 1)
    return list(
        dict.fromkeys(
            (start - lead, end - lead)
            for places in islice((each for each in located if len(each) > 1), _MOST_FIELDS)
            for start, end in pairwise(places)
            for lead in _LEADS
            if lead <= start
        )
    )


def _located(value: Any, fields: list[Any]) -> Iterator[int]:
    at = 0
    for field in fields[: _MOST_RECORDS + 1]:
        if (at := value.find(field, at)) < 0:
            return
        yield at
        at += len(field)


def rearranged(value: Any, run: Run) -> Iterator[Any]:
    """The value with one record left out, or there twice. A checksum of each record still holds."""
    for start, end in records(value, run):
        yield value[:start] + value[end:]
        yield value[:end] + value[start:]
