"""The zones of the system's database, against the real module."""

import contextlib
import zoneinfo

import pytest

pytestmark = pytest.mark.skipif(
    "Europe/Paris" not in zoneinfo.available_timezones(), reason="this system has no database of time zones"
)
HEAD = """\
from datetime import datetime, time, timedelta
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError
PARIS = ZoneInfo("Europe/Paris")
START = datetime(2024, 7, 1, tzinfo=PARIS)
def handle(text):
"""
TIMES = [
    *("2024-01-01T10:00+00:00", "2024-07-01T10:00+00:00", "2024-07-01T11:00+00:00", "2024-01-01T11:00"),
    *("2024-07-01T00:00+02:00", "9999-12-31T23:30+00:00", "0001-01-01T00:00+05:00", "x"),
]
NAMES = ["UTC", "Asia/Tokyo", "No/Where", "Europe", "../etc/passwd", "/etc/passwd", "zone.tab", "", "a\0"]


def agree(derived, trials):
    assert derived.result.verdict == "proved", derived.reasons
    harmless = []
    for text in trials:
        with contextlib.suppress(Exception):
            derived.handle(text)
            harmless.append(text)
    assert list(filter(derived.accepts, trials)) == harmless != trials


@pytest.mark.parametrize(
    "line",
    [
        "6 // (datetime.fromisoformat(text).astimezone(PARIS).hour - 12)",
        "6 // (datetime.fromisoformat(text).astimezone(ZoneInfo('Asia/Tokyo')).hour - 20)",
        "6 // (datetime.fromisoformat(text).replace(tzinfo=PARIS).dst() != timedelta(hours=1))",
        "6 // (datetime.fromisoformat(text) - START).total_seconds()",
        "6 // (len(datetime.fromisoformat(text).astimezone(PARIS).tzinfo.key) + int(text[6]) - 19)",
        "1 / (isinstance(datetime.fromisoformat(text).astimezone(PARIS).tzinfo, ZoneInfo)-int(text[6])//7)",
        "datetime.fromisoformat(text) < datetime.now(PARIS)",
        "text[6] == '7' and time(1, tzinfo=PARIS).utcoffset().days",
    ],
)
def test_a_time_in_a_zone_is_computed_as_the_target_does(derive, line):
    agree(derive(f"{HEAD}    return {line}", TIMES[:1]), TIMES)


def test_the_input_may_name_the_zone(derive):
    agree(derive(f"{HEAD}    return 6 // START.astimezone(ZoneInfo(text)).hour", ["UTC"]), NAMES)


def test_a_handler_takes_a_missing_zone_but_no_other_error(derive):
    body = "    try:\n        return ZoneInfo(text)\n    except ZoneInfoNotFoundError:\n        return None"
    derived = derive(HEAD + body, ["UTC"])
    agree(derived, NAMES)
    assert derived.accepts("No/Where")
