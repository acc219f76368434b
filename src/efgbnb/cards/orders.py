"""The orders in which other tools list hands. None needs a list of the hands."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import Any, Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import NDArray

from efgbnb import _core
from efgbnb.cards.deck import Deck
from efgbnb.common import checks
from efgbnb.errors import GameError

Order: TypeAlias = Literal["waugh", "waugh-rounds", "pio", "slumbot"]
ORDERS: tuple[Order, ...] = get_args(Order)
Indexer: TypeAlias = _core.WaughIndexer | _core.PioIndexer | _core.SlumbotIndexer
"""Numbers hands from 0, and gives a negative number to a row of cards that is no hand."""


def checked_order(name: str, order: object) -> Order | None:
    if order is not None:
        checks.one_of(name, order, ORDERS)
    return order  # type: ignore[return-value]


@lru_cache(maxsize=32)
def waugh_indexer(deck: Deck, group_sizes: tuple[int, ...]) -> Indexer:
    groups = [size for size in group_sizes if size]
    return _core.WaughIndexer(len(deck.ranks), len(deck.suits), groups)


def pio_indexer(deck: Deck, hole_cards: int, board: tuple[int, ...] = ()) -> Indexer:
    return _core.PioIndexer(len(deck.ranks), len(deck.suits), hole_cards, board)


@lru_cache(maxsize=4)
def slumbot_indexer(deck: Deck, hole_cards: int, dealt: tuple[int, ...]) -> Indexer:
    """`dealt` has the new board cards of each round after the first."""
    return _core.SlumbotIndexer(len(deck.ranks), len(deck.suits), hole_cards, dealt)


def hole_indexer(deck: Deck, hole_cards: int, order: Order) -> Indexer:
    """Indexes a range, which has a weight for each hole or for each class of holes."""
    if order in ("pio", "slumbot"):
        return pio_indexer(deck, hole_cards)
    return waugh_indexer(deck, (hole_cards,))


def checked_indices(given: object, size: int) -> NDArray[np.int64]:
    indices = np.asarray(given)
    if indices.dtype.kind not in "iu" and indices.size:
        raise GameError(f"indices must be integers from 0 to {size - 1:,}")
    if indices.size and not 0 <= indices.min() <= indices.max() < size:
        wrong = indices.min() if indices.min() < 0 else indices.max()
        raise GameError(f"there is no hand {wrong}; the indices are 0 to {size - 1:,}")
    return indices.astype(np.int64)


def unexplained(group: NDArray[Any], values: NDArray[Any]) -> float:
    """The fraction of the values' variance that lies within groups, which are numbered from 0.

    It is corrected for the number of groups, so it is near 1 if they are drawn at random.
    """
    sizes = np.bincount(group)
    freedom = len(values) - np.count_nonzero(sizes)
    if not freedom or not (variance := values.var(ddof=1)):
        return 1.0
    means = np.bincount(group, values) / np.maximum(sizes, 1)
    return float(((values - means[group]) ** 2).sum() / freedom / variance)


def chance_variation(group: NDArray[Any]) -> float:
    """How far from 1 `unexplained` may lie for these groups by chance: five standard errors."""
    groups = int(np.count_nonzero(np.bincount(group)))
    return 5 * math.sqrt(2 * (groups - 1)) / max(len(group) - groups, 1)
