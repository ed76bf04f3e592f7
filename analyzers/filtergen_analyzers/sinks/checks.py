"""Turns each sink's marker into checks: on the holes where they are filled, or on the path at the sink."""

import os
from collections import defaultdict
from dataclasses import replace
from functools import cached_property

from filtergen import _skeleton as sk
from filtergen._code.sinks import _is_under
from filtergen_analyzers.domain.values import Value
from filtergen_analyzers.sinks import shell, sql
from filtergen_analyzers.sinks.demands import condition, ladder
from filtergen_analyzers.sinks.listings import Listings
from filtergen_analyzers.sinks.own import Own
from filtergen_analyzers.sinks.paths import Start, Starts, is_checked
from filtergen_analyzers.sinks.shapes import Joined, Unclear
from filtergen_analyzers.sinks.templates import JOINS, Field, constants
from filtergen_analyzers.sinks.tracing import Tracer
from filtergen_analyzers.sinks.trail import Reached, Trail
from filtergen_analyzers.sinks.unseen import LONGEST_PART, SHORT, Part, Unseen

_NOUNS = {"path": "path", "command": "command", "sql": "query"}
_DOUBTFUL = (
    "the target's own text and the input cannot be told apart in this {}; build it from parts in one place"
)
_ROOTLESS = "the input chooses the whole path; join it to a constant folder, or pass --root"
_BESIDE = "a filter cannot know all of this path, so each name that the input gives must be more than dots"
_NAMES = "all(component.strip('.') for component in _0.split('/'))"
_OF_QUERIES = ("_is_query(", "_takes(", "_fills(", "_suits(")
_STEERED = "the target adds to the folders that os.walk goes into"
_WANDERING = f"{_ROOTLESS}, since it does not stay in the working directory"


