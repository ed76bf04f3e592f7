"""What the target has made sure of, by how it got a text or by a test that the text has passed.

| Name | The text is |
|---|---|
| natural, integer, number | digits; those with a sign or without; those with a fraction or without |
| word | letters, digits and underscores, at least one |
| plain | free of all that a shell or SQL's quotes give a meaning, though it may be empty |
| undashed | not started by `-` |
| hex | pairs of hexadecimal digits |
| quoted | a result of `shlex.quote` |
| doubled' | free of that quote, but for pairs |
| component | free of `/` |
| filled | not empty |
| rooted | an absolute path that is the target's own |
"""

import re
import string
from collections.abc import Collection, Iterator
from datetime import date, datetime
from typing import Any

from filtergen import _skeleton as sk
from filtergen_analyzers.domain.atoms import Known
from filtergen_analyzers.domain.values import Value
from filtergen_analyzers.sinks.flow import Flow
from filtergen_analyzers.sinks.templates import Field, pasted
from filtergen_analyzers.sinks.trail import Operation, Trail

_PLAIN = frozenset(["plain", "component"])
_STAMP = _PLAIN | {"undashed", "filled"}
WORD = _STAMP | {"word"}
ROOTED = frozenset(["plain", "undashed", "filled", "rooted"])
_NUMBER = _PLAIN | {"number", "filled"}
_INTEGER = _NUMBER | {"integer"}
_NATURAL = _INTEGER | WORD | {"natural"}
_DECIMAL = re.compile(r"str\(_0\)|format\(_0, '(0\d+)?d?'\)|'%(0\d+)?[di]' % \(_0,\)")
_HEXADECIMAL = re.compile(r"format\(_0, '(0\d+)?[xX]'\)|'%(0\d+)?[xX]' % \(_0,\)")
_LAYOUT = re.compile(r"(?:%[YymdHMSfj]|\w)(?:%[YymdHMSfj]|[\w.:-])*", re.ASCII)
_FORMAT = re.compile(r"format\(_0, '([^'\\]*)'\)")
_FIXED = re.compile(r"format\(_0, '\.\d+f'\)|'%(\.\d+)?f' % \(_0,\)")
_PREDICATES = ("str.isalnum", "str.isalpha", "str.isdigit", "str.isdecimal", "str.isnumeric")
_CLASS = r"\[(?:\\[wd.-]|a-z|A-Z|a-f|A-F|0-9|[_.])+-?\]|\\[wd]"
_SIMPLE = re.compile(rf"(?:\^|\\A)?((?:(?:{_CLASS})(?:[+*]|\{{\d+(?:,\d*)?\}})?)+)(\$|\\Z)?")


