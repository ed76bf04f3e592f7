import math

import pytest

from filtergen import FiltergenError
from filtergen_plugins.wlp import RuleSystem

SQUARES = "r(x,z) = @max r(x,y)*r(y,z)\nr(x,y) = @max [1<=x<2]*[3<=y<4] + [3<=x<4]*[5<=y<6]"
TRIANGLE = "t(x, y) = @sum [0 <= x] * [0 <= y] * [x + y < 1]\n"
COUNTS = "w(1) = @sum 2\nw(2) = @sum 3\n"
GRADES = "g{1:3}(c) = @sum 2 * [0 <= c < 1]\ng{4:10}(c) = @sum 5 * [0 <= c < 2]\n"
NAMES = "a() = @just 1\nb() = @just 10\n"

VALUES = [
    (
        SQUARES,
        {"r(1,3)": 1, "r(3,5)": 1, "r(1,5)": 1, "r(1.5,5.5)": 1, "r(2,5)": 0, "r(1.5,6)": 0, "r(0,0)": 0},
    ),
    ("f() = @just 2 + 3 * 4 ^ 2 / 8 - -1 - 2^-1", {"f()": 8.5, "f": 8.5}),
    ("f() = @just -2^2 + 2^3^2 + 8/4/2 + 2√4 + 1_000 + .5e1", {"f()": 1518}),
    ("f() = @just max(1, 5, 2) + min(3, 4) + abs(-1) + log(exp(2)) + safe_div(7, 0)", {"f()": 18}),
    ("f(x) = @sum [0 < x <= 1] + 2 * [1 ≥ x ≥ 1]", {"f(0)": 0, "f(1)": 3, "f(1/2)": 1, "f(-1)": 0}),
    ("f(x) = @sum [2x - 1 < 2] * [-Inf < x < Inf]", {"f(1.4)": 1, "f(1.5)": 0}),
    ("f(x, y) = @sum [x + y <= 0.3]", {"f(0.1, 0.2)": 1, "f(0.1, 0.21)": 0}),
    ("f(x) = @sum 1\nf(x, y) = @sum 2\nf(P) = @sum 3", {"f(0)": 1, "f(0, 0)": 2, "f(f)": 3}),
    ("f() = @sum 2\nf() = @sum 2\ng() = @prod 3\ng() = @prod 3", {"f()": 4, "g()": 9}),
    ("f() = @prod 1 + 2 * [0 <= x < 2]\ng() = @min 5 - [x > 7]", {"f()": 9, "g()": 4}),
    ("f() = @sum 1 + 2 * [0 <= x < 3]\ng() = @sum [x > 0]", {"f()": 7, "g()": math.inf}),
    (
        "f(x) = @just normalize(3 * [0 <= x < 4])\ng(x) = @just normalize(2 * [x > 0])",
        {"f(1)": 0.25, "g(1)": 2},
    ),
    ("m = @rules begin\n f() = @sum 1 +\n 2 # three\n g() = @sum (f()\n * 2); end", {"g()": 6}),
    ("a = @rules begin\nf() = @sum 1\nend\n@rules begin\nusing a\nusing a\nf() = @sum 2\nend", {"f()": 3}),
    (
        "#= two\nlines =# f(x) = @sum #= here =# 2[0 <= x < 1] + 7 % 4 * 2 #=====\n#=====",
        {"f(0)": 8, "f(1)": 6},
    ),
    ("f(x) = @sum 5 \u2212 2 \u00d7 [x == \u201ca\u201d]", {"f(:a)": 3, "f(:b)": 5}),
    ("f() = @sum [0 <= x < 2] + [0 <= x < 2] * [0 <= y < 3] + [0 <= y < 3] * [0 <= x < 2]", {"f()": 14}),
    ("f(x) = @sum [x == y] * hyper(1/√2, 1) + [x == z] * hyper(3/√5, 1) + hyper(0.5, 1)", {"f(0)": 4.5}),
    # Equalities substitute, whatever their angle, and boundaries have no mass.
    ("f(x, y) = @sum 3 * [0<=x<2] * [1<=y<4]\ng(x) = @sum f(x, y) * [x=y]", {"g(1)": 3, "g(2)": 0}),
    ("f(x) = @sum [0<=x<2]\ng(y) = @sum f(x) * [y == 1 - 3x]", {"g(1)": 1, "g(-5)": 0, "g(-4)": 1}),
    ("g(x) = @sum 2 * [x == y == z] * [y < 1] * [z > 0]", {"g(0.5)": 2, "g(1)": 0}),
    ("f() = @sum [0 <= x <= 1] + [1 <= x <= 2] + 5 * [x == 1]", {"f()": 7}),
    ("f(y) = @sum [x <= y] * [x >= y]\ng(y) = @max [x <= y] * [x >= y]", {"f(0)": 0, "g(0)": 1}),
    ("d(x, x) = @sum 2\ng(y) = @sum d(x, y) + [y < x < y + 1]", {"d(1, 1)": 2, "d(1, 2)": 0, "g(4)": 3}),
    ("g(y, z) = @sum max([x == y], [x == z])", {"g(1, 2)": 2, "g(1, 1)": 1}),
    ("g(y, z) = @max [y <= x <= z] * [x != y]", {"g(1, 2)": 1, "g(1, 1)": 0}),
    (TRIANGLE + "m(x) = @sum t(x, y)\na() = @sum m(x)", {"m(0.3)": 0.7, "m(1)": 0, "a()": 0.5}),
    ("v() = @sum [0 < x < y < z < 1]", {"v()": 1 / 6}),
    # Discrete data.
    (COUNTS + "s() = @sum w(x) * w(x)\np(x) = @just normalize(w(x))", {"s()": 13, "p(2)": 0.6, "p(3)": 0}),
    (COUNTS + "s() = @sum w(x) * w(y) * [x < y]\nn(x) = @just w(x + 1)", {"s()": 6, "n(1)": 3}),
    (COUNTS + "s() = @sum w(x) * [0 <= x < 2]\nt() = @just w(2)", {"s()": 2, "t()": 3}),
    ('e(:a, "b c") = @just 2\ne(:a, 1) = @just 3\nf(x) = @sum e(x, y)', {"f(:a)": 5, "f(:z)": 0}),
    (
        "e(1, 2) = @max 1\ne(2, 3) = @max 1\ne(x, z) = @max e(x, y) * e(y, z)",
        {"e(1,3)": 1, "e(3,1)": -math.inf},
    ),
    # Second order.
    (NAMES + "f(P) = @sum 0.5 - ([[P == a]] + [[P == b]])", {"f(a)": -0.5, "f(b)": -0.5, "f(f)": 0.5}),
    (NAMES + "s(x) = @sum P()\nn(x) = @sum [[P != a]]", {"s(0)": 11, "n(0)": 3}),
    (
        NAMES + "a(a) = @sum 1\nsame(P, Q) = @max [[P == Q]]",
        {"a(a)": 1, "a(b)": 0, "same(b,b)": 1, "same(a,b)": 0},
    ),
    ("f(x) = @sum 2\ng(x, y) = @max 3\nF(_t_...) = @sum 1", {"f(0)": 3, "g(0, 0)": 4}),
    ("f(_t_) = @sum [[_t_ == (x, y)]] * [x < y]", {"f((1, 2))": 1, "f((2, 1))": 0, "f((1,))": 0}),
    ("f(x, (y, (z,))) = @sum [x < y < z]\ng(_t_...) = @sum 2 * f(_t_...)", {"g(1, (2, (3,)))": 2}),
    (
        NAMES + "to(a, b) = @max 1\nto(b, to) = @max 1\nto(P, R) = @max min(to(P, Q), to(Q, R))",
        {"to(a, to)": 1},
    ),
    (
        NAMES
        + "k(P) = @min 2 * [[P == a]]\nk(P) = @min 3 * [[b == P]]\nj(P) = @sum [[P == a]]\nj(b) = @sum 4",
        {"k(a)": 0, "k(b)": 0, "j(a)": 1, "j(b)": 4, "j(j)": 0},
    ),
    # Universal variables.
    (GRADES, {"g{4:10}(1)": 5, "g(7)": 0, "g{u!}(7)": 0}),
    ("g{1:100}(x) = @max [0 <= x < 2]\nt() = @sum g(x)", {"t()": 2}),
    (GRADES + "t() = @sum g(c)\nall() = @sum t{s!}()", {"t{3}()": 2, "t{4:4}()": 10, "all()": 76}),
    (GRADES + "t() = @prod g{s!}(0)\nu() = @sum g{3:5}(c)", {"t()": 2**3 * 5**7, "u()": 22}),
    (
        GRADES + "h(s!)(c) = @just g(s!)(c)\nk{7}(c) = @just g{1}(c)",
        {"h{5}(1)": 5, "k{7}(0)": 2, "k{1}(0)": 0},
    ),
    (
        "g{1:2, 1:3}() = @sum 1\nrow{u!}() = @sum g{u!, v!}()\nt{v!, u!}() = @just g{u!, v!}()",
        {"row{2}()": 3, "t{3, 2}()": 1, "t{2, 3}()": 0},
    ),
]