class Checks:
    def __init__(
        self, skeleton: sk.Skeleton, trail: Trail, root: str | None, opened: frozenset[sk.Site] | None
    ) -> None:
        self._skeleton = skeleton
        self._trail = trail
        self._root = root
        self._opened = opened
        self._tracer = Tracer(skeleton, trail)
        self._listings = Listings(skeleton, self._tracer)
        self._own = Own(skeleton, self._tracer)
        self._unseen = Unseen(self._own, self._tracer)
        self._assumed: dict[str, None] = {}
        self._moved: set[sk.Statement] = set()
        self._added: dict[sk.Statement, dict[tuple[sk.Term, sk.Site], None]] = defaultdict(dict)
        self._gaps: dict[sk.Statement, sk.Site] = {}

    def placed(self) -> sk.Skeleton:
        for marker in self._skeleton.statements():
            if reached := self._trail.sinks.get(marker):
                try:
                    found = (
                        self._path(marker, reached)
                        if reached.site.kind == "path"
                        else self._holes(marker, reached)
                    )
                except Unclear as unclear:
                    site = replace(reached.site, reason=str(unclear))
                    if self._is_open(site):
                        self._gaps[marker] = site
                    found = [] if self._is_open(site) else [(marker, sk.FALSE, site)]
                for anchor, term, site in [(marker, sk.TRUE, reached.site), *found]:
                    self._added[anchor][term, site] = None
            elif isinstance(marker, sk.Require) and (moved := self._elsewhere(marker)) is not None:
                self._moved.add(marker)
                for anchor, term in moved:
                    self._added[anchor][term, marker.site] = None
        skeleton = sk.rewritten(self._skeleton, self._with_checks)
        return replace(skeleton, assumptions=(*skeleton.assumptions, *self._assumed))

    def _elsewhere(self, check: sk.Require) -> list[tuple[sk.Statement, sk.Term]] | None:
        """For a condition on a text that a filter cannot know in full, those on its parts that imply it."""
        if not isinstance(term := check.term, sk.Op) or not term.args:
            return None
        if check not in self._trail.formalities:
            return [] if check in self._trail.limits and self._own.is_own(term.args[0]) else None
        value = self._tracer.value(term.args[0])
        if term.spelling == "_is_bindable(_0)" and value.type and value.only(str):
            return [] if self._own.is_own(value.term) else None
        words = self._unseen.in_words(value.term) if term.spelling == "_can_run(_0)" else None
        words = self._unseen.in_texts(check, [value]) if term.spelling == "_can_run([_0])" else words
        if words is not None:
            taken = f"_is_text(_0) and len(_0.encode()) <= {LONGEST_PART}"
            return [(each.anchor, sk.Op(taken, (each.text,))) for each in words]
        if self._trail.own and any(each in term.spelling for each in _OF_QUERIES):
            like = tuple(self._unseen.likeness(check, self._tracer.value(e)) or e for e in term.args)
            return None if like == term.args else [(check, replace(term, args=like))]
        if term.spelling.startswith("_is_path(") and (found := self._listings.folder_of(check, value)):
            return [(found[0], sk.Op("_is_path(_0 + '/' + 'x' * 255)", (found[1].operand,)))]
        if term.spelling.startswith(("_is_path(", "_0.count('/')")):
            parts = self._parts(check, value)
            fitting = "_is_path(_0, of_file=True) and len(_0.encode()) <= _1"
            given_up = parts and self._is_open(replace(check.site, kind="path", reason=_BESIDE))
            if parts is not None and not given_up:
                return [(e.anchor, sk.Op(fitting, (e.text, sk.Lit(room)))) for e, room in parts.items()]
        return None

    def _parts(self, at: sk.Statement, path: Value) -> dict[Part, int] | None:
        parts = self._unseen.parts(at, path) if self._root is None else None
        self._assumed.update({} if parts is None else {SHORT: None})
        return parts

    def _is_open(self, site: sk.Site) -> bool:
        return self._opened is None or site in self._opened

    def _doubting(self, site: sk.Site, reason: str) -> sk.Site:
        """A site whose check gives way, and leaves it open, if benign input fails it."""
        if self._is_open(site := replace(site, reason=reason)):
            raise Unclear(reason)
        return site

    def _with_checks(self, statement: sk.Statement) -> sk.Body:
        checks = tuple(sk.Require(term, site) for term, site in self._added.get(statement, ()))
        if statement in self._trail.sinks:
            return (*checks, sk.Unknown((), self._gaps[statement])) if statement in self._gaps else checks
        if statement in self._moved:
            return checks
        kept = self._own.followed(statement)
        return (*kept, *checks) if isinstance(statement, sk.Bind) else (*checks, *kept)

    @cached_property
    def _surroundings(self) -> shell.Surroundings:
        """Input that is written to one file may be moved to any other that the target names."""
        starts = [
            (reached.how == "workplace", start)
            for marker in self._skeleton.statements()
            if (reached := self._trail.sinks.get(marker))
            and reached.site.kind == "path"
            and reached.how != "names"
            for start in Starts(self._tracer).of(marker, reached.value)
        ]
        filled = [each for workplace, each in starts if self._trail.handed_over and not workplace]
        folders = [each.folder for each in filled if not each.all]
        if folders and self._root is not None:
            folders.append(self._root)
        if (self._trail.own or self._trail.listings) and any(not each.text for each in filled):
            folders.append("/")  # The path may start with a setting, or with what a listing gave.
        return shell.Surroundings(
            frozenset(os.path.basename(each.text) for each in filled if each.all),
            tuple(folders),
            any(workplace and not each.all for workplace, each in starts),
        )

    def _holes(self, marker: sk.Statement, reached: Reached) -> list[tuple[sk.Statement, sk.Term, sk.Site]]:
        tracer, site = self._tracer, reached.site
        try:
            syntax, fed = reached.how.removeprefix("fed "), reached.how.startswith("fed ")
            if syntax == "list":
                words = Joined(tracer.items(marker, reached.value), None)
                demands = shell.demands(words, syntax, self._surroundings, fed=fed)
            elif syntax == "shell":
                line = tracer.text(marker, Field(reached.value))
                demands = shell.demands(line, syntax, self._surroundings, fed=fed)
            else:
                demands = sql.demands(tracer.text(marker, Field(tracer.trimmed(reached.value))), reached.how)
        except Unclear as unclear:
            raise Unclear(f"no check can keep the structure of this {_NOUNS[site.kind]}: {unclear}") from None
        return [
            (
                hole.anchor,
                condition(hole, demand),
                self._doubting(site, _DOUBTFUL.format(_NOUNS[site.kind])) if hole.doubtful else site,
            )
            for hole, each in demands.of.items()
            for demand in each
        ]

    def _path(self, marker: sk.Statement, reached: Reached) -> list[tuple[sk.Statement, sk.Term, sk.Site]]:
        if reached.how == "names":
            if not self._listings.fills(reached.value, "name"):
                raise Unclear(_STEERED)
            return []
        if self._listings.gives(marker, reached.value, "inside" if reached.how == "entry" else "folder"):
            return []
        if found := self._listings.folder_of(marker, reached.value):
            how = "folders" if reached.how == "folders" else "folder"
            checks = self._path(found[0], Reached(how, found[1], reached.site))
            if self._listings.is_pasted(marker, reached.value) and not constants(found[1]):
                # An empty folder is the working directory to a join, and the root before a slash.
                checks.append((found[0], sk.Op("_0 != ''", (found[1].operand,)), reached.site))
            return checks
        if (parts := self._parts(marker, reached.value)) is not None:
            site = self._doubting(reached.site, _BESIDE) if parts else reached.site
            return [(each.anchor, sk.Op(_NAMES, (each.text,)), site) for each in parts]
        return self._in_its_folder(marker, reached)

    def _in_its_folder(
        self, marker: sk.Statement, reached: Reached
    ) -> list[tuple[sk.Statement, sk.Term, sk.Site]]:
        tracing, value, site = Starts(self._tracer), reached.value, reached.site
        every = tracing.of(marker, value)
        starts = [each for each in every if not each.all]
        own = tuple(each.text for each in every if each.all)
        if every and not starts:
            return []
        itself = reached.how != "entry"  # Opening a folder as a file only raises.
        rootless = not starts or any(
            each.folder in (".", "/", "//") and each.text[:2] != "./" for each in starts
        )
        folders = list(dict.fromkeys(each.folder for each in starts))
        narrowed = False
        if rootless:
            folders = list(
                dict.fromkeys([*(e for e in folders if e not in (".", "/", "//")), self._root or "."])
            )
        elif self._root is not None and any(_is_under(self._root, each) for each in folders):
            folders = list(dict.fromkeys(self._root if _is_under(self._root, e) else e for e in folders))
            narrowed = True
        elif reached.how == "file" and all(each.confined for each in starts):
            return []
        asked = [] if rootless and self._root is None else folders
        if len(folders) == 1 and is_checked(self._tracer, marker, value, asked, itself=itself):
            return []
        if rootless and self._root is None:
            if not self._is_open(replace(site, reason=_ROOTLESS)):
                raise Unclear(_ROOTLESS)
            site = replace(self._doubting(site, _WANDERING), exact=True)

        def under(choices: list[str]) -> sk.Term:
            flag = ", itself=True" * (reached.how not in ("file", "entry"))
            tests = [f"_is_under(_0, {each!a}{flag})" for each in choices] + [f"_0 in {own!a}"] * bool(own)
            return sk.Op(" or ".join(tests), (value.operand,))

        rungs = [under(folders)]
        if len(starts) == 1 and _may_be_folder(starts[0]) and not narrowed:
            rungs.insert(0, under([starts[0].text]))
        if self._root is not None and not rootless and not narrowed:
            rungs.append(under([self._root]))
        found = [(marker, ladder(rungs), site)]
        if reached.how == "folders":
            found.append((marker, _descends(value, starts), site))
        if len(folders) > 1 or own:
            found += self._apart(tracing, starts, site)
        return found

    def _apart(
        self, tracing: Starts, starts: list[Start], site: sk.Site
    ) -> list[tuple[sk.Statement, sk.Term, sk.Site]]:
        """Where a path may start in several folders, the input must not move it from one to another."""
        found: list[tuple[sk.Statement, sk.Term, sk.Site]] = []
        for statement, operation in tracing.pastes.items():
            found += [
                (statement, _descends(Value(each, ()), starts), site) for each in sk.targets_of(statement)
            ]
            if operation.name in JOINS:
                later = [each.term for each in operation.args[1:] if isinstance(each.operand, sk.Var)]
                found += [(statement, sk.Op("not _0.startswith('/')", (each,)), site) for each in later]
        return found


def _may_be_folder(start: Start) -> bool:
    """Whether the text may be a folder's name that lacks its slash, as in `ROOT + request_path`."""
    return os.path.basename(start.text).strip(".") != ""


def _descends(value: Value, starts: list[Start]) -> sk.Term:
    """The path climbs no more often than the target's own text does."""
    most = min((each.text.split("/")[:-1].count("..") for each in starts), default=0)
    spelling = f"_0.split('/').count('..') <= {most}" if most else "'..' not in _0.split('/')"
    return sk.Op(spelling, (value.operand,))
