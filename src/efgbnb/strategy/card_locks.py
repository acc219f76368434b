"""Locks in a card game, as users give them. No tree is written out."""

from __future__ import annotations

import re
from collections.abc import Mapping
from contextlib import suppress
from numbers import Number
from typing import Any

import numpy as np
from numpy.typing import NDArray

from efgbnb._arrays import Reals
from efgbnb.cards.cost import require_room
from efgbnb.cards.game import CardGame
from efgbnb.cards.layout import Layout
from efgbnb.cards.locks import LockedSetting, SeatLocks
from efgbnb.cards.ranges import holes_of, parse_range
from efgbnb.errors import GameError
from efgbnb.game.game import Game
from efgbnb.strategy.card_fitting import card_strategy, from_tree
from efgbnb.strategy.card_partial import partial_by_betting
from efgbnb.strategy.cards import CardStrategy, Weights
from efgbnb.strategy.strategy import Strategy

_BUCKET = re.compile(r"\s*bucket\s*(\d{1,12})\s*", re.IGNORECASE | re.ASCII)
# By name or position. Only a range of one low card, in a game of one hole card, is spelled so too.
_ACTION = re.compile(r"[fcr][\d.]*|fold|call|check|raise|bet|\d", re.IGNORECASE | re.ASCII)


class CardLocking:
    """See strategy.locks.Locking."""

    def __init__(self, game: CardGame, plays: Mapping[int, Any]) -> None:
        found = {player: _seat_locks(game, player, play) for player, play in plays.items()}
        self._locks = {player: locks for player, locks in found.items() if locks.rows}
        setting, seen = LockedSetting(game._setting, self._locks), game._abstracted
        self._free = game
        self._locked = CardGame(setting, seen and Layout(setting, seen.player, seen.buckets))
        self.game: Game = self._locked
        self.players = tuple(self._locks)

    def narrowed(self, player: int, strategy: Any) -> CardStrategy:  # noqa: ANN401
        given = card_strategy(self._free, player, strategy)
        if player in self._locks and any(len(r) > 1 for r in self._locks[player].rows.values()):
            # A strategy of an abstraction may have buckets that the locks split.
            given = _laid_out(given)
        return card_strategy(self._locked, player, given)

    def restored(self, strategy: Strategy) -> CardStrategy:
        player, layout = strategy.player, self._free._layouts[strategy.player - 1]
        if not isinstance(strategy, CardStrategy):
            strategy = from_tree(self._locked, player, strategy._behaviour)

        def find() -> Weights:
            weights = strategy._laid_out()
            return (
                self._locks[player].imposed(layout, weights) if player in self._locks else weights
            )

        # A response is found only when it is read.
        return CardStrategy(layout, find if callable(strategy._source) else find())


def _laid_out(strategy: CardStrategy) -> CardStrategy:
    layout = strategy._layout
    require_room(layout.setting, "a strategy by hand", 16 * layout.size)
    return CardStrategy(layout, strategy._laid_out())


def _seat_locks(game: CardGame, player: int, play: Any) -> SeatLocks:  # noqa: ANN401
    layout = game._layout(player)
    if isinstance(play, Strategy | np.ndarray):
        given = card_strategy(game, player, play)
        stored = CardStrategy(given._stored, given._weights)
        require_room(layout.setting, "such a lock", 16 * given._stored.size)
        return SeatLocks(given._stored.buckets, {node: stored._at(node) for node in layout.nodes})
    if not isinstance(play, Mapping):
        return SeatLocks(layout.buckets, partial_by_betting(layout, play, "lock"))
    whole, for_some = {}, list[tuple[str, object]]()
    for key, given in play.items():
        if isinstance(key, str) and ":" in key:
            for_some.append((key, given))
        elif _goes_by_holder(given):
            for_some += [(f"{holders}:{key}", row) for holders, row in given.items()]
        else:
            whole[key] = given
    rows = _whole_bettings(layout, whole)
    for key, chosen in for_some:
        try:
            _lock_some(game, layout, rows, key, chosen)
        except GameError as error:
            raise GameError(f"{key[:60]!r}: {error}") from None
    return SeatLocks(layout.buckets, rows)


