"""Every total that is claimed for a cost, against what the skeleton spends when it is run."""

import io
import json
import os
import textwrap
from collections import Counter, defaultdict
from random import Random

import pytest

import filtergen
from analyzers.random_programs.generator import generate
from analyzers.random_programs.inputs import fresh, mutant
from analyzers.test_amortised_costs import CORPORA, LINEAR, SQUARED
from filtergen import _skeleton as sk
from filtergen._code.runtime import _json_size
from filtergen._examples.probe import Probe, place_of
from filtergen._request import Options
from filtergen_analyzers.amortised.potentials import Potentials
from filtergen_analyzers.amortised.totals import Totals
from filtergen_analyzers.domain.sizes import Size
from filtergen_analyzers.relations import Prover
from filtergen_analyzers.specialiser import entry

PROGRAMS = int(os.environ.get("FILTERGEN_PROGRAMS", "12"))


class Specialised(BaseException):
    pass


def unspared(monkeypatch, file, kind, sample, name="handle"):
    """The skeleton with all its costs, and its trail."""

    def stop(skeleton, trail, options):
        raise Specialised(skeleton, trail)

    monkeypatch.setattr(entry, "spared", stop)
    with pytest.raises(Specialised) as caught:
        filtergen.analyze(file, [io.BytesIO(sample) if kind == "stream" else sample], entry=name, kind=kind)
    return caught.value.args


def claimed(*arguments):
    """The skeleton with all its costs, and their totals by place."""
    skeleton, trail = unspared(*arguments)
    totals, bounds = Totals(skeleton, trail, Potentials(Prover(skeleton, trail), trail)), defaultdict(Size)
    for each in skeleton.statements():
        if isinstance(each, sk.Spend):
            bounds[place_of(each.site)] += totals.spent(each)
    return skeleton, {place: bound for place, bound in bounds.items() if bound.bounded}


def held(skeleton, bounds, values):
    """How many totals were compared."""
    probe, spent, compared = Probe(skeleton, Options(), None), Counter(), 0
    meter = probe._namespace["_spend"]

    def spend(point, kind, amount, then):
        spent[probe.points[point].place] += amount
        meter(point, kind, amount, then)

    probe._namespace["_spend"] = spend
    for value in json.loads(json.dumps(values)) if skeleton.kind == "json" else values:
        size = _json_size(value) if skeleton.kind == "json" else len(value)
        spent.clear()
        probe.run(value, size)
        for place in spent.keys() & bounds.keys():
            assert spent[place] <= bounds[place].fixed + bounds[place].per_input * size, (place, value)
            compared += 1
    return compared


def test_totals_hold_for_loops_over_parts(monkeypatch, tmp_path):
    rng, compared = Random(0), 0
    texts = [
        "".join(rng.choices(["a", "ß", ",", " ", "x"], rng.sample(range(1, 60), 5), k=300)) for _ in range(8)
    ]
    tables = [
        {"rows": [[word] * width for word in text.split(",")], "title": text}
        for text in texts
        for width in (0, 3)
    ]
    values = {
        "text": [*texts, "," * 300, "a" * 300],
        "json": [*tables, {"rows": "abc" * 99}],
        "stream": [*(each.encode() for each in texts), b"", b"x" * 300, bytes(300), b"\1" * 301],
    }
    for kind, body, *_ in [*LINEAR, *SQUARED]:
        (file := tmp_path / "target.py").write_text(f"def handle(data):\n{textwrap.indent(body, '    ')}")
        compared += held(*claimed(monkeypatch, file, kind, CORPORA[kind]), values[kind])
    assert compared > 200


def test_totals_hold_for_random_programs(monkeypatch, tmp_path):
    rng, compared = Random(0), 0
    for program in map(generate, range(PROGRAMS)):
        if program.kind != "path" and not program.package:
            (file := tmp_path / "target.py").write_text(program.source, encoding="utf-8")
            values = [*program.corpus, *(fresh(rng, program.kind) for _ in range(30))]
            values += [mutant(rng, program.kind, each) for each in values]
            values += [each * 40 for each in values if program.kind != "json"]
            found = claimed(monkeypatch, file, program.kind, program.corpus[0], program.entry)
            compared += held(*found, values)
    assert compared > 0
