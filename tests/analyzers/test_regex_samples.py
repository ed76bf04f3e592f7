"""The texts that are written for a pattern, judged by `re` itself."""

import re

import pytest

from filtergen_analyzers.regex import samples


@pytest.mark.parametrize(
    "pattern",
    [r"\d{4}-[^a-y]\w*", r"(['\"])x*?\1", rb"[\x80-\xff]+\0.", r"(?i:[k-m])++(?>ab|c)", r"(?s).{2,5}\s?"],
)
def test_without_assertions_every_sample_matches(pattern):
    found = samples(re.compile(pattern))
    assert len(found) > 1
    assert all(re.fullmatch(pattern, each) for each in found)


def test_each_alternative_is_taken():
    pattern = re.compile(r"(\d+s)|(every \d)|(never)")
    assert {pattern.fullmatch(each).lastindex for each in samples(pattern)} == {1, 2, 3}


def test_a_pattern_whose_matches_are_all_huge_has_none():
    assert samples(re.compile(r"((a{999}){999}){999}")) == ()
