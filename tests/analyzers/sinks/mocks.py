"""Runs a target in a world where nothing happens: each sink only notes what it was given."""

import builtins
import contextlib
import io
import os
import pathlib
import posixpath
import re
import sqlite3
import subprocess
from types import SimpleNamespace

SCHEMA = "CREATE TABLE t (id, name, price); INSERT INTO t VALUES (1, 'pen', 2.5); CREATE TABLE t_2024 (id)"
WATCH = """\
class Watch:
    def __init__(self, text):
        self.text = text
    def __enter__(self):
        return self
    def __exit__(self, kind, error, trace):
        if kind is not None:
            tell(self.text)
"""
"""Source of a manager that gives its text to the target's `tell` when its block fails."""


def handler(source, modules):
    """The target's `handle`, which can import these modules and no other."""
    namespace = {"__builtins__": {**vars(builtins), "__import__": lambda name, *_: modules[name]}}
    exec(source, namespace)
    return namespace["handle"]


def _is_too_long(raw):
    return len(raw) >= 4096 or max(map(len, raw.split(b"/"))) > 255


def checked_name(path):
    """What the system refuses before it looks at any file."""
    raw = os.fsencode(path)
    if b"\0" in raw or _is_too_long(raw):
        raise ValueError("no such name can exist")
    return os.fspath(path)


