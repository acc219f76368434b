"""Runs a method on worker threads, watches it, and makes the result, for any kind of game."""

from __future__ import annotations

import math
import sys
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import astuple, replace
from typing import TypeAlias

from efgbnb import _checks, _core
from efgbnb._log import DEBUG, log
from efgbnb._memory import as_memory_error, start_thread
from efgbnb._signals import on_signal
from efgbnb.settings import Settings
from efgbnb.strategy.result import Progress, Result, Status
from efgbnb.strategy.strategy import Strategy

Worker: TypeAlias = Callable[[], Status | None]
"""Searches until it is done or the stop is due. Returns the limit that it hit, if any other."""

ProgressCallback: TypeAlias = Callable[[Progress], object]

_POLL_SECONDS = 0.1
_LOG_SECONDS = 1.0
_HISTORY_SAMPLES = 400
# Clearing dust may cost this share of the gap asked for, or of the value if that is more.
_SHARE_OF_GAP, _SHARE_OF_VALUE = 0.01, 1e-6
# Two proofs of one guarantee differ by less than this share of the payoffs' unit.
NOISE = 1e-12


def cost_of_finishing(settings: Settings, lower: float, upper: float) -> float:
    """The most that the last step of a solve may take from these bounds' guarantee."""
    asked = max(settings.epsilon, settings.relative_gap * abs(lower))
    return max(_SHARE_OF_GAP * asked, _SHARE_OF_VALUE * min(abs(lower), upper - lower))


def lasting(progress: Progress, settings: Settings, unit: float) -> Progress:
    """With a lower bound that the final one cannot fall below, even after the last step."""
    lower, upper = progress.lower_bound, progress.upper_bound
    margin = cost_of_finishing(settings, lower, upper) + 4 * NOISE * unit + 8 * math.ulp(lower)
    return replace(progress, lower_bound=max(lower - margin, -sys.float_info.max))


def never_worse(callback: ProgressCallback | None) -> ProgressCallback | None:
    """For a solve of several stages, which may round one bound differently."""
    if callback is None:
        return None
    lower, upper = -math.inf, math.inf

    def report(now: Progress) -> object:
        nonlocal lower, upper
        lower, upper = max(lower, now.lower_bound), min(upper, now.upper_bound)
        return callback(replace(now, lower_bound=lower, upper_bound=upper))

    return report


def at_most(history: Iterable[Progress], lower: float) -> tuple[Progress, ...]:
    """The samples, with none that claims a lower bound above this one."""
    return tuple(s if s.lower_bound <= lower else replace(s, lower_bound=lower) for s in history)


