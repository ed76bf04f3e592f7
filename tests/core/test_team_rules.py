"""Weights and `--rules`, through a logic that is chaining with additions."""

import pytest

import filtergen
from filtergen._host import Host
from filtergen_plugins.chaining import Chaining

IMAGE = """
    def handle(data: bytes):
        width, height = data[0] * 256 + data[1], data[2] * 256 + data[3]
        return bytearray(width * height * 4)
"""
LOOP = """
    def handle(data: bytes):
        size, total = data[0], 0
        for byte in data[1:]:
            total += 100 // (byte + size)
        return total
"""


@pytest.fixture
def ruled(derive, monkeypatch, tmp_path):
    def run(source, inputs, propose):
        logic = Chaining()
        logic.read_rules = lambda path: propose
        monkeypatch.setattr(Host, "logic", lambda self, name: logic)
        (tmp_path / "team.rules").touch()
        return derive(source, inputs, logic="chaining", rules=tmp_path / "team.rules")

    return run


def each_factor(limit):
    def propose(condition):
        match condition:
            case ("le", ("mul", ("mul", width, height), 4), 268435456):
                yield [("le", width, limit), ("le", height, limit)]

    return propose


def test_a_rule_changes_the_filter_if_the_corpus_agrees(ruled):
    wide = b"\x40\0\0\1"
    found = ruled(IMAGE, [b"\0\1\0\1"], each_factor(8192))
    assert found.result.verdict == "proved"
    assert "width <= 8192 and height <= 8192" in [site.condition for site in found.result.sites]
    assert not found.accepts(wide)
    assert ruled(IMAGE, [wide], each_factor(8192)).accepts(wide)


def test_a_false_rule_changes_nothing(ruled, derive):
    plain = derive(IMAGE, [b"\0\1\0\1"]).result.source
    assert ruled(IMAGE, [b"\0\1\0\1"], each_factor(8193)).result.source == plain


def test_a_rule_comes_before_the_walk(ruled):
    def propose(condition):
        match condition:
            case ("ne", ("add", _, size), 0):
                yield [("gt", size, 0)]

    found = ruled(LOOP, [b"\1\0"], propose)
    assert found.result.verdict == "proved"
    assert " for " not in found.result.source.split("def accepts")[1].split("def explain")[0]
    assert [found.accepts(each) for each in (b"\1\0", b"\0\0")] == [True, False]


def test_what_has_a_length_cannot_be_used_as_a_number(ruled):
    def propose(condition):
        match condition:
            case ("gt", ("len", data), _):
                yield [("ne", ("mul", data, 0), 0)]  # False of any integer, and true of any bytes.
                yield [("gt", "stranger", 0)]
                yield [("gt", ("floordiv", 1, ("len", data)), 0)]

    found = ruled("def handle(data: bytes):\n    return data[3]", [b"abcd"], propose)
    assert [found.accepts(each) for each in (b"abcd", b"abc", b"")] == [True, False, False]


@pytest.mark.parametrize(
    ("propose", "message"),
    [
        (lambda condition: [[("less", 1, 2)]], "the rules proposed"),
        (lambda condition: [[("le", 1.5, 2)]], "the rules proposed"),
        (lambda condition: [7], "the rules proposed"),
        (lambda condition: 1 // 0, "the rules raised ZeroDivisionError"),
    ],
)
def test_faulty_rules_are_named(ruled, propose, message):
    with pytest.raises(filtergen.FiltergenError, match=f"team.rules: {message}"):
        ruled(IMAGE, [b"\0\1\0\1"], propose)


def test_a_logic_that_takes_no_rules_says_so(derive):
    with pytest.raises(filtergen.FiltergenError, match="the logic 'chaining' takes no rules"):
        derive(IMAGE, [b"\0\1\0\1"], logic="chaining", rules=__file__)


def test_a_walk_weighs_more_than_a_flat_check(derive, monkeypatch):
    weighed = {}

    class Weighing(Chaining):
        def search(self, rules):
            def every(head):
                found = list(rules(head))
                weighed.update({rule.kind: rule.body[0].weight for rule in found if rule.body})
                return iter(found)

            return super().search(every)

    monkeypatch.setattr(Host, "logic", lambda self, name: Weighing())
    derive(
        "def handle(data):\n    return [data[2 * i + 1] for i in range(data[0])]",
        [b"\2abc"],
        logic="chaining",
    )
    flat, walk = weighed["quantify"], weighed["walk"]
    assert 0 < flat.cost < walk.cost
    assert 0 < flat.rank < walk.rank
    assert min(flat.bits, walk.bits) > 0
