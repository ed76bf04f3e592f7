"""A schema accepts all that its filter does, and no more than it admits to."""

import json
import os
import random
import re
import textwrap
from pathlib import Path

import pytest

import filtergen
from filters.schema_documents import Comparison, drawn

HANDLERS = re.findall(
    r"^=== (\w+) (?:(\w+)=(\w+) )?(.*)\n((?:(?!===).*\n)+)",
    Path(__file__).with_name("schema_handlers.txt").read_text(),
    re.MULTILINE,
)
DOCUMENTS = int(os.environ.get("SCHEMA_DOCUMENTS", "250"))


def compared(folder, source, corpus, **options):
    (folder / "t.py").write_text(source)
    result = filtergen.analyze(
        folder / "t.py", corpus, schema=folder / "s.json", **{"kind": "json", **options}
    )
    return Comparison(json.loads((folder / "s.json").read_text()), result.source)


@pytest.mark.parametrize(("claim", "option", "value", "corpus", "body"), HANDLERS, ids=range(len(HANDLERS)))
def test_the_schema_keeps_its_promise(tmp_path, claim, option, value, corpus, body):
    options = (
        {option: [value] if option == "allow" else int(value) if value.isdigit() else value} if option else {}
    )
    seeds, chance = json.loads(corpus), random.Random(1)
    source = f"def handle(d):\n{textwrap.indent(body, '    ')}"
    both = compared(tmp_path, source, seeds * (60 if option == "prefer" else 3), **options)
    stated = both.stated
    assert claim == (
        "complete" if stated["complete"] else "small" if stated["completeUpToBytes"] else "incomplete"
    )
    assert bool(stated["notCarried"]) != stated["complete"]
    verdicts = {both.accepted(drawn(chance, chance.choice(seeds), body + corpus)) for _ in range(DOCUMENTS)}
    assert verdicts == {True, False}


def test_the_limit_on_nesting_is_carried(tmp_path):
    both = compared(tmp_path, "def handle(d):\n    return d['a']\n", [{"a": 1}])
    assert both.stated["complete"]
    for opening, closing in ["[]", ('{"a":', "}")]:
        for core in ("1", "[]"):
            nested = [f'{{"a": {opening * depth}{core}{closing * depth}}}' for depth in (99, 100)]
            assert [*map(both.accepted, nested)] == [True, False]


def test_draft_4_is_chosen_just_when_a_whole_float_differs(tmp_path):
    index = compared(tmp_path, "def handle(d):\n    return 'abc'[d]\n", [1], kind="json")
    assert "draft-04" in index.validator.schema["$schema"]
    assert [*map(index.accepted, ["1", "1.0", "true", "3"])] == [True, False, True, False]
    divisor = compared(tmp_path, "def handle(d):\n    return 1 // d\n", [1])
    assert "2020-12" in divisor.validator.schema["$schema"]


def test_a_budget_is_no_check_while_costs_grow_with_the_input(tmp_path):
    source = "def handle(d):\n    return [each.upper() for each in d]\n"
    both = compared(tmp_path, source, [["a"]], max_alloc=4096, max_steps=100)
    assert both.stated["complete"]
    assert all(
        map(both.accepted, [json.dumps([""] * 3000), json.dumps(["ß" * 9000]), json.dumps({"a" * 9000: 0})])
    )


def test_only_the_checks_that_are_lost_are_listed(project):
    project.write(
        "t.py", "def handle(d):\n    d['name'].upper()\n    text = d['n'] + ''\n    return int(text)\n"
    )
    project.corpus([{"name": "a", "n": "1"}])
    ran = project.analyze("t.py", "--schema", "s.json")
    assert "Wrote s.json. It lists 1 check that it cannot carry, so keep the filter behind it." in ran.out
    schema = json.loads(Path("s.json").read_text())
    assert schema["x-filtergen"]["notCarried"] == [
        {"file": "t.py", "line": 4, "kind": "ValueError", "condition": "int(text) succeeds"}
    ]
    assert schema["required"] == ["name", "n"]
    assert schema["properties"] == {"name": {"type": "string"}, "n": {"type": "string"}}


def test_for_bytes_nothing_is_carried(tmp_path):
    both = compared(tmp_path, "def handle(d):\n    return d[3]\n", [b"abcd"], kind="bytes")
    assert [(each["line"], each["kind"]) for each in both.stated["notCarried"]] == [(2, "IndexError")]
    assert not both.stated["complete"]
    assert "not JSON" in both.validator.schema["description"]
