"""The paper's branch and bound on digits, over the linear relaxation of the upper-bound MILP."""

from __future__ import annotations

import heapq
import itertools
import math
import sys
from collections.abc import Iterator, Mapping
from typing import NamedTuple, TypeAlias

import numpy as np

from efgbnb import _core
from efgbnb.common.arrays import Reals
from efgbnb.model.result import Status
from efgbnb.paper.program import BASE, MdtProgram
from efgbnb.paper.relaxation import Heuristics, Relaxation, RelaxationContext
from efgbnb.tree.lp import LinearProgram, Outcome, Solution
from efgbnb.tree.rows import Rows, stack
from efgbnb.tree.solve import TreeJob

_NO_ROWS = Rows(np.zeros(1, np.int32), np.empty(0, np.int32), *np.empty((4, 0)))

# What an open node takes beside its region's table: the tuples and numbers that are its own.
_NODE_BYTES = 400
# Beyond this many failed LPs, plus one in ten, such nodes are given up with their bound.
_FAILURES_ALLOWED = 10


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
            if bound > cutoff and not self._stop.due and self._lacks_proof(solution, bound, cutoff):
                solution = self._lp.solve_cold()
                bound = min(bound, self._prove(solution))
            if solution.outcome != Outcome.OPTIMAL:
                return Bounded(bound, None)
            values, program = solution.values, self._program
            is_over = bound <= cutoff or self._stop.due
            if is_over or not program.add_violated_response(values, self._stop, self._tolerance):
                return Bounded(bound, values)
            self._send_additions()

    def complete(self, behaviour: Reals) -> Reals | None:
        """The best solution of the MILP that has a behaviour's digits."""
        region = {}
        for action, digits in self._program.digits.items():
            cells = BASE ** len(digits)
            cell = min(int(behaviour[action] * cells), cells - 1)
            region[action] = Cells(len(digits), cell, cell)
        return self.solve(region).values

    def with_responses(self, values: Reals) -> Reals:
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
        repaired = self.solve(region).values
        return values if repaired is None else repaired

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

    def _lacks_proof(self, solution: Solution, bound: float, cutoff: float) -> bool:
        """Whether the solver would prune a region that its multipliers leave open."""
        if solution.outcome == Outcome.OPTIMAL:
            return bool(solution.values[self._program.value_column] <= cutoff < bound)
        return solution.outcome != Outcome.FAILED

    def _move_to(self, region: Region) -> None:
        program = self._program
        for action, cells in region.items():
            while len(program.digits[action]) < cells.precision:
                program.add_digit(action)
        self._send_additions()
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

    def _send_additions(self) -> None:
        """Send the solver the columns and rows that the program has gained."""
        program, known = self._program, len(self._upper)
        if self._blocks == len(program.blocks):
            return
        self._objective = program.objective()
        self._lower, upper = program.intervals()
        if known < program.columns:
            self._lp.add_columns(self._objective[known:], self._lower[known:], upper[known:])
            self._upper = np.append(self._upper, upper[known:])
        new = stack(program.blocks[self._blocks :])
        self._lp.add_rows(new.starts, new.columns, new.values, new.lower, new.upper)
        self._rows = stack([self._rows, new])
        self._blocks = len(program.blocks)


class Node(NamedTuple):
    """An open node. Tuples sort in the order of the search: best bound, and then latest."""

    negated_bound: float
    negated_serial: int
    region: Region
    action: int
    """The action to branch on."""
    probability: float
    """Where to split it."""

    @property
    def bound(self) -> float:
        return -self.negated_bound


def children(cells: Cells, probability: float) -> Iterator[Cells]:
    """Partition the digits: those below the probability's, those above, and that digit alone.

    A single digit is first replaced by the ten in the next place.
    """
    precision, first, last = cells
    if first == last:
        precision, first, last = precision + 1, BASE * first, BASE * first + BASE - 1
    middle = min(max(math.floor(probability * BASE**precision), first), last)
    for low, high in ((first, middle - 1), (middle + 1, last), (middle, middle)):
        if low <= high:
            yield Cells(precision, low, high)


