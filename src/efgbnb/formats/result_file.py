"""Saved results, and the strategies in them."""

from __future__ import annotations

import math
import os
from itertools import accumulate
from typing import Any, NamedTuple, cast, get_args

import numpy as np

from efgbnb.cards.game import CardGame
from efgbnb.errors import GameError, warn
from efgbnb.formats.cards.strategy_file import header_in, strategy_in, to_arrays
from efgbnb.game.game import Game, require_game
from efgbnb.game.infosets import Infoset, InfosetTable
from efgbnb.io.archive import arrays_in, holds_arrays, write_arrays
from efgbnb.io.json_file import check_version, excerpt, field, json_content, typed, write_json
from efgbnb.limits import Limits
from efgbnb.settings import Settings, settings_among
from efgbnb.strategy.behaviour import check_same_game
from efgbnb.strategy.card_fitting import card_strategy
from efgbnb.strategy.cards import CardStrategy
from efgbnb.strategy.identity import check_result, is_fingerprint
from efgbnb.strategy.old_betting import OLD_BETTING
from efgbnb.strategy.result import FORMAT, LOCKED_VERSION, Progress, Result, Status
from efgbnb.strategy.strategy import Strategy

# A solver's probabilities sum to 1 far more closely than this, so a larger miss is damage.
_SUM_TOLERANCE = 1e-9

EXPLOITABILITY_FORMAT, EXPLOITABILITY_VERSION = "efgbnb-exploitability", 1


class SavedStrategy(NamedTuple):
    """A strategy as a file has it, before it is checked against a game."""

    player: int | None
    infosets: list[Infoset]
    probabilities: dict[int, list[Any]]
    fingerprint: str | None = None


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


def read_result(
    path: str | os.PathLike[str], *, game: Game | None = None, limits: Limits | None = None
) -> Result:
    """Load what `write_result` or `efgbnb solve` saved; with a `game`, only if it is that game's.

    Raises GameError for a file that is damaged, is not a result, is in a newer format, or is
    larger than `limits.max_data_size`; for a card game, than `limits.max_game_size`.
    """
    if game is not None:
        require_game(game)
    if holds_arrays(path):
        with arrays_in(path, limits) as arrays:
            data = header_in(arrays)
            of_cards = strategy_in(data, arrays, player_in(data))
            result = _for_game(game, result_in(data, of_cards))
        if of_cards._layout.setting.rules.old_betting:
            warn(
                f"{os.fspath(path)}: the result was solved under {OLD_BETTING}. Its bounds and its "
                "strategy are those of that game, not of the true one; solve the game again"
            )
        return result
    with json_content(path, limits=limits) as data:
        if _is_report(data):
            raise GameError("this is a report of exploitability, not the result of a solve")
        _check_format(data)
        player = player_in(data)
        strategy = _strategy(player, _entries(player, field(data, "strategy", list)))
        return _for_game(game, result_in(data, strategy))


def _for_game(game: Game | None, result: Result) -> Result:
    if game is None:
        return result
    check_result(game, result, "read it without the game, and pass the result's .strategy")
    if isinstance(game, CardGame):
        card_strategy(game, result.player, result.strategy)
    elif result.fingerprint is None:  # labels are then all there is to go by
        check_same_game(game, game._player(result.player), result.strategy)
    return result


def result_in(data: dict[str, Any], strategy: Strategy) -> Result:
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
        locked=_locked(data),
        fingerprint=_fingerprint(data, isinstance(strategy, CardStrategy)),
        reason=None if data.get("reason") is None else field(data, "reason", str),
        _saved=True,
    )


def _locked(data: dict[str, Any]) -> tuple[int, ...]:
    if "locked" not in data and data["version"] != LOCKED_VERSION:
        return ()
    players = [typed(player, int, "each of locked") for player in field(data, "locked", list)]
    if players not in ([], [1], [2], [1, 2]):
        raise GameError("locked must list player 1, player 2 or both, in that order")
    return tuple(players)


def _fingerprint(data: dict[str, Any], of_cards: bool = False) -> str | None:
    if data.get("fingerprint") is None:
        return None
    if not is_fingerprint(text := field(data, "fingerprint", str), of_cards):
        raise GameError(f"the fingerprint {excerpt(text)} is damaged; without one the file loads")
    return text


def read_solved_strategy(path: str | os.PathLike[str], *, limits: Limits | None = None) -> Strategy:
    """The strategy in a result or a report, which says enough to stand without its game."""
    if holds_arrays(path):
        return read_result(path, limits=limits).strategy
    with json_content(path, limits=limits) as data:
        saved = _result_entries(data)
        return _strategy(player_in(data), saved)


def _result_entries(data: Any) -> SavedStrategy:  # noqa: ANN401
    if _is_report(data):
        check_version(data, "report", EXPLOITABILITY_VERSION)
    else:
        _check_format(data)
    saved = _entries(player_in(data), field(data, "strategy", list))
    return saved._replace(fingerprint=_fingerprint(data))


def _is_report(data: object) -> bool:
    return isinstance(data, dict) and data.get("format") == EXPLOITABILITY_FORMAT


def _check_format(data: object) -> None:
    if isinstance(data, dict) and str(data.get("format")).startswith("efgbnb-card-"):
        raise GameError("this only describes the solve of a card game; -o FILE saves its strategy")
    if not isinstance(data, dict) or data.get("format") != FORMAT:
        raise GameError(f'this is not an efgbnb result: it lacks "format": "{FORMAT}"')
    check_version(data, "result", LOCKED_VERSION)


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
