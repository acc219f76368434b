"""What each of a round's buckets holds, in numbers."""

from __future__ import annotations

import numpy as np

from efgbnb import _core
from efgbnb._arrays import Indices, Reals
from efgbnb.cards.clustering import equities
from efgbnb.cards.game import CardGame

EQUITY_BINS = 50

# By the core's number. With three cards a flush is worth less than three of a kind.
_FIVE_CARD = (
    "high card", "pair", "two pair", "three of a kind", "straight", "flush", "full house",
    "four of a kind", "straight flush",
)  # fmt: skip
_THREE_CARD = (*_FIVE_CARD[:3], "flush", "straight", "three of a kind", *_FIVE_CARD[6:])
_SHORT_DECK = (*_FIVE_CARD[:5], "full house", "flush", *_FIVE_CARD[7:])
_CATEGORIES = {"five-card": _FIVE_CARD, "short-deck": _SHORT_DECK}


class Profile:
    """A row for each bucket that can be dealt, from the lowest mean equity. Rounds count from 0.

    Past `most_rows`, only the buckets that are dealt most often get one.
    """

    def __init__(self, game: CardGame, buckets: Indices, round_: int, most_rows: int) -> None:
        equity = equities(game)[round_]
        self._chances = game._setting.chances(round_)
        mass = np.bincount(buckets, self._chances)
        self.total = int(np.count_nonzero(mass))
        busiest = np.argsort(-mass, kind="stable")[: min(self.total, most_rows)]
        means = np.bincount(buckets, self._chances * equity)[busiest] / mass[busiest]
        self.buckets, self.mean_equity = busiest[np.argsort(means, kind="stable")], np.sort(means)
        self.share = mass[self.buckets]
        row_of_bucket = np.full(len(mass), -1)
        row_of_bucket[self.buckets] = np.arange(len(self.buckets))
        self.row = row_of_bucket[buckets]
        """By hand; -1 if its bucket has none."""
        bins = np.minimum((equity * EQUITY_BINS).astype(np.int32), EQUITY_BINS - 1)
        self.spread = self._shares(bins, EQUITY_BINS)
        names = _CATEGORIES.get(game._setting.rules.ranking, _THREE_CARD)
        category = game.strength(game.hands(round_ + 1)) >> _core.CATEGORY_SHIFT
        self.make_up = dict(zip(names, self._shares(category, len(names)).T, strict=True))
        """By category, from the weakest: its share of each bucket."""

    def _shares(self, kind: Indices, kinds: int) -> Reals:
        cells = (self.row + 1) * kinds + kind
        table = np.bincount(cells, self._chances, (len(self.buckets) + 1) * kinds)
        shares: Reals = table.reshape(-1, kinds)[1:] / self.share[:, None]
        return shares
