"""The paper's MILPs, solved by HiGHS. Unlike an LP's, their dual bounds cannot be verified."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from efgbnb import _core
from efgbnb.common.arrays import Indices, Reals
from efgbnb.model.game import Game
from efgbnb.model.result import Status
from efgbnb.model.settings import Settings
from efgbnb.model.strategy import Strategy
from efgbnb.paper.program import MdtProgram
from efgbnb.paper.relaxation import Relaxation, RelaxationContext, reconstruct_strategy
from efgbnb.runtime.run import run
from efgbnb.tree.lp import MIP_INTERRUPT, LinearProgram, Outcome
from efgbnb.tree.solve import TreeJob

# HiGHS's branch and bound is unreliable with a tighter tolerance than this.
_TIGHTEST_TOLERANCE = 1e-9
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

# In scaled values: tight, and still within what HiGHS's branch and bound handles well.
_FIXED_TOLERANCE = 1e-8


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
        super().__init__(stop, lp_tolerance)
        self._mip_tolerance = max(lp_tolerance, _TIGHTEST_TOLERANCE)
        self._value_column = program.value_column
        rows = program.rows()
        self.add_columns(program.objective(), *program.intervals())
        self.add_rows(rows.starts, rows.columns, rows.values, rows.lower, rows.upper)
        integer = np.ones(len(binaries), np.uint8)
        self._check(self._highs.changeColsIntegrality(len(binaries), binaries, integer))
        self._set("mip_feasibility_tolerance", self._mip_tolerance)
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
        most_nodes = _MOST_NODES if node_limit is None else min(node_limit, _MOST_NODES)
        self._set("mip_max_nodes", most_nodes)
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
        bound += _TOLERANCES_ALLOWED * self._mip_tolerance * max(1, abs(bound))
        return IntegerSolution(ending, bound if np.isfinite(bound) else np.inf, values, nodes)


@dataclass(frozen=True, kw_only=True)
class MilpSolution:
    """HiGHS's estimate of a MILP's optimum, and the strategy reconstructed from it.

    `value` is not a proved bound, and can be far off where payoffs differ greatly in size; for
    one, use `solve`. `status` is `optimal` if HiGHS says that it solved the MILP. Otherwise `value`
    and `relaxation` are None, and `strategy` is the best one met. It is proved to guarantee
    `guarantee` in either case.
    """

    status: Status
    value: float | None
    relaxation: Relaxation | None
    strategy: Strategy
    guarantee: float


class FixedPrecisionMilp:
    def __init__(self, precision: int, *, remainders: bool) -> None:
        self._precision, self._remainders = precision, remainders
        self._optimum: Relaxation | None = None
        self._guarantee = -np.inf

    def solve(self, game: Game, player: int, settings: Settings) -> MilpSolution:
        job = TreeJob(game, player, settings, baseline=self._search)
        result = run(job)
        if (optimum := self._optimum) is None:
            status: Status = "time_limit" if job.stop.due else "numerical_limit"
            return MilpSolution(
                status="interrupted" if job.stop.requested else status,
                value=None,
                relaxation=None,
                strategy=result.strategy,
                guarantee=result.lower_bound,
            )
        return MilpSolution(
            status="optimal",
            value=optimum.value,
            relaxation=optimum,
            strategy=reconstruct_strategy(optimum),
            guarantee=job.form.payoff_below(self._guarantee),
        )

    def _search(self, job: TreeJob) -> None:
        context = RelaxationContext(job)
        program, uniform = context.program, job.incumbent.behaviour()
        program.set_precision(self._precision)
        while not job.stop.due:
            solved, values = self._solve_once(program, job.stop)
            if values is None:
                return
            relaxation = Relaxation(context, values, uniform)
            job.incumbent.offer(relaxation._behaviour)
            if not solved:
                return
            if not program.add_violated_response(values, job.stop, _FIXED_TOLERANCE):
                plan = job.form.own.realization_plan(relaxation._behaviour)
                self._guarantee = job.form.best_response(plan, job.stop)[0]
                # A best response that was cut short may have missed a row.
                self._optimum = None if job.stop.due else relaxation
                return

    def _solve_once(self, program: MdtProgram, stop: _core.Stop) -> tuple[bool, Reals | None]:
        binaries = program.binaries(remainders=self._remainders)
        milp = IntegerProgram(program, binaries, stop, _FIXED_TOLERANCE)
        if len(binaries) == 0:
            relaxed = milp.solve()
            return (True, relaxed.values) if relaxed.outcome == Outcome.OPTIMAL else (False, None)
        solution = milp.optimise(_FIXED_TOLERANCE)
        return solution.ending == "solved", solution.values
