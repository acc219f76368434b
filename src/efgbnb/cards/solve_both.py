"""The solve of both seats of a card game without buckets, which one run of CFR gives."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from efgbnb import _core
from efgbnb.cards.cost import Cost, cost_of
from efgbnb.cards.files.results import CardCheckpoint, strategy_on
from efgbnb.cards.game import CardGame
from efgbnb.cards.solve import (
    CardJob,
    best_strategy,
    card_postprocessor,
    offer_starts,
    weights_in_pieces,
)
from efgbnb.cards.strategy import CardStrategy
from efgbnb.model.job import Postprocessor
from efgbnb.model.result import Result
from efgbnb.model.settings import Settings

_SECOND = "weights2"


class BothSeatsJob(CardJob):
    """Player 1's solve, in which every upper bound is minus the guarantee of a kept strategy."""

    def __init__(
        self, game: CardGame, settings: Settings, initial: Sequence[CardStrategy | None]
    ) -> None:
        first, self._second_initial = initial
        # Player 2's guarantee may be smaller in size than player 1's, by the gap.
        strict = replace(settings, relative_gap=settings.relative_gap / (1 + settings.relative_gap))
        super().__init__(game, 1, strict, [] if first is None else [first], first)
        self._second_layout = game._layout(2)
        self._second_starts = [] if self._second_initial is None else [self._second_initial]
        self._second_bounds = _core.Bounds(-self.unit, self.unit, self.stop, 0, 0)
        self._second: _core.Certifier | None = None

    def results(self, result: Result) -> list[Result]:
        strategy = best_strategy(self._second_layout, self._second, self._second_starts)
        lower = self._second_bounds.lower
        history = tuple(
            replace(now, lower_bound=min(-now.upper_bound, lower), upper_bound=-now.lower_bound)
            for now in result.history
        )
        bounds: dict[str, Any] = {"lower_bound": lower, "upper_bound": -result.lower_bound}
        return [result, replace(result, player=2, strategy=strategy, history=history, **bounds)]

    def postprocessor(self, result: Result) -> Postprocessor:
        self._second = None
        if result.player == 1:
            return super().postprocessor(result)
        return card_postprocessor(result, self._second_initial)

    def _cost(self) -> Cost:
        return cost_of(self.game._spec, 1, self.layout.counts, self.settings.threads, True)

    def _make_certifier(self, passes: _core.Passes) -> _core.Certifier:
        bounds = self._second_bounds
        self._second = _core.Certifier(passes, self._second_layout.compact.view(), bounds)
        try:
            offer_starts(self._second, bounds, self._second_starts)
        finally:
            self.bounds.prove_upper(-bounds.lower)
        certifier = super()._make_certifier(passes)
        certifier.set_opponent(self._second)
        return certifier

    def _more_arrays(self) -> dict[str, Any]:
        weights: Any = weights_in_pieces(self._second_layout, self._second)
        if weights is None and self._second is not None:
            weights = self._second.weights()
        return {} if weights is None else {_SECOND: weights}

    def _stored_upper_bound(self, stored: CardCheckpoint) -> float:
        """Player 2's strategy stands for it, and is evaluated again."""
        if _SECOND in stored.arrays:
            self._second_starts.append(
                strategy_on(self._second_layout, stored.arrays, _SECOND, is_compact=True)
            )
        return math.inf
