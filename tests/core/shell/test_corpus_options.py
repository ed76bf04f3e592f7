import json
from pathlib import Path

import pytest

import filtergen


def names(analysis):
    return [sample.name for sample in analysis.corpus.samples]


@pytest.mark.parametrize(
    "inputs",
    ["corpus/*.bin", "corpus/**", "**/*.bin", "corpus/b.bin corpus/a.bin", "corpus corpus/a.bin ./corpus"],
)
def test_paths_and_globs_that_overlap_give_each_input_once(cli, analysis, inputs):
    assert cli("analyze target.py" + "".join(f" --inputs {each}" for each in inputs.split())).code == 0
    assert names(analysis) == ["corpus/a.bin", "corpus/b.bin"]


def test_a_name_that_exists_is_no_pattern(cli, analysis):
    Path("[a].bin").touch()
    cli("analyze target.py --inputs [a].bin")
    assert names(analysis) == ["[a].bin"]
    assert "[b].bin: no file matches" in cli("analyze target.py --inputs [b].bin").err


def test_what_is_skipped_is_counted(cli):
    Path("corpus/.DS_Store").touch()
    Path("corpus/Thumbs.db").touch()
    note = "corpus/.DS_Store and 1 more: hidden or system files and folders were skipped (2 in all)"
    run = cli("analyze target.py --inputs corpus --json")
    assert (run.err, json.loads(run.out)["notes"]) == (f"filtergen: note: {note}\n", [note])
    assert filtergen.analyze("target.py", "corpus").notes == (note,)
    assert "Thumbs.db: hidden" in cli("analyze target.py --inputs corpus/*").err


def test_malformed_inputs_are_skipped_only_on_request(cli, analysis):
    Path("log").write_text("1\n{\n2\n")
    assert "log:2: not valid JSON" in cli("analyze target.py --inputs log --lines --as json").err
    result = filtergen.analyze("target.py", "log", lines=True, kind="json", skip_malformed=True)
    assert names(analysis) == ["log:1", "log:3"]
    assert result.notes == ("log:2: inputs that cannot be read as json were skipped",)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--lines --column a", "only one of lines and column"),
        ("--separator ab", "one character"),
        ("--encoding hex", "must name a text encoding"),
        ("--inputs a.json", "a.json looks like json, corpus looks like bytes"),
    ],
)
def test_options_that_make_no_sense_are_refused(cli, flags, message):
    Path("a.json").write_text("1")
    assert message in cli(f"analyze target.py --inputs corpus {flags}").err
