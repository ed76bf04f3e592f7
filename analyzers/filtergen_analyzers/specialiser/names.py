"""Reads and writes variables."""

import io

from filtergen import _skeleton as sk
from filtergen_analyzers.domain.atoms import Hidden, Known, integer
from filtergen_analyzers.domain.entities import MISSING, UNSET, Frame, Home
from filtergen_analyzers.domain.heap import CHANGED
from filtergen_analyzers.domain.values import Value, known
from filtergen_analyzers.specialiser import ahead, closures, dispatch, folding, hazards, modules
from filtergen_analyzers.specialiser.machine import Machine, State

ELSEWHERE = "a closure or bound method is used inside a generator or a recursion that did not make it"


def within_reach(m: Machine, home: Home | None) -> bool:
    """Whether the variables of that place can be used here."""
    if home is not None and home.attempt != m.heap.attempt:
        m.refuse("NameError")  # This pass has not come to it yet, so no run has either.
    return home is None or (home.procedure is m.procedure and not m.loading)


def is_unset(m: Machine, value: Value) -> Value:
    return dispatch.among(m, value, [Known(UNSET)])


def without_unset(value: Value) -> Value:
    return value.narrowed(tuple(atom for atom in value.type if atom != Known(UNSET)))


def is_set(m: Machine, name: str) -> bool:
    """Whether it is certainly a variable of this call that has a value."""
    held = m.state.get(m.frame.variables[name]) if name in m.frame.variables else None
    return held is not None and name not in m.frame.cells and Known(UNSET) not in held.type


def may_be_unset(m: Machine, name: str) -> bool:
    """Whether it is a variable within reach that may have no value."""
    frame = m.frame.owner(name)
    if frame is None or name not in frame.variables or frame.variables[name] not in m.state:
        return False
    held = m.state[frame.variables[name]]
    return Known(UNSET) in (closures.read_cell(m, held) if name in frame.cells else held).type


def load(m: Machine, name: str) -> Value:
    frame = m.frame.owner(name)
    if frame is None:
        module = m.frame.module
        ahead.touch(m, module.names, name)
        start = module.names.get(name)
        if (
            not m.loading
            and name in module.counters
            and type(start) is int
            and abs(start) < 1 << 32
            and (id(module), name) not in m.heap.volatile
        ):
            return hazards.unseen_of(m, name, (integer(rank=3),), f"{name} changes from call to call")
        thing = modules.variable(m, m.frame.module, name)
        if not m.loading and name in module.rebound and name not in module.names:
            return hazards.unknown(m, f"{name} is not there until a function sets it")
        return hazards.fail(m, NameError) if thing is MISSING else folding.constant(m, thing, name)
    if frame.constants is not None:
        if name in frame.shared and not m.loading:
            return hazards.unseen(m, CHANGED)
        ahead.touch(m, frame.constants, name)
        thing = modules.resolved(m, frame.constants[name])
        return hazards.fail(m, NameError) if thing is UNSET else folding.constant(m, thing, name)
    if not within_reach(m, frame.home) or frame.variables[name] not in m.state:
        return _elsewhere(m, [])
    value = m.state[frame.variables[name]]
    if name in frame.cells:
        value = closures.read_cell(m, value)
    if Known(UNSET) in value.type:
        reader = m.frame
        while reader is not frame and reader.inlined and reader.parent:
            reader = reader.parent
        raised = UnboundLocalError if frame is reader and name not in frame.lifted else NameError
        m.branch(is_unset(m, value), lambda: hazards.fail(m, raised), lambda: None)
    return without_unset(value)


def store(m: Machine, name: str, value: Value) -> None:
    frame: Frame | None = m.frame
    if not (m.frame.is_class and m.frame.constants is not None):
        frame = m.frame.owner(name)
    if frame is None or frame.constants is not None:
        # Once the module has loaded, such a variable is hidden from every reader.
        if m.loading:
            table = m.frame.module.names if frame is None or frame.constants is None else frame.constants
            ahead.touch(m, table, name, writes=True)
            table[name] = folding.raw(value)
            iterates = hasattr(type(table[name]), "__next__") and not isinstance(table[name], io.IOBase)
            if iterates and (frame is None or frame.is_class):
                table[name] = Hidden("an iterator that a module keeps has no model")
            if value.constant is UNSET and (frame is None or frame.is_class):
                del table[name]
        elif frame is not None and name == "__class__":
            hazards.unknown(m, "changing the class that super() starts from has no model", [value])
        elif frame is None and name in m.frame.module.settled:
            hazards.unknown(m, f"it sets {name}, which is trusted to stay as importing left it", [value])
        elif frame is None and name not in m.frame.module.rebound:
            # A function that seemed only to set the module up is called from elsewhere.
            m.frame.module.rebound |= {name}
            m.heap.changed = True
    elif within_reach(m, frame.home):
        if isinstance(value.term, sk.Var) and not frame.module.is_model:
            m.wishes.setdefault(value.term, name)
        if name in frame.cells:
            closures.write_cell(m, m.state[frame.variables[name]], value)
        else:
            m.assign(frame.variables[name], value)
    else:
        _elsewhere(m, [value])


def _elsewhere(m: Machine, involved: list[Value]) -> Value:
    m.heap.escaped += filter(None, [m.frame.function])
    return hazards.unknown(m, ELSEWHERE, involved)


def delete(m: Machine, name: str) -> None:
    load(m, name)
    if not m.loading and m.frame.owner(name) is None:
        hazards.unknown(m, "deleting a module's variable has no model")
    store(m, name, known(UNSET))


def declare(m: Machine, frame: Frame, key: int, names: tuple[str, ...]) -> None:
    """Gives a new frame its variables, all unset."""
    if m.loading:
        frame.constants = dict.fromkeys(names, UNSET)
        return
    frame.home = m.home
    frame.cells |= {name for name in names if (frame.node, name) in m.program.boxed}
    for name in names:
        frame.variables[name] = m.variable(key, name)
        m.assign(frame.variables[name], closures.new_cell(m) if name in frame.cells else known(UNSET))


def release(m: Machine, frame: Frame, state: State) -> None:
    """Forgets a frame's variables, unless a closure may still read them."""
    for variable in frame.variables.values():
        if frame.captured:
            m.lasting[variable] = None
        else:
            state.pop(variable, None)
