"""Paths, words and values that a filter cannot know in full."""

import sys

import pytest

from analyzers.sinks.test_options import statuses


@pytest.mark.parametrize("pattern", ["'../*'", "'**'", "'a/../../*'", "'/*'", "'.'"])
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
        ("db.execute('INSERT INTO t VALUES (?, ?)', (name, datetime.datetime.now()))", ["\ud800"]),
        ("subprocess.run(['ls', name], stdout=sys.stdout, stderr=sys.stderr)", ["-x"]),
        ("os.write(2, b'x'); open(os.path.join(tempfile.mkdtemp(dir='tmp'), name))", ["../x"]),
        ("subprocess.run([shutil.which('ls', path='/bin'), name])", ["-x"]),
        ("print(subprocess.check_output(['ls', name], text=True))", ["-x"]),
        ("print(name, db.execute('SELECT 1').fetchall())", ["\ud800"]),
        ("db.row_factory = sqlite3.Row; [dict(row) for row in db.execute(f'SELECT {name}')]", ["1; --"]),
    ],
)
def test_what_the_input_has_no_part_in_needs_no_check(derive, line, harmful):
    head = "import datetime, os, shutil, sqlite3, subprocess, sys, tempfile, uuid\n"
    head += "def handle(name):\n    db = sqlite3.connect('a.db')\n    "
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


@pytest.mark.parametrize(
    ("guard", "path", "example"),
    [
        ("", "name", "../../../../x"),
        ("'..' in name", "name", "/x"),
        ("", "os.path.join('/srv', uuid.uuid4().hex + '_' + name)", "../../../../x"),
        ("'..' in name", "os.path.join('/srv', uuid.uuid4().hex + '_' + name)", None),
    ],
)
def test_a_path_with_no_constant_folder_or_an_unseen_part_gets_an_example_that_leaves(
    derive, guard, path, example
):
    source = f"import os, uuid\ndef handle(name):\n    if not ({guard}):\n        open({path})"
    (site,) = (each for each in derive(source, ["a"]).result.sites if each.kind == "path")
    assert (site.status, site.example and site.example.value) == ("guarded", example)


@pytest.mark.parametrize(
    "test",
    [
        "isinstance(open(os.devnull), io.TextIOBase)",
        "isinstance(open(os.devnull, 'rb'), io.IOBase)",
        "isinstance(os.stat('/'), tuple)",
        "os.stat('/')[:1]",
        "os.stat('/').__doc__",
        "iter(file := open(os.devnull)) is file",
        "isinstance(sys.float_info, tuple)",
        "type(open(os.devnull)).__name__ == 'TextIOWrapper'",
        "type(pathlib.Path('a')) is not pathlib.Path",
    ],
)
def test_a_sink_behind_a_test_of_a_real_object_is_not_missed(derive, test):
    opened = []
    assert eval(test, {**sys.modules, "open": lambda *args: opened.append(open(*args)) or opened[-1]})  # noqa: SIM115
    for each in opened:
        each.close()
    test = test.replace("os.devnull", "'/srv/a'")
    source = (
        f"import io, os, pathlib, sys\ndef handle(name):\n    if {test}:\n        os.system('ls ' + name)"
    )
    assert statuses(derive(source, ["a"]), "command") == {"open"}


def test_a_file_in_a_mode_that_cannot_be_seen_is_open(derive):
    source = "import settings\ndef handle(name):\n    return open('/srv/a', settings.MODE + name).read()"
    assert derive(source, ["b"]).result.verdict == "partial"


@pytest.mark.parametrize(
    "lines",
    [
        "variables = os.environ.copy(); variables['BASH_ENV'] = name",
        "variables = {**os.environ, 'BASH_ENV': name}",
        "variables = dict(os.environ, BASH_ENV=name)",
        "variables = os.environ | {name: 'a'}",
        "variables = os.environ.copy(); variables.update(BASH_ENV=name)",
    ],
)
def test_input_in_a_copy_of_the_environment_is_open(derive, lines):
    source = f"import os, subprocess\ndef handle(name):\n    {lines}\n    subprocess.run('ls', env=variables)"
    assert derive(source, ["a"], hazards=["command"]).result.verdict == "partial"


def test_a_variable_that_is_set_stays_out_of_the_filter(derive, monkeypatch):
    monkeypatch.setenv("DATA", "/srv/secret-folder")
    derived = derive("import os\ndef handle(name):\n    open(os.path.join(os.getenv('DATA'), name))", ["a"])
    assert derived.result.verdict == "proved" and "secret" not in repr(derived.result) + derived.result.source
    assert derived.accepts("b") and not derived.accepts("../b")


def test_a_listed_name_after_an_empty_folder_would_lie_in_the_root(derive):
    source = (
        "import os\ndef handle(folder):\n    [os.remove(f'{folder}/{each}') for each in os.listdir('/srv')]"
    )
    derived = derive(source, ["a"], hazards=["path"], root=".")
    assert derived.result.verdict == "proved" and derived.accepts("b") and not derived.accepts("")


@pytest.mark.parametrize(
    ("line", "verdict", "accepted"),
    [
        ("time.sleep(2)", "proved", True),
        ("if name == 'b': time.sleep(2)", "proved", False),
        ("time.sleep(3600)", "partial", True),
        ("time.sleep(len(name))", "partial", True),
        ("[time.sleep(1) for _ in name]", "partial", True),
        ("if name == 'b' and settings.STRICT: raise ValueError", "partial", True),
        ("while settings.MORE: pass", "partial", True),
    ],
)
def test_only_a_pause_or_a_setting_that_the_input_cannot_use_is_harmless(derive, line, verdict, accepted):
    derived = derive(f"import settings, time\ndef handle(name):\n    {line}", ["a"])
    assert (derived.result.verdict, derived.accepts("b")) == (verdict, accepted)
