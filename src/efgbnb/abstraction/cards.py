"""A card game in which one player knows only its buckets."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from functools import cached_property
from numbers import Integral
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from efgbnb._arrays import Indices
from efgbnb.abstraction.abstraction import Abstraction
from efgbnb.cards.buckets import by_round, checked_buckets
from efgbnb.cards.clustering import equity_buckets
from efgbnb.cards.cost import require_hands
from efgbnb.cards.game import CardGame
from efgbnb.cards.layout import Buckets, Layout
from efgbnb.errors import GameError
from efgbnb.formats.cards.bucket_file import BucketOptions, buckets_of_round, read_buckets
from efgbnb.io.atomic import FilePath
from efgbnb.io.frames import is_labelled, text_index
from efgbnb.strategy.behaviour import Probabilities
from efgbnb.strategy.card_fitting import card_strategy
from efgbnb.strategy.cards import ByBetting, CardStrategy
from efgbnb.strategy.reached import reach_by_hand
from efgbnb.strategy.result import Result

RoundBuckets: TypeAlias = ArrayLike | Callable[[NDArray[np.int8]], ArrayLike] | FilePath | None
CardBuckets: TypeAlias = Sequence[RoundBuckets] | FilePath

# So that a bucket that the player never reaches plays the plain mean of its hands.
_LEAST_REACH = 1e-30


def require_original(game: CardGame) -> None:
    if game._abstracted:
        raise GameError("this game has buckets already; abstract the original game")


def buckets_from(game: CardGame, given: object, options: BucketOptions | None = None) -> Buckets:
    options = options or BucketOptions()
    if isinstance(given, str | os.PathLike) or is_labelled(given):
        return tuple(read_buckets(game, given, order=options.order, commonest=options.commonest))
    entries = by_round(game, "the list of buckets", given)
    counts = [entry if isinstance(entry, Integral) else None for entry in entries]
    found: list[Indices | None] = equity_buckets(game, counts)  # type: ignore[arg-type]
    for round_, entry in enumerate(entries):
        if callable(entry):
            if (made := entry(game.hands(round_ + 1))) is None:
                raise GameError(f"the function for round {round_ + 1} returned None, not buckets")
            found[round_] = (
                checked_buckets(game, round_, made)
                if text_index(made) is None
                else buckets_of_round(game, round_, made, options)
            )
        elif entry is not None and counts[round_] is None:
            found[round_] = buckets_of_round(game, round_, entry, options)
    return tuple(found)


class CardAbstraction(Abstraction):
    _original: CardGame
    _game: CardGame

    def __init__(self, original: CardGame, buckets: Sequence[Indices | None], player: int) -> None:
        require_original(original)
        checked = (
            b if b is None else checked_buckets(original, r, b) for r, b in enumerate(buckets)
        )
        self._layout = Layout(original._setting, player, tuple(checked))
        self._original, self._player = original, player
        self._game = CardGame(original._setting, self._layout)

    def lift(self, strategy: Result | Probabilities | ByBetting) -> CardStrategy:
        given = card_strategy(self._game, self._player, strategy, "abstract")
        return card_strategy(self._original, self._player, given)

    def project(self, strategy: Result | Probabilities | ByBetting) -> CardStrategy:
        """Takes a strategy of the original game, or of any of its abstractions."""
        given = card_strategy(self._original, self._player, strategy)
        layout, setting = self._layout, self._layout.setting
        require_hands(setting, setting.rules.rounds - 1)
        tree, rounds = setting.betting, range(setting.rules.rounds)
        chances = [setting.chances(round_, (self._player - 1,)) + _LEAST_REACH for round_ in rounds]
        weights = np.zeros(layout.size)
        for node, reach, rows in reach_by_hand(layout, np.ones(len(chances[0])), given._at):
            round_ = int(tree.round[node])
            held = layout.bucket_of(round_, np.arange(len(reach), dtype=np.int32))
            for action, play in enumerate(rows.T):
                mass = (reach + _LEAST_REACH) * chances[round_] * play
                layout.rows(weights, node)[:, action] = np.bincount(held, mass)
        return CardStrategy(layout, weights)

    def __repr__(self) -> str:
        before, after = self._layout.setting.num_hands, self._layout.sizes
        return f"<Abstraction of player {self._player}: {before} hands into {after} buckets>"

    @cached_property
    def _new_number_of_old(self) -> dict[int, int]:
        old, new = self._original._layout(self._player), self._layout
        numbers = CardStrategy(old, None)._table.numbers
        rounds = new.setting.betting.round
        parts = [new.first_set[n] + 1 + new.bucket_of(rounds[n], hands) for n, hands in old.sets()]
        return dict(zip(numbers, np.concatenate(parts).tolist(), strict=True))
