"""One MILP solved by HiGHS. Unlike an LP's bound, its dual bound cannot be proved afresh."""

from __future__ import annotations

from typing import Literal, NamedTuple

import numpy as np

from efgbnb import _core
from efgbnb._arrays import Indices, Reals
from efgbnb.paper.mdt_rows import MdtProgram
from efgbnb.solvers.lp import MIP_INTERRUPT, LinearProgram

# HiGHS's branch and bound is unreliable with a tighter tolerance than the first.
_TIGHTEST, _LOOSEST = 1e-9, 1e-6
# The dual bound is widened by this many tolerances, relative to its size where that is above 1.
_TOLERANCES_ALLOWED = 10
_MOST_NODES = 2**31 - 1
_FEASIBLE = 2

# The models are small and any choice of digits that sums to 1 is feasible, so branching finds
# solutions sooner than the solver's sub-MIPs do. An option that this HiGHS lacks is skipped.
_TUNING = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_allow_restart": False,
    "mip_pool_soft_limit": 1,
    "mip_pscost_minreliable": 1,
}

Ending = Literal["solved", "node limit", "stopped", "failed"]
_ENDINGS: dict[str, Ending] = {
    "kOptimal": "solved",
    "kSolutionLimit": "node limit",
    "kTimeLimit": "stopped",
    "kInterrupt": "stopped",
}


class IntegerSolution(NamedTuple):
    ending: Ending
    bound: float
    """The solver's claim, widened; infinity if it makes none."""
    values: Reals | None
    nodes: int


class IntegerProgram(LinearProgram):
    """Good for one solve, since HiGHS keeps nothing from one MILP for the next."""

    def __init__(
        self, program: MdtProgram, binaries: Indices, stop: _core.Stop, lp_tolerance: float
    ) -> None:
        self._tolerance = min(max(10 * lp_tolerance, _TIGHTEST), _LOOSEST)
        super().__init__(stop, lp_tolerance)
        self._value_column = program.value_column
        rows = program.rows()
        self.add_columns(program.objective(), *program.intervals())
        self.add_rows(rows.starts, rows.columns, rows.values, rows.lower, rows.upper)
        integer = np.ones(len(binaries), np.uint8)
        self._check(self._highs.changeColsIntegrality(len(binaries), binaries, integer))
        self._set("mip_feasibility_tolerance", self._tolerance)
        self._set("mip_rel_gap", 0.0)
        for option, value in _TUNING.items():
            self._highs.setOptionValue(option, value)

    def optimise(
        self,
        gap: float,
        start: Reals | None = None,
        node_limit: int | None = None,
        *,
        presolve: bool = False,
    ) -> IntegerSolution:
        """Solve to within `gap`.

        `start` must be a whole solution: HiGHS would complete a partial one by an LP that has a
        time limit of its own and cannot be interrupted.
        """
        highs = self._highs
        self._set("presolve", "on" if presolve else "off")
        self._set("mip_abs_gap", gap)
        self._set(
            "mip_max_nodes", _MOST_NODES if node_limit is None else min(node_limit, _MOST_NODES)
        )
        self._interrupt_on(MIP_INTERRUPT)
        self._set("time_limit", max(self._stop.remaining, 0.0))
        if start is not None:
            highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
        # These programs always have a solution, so "infeasible" is a failure like any other.
        ending = _ENDINGS.get(self._run_highs().name, "failed")
        info = highs.getInfo()
        nodes = max(1, info.mip_node_count)
        if ending == "failed" or not info.valid:
            return IntegerSolution("stopped" if self._stop.due else "failed", np.inf, None, nodes)
        if info.primal_solution_status != _FEASIBLE:
            return IntegerSolution(ending, np.inf, None, nodes)
        values = np.array(highs.getSolution().col_value)
        if ending != "solved" and info.mip_node_count < 1:  # its dual bound may never have been set
            return IntegerSolution(ending, np.inf, values, nodes)
        # The solver may have pruned anything within the gap of its best solution.
        bound = max(-info.mip_dual_bound, float(values[self._value_column]) + gap)
        bound += _TOLERANCES_ALLOWED * self._tolerance * max(1, abs(bound))
        return IntegerSolution(ending, bound if np.isfinite(bound) else np.inf, values, nodes)
