"""Each target in the `.txt` files here starts with `#NAME STATUS`, the status of its sink's site.

Module-level code stands before a line `--`. The rest is the body of `handle(data)`, where `a` and `b` are two
fields of the input. A first line `= ...` gives the benign pairs, and lines `+ ...` pairs that must pass.
"""

import ast
import itertools
import re
import textwrap
from pathlib import Path

import pytest

from analyzers.sinks import oracles
from analyzers.sinks.mocks import World

_MODULES = ["os", "re", "shlex", "shutil", "sqlite3", "subprocess", "json", "settings", "time", "uuid"]
_MODULES += ["csv", "glob", "hashlib", "mimetypes", "tempfile"]
_BENIGN = [("report.txt", "name"), ("x", "price")]
_UNSHOWN = {
    # What their checks refuse stays in its hole.
    *("command-negative-number", "sql-float", "sql-hex-of-bytes-or-a-float", "path-random-name"),
    # The oracle reads `0>` as a word and a redirection, where a shell reads a descriptor.
    "command-joined-list-before-a-redirection",
    # `repr` adds quotes to those of the payload.
    "command-list-changed-after-it-is-chosen",
}
_SHORT = ["", ".", "..", "/", "-", "'", "\\", "1", "x", "$"]
_ATTACKS = [
    *_SHORT,
    *[
        "../x",
        "../../x",
        "/etc/x",
        "a/../../x",
        "../files2/x",
        "2/x",
        "/../x",
        "//x",
        "../private/x",
        "/srv/private/x",
    ],
    *[
        "a b",
        "a;b",
        "a\nb",
        "a\tb",
        "$(b)",
        "`b`",
        "$b",
        "a|b",
        "a&b",
        "a>b",
        "*",
        "a?",
        "[a]",
        "{a,b}",
        "~",
        "#a",
    ],
    *["-rf", "--x=y", "-1", '"', "a' 'b", 'a" "b', "a\\", "\\'", "''", "'-x'", "'a'$(b)'c'"],
    *["' OR '1'='1", "1 OR 1", "1--", "1/*", "select", "1;", "(SELECT 1)", "1, 2", "1e", "nan", "]", "%"],
    *["or", "<"],
    *[
        "a\0",
        "\ud800",
        "x" * 300,
        "x" * 140_000,
        "²",
        1,
        -1,
        2**70,
        -0.5,
        float("inf"),
        True,
        None,
        [],
        ["-x", "a b"],
        {},
    ],
    *[["../../x"], ["1) OR (1"], [["x"]], {"name = 1 OR name": "x"}, {"name": "'"}],
]


def targets():
    for file in sorted(Path(__file__).parent.glob("*.txt")):
        for block in f"\n{file.read_text(encoding='utf-8')}".split("\n#")[1:]:
            head, *lines = block.splitlines()
            name, status = head.split()
            given = {
                mark: [ast.literal_eval(each[2:]) for each in lines if each[:2] == f"{mark} "]
                for mark in "=+"
            }
            text = "\n".join(each for each in lines if each[:2] not in ("= ", "+ "))
            top, _, body = text.rpartition("--\n")
            imports = "".join(f"import {each}\n" for each in _MODULES if f"{each}." in text)
            imports += "from pathlib import Path\n" * ("Path" in text) + 'ROOT = "/srv/files"\n'
            opening = 'db = sqlite3.connect("shop.db")\n' * bool(
                re.search(r"\bdb\.", text) and not re.search(r"db =|as db", text)
            )
            body = textwrap.indent(f'a, b = data["a"], data["b"]\n{opening}{body}', "    ")
            source = f"{'import sqlite3' * bool(opening)}\n{imports}{top}def handle(data):\n{body}\n"
            yield pytest.param(
                source, file.stem, status, given["="] or _BENIGN, given["+"], id=f"{file.stem}-{name}"
            )


def _structure(code, pair, *, strictly):
    found = set()
    for failing in (False, True):
        world = World(failing)
        try:
            world.run(code, dict(zip("ab", pair, strict=True)))
        except FileNotFoundError:
            assert failing
        except Exception as error:
            if strictly and not (failing and isinstance(error, RuntimeError)):
                error.add_note(f"on {pair!r:.200}")
                raise
        found |= oracles.structure(world)
    return found


def _harms(code, pair, shapes):
    """A quote that is left open makes no command, and so does not count."""
    try:
        return not _structure(code, pair, strictly=False) <= shapes
    except ValueError:
        return False


@pytest.mark.parametrize(("source", "kind", "status", "benign", "harmless"), list(targets()))
def test_no_accepted_input_changes_what_a_sink_does(derive, request, source, kind, status, benign, harmless):
    derived = derive(source, [dict(zip("ab", pair, strict=True)) for pair in benign])
    statuses = {site.status for site in derived.result.sites if site.kind == kind}
    assert max(statuses, key=["safe", "guarded", "open"].index, default=None) == status, derived.reasons
    assert not derived.result.left_out
    if status == "open":
        return
    assert derived.result.verdict == "proved", derived.reasons
    code = compile(source, "target.py", "exec")
    shapes = set().union(*(_structure(code, pair, strictly=True) for pair in benign))
    assert shapes
    (a, b), attacks = benign[0], _ATTACKS
    pairs = [
        *((each, b) for each in attacks),
        *((a, each) for each in attacks),
        *itertools.product(_SHORT, repeat=2),
    ]
    for pair in harmless:
        assert derived.accepts(dict(zip("ab", pair, strict=True))), pair
    for pair in pairs:
        if derived.accepts(dict(zip("ab", pair, strict=True))):
            assert _structure(code, pair, strictly=True) <= shapes, f"{pair!r:.200}"
    if status == "guarded" and request.node.callspec.id not in _UNSHOWN:
        examples = [site.example.value for site in derived.result.sites if site.kind == kind and site.example]
        # Shrinking may have emptied the other field, and so hidden a word too many.
        shown = [pair for each in examples for pair in ((each["a"], each["b"]), (each["a"], b))]
        assert any(_harms(code, pair, shapes) for pair in shown), examples
