"""Learns which bucket each fine cell of hands belongs to, from the cells' own play and regrets."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from efgbnb.cards.k_means import numbered
from efgbnb.cards.layout import Layout
from efgbnb.cards.strategy import CardStrategy
from efgbnb.common.arrays import Indices

Table = NDArray[np.float32]

_MOST_NODES, _ITERATIONS = 300, 15


class CellPlay(NamedTuple):
    """One seat's in one round: by cell, and by each action at the nodes that matter most."""

    probability: Table
    weight: Table
    """How much is at stake there: the root of the summed variance of the node's regrets."""

    @classmethod
    def of(cls, strategy: CardStrategy, regrets: Table, round_: int) -> CellPlay:
        """`regrets` are Hedge's, which begin with that variance at each node."""
        layout = strategy._layout

        def at_stake(node: int) -> Table:
            root: Table = np.sqrt(np.maximum(layout.rows(regrets, node)[:, :1], 0))
            return root

        nodes = [node for node in layout.nodes if layout.round_of(node) == round_]
        nodes = sorted(nodes, key=lambda node: -at_stake(node).sum())[:_MOST_NODES]
        none = np.zeros((layout.sizes[round_], 0), np.float32)
        plays = [strategy._at(node).astype(np.float32) for node in nodes]
        weights = [np.broadcast_to(at_stake(node), layout.shape(node)) for node in nodes]
        return cls(np.hstack([none, *plays]), np.hstack([none, *weights]))


def merged_cells(seats: Sequence[CellPlay], count: int, random: np.random.Generator) -> Indices:
    """By cell, one of at most `count` buckets: k-means on the play, with each cell's weights."""
    play, weight = (np.hstack(some) for some in zip(*seats, strict=True))
    if count >= len(play) or not weight.any():
        return numbered((np.arange(len(play)) * count // len(play)).astype(np.int32))
    weight = weight / weight.max() + np.float32(1e-12)
    pull = weight * play
    own = (pull * play).sum(axis=1)

    def costs(centres: Table) -> Table:
        found: Table = weight @ (centres**2).T - 2 * (pull @ centres.T) + own[:, None]
        return found

    # As in k-means++, but in a few batches, each of which doubles the centres.
    chosen = random.choice(len(play), 1)
    least = costs(play[chosen])[:, 0]
    while (more := min(len(chosen), count - len(chosen), int((least > 0).sum()))) > 0:
        chances = np.maximum(least, 0, dtype=np.float64)
        new = random.choice(len(play), more, replace=False, p=chances / chances.sum())
        chosen, least = np.append(chosen, new), np.minimum(least, costs(play[new]).min(axis=1))
        least[chosen] = 0
    centres = play[chosen]
    for _ in range(_ITERATIONS):
        bucket = numbered(costs(centres).argmin(axis=1).astype(np.int32))
        centres = _sums(bucket, pull) / _sums(bucket, weight)
    return bucket


def merged_strategy(
    cells: CardStrategy, layout: Layout, bucket_of_cell: Sequence[Indices | None]
) -> CardStrategy:
    """The weights of a trained average grow with the reach, so each bucket takes their sum."""
    weights = np.empty(layout.size, np.float32)
    for node in layout.nodes:
        rows, bucket = (
            cells._layout.rows(cells._weights, node),
            bucket_of_cell[layout.round_of(node)],
        )
        layout.rows(weights, node)[:] = rows if bucket is None else _sums(bucket, rows)
    return CardStrategy(layout, weights)


def _sums(bucket: Indices, rows: Table) -> Table:
    order = np.argsort(bucket, kind="stable")
    return np.add.reduceat(rows[order], np.flatnonzero(np.diff(bucket[order], prepend=-1)))
