"""The linear relaxation of the upper-bound MILP, as one warm model that moves between nodes."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple, TypeAlias

import numpy as np

from efgbnb import _core
from efgbnb._arrays import Reals
from efgbnb.paper.mdt_rows import BASE, MdtProgram
from efgbnb.solvers.lp import LinearProgram, Outcome, Solution
from efgbnb.solvers.rows import Rows, stack

_NO_ROWS = Rows(np.zeros(1, np.int32), np.empty(0, np.int32), *np.empty((4, 0)))


class Cells(NamedTuple):
    """Confines x(a) to [first, last + 1] / 10^precision. The two differ in the last digit only."""

    precision: int = 0
    first: int = 0
    last: int = 0


Region: TypeAlias = Mapping[int, Cells]
"""By action; one that is left out is free."""


class Bounded(NamedTuple):
    bound: float
    """Proved for the region: minus infinity if it is empty, and infinity if the LP failed."""
    values: Reals | None
    """The optimal solution, if the solver got that far."""


class DigitLp:
    """Rows are added once, when a region first needs them; after that only bounds change."""

    def __init__(self, program: MdtProgram, stop: _core.Stop, tolerance: float) -> None:
        self._program, self._stop, self._tolerance = program, stop, tolerance
        self._lp = LinearProgram(stop, tolerance)
        self._region: Region = {}
        # What the solver has been sent so far.
        self._blocks, self._rows = 0, _NO_ROWS
        self._objective = self._lower = self._upper = np.empty(0)

    def solve(self, region: Region, cutoff: float = -np.inf) -> Bounded:
        """Bound a region, generating the opponent's responses for as long as they matter."""
        self._move_to(region)
        bound = np.inf
        while True:
            solution = self._lp.solve(cutoff)
            bound = min(bound, self._prove(solution))
            if bound > cutoff and not self._stop.due and self._is_doubtful(solution, bound, cutoff):
                solution = self._lp.solve_cold()
                bound = min(bound, self._prove(solution))
            if solution.outcome != Outcome.OPTIMAL:
                return Bounded(bound, None)
            if (
                bound <= cutoff
                or self._stop.due
                or not self._program.add_violated_response(
                    solution.values, self._stop, self._tolerance
                )
            ):
                return Bounded(bound, solution.values)
            self._catch_up()

    def complete(self, behaviour: Reals) -> Reals | None:
        """The best solution of the MILP that has a behaviour's digits."""
        region = {}
        for action, digits in self._program.digits.items():
            cells = BASE ** len(digits)
            cell = min(int(behaviour[action] * cells), cells - 1)
            region[action] = Cells(len(digits), cell, cell)
        return self.solve(region).values

    def answer(self, values: Reals) -> Reals:
        """Generate the responses that matter for the digits of a MILP's solution.

        Returns the best solution with those digits, which is `values` if no response was missing.
        """
        if not self._program.add_violated_response(values, self._stop, self._tolerance):
            return values
        region = {}
        for action, digits in self._program.digits.items():
            cell = 0
            for digit in digits:
                cell = BASE * cell + int(np.argmax(values[digit.w]))
            region[action] = Cells(len(digits), cell, cell)
        answered = self.solve(region).values
        return values if answered is None else answered

    def _prove(self, solution: Solution) -> float:
        if solution.outcome == Outcome.FAILED:
            return np.inf
        is_ray = solution.outcome == Outcome.INFEASIBLE
        objective = np.zeros_like(self._objective) if is_ray else self._objective
        bound = _core.dual_bound(
            self._rows, solution.multipliers, objective, self._lower, self._upper
        )
        if is_ray:
            return -np.inf if bound < 0 else np.inf
        return bound

    def _is_doubtful(self, solution: Solution, bound: float, cutoff: float) -> bool:
        """Whether the solver would prune a region that its multipliers leave open."""
        if solution.outcome == Outcome.OPTIMAL:
            return bool(solution.values[self._program.value_column] <= cutoff < bound)
        return solution.outcome != Outcome.FAILED

    def _move_to(self, region: Region) -> None:
        program = self._program
        for action, cells in region.items():
            while len(program.digits[action]) < cells.precision:
                program.add_digit(action)
        self._catch_up()
        upper = self._upper.copy()
        for action in self._region.keys() | region.keys():
            cells = region.get(action, Cells())
            if cells == self._region.get(action):
                continue
            for place, digit in enumerate(program.digits[action], 1):
                allowed = np.ones(BASE)
                if place <= cells.precision:
                    scale = BASE ** (cells.precision - place)
                    allowed[: cells.first // scale % BASE] = 0
                    allowed[cells.last // scale % BASE + 1 :] = 0
                upper[digit.w] = upper[digit.r_hat] = allowed
        changed = np.flatnonzero(upper != self._upper).astype(np.int32)
        if len(changed):
            self._lp.set_column_bounds(changed, self._lower[changed], upper[changed])
        self._region, self._upper = region, upper

    def _catch_up(self) -> None:
        """Send the solver the columns and rows that the program has gained."""
        program, known = self._program, len(self._upper)
        if self._blocks == len(program.blocks):
            return
        self._objective, (self._lower, upper) = program.objective(), program.intervals()
        if known < program.columns:
            self._lp.add_columns(self._objective[known:], self._lower[known:], upper[known:])
            self._upper = np.append(self._upper, upper[known:])
        new = stack(program.blocks[self._blocks :])
        self._lp.add_rows(new.starts, new.columns, new.values, new.lower, new.upper)
        self._rows = stack([self._rows, new])
        self._blocks = len(program.blocks)
