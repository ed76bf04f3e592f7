"""Times in a zone that the target defines, against CPython. `a` is a small number from the input."""

import textwrap

import pytest

from analyzers.random_programs.comparison import compare
from analyzers.test_corners import with_corpus

START = """\
import copy
from datetime import date, datetime, time, timedelta, timezone, tzinfo
class Fixed(tzinfo):
    def __init__(self, hours): self.offset = timedelta(hours=hours)
    def utcoffset(self, moment): return self.offset
UTC = Fixed(0)
def handle(data):
    a = data[0] % 4
"""
MODELLED = [
    "return datetime(2000, 1, 1, tzinfo=Fixed(a * 9)).timetz().isoformat()",
    "return datetime(2000, 1, a, tzinfo=Fixed(a))",
    "return time(a * 9, 0, 0, 0, UTC), datetime(2000, 1, 1, 0, 0, 0, 0, None if a else UTC)",
    "return datetime(2000, 1, 1, tzinfo=[UTC, None, timezone.utc, 3][a]).tzinfo",
    "return 1 // (datetime(2000, 1, 1).replace(tzinfo=UTC, day=a + 1).replace(month=2).day - 2)",
    "return datetime(2000, 1, 1, tzinfo=UTC).replace(tzinfo=None if a else UTC).tzinfo.offset",
    "return datetime.combine(date(2000, 1, 1), time(1, tzinfo=Fixed(a * 9))).isoformat()",
    "return datetime(1, 1, 1, tzinfo=Fixed(a)).astimezone(timezone.utc)",
    "return (datetime(9999, 12, 29, tzinfo=UTC) + timedelta(a)).timestamp()",
    (
        "moment = datetime(2000, 1, 1, tzinfo=UTC)\n"
        "same = isinstance(moment, date) and type(moment) is datetime\n"
        "if a and same and isinstance(UTC, tzinfo): return data[99]"
    ),
    "zone = Fixed(0)\nif a: zone.offset = 3\nreturn time(tzinfo=zone).utcoffset()",
]
UNMODELLED = [
    "if a: return datetime.now(UTC)",
    "if a: return datetime.fromtimestamp(a, UTC)",
    "if a: return datetime(2000, 1, 1, tzinfo=timezone.utc).astimezone(UTC)",
    "if a: return f'{time(tzinfo=UTC):%Z}'",
    "if a: return sorted([datetime(2000, 1, 1), datetime(2000, 1, 1, tzinfo=UTC)])",
    "if a: return datetime(2000, 1, 1, tzinfo=UTC).timetuple()",
    "if a: return datetime(2000, 1, 1) < datetime(2000, 1, 1, tzinfo=UTC)",
    "if a and datetime(2000, 1, 1, tzinfo=timezone.utc) == datetime(2000, 1, 1, tzinfo=UTC): return data[99]",
    (
        "try: datetime(2000, 1, 1, tzinfo=timezone.utc) - datetime(2000, 1, 1, tzinfo=UTC)\n"
        "except TypeError: return 0\n"
        "if a: return data[99]"
    ),
    "if a: return str(datetime(2000, 1, 1, tzinfo=Fixed(30)))",
    "if a: return {datetime(2000, 1, 1, tzinfo=Fixed(30))}",
    "if a: return time(tzinfo=UTC).tzname()",
    "if a: return copy.copy(UTC)",
    "if a: datetime(2000, 1, 1, tzinfo=UTC).year = 3",
    "if a and Fixed.__bases__[0] is tzinfo: return data[99]",
    "if a: return getattr(time(tzinfo=UTC), '_zone' + data[:0].decode())",
]


@pytest.mark.parametrize("body", MODELLED + UNMODELLED)
def test_the_filter_keeps_the_promise(tmp_path, body):
    found = compare(with_corpus(START + textwrap.indent(body, "    "), "bytes"), tmp_path / "zone.py", 40)
    assert (found.proved and not found.harmless_rejected) or body in UNMODELLED
