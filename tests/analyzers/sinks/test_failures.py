"""What a target does once the outside world has failed, judged in a world of mocks that fail in every way."""

import builtins
import errno
import os
import shlex
import sqlite3
import subprocess
import textwrap
from types import SimpleNamespace

import pytest

from analyzers.sinks.mocks import WATCH

PRELUDE = f"""\
import contextlib, errno, logging, os, pathlib, psycopg2, shlex, sqlite3, subprocess, sys, traceback
def tell(text):
    os.system("echo " + text)
{WATCH}\
@contextlib.contextmanager
def watch(text):
    try:
        yield
    except BaseException:
        tell(text)
        raise
def handle(data):
"""
REMOVE = "os.remove('/srv/old')"
INSERT = "sqlite3.connect('a.db').execute('INSERT INTO t VALUES (1)')"
LAZY = "sqlite3.connect('a.db').execute('SELECT * FROM lazy')"
RUN = "subprocess.run(['true'], check=True, capture_output=True, text=True)"
NUMBERS = (errno.ENOENT, errno.EACCES, errno.EEXIST, errno.EISDIR, errno.ENOTDIR, errno.ELOOP)
RARE = (errno.ETIMEDOUT, errno.EPIPE)
FAILURES = [
    *(OSError(each, os.strerror(each), "/srv/old") for each in NUMBERS + RARE),
    *(each("UNIQUE") for each in (sqlite3.IntegrityError, sqlite3.DataError, sqlite3.ProgrammingError)),
    UnicodeDecodeError("utf-8", b"\xe9", 0, 1, "bad"),
    subprocess.CalledProcessError(2, ["true"], "", "no"),
]


def catching(action, clause, *lines):
    return f"try:\n    {action}\nexcept {clause}:\n" + "".join(f"    {each}\n" for each in lines)


def commands(source, data, failure):
    """What the target gives the shell if the world answers with this failure wherever it can."""
    given = []

    def failing(kind, result=None):
        def act(*_, **__):
            if isinstance(failure, kind):
                raise failure
            return result

        return act

    def one_then(kind):
        yield "a"
        failing(kind)()

    class Source:
        """A file, a pipe or a cursor."""

        def __init__(self, kind):
            self.kind, self.stdin = kind, self
            self.read = self.fetchone = self.fetchall = failing(kind)
            self.write = self.flush = self.close = failing(OSError)

        def __iter__(self):
            return one_then(self.kind)

    opening = lambda *_, **__: Source(UnicodeError)  # noqa: E731
    connection = SimpleNamespace(commit=failing(sqlite3.Error), rollback=failing(sqlite3.Error))
    connection.execute = lambda query: Source(sqlite3.Error) if "lazy" in query else failing(sqlite3.Error)()
    connection.cursor = lambda: connection
    errors = {name: each for name, each in vars(sqlite3).items() if name.endswith("Error")}
    database = SimpleNamespace(
        connect=lambda name: failing(sqlite3.Error, connection)() if name == "down.db" else connection,
        **errors,
    )
    modules = {
        "os": SimpleNamespace(system=given.append, remove=failing(OSError), popen=opening),
        "pathlib": SimpleNamespace(Path=lambda _: SimpleNamespace(exists=failing(PermissionError))),
        "sqlite3": database,
        "psycopg2": database,
        "subprocess": SimpleNamespace(
            run=failing(subprocess.CalledProcessError),
            check_output=failing(UnicodeError),
            Popen=opening,
            PIPE=subprocess.PIPE,
            CalledProcessError=subprocess.CalledProcessError,
        ),
    }
    importing = lambda name, *_: modules.get(name) or __import__(name)  # noqa: E731
    namespace = {"__builtins__": {**vars(builtins), "__import__": importing, "open": opening}}
    exec(source, namespace)
    try:
        namespace["handle"](data)
    except (OSError, sqlite3.Error, subprocess.CalledProcessError, LookupError):
        assert failure
    return given


