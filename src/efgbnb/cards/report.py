"""The report on a strategy of a card game, by passes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from efgbnb import _core
from efgbnb.cards.cost import require_room
from efgbnb.cards.game import CardGame
from efgbnb.cards.layout import Layout
from efgbnb.cards.play import card_strategy
from efgbnb.cards.strategy import CardStrategy
from efgbnb.common.arrays import Reals
from efgbnb.errors import prefixed
from efgbnb.model.infosets import Infoset
from efgbnb.model.report import Columns, Report
from efgbnb.runtime.threads import run_to_completion
from efgbnb.tree.report import OWN_TREMBLE

# A set that the opponent avoids gets its values from an opponent who trembles. Card removal
# subtracts sums, in which a smaller tremble would cancel. The wider one is for sets behind several
# trembles, whose product cancels even so.
_OPPONENT_TREMBLE, _WIDER_TREMBLE = 1e-6, 1e-4
# A reach below this fraction of the one with trembles is 0 but for rounding.
_NOISE = 1e-7
# The arrays by action that are held at once, here and in the core.
_BYTES_PER_ACTION = 130


class _CardSets:
    """The `Sets` of a report."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._held = dict(layout.sets())
        ends = np.cumsum([len(buckets) for buckets in self._held.values()]).tolist()
        self.rows = dict(zip(self._held, map(range, [0, *ends], ends), strict=False))

    def named(self, rows: range) -> Iterator[Infoset]:
        layout = self._layout
        for node, own in self.rows.items():
            start, stop = (max(row - own.start, 0) for row in (rows.start, rows.stop))
            if len(buckets := self._held[node][start:stop]):
                numbers = layout.numbers(node, buckets).tolist()
                for number, label in zip(numbers, layout.labels(node, buckets), strict=True):
                    yield Infoset(number, label, layout.spec.betting.actions[node])

    def rows_at(self, betting: str) -> range:
        return self.rows[self._layout.spec.betting.decision(betting, self._layout.player)]


def card_report(game: CardGame, player: int, profile: Sequence[Any]) -> Report:
    """A lifted strategy has a row for each hand, as the sets of its own game are."""
    if profile[1] is None:
        game._maximiser(player)
    strategy = card_strategy(game, player, profile[0])
    with prefixed("opponent"):
        opponent = None if profile[1] is None else card_strategy(game, 3 - player, profile[1])
    layout, stop = strategy._layout, _core.Stop()
    needed = layout.cost().pass_bytes + _BYTES_PER_ACTION * layout.size
    needed += 0 if opponent is None else opponent._stored.cost().pass_bytes
    require_room(layout.spec, "a report", needed)
    return run_to_completion(lambda: _report(strategy, opponent, stop), stop)


def _report(strategy: CardStrategy, opponent: CardStrategy | None, stop: _core.Stop) -> Report:
    layout = strategy._layout
    passes = layout.spec.passes(stop)
    view, own = layout.view(), strategy._probabilities()
    trembling = np.where(own > 0, own, OWN_TREMBLE)
    if opponent is not None:
        their_view, theirs = opponent._stored.view(), opponent._as_stored()._probabilities()

    def values_with(behaviour: Reals, tremble: float) -> tuple[Reals, Reals]:
        """By action, its counterfactual value and its set's reach, if the opponent so trembles."""
        if opponent is None:
            return _core.infoset_values_against_response(passes, view, behaviour, tremble)
        perturbed = np.where(theirs > 0, theirs, tremble)
        return _core.infoset_values_against(passes, view, behaviour, their_view, perturbed)

    cfvs, reach = values_with(trembling, 0)
    trembling_cfvs, trembling_reach = values_with(trembling, _OPPONENT_TREMBLE)
    avoided = reach <= _NOISE * trembling_reach
    cfvs[avoided], reach[avoided] = trembling_cfvs[avoided], trembling_reach[avoided]
    lost = reach <= 0
    if any(layout.rows(lost, node)[buckets].any() for node, buckets in layout.sets()):
        trembling_cfvs, trembling_reach = values_with(trembling, _WIDER_TREMBLE)
        cfvs[lost], reach[lost] = trembling_cfvs[lost], trembling_reach[lost]
    del trembling_cfvs, trembling_reach
    stake = layout.spec.counts.stake
    values = np.divide(cfvs, reach, out=np.full_like(cfvs, np.nan), where=reach > 0)
    values.clip(-stake, stake, out=values)
    unreached = values_with(own, 1)[1] == 0
    reach[avoided | unreached] = 0

    sets = _CardSets(layout)
    size = sum(map(len, sets.rows.values()))
    shape = size, int(layout.spec.betting.width[layout.nodes].max(initial=0))
    numbers, flags = np.zeros(size, np.int64), np.zeros(size, bool)
    visits = np.zeros(size)  # no set is met twice in a play, so they are also the reach
    columns = Columns(numbers, visits, visits, flags, np.zeros(shape), np.full(shape, np.nan))
    for node, buckets in layout.sets():
        rows = slice(sets.rows[node].start, sets.rows[node].stop)
        width = layout.spec.betting.width[node]
        columns.numbers[rows] = layout.numbers(node, buckets)
        columns.reach[rows] = layout.rows(reach, node)[buckets, 0]
        columns.unreached[rows] = layout.rows(unreached, node)[buckets, 0]
        columns.probabilities[rows, :width] = layout.rows(own, node)[buckets]
        columns.action_values[rows, :width] = layout.rows(values, node)[buckets]
    return Report(layout.player, sets, columns)
