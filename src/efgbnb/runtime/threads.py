"""Runs work on threads, which leaves the calling thread free to report and to take Ctrl-C."""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Generic, TypeVar

from efgbnb import _core
from efgbnb.common.memory import as_memory_error, start_thread
from efgbnb.runtime.signals import on_signal

Answer = TypeVar("Answer")

_POLL_SECONDS = 0.1


def watch(
    workers: Sequence[Callable[[], Answer | None]],
    stop: _core.Stop,
    report: Callable[[], None] = lambda: None,
) -> list[Answer]:
    """What the workers return, but for None. Ctrl-C and any error request the stop."""
    threads = _Threads(workers, stop)
    try:
        threads.start()
        while not threads.wait(_POLL_SECONDS):
            report()
    except KeyboardInterrupt:
        stop.request()
        threads.start()
        threads.wait(None)
    except BaseException:
        stop.request()
        raise
    finally:
        threads.join()
    if threads.errors:
        raise threads.errors[0]
    return threads.answers


def run_to_completion(work: Callable[[], Answer], stop: _core.Stop) -> Answer:
    """Runs work that has no partial result. Ctrl-C stops it, and raises KeyboardInterrupt."""
    on_signal(stop.request)
    with suppress(_core.OutOfTimeError):
        answers = watch([work], stop)
        if not stop.requested:
            return answers[0]
    raise KeyboardInterrupt


class _Threads(Generic[Answer]):
    """A thread for each worker. An error in one stops the rest, and is kept for the caller."""

    def __init__(self, workers: Sequence[Callable[[], Answer | None]], stop: _core.Stop) -> None:
        self.answers: list[Answer] = []
        self.errors: list[BaseException] = []
        self._stop, self._waiting = stop, deque(enumerate(workers))
        self._threads: list[threading.Thread] = []
        # Events, since a Ctrl-C inside Thread.join can mark a running thread as ended.
        self._finished = [threading.Event() for _ in workers]

    def start(self) -> None:
        """It may be called again if Ctrl-C broke into it: each worker runs only once."""
        for _ in range(len(self._waiting)):
            self._threads.append(thread := threading.Thread(target=self._work, name="efgbnb"))
            start_thread(thread)

    def wait(self, seconds: float | None) -> bool:
        return all(finished.wait(seconds) for finished in self._finished)

    def join(self) -> None:
        for thread in self._threads:
            if thread.is_alive():
                thread.join()

    def _work(self) -> None:
        try:
            index, worker = self._waiting.popleft()
        except IndexError:
            return
        try:
            with as_memory_error():
                if (answer := worker()) is not None:
                    self.answers.append(answer)
        except BaseException as error:
            self.errors.append(error)
            self._stop.request()
        finally:
            self._finished[index].set()
