"""The state of a run at one point, in the solver's terms.

Every value is an integer: itself if it is an int or a bool, otherwise an identity. `(part x k)` is something
about x, such as a field. `(now x e)` is the object x as it was after the write e.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass

from filtergen import _skeleton as sk
from filtergen._epochs import Aspect
from filtergen_analyzers.domain.entities import UNSET
from filtergen_analyzers.domain.values import literal
from filtergen_analyzers.relations.facts import Facts, Point

Epoch = tuple[Aspect, sk.Cell]
Key = sk.Var | sk.Statement | Epoch
"""A variable, a statement for how much it took in this round, or a cell for the last write to it."""
MARKS: dict[sk.Term, str] = {sk.Lit(None): "1", literal(UNSET): "2"}
"""What `mark` gives for these. For any other value it gives 0."""
_LONGEST = 80


@dataclass
class State:
    values: dict[Key, str]
    point: Point

    def fork(self) -> State:
        return State(dict(self.values), self.point)


class States:
    def __init__(self, written: frozenset[sk.Cell]) -> None:
        self._written = written
        self.facts = Facts()
        self.subtle: set[str] = set()
        """Symbols of which more is known here than the proof checker knows."""
        self._constants: dict[Hashable, str] = {}
        self._marks: dict[str, str] = {}
        self._parts: dict[str, int] = {}

    def constant(self, key: Hashable) -> str:
        if key not in self._constants:
            self._constants[key] = symbol = self.facts.fresh()
            if isinstance(key, sk.Lit):
                self._marks[symbol] = MARKS.get(key, "0")
                if isinstance(key.value, str | bytes):
                    self.facts.add(f"(= (len {symbol}) {len(key.value)})", self.facts.always)
        return self._constants[key]

    def ordinary(self) -> str:
        """A new value that is none of the `MARKS`."""
        self._marks[symbol := self.facts.fresh()] = "0"
        return symbol

    def named(self, value: str) -> str:
        if len(value) <= _LONGEST:
            return value
        symbol = self.facts.fresh() if value.startswith("(part") else self.ordinary()
        self.facts.define(symbol, value)
        return symbol

    def part(self, whole: str, name: str) -> str:
        return f"(part {whole} {self._parts.setdefault(name, len(self._parts))})"

    def mark(self, value: str) -> str:
        is_number = not value.startswith(("v", "(part"))
        return "0" if is_number else self._marks.get(value) or self.part(value, "the mark")

    def read(self, key: Key, state: State) -> str:
        return state.values.get(key) or self.constant(key)

    def changing(self, epochs: Iterable[Epoch]) -> list[Epoch]:
        return [each for each in epochs if each[1] in self._written]

    def now(self, whole: str, epochs: Iterable[Epoch], state: State) -> str:
        for epoch in self.changing(epochs):
            whole = f"(now {whole} {self.read(epoch, state)})"
        return whole

    def assume(self, text: str, state: State, *, condition: bool = False) -> None:
        state.point = self.facts.after(state.point)
        fact = self.facts.add(text, state.point)
        state.point.condition = fact if condition else None

    def forget(self, keys: Iterable[Key], state: State) -> None:
        for key in keys:
            state.values[key] = symbol = self.facts.fresh()
            self.subtle.add(symbol)

    def joined(self, several: Sequence[State | None]) -> State | None:
        states = [each for each in several if each]
        if len(states) <= 1:
            return states[0] if states else None
        point, way = self.facts.joined([each.point for each in states])
        first = states[0].values
        differing = dict.fromkeys(key for each in states[1:] for key in _differences(first, each.values))
        found = State(dict(first), point)
        for key in differing:
            values = [self.read(key, each) for each in states]
            marks = list(map(self.mark, values)) if isinstance(key, sk.Var) else ["0"]
            found.values[key] = symbol = self.ordinary() if set(marks) == {"0"} else self.facts.fresh()
            cases = [f"(= {symbol} {each})" for each in values]
            if set(marks) != {"0"}:
                cases = [f"(and {a} (= {self.mark(symbol)} {b}))" for a, b in zip(cases, marks, strict=True)]
            text = " ".join(f"(=> (= {way} {at}) {case})" for at, case in enumerate(cases, 1))
            self.facts.add(f"(and {text})", point, [symbol])
            self.subtle.add(symbol)
        return found


def _differences(one: dict[Key, str], other: dict[Key, str]) -> list[Key]:
    """In the order of the dicts, since that of a set would differ from run to run."""
    keys = {key for key, _ in one.items() ^ other.items()}
    return [key for key in {**one, **other} if key in keys] if len(keys) > 1 else list(keys)
