"""Texts that leave a sink's hole, and do nothing themselves.

A sink's condition also refuses some harmless text, so one of these in the hole is preferred.
"""

import posixpath
import re
from collections.abc import Mapping, Sequence

from filtergen import _skeleton as sk

Payloads = Mapping[str, Sequence[str]]

_USUAL = {
    "path": ("../../../../x", "/x", ".."),
    "command": (";echo x", "';echo x;'", '";echo x;"', "--x", "-1", "\n"),
    "sql": ("0 OR 1=1", "' OR ''='", '" OR ""="'),
    "code": ("print(1)",),
}
"""Of two that fail one check, the earlier fits its place."""
KINDS = frozenset(_USUAL)
_FOLDER = re.compile(r"_is_under\(_0, '([^'\\]+)'")


def payloads_for(skeleton: sk.Skeleton) -> Payloads:
    """By kind, for the sinks that the skeleton has."""
    checks = [each for each in skeleton.statements() if isinstance(each, sk.Require)]
    found = {kind: each for kind, each in _USUAL.items() if any(one.site.kind == kind for one in checks)}
    terms = (term for each in checks if each.site.kind == "path" for term in sk.subterms(each.term))
    folders = (folder for term in terms for folder in _FOLDER.findall(getattr(term, "spelling", "")))
    # A folder whose name only starts like the right one passes a test with `startswith`.
    names = [name for name in dict.fromkeys(map(posixpath.basename, folders)) if name.strip(".")]
    if names:
        found["path"] += tuple(f"../{name}-x/x" for name in names[:4])
    return found


def hole_of(check: sk.Term) -> sk.Term:
    """The text that a sink's check is about."""
    if not isinstance(check, sk.Op) or not check.args:
        return sk.Lit(None)
    return hole_of(check.args[0]) if check.meaning == "or" else check.args[0]


def rank(hole: object, payloads: Sequence[str]) -> int:
    """The index of the first payload that is whole in the text or in one of a list, else their number."""
    texts = [each for each in (hole if isinstance(hole, list | tuple) else [hole]) if isinstance(each, str)]
    closed = [each for each in texts if each.count("'") % 2 == each.count('"') % 2 == 0]
    held = (at for at, each in enumerate(payloads) if any(each in text for text in closed))
    return next(held, len(payloads))
