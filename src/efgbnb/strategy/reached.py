"""Where a player's own moves and chance allow play to go, whatever the opponent does."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from efgbnb import _core
from efgbnb.cards.cost import require_hands
from efgbnb.cards.layout import Layout
from efgbnb.game.paths import along_paths, move_of_node


def reached_sets(tree: _core.Tree, player: int, played: NDArray[np.bool_]) -> NDArray[np.intp]:
    """Their indices. `played` is by action; it is no probability, so nothing can underflow."""
    indexing = _core.Indexing(tree, player)
    sequences, points = indexing.sequences, indexing.point_of_node
    plan = sequences.realization_plan(played.astype(np.float64))
    points = points[(points >= 0) & ~_ruled_out_by_chance(tree)]
    return np.unique(
        sequences.infoset_of_point[points[plan[sequences.parent_of_point[points]] > 0]]
    )


def reach_by_hand(
    layout: Layout, first: NDArray[Any], play: Callable[[int], NDArray[Any]]
) -> Iterator[tuple[int, NDArray[Any], NDArray[Any]]]:
    """Each betting node of the player in preorder, its reach by hand, and `play(node)`.

    That has a row for each hand. `first` is the reach before any move, and may be of booleans.
    """
    setting, tree = layout.setting, layout.setting.betting
    require_hands(setting, setting.rules.rounds - 1)
    parents = [setting.hands(round_).parents() for round_ in range(setting.rules.rounds)]
    waiting = [(0, 0, first)]
    while waiting:
        node, round_, reach = waiting.pop()
        if tree.round[node] > round_:
            round_, reach = round_ + 1, reach[parents[round_ + 1]]
        rows = play(node) if tree.mover[node] == layout.player - 1 else None
        if rows is not None:
            yield node, reach, rows
        for action, child in reversed(list(enumerate(tree.children[node]))):
            if tree.mover[child] >= 0:
                waiting.append((child, round_, reach if rows is None else reach * rows[:, action]))


def _ruled_out_by_chance(tree: _core.Tree) -> NDArray[np.bool_]:
    """By node, whether it lies below a chance move of probability 0."""
    by_chance = np.repeat(tree.player_of_infoset == 0, np.diff(tree.first_action))
    never = by_chance & (tree.probability_of_action == 0)
    if not never.any():
        return np.zeros(len(tree.infoset_of_node), np.bool_)
    parents = tree.parents()
    moves = move_of_node(tree, parents, _core.sibling_positions(tree))
    return along_paths(parents, never[moves] & (moves >= 0), np.logical_or)
