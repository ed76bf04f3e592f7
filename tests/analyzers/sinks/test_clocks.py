"""A filter cannot know the time, so what it accepts must be harmless at any."""

import datetime
from types import SimpleNamespace

import pytest

from analyzers.sinks.mocks import handler

EXPIRED = [
    ("data['at'] < time.time()", 5),
    ("time.time() - data['at'] > 300", 5),
    ("int(data['at']) <= datetime.now(tz=timezone.utc).timestamp() - 0", 5),
    ("data['at'] < int(datetime.now().astimezone().timestamp())", 5),
    ("abs(int(time.time()) - data['at']) > 300", 5.5),
    ("datetime.fromisoformat(data['at']) < datetime.now()", "2020-01-02"),
    ("datetime.fromisoformat(data['at']) < datetime.now() - timedelta(days=1)", "2020-01-02"),
    ("datetime.fromisoformat(data['at']) <= datetime.now(timezone.utc)", "2020-01-02T00:00+01:00"),
    ("(date.today() - date.fromisoformat(data['at'])).days > 9", "2020-01-02"),
    ("datetime.now() + timedelta(days=data['at']) > datetime(2100, 1, 1)", 5),
]
TIMES = [None, "x", [], True, -5, 1e300, float("nan"), 10**400, 4e9, 2_900_000, -730_000, 30_000]
TIMES += ["0001-01-01", "9999-12-31", "2100-01-01T00:00", "0001-01-01T00:00+23:00", "2100-01-01T00:00Z"]


def source_of(test):
    return f"""\
import time
from datetime import date, datetime, timedelta, timezone
def handle(data):
    early, late = data["early"], data["late"]
    if {test}:
        return 1 // late
    return 1 // early
"""


def handler_at(seconds, source):
    class Moment(datetime.datetime):
        now = staticmethod(lambda tz=None: datetime.datetime.fromtimestamp(seconds, tz))

    class Day(datetime.date):
        today = staticmethod(lambda: datetime.date.fromtimestamp(seconds))

    modules = {
        "time": SimpleNamespace(time=lambda: float(seconds)),
        "datetime": SimpleNamespace(**{**vars(datetime), "datetime": Moment, "date": Day}),
    }
    return handler(source, modules)


@pytest.mark.parametrize(("test", "benign"), EXPIRED)
def test_an_accepted_input_is_harmless_at_any_time(derive, test, benign):
    derived = derive(source := source_of(test), [usual := {"at": benign, "early": 1, "late": 1}])
    assert derived.result.verdict == "proved", derived.reasons
    assert [derived.accepts(usual | each) for each in ({}, {"early": 0}, {"late": 0})] == [True, False, False]
    for seconds in (90_000, 2_000_000_000, 8_000_000_000):
        for data in filter(derived.accepts, (usual | {"at": each} for each in (*TIMES, benign))):
            assert handler_at(seconds, source)(data) == 1


def test_to_raise_once_the_time_is_up_must_be_allowed(derive):
    source = source_of(EXPIRED[0][0]).replace("return 1 // late", "raise LookupError")
    corpus = [{"at": 9e9, "early": 1, "late": 1}]
    assert derive(source, corpus).result.verdict == "partial"
    assert derive(source, corpus, allow=["LookupError"]).result.verdict == "proved"


def test_an_input_that_never_expires_is_not_left_out(derive):
    derived = derive(source_of(EXPIRED[0][0]), [lasting := {"at": 9e9, "early": 1, "late": 0}])
    assert (derived.result.verdict, derived.result.left_out) == ("partial", ())
    assert derived.accepts(lasting)


@pytest.mark.parametrize(
    "body",
    [
        "for at, count in data:\n        if at < time.time(): break\n    1 // count",
        "for at, count in data:\n        if at < time.time(): return 1 // count",
        "for at, count in data:\n        if at < time.time(): 1 // count",
        "1 // (len([at for at, _ in data if at < time.time()]) - 1)",
        "1 // next((count for at, count in data if at < time.time()), 1)",
    ],
)
def test_one_item_alone_may_have_expired(derive, body):
    derived = derive(f"import time\ndef handle(data):\n    {body}", [[[9e9, 1], [9e9, 2]]])
    with pytest.raises(ZeroDivisionError):
        derived.handle(harmful := [[9e9, 1], [0, 0], [9e9, 1]])
    assert derived.result.verdict == "partial" or not derived.accepts(harmful)