def using(making, action, clause):
    return f"thing = {making}\n" + catching(action, clause, "tell(data)")


INJECTED = {
    "for a class that is no usual one": catching(REMOVE, "TimeoutError", "tell(data)"),
    "after a write": using("open('/srv/new', 'w')", "thing.write('x')", "OSError"),
    "after a close": using("open('/srv/new', 'w')", "thing.close()", "OSError"),
    "after a fetch": using(LAZY, "thing.fetchone()", "sqlite3.Error"),
    "after a pass over rows": using(f"iter({LAZY})", "[row for row in thing]", "sqlite3.Error"),
    "after a rollback": using("sqlite3.connect('a.db')", "thing.rollback()", "sqlite3.Error"),
    "after a pass over lines": using("enumerate(open('/srv/old'))", "list(thing)", "ValueError"),
    "at a later line": using("iter(open('/srv/old'))", "next(thing, 0), next(thing, 0)", "ValueError"),
    "midway through a file": "seen = False\n"
    + catching("for _ in open('/srv/old'): seen = True", "ValueError", "if seen:", "    tell(data)"),
    "for output that is no text": using(
        "['true']", "subprocess.check_output(thing, text=True)", "ValueError"
    ),
    "for a pipe that is no text": using("os.popen('true')", "thing.read()", "UnicodeError"),
    "for a broken pipe": using(
        "subprocess.Popen(['true'], stdin=subprocess.PIPE)", "thing.stdin.write(b'x')", "BrokenPipeError"
    ),
    "for a folder that is closed": using("pathlib.Path('/srv/old')", "thing.exists()", "OSError"),
    "before a bare raise": catching(REMOVE, "OSError", "tell(data)", "raise"),
    "in finally": f"ok = False\ntry:\n    {REMOVE}\n    ok = True\nfinally:\n    ok or tell(data)",
    "with an earlier value": f"text = data\ntry:\n    {REMOVE}\n    text = 'done'\nfinally:\n    tell(text)",
    "in __exit__": f"with Watch(data):\n    {REMOVE}",
    "in a generator's manager": f"with watch(data):\n    {REMOVE}",
    "after a failure is renamed": "with Watch(data):\n"
    + textwrap.indent(catching(REMOVE, "OSError", "raise KeyError"), "    "),
    "for a rare class": catching(REMOVE, "NotADirectoryError", "tell(data)"),
    "for no special class": catching(
        REMOVE, "(FileNotFoundError, PermissionError, FileExistsError, IsADirectoryError)", "pass"
    )
    + "except NotADirectoryError:\n    pass\nexcept OSError:\n    tell(data)",
    "by its number": catching(REMOVE, "OSError as e", "if e.errno == errno.EACCES:", "    tell(data)"),
    "by isinstance": catching(REMOVE, "OSError as e", "if isinstance(e, PermissionError):", "    tell(data)"),
    "by its type": catching(REMOVE, "OSError as e", "if type(e) is FileExistsError:", "    tell(data)"),
    "by its name": catching(REMOVE, "OSError as e", "if type(e).__name__[0] == 'P':", "    tell(data)"),
    "for a file that is no text": catching("open('/srv/old').read()", "ValueError", "tell(data)"),
    "for no connection": catching("sqlite3.connect('down.db')", "sqlite3.Error", "tell(data)"),
    "after its arguments are unpacked": catching(REMOVE, "OSError as e", "_, why = e.args", "tell(data)"),
    "in an outer handler": "try:\n"
    + textwrap.indent(catching(REMOVE, "OSError", "raise"), "    ")
    + "except PermissionError:\n    tell(data)\nexcept OSError:\n    pass",
    "for bad data": catching(INSERT, "sqlite3.DataError", "tell(data)"),
    "after a commit": catching("sqlite3.connect('a.db').commit()", "sqlite3.IntegrityError", "tell(data)"),
    "for another driver": catching(
        "psycopg2.connect('shop').cursor().execute('SELECT 1')", "psycopg2.Error", "tell(data)"
    ),
    "after the message is logged": catching(
        INSERT, "sqlite3.Error as e", "logging.info(f'{e}')", "tell(data)"
    ),
    "by what a command wrote": catching(
        RUN, "subprocess.CalledProcessError as e", "if 'no' in e.stderr:", "    tell(data)"
    ),
}


