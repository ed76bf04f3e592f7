"""What the surroundings set: variables, folders, programs, and values from a module with no source."""

import os
import re
from collections.abc import Sequence

from filtergen_analyzers.domain.atoms import BOOL, Hidden, Plain
from filtergen_analyzers.domain.entities import Class
from filtergen_analyzers.domain.sizes import size
from filtergen_analyzers.domain.values import Value, known
from filtergen_analyzers.sinks.knowledge import ROOTED, WORD
from filtergen_analyzers.specialiser import (
    calls,
    configured,
    effects,
    hazards,
    intrinsics,
    modules,
    operators,
    process,
)
from filtergen_analyzers.specialiser.machine import Machine
from filtergen_analyzers.specialiser.registry import intrinsic

_LONGEST_SETTING = 2048
_TEMPORARY = "the folder for temporary files has at most 64 letters, digits and `/._-` in its path"
_PATH = "pathlib.Path(a setting)"
_STILL_A_PATH = re.compile(re.escape(_PATH) + r"(\.(resolve|absolute|expanduser)\(\)|\.parent)*")
_PROGRAM = re.compile(r"shutil\.which\('([\w.+-]+)'\)")


@intrinsic("support.is_unset")
def _is_unset(m: Machine, _: str, name: Value, /) -> Value:
    if reason := process.objection(m, process.VARIABLE.format(name.constant)):
        return hazards.unknown(m, reason)
    if not isinstance(name.constant, str) or name.constant in (*os.environ, *m.program.process.exported):
        return known(False)
    assumed = m.program.trusted if m.loading else m.assumptions
    assumed[f"the environment variable {name.constant} is not set, as it is not now"] = None
    return known(True)


@intrinsic("support.export")
def _export(m: Machine, _: str, name: Value, /) -> Value:
    if m.program.imports.uncertain:
        process.disturb(m, process.VARIABLE.format(name.constant))
    elif m.loading and isinstance(name.constant, str):
        m.heap.changed |= name.constant not in m.program.process.exported
        m.program.process.exported.add(name.constant)
    return known(None)


def setting(m: Machine, name: str, reason: str) -> Value:
    """Text that the target's surroundings give. It may be a secret, so a filter never spells it out."""
    if m.loading:
        return hazards.unknown(m, reason, assumed=name)
    m.assumptions[f"{name} is text of at most {_LONGEST_SETTING:,} bytes, which no input chooses"] = None
    text = hazards.unseen_of(m, "setting", (Plain(str, size(_LONGEST_SETTING)),), reason)
    m.trail.settings.add(text.term)
    m.trail.own.add(text.term)
    return text


@intrinsic("support.variable")
def _variable(m: Machine, _: str, name: Value, /) -> Value:
    if not (isinstance(name.constant, str) and calls.holds_no_input(name)):
        return hazards.unknown(m, "an environment variable that the input names has no model", [name])
    return setting(m, f"os.environ[{name.constant!r}]", "an environment variable cannot be seen")


def is_environment(m: Machine, value: Value) -> bool:
    owner = operators.owner_of(value) if len(value.type) == 1 and not m.loading else None
    return owner is not None and owner.module.is_model and owner.module.name == "environment"


def copied(m: Machine, environment: Value, more: Value) -> Value:
    """What `dict` and `{**...}` make of the environment."""
    return intrinsics.helper(m, "copied", [environment, more], home="environment")


@intrinsic("support.folder")
def _folder(m: Machine, _: str, name: Value, /) -> Value:
    return setting(m, name.constant, f"{name.constant} cannot be seen")


@intrinsic("support.is_importing support.must_succeed")
def _is_importing(m: Machine, how: str, /) -> Value:
    return known(m.loading and not (how.endswith("succeed") and hazards.may_be_caught(m)))


@intrinsic("support.is_constant")
def _is_constant(m: Machine, _: str, value: Value, /) -> Value:
    return known(calls.holds_no_input(value))


@intrinsic("support.is_setting")
def _is_setting(m: Machine, _: str, text: Value, /) -> Value:
    return known(text.term in m.trail.own)


