"""Writes a filter as one Python module that needs only the standard library."""

import re
import textwrap

from filtergen import _skeleton as sk
from filtergen._code import Line, Listing, tidied
from filtergen._code.printing import place
from filtergen._subject import Draft, Shortcut

FORMAT = 1
_SHORT = 24

_GUARD = '''\
class Rejected(ValueError):
    """Raised by a guarded function in place of running on a rejected input."""


def guard(function):
    """Decorates a function so that it runs only on input that `accepts` passes."""
    parameter = {parameter!r}

    def guarded(*args, **kwargs):
{body}
        if reason is not None:
            raise Rejected(reason)
        return function(*args, **kwargs)

    async def awaited(*args, **kwargs):
        return await guarded(*args, **kwargs)

    is_coroutine = hasattr(function, "__code__") and function.__code__.co_flags & 0x80
    return functools.wraps(function)(awaited if is_coroutine else guarded)
'''
_ONE_ARGUMENT = """\
        if parameter in kwargs:
            reason = explain(kwargs[parameter])
        else:
            reason = explain(args[{position}]) if len(args) > {position} else f"{{parameter}} is missing"\
"""
_MANY_ARGUMENTS = "        reason = explain({{**dict(zip(parameter, args[{position}:])), **kwargs}})"

_ACCEPTS = '''\
def accepts(value):
    """Whether the input is safe to pass on."""
{accepts}


def explain(value):
    """The check that fails and the line that it protects, or None if the input is accepted."""
{body}


def _failure(walk, value):
    try:
        walk(value)
    except (Exception, _Stop) as error:
        reason = "the input cannot be checked"
        trace = error.__traceback__
        while trace:
            reason = _SITES.get(trace.tb_lineno, reason)
            trace = trace.tb_next
        return reason
    return None
'''
_BY_TRYING = """\
    try:
        {}(value)
    except (Exception, _Stop):
        return {}
    return True\
"""


class PythonWriter:
    name = "python"
    summary = "a standalone Python module with accepts, explain and guard"

    def write(self, draft: Draft) -> str:
        slices = [tidied(each) for each in draft.slices]
        listing = Listing()
        flat = len(slices) == 1 and not draft.open_sites and _is_flat(slices[0])
        lines = _flat(slices[0], listing) if flat else _walks(slices, draft.shortcut, listing)
        lines += [Line(""), Line(""), *map(Line, _guard(slices[0]).splitlines())]
        imports, constants, definitions = listing.support(lines)
        limits = {"MAX_ALLOC": draft.options.max_alloc, "MAX_STEPS": draft.options.max_steps}
        settings = [
            f"FORMAT = {FORMAT}",
            f'KIND = "{slices[0].kind}"',
            *(f"{name} = {value:_}" for name, value in limits.items()),
        ]
        sections = [
            _docstring(draft),
            "\n".join(imports),
            "\n".join(settings),
            "\n".join(constants).strip("\n"),
        ]
        head = "\n\n".join(filter(None, sections)) + "\n\n\n"
        parts = [head + "\n".join(line.text for line in lines), *definitions]
        if not flat:
            parts.append(_table(lines, head.count("\n") + 1))
        return "\n\n\n".join(parts) + "\n"


def _is_flat(skeleton: sk.Skeleton) -> bool:
    """Whether the filter is a few conditions, none of which can raise."""
    statements = list(skeleton.statements())
    return (
        skeleton.kind in ("bytes", "text")
        and len(statements) <= _SHORT
        and all(
            isinstance(each, sk.Require | sk.Branch | sk.Exit)
            or (isinstance(each, sk.Bind) and not (each.site or each.caught))
            for each in statements
        )
        and not any(
            "_size(" in part.spelling
            for each in statements
            for part in sk.subterms(sk.term_of(each))
            if isinstance(part, sk.Op)
        )
    )


def _reason(site: sk.Site, demand: str) -> str:
    return f"{place(site)}: {site.reason}" if site.reason else f"{place(site)}: needs that {demand}"


def _flat(skeleton: sk.Skeleton, listing: Listing) -> list[Line]:
    accepts = listing.flat(skeleton, "accepts", lambda *_: "return False", "return True")
    explain = listing.flat(skeleton, "explain", lambda *why: f"return {_reason(*why)!a}", "return None")
    explain.insert(
        1,
        Line(
            '    """The check that fails and the line that it protects, or None if the input is accepted."""'
        ),
    )
    return [*accepts, Line(""), Line(""), *explain]


def _walks(slices: list[sk.Skeleton], shortcut: Shortcut | None, listing: Listing) -> list[Line]:
    names = ["_walk", "_first_walk"][: len(slices)]
    body = "    return _failure(_walk, value)"
    if len(slices) > 1:
        body = (
            "    # The stated bound was measured on the first walk, so what that accepts stays accepted.\n"
            "    reason = _failure(_walk, value)\n"
            "    return reason and _failure(_first_walk, value) and reason"
        )
    functions = [listing.walk(skeleton, name) for skeleton, name in zip(slices, names, strict=True)]
    accepts = _BY_TRYING.format("_walk", "False") if len(slices) == 1 else "    return explain(value) is None"
    if shortcut:
        quick = listing.quick(tidied(shortcut.skeleton), "_quick", shortcut.largest, whole=shortcut.whole)
        if _code_of(quick) != _code_of(functions[0]):
            functions.insert(0, quick)
            accepts = _BY_TRYING.format("_quick", "_reason(value) is None")
            body = f"    return _failure(_quick, value) and _reason(value)\n\n\ndef _reason(value):\n{body}"
    lines = [Line(text) for text in _ACCEPTS.format(accepts=accepts, body=body).splitlines()]
    return lines + [line for function in functions for line in (Line(""), Line(""), *function)]


def _code_of(function: list[Line]) -> list[str]:
    """Its statements, without docstring or comments."""
    return [line.text.partition("  # ")[0] for line in function[1:] if not line.text.startswith('    """')]


def _guard(skeleton: sk.Skeleton) -> str:
    receiver = skeleton.receiver
    if receiver.spread:
        return _GUARD.format(
            parameter=receiver.names, body=_MANY_ARGUMENTS.format(position=receiver.position)
        )
    return _GUARD.format(parameter=receiver.names[0], body=_ONE_ARGUMENT.format(position=receiver.position))


def _table(lines: list[Line], first: int) -> str:
    rows = [
        f"    {number}: {_reason(line.site, line.demand)!a},"
        for number, line in enumerate(lines, first)
        if line.site and not line.text.lstrip().startswith("if ")
    ]
    return "\n".join(
        [
            "# What each line of this file checks. Only `explain` reads it, for its wording.",
            "_SITES = {",
            *rows,
            "}",
        ]
    )


def _docstring(draft: Draft) -> str:
    if draft.open_sites:
        promise = "The analysis was partial: an accepted input can still do harm at"
        promise += " " + ", ".join(dict.fromkeys(place(site) for site in draft.open_sites)) + "."
    else:
        promise = "On an accepted input the function raises nothing that was not allowed, "
        promise += "and keeps within the limits below."
    text = textwrap.fill(
        f"{promise} This holds for the code as it was analysed: run filtergen again when it changes.",
        100,
        break_long_words=False,
        break_on_hyphens=False,
    )
    label = draft.label.encode("unicode_escape").decode()
    text = f"Input filter for {label}, written by filtergen.\n\n{text}\n".replace('"', "'")
    # From Python 3.13 a docstring may hold no surrogate, so it shows the escape of one.
    text = re.sub(r"\\\\|\\(?=ud[89a-f])", r"\\\\", text)
    return f'"""{text}"""'
