"""Parts of a card game's checkpoint: tables that pass in pieces, and files of the old betting.

The betting of format versions 1 and 2 was wrong for some rules. Such a file's bounds are another
game's, so only its strategy is taken over. The file is kept under another name, and can still be
resumed in the game of a result that was saved with it.
"""

from __future__ import annotations

import itertools
import os
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from efgbnb import _core
from efgbnb.cards.files.results import (
    SOLVE,
    TABLE_NAMES,
    card_checkpoint_in,
    unsound,
)
from efgbnb.cards.game import CardGame
from efgbnb.cards.layout import Layout
from efgbnb.cards.play import from_tree
from efgbnb.cards.strategy import OLD_BETTING, CardStrategy, carried_over
from efgbnb.errors import GameError, warn
from efgbnb.io.archive import Pieces, array_in_pieces, holds_arrays
from efgbnb.io.atomic import FilePath, is_unused
from efgbnb.model.settings import Settings
from efgbnb.tree.files.checkpoint import read_checkpoint
from efgbnb.tree.fingerprint import checkpoint_digest
from efgbnb.tree.snapshot import Translation
from efgbnb.tree.solve import TreeJob

# A piece of a table ends at the first betting node after this many items.
_ITEMS_AT_ONCE = 250_000

# No checkpoint of a larger tree was ever written.
_MOST_NODES = 2_000_000


def _node_ranges(first_place: NDArray[np.int64]) -> Iterator[tuple[int, int]]:
    """The first betting node of each piece of a table, and the one after its last."""
    marks = np.arange(_ITEMS_AT_ONCE, first_place[-1], _ITEMS_AT_ONCE)
    return pairwise(
        sorted({0, *np.searchsorted(first_place, marks).tolist(), len(first_place) - 1})
    )


def table_pieces(
    first_place: NDArray[np.int64], store: Callable[[int, int], NDArray[Any]]
) -> Pieces:
    pieces = (store(*nodes) for nodes in _node_ranges(first_place))
    return Pieces(np.dtype(np.float32), (int(first_place[-1]),), pieces)


def load_table(path: FilePath, regrets: _core.RegretTables, table: int) -> None:
    first_place, name = regrets.first_of_node(table), TABLE_NAMES[table]
    ranges = list(_node_ranges(first_place))
    sizes = [int(first_place[end] - first_place[first]) for first, end in ranges]
    with array_in_pieces(path, name, sizes) as (dtype, shape, pieces):
        if dtype.kind != "f" or shape != (first_place[-1],):
            raise unsound(name)
        for nodes, piece in zip(ranges, pieces, strict=True):
            if not np.isfinite(piece).all():
                raise unsound(name)
            regrets.load(table, *nodes, piece.astype(np.float32, copy=False))


def start_from_old(game: CardGame, player: int, path: FilePath) -> CardStrategy | None:
    """If the file is such a checkpoint of this game, moves it aside and gives its strategy."""
    layout, rules = game._layout(player), game._spec.rules
    if not rules.is_corrected or is_unused(path):
        return None
    old = Layout(game._spec.amended(old_betting=True), player, layout.buckets)
    strategy = _of_passes(old, path) if holds_arrays(path) else _of_tree(old, path)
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


def _of_passes(old: Layout, path: FilePath) -> CardStrategy | None:
    with card_checkpoint_in(path, SOLVE) as stored:
        return stored.strategy if old.is_like(stored.strategy._layout) else None


def _of_tree(old: Layout, path: FilePath) -> CardStrategy | None:
    game, checkpoint = CardGame(old.spec, old), read_checkpoint(path)
    if checkpoint is None or checkpoint.player != old.player or game.num_nodes > _MOST_NODES:
        return None
    with suppress(GameError):  # the old game has no tree, so the file is another game's
        if checkpoint.game == checkpoint_digest(game._written_out, old.player):
            translation = Translation(TreeJob(game, old.player, Settings()).form)
            if translation.fits(checkpoint):
                return from_tree(game, old.player, translation.behaviour(checkpoint))
    return None
