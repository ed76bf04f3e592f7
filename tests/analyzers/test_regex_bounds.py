"""What the bounds are for patterns whose behaviour is known."""

import re
import sys
from typing import Any, Literal

import pytest

from filtergen_analyzers.regex import captures_around, groups, growth, longest, work

Mode = Literal["match", "fullmatch", "search", "scan"]

STEPS = 50_000_000

DEGREES: list[tuple[str | bytes, Mode, int | None]] = [
    (r"abc", "match", 0),
    (r"\d{4}-\d\d", "fullmatch", 0),
    (r"(\w+)=(\d+);", "match", 1),
    (r"a*ba*ba*", "fullmatch", 1),
    (r"(?:[a-z]{1,63}\.)+[a-z]+", "fullmatch", 1),
    (r'"(?:[^"\\]|\\.)*"', "match", 1),
    (r"a*a*", "fullmatch", 2),
    (r".*a.*b.*", "fullmatch", 3),
    (r"a*?a*?b", "match", 2),
    # Searches pay for each start, unless an anchor or a certain success prevents it.
    (r"\d+x", "search", 2),
    (r"^\d+x", "search", 1),
    (r"(?m)^\d+x", "scan", 1),
    (r"\s+", "scan", 1),
    (r"\b\w+\b", "scan", 1),
    (r"\s*,\s*", "scan", 2),
    (r"a(?:.*b)?", "scan", 2),
    (r"a.{30}b", "search", 1),
    (r"(a+)+", "match", 1),
    (r"(a+)+", "fullmatch", None),
    (r"(a*)*", "fullmatch", None),
    (r"(a|a)*", "fullmatch", None),
    (r"^(\w+\s?)*$", "match", None),
    (r"^(\w++\s?)*$", "match", 1),
    (r"^((?>\w+)\s?)*$", "match", 1),
    (r"(?=.*\d)(?=.*[a-z]).{8,}$", "match", 1),
    (r"(?:(?!.*b)a)*c", "match", 2),
    (r"(?=(a+)+b)", "match", None),
    (r"(?<!ab)c+", "scan", 1),
    (r"(['`]).*?\1", "match", 1),
    (r"(a*)\1b", "match", 2),
    (r"(<)?\w+(?(1)>)", "match", 1),
    (r"\d{1,1000000}x", "match", 1),
    (r"(a{1,1000}){1,1000}b", "match", None),
    # Whether two sets overlap depends on the flags and on the type of the pattern.
    (r"k*K*!", "match", 1),
    ("(?i)k*\u212a*!", "match", 2),
    ("(?ai)k*\u212a*!", "match", 1),
    ("(?i:[r-t]*)\u017f*!", "match", 2),
    ("(?i:\U00010400*)\U00010428*!", "match", 2),
    ("\\d*[\u0600-\u06ff]*!", "match", 2),
    ("(?a)\\d*[\u0600-\u06ff]*!", "match", 1),
    (r"\s*\x1c*!", "match", 2),
    (rb"\s*\x1c*!", "match", 1),
    (rb"\w*\xe9*!", "match", 1),
    (rb"(?L)\w*\xe9*!", "match", 2),
    (r".*\n*", "fullmatch", 1),
    (r"(?s).*\n*", "fullmatch", 2),
]


@pytest.mark.parametrize(("source", "mode", "degree"), DEGREES, ids=ascii)
def test_degree(source: Any, mode: Mode, degree: int | None) -> None:
    rate = growth(re.compile(source), mode)
    assert (rate and rate.degree) == degree


def test_a_deterministic_pattern_has_a_small_factor() -> None:
    rate = growth(re.compile(r"(\w+)=(\d+);"), "match")
    assert rate is not None
    assert rate.factor <= 30


@pytest.mark.parametrize(
    ("source", "least", "most"),
    [
        (r"^(\w+\s?)*$", 20, 25),
        (r"\s*(?:[\d.]+\s*x\s*)?\s*(?:[\d.]+\s*y\s*)?\s*$", 200, 700),
        (r"a*a*b", 3000, 10_000),
        (r"[a-z]+;", 5_000_000, STEPS),
    ],
)
def test_longest_is_the_last_length_within_the_steps(source: str, least: int, most: int) -> None:
    pattern = re.compile(source)
    length = longest(pattern, "match", STEPS)
    within, beyond = work(pattern, "match", length), work(pattern, "match", length + 1)
    assert least <= length <= most
    assert within is not None
    assert beyond is not None
    assert within <= STEPS < beyond


def test_longest_when_no_length_or_every_length_fits() -> None:
    assert longest(re.compile("abc"), "match", 0) == -1
    assert longest(re.compile("abc"), "match", 100) == sys.maxsize


@pytest.mark.parametrize("source", ["abc", "a+b", "a*a*b", "(a|a)*b"])
def test_work_never_falls(source: str) -> None:
    bounds = [work(re.compile(source), "search", length) or 0 for length in range(1100)]
    assert bounds[0] > 0
    assert bounds == sorted(bounds)


def test_an_exponential_bound_too_large_to_write_is_none() -> None:
    assert work(re.compile("(a|a)*b"), "match", 10**12) is None


def test_a_pattern_too_large_for_an_automaton_still_has_a_bound() -> None:
    rate = growth(re.compile("|".join(f"{number}x{number}" for number in range(1500))), "scan")
    assert rate is not None
    assert rate.degree == 1


@pytest.mark.parametrize("source", ["(" * 150 + "a" + ")" * 150, "(a?|b?){1000000}"], ids=["deep", "wide"])
def test_a_pattern_beyond_analysis_admits_nothing(source: str) -> None:
    pattern = re.compile(source)
    assert growth(pattern, "match") is None
    assert longest(pattern, "match", STEPS) == -1


def test_bad_arguments_are_named() -> None:
    mode: Any = "findall"
    with pytest.raises(ValueError, match="mode is 'findall'"):
        growth(re.compile("a"), mode)
    with pytest.raises(ValueError, match="length is -1"):
        work(re.compile("a"), "match", -1)


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        (r"a", (True,)),
        (r"(a)(b)?(c*)", (True, True, False, True)),
        (r"((a)|(b))+", (True, True, False, False)),
        (r"(?=(a))(?!(b))(?>(a))", (True, True, False, True)),
        (r"(a){0}(?(1)(b)|(c))", (True, False, False, False)),
    ],
)
def test_groups(source: str, expected: tuple[bool, ...]) -> None:
    assert groups(re.compile(source)) == expected


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("(a)(?=b)", False),
        ("(?<=a)(b)", False),
        ("(?=(?:a))", False),
        ("x|(?=a|(b)*)", True),
        ("(?!(a))", True),
    ],
)
def test_only_a_group_inside_a_lookaround_can_overlap_later_matches(source, expected):
    assert captures_around(re.compile(source)) == expected


@pytest.mark.parametrize("source", ["((a)|b|c)*+", "(?:(b)|(a))++", "x|(?:b(b)|(b)){2}+"])
def test_a_group_in_a_possessive_repeat_has_no_model(derive, source):
    found = derive(f"import re\ndef handle(data):\n    return re.match({source!r}, data)", ["a", "bb"])
    assert found.result.verdict == "partial"
    assert growth(re.compile("(a*+)(?:b|c)++((d)|e)?+"), "match") is not None
