"""The built-in buckets. All go by equity: how often a hand beats a random one."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from efgbnb import _core
from efgbnb.cards.bucket_maps import ClusterMap, Clusters, OneBucket, ThresholdMap
from efgbnb.cards.buckets import checked_counts
from efgbnb.cards.cost import feature_table_bytes, require_room
from efgbnb.cards.features import features_of_round, showdowns_on_board, strong_range
from efgbnb.cards.game import CardGame
from efgbnb.cards.hand_samples import HandSampler
from efgbnb.cards.k_means import (
    MOST_ITERATIONS,
    Distances,
    euclidean_centres,
    k_means,
    means,
    numbered,
)
from efgbnb.cards.layout import RoundMap, array_if_small, as_arrays_if_listable
from efgbnb.cards.spec import CardSpec
from efgbnb.common import checks
from efgbnb.common.arrays import Indices, Reals
from efgbnb.common.log import INFO, log
from efgbnb.errors import GameError
from efgbnb.runtime.threads import run_to_completion

# Thresholds tell equities apart to one part in this, which is finer than those of a hold'em flop.
_EQUITY_STEPS = 2**22
# A round's boards are sampled if they would take more, which with 40 cards none does.
_MOST_SHOWDOWNS = 2**19
_SECONDS_PER_RANKED_HAND = 25e-9
# The sample for k-means on features, and how many times as many hands it is drawn from.
_POINTS_PER_CENTRE, _FEWEST_POINTS, _MOST_POINTS, _HOLES_PER_POINT = 200, 100_000, 1_000_000, 50
# Equities that are equal but for the order of a sum agree to this many places.
_EQUITY_PLACES = 10
# A round with no buckets is still clustered, into this many, for the earlier round's histograms.
_AUXILIARY_CLUSTERS = 50


def equity_buckets(game: CardGame, counts: Sequence[int | None]) -> list[Any]:
    """Percentiles of equity, from the weakest. Hands of equal equity stay together.

    A round's buckets are an array over `game.hands(round)`. In a game as large as hold'em they are
    a BucketMap, which has only the thresholds.

    Args:
        game: A card game.
        counts: For each round the most buckets, or None to keep its hands apart.
    """
    maps = equity_maps(game, counts)
    return as_arrays_if_listable(game._spec, maps)


def equity_maps(game: CardGame, counts: Sequence[int | None]) -> list[RoundMap]:
    counts, spec = checked_counts(game, counts), game._spec
    if not any(counts):
        return [None] * game.rounds
    buckets: list[RoundMap] = []
    for round_, count in enumerate(counts):
        if count is None:
            buckets.append(None)
        elif spec.is_large(-1):
            buckets.append(_by_thresholds(spec, round_, count))
        else:
            level = np.unique(equities(game)[round_], return_inverse=True)[1]
            mass = np.bincount(level, spec.chances(round_)).astype(np.float64)
            buckets.append(_percentiles(mass, count)[level])
    return buckets


def feature_buckets(game: CardGame, counts: Sequence[int | None], *, seed: int = 0) -> list[Any]:
    """Clusters by k-means on equity, its spread, and equity against strong hands.

    They are numbered from the weakest, and come as `equity_buckets` gives them. A BucketMap has
    only the centres.
    """
    maps = feature_maps(game, counts, seed)
    return as_arrays_if_listable(game._spec, maps)


def feature_maps(game: CardGame, counts: Sequence[int | None], seed: int) -> list[RoundMap]:
    counts, spec = checked_counts(game, counts), game._spec
    random = np.random.default_rng(checks.whole_number("seed", seed, 0, 2**64 - 1))
    if not any(counts):
        return [None] * game.rounds
    strong = strong_range(spec)
    return [
        None if count is None else _by_centres(spec, round_, count, strong, random)
        for round_, count in enumerate(counts)
    ]


def texture_buckets(game: CardGame, counts: Sequence[int | None], *, seed: int = 0) -> list[Any]:
    """Clusters the boards by texture, and then each texture's hands as `feature_buckets` does.

    A round gets a texture for each 100 buckets. Take these from a few thousand buckets up. In a
    game of more than four million hands they are BucketMaps.
    """
    counts, spec, stop = checked_counts(game, counts), game._spec, _core.Stop()
    random = np.random.default_rng(checks.whole_number("seed", seed, 0, 2**64 - 1))
    if not any(counts):
        return [None] * game.rounds
    require_room(spec, "the table of features", feature_table_bytes(spec), lists_hands=False)

    def cluster() -> list[ClusterMap | None]:
        sampler = HandSampler.of(spec, 1, stop)
        return [sampler.clustered(r, n, random, stop) if n else None for r, n in enumerate(counts)]

    return [some and array_if_small(some) for some in run_to_completion(cluster, stop)]


def potential_aware_buckets(
    game: CardGame, counts: Sequence[int | None], *, seed: int = 0
) -> list[Indices | None]:
    """Clusters by k-means under the earth mover's distance (Ganzfried and Sandholm, 2014).

    The last round is clustered by equity, and each earlier one by how its hands are spread over
    the next round's clusters. Buckets are numbered from the lowest mean equity.
    """
    counts = checked_counts(game, counts)
    random = np.random.default_rng(checks.whole_number("seed", seed, 0, 2**64 - 1))
    buckets: list[Indices | None] = [None] * game.rounds
    if not any(counts):
        return buckets
    spec, last = game._spec, game.rounds - 1
    if not spec.is_listable:
        raise GameError(
            f"potential-aware buckets need a list of the {spec.num_hands[-1]:,} hands of "
            f"{spec.title}; feature_buckets (--bucket-kind features) need none"
        )
    equity = equities(game)
    first = next(round_ for round_, count in enumerate(counts) if count)
    chances = spec.chances(last)
    cluster, middles = _k_means_on_a_line(
        equity[last], chances, counts[last] or _AUXILIARY_CLUSTERS
    )
    distances: Distances = partial(_emd_on_a_line, np.diff(middles))
    buckets[last] = cluster if counts[last] else None
    for round_ in reversed(range(first, last)):
        log(INFO, "clustering the hands of round %d", round_ + 1, is_step=True)
        points = _histograms(spec, round_, cluster)
        chances = spec.chances(round_)
        cluster, centres = k_means(
            points, chances, counts[round_] or _AUXILIARY_CLUSTERS, distances, random
        )
        order = np.argsort(means(cluster, chances, equity[round_]), kind="stable")
        cluster = np.argsort(order).astype(np.int32)[cluster]
        centres = centres[order]
        buckets[round_] = cluster if counts[round_] else None
        distances = partial(_emd, distances(centres, centres))
    return buckets


def seconds_for_buckets(spec: CardSpec, counts: Sequence[int | None]) -> float:
    """About what `equity_maps` or `feature_maps` takes."""
    symmetries = math.factorial(len(spec.deck.suits)) if spec.ranges is None else 1
    total = 0.0
    for round_ in (round_ for round_, count in enumerate(counts) if count):
        boards = math.comb(spec.deck.size - len(spec.board), sum(spec.dealt[: round_ + 1]))
        total += min(boards * showdowns_on_board(spec, round_) / symmetries, _MOST_SHOWDOWNS)
    return total * spec.holes_on_board(len(counts) - 1) * _SECONDS_PER_RANKED_HAND


def equities(game: CardGame) -> list[Reals]:
    """By round and hand. Later cards are dealt at random, and a tie counts as a half."""
    spec, last = game._spec, game.rounds - 1
    if spec.equities is not None:
        return spec.equities
    log(INFO, "finding the equities of %d hands", game.num_hands(game.rounds), is_step=True)
    found = [game._hands(last).equities(spec.rules.ranking, _core.Stop())]
    for round_ in range(last, 0, -1):
        hands = spec.hands(round_)
        weights = hands.isomorphic_hands().astype(np.float64)
        found.insert(0, means(hands.parents(), weights, found[0]))
    spec.equities = [np.round(equity, _EQUITY_PLACES) for equity in found]
    return spec.equities


def _percentiles(mass: Reals, count: int) -> Indices:
    """By level of equity, from the lowest. A level goes where the middle of its mass lies."""
    return numbered(np.minimum((np.cumsum(mass) - mass / 2) * count, count - 1).astype(np.int32))


def _by_thresholds(spec: CardSpec, round_: int, count: int) -> RoundMap:
    if count == 1:
        return array_if_small(OneBucket(spec, round_))
    log(INFO, "finding the equities of round %d", round_ + 1, is_step=True)
    mass = np.zeros(_EQUITY_STEPS + 1)
    for equity, chances in features_of_round(spec, round_, _MOST_SHOWDOWNS):
        mass += np.bincount(
            np.rint(equity[:, 0] * _EQUITY_STEPS).astype(np.intp), chances, len(mass)
        )
    levels = np.flatnonzero(mass)
    lasts = np.flatnonzero(np.diff(_percentiles(mass[levels] / mass.sum(), count)))
    thresholds = (levels[lasts] + levels[lasts + 1]) / (2 * _EQUITY_STEPS)
    return array_if_small(ThresholdMap(spec, round_, thresholds))


def _by_centres(
    spec: CardSpec, round_: int, count: int, strong: Indices, random: np.random.Generator
) -> RoundMap:
    log(INFO, "clustering the hands of round %d", round_ + 1, is_step=True)
    wanted = min(max(_POINTS_PER_CENTRE * count, _FEWEST_POINTS), _MOST_POINTS)
    holes, showdowns = spec.holes_on_board(round_), showdowns_on_board(spec, round_)
    # Many boards with a few holes from each say more than a few boards with all of theirs.
    boards = max(_HOLES_PER_POINT * wanted // holes, 1)
    most = min(boards * showdowns, _MOST_SHOWDOWNS * wanted // _FEWEST_POINTS)
    batches = list(features_of_round(spec, round_, most, strong, random, wanted))
    points, chances = map(np.concatenate, zip(*batches, strict=True))
    centres = euclidean_centres(points, chances, count, random)
    clusters = Clusters.of(None, [centres[np.lexsort(centres.T[::-1])]], strong)
    return array_if_small(ClusterMap(spec, round_, clusters))


def _k_means_on_a_line(equity: Reals, chances: Reals, count: int) -> tuple[Indices, Reals]:
    levels, level = np.unique(equity, return_inverse=True)
    mass = np.bincount(level, chances).astype(np.float64)
    cluster = numbered((np.arange(len(levels)) * count // len(levels)).astype(np.int32))
    for _ in range(10 * MOST_ITERATIONS):
        middles = means(cluster, mass, levels)
        nearest = numbered(
            np.searchsorted((middles[1:] + middles[:-1]) / 2, levels).astype(np.int32)
        )
        if np.array_equal(nearest, cluster):
            break
        cluster = nearest
    return cluster[level], means(cluster, mass, levels)


def _histograms(spec: CardSpec, round_: int, next_cluster: Indices) -> Reals:
    """By hand, its distribution over the next round's clusters."""
    following = spec.hands(round_ + 1)
    bins = int(next_cluster.max()) + 1
    cell = following.parents().astype(np.int64) * bins + next_cluster
    counts = np.bincount(cell, following.isomorphic_hands(), spec.num_hands[round_] * bins)
    counts = counts.reshape(-1, bins)
    histograms: Reals = counts / counts.sum(axis=1, keepdims=True)
    return histograms


def _emd_on_a_line(gaps: Reals, points: Reals, centres: Reals) -> Reals:
    """On a line the earth mover's distance is the area between the cumulative distributions."""
    from scipy.spatial.distance import cdist

    areas = (np.cumsum(rows, axis=1) * np.append(gaps, 0) for rows in (points, centres))
    return np.asarray(cdist(next(areas), next(areas), "cityblock"), np.float64)


def _emd(ground: Reals, points: Reals, centres: Reals) -> Reals:
    """The earth mover's distances, where `ground` has the distance between each two bins."""
    bins = len(ground)
    found = _core.earth_movers_distances(points.ravel(), centres.ravel(), ground.ravel(), bins)
    return found.reshape(len(points), len(centres))
