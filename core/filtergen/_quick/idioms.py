"""Replaces loops over the characters of a string with scans that run in C, or with loops over its bytes."""

from collections import Counter
from dataclasses import replace
from itertools import takewhile

from filtergen import _skeleton as sk
from filtergen._quick.shapes import HUNCH, is_lookup, mapped, operations, writes_in
from filtergen._quick.trials import Trials

_MOST_DELETED = 4  # characters, beyond which `replace` for each is slower than `translate`


def recognised(skeleton: sk.Skeleton, trials: Trials) -> sk.Skeleton:
    """A scan takes time and memory in proportion to a string that the loop would have gone through."""
    finder = _Finder(skeleton)
    mapped(skeleton, finder.body)
    if not finder.sources:
        return skeleton
    types = trials.profile(skeleton, finder.sources).types
    finder.texts = {each for each in finder.sources if types[each].keys() == {str}}
    return mapped(skeleton, finder.body)


class _Finder:
    """Notes the `sources` of the loops that have a scan, and replaces those over `texts`."""

    def __init__(self, skeleton: sk.Skeleton) -> None:
        self.sources: dict[sk.Var, None] = {}
        self.texts: set[sk.Var] = set()
        self._uses, self._writes = skeleton.uses(), writes_in(skeleton)

    def body(self, body: sk.Body) -> sk.Body:
        found: list[sk.Statement] = []
        for statement in body:
            found.append(sk.rebuilt(statement, self.body))
            self._demand(found)
            self._join(found)
            self._codes(found)
        return tuple(found)

    def _is_text(self, source: sk.Var) -> bool:
        self.sources[source] = None
        return source in self.texts

    def _demand(self, found: list[sk.Statement]) -> None:
        """`for c in text: require c in "abc"`"""
        match found[-1]:
            case sk.Loop(targets=(item,), term=sk.Var() as text, caught=False) as loop:
                match self._round(loop):
                    case (sk.Require(term=test),) if (
                        (listed := _listed(test, item)) and listed[1] and self._is_text(text)
                    ):
                        rest = sk.Op("not _0.strip(_1)", (text, sk.Lit(listed[0])))
                        found[-1:] = [_typed(text), sk.Require(rest, HUNCH)]

    def _join(self, found: list[sk.Statement]) -> None:
        """`"".join([... for c in text])`, with nothing but charges on the way."""
        match found[-1]:
            case (
                sk.Bind(term=sk.Op(spelling="_0.join(_1)", args=(sk.Lit(value=""), sk.Var() as made))) as join
            ):
                at = [at for at, each in enumerate(found[:-1]) if not isinstance(each, sk.Spend)][-2:]
            case _:
                return
        match [found[each] for each in at]:
            case [
                sk.Bind(targets=(empty,), term=sk.Op(spelling="[]")),
                sk.Loop(targets=(item,), term=sk.Var() as text, caught=False) as loop,
            ] if empty == made and self._uses[made] == 2 and not join.unpack:
                if (scan := _scan(self._round(loop), made, item, text)) and self._is_text(text):
                    found[-1] = sk.Bind(join.targets, scan)
                    found[at[1]] = _typed(text)

    def _codes(self, found: list[sk.Statement]) -> None:
        """`for c in text: ... ord(c) ...`, with no other use of `c`."""
        match found[-1]:
            case sk.Loop(targets=(item,), term=sk.Var() as source, caught=False) as loop:
                names, copies = {item}, 0
            case _:
                return
        for each in sk.walk(loop.body):
            if isinstance(each, sk.Bind) and each.term in names and not each.unpack:
                names.update(each.targets)
                copies += 1
        ops = (op for each in sk.walk(loop.body) for op in operations(sk.term_of(each)))
        codes = sum(op.spelling == "ord(_0)" and op.args[0] in names for op in ops)
        if not codes or sum(self._uses[each] for each in names) != copies + codes:
            return
        if all(self._writes[each] == 1 for each in names):
            text = self._behind(source, found[:-1])
            if self._is_text(text):
                scan = sk.Loop((item,), sk.Op("_0.encode()", (text,)), _decoded(loop.body, names))
                found[-1:] = _typed(text), sk.Require(sk.Op("_0.isascii()", (text,)), HUNCH), scan

    def _behind(self, source: sk.Var, before: list[sk.Statement]) -> sk.Var:
        """What an iterator was made from, if it was made for one use, by the assignments just before that."""
        for each in takewhile(lambda each: isinstance(each, sk.Bind | sk.Spend), reversed(before)):
            match each:
                case sk.Bind(
                    term=(sk.Var() as inner) | sk.Op(spelling="iter(_0)", args=(sk.Var() as inner,)),
                    unpack=False,
                ) if each.targets == (source,):
                    if self._uses[source] == self._writes[source] == self._writes[inner] == 1:
                        source = inner
        return source

    def _round(self, loop: sk.Loop) -> sk.Body:
        """The body with its lookups put where they are used. It is empty if a variable outlives a round."""
        inside = tuple(sk.walk(loop.body))
        uses = _uses(inside)
        own = [*loop.targets, *(target for each in inside for target in sk.targets_of(each))]
        if len(set(own)) < len(own) or any(uses[each] != self._uses[each] for each in own):
            return ()
        values: dict[sk.Var, sk.Term] = {}
        found: list[sk.Statement] = []
        for each in loop.body:
            match each:
                case sk.Bind(targets=(target,), term=term, site=None, caught=False, unpack=False) if (
                    not found and (not isinstance(term, sk.Op) or is_lookup(term))
                ):
                    values[target] = sk.substituted(term, values)
                case sk.Bind() | sk.Require() | sk.Branch():
                    found.append(replace(each, term=sk.substituted(each.term, values)))
                case _:
                    return ()
        return tuple(found)


