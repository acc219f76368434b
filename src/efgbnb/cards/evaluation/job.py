"""The proof of what a strategy guarantees, as a sum over flops that can stop and go on."""

from __future__ import annotations

import math
import os
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from efgbnb import _core
from efgbnb.cards.bucket_functions import FunctionMap
from efgbnb.cards.cost import require_room
from efgbnb.cards.evaluation.flops import Part, PartQueue, ResponsePass
from efgbnb.cards.evaluation.responses import response_to
from efgbnb.cards.files.proofs import Proof, read_proof, write_proof
from efgbnb.cards.strategy import CardStrategy
from efgbnb.common.arrays import Reals
from efgbnb.errors import GameError, warn
from efgbnb.io.atomic import FilePath
from efgbnb.model.job import EvaluationJob, Pause, Worker, cause_of_stop
from efgbnb.model.result import Evaluation, EvaluationProgress, EvaluationStatus, Status
from efgbnb.model.settings import Settings

# Quick flops are handed out several at a time, to last about this long. The core deals them so many
# at once.
_PART_SECONDS, _MOST_FLOPS_IN_PART = 0.2, 64
# While the work goes on, its bounds are brought up to date this often.
_BOUNDS_SECONDS = 1.0


class CardEvaluation(EvaluationJob):
    """A flop that is not done counts as if the player lost, or won, every showdown on it."""

    has_parts = saves_while_working = True

    def __init__(self, strategy: CardStrategy, settings: Settings) -> None:
        super().__init__(settings)
        self._strategy = strategy
        self.description = ResponsePass(strategy._stored, strategy._weights)
        spec, needed = strategy._stored.spec, self.description.cost(settings.threads).size
        require_room(spec, "a pass", needed, settings.memory_limit, lists_hands=bool(spec.locks))
        self.queue = PartQueue(())
        self.dispatcher: Callable[[], None] | None = None
        """Lends parts to a cluster until the job is over."""

        self._lock = threading.RLock()
        self._evaluator: _core.Evaluator | None = None
        self._walker: _core.FlopWalker | None = None  # for sums of values; it never stops
        self._lower, self._upper, self._value = -spec.payoff_bound, spec.payoff_bound, math.nan
        self._digest = ""
        self._is_done, self._values = np.zeros(0, np.bool_), np.zeros(0)
        # The sum of the chances of the flops that the bounds know of.
        self._is_counted, self._chances = np.zeros(0, np.bool_), np.zeros(0)
        self._next_bounds = _BOUNDS_SECONDS
        self._isomorphic_flops = np.zeros(0, np.int32)  # also their share of the work
        self._work = self._work_before = 0
        self._began = self._last_answer = 0.0

    def set_up(self, checkpoint: FilePath | None) -> bool:
        proof = None
        if checkpoint is not None:
            self._digest = self.description.layout.digest(self.description.weights)
            if os.path.lexists(checkpoint):
                self._restore(proof := read_proof(checkpoint, self._digest))
                if any(isinstance(some, FunctionMap) for some in self.description.layout.maps):
                    warn(
                        f"{os.fspath(checkpoint)}: the checkpoint knows a function of hands only "
                        "by a sample; if the function has changed at all, delete the file"
                    )
        with suppress(_core.OutOfTimeError):
            evaluator = self.description.evaluator(self.stop)
            sizes = (len(self._is_done), len(self._values))
            if any(sizes) and sizes != (evaluator.flops, evaluator.cells):
                raise GameError(f"{checkpoint}: the checkpoint is damaged: its sums do not fit")
            self._begin(evaluator)
        return proof is not None

    def workers(self, pause: Pause) -> list[Worker]:
        threads: list[Worker] = [self._walk] * self.settings.threads
        return threads if self.dispatcher is None else [*threads, self.dispatcher]

    def add(self, part: Part, values: Reals) -> None:
        """Takes a part's answer, from any thread."""
        with self._lock:
            if self.queue.finish(part):
                self._keep(part, values)
            if self.queue.is_done and self.dispatcher is not None:
                self.stop.request()  # a thread may be doing again what the cluster has answered

    def save(self, path: FilePath) -> None:
        with self._lock:
            self._update_bounds()
            is_single = self.description.is_single
            sums = self._is_done.copy(), self._values.copy()
            seconds = self._earlier_seconds + self.stop.elapsed
            proof = Proof(self._digest, is_single, seconds, self._lower, self._upper, *sums)
        write_proof(path, proof)

    def outcome(self, causes: Sequence[Status]) -> EvaluationStatus:
        self._update_bounds()
        is_complete = self._evaluator is not None and self.queue.is_done
        return "optimal" if is_complete else cause_of_stop(self.stop)

    def payoff_bounds(self) -> tuple[float, float]:
        if self.stop.elapsed >= self._next_bounds:
            self._update_bounds()
        return self._lower, self._upper

    @property
    def nodes(self) -> int:
        return int(self._is_done.sum())

    def progress(self) -> EvaluationProgress:
        now = super().progress()
        if not self._work:
            return replace(now, done=0.0)
        done = int(self._isomorphic_flops[self._is_done].sum())
        left = 0.0 if done == self._work else None
        if done > self._work_before:
            pace = (self._last_answer - self._began) / (done - self._work_before)
            left = max((self._work - done) * pace - (self.stop.elapsed - self._last_answer), 0.0)
        return replace(now, done=done / self._work, seconds_left=left)

    def evaluation(self) -> Evaluation:
        return Evaluation(
            status=self.outcome(()),
            player=self._strategy.player,
            guarantee=self._lower,
            response=response_to(self._strategy),
            response_value=self._value,
        )

    def _parts(self) -> list[Part]:
        """What is left to do."""
        seconds = self.description.cost().seconds / len(self._is_done)
        most = min(_PART_SECONDS / seconds, len(self._is_done) / (4 * self.settings.threads))
        return list(_runs(~self._is_done, int(np.clip(most, 1, _MOST_FLOPS_IN_PART))))

    def _keep(self, part: Part, values: Reals) -> None:
        self._last_answer = self.stop.elapsed
        self._values += values
        self._is_done[slice(*part)] = True

    def _restore(self, proof: Proof) -> None:
        with self._lock:
            self.description = self.description._replace(is_single=proof.is_single)
            self._is_done, self._values = proof.is_done, proof.values
            self._lower, self._upper = proof.lower_bound, proof.upper_bound
            self._earlier_seconds = proof.seconds

    def _begin(self, evaluator: _core.Evaluator) -> None:
        with self._lock:
            self.description = self.description._replace(is_single=evaluator.is_single)
            if not len(self._is_done):
                self._is_done = np.zeros(evaluator.flops, np.bool_)
                self._values = np.zeros(evaluator.cells)
            self._is_counted, self._chances = (
                np.zeros_like(self._is_done),
                np.zeros(evaluator.cells),
            )
            boards = self.description.layout.spec.boards(evaluator.flop_round)
            self._isomorphic_flops = flops = boards.isomorphic_boards()
            self.queue = PartQueue(parts := self._parts())
            self._work_before = int(flops[self._is_done].sum())
            self._work = self._work_before + sum(int(flops[slice(*part)].sum()) for part in parts)
            self._walker = _core.FlopWalker(evaluator, _core.Stop())
            self._evaluator, self._began = evaluator, self.stop.elapsed

    def _walk(self) -> None:
        if self._evaluator is None:
            return
        walker = _core.FlopWalker(self._evaluator, self.stop)
        with suppress(_core.OutOfTimeError):
            while not self.stop.due and (part := self.queue.take()) is not None:
                self.add(part, self.description.values(walker, part))

    def _update_bounds(self) -> None:
        with self._lock:
            if (walker := self._walker) is None or not math.isnan(self._value):
                return
            if self._is_done.all():
                # Bounds from fewer flops may be tighter by rounding, but depend on the clock.
                self._lower, self._upper = walker.bounds(self._values, None)
                self._value = walker.value(self._values)
                return
            new = self._is_done & ~self._is_counted
            chances = sum((walker.chances(*part) for part in _runs(new, len(new))), self._chances)
            self._is_counted, self._chances = self._is_done.copy(), chances
            lower, upper = walker.bounds(self._values, chances)
            self._lower, self._upper = max(self._lower, lower), min(self._upper, upper)
            self._next_bounds = self.stop.elapsed + _BOUNDS_SECONDS


def _runs(is_wanted: NDArray[np.bool_], most: int) -> Iterator[Part]:
    """The wanted flops, in parts of at most so many."""
    edges = np.flatnonzero(np.diff(is_wanted, prepend=False, append=False)).reshape(-1, 2)
    for first, end in edges.tolist():
        for start in range(first, end, most):
            yield start, min(start + most, end)