def source_of(body):
    return PRELUDE + textwrap.indent(body, "    ")


@pytest.mark.parametrize("name", INJECTED)
def test_a_sink_that_only_a_failure_leads_to_is_guarded(derive, name):
    derived = derive(source := source_of(INJECTED[name]), ["report"] * 20)
    assert any("echo a;b" in commands(source, "a;b", each) for each in FAILURES)
    assert "echo a;b" not in commands(source, "a;b", None)
    assert derived.result.verdict == "proved", derived.reasons
    assert derived.accepts("other") and not derived.accepts("a;b")


@pytest.mark.parametrize("name", INJECTED)
def test_the_quoted_form_stays_free(derive, name):
    source = source_of(INJECTED[name]).replace('"echo " + text', '"echo x" + shlex.quote(text)')
    derived = derive(source, ["report"] * 20)
    assert derived.result.verdict == "proved", derived.reasons
    assert derived.accepts("a;b")
    given = [shlex.split(line) for each in FAILURES for line in commands(source, "a;b", each)]
    assert ["echo", "xa;b"] in given


@pytest.mark.parametrize(
    "body",
    [
        catching(REMOVE, "OSError as e", "tell(str(e))"),
        catching(REMOVE, "OSError as e", "tell(f'{e.filename}')"),
        catching(REMOVE, "OSError as e", "subprocess.run(['mail', str(e)])"),
        catching(INSERT, "sqlite3.Error as e", "if 'UNIQUE' in str(e):", "    tell(data)"),
        catching(INSERT, "sqlite3.Error as e", "if e.sqlite_errorcode == 19:", "    tell(data)"),
        catching(RUN, "subprocess.CalledProcessError as e", "tell(f'{e}')"),
        catching(REMOVE, "OSError", "vars(data)", "tell(data)"),
        catching("{}[data]", "KeyError as e", "tell(str(e))"),
        "tell(str({data, 'x'}))",
        f"def each():\n    with Watch(data):\n        yield 1\nfor _ in each():\n    {REMOVE}",
        "def each():\n"
        + textwrap.indent(catching("yield 1", "GeneratorExit", "tell(data)", "raise"), "    ")
        + f"for _ in each():\n    {REMOVE}",
        catching("open('/srv/old').read()", "UnicodeDecodeError as e", "if e.start > 9:", "    tell(data)"),
        "with Watch(data):\n" + textwrap.indent(catching(REMOVE, "OSError", "sys.exit(1)"), "    "),
        f"try:\n{textwrap.indent(catching(REMOVE, 'OSError', 'sys.exit(1)'), '    ')}"
        "except SystemExit:\n    tell(data)",
        catching(REMOVE, "OSError", "tell(traceback.format_exc())"),
        "there = os.path.exists('/srv/old')\nwith Watch(data):\n    if not there:\n        raise KeyError",
    ],
)
def test_what_a_filter_cannot_follow_there_is_not_proved(derive, body):
    derived = derive(source_of(body), ["report"] * 20)
    assert derived.result.verdict == "partial" or not derived.accepts("a';b'")


