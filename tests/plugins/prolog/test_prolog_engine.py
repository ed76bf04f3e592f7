"""The engine under standard control, its library class and its command."""

import io
import json
import re
from itertools import islice
from pathlib import Path

import pytest

from filtergen import FiltergenError
from filtergen._cli import main
from filtergen_plugins.prolog import BudgetExhausted, Prolog, PrologError, Var, list_items

_, *RECORDED = Path(__file__).with_name("swi_answers.txt").read_text(encoding="utf-8").strip().split("\n\n")


def loaded(program, **options):
    engine = Prolog(output=io.StringIO(), **options)
    engine.consult(program)
    return engine


def outcome(engine, goal):
    try:
        lines = [engine.write(answer.get("X", Var())) for answer in islice(engine.query(goal), 20)]
    except PrologError as problem:
        match problem.term:
            case ("error", ("syntax_error", _), _):
                lines = ["throws syntax"]
            case ("error", ball, _) | ball:
                lines = [f"throws {engine.write(ball)}"]
    return [re.sub(r"_G?\d+", "_", line) for line in lines]


@pytest.mark.parametrize("record", RECORDED, ids=lambda record: record.split("\n")[0][:40])
def test_a_goal_ends_as_in_swi_prolog(record):
    goal, *expected = record.split("\n    ")
    assert outcome(loaded(""), goal) == expected


@pytest.mark.parametrize(
    ("program", "goal", "expected"),
    [
        ("p(1). p(2) :- !. p(3).", "p(X)", ["1", "2"]),
        ("p(X) :- (member(X, [1, 2]), ! ; X = 3). p(4).", "p(X)", ["1"]),
        ("p(X) :- \\+ (!, fail), X = 1. p(2).", "p(X)", ["1", "2"]),
        ("p(1, int). p(1.0, float). p(_, any).", "p(1.0, X)", ["float", "any"]),
        ("append(_, _, mine).", "append([], [], X) ; append([[a], [b]], X)", ["mine", "[a,b]"]),
        (":- op(700, xfx, likes). a likes b.", "X likes b", ["a"]),
        (':- set_prolog_flag(double_quotes, codes). p("ab").', "p(X)", ["[97,98]"]),
        (":- initialization(q). q :- assertz(p(1)).", "p(X)", ["1"]),
        ("peek, [b] --> [a].", "phrase(peek, [a], X)", ["[b]"]),
        (":- table e//0. e --> e, [+, n]. e --> [n].", "phrase(e, [n, +, n], X), X = []", ["[]"]),
        (
            ":- table p/2. p(A, B) :- p(A, C), p(C, B). p(a, b). p(b, c). p(c, a).",
            "setof(_Y, p(a, _Y), X)",
            ["[a,b,c]"],
        ),
        (
            ":- table d(_, min). d(a, 0). d(B, N) :- d(A, M), e(A, B, W), N is M + W."
            " e(a, b, 5). e(a, c, 1). e(c, b, 1). e(b, a, 1).",
            "d(b, X)",
            ["2"],
        ),
        ("", "table(p/1 as incremental)", ["throws domain_error(supported_option,incremental)"]),
    ],
)
def test_a_program_gives_its_answers_in_order(program, goal, expected):
    assert outcome(loaded(program), goal) == expected


@pytest.mark.parametrize("name", ["open/3", "open/4", "see/1", "tell/1", "consult/1", "shell/1", "getenv/2"])
def test_nothing_reaches_files_or_the_shell(name):
    goal = f"_N/_A = {name}, functor(_G, _N, _A), call(_G)"
    assert outcome(loaded(""), goal) == [f"throws existence_error(procedure,{name})"]


def test_a_directive_cannot_load_a_file():
    with pytest.raises(PrologError, match=r"<text>:1:1: .*permission_error"):
        loaded(":- use_module(other).")


def test_depth_needs_no_python_stack_and_a_last_call_no_space():
    program = (
        "size([], 0). size([_|T], N) :- size(T, M), N is M + 1. loop(0) :- !. loop(N) :- M is N - 1, loop(M)."
    )
    assert outcome(loaded(program), "numlist(1, 50000, _L), size(_L, X)") == ["50000"]
    assert outcome(loaded(program, max_depth=100), "loop(50000), X = done") == ["done"]


@pytest.mark.parametrize("control", ["standard", "ucb1", "exp4p"])
@pytest.mark.parametrize("program", ["p(N) :- p(s(N)), q.", "p(N) :- p(s(N)). p(_) :- fail."])
def test_runaway_recursion_is_a_resource_error(control, program):
    engine = loaded(program, control=control, max_depth=1000)
    goal = "p(0)" if "q" in program else "findall(x, p(0), _)"
    with pytest.raises(PrologError, match=r"resource error: .* limit of 1,000 "):
        next(engine.query(goal, budget=10**6))
    assert outcome(engine, f"catch({goal}, error(resource_error(_), _), X = caught)") == ["caught"]