class World:
    """Files exist and commands succeed unless the world is `failing`."""

    def __init__(self, failing=False):
        self.failing = failing
        self.paths, self.commands, self.queries = [], [], []

    def touch(self, path, *_, **__):
        self.paths.append(checked_name(path))

    def remove_tree(self, path):
        self.touch(os.path.join(os.path.dirname(os.path.normpath(path)), "parent"))

    def exists(self, path):
        self.paths.append(os.fspath(path))
        return not self.failing

    def open(self, path, mode="r", **_):
        self.touch(path)
        if os.path.basename(path) in ("", ".", ".."):
            raise IsADirectoryError(path)
        if self.failing and len(self.paths) == 1:
            raise FileNotFoundError(path)
        return io.BytesIO(b"data\n") if "b" in mode else io.TextIOWrapper(io.BytesIO(b"data\n"), "utf-8")

    def temporary(self, suffix="", prefix="tmp", dir="/srv/tmp"):
        self.touch(path := posixpath.join(dir, f"{prefix}k3_x9abc{suffix}"))
        return path

    def temporary_file(self, mode="w+b", **parts):
        file = io.BytesIO() if "b" in mode else io.StringIO()
        file.name = self.temporary(**parts)
        return file

    def matches(self, pattern, recursive=False):
        """A recursive `**` may stand for no folder."""
        self.touch(path := pattern.replace("**/", "") if recursive else pattern)
        return [path.replace("*", "a")]

    def names(self, path):
        self.touch(path)
        return ["a.txt", "b"]

    def walk(self, top):
        if _is_too_long(os.fsencode(top)):
            return  # A walk passes over what it cannot read.
        folders = ["sub"]
        yield top, folders, self.names(top)
        for inner in (posixpath.join(top, each) for each in folders):
            yield inner, [], self.names(inner)

    def scan(self, path):
        paths = [posixpath.join(path, each) for each in self.names(path)]
        return [SimpleNamespace(path=each, is_file=lambda: True) for each in paths]

    def start(self, args, shell=False, text=False, **_):
        words = [args] if isinstance(args, str) else [os.fspath(each) for each in args]
        if any(b"\0" in (raw := os.fsencode(each)) or len(raw) >= 131072 for each in words):
            raise ValueError("no program can be given this")
        nested = words[:2] == ["sh", "-c"]
        self.commands.append(words[0] if shell else words[2] if nested else words)
        output = "out\n" if text else b"out\n"
        return SimpleNamespace(
            returncode=int(self.failing), stdout=output, stderr=output, communicate=lambda: (output, output)
        )

    def connect(self, _):
        world = self

        class Cursor(sqlite3.Cursor):
            def execute(self, query, parameters=()):
                world.queries.append(query)
                try:
                    return super().execute(query, parameters)
                except sqlite3.OperationalError as error:
                    # The schema is assumed to fit the query.
                    if not str(error).startswith("no such") and "out of range" not in str(error):
                        raise
                    return super().execute("SELECT * FROM t")

            def executescript(self, script):
                return self.execute(script)

        class Connection(sqlite3.Connection):
            def cursor(self):
                return super().cursor(Cursor)

            def execute(self, *args):
                return self.cursor().execute(*args)

        made = sqlite3.connect(":memory:", factory=Connection)
        made.executescript(SCHEMA)
        made.setlimit(sqlite3.SQLITE_LIMIT_ATTACHED, 0)
        return made

    def modules(self):
        world = self

        class Path(pathlib.PurePosixPath):
            @classmethod
            def home(cls):
                return cls("/home/me")

            def resolve(self):
                return Path(posixpath.abspath(checked_name(self)))

            def read_text(self):
                return world.open(str(self)).read()

            def write_text(self, text):
                return world.open(str(self), "w").write(text)

            def is_file(self):
                return world.exists(checked_name(self))

            def mkdir(self, **_):
                world.touch(self)

            def iterdir(self):
                return (self / each for each in world.names(self))

            def glob(self, pattern):
                return (each for each in self.iterdir() if each.match(pattern))

            unlink = mkdir

        pure = ["join", "basename", "dirname", "normpath", "abspath", "splitext", "commonpath", "isabs"]
        path = SimpleNamespace(
            **{name: getattr(posixpath, name) for name in pure},
            realpath=lambda path: posixpath.abspath(checked_name(path)),
            exists=self.exists,
            expanduser=lambda path: re.sub("^~(?=/|$)", "/home/me", re.sub("^~(?=[^/])", "/home/", path)),
        )
        both = lambda first, second: (self.touch(first), self.touch(second))  # noqa: E731
        return {
            "os": SimpleNamespace(
                path=path,
                sep="/",
                environ={"DATA": "/srv/files"},
                open=lambda path, *_: self.open(path) and 3,
                fdopen=lambda _, mode: io.StringIO(),
                O_WRONLY=os.O_WRONLY,
                remove=self.touch,
                makedirs=self.touch,
                rename=both,
                listdir=self.names,
                walk=self.walk,
                scandir=self.scan,
                access=lambda path, _: self.exists(checked_name(path)),
                R_OK=os.R_OK,
                utime=self.touch,
                link=both,
                system=lambda command: self.start(command, True).returncode,
                popen=lambda command: io.StringIO(self.start(command, True, True).stdout),
            ),
            "shutil": SimpleNamespace(
                rmtree=self.remove_tree, copy=both, copystat=both, move=both, which="/bin/{}".format
            ),
            "glob": SimpleNamespace(glob=self.matches),
            "tempfile": SimpleNamespace(
                mkdtemp=self.temporary,
                mkstemp=lambda **parts: (3, self.temporary(**parts)),
                TemporaryDirectory=lambda: contextlib.nullcontext(self.temporary()),
                NamedTemporaryFile=self.temporary_file,
            ),
            "settings": SimpleNamespace(FOLDER="/srv/files", BASE=Path("/srv")),
            "pathlib": SimpleNamespace(Path=Path),
            "subprocess": SimpleNamespace(
                run=self.start,
                Popen=self.start,
                call=lambda *args, **options: self.start(*args, **options).returncode,
                check_output=lambda *args, **options: self.start(*args, **options).stdout,
                PIPE=subprocess.PIPE,
                CalledProcessError=subprocess.CalledProcessError,
            ),
            "sqlite3": SimpleNamespace(connect=self.connect, Row=sqlite3.Row, Error=sqlite3.Error),
        }

    def run(self, code, value):
        modules = self.modules()

        def importing(name, *more):
            return modules[name] if name in modules else __import__(name, *more)

        namespace = {"__builtins__": {**vars(builtins), "open": self.open, "__import__": importing}}
        exec(code, namespace)
        namespace["handle"](value)
