"""From coarse to fine: similar buckets learn as one until there are samples enough for each."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from efgbnb import _core
from efgbnb.cards.hand_samples import HandSampler
from efgbnb.cards.k_means import euclidean_centres, nearest_centres
from efgbnb.cards.layout import Layout
from efgbnb.common.arrays import Indices, Reals

# A round has so many groups at level 0, and this many times more at each later one. A level lasts
# until so many boards have been sampled for each of its groups.
_FIRST_GROUPS, _GROWTH, _BOARDS_PER_GROUP = 200, 4, 150
_GROUPS_PER_TEXTURE, _ITERATIONS = 100, 10
_SAMPLE = 6000, 64
"""The boards, and the hands on each, that tell what each bucket is like."""
_HANDS_PER_BUCKET, _MOST_BOARDS = 20, 40_000


def level_at(boards: int) -> int:
    level = 0
    while boards >= end_of_level(level):
        level += 1
    return level


def end_of_level(level: int) -> int:
    return _BOARDS_PER_GROUP * _groups_at(level)


def boards_until_apart(buckets: int) -> int:
    """How many are sampled before a round's buckets all learn by themselves."""
    level = 0
    while _are_grouped(buckets, level):
        level += 1
    return end_of_level(level - 1) if level else 0


def _groups_at(level: int) -> int:
    return int(_FIRST_GROUPS * _GROWTH**level)


def _are_grouped(buckets: int, level: int) -> bool:
    return buckets > 1.5 * _groups_at(level)


class BucketMeans(NamedTuple):
    """By bucket."""

    mass: Reals
    points: Reals
    textures: Reals


class Splitter:
    """One round's groups. They take no seed, so that a resumed training finds the same ones.

    Its methods raise OutOfTimeError once the stop is due.
    """

    def __init__(self, layout: Layout, round_: int) -> None:
        self._layout, self._round = layout, round_
        self._size = layout.sizes[round_]
        self._means: BucketMeans | None = None

    def is_grouped(self, level: int) -> bool:
        """The first round gets every sample, and in a small game all buckets soon have enough."""
        is_starved = self._round > 0 and self._layout.spec.is_large(-1)
        return is_starved and _are_grouped(self._size, level)

    def groups(self, level: int, stop: _core.Stop) -> tuple[Indices, Reals]:
        """By bucket: the first of its group, and its fraction of the hands."""
        self._means = mass, points, textures = self._means or self._sampled_means(stop)
        if not self.is_grouped(level):
            return np.arange(self._size, dtype=np.int32), mass
        random, groups = np.random.default_rng(level), _groups_at(level)
        kinds = groups // _GROUPS_PER_TEXTURE if level else 1
        texture = _clusters(textures, mass, kinds, random)
        shares = np.sqrt(np.bincount(texture, mass))
        leader = np.empty(self._size, np.int32)
        for number, share in enumerate(shares / shares.sum()):
            if stop.due:
                raise _core.OutOfTimeError
            own = np.flatnonzero(texture == number)
            group = _clusters(points[own], mass[own], math.ceil(share * groups), random)
            leader[own] = own[np.unique(group, return_index=True)[1][group]]
        return leader, mass

    def _sampled_means(self, stop: _core.Stop) -> BucketMeans:
        """A bucket that the sample lacks is taken to be like the nearest by number that it has."""
        from scipy.sparse import csr_array

        layout, size, hands = self._layout, self._size, _SAMPLE[1]
        boards = int(np.clip(_HANDS_PER_BUCKET * size // hands, _SAMPLE[0], _MOST_BOARDS))
        maps, random = (layout.core_map(self._round), None), np.random.default_rng(0)
        with layout.in_use():
            sampler = HandSampler.of(layout.spec, 1, stop)
            sample = sampler.sample(self._round, (boards, hands), random, stop, maps)
        bucket = sample.buckets[..., 0].ravel()
        board = np.arange(len(bucket)) // hands
        counts = np.bincount(bucket, minlength=size)
        points = np.column_stack(
            [np.bincount(bucket, c, size) for c in sample.points.reshape(-1, 3).T]
        )
        on_board = csr_array((np.ones(len(bucket)), (bucket, board)), (size, len(sample.textures)))
        seen = np.flatnonzero(counts)
        like = seen[np.rint(np.interp(np.arange(size), seen, np.arange(len(seen)))).astype(np.intp)]
        mass = (counts + 0.5) / (counts + 0.5).sum()
        sums = np.asarray(points), np.asarray(on_board @ sample.textures)
        return BucketMeans(mass, *(some[like] / counts[like, None] for some in sums))


def _clusters(points: Reals, mass: Reals, count: int, random: np.random.Generator) -> Indices:
    return nearest_centres(points, euclidean_centres(points, mass, count, random, _ITERATIONS))[1]
