"""Prints the statements of a tidied slice, each line with the site that it protects."""

import keyword
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

from filtergen import _skeleton as sk
from filtergen._code.jumps import BREAK, CONTINUE
from filtergen._code.spelling import Speller
from filtergen._terms import negated


@dataclass(frozen=True)
class Line:
    """`demand` says in words what must hold at a line that can reject."""

    text: str
    site: sk.Site | None = None
    demand: str = ""


def prose(statement: sk.Statement, speller: Speller | None = None) -> str:
    """What a check demands."""
    speller = speller or Speller()
    match statement:
        case sk.Require(term=sk.FALSE) | sk.Raise():
            return "this line is not reached"
        case sk.Require():
            return speller.test(statement.term)
        case sk.Spend():
            spent = "bytes allocated" if statement.site.kind == "allocation" else "steps taken"
            return f"the {spent} stay within the budget"
        case sk.Bind(unpack=True):
            return f"{speller.value(statement.term)} gives {len(statement.targets)} values"
        case sk.Loop(term=sk.Var() | sk.Lit() | sk.Op() as term):
            return f"{speller.value(term)} can be iterated"
        case sk.Bind():
            return f"{speller.value(statement.term)} succeeds"
    return ""


def place(site: sk.Site) -> str:
    return f"{site.file.replace(chr(92), '/').rpartition('/')[2]}:{site.line} {site.kind}".encode(
        "unicode_escape"
    ).decode()


