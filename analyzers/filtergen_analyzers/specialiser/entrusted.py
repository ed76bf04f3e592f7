"""Code that is handed to a call with no source, which may run it or give it back wrapped.

To trust a library is not to trust what it is given: `--trust retrying` must not switch off the analysis of
each function that the library decorates.
"""

import ast
from collections.abc import Iterable, Iterator
from itertools import islice

from filtergen_analyzers.domain.atoms import Hidden, Known, Region
from filtergen_analyzers.domain.entities import Bound, Class, Foreign, Function, Wrapper
from filtergen_analyzers.domain.heap import inside, reach
from filtergen_analyzers.domain.values import Value
from filtergen_analyzers.sinks.catalogue import LOADERS
from filtergen_analyzers.specialiser.machine import Machine

_ADVICE = "if all of that is safe on any input, end the line with `# filtergen: trust`"


def note(m: Machine, name: str, values: Iterable[Value]) -> None:
    """What the call gives may stand for the code that it was given."""
    for given, _ in islice(_code(m, values), 1):
        m.program.wrapped.setdefault(f"{name}(", given)


def objection(m: Machine, name: str, values: Iterable[Value]) -> str | None:
    """Why the call is not covered by trust in its name. A callback that calls nothing reaches no sink."""
    given = _wrapped(m, name) or next((each for each, acts in _code(m, values) if acts), None)
    return given and f"{name} may run code that it was given, such as {given}; {_ADVICE}"


def _wrapped(m: Machine, name: str) -> str | None:
    starts = [start for start in m.program.wrapped if name.startswith(start)]
    return m.program.wrapped[max(starts, key=len)] if starts else None


def _code(m: Machine, values: Iterable[Value]) -> Iterator[tuple[str, bool]]:
    """The name of each piece of code in the values, and whether it may call anything."""
    for atom in reach([atom for value in values for atom in value.type], fields=True):
        if isinstance(atom, Region):
            boxed = m.program.synthetic.get(("box", atom.cls))
            yield from _named(m, boxed[0] if isinstance(boxed, tuple) else boxed)
        else:
            for each in inside(atom.value if isinstance(atom, Known) else atom, instances=True):
                yield from _named(m, each)


def _named(m: Machine, thing: object) -> Iterator[tuple[str, bool]]:
    match thing:
        case Function():
            yield thing.name, any(isinstance(each, ast.Call) for each in ast.walk(thing.node))
        case Bound() | Wrapper():
            yield from _named(m, thing.function)
        case Class():
            owners = (each for each in thing.ancestry if isinstance(each, Class))
            members = (each for owner in owners for each in owner.attributes.values())
            inner = [acts for each in members if not isinstance(each, Class) for _, acts in _named(m, each)]
            yield from [(thing.name, any(inner))] * bool(inner)
        case Foreign(name="open"):
            yield "open", True
        case Hidden(name=str(name)) if found := _wrapped(m, name) or (name in LOADERS and name):
            yield found, True
