"""Reads a saved strategy for the game of a command."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from efgbnb.cli.buckets import require_tree, with_buckets
from efgbnb.cli.identity import check_saved
from efgbnb.cli.limits import limits_of
from efgbnb.errors import GameError

if TYPE_CHECKING:
    from efgbnb.cards.game import CardGame
    from efgbnb.formats.result_file import SavedStrategy
    from efgbnb.game.game import Game
    from efgbnb.limits import Limits
    from efgbnb.strategy.behaviour import Probabilities


def load_strategy(
    path: str, game: Game, player: int | None, limits: Limits, *, any_game: bool
) -> tuple[int, Probabilities]:
    """Whose strategy it is, and its probabilities. Without `player` the file says, or it is 1.

    A card game's saved result must have the rules of `game`, but may have other buckets.
    With `any_game`, a result need not have the game's fingerprint.
    """
    from efgbnb.cards.game import CardGame
    from efgbnb.formats.play_file import read_play
    from efgbnb.formats.result_file import read_result
    from efgbnb.io.archive import holds_arrays
    from efgbnb.strategy.card_fitting import card_strategy
    from efgbnb.strategy.partial import check_labels, check_player

    if holds_arrays(path):
        strategy = (result := read_result(path, limits=limits)).strategy
        player = game._player(strategy.player if player is None else player)
        with naming(path):
            check_player(strategy.player, player)
            if not any_game:
                check_saved(game, result)
            if isinstance(game, CardGame):
                card_strategy(CardGame(game._setting), player, strategy)
                return player, strategy
            check_labels(game._table(player), strategy.infosets)
            return player, dict(strategy)
    return _fitted(path, read_play(path, limits=limits), game, player, any_game)


def load_for_cards(
    arguments: argparse.Namespace, path: str, game: CardGame, player: int | None, *, any_game: bool
) -> tuple[CardGame, int, Probabilities]:
    """As `load_strategy`, with the game that --buckets makes for the strategy's player.

    A file that is not for this game is refused before any bucket is computed, if that can be told.
    """
    from efgbnb.formats.play_file import read_play
    from efgbnb.io.archive import holds_arrays

    limits = limits_of(arguments)
    if holds_arrays(path):
        player, strategy = load_strategy(path, game, player, limits, any_game=any_game)
        return with_buckets(arguments, game, player), player, strategy
    saved = read_play(path, limits=limits)
    if saved.infosets or isinstance(saved.probabilities, list):
        require_tree(game, f"{path}: a strategy in JSON")
    player = game._player((saved.player or 1) if player is None else player)
    game = with_buckets(arguments, game, player)
    return game, *_fitted(path, saved, game, player, any_game)


def has_other_buckets(game: CardGame, strategy: Probabilities) -> bool:
    """A game without buckets takes the strategies of all its abstractions."""
    from efgbnb.strategy.cards import CardStrategy

    if game._abstracted is None or not isinstance(strategy, CardStrategy):
        return False
    return not game._abstracted.is_like(strategy._layout)


@contextmanager
def naming(path: str) -> Iterator[None]:
    """Puts the file's name before any GameError of the block."""
    try:
        yield
    except GameError as error:
        raise GameError(f"{path}: {error}") from None


def _fitted(
    path: str, saved: SavedStrategy, game: Game, player: int | None, any_game: bool
) -> tuple[int, Probabilities]:
    from efgbnb.strategy.partial import check_labels, check_player

    player = game._player((saved.player or 1) if player is None else player)
    with naming(path):
        check_player(saved.player, player)
        if not any_game:
            check_saved(game, saved)
        if saved.infosets:
            check_labels(game._table(player), saved.infosets)
    return player, saved.probabilities
