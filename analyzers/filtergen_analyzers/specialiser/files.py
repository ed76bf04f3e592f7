"""The input as a real file: an open one, or a path that the target opens."""

import io

from filtergen import _skeleton as sk
from filtergen_analyzers.domain.amounts import Amount
from filtergen_analyzers.domain.entities import outside
from filtergen_analyzers.domain.sizes import INPUT, size
from filtergen_analyzers.domain.values import Value
from filtergen_analyzers.primitives.io_ import stream
from filtergen_analyzers.specialiser import building, calls, effects, hazards, intrinsics, layers
from filtergen_analyzers.specialiser.machine import Machine
from filtergen_analyzers.specialiser.registry import intrinsic

DIFFERING = (
    (set(dir(io.BytesIO)) ^ set(dir(io.BufferedRandom)))
    | (set(dir(io.StringIO)) ^ set(dir(io.TextIOWrapper)))
    | {"mode", "write"}
)
"""The attributes by which a real file and a stream in memory can be told apart."""
_OPTIONS = {"buffering", "errors", "newline"}


def demand_in_memory(m: Machine, value: Value) -> None:
    """The target is about to ask what sort of stream it has, and is followed for one in memory only."""
    if not m.files.isdisjoint(value.regions):
        reason = "it treats a real file differently from a stream in memory"
        if not hazards.limit(m, sk.Op("not isinstance(_0, (_File, _TextFile))", (value.operand,)), reason):
            hazards.unknown(m, reason, [value])


@intrinsic("open io.open")
def _open(
    m: Machine,
    name: str,
    /,
    file: Value,
    mode: Value | None = None,
    *more: Value,
    encoding: Value | None = None,
    **options: Value,
) -> Value:
    how, codec = mode.constant if mode else "r", encoding.constant if encoding else None
    named = {**options, **({"encoding": encoding} if encoding else {})}
    rest = [*([mode] if mode else []), *more]
    if (own := layers.input_path(m, file)) is None:
        return effects.modelled(m, name, [file, *rest], named, "files", "open")
    file, textual = own, how in ("r", "rt") and codec in (None, "utf-8", "utf8", "UTF-8")
    if more or options or not (textual or (how == "rb" and codec is None)):
        if how in ("r", "rt", "rb") and len(more) <= 4 and options.keys() <= _OPTIONS:
            return intrinsics.helper(m, "opened", [file, *rest], named, "layers")
        return calls.call_outside(m, outside(name), [file, *rest, *named.values()])
    m.assumptions["the file does not change between the filter and the target"] = None
    if textual and codec is None:
        m.assumptions["the default encoding of text files is UTF-8"] = None
    region = stream(building.use(m, "file"), io.StringIO if textual else io.BytesIO, INPUT, real=True)
    m.files.add(region)
    hazards.spend(m, "allocation", Amount(INPUT * size(8), sk.Op("_file_size(_0) * 8", (file.term,))))
    site, caught = hazards.may_raise(m, "OSError")
    return m.bind(
        sk.Op("_opened_text(_0)" if textual else "_opened(_0)", (file.term,)), (region,), "file", site, caught
    )
