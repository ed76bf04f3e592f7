"""A shortcut against the walk that it stands in front of, with each pass on and off.

To try more programs: `FILTERGEN_PROGRAMS=1000 pytest tests/core/test_shortcut.py`.
"""

import contextlib
import functools
import itertools
import json
import os
from collections import Counter
from dataclasses import dataclass, replace
from random import Random
from unittest import mock

import pytest

import filtergen
from analyzers.random_programs.comparison import written
from analyzers.random_programs.generator import generate
from analyzers.random_programs.inputs import fresh, mutant
from analyzers.random_programs.running import argument
from analyzers.test_corners import corners, with_corpus
from filtergen import _derive
from filtergen import _skeleton as sk
from filtergen._code import runtime
from filtergen._quick import pipeline, widths
from filtergen._quick.pipeline import PASSES, shortcut
from filtergen._subject import Draft
from filtergen_filters._module import PythonWriter

FIRST = int(os.environ.get("FILTERGEN_FIRST", "0"))
PROGRAMS = int(os.environ.get("FILTERGEN_PROGRAMS", "30"))
PROBES = int(os.environ.get("FILTERGEN_PROBES", "80"))


@dataclass
class Learned:
    lesson: object
    options: object

    def filter(self, values=(), passes=PASSES):
        """With no values there is no shortcut."""
        found = shortcut(self.lesson, values, self.options, passes=passes)
        draft = Draft(
            label="target", slices=(self.lesson.slice,), open_sites=(), options=self.options, shortcut=found
        )
        exec(source := PythonWriter().write(draft), module := {})
        return module | {"source": source}


def learned(path, corpus, **options):
    with mock.patch.object(_derive, "shortcut", return_value=None) as asked:
        filtergen.analyze(path, corpus, prefer="permissive", **options)
    return Learned(asked.call_args.args[0], asked.call_args.args[2])


def is_quick(module, value):
    return "_quick" in module and module["_failure"](module["_quick"], value) is None


def compared(program, path, rng):
    """How many probes took the shortcut, and how many the walk refused."""
    kind, tally = program.kind, Counter()
    found = learned(
        written(program, path),
        [argument(kind, each) for each in program.corpus],
        entry=program.entry,
        kind=kind,
        max_steps=100_000,
    )
    probes = [*program.corpus, *(fresh(rng, kind) for _ in range(PROBES))]
    probes += [mutant(rng, kind, rng.choice(program.corpus)) for _ in range(2 * PROBES)]
    if kind == "json":  # Mutants can hold one list twice, which JSON cannot.
        probes = json.loads(json.dumps(probes))
    accepts = found.filter()["accepts"]
    verdicts = [accepts(argument(kind, each)) for each in probes]
    accepted = [each for each, verdict in zip(probes, verdicts, strict=True) if verdict]
    some = frozenset(each for each in sorted(PASSES) if rng.random() < 0.6)
    for values, passes in ((accepted[::2], PASSES), (accepted[:3], PASSES), (accepted, some)):
        module = found.filter(values, passes)
        for value, verdict in zip(probes, verdicts, strict=True):
            given = argument(kind, value)
            assert module["accepts"](given) == verdict, (path.name, sorted(passes), value, module["source"])
            assert kind != "json" or repr(given) == repr(value)
            tally.update(passed=is_quick(module, given), refused=not verdict)
    return tally


def test_a_shortcut_passes_only_what_the_walk_does(tmp_path):
    tally = Counter()
    for seed in range(FIRST, FIRST + PROGRAMS):
        tally += compared(generate(seed), tmp_path / f"program_{seed}.py", Random(seed))
    assert min(tally["passed"], tally["refused"]) > PROBES * PROGRAMS


@pytest.mark.filterwarnings("ignore")
@pytest.mark.usefixtures("csv_as_it_was")
@pytest.mark.parametrize(
    ("source", "kind"), [pytest.param(*each.values[:2], id=each.id) for each in corners() if not each.marks]
)
def test_so_it_does_in_the_corners_of_python(tmp_path, source, kind):
    compared(with_corpus(source, kind), tmp_path / "corner.py", Random(FIRST))


