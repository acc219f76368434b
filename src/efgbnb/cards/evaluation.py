"""What a strategy of a card game guarantees, by one pass."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress

from efgbnb import _core
from efgbnb.cards.cost import require_room
from efgbnb.cards.layout import Layout
from efgbnb.cards.strategy import CardStrategy, Weights
from efgbnb.model.job import EvaluationJob, Pause, Worker, cause_of_stop
from efgbnb.model.result import Evaluation, EvaluationStatus, Status
from efgbnb.model.settings import Settings


class CardEvaluation(EvaluationJob):
    """Until its pass is complete, the bounds are the least and the greatest payoff."""

    def __init__(self, strategy: CardStrategy, settings: Settings) -> None:
        super().__init__(settings)
        self._strategy = strategy
        layout = strategy._stored
        require_room(layout.spec, "a pass", layout.cost().pass_bytes)
        stake = layout.spec.counts.stake
        self._lower, self._value, self._upper = -stake, math.nan, stake

    def workers(self, pause: Pause) -> list[Worker]:
        return [self._respond]

    def outcome(self, causes: Sequence[Status]) -> EvaluationStatus:
        return cause_of_stop(self.stop) if math.isnan(self._value) else "optimal"

    def payoff_bounds(self) -> tuple[float, float]:
        return self._lower, self._upper

    def evaluation(self) -> Evaluation:
        return Evaluation(
            status=self.outcome(()),
            player=self._strategy.player,
            guarantee=self._lower,
            response=response_to(self._strategy),
            response_value=self._value,
        )

    def _respond(self) -> None:
        layout, weights = self._strategy._stored, self._strategy._weights
        with suppress(_core.OutOfTimeError):
            passes = layout.spec.passes(self.stop, self.settings.threads)
            self._lower, self._value, self._upper = passes.guarantee(layout.view(), weights)


def response_to(strategy: CardStrategy) -> CardStrategy:
    """A best response. It may be far larger than the strategy, so it is found when first read."""
    layout = strategy._stored
    theirs = Layout(layout.spec, 3 - layout.player)

    def find() -> Weights:
        require_room(layout.spec, "its response", layout.cost().pass_bytes + 8 * theirs.size)
        return layout.spec.passes(_core.Stop()).best_response(layout.view(), strategy._weights, 0)

    return CardStrategy(theirs, find)


def value_between(own: CardStrategy, other: CardStrategy) -> float:
    mine, theirs = own._stored, other._stored
    require_room(mine.spec, "a pass", mine.cost().pass_bytes + theirs.cost().pass_bytes)
    passes = mine.spec.passes(_core.Stop())
    return passes.expected_value(mine.view(), own._weights, theirs.view(), other._weights)
