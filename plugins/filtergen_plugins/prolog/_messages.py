"""What to tell a person about a ball that nothing caught, or about text that could not be read."""

from ._errors import PrologError
from ._operators import Syntax
from ._reader import position
from ._terms import Term, Var
from ._tokens import BadSyntax
from ._writer import write

_LONGEST = 300


def describe(ball: Term, syntax: Syntax) -> str:
    def text(term: Term) -> str:
        whole = write(term, syntax)
        return whole if len(whole) <= _LONGEST else whole[:_LONGEST] + "..."

    match ball:
        case ("error", ("resource_error", ("limit", "depth", int(limit))), _):
            return f"resource error: recursion went past the limit of {limit:,} pending calls or choices"
        case ("error", ("resource_error", ("limit", "objects", int(limit))), _):
            return f"resource error: terms grew past the limit of {limit:,} objects"
        case ("error", ("resource_error", "memory"), _):
            return "resource error: a term is cyclic, or too large"
        case ("error", ("resource_error", what), _):
            return f"resource error: {text(what)}"
        case ("error", ("existence_error", "procedure", indicator), _):
            return f"unknown procedure {text(indicator)} (existence_error)"
        case ("error", "instantiation_error", _):
            return "an argument is not sufficiently instantiated (instantiation_error)"
        case ("error", ("type_error" | "domain_error" as kind, expected, found), _):
            return f"expected {text(expected)}, found {text(found)} ({kind})"
        case ("error", formal, _):
            return f"error: {text(formal)}"
    return f"uncaught exception: {text(ball)}"


def syntax_error(problem: BadSyntax, text: str, name: str) -> PrologError:
    line, column = position(text, problem.offset)
    start = max(0, column - 80)
    source = text.split("\n")[line - 1][start : column + 40].replace("\t", " ").rstrip()
    message = f"{name}:{line}:{column}: syntax error: {problem.cause}\n  {source}\n  {'^':>{column - start}}"
    return PrologError(
        message, ("error", ("syntax_error", problem.cause), ("file", name, line, column, Var()))
    )
