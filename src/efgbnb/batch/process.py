"""Worker processes, as the batch sees them.

They are started as plain programs. `multiprocessing` would either fork a host that has threads,
or run the user's script again, and a Dask worker may not use it at all.
"""

from __future__ import annotations

import math
import os
import pickle
import queue
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import IO, cast

from efgbnb.batch.jobs import BatchJob, Lost, Outcome, Solved, StopRequests
from efgbnb.batch.worker import GREETING, HEARTBEAT, STOP
from efgbnb.common.memory import start_thread
from efgbnb.errors import printable

# Ctrl-C reaches every process on the terminal, but only the batch is to act on it.
_PROGRAM = """\
import signal, sys
signal.signal(signal.SIGINT, signal.SIG_IGN)
sys.path[:] = sys.argv[2:]
from efgbnb.batch.worker import main
main(int(sys.argv[1]))
"""

_POLL_SECONDS = 0.05
# Counted in polls, so that the time for which a whole batch is suspended does not count.
_SILENT_SECONDS = 300
_LAST_ERROR_BYTES = 300

_CGROUP = Path("/sys/fs/cgroup")
# In versions 2 and 1: microseconds of CPU time, and the period that they are granted for.
_QUOTA_FILES = (("cpu.max",), ("cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"))


class WorkerProcess:
    def __init__(self) -> None:
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115
        paths = [os.path.abspath(path) for path in sys.path if isinstance(path, str)]
        try:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", _PROGRAM, str(os.getpid()), *paths],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._errors,
                env={"OPENBLAS_NUM_THREADS": "1", **os.environ},
            )
        except BaseException:
            self._errors.close()
            raise
        # Pipes block, so each has a thread, and None marks the end of its queue.
        self._sent: queue.SimpleQueue[BatchJob | str | None] = queue.SimpleQueue()
        self._received: queue.SimpleQueue[Outcome | str | None] = queue.SimpleQueue()
        self._threads = [
            threading.Thread(target=target, name="efgbnb-batch", daemon=True)
            for target in (self._write, self._read)
        ]
        for thread in self._threads:
            start_thread(thread)

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def run(
        self, job: BatchJob, requests: StopRequests, poll: Callable[[], None] = lambda: None
    ) -> Outcome:
        self._sent.put(job)
        silent_polls = 0
        is_stop_sent = False
        while not requests.abandon.is_set():
            if requests.stop.is_set() and not is_stop_sent:
                self._sent.put(STOP)
                is_stop_sent = True
            try:
                message = self._received.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                silent_polls += 1
                if silent_polls * _POLL_SECONDS > _SILENT_SECONDS:
                    return Lost("stopped responding")
            else:
                if not isinstance(message, str):
                    return message or Lost(self._exit_cause())
                silent_polls = 0
            poll()
        return Lost("was abandoned")

    def close(self) -> None:
        """Every file that a worker writes is replaced whole, so it can be killed at any time."""
        self._process.kill()
        self._process.wait()
        self._sent.put(None)
        for thread in self._threads:
            thread.join()
        self._errors.close()

    def _write(self) -> None:
        with suppress(OSError, MemoryError), cast(IO[bytes], self._process.stdin) as pipe:
            while (message := self._sent.get()) is not None:
                pickle.dump(message, pipe)
                pipe.flush()

    def _read(self) -> None:
        # A message that is cut short can fail to load in many ways.
        with suppress(Exception), cast(IO[bytes], self._process.stdout) as pipe:
            while pipe.readline() not in (GREETING, b""):
                pass
            while True:
                message = pickle.load(pipe)
                if message != HEARTBEAT or self._received.empty():
                    self._received.put(message)
        self._received.put(None)

    def _exit_cause(self) -> str:
        try:
            status = self._process.wait(timeout=5)
        except subprocess.TimeoutExpired:
            return "stopped responding"
        if status == 0:
            return "was is_stop_sent to stop"
        if status == -9:
            return "was killed (SIGKILL), perhaps for lack of memory"
        cause = f"ended with status {status}"
        if status < 0:
            cause = f"was ended by signal {-status} ({signal.strsignal(-status)})"
        self._errors.seek(max(0, self._errors.seek(0, os.SEEK_END) - _LAST_ERROR_BYTES))
        lines = self._errors.read().decode(errors="replace").strip().splitlines()
        return f"{cause}: {printable(lines[-1])}" if lines else cause


class LocalPool:
    """Processes on this machine. They are reused, since a start costs more than a small game."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._idle: list[WorkerProcess] = []

    def capacity(self) -> int:
        return self._size

    def run(self, job: BatchJob, requests: StopRequests) -> Outcome:
        try:
            worker = self._take()
        except OSError as error:
            return Lost(f"could not be started: {error.strerror}")
        try:
            outcome = worker.run(job, requests)
        except BaseException:
            worker.close()
            raise
        # A worker that was interrupted exits after its answer.
        is_interrupted = isinstance(outcome, Solved) and outcome.result.status == "interrupted"
        if is_interrupted or isinstance(outcome, Lost):
            worker.close()
        else:
            self._idle.append(worker)
        return outcome

    def close(self) -> None:
        while self._idle:
            self._idle.pop().close()

    def _take(self) -> WorkerProcess:
        with suppress(IndexError):
            while not (worker := self._idle.pop()).alive:
                worker.close()
            return worker
        return WorkerProcess()


def usable_cores() -> int:
    """A container sees every core of its host, so its quota counts too."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    for names in _QUOTA_FILES:
        with suppress(OSError, ValueError):  # no quota is written as "max" or -1
            quota, period = map(int, " ".join((_CGROUP / n).read_text() for n in names).split())
            if quota > 0:
                return min(cores or 1, math.ceil(quota / period))
    return cores or 1
