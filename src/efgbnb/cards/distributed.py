"""Divides each pass over a card game among a cluster's workers, by boards.

A worker keeps the regrets of its boards, and this process keeps an older copy. The boards of a
worker that fails are traversed here with that copy. So every pass takes each board exactly once,
and its bound is valid, since no bound depends on which regrets were used.
"""

from __future__ import annotations

import pickle
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from distributed import get_worker
from numpy.typing import NDArray

from efgbnb import _core
from efgbnb.cards.files.results import TABLES
from efgbnb.cards.layout import Layout
from efgbnb.cards.solve import CardJob
from efgbnb.cluster.link import Link
from efgbnb.cluster.pool import PoolWorker, WorkerPool, error_of

Boards: TypeAlias = tuple[int, int]

# A quicker pass is over before Dask has handed it out.
_LEAST_DISTRIBUTED_SECONDS = 0.2
_POLL_SECONDS = 0.05
# The most that the first pass waits for workers: in seconds, and as a fraction of the time limit.
_LONGEST_WAIT, _WAITING_FRACTION = 10.0, 0.1
# A worker is given up after these seconds, plus this many times what the whole pass would take
# here, plus the time for its tables at this many bytes a second.
_TIMEOUT_SECONDS, _TIMEOUT_FACTOR, _SLOWEST_TRANSFER = 10.0, 50, 5e6
# After the stop, the last checkpoint waits for tables this long, plus their time at this rate.
_GRACE_SECONDS, _USUAL_TRANSFER = 2.0, 1e8
# The copy here is renewed this often, but for no more than this fraction of the time.
_RENEWAL_SECONDS, _RENEWAL_FRACTION = 120.0, 0.02


@contextmanager
def distributing_passes(job: CardJob, client: object) -> Iterator[None]:
    """Does nothing if the game is too small to gain, or has room only in half precision."""
    if (
        job.leads_to_tree
        or job.needs_half
        or job.layout.cost().seconds < _LEAST_DISTRIBUTED_SECONDS
    ):
        yield
        return
    link = Link(client, PassWorker, serve_pass)
    try:
        job.remote = DistributedPasses(link, job)
        yield
    finally:
        job.remote = None
        link.close()


