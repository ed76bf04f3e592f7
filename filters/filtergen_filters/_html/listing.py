"""Source with its sites beside it."""

import io
import keyword
import tokenize
from collections.abc import Iterator, Sequence
from typing import Literal

from filtergen import Finding
from filtergen._report import counted, shown
from filtergen_filters._html.markup import Content, Markup, tag
from filtergen_filters._html.proofs import Proofs
from filtergen_filters._sources import SourceFile

STATUSES: tuple[Literal["open", "guarded", "safe"], ...] = ("open", "guarded", "safe")
_WHOLE = 150
_AROUND = 4
_WIDEST = 400
_CLASSES = {tokenize.COMMENT: "comment", tokenize.STRING: "string", tokenize.NUMBER: "number"}


def annotated(source: SourceFile, sites: Sequence[Finding], proofs: Proofs, anchor: str) -> Iterator[Markup]:
    """Of a long file, only the lines near a site."""
    at: dict[int, list[Finding]] = {}
    for site in sorted(sites, key=lambda each: STATUSES.index(each.status)):
        at.setdefault(site.line, []).append(site)
    count = len(source.lines)
    near = {line + step for line in at for step in range(-_AROUND, _AROUND + 1)}
    numbers = {each for each in range(1, count + 1) if count <= _WHOLE or each in near} | at.keys()
    code, last = coloured(source.lines), 0
    for number in sorted(numbers):
        if number > last + 1:
            yield tag("div.gap", counted(number - last - 1, "line"))
        here, last = at.get(number, []), number
        yield tag(
            f"div.row.{here[0].status}" if here else "div.row",
            tag("a.line", str(number), href=f"#{anchor}-{number}"),
            tag("code.text", code[number - 1] if 0 < number <= count else ""),
            tag("div.sites", (_site(each, proofs) for each in here)),
            id=f"{anchor}-{number}",
        )
    if count > last:
        yield tag("div.gap", counted(count - last, "line"))


def _site(site: Finding, proofs: Proofs) -> Markup:
    if site.status == "open":
        steps = [("Not proved", "An input that the filter accepts may still do harm here.")]
    else:
        steps = list(proofs.steps(site))
    return tag(
        f"details.site.{site.status}",
        tag(
            "summary",
            tag("span.kind", site.kind, title=site.status),
            tag("code.condition", site.condition)
            if site.condition
            else tag("span.why", site.reason or "safe"),
            tag("span.example", "fails on ", tag("code", shown(site.example))) if site.example else None,
        ),
        tag("dl", ((tag("dt", heading), tag("dd", text)) for heading, text in steps)),
    )


def coloured(lines: Sequence[str]) -> list[list[Content]]:
    lines = [each.expandtabs(4) for each in lines]
    spans: list[list[tuple[int, int, str]]] = [[] for _ in lines]
    try:
        for token in tokenize.generate_tokens(io.StringIO("\n".join(lines) + "\n").readline):
            if name := "keyword" if keyword.iskeyword(token.string) else _CLASSES.get(token.type):
                (first, start), (last, end) = token.start, token.end
                for row in range(first, last + 1):
                    spans[row - 1].append(
                        (start if row == first else 0, end if row == last else _WIDEST, name)
                    )
    except (tokenize.TokenError, SyntaxError):
        spans = [[] for _ in lines]
    return [list(_pieces(line, marked)) for line, marked in zip(lines, spans, strict=True)]


def _pieces(line: str, spans: Sequence[tuple[int, int, str]]) -> Iterator[Content]:
    kept, done = line[:_WIDEST], 0
    for start, end, name in spans:
        if start < _WIDEST:
            yield kept[done:start]
            yield tag(f"span.{name}", kept[start:end])
            done = end
    yield kept[done:]
    if len(line) > _WIDEST:
        yield tag("span.comment", f" … and {counted(len(line) - _WIDEST, 'more character')}")
