"""Renumbers, splits and softens buckets, and carries strategies along."""

from __future__ import annotations

import heapq
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from efgbnb.cards.layout import Buckets, Layout
from efgbnb.cards.spec import CardSpec
from efgbnb.cards.strategy import CardStrategy, Weights
from efgbnb.common.arrays import Indices, Reals

# A hand has assignment weights for this many buckets, and keeps trying others. The core agrees.
_SLOTS = 6
# The part of a hand's weight that is on other buckets at first.
_FIRST_SPREAD = 0.05


class SoftBuckets(NamedTuple):
    """One round's soft buckets. The arrays are by hand and slot."""

    buckets: int
    bucket: Indices
    weight: NDArray[np.float32]


Origins: TypeAlias = Sequence[Indices | None]
"""By round and new bucket, the old bucket whose play it takes; None to leave the round as it is."""


def fits(sizes: Sequence[int | None], counts: Sequence[int | None]) -> bool:
    """Whether the same rounds have buckets, and no more than `counts` allows."""
    pairs = zip(sizes, counts, strict=True)
    return all(size <= count if size and count else size == count for size, count in pairs)


def regrouped_strategy(
    weights: Weights, old_sizes: Sequence[int], layout: Layout, origins: Origins
) -> CardStrategy:
    tree, first = layout.spec.betting, 0
    parts: list[NDArray[Any]] = [np.zeros(0)]
    for node in layout.nodes:
        round_, width = tree.round[node], tree.width[node]
        rows = weights[first : first + old_sizes[round_] * width].reshape(-1, width)
        parts.append((rows if (origin := origins[round_]) is None else rows[origin]).ravel())
        first += rows.size
    return CardStrategy(layout, np.concatenate(parts))


def compacted(buckets: Sequence[Indices | None]) -> tuple[Buckets, Origins]:
    """Numbered from 0, with no gaps."""
    origins = [
        None if some is None else np.flatnonzero(np.bincount(some)).astype(np.int32)
        for some in buckets
    ]
    renumbered = []
    for some, origin in zip(buckets, origins, strict=True):
        if some is not None and origin is not None:
            number = np.zeros(origin[-1] + 1, np.int32)
            number[origin] = np.arange(len(origin))
            some = number[some]
            some.setflags(write=False)
        renumbered.append(some)
    return tuple(renumbered), origins


def split_up_to(
    spec: CardSpec, buckets: Buckets, counts: Sequence[int | None], equities: Sequence[Reals]
) -> tuple[Buckets, Origins]:
    """Splits the busiest buckets by equity until there are `counts`, and numbers all by equity."""
    found: list[tuple[Indices | None, Indices | None]] = []
    for round_, (some, count) in enumerate(zip(buckets, counts, strict=True)):
        if some is None or count is None:
            found.append((None, None))
            continue
        chances, equity = spec.chances(round_) + 1e-30, equities[round_]
        split = _split(some, chances, equity, count)
        order = np.argsort(
            np.bincount(split, chances * equity) / np.bincount(split, chances), kind="stable"
        )
        renumbered = np.argsort(order).astype(np.int32)[split]
        origin = np.zeros(len(order), np.int32)
        origin[renumbered] = some
        found.append((renumbered, origin))
    return tuple(new for new, _ in found), [origin for _, origin in found]


def softened(buckets: Indices, random: np.random.Generator) -> SoftBuckets:
    """Each hand also gets weight on the buckets whose numbers are near its own."""
    count = int(buckets.max()) + 1
    slots = min(count, _SLOTS)
    bucket = np.clip(buckets - slots // 2, 0, count - slots)[:, None] + np.arange(
        slots, dtype=np.int32
    )
    weight = (1 + random.random(bucket.shape, np.float32)) * np.float32(_FIRST_SPREAD / 1.5 / slots)
    weight[bucket == buckets[:, None]] += 1 - _FIRST_SPREAD
    return SoftBuckets(
        count, bucket.astype(np.int32, copy=False), weight / weight.sum(axis=1, keepdims=True)
    )


def _split(buckets: Indices, chances: Reals, equity: Reals, count: int) -> Indices:
    """No part is empty, so there are fewer than `count` only if the hands are fewer."""
    mass, hands = np.bincount(buckets, chances), np.bincount(buckets)
    parts = np.minimum(hands, 1)
    waiting = [(-mass[bucket], bucket) for bucket in np.flatnonzero(hands > 1).tolist()]
    heapq.heapify(waiting)
    for _ in range(min(count, len(buckets)) - int(parts.sum())):
        bucket = heapq.heappop(waiting)[1]
        parts[bucket] += 1
        if parts[bucket] < hands[bucket]:
            heapq.heappush(waiting, (-mass[bucket] / parts[bucket], bucket))
    part = np.zeros(len(buckets), np.int64)
    if parts.max() > 1:
        order = np.lexsort((equity, buckets))
        place = np.arange(len(order)) - (np.cumsum(hands) - hands)[buckets[order]]
        part[order] = place * parts[buckets[order]] // hands[buckets[order]]
    split: Indices = ((np.cumsum(parts) - parts)[buckets] + part).astype(np.int32)
    return split
