"""Reading what comes from outside: in pieces, and as text or JSON."""

import asyncio
import textwrap

import pytest

HEAD = "import base64, csv, json, os, shlex, sqlite3, subprocess, tempfile\ndef handle(name):\n"
FILE = "file = open('/srv/a', 'rb')\n"
CURSOR = "cursor = sqlite3.connect('a.db').cursor()\n"


def analysed(derive, body):
    return derive(HEAD + textwrap.indent(body, "    "), ["a"])


def open_kinds(derive, body):
    return {site.kind for site in analysed(derive, body).result.sites if site.status == "open"}


@pytest.mark.parametrize(
    "body",
    [
        FILE + "while piece := file.read(4096):\n    len(piece)",
        FILE + "out = open('/srv/b', 'wb')\nwhile True:\n    piece = file.read(9)\n    if len(piece) == 0:\n"
        "        break\n    out.write(piece)",
        FILE + "line = file.readline()\nwhile line != b'':\n    line = file.readline()",
        FILE + "for line in iter(file.readline, b''):\n    continue",
        "pipe = subprocess.Popen(['ls'], stdout=subprocess.PIPE).stdout\nwhile pipe.readline():\n    pass",
        CURSOR + "cursor.execute('SELECT a FROM t')\nwhile (row := cursor.fetchone()) is not None:\n    pass",
    ],
)
def test_a_loop_that_reads_to_the_end_is_one_pass(derive, body):
    assert not open_kinds(derive, body)


@pytest.mark.parametrize(
    "body",
    [
        FILE + "while file.read(1):\n    file.seek(0)",
        FILE + "while file.read(1):\n    file = open('/srv/a', 'rb')",
        FILE + "while file.read(1) != b'x':\n    pass",
        FILE + "while file.read(1) or name == 'b':\n    pass",
        FILE + "while True:\n    if name == 'b':\n        continue\n    if not file.read(1):\n        break",
        FILE + "while True:\n    try:\n        if not file.read(int(name, 16)):\n            break\n"
        "    except ValueError:\n        pass",
        FILE + "def back(times):\n    file.seek(0)\n    times and back(times - 1)\n"
        "while file.read(1):\n    back(2)",
        FILE + "for piece in iter(lambda: file.read(1), b'x'):\n    pass",
        "while open('/srv/a').read(1):\n    pass",
        "while os.popen('ls').read():\n    pass",
        CURSOR + "while cursor.execute('SELECT a FROM t').fetchone():\n    pass",
    ],
)
def test_a_loop_that_may_outlast_its_stream_is_open(derive, body):
    assert open_kinds(derive, body) & {"steps", "unknown"}


def test_a_reader_of_the_targets_own_keeps_its_meaning(derive):
    source = """
        class Feed:
            def __init__(self, text):
                self.rest = text
            def read(self):
                first, self.rest = self.rest[:1], self.rest[1:]
                return first
        def handle(text):
            return [int(each) for each in take(Feed(text))]
        def take(feed):
            found = []
            for each in iter(feed.read, ""):
                found.append(each)
            return found
    """
    derived = derive(source, ["12"])
    assert derived.result.verdict == "proved" and derived.accepts("3") and not derived.accepts("3x")


@pytest.mark.parametrize(
    ("body", "assumed"),
    [
        ("return json.load(open(f'/srv/{name}.json'))", "holds JSON"),
        (
            "try:\n    return json.load(open('/srv/' + name))\nexcept (OSError, ValueError):\n    pass",
            "holds JSON",
        ),
        ("return subprocess.check_output(['ls', name]).decode('utf-8')", "is text"),
        ("return base64.b64encode(open('/srv/' + name, 'rb').read()).decode()", "file system works"),
        (
            CURSOR + "return cursor.execute('SELECT count(*) FROM t WHERE a = ?', (name,)).fetchone()[0]",
            "database",
        ),
    ],
)
def test_an_answer_is_taken_to_have_its_form_and_the_report_says_so(derive, body, assumed):
    derived = analysed(derive, body)
    assert derived.result.verdict == "proved", derived.reasons
    assert any(assumed in each for each in derived.result.assumptions)


