"""The core's CFR-BR on sampled boards, with the buckets of the opponent that it trains against."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from efgbnb import _core
from efgbnb.cards.bucket_maps import OneBucket, ThresholdMap
from efgbnb.cards.files.results import node_ranges
from efgbnb.cards.hand_samples import HandSampler
from efgbnb.cards.layout import Layout, RoundMap
from efgbnb.cards.sampling.splitting import Splitter, end_of_level, level_at
from efgbnb.cards.strategy import CardStrategy, Weights
from efgbnb.common.arrays import Indices, Reals

# In the first round and in later ones but the last: an action that the player takes less often than
# this is dropped from the average, so that the lines behind it cost a proof nothing. It stays if
# the buckets that prefer it take it more often than the third figure.
_RAREST_FIRST_ACTION, _RAREST_LATER_ACTION, _RAREST_PREFERRED = 0.02, 0.002, 2e-4
# Boards on which the opponent learns to play against a start.
_WARM_UP_BOARDS, _WARM_UP_BATCH = 4000, 60
Groups: TypeAlias = dict[tuple[int, int], tuple[Indices, Reals]]
"""By seat and round, what `Splitter.groups` gives. A round that was never grouped has none."""


def opponent_of(layout: Layout, buckets: int, seed: int, threads: int, stop: _core.Stop) -> Layout:
    """It has so many buckets in each round but the last, in which it responds exactly."""
    spec, random = layout.spec, np.random.default_rng([seed, 1])
    sampler = HandSampler.of(spec, threads, stop)
    maps: list[RoundMap] = [
        None if hands <= 2 * buckets else sampler.clustered(round_, buckets, random, stop)
        for round_, hands in enumerate(spec.num_hands[:-1])
    ]
    return Layout(spec, 3 - layout.player, (*maps, OneBucket(spec, len(maps))))


class Trainer:
    """The constructor raises OutOfTimeError once the stop is due."""

    def __init__(
        self,
        layout: Layout,
        opponent: Layout,
        seed: int,
        threads: int,
        stop: _core.Stop,
        *,
        is_plain: bool = False,
    ) -> None:
        """With `is_plain` the opponent keeps to its buckets in the last round too, as in CFR."""
        spec, self.layout, self.opponent = layout.spec, layout, opponent
        table = HandSampler.of(spec, threads, stop).table
        own, other = _core_maps(layout), _core_maps(opponent)
        maps = own, other if is_plain else (*other[:-1], None)
        betting = spec.listed_betting(stop).core
        self.core = _core.SampledCfr(
            table, betting, layout.player - 1, *maps, threads, seed % 2**64
        )
        self.regrets, self.sums = 2 * layout.player - 2, 2 * layout.player - 1
        """The numbers of the player's tables."""
        learners = [layout, opponent] if is_plain else [layout]
        self._splitters = {
            (some.player - 1, round_): Splitter(some, round_)
            for some in learners
            for round_ in range(len(layout.maps))
        }
        self.level: int | None = None
        """That of the groups in which the buckets learn, once they have any."""
        self.groups: Groups = {}

    @property
    def age(self) -> int:
        """A count of boards at which the tables have their present groups."""
        return min(self.core.boards, end_of_level(self.level or 0) - 1)

    def set_age(self, boards: int, stop: _core.Stop, groups: Groups | None = None) -> None:
        """Sets the count of boards, and regroups the tables as at that count or as in `groups`."""
        level = level_at(boards)
        if level != self.level:
            wanted = {key for key, some in self._splitters.items() if some.is_grouped(level)}
            keys = sorted(wanted | set(self.groups))
            self.groups = groups or {key: self._splitters[key].groups(level, stop) for key in keys}
            for key, found in self.groups.items():
                self.core.regroup(*key, *found)
        self.core.boards, self.level = boards, level

    def train(self, until: int, stop: _core.Stop) -> float:
        """Until the count of boards is `until`. Returns the mean value of the last iterations."""
        won = math.nan
        with self.layout.in_use():
            while (boards := self.core.boards) < until and not stop.due:
                self.set_age(boards, stop)
                won = self.core.train(min(until, end_of_level(level_at(boards))), stop)
        return won

    def pieces(self, table: int) -> Iterator[tuple[tuple[int, int], slice]]:
        """Some betting nodes, and their place in the whole table."""
        first = self.core.first_of_node(table)
        for nodes in node_ranges(first):
            yield nodes, slice(*first[list(nodes)])

    def read(self, table: int) -> NDArray[np.float32]:
        return self.core.store(table, 0, len(self.layout.spec.betting.texts))

    def average(self) -> CardStrategy:
        return average_of(self.layout, self.read(self.sums))

    def warm_up(self, start: CardStrategy, boards: int, seconds: float, stop: _core.Stop) -> None:
        """Makes the tables like those of a run that has come to `start` after so many boards.

        The player plays `start` for at most about `seconds`, so that the opponent learns to answer
        it, and the regrets show their variance. They are then set to those at which Hedge plays it.
        """
        core, layout = self.core, self.layout
        boards = max(boards, _WARM_UP_BOARDS)
        self.set_age(boards, stop)
        for node in layout.nodes:
            core.load(self.sums, node, node + 1, 1e-12 * start._at(node).astype(np.float32).ravel())
        core.boards, core.is_player_fixed = boards - _WARM_UP_BOARDS, True
        first, deadline = core.boards, stop.elapsed + seconds
        with layout.in_use():
            while core.boards < boards and not stop.due:
                core.train(min(core.boards + _WARM_UP_BATCH, boards), stop)
                if stop.elapsed > deadline:
                    break
        longer = boards / max(core.boards - first, 1)
        core.boards, core.is_player_fixed = max(core.boards, boards), False
        for node in layout.nodes:
            if stop.due:
                raise _core.OutOfTimeError
            play, nodes = start._at(node), (node, node + 1)
            variance = longer * core.store(self.regrets, *nodes).reshape(play.shape)[:, :1] + 1e-12
            base = (play / play.max(axis=1, keepdims=True)) ** (1 / 8)
            regrets = _core.HEDGE_WIDTH * np.sqrt(variance) * (base - base[:, :1])
            regrets[:, :1] = variance
            core.load(self.regrets, *nodes, regrets.astype(np.float32).ravel())
            core.load(self.sums, *nodes, core.store(self.sums, *nodes) * np.float32(longer / 2.5))


