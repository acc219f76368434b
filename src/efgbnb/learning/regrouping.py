"""Renumbers, splits and blurs buckets, and carries strategies along."""

from __future__ import annotations

import heapq
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from efgbnb._arrays import Indices, Reals
from efgbnb.cards.layout import Buckets, Layout
from efgbnb.cards.setting import Setting
from efgbnb.strategy.cards import CardStrategy, Weights

# A hand draws among this many buckets, and keeps trying others. It is kDrawSlots in the core.
_SLOTS = 6
# The share of a hand's draws that go to other buckets at first.
_BLUR = 0.05


class Mixture(NamedTuple):
    """One round's soft buckets. The arrays are by hand and slot."""

    buckets: int
    bucket: Indices
    share: NDArray[np.float32]


Origins: TypeAlias = Sequence[Indices | None]
"""By round and new bucket, the old bucket whose play it takes; None to leave the round as it is."""


def fits(sizes: Sequence[int | None], counts: Sequence[int | None]) -> bool:
    """Whether the same rounds have buckets, and no more than `counts` allows."""
    pairs = zip(sizes, counts, strict=True)
    return all(size <= count if size and count else size == count for size, count in pairs)


def carried(
    weights: Weights, old_sizes: Sequence[int], layout: Layout, origins: Origins
) -> CardStrategy:
    tree, first = layout.setting.betting, 0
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


def filled(
    setting: Setting, buckets: Buckets, counts: Sequence[int | None], equities: Sequence[Reals]
) -> tuple[Buckets, Origins]:
    """Splits the busiest buckets by equity until there are `counts`, and numbers all by equity."""
    found: list[tuple[Indices | None, Indices | None]] = []
    for round_, (some, count) in enumerate(zip(buckets, counts, strict=True)):
        if some is None or count is None:
            found.append((None, None))
            continue
        chances, equity = setting.chances(round_) + 1e-30, equities[round_]
        split = _split(some, chances, equity, count)
        order = np.argsort(
            np.bincount(split, chances * equity) / np.bincount(split, chances), kind="stable"
        )
        renumbered = np.argsort(order).astype(np.int32)[split]
        origin = np.zeros(len(order), np.int32)
        origin[renumbered] = some
        found.append((renumbered, origin))
    return tuple(new for new, _ in found), [origin for _, origin in found]


def blurred(buckets: Indices, random: np.random.Generator) -> Mixture:
    """Each hand also draws the buckets whose numbers are near its own."""
    count = int(buckets.max()) + 1
    slots = min(count, _SLOTS)
    bucket = np.clip(buckets - slots // 2, 0, count - slots)[:, None] + np.arange(
        slots, dtype=np.int32
    )
    share = (1 + random.random(bucket.shape, np.float32)) * np.float32(_BLUR / 1.5 / slots)
    share[bucket == buckets[:, None]] += 1 - _BLUR
    return Mixture(
        count, bucket.astype(np.int32, copy=False), share / share.sum(axis=1, keepdims=True)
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
