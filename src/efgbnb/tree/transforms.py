"""Trees made from other trees: by refining information sets, or by locking them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from efgbnb import _core
from efgbnb.common.arrays import Indices, Reals, actions_of_infosets
from efgbnb.model.game import Game
from efgbnb.tree.game import TreeGame, explicit


def refine(game: Game, player: int | None = None) -> Game:
    """The coarsest perfect-recall refinement for `player`, or for every player.

    Each information set is split by what the player saw and did on the way to it. The part that
    the tree meets first keeps the set's number, and the others take the player's lowest free
    numbers. All parts keep the set's label.
    """
    tree = original = explicit(game)._tree
    for refined in range(1, len(game.players) + 1) if player is None else [game._player(player)]:
        tree = tree.refined(refined) or tree
    return game if tree is original else TreeGame(tree, game._source)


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


class LockedPlay(NamedTuple):
    """One player's locks, by action in the order of its table."""

    probabilities: Reals
    """NaN in a set that is free."""
    spellings: Mapping[int, str] = {}
    """By action, for the probabilities that were given as fractions."""


def locked_tree(tree: _core.Tree, locks: Mapping[int, LockedPlay]) -> _core.Tree:
    """The same nodes, with each locked set as chance's.

    Chance draws anew at every node, just as a behavioural strategy does, so even a set that one
    play meets twice is played as it was locked. Every bound already allows for the rounding in
    chance's probabilities.
    """
    fields = tree.fields()
    movers, probabilities, texts = (
        fields[name].copy()
        for name in ("player_of_infoset", "probability_of_action", "text_of_probability")
    )
    locked = np.zeros(len(probabilities), bool)
    for player, play in locks.items():
        actions, given = _actions_of(tree, player), ~np.isnan(play.probabilities)
        locked[actions[given]] = True
        probabilities[actions[given]] = play.probabilities[given]
        texts[actions[given]] = 0
        texts[actions[list(play.spellings)]] = added_texts(fields, play.spellings.values())
    movers[locked[tree.first_action[:-1]]] = 0
    fields.update(
        player_of_infoset=movers, probability_of_action=probabilities, text_of_probability=texts
    )
    return _core.Tree(fields)


def refined_locks(
    play: LockedPlay, tree: _core.Tree, refined: _core.Tree, player: int
) -> LockedPlay:
    """The locks in a refinement of the tree, where each part of a set plays as the set does."""
    inner = tree.infoset_of_node >= 0
    origin = np.empty(len(refined.player_of_infoset), np.int64)
    origin[refined.infoset_of_node[inner]] = tree.infoset_of_node[inner]
    before = actions_of_infosets(tree.first_action, origin[refined.player_of_infoset == player])
    places = np.searchsorted(_actions_of(tree, player), before)
    spelled = np.flatnonzero(np.isin(places, list(play.spellings)))
    spellings = {action: play.spellings[places[action]] for action in spelled.tolist()}
    return LockedPlay(play.probabilities[places], spellings)


def _actions_of(tree: _core.Tree, player: int) -> NDArray[np.intp]:
    return actions_of_infosets(tree.first_action, np.flatnonzero(tree.player_of_infoset == player))
