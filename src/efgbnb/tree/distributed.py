"""Leases the open nodes of one search to the workers of a Dask cluster.

The frontier stays in this process, and counts a leased node as open until the answer is in. So its
bounds and checkpoints never depend on a worker, and a lease that fails is simply revoked. Messages
are pickled here, as Dask would do anyway, so that it does not look through them.
"""

from __future__ import annotations

import itertools
import math
import pickle
import queue
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple

from efgbnb import _core
from efgbnb.cluster.link import Call, Link
from efgbnb.cluster.pool import PoolWorker, WorkerPool, error_of
from efgbnb.common.arrays import Reals
from efgbnb.common.log import WARNING, log
from efgbnb.errors import GameError, printable
from efgbnb.model.game import Game
from efgbnb.model.settings import Settings
from efgbnb.tree.snapshot import NodeBatch
from efgbnb.tree.solve import TreeJob

# Seeds of different workers lie this far apart, which leaves one for each thread.
_SEED_STEP = 1 << 16

_POLL_SECONDS = 0.02
# A task runs this long, or this fraction of the solve so far, up to the longest. With many threads
# it runs longer still, so that this process keeps up with their answers.
_TASK_SECONDS, _TASK_FRACTION, _LONGEST_TASK, _SECONDS_PER_THREAD = 0.3, 0.02, 3.0, 0.02
# While there are too few nodes to go round, tasks come back soon with more.
_RAMP_SECONDS = 0.05
# A lease is revoked after this long, plus this many times what the slowest task has taken.
_TIMEOUT_SECONDS, _TIMEOUT_FACTOR = 5.0, 4
_LARGEST_TASK_BYTES = 4e6
_WIDEST_STRIDE = 8


class SearchSpec(NamedTuple):
    game: Game
    player: int
    settings: Settings
    without: tuple[str, ...]
    layout: tuple[object, ...]


class LeaseTask(NamedTuple):
    batch: NodeBatch
    quota: int
    seconds: float
    lower: float
    behaviour: Reals


class LeaseAnswer(NamedTuple):
    batch: NodeBatch
    nodes: int
    seconds: float
    upper: float
    """An upper bound for the whole game, proved without the search."""
    behaviour: Reals | None
    """If it is better than the task's."""


def layout_of(form: _core.SequenceForm) -> tuple[object, ...]:
    """What two processes must agree on to mean the same by a batch of nodes."""
    sizes = (form.own.sequences, form.own.actions, form.opponent.sequences, form.opponent.points)
    return (form.offset, form.unit, *sizes)


class SearchWorker:
    """The state on a Dask worker: one game, set up once, and searched a lease at a time."""

    def __init__(self, spec: bytes, number: int, time_limit: float) -> None:
        game, player, settings, without, layout = pickle.loads(spec)
        settings = replace(settings, threads=1, node_limit=None, time_limit=time_limit)
        settings = replace(settings, own_payoffs=True)  # the caller has checked the sums
        self._job = TreeJob(game, player, settings, without=without)
        if layout_of(self._job.form) != layout:
            raise GameError("it indexes the game otherwise, so it has another version of efgbnb")
        self._seeds = itertools.count(settings.seed + number * _SEED_STEP)
        self._idle: queue.SimpleQueue[_core.LeaseWorker] = queue.SimpleQueue()
        self._idle.put(self._new_search())

    def work(self, task: LeaseTask) -> tuple[dict[str, Any], int]:
        """On a new thread, since other jobs use Dask's for HiGHS too: see LinearProgram."""
        try:
            search = self._idle.get_nowait()
        except queue.Empty:
            search = self._new_search()
        with ThreadPoolExecutor(1, "efgbnb") as thread:
            left = thread.submit(search.work, task.batch, task.quota, task.seconds).result()
        self._idle.put(search)
        return left

    def _new_search(self) -> _core.LeaseWorker:
        search = self._job.new_search(lease_seed=next(self._seeds) % 2**64)
        return _core.LeaseWorker(search, self._job.new_lp())


def serve(state: SearchWorker, message: bytes) -> bytes:
    """Does a pickled LeaseTask, and returns its pickled LeaseAnswer."""
    task: LeaseTask = pickle.loads(message)
    incumbent, start = state._job.incumbent, time.perf_counter()
    if task.lower > incumbent.lower:
        incumbent.offer(task.behaviour)
    fields, nodes = state.work(task)
    better = incumbent.behaviour() if incumbent.lower > task.lower else None
    seconds = time.perf_counter() - start
    return pickle.dumps(LeaseAnswer(NodeBatch(**fields), nodes, seconds, incumbent.upper, better))


@contextmanager
def leasing_nodes(job: TreeJob, client: object) -> Iterator[None]:
    """The job's own workers solve the root, and go on by themselves while no other is ready."""

    def coordinate() -> None:
        if (search := job.search()) is not None:
            Coordinator(job, _core.LeaseManager(search), Link(client, SearchWorker, serve)).work()

    job.coordinator = coordinate
    try:
        yield
    finally:
        job.coordinator = None


class _Lease(NamedTuple):
    number: int
    worker: PoolWorker
    sent: float
    seconds: float


