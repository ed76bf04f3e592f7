"""Regular expressions whose patterns are known. Their cost is the worst case for the subject's length."""

import re
from dataclasses import replace
from typing import Any

from filtergen._skeleton import Lit, Op, Table
from filtergen._terms import binary
from filtergen_analyzers import regex
from filtergen_analyzers.domain.amounts import ZERO, Amount, exactly, length
from filtergen_analyzers.domain.atoms import INDEX, NONE, Known, Plain, Type, integer, union
from filtergen_analyzers.domain.entities import MISSING
from filtergen_analyzers.domain.heap import longest
from filtergen_analyzers.domain.sizes import UNBOUNDED, size
from filtergen_analyzers.domain.values import Value
from filtergen_analyzers.primitives.costs import match_size, scratch
from filtergen_analyzers.primitives.integers import word_sized
from filtergen_analyzers.primitives.iterators import Iterator
from filtergen_analyzers.primitives.merging import greatest
from filtergen_analyzers.primitives.table import (
    ATTRIBUTES,
    CONSTANTS,
    SLOT,
    Outcome,
    Use,
    export,
    needing,
    primitive,
    unless,
)
from filtergen_analyzers.primitives.text import text
from filtergen_analyzers.regex import Mode

export(re, "error Pattern Match")
_FLAGS = "A ASCII I IGNORECASE M MULTILINE S DOTALL X VERBOSE U UNICODE NOFLAG"
CONSTANTS.update({f"re.{name}": int(getattr(re, name)) for name in _FLAGS.split()})
ATTRIBUTES[re.Match, "lastgroup"] = (*NONE, Plain(str, size(256)))
ATTRIBUTES[re.Match, "lastindex"] = (*NONE, *INDEX)
ATTRIBUTES[re.Pattern, "pattern"] = (Plain(str, UNBOUNDED), Plain(bytes, UNBOUNDED))
ATTRIBUTES[re.Pattern, "groups"] = ATTRIBUTES[re.Pattern, "flags"] = INDEX
ATTRIBUTES[re.Match, "pos"] = ATTRIBUTES[re.Match, "endpos"] = INDEX
ATTRIBUTES[re.Match, "string"] = tuple(Plain(kind, UNBOUNDED) for kind in (str, bytes, memoryview))

_PER_STEP = 128  # Moves of the engine that count as one step.
_SLOW = (
    "the pattern backtracks, and a subject as long as the corpus has could take too long; make it unambiguous"
)


def _patterns(value: Value) -> list[re.Pattern[Any]]:
    """One that holds quoted text is a region, and is known by its likeness."""
    found = [each.detail for each in value.regions] or [e.value for e in value.type if isinstance(e, Known)]
    return found if len(found) == len(value.type) else []


def _kind(patterns: list[re.Pattern[Any]]) -> type:
    return type(patterns[0].pattern)