@pytest.mark.parametrize(
    "body",
    [
        "open('/srv/a', 'w').write(name)\njson.load(open('/srv/a'))",
        "csv.writer(open('/srv/a', 'w')).writerow([name])\njson.load(open('/srv/a'))",
        "number, path = tempfile.mkstemp()\nos.write(number, name.encode())\njson.load(open(path))",
        "os.system(f'echo x{shlex.quote(name)} > /srv/a')\njson.load(open('/srv/a'))",
        "json.loads(subprocess.check_output(['echo', name]))",
        FILE + "file.readline()\njson.load(file)",
        FILE + "file.read(3).decode()",
        "subprocess.run(['cat'], input=name.encode('utf-16'), stdout=subprocess.PIPE).stdout.decode()",
        "subprocess.check_output(['echo', name]).decode('ascii')",
        CURSOR + "cursor.execute('SELECT a FROM t WHERE b = ?', (name,)).fetchone()[0]",
        CURSOR + "cursor.execute('SELECT max(a, b) FROM t').fetchone()[0]",
        CURSOR + "cursor.execute('SELECT count(*) FROM t GROUP BY b').fetchone()[0]",
        CURSOR + "cursor.execute('SELECT count(*) FROM t').fetchone()\ncursor.fetchone()[0]",
    ],
)
def test_an_answer_that_the_input_may_shape_or_that_may_be_missing_is_open(derive, body):
    assert open_kinds(derive, body) & {"ValueError", "UnicodeDecodeError", "IndexError", "TypeError"}


@pytest.mark.parametrize("call", ["os.close(data)", "os.fsync(data)", "os.fdopen(data)"])
def test_a_descriptor_from_the_input_is_open(derive, call):
    assert (
        derive(f"import os\ndef handle(data):\n    {call}", [None, 3], kind="json").result.verdict
        == "partial"
    )


@pytest.mark.parametrize(
    ("body", "verdict"),
    [
        (
            "with gzip.open('/srv/' + name, 'rt') as file:\n    return [line.strip() for line in file]",
            "proved",
        ),
        ("gzip.open('/srv/' + name, 'wb').write(name.encode())", "proved"),
        ("try:\n    gzip.open('/srv/a').read()\nexcept EOFError:\n    os.remove('/srv/' + name)", "proved"),
        (
            "try:\n    list(gzip.open('/srv/a'))\nexcept gzip.BadGzipFile:\n    os.remove('/srv/' + name)",
            "proved",
        ),
        ("open('/srv/a', 'w').write(name)\ngzip.open('/srv/' + name).read()", "partial"),
        ("tarfile.open('/srv/' + name).extractall('/srv/out')", "partial"),
    ],
)
def test_the_path_of_a_compressed_file_is_guarded(derive, body, verdict):
    derived = derive("import gzip, tarfile\n" + HEAD + textwrap.indent(body, "    "), ["a"])
    assert derived.result.verdict == verdict, derived.reasons
    assert derived.accepts("b") and not derived.accepts("../b")


@pytest.mark.parametrize(
    ("call", "refused"),
    [
        ("shell('ls ' + name, stdout=asyncio.subprocess.PIPE)", {"a;b", "-x"}),
        ("shell('ls -- ' + shlex.quote(name), stdout=subprocess.PIPE)", set()),
        ("exec('ls', name, stdout=asyncio.subprocess.PIPE)", {"-x"}),
    ],
)
def test_a_command_that_a_coroutine_runs_is_a_sink(derive, call, refused):
    source = f"""
        import asyncio, shlex, subprocess
        async def handle(name):
            process = await asyncio.create_subprocess_{call}
            output, _ = await process.communicate()
            return output.decode(), process.returncode
    """
    derived = derive(source, ["a"])
    assert derived.result.verdict == "proved", derived.reasons
    assert {each for each in ("b", "a;b", "-x") if not derived.accepts(each)} == refused
    assert (
        derive(source.replace("'ls", "'sh -c").replace(" -c', ", "', '-c', "), ["a"]).result.verdict
        == "partial"
    )


def waiting(*clauses):
    return f"""
        import asyncio, os
        async def handle(name):
            process, text = await asyncio.create_subprocess_exec("ls"), name
            try:
                await process.wait()
                text = "done"
            {(chr(10) + " " * 12).join(clauses)}: os.system("echo " + text)
    """


@pytest.mark.parametrize("clause", ["except BaseException", "finally"])
def test_a_sink_that_a_cancelled_wait_leads_to_is_checked(derive, clause):
    derived = derive(waiting(clause), ["a"])
    assert derived.result.verdict == "proved", derived.reasons
    assert derived.accepts("b") and not derived.accepts("a;b")


@pytest.mark.parametrize("clause", ["except asyncio.CancelledError", "except BaseException", "finally"])
def test_a_cancellation_does_not_stop_at_a_handler_of_exceptions(derive, clause):
    assert derive(waiting("except Exception: text = 'failed'", clause), ["a"]).result.verdict == "partial"


def test_a_cancellation_that_the_target_raises_is_not_taken_to_be_caught(derive):
    source = """
        import asyncio
        def handle(name):
            try:
                if name == "b":
                    raise asyncio.CancelledError()
            except Exception:
                pass
    """
    derived = derive(source, ["a"])
    with pytest.raises(asyncio.CancelledError):
        derived.handle("b")
    assert derived.result.verdict == "proved" and derived.accepts("c") and not derived.accepts("b")
