"""Streams in memory."""

import io
from dataclasses import replace

from filtergen._skeleton import Op
from filtergen_analyzers.domain.amounts import ZERO, Amount, length
from filtergen_analyzers.domain.atoms import BOOL, INDEX, INF, NONE, Known, Plain, Region, hull
from filtergen_analyzers.domain.heap import cells
from filtergen_analyzers.domain.sizes import NOTHING, UNBOUNDED, Size, size
from filtergen_analyzers.primitives.table import (
    ATTRIBUTES,
    CONSTANTS,
    SLOT,
    WIDTH,
    Outcome,
    Use,
    export,
    primitive,
    unless,
)

export(io, "BytesIO StringIO SEEK_SET SEEK_CUR SEEK_END UnsupportedOperation DEFAULT_BUFFER_SIZE")
export(io, "SEEK_SET SEEK_CUR SEEK_END", prefix="os")
CONSTANTS["_io.BytesIO"] = io.BytesIO
STREAMS = (io.BytesIO, io.StringIO)


def stream(use: Use, kind: type, bound: Size, *, real: bool = False) -> Region:
    """Iterating a stream gives its lines. One that is `real` may be a file."""
    region = use.new(kind, (Plain(bytes if kind is io.BytesIO else str, bound),), bound)
    region.real |= real
    return region


def _may_be_real(use: Use) -> bool:
    return any(region.real for region in use.first.regions)


@primitive("io.BytesIO io.StringIO", roles="s")
def _open(use: Use) -> Outcome | None:
    kind, contents = (io.BytesIO, (bytes, bytearray)) if use.method == "BytesIO" else (io.StringIO, (str,))
    if kind is io.StringIO and use.constant(1, "newline", "") in (None, "", "\n"):
        # These ways with line ends never make the text longer.
        others = {name: each for name, each in use.kwargs.items() if name != "newline" or use.args[1:]}
        use = replace(use, args=[*use.args[:1], *use.args[2:]], kwargs=others)
    if not use.fits(object, least=0):
        return None
    total = sum(map(length, use.args), ZERO)
    made = stream(use, kind, total.bound)
    # Bytes are shared with the stream until it is changed.
    copied = total * 4 if not use.fits(bytes) else total if made.mutated else ZERO
    return Outcome(
        (made,),
        unless(use.fits(contents, least=0)),
        allocates=copied + SLOT * (1 if kind is io.BytesIO else 3),
        steps=ZERO,
    )


def _moved(use: Use) -> str | None:
    """Every operation on a closed stream fails."""
    use.written += use.first.regions
    return "ValueError" if _may_be_closed(use) else None


def _may_be_closed(use: Use) -> bool:
    """The entry's own code is followed in order, so a `close` that is yet to come does not count."""
    return any(
        region.detail == "closed" and (use.setting == "procedure" or region.closed_in >= use.heap.attempt)
        for region in use.first.regions
    )


def _contents(use: Use) -> tuple[type, Size]:
    bound = NOTHING
    for region in use.first.regions:
        bound |= region.length
    return (bytes if use.kind is io.BytesIO else str), bound


@primitive("read readline getvalue", on=STREAMS, roles="s")
@primitive("read1", on=(io.BytesIO,), roles="s")
def _read(use: Use) -> Outcome:
    kind, bound = _contents(use)
    span = hull(use.args[1].type) if use.args[1:] else None
    if span and use.args[1].span and span.low >= 0 and span.high <= 1 << 16:
        bound = size(span.high)
    fits = use.fits(object, *[(int, bool, type(None))] * (use.method != "getvalue"), least=1)
    failure = (
        _moved(use)
        or unless(fits)
        or unless(span is None or (span.low >= -(1 << 63) and span.high < 1 << 63), "OverflowError")
    )
    # A file refuses a size below -1, and reserves memory for all that is asked.
    modest = span is None or (span.low >= -1 and span.high <= 1 << 16) or use.method == "readline"
    failure = failure or unless(not _may_be_real(use) or (modest and use.method != "read1"), "ValueError")
    return Outcome((Plain(kind, bound),), failure, steps=ZERO, afterwards=WIDTH[kind])


