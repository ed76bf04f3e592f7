"""Writing. The only streams are the engine's output and standard error, so a program cannot reach a file."""

import sys
from collections.abc import Callable
from dataclasses import replace

from .._arithmetic import evaluate
from .._clauses import Frame
from .._control import scoped
from .._errors import elements, error, integer, natural, out_of_domain, unbound
from .._machine import Machine, OnUndo
from .._registry import builtin
from .._terms import String, Term, Var, copy, deref, is_compound, make_list, occurrences
from .._writer import WRITE, WRITEQ, Style, write
from .text import MAX_TEXT, Maker, character, codes, joined

_SINKS: dict[str, Maker] = {"atom": str, "string": String, "codes": codes, "chars": make_list}


def sink(term: Term) -> Callable[[Machine, str], bool] | None:
    """What delivers text to `atom(A)` and the like."""
    if type(term := deref(term)) is tuple and len(term) == 2 and term[0] in _SINKS:
        return lambda m, text: m.unify(term[1], _SINKS[term[0]](text))
    return None


def emit(m: Machine, stream: Term, text: str) -> bool:
    if type(stream := deref(stream)) is Var:
        raise unbound()
    if stream not in ("user_output", "user_error", "current_output"):
        raise (
            error("existence_error", "stream", stream)
            if type(stream) is str
            else out_of_domain("stream_or_alias", stream)
        )
    if stream == "user_error":
        sys.stderr.write(text)
    elif stream == "current_output" and m.captures:
        m.captures[-1].append(text)
    else:
        (m.output or sys.stdout).write(text)
        m.column = len(text) - text.rfind("\n") - 1 + ("\n" not in text) * m.column
    return True


def _writes(name: str, arity: int, text: Callable[..., str]) -> None:
    """Register a predicate with and without a stream in front."""
    builtin(f"{name}/{arity}", effects=True)(lambda m, *terms: emit(m, "current_output", text(m, *terms)))
    builtin(f"{name}/{arity + 1}", effects=True)(lambda m, stream, *terms: emit(m, stream, text(m, *terms)))


def canonical(m: Machine, term: Term) -> str:
    shared: dict[Var, bool] = {}
    for variable in occurrences(term):
        shared[variable] = variable in shared
    names: dict[Var, Term] = dict.fromkeys(shared, ("$VAR", "_"))
    names |= {variable: ("$VAR", number) for number, variable in enumerate(filter(shared.get, shared))}
    return write(copy(term, names), m.syntax, Style(ignore_ops=True, names=True))


def with_options(m: Machine, term: Term, options: Term) -> str:
    style, priority = Style(quoted=False, numbervars=False), 1200
    for option in elements(options):
        if type(option) is not tuple or len(option) != 2:
            raise unbound() if type(option) is Var else out_of_domain("write_option", option)
        name, value = option[0], deref(option[1])
        if name in ("quoted", "ignore_ops", "numbervars"):
            style = replace(style, **{name: value == "true"})
        elif name == "spacing":
            style = replace(style, spaced=value == "next_argument")
        elif name == "priority":
            priority = natural(value)
        elif name == "variable_names":
            pairs = [each for each in elements(value) if is_compound(each, "=", 2)]
            names: dict[Var, Term] = {each: each for each in occurrences(term)}
            names |= {deref(v): ("$VAR", deref(n)) for _, n, v in pairs if type(deref(v)) is Var}
            term, style = copy(term, names), replace(style, names=True)
    return write(term, m.syntax, style, priority)


def repeated(text: str, count: int) -> str:
    if count > MAX_TEXT:
        raise MemoryError
    return text * count


_writes("nl", 0, lambda m: "\n")
_writes("flush_output", 0, lambda m: "")
_writes("write", 1, lambda m, term: write(term, m.syntax, WRITE))
_writes("writeln", 1, lambda m, term: write(term, m.syntax, WRITE) + "\n")
_writes("print", 1, lambda m, term: write(term, m.syntax, WRITEQ))
_writes("writeq", 1, lambda m, term: write(term, m.syntax, WRITEQ))
_writes("write_canonical", 1, canonical)
_writes("write_term", 2, with_options)
_writes("put_char", 1, lambda m, char: character(char))
_writes("put_code", 1, lambda m, code: character(integer(code)))
_writes("tab", 1, lambda m, count: repeated(" ", integer(evaluate(count))))
builtin("current_output/1")(lambda m, stream: m.unify(stream, "current_output"))


@builtin("with_output_to/2", "control", effects=True)
def _capture(m: Machine, target: Term, goal: Term, k: Frame) -> Frame:
    if (deliver := sink(target)) is None:
        raise out_of_domain("output_sink", target)
    parts: list[str] = []

    def stop() -> bool:
        m.captures[:] = [each for each in m.captures if each is not parts]
        return True

    m.captures.append(parts)
    m.trail.append(OnUndo(stop))
    return scoped(m, goal, lambda: stop() and deliver(m, joined(parts)), k)
