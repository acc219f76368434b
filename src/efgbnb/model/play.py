"""Play at some of a player's information sets, as people write it, checked against the game."""

from __future__ import annotations

import math
import os
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from efgbnb.common.checks import is_whole
from efgbnb.errors import GameError, type_name, warn
from efgbnb.model.infosets import Infoset, InfosetTable
from efgbnb.model.keys import Wording, indices_by_name, meanings, number_in, spelling_hint
from efgbnb.model.numbers import Number, parse, rounding_explains, spell
from efgbnb.model.strategy import Strategy

Row: TypeAlias = list[float | Fraction]
Play: TypeAlias = Iterable[Number] | Mapping[Any, Number] | Iterable[tuple[int | str, Number]]
"""A probability for each action in order; some by name or position; or one action's name."""
BySet: TypeAlias = Mapping[Any, Play] | list[dict[str, Any]]
"""By a set's number or label; or entries as `Strategy.to_list` gives them."""

ByBetting: TypeAlias = Mapping[str, ArrayLike | Mapping[Any, ArrayLike]]
"""In a card game, by each betting: what `CardStrategy.at` would give."""

# What solvers leave in the probabilities that they compute is not worth a warning.
SOLVER_NOISE = 1e-9
ROUNDED = "the probabilities miss 1 by rounding and were renormalised"

Probabilities: TypeAlias = BySet | NDArray[Any]


def partial_rows(
    table: InfosetTable,
    player: int,
    given: BySet,
    noun: str = "strategy",
    respell: Callable[[Any, Sequence[str]], object] | None = None,
) -> dict[int, Row]:
    """By the index of each set that is given, its probabilities, which may miss 1 by rounding.

    `noun` is what messages call the mapping. `respell` rewrites a set's play, given its actions.
    """
    if isinstance(given, Strategy):
        check_player(given.player, player, noun)
    elif is_result_data(given):
        raise GameError(
            f"the {noun} is a whole result as JSON data; load its file with efgbnb.read_result, or "
            'pass its "strategy"'
        )
    labelled = given.infosets if isinstance(given, Strategy) else ()
    if isinstance(given, Mapping):
        keys, plays = list(given), list(given.values())
    else:
        keys, plays, labelled = _from_entries(table, player, given, noun)
    indices = set_indices(table, player, keys, noun)
    check_labels(table, labelled, noun)
    rows, rounded = {}, []
    for index, play in sorted(zip(indices, plays, strict=True), key=lambda pair: pair[0]):
        try:
            actions = table.action_labels[table.actions(index)]
            rows[index], is_rounded = distribution(
                play if respell is None else respell(play, actions), actions
            )
        except GameError as error:
            raise GameError(f"the {noun} at {table[index]}: {error}") from None
        if is_rounded:
            rounded.append(index)
    warn_at(table, rounded, ROUNDED, noun)
    return rows


def set_indices(table: InfosetTable, player: int, keys: Sequence[object], noun: str) -> list[int]:
    """The index of the set that each key means, by its number or its label."""

    def unknown(key: object) -> str:
        if (number := number_in(key)) is not None:
            return f"the {noun} has information set {number}, but player {player} has no such set"
        if not isinstance(key, str):
            return f"the {noun}'s keys must be numbers or labels of information sets, not {key!r}"
        return (
            f"the {noun} has the key {key[:200]!r}, but player {player} has no information set "
            f"with that label{spelling_hint(key, table.labels)}"
        )

    by_label = {} if all(map(is_whole, keys)) else indices_by_name(table.labels)
    advice = 'give its number instead, in JSON as [{"infoset": 1, "probabilities": ...}, ...]'
    wording = Wording(lambda index: str(table[index]), unknown, advice)
    return meanings(keys, table.index_of_number, by_label, wording)  # type: ignore[arg-type]


def action_positions(actions: Sequence[str], keys: Sequence[object]) -> list[int]:
    """The position of the action that each key means, by its name or its position from 0."""
    wording = Wording(
        lambda position: f"the action {actions[position]!r} at position {position}",
        lambda key: (
            f"there is no action {key!r}; the actions are {list(actions)}, at the positions 0 to "
            f"{len(actions) - 1}"
        ),
        "give a list with a probability for each action instead",
    )
    return meanings(keys, {i: i for i in range(len(actions))}, indices_by_name(actions), wording)


def distribution(play: object, actions: Sequence[str]) -> tuple[Row, bool]:
    """One set's probabilities, and whether they were rounded."""
    items = _by_position(play, actions)
    row: Row = [float(item) if isinstance(item, float) else parse(spell(item)) for item in items]
    for item, probability in zip(items, row, strict=True):
        if not 0 <= probability <= 1 + SOLVER_NOISE:
            raise GameError(f"the probability {item} is not between 0 and 1")
    total = math.fsum(row)
    if abs(total - 1) <= SOLVER_NOISE:
        return row, False
    pairs = zip(items, row, strict=True)
    if not rounding_explains([spell(item) for item, p in pairs if p >= sys.float_info.min]):
        raise GameError(f"the probabilities sum to {total:.15g}, not 1")
    return row, True


def check_player(given: int | None, wanted: int, noun: str = "strategy") -> None:
    if given not in (None, wanted):
        raise GameError(f"the {noun} is player {given}'s, not player {wanted}'s")


