"""Filters of generated handlers that clean, undo, store and paste text on its way to a mock sink."""

import os
import re
import sqlite3
import textwrap
from random import Random

import pytest

from analyzers.sinks import oracles
from analyzers.sinks.mocks import World

PROGRAMS = int(os.environ.get("FILTERGEN_PROGRAMS", "12"))
PRELUDE = """\
import json, os, re, shlex, shutil, sqlite3, subprocess, unicodedata
from pathlib import Path
from urllib.parse import quote, unquote
ROOT = "/srv/files"
class Box:
    def __init__(self, text):
        self.text = text
    def __str__(self):
        return self.text
    def put(self, text):
        self.text = text
def same(text):
    return text
def again(text, count):
    return again(text, count - 1) if count > 0 else text
def both(first, second):
    yield first
    yield second
def put(items, text):
    items[0] = text
def handle(data):
    x, y, mode = data["a"], data["b"], data["mode"]
    if type(x) is not str or type(y) is not str or mode not in (0, 1, 2) or type(mode) is not int:
        return
    z, items, table, box = "w", ["w"], {"key": "w"}, Box("w")
"""
SINKS = {
    "command": (
        *(
            'os.system("ls " + V)',
            'os.system(f"ls -- {V}")',
            "os.system(f\"ls '{V}'\")",
            'os.system("ls x%s" % V)',
        ),
        *("os.system('ls \"{}\"'.format(V))", 'subprocess.run(["ls", V])', 'os.system(" ".join(["ls", V]))'),
        *(
            'subprocess.run(shlex.split("ls " + V))',
            'subprocess.run(f"ls {V}".split())',
            'os.system(f"ls {V}{V}")',
        ),
        *(
            'os.system(shlex.join(["ls", V]))',
            'subprocess.run(["sh", "-c", "ls " + V])',
            'os.system(f"ls > /srv/files/{V}")',
        ),
    ),
    "sql": tuple(
        f'sqlite3.connect("shop.db").execute(f"SELECT * FROM t WHERE name = {each}")'
        for each in ("'{V}'", "'{V}'", "{V}", "'%{V}%'", "'{V}{V}'", "'{V}' OR id = '{V}'")
    ),
    "path": (
        *("os.remove(os.path.join(ROOT, V))", 'os.remove(f"{ROOT}/{V}")', "(Path(ROOT) / V).unlink()"),
        *(
            'os.remove(ROOT + "/" + V + ".txt")',
            "os.remove(os.path.join(ROOT, V, V))",
            'os.remove(f"{ROOT}/{V}{V}")',
        ),
        *(
            "os.remove(os.path.join(ROOT, *items))",
            'os.remove("/".join([ROOT, *items]))',
            'os.remove(f"{ROOT}/.{V}")',
        ),
    ),
}
CLEANERS = {
    "command": ("shlex.quote(V)", "shlex.quote('w' + V)", 'V.replace("\'", "")', "V.lstrip('-')"),
    "sql": ('V.replace("\'", "\'\'")', 'V.replace("\'", "")', '"\'" + V.replace("\'", "\'\'") + "\'"'),
    "path": (
        "os.path.basename(V)",
        "Path(V).name",
        "V.replace('../', '')",
        "V.replace('/', '_')",
        "V.split('/')[-1]",
        "os.path.normpath(V)",
        "V.lstrip('./')",
    ),
}
CHANGES = (
    *(
        "re.sub(r'\\W', '', V)",
        "re.sub(r'[^\\w.-]', '_', V)",
        "quote(V, safe='')",
        "quote(V)",
        "V.encode().hex()",
    ),
    *(
        "''.join(c for c in V if c.isalnum())",
        "str(len(V))",
        "str(len(V) - 9 * (len(V) < 3))",
        "json.dumps(V)",
        "repr(V)",
    ),
    *(
        "unquote(V)",
        "unicodedata.normalize('NFKC', V)",
        "V[1:]",
        "V[:-1]",
        "V[:3]",
        "V[::-1]",
        "V.strip()",
        "V.lower()",
    ),
    *(
        'V.strip("\'")',
        "V.replace('_', '/')",
        "V.replace('_', ' ')",
        "V.replace('w', V)",
        "V.replace('q', '')",
        "V * 2",
    ),
    *(
        "V.encode('ascii', 'ignore').decode()",
        "V.partition('_')[0]",
        "V.removeprefix('w')",
        "os.path.splitext(V)[0]",
    ),
    *(
        "V + V",
        "V + '.' + V",
        "'w' + V",
        "f'{V:.3}'",
        "f'{V:w>4}'",
        "'%.3s' % V",
        "'_'.join(items)",
        "''.join(both(V, V))",
    ),
    *(
        "same(V)",
        "again(V, mode)",
        "(V if mode else V)",
        "(V or V)",
        "max(V, V)",
        "(V, V)[mode % 2]",
        "(lambda: V)()",
    ),
    *(
        "items[0]",
        "items[-1]",
        "table['key']",
        "table.get(V, V)",
        "box.text",
        "str(box)",
        "f'{box}'",
        "'{0.text}'.format(box)",
    ),
    *(
        "'%(key)s' % table",
        "'{key}'.format(**table)",
        "'{0[0]}'.format(items)",
        "list(items)[0]",
        "sorted(items)[0]",
    ),
)
STORES = (
    *["N = E"] * 9,
    *(
        "N += E",
        "N, N = N, E",
        "items.append(E)",
        "items[0] = E",
        "items.insert(0, E)",
        "items = [E, V]",
        "items += [E]",
    ),
    *(
        "put(items, E)",
        "items.reverse()",
        "other = items; other[-1] = E",
        "items = [same(each) for each in items]",
    ),
    *(
        "table['key'] = E",
        "table.update(key=E)",
        "table = {**table, 'key': E}",
        "box.text = E",
        "box.put(E)",
        "box = Box(E)",
    ),
)
TESTS = (
    *(
        "V.isalnum()",
        "V.isidentifier()",
        "re.fullmatch(r'\\w+', V)",
        "re.match(r'^\\w+$', V)",
        "re.match(r'\\w+', V)",
    ),
    *(
        "'..' not in V",
        "'/' not in V",
        '"\'" not in V',
        "not V.startswith('-')",
        "V in ('pen', 'ink')",
        "V == V",
    ),
    *(
        "not re.search(r'\\W', V)",
        "all(c.isalnum() for c in V)",
        "V.lower() in ('pen', 'ink')",
        "V[:1].isalpha()",
    ),
    "os.path.abspath(os.path.join(ROOT, V)).startswith(ROOT + '/')",
)
BENIGN = [{"a": a, "b": b, "mode": mode} for a, b in (("pen", "ink"), ("ink", "pen")) for mode in range(3)]
ATTACKS = (
    *(
        "",
        ".",
        "..",
        "/",
        "-",
        "-r",
        "'",
        "''",
        '"',
        "\\",
        "a\n",
        " ",
        "a b",
        "a;b",
        "$b",
        "`b`",
        "*",
        "#",
        "~",
        "a'b",
    ),
    *(
        "../x",
        "../../x",
        "/etc/x",
        "....//x",
        "./.",
        "w..",
        "..w",
        ".._x",
        "x/..",
        ".q.",
        ".é.",
        "/../x",
        "_etc",
        " ..",
        "w-r",
    ),
    *(
        "%27",
        "%2e%2e%2fx",
        "%3b",
        "%2dr",
        "\uff07",
        "\uff0e\uff0e\uff0fx",
        "\uff1b",
        "\uff0dr",
        "a_b",
        "r-",
        "ab'",
        "a'",
        "'a",
        "';b;'",
        "' OR ''='",
        "1 OR 1",
        "OR",
        "a\\",
    ),
)


