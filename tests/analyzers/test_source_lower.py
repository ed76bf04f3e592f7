"""Lowering, compared with CPython's parser."""

import ast
import sys
import sysconfig
import warnings
from pathlib import Path

import pytest

from filtergen._errors import FiltergenError
from filtergen_analyzers.source import Finder, _lower, lower, mangle
from filtergen_analyzers.source._lower import lower_with_libcst

PATH = Path("t.py")
SNIPPETS = [
    "",
    "# only a comment",
    "a = b = 0x_ff, 0o7, 0b1, 00, 1_0.5e-3, 1e999, 2J, ..., None, True",
    "a + b - c * d @ e / f // g % h ** -i ** j << k >> l & m | n ^ ~o; +a; not a",
    "a += 1; a.b //= 2; a[0] **= 3; a @= b",
    "a or b or c and d and e; (a or b) or c; a or (b or c)",
    "a < b <= c == d != e > f >= g is h is not i in j not in k",
    "a[1]; a[1,]; a[(1,)]; a[:]; a[::]; a[1:2:3, ...]; a[*b]; a[b:=1]",
    "f(a, *b, c=1, *d, **e, g=2); f(x for x in y)",
    "[a, *b], (c, d.e) = *f, g; {1, *a}; {1: 2, **a}; (); []; {}",
    "[x for x in a if b if c for y, *z in d]; {x for x in a}; {k: v for k, v in a}",
    "lambda: 0; lambda a, /, b=1, *c, d, e=2, **f: a if b else c",
    "del a, b.c; del (a, b); del [a]; del a,; del (a)",
    "a: int; b: int = 1; c.d: int = 2, 3",
    "import a.b as c, d; from . import e; from ...f.g import (h as i, j,); from k import *",
    "if a: b\nelif c:\n  d\nelse:\n  if e: pass",
    "while a:\n  break\nelse: b\nfor a, b in *c, d:\n  continue\nelse: e",
    "try: a\nexcept (A, B) as e: raise C from e\nexcept: raise\nelse: b\nfinally: assert c, d",
    "try: a\nexcept* A as e: b",
    "with a as b, c: pass\nwith (a as (b, c), d,): pass\nwith (a, b): pass\nwith (a, b) as c: pass",
    "@a.b\n@c(1)\nclass C(A, *b, metaclass=M, **k):\n  'doc'",
    "def f(a: int, *b: *T, c=1) -> str:\n  global g\n  def h(*, k): nonlocal a\n  yield\n  yield from a",
    "async def f():\n  async with a as b: await c\n  async for a in b: return [x async for x in a]",
    "match a, b:\n case 1 | -2 | 1+2j | 'a' 'b' | c.d | None: pass\n case [a, *_] | (a, *_): pass\n"
    " case {'k': v, None: _, **r} if v: pass\n case C(1, k=(x)) as y: pass\n case a, *b: pass\n case _: pass",
    r"""'a' "b\n"; u'a' 'b'; b'\xff' rb'\n'; '\N{PLUS SIGN}'""",
    r"""f''; f'{a}' 'b' f'c{d!r}'; '' f'{{{a}}}'; rf'\n{a}\\'; f'\N{PLUS SIGN}\x41\101\\é{a}'""",
    "f'{a=}'; f'{ a + 1 = }'; f'x{a=!s}'; f'{a=:>4}'; f'{a,}'; f'''a\\\nb{\nc}'''",
    "ﬁ = ª.ﬁ(ﬁ=1)\ndef ﬁ(ﬁ): import ﬁ",
    "a = '''x\r\ny'''\r\nb = (1 +\r\n  2)\r\n\x0c\nc = \\\n  3",
]
if sys.version_info[:2] != (3, 12):  # Early releases of 3.12 pad a nested spec with empty texts.
    SNIPPETS.append("f'{a:{b}.{c!r}f}'; f'{a:}'")
if sys.version_info >= (3, 12):
    SNIPPETS.append("type A[T: int, *U, **P] = list[T]\ndef f[T](a: T): pass\nclass C[T]: pass")
STDLIB = Path(sysconfig.get_path("stdlib"))
FILES = {
    **{snippet[:30]: snippet.encode() for snippet in SNIPPETS},
    "coding line": b"# coding: latin-1\na = '\xe9'\n",
    "byte order mark": b"\xef\xbb\xbfa = '\xc3\xa9'\n",
    **{name: (STDLIB / name).read_bytes() for name in ("base64.py", "shlex.py", "json/decoder.py")},
}


