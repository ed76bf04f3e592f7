"""Follows one column of a list of tuples, from where the rows are appended to a loop that unpacks them."""

from filtergen import _skeleton as sk
from filtergen_analyzers.amortised.layout import Layout
from filtergen_analyzers.sinks.trail import Trail


def column(
    layout: Layout, trail: Trail, unpacking: sk.Bind, item: sk.Var, at: int
) -> list[tuple[sk.Term, sk.Statement]] | None:
    """What each append puts there. One loop over a list that starts empty meets each row once."""
    loop = layout.source(unpacking, item)
    if not isinstance(loop, sk.Loop) or layout.scopes[unpacking] != (*layout.scopes[loop], loop):
        return None
    made = layout.source(loop, loop.term)
    if not (isinstance(made, sk.Bind) and getattr(made.term, "spelling", "") == "[]"):
        return None
    if layout.scopes[made] != layout.scopes[loop]:
        return None
    found = []
    for writer in dict.fromkeys(each for cell in sorted(loop.reads) for each in layout.writers.get(cell, ())):
        match sk.term_of(writer):
            case sk.Op(spelling="_0.append(_1)", args=(_, row)) if built := layout.source(writer, row):
                display = trail.operation(built)
            case _:
                return None
        if not (display and display.name == "display" and display.op.spelling.startswith("(")):
            return None
        if len(display.op.args) != len(unpacking.targets):
            return None
        found.append((display.op.args[at], writer))
    return found
