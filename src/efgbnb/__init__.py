"""Maxmin strategies, with proved bounds, in zero-sum extensive-form games with imperfect recall."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from efgbnb.errors import GameError, GameWarning
    from efgbnb.formats.efg_reader import read_game
    from efgbnb.game.builder import GameBuilder
    from efgbnb.game.game import Game, Recall
    from efgbnb.game.infosets import Infoset
    from efgbnb.game.strategy import Strategy
    from efgbnb.result import Progress, Result
    from efgbnb.solvers.solve import solve

__all__ = [
    "Game",
    "GameBuilder",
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

# Names load on first use, so that the command can start, and set up NumPy, before importing it.
_MODULE_OF_NAME = {
    "Game": "game.game",
    "GameBuilder": "game.builder",
    "GameError": "errors",
    "GameWarning": "errors",
    "Infoset": "game.infosets",
    "Progress": "result",
    "Recall": "game.game",
    "Result": "result",
    "Strategy": "game.strategy",
    "read_game": "formats.efg_reader",
    "solve": "solvers.solve",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _MODULE_OF_NAME:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        value = globals()[name] = getattr(import_module(f"efgbnb.{_MODULE_OF_NAME[name]}"), name)
        return value

    def __dir__() -> list[str]:
        return sorted(__all__)
