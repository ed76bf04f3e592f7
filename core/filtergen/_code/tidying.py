"""Rewrites a slice, which has one operation a statement, into the shape a person would write."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace

from filtergen import _skeleton as sk
from filtergen._code.jumps import structured
from filtergen._code.naming import anonymous, names, renamed
from filtergen._terms import both, either, negated

_WINDOW = 10
_LARGEST = 14


def tidied(skeleton: sk.Skeleton, *, nest: bool = True) -> sk.Skeleton:
    """The result has names fit to print, and no blocks. With `nest`, expressions are put back together."""
    if not nest:
        return _tidied(skeleton, nest)
    kept: dict[str, sk.Skeleton] = vars(skeleton)
    if "_tidied" not in kept:  # A slice is worded once and written twice.
        kept["_tidied"] = _tidied(skeleton, nest)
    return kept["_tidied"]


def _tidied(skeleton: sk.Skeleton, nest: bool) -> sk.Skeleton:
    procedures = {}
    wishes = {
        variable: replace(variable, name=name)
        for variable, name in skeleton.wishes.items()
        if anonymous(variable)
    }
    for number, procedure in skeleton.procedures.items():
        body, chosen = _function(
            renamed(procedure.body, wishes), procedure.parameters, procedure.result, nest
        )
        parameters = tuple(chosen[each] for each in procedure.parameters)
        result = procedure.result and chosen[procedure.result]
        procedures[number] = replace(procedure, body=body, parameters=parameters, result=result)
    body, chosen = _function(renamed(skeleton.body, wishes), (skeleton.input,), None, nest)
    return replace(skeleton, body=body, input=chosen[skeleton.input], procedures=procedures)


def _function(
    body: sk.Body, parameters: tuple[sk.Var, ...], result: sk.Var | None, nest: bool
) -> tuple[sk.Body, dict[sk.Var, sk.Var]]:
    for _ in range(2 * nest):
        body = _Nester(body, (*parameters, result), lambda variable: variable).body(body)
    chosen = names(body, parameters, result)
    body = structured(renamed(body, chosen))
    kept = (*(chosen[each] for each in parameters), result and chosen[result])
    for _ in range(2 * nest):
        body = _Nester(body, kept, lambda variable: variable.name.lstrip("~")).body(body)
    flags = dict.fromkeys(
        target for each in sk.walk(body) for target in sk.targets_of(each) if target.number < 0
    )
    return renamed(
        body, {flag: replace(flag, name=f"done_{count}") for count, flag in enumerate(flags, 1)}
    ), chosen


def _pure(statement: sk.Statement) -> bool:
    return (
        isinstance(statement, sk.Bind)
        and len(statement.targets) == 1
        and not (statement.site or statement.caught or statement.unpack or sk.writes_of(statement))
    )


def _weight(term: sk.Term | None) -> int:
    return len(sk.subterms(term))


def _cheap(term: sk.Term) -> bool:
    """Whether evaluating the term again costs nothing and makes no new object."""
    simple = ("+", "-", "*", "len", "at")
    return _weight(term) <= 5 and all(
        part.meaning in simple for part in sk.subterms(term) if isinstance(part, sk.Op)
    )


class _Nester:
    def __init__(
        self, body: sk.Body, kept: tuple[sk.Var | None, ...], storage: Callable[[sk.Var], object]
    ) -> None:
        statements = list(sk.walk(body))
        self._uses = Counter(used for each in statements for used in sk.variables(sk.term_of(each)))
        self._writes = Counter(target for each in statements for target in sk.targets_of(each))
        self._labels = {each.label for each in statements if isinstance(each, sk.Exit)}
        self._kept = kept
        self._storage = storage

    def body(self, body: sk.Body) -> sk.Body:
        flat = [found for statement in body for found in self._shaped(sk.rebuilt(statement, self.body))]
        for index in reversed(range(len(flat))):
            self._inline(flat, index)
        return tuple(flat)

    def _shaped(self, statement: sk.Statement) -> sk.Body:
        match statement:
            case sk.Block() if statement.label not in self._labels:
                return statement.body
            case sk.Branch(then=(), orelse=()) if not sk.writes_of(statement):
                return ()
            case sk.Branch(then=(sk.Require(term=sk.FALSE) as refusal,)):
                return sk.Require(negated(statement.term), refusal.site), *statement.orelse
            case sk.Branch(orelse=(sk.Require(term=sk.FALSE) as refusal,)):
                return sk.Require(statement.term, refusal.site), *statement.then
            case sk.Branch(then=(sk.Bind() as yes,), orelse=(sk.Bind() as no,)) if (
                _pure(yes)
                and _pure(no)
                and yes.targets == no.targets
                and _weight(yes.term) + _weight(no.term) < 2 * _LARGEST
            ):
                self._writes[yes.targets[0]] -= 1
                return (sk.Bind(yes.targets, _choice(statement.term, yes.term, no.term)),)
            case sk.Loop(
                targets=(item,),
                body=(
                    sk.Bind(
                        term=sk.Op(spelling="_0", args=(whole,)), site=None, caught=False, unpack=True
                    ) as first,
                    *rest,
                ),
            ) if (
                whole == item and self._uses[item] == 1 and item not in self._kept and len(first.targets) > 1
            ):
                return (replace(statement, targets=first.targets, body=tuple(rest)),)
            case sk.Branch(then=()):
                return (sk.Branch(negated(statement.term), statement.orelse, ()),)
        return (statement,)

    def _inline(self, flat: list[sk.Statement], index: int) -> None:
        definition = flat[index]
        if not isinstance(definition, sk.Bind) or not _pure(definition):
            return
        (variable,), term = definition.targets, definition.term
        wanted = self._uses[variable]
        if not anonymous(variable) or self._writes[variable] != 1 or variable in self._kept or not wanted:
            return
        cheap = _cheap(term)
        if wanted > 1 and not cheap:
            return
        operands = {self._storage(each) for each in sk.variables(term)}
        reads = bool(sk.reads_of(definition))
        for last in range(index + 1, min(index + _WINDOW, len(flat))):
            head = sk.term_of(flat[last])
            if variable in sk.variables(head) and _weight(head) + _weight(term) > 2 * _LARGEST:
                return
            wanted -= sk.variables(head).count(variable)
            if not wanted:
                break
            for inner in sk.walk((flat[last],)):
                if any(self._storage(target) in operands for target in sk.targets_of(inner)):
                    return
                if reads and (sk.writes_of(inner) or isinstance(inner, sk.Call | sk.Yield | sk.Loop)):
                    return
                if cheap and inner is not flat[last]:
                    wanted -= sk.variables(sk.term_of(inner)).count(variable)
            if not wanted:
                break
        else:
            return
        for used in sk.variables(term):
            self._uses[used] += self._uses[variable] - 1
        flat[index : last + 1] = [_replaced(each, variable, term) for each in flat[index + 1 : last + 1]]


def _replaced(statement: sk.Statement, variable: sk.Var, term: sk.Term) -> sk.Statement:
    statement = sk.rebuilt(statement, lambda body: tuple(_replaced(each, variable, term) for each in body))
    if (own := sk.term_of(statement)) is None:
        return statement
    return replace(statement, term=_simplified(sk.substituted(own, {variable: term})))  # type: ignore[arg-type]


def _simplified(term: sk.Term) -> sk.Term:
    if not isinstance(term, sk.Op):
        return term
    term = term.on(tuple(map(_simplified, term.args)))
    match term:
        case sk.Op(meaning="not", args=(sk.Op() as inner,)):
            return negated(inner)
        case (
            sk.Op(meaning="+" | "-", args=(left, sk.Lit(value=0)))
            | sk.Op(meaning="+", args=(sk.Lit(value=0), left))
        ) if _is_number(left):
            return left
    return term


def _is_number(term: sk.Term) -> bool:
    """Adding zero turns a bool into an int, and does nothing to the rest."""
    return isinstance(term, sk.Op) and term.meaning in ("+", "-", "*", "len")


def _choice(test: sk.Term, yes: sk.Term, no: sk.Term) -> sk.Term:
    """`test` is a bool."""
    if no == sk.FALSE:
        return both(test, yes)
    if (
        isinstance(test, sk.Op)
        and test.spelling == "bool(_0)"
        and test.args[0] in (yes, no)
        and isinstance(test.args[0], sk.Var)
    ):
        return (
            sk.Op("_0 or _1", (yes, no), None, test.reads)
            if test.args[0] == yes
            else sk.Op("_0 and _1", (no, yes), None, test.reads)
        )
    if yes == sk.TRUE:
        return either(test, no)
    return sk.Op("_1 if _0 else _2", (test, yes, no))