def _goes_by_holder(given: object) -> bool:
    """As {"QQ+": row} does, and {"call": 1} or {"call": column} does not."""
    return isinstance(given, Mapping) and any(
        isinstance(key, str) and not _ACTION.fullmatch(key) and not isinstance(row, Number)
        for key, row in given.items()
    )


def _whole_bettings(layout: Layout, play: dict[Any, Any]) -> dict[int, Reals]:
    """Rows that are NaN in an array stay free, and a row for all buckets is kept once."""
    free: dict[int, Any] = {}
    for key, given in play.items():
        if isinstance(given, np.ndarray) and given.ndim == 2 and given.dtype.kind == "f":
            unset = np.isnan(given).all(axis=1, keepdims=True)
            if unset.any() and given.size:
                free[layout.setting.betting.decision(key, layout.player)] = unset
                play[key] = np.where(unset, 1 / given.shape[1], given)
    found = {}
    for node, rows in partial_by_betting(layout, play, "lock").items():
        rows = np.where(free.get(node, False), np.nan, rows[:1] if rows.strides[0] == 0 else rows)
        if not np.isnan(rows).all():
            found[node] = rows
    return found


def _lock_some(
    game: CardGame, layout: Layout, rows: dict[int, Reals], key: str, play: object
) -> None:
    """`key` is such as "QQ+:r". It overrides what `rows` has for those buckets."""
    holders, _, betting = key.rpartition(":")
    node = layout.setting.betting.decision(betting, layout.player)
    shared = _whole_bettings(layout, {betting: play}).get(node)
    if shared is None or len(shared) > 1:
        raise GameError("expected one row of probabilities, which all of those play")
    chosen = _buckets_of(game, layout, int(layout.setting.betting.round[node]), holders)
    if len(rows.setdefault(node, np.full_like(shared, np.nan))) < len(chosen):
        rows[node] = np.repeat(rows[node], len(chosen), axis=0)
    rows[node][chosen] = shared


def _buckets_of(game: CardGame, layout: Layout, round_: int, text: str) -> NDArray[np.bool_]:
    """By bucket, whether the text names it: as a bucket, or by all of its hands."""
    buckets, chosen = layout.buckets[round_], np.zeros(layout.sizes[round_], bool)
    if named := _BUCKET.fullmatch(text):
        if buckets is None:
            raise GameError(f"player {layout.player} has no buckets in round {round_ + 1}")
        if int(named[1]) >= len(chosen):
            raise GameError(f"the buckets of round {round_ + 1} are 0 to {len(chosen) - 1}")
        chosen[int(named[1])] = True
        return chosen
    setting = layout.setting
    hands = _hands_of(game, round_, text)
    in_range = setting.weights[layout.player - 1][game._hands(round_).holes()] > 0
    if not (hands & in_range).any():
        raise GameError(f"player {layout.player} can hold no such hand")
    if buckets is None:
        return hands
    chosen[buckets[hands & in_range]] = True
    if (split := chosen[buckets] & in_range & ~hands).any():
        other = int(split.argmax())
        raise GameError(
            f"in round {round_ + 1} player {layout.player} knows only its bucket, and bucket "
            f"{buckets[other]} also holds {game.text(game.hands(round_ + 1)[other])}; lock whole "
            f'buckets, as in "bucket {buckets[other]}:..."'
        )
    return chosen


def _hands_of(game: CardGame, round_: int, text: str) -> NDArray[np.bool_]:
    """By hand of the round. The text is one hand with its board, or a range of hole cards."""
    setting, cards = game._setting, None
    with suppress(GameError):
        cards = game.cards(text)
    if cards is not None and len(cards) > setting.rules.hole_cards and "," not in text:
        hands = np.zeros(setting.num_hands[round_], bool)
        hands[game.index(round_ + 1, cards)] = True
        return hands
    if ":" in text:
        raise GameError("a hand is locked or it is not, so the range can have no weights")
    listed = parse_range(setting.rules, text)[np.lexsort(holes_of(setting.rules).T)] > 0
    # One hand stands for all that differ from it only by suits that the game cannot tell apart.
    alike = np.any([listed[twins] for _, twins in setting.symmetries()], axis=0)
    found: NDArray[np.bool_] = alike[game._hands(round_).holes()]
    return found