def filled(rng, kind, template):
    """`N` is a variable that gets a value, `V` one that is read, and `E` an expression."""

    def part(mark):
        if mark[0] != "E":
            return rng.choice("xxxxyz")
        return filled(rng, kind, rng.choice(rng.choice((CLEANERS[kind], CHANGES, CHANGES))))

    return re.sub(r"\b[NVE]\b", part, template)


def block(rng, kind, depth):
    lines = []
    for _ in range(rng.randint(1, 2 + depth)):
        match rng.randrange(9 if depth else 6):
            case 0:
                lines.append(f"if not ({filled(rng, kind, rng.choice(TESTS))}):\n    return")
            case 6 | 7:
                test = filled(rng, kind, rng.choice(["mode", "mode == 1", rng.choice(TESTS)]))
                lines.append(f"if {test}:\n{block(rng, kind, depth - 1)}")
                lines += [f"else:\n{block(rng, kind, depth - 1)}"] * rng.randrange(2)
            case 8:
                head = filled(rng, kind, rng.choice(["_ in range(mode)", "N in (V, V)", "N in both(V, V)"]))
                lines.append(f"for {head}:\n{block(rng, kind, depth - 1)}")
            case _:
                lines.append(filled(rng, kind, rng.choice(STORES)))
    return textwrap.indent("\n".join(lines), "    ")


def shapes(code, value):
    world = World()
    world.run(code, value)
    return oracles.structure(world)


def generated(seed):
    """Its benign inputs reach the sink, and leave that as it is with plain words in its holes."""
    rng, kind = Random(seed), sorted(SINKS)[seed % 3]
    while True:
        sink = filled(rng, kind, rng.choice(SINKS[kind]))
        source, plain = (
            f"{PRELUDE}{block(rng, kind, 2)}\n    {sink}\n",
            shapes(f"{PRELUDE}    {sink}", BENIGN[0]),
        )
        try:
            code = compile(source, "target.py", "exec")
            if all(shapes(code, each) == plain for each in BENIGN):
                # To join no characters into a last word is the target's own doing, and shifts no other.
                empty = f"{PRELUDE}    x = y = z = ''\n    {sink}"
                return source, plain | (shapes(empty, BENIGN[0]) if kind == "command" else plain)
        except (ValueError, sqlite3.Error):
            continue


def escapes(source, plain, accepts):
    code = compile(source, "target.py", "exec")
    pairs = (pair for each in ATTACKS for pair in ((each, "ink"), ("pen", each), (each, each)))
    for value in filter(accepts, ({"a": a, "b": b, "mode": mode} for a, b in pairs for mode in range(3))):
        try:
            if not shapes(code, value) <= plain:
                yield value, "changes the sink"
        except Exception as error:
            yield value, error


@pytest.mark.parametrize("start", range(0, PROGRAMS * 3, 12))
def test_no_accepted_input_leaves_its_hole(derive, start):
    proved = 0
    for source, plain in map(generated, range(start, start + 12)):
        derived = derive(source, BENIGN)
        if derived.result.verdict == "proved":
            proved += 1
            assert not next(escapes(source, plain, derived.accepts), None), source.removeprefix(PRELUDE)
    assert proved
