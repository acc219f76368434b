"""The paper's Algorithm 1: best-first branch and bound on the decimal digits of probabilities."""

from __future__ import annotations

import heapq
import itertools
import math
import sys
from collections.abc import Iterator
from typing import NamedTuple

from efgbnb.paper.digit_lp import Cells, DigitLp, Region
from efgbnb.paper.heuristics import Heuristics
from efgbnb.paper.mdt_rows import BASE
from efgbnb.paper.relaxation import Relaxation, Scene
from efgbnb.solvers.run import Run
from efgbnb.strategy.result import Status

# What an open node takes beside its region's table: the tuples and numbers that are its own.
_NODE_BYTES = 400
# Beyond this many failed LPs, plus one in ten, such nodes are given up with their bound.
_FAILURES_ALLOWED = 10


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
    def __init__(self, run: Run, heuristics: Heuristics) -> None:
        self._run, self._ledger, self._heuristics = run, run.ledger, heuristics
        self._scene = Scene(run)
        self._caps = self._scene.precision_caps(run.settings.epsilon)
        self._fringe: list[Node] = []
        self._fringe_bytes = self._failures = 0
        self._serials = itertools.count()
        # The best bound of any region that has left the search, for whatever reason.
        self._discarded = -math.inf

    def search(self) -> Status | None:
        ledger = self._ledger
        if ledger.closed:
            return None
        lp = DigitLp(self._scene.program, self._run.stop, self._run.lp_tolerance)
        regions: list[Region] = [{}]
        bound = ledger.upper
        while True:
            for region in regions:
                # The ledger still holds the parent's bound, which covers the children not made.
                if self._run.stop.due or ledger.closed:
                    return None
                if limit := self._limit():
                    return limit
                self._create_node(lp, region, bound)
            bound = self._fringe[0].bound if self._fringe else -math.inf
            ledger.prove(max(bound, self._discarded, ledger.lower))
            if bound <= ledger.cutoff:
                return None
            node = self._pop()
            cells = node.region.get(node.action, Cells())
            regions = [{**node.region, node.action: c} for c in children(cells, node.probability)]

    def _create_node(self, lp: DigitLp, region: Region, parent_bound: float) -> None:
        ledger = self._ledger
        bound, values = lp.solve(region, ledger.cutoff)
        ledger.count_nodes(1)
        # Bounds that differ by noise are made equal, so that the search dives through a plateau.
        if bound > max(parent_bound - self._run.lp_tolerance, ledger.cutoff):
            bound = parent_bound
        bound = min(bound, parent_bound)
        if values is None:
            branching = None if bound <= ledger.cutoff else self._branch_blindly(region)
        else:
            relaxation = Relaxation(self._scene, values, ledger.behaviour())
            ledger.offer(self._heuristics.reconstruct(relaxation))
            branching = None if bound <= ledger.cutoff else self._branch(region, relaxation)
        if branching is None:
            self._discarded = max(self._discarded, bound)
        else:
            self._push(Node(-bound, -next(self._serials), region, *branching))

    def _branch(self, region: Region, relaxation: Relaxation) -> tuple[int, float] | None:
        if relaxation._value <= self._ledger.cutoff:
            return self._branch_blindly(region)
        action = self._heuristics.select(relaxation, lambda a: self._can_split(region, a))
        if action is None:
            # Theorem 2 needs a convex combination, which a user's reconstruction may not be.
            self._ledger.offer(relaxation._behaviour)
            return None
        return action, float(relaxation._behaviour[action])

    def _branch_blindly(self, region: Region) -> tuple[int, float] | None:
        """For a node whose LP failed, or whose multipliers fail to prove its value."""
        self._failures += 1
        if self._failures > _FAILURES_ALLOWED + self._ledger.nodes // 10:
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
        settings = self._run.settings
        if settings.node_limit is not None and self._ledger.nodes >= settings.node_limit:
            return "node_limit"
        if settings.memory_limit is not None and self._fringe_bytes > 1e6 * settings.memory_limit:
            return "memory_limit"
        return None
