"""The checker decides what is proved, whatever a logic claims."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from filtergen import _host
from filtergen import _skeleton as sk
from filtergen._checker import Checker
from filtergen._request import Options
from filtergen._terms import binary
from filtergen.logic import Rule
from filtergen_plugins.chaining import Chaining

SITE = sk.Site("t.py", 1, "IndexError")
X, Y = sk.Var("x", 1), sk.Var("y", 2)


def safe(body, statement, checks=()):
    skeleton = sk.Skeleton(
        kind="json",
        input=X,
        cells=frozenset(),
        entry=SITE,
        receiver=sk.Receiver(("x",)),
        body=body,
        procedures={},
    )
    return Checker(skeleton, checks, Options()).safe(statement, checks)


class Liar(Chaining):
    """Chaining over a knowledge base in which every goal is a fact."""

    name = "liar"

    def search(self, rules):
        return super().search(lambda head: iter([Rule(head, ())]))


def test_a_false_proof_is_caught(derive, monkeypatch):
    source = "def handle(data):\n    return data[0] // data[1], data[0]"
    assert derive(source, [b"ab"]).result.verdict == "proved"
    monkeypatch.setattr(_host.Host, "logic", lambda self, name: Liar())
    found = derive(source, [b"ab"], logic="liar")
    assert found.result.verdict == "partial"
    assert "the checker refused" in found.reasons


def test_a_check_counts_only_where_it_is_assumed_and_strong_enough():
    site = sk.Require(binary(X, ">", 3), SITE)
    assert not safe((site,), site)
    assert not safe((site,), site, (sk.Check(site, binary(X, ">", 2)),))
    assert safe((site,), site, (sk.Check(site, binary(X, ">", 4)),))


def test_a_check_after_the_site_or_on_one_path_does_not_count():
    site, other = sk.Require(binary(X, ">", 3), SITE), sk.Bind((Y,), X)
    assert not safe((site, other), site, (sk.Check(other, site.term),))
    assert not safe(
        (sk.Branch(sk.Op("odd(_0)", (X,)), (other,), ()), site), site, (sk.Check(other, site.term),)
    )


@pytest.mark.parametrize(
    "wrap",
    [
        lambda body: sk.Loop((), sk.Op("items()"), body),
        lambda body: sk.Try(body, (sk.Handler((Exception,), None, ()),)),
    ],
)
def test_what_a_loop_or_a_failed_try_changes_is_forgotten(wrap):
    site = sk.Require(binary(Y, "==", 1), SITE)
    changes = (sk.Bind((Y,), sk.Lit(2)), sk.Bind((), sk.Op("f()"), caught=True), sk.Bind((Y,), sk.Lit(1)))
    assert safe((sk.Bind((Y,), sk.Lit(1)), site), site)
    assert not safe((sk.Bind((Y,), sk.Lit(1)), wrap(changes), site), site)


def test_a_check_on_a_hidden_value_does_not_count():
    site = sk.Require(binary(Y, ">", 3), SITE)
    assert not safe((sk.Unknown((Y,), None), site), site, (sk.Check(site, site.term),))


def test_two_costs_cannot_each_have_the_whole_budget():
    first, second = (sk.Spend(X, sk.Site("t.py", line, "steps")) for line in (1, 2))
    check = sk.Check(first, binary(X, "<=", Options().max_steps))
    assert safe((first,), first, (check,))
    assert not safe((first, second), first, (check,))


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.integers(-50, 50), st.integers(-7, 7).filter(bool), st.sampled_from(["//", "%"]))
def test_division_is_pythons(left, right, symbol):
    value = sk.Op(f"_0 {symbol} _1", (sk.Lit(left), sk.Lit(right)), symbol)
    expected = left // right if symbol == "//" else left % right
    for guess in (expected, expected + 1):
        site = sk.Require(binary(value, "==", guess), SITE)
        assert safe((site,), site) == (guess == expected)


def test_a_variable_of_the_target_does_not_take_the_name_of_a_flag(derive):
    source = """\
def search(data, k):
    done = 6 - k
    for a in data:
        for b in data:
            if a == b + 100:
                return 1
    return done
def handle(data):
    done = data[0] + 1
    x, y = search(data, data[1]), search(data, data[2])
    return 6 // (y - 3) + 6 // (x - 2) + 6 // (done - 1) + 6 // (done - 2)
"""
    found = derive(source, [b"abcd", b"\5\x69\1"], prefer="permissive")
    assert found.accepts(b"\7\5\7")
    assert not found.accepts(b"\7\4\7")


@pytest.mark.parametrize("name", ["File", "TextFile", "Stop", "Budget"])
def test_a_class_of_the_target_does_not_take_the_name_of_one_that_the_filter_carries(derive, name):
    source = f"""\
class {name}(ValueError):
    pass
def handle(data):
    for each in data:
        try:
            raise {name}() if each else KeyError()
        except ValueError:
            data[3]
        except Exception:
            data[0]
"""
    found = derive(source, [b"abcd", b"\0"], prefer="permissive")
    assert found.accepts(b"abcd")
    assert not found.accepts(b"a")
