"""Programs written to catch the specialiser out, against the programs themselves under CPython.

In `corners/`, each starts with `#NAME KIND VERDICT`. Module-level code stands before a line `--`. The rest
is the body of `handle(data)`, where `a` is a small number from the input. VERDICT is `proved`,
`any` where a site may stay open, or `cautious` where the filter is known to reject a harmless input.
`proved<3.14` is `any` from that version of Python.
"""

import re
import sys
import textwrap
from pathlib import Path
from random import Random

import pytest

from analyzers.random_programs.comparison import compare
from analyzers.random_programs.generator import Program
from analyzers.random_programs.inputs import fresh
from analyzers.random_programs.running import Target

_MODULES = [
    "re",
    "io",
    "struct",
    "math",
    "enum",
    "functools",
    "itertools",
    "collections",
    "contextlib",
    "dataclasses",
    "operator",
    "json",
]


def corners():
    for file in sorted((Path(__file__).parent / "corners").glob("*.txt")):
        for block in f"\n{file.read_text(encoding='utf-8')}".split("\n#")[1:]:
            head, _, text = block.partition("\n")
            name, kind, verdict = head.split()
            verdict, _, until = verdict.partition("<")
            verdict = "any" if until and sys.version_info >= tuple(map(int, until.split("."))) else verdict
            top, _, body = text.rpartition("--\n")
            if kind == "bytes" and re.search(r"\ba\b", body):
                body = f"a = data[0] % 4\n{body}"
            imports = "".join(f"import {each}\n" for each in _MODULES if f"{each}." in text)
            marks = [pytest.mark.xfail(reason="a harmless input is taken for harmful", strict=True)] * (
                verdict == "cautious"
            )
            yield pytest.param(
                f"{imports}{top}def handle(data):\n{textwrap.indent(body, '    ')}\n",
                kind,
                verdict,
                id=name,
                marks=marks,
            )


def with_corpus(source, kind):
    rng, target = Random(1), Target(source, kind)
    corpus = [value for value in (fresh(rng, kind) for _ in range(80)) if target.failure(value) is None]
    return Program(source, kind, frozenset(), corpus)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.usefixtures("csv_as_it_was")
@pytest.mark.parametrize(("source", "kind", "verdict"), list(corners()))
def test_the_filter_keeps_the_promise(tmp_path, source, kind, verdict):
    found = compare(with_corpus(source, kind), tmp_path / "corner.py", 60)
    assert found.proved or verdict == "any"
