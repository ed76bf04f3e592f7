"""Corpora that are larger than the sample which the learner sees."""

import json
import random
import tracemalloc
from collections import Counter, OrderedDict
from concurrent.futures import ThreadPoolExecutor
from itertools import islice

import pytest

from filtergen import FiltergenError, _derive
from filtergen._bound import held_out, shuffled
from filtergen._shards import packing
from filtergen._shards.spool import MOST_INPUTS, Spool
from filtergen.corpus import Reading, Sample, Shard
from filtergen_corpora import _lines
from filtergen_corpora._files import FileReader

COUNT = 6000
SPARE = sorted(held_out(COUNT, 0.01, 0.05))
UNSEEN = sorted(islice(shuffled(COUNT), len(SPARE) + MOST_INPUTS, None))

# The flat check `scale != 0` serves all but ODD. Nothing serves HARMFUL.
SCALE = """
    def handle(data: bytes):
        mode, scale, total = data[0], data[1], 0
        for sample in range(data[2]):
            if mode == 2:
                total += sample // scale
        return total
"""
USUAL, ODD, HARMFUL = b"\2\5\3", b"\1\0\3", b"\2\0\3"
FLAT = {"prefer": "fast", "logic": "chaining"}


def corpus(rare, usual=USUAL):
    return (rare.get(at, usual) for at in range(COUNT))


@pytest.fixture
def taught(monkeypatch):
    """The positions from which each lesson was learned."""
    lessons, survey = [], _derive.survey

    def recorded(subject, kind, samples, **rest):
        lessons.append(set(samples))
        return survey(subject, kind, samples, **rest)

    monkeypatch.setattr(_derive, "survey", recorded)
    return lessons


def test_an_input_that_the_sample_missed_is_learned_from(derive, taught):
    assert not derive(SCALE, corpus({}), **FLAT).accepts(ODD)
    assert [len(each) for each in taught] == [MOST_INPUTS]
    found = derive(SCALE, corpus({UNSEEN[-1]: ODD}), **FLAT)
    assert taught[2] == taught[1] | {UNSEEN[-1]}
    assert (found.result.verdict, found.result.inputs, found.result.bound.rejected) == ("proved", COUNT, 0)
    assert found.accepts(ODD) and not found.accepts(HARMFUL)


def test_a_held_out_input_counts_against_the_bound_before_it_is_learned_from(derive, taught):
    found = derive(SCALE, corpus({SPARE[7]: ODD, SPARE[9]: ODD}), **FLAT)
    assert (found.result.bound.samples, found.result.bound.rejected) == (len(SPARE), 2)
    assert taught[0].isdisjoint(SPARE) and SPARE[7] in taught[1]
    assert found.accepts(ODD) and not found.accepts(HARMFUL)


def test_no_round_before_the_bound_sees_a_held_out_input(derive, taught):
    derive(SCALE, corpus({SPARE[7]: ODD, UNSEEN[7]: ODD}), **FLAT)
    assert len(taught) == 2 and taught[1].isdisjoint(SPARE)


def test_harmful_inputs_are_named_and_cost_no_further_lesson(derive, taught):
    places = sorted([UNSEEN[-1], SPARE[0]])
    result = derive(SCALE, corpus(dict.fromkeys(places, HARMFUL)), **FLAT).result
    assert [(each.name, each.line, each.kind) for each in result.left_out] == [
        (f"inputs[{at}]", 5, "ZeroDivisionError") for at in places
    ]
    assert (len(taught), result.bound.rejected) == (1, 1)


def test_one_input_that_goes_where_there_is_no_model_opens_the_site(derive):
    source = "import mystery\n\ndef handle(data: bytes):\n    if data[0] == 1:\n        mystery.run(data)\n"
    assert derive(source, corpus({})).result.verdict == "proved"
    found = derive(source, corpus({UNSEEN[0]: ODD}))
    assert (found.result.verdict, found.result.left_out, found.accepts(ODD)) == ("partial", (), True)


@pytest.mark.parametrize(("odd", "given_up"), [(60, 60), (61, 0)])
def test_the_tolerance_is_a_share_of_the_whole_corpus(derive, odd, given_up):
    result = derive(SCALE, corpus(dict.fromkeys(UNSEEN[:odd], ODD)), tolerate="1%", **FLAT).result
    assert [each.name for each in result.given_up] == [f"inputs[{at}]" for at in UNSEEN[:given_up]]
    assert not result.left_out


