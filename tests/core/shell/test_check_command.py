import json
from pathlib import Path

import pytest

FUNCTIONS = "def accepts(value): return {test}\ndef explain(value): return 'no'\n"


def write_filter(kind, test):
    Path("f.py").write_text(f"FORMAT: int = 1\nKIND = {kind!r}\n" + FUNCTIONS.format(test=test))


def test_says_why_each_input_is_rejected(cli):
    Path("short.bin").write_bytes(b"a")
    run = cli("check earlier.py corpus short.bin")
    assert run.code == 1
    assert run.out.splitlines() == [
        "short.bin: rejected: len(data) >= 2 (target.py:2)",
        "3 inputs: 2 accepted, 1 rejected",
        "The rate of rejection is 33.3%, and with 95% confidence between 0.84% and 90.6%.",
        "",
        "The checks that reject most:",
        "  1   len(data) >= 2 (target.py:2) (first: short.bin)",
    ]


@pytest.mark.parametrize(
    ("rejected", "low", "high"), [(0, 0, 0.0362), (3, 0.0062, 0.0852), (4, 0.0110, 0.0993), (100, 0.9638, 1)]
)
def test_a_warning_comes_only_when_the_whole_interval_is_above_the_bound(cli, rejected, low, high):
    cli("analyze target.py --inputs corpus")
    Path("log").write_text("a\n" * rejected + "aa\n" * (100 - rejected))
    run = cli("check target_filter.py log --lines --json")
    report = json.loads(run.out)
    assert (report["rate"], report["bound"]) == (rejected / 100, 0.00994)
    assert report["interval"] == pytest.approx({"low": low, "high": high, "confidence": 0.95}, abs=1e-4)
    assert report["contradicts_bound"] == ("warning: this rate contradicts" in run.err) == (rejected > 3)


def test_checks_are_ranked(cli):
    Path("f.py").write_text(
        "FORMAT = 1\nKIND = 'text'\ndef accepts(v): return False\ndef explain(v): return v"
    )
    Path("log").write_text("\n".join("abccdefgcb"))
    lines = cli("check f.py log --lines --quiet").out.splitlines()
    assert lines[4:6] == ["  3   c (first: log:3)", "  2   b (first: log:2)"]
    assert lines[-1] == "  and 2 more, which --json lists"


@pytest.mark.parametrize(
    ("kind", "test"),
    [
        ("bytes", r"value == b'[1]\r\n'"),
        ("text", r"value == '[1]\r\n'"),
        ("json", "value == [1]"),
        ("stream", r"value.read() == b'[1]\r\n'"),
    ],
)
def test_inputs_are_read_as_the_kind_of_the_filter(cli, kind, test):
    write_filter(kind, test)
    Path("input").write_bytes(b"[1]\r\n")
    assert cli("check f.py input").code == 0


def test_a_malformed_input_is_rejected_and_the_rest_are_checked(cli):
    write_filter("json", "True")
    Path("inputs.jsonl").write_text("{\n1\n")
    run = cli("check f.py inputs.jsonl")
    assert run.code == 1
    assert "inputs.jsonl:1: rejected: not valid JSON" in run.out
    assert "1 accepted" in run.out


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("", "no FORMAT"),
        ("FORMAT = '%s'\n", "no FORMAT"),
        ("FORMAT = 2\n", "has format 2"),
        ("FORMAT = 1\nKIND = 'text'\n", "does not define accepts or explain"),
        ("FORMAT = 1\nKIND = 'xml'\n" + FUNCTIONS, "its KIND"),
        ("def (\n", "f.py:2: not a filter"),
        ("\0", "not a filter"),
    ],
)
def test_what_is_not_a_filter_is_refused_without_being_run(cli, source, message):
    Path("f.py").write_text("open('ran', 'w').close()\n" + source)
    run = cli("check f.py corpus")
    assert run.code == 2
    assert message in run.err
    assert not Path("ran").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("absent.py corpus", "absent.py: cannot read"),
        ("earlier.py absent.bin", "absent.bin: cannot read"),
        ("f.py corpus", "the filter raised ZeroDivisionError on corpus/a.bin"),
    ],
)
def test_errors_exit_2(cli, arguments, message):
    write_filter("bytes", "1 / 0")
    run = cli(f"check {arguments}")
    assert run.code == 2
    assert message in run.err