@pytest.mark.parametrize(
    "body",
    [
        catching(REMOVE, "OSError as e", "if e.errno != errno.ENOENT:", "    raise"),
        catching(REMOVE, "OSError as e", "return {'error': f'{e.filename}: {e.strerror}'}"),
        catching(INSERT, "sqlite3.Error as e", "return str(e)"),
        catching("open('/srv/old').read()", "Exception as e", "return f'{type(e).__name__}: {e} {e!r}'"),
        f"def each():\n    with open('/srv/log', 'w'):\n        yield 1\nfor _ in each():\n    {REMOVE}",
        catching(REMOVE, "OSError as e", "print(e, file=sys.stderr)", "sys.exit(1)"),
        catching(REMOVE, "OSError", "os._exit(1)"),
        catching(REMOVE, "OSError", "traceback.print_exc()", "return traceback.format_exc()"),
        catching(RUN, "subprocess.CalledProcessError as e", "raise KeyError(f'{e.cmd} wrote {e.output}')"),
        "try:\n    row = sqlite3.connect('a.db').execute('SELECT 1').fetchone()\n    first = row and row[0]\n"
        "finally:\n    tell(data)",
        catching(RUN, "subprocess.CalledProcessError as e", "logging.error('%s %s', e, e.stderr)", "raise"),
        f"for _ in range(3):\n{textwrap.indent(catching(REMOVE, 'FileNotFoundError', 'pass'), '    ')}",
        f"try:\n    {INSERT}\nfinally:\n    {REMOVE}",
        f"try:\n    {INSERT}\nfinally:\n    os.remove('/srv/' + data)",
        f"try:\n    if not os.path.exists('/srv/new'):\n        raise KeyError\nfinally:\n    {REMOVE}",
    ],
)
def test_usual_handling_is_proved(derive, body):
    derived = derive(source_of(f"{body}\nreturn int(data)"), ["12"] * 20)
    assert derived.result.verdict == "proved", derived.reasons
    assert derived.accepts("7") and not derived.accepts("x")


def test_many_handled_failures_before_a_sink_are_all_played(derive):
    body = (
        catching("os.makedirs('/srv/new')", "FileExistsError", "pass")
        + catching(REMOVE, "FileNotFoundError", "pass")
        + catching("with open('/srv/new/a', 'w') as file: file.write('x')", "PermissionError", "return 403")
        + "except OSError:\n    pass\n"
        + catching(RUN, "subprocess.CalledProcessError", "tell(data)")
    )
    derived = derive(source_of(body), ["report"] * 20)
    assert derived.result.verdict == "proved", derived.reasons
    assert derived.accepts("other") and not derived.accepts("a;b")


def test_a_failure_that_is_caught_adds_no_site(derive):
    derived = derive(source_of(catching("open('/srv/old').read()", "ValueError", "tell(data)")), ["a"] * 20)
    assert "OverflowError" not in {each.kind for each in derived.result.sites}


@pytest.mark.parametrize(
    "cleanup", ["finally:\n    print(data)", "except Exception:\n    print(data)\n    raise"]
)
@pytest.mark.parametrize("before", ["pass", REMOVE])
def test_a_cleanup_with_no_sink_leaves_each_site_at_its_own_line(derive, before, cleanup):
    derived = derive(source_of(f"try:\n    {before}\n    return 1 // len(data)\n{cleanup}"), ["12"] * 20)
    (site,) = (each for each in derived.result.sites if each.example)
    assert (site.kind, site.line) == ("ZeroDivisionError", PRELUDE.count("\n") + 3)


@pytest.mark.parametrize("handler", ["return None", "pass"])
def test_an_exception_that_an_answer_decides_hides_only_what_follows_it(derive, handler):
    source = f"""
        import os
        def handle(name):
            try:
                count = int(os.popen("wc -l " + name).read())
                os.system("touch " + name.lower())
            except ValueError:
                {handler}
            os.system("rm " + name.upper())
    """
    derived = derive(source, ["a"], hazards=["command"])
    found = {site.line: site.status for site in derived.result.sites if site.kind == "command"}
    assert found == {4: "guarded", 5: "open", 8: "guarded" if handler == "pass" else "open"}
    assert derived.accepts("b") and not derived.accepts("a;b")
