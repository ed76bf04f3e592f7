"""Whole models, each against an implementation that shares nothing with the engine."""

import heapq
import itertools
import math
import random

import numpy as np
import pytest

from filtergen_plugins.wlp import RuleSystem
from filtergen_plugins.wlp._grounding import Grounder

CHANNEL = "[0<=x<1]*[0<=y<3]/3 + [1<=x<2]*[1<=y<2] + [2<=x<3]*[2<=y<3]"
FIRST_ORDER = f"""
channel(x, y) = @just {CHANNEL}
sent(x) = @prod normalize(to_sent(x))
from_sent(x) = @prod normalize(safe_div(sent(x), to_sent(x)))
got(y) = @prod normalize(to_got(y))
from_got(y) = @prod normalize(safe_div(got(y), to_got(y)))
joint(x, y) = @prod from_sent(x) * from_got(y) * channel(x, y)
by_x(x) = @sum joint(x, y)
by_y(y) = @sum joint(x, y)
to_sent(x) = @prod normalize(safe_div(by_x(x), from_sent(x)))
to_got(y) = @prod normalize(safe_div(by_y(y), from_got(y)))
"""
SECOND_ORDER = f"""
channel(x, y) = @prod {CHANNEL}
sent(x) = @prod 1
got(y) = @prod 1
link(F, V, (x, y), x) = @max [[F == channel]] * [[V == sent]] * hyper(1/√2, 1)
link(F, V, _t_, z) = @max [[F == channel]] * [[V == got]] * [[_t_ == (x, y)]] * [y == z]
using bp
"""


@pytest.mark.parametrize("rules", [FIRST_ORDER, SECOND_ORDER], ids=["first order", "second order"])
def test_belief_propagation_gives_the_marginals_of_a_noisy_channel(rules):
    system = RuleSystem(rules)
    points = [-0.001, 0, 0.999, 1, 1.5, 2, 2.999, 3]
    assert [system.value(f"sent({x})") for x in points] == pytest.approx([0, *[1 / 3] * 6, 0])
    assert [system.value(f"got({y})") for y in points] == pytest.approx([0, 1 / 9, 1 / 9, *[4 / 9] * 4, 0])


def test_the_work_of_grounding_a_table_of_links_is_linear_in_its_length(monkeypatch):
    def rules_grounded(count):
        lines = ["using bp"]
        for n in range(count):
            lines += [f"f{n}(x) = @prod [0 <= x < 2]", f"v{n}(x) = @prod 1"]
            lines += [f"link(F, V, (x,), x) = @max [[F == f{n}]] * [[V == v{n}]]"]
        calls.clear()
        assert RuleSystem("\n".join(lines)).value("v3(1)") == 0.5
        return len(calls)

    calls, body = [], Grounder._body
    monkeypatch.setattr(Grounder, "_body", lambda *arguments: calls.append(1) or body(*arguments))
    assert rules_grounded(40) <= 4 * rules_grounded(10)


def factor(name, table, nodes, *, discrete, instance=""):
    arguments = ", ".join(f"x{n}" for n in nodes)
    entries = [(cell, float(table[cell])) for cell in np.ndindex(table.shape) if table[cell]]
    if discrete:
        lines = [f"{name}{instance}({', '.join(f':s{i}' for i in cell)}) = @sum {w}" for cell, w in entries]
    else:
        boxes = (
            " * ".join([*(f"[{i} <= x{n} < {i + 1}]" for i, n in zip(cell, nodes, strict=True)), str(w)])
            for cell, w in entries
        )
        lines = [f"{name}{instance}({arguments}) = @sum {' + '.join(boxes)}"]
    return lines + [f"link({name}, v{n}, ({arguments},), x{n}) = @max 1" for n in nodes]


def random_tree(rng):
    """Factors of one to three variables, some entries zero, with one assignment that all of them allow."""
    scopes, count = [(0,)], 1
    while count < 5:
        more = int(rng.integers(0, 3))
        scopes.append(tuple(rng.permutation([rng.integers(count), *range(count, count + more)]).tolist()))
        count += more
    sizes = rng.integers(2, 4, count)
    tables = [rng.random(sizes[list(scope)]) * (rng.random(sizes[list(scope)]) < 0.8) for scope in scopes]
    for table in tables:
        table.flat[0] = 0.5
    return sizes, scopes, tables


def marginal(scopes, tables, node):
    weights = np.einsum(*itertools.chain(*zip(tables, scopes, strict=True)), [node])
    return weights / weights.sum()


@pytest.mark.parametrize("seed", range(12))
def test_marginals_on_a_random_tree_equal_brute_force(seed):
    sizes, scopes, tables = random_tree(np.random.default_rng(seed))
    discrete = seed % 2 == 1
    lines = ["using bp", *(f"v{n}(x) = @prod 1" for n in range(len(sizes)))]
    for index, (scope, table) in enumerate(zip(scopes, tables, strict=True)):
        lines += factor(f"f{index}", table, scope, discrete=discrete)
    system = RuleSystem("\n".join(lines))
    for node, size in enumerate(sizes):
        found = [system.value(f"v{node}({':s' * discrete}{i})") for i in range(size)]
        assert found == pytest.approx(marginal(scopes, tables, node), abs=1e-7)


