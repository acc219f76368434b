"""The rows of one betting in their own suits: on one board, or summed over hands or cards."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from efgbnb.cards.game import CardGame
from efgbnb.cards.spec import CardSpec
from efgbnb.common.arrays import Reals
from efgbnb.errors import GameError
from efgbnb.model.infosets import Infoset
from efgbnb.model.report import CardColumns, Columns, Source, Summed

# In a merged row that play never reaches, its hands count alike.
_LEAST_WEIGHT = 1e-300
_CARD_BITS = 6


class NoRows(Source):
    """What one betting's report has at another betting."""

    size = 0

    def __init__(self, columns: Columns) -> None:
        self._columns = Columns._make(column[:0] for column in columns)

    def infosets(self) -> Iterator[Infoset]:
        return iter(())

    def columns(self) -> Columns:
        return self._columns

    def card_columns(self) -> CardColumns:
        return CardColumns(self._columns.reach, self._columns.reach)

    def at(self, betting: str, board: str | None) -> Source:
        return self


@dataclass(frozen=True, eq=False)
class HandRows(Source):
    """Each row merges the *members* that agree in the cards that it shows.

    A member is one row of `canonical` under one of the game's symmetries of the suits. So each hand
    is a member as often as its share of that row's reach demands.
    """

    spec: CardSpec
    node: int
    canonical: Source
    cards: NDArray[np.int8]
    """By member: its hole and its board, with each round's cards in increasing order."""
    origins: NDArray[np.int32]
    """By member, its row of `canonical`."""
    shown: tuple[int, ...]
    """Columns of `cards`."""

    @classmethod
    def of_canonical(
        cls, spec: CardSpec, node: int, hands: NDArray[np.int8], canonical: Source
    ) -> HandRows:
        images = spec.dealing.symmetries()
        cards = np.concatenate([image.astype(np.int8)[hands] for image in images])
        for first, end in pairwise(accumulate((0, spec.rules.hole_cards, *spec.rules.board_cards))):
            cards[:, first:end].sort(axis=1)
        origins = np.tile(np.arange(len(hands), dtype=np.int32), len(images))
        return cls(spec, node, canonical, cards, origins, tuple(range(hands.shape[1])))

    @property
    def size(self) -> int:
        return len(self._rows[0])

    def infosets(self) -> Iterator[Infoset]:
        tree = self.spec.betting
        names = self.spec.deck.texts(self.cards[self._rows[0]][:, list(self.shown)])
        for number, name in enumerate(names, 1):
            yield Infoset(number, f"{name}:{tree.texts[self.node]}", tree.actions[self.node])

    def columns(self) -> Columns:
        return self._columns

    def card_columns(self) -> CardColumns:
        equities, paid = self.canonical.card_columns()
        return CardColumns(self._mean(equities, self._weights), paid[self.origins[self._rows[0]]])

    def at(self, betting: str, board: str | None) -> Source:
        if self.spec.betting.decision(betting) != self.node:
            return NoRows(self.columns())
        if board is None:
            return self
        given, hole = self._board_from(board), self.spec.rules.hole_cards
        is_kept = (self.cards[:, hole : hole + len(given)] == given).all(axis=1)
        return replace(self, cards=self.cards[is_kept], origins=self.origins[is_kept])

    def summed(self, over: Summed) -> Source:
        spec, round_ = self.spec, int(self.spec.betting.round[self.node])
        if over == "cards" and not spec.dealt[round_]:
            text = spec.betting.texts[self.node]
            raise GameError(f"no card is dealt in the round of the betting {text!r} to sum over")
        end = spec.cards_in_hand(round_)
        hidden = (
            range(spec.rules.hole_cards)
            if over == "hands"
            else range(end - spec.dealt[round_], end)
        )
        return replace(self, shown=tuple(at for at in self.shown if at not in hidden))

    def _board_from(self, board: str) -> list[int]:
        """The cards of some first rounds, as `cards` has them."""
        spec, given = self.spec, CardGame(self.spec).cards(board).ravel().tolist()
        rounds = spec.rules.board_cards[: int(spec.betting.round[self.node]) + 1]
        if sorted(given[: len(spec.board)]) != sorted(spec.board):
            given = [*spec.board, *given]
        text, ends = spec.deck.text(given), list(accumulate((0, *rounds)))
        if len(set(given)) < len(given):
            raise GameError(f"the board {text} has a card twice")
        if len(given) not in ends:
            sizes = " or ".join(map(str, sorted(set(ends) - {0}))) or "no"
            raise GameError(f"a board has {sizes} card(s) by then, but {text} has {len(given)}")
        return [card for first, end in pairwise(ends) for card in sorted(given[first:end])]

    @cached_property
    def _rows(self) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """A member of each row, and the row of each member. Rows go by board, then by hole."""
        hole = self.spec.rules.hole_cards
        keys = np.zeros(len(self.cards), np.int64)
        order = [at for at in self.shown if at >= hole] + [at for at in self.shown if at < hole][
            ::-1
        ]
        for place, at in enumerate(order, 1):
            keys <<= _CARD_BITS
            keys |= self.cards[:, at]
            if place % 5 == 0 and len(order) > 10:  # ranks leave room for more cards
                keys = np.unique(keys, return_inverse=True)[1].astype(np.int64)
        return np.unique(keys, return_index=True, return_inverse=True)[1:]

    @cached_property
    def _weights(self) -> Reals:
        """By row of `canonical`."""
        return self.canonical.columns().reach + _LEAST_WEIGHT

    @cached_property
    def _columns(self) -> Columns:
        given, weights = self.canonical.columns(), self._weights
        reach = self._sum(given.reach) / len(self.spec.dealing.symmetries())
        plays, values = (np.empty((self.size, given.probabilities.shape[1])) for _ in range(2))
        for action, play in enumerate(given.probabilities.T):
            plays[:, action] = self._mean(play, weights)
            of_all = self._mean(given.action_values[:, action], weights)
            of_takers = self._mean(given.action_values[:, action], weights * play)
            values[:, action] = np.where(np.isnan(of_takers), of_all, of_takers)
        numbers = np.arange(1, self.size + 1)
        return Columns(numbers, reach, reach, self._sum(~given.unreached) == 0, plays, values)

    def _sum(self, by_origin: NDArray[Any]) -> Reals:
        return np.asarray(np.bincount(self._rows[1], by_origin[self.origins], self.size), float)

    def _mean(self, figures: Reals, weights: Reals) -> Reals:
        """Over the members whose figure is known; NaN if those have no weight."""
        is_known = ~np.isnan(figures)
        total = self._sum(weights * is_known)
        sums = self._sum(np.where(is_known, weights * figures, 0))
        return np.asarray(np.divide(sums, total, out=np.full(self.size, np.nan), where=total > 0))
