"""Locks as users give them, the game that they make, and the ways into and out of that game."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from fractions import Fraction
from itertools import chain
from typing import Any, Protocol, TypeAlias

import numpy as np

from efgbnb._arrays import Reals
from efgbnb.cards.game import CardGame
from efgbnb.errors import GameError
from efgbnb.game.form import require_two_sides
from efgbnb.game.game import Game
from efgbnb.game.infosets import InfosetTable
from efgbnb.game.locking import Fixed, carried_over, locked_tree
from efgbnb.game.numbers import normalised
from efgbnb.game.transforms import refine
from efgbnb.strategy.array import places
from efgbnb.strategy.behaviour import check_same_game, checked_behaviour
from efgbnb.strategy.identity import check_result
from efgbnb.strategy.keys import number_in
from efgbnb.strategy.partial import SOLVER_NOISE, Row, is_entries, partial_rows
from efgbnb.strategy.profile import own_part
from efgbnb.strategy.result import Result
from efgbnb.strategy.strategy import Strategy

Locks: TypeAlias = Result | Strategy | Mapping[int, Any]

_FORM = "a Strategy, a Result, or a mapping from a player to its play, such as {2: {1: [0, 1]}}"


class Locking(Protocol):
    """Bounds on `game` are bounds on the user's game under the locks."""

    game: Game
    players: tuple[int, ...]
    """Those who have locks."""

    def narrowed(self, player: int, strategy: Any) -> Any:  # noqa: ANN401
        """A strategy as a user gives one, for `game`. What it has at locked sets is dropped."""

    def restored(self, strategy: Strategy) -> Strategy:
        """One of `game` for the user's game, with the locked rows as they were given."""


def locking_of(game: Game, locks: Locks, player: int, refine_opponent: bool) -> Locking | None:
    """For the maximiser `player`. None if nothing is locked."""
    require_two_sides(game)
    if isinstance(locks, Result | Strategy):
        locks = {locks.player: locks}
    if not isinstance(locks, Mapping):
        raise TypeError(f"locks must be {_FORM}, not {type(locks).__name__}")
    try:
        plays = _by_player(game, locks)
        if isinstance(game, CardGame):
            from efgbnb.strategy.card_locks import CardLocking

            locking: Locking = CardLocking(game, plays)
        else:
            locking = _TreeLocking(game, plays, 3 - player, refine_opponent)
    except GameError as error:
        raise GameError(f"locks: {error}") from None
    return locking if locking.players else None


def narrowed_start(locking: Locking, game: Game, player: int, initial: Any) -> Any:  # noqa: ANN401
    """`initial` is checked against the user's game as it would be without locks."""
    try:
        if isinstance(initial, Strategy) and not isinstance(game, CardGame):
            check_same_game(game, player, initial)
        return None if initial is None else locking.narrowed(player, initial)
    except GameError as error:
        raise GameError(f"initial: {error}") from None


def _by_player(game: Game, locks: Mapping[Any, Any]) -> dict[int, Any]:
    plays = {}
    for key, play in locks.items():
        player = number_in(key)
        is_play = isinstance(play, Result | Mapping | np.ndarray) or is_entries(play)
        if player is None or not 0 < player <= len(game.players):
            raise GameError(f"there is no player {key!r}; expected {_FORM}")
        if not is_play:
            raise GameError(f"player {player}'s play is {repr(play)[:60]}; expected {_FORM}")
        if player in plays:
            raise GameError(f"player {player} comes twice")
        check_result(game, play)
        plays[player] = play.strategy if isinstance(play, Result) else play
    return dict(sorted(plays.items()))


