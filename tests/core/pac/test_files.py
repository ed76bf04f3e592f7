"""Knowledge bases and scenes, as people save them and as they get them wrong."""

import re

import pytest

from filtergen import FiltergenError, pac

CNF = "p cnf 3 2\n-1 3 0\n-2 3 0\n"


@pytest.mark.parametrize(
    ("kb", "message"),
    [
        ("c one\n", "kb.cnf:1: there is no line 'p cnf"),
        ("c one\n1 2 0\n", "kb.cnf:2: expected 'p cnf VARIABLES CLAUSES', found '1 2 0'"),
        ("p cnf 2 1\n1 x 0\n", "kb.cnf:2: expected a whole number, found 'x'"),
        ("p cnf 2 1\n\n1 -3 0\n", "kb.cnf:3: there is no variable 3; kb.cnf declares 2"),
        ("p cnf 2 2\n1 0\n2\n", "kb.cnf:3: the last clause does not end with 0"),
        ("c one\np cnf 2 2\n1 0\n", "kb.cnf:2: the header promises 2 clauses, but there are 1"),
        ("a.\nb :- a\nc.", "kb.rules:3:1: expected '.' to end the rule, found 'c'"),
        ("a.\nb(x :- a.", "kb.rules:2:5: expected ',' or ')', found ':-'"),
        ("a :- [b + c > 1].", "kb.rules:1:13: expected '+', '-' or '>=', found '>'"),
        ("a :- .", "kb.rules:1:6: expected an atom, found '.'"),
        ("a :- " + "(" * 5000, "kb.rules:1:56: expected at most 50 levels of nesting"),
        ("a.\n\0", "kb.rules:2: a NUL character"),
    ],
    ids=lambda text: text[:30],
)
def test_a_malformed_knowledge_base_gets_its_line_and_cause(ask, kb, message):
    with pytest.raises(FiltergenError, match=re.escape(message)):
        ask(kb, "1")


@pytest.mark.parametrize(
    ("scenes", "message"),
    [
        ("", "1: the file is empty"),
        ("a,b\n", "1: there are no scenes"),
        ("a,b,a\n1,1,1\n", "1: a has two columns"),
        ("a,,b\n1,1,1\n", "1: in the heading '': expected an atom"),
        ("a,b(X)\n1,1\n", "1: the heading 'b(X)' has a variable"),
        ("a,b\n1,1\n\n1\n", "4: expected 2 cells, one for each heading, found 1"),
        ("a,b\n1,1,1\n", "2: expected 2 cells, one for each heading, found 3"),
        ("sep=;\na;b\n1;2\n", "3: the cell for b is '2'; expected 1, 0, * or nothing"),
        ('a,b\n1,"1\n', "2: unexpected end of data"),
        (b"a,b\n1,\xe9\n", "2: not valid UTF-8"),
    ],
)
def test_malformed_scenes_get_their_line_and_cause(ask, scenes, message):
    with pytest.raises(FiltergenError, match=re.escape(f"scenes.csv:{message}")):
        ask("q :- a.", "q", scenes)


@pytest.mark.parametrize(
    ("kb", "query", "scenes", "message"),
    [
        (CNF, "1 0 2", None, "expected one clause"),
        (CNF, "4", None, "the query '4': there is no variable 4"),
        (CNF, "3", "1,-2\n1,1\n", "scenes.csv:1: expected a variable's number, found '-2'"),
        ("a.", "a b", None, "the query 'a b', column 3: expected the end"),
        ("a.", "p(X)", None, "no constant"),
    ],
)
def test_a_query_or_heading_must_fit_the_knowledge_base(ask, kb, query, scenes, message):
    with pytest.raises(FiltergenError, match=re.escape(message)):
        ask(kb, query, scenes)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(FiltergenError, match=r"gone\.cnf: No such file"):
        pac.prove(tmp_path / "gone.cnf", "1")


PLAIN = 'b,"on(x,y)",c\n0,1,*\n1,1,\n'


@pytest.mark.parametrize(
    "scenes",
    [
        PLAIN,
        PLAIN.encode("utf-8-sig"),
        PLAIN.encode("utf-16"),
        PLAIN.replace("\n", "\r\n"),
        PLAIN.replace("\n", ",\n"),
        PLAIN.replace("\n", "\n  \n"),
        "b, on(x, y), c\n 0 , 1 , * \n1,1,",
        "b;on(x,y);c\n0;1;*\n1;1;\n",
        "sep=;\nb;on(x,y);c\n0;1;*\n1;1;\n",
        "b\ton(x,y)\tc\n0\t1\t*\n1\t1\t\n",
        "b,on(x,y),c\n0.0,1.0,\n1.0,1.0,\n",
        "b,on(x,y),c\n0.000e+00,1.000e+00,\n1E+00,1E+00,\n",
        "b,on(x,y),c\nFALSE,TRUE,\nTrue,True,\n",
    ],
)
def test_scenes_may_be_saved_in_many_ways(ask, scenes):
    answer = ask("q :- b. q :- c. q :- on(x, y).", "q", scenes)
    assert (answer.hypotheses, answer.bound.samples) == (("on(x, y)",), 2)


def test_with_one_column_a_blank_line_is_a_hidden_value(ask):
    assert not ask("q :- a.", "q", "a\n1\n\n1\n").proved
    assert ask("q :- a.", "q", "a\n1\n\n1\n", learner="credulous").proved


def test_a_row_of_empty_cells_hides_everything_and_is_pointed_out(ask, caplog):
    assert not ask("q :- a.", "q", "a,b\n1,1\n*,*\n").proved
    assert not caplog.messages
    assert not ask("q :- a.", "q", "a,b\n1,1\n,\n1,0\n").proved
    assert "scenes.csv:3: a row of empty cells" in caplog.text


def test_dimacs_clauses_may_span_and_share_lines(ask):
    assert ask("c one\np cnf 3 3\n-1\n3 0 -2 3 0\nc two\n1 2 0\n%\n0\n", "3 0").proved
