"""A corpus on which the target never returns is most likely a mistake."""

import pytest

PARSER = """
    def handle(text):
        if not text.startswith("v"):
            raise ValueError("no version")
        if text == "v":
            return 0
        return 6 // int(text[1:])
"""


def test_a_corpus_that_always_ends_in_an_allowed_exception_gets_a_note(derive):
    found = derive(PARSER, ["1", "2", "vx"], allow=["ValueError"])
    assert found.result.verdict == "proved"
    (note,) = found.result.notes
    assert "ends in an allowed exception" in note


@pytest.mark.parametrize("returning", ["v", "v2"])
def test_one_input_that_returns_spares_the_note(derive, returning):
    for corpus in ([returning], ["1", "2", "vx", returning], [returning, *map(str, range(30))]):
        assert derive(PARSER, corpus, allow=["ValueError"]).result.notes == ()


def test_there_is_no_note_where_the_end_cannot_be_seen(derive):
    source = """
        import unseen
        def handle(text):
            if unseen.check(text):
                raise ValueError("refused")
    """
    assert derive(source, ["a", "b"], allow=["ValueError"]).result.notes == ()
