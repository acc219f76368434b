"""The paper's iterative MILP: solve, then give one more digit to the term with the most error."""

from __future__ import annotations

import math
from dataclasses import replace

from efgbnb import _core
from efgbnb.result import Result, Status
from efgbnb.solvers.digit_lp import DigitLp
from efgbnb.solvers.heuristics import Heuristics
from efgbnb.solvers.integer import IntegerProgram, IntegerSolution
from efgbnb.solvers.relaxation import Relaxation, Scene
from efgbnb.solvers.run import Run

# The share of the gap asked for that is left to each MILP. The precision must make up the rest.
_MILP_GAP_SHARE = 0.25
# While the bounds are far apart, a MILP is solved only to this share of the distance.
_OPEN_GAP_SHARE = 0.1
# HiGHS does not report the size of its open nodes. It opens about one for each that it solves, and
# one holds a header and a few bound changes for each binary at most.
_NODE_BYTES, _BYTES_PER_BINARY = 200, 64


class IterativeMilp:
    def __init__(self, run: Run, heuristics: Heuristics) -> None:
        self._run, self._heuristics = run, heuristics
        self._scene = Scene(run.game, run.player, run.form)
        self._program = self._scene.program
        self._lp = DigitLp(self._program, run.stop, run.lp_tolerance)
        self._caps = self._scene.precision_caps((1 - 2 * _MILP_GAP_SHARE) * run.settings.epsilon)
        # The best upper bound that does not rest on the MILP solver's word.
        self._proved = run.ledger.upper
        self._found_responses = False

    def search(self) -> Status | None:
        limit = self._iterate()
        return self._withdraw_bounds() if self._run.ledger.lower > self._run.ledger.upper else limit

    def _iterate(self) -> Status | None:
        run, ledger = self._run, self._run.ledger
        while not (ledger.closed or run.stop.due):
            nodes, limit = self._node_allowance()
            if nodes == 0:
                return limit
            open_gap = ledger.upper - ledger.lower
            gap = max(_MILP_GAP_SHARE * (ledger.cutoff - ledger.lower), _OPEN_GAP_SHARE * open_gap)
            solution = self._solve(gap, nodes)
            relaxation = self._record(solution)
            if relaxation is None or solution.ending != "solved" or ledger.closed:
                return limit if solution.ending == "node limit" else None
            changed = self._refine(relaxation, gap) or self._found_responses
            if not changed and ledger.upper - ledger.lower >= open_gap / 2:
                return None  # the next MILP would be this one again
        return None

    def _solve(self, gap: float, node_limit: int | None) -> IntegerSolution:
        """A failure, or a bound that the incumbent refutes, is retried once with presolve."""
        run, program = self._run, self._program
        if not any(program.digits.values()):
            # At precision 0 the MILP is an LP, so its bound can be proved.
            bound, values = self._lp.solve({})
            self._proved = min(self._proved, bound)
            return IntegerSolution("failed" if values is None else "solved", bound, values, 1)
        start = self._lp.complete(run.ledger.behaviour())
        for presolve in (False, True):
            milp = IntegerProgram(program, program.binaries(), run.stop, run.lp_tolerance)
            solution = milp.optimise(gap, start, node_limit, presolve=presolve)
            if solution.ending != "failed" and solution.bound >= run.ledger.lower:
                return solution
        return IntegerSolution("failed", math.inf, None, solution.nodes)

    def _record(self, solution: IntegerSolution) -> Relaxation | None:
        """Enter a solution's nodes, strategy and bound in the ledger."""
        ledger, relaxation = self._run.ledger, None
        for _ in range(solution.nodes):
            ledger.count_node()
        if solution.values is not None:
            blocks = len(self._program.blocks)
            values = self._lp.answer(solution.values)
            self._found_responses = len(self._program.blocks) > blocks
            relaxation = Relaxation(self._scene, values, ledger.behaviour())
            ledger.offer(self._heuristics.reconstruct(relaxation))
        ledger.prove(solution.bound)
        return relaxation

    def _select(self, relaxation: Relaxation, gap: float) -> int | None:
        ledger, digits = self._run.ledger, self._program.digits
        action = None
        # More digits cannot help a solution that is no better than the incumbent.
        if relaxation._value > ledger.lower + gap:
            action = self._heuristics.select(relaxation, lambda a: len(digits[a]) < self._caps[a])
        if action is None:
            # Theorem 2 needs a convex combination, which a user's reconstruction may not be.
            ledger.offer(relaxation._behaviour)
        return action

    def _refine(self, relaxation: Relaxation, gap: float) -> bool:
        """Add a digit, and more while the next MILP plainly cannot close the gap. False if none.

        One LP shows that, by finding a solution of that MILP above the cutoff.
        """
        run, ledger, refined = self._run, self._run.ledger, False
        while (action := self._select(relaxation, gap)) is not None:
            self._program.add_digit(action)
            refined = True
            values = self._lp.complete(relaxation._behaviour)
            if values is None or run.stop.due:
                break
            relaxation = Relaxation(self._scene, values, ledger.behaviour())
            ledger.offer(self._heuristics.reconstruct(relaxation))
            if ledger.closed or relaxation._value <= ledger.cutoff:
                break
        return refined

    def _node_allowance(self) -> tuple[int | None, Status | None]:
        """The most nodes for the next MILP, and the limit that sets that number."""
        settings = self._run.settings
        allowances: list[tuple[int, Status]] = []
        if settings.node_limit is not None:
            allowances.append((max(0, settings.node_limit - self._run.ledger.nodes), "node_limit"))
        if settings.memory_limit is not None and (binaries := len(self._program.binaries())):
            node_bytes = _NODE_BYTES + _BYTES_PER_BINARY * binaries
            allowances.append((int(settings.memory_limit / node_bytes * 1e6), "memory_limit"))
        return min(allowances, default=(None, None))

    def _withdraw_bounds(self) -> Status:
        """A strategy has beaten a MILP's bound, so none of them stands."""
        run, refuted = self._run, self._run.ledger
        ledger = _core.Ledger(run.form, run.stop, run.settings.epsilon, run.settings.relative_gap)
        ledger.offer(refuted.behaviour())
        ledger.prove(self._proved)
        for _ in range(refuted.nodes):
            ledger.count_node()
        run.ledger = ledger
        return "numerical_limit"


def without_withdrawn_bounds(result: Result) -> Result:
    """The result, with no upper bound in its history that is below the final one."""
    final = result.upper_bound
    history = (replace(s, upper_bound=max(s.upper_bound, final)) for s in result.history)
    return replace(result, history=tuple(history))
