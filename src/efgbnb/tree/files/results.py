"""Results and strategies of explicit games, in JSON."""

from __future__ import annotations

import math
from itertools import accumulate
from typing import Any

import numpy as np

from efgbnb.common.limits import Limits
from efgbnb.errors import GameError
from efgbnb.io.atomic import FilePath
from efgbnb.io.json_file import check_version, excerpt, field, json_content, typed
from efgbnb.model.backend import SavedStrategy
from efgbnb.model.infosets import Infoset, InfosetTable
from efgbnb.model.play import is_entries, is_result_data
from efgbnb.model.result import (
    EXPLOITABILITY_FORMAT,
    EXPLOITABILITY_VERSION,
    FORMAT,
    LOCKED_VERSION,
    Result,
    fingerprint_in,
    player_in,
    result_in,
)
from efgbnb.model.strategy import Strategy
from efgbnb.tree.fingerprint import tree_mismatch
from efgbnb.tree.strategy import TreeStrategy

# A solver's probabilities sum to 1 far more closely than this, so a larger miss is damage.
_SUM_TOLERANCE = 1e-9


def read_tree_result(path: FilePath, limits: Limits | None) -> Result:
    with json_content(path, limits) as data:
        if _is_report(data):
            raise GameError("this is a report of exploitability, not the result of a solve")
        _check_format(data)
        return result_in(data, whole_strategy(_entries(data)))


def read_play(path: FilePath, limits: Limits | None = None) -> SavedStrategy:
    """Reads a strategy from a result, a report, a list of entries, or a mapping of the user's own.

    The file may cover any of the sets. Its probabilities are left for `partial_rows` to check.
    """
    with json_content(path, limits) as data:
        if is_result_data(data):
            if _is_report(data):
                check_version(data, "report", EXPLOITABILITY_VERSION)
            else:
                _check_format(data)
            player, saved = player_in(data), _entries(data)
            fingerprint = fingerprint_in(data, TreeStrategy._fingerprint_pattern)
            return saved._replace(mismatch=lambda game: tree_mismatch(game, player, fingerprint))
        if not isinstance(data, dict) and not is_entries(data):
            given = excerpt(data) + " of other things" * isinstance(data, list)
            raise GameError(
                'expected a result, a mapping such as {"1": [0.5, 0.5]}, or a list of entries such '
                f'as {{"infoset": 1, "probabilities": [0.5, 0.5]}}, not {given}'
            )
        return SavedStrategy(None, data)


def _is_report(data: object) -> bool:
    return isinstance(data, dict) and data.get("format") == EXPLOITABILITY_FORMAT


def _check_format(data: object) -> None:
    if isinstance(data, dict) and str(data.get("format")).startswith("efgbnb-card-"):
        raise GameError("this only describes the solve of a card game; -o FILE saves its strategy")
    if not isinstance(data, dict) or data.get("format") != FORMAT:
        raise GameError(f'this is not an efgbnb result: it lacks "format": "{FORMAT}"')
    check_version(data, "result", LOCKED_VERSION)


def _entries(data: object) -> SavedStrategy:
    player, rows, infosets = player_in(data), dict[int, list[Any]](), list[Infoset]()
    for index, entry in enumerate(field(data, "strategy", list)):
        where = f"strategy[{index}]"
        number = field(entry, "infoset", int, where)
        if number in rows:
            raise GameError(f"{where}: information set {number} comes twice")
        row = rows[number] = field(entry, "probabilities", list, where)
        given = {key: value for key, value in entry.items() if value is not None}
        actions = typed(given.get("actions", [""] * len(row)), list, f"{where}.actions")
        if len(actions) != len(row):
            raise GameError(f"{where} has {len(row)} probabilities for {len(actions)} action(s)")
        labels = tuple(typed(action, str, f"each of {where}.actions") for action in actions)
        label = typed(given.get("label", ""), str, f"{where}.label")
        infosets.append(Infoset(number, label, labels))
    return SavedStrategy(player, rows, infosets)


def whole_strategy(saved: SavedStrategy) -> Strategy:
    """The strategy of a result or a report, which says enough to stand without its game."""
    if isinstance(saved.play, Strategy):
        return saved.play
    assert saved.player is not None
    behaviour: list[float] = []
    for index, row in enumerate(saved.play.values()):
        where = f"strategy[{index}].probabilities"
        numbers = [typed(item, float, f"each of {where}") for item in row]
        if not all(0 <= p <= 1 for p in numbers) or abs(math.fsum(numbers) - 1) > _SUM_TOLERANCE:
            raise GameError(f"{where} must lie between 0 and 1, and sum to 1")
        behaviour += numbers
    table = InfosetTable(
        tuple(saved.play),
        tuple(infoset.label for infoset in saved.infosets),
        (0, *accumulate(len(infoset.actions) for infoset in saved.infosets)),
        tuple(action for infoset in saved.infosets for action in infoset.actions),
    )
    return TreeStrategy(saved.player, table, np.array(behaviour))
