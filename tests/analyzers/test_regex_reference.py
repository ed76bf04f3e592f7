"""The bounds against a backtracking matcher that counts its steps, and the groups against `re`."""

import contextlib
import importlib
import itertools
import random
import re
from collections.abc import Callable, Iterator
from typing import Any, Literal

import pytest

from filtergen_analyzers.domain import letters
from filtergen_analyzers.regex import _bounds, contents, groups, growth, moves, work

Mode = Literal["match", "fullmatch", "search", "scan"]
Spans = dict[int, tuple[int, int]]
Results = Iterator[tuple[int, Spans]]

PATIENCE = 1000
PARSER = importlib.import_module("re._parser")
MODES: tuple[Mode, ...] = ("match", "fullmatch", "search", "scan")
SHORT = ["".join(letters) for size in range(4) for letters in itertools.product("ab\n", repeat=size)]
PUMPED = [unit * (12 // len(unit)) + end for unit in ("a", "b", "ab", "a\n", "aab") for end in ("", "!")]
ANCHORS = {
    "AT_BEGINNING": re.compile("^"),
    "AT_END": re.compile("$"),
    "AT_END_STRING": re.compile(r"\Z"),
    "AT_BOUNDARY": re.compile(r"\b"),
    "AT_NON_BOUNDARY": re.compile(r"\B"),
}


class Exhausted(Exception):
    """The matcher has taken more steps than a test should wait for."""


class Matcher:
    """Yields the ways to match in the engine's order, and counts tests, rounds and retreats."""

    def __init__(self, subject: str) -> None:
        self.subject = subject
        self.steps = 0

    def run(self, items: Any, mode: Mode) -> list[tuple[int, int]]:
        found: list[tuple[int, int]] = []
        start, advance = 0, False
        while start <= len(self.subject):
            end = self.attempt(items, start, whole=mode == "fullmatch", advance=advance)
            if end is not None:
                found.append((start, end))
            if mode in ("match", "fullmatch") or (found and mode == "search"):
                break
            start, advance = (start + 1, False) if end is None else (end, end == start)
            self.steps += end is None
        return found

    def attempt(self, items: Any, start: int, *, whole: bool, advance: bool) -> int | None:
        for end, _ in self.series(items, start, {}):
            self.step()
            if not (whole and end < len(self.subject)) and not (advance and end == start):
                return end
        return None

    def step(self) -> None:
        self.steps += 1
        if self.steps > PATIENCE:
            raise Exhausted

    def series(self, items: Any, at: int, spans: Spans, index: int = 0) -> Results:
        if index == len(items):
            yield at, spans
            return
        opcode, argument = items[index]
        for end, after in self.item(opcode.name, argument, at, spans):
            yield from self.series(items, end, after, index + 1)

    def item(self, name: str, argument: Any, at: int, spans: Spans) -> Results:
        if name == "SUBPATTERN":
            for end, after in self.series(argument[3], at, spans):
                yield end, {**after, argument[0]: (at, end)}
        elif name == "BRANCH":
            for index, option in enumerate(argument[1]):
                self.steps += index > 0
                yield from self.series(option, at, spans)
        elif name == "ATOMIC_GROUP":
            yield from itertools.islice(self.series(argument, at, spans), 1)
        elif name == "POSSESSIVE_REPEAT":
            yield from itertools.islice(self.repeat(name, argument, at, spans, 0, None), 1)
        elif name.endswith("REPEAT"):
            yield from self.repeat(name, argument, at, spans, 0, None)
        else:
            self.step()
            yield from self.test(name, argument, at, spans)

    def test(self, name: str, argument: Any, at: int, spans: Spans) -> Results:
        if name == "AT":
            if ANCHORS[argument.name].match(self.subject, at):
                yield at, spans
        elif name.startswith("ASSERT"):
            start = at if argument[0] > 0 else at - argument[1].getwidth()[0]
            first = next(self.series(argument[1], start, spans), None) if start >= 0 else None
            if (first is not None) == (name == "ASSERT"):
                yield at, first[1] if first else spans
        elif name == "GROUPREF_EXISTS":
            yield from self.series(argument[1 if argument[0] in spans else 2] or (), at, spans)
        elif name == "GROUPREF":
            if argument in spans:
                for character in self.subject[slice(*spans[argument])]:
                    self.step()
                    if self.subject[at : at + 1] != character:
                        return
                    at += 1
                yield at, spans
        elif at < len(self.subject) and accepts(name, argument, self.subject[at]):
            yield at + 1, spans

    def repeat(self, name: str, argument: Any, at: int, spans: Spans, done: int, last: int | None) -> Results:
        least, most, body = argument
        if done >= least and name == "MIN_REPEAT":
            yield at, spans
        if done < least or (done < most and at != last):
            self.step()
            ways = 1 if name == "POSSESSIVE_REPEAT" else None
            for end, after in itertools.islice(self.series(body, at, spans), ways):
                yield from self.repeat(name, argument, end, after, done + 1, at if done >= least else last)
        if done >= least and name != "MIN_REPEAT":
            yield at, spans


def accepts(name: str, argument: Any, character: str) -> bool:
    tests: dict[str, Callable[[], bool]] = {
        "FAILURE": lambda: False,
        "ANY": lambda: character != "\n",
        "LITERAL": lambda: ord(character) == argument,
        "NOT_LITERAL": lambda: ord(character) != argument,
        "CATEGORY": lambda: character.isspace() if argument.name == "CATEGORY_SPACE" else character.isalnum(),
        "IN": lambda: any(accepts(opcode.name, member, character) for opcode, member in argument),
    }
    return tests[name]()


def source(rng: random.Random, depth: int, *, exotic: bool) -> str:
    def inner() -> str:
        return source(rng, depth - 1, exotic=exotic)

    kind = rng.randrange(10) if depth else 0
    if kind == 0:
        if rng.random() < 0.2:
            return rng.choice(["", "^", "$", r"\b", r"\B", r"\Z", "(?<=a)", "(?<!a|b)", "(?<!ab|.a)"])
        atom = rng.choice(["a", "a", "b", ".", "[ab]", "[^a]", r"\s", r"\w", *([r"\1"] if exotic else [])])
        return atom + rng.choice(["", "", "", "*", "+", "?", "*?", "++"])
    if kind < 5:
        return inner() + inner()
    if kind == 5:
        return f"({inner()}|{inner()})"
    if kind < 9:
        count = rng.choice(["*", "+", "?", "", "{2}", "{0,2}", "{1,3}", "{2,}", "{3,900}"])
        body, manner = inner(), rng.choice(["", "", "?", "+" * exotic]) if count else ""
        if manner == "+":  # A possessive repeat may hold no capturing group.
            return re.sub(r"\((?![?1])", "(?:", f"({body})") + count + manner
        return f"({body}){count}{manner}"
    if exotic and rng.random() < 0.3:
        return f"(?(1){inner()}|{inner()})"
    return f"(?{rng.choice('=!>')}{inner()})"


def patterns(seed: int, number: int, *, exotic: bool) -> Iterator[re.Pattern[str]]:
    rng = random.Random(seed)
    while number:
        try:
            pattern = re.compile(source(rng, rng.randint(2, 4), exotic=exotic))
        except re.error:
            continue
        number -= 1
        yield pattern


def check_bounds(pattern: re.Pattern[str]) -> None:
    items = PARSER.parse(pattern.pattern)
    for mode in MODES:
        rate = growth(pattern, mode)
        for subject in SHORT + PUMPED:
            matcher = Matcher(subject)
            try:
                matcher.run(items, mode)
            except Exhausted:
                matcher.steps = PATIENCE
            bound = work(pattern, mode, len(subject))
            assert bound is not None, (pattern, mode)
            assert matcher.steps <= bound, (pattern, mode, subject)
            assert rate is None or bound <= rate.factor * (len(subject) + 1) ** rate.degree, (pattern, mode)


@pytest.fixture
def fresh() -> Iterator[None]:
    _bounds._analyse.cache_clear()
    yield
    _bounds._analyse.cache_clear()


def test_the_reference_finds_what_re_finds() -> None:
    for pattern in patterns(1, 60, exotic=False):
        items = PARSER.parse(pattern.pattern)
        for subject in SHORT:
            expected = [found.span() for found in pattern.finditer(subject)]
            with contextlib.suppress(Exhausted):
                assert Matcher(subject).run(items, "scan") == expected, (pattern, subject)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.usefixtures("fresh")
def test_no_subject_takes_more_steps_than_the_bound(seed: int, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setattr(_bounds, "_HORIZON", 16)
    for pattern in patterns(seed, 20, exotic=True):
        check_bounds(pattern)


@pytest.mark.parametrize(
    "limits",
    [
        {"_COUNTING_BUDGET": 0},
        {"_UNROLLINGS": (1,)},
        {"_SUBSET_BUDGET": 0},
        {"_SUBSET_BUDGET": 150},
        {"_SYNTAX_BUDGET": 200},
        {"_AMBIGUITY_BUDGET": 0, "_HORIZON": 2},
    ],
    ids=str,
)
@pytest.mark.usefixtures("fresh")
def test_the_cruder_analyses_are_sound_too(
    limits: dict[str, object], monkeypatch: pytest.MonkeyPatch
) -> None:
    for name, value in {"_HORIZON": 16, **limits}.items():
        monkeypatch.setattr(_bounds, name, value)
    for pattern in patterns(7, 10, exotic=True):
        check_bounds(pattern)


@pytest.mark.usefixtures("fresh")
def test_the_bound_without_an_automaton_is_sound(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setattr(_bounds, "_AUTOMATON_BUDGET", 0)
    bounded = [pattern for pattern in patterns(8, 30, exotic=True) if growth(pattern, "scan")]
    assert len(bounded) >= 15
    for pattern in bounded:
        check_bounds(pattern)


def test_the_moves_that_are_counted_are_about_those_that_are_made() -> None:
    compared = 0
    for pattern, subject in itertools.product(patterns(2, 60, exotic=False), SHORT + PUMPED):
        for mode in ("match", "fullmatch", "search"):
            matcher = Matcher(subject)
            with contextlib.suppress(Exhausted):
                matcher.run(PARSER.parse(pattern.pattern), mode)
                if counted := moves(pattern, mode, subject, 0, 10**6)[0]:
                    assert counted <= 8 * matcher.steps + 8, (pattern, mode, subject)
                    compared += matcher.steps > 100
    assert compared > 25


def test_moves_are_counted_where_they_could_never_be_made() -> None:
    counted, work_ = moves(re.compile("(a|a)*b"), "match", "a" * 50, 0, 1000)
    assert counted and counted > 2**50 and work_ < 1000
    assert moves(re.compile("(a|a)*b"), "match", "a" * 50 + "b", 0, 1000)[0] < 1000
    assert moves(re.compile("a*b"), "search", "a" * 5000, 0, 1000)[0] is None


def test_a_certain_group_is_never_none() -> None:
    for pattern in patterns(2, 300, exotic=False):
        certain = groups(pattern)
        for found in filter(None, map(pattern.search, SHORT)):
            assert all(found.start(group) >= 0 for group, sure in enumerate(certain) if sure), found


def test_a_group_holds_what_is_claimed() -> None:
    rng = random.Random(5)
    atoms = ["a", "k", "1", "9", r"\d", "[0-7]", "[a-f]", "[^a]", r"\w", ".", "$", "(?=1)", "(?<!a)", r"\1"]

    def drawn(depth: int) -> str:
        if not depth:
            return rng.choice(atoms) + rng.choice(["", "", "+", "?", "*", "{2}"])
        inner = rng.choice(["", "", "|"]).join(drawn(rng.randrange(depth)) for _ in range(rng.randint(1, 3)))
        return (
            rng.choice(["(", "(", "(", "(?:", "(?i:", "(?a:", "(?>"])
            + inner
            + rng.choice([")", ")", ")?", ")??", ")+"])
        )

    claims = 0
    for _ in range(1500):
        try:
            pattern = re.compile(drawn(3) + drawn(1), rng.choice([0, re.IGNORECASE, re.ASCII]))
        except re.error:
            continue
        for _ in range(20):
            found = pattern.search("".join(rng.choices("aAk119 \u0661\u212a", k=rng.randrange(7))))
            for group, (least, allowed) in enumerate(contents(pattern) if found else ()):
                if (held := found[group]) is not None:
                    assert len(held) >= least and not letters.of(held) & ~allowed, (pattern, found, group)
                    claims += least > 0 and allowed != letters.ANY
    assert claims > 400
