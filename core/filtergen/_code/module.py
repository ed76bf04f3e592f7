"""Assembles walks, their procedures, and the definitions and imports that they need."""

import ast
import functools
import inspect
from collections.abc import Callable, Iterable
from dataclasses import replace

from filtergen import _skeleton as sk
from filtergen._code import carried
from filtergen._code.naming import MODULES
from filtergen._code.printing import Line, Printer, place
from filtergen._code.spelling import Speller

_TYPES = {"bytes": "bytes", "text": "str", "path": "str"}
_SIZES = {"json": "_json_size({})", "stream": "len({}.getvalue())", "path": "_bytes"}
STEP = 64
"""How many bytes a step counts for in a shortcut's one budget."""


class Listing:
    """The code of one module, built from tidied slices."""

    def __init__(self) -> None:
        self._speller = Speller()
        self._procedures = 0

    def flat(
        self, skeleton: sk.Skeleton, name: str, refusal: Callable[[sk.Site, str], str], accept: str
    ) -> list[Line]:
        """The body of a function that needs no budget, no procedure and no handler."""
        printer = Printer(self._speller, {}, refusal, accept, False, skeleton.uses())
        body = (_type_check(skeleton), *skeleton.body)
        return [
            Line(f"def {name}({self._speller.value(skeleton.input)}):"),
            *printer.body(body, 1),
            Line(f"    {accept}"),
        ]

    def walk(self, skeleton: sk.Skeleton, name: str) -> list[Line]:
        """A function that returns if the input is acceptable and raises if not."""
        printer = self._printer(skeleton, None)
        return self._function(skeleton, name, self._opening(skeleton, printer), printer)

    def quick(self, skeleton: sk.Skeleton, name: str, largest: int | None, *, whole: bool) -> list[Line]:
        """A function that returns only if the input is acceptable. The arguments are a `Shortcut`'s."""
        printer = self._printer(skeleton, "budget[0]" if skeleton.procedures else "budget")
        given = self._speller.value(skeleton.input)
        opening, tests = [], []
        size = _SIZES.get(skeleton.kind, "len({})").format(given)
        if skeleton.kind == "stream":
            opening.append(f"{given} = _stream_copy({given})")
        elif skeleton.kind != "json":
            tests.append(f"type({given}) is not {_TYPES[skeleton.kind]}")
        copied = skeleton.kind == "json" and _changes_input(skeleton)
        if largest is not None:
            tests.append(f"{size} > {largest}")
        elif skeleton.kind == "json" and whole and not copied:
            opening.append(size)
        opening += [f"if {' or '.join(tests)}:", "    raise _Stop"] if tests else []
        if copied:
            copy = f"_json_checked_copy({given}, set(), 0)" if largest is None else f"_json_copy({given})"
            opening.append(f"{given} = {copy}")
        if printer.metered:
            self._speller.definitions.append(f"_fuel = min(MAX_ALLOC, {STEP} * MAX_STEPS)")
            opening.append("budget = [_fuel]" if skeleton.procedures else "budget = _fuel")
        opening.insert(
            0, '"""Returns only if the input is safe. It covers the usual ones, and raises on the rest."""'
        )
        return self._function(skeleton, name, [Line(f"    {each}") for each in opening], printer)

    def _printer(self, skeleton: sk.Skeleton, counter: str | None) -> Printer:
        metered = any(isinstance(each, sk.Spend) for each in skeleton.statements())
        called = {}
        for number, procedure in skeleton.procedures.items():
            self._procedures += 1
            stem = "".join(
                each for each in procedure.name if each.isascii() and (each.isalnum() or each == "_")
            )
            called[number] = f"_run_{stem.strip('_').lower()}_{self._procedures}"
        uses = skeleton.uses()
        return Printer(self._speller, called, lambda *_: "raise _Stop", "return", metered, uses, counter)

    def _function(
        self, skeleton: sk.Skeleton, name: str, opening: list[Line], printer: Printer
    ) -> list[Line]:
        body = skeleton.body
        if skeleton.allowed and body:
            body = (sk.Try(body, (sk.Handler(skeleton.allowed, None, ()),)),)
        lines = [Line(f"def {name}({self._speller.value(skeleton.input)}):"), *opening]
        lines += printer.body(body, 1) if body else ()
        for number, procedure in skeleton.procedures.items():
            lines += [Line(""), Line(""), *self._procedure(procedure, printer.procedures[number], printer)]
        return lines

    def _opening(self, skeleton: sk.Skeleton, printer: Printer) -> list[Line]:
        given = self._speller.value(skeleton.input)
        size = _SIZES.get(skeleton.kind, "len({})").format(given)
        if skeleton.kind == "json":
            text = (
                f"    {f'budget = _Budget({size})' if printer.metered else size}  # {place(skeleton.entry)}"
            )
            lines = [Line(text, skeleton.entry, f"{given} is JSON data, nested at most 100 deep")]
            if _changes_input(skeleton):
                lines.append(Line(f"    {given} = _json_copy({given})"))
            return lines
        if skeleton.kind == "stream":
            text = f"    {given} = _stream_copy({given})  # {place(skeleton.entry)}"
            lines = [Line(text, skeleton.entry, f"{given} is an open io.BytesIO or binary file")]
        else:
            lines = list(printer.body((_type_check(skeleton),), 1))
        if skeleton.receiver.as_path:
            text = f"    {given} = str({given}) if type({given}) is pathlib.PosixPath else {given}"
            lines.insert(0, Line(text))
        if skeleton.kind == "path":
            text = f"    _bytes = _file_size({given})  # {place(skeleton.entry)}"
            lines.append(Line(text, skeleton.entry, f"{given} names a regular file no larger than MAX_ALLOC"))
        return lines + [Line(f"    budget = _Budget({size})")] * printer.metered

    def _procedure(self, procedure: sk.Procedure, name: str, outer: Printer) -> list[Line]:
        leave = f"return {self._speller.value(procedure.result)}" if procedure.result else "return"
        printer = replace(outer, leave=leave)
        parameters = ["budget"] * outer.metered + [self._speller.value(each) for each in procedure.parameters]
        head = Line(f"def {name}({', '.join(parameters)}):")
        if procedure.cell is None:
            return [head, *printer.body(procedure.body, 1), Line(f"    {leave}")]
        yields = any(isinstance(each, sk.Yield) for each in sk.walk(procedure.body))
        return [head, *printer.body(procedure.body, 1), *[Line("    yield from ()")] * (not yields)]

    def support(
        self, lines: Iterable[Line], also: Iterable[str] = ()
    ) -> tuple[list[str], list[str], list[str]]:
        """The imports, the constants and the runtime definitions that the lines need."""
        constants = self._speller.definitions
        wanted = {*also, *_names("\n".join([*constants, *(line.text for line in lines)]))}
        for _ in _runtime():
            wanted = wanted.union(*(used for name, (_, used) in _runtime().items() if name in wanted))
        definitions = [text for name, (text, _) in _runtime().items() if name in wanted]
        return [f"import {name}" for name in sorted(wanted & MODULES)], list(constants), definitions


def _changes_input(skeleton: sk.Skeleton) -> bool:
    return any(not skeleton.cells.isdisjoint(sk.writes_of(each)) for each in skeleton.statements())


def _type_check(skeleton: sk.Skeleton) -> sk.Require:
    return sk.Require(sk.Op(f"type(_0) is {_TYPES[skeleton.kind]}", (skeleton.input,)), skeleton.entry)


def _names(text: str) -> set[str]:
    return {node.id for node in ast.walk(ast.parse(text)) if isinstance(node, ast.Name)}


class _Unannotated(ast.NodeTransformer):
    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        node.returns = None
        for argument in (each for each in ast.walk(node.args) if isinstance(each, ast.arg)):
            argument.annotation = None
        return self.generic_visit(node)

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.AST:
        assert node.value is not None
        return ast.copy_location(ast.Assign([node.target], node.value), node)


@functools.cache
def _runtime() -> dict[str, tuple[str, set[str]]]:
    found = {}
    for node in ast.parse("".join(map(inspect.getsource, carried.MODULES))).body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            text = ast.unparse(_Unannotated().visit(node))
            found[node.name] = text, _names(text)
    return found
