"""Entries for the predicates that are not compiled whole: built-in ones, and those with many or changing
clauses.
"""

from ._clauses import Clause, Code, Frame, Link, Predicate, visible
from ._compiler import compile_clause
from ._control import alternatives, interpret
from ._machine import Machine, Pause, Role, assign
from ._registry import Builtin
from ._terms import Term, copy, undo, unify

# Compiling a clause costs about as much as interpreting it this often.
_USES_BEFORE_COMPILING = 24


def builtin_entry(m: Machine, builtin: Builtin) -> Code:
    function = builtin.function

    def test(frame: Frame) -> Frame:
        m.spend(frame)
        return frame[-1] if function(m, *frame[1:-1]) else None

    def solutions(frame: Frame) -> Frame:
        m.spend(frame)
        found = (("", *each) for each in function(m, *frame[1:-1]))
        return alternatives(m, ("", *frame[1:-1]), found, frame[-1])

    def control(frame: Frame) -> Frame:
        m.spend(frame)
        return function(m, *frame[1:])

    return {"test": test, "solutions": solutions, "control": control}[builtin.kind]


def enter(m: Machine, predicate: Predicate, clause: Clause, goal: Term, height: int, k: Frame) -> Frame:
    """Resolve `goal` with one clause."""
    if clause.body == "true":
        return k if unify(clause.head if clause.ground else copy(clause.head), goal, m.trail) else None
    if clause.code is None:
        clause.uses += 1
        # Adaptive control can only move the frames of compiled code.
        if clause.uses == (1 if m.adaptive else _USES_BEFORE_COMPILING):
            clause.code = compile_clause(m, predicate, clause)
    if clause.code is not None:
        return (clause.code, *goal[1:], height, k)
    head, body = clause.renamed()
    return (interpret, m, body, height, k) if unify(head, goal, m.trail) else None


def indexed_entry(m: Machine, predicate: Predicate) -> Code:
    name, database = predicate.name, m.database

    def attempt(link: Link | None, generation: int, goal: Term, k: Frame) -> Frame:
        trail, choices = m.trail, m.choices
        mark, height = len(trail), len(choices)
        while link is not None:
            clause, link = link.clause, visible(link.next, generation)
            if (frame := enter(m, predicate, clause, goal, height, k)) is not None:
                if link is not None:
                    choices.append(((retry, (link, generation), *goal[1:], k), mark))
                return frame
            undo(trail, mark)
        return None

    def entry(frame: Frame) -> Frame:
        if m.fuel <= 0:
            raise Pause(frame)
        m.fuel -= 1
        if m.eager and m.offer(predicate, frame):
            return None
        goal, now = (name, *frame[1:-1]), database.generation
        return attempt(visible(predicate.candidates(goal), now), now, goal, frame[-1])

    def retry(frame: Frame) -> Frame:
        if m.fuel <= 0:
            raise Pause(frame)
        m.fuel -= 1
        link, generation = frame[1]
        return attempt(link, generation, (name, *frame[2:-1]), frame[-1])

    assign(entry, Role(free=True))
    assign(retry, Role(free=True, retries=predicate))
    return entry
