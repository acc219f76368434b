"""Where one player's strategy has its probabilities: by betting node, then bucket, then action."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from efgbnb import _core
from efgbnb._arrays import Indices
from efgbnb.cards.cost import Cost, cost_of, require_hands
from efgbnb.cards.deck import masks_of
from efgbnb.cards.setting import Setting

Buckets: TypeAlias = tuple[Indices | None, ...]
"""By round, a bucket for each hand; None where each hand is its own."""


class Layout:
    """An information set is a node and a bucket. They are numbered in that order, from 1."""

    def __init__(self, setting: Setting, player: int, buckets: Buckets | None = None) -> None:
        self.setting, self.player = setting, player
        self.buckets = buckets or (None,) * setting.rules.rounds
        self.counts = [None if some is None else int(some.max()) + 1 for some in self.buckets]
        self.by_hand = not any(self.counts)

    def is_like(self, other: Layout) -> bool:
        if self.player != other.player or not self.setting.is_like(other.setting):
            return False
        return all(
            a is b or (a is not None and b is not None and np.array_equal(a, b))
            for a, b in zip(self.buckets, other.buckets, strict=True)
        )

    @cached_property
    def sizes(self) -> list[int]:
        """By round, the number of buckets."""
        return [a or b for a, b in zip(self.counts, self.setting.num_hands, strict=True)]

    @cached_property
    def nodes(self) -> list[int]:
        return self.setting.betting.nodes_of(self.player)

    @cached_property
    def first_set(self) -> NDArray[np.int64]:
        """By node, the sets before it; with one entry past the last."""
        tree = self.setting.betting
        sets = np.array(self.sizes)[tree.round] * (tree.mover == self.player - 1)
        return np.concatenate([[0], np.cumsum(sets)])

    @cached_property
    def first_place(self) -> NDArray[np.int64]:
        places = np.diff(self.first_set) * self.setting.betting.width
        return np.concatenate([[0], np.cumsum(places)])

    @property
    def size(self) -> int:
        return int(self.first_place[-1])

    def rows(self, weights: NDArray[Any], node: int) -> NDArray[Any]:
        """A view of one node's part of a strategy, with a row for each bucket."""
        part = weights[self.first_place[node] : self.first_place[node + 1]]
        return part.reshape(-1, self.setting.betting.width[node])

    def bucket_of(self, round_: int, hands: Indices) -> Indices:
        buckets = self.buckets[round_]
        return hands if buckets is None else buckets[hands]

    def sets(self) -> Iterator[tuple[int, Indices]]:
        """Each node of the player, with the buckets that it can hold and that are free there."""
        locks = self.setting.locks.get(self.player)
        for node in self.nodes:
            held = self._held[self.setting.betting.round[node]]
            yield node, held if locks is None else held[np.isnan(locks.at(self, node, held)[:, 0])]

    def places(self, numbers: NDArray[np.int64]) -> NDArray[np.int64]:
        """Of the actions of the information sets with these numbers, one set after another."""
        nodes = np.searchsorted(self.first_set, numbers - 1, "right") - 1
        widths = self.setting.betting.width[nodes]
        first = self.first_place[nodes] + (numbers - 1 - self.first_set[nodes]) * widths
        shift: NDArray[np.int64] = np.repeat(first - (np.cumsum(widths) - widths), widths)
        return np.arange(len(shift)) + shift

    def labels(self, node: int, buckets: Indices) -> list[str]:
        names, text = (
            self._names[self.setting.betting.round[node]],
            self.setting.betting.texts[node],
        )
        return [f"{names[bucket]}:{text}" for bucket in buckets.tolist()]

    def cost(self, threads: int = 1) -> Cost:
        return cost_of(self.setting, self.player, self.counts, threads)

    def seating(self, form: _core.CardForm) -> _core.Seating:
        return _core.Seating(form, self.player - 1, list(self.buckets))

    def __reduce__(self) -> tuple[type[Layout], tuple[object, ...]]:
        return Layout, (self.setting, self.player, self.buckets)

    @cached_property
    def _held(self) -> list[Indices]:
        rounds = range(len(self.buckets))
        require_hands(self.setting, rounds[-1])
        return [np.unique(self.bucket_of(round_, self._possible(round_))) for round_ in rounds]

    def _possible(self, round_: int) -> Indices:
        """The hands in the player's range that leave the other player some hand of its own."""
        setting = self.setting
        if setting.ranges is None:
            return np.arange(setting.num_hands[round_], dtype=np.int32)
        hands = setting.hands(round_)
        unmet = own = np.flatnonzero(setting.weights[self.player - 1][hands.holes()])
        masks = masks_of(hands.cards())
        for other in setting.masks[setting.weights[2 - self.player] > 0]:
            unmet = unmet[masks[unmet] & other != 0]
        return np.setdiff1d(own, unmet).astype(np.int32)

    @cached_property
    def _names(self) -> list[Sequence[str]]:
        return [
            [f"bucket {bucket}" for bucket in range(count)]
            if count
            else list(map(self.setting.deck.text, self.setting.hands(round_).cards().tolist()))
            for round_, count in enumerate(self.counts)
        ]
