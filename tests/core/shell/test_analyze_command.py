import errno
import json
import os
from pathlib import Path

import pytest

from filtergen import Bound, FiltergenError, Finding, LeftOut, _report
from filtergen._request import Options, Target

ANALYZE = "analyze target.py --inputs corpus"
OPEN = Finding(file="target.py", line=7, kind="unknown", status="open", reason="no model of zlib.crc32")


def bound(epsilon, rejected=0):
    return Bound(epsilon=epsilon, delta=0.05, method="holdout", samples=300, rejected=rejected)


def test_a_proved_target_gets_a_filter_and_a_report(cli):
    run = cli(ANALYZE)
    assert (run.code, run.err) == (0, "")
    assert run.out.splitlines() == [
        "target.py:handle   proved   2 sites: 1 safe, 1 guarded, 0 open",
        "",
        "  target.py:2   IndexError   len(data) >= 2",
        "",
        "Accepts all 2 inputs of the corpus. "
        "With 95% confidence it rejects at most 1.00% of inputs like them.",
        "Wrote target_filter.py. Try it: filtergen check target_filter.py FILE",
    ]
    assert cli("check target_filter.py corpus").code == 0


def test_a_partial_report_discloses_what_is_not_proved(cli, analysis):
    analysis.changes = {
        "sites": (OPEN,),
        "assumptions": ("log.info is harmless",),
        "inputs": 112,
        "left_out": tuple(LeftOut(name=f"{n}\x1b", file="t.py", line=3, kind="steps") for n in range(12)),
        "bound": bound(0.09501),
    }
    run = cli(ANALYZE)
    assert run.code == 1
    assert Path("target_filter.py").exists()
    for expected in (
        "partial   1 site: 0 safe, 0 guarded, 1 open",
        "target.py:7   unknown   no model of zlib.crc32",
        "Assumed:\n  log.info is harmless",
        "0\\x1b   t.py:3   steps",
        "and 2 more",
        "Accepts 100 of the corpus's 112 inputs",
        "at most 9.6%",
        "900 more inputs would reach the 1% asked for",
    ):
        assert expected in run.out


def test_no_number_of_inputs_is_promised_when_rejections_spoilt_the_bound(cli, analysis):
    analysis.changes = {"inputs": 1000, "bound": bound(0.03, rejected=4)}
    assert "misses the 1% asked for: 4 of the 300 inputs" in cli(ANALYZE).out
    assert json.loads(cli(f"{ANALYZE} --json").out)["more_inputs_needed"] is None


def test_the_json_report(cli, analysis):
    analysis.changes = {"sites": (OPEN,)}
    run = cli(f"{ANALYZE} --json --out f.py")
    report = json.loads(run.out)
    assert (run.code, report["version"], report["verdict"], report["filter"]) == (1, 1, "partial", "f.py")
    assert report["sites"] == [
        {"file": "target.py", "line": 7, "kind": "unknown", "status": "open", "reason": OPEN.reason}
    ]
    assert set(report["bound"]) == {"epsilon", "delta", "method", "samples", "rejected"}
    assert (report["assumptions"], report["left_out"], report["more_inputs_needed"]) == ([], [], 0)


def test_flags_reach_the_analysis(cli, analysis):
    cli(ANALYZE)
    assert analysis.options == Options()
    cli(
        f"{ANALYZE} --entry handle --allow KeyError --allow struct.error --trust a.b "
        "--max-alloc 1.5KiB --max-steps 9 --epsilon 0.1 --delta 0.2"
    )
    assert analysis.target == Target(file=Path("target.py"), entry="handle")
    assert analysis.options == Options(
        allow=("KeyError", "struct.error"),
        trust=("a.b",),
        max_alloc=1536,
        max_steps=9,
        epsilon=0.1,
        delta=0.2,
    )


@pytest.mark.parametrize(
    ("flag", "annotated", "kind"),
    [("--as stream", "text", "stream"), ("", "text", "text"), ("", None, "bytes")],
)
def test_the_kind_comes_from_the_flag_then_the_annotation_then_the_files(
    cli, analysis, flag, annotated, kind
):
    analysis.annotated = annotated
    cli(f"{ANALYZE} {flag}")
    assert analysis.corpus.kind == kind


@pytest.mark.parametrize("share", ["1%", "0.01", ".01", "1e-2", "1.0%"])
def test_a_root_a_tolerance_and_rules_reach_the_analysis(cli, analysis, share):
    Path("own.pl").touch()
    run = cli(f"{ANALYZE} --root /srv/absent --tolerate {share} --rules own.pl --json")
    assert analysis.options == Options(root="/srv/absent", tolerate=0.01, rules=Path("own.pl"))
    assert json.loads(run.out)["options"]["rules"] == "own.pl"
    assert "would overwrite the rules" in cli(f"{ANALYZE} --rules own.pl --out own.pl").err


def test_the_reports_name_the_hazards_that_were_left_out(cli, analysis):
    line = f"{ANALYZE} --hazards sql,path,exception --hazards steps,allocation"
    assert cli(line).out.splitlines()[1].endswith("leaves them out: command, code, overflow.")
    assert analysis.options.hazards == {"sql", "path", "exception", "steps", "allocation"}
    assert json.loads(cli(f"{line} --json").out)["unchecked_hazards"] == ["command", "code", "overflow"]


