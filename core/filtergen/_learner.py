"""The host's search loop, with the skeptical learner round it.

An oblivious search does not plan round what it knows, so a hypothesis that is admitted when it first turns up
as a subgoal serves as well as one known from the start. Only formulas that the search asks about are ever
witnessed.

The logic is not trusted: its steps are counted, its failures carry its name, and the record of what was
admitted is kept outside the graph. Whether its proof is valid is the checker's question.
"""

from collections.abc import Callable, Iterator
from types import UnionType
from typing import TypeVar

from filtergen._errors import FiltergenError
from filtergen._formulas import Atom, Formula, Proof, Rule, atoms, is_formula
from filtergen._scenes import Scenes
from filtergen._search import Edge, Graph, Inference, Knowledge, Logic, Search, Vertex

MAX_STEPS = 100_000

_T = TypeVar("_T")


def learn(
    logic: Logic, query: Formula, knowledge: Knowledge, scenes: Scenes, *, max_steps: int = MAX_STEPS
) -> Proof | None:
    """Prove `query` from the rules and from hypotheses that every scene witnesses.

    Returns None if the logic gives up or uses up `max_steps`; a step is a turn of the loop or a rule pulled.
    A logic that misbehaves is a FiltergenError. What `knowledge` or `scenes` raises passes through unchanged.
    """
    try:
        return _Learner(logic, knowledge, scenes, max_steps).prove(query)
    except _OutOfSteps:
        return None


class _OutOfSteps(Exception):
    pass


class _Learner:
    def __init__(self, logic: Logic, knowledge: Knowledge, scenes: Scenes, steps: int) -> None:
        self._logic = logic
        self._knowledge = knowledge
        self._scenes = scenes
        self._steps = steps
        self._admitted: set[Formula] = set()
        self._host_error: Exception | None = None

    def prove(self, query: Formula) -> Proof | None:
        graph = Graph(query, known=self._admit(query))
        search = self._ask("search", lambda: self._logic.search(self._rules), object)
        while (proof := self._ask("test", lambda: search.test(graph), Proof | None)) is None:
            self._spend()
            vertex = self._ask("explore", lambda: search.explore(graph), Vertex | None)
            if vertex is None:
                return None
            self._grow(graph, vertex, search)
        self._audit(proof)
        return proof

    def _grow(self, graph: Graph, vertex: Vertex, search: Search) -> None:
        edge = self._ask("generate", lambda: search.generate(graph, vertex), Edge | None)
        if edge is None:
            vertex.explored = True
            return
        goal = edge.target
        known = not isinstance(goal, Inference) and goal not in graph.goals and self._admit(goal)
        graph.extend(vertex, edge, known=known)

    def _admit(self, goal: Formula) -> bool:
        """The skeptical test. A formula without atoms is left to the logic: there is nothing to learn."""
        mentioned = list(atoms(goal))
        if not mentioned or not all(map(self._knowledge.assumable, mentioned)):
            return False
        true, _ = self._scenes.witness(goal)
        if not true.all():
            return False
        self._admitted.add(goal)
        return True

    def _rules(self, head: Atom) -> Iterator[Rule]:
        try:
            for rule in self._knowledge.rules(head):
                self._spend()
                yield rule
        except Exception as error:
            # It is about to unwind through the logic, which must neither be blamed for it nor hide it.
            self._host_error = error
            raise

    def _spend(self) -> None:
        self._steps -= 1
        if self._steps < 0:
            raise _OutOfSteps

    def _ask(self, method: str, call: Callable[[], _T], expected: type | UnionType) -> _T:
        """Run one method of the logic."""
        try:
            answer = call()
        except (Exception, SystemExit) as error:
            if self._host_error is None:
                raise self._fault(f"raised {error!r} in {method}()") from error
        if self._host_error is not None:
            raise self._host_error
        if not isinstance(answer, expected):
            raise self._fault(f"returned an unexpected {type(answer).__name__} from {method}()")
        return answer

    def _audit(self, proof: Proof) -> None:
        if not (_tuple_of(proof.rules, _is_rule) and _tuple_of(proof.hypotheses, is_formula)):
            raise self._fault("returned a proof that is not a tuple of rules and a tuple of formulas")
        for hypothesis in proof.hypotheses:
            if hypothesis not in self._admitted:
                raise self._fault(f"assumed {hypothesis!r}, which the learner did not admit")

    def _fault(self, what: str) -> FiltergenError:
        return FiltergenError(f"the logic {self._logic.name!r} {what}")


def _is_rule(value: object) -> bool:
    return isinstance(value, Rule) and isinstance(value.head, Atom) and _tuple_of(value.body, is_formula)


def _tuple_of(values: object, fits: Callable[[object], bool]) -> bool:
    return isinstance(values, tuple) and all(map(fits, values))
