"""Games made from other games."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from efgbnb import _core
from efgbnb._arrays import Indices
from efgbnb.game.game import Game, require_game


def refine(game: Game, player: int | None = None) -> Game:
    """The coarsest perfect-recall refinement for `player`, or for every player.

    Each information set is split by what the player saw and did on the way to it. The part that
    the tree meets first keeps the set's number, and the others take the player's lowest free
    numbers. All parts keep the set's label.
    """
    require_game(game)
    tree = game._tree
    for refined in range(1, len(game.players) + 1) if player is None else [game._player(player)]:
        tree = _refined(tree, refined)
    return game if tree is game._tree else Game(tree, game._source)


def _refined(tree: _core.Tree, player: int) -> _core.Tree:
    indexing = _core.Indexing(tree, player)
    if indexing.sequences.points == indexing.sequences.infosets:
        return tree

    # Name each new set by its decision point, or by its old index if it is someone else's, and
    # order them as the tree first meets them.
    inner = np.flatnonzero(tree.infoset_of_node >= 0)
    old, point = tree.infoset_of_node[inner], indexing.point_of_node[inner]
    name = np.where(point >= 0, point.astype(np.int64) + len(tree.player_of_infoset), old)
    _, first_node, unordered = np.unique(name, return_index=True, return_inverse=True)
    order = np.argsort(first_node)
    infoset_of_node = tree.infoset_of_node.copy()
    infoset_of_node[inner] = np.argsort(order)[unordered]
    origin = old[first_node[order]]

    numbers = tree.number_of_infoset[origin]
    added = np.ones(len(origin), dtype=bool)
    added[np.unique(origin, return_index=True)[1]] = False
    taken = tree.number_of_infoset[tree.player_of_infoset == player]
    free = np.setdiff1d(np.arange(1, indexing.sequences.points + 1), taken)
    numbers[added] = free[: np.count_nonzero(added)]

    fields = select_infosets(tree, origin)
    fields.update(infoset_of_node=infoset_of_node, number_of_infoset=numbers)
    return _core.Tree(fields)


def select_infosets(tree: _core.Tree, origin: NDArray[np.integer]) -> dict[str, Any]:
    """The tree's fields with copies of the sets `origin` as its sets. The nodes are not updated."""
    fields = tree.fields()
    for field in ("player_of_infoset", "number_of_infoset", "label_of_infoset"):
        fields[field] = fields[field][origin]
    actions = actions_of_infosets(tree.first_action, origin)
    for field in ("label_of_action", "probability_of_action", "text_of_probability"):
        fields[field] = fields[field][actions]
    fields["first_action"] = np.concatenate(([0], np.cumsum(np.diff(tree.first_action)[origin])))
    return fields


def actions_of_infosets(
    first_action: NDArray[np.integer], infosets: NDArray[np.integer]
) -> NDArray[np.intp]:
    """The indices of these sets' actions, one set after another."""
    widths = np.diff(first_action)[infosets]
    shift = first_action[infosets] - (np.cumsum(widths) - widths)
    actions: NDArray[np.intp] = np.arange(widths.sum()) + np.repeat(shift, widths)
    return actions


def added_texts(fields: dict[str, Any], texts: Iterable[str]) -> Indices:
    """Store texts among a tree's fields, and give their indices."""
    stored: list[str] = fields["texts"]
    index_of_text, indices = {"": 0}, []
    for text in texts:
        if text not in index_of_text:
            index_of_text[text] = len(stored)
            stored.append(text)
        indices.append(index_of_text[text])
    return np.array(indices, np.int32)
