"""Checks a strategy that comes from a user against a tree."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from efgbnb import _core
from efgbnb.common.arrays import Reals
from efgbnb.errors import GameError
from efgbnb.model.infosets import InfosetTable, places
from efgbnb.model.keys import number_in
from efgbnb.model.numbers import normalised
from efgbnb.model.play import (
    ROUNDED,
    SOLVER_NOISE,
    Probabilities,
    Row,
    check_player,
    is_entries,
    keyed,
    partial_rows,
    warn_at,
    wrong_kind,
)
from efgbnb.model.strategy import Strategy
from efgbnb.tree.arrays import as_array, entry
from efgbnb.tree.game import TreeGame

# A sum in single precision, as from a neural network, may miss 1 by this much with no warning.
_SINGLE_NOISE = 1e-5


class Behaviour(NamedTuple):
    """A player's probabilities as they were given, in the order of its table."""

    table: InfosetTable
    values: Reals
    """By action."""
    rows: Sequence[Row] | None = None
    """By information set, if they were given so. These may hold fractions."""

    def doubles(self) -> Reals:
        """By action, with each set's divided by their sum."""
        if self.rows is not None:
            sums: Reals = np.array(list(map(math.fsum, self.rows)))
        else:
            sums = np.add.reduceat(self.values, self.table.starts)
            # Dividing by the sums again would move the last digits, and with them the guarantee.
            if is_within_rounding(self.table, sums).all():
                return self.values
        return self.values / np.repeat(sums, self.table.widths)

    def fractions(self) -> list[Fraction]:
        """The exact probabilities, where a float means its shortest decimal spelling."""
        # Strategies repeat their rows. The key is text, since 0.1 == Fraction(0.1) != 1/10.
        known: dict[str, list[Fraction]] = {}
        flat: list[Fraction] = []
        slices = map(self.table.actions, range(len(self.table)))
        for row in self.rows or (self.values[actions].tolist() for actions in slices):
            if (key := repr(row)) not in known:
                known[key] = normalised([Fraction(str(probability)) for probability in row])
            flat += known[key]
        return flat


def checked_behaviour(game: TreeGame, player: int, strategy: Probabilities) -> Behaviour:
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
            table,
            values,
            _SINGLE_NOISE if single else SOLVER_NOISE,
            lambda action: f" ({entry('strategy', strategy, places[action])})",
        )
    if isinstance(strategy, Strategy) and strategy._table == table:
        return _checked_flat(table, strategy._behaviour, SOLVER_NOISE, lambda action: "")
    if not isinstance(strategy, Mapping) and not is_entries(strategy):
        raise wrong_kind(strategy, player)
    given = own_part(game, player, strategy) if isinstance(strategy, Mapping) else strategy
    rows = partial_rows(table, player, given)
    if len(rows) < len(table):
        # efgbnb's own strategies have all their game's sets, so such a one is for another game.
        _complete(game, player, rows, strict=isinstance(strategy, Strategy))
    ordered = [rows[index] for index in range(len(table))]
    return Behaviour(table, np.fromiter(chain.from_iterable(ordered), np.float64), ordered)


def is_within_rounding(table: InfosetTable, sums: Reals) -> NDArray[np.bool_]:
    """By information set, whether its sum misses 1 by no more than the core allows for."""
    return np.abs(sums - 1) <= table.widths * sys.float_info.epsilon / 2


def check_same_game(game: TreeGame, player: int, strategy: Strategy) -> None:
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


def _checked_flat(
    table: InfosetTable, values: Reals, noise: float, source: Callable[[int], str]
) -> Behaviour:
    """`source` says where an action was given."""

    def error(action: int, cause: str) -> GameError:
        infoset = table[int(np.searchsorted(table.starts, action, side="right")) - 1]
        return GameError(f"the strategy at {infoset}{source(action)}: {cause}")

    inside = (values >= 0) & (values <= 1 + noise)
    if not inside.all():
        action = int(np.argmin(inside))
        raise error(action, f"the probability {values[action]} is not between 0 and 1")
    sums = np.add.reduceat(values, table.starts)
    rounded = np.flatnonzero(np.abs(sums - 1) > noise)
    if len(rounded):
        first = table.starts[rounded]
        wrong = _core.first_unexplained_sum(values, first, first + table.widths[rounded])
        if wrong >= 0:
            total = sums[rounded[wrong]]
            raise error(first[wrong], f"the probabilities sum to {total:.15g}, not 1")
    warn_at(table, rounded.tolist(), ROUNDED, "strategy")
    return Behaviour(table, values)


