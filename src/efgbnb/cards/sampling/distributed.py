"""Shares training with a cluster, by local updates and periodic averaging.

In an epoch each worker trains a copy of the tables on boards of its own, while the caller trains
too. The regrets then become the mean of all, weighted by boards. The other tables hold sums, and
take what each worker has added.
"""

from __future__ import annotations

import pickle
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from efgbnb import _core
from efgbnb.cards.cost import training_cost
from efgbnb.cards.evaluation.distributed import sendable
from efgbnb.cards.files.results import TABLES
from efgbnb.cards.hand_samples import HandSampler
from efgbnb.cards.sampling.job import TrainingJob
from efgbnb.cards.sampling.splitting import end_of_level, level_at
from efgbnb.cards.sampling.trainer import Groups, Trainer
from efgbnb.cluster.link import Call, Link
from efgbnb.cluster.pool import PoolWorker, WorkerPool, error_of
from efgbnb.common.arrays import Reals

# An epoch lasts this fraction of the training so far, but long enough to repay sending the tables.
_EPOCH_FRACTION, _LEAST_SECONDS, _SECONDS_PER_BYTE = 0.05, 1.0, 100e-9
# A worker that has not answered after this many epochs' time is left behind.
_PATIENCE = 2.0
# Of the tables: a worker's own, and those in a message and its answer.
_COPIES = 3
_FEWEST_BOARDS = 50
# A task begins with the number of threads that its worker has.
_THREAD_BYTES = 4


@contextmanager
def distributing_training(job: TrainingJob, client: object) -> Iterator[None]:
    link = Link(client, TrainingWorker, serve_training)
    try:
        job.between_batches = Exchange(link, job)
        yield
    finally:
        job.between_batches = None
        link.close()


class Snapshot(NamedTuple):
    """What an epoch starts from."""

    age: int
    groups: Groups
    baselines: Reals
    tables: list[NDArray[np.float32] | None]
    """None for the player's sums, which a worker starts from zero."""


@dataclass
class Epoch:
    snapshot: Snapshot
    deadline: float
    calls: dict[Call, PoolWorker] = field(default_factory=dict)


class Exchange:
    """The caller's side. It never waits for a worker, so one that is lost costs only its boards."""

    def __init__(self, link: Link, job: TrainingJob) -> None:
        self._link, self._job = link, job
        self._pool: WorkerPool | None = None
        self._epoch: Epoch | None = None
        self._late: dict[Call, PoolWorker] = {}

    def __call__(self, is_over: bool) -> None:
        job, trainer = self._job, self._job.trainer
        assert trainer is not None
        pool = self._pool = self._pool or self._new_pool(trainer)
        pool.poll()
        while (done := self._link.next_done(0)) is not None:
            self._take(done, pool, trainer)
        epoch = self._epoch
        if epoch is not None and (not epoch.calls or job.stop.elapsed > epoch.deadline):
            for call, worker in epoch.calls.items():
                worker.overdue.add(call)
            self._late |= epoch.calls
            self._epoch = None
        if (
            self._epoch is None
            and not is_over
            and trainer.level is not None
            and (workers := pool.usable())
        ):
            self._begin(workers, trainer)

    def _new_pool(self, trainer: Trainer) -> WorkerPool:
        job, layout = self._job, trainer.layout
        description = sendable((layout, trainer.opponent, job.settings.seed + trainer.core.boards))
        needed = _COPIES * training_cost(layout.spec, layout.player, layout.counts).size
        return WorkerPool(self._link, description, job.stop, needed, "training")

    def _begin(self, workers: list[PoolWorker], trainer: Trainer) -> None:
        job = self._job
        sending = _SECONDS_PER_BYTE * 4 * trainer.layout.size
        seconds = max(_EPOCH_FRACTION * job.progress().seconds, _LEAST_SECONDS, sending)
        seconds = min(seconds, job.seconds_left - _LEAST_SECONDS / 2 - sending / 4)
        # An epoch must end before the buckets are regrouped.
        until_split = end_of_level(trainer.level or 0) - trainer.core.boards
        threads = job.settings.threads + sum(worker.threads for worker in workers)
        per_thread = int(min(job.boards_left, until_split) / (threads + 1))
        if seconds < sending / 2 or per_thread < _FEWEST_BOARDS:
            return
        snapshot = snapshot_of(trainer)
        self._epoch = Epoch(snapshot, job.stop.elapsed + _PATIENCE * seconds + sending + 1)
        task = pickle.dumps((snapshot, per_thread, seconds))
        for worker in workers:
            message = worker.threads.to_bytes(_THREAD_BYTES, "little") + task
            self._epoch.calls[self._link.send(worker.address, worker.state, message)] = worker

    def _take(self, call: Call, pool: WorkerPool, trainer: Trainer) -> None:
        epoch = self._epoch
        is_current = epoch is not None and call in epoch.calls
        worker = epoch.calls.pop(call) if epoch and is_current else self._late.pop(call, None)
        if worker is None:
            return pool.take(call)
        worker.overdue.discard(call)
        if (failure := error_of(call)) is not None:
            pool.drop(worker, failure)
        elif epoch and is_current and trainer.level == level_at(epoch.snapshot.age):
            boards, tables = pickle.loads(call.result())
            merge(trainer, epoch.snapshot, tables, boards)
            self._job.add_boards(boards)


