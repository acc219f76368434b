"""The upper-bound and lower-bound MILPs, solved once at one precision."""

from __future__ import annotations

from dataclasses import dataclass

from efgbnb._arrays import Reals
from efgbnb.paper.heuristics import reconstruct_strategy
from efgbnb.paper.integer import IntegerProgram
from efgbnb.paper.mdt_rows import MdtProgram
from efgbnb.paper.relaxation import Relaxation, Scene
from efgbnb.solvers.lp import Outcome
from efgbnb.solvers.run import Run
from efgbnb.strategy.result import Status
from efgbnb.strategy.strategy import Strategy

# In scaled values: tight, and still within what HiGHS's branch and bound handles well.
_TOLERANCE = 1e-8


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
    def __init__(self, run: Run, precision: int, *, remainders: bool) -> None:
        self._run, self._precision, self._remainders = run, precision, remainders
        self._optimum: Relaxation | None = None
        self._guarantee = run.form.lowest

    def solve(self) -> MilpSolution:
        run = self._run
        result = run.supervise([self._search], None)
        if (optimum := self._optimum) is None:
            status: Status = "time_limit" if run.stop.due else "numerical_limit"
            return MilpSolution(
                status="interrupted" if run.stop.requested else status,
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
            guarantee=run.form.payoff_below(self._guarantee),
        )

    def _search(self) -> None:
        run = self._run
        scene = Scene(run)
        program, uniform = scene.program, run.ledger.behaviour()
        program.set_precision(self._precision)
        while not run.stop.due:
            solved, values = self._solve_once(program)
            if values is None:
                return
            relaxation = Relaxation(scene, values, uniform)
            run.ledger.offer(relaxation._behaviour)
            if not solved:
                return
            if not program.add_violated_response(values, run.stop, _TOLERANCE):
                plan = run.form.own.realization_plan(relaxation._behaviour)
                self._guarantee = run.form.best_response(plan, run.stop)[0]
                # A best response that was cut short may have missed a row.
                self._optimum = None if run.stop.due else relaxation
                return

    def _solve_once(self, program: MdtProgram) -> tuple[bool, Reals | None]:
        binaries = program.binaries(remainders=self._remainders)
        milp = IntegerProgram(program, binaries, self._run.stop, _TOLERANCE)
        if len(binaries) == 0:
            relaxed = milp.solve()
            return (True, relaxed.values) if relaxed.outcome == Outcome.OPTIMAL else (False, None)
        solution = milp.optimise(_TOLERANCE)
        return solution.ending == "solved", solution.values
