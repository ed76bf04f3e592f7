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


@pytest.mark.parametrize("pattern", ["name", "'../*'", "'**'", "'a/../../*'", "'/*'", "'.'"])
def test_a_pattern_that_may_match_outside_its_folder_is_open(derive, pattern):
    source = f"""
        from pathlib import Path
        def handle(name):
            for path in Path("/srv", name).glob({pattern}):
                path.rmdir()
    """
    assert derive(source, ["a"]).result.verdict == "partial"
    assert derive(source.replace(f"glob({pattern})", "glob('**/*')"), ["a"]).result.verdict == "proved"


@pytest.mark.parametrize(
    ("line", "harmful"),
    [
        ("subprocess.run(['convert', f'/srv/{uuid.uuid4().hex}.png', name])", ["-x", "a\0", "x" * 140_000]),
        ("subprocess.run(['convert', f'/srv/{uuid.uuid4().hex}_{name}'])", ["a\0", "x" * 140_000]),
        ("subprocess.run([sys.executable, 'tool.py', name])", ["-x", "a\0"]),
        ("db.execute('INSERT INTO t VALUES (?, ?)', (name, str(uuid.uuid4())))", ["\ud800"]),
        ("print(subprocess.check_output(['ls', name], text=True))", ["-x"]),
        ("print(name, db.execute('SELECT 1').fetchall())", ["\ud800"]),
        ("db.row_factory = sqlite3.Row; [dict(row) for row in db.execute(f'SELECT {name}')]", ["1; --"]),
    ],
)
def test_what_the_input_has_no_part_in_needs_no_check(derive, line, harmful):
    head = "import sqlite3, subprocess, sys, uuid\ndef handle(name):\n    db = sqlite3.connect('a.db')\n    "
    derived = derive(head + line, ["report"])
    assert derived.result.verdict == "proved", derived.reasons
    assert derived.accepts("other") and not any(map(derived.accepts, harmful))


def test_the_interpreter_is_one_whatever_its_path(derive):
    source = "import subprocess, sys\ndef handle(text):\n    subprocess.run([sys.executable, '-c', text])"
    assert derive(source, ["pass"]).result.verdict == "partial"


@pytest.mark.parametrize(
    ("writing", "root"),
    [
        ("open(name, 'w').write(name)", "/srv"),
        ("open(os.path.join(settings.FOLDER, name), 'w').write(name)", None),
        (
            "open('/up/a', 'w').write(name); [os.link('/up/a', each.path) for each in os.scandir('/srv')]",
            None,
        ),
    ],
)
def test_a_script_that_the_input_may_have_written_is_open_wherever_the_path_starts(derive, writing, root):
    source = f"import os, settings, subprocess\ndef handle(name):\n    {writing}\n"
    inputs = ["/srv/a" if root else "a"]
    assert derive(source, inputs, root=root).result.verdict == "proved"
    running = derive(source + "    subprocess.run(['sh', '/srv/run.sh'])", inputs, root=root)
    assert statuses(running, "command") == {"open"}


def test_benign_input_that_the_check_of_a_part_refuses_leaves_the_path_open(derive):
    source = "import os, settings\ndef handle(name):\n    os.listdir(os.path.join(settings.FOLDER, name))"
    derived = derive(source, ["a", ""])
    assert statuses(derived, "path") == {"open"} and not derived.result.left_out and derived.accepts("")