@dataclass(frozen=True)
class Printer:
    """`refusal` is the statement that rejects, and `leave` the one that returns.

    In a shortcut the budget is a number, which `counter` spells, and no line has a site.
    """

    speller: Speller
    procedures: Mapping[int, str]
    refusal: Callable[[sk.Site, str], str]
    leave: str
    metered: bool
    uses: Counter[sk.Var]
    counter: str | None = None

    def body(self, body: sk.Body, depth: int) -> Iterator[Line]:
        if not body:
            yield Line("    " * depth + "pass")
        skip = False
        for statement, following in zip(body, (*body[1:], None), strict=False):
            if not skip:
                line = self._comprehension(statement, following)
                yield from [Line("    " * depth + line)] if line else self._statement(statement, depth)
            skip = not skip and line is not None

    def _comprehension(self, first: sk.Statement, second: sk.Statement | None) -> str | None:
        """An empty list and a loop that only fills it, as one line."""
        match first, second:
            case sk.Bind(targets=(made,), term=sk.Op(spelling="[]")), sk.Loop(
                term=sk.Var() | sk.Op() as source, body=(inner,), site=None, caught=False
            ):
                test = None
                if isinstance(inner, sk.Branch) and len(inner.then) == 1 and not inner.orelse:
                    test, inner = inner.term, inner.then[0]
                match inner:
                    case sk.Bind(
                        targets=(),
                        term=sk.Op(spelling="_0.append(_1)", args=(receiver, item)),
                        site=None,
                        caught=False,
                    ) if receiver == made:
                        used = [
                            each.name.lstrip("~")
                            for part in (source, item, test)
                            for each in sk.variables(part)
                        ]
                        assert isinstance(second, sk.Loop)
                        if made.name.lstrip("~") not in used and self._private(second):
                            targets = ", ".join(f"_{at + 3}" for at in range(len(second.targets)))
                            spelling = f"[_0 for {targets} in _1{' if _2' if test else ''}]"
                            whole = sk.Op(spelling, (item, source, test or sk.TRUE, *second.targets))
                            return f"{self.speller.value(made)} = {self.speller.value(whole)}"
        return None

    def _private(self, loop: sk.Loop) -> bool:
        """Whether the loop's variables are read nowhere else, as a comprehension's must be."""
        inside = Counter(used for each in sk.walk(loop.body) for used in sk.variables(sk.term_of(each)))
        return all(inside[target] == self.uses[target] for target in loop.targets)

    def _statement(self, statement: sk.Statement, depth: int) -> Iterator[Line]:
        pad, spell = "    " * depth, self.speller.value
        site = None if self.counter else sk.site_of(statement)
        note = f"  # {place(site)}" if site else ""
        demand = prose(statement, self.speller) if site else ""
        targets = ", ".join(spell(each) for each in sk.targets_of(statement))
        match statement:
            case sk.Require(term=sk.FALSE):
                yield Line(pad + self.refusal(statement.site, demand) + note, site, demand)
            case sk.Require():
                yield Line(f"{pad}if {self.speller.test(negated(statement.term))}:{note}", site, demand)
                yield Line(f"{pad}    {self.refusal(statement.site, demand)}", site, demand)
            case sk.Spend() if self.counter:
                yield Line(f"{pad}{self.counter} -= {spell(statement.term)}")
                yield Line(f"{pad}if {self.counter} < 0:")
                yield Line(f"{pad}    {self.refusal(statement.site, demand)}")
            case sk.Spend():
                verb = "allocate" if statement.site.kind == "allocation" else "step"
                yield Line(f"{pad}budget.{verb}({spell(statement.term)}){note}", site, demand)
            case sk.Bind():
                if statement.unpack and len(statement.targets) < 2:
                    targets = f"[{targets}]"
                yield Line(
                    pad + (f"{targets} = " if targets else "") + self._effect(statement) + note, site, demand
                )
            case sk.Call():
                args = ["budget"] * self.metered + [spell(each) for each in statement.term.args]
                yield Line(f"{pad}{targets} = {self.procedures[statement.procedure]}({', '.join(args)})")
            case sk.Raise():
                yield Line(f"{pad}raise {spell(statement.term)}{note}", site, demand)
            case sk.Yield():
                yield Line(f"{pad}yield {spell(statement.term)}")
            case sk.Exit():
                yield Line(pad + {BREAK: "break", CONTINUE: "continue"}.get(statement.label, self.leave))
            case sk.Loop():
                head = "while True" if statement.term is None else f"for {targets} in {spell(statement.term)}"
                yield Line(f"{pad}{head}:{note}", site, demand)
                yield from self.body(statement.body, depth + 1)
            case sk.Branch():
                yield from self._branch(statement, depth)
            case sk.Try():
                yield Line(f"{pad}try:")
                yield from self.body(statement.body, depth + 1)
                for handler in statement.handlers:
                    classes = self.speller.constant(
                        handler.classes if handler.classes[1:] else handler.classes[0]
                    )
                    yield Line(
                        f"{pad}except {classes}{f' as {spell(handler.target)}' if handler.target else ''}:"
                    )
                    yield from self.body(handler.body, depth + 1)

    def _branch(self, branch: sk.Branch, depth: int) -> Iterator[Line]:
        pad, word = "    " * depth, "if"
        while True:
            if not branch.then and branch.orelse:
                branch = sk.Branch(negated(branch.term), branch.orelse, ())
            yield Line(f"{pad}{word} {self.speller.test(branch.term)}:")
            yield from self.body(branch.then, depth + 1)
            if len(branch.orelse) != 1 or not isinstance(following := branch.orelse[0], sk.Branch):
                break
            branch, word = following, "elif"
        if branch.orelse and word == "if" and sk.ends(branch.then):
            yield from self.body(branch.orelse, depth)
        elif branch.orelse:
            yield Line(f"{pad}else:")
            yield from self.body(branch.orelse, depth + 1)

    def _effect(self, statement: sk.Bind) -> str:
        """A term, except that a store whose result nobody takes is written as a statement."""
        term, spell = statement.term, self.speller.value
        if isinstance(term, sk.Op) and not statement.targets:
            stores = {"operator.setitem": "{} = {}", "operator.delitem": "del {}"}
            if form := stores.get(term.spelling.partition("(")[0]):
                item = sk.Op("_0[_1]", term.args[:2])
                if term.spelling.endswith(("(_0, _1, _2)", "(_0, _1)")):
                    return form.format(spell(item), *map(spell, term.args[2:]))
            if term.spelling.startswith("setattr(_0, '") and term.spelling.endswith("', _1)"):
                name = term.spelling.split("'")[1]
                if name.isidentifier() and name.isascii() and not keyword.iskeyword(name):
                    return f"{spell(sk.Op(f'_0.{name}', term.args[:1]))} = {spell(term.args[1])}"
        return spell(term)
