"""Locks in a card game, as users give them. No tree is written out."""

from __future__ import annotations

import re
from collections.abc import Mapping
from contextlib import suppress
from functools import cache, cached_property
from numbers import Number
from typing import Any

import numpy as np
from numpy.typing import NDArray

from efgbnb.cards.cost import require_room
from efgbnb.cards.deck import masks_of, with_board
from efgbnb.cards.game import CardGame
from efgbnb.cards.layout import Layout, LockedSpec, SeatLocks
from efgbnb.cards.play import card_strategy, from_tree, partial_by_betting
from efgbnb.cards.range_notation import holes_of, parse_range
from efgbnb.cards.strategy import CardStrategy, Weights
from efgbnb.common.arrays import Reals
from efgbnb.errors import GameError, prefixed
from efgbnb.model.backend import AnyStrategy
from efgbnb.model.game import Game
from efgbnb.model.strategy import Strategy

_BUCKET = re.compile(r"\s*bucket\s*(\d{1,12})\s*", re.IGNORECASE | re.ASCII)
# An action's name or position. A digit could also be a range of one card; the action wins.
_ACTION = re.compile(r"[fcr][\d.]*|fold|call|check|raise|bet|\d", re.IGNORECASE | re.ASCII)
# A larger result stays compact, so a hand outside the range shows only the locks of whole bettings.
_MOST_WEIGHTS_LOCKED = 2**22


class CardLocking:
    """A `Locking`."""

    def __init__(self, game: CardGame, plays: Mapping[int, Any], maximiser: int) -> None:
        """If both seats have buckets, each one's locks go by its own, whoever maximises."""
        found = {p: _seat_locks(game._for_player(p), p, play) for p, play in plays.items()}
        game = game._for_player(maximiser)
        self._locks = {player: locks for player, locks in found.items() if locks.rows}
        spec = LockedSpec(game._spec, self._locks)
        abstracted = game._abstracted
        self._free = game
        self._locked = CardGame(
            spec, abstracted and Layout(spec, abstracted.player, abstracted.maps)
        )
        self.game: Game = self._locked
        self.players = tuple(self._locks)

    def narrowed(self, player: int, strategy: AnyStrategy, *, is_start: bool) -> CardStrategy:
        given = card_strategy(self._free, player, strategy)
        if player in self._locks and any(len(r) > 1 for r in self._locks[player].rows.values()):
            # A strategy of an abstraction may have buckets that the locks split.
            layout = given._layout
            require_room(layout.spec, "a strategy by hand", 16 * layout.size)
            given = CardStrategy(layout, given._laid_out())
        return card_strategy(self._locked, player, given)

    def restored(self, strategy: Strategy) -> CardStrategy:
        player, layout = strategy.player, self._free._layouts[strategy.player - 1]
        if not isinstance(strategy, CardStrategy):
            strategy = from_tree(self._locked, player, strategy._behaviour)

        locks = self._locks.get(player)
        if strategy._stored.is_compact and (locks is None or layout.size > _MOST_WEIGHTS_LOCKED):
            weights, compact = strategy._weights, layout.compact
            return CardStrategy(
                layout, locks.imposed(compact, weights) if locks else weights, compact
            )

        def find() -> Weights:
            whole = strategy._laid_out()
            return whole if locks is None else locks.imposed(layout, whole)

        # A response is found only when it is read.
        return CardStrategy(layout, find if callable(strategy._source) else find())


def _seat_locks(game: CardGame, player: int, play: Any) -> SeatLocks:  # noqa: ANN401
    layout = game._layout(player)
    if isinstance(play, Strategy | np.ndarray):
        given = card_strategy(game, player, play)
        stored = given._as_stored()
        require_room(layout.spec, "such a lock", 16 * given._stored.size)
        return SeatLocks(given._stored.buckets, {node: stored._at(node) for node in layout.nodes})
    if not isinstance(play, Mapping):
        return SeatLocks(layout.buckets, partial_by_betting(layout, play, "lock"))
    whole, by_hands = {}, list[tuple[str, object]]()
    for key, given in play.items():
        if isinstance(key, str) and ":" in key:
            by_hands.append((key, given))
        elif _is_keyed_by_hands(given):
            by_hands += [(f"{hands}:{key}", row) for hands, row in given.items()]
        else:
            whole[key] = given
    rows = _whole_bettings(layout, whole)
    finder = _BucketFinder(game, layout)
    cached: dict[tuple[str, str], tuple[int, Reals]] = {}
    for key, chosen in by_hands:
        text, _, betting = key.rpartition(":")
        with prefixed(repr(key[:60])):
            # Many keys have the same play, so rows are cached by its repr. An array's is rounded.
            is_plain = isinstance(chosen, str | list | tuple | dict) and "array" not in repr(chosen)
            known = betting, repr(chosen) if is_plain else key
            if known not in cached:
                cached[known] = _single_row(layout, betting, chosen)
            node, row = cached[known]
            round_ = layout.round_of(node)
            buckets = finder.buckets_of(round_, text)
        # A later key overrides what the rows have for its buckets.
        if node not in rows or len(rows[node]) < layout.sizes[round_]:
            earlier = rows.get(node, np.full_like(row, np.nan))
            rows[node] = np.repeat(earlier, layout.sizes[round_], axis=0)
        rows[node][buckets] = row
    return SeatLocks(layout.buckets, rows)


