"""Each kind of rule, seen in the filter that it gives."""

import ast

from filtergen_analyzers import _rules


def loops(derived):
    functions = [
        each
        for each in ast.parse(derived.result.source).body
        if getattr(each, "name", "") in ("accepts", "_walk")
    ]
    return sum(isinstance(node, ast.For | ast.While) for each in functions for node in ast.walk(each))


def test_a_site_that_follows_needs_no_check(derive):
    found = derive("def handle(data):\n    return data[len(data) // 2] if len(data) > 5 else 0", [b"abcdef"])
    assert [(site.kind, site.status) for site in found.result.sites] == [("IndexError", "safe")]
    assert found.accepts(b"")


def test_a_condition_is_hoisted_out_of_a_loop(derive):
    found = derive(
        "def handle(data):\n    n, d = data[0], data[1]\n    return [i // d for i in range(n)]", [b"\3\2"]
    )
    assert loops(found) == 0
    assert [found.accepts(each) for each in (b"\3\1", b"\3\0", b"\0\0")] == [True, False, True]


def test_a_condition_on_the_counter_is_checked_at_its_end(derive):
    found = derive("def handle(data):\n    return [data[2 * i + 1] for i in range(data[0])]", [b"\2abc"])
    assert loops(found) == 0
    assert [found.accepts(each) for each in (b"\2abc", b"\2ab", b"\0")] == [True, False, True]


GUARDED = """
    def handle(data):
        total = 0
        for i in range(data[0]):
            if i % 3 == 0:
                total += data[i]
        return total
"""


def test_the_corpus_decides_between_a_stronger_condition_and_a_walk(derive):
    short = b"\3"  # Only the first round reads, so it is harmless.
    strengthened = derive(GUARDED, [b"\3ab"], prefer="fast")
    walked = derive(GUARDED, [b"\3ab", short], prefer="fast")
    assert strengthened.result.verdict == walked.result.verdict == "proved"
    assert (loops(strengthened), strengthened.accepts(short)) == (0, False)
    assert loops(walked) > 0
    assert walked.accepts(short)
    assert not walked.accepts(b"\4ab")


def test_a_walk_stops_a_loop_that_never_ends(derive):
    source = "def handle(data):\n    at = 0\n    while at < len(data):\n        at += data[at]"
    found = derive(source, [b"\2a\1"], max_steps=10_000)
    assert found.result.verdict == "proved"
    assert found.accepts(b"\1" * 50_000)
    assert "target.py:3 steps" in found.module["explain"](b"\1\0")


UNMODELLED = """
    import ctypes
    def handle(data):
        if data[0] == 7:
            return ctypes.string_at(data)
        return data[1]
"""


def test_a_branch_with_no_model_is_cut_when_no_benign_input_takes_it(derive):
    found = derive(UNMODELLED, [b"\1a", b"\2b"])
    assert found.result.verdict == "proved"
    assert [found.accepts(each) for each in (b"\7a", b"\10a", b"\10")] == [False, True, False]


def test_that_branch_is_open_when_one_takes_it(derive):
    found = derive(UNMODELLED, [b"\1a", b"\7b"])
    assert found.result.verdict == "partial"
    assert [site.line for site in found.result.sites if site.status == "open"] == [4]
    assert "--trust ctypes.string_at" in found.reasons
    assert [found.accepts(each) for each in (b"\7", b"\10")] == [True, False]


def test_a_site_that_depends_on_the_outside_is_cut_with_its_branch(derive):
    source = """
        import os
        def handle(data):
            if data[0]:
                return 1 // os.getpid()
    """
    assert not derive(source, [b"\0"]).accepts(b"\1")
    assert derive(source, [b"\1"]).result.verdict == "partial"


def test_the_six_kinds_are_offered(derive, monkeypatch):
    kinds, real = set(), _rules.offers

    def recording(skeleton):
        found = real(skeleton)
        kinds.update(offer.kind for each in found.values() for offer in each)
        return found

    monkeypatch.setattr(_rules, "offers", recording)
    derive(GUARDED, [b"\3ab"])
    derive("def handle(data):\n    return [data[i] for i in range(data[0])]", [b"\1"])
    derive(UNMODELLED, [b"\1a"])
    assert kinds == {"follows", "hoist", "strengthen", "quantify", "walk", "cut"}
