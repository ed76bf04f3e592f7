"""Reading XML."""

from filtergen_analyzers.domain.amounts import length
from filtergen_analyzers.domain.atoms import NONE, Known, Plain
from filtergen_analyzers.domain.sizes import size
from filtergen_analyzers.primitives.table import Outcome, Use, primitive

_LONGEST_NAMESPACE = 200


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
