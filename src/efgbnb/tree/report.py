"""The report on a strategy of an explicit game."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from efgbnb import _core
from efgbnb.common.arrays import Reals
from efgbnb.errors import prefixed
from efgbnb.model.backend import AnyStrategy
from efgbnb.model.infosets import Infoset, InfosetTable, to_array
from efgbnb.model.report import Columns, Report, Source
from efgbnb.model.settings import Settings
from efgbnb.runtime.threads import run_to_completion
from efgbnb.tree.game import TreeGame, sequence_form_of
from efgbnb.tree.strategy import fitted_strategy

OWN_TREMBLE = 1e-20
"""On each action that the player never takes. It shows only where nothing else leads."""


class _TreeRows(Source):
    def __init__(self, table: InfosetTable, columns: Columns) -> None:
        self._table, self._columns = table, columns

    @property
    def size(self) -> int:
        return len(self._columns.numbers)

    def infosets(self) -> Iterator[Infoset]:
        return (self._table[index] for index in self._table.by_number)

    def columns(self) -> Columns:
        return self._columns


def tree_report(game: TreeGame, player: int, profile: Sequence[Any], settings: Settings) -> Report:
    table, behaviour = game._table(player), fitted_strategy(game, player, profile[0])._behaviour
    theirs = _opponents_play(game, player, behaviour, profile[1], settings)
    reach, visits, trembles, values = _core.report_on_tree(game._tree, player, behaviour, theirs)
    order, action_values = table.by_number, to_array(table, values, False)
    action_values[np.arange(action_values.shape[1]) >= table.widths[order, None]] = np.nan
    columns = Columns(
        np.array(table.numbers, np.int64)[order],
        reach[order],
        visits[order],
        trembles[order] > 0,
        to_array(table, behaviour, False),
        action_values,
    )
    return Report(player, _TreeRows(table, columns))


def _opponents_play(
    game: TreeGame, player: int, behaviour: Reals, given: AnyStrategy | None, settings: Settings
) -> Reals:
    """By the opponent's sequence. A best response plays well after either player's mistakes too."""
    if len(game.players) == 1:
        return np.ones(1)
    if given is not None:
        with prefixed("opponent"):
            theirs = fitted_strategy(game, 3 - player, given)._behaviour
        actions = _core.Indexing(game._tree, 3 - player).sequences.action_of_sequence
        return np.concatenate([[1], theirs[actions[1:]]])
    form = sequence_form_of(game, player, settings.refine_opponent, settings.own_payoffs)
    trembling, stop = np.where(behaviour > 0, behaviour, OWN_TREMBLE), _core.Stop()
    play = np.zeros(form.opponent.sequences)
    play[run_to_completion(lambda: _core.best_choices(form, trembling, stop), stop)] = 1
    return play
