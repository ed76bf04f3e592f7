"""`--prefer` and `--logic auto`."""

import io
import json
import random

import pytest
from hypothesis import given, seed, settings
from hypothesis import strategies as st

import filtergen
from filtergen import _skeleton as sk
from filtergen._bound import held_out
from filtergen._choice import measures, regularities
from filtergen._observe import observer
from filtergen._report import render
from filtergen._request import Options

SKIPPING = """
    def handle(data):
        total = 0
        for i in range(data[0]):
            if i % 3 == 0:
                total += data[i]
        return total
"""
VERSIONS = """
    def handle(data):
        if data[0] == 2:
            for size in data[1:]:
                data[size] // data[size + 1]
        return data[1]
"""
HIDDEN = """
    import time

    def handle(order):
        if time.time() % 86400 < 61200:
            if order["kind"] == "refund":
                return order["amount"]
"""
UNMODELLED = "import ctypes\ndef handle(order):\n    return ctypes.string_at(order)"


def orders(count, rng):
    return [
        {
            "kind": rng.choice(["sale", "refund"]),
            "id": f"ord-{rng.getrandbits(32):08x}",
            "items": [{"price": rng.randrange(1, 900)} for _ in range(rng.randrange(1, 6))],
        }
        for _ in range(count)
    ]


def test_permissive_accepts_what_a_cheaper_check_gives_up(derive):
    permissive, fast = derive(SKIPPING, [b"\3ab"]), derive(SKIPPING, [b"\3ab"], prefer="fast")
    assert permissive.accepts(b"\3")
    assert not fast.accepts(b"\3")
    long = [b"\xff" * 300]
    costs = [measures.worst_cost(each.result.source, "bytes", long) for each in (permissive, fast)]
    assert costs[0] > 255 > costs[1]


def test_fast_refuses_a_branch_whose_check_needs_a_loop(derive):
    source = """
        def handle(data):
            total = 0
            for byte in data:
                total = total * 3 % 7 + byte
            if data[0] == 9:
                return 1 // total
    """
    corpus = [b"\1" * 50] * 30
    simple, fast = derive(source, corpus, prefer="simple"), derive(source, corpus, prefer="fast")
    costs = [measures.worst_cost(each.result.source, "bytes", corpus) for each in (simple, fast)]
    assert costs[1] < 50 and costs[1] <= costs[0]
    assert not fast.accepts(b"\x09")


def test_counting_stops_at_the_best_cost_so_far():
    source = "def accepts(value):\n    while value:\n        value -= 1"
    assert measures.worst_cost(source, "json", [1, 3]) == 7
    assert measures.worst_cost(source, "json", [1, -1], below=50) == float("inf")


def test_simple_refuses_an_arm_that_no_input_takes(derive):
    corpus = [b"\1abc"] * 60
    permissive, simple = derive(VERSIONS, corpus), derive(VERSIONS, corpus, prefer="simple")
    assert simple.result.verdict == "proved"
    assert len(simple.result.source) < len(permissive.result.source)
    assert (permissive.accepts(b"\2\1\1"), simple.accepts(b"\2\1\1")) == (True, False)


def test_an_arm_that_only_held_out_input_takes_counts_against_the_bound_and_is_restored(derive):
    corpus = [b"\1abc"] * 60
    corpus[min(held_out(60, 0.01, 0.05))] = b"\2\1\1"
    found = derive(VERSIONS, corpus, prefer="simple")
    assert found.result.bound.rejected == 1
    assert all(map(found.accepts, corpus))
    assert not found.accepts(b"\2\1\0")


def test_tight_defends_an_open_site_and_says_what_it_learned(derive, tmp_path):
    corpus = orders(300, random.Random(1))
    found = derive(UNMODELLED, corpus, prefer="tight")
    assert found.result.verdict == "partial"
    assert "order['kind'] is one of 'refund', 'sale'" in found.result.learned
    assert "order['items'][*]['price'] is from 0 to 2048" in found.result.learned
    assert all(map(found.accepts, orders(300, random.Random(2))))
    for change in {"kind": "gift"}, {"id": "ord-1; rm"}, {"items": [{"price": -1}]}, {"admin": True}:
        assert not found.accepts(corpus[0] | change)
        assert "learned" in found.module["explain"](corpus[0] | change)
    report = render(found.result, Options(prefer="tight"), tmp_path / "out.py", None)
    assert "not needed by the proof:\n  order is dict" in report
    assert derive(UNMODELLED, corpus).result.learned == ()


def test_tight_widens_for_held_out_input_and_counts_it(derive):
    corpus = orders(300, random.Random(1))
    corpus[min(held_out(300, 0.01, 0.05))]["kind"] = "gift"
    found = derive(UNMODELLED, corpus, prefer="tight")
    assert found.result.bound.rejected == 1
    assert "order['kind'] is one of 'gift', 'refund', 'sale'" in found.result.learned


@pytest.mark.parametrize("kind", ["bytes", "stream", "path"])
def test_tight_learns_a_binary_header(derive, tmp_path, kind):
    def given_as(data, name):
        (tmp_path / name).write_bytes(data)
        return {"bytes": data, "stream": io.BytesIO(data), "path": tmp_path / name}[kind]

    rng = random.Random(3)
    files = [b"IMG" + bytes([rng.choice([1, 2])]) + rng.randbytes(30) for _ in range(300)]
    corpus = [given_as(each, f"{at}.img") for at, each in enumerate(files)]
    found = derive("def handle(data):\n    return 0", corpus, kind=kind, prefer="tight")
    for data, accepted in (b"IMG\2..", True), (b"IMG\3..", False), (b"IMX\1..", False), (files[0] * 9, False):
        value = given_as(data, "new")
        assert found.accepts(str(value) if kind == "path" else value) is accepted


def test_what_does_not_pay_or_is_still_growing_is_not_learned():
    assert regularities.learned("json", [{"a": 1}] * 5) == ()
    names = ["red", "green"] * 50 + ["teal"]
    assert not any("one of" in each.words("x") for each in regularities.learned("text", names))


JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=4),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from("a'\n"), inner, max_size=3),
    max_leaves=6,
)


@seed(1)
@settings(max_examples=60, deadline=None, database=None)
@given(st.lists(JSON, min_size=1, max_size=3), st.lists(JSON, max_size=3))
def test_widening_admits_the_old_values_and_the_new(old, new):
    site, data = sk.Site("t.py", 1, "TypeError"), sk.Var("data", 0)
    empty = sk.Skeleton(
        kind="json",
        input=data,
        cells=frozenset(),
        entry=site,
        receiver=sk.Receiver(("data",)),
        body=(),
        procedures={},
    )
    learned = regularities.widened(regularities.learned("json", old * 300), "json", new)
    observe = observer(regularities.prefixed(empty, learned), [], Options())
    assert [observe(json.loads(json.dumps(each))).stopped for each in old + new] == [None] * len(old + new)


def test_auto_takes_the_logic_that_closes_a_site(derive, tmp_path):
    corpus = [{"kind": "sale"}, {"kind": "refund", "amount": 5}]
    found = derive(HIDDEN, corpus)
    assert (found.result.verdict, found.result.logic) == ("proved", "resolution")
    assert "The logic resolution gave" in render(found.result, Options(), tmp_path / "out.py", None)
    assert derive(VERSIONS, [b"\1a"]).result.logic == "chaining"


def test_an_unknown_preference_is_refused(derive):
    with pytest.raises(
        filtergen.FiltergenError, match="prefer must be one of permissive, simple, fast, tight"
    ):
        derive(VERSIONS, [b"\1a"], prefer="best")
