"""The workers of a cluster, as they come and go."""

from __future__ import annotations

from collections import Counter
from concurrent.futures import CancelledError
from dataclasses import dataclass, field
from typing import Any

from distributed import KilledWorker

from efgbnb import _core
from efgbnb.cluster.link import Call, Link, VersionError, WorkerInfo
from efgbnb.common.figures import in_bytes
from efgbnb.common.log import INFO, WARNING, log
from efgbnb.errors import printable, warn

_LISTING_SECONDS = 0.5
# A worker whose tasks raise errors is set up this many times before it is left out.
_MOST_FAULTS = 3
# Dask begins to act on a worker's memory at this fraction of its limit.
_TIGHT_MEMORY = 0.6


@dataclass(eq=False)
class PoolWorker:
    address: str
    threads: int
    memory_limit: float = 0
    state: Any = None
    """The Dask future of its state's key, once that is set up."""
    tasks: set[Call] = field(default_factory=set)
    overdue: set[Call] = field(default_factory=set)
    gone: bool = False

    @property
    def usable(self) -> bool:
        return self.state is not None and not self.overdue


class WorkerPool:
    """Sends the game to every worker that appears, and marks those that fail or leave as gone."""

    def __init__(
        self, link: Link, job: bytes, stop: _core.Stop, needed: float = 0, name: str = "search"
    ) -> None:
        """`needed` is what the job takes on each worker, in bytes, if that is known."""
        self._name = name
        self._link = link
        self._job = job
        self._stop = stop
        self._needed = needed
        self._workers: dict[str, PoolWorker] = {}
        self._being_set_up: dict[Call, PoolWorker] = {}
        self._faults: Counter[str] = Counter()
        self._listing: Call | None = None
        self._next_listing, self._set_ups = 0.0, 0
        self._answering = True
        self._warned: set[str] = set()

    def usable(self) -> list[PoolWorker]:
        return [worker for worker in self._workers.values() if worker.usable]

    @property
    def is_complete(self) -> bool:
        """Whether the workers have been listed, and none is still being set up."""
        return self._next_listing > 0 and not self._being_set_up

    def poll(self) -> None:
        if self._listing is None and self._stop.elapsed >= self._next_listing:
            self._listing = self._link.list_workers()

    def take(self, call: Call) -> None:
        """Act on a call that has ended, if it was made here."""
        error = error_of(call)
        if call is self._listing:
            self._listing = None
            self._next_listing = self._stop.elapsed + _LISTING_SECONDS
            if error is not None and self._answering:
                log(WARNING, "lost the scheduler: %r", error)
                warn(
                    f"the Dask scheduler does not answer; the {self._name} goes on here "
                    "until it does"
                )
            self._answering = error is None
            self._update(call.result() if error is None else {})
        elif (worker := self._being_set_up.pop(call, None)) is not None:
            if error is not None:
                self.drop(worker, error)
            elif worker.gone:
                self._link.release(call.result())
            else:
                worker.state = call.result()
                log(INFO, "worker %s joined the %s", printable(worker.address), self._name)

    def drop(self, worker: PoolWorker, error: BaseException | None = None) -> None:
        """If the worker is still listed, it is set up afresh."""
        if worker.gone:
            return
        address = worker.address
        if worker.state is not None:
            self._link.release(worker.state)
        # A task that is tied to a worker which has left would wait for ever.
        for call, other in self._being_set_up.items():
            if other is worker:
                self._link.cancel(call)
        worker.gone, worker.state = True, None
        del self._workers[address]
        log(WARNING, "lost worker %s: %r", printable(address), error or "it left the cluster")
        if error is None or isinstance(error, CancelledError | KilledWorker | OSError):
            if 0 < _TIGHT_MEMORY * worker.memory_limit < self._needed:
                self._warn("memory", address, f"it was lost, and {self._need_of(worker)}")
            return
        self._faults[address] += _MOST_FAULTS if isinstance(error, VersionError) else 1
        if self._faults[address] >= _MOST_FAULTS and not isinstance(error, _PausedError):
            is_version = isinstance(error, VersionError)
            cause = str(error) if is_version else f"{type(error).__name__}: {error}"
            self._warn("version" if is_version else "fault", address, cause)

    def _update(self, workers: dict[str, WorkerInfo]) -> None:
        for worker in list(self._workers.values()):
            if worker.address not in workers:
                self.drop(worker)
            elif workers[worker.address].is_paused:
                self.drop(worker, _PausedError())
        for address, (threads, memory_limit, is_paused) in workers.items():
            if address in self._workers:
                continue
            worker = PoolWorker(address, max(threads, 1), memory_limit)
            if is_paused:
                cause = "Dask has paused it, as it does near a worker's memory limit"
                self._warn("memory", address, f"{cause}; {self._need_of(worker)}")
            elif 0 < memory_limit < self._needed:
                self._warn("memory", address, self._need_of(worker))
            elif self._faults[address] < _MOST_FAULTS:
                self._workers[address] = worker
                self._set_ups += 1
                remaining = max(self._stop.remaining, 0)
                call = self._link.set_up(address, self._job, self._set_ups, remaining)
                self._being_set_up[call] = worker

    def _need_of(self, worker: PoolWorker) -> str:
        limit = in_bytes(worker.memory_limit) if worker.memory_limit else "off"
        need = f", and the job takes about {in_bytes(self._needed)} there" if self._needed else ""
        return f"its memory limit is {limit}{need}"

    def _warn(self, kind: str, address: str, cause: str) -> None:
        """Warns once for each kind of cause, however many workers have it."""
        if kind not in self._warned:
            self._warned.add(kind)
            warn(f"the {self._name} goes on without worker {address}: {cause}")


class _PausedError(Exception):
    """A paused worker runs no task, so it is given up at once, which also frees its memory."""


def error_of(call: Call) -> BaseException | None:
    return CancelledError() if call.cancelled() else call.exception()