def test_a_query_is_suspended_and_resumed_beside_another():
    engine = loaded("down(0). down(N) :- N > 0, M is N - 1, down(M).")
    whole, parts = engine.query("down(500)"), engine.query("down(500)", budget=100)
    with pytest.raises(BudgetExhausted):
        next(parts)
    assert parts.inferences == 100
    assert next(whole) == {}
    parts.grant(1000)
    assert next(parts) == {}
    assert parts.inferences == whole.inferences


def test_python_functions_are_predicates():
    engine = loaded("")
    engine.define("even", 1, lambda number: number % 2 == 0, pure=True)
    engine.define("letter", 2, lambda word, _: ((word, each) for each in word))
    assert outcome(engine, "between(1, 4, X), even(X)") == ["2", "4"]
    assert list_items(next(engine.query("findall(_L, letter(ab, _L), X)"))["X"]) == ["a", "b"]
    with pytest.raises(TypeError):
        next(engine.query("even(a)"))


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("a.\nb :- c d.", "2:8"),
        ("a('x).", "1:3"),
        ("a.\n\n  /* b.", "3:3"),
        ("a(1", "1:4"),
        ("a('\\z').", "1:4"),
    ],
)
def test_a_syntax_error_gives_line_and_column(text, place):
    with pytest.raises(PrologError, match=f"<text>:{place}: syntax error"):
        loaded(text)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_a_file_is_read_however_it_was_saved(tmp_path, encoding, newline):
    (tmp_path / "p.pl").write_bytes(f"% note{newline}p('Zoë').".encode(encoding))
    engine = Prolog()
    engine.consult_file(tmp_path / "p.pl")
    assert outcome(engine, "p(X)") == ["'Zoë'"]


def test_a_code_page_is_not_guessed(tmp_path):
    (tmp_path / "p.pl").write_bytes("a.\np('Zoë').".encode("cp1252"))
    with pytest.raises(FiltergenError, match=r"p\.pl:2: not valid utf-8"):
        Prolog().consult_file(tmp_path / "p.pl")


def test_a_byte_order_mark_does_not_shift_the_line_of_a_bad_byte(tmp_path):
    (tmp_path / "p.pl").write_bytes("a.\n".encode("utf-8-sig") + "été.".encode("cp1252"))
    with pytest.raises(FiltergenError, match=r"p\.pl:2: not valid utf-8"):
        Prolog().consult_file(tmp_path / "p.pl")


@pytest.fixture
def command(tmp_path, capsys, monkeypatch):
    (tmp_path / "p.pl").write_text("p('A b'). p([1]) :- write(hi). p(3) :- true, true.")

    def run(*arguments):
        monkeypatch.setattr("sys.argv", ["filtergen", "prolog", str(tmp_path / "p.pl"), *arguments])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code or 0, *capsys.readouterr()

    return run


def test_the_command_prints_json(command):
    status, out, _ = command("--query", "p(X)", "--limit", "2", "--json")
    report = json.loads(out)
    assert (status, report["answers"], report["output"]) == (0, [{"X": "'A b'"}, {"X": "[1]"}], "hi")
    assert report["inferences"] > 0


@pytest.mark.parametrize(
    ("arguments", "status", "text"),
    [
        (["--query", "p(3)"], 0, "true"),
        (["--query", "p(4)"], 1, "false"),
        (["--query", "p("], 2, "<query>:1:3: syntax error"),
        (["--query", "q"], 2, "p.pl: unknown procedure q/0"),
        (["--query", "repeat, fail", "--budget", "50"], 2, "the budget of 50 inferences ran out"),
        (["--query", "p(3)", "--control", "best"], 2, "expected one of standard, ucb1, exp4p"),
    ],
)
def test_the_command_says_how_it_ended(command, arguments, status, text):
    found, out, err = command(*arguments)
    assert found == status
    assert text in (err if status == 2 else out)


def test_the_command_shows_what_was_learned(command, tmp_path):
    (tmp_path / "p.pl").write_text("p(X) :- q(X). p(_) :- q(3). q(1). q(2).")
    arguments = "--query", "p(X)", "--control", "ucb1", "--show-control"
    (learned,) = json.loads(command(*arguments, "--json")[1])["control"]
    assert [(each["clause"], each["reward"]) for each in learned["clauses"]] == [
        ("p(A) :- q(A).", 2),
        ("p(A) :- q(3).", 0),
    ]
    assert "2.0  p(A) :- q(A)." in command(*arguments)[1]
