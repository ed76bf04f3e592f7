"""`--root`, `--hazards`, answers from outside, and the plugin of docs/hazards.md."""

import posixpath
import re
from pathlib import Path

import pytest

from analyzers.sinks.mocks import World

JOINED = "import os\ndef handle(name): return open(os.path.join('/srv/files', name)).read()"


def statuses(derived, kind):
    return {site.status for site in derived.result.sites if site.kind == kind}


@pytest.mark.parametrize(
    ("source", "root", "benign", "folder"),
    [
        ("def handle(name): return open(name).read()", "/srv/files", "/srv/files/a", "/srv/files/"),
        (JOINED, "/srv", "a", "/srv/files/"),
        (JOINED, "/srv", "../shared/a", "/srv/"),
        (JOINED, "/srv/files/public", "public/a", "/srv/files/public/"),
    ],
)
def test_a_path_is_accepted_just_if_it_stays_in_its_folder(derive, source, root, benign, folder):
    derived = derive(source, [benign], root=root)
    assert derived.result.verdict == "proved"
    for start in ("", "../", "public/", "public/../", "/srv/files/", "/srv/files2/", "/srv/files/../../"):
        (world := World()).run(source, name := f"{start}café 1/x")
        assert derived.accepts(name) == posixpath.normpath(world.paths[0]).startswith(folder), name


def test_kinds_that_are_left_out_are_named_and_not_checked(derive):
    source = """
        import sqlite3
        def handle(name):
            open("/srv/files/" + name).close()
            sqlite3.connect("shop.db").execute(f"SELECT '{name}'")
    """
    derived = derive(source, ["a"], hazards=["sql", "exception"])
    assert set(derived.result.unchecked_hazards) == {
        "allocation",
        "steps",
        "path",
        "command",
        "code",
        "overflow",
    }
    assert (derived.result.verdict, statuses(derived, "path")) == ("proved", set())
    assert [derived.accepts(each) for each in ("../../x", "'")] == [True, False]


@pytest.mark.parametrize(
    ("body", "verdict"),
    [
        ("return [open('/srv/%d' % each).read().upper() for each in range(count)]", "proved"),
        ("text = open('/srv/a').read()\n    return [text.upper() for each in range(count)]", "partial"),
        ("text = open('/srv/a').read()\n    return [0 for a in text for b in text]", "proved"),
        (
            "open('/srv/a', 'w').write('x' * count)\n"
            "    text = open('/srv/a').read()\n    return [0 for a in text for b in text]",
            "partial",
        ),
    ],
)
def test_the_input_cannot_multiply_the_cost_of_an_answer(derive, body, verdict):
    assert derive(f"def handle(count: int):\n    {body}", [3]).result.verdict == verdict


def test_what_a_trusted_library_was_given_may_come_back(derive):
    source = "import store\ndef handle(name: str):\n    store.put(name.upper())\n    open(store.get())"
    assert derive(source, ["a"], trust=["store.put"]).result.verdict == "partial"
    assert derive(source.replace("name.upper()", "1"), ["a"]).result.verdict == "proved"


def test_the_plugin_in_the_docs(derive, tmp_path, monkeypatch):
    page = (Path(__file__).parents[3] / "docs" / "hazards.md").read_text(encoding="utf-8")
    files = dict(re.findall(r"```python\n# (\S+)\n(.*?)```", page, re.DOTALL))
    inputs = [{"user": "ann", "shards": 4}]
    assert derive(files["target.py"], inputs).result.verdict == "partial"
    (record := tmp_path / "site" / "acme_filtergen-1.0.dist-info").mkdir(parents=True)
    (record / "METADATA").write_text("Metadata-Version: 2.1\nName: acme-filtergen\nVersion: 1.0\n")
    (record / "entry_points.txt").write_text("[filtergen]\nacme = acme_filtergen\n")
    for name in ("acme_filtergen.py", "fastcrc_model.py"):
        (record.parent / name).write_text(files[name])
    monkeypatch.syspath_prepend(record.parent)
    derived = derive(files["target.py"], inputs)
    assert (derived.result.verdict, statuses(derived, "sql")) == ("proved", {"guarded"}), derived.reasons
    asked = [("o''neil", 2), ("o'neil", 2), ("ann", 0)]
    assert [derived.accepts({"user": a, "shards": b}) for a, b in asked] == [True, False, False]
    assert all(
        name in " ".join(derived.result.assumptions) for name in ("acme.connect().run", "fastcrc.bucket")
    )
    on_failure = """
        import acme, os
        def handle(name):
            done = False
            try:
                acme.connect().run("DELETE FROM sessions")
                done = True
            finally:
                done or os.system("echo " + name)
    """
    derived = derive(on_failure, ["ann"])
    assert derived.result.verdict == "partial" or not derived.accepts("a;b")
