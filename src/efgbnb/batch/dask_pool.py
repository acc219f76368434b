"""Runs a batch's jobs on Dask workers, which need not see the client's files.

A task starts a worker process, so a game that kills it takes no Dask worker along. The job goes
to the task through a queue, and checkpoints come back through another. Dask starts a task again
when its worker dies; that task finds the queue empty and says so, and the batch sends the job anew
with the latest checkpoint.
"""

from __future__ import annotations

import asyncio
import logging
import pickle
import tempfile
import threading
import time
import uuid
from concurrent.futures import CancelledError
from contextlib import ExitStack, closing, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import distributed

from efgbnb.batch.jobs import BatchJob, Failed, Lost, Outcome, StopRequests
from efgbnb.batch.process import WorkerProcess
from efgbnb.common.memory import start_thread
from efgbnb.errors import GameError, printable
from efgbnb.io.atomic import replacing

_log = logging.getLogger("efgbnb.batch")
_dask: Any = distributed  # most of it has no annotations
_Dask: TypeAlias = Any
"""One of Dask's clients, workers, futures or queues."""

_STOP = "stop"
_POLL_SECONDS = 0.5
_SILENT_SECONDS = 120.0
# Long enough for a cloud to replace pre-empted machines.
_NO_WORKERS_SECONDS = 900.0


class DaskPool:
    def __init__(self, client: _Dask, size: int | None, threads: int) -> None:
        self._client = client
        self._size = size
        self._threads_per_job = threads
        self._address = printable(client.scheduler.address)
        self._threads = 0
        self._last_heard = self._last_had_workers = self._last_polled = time.monotonic()
        self._closed = threading.Event()
        self._watcher = threading.Thread(target=self._watch, name="efgbnb-batch", daemon=True)
        start_thread(self._watcher)

    def capacity(self) -> int:
        now = time.monotonic()
        # After this process was suspended, the scheduler's silence means nothing.
        if now > self._last_polled + _SILENT_SECONDS / 2:
            self._last_heard = self._last_had_workers = now
        self._last_polled = now
        if self._client.status == "closed" or now > self._last_heard + _SILENT_SECONDS:
            raise GameError(f"{self._address}: the connection to the Dask scheduler was lost")
        if self._last_heard > self._last_had_workers + _NO_WORKERS_SECONDS:
            raise GameError(
                f"{self._address}: the Dask cluster has had no worker for {_NO_WORKERS_SECONDS:g} s"
            )
        # One more than fits, so that an adaptive cluster sees a reason to grow.
        return self._size or self._threads // self._threads_per_job + 1

    def run(self, job: BatchJob, requests: StopRequests) -> Outcome:
        packed = _pack(job)
        key = f"efgbnb-batch-{uuid.uuid4().hex}"
        try:
            with ExitStack() as stack:
                queues = _open_queues(stack, key, self._client)
                queues.to_task.put(packed)
                del packed
                future = self._client.submit(_task, key, key=key)
                stack.callback(future.release)
                return _follow(future, queues, job, requests)
        except (OSError, CancelledError, asyncio.CancelledError, _dask.KilledWorker):
            return self._lost("left the cluster", requests)
        except Exception as error:  # raised on the worker, or by a client that is closing
            return self._lost(printable(f"could not run it: {error!r}"), requests)

    def close(self) -> None:
        self._closed.set()
        self._watcher.join(_POLL_SECONDS)

    def _lost(self, cause: str, requests: StopRequests) -> Lost:
        """Wait for a sign of the scheduler, so that its loss is not blamed on game after game."""
        since = time.monotonic()
        while self._last_heard <= since and not requests.stop.wait(_POLL_SECONDS):
            pass
        return Lost(cause)

    def _watch(self) -> None:
        warned = False
        while True:
            with suppress(Exception):  # silence is what `capacity` acts on
                asked = time.monotonic()
                self._threads = sum(self._client.nthreads().values())
                self._last_heard = asked
                if self._threads:
                    self._last_had_workers = asked
                elif not warned:
                    _log.warning("%s: waiting for a Dask worker to join", self._address)
                warned = not self._threads
            if self._closed.wait(_POLL_SECONDS):
                return


class _Queues(NamedTuple):
    to_task: _Dask
    """The packed job, and perhaps later _STOP."""
    from_task: _Dask
    """Checkpoints."""


