"""The cache of lowered files, and the limits on a source file."""

import ast
import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from filtergen import FiltergenError
from filtergen_analyzers.source import _lower, _lowered

PATH = Path("t.py")
SOURCE = b"def handle(data):\n    return data[1]\n"


def is_right(data):
    return ast.dump(_lower.lower(data, PATH), include_attributes=True) == ast.dump(
        ast.parse(data), include_attributes=True
    )


@pytest.fixture
def lowered(tmp_path, monkeypatch):
    """The files that libcst has been given, with a cache that starts empty."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    seen, real = [], _lower.lower_with_libcst
    monkeypatch.setattr(_lower, "lower_with_libcst", lambda data: seen.append(data) or real(data))
    return seen


def test_a_file_is_lowered_once_for_each_content(lowered):
    edited = SOURCE.replace(b"1", b"2")
    assert all(map(is_right, (SOURCE, SOURCE, edited, SOURCE, edited)))
    assert lowered == [SOURCE, edited]


@pytest.mark.parametrize("damage", ["empty", "junk", "folder", "pipe", "link", "no folder"])
def test_a_damaged_cache_costs_only_time(lowered, tmp_path, damage):
    _lower.lower(SOURCE, PATH)
    (slot,) = (tmp_path / "cache" / "filtergen").glob("*/*")
    (other := tmp_path / "other").write_text("kept")
    slot.unlink()
    {
        "empty": slot.touch,
        "junk": lambda: slot.write_bytes(b"\x80\x04cos\n" * 999),
        "folder": slot.mkdir,
        "pipe": lambda: os.mkfifo(slot),
        "link": lambda: slot.symlink_to(other),
        "no folder": lambda: (slot.parent.rmdir(), slot.parent.touch()),
    }[damage]()
    assert is_right(SOURCE)
    assert (len(lowered), other.read_text()) == (2, "kept")


def test_a_planted_entry_does_not_pass_a_faulty_file(lowered):
    _lowered.note_lowered(b"return 1")
    with pytest.raises(FiltergenError, match="outside function"):
        _lower.lower(b"return 1", PATH)


def test_runs_at_the_same_time_leave_one_whole_entry(lowered, tmp_path):
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(_lowered.note_lowered, [SOURCE] * 64))
    assert _lowered.is_lowered(SOURCE)
    assert len(list((tmp_path / "cache" / "filtergen").glob("*/*"))) == 1


def target(body):
    return f"def handle(data: bytes):\n    return {body}\n"


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (target("1") + "#" * (2 << 20), r"target.py: too large: the limit is 2 MiB"),
        (target("1" + "+1" * 1000), r"target.py:2: nested too deeply: the limit is 1,000 levels"),
        (target("1" + "+1" * 500_000), r"target.py.* nested too deeply"),
        (target("data" + ".a" * 500_000), r"target.py.* nested too deeply"),
        (target("not " * 100_000 + "1"), r"target.py.* nested too deeply"),
        (target("[" * 300 + "]" * 300), r"target.py:2: too many nested parentheses"),
    ],
    ids=["size", "sum", "long sum", "attributes", "negations", "brackets"],
)
def test_source_past_a_limit_is_refused(derive, source, message):
    with pytest.raises(FiltergenError, match=message):
        derive(source, [b"ab"])


def test_source_just_within_the_limit_is_analysed(derive):
    derived = derive(target("data[1]" + " + 1" * 980), [b"ab"])
    assert (derived.result.verdict, derived.accepts(b"a")) == ("proved", False)


def test_an_import_past_a_limit_leaves_a_site_open(derive, tmp_path):
    (tmp_path / "big.py").write_text("def first(data): return data[0]\n" + "#" * (2 << 20))
    derived = derive("import big\n" + target("big.first(data)"), [b"ab"])
    assert "big.py: too large" in derived.reasons
