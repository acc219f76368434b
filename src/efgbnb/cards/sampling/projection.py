"""Carries a strategy over to other buckets, by how often hands are in one of each."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from efgbnb import _core
from efgbnb.cards.cost import require_room
from efgbnb.cards.hand_samples import HandSampler
from efgbnb.cards.layout import Layout
from efgbnb.cards.strategy import CardStrategy

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_HANDS_ON_BOARD, _FEWEST_BOARDS, _MOST_BOARDS, _BOARDS_PER_BUCKET = 256, 500, 20_000, 2
# A sample would miss many of so many buckets, so all hands are listed if they can be.
_MOST_BUCKETS_SAMPLED = 50_000
_HANDS_WITHOUT_BOARD = 4000


def projected(
    given: CardStrategy, layout: Layout, random: np.random.Generator, threads: int, stop: _core.Stop
) -> CardStrategy:
    """Each bucket plays the mean of its hands. Raises OutOfTimeError once the stop is due."""
    require_room(layout.spec, "a strategy", 4 * layout.size, lists_hands=False)
    old, weights = given._as_stored(), np.zeros(layout.size, np.float32)
    for round_ in range(len(layout.maps)):
        overlap = None
        if not layout.are_alike(layout.maps[round_], old._layout.maps[round_]):
            overlap = _overlap(layout, old._layout, round_, random, threads, stop)
        for node in (node for node in layout.nodes if layout.round_of(node) == round_):
            if stop.due:
                raise _core.OutOfTimeError
            rows = old._at(node)
            # A bucket that the sample lacks plays the mean of all.
            mixed = rows if overlap is None else overlap @ rows + 1e-6 * rows.mean(axis=0)
            layout.rows(weights, node)[:] = mixed
    return CardStrategy(layout, weights)


def _overlap(
    new: Layout,
    old: Layout,
    round_: int,
    random: np.random.Generator,
    threads: int,
    stop: _core.Stop,
) -> csr_array[np.float64]:
    """By new and old bucket, the hands that are in both."""
    from scipy.sparse import csr_array

    spec, shape = new.spec, (new.sizes[round_], old.sizes[round_])
    if shape[0] > _MOST_BUCKETS_SAMPLED and not spec.is_large(round_):
        hands = np.arange(spec.num_hands[round_], dtype=np.int32)
        pairs = new.bucket_of(round_, hands), old.bucket_of(round_, hands)
        return csr_array((len(hands) * spec.chances(round_), pairs), shape)
    boards = int(np.clip(_BOARDS_PER_BUCKET * shape[0], _FEWEST_BOARDS, _MOST_BOARDS))
    size = (boards, _HANDS_ON_BOARD) if any(spec.dealt[: round_ + 1]) else (8, _HANDS_WITHOUT_BOARD)
    maps = new.core_map(round_), old.core_map(round_)
    with new.in_use(), old.in_use():
        sample = HandSampler.of(spec, threads, stop).sample(round_, size, random, stop, maps)
    buckets = sample.buckets.reshape(-1, 2)
    return csr_array((np.ones(len(buckets)), (buckets[:, 0], buckets[:, 1])), shape)
