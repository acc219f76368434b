"""Locks in an explicit game: the locked information sets become chance's."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from efgbnb.common.arrays import Reals
from efgbnb.model.game import Game
from efgbnb.model.infosets import InfosetTable, places
from efgbnb.model.numbers import normalised
from efgbnb.model.play import SOLVER_NOISE, Row, is_entries, partial_rows
from efgbnb.model.strategy import Strategy
from efgbnb.tree.behaviour import check_same_game, checked_behaviour, is_within_rounding, own_part
from efgbnb.tree.game import TreeGame, explicit
from efgbnb.tree.strategy import TreeStrategy
from efgbnb.tree.transforms import LockedPlay, locked_tree, refine, refined_locks


class TreeLocking:
    """The `Locking` of an explicit game."""

    def __init__(
        self, game: TreeGame, plays: Mapping[int, Any], opponent: int, refines: bool
    ) -> None:
        found = {player: _locked_play(game, player, play) for player, play in plays.items()}
        self._locks = {
            p: play for p, play in found.items() if not np.isnan(play.probabilities).all()
        }
        self._given = game
        self._unlocked = game
        """The given game, with the opponent refined if that was asked for."""
        self.game: Game = game
        self._opponent, self.players = opponent, tuple(self._locks)
        if not self.players:
            return
        # Refining comes first, or the opponent would forget what it saw and did at locked sets.
        if refines and opponent <= len(game.players):
            self._unlocked = explicit(refine(game, opponent))
            if opponent in self._locks and self._unlocked is not game:
                trees = game._tree, self._unlocked._tree
                self._locks[opponent] = refined_locks(self._locks[opponent], *trees, opponent)
        locked = TreeGame(locked_tree(self._unlocked._tree, self._locks), game._source)
        if opponent in self._locks and not np.isnan(self._locks[opponent].probabilities).any():
            locked._unequal_sums = ""  # what it is paid cannot matter to one who has no choice
        self.game = locked

    def narrowed(self, player: int, strategy: Any, *, is_start: bool) -> Any:  # noqa: ANN401
        if is_start and isinstance(strategy, Strategy):
            check_same_game(self._given, player, strategy)
        if player not in self._locks and not _is_partial(strategy):
            return strategy
        table = self._given._table(player)
        if _is_partial(strategy):
            given = strategy if is_entries(strategy) else own_part(self._given, player, strategy)
            rows = _rows(table, player, given, "strategy")
            free = explicit(self.game)._table(player).index_of_number
            return {table.numbers[i]: row for i, row in rows.items() if table.numbers[i] in free}
        probabilities = _by_number(table, _whole(self._given, player, strategy))
        return probabilities[np.isnan(self._locked_by_number(player))]

    def restored(self, strategy: Strategy) -> Strategy:
        player = strategy.player
        table = (self._unlocked if player == self._opponent else self._given)._table(player)
        probabilities = self._locked_by_number(player)
        probabilities[np.isnan(probabilities)] = strategy.to_array(flat=True)
        return TreeStrategy(player, table, probabilities[places(table, None)])

    def _locked_by_number(self, player: int) -> Reals:
        table = self._unlocked._table(player)
        if player not in self._locks:
            return np.full(table.first_action[-1], np.nan)
        return _by_number(table, self._locks[player].probabilities)


def _locked_play(game: TreeGame, player: int, play: Any) -> LockedPlay:  # noqa: ANN401
    table = game._table(player)
    if not _is_partial(play):
        if isinstance(play, Strategy):
            check_same_game(game, player, play)
        return LockedPlay(_whole(game, player, play))
    # In a mapping that has only some sets, another player's label is a mistake and must be named.
    if not is_entries(play) and len(own := own_part(game, player, play)) == len(table):
        play = own
    probabilities, spellings = np.full(table.first_action[-1], np.nan), {}
    for index, row in _rows(table, player, play, "lock").items():
        for action, probability in enumerate(row, table.first_action[index]):
            probabilities[action] = probability
            if isinstance(probability, Fraction) and probability.denominator > 1:
                spellings[action] = str(probability)
    return LockedPlay(_with_sums_of_one(table, probabilities), spellings)


def _is_partial(play: object) -> bool:
    return is_entries(play) or (isinstance(play, Mapping) and not isinstance(play, Strategy))


def _rows(table: InfosetTable, player: int, play: Any, noun: str) -> dict[int, Row]:  # noqa: ANN401
    """A row that was rounded is renormalised exactly, so that it draws no second warning."""
    rows = partial_rows(table, player, play, noun)
    for index, row in rows.items():
        if abs(sum(map(float, row)) - 1) > SOLVER_NOISE:
            rows[index] = list(normalised([Fraction(str(probability)) for probability in row]))
    return rows


def _whole(game: TreeGame, player: int, strategy: Any) -> Reals:  # noqa: ANN401
    return _with_sums_of_one(game._table(player), checked_behaviour(game, player, strategy).values)


def _with_sums_of_one(table: InfosetTable, probabilities: Reals) -> Reals:
    """A row that misses 1 by no more than the core allows for keeps its digits."""
    sums: Reals = np.add.reduceat(probabilities, table.starts)
    sums[is_within_rounding(table, sums)] = 1
    return probabilities / np.repeat(sums, table.widths)


def _by_number(table: InfosetTable, by_action: Reals) -> Reals:
    """Sets keep their numbers in the locked game, though not their indices."""
    ordered = np.empty(len(by_action))
    ordered[places(table, None)] = by_action
    return ordered