@pytest.mark.parametrize(("rules", "expected"), VALUES)
def test_values(rules, expected):
    system = RuleSystem(rules)
    assert {query: system.value(query) for query in expected} == pytest.approx(expected, rel=1e-12)
    assert not any(map(system.approximations, expected))


MISTAKES = [
    ("f(x) = g(x)", "1:8", "expected a summary operation"),
    ("f(x) = @avg 1", "1:8", "found '@avg'"),
    ("f() = @sum 1\n  g(x) = @sum [x < 1\nh() = @sum 1", "2:15", "'[' is not closed"),
    ("f(x) = @sum (1 + 2", "1:13", "'(' is not closed"),
    ("f(x) = @sum 1 +\ng(x) = @sum 2", "1:15", "incomplete"),
    ("f(x) = @sum 1 * * 2", "1:17", "expected a number"),
    ("f(x) = @sum 2 f(x)", "1:15", "expected an operator"),
    ("f(x) = @sum 1 $", "1:15", "found '$'"),
    ("f(x) = @sum [x]", "1:15", "expected a comparison"),
    ("f(x) = @sum x < 1", "1:15", "goes in brackets"),
    ("f(x, y) = @sum [x * y < 1]", "1:19", "not linear"),
    ("f(x) = @sum [x^2 < 1]", "1:15", "not linear"),
    ("f(x) = @sum [x / 0 < 1]", "1:16", "divides by zero"),
    ("f(x) = @sum [x < 1e200]", "1:13", "limit of 1e+150"),
    ("f(x) = @sum 2 * x", "1:17", "x is a variable"),
    ("edge(x) = @sum egde(x)", "1:16", "did you mean edge?"),
    ("f(x) = @sum f(x, x)", "1:13", "no rule defines f(x, x), only f(x)"),
    ("f(x) = @just [x < y]", "1:19", "@just cannot summarise y"),
    ("f(x) = @just 1\nf(2) = @just 2", "2:1", "overlaps the rule at <rules>:1:1"),
    ("f(x + 1) = @sum 1", "1:1", "not sums"),
    ("f(x) = @sum safe_div(1)", "1:13", "takes two arguments"),
    ("f(P) = @sum [[P == q]]", "1:20", "q is not a predicate"),
    ("f(P) = @sum [P < 1]", "1:14", "second-order variable"),
    ("f(x, _t_...) = @sum 1", "1:9", "only argument"),
    ("f(x...) = @sum 1", "1:3", "only a tuple variable"),
    ("f{5:3}() = @sum 1", "1:3", "holds no instance"),
    ("f(x, u!) = @sum 1", "1:6", "goes in braces"),
    ("@rules begin\nf() = @sum 1", "1:1", "no `end`"),
    ("using nothing", "1:7", "built in: bp"),
    ('using "other.wlp"', "1:7", "only a program read from a file"),
    ("f() = @sum " + "(" * 500, "1:112", "limit of 100"),
    ("f() = @sum 1" + "/2*2" * 500, "1:212", "limit of 100"),
    ("f(_t_) = @sum 1 + f((_t_, _t_))\ng() = @sum f((1,))", "1:1", "tuple grows past"),
    ("f() = @sum " + " * ".join(f"P{n}()" for n in range(20)) + "\ng() = @sum 1", "1:1", "200,000 instances"),
    ("f() = @max " + " + ".join(f"[x{n} < 0]" for n in range(40)), "1:1", "16,777,216 cells"),
]


