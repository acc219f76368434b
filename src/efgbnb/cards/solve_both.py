"""The solve of both seats of a card game without buckets, which one run of CFR gives."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from efgbnb import _core
from efgbnb.cards.cost import Cost, cost_of
from efgbnb.cards.game import CardGame
from efgbnb.cards.solve import CardJob, bytes_of_start
from efgbnb.cards.strategy import CardStrategy
from efgbnb.common.arrays import Reals
from efgbnb.io.atomic import FilePath, is_unused
from efgbnb.model.job import Postprocessor
from efgbnb.model.result import Progress, Result
from efgbnb.model.settings import CheckpointConfig, Settings


class BothSeatsJob(CardJob):
    """Player 1's solve, in which every upper bound is minus the guarantee of a kept strategy.

    A job for player 2, which never works, keeps that strategy. Its checkpoint has no tables. So
    either file also serves a solve of one seat, and the other way round.
    """

    def __init__(
        self,
        game: CardGame,
        settings: Settings,
        initial: Sequence[CardStrategy | None],
        second_checkpoint: CheckpointConfig | None,
    ) -> None:
        starts = [[] if start is None else [start] for start in initial]
        self._second = CardJob(game, 2, settings, starts[1], initial[1])
        self._second.needs_half = False  # it loads no tables, whatever their precision
        self._second_checkpoint = second_checkpoint
        # Player 2's guarantee may be smaller in size than player 1's, by the gap.
        strict = replace(settings, relative_gap=settings.relative_gap / (1 + settings.relative_gap))
        super().__init__(game, 1, strict, starts[0], initial[0])

    def set_up(self, checkpoint: FilePath | None) -> bool:
        if self._second_checkpoint and not is_unused(self._second_checkpoint.path):
            self._second._read(self._second_checkpoint.path)
        return super().set_up(checkpoint)

    def save(self, path: FilePath) -> None:
        super().save(path)
        # Without a solver, the strategy that was read may not have been evaluated.
        if self._second_checkpoint and self.solver is not None:
            self._second.bounds.prove_upper(-self.bounds.lower)
            self._second.save(self._second_checkpoint.absolute_path)

    def results(self, result: Result) -> list[Result]:
        strategy, lower = self._second.strategy(), self._second.bounds.lower
        history = tuple(
            replace(now, lower_bound=min(-now.upper_bound, lower), upper_bound=-now.lower_bound)
            for now in result.history
        )
        bounds: dict[str, Any] = {"lower_bound": lower, "upper_bound": -result.lower_bound}
        return [result, replace(result, player=2, strategy=strategy, history=history, **bounds)]

    def postprocessor(self, result: Result) -> Postprocessor:
        self._second.certifier = None
        if result.player == 2:
            return self._second.postprocessor(result)
        return super().postprocessor(result)

    def _cost(self) -> Cost:
        return cost_of(self.game._spec, 1, self.layout.counts, self.settings.threads, True)

    def _bytes_of_starts(self) -> float:
        return super()._bytes_of_starts() + bytes_of_start(self._second._initial)

    def _make_certifier(self, passes: _core.Passes) -> _core.Certifier:
        try:
            second = self._second._make_certifier(passes)
        finally:
            self.bounds.prove_upper(-self._second.bounds.lower)
        certifier = super()._make_certifier(passes)
        certifier.set_opponent(second)
        return certifier

    def _read(
        self, path: FilePath
    ) -> tuple[Sequence[Progress], float, dict[str, Any], Reals | None]:
        """The stored upper bound is left aside, since player 2's strategy may not attain it."""
        history, _, state, annealed = super()._read(path)
        return history, math.inf, state, annealed
