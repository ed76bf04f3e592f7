"""Settings that a module reads from outside while it loads."""

import os

import pytest

HEAD = "import argparse, configparser, json, os, pathlib, sqlite3, sys\n"
FROM_JSON = "with open('/etc/app.json') as file:\n    CONFIG = json.load(file)\n"


def target(top, line):
    return f"{HEAD}{top}\ndef handle(name):\n    {line}\n"


@pytest.mark.parametrize(
    ("top", "path"),
    [
        (FROM_JSON, "os.path.join(CONFIG['files']['root'], name)"),
        (FROM_JSON, "os.path.join(CONFIG.get('root', '/srv'), name)"),
        (FROM_JSON + "ROOT = pathlib.Path(CONFIG['root'])", "ROOT / name"),
        (FROM_JSON + "class Config:\n    ROOT = CONFIG['root']", "f'{Config.ROOT}/{name}'"),
        ("C = {'root': '/srv'}\nwith open('a') as f:\n    C.update(json.load(f))", "C['root'] + '/' + name"),
        ("C = configparser.ConfigParser()\nC.read('a.ini')", "os.path.join(C['files']['root'], name)"),
        ("ROOT = sys.argv[1] if sys.argv[1:] else '/srv'", "os.path.join(ROOT, name)"),
        ("if os.path.exists('/a'):\n    ROOT = '/a'\nelse:\n    ROOT = '/b'", "os.path.join(ROOT, name)"),
        ("ARGS = argparse.ArgumentParser().parse_args()", "os.path.join(ARGS.root, name)"),
        ("import framework\napp = framework.App()", "os.path.join(app.config['UPLOADS'], name)"),
    ],
)
def test_a_path_may_start_with_one(derive, top, path):
    derived = derive(target(top, f"return open({path}).read()"), ["a.txt"])
    assert derived.result.verdict == "proved", derived.reasons
    assert derived.accepts("b/c.txt") and not any(map(derived.accepts, ["../x", "/etc/x", "..", "a\0"]))
    assert any("no input chooses" in each for each in derived.result.assumptions)


def test_a_database_may_be_named_by_one(derive):
    top = FROM_JSON + "db = sqlite3.connect(CONFIG['db'])"
    derived = derive(target(top, """db.execute(f"SELECT 1 WHERE a = '{name}'")"""), ["a"])
    assert derived.result.verdict == "proved", derived.reasons
    assert derived.accepts("b") and not derived.accepts("'")


def test_a_limit_is_followed_both_ways(derive):
    line = "return 6 // (len(name) - 2) if len(name) > CONFIG['most'] else 6 // (len(name) - 3)"
    derived = derive(target(FROM_JSON, line), ["a"])
    assert derived.result.verdict == "proved", derived.reasons
    assert [derived.accepts("a" * n) for n in (1, 2, 3, 4)] == [True, False, False, True]


def test_a_key_may_be_missing_where_a_handler_says_so(derive):
    line = "try:\n        CONFIG['root']\n    except KeyError:\n        os.system('ls ' + name)"
    derived = derive(target(FROM_JSON, line), ["a"])
    assert derived.result.verdict == "proved", derived.reasons
    assert not derived.accepts("a; b")


def test_one_that_no_benign_input_reads_may_not_be_there(derive):
    derived = derive(target(FROM_JSON, "return name == 'b' and CONFIG['misspelt']"), ["a"])
    assert derived.accepts("c") and not derived.accepts("b")


@pytest.mark.parametrize(
    "line",
    [
        "part('a'), name == 'b' and part('b')",
        "(TABLE if name == 'a' else NUMBER)['a']",
        "open(os.path.join(ROOT if name == 'a' else NUMBER, name))",
        "name == 'b' and open(os.path.join(NUMBER, name))",
        "name == 'b' and (ROOT / name).read_text()",
    ],
)
def test_one_that_works_says_nothing_of_another(derive, line):
    top = "if sys.argv:\n    TABLE, NUMBER, ROOT = {'a': 1}, 5, '/srv'\ndef part(key):\n    return TABLE[key]"
    derived = derive(target(top, line), ["a"])
    assert derived.result.verdict == "partial" or not derived.accepts("b")


def own(method):
    return f"class Own:\n    {method}\n        pass\nOWN = Own() if sys.argv else None"


