"""Corners of CPython that random calls seldom reach, and claims that no single call can test."""

import decimal
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from random import Random

import pytest

import filtergen
from analyzers.primitive_checks.abstraction import Scene
from analyzers.primitive_checks.comparing import compare, outcome_of
from analyzers.primitive_checks.drawing import Call, Entry
from analyzers.primitive_checks.samples import kind_of_source, made
from filtergen._code import runtime
from filtergen._skeleton import Var
from filtergen_analyzers.domain import letters
from filtergen_analyzers.domain.amounts import ZERO
from filtergen_analyzers.domain.atoms import INF, Int, Known, Plain, Region, hull, real
from filtergen_analyzers.domain.sizes import size
from filtergen_analyzers.domain.values import Value
from filtergen_analyzers.primitives import METHODS, PRIMITIVES, Outcome
from filtergen_analyzers.primitives.comparisons import among, truths


@pytest.fixture(autouse=True)
def limits(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setattr(runtime, "MAX_STEPS", 1 << 20)


def parsed(text: str) -> tuple[Entry, Call]:
    """Reads "name ; argument ; keyword:=argument". A name that starts with a dot is a method's."""
    name, *arguments = text.split(" ; ")
    parts = [each.rpartition(":=") for each in arguments]
    call = Call(tuple(source for _, _, source in parts), tuple(word for word, _, _ in parts if word))
    if not name.startswith("."):
        return Entry(PRIMITIVES[name]), call
    kind = kind_of_source(call.sources[0])
    return Entry(METHODS[kind, name[1:]], kind), call


def modelled(text: str, *others: object) -> tuple[Outcome, Scene]:
    """The outcome, where the first argument might have been one of the `others`."""
    (entry, call), scene = parsed(text), Scene(Random(0), exact=True)
    values = [scene.value(made(each), others * (at == 0)) for at, each in enumerate(call.sources)]
    outcome, _ = outcome_of(entry, call, values, scene)
    assert outcome is not None
    return outcome, scene


@pytest.mark.parametrize(
    "text",
    [
        'operator.eq ; [D("sNaN")] ; [1]',
        "operator.eq ; {1: []}.items() ; {1}",
        '.__contains__ ; (1, 2) ; D("sNaN")',
        '.__contains__ ; {1} ; (1, D("sNaN"))',
        '.count ; [1] ; D("sNaN")',
        'bytes ; "a" ; errors:="ignore"',
        '.decode ; b"a" ; "ascii" ; encoding:="ascii" ; errors:="ignore"',
        '.decode ; b"a" ; "latin-1" ; encoding:="latin-1"',
        "bytes ; -2**70",
        'struct.unpack ; struct.Struct("B") ; b"a"',
        'struct.unpack_from ; "B" ; b"a" ; 2**63',
        "abs ; 1 ; x:=1",
    ],
)
def test_a_call_that_fails_is_said_to(text: str) -> None:
    entry, call = parsed(text)
    assert not entry.works(call)
    assert not compare(entry, call, [()] * len(call.sources), Random(0), exact=True)


@pytest.mark.parametrize(
    "text",
    [
        'format ; D("1e999999999") ; "f"',
        'format ; D("0e-999999999") ; ".2%"',
        '.format ; "{:,f}" ; D("1e999999999")',
        '.format ; "{:>{}}" ; "a" ; 10**9',
        '.format ; "{:{spec}}" ; "a" ; spec:="999999999"',
        'operator.mod ; "%d" ; D("1e999999999")',
        'operator.mod ; "%(a)d" ; {"a": D("1e999999999")}',
        'operator.mod ; "%" + "0" * 40 + "." + "0" * 40 + "999999999d" ; 1',
        'int ; D("1e999999999")',
        'math.floor ; D("1e999999999")',
        "list ; range(10**4000, 10**4000 + 10**6)",
        "dict ; [range(10**8)]",
    ],
)
def test_a_short_argument_with_a_vast_result_is_charged_for(text: str) -> None:
    entry, call = parsed(text)
    for seed in range(8):
        scene = Scene(Random(seed), exact=False)
        outcome, _ = outcome_of(entry, call, [scene.value(made(each)) for each in call.sources], scene)
        if outcome:
            assert scene.evaluate(outcome.allocates.term) > 1 << 28
            return
    pytest.fail("it has no model")


@pytest.mark.parametrize(
    "text",
    [
        'operator.eq ; [D("1")] ; [1 << 300_000]',
        'operator.lt ; [D("1")] ; [1 << 300_000]',
        '.__contains__ ; (1 << 300_000, 2) ; D("1")',
        '.count ; [1 << 300_000] ; D("1")',
        '.remove ; [1 << 300_000] ; D("1")',
        '.sort ; [1 << 300_000, D("1")]',
        'sorted ; [1 << 300_000, D("1")]',
        'max ; [1 << 300_000, D("1")]',
        'max ; 1 << 300_000 ; D("1")',
    ],
)
def test_a_long_int_that_meets_a_decimal_is_charged_for_its_conversion(text: str) -> None:
    outcome, scene = modelled(text)
    assert outcome.steps
    assert scene.evaluate(outcome.steps.term) > 1_000_000


@pytest.mark.parametrize(
    ("body", "modest", "costly"),
    [
        ("logging.getLogger(data)", "a.b", "a." * 20_000),
        ("logging.getLogger('a').getChild(data)", "a.b", "a." * 20_000),
        (
            "return [(s := io.BytesIO(data), s.write(b'x')) for _ in range(len(data) // 100)]",
            b"a" * 200,
            b"a" * 200_000,
        ),
    ],
    ids=["logger", "child", "shared buffer"],
)
def test_memory_that_grows_with_the_square_of_the_input_is_refused(
    tmp_path: Path, body: str, modest: object, costly: object
) -> None:
    target = tmp_path / "target.py"
    target.write_text(f"import io, logging\ndef handle(data):\n    {body}\n", encoding="utf-8")
    result = filtergen.analyze(target, [modest], max_alloc="16MiB")
    module: dict = {}
    exec(result.source, module)
    assert result.verdict == "proved"
    assert module["accepts"](modest)
    assert not module["accepts"](costly)


@pytest.mark.parametrize(
    ("text", "others"),
    [
        ('datetime.time ; "\\1\\xff\\xff\\0\\0\\0"', (1,)),
        ("sorted ; {nan, 0.5}", ()),
    ],
)
def test_what_the_model_does_not_cover_is_shut_out(text: str, others: tuple[object, ...]) -> None:
    outcome, scene = modelled(text, *others)
    assert outcome.within
    assert not scene.evaluate(outcome.within[0])


def test_a_limit_of_the_model_survives_among_several_kinds() -> None:
    entry, call = parsed('.decode ; b"a" ; "punycode"')
    scene = Scene(Random(0), exact=True)
    codec = replace(scene.value("punycode"), type=(Plain(str, size(20)),))
    outcome, _ = outcome_of(entry, call, [scene.value(b"a", (None,)), codec], scene)
    assert outcome and outcome.within
    assert not scene.evaluate(outcome.within[0])


def test_a_search_from_the_right_is_quadratic_however_its_separator_is_passed() -> None:
    for separator in ('"a" * 6400', 'sep:="a" * 6400'):
        outcome, scene = modelled(f'.rsplit ; "a" * 64000 ; {separator}')
        assert outcome.steps
        assert scene.evaluate(outcome.steps.term) >= 6400 * 1000


@pytest.mark.parametrize("name", ["operator.or_", "operator.xor"])
def test_bitwise_operators_can_double_a_number(name: str) -> None:
    """`x |= x + 1` in a loop must not leave x with a small rank, as `x += 1` does."""
    values = [Value(Var("x", at), (Int(0, INF, 2),)) for at in range(2)]
    outcome, _ = outcome_of(*parsed(f"{name} ; 1 ; 2"), values, Scene(Random(0), exact=True))
    assert outcome and (span := hull(outcome.type))
    assert span.rank > 2


def test_narrowing_keeps_an_object_that_derives_from_a_built_in() -> None:
    text, number = (Value(Var("x", 0), (Region(0, kind),)) for kind in (str, int))
    assert among(text, ["a"]) == truths(text) == (text.type, text.type)
    assert truths(number) == (number.type, number.type)


def test_the_size_of_a_type_can_be_taken() -> None:
    assert runtime._size((str, list, decimal.Decimal)) < 200


@pytest.mark.parametrize(
    ("text", "spoil"),
    [
        ("operator.add ; 1 ; 2", lambda outcome: replace(outcome, type=(Known(4),))),
        ("operator.add ; 1 ; 2", lambda outcome: replace(outcome, meaning="-")),
        ("operator.add ; 1 ; 2", lambda outcome: replace(outcome, linear={None: 4})),
        ("operator.mod ; 1 ; 0", lambda outcome: replace(outcome, requires=[])),
        ('operator.mul ; "a" ; 900', lambda outcome: replace(outcome, allocates=ZERO)),
        ('.strip ; " "', lambda outcome: replace(outcome, type=(Plain(str, shortest=1),))),
        ('.strip ; "x"', lambda outcome: replace(outcome, type=(Plain(str, letters=letters.HEX),))),
        ("operator.add ; 0.5 ; 2", lambda outcome: replace(outcome, type=real(2))),
    ],
)
def test_a_wrong_rule_is_caught(text: str, spoil: Callable[[Outcome], Outcome]) -> None:
    entry, call = parsed(text)
    wrong = replace(entry.primitive, rule=lambda use: spoil(entry.primitive.rule(use)))
    with pytest.MonkeyPatch.context() as patch, pytest.raises(AssertionError):
        if entry.receiver:
            patch.setitem(METHODS, (entry.receiver, entry.method), wrong)
        compare(replace(entry, primitive=wrong), call, [()] * len(call.sources), Random(0), exact=True)