def _open_queues(stack: ExitStack, key: str, client: _Dask) -> _Queues:
    names = (f"{key}-down", f"{key}-up")
    return _Queues(*(stack.enter_context(closing(_dask.Queue(name, client))) for name in names))


def _pack(job: BatchJob) -> bytes:
    """With the contents of its files."""
    source = job.source
    try:
        game = source.game.read_bytes() if isinstance(source.game, Path) else None
    except OSError as error:
        raise GameError(f"{source.shown}: cannot read the file: {error.strerror}") from error
    checkpoint = None
    if job.checkpoint is not None:
        with suppress(OSError):
            checkpoint = job.checkpoint.read_bytes()
    return pickle.dumps((job, game, checkpoint))


def _follow(future: _Dask, queues: _Queues, job: BatchJob, requests: StopRequests) -> Outcome:
    is_stop_sent = False
    while not requests.abandon.is_set():
        with suppress(TimeoutError):
            future.exception(timeout=_POLL_SECONDS)
        done = future.done()
        if (checkpoints := queues.from_task.get(batch=True)) and job.checkpoint is not None:
            try:
                with replacing(job.checkpoint) as file:
                    file.write(checkpoints[-1])
            except GameError as error:
                _log.warning("%s", error)
        if done:
            outcome: Outcome = future.result()
            return outcome
        if requests.stop.is_set() and not is_stop_sent:
            if queues.to_task.get(batch=True):  # no worker has taken the job, and now none can
                break
            queues.to_task.put(_STOP)
            is_stop_sent = True
    return Lost("was abandoned")


def _task(key: str) -> Outcome:
    """Runs on a Dask worker."""
    with ExitStack() as stack:
        queues = _open_queues(stack, key, _dask.get_client())
        messages = queues.to_task.get(batch=True)
        if not messages or _STOP in messages:
            return Lost("left the cluster")
        worker = _dask.get_worker()
        # Dask clears this folder even after a worker that was killed.
        scratch = stack.enter_context(tempfile.TemporaryDirectory(dir=worker.local_directory))
        try:
            job = _unpack(messages.pop(), Path(scratch))
        except OSError as error:
            return Failed(f"a Dask worker cannot store the game: {error.strerror}")
        channel = _TaskChannel(key, worker, queues, job.checkpoint)
        with closing(WorkerProcess()) as process:
            outcome = process.run(job, channel.requests, channel.poll)
        channel.send_checkpoint()
        return outcome


def _unpack(packed: bytes, scratch: Path) -> BatchJob:
    parts: tuple[BatchJob, bytes | None, bytes | None] = pickle.loads(packed)
    job, game, checkpoint = parts
    if game is not None:
        (scratch / "game").write_bytes(game)
        job = job._replace(source=replace(job.source, game=scratch / "game"))
    if checkpoint is not None:
        (scratch / "checkpoint").write_bytes(checkpoint)
    return job._replace(checkpoint=job.checkpoint and scratch / "checkpoint")


class _TaskChannel:
    """A task's side of the queues."""

    def __init__(self, key: str, worker: _Dask, queues: _Queues, checkpoint: Path | None) -> None:
        self.requests = StopRequests()
        self._key = key
        self._worker = worker
        self._queues = queues
        self._checkpoint = checkpoint
        self._sent = self._file_version()
        self._polled = time.monotonic()

    def poll(self) -> None:
        if time.monotonic() < self._polled + _POLL_SECONDS:
            return
        # Dask cannot stop a running task. It only marks it, when the client cancels it or dies.
        task = self._worker.state.tasks.get(self._key)
        if task is None or task.state == "cancelled" or self._worker.status.name.startswith("clos"):
            self.requests.abandon.set()
            return
        if self._queues.to_task.get(batch=True):
            self.requests.stop.set()
        self.send_checkpoint()
        self._polled = time.monotonic()

    def send_checkpoint(self) -> None:
        version = self._file_version()
        if self._checkpoint is not None and version not in (None, self._sent):
            self._sent = version
            with suppress(FileNotFoundError):
                self._queues.from_task.put(self._checkpoint.read_bytes())

    def _file_version(self) -> tuple[int, int] | None:
        with suppress(OSError):
            if self._checkpoint is not None:
                status = self._checkpoint.stat()
                return status.st_ino, status.st_mtime_ns
        return None
