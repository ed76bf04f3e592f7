"""Files whose contents are known: the input, and what a package reads of its own while it loads."""

import io
import os
from pathlib import Path

from filtergen import _skeleton as sk
from filtergen_analyzers.domain.amounts import Amount
from filtergen_analyzers.domain.entities import Instance, Module, outside
from filtergen_analyzers.domain.sizes import INPUT, size
from filtergen_analyzers.domain.values import Value, known
from filtergen_analyzers.primitives.io_ import stream
from filtergen_analyzers.specialiser import (
    building,
    calls,
    effects,
    hazards,
    imports,
    intrinsics,
    layers,
    modules,
)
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


def _bundled(m: Machine, file: Value) -> bytes | None:
    if isinstance(file.constant, Instance) and layers.is_from("pathlib", file.type[0]):
        file = intrinsics.helper(m, "fspath", [file], home="os")
    if type(path := file.constant) is not str or not os.path.isabs(path) or "\0" in path:
        return None
    if (data := m.program.finder.bundled(Path(os.path.normpath(path)))) is not None:
        m.program.trusted["the data files of installed packages are as they were installed here"] = None
    return data


@intrinsic("support.package_folder")
def _package_folder(m: Machine, _: str, package: Value, /) -> Value:
    named = package.constant
    module = modules.find(m, named) if type(named) is str else named
    if not (isinstance(module, Module) and module.source and module.source.is_package and module.source.path):
        return hazards.unknown(m, "the files of anything but a constant, regular package have no model")
    imports.by_name(m, "importlib.import_module", [known(module.name)], {})
    return known(os.path.dirname(effects.imported_from(m, module.name, module.source.path)))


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
    if m.loading and (data := _bundled(m, file)) is not None:
        return intrinsics.helper(m, "opened", [known(data), *rest], named, "resources")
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
