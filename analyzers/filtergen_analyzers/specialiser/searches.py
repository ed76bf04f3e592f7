"""The constant paths by which ElementTree finds elements."""

import re
from collections.abc import Mapping

from filtergen_analyzers.domain.atoms import Known
from filtergen_analyzers.domain.values import Value
from filtergen_analyzers.specialiser import building, dispatch, folding, hazards
from filtergen_analyzers.specialiser.machine import Machine
from filtergen_analyzers.specialiser.registry import intrinsic

Step = tuple[str, str | None, bool, tuple[tuple[str, str | None], ...]]
"""The axis, the tag, whether that may be in any namespace, and the attributes with their values."""
_NAME = r"(?:\{[^{}]+\}|[^\W\d][\w.-]*:)?[^\W\d][\w.-]*"
_TEST = re.compile(rf"""\[@({_NAME})(?:=(?:'([^']*)'|"([^"]*)"))?\]""")
_STEP = re.compile(rf"(//?)(\.|\*|{_NAME})((?:{_TEST.pattern})*)")


def steps(path: str, namespaces: Mapping[str, str]) -> tuple[Step, ...] | None:
    """None for a path with more than tags, `.`, `*`, `//` and tests of attributes."""
    found = list(_STEP.finditer(whole := f"/{path}"))
    if "".join(each[0] for each in found) != whole or path.startswith("/") or "//." in whole:
        return None
    made: list[Step] = []
    for step in found:
        tag = "" if step[2] in (".", "*") else _expanded(step[2], namespaces, namespaces.get("", ""))
        tests = tuple(
            (_expanded(test[1], namespaces, ""), test[3] if test[2] is None else test[2])
            for test in _TEST.finditer(step[3])
        )
        if tag is None or any(key is None for key, _ in tests):
            return None
        if step[2] != "." or tests:
            axis, bare = "." if step[2] == "." else step[1], tag.removeprefix("{*}")
            made.append((axis, bare or None, bare != tag, tuple((key or "", value) for key, value in tests)))
    return tuple(made) or ((".", None, False, ()),)


def _expanded(name: str, namespaces: Mapping[str, str], default: str) -> str | None:
    prefix, colon, local = name.partition(":")
    if name.startswith("{") or not (colon or default):
        return name
    uri = namespaces.get(prefix) if colon else default
    return f"{{{uri}}}{local or name}" if uri and "}" not in uri else None


def _table(m: Machine, namespaces: Value) -> dict[str, str] | None:
    entries: dict[str, Value] | None = {} if namespaces.constant is None else None
    if namespaces.only(dict) and dispatch.is_plain(namespaces):
        entries = building.entries_of(m, namespaces, ordered=False)
    if entries is None or any(type(each.constant) is not str for each in entries.values()):
        return None
    return {prefix: each.constant for prefix, each in entries.items()}


@intrinsic("support.steps")
def _steps(m: Machine, _: str, path: Value, namespaces: Value, /) -> Value:
    def one(part: Value) -> Value:
        found = steps(part.constant, table) if table is not None else None
        if found is None:
            return hazards.unknown(m, "this path in an XML tree, or its namespaces, have no model")
        return folding.constant(m, folding.interned(m, found), "steps")

    if not all(isinstance(atom, Known) and atom.kind is str for atom in path.type):
        return hazards.unknown(m, "the input chooses a path in an XML tree; compare tags or values instead")
    table = _table(m, namespaces)
    return dispatch.split(m, path, one, by=lambda atom: atom)