def test_a_shortcut_that_lets_an_example_in_is_dropped(derive):
    source = "def handle(data):\n    return [1 // each if each < 9 else data[each] for each in data]"
    assert "_quick" in derive(source, [b"\1\2"]).module
    with mock.patch.object(pipeline, "_tightened", lambda code, *_: replace(code, body=())):
        found = derive(source, [b"\1\2"])
    assert "_quick" not in found.module
    assert not found.accepts(b"\0")


def quick(derive, source, corpus, **options):
    found = derive(source, corpus, **options)
    assert found.result.verdict == "proved"
    assert all(is_quick(found.module, each) for each in corpus)
    return found


@pytest.mark.parametrize(
    ("work", "small", "large"),
    [
        ("for _ in range(data[0] * data[1] * data[2]):\n        pass", b"\2\2\2", b"\377\377\377"),
        ("return b'x' * (data[0] << 24)", b"\0", b"\377"),
        ("at = 0\n    while at != 1:\n        at = data[at]", b"\1", b"\0"),
        ("return [[a + b for a in data] for b in data]", b"ab", b"x" * 900),
        ("for _ in range(data[0] << 12):\n        data.upper()", b"\0", b"\10" * 1000),
        ("text = data\n    for _ in data:\n        text += text", b"ab", b"x" * 60),
    ],
)
def test_a_shortcut_keeps_to_the_budget(derive, work, small, large):
    source = f"def handle(data):\n    {work}"
    found = derive(source, [small] * 3, max_steps=100_000, max_alloc=1 << 24, prefer="permissive")
    assert found.accepts(small)
    assert not found.accepts(large)


def test_a_list_held_twice_cannot_be_emptied_behind_the_shortcut(derive):
    source = "def handle(data: dict):\n    data['a'].pop()\n    return data['b'][0]"
    found = derive(source, [{"a": [1], "b": [2]}] * 3)
    assert found.accepts({"a": [1], "b": [1]})
    assert not found.accepts(dict.fromkeys("ab", [1]))  # noqa: RUF024


def test_an_input_unlike_the_corpus_is_left_to_the_walk(derive):
    source = "def handle(data):\n    return [1 // each if each < 9 else data[each] for each in data]"
    found = quick(derive, source, [b"\1\2", b"\3"], prefer="permissive")
    assert not is_quick(found.module, b"\11" * 10)
    assert found.accepts(b"\11" * 10)
    assert found.module["explain"](b"\11").startswith("target.py:2 IndexError")


def nested(depth):
    value = []
    for _ in range(depth):
        value = [value]
    return value


class Foreign:
    def refuse(self, *_):
        raise SystemExit("the filter ran a method of its input")

    __bool__ = __len__ = __iter__ = __eq__ = __str__ = __repr__ = refuse
    __hash__ = None


