"""`analyze` with resolution, and with a tolerance."""

import itertools
import re
from pathlib import Path
from textwrap import indent

import pytest

from filtergen._bound import held_out

REFUND = """
    import time

    def handle(order):
        if time.time() % 86400 < 61200:
            if order["kind"] == "refund":
                return order["amount"]
        return None
"""
ORDERS = [{"kind": "sale"}, {"kind": "refund", "amount": 5}]
PAGE = (Path(__file__).parents[2] / "docs" / "logics.md").read_text(encoding="utf-8")
SCALE, WALK, CLAUSE = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)


def test_a_clause_closes_a_site_behind_a_hidden_branch(derive):
    assert derive(REFUND, ORDERS, logic="chaining").result.verdict == "partial"
    found = derive(REFUND, ORDERS, logic="resolution")
    assert found.result.verdict == "proved"
    assert all(map(found.accepts, [*ORDERS, {"kind": 7}]))
    assert not any(map(found.accepts, [{"kind": "refund"}, {}, [], "refund", None]))


def test_a_clause_replaces_a_walk(derive):
    corpus = [b"\1\0abc", b"\2\5abc"] * 10
    walked, flat = derive(SCALE, corpus), derive(SCALE, corpus, logic="resolution")
    assert indent(WALK, "    ") in walked.result.source
    assert indent(CLAUSE, "    ") in flat.result.source
    assert "for sample in" not in flat.result.source
    assert "mode != 2 or scale != 0" in [site.condition for site in flat.result.sites]
    for mode, scale in itertools.product(range(3), repeat=2):
        assert flat.accepts(bytes([mode, scale, 9])) == ((mode, scale) != (2, 0))


def test_no_clause_is_added_where_the_loop_is_walked_anyway(derive):
    source = SCALE.replace("sample // scale", "sample // scale + 1 // sample")
    corpus = [b"\1\0abc", b"\2\5abc"] * 10
    assert derive(source, corpus, logic="resolution").result.source == derive(source, corpus).result.source


@pytest.mark.parametrize(
    "body",
    [
        # The key is there before the loop, and gone in its second round.
        "for _ in order['items']:\n        order['amount']\n        del order['amount']",
        # Each round looks in another place.
        "at = order\n    for _ in order['items']:\n        at = at['amount']",
        # A lifted check that raised would lead the filter into the handler.
        "try:\n        for _ in order['items']:\n            order['amount'][5]\n"
        "    except KeyError:\n        pass",
    ],
)
def test_a_clause_is_sound_where_things_change(derive, body):
    found = derive(
        f"def handle(order):\n    {body}", [{"items": [1], "amount": "abcdef"}], logic="resolution"
    )
    assert found.result.verdict == "proved"
    orders = [
        {"items": items, **rest}
        for items in ([], [1], [1, 2])
        for rest in ({}, {"amount": 1}, {"amount": "a"}, {"amount": "abcdef"})
    ]
    accepted = list(filter(found.accepts, orders))
    assert 0 < len(accepted) < len(orders)
    for order in accepted:
        found.handle(order)


TWO_GAPS = """
    import missing

    def handle(data: bytes):
        if data[0] == 1:
            missing.one(data)
        if data[0] == 2:
            missing.two(data)
"""


@pytest.mark.parametrize("shift", range(4))
def test_the_tolerance_is_shared_by_all_sites(derive, shift):
    corpus = [b"\0"] * 100
    corpus[shift], corpus[50 + shift] = b"\1", b"\2"
    assert derive(TWO_GAPS, corpus, tolerate="1%").result.verdict == "partial"
    found = derive(TWO_GAPS, corpus, tolerate="2%")
    assert found.result.verdict == "proved"
    assert [each.line for each in found.result.given_up] == [5, 7]
    assert not found.result.left_out
    rejected = {at for at, each in enumerate(corpus) if not found.accepts(each)}
    assert rejected == {shift, 50 + shift}
    assert found.result.bound.rejected == len(rejected & held_out(100, 0.01, 0.05))


def test_an_outlier_does_not_force_a_walk(derive):
    source = SCALE.replace("data[2:]", "range(data[2])")
    corpus = [b"\2\5\3"] * 99 + [b"\1\0\3", b"\2\0\3"]
    assert "for sample in" in derive(source, corpus, logic="chaining", prefer="fast").result.source
    found = derive(source, corpus, logic="chaining", prefer="fast", tolerate="1%")
    assert "for sample in" not in found.result.source
    assert (len(found.result.given_up), len(found.result.left_out)) == (1, 1)
