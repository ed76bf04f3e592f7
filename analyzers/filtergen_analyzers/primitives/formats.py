"""Formats that a filter reads by itself: XML, tar and Python's literals."""

from filtergen_analyzers.domain.amounts import length
from filtergen_analyzers.domain.atoms import BOOL, DIGITS_RANK, FLOAT, NONE, Int, Known, Plain, integer
from filtergen_analyzers.domain.sizes import ITEM, size
from filtergen_analyzers.primitives.table import Outcome, Use, primitive

_LONGEST_NAMESPACE = 200
_LONGEST_EXTENSION = 8192
_BLOCKS = 2048, 1 << 20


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


@primitive("_xml_events", spelling="_xml_events(_0, _1, _2, _3)")
def _events(use: Use) -> Outcome | None:
    """Each byte may be an event of its own."""
    if not use.fits((str, bytes), (str, type(None)), bool, int) or use.args[3].constant not in _BLOCKS:
        return None
    total = length(use.first)
    text = Plain(str, total.bound + size(_LONGEST_NAMESPACE + 2))
    attributes = use.new(dict, [Plain(str, total.bound)], total.bound, keys=[text], tag="attributes")
    event = use.record([(Plain(str, size(16), 1),), (text,), (text,), (attributes,)])
    events = use.new(list, [event], total.bound, tag="events")
    return Outcome((events, *NONE, Known(False)), allocates=total * 256 + 16_384, steps=total + 64)


@primitive("_python_literal", spelling="_python_literal(_0)")
def _literal(use: Use) -> Outcome | None:
    """The compiler makes a token, several nodes and their notes for each item."""
    if not use.fits(str):
        return None
    total = length(use.first)
    bound, number = total.bound * size(ITEM + 25), Int(rank=DIGITS_RANK, parsed=True)
    holders = [use.new(kind, (), bound, whole=bound) for kind in (list, tuple)]
    holders.append(use.new(dict, (), bound, keys=(Plain(str, bound), number), whole=bound))
    atoms = (*holders, Plain(str, bound), Plain(bytes, bound), number, *FLOAT, *BOOL, *NONE)
    for each in holders:
        use.heap.grow(each.items, atoms)
    found = (use.record([atoms], tag="found"), *NONE, Known(False))
    return Outcome(found, allocates=total * 1024 + 32_768, steps=total * 2 + 64)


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
