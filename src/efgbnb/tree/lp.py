"""One warm HiGHS model. No other module imports highspy.

Nothing returned from here is trusted: callers turn the multipliers into a bound themselves.
"""

from __future__ import annotations

from collections.abc import Callable
from enum import IntEnum
from typing import Any, NamedTuple, TypeAlias

import highspy
import numpy as np
from numpy.typing import NDArray

from efgbnb import _core
from efgbnb.common.arrays import Indices, Reals

MIP_INTERRUPT = highspy.cb.HighsCallbackType.kCallbackMipInterrupt

_Model = highspy.HighsModelStatus
_BASIS_STATUSES = np.array(
    [
        highspy.HighsBasisStatus.kLower,
        highspy.HighsBasisStatus.kBasic,
        highspy.HighsBasisStatus.kUpper,
    ],
    dtype=object,
)
_NO_REALS, _NO_INDICES = np.empty(0), np.empty(0, np.int32)
_DUAL_SIMPLEX, _PRIMAL_SIMPLEX = 1, 4
_DEVEX_PRICING = 1
_NO_SCALING, _EQUILIBRATION = 0, 2
_CYCLING_GUARDS = {
    "dual_simplex_cost_perturbation_multiplier": 1.0,
    "primal_simplex_bound_perturbation_multiplier": 1.0,
    "rebuild_refactor_solution_error_tolerance": 1e-8,
}

# A model with this many rows can run long enough for a stop request to be kept waiting. Smaller
# ones are spared the cost of a callback.
_INTERRUPTIBLE_ROWS = 2000
_ITERATIONS_AT_ONCE = 50

SimplexPause: TypeAlias = Callable[[int], bool]
"""Called during a long solve, with the iterations since its last call. False ends the solve."""


class Outcome(IntEnum):
    """Matches LpOutcome in the core."""

    OPTIMAL = 0
    UNFINISHED = 1  # reached the cutoff or a limit; the multipliers still give a bound
    INFEASIBLE = 2  # the multipliers are a ray, which proves it if the solver is right
    FAILED = 3


class Solution(NamedTuple):
    outcome: Outcome
    values: Reals = _NO_REALS
    multipliers: Reals = _NO_REALS
    """By row; positive where the upper side binds."""
    basic: Indices = _NO_INDICES
    """The basic columns j, and the basic rows i as -1 - i."""
    iterations: int = 0


class _SimplexCallback:
    """Lets a `SimplexPause` run in the middle of a solve, while HiGHS keeps its factorisation."""

    def __init__(self, stop: _core.Stop) -> None:
        self._stop, self._counted, self._given_up = stop, 0, False
        self._pause: SimplexPause | None = None
        self._error: BaseException | None = None

    def ended(self) -> bool:
        return self._given_up or self._stop.due

    def run(self, solve: Callable[[], Solution], pause: SimplexPause | None) -> Solution:
        self._pause, self._counted, self._given_up = pause, 0, False
        try:
            solution = solve()
        finally:
            self._pause = None
            error, self._error = self._error, None
        if error is not None:
            raise error
        return solution

    def poll(
        self,
        kind: object,
        text: str,
        output: highspy.cb.HighsCallbackOutput,
        reply: highspy.cb.HighsCallbackInput,
        _: None,
    ) -> None:
        iterations = output.simplex_iteration_count - self._counted
        if self._pause and iterations >= _ITERATIONS_AT_ONCE and not self._given_up:
            self._counted += iterations
            try:
                self._given_up = not self._pause(iterations)
            except BaseException as error:  # it must not pass through HiGHS
                self._given_up, self._error = True, error
        reply.user_interrupt = self._given_up or self._stop.requested


