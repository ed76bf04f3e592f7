"""Turns what a user passed into a Target and Options, or says what is wrong with it.

The command line and the library share these messages, so they name an argument without its dashes.
"""

import inspect
import os
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import get_args

from filtergen._errors import FiltergenError
from filtergen._request import HAZARDS, Kind, Preference, Target

TargetLike = str | os.PathLike[str] | Callable[..., object]

KINDS: tuple[Kind, ...] = get_args(Kind)
PREFERENCES: tuple[Preference, ...] = get_args(Preference)

_SIZE = re.compile(r"([0-9]{1,30}(?:\.[0-9]{1,30})?) *([a-z]*)")
_SHARE = re.compile(r"((?:[0-9]{1,30}(?:\.[0-9]{0,30})?|\.[0-9]{1,30})(?:[eE]-?[0-9]{1,2})?) *(%?)")
_UNITS = {
    "": 1,
    "b": 1,
    **{f"{prefix}b": 1000**power for power, prefix in enumerate("kmgt", 1)},
    **{f"{prefix}{rest}": 1024**power for power, prefix in enumerate("kmgt", 1) for rest in ("", "ib")},
}


def target(given: TargetLike) -> Target:
    if isinstance(given, os.PathLike):
        return Target(file=Path(given))
    return spelled_target(given) if isinstance(given, str) else _located(given)


def with_entry(found: Target, entry: str | None) -> Target:
    if entry is not None and not _is_dotted(entry):
        raise FiltergenError(f"entry must be the name of a function, got {entry!r}")
    if entry and found.entry and entry != found.entry:
        raise FiltergenError(f"the target names {found.entry!r} but the entry is {entry!r}; give only one")
    return replace(found, entry=entry or found.entry)


def spelled_target(text: str, folder: Path = Path()) -> Target:
    """A file's path starts at `folder`, and a module is looked for there first."""
    place, _, name = _encodable("target", text).rpartition(":")
    # A colon may also belong to the path, as a drive's does.
    has_entry = place and _is_dotted(name) and not os.path.isfile(folder / text)
    where, entry = (place, name) if has_entry else (text, None)
    if where.endswith(".py") or os.path.isfile(folder / where):
        return Target(file=folder / where, entry=entry)
    if _is_dotted(where):
        return Target(module=where, entry=entry, folder=folder)
    raise FiltergenError(
        f"the target must be file.py, file.py:function or package.module:function, got {text!r}"
    )


def _located(function: object) -> Target:
    original = inspect.unwrap(function) if callable(function) else None
    if not inspect.isfunction(original) or inspect.ismethod(function):
        raise FiltergenError(f"the target must be a path or a function written in Python, got {function!r}")
    name, file = original.__qualname__, Path(original.__code__.co_filename)
    # The analyser reads what the name is bound to in the source. Were that another object than the one
    # given (a closure, a wrapper put on afterwards), the proof would be about the wrong function.
    first, *rest = name.split(".")
    bound = original.__globals__.get(first)
    for part in rest:
        bound = inspect.getattr_static(bound, part, None)
    if (bound.__func__ if isinstance(bound, staticmethod) else bound) is not function:
        raise FiltergenError(
            f"{file}:{original.__code__.co_firstlineno}: the function given is not what its module "
            f"calls {name!r}; define it with `def` at the top level of a file"
        )
    if not os.path.isfile(file):
        raise FiltergenError(f"{name} has no source file (it comes from {file}); save it in a file")
    return Target(file=file, entry=name)


def kind(argument: str, given: object) -> Kind:
    for known in KINDS:
        if given == known:
            return known
    raise FiltergenError(f"{argument}, the kind of input, must be one of {', '.join(KINDS)}, got {given!r}")


def preference(argument: str, given: object) -> Preference:
    for known in PREFERENCES:
        if given == known:
            return known
    raise FiltergenError(f"{argument} must be one of {', '.join(PREFERENCES)}, got {given!r}")


def names(argument: str, given: Iterable[str], example: str) -> tuple[str, ...]:
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise FiltergenError(f"{argument} must be a list of names such as [{example!r}], got {given!r}")
    listed = list(given)
    for name in listed:
        if not _is_dotted(name):
            raise FiltergenError(f"{argument} takes one name at a time, such as {example!r}, got {name!r}")
    return tuple(dict.fromkeys(listed))


