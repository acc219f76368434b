"""Maxmin strategies, with proved bounds, in zero-sum extensive-form games with imperfect recall."""

from efgbnb.errors import GameError, GameWarning
from efgbnb.formats.efg_reader import read_game
from efgbnb.game.game import Game, Recall
from efgbnb.game.infosets import Infoset
from efgbnb.game.strategy import Strategy
from efgbnb.result import Progress, Result
from efgbnb.solvers.solve import solve

__all__ = [
    "Game",
    "GameError",
    "GameWarning",
    "Infoset",
    "Progress",
    "Recall",
    "Result",
    "Strategy",
    "read_game",
    "solve",
]
