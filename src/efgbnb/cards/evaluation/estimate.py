"""An estimate of what a strategy guarantees, from exact responses on a random sample of flops."""

from __future__ import annotations

import math
from importlib import import_module
from itertools import takewhile

import numpy as np

from efgbnb import _core
from efgbnb.cards.evaluation.flops import Part
from efgbnb.cards.evaluation.job import CardEvaluation
from efgbnb.cards.strategy import CardStrategy
from efgbnb.common.arrays import Indices, Reals
from efgbnb.model.job import EstimateJob
from efgbnb.model.result import Estimate
from efgbnb.model.settings import Settings

# The value is piecewise linear in the flops' values, and this small a step stays on one piece.
_STEP = 1e-6


class CardEstimate(CardEvaluation, EstimateJob):
    """The sample is drawn without replacement, each flop up to suits as likely as any other."""

    name = "estimate"

    def __init__(self, strategy: CardStrategy, settings: Settings, flops: int) -> None:
        super().__init__(strategy, settings)
        import_module("scipy.special")  # now, so that the figures come at once after Ctrl-C
        self._wanted = flops
        self._sample: list[int] = []
        self._values_of_flop: dict[int, Reals] = {}

    def estimate(self) -> Estimate:
        # Quick flops finish first, so a sample that is cut short ends before the first missing one.
        flops = list(takewhile(self._values_of_flop.__contains__, self._sample))
        low, high, error = math.nan, math.nan, math.inf
        if self._walker is not None and len(flops) >= min(2, len(self._is_done)):
            values = np.array([self._values_of_flop[flop] for flop in flops])
            low, high, error = _figures(self._walker, values, self._isomorphic_flops, flops)
        return Estimate(
            status=self.outcome(()),
            player=self._strategy.player,
            value=(low + high) / 2,
            # The truth is taken to lie anywhere between the two biased figures' expectations.
            error=math.hypot(error, (high - low) / math.sqrt(12)),
            biased_low=low,
            biased_high=high,
            flops=len(flops),
            all_flops=len(self._is_done),
            seconds=self.stop.elapsed,
            big_blind=self._strategy._layout.spec.rules.big_blind,
        )

    def _parts(self) -> list[Part]:
        order = np.random.default_rng(self.settings.seed).permutation(len(self._is_done))
        self._sample = order[: self._wanted].tolist()
        return [(flop, flop + 1) for flop in self._sample]

    def _keep(self, part: Part, values: Reals) -> None:
        super()._keep(part, values)
        self._values_of_flop[part[0]] = values


def _figures(
    walker: _core.FlopWalker, values: Reals, isomorphic_flops: Indices, flops: list[int]
) -> tuple[float, float, float]:
    """The figure that is biased low, the one that is biased high, and their standard error.

    A sum over some flops is scaled up by the share of all deals that they stand for. Each flop is
    left out in turn, which gives the jackknife's error, and a play before the flop that can be
    tried on a flop that it has not seen.
    """
    from scipy.special import ndtr, stdtrit

    shares = isomorphic_flops[flops] / isomorphic_flops.sum()
    total, sampled = values.sum(axis=0), shares.sum()
    fitted = walker.value(total / sampled)
    if len(flops) == len(isomorphic_flops):
        return fitted, fitted, 0.0
    without, unseen = np.zeros((2, len(flops)))
    for at, (own, share) in enumerate(zip(values, shares, strict=True)):
        others = (total - own) / (sampled - share)
        without[at] = walker.value(others)
        # The flop that is left out stands for all that the others do not. The step goes backwards,
        # so that no tie between the opponent's actions is broken by a look at that flop.
        change = (1 - sampled + share) * (own / share - others)
        unseen[at] = without[at] + (without[at] - walker.value(others - _STEP * change)) / _STEP
    count, rest = len(flops), 1 - len(flops) / len(isomorphic_flops)
    high = float(np.average(unseen, weights=shares))
    of_fitted = (count - 1) * without.var() * rest
    # The deviations of `unseen` already have a factor of about `rest`.
    of_unseen = np.sum((shares / sampled * (unseen - high)) ** 2) * count / (count - 1) / rest
    # Widened by Student's t, so that two errors cover as often as with a known variance.
    widening = float(stdtrit(count - 1, ndtr(2))) / 2
    return fitted, high, widening * math.sqrt(max(of_fitted, of_unseen))