def test_the_filter_of_a_package_is_named_after_it(cli, analysis):
    cli("analyze package:handle --inputs corpus")
    assert analysis.target == Target(module="package", entry="handle")
    assert Path("package_filter.py").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("target.py --inputs absent", "absent: cannot read: No such file"),
        ("target.py --inputs empty", "empty: holds no inputs"),
        ("target.py --inputs dangling", "link: cannot read: No such file"),
        ("target.py --inputs corpus --as json", "a.bin:1: not valid JSON"),
        ("target.py --inputs corpus --as xml", "one of bytes, text, json, stream"),
        ("absent.py --inputs corpus", "absent.py: no such file"),
        ("target.py: --inputs corpus", "the target must be file.py"),
        ("target.py:a --entry b --inputs corpus", "give only one"),
        ("target.py --inputs corpus --logic tarot", "unknown logic 'tarot'; installed: chaining"),
        ("target.py --inputs corpus --max-alloc 5miles", "max-alloc must be a positive size"),
        ("target.py --inputs corpus --max-steps 0", "max-steps must be a positive"),
        ("target.py --inputs corpus --epsilon 1", "epsilon must be a number above 0"),
        ("target.py --inputs corpus --delta nan", "delta must be a number above 0"),
        ("target.py --inputs corpus --allow KeyError,ValueError", "one name at a time"),
        ("target.py --inputs corpus --hazards sql,xss", "code, overflow, got 'xss'"),
        ("target.py --inputs corpus --hazards=", "hazards takes one or more of"),
        ("target.py --inputs corpus --root=", "root must be a path"),
        ("target.py --inputs corpus --tolerate 5", "such as 1% or 0.01, got '5'"),
        ("target.py --inputs corpus --tolerate nan", "tolerate must be a share"),
        ("target.py --inputs corpus --rules absent.pl", "absent.pl: cannot read the rules: no such file"),
        ("target.py --inputs corpus --rules corpus", "corpus: cannot read the rules: not a regular file"),
        ("target.py", "--inputs"),
    ],
)
def test_bad_input_exits_2_and_keeps_the_earlier_filter(cli, arguments, message):
    Path("empty").mkdir()
    Path("dangling").mkdir()
    Path("dangling/link").symlink_to("gone")
    run = cli(f"analyze {arguments} --out earlier.py")
    assert (run.code, run.out) == (2, "")
    assert message in run.err
    assert Path("earlier.py").read_text().endswith("# earlier\n")


@pytest.mark.parametrize(
    ("failure", "message"),
    [
        (FiltergenError("target.py:3: syntax error"), "filtergen: target.py:3: syntax error\n"),
        (
            RuntimeError("two\nlines"),
            "filtergen: internal error: RuntimeError: two lines (set FILTERGEN_DEBUG",
        ),
    ],
)
def test_a_failed_analysis_is_one_line(cli, analysis, failure, message):
    analysis.failure = failure
    run = cli(f"{ANALYZE} --out earlier.py")
    assert (run.code, run.err.count("\n")) == (2, 1)
    assert run.err.startswith(message)
    assert Path("earlier.py").read_text().endswith("# earlier\n")


def test_a_traceback_is_shown_on_request(cli, analysis, monkeypatch):
    analysis.failure = RuntimeError()
    monkeypatch.setenv("FILTERGEN_DEBUG", "1")
    assert "Traceback" in cli(ANALYZE).err


@pytest.mark.parametrize(
    ("out", "message"),
    [
        ("target.py", "would overwrite the target"),
        ("alias.py", "would overwrite the target"),
        ("corpus/a.bin", "inside the corpus"),
        ("corpus/new.py", "inside the corpus"),
        ("linked.bin", "would overwrite the corpus"),
        ("library.py", "would overwrite code that was analysed"),
        ("corpus", "is a folder"),
        ("absent/f.py", "does not exist"),
    ],
)
def test_out_destroys_nothing(cli, analysis, out, message):
    Path("alias.py").symlink_to("target.py")
    Path("linked.bin").write_bytes(b"cc")
    Path("corpus/c.bin").symlink_to("../linked.bin")
    Path("library.py").write_text("pass\n")
    analysis.changes = {"sites": (Finding(file="library.py", line=1, kind="steps", status="safe"),)}
    before = contents()
    run = cli(f"{ANALYZE} --out {out}")
    assert run.code == 2
    assert message in run.err
    assert contents() == before


@pytest.mark.parametrize(("module", "name"), [(os, "fsync"), (_report, "render")])
def test_a_late_failure_leaves_no_trace(cli, monkeypatch, module, name):
    def full(*arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(module, name, full)
    before = contents()
    run = cli(f"{ANALYZE} --out earlier.py")
    assert run.code == 2
    assert "No space left" in run.err
    assert contents() == before


def test_a_rewritten_filter_keeps_its_mode_and_its_link(cli):
    Path("earlier.py").chmod(0o640)
    Path("link.py").symlink_to("earlier.py")
    cli(f"{ANALYZE} --out link.py")
    assert "# earlier" not in Path("earlier.py").read_text()
    assert Path("earlier.py").stat().st_mode & 0o777 == 0o640


def contents():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}
