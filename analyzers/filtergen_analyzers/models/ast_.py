"""ast.literal_eval, for what a filter can read without the compiler."""

from typing import Any

from filtergen_analyzers.models import support

__all__ = ["literal_eval"]


def literal_eval(node_or_string: Any) -> Any:
    if type(node_or_string) is not str:
        support.unmodelled("a literal from this object")
    found = support.primitive("_python_literal", node_or_string)
    if found is None:
        raise ValueError(
            support.roughly("malformed node or string on line 1: <ast.Name object at 0x7f0000000000>")
        )
    if found is False:
        support.unmodelled("a literal that is malformed, has a set or is spelled in a rare way,")
    return found[0]