def _uses(statements: sk.Body) -> Counter[sk.Var]:
    return Counter(used for each in statements for used in sk.variables(sk.term_of(each)))


def _decoded(body: sk.Body, names: set[sk.Var]) -> sk.Body:
    """For variables that hold the codes of characters already."""

    def bare(term: sk.Term) -> sk.Term:
        if not isinstance(term, sk.Op):
            return term
        is_code = term.spelling == "ord(_0)" and term.args[0] in names
        return term.args[0] if is_code else replace(term, args=tuple(map(bare, term.args)))

    rebuilt = (sk.rebuilt(each, lambda inner: _decoded(inner, names)) for each in body)
    return tuple(replace(each, term=bare(term)) if (term := sk.term_of(each)) else each for each in rebuilt)  # type: ignore[arg-type]


def _typed(text: sk.Var) -> sk.Require:
    return sk.Require(sk.Op("type(_0) is _1", (text, sk.Lit(str))), HUNCH)


def _listed(test: sk.Term, item: sk.Var) -> tuple[str, bool] | None:
    """The characters that the test looks for the item among, and whether it wants to find it."""
    match test:
        case sk.Op(spelling="_1 in _0", args=(sk.Lit(value=str(listed)), sought)) if sought == item:
            return listed, True
        case sk.Op(meaning="not" | "truth", args=(inner,)) if found := _listed(inner, item):
            return found[0], found[1] == (test.meaning == "truth")
    return None


def _appended(body: sk.Body, made: sk.Var) -> sk.Term | None:
    match body:
        case (sk.Bind(targets=(), term=sk.Op(spelling="_0.append(_1)", args=(to, item))),) if to == made:
            return item
    return None


def _scan(body: sk.Body, made: sk.Var, item: sk.Var, text: sk.Var) -> sk.Term | None:
    """The join of all that the body appends."""
    match _appended(body, made):
        case same if same == item:
            return text
        case sk.Op(
            spelling="_0.get(_1, _2)", args=(sk.Lit(value=sk.Table(contents=dict(old)) as table), *rest)
        ):
            if rest == [item, item] and all(
                type(each) is str and len(each) == 1 for each in (*old, *old.values())
            ):
                new = {ord(key): value for key, value in old.items() if key != value}
                scan = (
                    "_0 if _0.isascii() else _0.translate(_1)"
                    if min(new, default=128) > 127
                    else "_0.translate(_1)"
                )
                return sk.Op(scan, (text, sk.Lit(sk.Table(f"{table.name}_by_code", new))))
    match body:
        case (sk.Branch(then=then, orelse=orelse) as branch,) if listed := _listed(branch.term, item):
            if_found, otherwise = (then, orelse) if listed[1] else (orelse, then)
            if not if_found and _appended(otherwise, made) == item:
                return _without(text, listed[0])
    return None


def _without(text: sk.Term, characters: str) -> sk.Term:
    if len(characters) > _MOST_DELETED:
        table = sk.Table("deleted", dict.fromkeys(map(ord, characters)))
        return sk.Op("_0.translate(_1)", (text, sk.Lit(table)))
    for each in characters:
        text = sk.Op("_0.replace(_1, _2)", (text, sk.Lit(each), sk.Lit("")))
    return text
