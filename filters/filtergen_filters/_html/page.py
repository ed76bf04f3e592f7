"""The page: for each target the verdict, the bound, what is assumed, the source and the filter."""

import base64
import hashlib
from collections.abc import Iterable, Iterator, Sequence
from importlib.resources import files
from pathlib import Path

from filtergen import Finding, LeftOut, Result, __version__
from filtergen._report import bound_sentence, counted, percent, shortfall
from filtergen._subject import Analysis
from filtergen_filters._html.listing import STATUSES, annotated, coloured
from filtergen_filters._html.markup import Content, Markup, tag
from filtergen_filters._html.plot import plot
from filtergen_filters._html.proofs import Proofs
from filtergen_filters._sources import Sources

_MOST_INPUTS = 100
_MEANINGS = {"open": "not proved", "guarded": "by a check", "safe": "with no check"}


class HtmlRenderer:
    name = "html"
    summary = "one self-contained page with the annotated source"
    merges = True

    def render(self, analyses: Sequence[Analysis], file: Path) -> str:
        style = files("filtergen_filters._html").joinpath("style.css").read_text(encoding="utf-8")
        digest = base64.b64encode(hashlib.sha256(style.encode()).digest()).decode()
        head = tag(
            "head",
            tag("meta", charset="utf-8"),
            tag(
                "meta",
                http_equiv="Content-Security-Policy",
                content=f"default-src 'none'; style-src 'sha256-{digest}'",
            ),
            tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
            tag("title", ", ".join(f"{each.result.target} {each.result.verdict}" for each in analyses)),
            tag("style", Markup(style)),
        )
        links = [
            tag("a", each.result.target, " ", _verdict(each.result), href=f"#t{at}")
            for at, each in enumerate(analyses)
        ]
        sources = Sources()
        body = tag(
            "body",
            tag("nav", links) if links[1:] else None,
            (
                tag("article", _target(each, sources, f"t{at}"), id=f"t{at}")
                for at, each in enumerate(analyses)
            ),
            tag("footer", f"Written by filtergen {__version__}."),
        )
        return f"<!DOCTYPE html>\n{tag('html', head, body, lang='en')}\n"


def _verdict(result: Result) -> Markup:
    return tag(f"span.verdict.{result.verdict}", result.verdict)


def _target(analysis: Analysis, sources: Sources, anchor: str) -> Iterator[Content]:
    result = analysis.result
    by_file: dict[str, list[Finding]] = {}
    for site in result.sites:
        by_file.setdefault(site.file, []).append(site)
    anchors = {file: f"{anchor}-f{at}" for at, file in enumerate(by_file)}

    def place(item: Finding | LeftOut) -> Content:
        text = f"{sources[item.file].name}:{item.line}"
        return tag("a", text, href=f"#{anchors[item.file]}-{item.line}") if item.file in anchors else text

    def inputs(items: Sequence[LeftOut]) -> Iterator[Content]:
        yield from (
            (tag("code", each.name), " at ", place(each), f", {each.kind}") for each in items[:_MOST_INPUTS]
        )
        if rest := len(items[_MOST_INPUTS:]):
            yield f"and {rest:,} more, which --json lists"

    yield tag("h1", tag("code", result.target), _verdict(result))
    yield tag("div.overview", _summary(analysis), _bound(analysis))
    yield _listed(
        "Open, so an accepted input may still do harm here",
        ((place(each), f" {each.kind}: {each.reason}") for each in result.sites if each.status == "open"),
    )
    proofs = Proofs(analysis)
    for at, (file, sites) in enumerate(by_file.items()):
        statuses = [each.status for each in sites]
        tally = ", ".join(f"{statuses.count(each):,} {each}" for each in STATUSES if each in statuses)
        yield tag(
            "details.card.file",
            tag("summary", tag("code", sources[file].name), tag("span.tally", tally)),
            annotated(sources[file], sites, proofs, anchors[file]),
            **({"open": ""} if at == 0 or "open" in statuses else {}),
        )
    yield _listed("Assumed", result.assumptions)
    yield _listed("Learned from the corpus, and not needed by the proof", result.learned)
    yield _listed("Left out of the corpus, because they reach a hazard", inputs(result.left_out))
    yield _listed("Harmless, but given up under --tolerate", inputs(result.given_up))
    yield _listed("How the corpus was read", result.notes)
    lines = result.source.removesuffix("\n").split("\n")
    name = analysis.filter.name if analysis.filter else "the filter"
    yield tag(
        "details.card.file.filter",
        tag("summary", tag("code", name), tag("span.tally", counted(len(lines), "line"))),
        (
            tag("div.row", tag("span.line", str(number)), tag("code.text", line))
            for number, line in enumerate(coloured(lines), 1)
        ),
    )


def _summary(analysis: Analysis) -> Markup:
    result, options = analysis.result, analysis.options
    statuses = [site.status for site in result.sites]
    promise = (
        "No input that the filter accepts can do harm at any site."
        if result.verdict == "proved"
        else "An input that the filter accepts can still do harm at an open site."
    )
    facts = {
        "Input": result.kind,
        "Limits": f"{_size(options.max_alloc)} and {options.max_steps:,} steps a call",
        "Allowed": ", ".join(options.allow),
        "Not checked": ", ".join(result.unchecked_hazards),
        "Assumptions": f"{len(result.assumptions):,}, listed below the source",
    }
    return tag(
        "section.card",
        tag("h2", counted(len(statuses), "site")),
        tag("p", promise),
        tag(
            "div.counts",
            (
                tag(
                    f"label.count.{each}" if each in statuses else "label.count.none",
                    tag("input", type="checkbox", checked="", aria_label=f"Show the {each} sites"),
                    tag("b", f"{statuses.count(each):,}"),
                    each,
                    tag("small", _MEANINGS[each]),
                )
                for each in STATUSES
            ),
        ),
        tag("dl", ((tag("dt", name), tag("dd", text)) for name, text in facts.items() if text)),
    )


def _size(count: int) -> str:
    return counted(count, "byte") if count % (1 << 20) else f"{count >> 20:,} MiB"


def _bound(analysis: Analysis) -> Markup:
    result = analysis.result
    caption = (
        f"The line is the bound at {percent(1 - result.bound.delta)} confidence if no held-out input is "
        "rejected. It levels off where enough are held out."
    )
    return tag(
        "section.card",
        tag("h2", "Benign input"),
        tag("p", " ".join([bound_sentence(result), *shortfall(result, analysis.options)])),
        tag("figure", plot(analysis), tag("figcaption", caption)),
    )


def _listed(title: str, items: Iterable[Content]) -> Markup | None:
    rows = [tag("li", each) for each in items]
    return tag("section.card", tag("h2", title), tag("ul", rows)) if rows else None
