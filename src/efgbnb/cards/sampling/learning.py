"""Learns buckets on sampled boards: trains finer ones, the *cells*, and merges similar cells."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple, cast

import numpy as np

from efgbnb import _core
from efgbnb.cards.bucket_maps import ClusterMap, OneBucket
from efgbnb.cards.cost import require_room, training_cost
from efgbnb.cards.files.training import Stage, read_stage, write_stage
from efgbnb.cards.hand_samples import HandSampler
from efgbnb.cards.layout import Layout, Maps, RoundMap, array_if_small, as_array, count_of, fits
from efgbnb.cards.sampling.job import TrainingJob
from efgbnb.cards.sampling.merging import CellPlay, merged_cells, merged_strategy
from efgbnb.cards.spec import CardSpec
from efgbnb.cards.strategy import CardStrategy
from efgbnb.common.arrays import Indices
from efgbnb.common.log import INFO, log
from efgbnb.errors import warn
from efgbnb.io.atomic import is_unused
from efgbnb.model.job import stop_after
from efgbnb.model.result import ProgressCallback, Result, Status
from efgbnb.model.settings import CheckpointConfig, Settings
from efgbnb.runtime import run as runtime
from efgbnb.runtime.signals import on_signal
from efgbnb.runtime.threads import watch

# Of the time limit. The rest is for the solves with the merged buckets, and their proofs.
_FRACTION_FOR_CELLS = 0.45
# A round gets a cell for this many boards that each seat is expected to sample.
_BOARDS_PER_CELL, _FEWEST_CELLS, _MOST_CELLS = 50, 400, 4800
# With fewer cells for each bucket, merging them gains less than the time that it takes.
_LEAST_RATIO = 2


class Merged(NamedTuple):
    maps: Maps
    starts: Mapping[int, CardStrategy]
    """By player, a strategy with these buckets to go on from."""
    seconds: float
    is_interrupted: bool
    is_stored: bool = True
    """Whether any checkpoint has these buckets, so that the solves with them may keep theirs."""


class CellJob(TrainingJob):
    """It keeps what merging needs, and proves nothing."""

    plays: Sequence[CellPlay] = ()

    def outcome(self, causes: Sequence[Status]) -> Result:
        trainer = self.trainer
        result, layout = super().outcome(causes), self.layout
        regrets = (
            np.zeros(layout.size, np.float32) if trainer is None else trainer.read(trainer.regrets)
        )
        strategy = cast(CardStrategy, result.strategy)
        self.plays = [CellPlay.of(strategy, regrets, round_) for round_ in range(len(layout.maps))]
        return result

    def _seconds_to_keep_back(self) -> float:
        return 0


class CellLearning:
    """The checkpoint has the cells, or the merged buckets. Each training has files of its own."""

    def __init__(
        self,
        spec: CardSpec,
        counts: Sequence[int | None],
        players: Sequence[int],
        settings: Settings,
        checkpoint: CheckpointConfig | None,
    ) -> None:
        """`settings` must have a time limit."""
        self._spec, self._counts, self._players = spec, list(counts), list(players)
        self._settings, self._checkpoint = settings, checkpoint
        self._clock = stop_after(settings.time_limit)
        self._random = np.random.default_rng(settings.seed)
        per_board = training_cost(spec, 1, counts).seconds_per_board
        seconds = _FRACTION_FOR_CELLS * (settings.time_limit or 0) / len(players)
        affordable = seconds * settings.threads / per_board / _BOARDS_PER_CELL
        cells = int(np.clip(affordable, _FEWEST_CELLS, _MOST_CELLS))
        self._cells = [n and (cells if cells >= _LEAST_RATIO * n else n) for n in counts]
        for player in players:
            needed = training_cost(spec, player, self._cells, settings.threads).size
            # Besides: the regrets that merging reads, and the other seat's average.
            require_room(
                spec,
                "learning",
                needed * (1 + len(players) / 3),
                settings.memory_limit,
                lists_hands=False,
            )

    def run(self, starts: Mapping[int, Result], progress: ProgressCallback | None) -> Merged:
        stored = self._stored()
        if stored is not None and stored.is_merged:
            return Merged(stored.maps, stored.starts, self._clock.elapsed, False)
        cells = self._new_cells() if stored is None else stored.maps
        if cells is None:
            return self._unlearned(starts)
        if fits(list(map(count_of, cells)), self._counts):
            self._save(Stage(cells, True, {}))
            given = {player: cast(CardStrategy, start.strategy) for player, start in starts.items()}
            return Merged(cells, given, self._clock.elapsed, False)
        self._save(Stage(cells, False, {}))
        trained = self._train(cells, starts, progress)
        merged = self._merge(cells, trained)
        if not merged.is_interrupted and self._checkpoint is not None:
            self._save(Stage(merged.maps, True, merged.starts))
            for player in self._players:
                with suppress(OSError):
                    os.remove(self._checkpoint.tagged(f"-cells{player}").absolute_path)
        return merged

    def _unlearned(self, starts: Mapping[int, Result]) -> Merged:
        """What there is if no cells could be made: the start, unless it has too many buckets."""
        given = {p: cast(CardStrategy, start.strategy)._as_stored() for p, start in starts.items()}
        first = next((strategy._layout for strategy in given.values()), None)
        if first is not None and fits(first.counts, self._counts):
            maps = first.maps
        else:
            warn("learning ended during its set-up, so each round has one bucket, played evenly")
            rounds, given = enumerate(self._counts), {}
            maps = tuple(array_if_small(OneBucket(self._spec, r)) if n else None for r, n in rounds)
        return Merged(maps, given, self._clock.elapsed, self._clock.requested, is_stored=False)

    def _new_cells(self) -> Maps | None:
        """None if the time is up, or Ctrl-C comes, before they are made."""
        spec, stop, found = self._spec, self._clock, list[RoundMap]()

        def cluster() -> None:
            with suppress(_core.OutOfTimeError):
                sampler = HandSampler.of(spec, self._settings.threads, stop)
                for round_, cells in enumerate(self._cells):
                    count, hands = self._counts[round_], spec.num_hands[round_]
                    if not cells or not count:
                        found.append(None)
                    elif hands <= max(cells, _LEAST_RATIO * count):
                        found.append(np.arange(hands, dtype=np.int32))
                    else:
                        found.append(sampler.clustered(round_, cells, self._random, stop))

        on_signal(stop.request)
        watch([cluster], stop)
        if len(found) < len(self._cells) or stop.requested:
            return None
        return tuple(array_if_small(m) if isinstance(m, ClusterMap) else m for m in found)

    def _train(
        self, cells: Maps, starts: Mapping[int, Result], progress: ProgressCallback | None
    ) -> list[tuple[Result, Sequence[CellPlay]]]:
        trained = list[tuple[Result, Sequence[CellPlay]]]()
        clock = stop_after(_FRACTION_FOR_CELLS * max(self._clock.remaining, 0))
        for place, player in enumerate(self._players):
            is_interrupted = any(result.status == "interrupted" for result, _ in trained)
            seconds = (
                0 if is_interrupted else max(clock.remaining, 0) / (len(self._players) - place)
            )
            start = starts.get(player)
            job = CellJob(
                Layout(self._spec, player, cells),
                replace(self._settings, time_limit=seconds),
                cast(CardStrategy, start.strategy) if start else None,
                start.nodes if start else 0,
            )
            checkpoint = self._checkpoint and self._checkpoint.tagged(f"-cells{player}")
            result = runtime.run(job, checkpoint, progress)
            trained.append((result, job.plays))
        return trained

    def _merge(self, cells: Maps, trained: list[tuple[Result, Sequence[CellPlay]]]) -> Merged:
        log(INFO, "merging the cells that play alike", is_step=True)
        buckets = [
            merged_cells([plays[round_] for _, plays in trained], count, self._random)
            if count
            else None
            for round_, count in enumerate(self._counts)
        ]
        maps = tuple(map(_composed, cells, buckets))
        starts = {
            result.player: merged_strategy(
                cast(CardStrategy, result.strategy),
                Layout(self._spec, result.player, maps),
                buckets,
            )
            for result, _ in trained
        }
        is_interrupted = any(result.status == "interrupted" for result, _ in trained)
        return Merged(maps, starts, self._clock.elapsed, is_interrupted, not is_interrupted)

    def _stored(self) -> Stage | None:
        if self._checkpoint is None or is_unused(self._checkpoint.path):
            return None
        return read_stage(self._checkpoint.path, self._spec, self._counts, self._players)

    def _save(self, stage: Stage) -> None:
        if self._checkpoint is not None:
            write_stage(
                self._checkpoint.absolute_path, self._spec, self._counts, self._players, stage
            )


def _composed(cells: RoundMap, bucket_of_cell: Indices | None) -> RoundMap:
    if cells is None or bucket_of_cell is None:
        return cells
    if isinstance(cells, ClusterMap):
        clusters = cells._clusters._replace(bucket_of_centre=bucket_of_cell)
        return ClusterMap(cells._spec, cells._round, clusters)
    return bucket_of_cell[as_array(cells)]
