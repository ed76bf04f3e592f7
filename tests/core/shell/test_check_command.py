from pathlib import Path

import pytest

FUNCTIONS = "def accepts(value): return {test}\ndef explain(value): return 'no'\n"


def write_filter(kind, test):
    Path("f.py").write_text(f"FORMAT: int = 1\nKIND = {kind!r}\n" + FUNCTIONS.format(test=test))


def test_says_why_each_input_is_rejected(cli):
    Path("short.bin").write_bytes(b"a")
    run = cli("check earlier.py corpus short.bin")
    assert run.code == 1
    assert run.out == "short.bin: rejected: len(data) >= 2 (target.py:2)\n3 inputs: 2 accepted, 1 rejected\n"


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