@pytest.mark.parametrize("seed", range(4))
def test_lifted_results_equal_grounded_ones(seed):
    rng = np.random.default_rng(seed)
    sizes, scopes, tables = random_tree(rng)
    groups = {range(1, 4): rng.random(sizes[0]), range(4, 10_001): rng.random(sizes[0])}
    shared = ["using bp", *(f"v{n}(x) = @prod 1" for n in range(len(sizes)))]
    for index, (scope, table) in enumerate(zip(scopes, tables, strict=True)):
        shared += factor(f"f{index}", table, scope, discrete=False)
    lines = [*shared, "expected(x) = @sum v3{u!}(x)"]
    for group, seen in groups.items():
        lines += factor("seen", seen, (0,), discrete=False, instance=f"{{{group[0]}:{group[-1]}}}")
    lifted, total = RuleSystem("\n".join(lines)), 0
    for group, seen in groups.items():
        ground = RuleSystem("\n".join(shared + factor("seen", seen, (0,), discrete=False))).value("v3(1)")
        assert [lifted.value(f"v3{{{u}}}(1)") for u in (group[0], group[-1])] == pytest.approx([ground] * 2)
        total += ground * len(group)
    assert lifted.value("expected(1)") == pytest.approx(total)


@pytest.mark.parametrize(("seed", "nodes"), [(0, 8), (1, 30), (2, 400), (3, 2000)])
def test_shortest_paths_equal_dijkstra(seed, nodes):
    rng = random.Random(seed)
    edges = [(rng.randrange(nodes), rng.randrange(nodes), rng.randint(1, 99)) for _ in range(3 * nodes)]
    source = edges[0][0]
    lines = [f"edge(:n{a}, :n{b}) = @min {w}" for a, b, w in edges]
    lines += ["far(y) = @min far(x) + edge(x, y)", f"far(:n{source}) = @min 0"]
    system = RuleSystem("\n".join(lines))
    leaving = {}
    for a, b, w in edges:
        leaving.setdefault(a, []).append((b, w))
    distances, frontier = {}, [(0, source)]
    while frontier:
        distance, node = heapq.heappop(frontier)
        if node not in distances:
            distances[node] = distance
            for other, weight in leaving.get(node, ()):
                heapq.heappush(frontier, (distance + weight, other))
    asked = range(0, nodes, 1 + nodes // 100)
    assert [system.value(f"far(:n{n})") for n in asked] == [distances.get(n, math.inf) for n in asked]


@pytest.mark.parametrize("step", ["best(t - 1, r)", "best(u, r) * [t == u + 1]"])
@pytest.mark.parametrize("seed", range(3))
def test_viterbi_equals_the_textbook_recurrence_even_for_tiny_probabilities(seed, step):
    rng = np.random.default_rng(seed)
    moves, emits = rng.dirichlet(np.ones(4), 4), rng.dirichlet(np.ones(3), 4)
    heard = rng.integers(3, size=40)
    lines = [f"move({r}, {s}) = @max {moves[r, s]}" for r, s in np.ndindex(4, 4)]
    lines += [f"emit({s}, :o{o}) = @max {emits[s, o]}" for s, o in np.ndindex(4, 3)]
    lines += [f"heard({t}, :o{o}) = @max 1" for t, o in enumerate(heard, 1)]
    lines += ["best(0, 0) = @max 1", f"best(t, s) = @max {step} * move(r, s) * emit(s, o) * heard(t, o)"]
    system, best = RuleSystem("\n".join(lines)), np.array([1.0, 0, 0, 0])
    for sound in heard:
        best = (best[:, None] * moves).max(axis=0) * emits[:, sound]
    assert [system.value(f"best(40, {s})") for s in range(4)] == pytest.approx(best, rel=1e-9, abs=0)


def test_five_cells_in_seven_dimensions_stay_sparse():
    cells = np.random.default_rng(0).integers(50_000, size=(5, 7))
    arguments = ", ".join(f"x{d}" for d in range(7))
    boxes = [
        " * ".join([*(f"[{c} <= x{d} < {c + 1}]" for d, c in enumerate(cell)), str(n)])
        for n, cell in enumerate(cells, 1)
    ]
    lines = ["using bp", f"f({arguments}) = @prod {' + '.join(boxes)}"]
    for d in range(7):
        lines += [f"v{d}(x) = @prod 1", f"link(f, v{d}, ({arguments}), x{d}) = @max 1"]
    system = RuleSystem("\n".join(lines))
    assert [system.value(f"v6({c})") for c in cells[:, 6]] == pytest.approx(np.arange(1, 6) / 15)
    assert system._solver._stored < 5_000


def test_a_product_of_dense_matrices_never_makes_their_joint_array():
    rng = np.random.default_rng(0)
    row, column = rng.random(300), rng.random(300)
    lines = [f"a({i}) = @sum {row[i]}\nb({i}) = @sum {column[i]}" for i in range(300)]
    system = RuleSystem("\n".join([*lines, "m(x, y) = @sum a(x) * b(y)", "p(x, z) = @sum m(x, y) * m(y, z)"]))
    assert system.value("p(3, 7)") == pytest.approx(row[3] * (row @ column) * column[7])