@intrinsic("support.temporary")
def _temporary(m: Machine, _: str, part: Value, /) -> Value:
    reason = "the name of a temporary file differs from call to call"
    if m.loading:
        return hazards.unknown(m, reason, assumed="tempfile")
    m.assumptions[_TEMPORARY] = None
    text = hazards.unseen_of(m, "temporary", (Plain(str, size(64)),), reason)
    m.trail.own.add(text.term)
    m.trail.facts[text.term] = ROOTED if part.constant == "folder" else WORD
    return text


def _unseen(value: Value) -> Hidden | None:
    """What stands for the value, if it is a setting with no source."""
    return value.hidden if value.hidden and calls.holds_no_input(value) else None


def as_folder(m: Machine, value: Value) -> Value:
    """A setting with no source, as the text that it must be if a path starts with it."""
    if m.loading or not (hidden := _unseen(value)):
        return value
    if not hidden.name:
        configured.vouch(m, hidden, f"{hidden.label} is a path")
    return setting(m, str(hidden.title), hidden.reason)


def _is_path(cls: object) -> bool:
    return isinstance(cls, Class) and cls.module.is_model and cls.module.name == "pathlib"


def path_of(m: Machine, cls: Class, parts: Sequence[Value]) -> Value | None:
    """A path that a module makes from a setting is one itself."""
    if not (m.loading and _is_path(cls) and (first := next(filter(None, map(_unseen, parts)), None))):
        return None
    if not all(_unseen(e) or e.only(str) or _is_path(operators.owner_of(e)) for e in parts):
        return None
    if first is m.frame.module.names.get("__file__") and not modules.is_own(m, m.frame.module):
        return None  # A library's data files are found from there.
    return hazards.unknown(m, first.reason, assumed=_PATH)


def as_path(m: Machine, value: Value) -> Value:
    """Such a path as an object whose methods are followed, and any other value as it is."""
    if m.loading or not ((hidden := _unseen(value)) and _STILL_A_PATH.fullmatch(str(hidden.name))):
        return value
    return intrinsics.helper(m, "Path", [value], home="pathlib")


def extended(m: Machine, operator: str, left: Value, right: Value) -> Value | None:
    """`folder / name`, or `folder + "/..."`, where the folder is a setting with no source."""
    if not (folder := _unseen(left)) or right.hidden:
        return None
    slashed = operator == "add" and isinstance(right.constant, str) and right.constant.startswith("/")
    if not (
        slashed or (operator == "truediv" and (str in right.kinds or _is_path(operators.owner_of(right))))
    ):
        return None
    if m.loading:
        return hazards.unknown(m, folder.reason, assumed=folder.title if slashed else _PATH)
    if slashed:
        return operators.binary(m, operator, as_folder(m, left), right)
    m.assumptions[f"{folder.title} is a path of pathlib"] = None
    return operators.binary(m, operator, intrinsics.helper(m, "Path", [left], home="pathlib"), right)


def truth(m: Machine, value: Value) -> Value | None:
    """A filter checks both ways in which the test of a setting can go."""
    if m.loading or not (hidden := _unseen(value)):
        return None
    harmless = f"testing {hidden.title} does no harm"
    if not hidden.name:
        if configured.may_run_own_code(m, "__bool__", "__len__"):
            return None
        configured.vouch(m, hidden, harmless)
    m.assumptions[harmless] = None
    return effects.answered(m, "setting", BOOL, "status" if program(value) else "data")


@intrinsic("shutil.which")
def _which(m: Machine, name: str, /, *args: Value, **options: Value) -> Value:
    given = [*args, *options.values()]
    called = f"{name}({args[0].constant!r})" if args else ""
    if not (all(map(calls.holds_no_input, given)) and _PROGRAM.fullmatch(called)):
        return effects.unfollowed(m, name, given)
    return hazards.unknown(m, "where a program lies cannot be seen", assumed=called)


def program(word: Value) -> str | None:
    """The name of the program of which this is the path."""
    name = (word.hidden.name if word.hidden and len(word.type) == 1 else None) or ""
    found = _PROGRAM.fullmatch(name)
    return "python" if name == "sys.executable" else found and found[1]


@intrinsic("support.stream")
def _stream(m: Machine, _: str, given: Value, /) -> Value:
    inherited = given.hidden and len(given.type) == 1 and given.hidden.name in ("sys.stdout", "sys.stderr")
    return known(None) if inherited else given