@primitive("write", on=STREAMS, roles="s", expands=True)
def _write(use: Use) -> Outcome | None:
    """Writing past the end fills the gap. A buffer grows by more than it must."""
    if not use.fits(object, object):
        return None
    kind, _ = _contents(use)
    for region in use.first.regions:
        use.heap.mutate(region)
        use.heap.stretch(region, UNBOUNDED)
        use.heap.grow(region.items, [Plain(kind, UNBOUNDED)])
    gap = Amount(UNBOUNDED, Op("_gap(_0)", (use.first.term,), None, cells(use.first.type)))
    return Outcome(
        INDEX,
        _moved(use) or unless(use.args[1].only(kind)),
        allocates=(length(use.args[1]) + gap) * (2 * WIDTH[kind]),
    )


@primitive("readlines", on=STREAMS, roles="s")
def _read_lines(use: Use) -> Outcome:
    kind, bound = _contents(use)
    made = use.new(list, (Plain(kind, bound),), bound, whole=bound * size(10) + size(8))
    total = Amount(bound, Op("_buffered(_0)", (use.first.operand,), None, cells(use.first.type)))
    return Outcome((made,), _moved(use) or unless(use.fits(object)), allocates=total * SLOT, steps=ZERO)


@primitive("seek tell", on=STREAMS, roles="s")
def _seek(use: Use) -> Outcome:
    span = use.args[1].span if use.args[1:] else None
    absolute = (
        use.fits(object, int, int, least=2)
        and use.constant(2, default=0) == 0
        and span
        and span.low >= 0
        and span.high < 1 << (32 if _may_be_real(use) else 62)
    )
    for region in use.first.regions if use.method == "seek" else ():
        use.heap.changed |= not region.rewound
        region.rewound = use.heap.rewinds = True
    opaque = use.kind is io.StringIO and _may_be_real(use)
    fine = (absolute if use.method == "seek" else use.fits(object)) and not opaque
    return Outcome(INDEX, _moved(use) or unless(fine, "ValueError"), steps=ZERO)


@primitive("readable seekable", on=STREAMS, roles="s")
def _able(use: Use) -> Outcome:
    return Outcome((Known(True),), _moved(use) or unless(use.fits(object)), steps=ZERO)


@primitive("flush", on=STREAMS, roles="s")
def _flush(use: Use) -> Outcome | None:
    """A StringIO does not mind being closed, where a real file does."""
    outcome = Outcome(NONE, unless(use.fits(object)), steps=ZERO)
    if _may_be_closed(use):
        outcome.within = (
            Op("not getattr(_0, 'closed', True)", (use.first.term,), None, cells(use.first.type)),
            "it flushes a closed stream",
        )
    return outcome


@primitive("truncate", on=STREAMS, roles="s")
def _truncate(use: Use) -> Outcome:
    _moved(use)
    for region in use.first.regions:
        use.heap.mutate(region, resizes=False)
    return Outcome(INDEX, "ValueError", steps=ZERO)


@primitive("__enter__", on=STREAMS, roles="s")
def _enter(use: Use) -> Outcome:
    return Outcome(use.first.type, _moved(use), steps=ZERO)


@primitive("close __exit__", on=STREAMS, roles="sh", spelling="_0.close()")
def _close(use: Use) -> Outcome | None:
    if use.method == "close" and not use.fits(object):
        return None
    _moved(use)
    for region in use.first.regions:
        when = use.heap.attempt if use.setting == "once" else INF
        use.heap.changed |= region.detail != "closed" or when == INF != region.closed_in
        region.detail, region.closed_in = "closed", max(when, region.closed_in)
    return Outcome(NONE, steps=ZERO)


for _kind in STREAMS:
    ATTRIBUTES[_kind, "closed"] = BOOL