class DigitSearch:
    def __init__(self, job: TreeJob, heuristics: Heuristics) -> None:
        self._job, self._incumbent, self._heuristics = job, job.incumbent, heuristics
        self._context = RelaxationContext(job)
        self._caps = self._context.precision_caps(job.settings.epsilon)
        self._fringe: list[Node] = []
        self._fringe_bytes = self._failures = 0
        self._serials = itertools.count()
        # The best bound of any region that has left the search, for whatever reason.
        self._discarded = -math.inf

    def search(self) -> Status | None:
        incumbent = self._incumbent
        if incumbent.closed:
            return None
        lp = DigitLp(self._context.program, self._job.stop, self._job.lp_tolerance)
        regions: list[Region] = [{}]
        bound = incumbent.upper
        while True:
            for region in regions:
                # The upper bound is still the parent's, which covers the children not made.
                if self._job.stop.due or incumbent.closed:
                    return None
                if limit := self._limit():
                    return limit
                self._create_node(lp, region, bound)
            bound = self._fringe[0].bound if self._fringe else -math.inf
            incumbent.prove_upper(max(bound, self._discarded, incumbent.lower))
            if bound <= incumbent.cutoff:
                return None
            node = self._pop()
            cells = node.region.get(node.action, Cells())
            regions = [{**node.region, node.action: c} for c in children(cells, node.probability)]

    def _create_node(self, lp: DigitLp, region: Region, parent_bound: float) -> None:
        incumbent = self._incumbent
        bound, values = lp.solve(region, incumbent.cutoff)
        incumbent.count_nodes(1)
        # Bounds that differ by noise are made equal, so that the search dives through a plateau.
        if bound > max(parent_bound - self._job.lp_tolerance, incumbent.cutoff):
            bound = parent_bound
        bound = min(bound, parent_bound)
        if values is None:
            branching = None if bound <= incumbent.cutoff else self._branch_without_solution(region)
        else:
            relaxation = Relaxation(self._context, values, incumbent.behaviour())
            incumbent.offer(self._heuristics.reconstruct(relaxation))
            branching = None if bound <= incumbent.cutoff else self._branch(region, relaxation)
        if branching is None:
            self._discarded = max(self._discarded, bound)
        else:
            self._push(Node(-bound, -next(self._serials), region, *branching))

    def _branch(self, region: Region, relaxation: Relaxation) -> tuple[int, float] | None:
        if relaxation._value <= self._incumbent.cutoff:
            return self._branch_without_solution(region)
        action = self._heuristics.select(relaxation, lambda a: self._can_split(region, a))
        if action is None:
            # Theorem 2 needs a convex combination, which a user's reconstruction may not be.
            self._incumbent.offer(relaxation._behaviour)
            return None
        return action, float(relaxation._behaviour[action])

    def _branch_without_solution(self, region: Region) -> tuple[int, float] | None:
        """Branches at a node whose LP failed, or whose multipliers fail to prove its value."""
        self._failures += 1
        if self._failures > _FAILURES_ALLOWED + self._incumbent.nodes // 10:
            return None
        actions = [action for action in self._caps if self._can_split(region, action)]
        if not actions:
            return None
        action = min(actions, key=lambda a: region.get(a, Cells()).precision)
        precision, first, last = region.get(action, Cells())
        return action, (first + last + 1) / 2 / BASE**precision

    def _can_split(self, region: Region, action: int) -> bool:
        cells = region.get(action, Cells())
        return cells.first < cells.last or cells.precision < self._caps[action]

    def _push(self, node: Node) -> None:
        heapq.heappush(self._fringe, node)
        self._fringe_bytes += _NODE_BYTES + sys.getsizeof(node.region)

    def _pop(self) -> Node:
        node = heapq.heappop(self._fringe)
        self._fringe_bytes -= _NODE_BYTES + sys.getsizeof(node.region)
        return node

    def _limit(self) -> Status | None:
        settings = self._job.settings
        if settings.node_limit is not None and self._incumbent.nodes >= settings.node_limit:
            return "node_limit"
        if settings.memory_limit is not None and self._fringe_bytes > 1e6 * settings.memory_limit:
            return "memory_limit"
        return None
