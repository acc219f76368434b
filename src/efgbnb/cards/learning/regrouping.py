"""Renumbers, splits and softens buckets, and carries strategies along."""

from __future__ import annotations

import heapq
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from efgbnb.cards.layout import Buckets, Layout
from efgbnb.cards.spec import CardSpec
from efgbnb.cards.strategy import Weights
from efgbnb.common.arrays import Indices, Reals

# A hand has assignment weights for this many buckets at a time, as in the core.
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


def regrouped(
    weights: Weights, old_sizes: Sequence[int], layout: Layout, origins: Origins
) -> Reals:
    """A strategy's weights for the new buckets of `layout`."""
    tree, first = layout.spec.betting, 0
    parts: list[NDArray[Any]] = [np.zeros(0)]
    for node in layout.nodes:
        round_, width = tree.round[node], tree.width[node]
        rows = weights[first : first + old_sizes[round_] * width].reshape(-1, width)
        parts.append((rows if (origin := origins[round_]) is None else rows[origin]).ravel())
        first += rows.size
    return np.concatenate(parts)


def compacted(buckets: Sequence[Indices | None]) -> tuple[Buckets, Origins]:
    """Numbered from 0, with no gaps."""
    renumbered: list[Indices | None] = [None] * len(buckets)
    origins = list(renumbered)
    for round_, some in enumerate(buckets):
        if some is not None:
            is_used = np.bincount(some) > 0
            origins[round_] = np.flatnonzero(is_used).astype(np.int32)
            renumbered[round_] = new = (np.cumsum(is_used, dtype=np.int32) - 1)[some]
            new.setflags(write=False)
    return tuple(renumbered), origins


def split_up_to(
    spec: CardSpec, buckets: Buckets, counts: Sequence[int | None], equities: Sequence[Reals]
) -> tuple[Buckets, Origins]:
    """Splits the likeliest buckets by equity up to `counts`, and numbers all by equity."""
    found: list[tuple[Indices | None, Indices | None]] = []
    for round_, (some, count) in enumerate(zip(buckets, counts, strict=True)):
        if some is None or count is None:
            found.append((None, None))
            continue
        chances = spec.chances(round_) + 1e-30
        equity = equities[round_]
        split = _split(some, chances, equity, count)
        means = np.bincount(split, chances * equity) / np.bincount(split, chances)
        order = np.argsort(means, kind="stable")
        renumbered = np.argsort(order).astype(np.int32)[split]
        origin = np.zeros(len(order), np.int32)
        origin[renumbered] = some
        found.append((renumbered, origin))
    return tuple(new for new, _ in found), [origin for _, origin in found]


def softened(buckets: Indices, random: np.random.Generator) -> SoftBuckets:
    """Each hand also gets weight on the buckets whose numbers are near its own."""
    count = int(buckets.max()) + 1
    slots = min(count, _SLOTS)
    lowest = np.clip(buckets - slots // 2, 0, count - slots)
    bucket = (lowest[:, None] + np.arange(slots, dtype=np.int32)).astype(np.int32, copy=False)
    weight = (1 + random.random(bucket.shape, np.float32)) * np.float32(_FIRST_SPREAD / 1.5 / slots)
    weight[bucket == buckets[:, None]] += 1 - _FIRST_SPREAD
    return SoftBuckets(count, bucket, weight / weight.sum(axis=1, keepdims=True))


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