def snapshot_of(trainer: Trainer) -> Snapshot:
    tables = [None if table == trainer.sums else trainer.read(table) for table in TABLES]
    return Snapshot(trainer.age, trainer.groups, trainer.core.baselines, tables)


def restart(trainer: Trainer, snapshot: Snapshot) -> None:
    trainer.set_age(snapshot.age, _core.Stop(), snapshot.groups)
    trainer.core.baselines = snapshot.baselines
    for table, items in zip(TABLES, snapshot.tables, strict=True):
        for nodes, place in trainer.pieces(table):
            piece = (
                np.zeros(place.stop - place.start, np.float32) if items is None else items[place]
            )
            trainer.core.load(table, *nodes, piece)


def merge(
    trainer: Trainer, start: Snapshot, tables: list[NDArray[np.float32]], boards: int
) -> None:
    """Takes in tables that have gone on from `start` for so many boards."""
    core = trainer.core
    share = np.float32(boards / max(boards + core.boards - start.age, 1))
    for table, before, theirs in zip(TABLES, start.tables, tables, strict=True):
        for nodes, place in trainer.pieces(table):
            ours = core.store(table, *nodes)
            if table == trainer.regrets:
                ours += share * (theirs[place] - ours)
            else:
                ours += theirs[place] if before is None else theirs[place] - before[place]
            core.load(table, *nodes, ours)
    core.boards += boards


class TrainingWorker:
    """The state on a Dask worker. Its trainer is made once it is told how many threads it has."""

    def __init__(self, job: bytes, number: int, time_limit: float) -> None:
        self.layout, self.opponent, seed = pickle.loads(job)
        self.seed = int(np.random.SeedSequence([seed, number]).generate_state(1, np.uint64)[0])
        HandSampler.of(self.layout.spec, 1, _core.Stop())
        self.trainer: Trainer | None = None


def serve_training(state: TrainingWorker, task: bytes) -> bytes:
    threads = int.from_bytes(task[:_THREAD_BYTES], "little")
    snapshot, per_thread, seconds = pickle.loads(memoryview(task)[_THREAD_BYTES:])
    stop, first = _core.Stop(seconds), snapshot.age
    if state.trainer is None:
        state.trainer = Trainer(state.layout, state.opponent, state.seed, threads, _core.Stop())
    restart(trainer := state.trainer, snapshot)
    del snapshot
    with suppress(_core.OutOfTimeError):
        trainer.train(first + threads * per_thread, stop)
    return pickle.dumps((trainer.core.boards - first, list(map(trainer.read, TABLES))))
