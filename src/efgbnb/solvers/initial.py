"""The strategy that a solve starts from."""

from __future__ import annotations

from typing import TypeAlias

from efgbnb._arrays import Reals
from efgbnb.errors import GameError
from efgbnb.game.behaviour import Probabilities, check_same_game, checked_behaviour
from efgbnb.game.game import Game
from efgbnb.game.strategy import Strategy
from efgbnb.result import Result

Initial: TypeAlias = Result | Probabilities


def initial_behaviour(game: Game, player: int, initial: Initial) -> Reals:
    """Raises GameError unless the strategy is this player's, in this game.

    Only the strategy is taken from a Result: the solve proves its own bounds.
    """
    strategy = initial.strategy if isinstance(initial, Result) else initial
    try:
        if isinstance(strategy, Strategy):
            check_same_game(game, player, strategy)
        return checked_behaviour(game, player, strategy).doubles()
    except GameError as error:
        raise GameError(f"initial: {error}") from None