def _work(pattern: re.Pattern[Any], mode: Mode, total: Amount, cap: int) -> Amount:
    growth = regex.growth(pattern, mode)
    if (
        total.bound.within(cap)
        and (most := regex.work(pattern, mode, int(total.bound.fixed))) is not None
        and most < 16 * _PER_STEP
    ):
        return exactly(most // _PER_STEP + 1)
    if growth and growth.degree <= 1:
        return (total + 1 if growth.degree else exactly(1)) * growth.factor // _PER_STEP
    # A steep cost needs close tiers, or a short subject would pay for a much longer one.
    ratio = 1.5 if growth and growth.degree <= 3 else 1.1
    lengths = sorted({cap, *(int(cap / ratio**step) for step in range(24) if cap / ratio**step >= 8)})
    tiers = {each: (regex.work(pattern, mode, each) or 0) // _PER_STEP + 1 for each in lengths}
    return Amount(UNBOUNDED, Op("_tier(_0, _1)", (total.term, Lit(Table("steps_by_length", tiers)))))


def _priced(use: Use, patterns: list[re.Pattern[Any]], mode: Mode, total: Amount, outcome: Outcome) -> bool:
    """Sets the steps of constant patterns. False if they cannot be bounded."""
    slow = [each for each in patterns if (growth := regex.growth(each, mode)) is None or growth.degree > 1]
    cap = min(
        (regex.longest(each, mode, use.max_steps * _PER_STEP * 3 // 4) for each in slow), default=1 << 40
    )
    if cap < 0:
        return False
    outcome.steps = greatest(_work(each, mode, total, cap) for each in patterns)
    if slow and not total.bound.within(cap):
        outcome.within = binary(total.term, "<=", cap), _SLOW
    return True


def _running(use: Use, subject: Value, mode: Mode, outcome: Outcome) -> Outcome | None:
    patterns, total = _patterns(use.first), length(subject)
    if bytearray in subject.kinds:
        return None  # A match keeps its subject, and would see later changes.
    if use.first.regions:
        ways = 2 << max(each.pattern.count("|") for each in patterns)
        text_ = Amount(longest(use.first.type), Op("len(_0.pattern)", (use.first.operand,)))
        outcome.steps = (total + 1) * (text_ + 8) * ways // _PER_STEP
    elif not _priced(use, patterns, mode, total, outcome):
        return None
    outcome.allocates += scratch(total * max(map(regex.stack, patterns))) + max(map(match_size, patterns))
    outcome.raises = outcome.raises or unless(subject.only(_kind(patterns)))
    outcome.needs = needing([subject], _kind(patterns))
    return outcome


def _usable(use: Use) -> bool:
    return len({type(each.pattern) for each in _patterns(use.first)}) == 1


def _matches(use: Use, subject: Value) -> Type:
    made = []
    for pattern in _patterns(use.first):
        made.append(use.new(re.Match, length=longest(subject.type), tag=pattern))
        made[-1].detail = pattern
    return tuple(made)


@primitive("match fullmatch search finditer", on=(re.Pattern,), roles="s")
def _match(use: Use) -> Outcome | None:
    if not _usable(use) or not use.fits(object, object, int, int, least=2):
        return None
    subject = use.args[1]
    failure = unless(word_sized(use.args[2:]), "OverflowError")
    if use.method == "finditer":
        made = use.new(Iterator, _matches(use, subject), longest(subject.type) * size(2) + size(1))
        return _running(use, subject, "scan", Outcome((made,), failure, allocates=exactly(3 * SLOT)))
    mode: Mode = "match" if use.method == "match" else "search" if use.method == "search" else "fullmatch"
    return _running(use, subject, mode, Outcome((*NONE, *_matches(use, subject)), failure))


@primitive("findall split", on=(re.Pattern,), roles="s")
def _pieces(use: Use) -> Outcome | None:
    patterns = _patterns(use.first)
    if not _usable(use) or len(use.args) < 2 or any(map(regex.captures_around, patterns)):
        return None
    groups, total = sorted({each.groups for each in patterns}), length(use.args[1])
    piece: Type = (Plain(_kind(patterns), total.bound),)
    if use.method == "split":
        piece += NONE * (not all(all(regex.groups(each)) for each in patterns))
    else:
        piece = union(*((use.record([piece] * count),) if count > 1 else piece for count in groups))
    most = (total * 2 + 2) * (groups[-1] + 1)
    made = use.new(list, piece, most.bound, whole=most.bound * size(40), shortest=int(use.method == "split"))
    outcome = Outcome((made,), unless(use.fits(object, object)), allocates=most * 40)
    return _running(use, use.args[1], "scan", outcome)


@primitive("sub subn", on=(re.Pattern,), roles="s", expands=True)
def _substitute(use: Use) -> Outcome | None:
    patterns = _patterns(use.first)
    if not _usable(use) or len(use.args) < 3 or not use.args[1].only(str, bytes):
        return None
    replacement, total = use.args[1].constant, length(use.args[2])
    if any(map(regex.captures_around, patterns)):
        return None
    try:
        fine = replacement is not MISSING and use.fits(object, _kind(patterns), object)
        for each in patterns * fine:
            each.sub(replacement, replacement[:0])
    except (re.error, IndexError, TypeError):
        fine = False
    outcome = text(use, _kind(patterns), (total + 1) * (length(use.args[1]) * 2 + 1), unless(fine))
    outcome.allocates += total * 32 + scratch(total * SLOT)  # The pieces are joined at the end.
    if use.method == "subn":
        outcome.type = (use.record([outcome.type, INDEX]),)
    found = _running(use, use.args[2], "scan", outcome)
    if found and replacement is MISSING:
        # The template is parsed in Python, and each match then runs through its references.
        found.steps = (found.steps or ZERO) + length(use.args[1]) * (total // 16 + 2)
        found.allocates += scratch(length(use.args[1]) * SLOT)
    return found


def _subject_length(use: Use) -> Amount:
    return Amount(longest(use.first.type), Op("len(_0.string)", (use.first.term,)))


@primitive("expand", on=(re.Match,), roles="s", expands=True)
def _expand(use: Use) -> Outcome | None:
    kinds = {type(region.detail.pattern) for region in use.first.regions}
    if use.first.whole or not use.fits(object, *kinds) or len(kinds) != 1:
        return None
    outcome = text(use, kinds.pop(), length(use.args[1]) * (_subject_length(use) + 1), "re.error")
    outcome.allocates += scratch(length(use.args[1]) * SLOT)
    outcome.steps = length(use.args[1]) * 2
    return outcome


@primitive("re.compile", roles="s")
def _compile(use: Use) -> Outcome | None:
    constants = [each.constant for each in (*use.args, *use.kwargs.values())]
    return (
        None
        if any(each is MISSING for each in constants)
        else Outcome((Plain(re.Pattern),), "re.error", steps=ZERO)
    )


@primitive("re.escape")
def _escape(use: Use) -> Outcome | None:
    if not (use.fits(str) or use.fits(bytes)):
        return None
    outcome = text(use, use.kind, length(use.first) * 2)
    outcome.allocates += scratch(length(use.first) * 4)
    return outcome


def _group(use: Use, name: object, absent: Type = NONE) -> tuple[Type, bool]:
    """What a group can hold, and whether every pattern has it."""
    atoms: list[Type] = []
    exists = True
    for region in use.first.regions:
        pattern = region.detail
        number = (
            pattern.groupindex.get(name, -1)
            if isinstance(name, str)
            else name
            if isinstance(name, int)
            else -1
        )
        valid = 0 <= number <= pattern.groups
        bound = region.length
        if valid and (widest := regex.widths(pattern)[number]) <= 4096:
            bound = size(widest)
        atoms.append(
            (
                Plain(type(pattern.pattern), bound, *(regex.contents(pattern)[number] if valid else ())),
                *(() if valid and regex.groups(pattern)[number] else absent),
            )
        )
        exists &= valid
    return union(*atoms), exists


def _copied(use: Use, copies: int) -> Amount:
    return _subject_length(use) * (4 * copies) + SLOT * copies


@primitive("group", on=(re.Match,), roles="s")
@primitive("__getitem__", on=(re.Match,), roles="s", spelling="_0[_1]")
def _get_group(use: Use) -> Outcome | None:
    found = [_group(use, arg.constant) for arg in use.args[1:]] or [_group(use, 0)]
    failure = unless(all(exists for _, exists in found) and not use.kwargs, "IndexError")
    if len(found) == 1:
        return Outcome(found[0][0], failure, steps=ZERO, afterwards=4)
    if use.first.whole:
        return None
    return Outcome(
        (use.record([atoms for atoms, _ in found]),), failure, allocates=_copied(use, len(found)), steps=ZERO
    )


@primitive("groups groupdict", on=(re.Match,), roles="sh")
def _all_groups(use: Use) -> Outcome | None:
    default = use.arg(1, "default")
    if use.first.whole or len(use.args) + len(use.kwargs) > 1 + bool(default):
        return None
    made = []
    for region in use.first.regions:
        one, pattern = replace(use, args=[use.first.narrowed((region,))]), region.detail
        names = range(1, pattern.groups + 1) if use.method == "groups" else pattern.groupindex
        slots = [_group(one, name, default.type if default else NONE)[0] for name in names]
        if use.method == "groups":
            made.append(use.record(slots, tag=pattern))
        else:
            made.append(
                use.new(
                    dict,
                    union(*slots),
                    size(len(slots)),
                    keys=map(Known, pattern.groupindex),
                    tag=pattern,
                    entries=dict(zip(pattern.groupindex, slots, strict=True)),
                )
            )
    return Outcome(
        tuple(made),
        allocates=_copied(use, max(region.detail.groups for region in use.first.regions)),
        steps=ZERO,
    )


@primitive("start end span", on=(re.Match,), roles="s")
def _position(use: Use) -> Outcome:
    atoms, exists = _group(use, use.constant(1, default=0))
    position: Type = (integer(-1 if NONE[0] in atoms else 0, (1 << 63) - 1),)
    failure = unless(exists and use.fits(object, object, least=1), "IndexError")
    return Outcome((use.record([position] * 2),) if use.method == "span" else position, failure, steps=ZERO)
