"""Checks a strategy that comes from a user against a game."""

from __future__ import annotations

import math
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from numbers import Integral
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from efgbnb import _core
from efgbnb._arrays import Reals
from efgbnb.errors import GameError, warn
from efgbnb.game.columns import entry
from efgbnb.game.game import Game
from efgbnb.game.infosets import Infoset, InfosetTable
from efgbnb.game.numbers import Number, normalised, parse, rounding_explains, spell
from efgbnb.strategy.array import from_array
from efgbnb.strategy.strategy import Strategy

Probabilities: TypeAlias = Mapping[int, Iterable[Number]] | NDArray[Any]

# What solvers leave in the probabilities that they compute is not worth a warning.
_SOLVER_NOISE = 1e-9
# Nor is what single precision leaves, as in the output of a neural network.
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
    """Raises GameError unless the strategy has a distribution for each of the player's sets."""
    table = game._table(player)
    rows: Sequence[Sequence[float | Fraction]] | _FlatRows
    if isinstance(strategy, Strategy):
        _check_player(player, strategy)
    if isinstance(strategy, np.ndarray):
        values, places = from_array(table, player, strategy)
        single = strategy.dtype.kind == "f" and strategy.itemsize < 8
        rows = _FlatRows(table, values)
        rounded = _check_flat(
            rows,
            _SINGLE_NOISE if single else _SOLVER_NOISE,
            lambda action: f" ({entry('strategy', strategy, places[action])})",
        )
    elif isinstance(strategy, Strategy) and strategy._table == table:
        rows = _FlatRows(table, strategy._behaviour)
        rounded = _check_flat(rows, _SOLVER_NOISE, lambda action: "")
    elif isinstance(strategy, Mapping):
        _check_numbers(table, player, strategy)
        if isinstance(strategy, Strategy):
            check_labels(game, player, strategy.infosets)
        rows, rounded = _checked_rows(table, strategy)
    else:
        kind = type(strategy).__name__
        if isinstance(strategy, str | os.PathLike):
            kind += "; see efgbnb.read_result"
        raise TypeError(f"expected a Strategy, a Result, a mapping or a NumPy array, not {kind}")
    if rounded:
        cause = "the probabilities miss 1 by rounding and were renormalised"
        _warn(table[rounded[0]], len(rounded), cause)
    return Behaviour(rows)


def check_same_game(game: Game, player: int, strategy: Strategy) -> None:
    """Raises GameError unless the strategy is the player's, with the game's sets and labels."""
    _check_player(player, strategy)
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


def check_labels(game: Game, player: int, given: Iterable[Infoset]) -> None:
    """Compare the labels that came with a strategy to the game's. Blank ones match anything."""
    table = game._table(player)
    renamed = []
    for theirs in given:
        if theirs.number not in table.index_of_number:
            continue
        ours = table[table.index_of_number[theirs.number]]
        if len(theirs.actions) != len(ours.actions):
            continue
        pairs = zip(theirs.actions, ours.actions, strict=True)
        differing = [action for action, expected in pairs if action and action != expected]
        if any(a in ours.actions and theirs.actions.count(a) == 1 for a in differing):
            raise GameError(
                f"the strategy at {ours}: the actions are {list(theirs.actions)}, but the game "
                f"has them in the order {list(ours.actions)}"
            )
        if differing or theirs.label not in ("", ours.label):
            renamed.append(ours)
    if renamed:
        cause = "the labels differ from the game's, so the strategy may be for another game"
        _warn(renamed[0], len(renamed), cause)


def _check_player(player: int, strategy: Strategy) -> None:
    if strategy.player != player:
        raise GameError(f"the strategy is player {strategy.player}'s, not player {player}'s")


def _check_flat(rows: _FlatRows, noise: float, source: Callable[[int], str]) -> list[int]:
    """The indices of the sets that were rounded. `source` says where an action was given."""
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
    indices: list[int] = rounded.tolist()
    return indices


def _checked_rows(
    table: InfosetTable, strategy: Mapping[int, Iterable[Number]]
) -> tuple[list[list[float | Fraction]], list[int]]:
    """Each set's probabilities, and the indices of the sets that were rounded."""
    rows, rounded = [], []
    for index, infoset in enumerate(table):
        try:
            row, is_rounded = _distribution(strategy[infoset.number], len(infoset.actions))
        except GameError as error:
            raise GameError(f"the strategy at {infoset}: {error}") from None
        rows.append(row)
        if is_rounded:
            rounded.append(index)
    return rows, rounded


def _check_numbers(table: InfosetTable, player: int, strategy: Mapping[int, object]) -> None:
    for number in strategy:
        if isinstance(number, bool) or not isinstance(number, Integral):
            raise GameError(f"a strategy's keys are information set numbers, not {number!r}")
        if number not in table.index_of_number:
            raise GameError(
                f"the strategy has information set {number}, but player {player} has no such set"
            )
    if missing := [index for index, number in enumerate(table.numbers) if number not in strategy]:
        more = f" and {len(missing) - 1} more" if len(missing) > 1 else ""
        raise GameError(f"the strategy lacks player {player}'s {table[missing[0]]}{more}")


def _distribution(given: Iterable[Number], width: int) -> tuple[list[float | Fraction], bool]:
    """One set's probabilities, and whether they were rounded."""
    listed = isinstance(given, Sequence) or (isinstance(given, np.ndarray) and given.ndim == 1)
    if not listed or isinstance(given, str | bytes):
        raise GameError(f"expected a list of {width} probabilities, not {given!r}")
    items = list(given)
    if len(items) != width:
        raise GameError(f"there are {len(items)} probabilities for {width} action(s)")
    row: list[float | Fraction] = [
        float(item) if isinstance(item, float) else parse(spell(item)) for item in items
    ]
    for item, probability in zip(items, row, strict=True):
        if not 0 <= probability <= 1 + _SOLVER_NOISE:
            raise GameError(f"the probability {item} is not between 0 and 1")
    total = math.fsum(row)
    if abs(total - 1) <= _SOLVER_NOISE:
        return row, False
    pairs = zip(items, row, strict=True)
    if not rounding_explains([spell(item) for item, p in pairs if p >= sys.float_info.min]):
        raise GameError(f"the probabilities sum to {total:.15g}, not 1")
    return row, True


def _warn(first: Infoset, cases: int, cause: str) -> None:
    more = f" ({cases} such cases)" if cases > 1 else ""
    warn(f"the strategy at {first}: {cause}{more}")
