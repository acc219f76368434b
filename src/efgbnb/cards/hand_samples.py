"""Hands drawn at random with their features, and the buckets that are fitted to them."""

from __future__ import annotations

import math
from functools import partial
from typing import NamedTuple, cast

import numpy as np

from efgbnb import _core
from efgbnb.cards.bucket_maps import TEXTURE_WIDTH, ClusterMap, Clusters
from efgbnb.cards.cost import require_room
from efgbnb.cards.features import strong_range
from efgbnb.cards.k_means import euclidean_centres, nearest_centres
from efgbnb.cards.spec import CardSpec
from efgbnb.common.arrays import Indices, Reals
from efgbnb.common.log import INFO, log

_BUCKETS_PER_TEXTURE, _MOST_TEXTURES, _BYTES_PER_CENTRE = 100, 1000, 4000
_BOARDS_PER_TEXTURE, _FEWEST_BOARDS, _POINTS_PER_CENTRE = 120, 2000, 40
_ITERATIONS = 10


class HandSample(NamedTuple):
    """As many hands from each of some boards."""

    textures: Reals
    """By board."""
    points: Reals
    """By board and hand."""
    buckets: Indices
    """By board and hand, its bucket in each of two maps."""


class HandSampler:
    """Making one takes 20 seconds in hold'em, so a game keeps its own.

    The constructor and all methods raise OutOfTimeError once the stop is due.
    """

    def __init__(self, spec: CardSpec, threads: int, stop: _core.Stop) -> None:
        log(INFO, "finding the features of all hands before the last round", is_step=True)
        self.spec, self.strong_range = spec, strong_range(spec, stop)
        rules = spec.dealing, spec.rules.ranking, self.strong_range
        self.table = _core.FeatureTable(*rules, threads, stop)

    @classmethod
    def of(cls, spec: CardSpec, threads: int, stop: _core.Stop) -> HandSampler:
        if spec.sampler is None:
            spec.sampler = cls(spec, threads, stop)
        return cast(HandSampler, spec.sampler)

    def sample(
        self,
        round_: int,
        shape: tuple[int, int],
        random: np.random.Generator,
        stop: _core.Stop,
        maps: tuple[_core.BucketMap | None, _core.BucketMap | None] = (None, None),
    ) -> HandSample:
        """`shape` has the numbers of boards and of hands on each. The `maps` are the round's."""
        rounds = range(self.spec.rules.rounds)
        one, two = (tuple(some if r == round_ else None for r in rounds) for some in maps)
        seed = int(random.integers(2**63))
        textures, points, buckets = self.table.sample(round_, *shape, one, two, seed, stop)
        return HandSample(
            textures.reshape(-1, TEXTURE_WIDTH),
            points.reshape(-1, shape[1], 3),
            buckets.reshape(-1, shape[1], 2),
        )

    def clustered(
        self, round_: int, count: int, random: np.random.Generator, stop: _core.Stop
    ) -> ClusterMap:
        """At most `count` clusters of hands, over all the textures of boards."""
        log(INFO, "clustering the hands of round %d", round_ + 1, is_step=True)
        count = min(count, self.spec.num_hands[round_])
        require_room(self.spec, "clustering", _BYTES_PER_CENTRE * count, lists_hands=False)
        textures = int(np.clip(count // _BUCKETS_PER_TEXTURE, 1, _MOST_TEXTURES))
        boards = max(_BOARDS_PER_TEXTURE * textures, _FEWEST_BOARDS)
        hands = min(math.ceil(_POINTS_PER_CENTRE * count / boards), 2000)
        sample = self.sample(round_, (boards, max(hands, 4)), random, stop)
        cluster = partial(_centres, random=random, stop=stop)
        middles = cluster(sample.textures, textures)
        texture = nearest_centres(sample.textures, middles)[1]
        # The error of k-means falls with the root of the centres, if the points lie in a plane.
        shares = np.sqrt(np.bincount(texture))
        counts = 1 + np.floor(shares / shares.sum() * (count - len(middles))).astype(int)
        centres = [
            cluster(sample.points[texture == number].reshape(-1, 3), wanted)
            for number, wanted in enumerate(counts.tolist())
        ]
        clusters = Clusters.of(middles if len(middles) > 1 else None, centres, self.strong_range)
        return ClusterMap(self.spec, round_, clusters)


def _centres(points: Reals, count: int, random: np.random.Generator, stop: _core.Stop) -> Reals:
    """In order of their first coordinate."""
    if stop.due:
        raise _core.OutOfTimeError
    centres = euclidean_centres(points, np.ones(len(points)), count, random, _ITERATIONS)
    return centres[np.lexsort(centres.T[::-1])]
