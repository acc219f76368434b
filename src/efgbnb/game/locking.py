"""A tree in which chance plays some of the players' information sets."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from efgbnb import _core
from efgbnb._arrays import Reals
from efgbnb.game.transforms import actions_of_infosets, added_texts


class Fixed(NamedTuple):
    """One player's locks, by action in the order of its table."""

    shares: Reals
    """NaN in a set that is free."""
    spellings: Mapping[int, str] = {}
    """Of the shares that no double is exactly."""


def locked_tree(tree: _core.Tree, locks: Mapping[int, Fixed]) -> _core.Tree:
    """The same nodes, with each locked set as chance's.

    Chance draws anew at every node, just as a behavioural strategy does, so even a set that one
    play meets twice is played as it was locked. Every bound already allows for the rounding in
    chance's probabilities.
    """
    fields = tree.fields()
    movers, shares, texts = (
        fields[name].copy()
        for name in ("player_of_infoset", "probability_of_action", "text_of_probability")
    )
    locked = np.zeros(len(shares), bool)
    for player, fixed in locks.items():
        actions, given = _actions_of(tree, player), ~np.isnan(fixed.shares)
        locked[actions[given]], shares[actions[given]] = True, fixed.shares[given]
        texts[actions[given]] = 0
        texts[actions[list(fixed.spellings)]] = added_texts(fields, fixed.spellings.values())
    movers[locked[tree.first_action[:-1]]] = 0
    fields.update(player_of_infoset=movers, probability_of_action=shares, text_of_probability=texts)
    return _core.Tree(fields)


def carried_over(fixed: Fixed, tree: _core.Tree, refined: _core.Tree, player: int) -> Fixed:
    """The locks in a refinement of the tree, where each part of a set plays as the set does."""
    inner = tree.infoset_of_node >= 0
    origin = np.empty(len(refined.player_of_infoset), np.int64)
    origin[refined.infoset_of_node[inner]] = tree.infoset_of_node[inner]
    before = actions_of_infosets(tree.first_action, origin[refined.player_of_infoset == player])
    places = np.searchsorted(_actions_of(tree, player), before)
    spelled = np.flatnonzero(np.isin(places, list(fixed.spellings)))
    spellings = {action: fixed.spellings[places[action]] for action in spelled.tolist()}
    return Fixed(fixed.shares[places], spellings)


def _actions_of(tree: _core.Tree, player: int) -> NDArray[np.intp]:
    return actions_of_infosets(tree.first_action, np.flatnonzero(tree.player_of_infoset == player))
