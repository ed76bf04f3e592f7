"""Formats that a filter reads by itself: XML and tar."""

from filtergen_analyzers.domain.amounts import length
from filtergen_analyzers.domain.atoms import FLOAT, NONE, Known, Plain, integer
from filtergen_analyzers.domain.sizes import size
from filtergen_analyzers.primitives.table import Outcome, Use, primitive

_LONGEST_NAMESPACE = 200
_LONGEST_EXTENSION = 8192


@primitive("_xml_tree", spelling="_xml_tree(_0)")
def _tree(use: Use) -> Outcome | None:
    """Each name may be a new one, and is kept with its namespace both as bytes and as text."""
    if not use.fits((str, bytes)):
        return None
    total = length(use.first)
    name, text = Plain(str, total.bound + size(_LONGEST_NAMESPACE + 2), 1), Plain(str, total.bound)
    attributes = use.new(dict, [text], total.bound, keys=[name], tag="attributes")
    children = use.new(list, (), total.bound, tag="children")
    node = use.record([(name,), (attributes,), (text, *NONE), (text, *NONE), (children,)])
    use.heap.grow(children.items, [node])
    return Outcome((node, *NONE, Known(False)), allocates=total * 192 + 16_384, steps=total + 64)


@primitive("_tar_members", spelling="_tar_members(_0)")
def _members(use: Use) -> Outcome | None:
    """Headers cost more than this, and the stand-in that takes each member pays for them."""
    if not use.fits(bytes):
        return None
    total = length(use.first)
    text, number = (Plain(str, size(_LONGEST_EXTENSION)),), (integer(0, 1 << 36),)
    extended = use.new(dict, text, size(_LONGEST_EXTENSION), keys=text, tag="extended")
    kind, time = (Plain(bytes, size(1), 1),), (*number, *FLOAT)
    member = use.record([*[text] * 4, kind, time, (extended,), *[number] * 9])
    members = use.new(list, [member], total.bound, tag="members")
    return Outcome((members, *NONE, Known(False)), allocates=total + 4096, steps=total // 64 + 64)
