"""Strategies of card games."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from efgbnb._arrays import Indices, Reals
from efgbnb.cards.game import CardGame, Cards
from efgbnb.cards.layout import Layout
from efgbnb.errors import GameError
from efgbnb.game.infosets import InfosetTable
from efgbnb.strategy.strategy import Strategy

Weights: TypeAlias = NDArray[np.float32] | Reals
ByBetting: TypeAlias = Mapping[str, ArrayLike | Mapping[Any, ArrayLike]]

RESULT_FORMAT, RESULT_VERSION = "efgbnb-card-result", 1

_MOST_SETS_LISTED = 2_000_000


class CardStrategy(Strategy):
    """A strategy of a CardGame. `at` and `look_up` read it at any size.

    As any Strategy it also maps the numbers of information sets, up to two million of them.
    """

    def __init__(
        self,
        layout: Layout,
        weights: Weights | Callable[[], Weights] | None,
        stored: Layout | None = None,
    ) -> None:
        """A bucket plays in proportion to its weights, or evenly if they are all 0 or None.

        They are laid out as `stored`, which in a lifted strategy is coarser than `layout`.
        """
        if not isinstance(layout, Layout):
            raise TypeError(
                "only efgbnb makes a CardStrategy; pass a mapping from betting to arrays"
            )
        self._player, self._layout, self._stored = layout.player, layout, stored or layout
        self._source = weights

    @cached_property
    def game(self) -> CardGame:
        """The game that it is for, with the player's buckets."""
        return CardGame(self._layout.setting, self._layout)

    def at(self, betting: str) -> Reals:
        """A new array: a row for each bucket, and a column for each of `game.actions(betting)`."""
        return self._at(self._layout.setting.betting.decision(betting, self._player))

    def look_up(self, cards: Cards, betting: str) -> dict[str, float]:
        """The probability of each action, for the player's hole cards followed by the board."""
        tree = self._layout.setting.betting
        node = tree.decision(betting, self._player)
        hand = self.game.index(int(tree.round[node]) + 1, self.game.cards(cards).ravel())
        return dict(zip(tree.actions[node], self._of_hands(node, hand).tolist(), strict=True))

    def __len__(self) -> int:
        return sum(len(buckets) for _, buckets in self._layout.sets())

    def __iter__(self) -> Iterator[int]:
        return iter(self._table.numbers)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, CardStrategy):
            nodes = self._layout.nodes
            same = (np.array_equal(self._at(node), other._at(node)) for node in nodes)
            return self._layout.is_like(other._layout) and all(same)
        return super().__eq__(other)

    __hash__ = Strategy.__hash__

    def __reduce__(self) -> tuple[Any, ...]:
        return CardStrategy, (self._layout, self._weights, self._stored)

    def __repr__(self) -> str:
        return f"<CardStrategy of player {self._player} in {self._layout.setting.title!r}>"

    def _at(self, node: int) -> Reals:
        shares = _shares(self._stored.rows(self._weights, node))
        buckets = self._stored.buckets[self._layout.setting.betting.round[node]]
        return shares if self._stored is self._layout or buckets is None else shares[buckets]

    def _of_hands(self, node: int, hands: Indices) -> Reals:
        """By these rows of `game.hands`, and by action."""
        buckets = self._stored.bucket_of(int(self._layout.setting.betting.round[node]), hands)
        return _shares(self._stored.rows(self._weights, node)[buckets])

    def _laid_out(self) -> Weights:
        """The weights for the buckets of its own game."""
        if self._stored is self._layout:
            return self._weights
        return np.concatenate([self._at(node).ravel() for node in self._layout.nodes])

    @cached_property
    def _weights(self) -> Weights:
        source = self._source() if callable(self._source) else self._source
        return np.zeros(self._stored.size, np.float32) if source is None else source

    @cached_property
    def _table(self) -> InfosetTable:  # type: ignore[override]
        layout, actions = self._layout, self._layout.setting.betting.actions
        if len(self) > _MOST_SETS_LISTED:
            raise GameError(
                f"the strategy has {len(self):,} information sets, too many to list one by one; "
                "read it with at() or look_up(), and save it with write_result"
            )
        numbers, labels, widths, names = [], [], [0], list[str]()
        for node, buckets in layout.sets():
            numbers += (layout.first_set[node] + 1 + buckets).tolist()
            labels += layout.labels(node, buckets)
            widths += [len(actions[node])] * len(buckets)
            names += actions[node] * len(buckets)
        return InfosetTable(
            tuple(numbers), tuple(labels), tuple(np.cumsum(widths).tolist()), tuple(names)
        )

    @cached_property
    def _behaviour(self) -> Reals:  # type: ignore[override]
        parts = [self._at(node)[buckets].ravel() for node, buckets in self._layout.sets()]
        return np.concatenate([np.zeros(0), *parts])

    def _as_data(self) -> dict[str, Any]:
        """The probabilities are left to the binary file."""
        setting = self._layout.setting
        game = {
            "title": setting.title,
            **vars(setting.rules),
            "board": setting.deck.text(setting.board),
        }
        return {
            "format": RESULT_FORMAT,
            "version": RESULT_VERSION,
            "game": game,
            "buckets": self._layout.counts,
        }


def _shares(weights: NDArray[Any]) -> Reals:
    shares: Reals = weights.astype(np.float64)
    # As in the core, whose bounds are for this very play, a subnormal sum is nothing.
    shares += shares.sum(axis=-1, keepdims=True) < np.finfo(np.float64).smallest_normal
    shares /= shares.sum(axis=-1, keepdims=True)
    return shares
