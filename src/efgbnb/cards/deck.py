"""Cards as numbers and as text."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from efgbnb.common.arrays import Indices
from efgbnb.errors import GameError

RANKS, SUITS = "23456789TJQKA", "cdhs"

_SPELLINGS = str.maketrans("♣♦♥♠♧♢♡♤", "CDHS" * 2, " \t,;|/:-_[]()'\"\ufe0f")


@dataclass(frozen=True)
class Deck:
    """The letters of the ranks, lowest first, and of the suits. A card is rank * suits + suit."""

    ranks: str
    suits: str

    @property
    def size(self) -> int:
        return len(self.ranks) * len(self.suits)

    def texts(self, hands: NDArray[Any]) -> list[str]:
        """`text` of each row."""
        if not hands.size:
            return [""] * len(hands)
        names = np.array(self.names)
        joined = np.ascontiguousarray(names[hands]).view(f"U{len(names[0]) * hands.shape[1]}")
        return list(joined.ravel().tolist())

    def text(self, cards: Iterable[int]) -> str:
        return "".join(self.names[card] for card in cards)

    @cached_property
    def names(self) -> tuple[str, ...]:
        """With one suit, a card is only its rank."""
        suits = self.suits if len(self.suits) > 1 else [""]
        return tuple(rank + suit for rank in self.ranks for suit in suits)

    def parse(self, text: str) -> list[int]:
        """Takes any letter case, 10 for T, the suits' symbols, and separators between cards."""
        letters = self.letters(text)
        step = len(self.names[0])
        try:
            return [
                self._card_of_name[letters[at : at + step]] for at in range(0, len(letters), step)
            ]
        except KeyError:
            raise self._misspelled(text) from None

    def letters(self, text: str) -> str:
        """The text as `parse_all` takes it."""
        letters = text.upper().replace("10", "T").translate(_SPELLINGS)
        return letters.replace(self.suits.upper(), "") if len(self.suits) == 1 else letters

    def parse_all(self, hands: Sequence[str], sources: Sequence[str]) -> Indices:
        """A row for each of some hands of one length. An error quotes the hand's source."""
        step, length = len(self.names[0]), len(hands[0])
        codes = np.frombuffer("".join(hands).encode("ascii", "replace"), np.uint8)
        codes = codes.reshape(len(hands), length)[:, : length // step * step]
        ranks = _positions(self.ranks)[codes[:, ::step]]
        suits = _positions(self.suits)[codes[:, 1::2]] if step == 2 else np.zeros_like(ranks)
        wrong = ((ranks < 0) | (suits < 0)).any(axis=1) | bool(length % step)
        if wrong.any():
            raise self._misspelled(sources[int(wrong.argmax())])
        cards: Indices = ranks * len(self.suits) + suits
        return cards

    @cached_property
    def _card_of_name(self) -> dict[str, int]:
        return {name.upper(): card for card, name in enumerate(self.names)}

    def _misspelled(self, text: str) -> GameError:
        return GameError(
            f"{text[:60]!r} does not spell cards of this deck, which has the ranks {self.ranks} "
            f"and the suits {self.suits}"
        )


def are_distinct(rows: NDArray[Any]) -> NDArray[np.bool_]:
    """By row, whether its cards all differ."""
    return np.asarray((np.diff(np.sort(rows), axis=1) != 0).all(axis=1))


def masks_of(cards: NDArray[np.signedinteger]) -> NDArray[np.int64]:
    """By row, with a bit for each of its cards."""
    masks: NDArray[np.int64] = (1 << cards.astype(np.int64)).sum(axis=1)
    return masks


def with_board(holes: Indices, board: Sequence[int]) -> Indices:
    """Each row followed by the same cards."""
    return np.hstack([holes, np.tile(np.array(board, np.int32), (len(holes), 1))])


def _positions(letters: str) -> Indices:
    position = np.full(256, -1, np.int32)
    position[list(letters.upper().encode())] = np.arange(len(letters))
    return position