class Coordinator:
    def __init__(self, job: TreeJob, core: _core.LeaseManager, link: Link) -> None:
        self._job, self._core, self._link = job, core, link
        spec = SearchSpec(
            job.given_game, job.player, job.settings, job.without, layout_of(job.form)
        )
        self._pool = WorkerPool(link, pickle.dumps(spec), job.stop)
        self._leases: dict[Call, _Lease] = {}
        self._numbers = (number % 2**31 for number in itertools.count())
        self._slowest = 0.0
        # Running sums over the latest tasks, from first estimates.
        self._nodes, self._seconds, self._node_bytes = 1.0, 0.02, 1e4

    def work(self) -> None:
        try:
            while not self._core.ended():
                self._pool.poll()
                self._revoke_overdue_leases()
                self._core.delegate(self._has_workers())
                self._hand_out_tasks()
                if (call := self._link.next_done(_POLL_SECONDS)) is None:
                    continue
                if call in self._leases:
                    self._receive(call)
                else:
                    self._pool.take(call)
        finally:
            self._link.close()

    def _has_workers(self) -> bool:
        return bool(self._pool.usable())

    def _hand_out_tasks(self) -> None:
        """One for each idle thread, then a second that waits there while the first is answered."""
        workers = self._pool.usable()
        threads = sum(worker.threads for worker in workers)
        idle = sum(max(0, worker.threads - len(worker.tasks)) for worker in workers)
        seconds = min(max(_TASK_SECONDS, _TASK_FRACTION * self._job.stop.elapsed), _LONGEST_TASK)
        seconds = max(seconds, _SECONDS_PER_THREAD * threads)
        most = min(seconds * self._nodes / self._seconds, _LARGEST_TASK_BYTES / self._node_bytes)
        for depth, worker in itertools.product((1, 2), workers):
            while len(worker.tasks) < depth * worker.threads:
                ways = max(idle, 2) if depth == 1 else 2 * threads
                waiting = self._core.leasable(min(math.ceil(most) * max(ways, threads), 2**30))
                if waiting < (1 if depth == 1 else threads):
                    return
                size = math.ceil(min(most, waiting / ways))
                budget = seconds if waiting >= threads else _RAMP_SECONDS
                if not self._lease(worker, size, min(ways, _WIDEST_STRIDE), budget, threads):
                    return
                idle -= 1

    def _lease(
        self, worker: PoolWorker, size: int, stride: int, seconds: float, threads: int
    ) -> bool:
        job, number = self._job, next(self._numbers)
        limit = job.settings.node_limit
        quota = 2**31 if limit is None else (limit - job.incumbent.nodes) // (2 * threads) + 1
        fields, quota = self._core.lease_out(number, size, stride, quota)
        if quota == 0:
            return False
        # An answer that comes after the time limit is of no use.
        seconds = min(seconds, max(job.stop.remaining / 3, _RAMP_SECONDS))
        lower = job.incumbent.lower
        task = LeaseTask(NodeBatch(**fields), quota, seconds, lower, job.incumbent.behaviour())
        self._node_bytes = 1 + task.batch.start_indices.nbytes + task.batch.start_reals.nbytes
        self._node_bytes /= len(task.batch.bound_of_node)
        call = self._link.send(worker.address, worker.state, pickle.dumps(task))
        self._leases[call] = _Lease(number, worker, job.stop.elapsed, seconds)
        worker.tasks.add(call)
        return True

    def _receive(self, call: Call) -> None:
        number, worker, _, _ = self._leases.pop(call)
        is_leased = call in worker.tasks
        worker.tasks.discard(call)
        worker.overdue.discard(call)
        if (error := error_of(call)) is not None:
            if is_leased:
                self._core.cancel_lease(number)
            self._pool.drop(worker, error)
            return
        answer: LeaseAnswer = pickle.loads(call.result())
        incumbent = self._job.incumbent
        if answer.behaviour is not None:
            incumbent.offer(answer.behaviour)
        incumbent.prove_upper(answer.upper)
        self._slowest = max(self._slowest, answer.seconds)
        self._nodes = 0.8 * self._nodes + max(answer.nodes, 1)
        self._seconds = 0.8 * self._seconds + answer.seconds + 1e-4
        # The answer discards regions for the sake of its strategy. If the stop cut the evaluation
        # of that short, the nodes must stay open.
        if is_leased and not self._job.stop.due:
            self._core.complete_lease(number, answer.batch, answer.nodes)

    def _revoke_overdue_leases(self) -> None:
        now = self._job.stop.elapsed
        for call, (number, worker, sent, seconds) in list(self._leases.items()):
            allowed = _TIMEOUT_SECONDS + _TIMEOUT_FACTOR * max(seconds, self._slowest)
            if call in worker.tasks and (worker.gone or now > sent + allowed):
                if not worker.gone and not worker.overdue:
                    message = "worker %s has not answered for %.0f s; others take over its nodes"
                    log(WARNING, message, printable(worker.address), now - sent)
                self._core.cancel_lease(number)
                worker.tasks.remove(call)
                worker.overdue.add(call)
            if worker.gone:
                del self._leases[call]
                self._link.cancel(call)
