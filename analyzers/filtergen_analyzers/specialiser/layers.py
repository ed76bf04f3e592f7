"""Readers and writers that wrap a stream. Only a call of such a class has a model."""

import io
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from filtergen import _skeleton as sk
from filtergen_analyzers.domain.atoms import BOOL, NONE, Atom, Region
from filtergen_analyzers.domain.entities import Class, derives
from filtergen_analyzers.domain.heap import cells
from filtergen_analyzers.domain.values import Value, known
from filtergen_analyzers.specialiser import hazards, intrinsics
from filtergen_analyzers.specialiser.machine import Machine
from filtergen_analyzers.specialiser.registry import intrinsic


class _Reader(NamedTuple):
    """Where its stand-in is, and the arguments that this takes."""

    home: str
    function: str
    most: int
    keywords: tuple[str, ...]


READERS = {
    "io.BufferedReader": _Reader("layers", "buffered", 2, ("buffer_size",)),
    "io.TextIOWrapper": _Reader("layers", "decoded", 4, ("encoding", "errors", "newline")),
    "gzip.GzipFile": _Reader("gzip", "decompressed", 2, ("filename", "mode", "fileobj")),
}
WRAPPED = "using a stream after a reader has wrapped it has no model"


def made(m: Machine, name: str, args: list[Value], kwargs: Mapping[str, Value]) -> Value | None:
    """None unless it is given a stream in memory, another such reader, or the input's path."""
    reader, below = READERS[name], kwargs.get("fileobj") or kwargs.get("filename") or next(iter(args), None)
    if m.loading or below is None or any(each.hidden for each in (*args, *kwargs.values())):
        return None
    if len(args) > reader.most or not set(kwargs) <= set(reader.keywords):
        return None
    readable = all(is_from("layers", each) or _is_in_memory(each) or each in NONE for each in below.type)
    readable = readable and below.constant is not None
    if readable or ("filename" in reader.keywords and input_path(m, below)):
        return intrinsics.helper(m, reader.function, args, kwargs, reader.home)
    return None


def writer(m: Machine, cls: Class, args: list[Value], kwargs: Mapping[str, Value]) -> Value | None:
    """A zip archive that is opened for writing. One for reading is followed as source."""
    if m.loading or not (cls.module.is_standard and (cls.module.name, cls.name) == ("zipfile", "ZipFile")):
        return None
    mode = args[1] if args[1:] else kwargs.get("mode")
    writes = mode is not None and mode.constant in ("w", "x")
    return intrinsics.helper(m, "Zip", args, kwargs, "archiving") if writes else None


def input_path(m: Machine, path: Value) -> Value | None:
    """Its text, if it names the file that is the input."""
    if m.input_paths[1:] and path.type and all(is_from("pathlib", each) for each in path.type):
        path = intrinsics.helper(m, "fspath", [path], home="os")
    return path if path.term in m.input_paths else None


def are_unwrapped(m: Machine, values: Iterable[Value]) -> bool:
    """Cuts off the inputs on which a reader has taken one of them. False if benign input is among those."""
    wrapped = (each for each in values if any(region.wrapped for region in each.regions))
    checks = (sk.Op("not hasattr(_0, 'wrapped')", (e.operand,), None, cells(e.type)) for e in wrapped)
    return all(hazards.limit(m, each, WRAPPED) for each in checks)


def is_from(model: str, atom: Atom) -> bool:
    owner = hazards.class_of(atom)
    if not (isinstance(owner, Class) and owner.module.is_model):
        return False
    return any(each.module.name == model for each in owner.ancestry if isinstance(each, Class))


def _is_in_memory(atom: Atom) -> bool:
    return isinstance(atom, Region) and atom.kind is io.BytesIO and not atom.cls


@intrinsic("support.can_wrap")
def _can_wrap(m: Machine, _: str, value: Value, /) -> Value:
    return known(not m.loading and all(map(_is_in_memory, value.type)))


@intrinsic("support.wrap")
def _wrap(m: Machine, _: str, stream: Value, /) -> Value:
    for region in stream.regions:
        m.heap.changed |= not region.wrapped
        region.wrapped = True
    own = cells(stream.type)
    m.emit(sk.Bind((), sk.Op("setattr(_0, 'wrapped', True)", (stream.operand,), None, own, own)))
    return known(None)


@intrinsic("support.is_closed")
def _is_closed(m: Machine, _: str, stream: Value, /) -> Value:
    if found := hazards.through_hidden(m, [stream]):
        return found
    if all(region.detail != "closed" for region in stream.regions):
        return known(False)
    return m.bind(sk.Op("_0.closed", (stream.operand,), None, cells(stream.type)), BOOL, "closed")


@intrinsic("support.is_handled")
def _is_handled(m: Machine, _: str, error: Value, /) -> Value:
    pairs = ((hazards.class_of(atom), each) for atom in error.type for each in hazards.catchable(m))
    return known(bool(error.hidden) or any(derives(a, b) or derives(b, a) for a, b in pairs))


@intrinsic("support.is_input_path")
def _is_input_path(m: Machine, _: str, path: Value, /) -> Value:
    return known(input_path(m, path) is not None)