class _TreeLocking:
    """The locked sets become chance's."""

    def __init__(self, game: Game, plays: Mapping[int, Any], opponent: int, refines: bool) -> None:
        found = {player: _fixed(game, player, play) for player, play in plays.items()}
        self._locks = {p: fixed for p, fixed in found.items() if not np.isnan(fixed.shares).all()}
        self._given = self._free = self.game = game
        self._opponent, self.players = opponent, tuple(self._locks)
        if not self.players:
            return
        # Refining comes first, or the opponent would forget what it saw and did at locked sets.
        if refines and opponent <= len(game.players):
            self._free = refine(game, opponent)
            if opponent in self._locks and self._free is not game:
                trees = game._tree, self._free._tree
                self._locks[opponent] = carried_over(self._locks[opponent], *trees, opponent)
        self.game = Game(locked_tree(self._free._tree, self._locks), game._source)
        if opponent in self._locks and not np.isnan(self._locks[opponent].shares).any():
            self.game._unequal_sums = ""  # what it is paid cannot matter to one who has no choice

    def narrowed(self, player: int, strategy: Any) -> Any:  # noqa: ANN401
        if player not in self._locks and not _is_partial(strategy):
            return strategy
        table, free = self._given._table(player), self.game._table(player).index_of_number
        if _is_partial(strategy):
            given = strategy if is_entries(strategy) else own_part(self._given, player, strategy)
            rows = _rows(table, player, given, "strategy")
            return {table.numbers[i]: row for i, row in rows.items() if table.numbers[i] in free}
        shares = _by_number(table, _whole(self._given, player, strategy))
        return shares[np.isnan(self._shares_by_number(player))]

    def restored(self, strategy: Strategy) -> Strategy:
        player = strategy.player
        table = (self._free if player == self._opponent else self._given)._table(player)
        shares = self._shares_by_number(player)
        shares[np.isnan(shares)] = strategy.to_array(flat=True)
        return Strategy(player, table, shares[places(table, None)])

    def _shares_by_number(self, player: int) -> Reals:
        table = self._free._table(player)
        if player not in self._locks:
            return np.full(table.first_action[-1], np.nan)
        return _by_number(table, self._locks[player].shares)


def _fixed(game: Game, player: int, play: Any) -> Fixed:  # noqa: ANN401
    table = game._table(player)
    if not _is_partial(play):
        if isinstance(play, Strategy):
            check_same_game(game, player, play)
        return Fixed(_whole(game, player, play))
    # In a mapping that has only some sets, another player's label is a slip and must be named.
    if not is_entries(play) and len(own := own_part(game, player, play)) == len(table):
        play = own
    shares, spellings = np.full(table.first_action[-1], np.nan), {}
    for index, row in _rows(table, player, play, "lock").items():
        for action, share in enumerate(row, table.first_action[index]):
            shares[action] = share
            if isinstance(share, Fraction) and share.denominator > 1:
                spellings[action] = str(share)
    return Fixed(_with_sums_of_one(table, shares), spellings)


def _is_partial(play: object) -> bool:
    return is_entries(play) or (isinstance(play, Mapping) and not isinstance(play, Strategy))


def _rows(table: InfosetTable, player: int, play: Any, noun: str) -> dict[int, Row]:  # noqa: ANN401
    """A row that was rounded is renormalised exactly, so that it draws no second warning."""
    rows = partial_rows(table, player, play, noun)
    for index, row in rows.items():
        if abs(sum(map(float, row)) - 1) > SOLVER_NOISE:
            rows[index] = list(normalised([Fraction(str(share)) for share in row]))
    return rows


def _whole(game: Game, player: int, strategy: Any) -> Reals:  # noqa: ANN401
    rows = checked_behaviour(game, player, strategy).rows
    shares = np.fromiter(chain.from_iterable(rows), np.float64)
    return _with_sums_of_one(game._table(player), shares)


def _with_sums_of_one(table: InfosetTable, shares: Reals) -> Reals:
    """A row that misses 1 by no more than the core allows for keeps its digits."""
    sums: Reals = np.add.reduceat(shares, table.starts)
    sums[np.abs(sums - 1) <= table.widths * sys.float_info.epsilon / 2] = 1
    return shares / np.repeat(sums, table.widths)


def _by_number(table: InfosetTable, by_action: Reals) -> Reals:
    """Sets keep their numbers in the locked game, though not their indices."""
    ordered = np.empty(len(by_action))
    ordered[places(table, None)] = by_action
    return ordered
