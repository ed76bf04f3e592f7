"""stored/ has what earlier versions wrote for ratio.py, from the inputs `ab` and `cd`. It never changes."""

import json
import shutil
from pathlib import Path

import pytest

from filtergen import _cli


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(shutil.copytree(Path(__file__).with_name("stored"), tmp_path / "stored"))

    def run(line):
        with pytest.raises(SystemExit) as stop:
            _cli.main(line.split())
        return stop.value.code, "".join(capsys.readouterr())

    return run


@pytest.mark.parametrize(("file", "bound"), [("first_filter.py", None), ("recorded_filter.py", 0.95)])
def test_a_stored_filter_opens_in_check(cli, file, bound):
    Path("log").write_bytes(b"ab\na\0\n")
    code, out = cli(f"check {file} log --lines --json")
    report = json.loads(out)
    assert (code, report["rate"], report["bound"]) == (1, 0.5, bound)
    assert report["checks"][0]["check"] == "ratio.py:2 ZeroDivisionError: needs that data[1] != 0"


def test_a_filter_without_a_record_is_stale_but_not_called_edited(cli):
    code, out = cli("verify first_filter.py")
    assert (code, "an earlier filtergen wrote it" in out, "edited" in out) == (1, True, False)


def test_a_stored_record_still_verifies(cli, monkeypatch):
    monkeypatch.setattr("filtergen._record.PYTHON", "CPython 3.11")
    assert cli("verify recorded_filter.py")[0] == 0
    Path("ratio.py").write_text("")
    assert "ratio.py has changed" in cli("verify recorded_filter.py")[1]


@pytest.mark.parametrize("line", ["verify first_report.json", "check first_report.json ratio.py"])
def test_a_report_points_to_its_filter(cli, line):
    assert cli(line) == (
        2,
        "filtergen: first_report.json: is a report; name the filter that it describes, first_filter.py\n",
    )


def test_a_report_keeps_the_fields_of_its_version(cli):
    def fields(value, path=""):
        if isinstance(value, dict):
            return {each for key in value for each in fields(value[key], f"{path}.{key}")}
        return fields(value[0], path) if isinstance(value, list) and value else {(path, type(value))}

    Path("log").write_bytes(b"ab\ncd\n")
    now = json.loads(cli("analyze ratio.py --inputs log --lines --json")[1])
    stored = json.loads(Path("first_report.json").read_text())
    assert now["version"] == stored["version"]
    assert fields(stored) <= fields(now)
