"""Lends the flops of an evaluation to a cluster's workers, one part to each of their threads."""

from __future__ import annotations

import pickle
import queue
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from distributed.protocol.pickle import dumps

from efgbnb import _core
from efgbnb.cards.evaluation.flops import Part, ResponsePass
from efgbnb.cards.evaluation.job import CardEvaluation
from efgbnb.cluster.link import Call, Link
from efgbnb.cluster.pool import PoolWorker, WorkerPool, error_of
from efgbnb.errors import GameError

_POLL_SECONDS = 0.05
# A quicker evaluation is over before Dask has handed it out.
_LEAST_DISTRIBUTED_SECONDS = 0.2


@contextmanager
def distributing_flops(job: CardEvaluation, client: object) -> Iterator[None]:
    """Does nothing if the game is too small to gain."""
    if job.description.cost().seconds < _LEAST_DISTRIBUTED_SECONDS:
        yield
        return
    link = Link(client, FlopWorker, serve_flops)
    try:
        job.dispatcher = lambda: _dispatch(link, job)
        yield
    finally:
        job.dispatcher = None
        link.close()


def sendable(description: object) -> bytes:
    """Unlike pickle's own, it can send a lambda."""
    try:
        return bytes(dumps(description))  # type: ignore[no-untyped-call]
    except Exception as error:  # whatever a user's function holds may fail in its own way
        raise GameError(f"the buckets cannot be sent to the cluster: {error}") from error


def _dispatch(link: Link, job: CardEvaluation) -> None:
    if job.queue.is_done:
        return
    description = sendable(job.description)
    pool = WorkerPool(link, description, job.stop, job.description.cost().size, job.name)
    lent: dict[Call, tuple[PoolWorker, Part]] = {}
    while not job.stop.due and not job.queue.is_done:
        pool.poll()
        for worker in pool.usable():
            while len(worker.tasks) < worker.threads and (part := job.queue.lend()) is not None:
                call = link.send(worker.address, worker.state, pickle.dumps(part))
                worker.tasks.add(call)
                lent[call] = worker, part
        if (done := link.next_done(_POLL_SECONDS)) in lent:
            worker, part = lent.pop(done)
            worker.tasks.discard(done)
            if (failure := error_of(done)) is None:
                job.add(part, np.frombuffer(done.result(), "<f8"))
            else:
                job.queue.take_back(part)
                pool.drop(worker, failure)
        elif done is not None:
            pool.take(done)
        for call, (worker, part) in list(lent.items()):
            if worker.gone:
                link.cancel(call)
                job.queue.take_back(part)
                del lent[call]


class FlopWorker:
    """The state on a Dask worker. Each task that runs at once has a walker of its own."""

    def __init__(self, job: bytes, number: int, time_limit: float) -> None:
        self.description: ResponsePass = pickle.loads(job)
        self.evaluator = self.description.evaluator(_core.Stop())
        self.idle: queue.SimpleQueue[_core.FlopWalker] = queue.SimpleQueue()


def serve_flops(state: FlopWorker, task: bytes) -> bytes:
    try:
        walker = state.idle.get_nowait()
    except queue.Empty:
        walker = _core.FlopWalker(state.evaluator, _core.Stop())
    values = state.description.values(walker, pickle.loads(task))
    state.idle.put(walker)
    return values.astype("<f8").tobytes()
