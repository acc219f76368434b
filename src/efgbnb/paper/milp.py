"""The paper's iterative MILP: solve, then give one more digit to the term with the most error.

A MILP's dual bound has no certificate, and on payoffs of very different sizes HiGHS gets it wrong.
So its claim only steers the iteration, and the tuned search proves the bound that is reported.
"""

from __future__ import annotations

import math

from efgbnb import _core
from efgbnb.model.result import Status
from efgbnb.paper.integer import IntegerProgram, IntegerSolution
from efgbnb.paper.mdt import DigitLp
from efgbnb.paper.relaxation import Heuristics, Relaxation, RelaxationContext
from efgbnb.tree.solve import TreeJob

# The fraction of the gap asked for that is left to each MILP. The precision must make up the rest.
_MILP_GAP_FRACTION = 0.25
# While the bounds are far apart, a MILP is solved only to this fraction of the distance.
_OPEN_GAP_FRACTION = 0.1
# HiGHS does not report the size of its open nodes. It opens about one for each that it solves, and
# one holds a header and a few bound changes for each binary at most.
_NODE_BYTES, _BYTES_PER_BINARY = 200, 64


class IterativeMilp:
    def __init__(self, job: TreeJob, heuristics: Heuristics) -> None:
        self._job, self._heuristics = job, heuristics
        self._context = RelaxationContext(job)
        self._program = self._context.program
        self._lp = DigitLp(self._program, job.stop, job.lp_tolerance)
        epsilon = (1 - 2 * _MILP_GAP_FRACTION) * job.settings.epsilon
        self._caps = self._context.precision_caps(epsilon)
        self._found_responses = False
        self.claim = job.incumbent.upper
        """The upper bound that HiGHS reports, which is not proved."""

    def search(self) -> Status | None:
        job = self._job
        if limit := self.iterate(confirming=True):
            return limit
        return job.auxiliary(job.incumbent, threads=1, seed=0).work(0)

    def iterate(self, *, confirming: bool) -> Status | None:
        """The paper's method. It ends once the claim meets the gap, or can get no further."""
        job, incumbent = self._job, self._job.incumbent
        while not (self._is_over() or job.stop.due):
            nodes, limit = self._node_allowance()
            if nodes == 0:
                return limit
            open_gap = self.claim - incumbent.lower
            gap = max(
                _MILP_GAP_FRACTION * (incumbent.cutoff - incumbent.lower),
                _OPEN_GAP_FRACTION * open_gap,
            )
            solution = self._solve(gap, nodes)
            relaxation = self._record(solution)
            if relaxation is None or solution.ending != "solved" or self._is_over():
                return limit if solution.ending == "node limit" else None
            if confirming and self.claim < incumbent.upper:
                self._confirm(solution.nodes)
            changed = self._refine(relaxation, gap) or self._found_responses
            if not changed and self.claim - incumbent.lower >= open_gap / 2:
                return None  # the next MILP would be this one again
        return None

    def _is_over(self) -> bool:
        return self._job.incumbent.closed or self.claim <= self._job.incumbent.cutoff

    def _confirm(self, nodes: int) -> None:
        """Prove a bound about as good as the claim, so that a solve that is stopped has one.

        The search's own strategy is left out unless it refutes the claim.
        """
        job, incumbent = self._job, self._job.incumbent
        if job.settings.node_limit is not None:
            nodes = min(nodes, job.settings.node_limit - incumbent.nodes)
        claimed_gap = (self.claim - incumbent.lower) * job.form.unit
        proof = _core.Incumbent(job.form, job.stop, claimed_gap, 0)
        proof.confirm(incumbent.behaviour(), incumbent.lower)
        proof.prove_upper(incumbent.upper)
        job.auxiliary(proof, threads=1, seed=0, node_limit=max(nodes, 0)).work(0)
        incumbent.count_nodes(proof.nodes)
        incumbent.prove_upper(proof.upper)
        if proof.lower > self.claim:
            incumbent.offer(proof.behaviour())

    def _solve(self, gap: float, node_limit: int | None) -> IntegerSolution:
        """A failure, or a bound that the incumbent refutes, is retried once with presolve."""
        job, program = self._job, self._program
        if not any(program.digits.values()):
            # At precision 0 the MILP is an LP, so its bound can be proved.
            bound, values = self._lp.solve({})
            job.incumbent.prove_upper(bound)
            return IntegerSolution("failed" if values is None else "solved", bound, values, 1)
        start = self._lp.complete(job.incumbent.behaviour())
        for presolve in (False, True):
            milp = IntegerProgram(program, program.binaries(), job.stop, job.lp_tolerance)
            solution = milp.optimise(gap, start, node_limit, presolve=presolve)
            if solution.ending != "failed" and solution.bound >= job.incumbent.lower:
                return solution
        return IntegerSolution("failed", math.inf, None, solution.nodes)

    def _record(self, solution: IntegerSolution) -> Relaxation | None:
        """Count a solution's nodes, offer its strategy, and note its claim."""
        incumbent, relaxation = self._job.incumbent, None
        incumbent.count_nodes(solution.nodes)
        if solution.values is not None:
            blocks = len(self._program.blocks)
            values = self._lp.with_responses(solution.values)
            self._found_responses = len(self._program.blocks) > blocks
            relaxation = Relaxation(self._context, values, incumbent.behaviour())
            incumbent.offer(self._heuristics.reconstruct(relaxation))
        self.claim = min(self.claim, solution.bound)
        return relaxation

    def _select(self, relaxation: Relaxation, gap: float) -> int | None:
        incumbent, digits = self._job.incumbent, self._program.digits
        action = None
        # More digits cannot help a solution that is no better than the incumbent.
        if relaxation._value > incumbent.lower + gap:
            action = self._heuristics.select(relaxation, lambda a: len(digits[a]) < self._caps[a])
        if action is None:
            # Theorem 2 needs a convex combination, which a user's reconstruction may not be.
            incumbent.offer(relaxation._behaviour)
        return action

    def _refine(self, relaxation: Relaxation, gap: float) -> bool:
        """Add a digit, and more while the next MILP plainly cannot close the gap. False if none.

        One LP shows that, by finding a solution of that MILP above the cutoff.
        """
        job, incumbent, refined = self._job, self._job.incumbent, False
        while (action := self._select(relaxation, gap)) is not None:
            self._program.add_digit(action)
            refined = True
            values = self._lp.complete(relaxation._behaviour)
            if values is None or job.stop.due:
                break
            relaxation = Relaxation(self._context, values, incumbent.behaviour())
            incumbent.offer(self._heuristics.reconstruct(relaxation))
            if self._is_over() or relaxation._value <= incumbent.cutoff:
                break
        return refined

    def _node_allowance(self) -> tuple[int | None, Status | None]:
        """The most nodes for the next MILP, and the limit that sets that number."""
        settings = self._job.settings
        allowances: list[tuple[int, Status]] = []
        if settings.node_limit is not None:
            left = max(0, settings.node_limit - self._job.incumbent.nodes)
            allowances.append((left, "node_limit"))
        if settings.memory_limit is not None and (binaries := len(self._program.binaries())):
            node_bytes = _NODE_BYTES + _BYTES_PER_BINARY * binaries
            allowances.append((int(settings.memory_limit / node_bytes * 1e6), "memory_limit"))
        return min(allowances, default=(None, None))