@pytest.mark.parametrize(("rules", "place", "cause"), MISTAKES, ids=[each[2] for each in MISTAKES])
def test_a_mistake_gets_its_line_column_and_cause(rules, place, cause):
    with pytest.raises(FiltergenError) as raised:
        RuleSystem(rules)
    assert str(raised.value).startswith(f"<rules>:{place}: ")
    assert cause in str(raised.value).splitlines()[0]


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("h(1)", "no rule defines h"),
        ("g(x)", "takes constants"),
        ("g(1", "not closed"),
        ("g(1)", "differ; name one"),
        ("g{3:4}(0)", "differ"),
    ],
)
def test_a_bad_query_is_explained(query, cause):
    with pytest.raises(FiltergenError, match=cause):
        RuleSystem(GRADES).value(query)


def test_rules_of_different_kinds_merge_in_a_fixed_order_with_a_warning():
    system = RuleSystem("f(x) = @sum 2\nf(x) = @max 1")
    assert system.value("f(0)") == 3
    assert system.warnings == (
        "<rules>:2:1: the rules for f differ in their summary, so they merge by @max, then @sum",
    )


def test_a_slope_that_is_cut_into_steps_is_reported_downstream():
    system = RuleSystem(TRIANGLE + "m(x) = @sum t(x, y)\nr(x) = @just sqrt(m(x))\ns() = @sum r(x)")
    assert system.value("s()") == pytest.approx(2 / 3, abs=1e-3)
    assert system.approximations("s()") == ("<rules>:3:1",)
    assert system.approximations("m(0)") == ()


@pytest.mark.parametrize("body", ["1 + f()", "1 - f()", "2 + f() * f()", "1 + 2 * f()"])
def test_a_system_that_does_not_converge_names_the_rules_still_changing(body):
    with pytest.raises(FiltergenError, match="did not converge") as raised:
        RuleSystem(f"calm() = @sum 1 + calm() / 4 + 0 * f()\nf() = @sum {body}", max_sweeps=1100)
    assert str(raised.value).splitlines()[1:] == [f"    <rules>:2:1: f() = @sum {body}"]


def test_the_tolerance_sets_where_iteration_stops():
    rules = "f() = @sum 1 + f() / 2"
    assert RuleSystem(rules, tolerance=0.2).value("f()") == 1.75
    assert RuleSystem(rules).value("f()") == pytest.approx(2, abs=1e-8)


def test_only_what_a_change_touches_is_recomputed():
    """The ring is one component, but after the first sweep only one rule at a time has a changed input."""
    ring = [f"d{n}() = @min d{(n + 1) % 200}() + 1" for n in range(200)]
    system = RuleSystem("\n".join([*ring, "d199() = @min 0"]))
    assert system.value("d0()") == 199
    assert system._solver.firings <= 2 * 200 + 1
