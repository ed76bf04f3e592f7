"""Filters of generated handlers, against those handlers in mock worlds that answer and fail at random."""

import contextlib
import itertools
import os
import posixpath
import re
import sys
import textwrap
from random import Random
from types import SimpleNamespace

import pytest

import filtergen
from analyzers.sinks.mocks import WATCH, handler

PROGRAMS = int(os.environ.get("FILTERGEN_PROGRAMS", "12"))
PRELUDE = f"""\
import contextlib, os, sys, time, unseen
def tell(text):
    os.system("echo x" + text)
def remove(name):
    os.remove("/srv/old")
def there(name):
    return os.path.exists("/srv/old")
def deep(text, rest):
    return deep(text, rest[1:]) if rest else tell(text)
def each(names):
    for name in names:
        yield name
def present(names):
    for name in names:
        if there(name):
            yield name
def tried(name):
    try:
        remove(name)
    except OSError:
        return False
    return True
{WATCH}\
def handle(data):
    names = data.split(",")
    name, kept, count, seen = "a", "a", 0, []
"""
TEXTS = ("name", "name", "kept", "names[0]", "names[-1]")
STEPS = (
    *["remove(name)"] * 5,
    *["tell({})"] * 3,
    *("kept = {}", "count += 1", "seen.append(name)", "int(name[:1])", "os.listdir('/srv/old')"),
)
RARE_STEPS = (
    *["if ';' in {0}:\n    unseen.run({0})"] * 2,
    *("for other in seen:\n    tell(other)", "deep({}, names)", "names.pop()", "assert there(name)"),
    *("seen = [each for each in names if there(each)]", "kept = name if there(name) else 'a'"),
)
TESTS = (
    *["there(name)", "not there(name)"] * 2,
    *("count == 1", "count > 1", "name == 'b'", "kept != name", "len(seen) == 1", "os.system('true')"),
    *("there(name) and count", "tried(name)", "not tried(name)", "';' in name", "os.listdir('/srv/old')"),
    *("time.time() > len(name)", "time.time() - count < 1"),
)
CLAUSES = (
    "OSError",
    "OSError",
    "FileNotFoundError",
    "ValueError",
    "Exception",
    "(KeyError, PermissionError)",
)
LOOPS = (
    *["name in names"] * 8,
    "name in each(names)",
    "name in present(names)",
    "_ in range(2)",
    "_ in os.listdir('/srv/old')",
)
FAILS_IN_A_LOOP = re.compile(r"^( +)for name in .*\n(\1 .*\n)*?\1 .*(remove|tried)\(", re.MULTILINE)
WORDS = ("a", "b", "1", "a;", "1;")
INPUTS = [",".join(each) for size in (1, 2, 3) for each in itertools.product(WORDS, repeat=size)]


def block(rng, depth, looping, handling=False):
    lines = [statement(rng, depth, looping) for _ in range(rng.choice((1, 1, 2, 2, 3)))]
    ends = [
        "return",
        "raise KeyError",
        "raise LookupError",
        "sys.exit(1)",
        *["break", "continue"] * 2 * looping,
        *["raise"] * 2 * handling,
    ]
    return textwrap.indent("\n".join(lines + [rng.choice(ends)] * (rng.random() < 0.25)), "    ")


def statement(rng, depth, looping):
    def inner(**options):
        return block(rng, depth - 1, **{"looping": looping, **options})

    match rng.randrange(10) if depth > 0 else -1:
        case 0 | 1:
            return f"if {rng.choice(TESTS)}:\n{inner()}" + f"\nelse:\n{inner()}" * (rng.random() < 0.3)
        case 2 | 3 | 4:
            last = rng.choice(["", "", "", f"\nelse:\n{inner()}", f"\nfinally:\n{inner()}"])
            return f"try:\n{inner()}\nexcept {rng.choice(CLAUSES)}:\n{inner(handling=True)}{last}"
        case 5 | 6:
            return f"for {rng.choice(LOOPS)}:\n{inner(looping=True)}"
        case 7 if rng.random() < 0.5:
            return f"with {rng.choice(['Watch(kept)', 'contextlib.suppress(OSError)'])}:\n{inner()}"
    return rng.choice(RARE_STEPS if rng.random() < 0.2 else STEPS).format(rng.choice(TEXTS))


def generated(seed):
    """It has one sink, which some world reaches and some does not. A second might cover for it."""
    rng = Random(seed)
    while True:
        body = block(rng, 3, False)
        sinks = re.findall(r"(?:tell|run|deep|Watch)\(", body)
        fails = FAILS_IN_A_LOOP.search(body) and "except" in body
        if len(sinks) == 1 and len(body) < 400 and (fails or seed % 4 == 0):
            world = World(source := f"{PRELUDE}{body}\n")
            if world.is_injected_by("1;,1;") and world.spares("1;,1;"):
                return source


class World:
    """Each answer is drawn afresh."""

    def __init__(self, source):
        self.rng, self.given = Random(0), []
        path = SimpleNamespace(exists=lambda _: self.rng.random() < 0.5, join=posixpath.join)
        modules = {
            "os": SimpleNamespace(system=self.system, remove=self.fail, listdir=self.listdir, path=path),
            "unseen": SimpleNamespace(run=self.given.append),
            "contextlib": contextlib,
            "sys": sys,
            "time": SimpleNamespace(time=lambda: self.rng.random() * 3),
        }
        self.handle = handler(source, modules)

    def system(self, command):
        self.given.append(command)
        return self.rng.randrange(2)

    def fail(self, path):
        if self.rng.random() < 0.4:
            raise self.rng.choice([FileNotFoundError, PermissionError])(path)

    def listdir(self, path):
        self.fail(path)
        return ["file"] * self.rng.randrange(3)

    def spares(self, data):
        return not all(self.is_injected_by(data, 1) for _ in range(9))

    def is_injected_by(self, data, runs=60):
        self.given.clear()
        for _ in range(runs):
            with contextlib.suppress(OSError, LookupError, ValueError, AssertionError, SystemExit):
                self.handle(data)
        return any(";" in each for each in self.given)


@pytest.mark.parametrize("start", range(0, PROGRAMS * 2, 12))
def test_no_world_leads_an_accepted_input_into_a_command(derive, start):
    proved = 0
    for source in map(generated, range(start, start + 12)):
        try:
            derived = derive(source, ["1", "1,1"] * 5, allow=["KeyError"])
        except filtergen.FiltergenError as error:
            assert "no input of the corpus is harmless" in str(error)
            continue
        if derived.result.verdict == "proved":
            proved, world = proved + 1, World(source)
            hostile = (each for each in INPUTS if ";" in each and derived.accepts(each))
            assert not list(filter(world.is_injected_by, hostile))[:3], source.removeprefix(PRELUDE)
    assert proved
