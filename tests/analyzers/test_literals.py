"""The filter's reader of Python's literals, against ast.literal_eval."""

import ast
import keyword
from collections import Counter
from random import Random

import pytest

from filtergen._code.literals import _python_literal

SCALARS = [None, True, 0, -12, 1.5, -0.0, 1e22, "", "a'b", 'é"\n\\', "\x00\ud800\u2028", b"\xff'\t"]
SCRAPS = [*"()[]{},:'\"\\ \t\n\r\f#.-+0e_jbu/", "1", "x", "\\x4", "\\u00e9", "\\1", "if", "None", "\xa0", "٣"]


def value(rng, depth=0):
    kind = rng.choice([None, None, list, tuple, dict] if depth < 3 else [None])
    if kind is None:
        return rng.choice(SCALARS)
    items = [value(rng, depth + 1) for _ in range(rng.randrange(3))]
    return {rng.choice(["k", "l", 1, -2]): each for each in items} if kind is dict else kind(items)


def text(rng):
    made = repr(value(rng)) if rng.random() < 0.8 else ""
    for _ in range(rng.randrange(4)):
        at = rng.randint(0, len(made))
        made = made[:at] + rng.choice(SCRAPS) + made[at + rng.randrange(2) :]
    return made


@pytest.mark.filterwarnings("error")
def test_what_it_decides_is_what_python_reads():
    rng, seen = Random(0), Counter()
    for each in [*(text(rng) for _ in range(30_000)), *keyword.kwlist, "[" * 50 + "]" * 50]:
        found = _python_literal(each)
        seen[type(found)] += 1
        if found is None:
            with pytest.raises(ValueError, match="malformed node"):
                ast.literal_eval(each)
        elif found:
            assert repr(found[0]) == repr(ast.literal_eval(each)), each
    assert seen[tuple] > 5000 and seen[type(None)] > 100


def test_it_reads_back_what_repr_writes():
    rng = Random(1)
    for each in (value(rng) for _ in range(2000)):
        assert repr(_python_literal(repr(each))) == repr((each,))


def test_a_target_that_reads_a_literal_is_proved(derive):
    source = """import ast
def handle(text):
    try:
        found = ast.literal_eval(text)
    except ValueError:
        return text
    return 6 // found["a"][1]
"""
    derived = derive(source, ["{'a': (0, 1)}", "word"])
    assert derived.result.verdict == "proved", derived.reasons
    assert derived.accepts('{"a": [1, 2.5], 3: None}') and derived.accepts("other.word")
    for each in (
        "{'a': (1, 0)}",
        "{'a': 'bc'}",
        "[1]",
        "two words",
        "-" * 100_000 + "1",
        "[" * 300 + "]" * 300,
    ):
        with pytest.raises(Exception):  # noqa: B017
            derived.handle(each)
        assert not derived.accepts(each)