class DistributedPasses:
    """The core calls `is_ready`, `distribute` and `collect` on the thread of the passes."""

    def __init__(self, link: Link, job: CardJob) -> None:
        self._link, self._stop = link, job.stop
        cost = job.layout.cost()
        self._pool = WorkerPool(link, pickle.dumps(job.layout), job.stop, job.bytes_needed)
        self._timeout = _TIMEOUT_SECONDS + _TIMEOUT_FACTOR * cost.seconds
        self._transfer_seconds = cost.full_bytes / _SLOWEST_TRANSFER
        self._grace = _GRACE_SECONDS + cost.full_bytes / _USUAL_TRANSFER
        self._boards: dict[PoolWorker, Boards] = {}
        self._have_tables: set[PoolWorker] = set()
        self._regrets: _core.RegretTables | None = None
        self._rows = np.zeros(1, np.int64)
        self._next_renewal = _RENEWAL_SECONDS
        # So that the workers set up while this process does.
        self._pool.poll()
        self._poll(_POLL_SECONDS)

    def begin(self, form: _core.CardForm, regrets: _core.RegretTables | None) -> None:
        self._regrets = regrets
        self._rows = np.concatenate([[0], np.cumsum(form.rows_of_parallel_boards())])
        deadline = self._stop.elapsed + min(_LONGEST_WAIT, _WAITING_FRACTION * self._stop.remaining)
        while not self._pool.is_complete and self._stop.elapsed < deadline and not self._stop.due:
            self._poll(_POLL_SECONDS)

    def is_ready(self, continues: bool) -> bool:
        """A pass that continues the last one needs the same workers on the same boards."""
        self._poll(0)
        if not continues and self._pool.usable() != list(self._boards):
            self.collect(TABLES)
            self._divide(self._pool.usable())
        elif not continues and self._stop.elapsed > self._next_renewal:
            began = self._stop.elapsed
            self.collect(TABLES)
            wait = max(_RENEWAL_SECONDS, (self._stop.elapsed - began) / _RENEWAL_FRACTION)
            self._next_renewal = self._stop.elapsed + wait
        return any(worker.usable for worker in self._boards)

    def distribute(self, message: bytes, uses_tables: bool) -> tuple[list[bytes], list[Boards]]:
        """The answers, and the boards that none of them covers."""
        tasks = {}
        for worker, boards in self._boards.items():
            if worker.usable:
                tables = self._tables_for(worker) if uses_tables else None
                needs_tables = uses_tables and worker in self._have_tables
                tasks[worker] = PassTask(boards, tables, message, (), needs_tables)
        answers = self._send(tasks, is_last=False)
        if uses_tables:
            self._have_tables.update(answers)
        left = [boards for worker, boards in self._boards.items() if worker not in answers]
        return [answer for answer, _ in answers.values()], left

    def collect(self, tables: Sequence[int]) -> None:
        """Copies these tables from the workers to this process."""
        workers = (worker for worker in self._have_tables if worker.usable)
        tasks = {w: PassTask(self._boards[w], None, None, tuple(tables), True) for w in workers}
        for worker, (_, found) in self._send(tasks, is_last=self._stop.due).items():
            assert self._regrets is not None
            for table, items in found.items():
                self._regrets.write(table, self._boards[worker], items)

    def _divide(self, workers: list[PoolWorker]) -> None:
        """Into runs of boards, with rows in proportion to the workers' threads."""
        threads = np.cumsum([0, *(worker.threads for worker in workers)])
        ends = np.searchsorted(self._rows, self._rows[-1] * threads / max(threads[-1], 1)).tolist()
        ends[-1] = len(self._rows) - 1
        self._boards = dict(zip(workers, pairwise(ends), strict=True))
        self._have_tables = set()

    def _tables_for(self, worker: PoolWorker) -> dict[int, Any] | None:
        """None if it has its tables already, and empty if they would all be zeros."""
        regrets = self._regrets
        if regrets is None or worker in self._have_tables:
            return None
        tables = {table: regrets.read(table, self._boards[worker]) for table in TABLES}
        return tables if regrets.iterations > 0 or any(map(np.any, tables.values())) else {}

    def _send(self, tasks: dict[PoolWorker, PassTask], is_last: bool) -> dict[PoolWorker, Any]:
        """The answers of the workers that give one. The rest are dropped."""
        link, answers = self._link, {}
        calls = {link.send(w.address, w.state, pickle.dumps(t)): w for w, t in tasks.items()}
        moves_tables = any(task.tables or task.wanted for task in tasks.values())
        deadline = self._stop.elapsed + self._timeout + moves_tables * self._transfer_seconds
        deadline = self._stop.elapsed + self._grace if is_last else deadline
        while calls:
            if not is_last and self._stop.due:
                raise _core.OutOfTimeError
            self._pool.poll()
            if (call := link.next_done(_POLL_SECONDS)) in calls:
                worker = calls.pop(call)
                if (error := error_of(call)) is None:
                    answers[worker] = pickle.loads(call.result())
                else:
                    self._pool.drop(worker, error)
            elif call is not None:
                self._pool.take(call)
            for waiting, worker in list(calls.items()):
                if worker.gone or self._stop.elapsed > deadline:
                    link.cancel(waiting)
                    self._pool.drop(calls.pop(waiting), RuntimeError("it did not answer in time"))
        return {worker: answers[worker] for worker in tasks if worker in answers}

    def _poll(self, seconds: float) -> None:
        self._pool.poll()
        while (call := self._link.next_done(seconds)) is not None:
            self._pool.take(call)
            seconds = 0


class PassTask(NamedTuple):
    """Its parts are done in this order. Tables are those of regret matching, on these boards."""

    boards: Boards
    tables: dict[int, NDArray[np.float32]] | None
    """To begin with; those that are missing are zeros."""
    message: bytes | None
    """A pass, as cpp/cards/passes/remote.h describes."""
    wanted: tuple[int, ...]
    needs_tables: bool
    """Whether the sender counts on the tables that earlier tasks have left."""


class PassWorker:
    """The state on a Dask worker, which walks its boards of each pass."""

    def __init__(self, job: bytes, number: int, time_limit: float) -> None:
        layout: Layout = pickle.loads(job)
        form = layout.spec.form(_core.Stop(time_limit))  # the limit is for the set-up alone
        passes = layout.spec.passes(_core.Stop(), get_worker().state.nthreads)
        self._core = _core.BoardWorker(passes, layout.view(form))
        # A task that its sender has given up may still be running.
        self._lock = threading.Lock()
        self._is_new = True


def serve_pass(state: PassWorker, task: bytes) -> bytes:
    """Does a pickled PassTask. Returns the pass's answer and the tables wanted, pickled."""
    boards, tables, message, wanted, needs_tables = pickle.loads(task)
    with state._lock:
        if needs_tables and state._is_new:
            raise RuntimeError("Dask has made its state anew, without the tables")
        state._is_new &= tables is None
        core = state._core
        for table, items in (tables or {}).items():
            core.regrets().write(table, boards, items)
        answer = None if message is None else core.serve(message, boards)
        found = {table: core.regrets().read(table, boards) for table in wanted}
        return pickle.dumps((answer, found))
