"""Takes in a strategy where two related games make it easy to pass the wrong one's."""

from __future__ import annotations

import sys

import numpy as np

from efgbnb.cards.game import CardGame
from efgbnb.errors import GameError
from efgbnb.game.game import Game
from efgbnb.strategy.behaviour import Probabilities, checked_behaviour, difference
from efgbnb.strategy.card_fitting import card_strategy
from efgbnb.strategy.identity import check_result
from efgbnb.strategy.result import Result
from efgbnb.strategy.strategy import Strategy


def fitted_strategy(game: Game, player: int, given: Result | Probabilities, kind: str) -> Strategy:
    """The strategy on the game's own table. `kind` names the game in errors, as in "abstract".

    A Strategy must have the game's labels, since sibling games use the same numbers.
    """
    if isinstance(game, CardGame):
        return card_strategy(game, player, given, kind)
    check_result(game, given)
    strategy, table = given.strategy if isinstance(given, Result) else given, game._table(player)
    if isinstance(strategy, Strategy) and strategy.player == player:
        if cause := difference(strategy._table, table, blanks_match=False):
            raise GameError(f"the strategy is not for the {kind} game: {cause}")
        # Dividing by the sums again would move the last digits, and with them the guarantee.
        if strategy._table == table and _is_normalised(strategy):
            return Strategy(player, table, strategy._behaviour)
    return Strategy(player, table, checked_behaviour(game, player, strategy).doubles())


def _is_normalised(strategy: Strategy) -> bool:
    """Whether each set's sum is within the rounding that the core allows for."""
    table, behaviour = strategy._table, strategy._behaviour
    misses = np.abs(np.add.reduceat(behaviour, table.starts) - 1)
    allowed = table.widths * sys.float_info.epsilon / 2
    return bool((behaviour >= 0).all() and (misses <= allowed).all())