def size(argument: str, given: int | str) -> int:
    amount: object = given
    if isinstance(given, str) and (match := _SIZE.fullmatch(given.strip().lower())):
        amount = int(Fraction(match[1]) * _UNITS.get(match[2], 0))
    if type(amount) is not int or amount < 1:
        raise FiltergenError(f"{argument} must be a positive size such as 4096 or 64MiB, got {given!r}")
    return amount


def count(argument: str, given: int) -> int:
    if type(given) is not int or given < 1:
        raise FiltergenError(f"{argument} must be a positive whole number, got {given!r}")
    return given


def probability(argument: str, given: float) -> float:
    if not isinstance(given, float) or not 0 < given < 1:
        raise FiltergenError(f"{argument} must be a number above 0 and below 1, such as 0.01, got {given!r}")
    return float(given)


def share(argument: str, given: float | str) -> float:
    amount: object = given
    if isinstance(given, str) and (match := _SHARE.fullmatch(given.strip())):
        amount = float(Fraction(match[1]) / (100 if match[2] else 1))
    if isinstance(amount, bool) or not isinstance(amount, int | float) or not 0 <= amount < 1:
        raise FiltergenError(f"{argument} must be a share below 100%, such as 1% or 0.01, got {given!r}")
    return float(amount)


def hazards(argument: str, given: Iterable[str]) -> frozenset[str]:
    chosen: list[object] = []
    for each in given if isinstance(given, Iterable) and not isinstance(given, str) else [given]:
        chosen += [name.strip() for name in each.split(",")] if isinstance(each, str) else [each]
    for name in chosen or [""]:
        if name not in HAZARDS:
            raise FiltergenError(f"{argument} takes one or more of {', '.join(HAZARDS)}, got {name!r}")
    return frozenset(map(str, chosen))


def path(argument: str, given: object) -> str:
    """Only the spelling is checked: the path may be one of the machine that runs the target."""
    text = os.fspath(given) if isinstance(given, os.PathLike) else given
    if not isinstance(text, str) or not text or "\0" in text:
        raise FiltergenError(f"{argument} must be a path, got {given!r}")
    return _encodable(argument, text)


def _encodable(argument: str, text: str) -> str:
    try:
        os.fsencode(text)
    except UnicodeEncodeError as error:
        raise FiltergenError(
            f"{argument}: {text!r} cannot name a file in this locale, which is {error.encoding}; "
            "use one with UTF-8, or set PYTHONUTF8=1"
        ) from None
    return text


def local_path(argument: str, given: object) -> Path:
    return Path(path(argument, given))


def named_paths(argument: str, given: object) -> dict[str, Path]:
    if isinstance(given, list) and all(isinstance(each, str) and "=" in each for each in given):
        given = dict(each.split("=", 1) for each in given)
    if not isinstance(given, Mapping):
        raise FiltergenError(f"{argument} takes a name and a file, such as NAME=FILE, got {given!r}")
    return {word(argument, name): local_path(argument, file) for name, file in given.items()}


def word(argument: str, given: object) -> str:
    if not isinstance(given, str) or not given:
        raise FiltergenError(f"{argument} must be a name, got {given!r}")
    return given


def switch(argument: str, given: object) -> bool:
    if not isinstance(given, bool):
        raise FiltergenError(f"{argument} must be true or false, got {given!r}")
    return given


def separator(argument: str, given: object) -> str:
    char = "\t" if given in ("tab", r"\t") else given
    if not isinstance(char, str) or len(char) != 1 or char in '"\r\n\0 ':
        raise FiltergenError(f"{argument} must be one character, such as ';', or tab, got {given!r}")
    return char


def encoding(argument: str, given: object) -> str:
    try:
        "a".encode(word(argument, given))
    except (LookupError, ValueError):
        raise FiltergenError(f"{argument} must name a text encoding, such as cp1252, got {given!r}") from None
    return str(given)


def readable_file(argument: str, given: str | os.PathLike[str]) -> Path:
    file = Path(path(argument, given))
    if not os.path.isfile(file):
        cause = "not a regular file" if os.path.exists(file) else "no such file"
        raise FiltergenError(f"{file}: cannot read the {argument}: {cause}")
    if not os.access(file, os.R_OK):
        raise FiltergenError(f"{file}: cannot read the {argument}: permission denied")
    return file


def _is_dotted(name: object) -> bool:
    return isinstance(name, str) and all(part.isidentifier() for part in name.split("."))
