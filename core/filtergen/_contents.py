"""What the solver knows of containers that change, and of operations that are done again.

`(now x e)` is the object x in epoch e. `(has x k)` says that x has the key k if it is a dict, and that k
occurs in it if it is a string. Of anything else it says nothing.
"""

import re
from collections.abc import Callable

from filtergen import _skeleton as sk
from filtergen._epochs import Aspect, Epochs, Stamps
from filtergen._smt import repeatable

DECLARATIONS = "(declare-fun now (Int Int) Int)(declare-fun has (Int Int) Bool)(declare-fun word (Int) Int)"
SYMBOL = re.compile(r"v\d+")

_FIELD = re.compile(r"_0\.\w+|getattr\(_0, '\w+', _1\)")
_STORE = "operator.setitem(_0, _1, _2)"
_GROWTH = {"append": "+", "pop": "-"}
_NEW_FLOATS = ("float(_0)", "_0 / _1", "_0 // _1")

Evaluate = Callable[[sk.Term], str]
Call = tuple[object, ...]


class Contents:
    def __init__(self, epochs: Epochs) -> None:
        self._epochs = epochs
        self._words: dict[sk.Lit, str] = {}
        self._born: dict[str, int] = {}
        self._floats: set[str] = set()

    def call(self, term: sk.Term, value: Evaluate, stamps: Stamps) -> Call | None:
        """What identifies a repeatable operation. A number will not do for an operand: 1 may be True."""
        if not isinstance(term, sk.Op):
            return None
        field = _FIELD.fullmatch(term.spelling) and term.reads and all(name for _, name in term.reads)
        if not (field or repeatable(term, frozenset())):
            return None
        operands = [arg if isinstance(arg, sk.Lit) else value(arg) for arg in term.args]
        if not all(isinstance(each, sk.Lit) or SYMBOL.fullmatch(each) for each in operands):
            return None
        # Two NaNs that were made alike are still two keys.
        if not (self._floats.isdisjoint(operands) or self._epochs.written.isdisjoint(term.reads)):
            return None
        return term.spelling, *operands, self._epochs.of(term, "all", stamps)

    def shares(self, op: sk.Op, result: str) -> bool:
        """Whether one symbol may stand for the result of each such call. Each new set is another object."""
        if op.spelling in _NEW_FLOATS:
            self._floats.add(result)
        return op.spelling != "_0 & _1" or op.meaning is not None

    def measured(self, op: sk.Op, value: Evaluate, stamps: Stamps) -> str:
        """The present length of the operation's first operand."""
        return f"(len {self._state(op, 'size', value, stamps)})"

    def wanted(self, op: sk.Op, value: Evaluate, stamps: Stamps) -> str | None:
        """What is enough for the operation to return."""
        return self._has(op, value, stamps) if op.meaning == "entry" else None

    def learned(self, op: sk.Op, result: str, value: Evaluate, before: Stamps, after: Stamps) -> str | None:
        """What holds once the operation has returned."""
        if op.meaning in ("slice", "concat", "split") and SYMBOL.fullmatch(result):
            self._born[result] = self._epochs.latest
        if op.meaning in _GROWTH:
            old, new = (self.measured(op, value, each) for each in (before, after))
            return f"(and (>= {old} 0) (= {new} ({_GROWTH[op.meaning]} {old} 1)))"
        if op.meaning == "split":
            return _pieces(op, f"(len {result})", self._has(op, value, before))
        if op.spelling == "_1 in _0":
            return f"(or (= {result} 0) {self._has(op, value, before)})"
        if op.spelling == _STORE or (op.spelling == "_0[_1]" and op.reads and op.meaning == "entry"):
            return self._has(op, value, after)
        return None

    def _has(self, op: sk.Op, value: Evaluate, stamps: Stamps) -> str:
        key = op.args[1]
        named = self._word(key) if isinstance(key, sk.Lit) and type(key.value) in (str, bytes) else value(key)
        return f"(has {self._state(op, 'keys', value, stamps)} {named})"

    def _word(self, constant: sk.Lit) -> str:
        return self._words.setdefault(constant, f"(word {len(self._words)})")

    def _state(self, op: sk.Op, aspect: Aspect, value: Evaluate, stamps: Stamps) -> str:
        whole, epoch = op.args[0], self._epochs.of(op, aspect, stamps)
        symbol = self._word(whole) if isinstance(whole, sk.Lit) else value(whole)
        return (
            symbol if epoch <= self._born.get(symbol, -1) and aspect == "size" else f"(now {symbol} {epoch})"
        )


def _pieces(split: sk.Op, count: str, occurs: str) -> str:
    facts = [f"(>= {count} 1)"]
    match split.args[2:]:
        case (sk.Lit(value=int(most)),) if most > 0:
            facts += f"(=> {occurs} (>= {count} 2))", f"(<= {count} {most + 1})"
        case ():
            facts.append(f"(=> {occurs} (>= {count} 2))")
    return f"(and {' '.join(facts)})"
