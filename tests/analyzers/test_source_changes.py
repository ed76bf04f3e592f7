"""What functions may change of a module's state."""

import ast
import textwrap

import pytest

from filtergen_analyzers.source import Changes, changed_by_functions

PRELUDE = "import mod\nT = {}\nU = [[]]\nSIZE = 4\nPRICES = {'a': 1}\nT[0] = mod.x = 1\n"


def changes(body: str, header: str = "def f(k, v):") -> Changes:
    return changed_by_functions(ast.parse(f"{PRELUDE}{header}\n{textwrap.indent(body, '  ')}"))


def dotted(paths: frozenset[tuple[str, ...]]) -> str:
    return " ".join(sorted(".".join(path) for path in paths))


@pytest.mark.parametrize(
    ("body", "mutated"),
    [
        ("T[k] = v", "T"),
        ("del T[k]", "T"),
        ("T[k].append(v)", "T"),
        ("T[k][v] += 1", "T"),
        ("T[k].x = v", "T"),
        ("T.get(k).add(v)", "T"),
        ("mod.T.update(v)", "mod.T"),
        ("dict.update(T, v)", "T"),
        ("add = U.append", "U"),
        ("setattr(mod, k, v)", "mod"),
        ("t = T\nu = t\nu.clear()", "T"),
        ("m = mod\nm.T[k] = v", "mod.T"),
        ("t = T if k else v or U\nt.pop()", "T U"),
        ("a, b = T, U\nb.pop()", "U"),
        ("u = U\nu += v", "U"),
        ("for t in (T, U): t.clear()", "T U"),
        ("for k, row in T.items(): row.sort()", "T"),
        ("[row.pop() for row in U]", "U"),
        ("u = list(U)\nu[0].pop()", "U"),
        ("t = T\ndef g(u=U): t[0] = u[0] = 1", "T U"),
        ("return lambda: U.pop()", "U"),
        ("class C:\n T = 1\n def m(self): T.clear()", "T"),
        ("T = {}\nT[k] = v", ""),
        ("T = {}\ndef g(): T.clear()", ""),
        ("[T.pop() for T in v]", ""),
        ("k[0] = T[v]; T.get(k); unknown.pop()", ""),
        ("t = dict(T); t[k] = v; u = U[:]; u.pop(); w = [U]; w.pop()", ""),
        ("n = SIZE\nn += v\nm = mod.SIZE\nm += 1", ""),
        ("total = PRICES[k]\ntotal *= v", ""),
    ],
)
def test_mutated(body: str, mutated: str) -> None:
    found = changes(body)
    assert dotted(found.mutated) == mutated
    assert not found.assigned
    assert not found.rebound


def test_an_alias_of_itself_ends() -> None:
    assert ("mod",) in changes("n = mod\nwhile n: n = n.left or n.right\nn.pop()").mutated


def test_rebound() -> None:
    found = changes("global T, U, a, b\ndel T\nimport a\n[b := x for x in U]\nSIZE = globals()['c'] = 1")
    assert found.rebound == {"T", "a", "b", "c"}


@pytest.mark.parametrize(
    ("method", "body", "assigned", "mutated"),
    [
        ("m(self)", "C.limit = 3; del mod.a.b", "C.limit mod.a.b", ""),
        ("m(self)", "setattr(C, 'a', 1); m = mod; m.b += 1", "C.a mod.b", ""),
        ("m(cls)", "cls.x = 1; cls.y.append(1)", "C.x", "C.y"),
        ("m(self)", "type(self).x = self.__class__.y = 1", "C.x C.y", ""),
        ("m(self)", "self.shared = 1; self.own.append(1)", "", ""),
        ("m(self)", "self.shared.append(1)", "", "B.shared"),
        ("m(self, cls)", "cls.x = 1", "", ""),
    ],
)
def test_methods(method: str, body: str, assigned: str, mutated: str) -> None:
    found = changes(body, f"class B:\n shared = []\nclass C(B):\n def {method}:")
    assert (dotted(found.assigned), dotted(found.mutated)) == (assigned, mutated)