def check_labels(table: InfosetTable, given: Iterable[Infoset], noun: str = "strategy") -> None:
    """Compare the labels that came with a strategy to the game's. Blank ones match anything."""
    renamed = []
    for theirs in given:
        if theirs.number not in table.index_of_number:
            continue
        ours = table[index := table.index_of_number[theirs.number]]
        if theirs.actions and len(theirs.actions) != len(ours.actions):
            continue
        pairs = zip(theirs.actions, ours.actions, strict=False)
        differing = [action for action, expected in pairs if action and action != expected]
        if any(a in ours.actions and theirs.actions.count(a) == 1 for a in differing):
            raise GameError(
                f"the {noun} at {ours}: the actions are {list(theirs.actions)}, but the game "
                f"has them in the order {list(ours.actions)}"
            )
        if differing or theirs.label not in ("", ours.label):
            renamed.append(index)
    cause = f"the labels differ from the game's, so the {noun} may be for another game"
    warn_at(table, renamed, cause, noun)


def warn_at(table: InfosetTable, indices: Sequence[int], cause: str, noun: str) -> None:
    """One warning for all of these sets, if there are any."""
    if indices:
        more = f" ({len(indices)} such cases)" if len(indices) > 1 else ""
        warn(f"the {noun} at {table[indices[0]]}: {cause}{more}")


def is_entries(given: object) -> bool:
    return isinstance(given, list) and all(isinstance(entry, Mapping) for entry in given)


def is_result_data(given: object) -> bool:
    """Whether it is what `Result.to_dict` gives, or the like."""
    if not isinstance(given, Mapping):
        return False
    has_format = isinstance(given.get("format"), str) and "version" in given
    return has_format or bool(is_entries(given.get("strategy")) and given["strategy"])


def keyed(play: object) -> list[Any] | None:
    """The pairs of an action and a probability, if the play has that form."""
    if isinstance(play, Mapping):
        return list(play.items())
    if not isinstance(play, list | tuple) or not play or not isinstance(play[0], list | tuple):
        return None
    are_pairs = all(isinstance(pair, list | tuple) and len(pair) == 2 for pair in play)
    return list(play) if are_pairs else None


def _by_position(play: Any, actions: Sequence[str]) -> list[Any]:  # noqa: ANN401
    if isinstance(play, str) and actions.count(play) == 1:
        return [int(action == play) for action in actions]
    pairs = [(play, 1)] if isinstance(play, str) and play in actions else keyed(play)
    if pairs is not None:
        items = [0] * len(actions)
        positions = action_positions(actions, [key for key, _ in pairs])
        for position, (_, probability) in zip(positions, pairs, strict=True):
            items[position] = probability
        return items
    listed = isinstance(play, Sequence) or (isinstance(play, np.ndarray) and play.ndim == 1)
    if not listed or isinstance(play, str | bytes):
        raise GameError(
            f"expected a list of {len(actions)} probabilities, or those of {list(actions)} by "
            f"name, not {play!r}"
        )
    if len(play) != len(actions):
        raise GameError(f"there are {len(play)} probabilities for {len(actions)} action(s)")
    return list(play)


def _from_entries(
    table: InfosetTable, player: int, entries: Sequence[Mapping[str, Any]], noun: str
) -> tuple[list[Any], list[Any], tuple[Infoset, ...]]:
    """Each entry's set number and play, and the labels that it came with."""
    numbers, plays, labelled = [], [], []
    by_label = indices_by_name(table.labels)
    for place, entry in enumerate(entries):
        where = f"the {noun}'s entry {place}"
        number, label = entry.get("infoset"), entry.get("label") or ""
        actions: Any = entry.get("actions") or ()
        if "probabilities" not in entry or (number is None and not label):
            raise GameError(f'{where} needs "probabilities", and "infoset" or "label"')
        names = (label, *actions) if isinstance(actions, list | tuple) else (None,)
        if not all(isinstance(name, str) for name in names):
            raise GameError(f'{where} needs text as its "label", and a list of texts as "actions"')
        if actions and isinstance(row := entry["probabilities"], list) and len(row) != len(actions):
            raise GameError(f"{where} has {len(row)} probabilities for {len(actions)} action(s)")
        if number is None:
            if len(found := by_label.get(label, [])) != 1:
                raise GameError(
                    f"{where} has the label {label!r}, which {len(found)} of player {player}'s "
                    f"information sets have{'' if found else spelling_hint(label, table.labels)}"
                )
            number = table.numbers[found[0]]
        elif isinstance(number, float) and number.is_integer():
            number = int(number)
        elif (number := number_in(number)) is None:
            raise GameError(f'{where} needs a whole number as its "infoset"')
        numbers.append(number)
        plays.append(entry["probabilities"])
        labelled.append(Infoset(number, label, tuple(actions)))
    return numbers, plays, tuple(labelled)


def wrong_kind(given: object, player: int) -> TypeError:
    hint = "; see efgbnb.read_result" if isinstance(given, str | os.PathLike) else ""
    if type_name(given) == "Solution":
        hint = f"; pass its .results[{player - 1}]"
    return TypeError(
        f"expected a Strategy, a Result, a mapping or a NumPy array as the strategy of player "
        f"{player}, not {type_name(given)}{hint}"
    )
