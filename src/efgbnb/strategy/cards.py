"""Strategies of card games."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from efgbnb._arrays import Indices, Reals
from efgbnb.cards.deck import masks_of
from efgbnb.cards.game import CardGame, Cards
from efgbnb.cards.layout import Layout
from efgbnb.errors import GameError, warn
from efgbnb.game.infosets import InfosetTable
from efgbnb.strategy.out_of_range import response_with_every_hand
from efgbnb.strategy.strategy import Strategy

Weights: TypeAlias = NDArray[np.float32] | Reals
ByBetting: TypeAlias = Mapping[str, ArrayLike | Mapping[Any, ArrayLike]]

RESULT_FORMAT, RESULT_VERSION = "efgbnb-card-result", 1
BETTING_VERSION = 3
"""Of any file whose rules mean another game in earlier versions: see `Rules.has_old_twin`."""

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
        """The probability of each action, for the player's hole cards followed by the board.

        A hand outside the player's range draws a warning, since no bound speaks of its play.
        """
        setting, tree = self._layout.setting, self._layout.setting.betting
        node, held = tree.decision(betting, self._player), self.game.cards(cards).ravel()
        hand = self.game.index(int(tree.round[node]) + 1, held)
        shares = self._of_hands(node, hand)
        hole = np.searchsorted(setting.masks, masks_of(held[None, : setting.rules.hole_cards]))
        if not setting.weights[self._player - 1][hole[0]]:
            shares, source = self._out_of_range(node, hand, shares)
            warn(
                f"{self.game.text(held[: setting.rules.hole_cards])} is not in player "
                f"{self._player}'s range, so no bound covers its play; this is {source}"
            )
        return dict(zip(tree.actions[node], shares.tolist(), strict=True))

    def _out_of_range(self, node: int, hand: Indices, stored: Reals) -> tuple[Reals, str]:
        """The hand's play, and where that comes from."""
        has_buckets = self._stored.buckets[self._layout.setting.betting.round[node]] is not None
        if not has_buckets and (stored != stored[0]).any():
            return stored, "the play that was given for it"
        if (response := self._response_with_every_hand) is None:
            return stored, "arbitrary, as there is no room to find a best response"
        layout, weights = response
        source = "a best response to the opponent's response to the strategy"
        return _shares(layout.rows(weights, node)[hand]), source

    @cached_property
    def _response_with_every_hand(self) -> tuple[Layout, Weights] | None:
        try:
            return response_with_every_hand(self._stored, self._weights)
        except (GameError, MemoryError):
            return None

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
        setting, rules = self._layout.setting, self._layout.setting.rules
        game = {
            "title": setting.title,
            **rules.as_data(),
            "board": setting.deck.text(setting.board),
            **({"board_rounds": setting.board_rounds} if setting.board_rounds else {}),
        }
        return {
            "format": RESULT_FORMAT,
            "version": BETTING_VERSION if rules.is_corrected else RESULT_VERSION,
            "game": game,
            "buckets": self._layout.counts,
        }


def _shares(weights: NDArray[Any]) -> Reals:
    shares: Reals = weights.astype(np.float64)
    # As in the core, whose bounds are for this very play, a subnormal sum is nothing.
    shares += shares.sum(axis=-1, keepdims=True) < np.finfo(np.float64).smallest_normal
    shares /= shares.sum(axis=-1, keepdims=True)
    return shares
