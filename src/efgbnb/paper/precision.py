"""The payoff ranges below forgetful sets, and the digits that they call for (Theorems 1 and 2)."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from efgbnb import _core
from efgbnb.common.arrays import Indices, Reals
from efgbnb.tree.game import TreeGame
from efgbnb.tree.nodes import along_paths, ancestor_jumps, is_chance_action

# No LP solver can tell apart two probabilities that agree in this many digits.
MOST_DIGITS = 12


class PayoffRanges(NamedTuple):
    """Payoffs here are the player's own, not scaled."""

    depth: int
    """The paper's d: the most forgetful sets on one path."""
    whole_range: float
    """v_diff of the root."""
    range_of_infoset: Reals
    """The largest v_diff(h) among the set's nodes."""
    stake_of_point: Reals
    """The sum of v_diff(h) over the point's nodes, each weighted by chance."""
    forgetful: Indices
    width_of_infoset: Indices

    @classmethod
    def of(cls, game: TreeGame, player: int) -> PayoffRanges:
        tree, indexing = game._tree, _core.Indexing(game._tree, player)
        own = indexing.sequences
        forgetful = own.forgetful_infosets()
        # A node without an outcome has outcome -1, which picks the zero.
        payoffs = np.append(tree.payoffs[player - 1 :: len(game.players)], 0.0)
        parents = tree.parents()
        by_action = np.where(is_chance_action(tree), tree.probability_of_action, 1.0)
        chance = np.append(by_action, 1.0)[tree.moves()]
        chance = along_paths(parents, chance, np.multiply)
        paid = along_paths(parents, payoffs[tree.outcome_of_node], np.add)
        is_forgetful = np.isin(tree.infoset_of_node, own.tree_infoset[forgetful])
        met = along_paths(parents, is_forgetful.astype(np.int32), np.add)

        is_leaf = tree.infoset_of_node < 0
        low, high = np.where(is_leaf, paid, np.inf), np.where(is_leaf, paid, -np.inf)
        for nodes, above in ancestor_jumps(parents):
            np.minimum.at(low, above, low[nodes])
            np.maximum.at(high, above, high[nodes])
        ranges = high - low
        nodes = np.flatnonzero(indexing.point_of_node >= 0)
        points = indexing.point_of_node[nodes]
        range_of_infoset = np.zeros(own.infosets)
        np.maximum.at(range_of_infoset, own.infoset_of_point[points], ranges[nodes])
        stakes = np.bincount(points, (chance * ranges)[nodes], own.points).astype(np.float64)
        widths = np.diff(own.first_action)
        return cls(int(met.max()), float(ranges[0]), range_of_infoset, stakes, forgetful, widths)

    def error_bound(self, precision: int) -> float:
        """Theorem 1."""
        widest = int(self.width_of_infoset[self.forgetful].max(initial=0))
        return 10.0**-precision * self.depth * widest * self.whole_range / 2

    def max_precision(self, infoset: int, epsilon: float) -> int:
        """Theorem 2, clamped at 0. `epsilon` must be positive."""
        payoff_range = float(self.range_of_infoset[infoset])
        error = int(self.width_of_infoset[infoset]) * self.depth * payoff_range / 2
        if error <= epsilon:
            return 0
        # The quotient may overflow, and the difference of logarithms may round past a whole number.
        digits = math.ceil(math.log10(error) - math.log10(epsilon) - 1e-12)
        return max(digits, 1)

    def usable_precision(self, infoset: int, epsilon: float) -> int:
        """P_max for a search, which may be asked for a gap of zero."""
        return min(self.max_precision(infoset, max(epsilon, math.ulp(0))), MOST_DIGITS)