@pytest.mark.parametrize(
    ("top", "line"),
    [
        (FROM_JSON, "return CONFIG[name]"),
        (FROM_JSON, "return CONFIG.get(name)"),
        (FROM_JSON, "return CONFIG.get('a', name)"),
        (FROM_JSON, "return CONFIG['hook']()"),
        (FROM_JSON, "return name in CONFIG['allowed']"),
        (FROM_JSON, "return name == CONFIG['word']"),
        (FROM_JSON, "return name[CONFIG['at']]"),
        (FROM_JSON, "return bytes(len(name) * CONFIG['size'])"),
        (FROM_JSON, "os.system(CONFIG['tool'] + name)"),
        (FROM_JSON, "open(os.path.join(name, CONFIG['file']))"),
        (FROM_JSON + "def put(a):\n    CONFIG['root'] = a", "open(os.path.join(CONFIG['root'], name))"),
        (FROM_JSON + "def put(a):\n    CONFIG.x.root = a", "open(os.path.join(CONFIG.x.root, name))"),
        (
            FROM_JSON + "def put(a):\n    global CONFIG\n    CONFIG = a",
            "open(os.path.join(CONFIG['root'], name))",
        ),
        (
            "C = {}\nwith open('a') as f:\n    C.update(json.load(f))\ndef put(a):\n    C['root'] = a",
            "open(os.path.join(C['root'], name))",
        ),
        (own("def __getitem__(self, key):"), "OWN['a']"),
        (own("def get(self, key):"), "OWN.get('a')"),
        (own("def __bool__(self):"), "return not OWN"),
        (own("def __gt__(self, other):"), "return len(name) < OWN"),
        (own("@property\n    def part(self):"), "OWN.part"),
        ("from framework import request", "open(os.path.join(request.args['folder'], name))"),
    ],
)
def test_any_other_use_is_open(derive, top, line):
    assert derive(target(top, line), ["a"]).result.verdict == "partial"


@pytest.mark.parametrize(
    ("top", "digest"),
    [
        ("KEY = os.environ['PATH']", "hmac.new(KEY.encode(), raw, 'sha256').hexdigest()"),
        ("KEY = os.environ['PATH'].encode()", "'sha256=' + hmac.new(KEY, raw, hashlib.sha256).hexdigest()"),
        ("", "base64.b64encode(hmac.digest(os.environ['PATH'].encode('utf-8'), raw, 'sha1')).decode()"),
        (FROM_JSON, "hmac.new(CONFIG['key'].encode(), raw, 'sha256').hexdigest()"),
    ],
)
def test_what_follows_the_check_of_a_signature_is_guarded(derive, top, digest):
    source = (
        f"{HEAD}import base64, hashlib, hmac\n{top}\ndef handle(body: str, signature: str):\n"
        f"    raw = body.encode()\n    if not hmac.compare_digest({digest}, signature):\n"
        "        return 1 // (len(body) - 3)\n    return 1 // int(body)"
    )
    derived = derive(source, [{"body": "1", "signature": "ab"}])
    assert derived.result.verdict == "proved", derived.reasons
    pairs = [("2", "x"), ("0", "x"), ("123", "x"), ("2", "é"), ("\ud800", "x")]
    assert [pair for pair in pairs if derived.accepts({"body": pair[0], "signature": pair[1]})] == pairs[:1]
    assert os.environ["PATH"] not in derived.result.source


@pytest.mark.parametrize(
    "probe",
    [
        "subprocess.run(['convert', '-version'])",
        "subprocess.check_output('convert -version', shell=True)",
        "os.stat('/usr/bin/convert')",
        "sqlite3.connect('a.db').execute('CREATE VIRTUAL TABLE t USING fts5(a)')",
    ],
)
@pytest.mark.parametrize(
    "form",
    [
        "try:\n    {}\n    FOUND = True\nexcept Exception:\n    FOUND = False",
        "FOUND = False\nwith contextlib.suppress(Exception):\n    {}\n    FOUND = True",
        "def look():\n    try:\n        {}\n    except Exception:\n        return False\n    return True\n"
        "FOUND = look()",
    ],
)
def test_what_an_import_finds_out_may_go_either_way(derive, form, probe):
    top = "import contextlib, subprocess\n" + form.format(probe)
    derived = derive(target(top, "FOUND or os.system('ls ' + name)"), ["a"])
    assert derived.result.verdict == "proved", derived.reasons
    assert derived.accepts("b") and not derived.accepts("a; b")


@pytest.mark.parametrize(
    "top",
    [
        "try:\n    db = sqlite3.connect('a.db')\nexcept Exception as error:\n    sys.exit(error)",
        "db = sqlite3.connect('a.db')\ntry:\n    db.execute('ALTER TABLE t ADD b')\n    db.commit()\n"
        "except sqlite3.OperationalError:\n    pass",
        "db = sqlite3.connect('a.db')\nwith db:\n    db.execute('CREATE TABLE t (a)')",
    ],
)
def test_a_failure_that_changes_nothing_or_ends_the_import_hides_nothing(derive, top):
    derived = derive(target(top, """db.execute(f"SELECT 1 WHERE a = '{name}'")"""), ["a"])
    assert derived.result.verdict == "proved", derived.reasons