def test_what_tight_learned_gives_way_to_the_rest_of_the_corpus(derive):
    rare = {UNSEEN[3]: {"kind": "gift"}, SPARE[3]: {"kind": "loan"}}
    source = "def handle(order):\n    return order['kind']"
    found = derive(source, corpus(rare, {"kind": "sale"}), prefer="tight")
    assert all(map(found.accepts, rare.values())) and not found.accepts({"kind": "x" * 99})
    assert found.result.bound.rejected == 1


def test_inputs_that_the_rounds_ran_out_on_are_named(derive, monkeypatch):
    monkeypatch.setattr(_derive, "_ROUNDS", 1)
    monkeypatch.setattr(_derive._Derivation, "_some_of", lambda self, positions: {})
    result = derive(SCALE, corpus({UNSEEN[0]: ODD}), **FLAT).result
    assert ([each.name for each in result.given_up], result.left_out) == ([f"inputs[{UNSEEN[0]}]"], ())
    assert "rounds of learning" in result.notes[0]


def test_threads_give_the_same_result(derive):
    rare = {SPARE[7]: ODD, UNSEEN[7]: HARMFUL, UNSEEN[-1]: b""}
    with ThreadPoolExecutor(3) as threads:
        result = derive(SCALE, corpus(rare), executor=threads, **FLAT).result
    assert result == derive(SCALE, corpus(rare), **FLAT).result
    with pytest.raises(FiltergenError, match="executor is a int"):
        derive(SCALE, [USUAL], executor=2)


def test_a_late_malformed_line_is_named_or_skipped(derive, tmp_path):
    lines, source = ['{"a": 1}'] * COUNT, "def handle(value):\n    return value['a']"
    lines[SPARE[-1]] = "{"
    (file := tmp_path / "c.jsonl").write_text("\n".join(lines))
    with pytest.raises(FiltergenError, match=rf"c\.jsonl:{SPARE[-1] + 1}: not valid JSON"):
        derive(source, file)
    result = derive(source, file, skip_malformed=True).result
    assert (result.inputs, result.bound.samples) == (COUNT - 1, len(SPARE) - 1)
    assert result.notes == (f"{file}:{SPARE[-1] + 1}: inputs that cannot be read as json were skipped",)


@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_lines_do_not_depend_on_where_blocks_end(tmp_path, monkeypatch, end):
    def read():
        items = list(FileReader(Reading(lines=True, max_input=6)).read(file, "text"))
        shards = [each for each in items if isinstance(each, Shard)]
        return [
            (int(each.name.rpartition(":")[2]), getattr(each, "value", None))
            for shard in shards
            for each in packing.decoded(shard)
        ]

    chance, file = random.Random(0), tmp_path / "c.txt"
    lines = ["", *("é" * chance.randrange(20) for _ in range(200)), "last"]
    file.write_bytes(end.join(lines).encode())
    for size in (2, 3, 7, 8, 9, 1000):
        monkeypatch.setattr(_lines, "_BLOCK", size)
        assert read() == [(at, line if len(line) <= 6 else None) for at, line in enumerate(lines, 1) if line]


def spooled(values):
    return Spool("bytes", packing.gathered(Sample(str(at), each) for at, each in enumerate(values)))


def test_the_spool_holds_little_and_a_fetch_stops_at_its_budget():
    tracemalloc.start()
    try:
        spool = spooled(bytes([at % 256]) * 100_000 for at in range(600))
        fetched = spool.fetch(range(599, 0, -7), 250_000)
        assert tracemalloc.get_traced_memory()[1] < 15_000_000
    finally:
        tracemalloc.stop()
    assert {at: each.value[0] for at, each in fetched.items()} == {at: at % 256 for at in (585, 592, 599)}


def test_the_spool_gives_back_what_a_reader_gave():
    values = [json.loads("[" * 500 + "]" * 500), "\ud800", 10**5000, -0.0, True, OrderedDict(a=1)]
    found = [each.value for each in spooled(values).fetch(range(6)).values()]
    assert found == values and list(map(type, found)) == list(map(type, values))


def test_no_room_for_the_spool_is_explained(monkeypatch, tmp_path):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "gone"))
    with pytest.raises(FiltergenError, match="set TMPDIR"):
        spooled([bytes(9 << 20)])


def test_the_order_of_a_large_corpus_is_an_even_shuffle():
    assert sorted(shuffled(5000)) == list(range(5000))
    tenths = Counter(at // 10**8 for at in islice(shuffled(10**9), 5000))
    assert len(tenths) == 10 and all(420 < count < 580 for count in tenths.values())
