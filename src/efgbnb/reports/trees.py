"""The report on a strategy of an explicit game."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from efgbnb import _core
from efgbnb._arrays import Reals
from efgbnb.errors import GameError
from efgbnb.game.game import Game
from efgbnb.game.infosets import Infoset, InfosetTable
from efgbnb.reports.report import Columns, Report
from efgbnb.strategy.array import to_array
from efgbnb.strategy.whole import to_the_end

OWN_TREMBLE = 1e-20
"""On each action that the player never takes. It shows only where nothing else leads."""


class _TreeSets(NamedTuple):
    table: InfosetTable

    def named(self, rows: range) -> Iterator[Infoset]:
        return (self.table[index] for index in self.table.by_number[rows.start : rows.stop])

    def rows_at(self, betting: str) -> range:
        raise GameError("only the report of a card game has bettings; select rows by its numbers")


def best_play(form: _core.SequenceForm, behaviour: Reals) -> Reals:
    """By sequence of the opponent. It plays well after either player's mistakes too."""
    trembling, stop = np.where(behaviour > 0, behaviour, OWN_TREMBLE), _core.Stop()
    play = np.zeros(form.opponent.sequences)
    play[to_the_end(lambda: _core.best_choices(form, trembling, stop), stop)] = 1
    return play


def given_play(game: Game, player: int, behaviour: Reals) -> Reals:
    """The behaviour of `player` by its sequences."""
    actions = _core.Indexing(game._tree, player).sequences.action_of_sequence
    return np.concatenate([[1], behaviour[actions[1:]]])


def tree_report(game: Game, player: int, behaviour: Reals, theirs: Reals) -> Report:
    table = game._table(player)
    reach, visits, slips, values = _core.report_on_tree(game._tree, player, behaviour, theirs)
    order, action_values = table.by_number, to_array(table, values, False)
    action_values[np.arange(action_values.shape[1]) >= table.widths[order, None]] = np.nan
    columns = Columns(
        np.array(table.numbers, np.int64)[order],
        reach[order],
        visits[order],
        slips[order] > 0,
        to_array(table, behaviour, False),
        action_values,
    )
    return Report(player, _TreeSets(table), columns)
