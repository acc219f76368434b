"""The built-in buckets. Both kinds go by equity: how often a hand beats a random one."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeAlias

import numpy as np

from efgbnb import _core
from efgbnb.cards.buckets import checked_counts
from efgbnb.cards.game import CardGame
from efgbnb.cards.spec import CardSpec
from efgbnb.common import checks
from efgbnb.common.arrays import Indices, Reals
from efgbnb.common.log import INFO, log

Distances: TypeAlias = Callable[[Reals, Reals], Reals]

# Equities that are equal but for the order of a sum agree to this many places.
_EQUITY_PLACES = 10
# A round with no buckets is still clustered, into this many, for the earlier round's histograms.
_AUXILIARY_CLUSTERS = 50
_MOST_ITERATIONS, _STARTS = 30, 3
# In pairs of a point and a centre: the most held at once, and the most that allow several starts.
_DISTANCES_AT_ONCE, _FEW_DISTANCES = 4_000_000, 100_000


def equity_buckets(game: CardGame, counts: Sequence[int | None]) -> list[Indices | None]:
    """Percentiles of equity, from the weakest. Hands of equal equity stay together.

    Args:
        game: A card game.
        counts: For each round the most buckets, or None to keep its hands apart.
    """
    counts = checked_counts(game, counts)
    if not any(counts):
        return [None] * game.rounds
    buckets: list[Indices | None] = []
    for round_, (count, equity) in enumerate(zip(counts, equities(game), strict=True)):
        if count is None:
            buckets.append(None)
            continue
        level = np.unique(equity, return_inverse=True)[1]
        mass = np.bincount(level, game._spec.chances(round_))
        middle = np.minimum((np.cumsum(mass) - mass / 2) * count, count - 1)
        buckets.append(_numbered(middle.astype(np.int32))[level])
    return buckets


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
    equity = equities(game)
    first = next(round_ for round_, count in enumerate(counts) if count)
    chances = spec.chances(last)
    cluster, means = _k_means_on_a_line(equity[last], chances, counts[last] or _AUXILIARY_CLUSTERS)
    distances: Distances = partial(_emd_on_a_line, np.diff(means))
    buckets[last] = cluster if counts[last] else None
    for round_ in reversed(range(first, last)):
        log(INFO, "clustering the hands of round %d", round_ + 1, is_step=True)
        points = _histograms(spec, round_, cluster)
        chances = spec.chances(round_)
        cluster, centres = _k_means(
            points, chances, counts[round_] or _AUXILIARY_CLUSTERS, distances, random
        )
        order = np.argsort(_means(cluster, chances, equity[round_]), kind="stable")
        cluster = np.argsort(order).astype(np.int32)[cluster]
        centres = centres[order]
        buckets[round_] = cluster if counts[round_] else None
        distances = partial(_emd, distances(centres, centres))
    return buckets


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
        found.insert(0, _means(hands.parents(), weights, found[0]))
    spec.equities = [np.round(equity, _EQUITY_PLACES) for equity in found]
    return spec.equities


def _numbered(cluster: Indices) -> Indices:
    """Renumbers the clusters from 0, with no gaps."""
    return np.unique(cluster, return_inverse=True)[1].astype(np.int32)


def _means(group: Indices, weights: Reals, values: Reals) -> Reals:
    """Each group's weighted mean, or its plain mean if it has no weight."""
    weights = weights + 1e-30
    return np.bincount(group, weights * values) / np.bincount(group, weights).astype(np.float64)


def _k_means_on_a_line(equity: Reals, chances: Reals, count: int) -> tuple[Indices, Reals]:
    levels, level = np.unique(equity, return_inverse=True)
    mass = np.bincount(level, chances).astype(np.float64)
    cluster = _numbered((np.arange(len(levels)) * count // len(levels)).astype(np.int32))
    for _ in range(10 * _MOST_ITERATIONS):
        means = _means(cluster, mass, levels)
        nearest = _numbered(np.searchsorted((means[1:] + means[:-1]) / 2, levels).astype(np.int32))
        if np.array_equal(nearest, cluster):
            break
        cluster = nearest
    return cluster[level], _means(cluster, mass, levels)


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


def _k_means(
    points: Reals, chances: Reals, count: int, distances: Distances, random: np.random.Generator
) -> tuple[Indices, Reals]:
    points, point = np.unique(points, axis=0, return_inverse=True)
    point = point.ravel()
    mass = np.bincount(point, chances).astype(np.float64)
    starts = _STARTS if len(points) * count <= _FEW_DISTANCES else 1
    tries = (
        _lloyd(points, mass, _k_means_plus_plus(points, mass, count, distances, random), distances)
        for _ in range(starts)
    )
    _, cluster, centres = min(tries, key=lambda tried: tried[0])
    return cluster[point], centres


def _k_means_plus_plus(
    points: Reals, mass: Reals, count: int, distances: Distances, random: np.random.Generator
) -> Reals:
    """The first centres. Each is drawn by its squared distance from the earlier ones."""
    chosen = list[int]()
    nearest = np.full(len(points), 1e3)
    while len(chosen) < count and (weights := mass * nearest**2).any():
        chosen.append(int(random.choice(len(points), p=weights / weights.sum())))
        nearest = np.minimum(nearest, distances(points, points[chosen[-1:]])[:, 0])
        nearest[chosen[-1]] = 0
    return points[chosen]


def _lloyd(
    points: Reals, mass: Reals, centres: Reals, distances: Distances
) -> tuple[float, Indices, Reals]:
    cluster = np.full(len(points), -1, np.int32)
    cost = 0.0
    parts = np.array_split(points, 1 + len(points) * len(centres) // _DISTANCES_AT_ONCE)
    for _ in range(_MOST_ITERATIONS):
        found = [(d.argmin(axis=1), d.min(axis=1)) for d in (distances(p, centres) for p in parts)]
        nearest, distance = map(np.concatenate, zip(*found, strict=True))
        before = cluster
        cluster = _numbered(nearest)
        cost = float(mass @ distance**2)
        centres = np.column_stack([_means(cluster, mass, column) for column in points.T])
        if np.array_equal(before, cluster):
            break
    return cost, cluster, centres
