"""Strategies that play one hand at a time."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence
from functools import lru_cache
from random import Random
from typing import TypeAlias

import numpy as np

from efgbnb import _core
from efgbnb.cards.bucket_maps import FeatureMap
from efgbnb.cards.match.sides import FLOPS_KEPT, core_maps
from efgbnb.cards.spec import CardSpec
from efgbnb.cards.strategy import CardStrategy, normalised

Hand: TypeAlias = tuple[int, ...]
"""The hole cards, and then the board as dealt."""

_LOOK_UPS_KEPT = 2**15


class Players:
    """Some strategies of one game, known by their positions. They share the work on each board."""

    def __init__(self, strategies: Sequence[CardStrategy]) -> None:
        self._strategies = strategies
        self.spec = spec = strategies[0]._stored.spec
        maps = core_maps((strategy._stored for strategy in strategies), FeatureMap)
        self._features = _core.FeatureCache(spec.dealing, spec.rules.ranking, maps, FLOPS_KEPT)
        self._bucket = lru_cache(_LOOK_UPS_KEPT)(self._find_bucket)
        self._sums = lru_cache(_LOOK_UPS_KEPT)(self._find_sums)

    def action(self, position: int, node: int, hand: Hand, random: Random) -> int:
        """Draws the position of an action at a betting node. Cards of later rounds are ignored."""
        round_ = int(self.spec.betting.round[node])
        bucket = self._bucket(position, round_, hand[: self.spec.cards_in_hand(round_)])
        return draw(self._sums(position, node, bucket), random)

    def prepare(self) -> None:
        """Builds now the indices that the first look-ups would wait for."""
        spec, hole = self.spec, self.spec.rules.hole_cards
        free = [card for card in range(spec.deck.size) if card not in spec.board]
        hand = (*free[:hole], *spec.board, *free[hole:])
        for position in range(len(self._strategies)):
            for round_ in range(spec.rules.rounds):
                self._bucket(position, round_, hand[: spec.cards_in_hand(round_)])

    def _find_bucket(self, position: int, round_: int, hand: Hand) -> int:
        layout = self._strategies[position]._stored
        if isinstance(layout.maps[round_], FeatureMap):
            return self._features.bucket(position, round_, hand)
        return int(layout.bucket_of_cards(round_, np.array([hand], np.int32))[0])

    def _find_sums(self, position: int, node: int, bucket: int) -> list[float]:
        strategy = self._strategies[position]
        row = strategy._stored.rows(strategy._weights, node)[bucket]
        sums: list[float] = normalised(row).cumsum().tolist()
        return sums


def draw(sums: Sequence[float], random: Random) -> int:
    """A position, given the cumulative sums of the weights. It never has a weight of 0."""
    return bisect_right(sums, random.random() * sums[-1])


def showdown_sign(spec: CardSpec, hands: Sequence[Hand]) -> int:
    """1 if the first hand wins, -1 if the second does, and 0 for a tie."""
    one, two = spec.strengths(hands).tolist()
    return int(one > two) - int(one < two)
