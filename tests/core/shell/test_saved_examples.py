import base64
import errno
import json
import os
from pathlib import Path

import pytest

import filtergen
from filtergen import Example, Finding, LeftOut

ANALYZE = "analyze target.py --inputs corpus"


def site(data, kind="bytes", file="target.py", line=2):
    example = None if data is None else Example(kind=kind, data=data)
    return Finding(
        file=file, line=line, kind="re.error", status="guarded", condition=f"c{line}", example=example
    )


def contents():
    return {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")}


def test_the_text_report_shows_an_example_short_and_escaped(cli, analysis):
    analysis.changes = {"sites": (site("\x1b[2J\u202e".encode(), "text"), site(b"a" * 5000, line=3))}
    out = cli(ANALYZE).out
    assert r"fails on '\x1b[2J\u202e'" in out
    assert f"fails on b'{'a' * 48}...{'a' * 11}' (5,000 bytes)" in out


def test_files_take_the_suffix_of_the_corpus_and_never_share_a_name(cli, analysis):
    sites = site(b"\xff"), site(b"\xff", line=3), site(b"", file="other/Target.py"), site(None, line=4)
    analysis.changes = {"sites": sites}
    assert (
        "Saved 2 harmful inputs in bad, for 3 of 4 guarded sites."
        in cli(f"{ANALYZE} --save-examples bad").out
    )
    assert {path.name: path.read_bytes() for path in Path("bad").iterdir()} == {
        "target-2-re-error.bin": b"\xff",
        "Target-2-re-error.2.bin": b"",
    }
    examples = [
        each["example"] for each in json.loads(cli(f"{ANALYZE} --save-examples bad --json").out)["sites"]
    ]
    assert examples[3] is None
    for example in examples[:3]:
        assert base64.b64decode(example["data"]) == Path(example["saved"]).read_bytes()


@pytest.mark.parametrize(
    ("kind", "line", "data", "value"),
    [
        ("bytes", '"YQ=="', b"\n\xff", b"\n\xff"),
        ("text", '"a"', "\n\u00e9".encode(), "\n\u00e9"),
        ("json", "{}", b"null", None),
    ],
)
def test_lines_read_back_as_a_corpus(analysis, kind, line, data, value):
    Path("corpus.jsonl").write_text(line)
    analysis.changes = {"sites": (site(data, kind),)}
    result = filtergen.analyze("target.py", "corpus.jsonl", kind=kind, save_examples="bad")
    filtergen.analyze("target.py", "bad/examples.jsonl", kind=kind)
    assert [sample.value for sample in analysis.corpus.samples] == [value] == [result.sites[0].example.value]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("corpus", "inside the corpus"),
        ("corpus/bad", "inside the corpus"),
        ("target.py", "not a folder"),
        ("absent/bad", "the folder absent does not exist"),
        ("bad --out bad", "is also where examples go"),
        (". --out target-2-re-error.bin", "is also where a filter goes"),
        ("linked", "would overwrite the target"),
    ],
)
def test_saving_destroys_nothing(cli, analysis, arguments, message):
    Path("linked").mkdir()
    Path("linked/target-2-re-error.bin").symlink_to("../target.py")
    analysis.changes = {"sites": (site(b""),)}
    before = contents()
    run = cli(f"{ANALYZE} --save-examples {arguments}")
    assert (run.code, contents()) == (2, before)
    assert message in run.err


def test_a_failure_at_the_last_file_leaves_none(cli, analysis, monkeypatch):
    room = [None, None]

    def fsync(file):
        if not room:
            raise OSError(errno.ENOSPC, "No space left on device")
        room.pop()

    monkeypatch.setattr(os, "fsync", fsync)
    analysis.changes = {"sites": (site(b"a"), site(b"b", line=3))}
    before = contents()
    run = cli(f"{ANALYZE} --save-examples bad --out earlier.py")
    assert (run.code, contents()) == (2, before)
    assert "earlier.py: cannot write: No space left" in run.err


def test_inputs_that_were_given_up_are_named_and_not_counted_as_accepted(cli, analysis):
    analysis.changes = {"given_up": (LeftOut(name="odd.bin", file="target.py", line=2, kind="steps"),)}
    out = cli(ANALYZE).out
    assert "--tolerate for the check at:\n  odd.bin   target.py:2   steps" in out
    assert "Accepts 1 of the corpus's 2 inputs" in out
    assert json.loads(cli(f"{ANALYZE} --json").out)["given_up"][0]["name"] == "odd.bin"
