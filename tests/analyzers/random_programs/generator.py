"""Grows a program a statement at a time, keeping those after which enough inputs still succeed."""

import re
from dataclasses import dataclass
from random import Random
from textwrap import indent

from analyzers.random_programs.definitions import KINDS, LOCALS, MODULE
from analyzers.random_programs.expressions import EXPRESSIONS, LEAVES
from analyzers.random_programs.inputs import fresh
from analyzers.random_programs.running import Target
from analyzers.random_programs.statements import COMPOUND, DIGESTS, LEAVING, LEAVING_A_LOOP, SIMPLE

FAMILIES = frozenset({*SIMPLE, *COMPOUND, *(family for each in EXPRESSIONS.values() for family, _ in each)})
_HOLE = re.compile(rf"<({'|'.join(LEAVES)})>")
_BODY = re.compile(r"( *)<(block|loop|function)>")
_TRIALS = 60


@dataclass(frozen=True)
class Program:
    source: str
    kind: str
    families: frozenset[str]
    corpus: list


class _Writer:
    """Fills templates. It keeps to a few families, so that their constructs meet each other."""

    def __init__(self, rng: Random, favoured: set[str]) -> None:
        self.used: set[str] = set()
        self._rng = rng
        self._favoured = favoured
        self._count = 0

    def _pick(self, options: list[tuple[str, str]]) -> str:
        family, template = self._rng.choice(
            [each for each in options if each[0] in self._favoured] or options
        )
        self.used.add(family)
        return template

    def _fill(self, template: str, depth: int) -> str:
        return _HOLE.sub(lambda hole: self._expression(hole[1], depth), template)

    def _expression(self, kind: str, depth: int) -> str:
        if kind in EXPRESSIONS and depth > 0 and self._rng.random() < 0.35 * depth:
            return self._fill(self._pick(EXPRESSIONS[kind]), depth - 1)
        leaf = self._fill(self._rng.choice(LEAVES[kind]), 0)
        return f"({leaf})" if leaf.isdigit() else leaf

    def statement(self, depth: int, *, in_loop: bool = False) -> str:
        table = COMPOUND if self._rng.random() < 0.35 * depth else SIMPLE
        template = self._pick([(family, each) for family, templates in table.items() for each in templates])
        self._count += 1
        lines = []
        for line in template.replace("@", str(self._count)).splitlines():
            if body := _BODY.fullmatch(line):
                looping = body[2] == "loop" or (in_loop and body[2] == "block")
                lines.append(indent(self._block(depth - 1, in_loop=looping), body[1]))
            else:
                lines.append(self._fill(line, 2))
        return "\n".join(lines)

    def _block(self, depth: int, *, in_loop: bool) -> str:
        lines = [self.statement(depth, in_loop=in_loop) for _ in range(self._rng.choice([1, 1, 2]))]
        if self._rng.random() < (0.5 if in_loop else 0.25):
            jump = self._rng.choice(LEAVING + LEAVING_A_LOOP * 4 * in_loop)
            if self._rng.random() < 0.75:
                lines.insert(self._rng.randint(0, len(lines)), self._fill(f"if <bool>:\n    {jump}", 1))
            else:
                lines.append(self._fill(jump, 1))
        return "\n".join(lines)


def _names(text: str) -> set[str]:
    return set(re.findall(r"\w+", text))


def _with_definitions(text: str, definitions: dict[str, str]) -> str:
    for name, definition in reversed(definitions.items()):
        if name in _names(text):
            text = f"{definition.strip()}\n{text}"
    return text


def _module(kind: str, statements: list[str]) -> str:
    parameter, own = KINDS[kind]
    body = "\n".join(statements)
    digest = " + ".join(["a", *(term for name, term in DIGESTS.items() if name in _names(body) - {"a"})])
    body = _with_definitions(f"{body}\nreturn 1 // (({digest}) % 4)", {**own, **LOCALS, **own})
    return _with_definitions(f"def handle({parameter}):\n{indent(body, '    ')}\n", MODULE)


def _benign(source: str, kind: str, values: list) -> list:
    target = Target(source, kind)
    return [value for value in values if target.failure(value) is None]


def generate(seed: int) -> Program:
    rng = Random(seed)
    kind = rng.choice(list(KINDS))
    ordered = sorted(FAMILIES)
    favoured = {"arithmetic", ordered[seed % len(ordered)], *rng.sample(ordered, 5)}
    favoured |= set(rng.sample(["branches", "for", "while", "try", "finally"], 2))
    writer = _Writer(rng, favoured)
    values = [fresh(rng, kind) for _ in range(_TRIALS)]
    statements: list[str] = []
    families: set[str] = set()
    wanted = rng.randint(2, 4)
    while len(statements) < wanted:
        writer.used = set()
        statement = writer.statement(rng.choice([1, 2, 2, 3]))
        if statement.count("\n") > 30:
            continue
        if len(_benign(_module(kind, [*statements, statement]), kind, values)) >= _TRIALS // 4:
            statements.append(statement)
            families |= writer.used
    source = _module(kind, statements)
    return Program(source, kind, frozenset(families), _benign(source, kind, values))
