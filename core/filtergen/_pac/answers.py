"""`prove`: answers one query from a knowledge base and from what scenes support."""

import os
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Literal

import numpy as np

from filtergen import _arguments
from filtergen._bound import tolerated_of
from filtergen._errors import FiltergenError
from filtergen._formulas import Formula, Proof, all_of
from filtergen._host import Host
from filtergen._learner import MAX_STEPS, Policy, attempt
from filtergen._pac import drawing, occam
from filtergen._pac.dimacs import Dimacs
from filtergen._pac.knowledge import KnowledgeBase
from filtergen._pac.rule_text import RuleText
from filtergen._pac.scene_files import read_scenes
from filtergen._pac.texts import read_text
from filtergen._replay import InvalidProof, replay
from filtergen._result import Bound
from filtergen._scenes import Scenes
from filtergen._search import Logic


@dataclass(frozen=True, kw_only=True)
class Answer:
    """Formulas are written as the knowledge base writes them.

    With confidence 1 - `bound.delta`, the hypotheses, and so the query, fail in at most `bound.epsilon` of
    scenes. There is no bound without a proof, nor for the credulous learner's hypotheses without `eta`.
    `given_up` names the scenes that fail a hypothesis. `space` is measured, for a proof by resolution.
    `out_of_steps` says that the search was stopped, so that a proof may yet exist.
    """

    proved: bool
    logic: str
    proof: tuple[drawing.Line, ...] = ()
    hypotheses: tuple[str, ...] = ()
    bound: Bound | None = None
    given_up: tuple[str, ...] = ()
    space: int | None = None
    out_of_steps: bool = False
    _draw: Callable[[], str] = field(repr=False, compare=False)

    def dot(self) -> str:
        """The subgoal graph that the search revealed, for Graphviz."""
        return self._draw()


def prove(
    kb: str | os.PathLike[str],
    query: str,
    *,
    scenes: str | os.PathLike[str] | Scenes | None = None,
    logic: str | Logic | None = None,
    learner: Literal["skeptical", "credulous"] = "skeptical",
    eta: float | None = None,
    tolerate: float | str = 0.0,
    delta: float = 0.05,
    max_steps: int = MAX_STEPS,
) -> Answer:
    """Prove `query` from a knowledge base, learning from `scenes` whichever hypotheses the proof needs.

    Args:
        kb: The path of DIMACS, if it ends in .cnf or .dimacs, or else of rule text.
        query: A clause such as "1 -3" for DIMACS, and a formula for rule text.
        scenes: The path of a CSV file, or scenes. Only atoms that have a column are assumed.
        logic: A logic or its name. By default resolution for DIMACS and chaining for rule text.
        learner: Whether a hypothesis must be witnessed true in every scene, or just false in none.
        eta: For the credulous learner, the least chance that false hypotheses are seen to be false.
        tolerate: The share of scenes that may fail any hypothesis of the proof, like 0.01 or "1%".
        delta: The accepted chance that the bound is wrong.
        max_steps: Turns of the search, and rules grounded, before it gives up.

    Raises:
        FiltergenError: A file or an argument is malformed, or the logic is faulty.
    """
    if learner not in ("skeptical", "credulous"):
        raise FiltergenError(f"learner must be skeptical or credulous, got {learner!r}")
    if eta is not None and learner != "credulous":
        raise FiltergenError("eta is for the credulous learner; the skeptical one needs none")
    if not isinstance(query, str):
        raise FiltergenError(f"query must be text, got {query!r}")
    eta = 1.0 if learner == "skeptical" else None if eta is None else occam.checked_eta(eta)
    share, delta = _arguments.share("tolerate", tolerate), _arguments.probability("delta", delta)
    max_steps = _arguments.count("max-steps", max_steps)

    path = Path(_arguments.path("kb", kb))
    syntax = (Dimacs if path.suffix.lower() in (".cnf", ".dimacs") else RuleText)(read_text(path), path)
    asked = syntax.query(query)
    seen, name = _scenes(scenes, syntax)
    knowledge = KnowledgeBase(syntax.rules, asked, seen.columns if seen.count else ())
    goal = _grounded(asked, knowledge, max_steps)
    if logic is None or isinstance(logic, str):
        usual = "resolution" if isinstance(syntax, Dimacs) else "chaining"
        logic = Host().logic(usual if logic is None else logic)

    tolerated = tolerated_of(seen.count, share)
    policy = Policy(credulous=learner == "credulous", tolerated=tolerated, max_steps=max_steps)
    outcome = attempt(logic, goal, knowledge, seen, policy)
    draw = partial(drawing.dot, outcome.graph, syntax.spelled)
    if (proof := outcome.proof) is None:
        return Answer(proved=False, logic=logic.name, out_of_steps=outcome.out_of_steps, _draw=draw)
    try:
        space = replay(proof, goal, knowledge.given.__contains__)
    except InvalidProof as error:
        raise FiltergenError(f"the logic {logic.name!r} gave a false proof: {error}") from error
    given_up = tuple(map(name, np.flatnonzero(outcome.lost).tolist()))
    return Answer(
        proved=True,
        logic=logic.name,
        proof=drawing.lines(proof, goal, syntax.spelled),
        hypotheses=tuple(map(syntax.spelled, proof.hypotheses)),
        bound=_bound(proof, seen, len(given_up), eta, delta),
        given_up=given_up,
        space=space or None,
        _draw=draw,
    )


def _scenes(
    given: str | os.PathLike[str] | Scenes | None, syntax: Dimacs | RuleText
) -> tuple[Scenes, Callable[[int], str]]:
    """The scenes, and what to call each."""
    if given is None:
        given = Scenes(0, {})
    if isinstance(given, Scenes):
        columns = {syntax.atom(atom.name, "scenes"): pair for atom, pair in given.columns.items()}
        return Scenes(given.count, columns), lambda at: f"scenes[{at}]"
    path = Path(_arguments.path("scenes", given))
    scenes, lines = read_scenes(path, syntax.atom)
    return scenes, lambda at: f"{path}:{lines[at]}"


def _grounded(query: Formula, knowledge: KnowledgeBase, most: int) -> Formula:
    """A variable of the query stands for every constant."""
    found = [each for (each,) in islice(knowledge.instances([query], {}), most + 1)]
    if not found:
        raise FiltergenError("the query has a variable, but no constant is named for it to range over")
    if len(found) > most:
        raise FiltergenError(f"the query has more than {most:,} instances; raise --max-steps")
    return found[0] if len(found) == 1 else all_of(*found)


def _bound(proof: Proof, scenes: Scenes, failed: int, eta: float | None, delta: float) -> Bound | None:
    if not proof.hypotheses:
        return Bound(epsilon=0.0, delta=0.0, method="deduction", samples=scenes.count, rejected=0)
    if eta is None:
        return None
    bits = occam.code_length(proof.hypotheses, len(scenes.columns))
    epsilon = min(1.0, occam.occam_epsilon(bits, scenes.count, failed, delta) / eta)
    return Bound(epsilon=epsilon, delta=delta, method="occam", samples=scenes.count, rejected=failed)
