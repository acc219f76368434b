"""Strategies that other tools have written."""

from __future__ import annotations

import os

from efgbnb.cards.buckets import require_cards
from efgbnb.cards.files.slumbot import read_slumbot_strategy
from efgbnb.cards.game import CardGame
from efgbnb.cards.play import checked_weights
from efgbnb.cards.strategy import CardStrategy
from efgbnb.common import checks
from efgbnb.common.limits import Limits
from efgbnb.errors import GameError
from efgbnb.io.archive import arrays_in, naming, size_of
from efgbnb.io.atomic import FilePath
from efgbnb.io.encoding import NPY_MAGIC, first_bytes


def is_from_other_tool(path: FilePath) -> bool:
    return os.path.isdir(path) or first_bytes(path, len(NPY_MAGIC)) == NPY_MAGIC


def read_strategy(
    game: CardGame,
    path: FilePath,
    player: int = 1,
    *,
    iteration: int | None = None,
    limits: Limits | None = None,
) -> CardStrategy:
    """A strategy that another tool has written. `efgbnb.read_result` reads our own.

    Args:
        game: A card game, with the buckets that the strategy is for.
        path: A folder with slumbot2019's `sumprobs` files, or an .npy file with one flat array of
            weights: by `game.bettings(player)`, then by bucket, then by `game.actions(betting)`.
        player: Whose strategy it is. The big blind is slumbot2019's player 0.
        iteration: Of slumbot2019's; by default the last.
        limits: How large a file may be.

    Raises:
        GameError: Naming the file, if its size does not fit the game's betting and buckets.
    """
    require_cards(game)
    name, player = checks.file_name(path), game._player(player)
    if iteration is not None:
        iteration = checks.whole_number("iteration", iteration, 0, 2**32)
    layout = game._layout(player)
    if os.path.isdir(name):
        return read_slumbot_strategy(game, name, player, iteration, limits)
    with naming(name):
        size_of(name, limits)
        if not is_from_other_tool(name):
            raise GameError("this is no .npy file, and no folder with slumbot2019's strategy")
        if iteration is not None:
            raise GameError("an iteration is for a folder with slumbot2019's strategy")
    with arrays_in(name, limits, maps=True) as arrays:
        return CardStrategy(layout, checked_weights(layout, arrays[""]))
