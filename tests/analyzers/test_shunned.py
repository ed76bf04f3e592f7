"""What is taken to be harmless, but is unseen, is cut if that closes a site and no benign input needs it."""

import pytest

UNSEEN = [
    "ext.default()",
    "ext.DEFAULT",
    "random.randint(0, 9)",
    "random.choice([0, len(data)])",
    "time.time()",
]
HANDLER = """
    import ext, random, time
    def handle(data):
        scale = {} if data.startswith("?") else len(data)
        return {}
"""


@pytest.mark.parametrize("unseen", UNSEEN)
def test_a_result_that_would_leave_a_site_open_is_cut_off(derive, unseen):
    derived = derive(HANDLER.format(unseen, "6 // scale"), ["a", "bc"])
    assert derived.result.verdict == "proved", derived.reasons
    assert [derived.accepts(each) for each in ("xyz", "?x", "")] == [True, False, False]


@pytest.mark.parametrize("unseen", UNSEEN)
def test_a_result_that_benign_input_needs_leaves_the_site_open(derive, unseen):
    derived = derive(HANDLER.format(unseen, "6 // scale"), ["a", "?b"])
    assert derived.result.verdict == "partial"
    assert derived.accepts("?x")


def test_a_result_that_no_site_needs_is_not_cut_off(derive):
    derived = derive(HANDLER.format("ext.default()", "scale"), ["a", "bc"])
    assert derived.result.verdict == "proved"
    assert derived.accepts("?x")
