"""A guard that `filtergen patch` added is passed once, on the way in. Met again, it may raise."""

from filtergen_analyzers.domain.entities import Function
from filtergen_analyzers.specialiser import hazards
from filtergen_analyzers.specialiser.machine import Machine


def enter(m: Machine, function: Function) -> None:
    guards = m.program.finder.guards.get(function.module.source) if function.module.source else None
    if m.loading or not guards or not (definition := guards.at.get(function.node.lineno)):
        return
    if definition.name == m.program.entry and not m.entered:
        m.entered = True
        return
    guards.called.add(definition.name)
    if definition.guards:
        hazards.unknown(m, f"the guard on {definition.name} may reject what it is called with here")
