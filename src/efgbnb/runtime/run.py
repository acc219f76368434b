"""The life of a job, and of a solve, for any kind of game."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import replace
from functools import partial

from efgbnb import _core
from efgbnb.common import checks
from efgbnb.common.log import DEBUG, INFO, log
from efgbnb.errors import warn
from efgbnb.model.backend import Backend, OwnGame, SolveRequest
from efgbnb.model.job import Job, JobOutcome, SolveJob, Worker, stop_after
from efgbnb.model.result import Progress, ProgressCallback, Result, Status, of_seat
from efgbnb.model.settings import CheckpointConfig, Settings
from efgbnb.runtime.checkpoint import Checkpointer
from efgbnb.runtime.postprocessing import allowing_for_loss, postprocess, seconds_to_postprocess
from efgbnb.runtime.signals import on_signal
from efgbnb.runtime.threads import watch

_LOG_SECONDS = 1.0


def run(
    job: Job[JobOutcome],
    checkpoint: CheckpointConfig | None = None,
    progress: ProgressCallback | None = None,
) -> JobOutcome:
    """Set the job up and work until it is done, its time is up, or a signal or `progress` ends it.

    This thread only waits, reports, takes Ctrl-C and writes the last checkpoint.
    """
    checkpointer = Checkpointer(job, checkpoint)
    next_log = 0.0
    on_signal(job.stop.request)
    job.sample()

    def report() -> None:
        nonlocal next_log
        if job.saves_while_working:
            checkpointer.save_if_due()
        now = job.sample()
        if now.seconds >= next_log:
            next_log = now.seconds + _LOG_SECONDS
            state = (now.seconds, now.nodes, now.lower_bound, now.upper_bound)
            log(DEBUG, "%.1f s, %d nodes: bounds [%r, %r]", *state)
        if progress is not None and checks.asks_to_stop(progress(job.reported(now))):
            job.stop.request()

    # The checkpointer calls `job.set_up`, with the file to resume from if there is one.
    workers = _with_set_up(checkpointer.set_up_job, job.workers(checkpointer.save_if_due))
    try:
        if job.is_brief:
            limits = [limit for worker in workers if (limit := worker())]
        else:
            limits = watch(workers, job.stop, report)
        # Read now: a signal that comes while the checkpoint is written does not change the cause.
        causes = job.causes_of_end(limits)
    finally:
        checkpointer.save_at_end()
    return job.outcome(causes)


def solve(
    backend: Backend[OwnGame],
    requests: Sequence[SolveRequest[OwnGame]],
    settings: Settings,
    progress: ProgressCallback | None = None,
    client: object = None,
) -> list[Result]:
    """A result for each request's player, in turn. `client` is that of a Dask cluster.

    Unless one job serves them all, they share the time limit evenly, and what one leaves goes to
    the rest. After Ctrl-C the rest get no time, and so return what they start from.
    """
    if len(requests) == 2 and backend.solves_at_once(requests, settings):
        request = requests[0]._replace(other_seat=requests[1])
        return _solve_request(backend, request, settings, _naming_seat(progress, 1), client)
    clock = stop_after(settings.time_limit)
    results: list[Result] = []
    for place, request in enumerate(requests):
        is_interrupted = any(result.status == "interrupted" for result in results)
        seconds = 0 if is_interrupted else max(clock.remaining, 0) / (len(requests) - place)
        own = settings if len(requests) == 1 else replace(settings, time_limit=seconds)
        report = progress if len(requests) == 1 else _naming_seat(progress, request.player)
        try:
            [result] = _solve_request(backend, request, own, report, client)
        except KeyboardInterrupt:  # while its job was being made
            if not results:
                raise
            is_interrupted, own = True, replace(settings, time_limit=0)
            [result] = _solve_request(backend, request, own, None, None)
        status = "interrupted" if is_interrupted else result.status
        results.append(replace(result, status=status, settings=settings))
    return results


def _naming_seat(callback: ProgressCallback | None, player: int) -> ProgressCallback | None:
    return callback and (lambda now: callback(of_seat(now, player)))


def _solve_request(
    backend: Backend[OwnGame],
    request: SolveRequest[OwnGame],
    settings: Settings,
    progress: ProgressCallback | None,
    client: object,
) -> list[Result]:
    def run_stage(stage: SolveJob) -> Result:
        with nullcontext() if client is None else backend.distribute(stage, client):
            checkpoint = request.checkpoint if stage.has_state else None
            return run(stage, checkpoint, allowing_for_loss(progress, stage))

    log(INFO, "solving %r for player %r with %r", request.game, request.player, settings)
    clock = _core.Stop()
    job = backend.solve_job(request, settings)
    reserve = (settings.time_limit or 0) - (job.settings.time_limit or 0)
    result = run_stage(job)
    try:
        while (successor := job.successor(result)) is not None:
            successor.is_successor = True
            result, job = run_stage(successor), successor
    except KeyboardInterrupt:  # while the successor was being made
        result = replace(result, status="interrupted")
    except MemoryError:
        if not result._is_trained:
            raise
        warn("out of memory in the proof, so the lower bound is weak; evaluate the result later")

    resumes = request.checkpoint is not None
    results = job.results(result)
    del result  # a strategy that is replaced must not stay in memory
    for place in range(len(results)):
        is_cut_short = any(earlier.status == "interrupted" for earlier in results[:place])
        if is_cut_short and results[place].status != "optimal":
            results[place] = replace(results[place], status="interrupted")
        limit, spent = settings.time_limit, clock.elapsed
        seconds = seconds_to_postprocess(results[place], limit, spent, reserve, resumes)
        seconds /= len(results) - place
        results[place] = done = postprocess(
            results[place], job.postprocessor(results[place]), seconds
        )
        ending = (done.status, done.seconds, done.nodes, done.lower_bound, done.upper_bound)
        log(INFO, "%s after %.2f s and %d nodes: bounds [%r, %r]", *ending)
    return results


def checked_progress(callback: ProgressCallback | None) -> ProgressCallback | None:
    """Wraps a user's callback so that no bound gets worse, even if a later stage rounds it."""
    checks.optional_function("progress", callback)
    if callback is None:
        return None
    best_of_seat: dict[int | None, tuple[float, float]] = {}

    def report(now: Progress) -> object:
        seat = getattr(now, "player", None)
        lower, upper = best_of_seat.get(seat, (-math.inf, math.inf))
        lower, upper = best_of_seat[seat] = max(lower, now.lower_bound), min(upper, now.upper_bound)
        return callback(replace(now, lower_bound=lower, upper_bound=upper))

    return report


def _with_set_up(set_up: Callable[[], None], workers: Sequence[Worker]) -> list[Worker]:
    """The first worker to begin calls `set_up` while the rest wait. If it fails, none works."""
    lock, has_begun, is_ready = threading.Lock(), False, False

    def work(worker: Worker) -> Status | None:
        nonlocal has_begun, is_ready
        with lock:
            if not has_begun:
                has_begun = True
                set_up()
                is_ready = True
        return worker() if is_ready else None

    return [partial(work, worker) for worker in workers]