class Knowledge:
    def __init__(self, trail: Trail, flow: Flow, once: Collection[sk.Statement]) -> None:
        """`once` has the statements that run at most once, so that what was tested there is still so."""
        self._once = once
        self._trail = trail
        self._flow = flow

    def source(self, term: sk.Term) -> Operation | None:
        definition = self._flow.definition(term)
        return self._trail.operation(definition) if definition else None

    def of(self, field: Field, at: sk.Statement) -> frozenset[str]:
        value, spelling = field.value, field.spelling
        if _DECIMAL.fullmatch(spelling) and value.type and (value.only(int) or "%" in spelling):
            return _NATURAL if value.span and value.span.low >= 0 else _INTEGER
        if _HEXADECIMAL.fullmatch(spelling) and value.type and value.only(int):
            return WORD if value.span and value.span.low >= 0 else _PLAIN
        if value.type and value.only(date, datetime):
            layout = _FORMAT.fullmatch(spelling)
            plain = _LAYOUT.fullmatch(layout[1]) if layout else spelling == "str(_0)" and value.only(date)
            return _STAMP if plain else frozenset()
        if _FIXED.fullmatch(spelling) or (
            spelling == "str(_0)" and value.type and value.only(int, bool, float)
        ):
            return _PLAIN  # Not a number in SQL, since it may be nan, inf or True.
        if spelling not in ("_0", "str(_0)") or not value.kinds.isdisjoint([bytes, bytearray]):
            return frozenset()
        found = self._trail.facts.get(value.term) or self._made(value.term)
        for test in self.passed(at):
            if test.name in _PREDICATES and test.args[0].term == value.term:
                found |= WORD
            elif test.name.startswith("Pattern.") and [each.term for each in test.args[1:]] == [value.term]:
                found |= _matched(test.args[0].constant, test.name) if not test.kwargs else set()
        return found

    def passed(self, at: sk.Statement) -> Iterator[Operation]:
        """The operations whose results are known to be true here."""
        stack = [(at, term, truth) for term, truth in self._flow.facts(at)]
        seen = set()
        while stack:
            seen.add(fact := stack.pop())
            where, term, truth = fact
            # Of the assignments that `and` and `or` make, those of the other truth were not the last.
            writers = self._flow.writers(term, where) if isinstance(term, sk.Var) else []
            possible = [each for each in writers if sk.term_of(each) != sk.Lit(not truth)]
            if (
                len(possible) != 1
                or not isinstance(writer := possible[0], sk.Bind)
                or term in self._flow.parameters
            ):
                continue
            found = [*self._flow.facts(writer)] if len(writers) > 1 and writer in self._once else []
            match writer.term:
                case sk.Var() as inner if self._flow.definition(term) or writer in self._once:
                    found.append((inner, truth))
                case sk.Op(spelling="not _0" | "bool(_0)", args=(inner,)):
                    found.append((inner, truth == (writer.term.spelling != "not _0")))
                case sk.Op(spelling="_0 is _1" | "_0 is None", args=(inner, *other)) if other in (
                    [],
                    [sk.Lit(None)],
                ):
                    source = self.source(inner)
                    found += [(inner, True)] * bool(
                        not truth and source and source.name.startswith("Pattern.")
                    )
                case _ if operation := self._trail.operation(writer):
                    if operation.name == "operator.ne" and not truth:
                        yield Operation(operation.op, "operator.eq", operation.args, {})
                    elif truth:
                        yield operation
            stack += [each for fact in found if (each := (writer, *fact)) not in seen]

    def _whole(self, text: Value) -> frozenset[str]:
        """What is known of a text by how it was made, which may be by formatting one value."""
        source, made = self.source(text.term), self._flow.definition(text.term)
        ways = (pasted(source) if source else None) or []
        match [each for way in ways for each in way if each != ""]:
            case [Field() as only] if made and len(ways) == 1:
                return self.of(only, made)
        return self._made(text.term)

    def _made(self, term: sk.Term) -> frozenset[str]:
        source = self.source(term)
        if source is None or source.kwargs:
            return frozenset()  # A keyword changes the result: `hex` takes a separator, `replace` a count.
        match source.name, source.args:
            case "shlex.quote", _:
                return frozenset(["quoted"])
            case "os.path.basename" | "pathlib.name", _:
                return frozenset(["component"])
            case "bytes.hex", [raw] if raw.only(bytes, bytearray, memoryview):  # A float has the method too.
                return _PLAIN | {"hex", "undashed"} | (WORD if _is_filled(raw) else set())
            case "date.strftime" | "datetime.strftime", [_, Value(type=(Known(value=str(layout)),))]:
                return _STAMP if _LAYOUT.fullmatch(layout) else frozenset()
            case "date.isoformat" | "datetime.isoformat", [_]:
                return _STAMP
            case "str.__getslice__", [whole, *_] if "word" in self._whole(whole):
                return _PLAIN | {"undashed"}
            case "str.replace", [
                _,
                Value(type=(Known(value=str(old)),)),
                Value(type=(Known(value=str(new)),)),
            ]:
                if old in ("'", '"', "`") and new in ("", old * 2):
                    return frozenset([f"doubled{old}"])
        return frozenset()


def _is_filled(data: Value) -> bool:
    return isinstance(data.length, sk.Lit) and data.length != sk.Lit(0)


def _matched(pattern: Any, method: str) -> frozenset[str]:
    """For a pattern that is a row of classes of harmless characters, and must match the whole text."""
    if not isinstance(pattern, re.Pattern) or not isinstance(pattern.pattern, str):
        return frozenset()
    simple = _SIMPLE.fullmatch(pattern.pattern) if not pattern.flags & ~(re.UNICODE | re.ASCII) else None
    whole = method == "Pattern.fullmatch" or (method == "Pattern.match" and simple and simple[2] == r"\Z")
    if not simple or not whole:
        return frozenset()
    # The classes are probed, since a range may take in more than it seems to.
    allowed = {
        each for each in string.printable for part in re.findall(_CLASS, simple[1]) if re.match(part, each)
    }
    if not allowed <= set(string.ascii_letters + string.digits + "_.-"):
        return frozenset()
    if pattern.fullmatch("") or allowed & set(".-"):
        return _PLAIN if "-" in allowed else _PLAIN | {"undashed"}
    return WORD
