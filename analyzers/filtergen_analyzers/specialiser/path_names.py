"""The functions of os.path and pathlib that compute a name, and touch no file."""

import os

from filtergen_analyzers.domain.values import Value, known
from filtergen_analyzers.specialiser import (
    applying,
    building,
    calls,
    dispatch,
    effects,
    intrinsics,
    settings,
)
from filtergen_analyzers.specialiser.machine import Machine
from filtergen_analyzers.specialiser.registry import intrinsic

_NAMES = "join basename dirname normpath abspath realpath isabs split splitext relpath"


def _text(m: Machine, value: Value) -> Value:
    if value.only(str):
        return value
    return intrinsics.helper(m, "text_of", [value], home="os")


@intrinsic(" ".join(f"os.path.{name}" for name in _NAMES.split()))
def _computed(m: Machine, name: str, /, *args: Value) -> Value:
    given = [effects.located(m, each) for each in args]
    if name == "os.path.join" and not (calls.is_trusted(m, name) or all(map(calls.holds_no_input, given))):
        given[0] = settings.as_folder(m, given[0])
    if os.name != "posix" or any(each.hidden for each in given):
        return effects.unfollowed(m, name, list(args))
    given = [_text(m, each) for each in given]
    if name.endswith(("abspath", "realpath", "relpath")):
        if any(isinstance(each.constant, str) and not os.path.isabs(each.constant) for each in given):
            m.program.trusted[f"the target runs in {os.getcwd()}"] = None
        m.program.trusted[effects.SAME_DIRECTORY] = None
    if name.endswith("realpath") and len(given) == 1:
        m.program.trusted[effects.NO_LINKS] = None
        effects.formality(m, "_0 == '' or _is_path(_0)", given, "ValueError")
        name = "os.path.abspath"
    return applying.function(m, name.replace("realpath", "abspath"), given)


@intrinsic("os.path.expanduser")
def _expanded(m: Machine, name: str, path: Value, /) -> Value:
    if m.loading or os.name != "posix" or path.hidden:
        return effects.unfollowed(m, name, [path])
    text = _text(m, path)
    start = text.constant if isinstance(text.constant, str) else text.prefix
    return intrinsics.helper(m, "at_home" if start.startswith("~/") else "expanded", [text], home="os")


@intrinsic("os.path.commonpath os.path.commonprefix")
def _common(m: Machine, name: str, paths: Value, /) -> Value:
    parts = building.spread(m, paths) if name.endswith("commonpath") else None
    if parts is not None and not all(map(dispatch.is_plain, parts)):
        paths = building.sequence(m, list, [_text(m, each) for each in parts])
    return applying.function(m, name, [paths])


@intrinsic("support.pure")
def _pure(m: Machine, _: str, name: Value, /, *args: Value) -> Value:
    found = applying.function(m, f"pathlib.{name.constant}", list(args))
    if name.constant == "join" and args[0].term in m.input_paths and args[1].constant == "":
        m.input_paths.append(found.term)
    return found


@intrinsic("support.located")
def _located(m: Machine, _: str, value: Value, /) -> Value:
    return settings.as_folder(m, effects.located(m, value))


@intrinsic("os.getcwd")
def _directory(m: Machine, _: str, /) -> Value:
    return _computed(m, "os.path.abspath", known("."))
