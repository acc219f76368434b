"""The figures of a report at some betting nodes, by passes over only what they depend on."""

from __future__ import annotations

import threading
from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from efgbnb import _core
from efgbnb.cards.layout import Layout
from efgbnb.cards.strategy import CardStrategy
from efgbnb.common.arrays import Indices, Reals
from efgbnb.runtime.threads import run_to_completion
from efgbnb.tree.report import OWN_TREMBLE

# A set that the opponent avoids gets its values from an opponent who trembles. Card removal
# subtracts sums, in which a smaller tremble would cancel. The wider one is for sets behind several
# trembles, whose product cancels even so.
_TREMBLES = 0, 1e-6, 1e-4
# A reach below this fraction of the one with trembles is 0 but for rounding.
_NOISE = 1e-7


class NodeFigures(NamedTuple):
    """A row for each bucket that the player can hold. What was not asked for has no columns."""

    reach: Reals
    unreached: NDArray[np.bool_]
    action_values: Reals
    equities: Reals


class ReportPasses:
    """Keeps the two strategies in the core's form from one call to the next."""

    def __init__(self, strategy: CardStrategy, opponent: CardStrategy | None) -> None:
        """Without an `opponent`, a best response plays."""
        self.strategy, self.opponent, self.layout = strategy, opponent, strategy._layout
        self._lock, self._stop = threading.Lock(), _core.Stop()
        self._core: _core.Reporter | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return ReportPasses, (self.strategy, self.opponent)

    def figures(self, nodes: Sequence[int], values: bool, equities: bool) -> list[NodeFigures]:
        """Ctrl-C raises KeyboardInterrupt."""
        with self._lock:
            if self._stop.due:  # the core keeps the stop that it was made with
                self._stop, self._core = _core.Stop(), None
            return run_to_completion(partial(self._figures, nodes, values, equities), self._stop)

    def _reporter(self) -> _core.Reporter:
        if self._core is None:
            passes = self.layout.spec.passes(self._stop)
            own, other = self.strategy, self.opponent
            sets = self.layout.compact.view()
            view = sets if own._stored.is_compact else own._stored.view()
            theirs = (None, None) if other is None else (other._stored.view(), other._weights)
            self._core = _core.Reporter(passes, sets, view, own._weights, OWN_TREMBLE, *theirs)
        return self._core

    def _figures(self, nodes: Sequence[int], values: bool, equities: bool) -> list[NodeFigures]:
        """Each row takes its figures from the least tremble that gives it a reach."""
        core, layout = self._reporter(), self.layout
        found, is_known = dict[int, NodeFigures](), dict[int, NDArray[np.bool_]]()
        wanted = list(nodes)
        for tremble in _TREMBLES:
            all_sums = core.sums(wanted, tremble, values, equities) if wanted else []
            for node in wanted:
                reach, own_reach, cfvs, wins = all_sums.pop(0)
                rows = rows_in(layout.compact, layout, layout.round_of(node))
                if tremble == 0:
                    shapes = (len(rows), layout.shape(node)[1] * values), len(rows) * equities
                    unknown = (np.full(shape, np.nan) for shape in shapes)
                    found[node] = NodeFigures(reach[rows], own_reach[rows] == 0, *unknown)
                    is_known[node] = np.zeros(len(rows), np.bool_)
                elif tremble == _TREMBLES[1]:
                    is_known[node] &= found[node].reach > _NOISE * reach[rows]
                    found[node].reach[~is_known[node]] = 0
                    for column in found[node].action_values, found[node].equities:
                        column[~is_known[node][: len(column)]] = np.nan
                taken = ~is_known[node] & (reach[rows] > 0)
                is_known[node] |= taken
                self._fill(found[node], taken, rows[taken], reach, cfvs, wins)
            wanted = [
                node
                for node in wanted
                if (self._follows_opponent(node) if tremble == 0 else not is_known[node].all())
            ]
        for figures in found.values():
            figures.reach[figures.unreached | (figures.reach < 0)] = 0
        return list(found.values())

    def _fill(
        self,
        figures: NodeFigures,
        taken: NDArray[np.bool_],
        rows: Indices,
        reach: Reals,
        cfvs: Reals,
        wins: Reals,
    ) -> None:
        """The figures that are `taken`, from these rows of the core's sums."""
        if cfvs.size:
            values, stake = cfvs.reshape(len(reach), -1)[rows], self.layout.spec.counts.stake
            values /= reach[rows, None]
            figures.action_values[taken] = values.clip(-stake, stake, out=values)
        if wins.size:
            figures.equities[taken] = (0.5 + wins[rows] / reach[rows] / 2).clip(0, 1)

    def _follows_opponent(self, node: int) -> bool:
        tree = self.layout.spec.betting
        while node > 0:
            node = tree.parent[node]
            if tree.mover[node] != self.layout.player - 1:
                return True
        return False


def rows_in(stored: Layout, layout: Layout, round_: int) -> Indices:
    """Where `stored`, which is `layout` or coarser, has the buckets that the player can hold."""
    held = layout.held(round_)
    if layout.counts[round_]:
        return held
    if stored.is_compact and len(held) == stored.sizes[round_] - 1:
        return np.arange(len(held), dtype=np.int32)
    return stored.bucket_of(round_, held)
