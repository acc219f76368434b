"""Checks a strategy that comes from a user against a game."""

from __future__ import annotations

import math
import sys
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from numbers import Integral
from typing import TypeAlias

import numpy as np

from efgbnb._arrays import Reals
from efgbnb.errors import GameError, GameWarning
from efgbnb.game.game import Game
from efgbnb.game.infosets import Infoset, InfosetTable
from efgbnb.game.numbers import Number, normalised, parse, rounding_explains, spell
from efgbnb.game.strategy import Strategy

Probabilities: TypeAlias = Mapping[int, Iterable[Number]]

# What solvers leave in the probabilities that they compute is not worth a warning.
_SOLVER_NOISE = 1e-9
# Warnings point past this module and one private helper, at the caller of a public function.
_CALLER = 4


@dataclass(frozen=True)
class Behaviour:
    """A player's probabilities as they were given, by information set in the core's order."""

    rows: Sequence[Sequence[float | Fraction]]

    def doubles(self) -> Reals:
        """By action, with each set's divided by their sum."""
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
    _check_numbers(table, player, strategy)
    if isinstance(strategy, Strategy) and strategy._table != table:
        check_labels(game, player, strategy.infosets, _CALLER + 1)
    rows, rounded = [], []
    for infoset in table:
        try:
            row, is_rounded = _distribution(strategy[infoset.number], len(infoset.actions))
        except GameError as error:
            raise GameError(f"the strategy at {infoset}: {error}") from None
        rows.append(row)
        if is_rounded:
            rounded.append(infoset)
    if rounded:
        cause = "the probabilities miss 1 by rounding and were renormalised"
        _warn(rounded, cause, _CALLER)
    return Behaviour(rows)


def check_labels(game: Game, player: int, given: Iterable[Infoset], stacklevel: int = 2) -> None:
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
        _warn(renamed, cause, stacklevel)


def _check_numbers(table: InfosetTable, player: int, strategy: Probabilities) -> None:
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


def _warn(infosets: list[Infoset], cause: str, stacklevel: int) -> None:
    more = f" ({len(infosets)} such cases)" if len(infosets) > 1 else ""
    warning = GameWarning(f"the strategy at {infosets[0]}: {cause}{more}")
    warnings.warn(warning, stacklevel=stacklevel + 1)
