"""What is at stake in the forgetful sets, and how many digits that calls for (Theorems 1 and 2)."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from efgbnb import _core
from efgbnb._arrays import Indices, Reals
from efgbnb.game.game import Game

# No LP solver can tell apart two probabilities that agree in this many digits.
MOST_DIGITS = 12


class Stakes(NamedTuple):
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
    def of(cls, game: Game, player: int) -> Stakes:
        tree, indexing = game._tree, _core.Indexing(game._tree, player)
        own = indexing.sequences
        forgetful = own.forgetful_infosets()
        # A node without an outcome has outcome -1, which picks the zero.
        payoffs = np.append(tree.payoffs[player - 1 :: len(game.players)], 0.0)
        parents = tree.parents()
        paid, chance = payoffs[tree.outcome_of_node], _chance_of_last_move(tree, parents)
        met = np.isin(tree.infoset_of_node, own.tree_infoset[forgetful]).astype(np.int32)
        for nodes, above in _leaps(parents):
            paid[nodes] += paid[above]
            met[nodes] += met[above]
            chance[nodes] *= chance[above]
        is_leaf = tree.infoset_of_node < 0
        low, high = np.where(is_leaf, paid, np.inf), np.where(is_leaf, paid, -np.inf)
        for nodes, above in _leaps(parents):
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


def _chance_of_last_move(tree: _core.Tree, parents: Indices) -> Reals:
    """By node: the probability of the move that leads to it if that is chance's, and else 1."""
    children = 1 + np.argsort(parents[1:], kind="stable")
    position = np.arange(len(children)) - np.searchsorted(parents[children], parents[children])
    infoset = tree.infoset_of_node[parents[children]]
    probability = tree.probability_of_action[tree.first_action[infoset] + position]
    chance = np.ones(len(parents))
    chance[children] = np.where(tree.player_of_infoset[infoset] == 0, probability, 1.0)
    return chance


def _leaps(parents: Indices) -> Iterator[tuple[NDArray[np.intp], Indices]]:
    """The nodes that have an ancestor 1, 2, 4, ... moves up, and those ancestors.

    Combining along each leap in turn covers whole paths, in few passes however deep the tree is.
    """
    ancestors = parents.copy()
    while len(nodes := np.flatnonzero(ancestors >= 0)):
        above = ancestors[nodes]
        yield nodes, above
        ancestors[nodes] = ancestors[above]
