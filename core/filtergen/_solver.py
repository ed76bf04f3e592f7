"""Asks z3 whether formulas contradict each other.

Most questions have the answer no, and share most formulas with the one before. An incremental solver keeps
each formula behind a switch, and finds those models quickly. Only a fresh solver ever answers yes, so a
proof rests on nothing that was asked earlier.
"""

from collections.abc import Sequence

import z3

from filtergen._contents import DECLARATIONS, SYMBOL

_EFFORT = 60_000  # z3's own step count, so that an answer does not depend on the machine's speed
_MOST_MILLISECONDS = 10_000  # a last resort, for work that z3 does not count
_MOST_KEPT = 160  # Formulas that are switched off still slow the search.
_FUNCTIONS = (
    f"(declare-fun len (Int) Int)(declare-fun at (Int Int) Int)(declare-fun part (Int Int) Int){DECLARATIONS}"
)


class Solver:
    def __init__(self) -> None:
        self._context = z3.Context()
        # The collector or a profiler may free one of its objects on another thread, during a search.
        z3.Z3_enable_concurrent_dec_ref(self._context.ref())
        self._answers: dict[str, bool] = {}
        self._kept: _Incremental | None = None
        self._expects_a_model = False

    def refutes(self, formulas: Sequence[str]) -> bool:
        names: dict[str, str] = {}
        text = "".join(f"(assert {each})" for each in formulas)
        text = SYMBOL.sub(lambda found: names.setdefault(found[0], f"v{len(names)}"), text)
        if text not in self._answers:
            if self._expects_a_model and self._finds_a_model(formulas):
                outcome = z3.sat
            else:
                solver = _solver(self._context)
                solver.from_string("".join(f"(declare-const {name} Int)" for name in names.values()) + text)
                outcome = solver.check()
            self._answers[text], self._expects_a_model = outcome == z3.unsat, outcome == z3.sat
        return self._answers[text]

    def _finds_a_model(self, formulas: Sequence[str]) -> bool:
        if self._kept is None or len(self._kept.switches) > _MOST_KEPT:
            self._kept = _Incremental(self._context)
        return self._kept.satisfies(formulas)


class _Incremental:
    def __init__(self, context: z3.Context) -> None:
        self._solver = _solver(context)
        self._declared: set[str] = set()
        self.switches: dict[str, z3.BoolRef] = {}

    def satisfies(self, formulas: Sequence[str]) -> bool:
        solver, added = self._solver, []
        for each in formulas:
            if each not in self.switches:
                names = [name for name in dict.fromkeys(SYMBOL.findall(each)) if name not in self._declared]
                self._declared.update(names)
                switch = f"on{len(self.switches)}"
                self.switches[each] = z3.Bool(switch, solver.ctx)
                added += [f"(declare-const {name} Int)" for name in names]
                added.append(f"(declare-const {switch} Bool)(assert (=> {switch} {each}))")
        solver.from_string("".join(added))
        # `Solver.check` converts each assumption, which takes longer than the search.
        on = (z3.Ast * len(formulas))(*(self.switches[each].as_ast() for each in formulas))
        return bool(
            z3.Z3_solver_check_assumptions(solver.ctx.ref(), solver.solver, len(on), on) == z3.Z3_L_TRUE
        )


def _solver(context: z3.Context) -> z3.Solver:
    solver = z3.SimpleSolver(ctx=context)
    solver.set("rlimit", _EFFORT)
    solver.set("timeout", _MOST_MILLISECONDS)
    solver.from_string(_FUNCTIONS)
    return solver
