"""The report on a strategy of a card game, by passes."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from efgbnb import _core
from efgbnb._arrays import Reals
from efgbnb.cards.cost import require_room
from efgbnb.cards.layout import Layout
from efgbnb.game.infosets import Infoset
from efgbnb.reports.report import Columns, Report
from efgbnb.reports.trees import OWN_TREMBLE
from efgbnb.strategy.cards import CardStrategy
from efgbnb.strategy.whole import to_the_end

# Less would be lost in the sums that card removal subtracts. The second is for the sets at which a
# product of several trembles still is.
_OPPONENT_TREMBLE, _WIDER_TREMBLE = 1e-6, 1e-4
# A reach below this share of the one with trembles is what those subtractions leave of 0.
_NOISE = 1e-7
# The arrays by action that are held at once, here and in the core.
_BYTES_PER_ACTION = 130


class _CardSets:
    def __init__(self, layout: Layout) -> None:
        self._layout, self._held = layout, dict(layout.sets())
        ends = np.cumsum([len(buckets) for buckets in self._held.values()]).tolist()
        self.rows = dict(zip(self._held, map(range, [0, *ends], ends), strict=False))

    def named(self, rows: range) -> Iterator[Infoset]:
        layout = self._layout
        for node, own in self.rows.items():
            start, stop = (max(row - own.start, 0) for row in (rows.start, rows.stop))
            if len(buckets := self._held[node][start:stop]):
                numbers = (layout.first_set[node] + 1 + buckets).tolist()
                for number, label in zip(numbers, layout.labels(node, buckets), strict=True):
                    yield Infoset(number, label, layout.setting.betting.actions[node])

    def rows_at(self, betting: str) -> range:
        return self.rows[self._layout.setting.betting.decision(betting, self._layout.player)]


def card_report(strategy: CardStrategy, opponent: CardStrategy | None) -> Report:
    """A lifted strategy has a row for each hand, as the sets of its own game are."""
    layout, stop = strategy._layout, _core.Stop()
    needed = layout.cost().of_pass + _BYTES_PER_ACTION * layout.size
    needed += 0 if opponent is None else opponent._stored.cost().of_pass
    require_room(layout.setting, "a report", needed)
    return to_the_end(lambda: _surveyed(strategy, opponent, stop), stop)


def _surveyed(strategy: CardStrategy, opponent: CardStrategy | None, stop: _core.Stop) -> Report:
    layout = strategy._layout
    form = layout.setting.form(stop)
    passes, seating = _core.Passes(form, 1, stop), layout.seating(form)
    own = _probabilities(strategy)
    trembling = np.where(own > 0, own, OWN_TREMBLE)
    if opponent is not None:
        seated, theirs = opponent._stored.seating(form), _probabilities(opponent, stored=True)

    def survey(behaviour: Reals, tremble: float) -> tuple[Reals, Reals]:
        if opponent is None:
            return _core.survey_response(passes, seating, behaviour, tremble)
        blurred = np.where(theirs > 0, theirs, tremble)
        return _core.survey_against(passes, seating, behaviour, seated, blurred)

    gains, reach = survey(trembling, 0)
    spare_gains, spare_reach = survey(trembling, _OPPONENT_TREMBLE)
    avoided = reach <= _NOISE * spare_reach
    gains[avoided], reach[avoided] = spare_gains[avoided], spare_reach[avoided]
    lost = reach <= 0
    if any(layout.rows(lost, node)[buckets].any() for node, buckets in layout.sets()):
        spare_gains, spare_reach = survey(trembling, _WIDER_TREMBLE)
        gains[lost], reach[lost] = spare_gains[lost], spare_reach[lost]
    del spare_gains, spare_reach
    stake = layout.setting.counts.stake
    values = np.divide(gains, reach, out=np.full_like(gains, np.nan), where=reach > 0)
    values.clip(-stake, stake, out=values)
    unreached = survey(own, 1)[1] == 0
    reach[avoided | unreached] = 0

    sets = _CardSets(layout)
    size = sum(map(len, sets.rows.values()))
    shape = size, int(layout.setting.betting.width[layout.nodes].max(initial=0))
    met = np.zeros(size)
    columns = Columns(
        np.zeros(size, np.int64),
        met,
        met,
        np.zeros(size, bool),
        np.zeros(shape),
        np.full(shape, np.nan),
    )
    for node, buckets in layout.sets():
        rows = slice(sets.rows[node].start, sets.rows[node].stop)
        width = layout.setting.betting.width[node]
        columns.numbers[rows] = layout.first_set[node] + 1 + buckets
        columns.reach[rows] = layout.rows(reach, node)[buckets, 0]
        columns.unreached[rows] = layout.rows(unreached, node)[buckets, 0]
        columns.probabilities[rows, :width] = layout.rows(own, node)[buckets]
        columns.action_values[rows, :width] = layout.rows(values, node)[buckets]
    return Report(layout.player, sets, columns)


def _probabilities(strategy: CardStrategy, stored: bool = False) -> Reals:
    """In the places of its own game's layout, or of the coarser one that it was lifted from."""
    if stored:
        strategy = CardStrategy(strategy._stored, strategy._weights)
    rows = (strategy._at(node).ravel() for node in strategy._layout.nodes)
    return np.concatenate([np.zeros(0), *rows])
