"""The strategy that a solve starts from."""

from __future__ import annotations

from typing import TypeAlias

from efgbnb._arrays import Reals
from efgbnb.game.behaviour import Probabilities, checked_behaviour
from efgbnb.game.game import Game
from efgbnb.result import Result

Initial: TypeAlias = Result | Probabilities


def initial_behaviour(game: Game, player: int, initial: Initial) -> Reals:
    strategy = initial.strategy if isinstance(initial, Result) else initial
    return checked_behaviour(game, player, strategy).doubles()