@pytest.mark.parametrize(
    ("look", "usual", "odd"),
    [
        ("bool(part)", 1, Foreign()),
        ("repr(part)", [1], nested(5000)),
        ("repr(part)", [1], [Foreign()]),
        ("repr([0, {'in': part}])", [1], [Foreign()]),
        ("part == doc['part'][:]", [[1]], [Foreign()]),
        ("1 in part", [1], [Foreign()]),
        ("[bool(each) for each in part]", [1], [Foreign()]),
        ("[bool(each) for _, each in enumerate(part)]", [1], [Foreign()]),
        ("[bool(each) for each in part.values()]", {"a": 1}, {"a": Foreign()}),
        ("[bool(each) for _, each in part.items()]", {"a": 1}, {"a": Foreign()}),
        ("[key.upper() for key, _ in part.items()]", {"a": 1}, {1: 1}),
        ("[key.upper() for key in dict(part)]", {"a": 1}, {1: 1}),
        ("isinstance(part, dict) and [key.upper() for key in part]", {"a": 1}, {1: 1}),
        ("isinstance(part, tuple) and 1 // 0", [1], (1,)),
        ("bool(part.get('a'))", {"a": 1}, {"a": Foreign()}),
        ("','.join(part)", ["a"], ["a", Foreign()]),
        ("isinstance(part, int) and str(part)", 1, 10**5000),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_json_is_checked_as_far_as_the_target_looks(derive, look, usual, odd):
    found = quick(derive, f"def handle(doc):\n    part = doc['part']\n    return {look}", [{"part": usual}])
    assert not found.accepts({"part": odd})
    unseen = {"part": usual, "rest": [nested(5000), Foreign()]}
    assert found.accepts(unseen)
    assert found.module["explain"](unseen) is None
    found.handle(unseen)


def test_arithmetic_on_small_numbers_is_not_measured(derive):
    source = "def handle(d: dict):\n    return [1 // (e['a'] * e['b'] - 6) for e in d['rows']]"
    found = quick(derive, source, [{"rows": [{"a": 2, "b": 2.5}, {"a": 1, "b": 3}]}] * 3)
    assert not {"_length", "_product", "_inspect"} & set(found.module["_quick"].__code__.co_names)
    assert not found.accepts({"rows": [{"a": 2, "b": 3}]})
    assert not found.accepts({"rows": [{"a": 10**9, "b": "x"}]})


def test_a_number_that_grows_in_a_loop_is_still_paid_for(derive):
    source = "def handle(d: dict):\n    n = d['n']\n    for _ in range(d['times']):\n        n = n * n"
    found = quick(derive, source, [{"n": 3, "times": 2}] * 3, max_alloc=1 << 20)
    assert not found.accepts({"n": 3, "times": 26})


NUMBERS = [0, True, -1, 7, (1 << 64) - 1, 1 - (1 << 64), 0.5, -1e308]


@pytest.mark.parametrize("spelling", [*sorted(widths._NO_WIDER), "_0 + _1", "_0 - _1", "_0 * _1"])
def test_a_width_bounds_the_length_of_the_result(spelling):
    values = [(each, widths.of_constant(each)) for each in NUMBERS]
    values += [(each, runtime._length(each)) for each in ((1 << 209) - 1, 1 - (1 << 209))]
    for (left, one), (right, other) in itertools.product(values, repeat=2):
        with contextlib.suppress(ArithmeticError):
            made = eval(spelling, {"_0": left, "_1": right})
            assert runtime._length(made) <= widths.of_result(sk.Op(spelling), [one, other])


DEEP = functools.reduce(lambda inner, _: [inner], range(5000), [])


@pytest.mark.parametrize(
    "look",
    [
        "print(d)",
        "print('a', d['x'], sep='-', file=sys.stderr)",
        "sys.stdout.write(f'{d}')",
        "repr(d)",
        "'%s' % (d,)",
        "'{0[x]}'.format(d)",
        "'{x}'.format(**d)",
        "'%(x)s' % d",
        "json.dumps(d)",
        "json.dump(d, sys.stdout)",
        "json.dump(d, open('/srv/out', 'w'))",
        "print(d, file=open('/srv/out', 'w'))",
        "copy.deepcopy(d)",
        "warnings.warn(str(d['x']))",
        "str(ValueError(d))",
        "own = {}; own['k'] = d; str(own)",
        "own = {'now': time.time()}; own['k'] = d; str(own)",
        "str([time.time(), d])",
        "time.time() > 5 and str(d)",
        "[str(d) for _ in open('/srv/lines')]",
        "[str(each) for each in d.values()]",
        "[str(each) for each in d.items()]",
        "str({**d})",
        "str(d.copy())",
        "sqlite3.connect('a.db').execute('SELECT ?', (str(d),))",
        "subprocess.run(['cat'], input=json.dumps(d), text=True)",
        "open('/srv/out', 'w').write(json.dumps(d))",
    ],
)
def test_what_the_target_looks_into_is_inspected(derive, look):
    modules = "copy, json, sqlite3, subprocess, sys, time, warnings"
    found = derive(f"import {modules}\ndef handle(d: dict):\n    {look}", [{"x": [[1]]}] * 3)
    assert found.accepts({"x": [[2]]})
    for odd in (DEEP, [[10**5000]], [[object()]]):
        assert not found.accepts({"x": odd})


def test_a_value_from_outside_does_not_make_the_whole_input_be_read(derive):
    source = "import time\ndef handle(d: dict):\n    return {'at': time.time(), 'each': 6 // d['n']}"
    found = quick(derive, source, [{"n": 2}] * 3)
    assert found.accepts({"n": 3, "unread": DEEP})
    assert not found.accepts({"n": 0})


def test_a_shortcut_that_only_repeats_the_walk_is_left_out(derive):
    found = derive("def handle(data):\n    return 1 // int(data)", ["1", "2"])
    assert "_quick" not in found.module
    assert [*map(found.accepts, ["3", "0", "x"])] == [True, False, False]
