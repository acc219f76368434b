"""Weighted k-means, under any distance."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TypeAlias

import numpy as np

from efgbnb.common.arrays import Indices, Reals

Distances: TypeAlias = Callable[[Reals, Reals], Reals]
"""By point and by centre."""
_Nearest: TypeAlias = Callable[[Reals, Reals], tuple[Reals, Indices]]
"""By point: its distance from the nearest centre, and which that is."""

MOST_ITERATIONS, _STARTS = 30, 3
# In pairs of a point and a centre: the most held at once, the most that allow several starts, and
# the most that are compared for the first centres.
_DISTANCES_AT_ONCE, _FEW_DISTANCES, _MOST_SEEDING_DISTANCES = 4_000_000, 100_000, 200_000_000
# The first centres are drawn from this many points for each centre and iteration. With more centres
# than the second figure, a tree finds the nearest more quickly than a scan.
_SEEDS_PER_ITERATION, _MOST_CENTRES_SCANNED = 2, 250


def numbered(cluster: Indices) -> Indices:
    """Renumbers the clusters from 0, with no gaps."""
    return np.unique(cluster, return_inverse=True)[1].astype(np.int32)


def means(group: Indices, weights: Reals, values: Reals) -> Reals:
    """Each group's weighted mean, or its plain mean if it has no weight."""
    weights = weights + 1e-30
    return np.bincount(group, weights * values) / np.bincount(group, weights).astype(np.float64)


def k_means(
    points: Reals, chances: Reals, count: int, distances: Distances, random: np.random.Generator
) -> tuple[Indices, Reals]:
    """Each point's cluster, and the centres."""
    points, point = np.unique(points, axis=0, return_inverse=True)
    point = point.ravel()
    mass = np.bincount(point, chances).astype(np.float64)
    starts = _STARTS if len(points) * count <= _FEW_DISTANCES else 1
    nearest = partial(_nearest_of_all, distances)
    tries = (
        _lloyd(points, mass, _k_means_plus_plus(points, mass, count, distances, random), nearest)
        for _ in range(starts)
    )
    _, cluster, centres = min(tries, key=lambda tried: tried[0])
    return cluster[point], centres


def euclidean_centres(
    points: Reals,
    chances: Reals,
    count: int,
    random: np.random.Generator,
    iterations: int = MOST_ITERATIONS,
) -> Reals:
    """For many points. Each centre is the nearest to some point."""
    from scipy.spatial.distance import cdist

    def distances(some: Reals, centres: Reals) -> Reals:
        return np.asarray(cdist(some, centres), np.float64)

    most_seeds = min(_MOST_SEEDING_DISTANCES // count, iterations * count * _SEEDS_PER_ITERATION)
    seeds = random.permutation(len(points))[: max(most_seeds, 4 * count)]
    first = _k_means_plus_plus(points[seeds], chances[seeds], count, distances, random)
    centres = _lloyd(points, chances, first, nearest_centres, iterations)[2]
    return centres[np.unique(nearest_centres(points, centres)[1])]


def nearest_centres(points: Reals, centres: Reals) -> tuple[Reals, Indices]:
    """By point: its Euclidean distance from the nearest centre, and which that is."""
    from scipy.cluster.vq import vq
    from scipy.spatial import KDTree

    is_many = len(centres) > _MOST_CENTRES_SCANNED and points.shape[1] <= 3
    distance, centre = KDTree(centres).query(points) if is_many else vq(points, centres)[::-1]
    return np.asarray(distance, np.float64), np.asarray(centre, np.int32)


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


def _nearest_of_all(distances: Distances, points: Reals, centres: Reals) -> tuple[Reals, Indices]:
    parts = np.array_split(points, 1 + len(points) * len(centres) // _DISTANCES_AT_ONCE)
    found = [(d.min(axis=1), d.argmin(axis=1)) for d in (distances(p, centres) for p in parts)]
    distance, centre = map(np.concatenate, zip(*found, strict=True))
    return distance, centre


def _lloyd(
    points: Reals, mass: Reals, centres: Reals, nearest: _Nearest, iterations: int = MOST_ITERATIONS
) -> tuple[float, Indices, Reals]:
    cluster = np.full(len(points), -1, np.int32)
    cost = 0.0
    for _ in range(iterations):
        distance, centre = nearest(points, centres)
        before = cluster
        cluster = numbered(centre)
        cost = float(mass @ distance**2)
        centres = np.column_stack([means(cluster, mass, column) for column in points.T])
        if np.array_equal(before, cluster):
            break
    return cost, cluster, centres
