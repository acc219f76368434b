"""Hands that are dealt and played one by one, as the ACPC dealer logs them."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from random import Random

import numpy as np

from efgbnb import _core
from efgbnb.cards.acpc.betting import dealer_text
from efgbnb.cards.acpc.messages import card_names, chips_text
from efgbnb.cards.match.players import Hand, Players, draw, showdown_sign
from efgbnb.cards.match.sides import Side
from efgbnb.cards.rules import CHIP_PLACES

_LONGEST_NAME = 64
_FOLD = -1  # as the mover of a betting node


def log_names(names: Sequence[str]) -> tuple[str, str]:
    """Two different words, with nothing that a reader of the log or a terminal would act on."""
    first, second = (
        re.sub(r"[^\w.-]|^-", "_", name[:_LONGEST_NAME], flags=re.ASCII) or "_" for name in names
    )
    return (f"{first}_1", f"{second}_2") if first == second else (first, second)


class HandHistory:
    """The first side is player 1 in hand 0, and the seats change after each hand."""

    def __init__(self, sides: tuple[Side, Side], names: Sequence[str], seed: int) -> None:
        self._players = Players([*sides[0], *sides[1]])
        self._spec = self._players.spec
        self._names, self._seed, self._random = log_names(names), seed, Random(seed)
        self._card_names = card_names(self._spec.deck)
        self.hands = 0
        self._total = 0.0  # the first side's

    def lines(self, hands: int, stop: _core.Stop) -> Iterator[str]:
        """A whole log, with fewer hands if the stop comes first."""
        title = log_names([self._spec.title, ""])[0]
        yield f"# efgbnb: {title}, seed {self._seed}\n"
        while self.hands < hands and not stop.due:
            yield self._play()
        totals = chips_text(self._total), chips_text(-self._total)
        yield f"SCORE:{'|'.join(totals)}:{'|'.join(self._names)}\n"

    def _play(self) -> str:
        spec, tree, seating = self._spec, self._spec.betting, self.hands % 2
        holes, board = self._deal()
        hands = [hole + board for hole in holes]
        node = 0
        while (seat := int(tree.mover[node])) >= 0:
            position = 2 * (seat ^ seating) + seat
            action = self._players.action(position, node, hands[seat], self._random)
            node = tree.children[node][action]
        won = float(tree.stake[node]) * (1 if seat == _FOLD else showdown_sign(spec, hands))

        ends = [sum(spec.rules.board_cards[:shown]) for shown in range(tree.round[node] + 2)]
        boards = [self._text(board[first:end]) for first, end in pairwise(ends)]
        fields = (
            f"STATE:{self.hands}:{dealer_text(spec.rules, tree.texts[node])}",
            "|".join(map(self._text, holes)) + "/".join(boards),
            f"{chips_text(won)}|{chips_text(-won)}",
            f"{self._names[seating]}|{self._names[1 - seating]}\n",
        )
        self.hands += 1
        self._total = round(self._total + (-won if seating else won), CHIP_PLACES)
        return ":".join(fields)

    def _deal(self) -> tuple[list[Hand], Hand]:
        """Each seat's hole cards, and the whole board."""
        spec, random, size = self._spec, self._random, self._spec.rules.hole_cards
        taken: list[int] = []
        if spec.ranges is not None:
            pair = divmod(draw(self._sums_of_pairs, random), len(spec.holes))
            taken = spec.holes[list(pair)].ravel().tolist()
        left = [c for c in range(spec.deck.size) if c not in taken and c not in spec.board]
        while len(taken) < 2 * size + sum(spec.dealt):
            taken.append(left.pop(int(random.random() * len(left))))
        holes = [tuple(taken[:size]), tuple(taken[size : 2 * size])]
        return holes, (*spec.board, *taken[2 * size :])

    @cached_property
    def _sums_of_pairs(self) -> list[float]:
        """The cumulative weights of the pairs of holes, by player 1's and then by player 2's."""
        spec = self._spec
        one, two = spec.weights * spec.is_off_board
        weights = np.outer(one, two) * (spec.masks[:, None] & spec.masks == 0)
        sums: list[float] = weights.cumsum().tolist()
        return sums

    def _text(self, cards: Hand) -> str:
        return "".join(self._card_names[card] for card in cards)
