"""Every entry of the tables, against CPython. Set PRIMITIVE_ROUNDS to search for longer than usual."""

import os
from random import Random

import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

from analyzers.primitive_checks.abstraction import Scene
from analyzers.primitive_checks.comparing import MOST_BYTES, compare
from analyzers.primitive_checks.drawing import Call, Entry, varied, working_calls
from analyzers.primitive_checks.samples import ALL, made, of_kind
from filtergen._code import packings, runtime
from filtergen_analyzers.primitives import ATTRIBUTES, METHODS, PRIMITIVES

ROUNDS = int(os.environ.get("PRIMITIVE_ROUNDS", "4"))
CALLS_A_ROUND = 20
ENTRIES = [*map(Entry, PRIMITIVES.values()), *(Entry(each, kind) for (kind, _), each in METHODS.items())]
# These are in the table to say that the call fails, or that it has no model though the type has the method.
NEVER_RETURN = {"dict.__getslice__", "dict.__setslice__", "dict.__delslice__"}

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::FutureWarning")


@pytest.fixture(autouse=True)
def limits(monkeypatch: pytest.MonkeyPatch) -> None:
    for module in (runtime, packings):
        monkeypatch.setattr(module, "MAX_ALLOC", MOST_BYTES)
        monkeypatch.setattr(module, "MAX_STEPS", 1 << 20)


def check(
    entry: Entry, call: Call, others: list[tuple[str, ...]], random: Random, exact: bool = False
) -> bool:
    try:
        return compare(entry, call, others, random, exact=exact)
    except Exception as error:
        error.add_note(f"{entry.spelling(call)} on {call.sources}, which might have been {others}")
        raise


def alternatives(call: Call, original: Call, random: Random) -> list[tuple[str, ...]]:
    """Often the argument that worked, so that a rule's terms meet values that it was not written for."""
    return [
        (random.choice([*original.sources[at : at + 1], random.choice(ALL)]),) * (random.random() < 0.25)
        for at in range(len(call.sources))
    ]


@pytest.mark.parametrize(
    "entry", ENTRIES, ids=lambda entry: entry.primitive.name + "()" * (not entry.receiver)
)
def test_the_model_holds_of_cpython(entry: Entry) -> None:
    if entry.primitive.name in NEVER_RETURN:
        originals = [Call(("{1: 2}", "0", "1", "None", "[]")[: entry.arity])]
    else:
        originals = working_calls(entry)
        modelled = (check(entry, each, [()] * len(each.sources), Random(0), exact=True) for each in originals)
        assert any(modelled), "no call both returns and has a model: add an example in drawing.py"
    # An entry that takes many kinds, as an operator does, needs more calls to meet them all.
    calls = CALLS_A_ROUND * (4 if entry.primitive.name.startswith("operator.") else 1)

    @settings(
        max_examples=ROUNDS,
        derandomize=True,
        database=None,
        deadline=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    @given(st.integers(0, 1 << 32))
    def holds(seed: int) -> None:
        random = Random(f"{entry.primitive.name} {seed}")
        for original in random.choices(originals, k=calls):
            call = varied(entry, original, random)
            check(entry, call, alternatives(call, original, random), random)

    holds()


@pytest.mark.parametrize(("kind", "name"), ATTRIBUTES, ids=lambda each: getattr(each, "__name__", each))
def test_an_attribute_is_of_its_type(kind: type, name: str) -> None:
    assert of_kind(kind), f"add a sample of {kind}"
    for source in of_kind(kind):
        assert Scene(Random(0), exact=True).belongs(getattr(made(source), name), ATTRIBUTES[kind, name]), (
            source
        )
