"""Checkpoints that were made under the wrong betting of format versions 1 and 2.

Their bounds are another game's, so only the strategy is taken over. The file is kept under another
name, and can still be resumed in the game of a result that was saved with it.
"""

from __future__ import annotations

import itertools
import os
from contextlib import suppress

from efgbnb.cards.game import CardGame
from efgbnb.cards.layout import Layout
from efgbnb.errors import GameError, warn
from efgbnb.formats.card_checkpoint import SOLVE, card_checkpoint_in, is_unused
from efgbnb.formats.checkpoint_file import read_checkpoint
from efgbnb.game.fingerprint import fingerprint
from efgbnb.io.archive import holds_arrays
from efgbnb.io.atomic import FilePath
from efgbnb.settings import Settings
from efgbnb.solvers.run import Run
from efgbnb.solvers.search.translation import Translation
from efgbnb.strategy.card_fitting import from_tree
from efgbnb.strategy.cards import CardStrategy
from efgbnb.strategy.old_betting import OLD_BETTING, carried_over

# No checkpoint of a larger tree was ever written.
_MOST_NODES = 2_000_000


def start_from_old(game: CardGame, player: int, path: FilePath) -> CardStrategy | None:
    """If the file is such a checkpoint of this game, moves it aside and gives its strategy."""
    layout, rules = game._layout(player), game._setting.rules
    if not rules.is_corrected or is_unused(path):
        return None
    old = Layout(game._setting.amended(old_betting=True), player, layout.buckets)
    strategy = _of_passes(old, path) if holds_arrays(path) else _of_tree(old, path)
    if strategy is None:
        return None
    move_aside(path)
    return carried_over(strategy, game._setting)


def move_aside(path: FilePath) -> None:
    target = os.path.realpath(path)
    names = (f"{target}.old-betting{f'-{n}' if n > 1 else ''}" for n in itertools.count(1))
    aside = next(name for name in names if not os.path.lexists(name))
    try:
        os.rename(target, aside)
    except OSError as error:
        cause = f"{os.fspath(path)}: cannot rename the file: {error.strerror}"
        raise GameError(cause) from error
    warn(
        f"{os.fspath(path)}: the checkpoint was made under {OLD_BETTING}. Its bounds do not hold, "
        f"so the work restarts from its strategy; the file is kept as {os.path.basename(aside)}"
    )


def _of_passes(old: Layout, path: FilePath) -> CardStrategy | None:
    with card_checkpoint_in(path, SOLVE) as stored:
        strategy = stored.result.strategy
    return (
        strategy if isinstance(strategy, CardStrategy) and old.is_like(strategy._layout) else None
    )


def _of_tree(old: Layout, path: FilePath) -> CardStrategy | None:
    game, checkpoint = CardGame(old.setting, old), read_checkpoint(path)
    if checkpoint is None or checkpoint.player != old.player or game.num_nodes > _MOST_NODES:
        return None
    with suppress(GameError):  # the old game has no tree, so the file is another game's
        if checkpoint.game == fingerprint(game, old.player):
            translation = Translation(Run(game, old.player, Settings()).form)
            if translation.fits(checkpoint):
                return from_tree(game, old.player, translation.behaviour(checkpoint))
    return None
