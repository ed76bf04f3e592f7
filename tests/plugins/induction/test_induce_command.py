"""`filtergen induce`, its manual, and tasks that are wrong or have no solution."""

import io
import itertools
import json
import re
from pathlib import Path
from types import SimpleNamespace

import pytest

from filtergen import FiltergenError
from filtergen._cli import main
from filtergen_plugins.induction import _clock, induce, score

ROOT = Path(__file__).parents[3]
CHAIN = "metarule(chain, [P,Q,R], [P,A,B], [[Q,A,C],[R,C,B]]).\n"
TAIL = "tail([_|T], T).\n" + CHAIN
TWO = TAIL + "pos(f([a,b,c], [c])).\n"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    def command(task, *arguments, encoding="utf-8"):
        Path("task.pl").write_bytes(task.encode(encoding))
        monkeypatch.setattr("sys.argv", ["filtergen", "induce", "task.pl", *arguments])
        with pytest.raises(SystemExit) as ended:
            main()
        return (ended.value.code or 0, *capsys.readouterr())

    monkeypatch.chdir(tmp_path)
    return command


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_json_gives_the_program_and_its_figures(run, encoding):
    status, out, err = run(TWO.replace("\n", "\r\n"), "--json", encoding=encoding)
    report = json.loads(out)
    assert (status, err, report["program"]) == (0, "", "f(A, B) :- tail(A, C), tail(C, B).\n")
    assert [report[name] for name in ("version", "clauses", "cost", "finished")] == [1, 1, 3, True]


def test_the_text_output_is_a_theory_that_scores_the_same(run):
    task = (ROOT / "docs" / "tasks" / "reach.pl").read_text(encoding="utf-8") + "max_body(2)."
    _, out, _ = run(task, "--time", "300")
    assert out.startswith("% 52.807 bits in the subset code")
    Path("theory.pl").write_text(out, encoding="utf-8")
    report = json.loads(run(task, "--score", "theory.pl", "--json")[1])
    bits = [report[name] for name in ("theory_bits", "data_bits", "total_bits")]
    assert bits == pytest.approx([52.806933, 0, 52.806933])


def test_the_library_example_in_the_manual(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    page = Path("docs/induce.md").read_text(encoding="utf-8")
    code = re.search(r"```python\n(.*?)```", page, re.DOTALL)[1]
    exec(code, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"  # (.*)", code)


@pytest.mark.parametrize(
    ("task", "reason"),
    [
        (TAIL + "pos(f([a,b], z)).", "none of up to 6 clauses fits the examples"),
        (TWO + "neg(f([a,b,c], [c])).", "is both a positive and a negative example"),
        (TWO + "functional. pos(f([a,b,c], [])).", "give one input two outputs"),
        (CHAIN + "q(X, Y) :- Y = f(X, Y). pos(f(a, b)).", "none of up to 6 clauses"),
    ],
)
def test_a_task_with_no_solution(run, task, reason):
    status, out, _ = run(task)
    assert status == 1
    assert out.startswith("% No program: ")
    assert reason in out


@pytest.mark.parametrize(
    ("task", "cause"),
    [
        ("", "there are no positive examples"),
        (TAIL + "pos(f(a, b)", "task.pl:3:12: syntax error"),
        (TAIL + "pos(3).", "pos(3): expected one atom"),
        (TAIL + "pos(f, a).", "found pos/2; expected pos(Atom)"),
        (TWO + "body_pred(tail/3).", "body_pred(tail/3) is not defined; the task has tail/2"),
        (TWO + "body_pred(tail).", "expected body_pred(Name/Arity)"),
        (TWO + "metarule(m, [P], [P,A], [[Q,A]]).", "metarule m: each variable that stands for a predicate"),
        (TWO + "f(a, b).", "f/2, which the task already defines"),
        (TWO + "neg(g(a)).", "no positive example is of g/1"),
        (TWO + "max_clauses(many).", "expected a positive whole number"),
        (TWO + "resource_cost(_, -1).", "expected a cost that is a number, and not negative"),
        (TWO + "pos(f(X, a)) :- X = g(X).", "cyclic"),
        ("tail([_|T], T). pos(f([a], [])).", "there are no metarules"),
    ],
)
def test_a_malformed_task_is_named_with_the_cause(run, task, cause):
    status, out, err = run(task, "--prefer", "cost")
    assert (status, out) == (2, "")
    assert "task.pl" in err
    assert cause in err


@pytest.mark.parametrize(
    ("theory", "cause"),
    [
        ("f(A, B) :- missing(A, B).", "missing/2 is not defined"),
        ("f(A, B) :- tail(A, B) ; tail(B, A).", "a list of atoms"),
        ("tail(a, b).", "tail/2 is background"),
        ("g(a).", "no clause is for f/2"),
    ],
)
def test_a_malformed_theory(theory, cause):
    with pytest.raises(FiltergenError, match=f"^<theory>: .*{cause}"):
        score(io.StringIO(TWO), io.StringIO(theory))


@pytest.mark.parametrize(
    "options", [{"prefer": "speed"}, {"time": 0}, {"time": float("nan")}, {"prefer": "cost", "code": "proof"}]
)
def test_wrong_arguments(options):
    with pytest.raises(FiltergenError, match=list(options)[-1]):
        induce(io.StringIO(TWO), **options)


def test_searching_and_loading_stop_when_the_time_is_up(monkeypatch):
    ticks = itertools.count()
    monkeypatch.setattr(_clock, "time", SimpleNamespace(monotonic=lambda: next(ticks) / 100))
    found = induce(io.StringIO(CHAIN + "wrap(X, s(X)). pos(f(a, b))."), time=2)
    assert (found.program, found.finished) == (None, False)
    assert found.reason.startswith("none was found in 2 s")
    assert found.seconds < 2.1
    with pytest.raises(FiltergenError, match="not loaded in 2 s"):
        induce(io.StringIO(TWO + ":- true. " * 1000), time=2)