def _is_keyed_by_hands(given: object) -> bool:
    """True for {"QQ+": row}; false for {"call": 1} and {"call": column}."""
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
                free[layout.spec.betting.decision(key, layout.player)] = unset
                play[key] = np.where(unset, 1 / given.shape[1], given)
    found = {}
    for node, rows in partial_by_betting(layout, play, "lock").items():
        rows = np.where(free.get(node, False), np.nan, rows[:1] if rows.strides[0] == 0 else rows)
        if not np.isnan(rows).all():
            found[node] = rows
    return found


def _single_row(layout: Layout, betting: str, play: object) -> tuple[int, Reals]:
    node = layout.spec.betting.decision(betting, layout.player)
    row = _whole_bettings(layout, {betting: play}).get(node)
    if row is None or len(row) > 1:
        raise GameError("expected one row of probabilities, which all of those play")
    return node, row


class _BucketFinder:
    """Finds the buckets that the first part of a key such as "QQ+:r" names."""

    def __init__(self, game: CardGame, layout: Layout) -> None:
        self._game, self._layout, self._spec = game, layout, layout.spec
        self._holes_of_hands = cache(lambda round_: game._hands(round_).holes())
        self._range = self._spec.weights[layout.player - 1]

    @cached_property
    def _hand_of_text(self) -> dict[str, int]:
        """The first round's hand for each plain spelling of a hole, with or without the board.

        Programs lock a whole range hand by hand, and parsing each key would outlast the solve.
        """
        spec = self._spec
        if spec.dealt[0] or self._layout.buckets[0] is not None:
            return {}
        holes = spec.holes[(self._range > 0) & spec.is_off_board]
        hands = self._game.index(1, with_board(holes, spec.board)).tolist()
        boards = {"", spec.deck.text(spec.board), spec.deck.text(sorted(spec.board))}
        return {
            spec.deck.text(cards) + shown: hand
            for hole, hand in zip(holes.tolist(), hands, strict=True)
            for cards in (hole, hole[::-1])
            for shown in boards
        }

    def buckets_of(self, round_: int, text: str) -> NDArray[Any] | int:
        """The text names one bucket, or hands that make up whole buckets."""
        if round_ == 0 and (hand := self._hand_of_text.get(text.replace(" ", ""))) is not None:
            return hand
        game, layout = self._game, self._layout
        buckets, size = layout.buckets[round_], layout.sizes[round_]
        if named := _BUCKET.fullmatch(text):
            if buckets is None:
                raise GameError(f"player {layout.player} has no buckets in round {round_ + 1}")
            if int(named[1]) >= size:
                raise GameError(f"the buckets of round {round_ + 1} are 0 to {size - 1}")
            return np.array([int(named[1])])
        hands = self._hands_of(round_, text)
        holes = self._holes_of_hands(round_)
        if not len(held := hands[self._range[holes[hands]] > 0]):
            raise GameError(f"player {layout.player} can hold no such hand")
        if buckets is None:
            return hands
        split = np.isin(buckets, chosen := np.unique(buckets[held])) & (self._range[holes] > 0)
        split[hands] = False
        if split.any():
            other = int(split.argmax())
            raise GameError(
                f"in round {round_ + 1} player {layout.player} knows only its bucket, and bucket "
                f"{buckets[other]} also holds {game.text(game.hands(round_ + 1)[other])}; lock "
                f'whole buckets, as in "bucket {buckets[other]}:..."'
            )
        return chosen

    def _hands_of(self, round_: int, text: str) -> NDArray[Any]:
        """The round's hands that the text names: one with its board, or a range of holes."""
        spec, cards = self._spec, list[int]()
        if "," not in text:
            with suppress(GameError):
                cards = spec.deck.parse(text)
        hole_cards = spec.rules.hole_cards
        is_run = "-" in text and len(cards) == 2 * hole_cards != spec.cards_in_hand(round_)
        if len(cards) > hole_cards and not is_run:
            return np.array([self._game.index(round_ + 1, cards)])
        if ":" in text or "@" in text or "[" in text:
            raise GameError("a hand is locked or it is not, so the range can have no weights")
        listed = parse_range(spec.rules, text)[np.lexsort(holes_of(spec.rules).T)] > 0
        # One hand stands for all that differ from it only by suits that the game cannot tell apart.
        images = (masks_of(image[spec.holes]) for image in spec.dealing.symmetries())
        alike = np.any([listed[np.searchsorted(spec.masks, some)] for some in images], axis=0)
        return np.flatnonzero(alike[self._holes_of_hands(round_)])
