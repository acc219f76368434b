"""Saved results, and the strategies in them."""

from __future__ import annotations

import math
import os
from itertools import accumulate
from typing import Any, NamedTuple, cast, get_args

import numpy as np

from efgbnb.errors import GameError
from efgbnb.formats.cards.arrays import arrays_in, holds_arrays, write_arrays
from efgbnb.formats.cards.strategy_file import header_in, strategy_in, to_arrays
from efgbnb.formats.json_file import check_version, excerpt, field, json_content, typed, write_json
from efgbnb.game.infosets import Infoset, InfosetTable
from efgbnb.limits import Limits
from efgbnb.settings import Settings, settings_among
from efgbnb.strategy.cards import CardStrategy
from efgbnb.strategy.result import FORMAT, VERSION, Progress, Result, Status
from efgbnb.strategy.strategy import Strategy

# A solver's probabilities sum to 1 far more closely than this, so a larger miss is damage.
_SUM_TOLERANCE = 1e-9

EXPLOITABILITY_FORMAT, EXPLOITABILITY_VERSION = "efgbnb-exploitability", 1


class SavedStrategy(NamedTuple):
    """A strategy as a file has it, before it is checked against a game."""

    player: int | None
    infosets: list[Infoset]
    probabilities: dict[int, list[Any]]


def write_result(result: Result, path: str | os.PathLike[str]) -> None:
    """Save `result.to_dict()` as JSON, compressed if the file's name ends in .gz.

    The result of a card game is saved with its game and its strategy, as an .npz file.

    Raises GameError if the file cannot be written; an earlier file then stays whole.
    """
    if not isinstance(result, Result):
        raise TypeError(f"expected a Result, not {type(result).__name__}")
    if isinstance(result.strategy, CardStrategy):
        write_arrays(path, to_arrays(result.to_dict(), result.strategy))
    else:
        write_json(result.to_dict(), path)


def read_result(path: str | os.PathLike[str], *, limits: Limits | None = None) -> Result:
    """Load what `write_result` or `efgbnb solve` saved.

    Raises GameError for a file that is damaged, is not a result, is in a newer format, or is
    larger than `limits.max_data_size`; for a card game, than `limits.max_game_size`.
    """
    if holds_arrays(path):
        with arrays_in(path, limits) as arrays:
            data = header_in(arrays)
            return result_in(data, strategy_in(data, arrays, player_in(data)))
    with json_content(path, limits=limits) as data:
        if _is_report(data):
            raise GameError("this is a report of exploitability, not the result of a solve")
        _check_format(data)
        player = player_in(data)
        return result_in(data, _strategy(player, _entries(player, field(data, "strategy", list))))


def result_in(data: object, strategy: Strategy) -> Result:
    status = field(data, "status", str)
    if status not in get_args(Status):
        raise GameError(f"the status {excerpt(status)} is unknown")
    final, history = _progress(data, ""), enumerate(field(data, "history", list))
    return Result(
        status=cast(Status, status),
        player=strategy.player,
        lower_bound=final.lower_bound,
        upper_bound=final.upper_bound,
        strategy=strategy,
        nodes=final.nodes,
        seconds=final.seconds,
        settings=_settings(field(data, "settings", dict)),
        history=tuple(_progress(sample, f"history[{index}]") for index, sample in history),
    )


def read_strategy(path: str | os.PathLike[str], *, limits: Limits | None = None) -> SavedStrategy:
    """The strategy in a result, in a report of exploitability, or in a bare list of entries."""
    with json_content(path, limits=limits) as data:
        return _entries(None, data) if isinstance(data, list) else _result_entries(data)


def read_solved_strategy(path: str | os.PathLike[str], *, limits: Limits | None = None) -> Strategy:
    """The strategy in a result or a report, which says enough to stand without its game."""
    if holds_arrays(path):
        return read_result(path, limits=limits).strategy
    with json_content(path, limits=limits) as data:
        saved = _result_entries(data)
        return _strategy(player_in(data), saved)


def _result_entries(data: object) -> SavedStrategy:
    if _is_report(data):
        check_version(data, "report", EXPLOITABILITY_VERSION)
    else:
        _check_format(data)
    return _entries(player_in(data), field(data, "strategy", list))


def _is_report(data: object) -> bool:
    return isinstance(data, dict) and data.get("format") == EXPLOITABILITY_FORMAT


def _check_format(data: object) -> None:
    if isinstance(data, dict) and str(data.get("format")).startswith("efgbnb-card-"):
        raise GameError("this only describes the solve of a card game; -o FILE saves its strategy")
    if not isinstance(data, dict) or data.get("format") != FORMAT:
        raise GameError(f'this is not an efgbnb result: it lacks "format": "{FORMAT}"')
    check_version(data, "result", VERSION)


def player_in(data: object) -> int:
    player = field(data, "player", int)
    if player not in (1, 2):
        raise GameError(f"player must be 1 or 2, not {player}")
    return player


def _progress(record: object, where: str) -> Progress:
    progress = Progress(
        seconds=field(record, "seconds", float, where),
        nodes=field(record, "nodes", int, where),
        lower_bound=field(record, "lower_bound", float, where),
        upper_bound=field(record, "upper_bound", float, where),
    )
    prefix = f"{where}: " if where else ""
    if progress.seconds < 0 or progress.nodes < 0:
        raise GameError(f"{prefix}seconds and nodes cannot be negative")
    if progress.lower_bound > progress.upper_bound:
        raise GameError(f"{prefix}lower_bound is above upper_bound")
    return progress


def _settings(record: dict[str, Any]) -> Settings:
    try:
        return settings_among(record)
    except GameError as error:
        raise GameError(f"settings: {error}") from None
    except OverflowError:
        raise GameError("settings: a number is too large") from None


def _entries(player: int | None, entries: list[Any]) -> SavedStrategy:
    saved = SavedStrategy(player, [], {})
    for index, entry in enumerate(entries):
        where = f"strategy[{index}]"
        number = field(entry, "infoset", int, where)
        if number in saved.probabilities:
            raise GameError(f"{where}: information set {number} comes twice")
        row = saved.probabilities[number] = field(entry, "probabilities", list, where)
        given = {key: value for key, value in entry.items() if value is not None}
        actions = typed(given.get("actions", [""] * len(row)), list, f"{where}.actions")
        if len(actions) != len(row):
            raise GameError(f"{where} has {len(row)} probabilities for {len(actions)} action(s)")
        labels = tuple(typed(action, str, f"each of {where}.actions") for action in actions)
        label = typed(given.get("label", ""), str, f"{where}.label")
        saved.infosets.append(Infoset(number, label, labels))
    return saved


def _strategy(player: int, saved: SavedStrategy) -> Strategy:
    behaviour: list[float] = []
    for index, row in enumerate(saved.probabilities.values()):
        where = f"strategy[{index}].probabilities"
        numbers = [typed(item, float, f"each of {where}") for item in row]
        if not all(0 <= p <= 1 for p in numbers) or abs(math.fsum(numbers) - 1) > _SUM_TOLERANCE:
            raise GameError(f"{where} must lie between 0 and 1, and sum to 1")
        behaviour += numbers
    table = InfosetTable(
        tuple(saved.probabilities),
        tuple(infoset.label for infoset in saved.infosets),
        (0, *accumulate(len(infoset.actions) for infoset in saved.infosets)),
        tuple(action for infoset in saved.infosets for action in infoset.actions),
    )
    return Strategy(player, table, np.array(behaviour))
