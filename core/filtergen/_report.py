"""The terminal report: the verdict first, then the evidence, then what to do next."""

import math
import re
import shlex
from collections.abc import Sequence
from pathlib import Path

from filtergen._request import Options
from filtergen._result import Example, Finding, LeftOut, Result
from filtergen._saving import Layout

_MOST_LEFT_OUT = 10
_WIDEST_EXAMPLE = 80
_BEST = {"permissive": "most permissive", "simple": "simplest", "fast": "fastest", "tight": "tightest"}


def render(result: Result, options: Options, out: Path, saving: Layout | None) -> str:
    paragraphs = [
        [_headline(result), *_unchecked(result)],
        _guarded(result),
        _titled(
            "Learned from the corpus, and not needed by the proof:", [f"  {each}" for each in result.learned]
        ),
        _open(result),
        _titled("Assumed:", [f"  {assumption}" for assumption in result.assumptions]),
        _listed("Left out of the corpus, because they reach a hazard:", result.left_out),
        _listed("Harmless, but given up under --tolerate for the check at:", result.given_up),
        [
            *_choice(result, options),
            bound_sentence(result),
            *shortfall(result, options),
            *_saved(result, saving),
            *_next_steps(result, out),
        ],
    ]
    return "\n\n".join("\n".join(map(printable, lines)) for lines in paragraphs if lines)


def more_inputs_needed(result: Result, options: Options) -> int | None:
    """How many more inputs would reach the epsilon asked for. None if their number is not what is amiss."""
    from filtergen._bound import inputs_needed

    if result.bound.epsilon <= options.epsilon:
        return 0
    missing: int = inputs_needed(options.epsilon, options.delta) - _kept(result)
    return missing if missing > 0 else None


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def printable(line: str) -> str:
    """Names and conditions come from the user's files, and must not steer the terminal."""
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in line)


def table(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [("  " + "   ".join(map(str.ljust, row, widths))).rstrip() for row in rows]


def _headline(result: Result) -> str:
    statuses = [site.status for site in result.sites]
    tally = ", ".join(f"{statuses.count(status):,} {status}" for status in ("safe", "guarded", "open"))
    return f"{result.target}   {result.verdict}   {counted(len(statuses), 'site')}: {tally}"


def _unchecked(result: Result) -> list[str]:
    kinds = ", ".join(result.unchecked_hazards)
    return [f"Not checked, since --hazards leaves them out: {kinds}."] if kinds else []


def _guarded(result: Result) -> list[str]:
    """The sites of one file that share a budget, or an earlier check, share a row, and an example."""
    groups: dict[tuple[str, str, str], list[Finding]] = {}
    for site in result.sites:
        if site.status == "guarded":
            groups.setdefault((site.file, site.kind, site.condition or ""), []).append(site)
    rows = []
    for (file, kind, condition), sites in groups.items():
        first = next((site for site in sites if site.example), sites[0])
        others = len({site.line for site in sites}) - 1
        more = f" (and at {counted(others, 'more line')})" if others else ""
        rows.append((_place(file, first.line), kind, condition + more))
        if first.example:
            rows.append(("", "", f"  fails on {shown(first.example)}"))
    return table(rows)


def shown(example: Example) -> str:
    if example.kind == "json":
        text = example.data.decode()
    else:
        text = repr(example.data.decode() if example.kind == "text" else example.data)
    if len(text) <= _WIDEST_EXAMPLE:
        return text
    return f"{text[: _WIDEST_EXAMPLE - 30]}...{text[-12:]} ({counted(len(example.data), 'byte')})"


def _open(result: Result) -> list[str]:
    sites = (site for site in result.sites if site.status == "open")
    rows = table([(_place(site.file, site.line), site.kind, site.reason or "") for site in sites])
    return _titled("Open, so an accepted input may still do harm here:", rows)


def _listed(title: str, inputs: Sequence[LeftOut]) -> list[str]:
    shown, rest = inputs[:_MOST_LEFT_OUT], inputs[_MOST_LEFT_OUT:]
    rows = table([(item.name, _place(item.file, item.line), item.kind) for item in shown])
    if rest:
        rows.append(f"  and {len(rest):,} more, which --json lists")
    return _titled(title, rows)


def _choice(result: Result, options: Options) -> list[str]:
    return (
        [f"The logic {result.logic} gave the {_BEST[options.prefer]} filter."]
        if result.logic and options.logic == "auto"
        else []
    )


def bound_sentence(result: Result) -> str:
    kept = _kept(result) - len(result.given_up)
    if kept < result.inputs:
        accepts = f"Accepts {kept:,} of the corpus's {counted(result.inputs, 'input')}."
    elif kept == 1:
        accepts = "Accepts the one input of the corpus."
    else:
        accepts = f"Accepts all {kept:,} inputs of the corpus."
    if result.bound.epsilon >= 1:
        return f"{accepts} That gives no bound on how many similar inputs it rejects."
    return (
        f"{accepts} With {percent(1 - result.bound.delta)} confidence it rejects "
        f"at most {percent_up(result.bound.epsilon)} of inputs like them."
    )


def shortfall(result: Result, options: Options) -> list[str]:
    goal = f"the {percent(options.epsilon)} asked for"
    match more_inputs_needed(result, options):
        case 0:
            return []
        case None:
            return [
                f"That misses {goal}: {result.bound.rejected:,} of the "
                f"{counted(result.bound.samples, 'input')} used to measure it were rejected at first. "
                "A larger corpus would tighten it."
            ]
        case missing:
            return [f"{counted(missing, 'more input')} would reach {goal}."]


def _saved(result: Result, saving: Layout | None) -> list[str]:
    if saving is None:
        return []
    guarded = [site for site in result.sites if site.status == "guarded"]
    served = sum(site.example is not None for site in guarded)
    return [
        f"Saved {counted(len(saving.names(guarded)), 'harmful input')} in {saving.folder}, "
        f"for {served:,} of {counted(len(guarded), 'guarded site')}."
    ]


def _next_steps(result: Result, out: Path) -> list[str]:
    steps = [f"Wrote {out}. Try it: filtergen check {shlex.quote(str(out))} FILE"]
    if result.verdict == "partial":
        steps.append(
            "To close an open site, --allow an exception that callers handle, "
            "or --trust a call that you know is harmless."
        )
    return steps


def _kept(result: Result) -> int:
    return result.inputs - len(result.left_out)


def _titled(title: str, lines: list[str]) -> list[str]:
    return [title, *lines] if lines else []


def _place(file: str, line: int) -> str:
    path, here = Path(file), Path.cwd()
    installed = re.split(r"[/\\](?:site-packages|dist-packages|lib[/\\]python3\.\d+)(?=[/\\])", file)
    if installed[1:]:
        return f"{installed[-1][1:]}:{line}"
    return f"{path.relative_to(here) if path.is_relative_to(here) else file}:{line}"


def percent(share: float) -> str:
    return f"{share * 100:.10g}%"


def percent_up(share: float) -> str:
    """Rounded up, so that the report never promises more than was shown."""
    digits = 1 if share >= 0.01 or share <= 0 else 1 - math.floor(math.log10(share * 100))
    scaled = math.ceil(round(share * 100 * 10**digits, 9))
    return f"{scaled / 10**digits:.{digits}f}%"
