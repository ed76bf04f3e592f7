"""Grows a program a statement at a time, keeping those after which enough inputs still succeed."""

import re
from dataclasses import dataclass, field
from random import Random
from textwrap import indent

from analyzers.random_programs.constructs import CONSTRUCTS
from analyzers.random_programs.definitions import KINDS, LOCALS, MODULE
from analyzers.random_programs.expressions import EXPRESSIONS, LEAVES
from analyzers.random_programs.inputs import fresh
from analyzers.random_programs.running import Target
from analyzers.random_programs.statements import (
    COMPOUND,
    DIGESTS,
    GREEDY,
    LEAVING,
    LEAVING_A_LOOP,
    SIMPLE,
    STRICT,
)

FAMILIES = frozenset({*SIMPLE, *COMPOUND, *(family for each in EXPRESSIONS.values() for family, _ in each)})
_HOLE = re.compile(rf"<({'|'.join(LEAVES)})>")
_BODY = re.compile(r"( *)<(block|loop|function)>")
_TRIALS = 60
_ATTEMPTS = 40
_STORES = {
    "int": "<n> = {}",
    "bool": "<n> = int(bool({}))",
    "str": "<text> = {}[:12]",
    "bytes": "raw = {}[:12]",
}
_STATEMENTS = [
    *((family, each) for table in (SIMPLE, COMPOUND) for family, all_ in table.items() for each in all_),
    *((family, store.format(each)) for kind, store in _STORES.items() for family, each in EXPRESSIONS[kind]),
    *(("powers", each) for each in GREEDY),
    *(("iterators", each) for each in STRICT),
]

# The entry's name, the source around its parameter and body, and how deep the body stands.
ENTRIES = {
    "function": ("handle", "def handle({}):\n{}\n", 1),
    "coroutine": ("handle", "async def handle({}):\n{}\n", 1),
    "method": ("Service.handle", "class Service:\n    def handle(self, {}):\n{}\n", 2),
}


@dataclass(frozen=True)
class Program:
    """If there is a `package`, it is what gets analysed: the same source, spread over files by name."""

    source: str
    kind: str
    families: frozenset[str]
    corpus: list
    entry: str = "handle"
    package: dict[str, str] = field(default_factory=dict)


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
        return self._expand(template, depth, in_loop=in_loop)

    def showing(self, construct: str) -> str:
        """A statement with the construct. Its family is favoured from then on."""
        options = [each for each in _STATEMENTS if re.search(CONSTRUCTS[construct], each[1])]
        assert options, f"no template has the construct {construct!r}"
        family, template = self._rng.choice([each for each in options if each[0] != "rare"] or options)
        self.used.add(family)
        self._favoured |= {family} - {"rare"}
        return self._expand(template, 1, in_loop=False)

    def _expand(self, template: str, depth: int, *, in_loop: bool) -> str:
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


def _entry(kind: str, form: str, statements: list[str]) -> str:
    parameter, own = KINDS[kind]
    body = "\n".join(statements)
    digest = " + ".join(["a", *(term for name, term in DIGESTS.items() if name in _names(body) - {"a"})])
    body = _with_definitions(f"{body}\nreturn 1 // (({digest}) % 4)", {**own, **LOCALS, **own})
    if kind == "path":
        body = f"with open(data, 'rb') as stream:\n{indent(body, '    ')}"
    _, around, depth = ENTRIES[form]
    return around.format(parameter, indent(body, "    " * depth))


def _package(entry: str) -> dict[str, str]:
    imports = "".join(f"from .parts import {name}\n" for name in MODULE if name in _names(entry))
    parts = _with_definitions(entry, MODULE).removesuffix(entry)
    return {"__init__.py": "", "parts.py": parts, "entry.py": imports + entry}


def generate(seed: int) -> Program:
    """Consecutive seeds take the constructs in turn, two each, so that a short run meets them all."""
    rng = Random(seed)
    kind = rng.choice(list(KINDS))
    form = rng.choice([*ENTRIES, "function", "function"])
    name = ENTRIES[form][0]
    favoured = {"arithmetic", *rng.sample(sorted(FAMILIES), 4)}
    favoured |= set(rng.sample(["branches", "for", "while", "try", "finally"], 2))
    writer = _Writer(rng, favoured)
    corpus = values = [fresh(rng, kind) for _ in range(_TRIALS)]
    statements: list[str] = []
    families: set[str] = set()
    constructs = list(CONSTRUCTS)
    due = [constructs[seed % len(constructs)], constructs[(seed + len(constructs) // 2) % len(constructs)]]
    for construct in [*due, *[None] * rng.randint(1, 2)]:
        for _ in range(_ATTEMPTS):
            writer.used = set()
            statement = writer.showing(construct) if construct else writer.statement(rng.choice([1, 2, 2, 3]))
            if statement.count("\n") > 30:
                continue
            at = rng.randint(0, len(statements))
            grown = [*statements[:at], statement, *statements[at:]]
            target = Target(_with_definitions(_entry(kind, form, grown), MODULE), kind, name)
            benign = [value for value in values if target.failure(value) is None]
            if len(benign) >= _TRIALS // 4:
                statements, corpus = grown, benign
                families |= writer.used
                break
    entry = _entry(kind, form, statements)
    package = _package(entry) if rng.random() < 0.2 else {}
    return Program(_with_definitions(entry, MODULE), kind, frozenset(families), corpus, name, package)
