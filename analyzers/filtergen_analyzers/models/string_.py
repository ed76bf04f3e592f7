"""`string.Template`. A constant one is filled by adding its pieces up, so that a sink sees the holes."""

import re
from typing import Any

from filtergen_analyzers.models import support
from filtergen_analyzers.models.partial_ import Partial

__all__ = ["Template"]

_ABSENT = object()


def _pattern_of(delimiter: str, bare: str, braced: str, flags: Any) -> Any:
    mark = re.escape(delimiter)
    ways = f"(?P<escaped>{mark})|(?P<named>{bare})|{{(?P<braced>{braced})}}|(?P<invalid>)"
    return re.compile(f"{mark}(?:{ways})", flags | re.VERBOSE)


class Template(Partial):
    _settable_ = "template"
    delimiter, idpattern, braceidpattern, flags = "$", "(?a:[_a-z][_a-z0-9]*)", None, re.IGNORECASE
    pattern = support.TEMPLATE

    def __init_subclass__(cls) -> None:
        own = vars(cls).get("pattern")
        if cls._invalid is not Template._invalid:
            support.unmodelled("a template that reports its own errors")
        elif own is None:
            cls.pattern = _pattern_of(
                cls.delimiter, cls.idpattern, cls.braceidpattern or cls.idpattern, cls.flags
            )
        elif isinstance(own, str):
            cls.pattern = re.compile(own, cls.flags | re.VERBOSE)
        else:
            support.unmodelled("a template whose pattern is compiled already")

    def __init__(self, template: Any) -> None:
        self.template = template

    def substitute(self, mapping: Any = _ABSENT, /, **kws: Any) -> Any:
        return _filled(self, mapping, kws, False)

    def safe_substitute(self, mapping: Any = _ABSENT, /, **kws: Any) -> Any:
        return _filled(self, mapping, kws, True)

    def _invalid(self, found: Any) -> None:
        support.unmodelled("string.Template._invalid")


def _filled(template: Template, mapping: Any, given: Any, lenient: bool) -> Any:
    def look_up(name: str) -> str:
        return str(given[name] if mapping is _ABSENT or name in given else mapping[name])

    def in_place_of(whole: Any, name: Any, escaped: Any, invalid: Any) -> Any:
        if name is not None and not lenient:
            return look_up(name)
        if name is not None:
            try:
                return look_up(name)
            except KeyError:
                return whole
        if escaped is not None:
            return template.delimiter
        if invalid is not None and lenient:
            return whole
        support.reserve(64 * len(template.template))  # The message counts the lines before it.
        raise ValueError(support.roughly("a placeholder is not valid"))

    def convert(found: Any) -> Any:
        name = found.group("named") or found.group("braced")
        escaped = found.group("escaped") if name is None else None
        invalid = found.group("invalid") if name is None and escaped is None else None
        return in_place_of(found.group(), name, escaped, invalid)

    pieces = support.placeholders(template.pattern, template.template)
    if pieces is None:
        return template.pattern.sub(convert, template.template)
    text = pieces[0]
    for whole, name, escaped, invalid, after in pieces[1]:
        text = text + in_place_of(whole, name, escaped, invalid) + after
    return text