def _complete(game: TreeGame, player: int, rows: dict[int, Row], strict: bool) -> None:
    """Adds the sets that are left out. Raises GameError if one may be reached, or if `strict`."""
    table = game._table(player)
    left_out = [index for index in range(len(table)) if index not in rows]
    needed = left_out
    if not strict:
        played = np.zeros(table.first_action[-1])
        for index, row in rows.items():
            played[table.actions(index)] = [probability > 0 for probability in row]
        needed = sorted(set(game._tree.reached_infosets(player, played)) - rows.keys())
    if needed:
        more = f" and {len(needed) - 1} more" if len(needed) > 1 else ""
        reason = "" if strict else ", which it can reach"
        raise GameError(f"the strategy lacks player {player}'s {table[needed[0]]}{more}{reason}")
    for index, width in zip(left_out, table.widths[left_out].tolist(), strict=True):
        rows[index] = [Fraction(1, width)] * width


def from_array(
    table: InfosetTable, player: int, given: NDArray[Any]
) -> tuple[Reals, NDArray[np.int64]]:
    """By action in the core's order, the entries and their flat indices in `given`."""
    array = as_array("strategy", given)
    if array.dtype.kind not in "iuf":
        raise GameError(
            f"a strategy array must hold floats or integers, not {array.dtype}; for exact "
            "probabilities use a mapping"
        )
    actions, widest = table.first_action[-1], int(table.widths.max(initial=0))
    padded = array.ndim == 2 and len(array) == len(table) and array.shape[1] >= widest
    if not padded and array.shape != (actions,):
        raise GameError(
            f"the strategy has the shape {array.shape}, but player {player}'s information sets "
            f"and actions need ({len(table)}, {widest}), or ({actions},) if it is flat"
        )
    where = places(table, array.shape[1] if padded else None)
    in_padding = (array != 0).flatten()
    in_padding[where] = False
    if in_padding.any():
        place = int(np.argmax(in_padding))
        infoset = table[int(table.by_number[place // array.shape[1]])]
        raise GameError(
            f"{entry('strategy', array, place)} is {array.flat[place]}, not 0, but {infoset} has "
            f"only {len(infoset.actions)} action(s)"
        )
    with np.errstate(over="ignore", under="ignore"):
        return array.reshape(-1)[where].astype(np.float64), where


def own_part(game: TreeGame, player: int, given: Mapping[Any, Any]) -> Mapping[Any, Any]:
    """The player's entries, if the mapping is a policy of several players by label; else all."""
    table = game._table(player)
    if not all(isinstance(key, str) for key in given):
        return given
    foreign = given.keys() - set(table.labels)
    if not foreign or all(number_in(key) in table.index_of_number for key in given):
        return given
    others = (other for other in range(1, len(game.players) + 1) if other != player)
    if foreign.difference(*(game._table(other).labels for other in others)):
        return given
    part = {key: play for key, play in given.items() if key not in foreign}
    return part | _rows_by_number(table, part)


def _rows_by_number(table: InfosetTable, given: Mapping[str, Any]) -> dict[str, list[Any]]:
    """By label, the rows of the sets whose actions are given by OpenSpiel's numbers.

    Those number actions across the whole game, and a set has its legal ones in that order. An entry
    may list illegal ones with 0, or leave legal ones out. The entries with exactly one number for
    each action show which number each action's name has, and that decides the other entries.
    """
    rows, incomplete = {}, []
    numbers_of_name: dict[str, set[int]] = {}
    for index, (_, label, actions) in enumerate(table):
        if not (play := _numbered_play(given.get(label), actions)):
            continue
        played = {number: p for number, p in play.items() if p != 0}
        if len(legal := sorted(play if len(play) == len(actions) else played)) == len(actions):
            rows[label] = [play[number] for number in legal]
            for name, number in zip(actions, legal, strict=True):
                numbers_of_name.setdefault(name, set()).add(number)
        else:
            incomplete.append((index, played))
    number_of_name = {name: min(some) for name, some in numbers_of_name.items() if len(some) == 1}
    by_position = []
    for index, played in incomplete:
        numbers = [number_of_name.get(name) for name in table[index].actions]
        if all(numbers.count(number) == 1 for number in played):
            rows[table.labels[index]] = [played.get(number, 0) for number in numbers]
        else:
            by_position.append(index)
    cause = (
        "the actions' numbers are read as positions; if they are OpenSpiel's numbers, list just "
        "the legal actions, or use efgbnb.openspiel.import_policy"
    )
    warn_at(table, by_position, cause, "strategy")
    return rows


def _numbered_play(play: object, actions: Sequence[str]) -> dict[Any, Any]:
    """Empty unless the play goes by distinct numbers that are not just the actions' names."""
    pairs = keyed(play) or []
    found = {number_in(key): probability for key, probability in pairs}
    named = all(key in actions for key, _ in pairs)
    return {} if named or None in found or len(found) < len(pairs) else found
