"""Reads a saved strategy for the game of a command."""

from __future__ import annotations

from typing import TYPE_CHECKING

from efgbnb.errors import GameError

if TYPE_CHECKING:
    from efgbnb.game.game import Game
    from efgbnb.limits import Limits
    from efgbnb.strategy.behaviour import Probabilities


def load_strategy(
    path: str, game: Game, player: int | None, limits: Limits
) -> tuple[int, Probabilities]:
    """Whose strategy it is, and its probabilities. Without `player` the file says, or it is 1."""
    from efgbnb.formats.result_file import read_strategy
    from efgbnb.strategy.behaviour import check_labels

    saved = read_strategy(path, limits=limits)
    player = game._player((saved.player or 1) if player is None else player)
    try:
        if saved.player not in (None, player):
            raise GameError(f"the strategy is player {saved.player}'s, not player {player}'s")
        check_labels(game, player, saved.infosets)
    except GameError as error:
        raise GameError(f"{path}: {error}") from None
    return player, saved.probabilities
