"""Play that is fixed in a card game."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from efgbnb import _core
from efgbnb._arrays import Indices, Reals
from efgbnb.cards.layout import Buckets, Layout
from efgbnb.cards.setting import Setting
from efgbnb.game.locking import Fixed, locked_tree


class SeatLocks(NamedTuple):
    """One player's. They may have coarser buckets than the player has."""

    buckets: Buckets
    rows: Mapping[int, Reals]
    """By betting node: one row for all buckets, or one for each, which is NaN if that is free."""

    def at(self, layout: Layout, node: int, held: Indices | slice = slice(None)) -> Reals:
        """A row for each of these buckets of the layout."""
        tree = layout.setting.betting
        round_, width = tree.round[node], tree.width[node]
        rows = self.rows[node] if node in self.rows else np.full((1, width), np.nan)
        if len(rows) == 1:
            return np.broadcast_to(rows, (layout.sizes[round_], width))[held]
        if layout.buckets[round_] is None and (coarser := self.buckets[round_]) is not None:
            held = coarser[held]
        return rows[held]

    def imposed(self, layout: Layout, weights: NDArray[Any]) -> Reals:
        """A copy of a strategy's weights, with the locked rows in their places."""
        result = weights.astype(np.float64)
        for node in self.rows:
            rows = self.at(layout, node)
            np.copyto(layout.rows(result, node), rows, where=~np.isnan(rows))
        return result


class LockedSetting(Setting):
    """Its passes play the locked rows whatever a strategy says, and in its tree they are chance's.

    A strategy has the same places as in the free game, but a locked bucket is no information set.
    """

    def __init__(self, free: Setting, locks: Mapping[int, SeatLocks]) -> None:
        vars(self).update(vars(free))  # with all that has been built for it
        self._free, self._form, self.locks = free, None, locks

    def form(self, stop: _core.Stop) -> _core.CardForm:
        if self._form is None:
            self._form = self._free.form(stop).locked(*map(self._for_core, (1, 2)))
        return self._form

    def __reduce__(self) -> tuple[type[Setting], tuple[object, ...]]:
        return LockedSetting, (self._free, self.locks)

    def locked_tree(self, tree: _core.Tree, layouts: Sequence[Layout]) -> _core.Tree:
        """From the free game's tree, whose sets are those of the two players' `layouts`."""
        fixed = {}
        for player, locks in self.locks.items():
            layout, owned = layouts[player - 1], tree.player_of_infoset == player
            shares = locks.imposed(layout, np.full(layout.size, np.nan))
            fixed[player] = Fixed(shares[layout.places(tree.number_of_infoset[owned])])
        return locked_tree(tree, fixed)

    def digest(self) -> str:
        """Tells these locks from any others. Checkpoints hold it."""
        import hashlib

        digest = hashlib.sha256()
        for player, (buckets, rows_of_node) in sorted(self.locks.items()):
            for node, rows in sorted(rows_of_node.items()):
                digest.update(f"{player} {self.betting.texts[node]} {len(rows)};".encode())
                digest.update(np.nan_to_num(rows + 0.0, nan=-1).astype("<f8").tobytes())
                if len(rows) > 1 and (some := buckets[self.betting.round[node]]) is not None:
                    digest.update(some.astype("<i4").tobytes())
        return digest.hexdigest()

    def _for_core(self, player: int) -> tuple[Buckets, list[Reals | None]] | None:
        if player not in self.locks:
            return None
        buckets, rows = self.locks[player]
        nodes = range(len(self.betting.texts))
        return buckets, [rows[node].ravel() if node in rows else None for node in nodes]