class Supervisor(ABC):
    """A subclass makes the ledger, and then calls `_begin`."""

    ledger: _core.Bounds
    unit = 1.0
    """The scale of the payoffs, and so of the rounding in a proof."""

    def __init__(self, player: int, settings: Settings) -> None:
        self.stop = _core.Stop(math.inf if settings.time_limit is None else settings.time_limit)
        on_signal(self.stop.request)
        self.player, self.settings = player, settings
        self._earlier_seconds, self._earlier_nodes = 0.0, 0
        self._sample_seconds = self._next_log = 0.0

    @abstractmethod
    def payoff_bounds(self) -> tuple[float, float]: ...

    @abstractmethod
    def strategy(self) -> Strategy:
        """One that guarantees the lower bound."""

    def cause_of_stall(self) -> str:
        """Why the work ended with the gap open, though no limit was reached."""
        return "floating point cannot resolve the rest of the gap"

    def _begin(self) -> None:
        self._history = [self.progress()]

    def progress(self) -> Progress:
        lower, upper = self.payoff_bounds()
        return Progress(
            seconds=self._earlier_seconds + self.stop.elapsed,
            nodes=self._earlier_nodes + self.ledger.nodes,
            lower_bound=lower,
            upper_bound=upper,
        )

    def history(self) -> tuple[Progress, ...]:
        """The samples so far, and the present."""
        return (*self._history, self.progress())

    def follow(self, history: Sequence[Progress]) -> None:
        """Count on from an earlier run. None of its samples may claim more than is known now."""
        self._earlier_seconds, self._earlier_nodes = history[-1].seconds, history[-1].nodes
        now = self.progress()
        self._history = [
            replace(
                sample,
                lower_bound=min(sample.lower_bound, now.lower_bound),
                upper_bound=max(sample.upper_bound, now.upper_bound),
            )
            for sample in history
        ]
        self._thin_history()

    def supervise(self, workers: Sequence[Worker], callback: ProgressCallback | None) -> Result:
        def report() -> None:
            progress = self.progress()
            self._record(progress)
            shown = lasting(progress, self.settings, self.unit)
            if callback is not None and _checks.asks_to_stop(callback(shown)):
                self.stop.request()

        return self.result(self.watch(workers, report))

    def watch(self, workers: Sequence[Worker], report: Callable[[], None]) -> list[Status]:
        return watch(workers, self.stop, report)

    def _record(self, progress: Progress) -> None:
        last = self._history[-1]
        moved = (progress.lower_bound, progress.upper_bound) != (last.lower_bound, last.upper_bound)
        if moved and progress.seconds >= last.seconds + self._sample_seconds:
            self._history.append(progress)
            self._thin_history()
        if progress.seconds >= self._next_log:
            self._next_log = progress.seconds + _LOG_SECONDS
            log(DEBUG, "%.1f s, %d nodes: bounds [%r, %r]", *astuple(progress))

    def _thin_history(self) -> None:
        while len(self._history) >= _HISTORY_SAMPLES:
            self._sample_seconds = 2 * self._history[-1].seconds / _HISTORY_SAMPLES
            del self._history[1::2]

    def _status(self, limits: Sequence[Status]) -> Status:
        if self.ledger.closed:
            return "optimal"
        if self.stop.requested:
            return "interrupted"
        if limits:
            return limits[0]
        return "time_limit" if self.stop.due else "numerical_limit"

    def result(self, limits: Sequence[Status], strategy: Strategy | None = None) -> Result:
        final, status = self.progress(), self._status(limits)
        return Result(
            status=status,
            reason=self.cause_of_stall() if status == "numerical_limit" else None,
            player=self.player,
            lower_bound=final.lower_bound,
            upper_bound=final.upper_bound,
            strategy=self.strategy() if strategy is None else strategy,
            nodes=final.nodes,
            seconds=final.seconds,
            settings=self.settings,
            history=(*self._history, final),
        )


def watch(workers: Sequence[Worker], stop: _core.Stop, report: Callable[[], None]) -> list[Status]:
    """Run each worker on a thread of its own, which leaves this one free to take Ctrl-C."""
    crew = _Crew(workers, stop)
    try:
        crew.start()
        while not crew.wait(_POLL_SECONDS):
            report()
    except KeyboardInterrupt:
        stop.request()
    except BaseException:
        stop.request()
        raise
    finally:
        crew.join()
    if crew.errors:
        raise crew.errors[0]
    return crew.limits


class _Crew:
    """Worker threads. An error in one stops the rest, and is kept for the caller to raise."""

    def __init__(self, workers: Sequence[Worker], stop: _core.Stop) -> None:
        self.limits: list[Status] = []
        self.errors: list[BaseException] = []
        self._stop = stop
        # Events, since a Ctrl-C inside Thread.join can mark a running thread as ended.
        self._finished = [threading.Event() for _ in workers]
        self._threads = [
            threading.Thread(target=self._work, args=job, name="efgbnb")
            for job in zip(workers, self._finished, strict=True)
        ]

    def start(self) -> None:
        for thread in self._threads:
            start_thread(thread)

    def wait(self, seconds: float) -> bool:
        return all(finished.wait(seconds) for finished in self._finished)

    def join(self) -> None:
        for thread in self._threads:
            if thread.is_alive():
                thread.join()

    def _work(self, worker: Worker, finished: threading.Event) -> None:
        try:
            with as_memory_error():
                if limit := worker():
                    self.limits.append(limit)
        except BaseException as error:
            self.errors.append(error)
            self._stop.request()
        finally:
            finished.set()
