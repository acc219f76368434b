"""Checkpoints that were made under the betting of an earlier release.

The betting of format versions 1 and 2 was wrong for some rules. Such a file's bounds are another
game's, so only its strategy is taken over. The file is kept under another name, and can still be
resumed in the game of a result that was saved with it.
"""

from __future__ import annotations

import itertools
import os
from contextlib import suppress

from efgbnb.cards.files.results import SOLVE, card_checkpoint_in
from efgbnb.cards.game import CardGame
from efgbnb.cards.layout import Layout
from efgbnb.cards.play import from_tree
from efgbnb.cards.strategy import OLD_BETTING, CardStrategy, carried_over
from efgbnb.errors import GameError, warn
from efgbnb.io.archive import holds_arrays
from efgbnb.io.atomic import FilePath, is_unused
from efgbnb.model.settings import Settings
from efgbnb.tree.files.checkpoint import read_checkpoint
from efgbnb.tree.fingerprint import checkpoint_digest
from efgbnb.tree.snapshot import Translation
from efgbnb.tree.solve import TreeJob

# No checkpoint of a larger tree was ever written.
_MOST_NODES = 2_000_000


def start_from_old(game: CardGame, player: int, path: FilePath) -> CardStrategy | None:
    """If the file is such a checkpoint of this game, moves it aside and gives its strategy."""
    layout = game._layout(player)
    rules = game._spec.rules
    if not rules.is_corrected or is_unused(path):
        return None
    old = Layout(game._spec.amended(old_betting=True), player, layout.buckets)
    if holds_arrays(path):
        with card_checkpoint_in(path, SOLVE) as stored:
            strategy = stored.strategy if old.is_like(stored.strategy._layout) else None
    else:
        strategy = _strategy_of_search(old, path)
    if strategy is None:
        return None
    move_aside(path)
    return carried_over(strategy, game._spec)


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


def _strategy_of_search(old: Layout, path: FilePath) -> CardStrategy | None:
    game = CardGame(old.spec, old)
    checkpoint = read_checkpoint(path)
    if checkpoint is None or checkpoint.player != old.player or game.num_nodes > _MOST_NODES:
        return None
    with suppress(GameError):  # the old game has no tree, so the file is another game's
        if checkpoint.game == checkpoint_digest(game._written_out, old.player):
            translation = Translation(TreeJob(game, old.player, Settings()).form)
            if translation.fits(checkpoint):
                return from_tree(game, old.player, translation.behaviour(checkpoint))
    return None
