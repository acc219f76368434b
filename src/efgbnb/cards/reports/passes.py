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
        core, layout = self._reporter(), self.layout
        rows = {node: rows_in(layout.compact, layout, layout.round_of(node)) for node in nodes}
        found, pending = dict[int, NodeFigures](), dict[int, NDArray[np.bool_]]()
        trembling = core.sums(nodes, _TREMBLES[1], False, False)
        for node, (reach, own_reach, *_) in zip(
            nodes, core.sums(nodes, 0, False, False), strict=True
        ):
            reach, unreached = reach[rows[node]], own_reach[rows[node]] == 0
            pending[node] = reach > _NOISE * trembling.pop(0)[0][rows[node]]
            reach[unreached | ~pending[node]] = 0
            shapes = (len(reach), layout.shape(node)[1] * values), len(reach) * equities
            found[node] = NodeFigures(reach, unreached, *(np.full(s, np.nan) for s in shapes))

        # Each row takes its figures from the least tremble that gives it a reach.
        is_open = {node: np.ones(len(rows[node]), np.bool_) for node in nodes}
        for tremble in _TREMBLES:
            wanted = [node for node in nodes if pending[node].any()]
            all_sums = core.sums(wanted, tremble, values, equities) if wanted else []
            for node in wanted:
                reach, _, cfvs, wins = all_sums.pop(0)
                taken = pending[node] & (reach[rows[node]] > 0)
                is_open[node] &= ~taken
                source = rows[node][taken]
                if values:
                    by_action = cfvs.reshape(len(reach), -1)[source]
                    by_action /= reach[source, None]
                    stake = layout.spec.counts.stake
                    found[node].action_values[taken] = by_action.clip(-stake, stake, out=by_action)
                if equities:
                    found[node].equities[taken] = (0.5 + wins[source] / reach[source] / 2).clip(
                        0, 1
                    )
            pending = is_open
        return list(found.values())


def rows_in(stored: Layout, layout: Layout, round_: int) -> Indices:
    """Where `stored`, which is `layout` or coarser, has the buckets that the player can hold."""
    held = layout.held(round_)
    if layout.counts[round_]:
        return held
    if stored.is_compact and len(held) == stored.sizes[round_] - 1:
        return np.arange(len(held), dtype=np.int32)
    return stored.bucket_of(round_, held)