class LinearProgram:
    """A maximisation that is changed in place and re-solved from its last basis.

    HiGHS minimises the negated objective, since it ignores a cutoff when maximising. Solve only on
    a thread that efgbnb started: a thread's first run fixes how many threads HiGHS uses there, and
    any run that asks for another number fails, be it ours or the user's.
    """

    def __init__(
        self, stop: _core.Stop, tolerance: float = 1e-7, *, unguarded_first: bool = False
    ) -> None:
        """`unguarded_first` first tries a small model without HiGHS's guards against cycling."""
        self._stop, self._tolerance, self._unguarded_first = stop, tolerance, unguarded_first
        self._callback = _SimplexCallback(stop)
        self._highs: Any = highspy._core._Highs()
        self._options: dict[str, float | str] = {}
        self._interruptible, self._guarded = False, True
        self._set("output_flag", False)
        self._set("threads", 1)
        self._set("presolve", "off")
        self._set("primal_feasibility_tolerance", tolerance)
        self._set("dual_feasibility_tolerance", tolerance)
        self._set("small_matrix_value", 1e-12)
        # The model is scaled already, and steepest-edge weights are lost with every new row.
        self._set("simplex_scale_strategy", _NO_SCALING)
        self._set("simplex_dual_edge_weight_strategy", _DEVEX_PRICING)

    def sibling(self) -> LinearProgram:
        """An empty one, with the same stop and tolerance."""
        return LinearProgram(self._stop, self._tolerance)

    def add_columns(
        self,
        objective: Reals,
        lower: Reals,
        upper: Reals,
        starts: Indices = _NO_INDICES,
        rows: Indices = _NO_INDICES,
        values: Reals = _NO_REALS,
    ) -> None:
        entries = len(rows), starts, rows, values
        self._check(self._highs.addCols(len(objective), -objective, lower, upper, *entries))

    def add_rows(
        self, starts: Indices, columns: Indices, values: Reals, lower: Reals, upper: Reals
    ) -> None:
        entries = len(columns), starts, columns, values
        self._check(self._highs.addRows(len(lower), lower, upper, *entries))

    def delete_columns(self, columns: Indices) -> None:
        self._check(self._highs.deleteCols(len(columns), columns))

    def delete_rows(self, rows: Indices) -> None:
        self._check(self._highs.deleteRows(len(rows), rows))

    def set_column_bounds(self, columns: Indices, lower: Reals, upper: Reals) -> None:
        self._check(self._highs.changeColsBounds(len(columns), columns, lower, upper))

    def set_objective(self, columns: Indices, objective: Reals) -> None:
        self._check(self._highs.changeColsCost(len(columns), columns, -objective))

    def set_basis(self, columns: NDArray[np.int8], rows: NDArray[np.int8]) -> None:
        """Statuses are 0 (at the lower bound), 1 (basic) and 2 (at the upper bound)."""
        basis = highspy.HighsBasis()
        basis.col_status = _BASIS_STATUSES[columns].tolist()
        basis.row_status = _BASIS_STATUSES[rows].tolist()
        # HiGHS repairs a basis that is marked alien, at the cost of one more factorisation. That
        # is needed only if the basic variables are not as many as the rows.
        basis.alien = bool(np.count_nonzero(columns == 1) != np.count_nonzero(rows != 1))
        self._highs.setBasis(basis)

    def solve(
        self, cutoff: float = -np.inf, primal: bool = False, pause: SimplexPause | None = None
    ) -> Solution:
        """Solve, or stop once the optimum is known to be at most `cutoff`.

        `primal` picks the primal simplex, which suits a changed objective. A failure is retried
        once from cold.
        """
        self._set("objective_bound", -cutoff)
        self._set("simplex_strategy", _PRIMAL_SIMPLEX if primal else _DUAL_SIMPLEX)
        self._guard(not self._unguarded_first or self._highs.getNumRow() >= _INTERRUPTIBLE_ROWS)
        solution = self._callback.run(self._run, pause)
        if solution.outcome == Outcome.FAILED and not self._callback.ended():
            return self.solve_cold(pause)
        return solution

    def solve_cold(self, pause: SimplexPause | None = None) -> Solution:
        """Solve to the end without the last basis, and with the solver's own scaling."""
        self._highs.clearSolver()
        self._guard(True)
        self._set("objective_bound", np.inf)
        self._set("simplex_strategy", _DUAL_SIMPLEX)
        self._set("simplex_scale_strategy", _EQUILIBRATION)
        solution = self._callback.run(self._run, pause)
        self._set("simplex_scale_strategy", _NO_SCALING)
        return solution

    def _guard(self, on: bool) -> None:
        """Near the optimum, perturbing the LP and undoing that cost more than the few pivots."""
        if on != self._guarded:
            self._guarded = on
            for option, usual in _CYCLING_GUARDS.items():
                self._set(option, usual if on else 0.0)

    def _run(self) -> Solution:
        highs = self._highs
        self._set_limits()
        status = self._run_highs()
        iterations = max(0, highs.getInfoValue("simplex_iteration_count")[1])
        if status == _Model.kInfeasible:
            _, found, ray = highs.getDualRay()
            if not found:
                return Solution(Outcome.FAILED, iterations=iterations)
            return Solution(Outcome.INFEASIBLE, _NO_REALS, -ray, self._basic(), iterations)
        solution = highs.getSolution()
        if status == _Model.kOptimal and solution.value_valid and solution.dual_valid:
            outcome, values = Outcome.OPTIMAL, _reals(solution.col_value)
        elif solution.dual_valid and (status == _Model.kObjectiveBound or self._callback.ended()):
            outcome, values = Outcome.UNFINISHED, _NO_REALS
        else:
            return Solution(Outcome.FAILED, iterations=iterations)
        return Solution(outcome, values, -_reals(solution.row_dual), self._basic(), iterations)

    def _run_highs(self) -> highspy.HighsModelStatus:
        """A numerical failure is a status. A refusal to begin would recur, so it is raised."""
        clock = self._highs.getRunTime()
        failed = self._highs.run() == highspy.HighsStatus.kError
        status: highspy.HighsModelStatus = self._highs.getModelStatus()
        if failed and status == _Model.kMemoryLimit:
            raise MemoryError("HiGHS ran out of memory")
        if failed and self._highs.getRunTime() == clock:
            raise RuntimeError("HiGHS refused to run, as it does on a thread set up for other work")
        return _Model.kSolveError if failed else status

    def _basic(self) -> Indices:
        status, basic = self._highs.getBasicVariables()
        return _NO_INDICES if status == highspy.HighsStatus.kError else basic

    def _set_limits(self) -> None:
        rows = self._highs.getNumRow()
        # Far more than a sound solve takes; it ends the rare one that cycles.
        most = 20_000 + 50_000 * (rows // 1000) if self._guarded else 500 + 300 * (rows // 100)
        self._set("simplex_iteration_limit", most)
        if (remaining := self._stop.remaining) < np.inf:
            # HiGHS counts its limit over all runs of the object.
            self._highs.setOptionValue("time_limit", self._highs.getRunTime() + max(remaining, 0))
        if rows >= _INTERRUPTIBLE_ROWS and not self._interruptible:
            self._interrupt_on(highspy.cb.HighsCallbackType.kCallbackSimplexInterrupt)

    def _interrupt_on(self, event: highspy.cb.HighsCallbackType) -> None:
        self._interruptible = True
        self._highs.setCallback(self._callback.poll, None)
        self._highs.startCallback(event)

    def _set(self, option: str, value: float | str) -> None:
        if self._options.get(option) != value:
            self._check(self._highs.setOptionValue(option, value))
            self._options[option] = value

    @staticmethod
    def _check(status: highspy.HighsStatus) -> None:
        if status == highspy.HighsStatus.kError:
            raise RuntimeError("HiGHS refused a change to its model")


def _reals(numbers: list[float]) -> Reals:
    return np.fromiter(numbers, np.float64, len(numbers))
