"""Random programs against brute force: a Python closure for each body, evaluated point by point."""

import itertools
import operator
import random

import numpy as np
import pytest

from filtergen_plugins.wlp import RuleSystem, _functions, _gates, _index, _table

RELATIONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
EQUALITIES = {"==": operator.eq, "!=": operator.ne}
OPERATORS = {
    "({} + {})": np.add,
    "({} - {})": np.subtract,
    "({} * {})": np.multiply,
    "max({}, {})": np.maximum,
    "min({}, {})": np.minimum,
    "safe_div({}, {})": lambda a, b: a / np.where(b == 0, 1, b),
}


def body(rng, depth, *, oblique, relations):
    """The text, and a function of x, y and z. Given `on=False` it takes every equality in z to be off."""
    if depth:
        form, function = rng.choice(list(OPERATORS.items()))
        (a, f), (b, g) = (body(rng, depth - 1, oblique=oblique, relations=relations) for _ in range(2))
        return form.format(a, b), lambda *point, on=True: function(f(*point, on=on), g(*point, on=on))
    scales = [0, 0, 0]
    for index in rng.sample(range(3), rng.randint(1, 2) if oblique else 1):
        scales[index] = rng.choice([-2, -1, 1, 1])
    sign, bound, weight = rng.choice(list(relations)), rng.randint(-1, 1), rng.choice([1, 2, 4])
    terms = " + ".join(f"{scale}{name}" for scale, name in zip(scales, "xyz", strict=True) if scale)

    def value(*point, on=True):
        holds = relations[sign](sum(s * p for s, p in zip(scales, point, strict=True)), bound)
        if sign in EQUALITIES and scales[2] and not on:
            holds = holds * 0 + (sign == "!=")
        return weight * holds + 0.0

    return f"({weight} * [{terms} {sign} {bound}])", value


@pytest.fixture(params=["grid", "table", "tree"])
def oblique(request, monkeypatch):
    if request.param == "table":
        monkeypatch.setattr(_table, "SMALL", 0)
        monkeypatch.setattr(_table, "DENSITY", 0)
        monkeypatch.setattr(_functions, "SMALL", 0)
        monkeypatch.setattr(_functions, "_GROWTH", 0)
    return request.param == "tree"


@pytest.mark.parametrize("seed", range(25))
def test_summaries_over_one_variable_equal_sampling(seed, oblique):
    """At these points every boundary in z is a multiple of 1/4, so samples 1/8 apart miss nothing."""
    rng = random.Random(seed)
    text, f = body(rng, rng.choice([2, 3]), oblique=oblique, relations=RELATIONS | EQUALITIES)
    system = RuleSystem(
        f"f(x, y, z) = @just {text}\nhigh(x, y) = @max f(x, y, z)\nlow(x, y) = @min f(x, y, z)\n"
        "area(x, y) = @sum f(x, y, z) * [-2 <= z < 2]\nfolded(x, y) = @just f(y, x, 1 - x)"
    )
    line, edges = np.arange(-8, 8, 1 / 8), np.arange(-2, 2, 1 / 4)
    for x, y in itertools.product(np.arange(-1.5, 2, 0.5), repeat=2):
        masses = (f(x, y, edges) - f(x, y, edges, on=False)).sum()
        expected = {
            f"f({x}, {y}, 0.5)": f(x, y, 0.5),
            f"folded({x}, {y})": f(y, x, 1 - x),
            f"high({x}, {y})": f(x, y, line).max(),
            f"low({x}, {y})": f(x, y, line).min(),
            f"area({x}, {y})": f(x, y, edges + 1 / 8).sum() / 4 + masses,
        }
        assert {query: system.value(query) for query in expected} == pytest.approx(expected, abs=1e-9), text


@pytest.mark.parametrize("seed", range(8))
def test_integrals_over_three_variables_equal_sampling(seed, oblique):
    text, f = body(random.Random(seed), 2, oblique=oblique, relations=RELATIONS)
    system = RuleSystem(
        f"f(x, y, z) = @just {text} * [-1 < x < 1] * [-1 < y < 1] * [-1 < z < 1]\n"
        "total() = @sum f(x, y, z)\ngrowth(x, y) = @prod exp(f(x, y, z) / 8)"
    )
    values = f(*np.random.default_rng(seed).uniform(-1, 1, (3, 200_000)))
    assert system.value("total()") == pytest.approx(
        8 * values.mean(), abs=1e-9 + 32 * values.std() / 200_000**0.5
    )
    along = f(0.3, -0.4, np.linspace(-1, 1, 4001)).mean()
    assert system.value("growth(0.3, -0.4)") == pytest.approx(
        np.exp(along / 4), rel=0.1 if oblique else 0.005
    )


@pytest.mark.parametrize("seed", range(40))
def test_skipping_second_order_instances_changes_no_value(seed, monkeypatch):
    rng = random.Random(seed)

    def term(depth, below):
        def name():
            return rng.choice("PPQQRab")

        if depth:
            form = rng.choice([*OPERATORS, "({} * {})", "(2 + abs({})) ^ min(1, abs({}))"])
            return form.format(term(depth - 1, below), term(depth - 1, below))
        reads = [f"g{n}({name()}, {name()})" for n in range(below)]
        return rng.choice([f"[[{name()} == {name()}]]", f"[[{name()} == a]]", "1", *reads, *reads])

    lines = ["a() = @just 1", "b() = @just 2"]
    for n in range(3):
        kind = rng.choice(["max", "min", "sum"])
        lines += [f"g{n}(P, Q) = @{kind} {term(rng.randint(0, 2), n)}"]
        lines += [f"g{n}({rng.choice('Pab')}, {rng.choice('PQab')}) = @{kind} {term(1, n)}"]
    queries = [f"g{n}({p}, {q})" for n in range(3) for p in ("a", "b", "g0") for q in ("a", "b", "g1")]
    found = list(map(RuleSystem("\n".join(lines)).value, queries))
    monkeypatch.setattr(_index, "_named", lambda arguments: None)
    monkeypatch.setattr(_index, "_required", lambda rule: None)
    monkeypatch.setattr(_gates.Gates, "_candidates", lambda self: [])
    monkeypatch.setattr(_gates.Gates, "_usual", lambda self, expression, binding: None)
    assert found == pytest.approx(list(map(RuleSystem("\n".join(lines)).value, queries))), lines