def average_of(layout: Layout, sums: Weights) -> CardStrategy:
    """Takes over the array."""
    last = len(layout.maps) - 1
    if sums.size and not 0 <= sums.min() <= sums.max() <= 1e30:  # as from a damaged checkpoint
        np.clip(np.nan_to_num(sums, copy=False), 0, 1e30, out=sums)
    for node in layout.nodes:
        rows, round_ = layout.rows(sums, node), layout.round_of(node)
        total = rows.sum(axis=0, dtype=np.float64)
        if round_ < last:
            rarest = _RAREST_LATER_ACTION if round_ else _RAREST_FIRST_ACTION
            is_rare = total < min(rarest * total.sum(), total.max())
            if is_rare.any():
                preferred = (rows * (rows == rows.max(axis=1, keepdims=True))).sum(axis=0)
                is_rare &= preferred < _RAREST_PREFERRED * total.sum()
                rows[:, is_rare], total[is_rare] = 0, 0
        # A bucket that has never got here plays as all the others do together.
        if total.any():
            rows[~rows.any(axis=1)] = total / total.sum()
    return CardStrategy(layout, sums)


def _core_maps(layout: Layout) -> tuple[_core.BucketMap, ...]:
    return tuple(
        layout.core_map(round_) or ThresholdMap(layout.spec, round_, np.zeros(0))._for_core()
        for round_ in range(len(layout.maps))
    )
