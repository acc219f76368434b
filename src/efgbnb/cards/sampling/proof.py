"""The end of a solve on sampled boards: as much of its strategy's proof as the time allows."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import cast

import numpy as np

from efgbnb import _core
from efgbnb.cards.cost import evaluation_cost
from efgbnb.cards.evaluation.flops import ResponsePass
from efgbnb.cards.evaluation.job import CardEvaluation
from efgbnb.cards.layout import Layout
from efgbnb.cards.strategy import CardStrategy
from efgbnb.common.figures import in_time
from efgbnb.common.log import INFO, log
from efgbnb.io.atomic import FilePath
from efgbnb.model.job import Pause, SolveJob, Worker
from efgbnb.model.result import Result, Status
from efgbnb.model.settings import Settings
from efgbnb.model.strategy import Strategy

# Whole proofs are planned only if they leave the training the rest of the time.
_MOST_FRACTION = 0.6
# A proof that is cut short is of little use, so it gets more time than a sample foretells.
_MARGIN, _SPARE_SECONDS, _SAMPLED_FRACTION = 1.4, 0.2, 0.03
# For each weight: to take the average, and to set a proof up.
_SECONDS_PER_WEIGHT, _MOST_FRACTION_TO_END = 80e-9, 0.1


def seconds_for_proofs(layout: Layout, proofs: int, settings: Settings, stop: _core.Stop) -> float:
    """What a solve keeps back for up to so many whole proofs. There may be time for none."""
    if (limit := settings.time_limit) is None:
        return 0
    to_end = _SPARE_SECONDS + _SECONDS_PER_WEIGHT * layout.size
    one = evaluation_cost(layout.spec, layout.player, layout.counts).seconds / settings.threads
    if one < _MOST_FRACTION * limit:
        one = _MARGIN * _timed_proof(layout, stop) / settings.threads
    if fitting := min(int(_MOST_FRACTION * limit / (one + to_end)), proofs):
        return fitting * (one + to_end)
    message = "a whole proof would take about %s, which is more than this solve can spare"
    log(INFO, message, in_time(one + to_end), is_step=True)
    return min(to_end, _MOST_FRACTION_TO_END * limit)


def _timed_proof(layout: Layout, stop: _core.Stop) -> float:
    """Its seconds on one thread, from a few flops of a strategy that plays all lines."""
    description = ResponsePass(layout, np.zeros(layout.size, np.float32))
    evaluator = description.evaluator(stop)
    walker = _core.FlopWalker(evaluator, stop)
    work = layout.spec.boards(evaluator.flop_round).isomorphic_boards()
    count = math.ceil(_SAMPLED_FRACTION * min(len(work), 200))
    flops, began = np.argsort(-work, kind="stable")[:count].tolist(), stop.elapsed
    for flop in flops:
        description.values(walker, (flop, flop + 1))
    return float((stop.elapsed - began) * work.sum() / work[flops].sum())


class ProofJob(SolveJob):
    """Evaluates a candidate, which replaces the strategy so far if it is proved better."""

    has_state = False

    def __init__(
        self, before: Result, candidate: Strategy, rival: Strategy | None, seconds: float
    ) -> None:
        """The `rival` is evaluated next."""
        super().__init__(before.player, replace(before.settings, time_limit=max(seconds, 0)))
        self._before, self._candidate, self._rival = before, candidate, rival
        self.evaluation = CardEvaluation(cast(CardStrategy, candidate), self.settings)
        self.stop, self.unit = (
            self.evaluation.stop,
            cast(CardStrategy, candidate)._layout.spec.payoff_bound,
        )
        gaps = self.settings.epsilon, self.settings.relative_gap
        self.bounds = _core.Bounds(before.lower_bound, before.upper_bound, self.stop, *gaps)
        self._is_complete = False
        self.continue_history(before.history)

    def set_up(self, checkpoint: FilePath | None) -> bool:
        whose = "the strategy" if self._candidate is self._before.strategy else "the start"
        log(INFO, "evaluating %s, as far as the time allows", whose, is_step=True)
        return self.evaluation.set_up(None)

    def workers(self, pause: Pause) -> Sequence[Worker]:
        return self.evaluation.workers(pause)

    def payoff_bounds(self) -> tuple[float, float]:
        lower = max(self._before.lower_bound, self.evaluation.payoff_bounds()[0])
        return lower, max(self._before.upper_bound, lower)

    def strategy(self) -> Strategy:
        is_better = self.evaluation.payoff_bounds()[0] > self._before.lower_bound
        return self._candidate if is_better else self._before.strategy

    def outcome(self, causes: Sequence[Status]) -> Result:
        """The status is the training's, unless Ctrl-C has cut the proof short."""
        ending = self.evaluation.outcome(causes)
        self._is_complete = ending == "optimal"
        result = self.result(["interrupted" if ending == "interrupted" else self._before.status])
        is_own = result.strategy is self._candidate
        is_closed = self.settings._is_closed(result.lower_bound, result.upper_bound)
        return replace(
            result,
            status="optimal" if is_closed else result.status,
            _is_trained=True,
            _ceiling=self.evaluation.payoff_bounds()[1] if is_own else self._before._ceiling,
        )

    def successor(self, result: Result) -> SolveJob | None:
        if self._rival is None or not self._is_complete:
            return None
        return ProofJob(result, self._rival, None, self.stop.remaining)
