"""Hands a batch's games to a pool, and saves what comes back."""

from __future__ import annotations

import logging
import queue
import threading
import time
from collections import Counter, deque
from collections.abc import Sequence
from dataclasses import replace

from efgbnb.batch.folder import Folder
from efgbnb.batch.game_files import GameFiles
from efgbnb.batch.jobs import Failed, Lost, Outcome, Pool, Solved, StopRequests
from efgbnb.batch.summary import BatchEntry
from efgbnb.common.memory import start_thread
from efgbnb.errors import GameError, printable

_log = logging.getLogger("efgbnb.batch")
# Without a handler, Python would print warnings to standard error.
_log.addHandler(logging.NullHandler())

_ATTEMPTS = 3
_POLL_SECONDS = 0.05
_SUMMARY_SECONDS = 2.0
# Schedulers commonly leave 30 seconds between SIGTERM and SIGKILL.
_GRACE_SECONDS = 20.0
# A job that is abandoned only has a process to kill, unless its cluster has gone silent.
_ABANDON_SECONDS = 5.0


class Dispatcher:
    """Runs on a thread of its own, where no Ctrl-C can fall between two steps of a save."""

    def __init__(
        self, folder: Folder, files_by_game: Sequence[GameFiles], entries: list[BatchEntry]
    ) -> None:
        """`entries` is kept up to date."""
        self.requests = StopRequests()
        self.finished: queue.SimpleQueue[BatchEntry] = queue.SimpleQueue()
        """Each game's final entry, as it comes."""
        self._folder = folder
        self._files_by_game = files_by_game
        self._entries = entries
        self._waiting = deque(index for index, entry in enumerate(entries) if _needs_solving(entry))
        self._running: dict[int, threading.Thread] = {}
        self._outcomes: queue.SimpleQueue[tuple[int, Outcome]] = queue.SimpleQueue()
        self._losses: Counter[int] = Counter()
        self._num_finished = 0
        self._summarised = list(entries)
        self._summary_time = time.monotonic()

    def run(self, pool: Pool) -> None:
        try:
            for index, entry in enumerate(self._entries):
                if not _needs_solving(entry):
                    self._finish(index, entry)
            while (self._waiting or self._running) and not self.requests.stop.is_set():
                try:
                    capacity = pool.capacity()
                except GameError as error:
                    self._fail_remaining(str(error))
                    break
                while self._waiting and len(self._running) < capacity:
                    self._start(self._waiting.popleft(), pool)
                self._collect()
                self._update_summary()
            deadline = time.monotonic() + _GRACE_SECONDS
            abandon = self.requests.abandon
            while self._running and not abandon.is_set() and time.monotonic() < deadline:
                self._collect()
        finally:
            self._abandon()
            pool.close()

    def _start(self, index: int, pool: Pool) -> None:
        def attempt() -> None:
            outcome: Outcome = Lost("could not be reached")
            try:
                outcome = pool.run(job, self.requests)
            except GameError as error:
                outcome = Failed(str(error))
            except Exception as error:
                _log.debug("%s: the attempt raised an error", name, exc_info=True)
                outcome = Lost(printable(f"could not be reached: {error!r}"))
            finally:
                self._outcomes.put((index, outcome))

        name = self._files_by_game[index].name
        try:
            job = self._files_by_game[index].job()
        except GameError as error:
            self._fail(index, str(error))
            return
        _log.info("%s: started", name)
        thread = threading.Thread(target=attempt, name="efgbnb-batch", daemon=True)
        start_thread(thread)
        self._running[index] = thread

    def _collect(self) -> None:
        try:
            index, outcome = self._outcomes.get(timeout=_POLL_SECONDS)
        except queue.Empty:
            return
        self._running.pop(index).join()
        stopping = self.requests.stop.is_set()
        if isinstance(outcome, Failed):
            self._fail(index, outcome.cause)
        elif isinstance(outcome, Solved):
            entry = self._files_by_game[index].save(outcome)
            self._entries[index] = entry
            if entry.status == "interrupted" and not stopping:
                self._retry(index, "was told to stop")
            else:
                self._finish(index, entry)
        elif not stopping:
            self._retry(index, outcome.cause)

    def _retry(self, index: int, cause: str) -> None:
        """Puts the job at the back of the queue: a lack of memory may have passed by then."""
        self._losses[index] += 1
        files = self._files_by_game[index]
        if self._losses[index] < _ATTEMPTS:
            _log.warning("%s: its worker %s; the game will be tried again", files.name, cause)
            self._waiting.append(index)
        else:
            shown = printable(files.source.shown)
            self._fail(index, f"{shown}: {_ATTEMPTS} workers were lost on it; the last {cause}")

    def _fail(self, index: int, cause: str) -> None:
        """The bounds of an interrupted result that was saved on the way still hold."""
        self._finish(index, replace(self._entries[index], status="failed", error=cause))

    def _finish(self, index: int, entry: BatchEntry) -> None:
        self._entries[index] = entry
        self._num_finished += 1
        for warning in entry.warnings:
            _log.warning("%s", warning)
        if entry.error is not None:
            named = entry.error.startswith(printable(self._files_by_game[index].source.shown))
            _log.error("%s%s", "" if named else f"{entry.name}: ", entry.error)
        status = entry.status + ", from an earlier run" * entry.reused
        _log.info("%s: %s (%d of %d)", entry.name, status, self._num_finished, len(self._entries))
        self.finished.put(entry)

    def _fail_remaining(self, cause: str) -> None:
        self._abandon()
        for index, entry in enumerate(self._entries):
            if _needs_solving(entry):
                self._fail(index, cause)

    def _abandon(self) -> None:
        self.requests.stop.set()
        self.requests.abandon.set()
        deadline = time.monotonic() + _ABANDON_SECONDS
        while self._running and (time.monotonic() < deadline or not self._outcomes.empty()):
            self._collect()
        self._running.clear()

    def _update_summary(self) -> None:
        if time.monotonic() < self._summary_time + _SUMMARY_SECONDS:
            return
        if self._entries != self._summarised:
            self._summarised = list(self._entries)
            try:
                self._folder.write_summary(self._entries)
            except GameError as error:
                _log.warning("%s", error)
        self._summary_time = time.monotonic()


def _needs_solving(entry: BatchEntry) -> bool:
    return entry.status in ("pending", "interrupted")