@pytest.mark.parametrize("name", FILES)
def test_lowering_equals_cpythons_tree(name: str) -> None:
    data = FILES[name]
    expected = ast.parse(data)
    # Checked apart, since `lower` would cover a mistake by falling back to CPython's tree.
    unaided = lower_with_libcst(data)
    assert unaided is not None
    assert ast.dump(unaided) == ast.dump(expected)
    assert ast.dump(lower(data, PATH), include_attributes=True) == ast.dump(expected, include_attributes=True)


@pytest.mark.parametrize(("reading", "is_kept"), [("a = 1", True), ("a = True", False), ("a = b = 1", False)])
def test_cpython_settles_a_disagreement(reading: str, is_kept: bool, monkeypatch: pytest.MonkeyPatch) -> None:
    theirs = ast.parse(reading)
    monkeypatch.setattr(_lower, "lower_with_libcst", lambda data: theirs)
    monkeypatch.setattr(_lower, "is_lowered", lambda data: False)
    tree = lower(b"a = 1", PATH)
    assert (tree is theirs) == is_kept
    assert ast.unparse(tree) == "a = 1"


@pytest.mark.parametrize("text", ["(a): int = 1", "class C(metaclass=M, *bases): pass"])
def test_legal_code_that_libcst_refuses(text: str) -> None:
    assert ast.dump(lower(text.encode(), PATH)) == ast.dump(ast.parse(text))


DEEP = {
    "sum": "a" + " + a" * 600,
    "disjunction": "a" + " or a" * 5000,
    "parentheses": "(" * 150 + "a" + ")" * 150,
    "strings": "(" + "'a'\n" * 5000 + ")",
    "calls": "a" + "()" * 600,
    "lambdas": "lambda a, b: " * 200 + "a",
    "branches": "if a: pass\n" + "elif a:\n  pass\n" * 400,
    "field": "f'{" + "(" * 120 + "a" + ")" * 120 + "}'",
}


@pytest.mark.parametrize("name", DEEP)
def test_deep_code_is_kept_from_libcst(name: str) -> None:
    data = DEEP[name].encode()
    assert lower_with_libcst(data) is None
    assert len(list(ast.walk(lower(data, PATH)))) == len(list(ast.walk(ast.parse(data))))


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"a = 1\ndef f(:\n", r"t.py:2: invalid syntax$"),
        (b"\n\nreturn 1\n", r"t.py:3: 'return' outside function$"),
        (b"a\n\0", r"t.py:2: .*null byte"),
        (b"a = '\xff'", r"t.py:1: .*(utf|UTF)-8"),
        (b"# coding: nonsense\n", r"t.py:1: unknown encoding"),
        (b"(" * 5000, r"t.py:1: too many nested parentheses"),
        (b"-" * 50_000 + b"a", r"t.py: nested too deeply"),
    ],
    ids=["syntax", "return", "null", "undecodable", "coding", "parentheses", "depth"],
)
def test_errors_name_file_line_and_cause(data: bytes, message: str) -> None:
    with pytest.raises(FiltergenError, match=message):
        lower(data, PATH)


@pytest.mark.skipif(sys.version_info >= (3, 13), reason="needs a Python without type parameter defaults")
def test_newer_syntax_is_explained() -> None:
    with pytest.raises(FiltergenError, match=r"t.py:1: .*newer than Python 3"):
        lower(b"type A[T = int] = list[T]\n", PATH)


def test_the_targets_warnings_are_not_ours() -> None:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        lower(rb"a = '\d' is 1", PATH)
    assert caught == []


def test_mangling_follows_the_compiler() -> None:
    template = """
__a = 1
class _C(__base):
    {c}a = __b__
    def {c}f(self, {c}p):
        global {c}g
        import {c}m, __n.o as {c}q
        try: self.{c}x(__keyword={c}p)
        except E as {c}e: pass
        match a:
            case K(__attribute=[{c}v, *{c}w]): pass
    class {c}D({c}base):
        {d}y = 1
class __:
    __z = 1
"""
    written = template.format(c="__", d="__")
    tree = lower(written.encode(), PATH)
    assert ast.dump(tree) == ast.dump(ast.parse(written))
    mangle(tree)
    assert ast.dump(tree) == ast.dump(ast.parse(template.format(c="_C__", d="_D__")))


@pytest.mark.parametrize("name", ["__x", "__x_", "___x", "_\uff3fx", "__x__", "_x"])
def test_the_finder_mangles_each_name_that_the_compiler_does(tmp_path, name):
    source = f"class C:\n    {name} = 1\n"
    (tmp_path / "module.py").write_text(source, encoding="utf-8")
    finder = Finder([tmp_path])
    stored = finder.tree(finder.find("module")).body[0].body[0].targets[0].id
    exec(source, names := {})
    assert stored in vars(names["C"])
