import contextlib
import json
import re
import runpy
from pathlib import Path
from unittest import mock

import pytest

import filtergen
from filtergen_corpora._files import FileReader

EXAMPLES = Path(__file__).parents[2] / "corpora" / "examples"


@pytest.mark.parametrize(
    ("name", "entry", "kind", "harmful"),
    [
        ("sensor-log", "timeline", "bytes", b"WLOG" + bytes(12)),
        ("page-ranges", "print_job", "text", "1;poster"),
        ("loan-plan", "repayment_plan", "json", {"principal": 100, "years": 0}),
    ],
)
def test_an_example_has_a_repeatable_benign_corpus_and_a_hazard(tmp_path, name, entry, kind, harmful):
    generate = runpy.run_path(str(EXAMPLES / name / "generate.py"))["main"]
    target = runpy.run_path(str(EXAMPLES / name / f"{name.replace('-', '_')}.py"))[entry]
    corpora = []
    for folder in (tmp_path / "first", tmp_path / "second"):
        generate(folder)
        assert FileReader().guess_kind(folder) == kind
        corpora.append([sample.value for sample in FileReader().read(folder, kind)])
    assert corpora[0] == corpora[1]
    assert len(corpora[0]) == 1000
    assert all(target(value) for value in corpora[0])
    with pytest.raises((ZeroDivisionError, KeyError)):
        target(harmful)


@pytest.mark.parametrize(
    ("name", "entry", "kind", "lines", "payload"),
    [
        ("wiki-page", "render", "path", {12}, r"\.\./"),
        ("audio-clip", "make_clip", "command", {14, 19}, ";echo x|--x"),
        ("ticket-list", "list_tickets", "sql", {17}, " OR "),
    ],
)
def test_only_the_careless_sinks_of_an_example_are_guarded(tmp_path, name, entry, kind, lines, payload):
    runpy.run_path(str(EXAMPLES / name / "generate.py"))["main"](tmp_path)
    benign = [json.loads(file.read_bytes()) for file in sorted(tmp_path.iterdir())[:200]]
    file = EXAMPLES / name / f"{name.replace('-', '_')}.py"
    result = filtergen.analyze(file, benign)
    assert (result.verdict, result.left_out) == ("proved", ())
    guarded = [site for site in result.sites if (site.kind, site.status) == (kind, "guarded")]
    assert {site.line for site in guarded} == lines
    target = runpy.run_path(str(file))[entry]
    for site in guarded:
        sinks = mock.MagicMock()
        target.__globals__.update(open=sinks.open, subprocess=sinks, sqlite3=sinks)
        with contextlib.suppress(KeyError):  # An example holds no more than its own site needs.
            target(site.example.value)
        assert re.search(payload, str(sinks.mock_calls))
