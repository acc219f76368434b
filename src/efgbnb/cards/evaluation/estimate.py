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
from efgbnb.common.arrays import Reals
from efgbnb.model.job import EstimateJob
from efgbnb.model.result import Estimate
from efgbnb.model.settings import Settings

# The value is piecewise linear in the flops' values, and this small a step stays on one piece.
_STEP = 1e-6
_FLOPS_PER_COVARIATE = 8
# Relative to the largest. Below it, a covariate does not vary in the sample.
_LEAST_EIGENVALUE = 1e-10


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
            shares = self._isomorphic_flops / self._isomorphic_flops.sum()
            low, high, error = _figures(
                self._walker, values, shares, self._covariates(flops), flops
            )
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

    def _covariates(self, flops: list[int]) -> Reals:
        """By flop of the game: 1, and as much of its cards' ranks as this sample can support."""
        assert self._evaluator is not None
        spec = self.description.layout.spec
        masks = spec.boards(self._evaluator.flop_round).masks().view(np.int64) & ~spec.board_mask
        cards = np.nonzero(masks[:, None] >> np.arange(spec.deck.size) & 1)[1]
        ranks = cards.reshape(len(masks), -1) // len(spec.deck.suits)
        choices = [ranks, ranks.sum(axis=1, keepdims=True)]
        most = len(flops) // _FLOPS_PER_COVARIATE - 1
        chosen = next((some for some in choices if some.shape[1] <= most), ranks[:, :0])
        return np.column_stack([np.ones(len(masks)), chosen - chosen.mean(axis=0)])

    def _parts(self) -> list[Part]:
        order = np.random.default_rng(self.settings.seed).permutation(len(self._is_done))
        self._sample = order[: self._wanted].tolist()
        return [(flop, flop + 1) for flop in self._sample]

    def _keep(self, part: Part, values: Reals) -> None:
        super()._keep(part, values)
        self._values_of_flop[part[0]] = values


def _figures(
    walker: _core.FlopWalker, values: Reals, all_shares: Reals, covariates: Reals, flops: list[int]
) -> tuple[float, float, float]:
    """The figure that is biased low, the one that is biased high, and their standard error.

    `all_shares` has the fraction of the deals that each flop stands for. The sum over all flops is
    a regression estimate: a flop's values per share are fitted to its covariates, whose mean is
    known. Each flop is left out in turn, which gives the jackknife's error, and a play before the
    flop that can be tried on a flop that it has not seen.
    """
    from scipy.special import ndtr, stdtrit

    shares, known, mean = all_shares[flops], covariates[flops], all_shares @ covariates
    sampled, gram, moments = shares.sum(), known.T * shares @ known, known.T @ values
    fitted = walker.value(mean @ np.linalg.pinv(gram, _LEAST_EIGENVALUE) @ moments)
    if len(flops) == len(all_shares):
        return fitted, fitted, 0.0
    without, unseen = np.zeros((2, len(flops)))
    for at, (own, share, row) in enumerate(zip(values, shares, known, strict=True)):
        inverse = np.linalg.pinv(gram - share * np.outer(row, row), _LEAST_EIGENVALUE)
        slopes = inverse @ (moments - np.outer(row, own))
        without[at] = walker.value(others := mean @ slopes)
        # The flop that is left out stands for all that the others do not. The step goes backwards,
        # so that no tie between the opponent's actions is broken by a look at that flop.
        change = (1 - sampled + share) * (own / share - row @ slopes)
        unseen[at] = without[at] + (without[at] - walker.value(others - _STEP * change)) / _STEP
    count, rest = len(flops), 1 - len(flops) / len(all_shares)
    high = float(np.average(unseen, weights=shares))
    of_fitted = (count - 1) * without.var() * rest
    # The deviations of `unseen` already have a factor of about `rest`.
    of_unseen = np.sum((shares / sampled * (unseen - high)) ** 2) * count / (count - 1) / rest
    # Widened by Student's t, so that two errors cover as often as with a known variance.
    widening = float(stdtrit(count - 1, ndtr(2))) / 2
    return fitted, high, widening * math.sqrt(max(of_fitted, of_unseen))
