"""Checks a strategy that comes from a user against a game."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from efgbnb import _core
from efgbnb._arrays import Reals
from efgbnb.errors import GameError
from efgbnb.game.columns import entry
from efgbnb.game.game import Game
from efgbnb.game.infosets import InfosetTable
from efgbnb.game.numbers import normalised
from efgbnb.strategy.array import from_array
from efgbnb.strategy.partial import (
    ROUNDED,
    SOLVER_NOISE,
    BySet,
    Row,
    check_player,
    is_entries,
    partial_rows,
    warn_at,
)
from efgbnb.strategy.profile import own_part
from efgbnb.strategy.reached import reached_sets
from efgbnb.strategy.strategy import Strategy

Probabilities: TypeAlias = BySet | NDArray[Any]

# What single precision leaves, as in the output of a neural network, is not worth a warning.
_SINGLE_NOISE = 1e-5


@dataclass(frozen=True, eq=False)
class _FlatRows:
    """Rows of floats that lie in one array."""

    table: InfosetTable
    values: Reals

    def sums(self) -> Reals:
        return np.add.reduceat(self.values, self.table.starts)

    def __iter__(self) -> Iterator[list[float]]:
        values = self.values.tolist()
        return (values[first:end] for first, end in pairwise(self.table.first_action))


@dataclass(frozen=True)
class Behaviour:
    """A player's probabilities as they were given, by information set in the core's order."""

    rows: Sequence[Sequence[float | Fraction]] | _FlatRows

    def doubles(self) -> Reals:
        """By action, with each set's divided by their sum."""
        if isinstance(self.rows, _FlatRows):
            return self.rows.values / np.repeat(self.rows.sums(), self.rows.table.widths)
        flat: list[float] = []
        for row in self.rows:
            total = math.fsum(row)
            flat += [float(probability) / total for probability in row]
        return np.array(flat, dtype=np.float64)

    def fractions(self) -> list[Fraction]:
        """Likewise in exact arithmetic, where a float means its shortest decimal spelling."""
        # Strategies repeat their rows. The key is text, since 0.1 == Fraction(0.1) != 1/10.
        known: dict[str, list[Fraction]] = {}
        flat: list[Fraction] = []
        for row in self.rows:
            if (key := repr(row)) not in known:
                known[key] = normalised([Fraction(str(probability)) for probability in row])
            flat += known[key]
        return flat


def checked_behaviour(game: Game, player: int, strategy: Probabilities) -> Behaviour:
    """Raises GameError unless the strategy has a distribution for each set that it can reach.

    It plays evenly in those that it leaves out.
    """
    table = game._table(player)
    if isinstance(strategy, Strategy):
        check_player(strategy.player, player)
    if isinstance(strategy, np.ndarray):
        values, places = from_array(table, player, strategy)
        single = strategy.dtype.kind == "f" and strategy.itemsize < 8
        return _checked_flat(
            _FlatRows(table, values),
            _SINGLE_NOISE if single else SOLVER_NOISE,
            lambda action: f" ({entry('strategy', strategy, places[action])})",
        )
    if isinstance(strategy, Strategy) and strategy._table == table:
        return _checked_flat(_FlatRows(table, strategy._behaviour), SOLVER_NOISE, lambda action: "")
    if not isinstance(strategy, Mapping) and not is_entries(strategy):
        raise wrong_kind(strategy, player)
    given = own_part(game, player, strategy) if isinstance(strategy, Mapping) else strategy
    rows = partial_rows(table, player, given)
    if len(rows) < len(table):
        # efgbnb's own strategies have all their game's sets, so such a one is for another game.
        _complete(game, player, rows, strict=isinstance(strategy, Strategy))
    return Behaviour([rows[index] for index in range(len(table))])


def wrong_kind(given: object, player: int) -> TypeError:
    hint = "; see efgbnb.read_result" if isinstance(given, str | os.PathLike) else ""
    return TypeError(
        f"expected a Strategy, a Result, a mapping or a NumPy array as the strategy of player "
        f"{player}, not {type(given).__name__}{hint}"
    )


def check_same_game(game: Game, player: int, strategy: Strategy) -> None:
    """Raises GameError unless the strategy is the player's, with the game's sets and labels."""
    check_player(strategy.player, player)
    if cause := difference(strategy._table, game._table(player), blanks_match=True):
        raise GameError(
            f"the strategy is for another game: {cause}. If it is for an abstraction of this "
            "game, lift it first"
        )


def difference(theirs: InfosetTable, ours: InfosetTable, blanks_match: bool) -> str:
    """The first way in which a strategy's sets are not the game's; empty if there is none."""

    def differ(label: str, expected: str) -> bool:
        return label != expected and bool(label or not blanks_match)

    if theirs == ours:
        return ""
    if len(theirs) != len(ours):
        return f"it has {len(theirs)} information set(s), and the game has {len(ours)}"
    for infoset in theirs:
        if infoset.number not in ours.index_of_number:
            return f"it has {infoset}, which the game lacks"
        expected = ours[ours.index_of_number[infoset.number]]
        if differ(infoset.label, expected.label):
            return f"it has {infoset} where the game has {expected}"
        given, actions = list(infoset.actions), list(expected.actions)
        if len(given) != len(actions) or any(map(differ, given, actions)):
            return f"at {expected} it has the actions {given}, and the game {actions}"
    return ""


def _checked_flat(rows: _FlatRows, noise: float, source: Callable[[int], str]) -> Behaviour:
    """`source` says where an action was given."""
    table, values = rows.table, rows.values

    def error(action: int, cause: str) -> GameError:
        infoset = table[int(np.searchsorted(table.starts, action, side="right")) - 1]
        return GameError(f"the strategy at {infoset}{source(action)}: {cause}")

    inside = (values >= 0) & (values <= 1 + noise)
    if not inside.all():
        action = int(np.argmin(inside))
        raise error(action, f"the probability {values[action]} is not between 0 and 1")
    sums = rows.sums()
    rounded = np.flatnonzero(np.abs(sums - 1) > noise)
    if len(rounded):
        first = table.starts[rounded]
        wrong = _core.first_unexplained_sum(values, first, first + table.widths[rounded])
        if wrong >= 0:
            total = sums[rounded[wrong]]
            raise error(first[wrong], f"the probabilities sum to {total:.15g}, not 1")
    warn_at(table, rounded.tolist(), ROUNDED, "strategy")
    return Behaviour(rows)


def _complete(game: Game, player: int, rows: dict[int, Row], strict: bool) -> None:
    """Adds the sets that are left out. Raises GameError if one may be reached, or if `strict`."""
    table = game._table(player)
    left_out = needed = [index for index in range(len(table)) if index not in rows]
    if not strict:
        played = np.zeros(table.first_action[-1], np.bool_)
        for index, row in rows.items():
            played[table.actions(index)] = [probability > 0 for probability in row]
        needed = np.intersect1d(left_out, reached_sets(game._tree, player, played)).tolist()
    if needed:
        more = f" and {len(needed) - 1} more" if len(needed) > 1 else ""
        reason = "" if strict else ", which it can reach"
        raise GameError(f"the strategy lacks player {player}'s {table[needed[0]]}{more}{reason}")
    for index, width in zip(left_out, table.widths[left_out].tolist(), strict=True):
        rows[index] = [Fraction(1, width)] * width
