"""Strategies that were stored under the wrong betting of format versions 1 and 2."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from efgbnb.cards.layout import Layout
from efgbnb.cards.setting import Setting
from efgbnb.strategy.cards import CardStrategy

OLD_BETTING = (
    "the wrong betting of an earlier efgbnb, in which a big blind that opened also changed the "
    "small blind's stake, and a round had no limit of 64 actions"
)


def is_old_twin(given: Setting, wanted: Setting) -> bool:
    """Whether the first game is the second one under the old betting."""
    if not given.rules.old_betting or wanted.rules.old_betting:
        return False
    return given.amended(old_betting=False).is_like(wanted)


def carried_over(strategy: CardStrategy, setting: Setting) -> CardStrategy:
    """A strategy of the corrected game, with the same buckets.

    It plays the actions that both games have as before, and evenly where it played none of those.
    """
    old, new = strategy._stored, Layout(setting, strategy.player, strategy._stored.buckets)
    before, after = old.setting.betting, setting.betting
    old_node_of_text = {before.texts[node]: node for node in old.nodes}
    weights: NDArray[Any] = np.zeros(new.size, strategy._weights.dtype)
    for node in new.nodes:
        if (old_node := old_node_of_text.get(after.texts[node])) is None:
            continue
        rows, actions = old.rows(strategy._weights, old_node), before.actions[old_node]
        for position, action in enumerate(after.actions[node]):
            if action in actions:
                new.rows(weights, node)[:, position] = rows[:, actions.index(action)]
    return CardStrategy(new, weights)
