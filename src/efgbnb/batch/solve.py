"""The entry point to a batch."""

from __future__ import annotations

import math
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING

from efgbnb.batch.dispatch import Dispatcher
from efgbnb.batch.finding import BucketFiles, Games, find_sources
from efgbnb.batch.folder import Folder, assign_names, open_folder
from efgbnb.batch.game_files import GameFiles
from efgbnb.batch.jobs import Pool, Request, Source
from efgbnb.batch.process import LocalPool, usable_cores
from efgbnb.batch.summary import BatchEntry
from efgbnb.cards.files.buckets import BucketOptions
from efgbnb.cards.orders import Order
from efgbnb.cluster.connection import connected
from efgbnb.common import checks
from efgbnb.common.limits import Limits, limits_or_default
from efgbnb.common.memory import start_thread
from efgbnb.errors import GameError
from efgbnb.model.settings import CHECKPOINT_INTERVAL, Method, settings_among
from efgbnb.runtime.signals import sigterm_as_interrupt

if TYPE_CHECKING:
    from distributed import Client


_MOST_WORKERS = 4096
_POLL_SECONDS = 0.05
# A wrapper that passes Ctrl-C on makes one key press arrive twice.
_DEBOUNCE_SECONDS = 0.5


def solve_batch(
    games: Games,
    output: str | os.PathLike[str],
    *,
    buckets: BucketFiles | None = None,
    order: Order | None = None,
    commonest: bool = False,
    player: int = 1,
    epsilon: float = 1e-3,
    time_limit: float | None = None,
    threads: int = 1,
    method: Method = "auto",
    relative_gap: float = 0.0,
    node_limit: int | None = None,
    memory_limit: float | None = None,
    seed: int = 0,
    refine_opponent: bool = False,
    own_payoffs: bool = False,
    checkpoint_interval: float = CHECKPOINT_INTERVAL,
    workers: int | None = None,
    scheduler: str | Client | None = None,
    limits: Limits | None = None,
    progress: Callable[[BatchEntry], object] | None = None,
) -> tuple[BatchEntry, ...]:
    """Solve many games in worker processes, and return an entry for each, in the order given.

    A game that fails does not stop the others. A rerun reuses every finished result that is still
    true of its game and settings, and resumes the other games from their checkpoints.

    Once games are running, Ctrl-C saves the work and returns, with the unfinished ones
    `interrupted` or `pending`. A SIGTERM that would have ended the program still does, once the
    work is saved.

    Args:
        games: Files, folders to search for .efg files, .game files and endgames, and card games
            or their names. Or a mapping from names to any of these but folders, or to any `Game`.
        output: The folder for `summary.csv` and each `NAME.json`, or a card game's `NAME.npz`. It
            is made if it is missing.
        buckets: Files of buckets and folders to search for them, or a mapping from names to such
            files. `games` is then one card game, which is solved with each file's buckets.
        order: Of those files, as in `poker.read_buckets`.
        commonest: As there.
        workers: How many games to solve at once. By default, as many as the cores allow.
        scheduler: The address of a Dask scheduler, or a `distributed.Client`, to solve them on.
        limits: On what a game file, or an earlier result, may hold.
        progress: Called on this thread with each entry as it is settled. Returning True stops the
            batch as Ctrl-C does.

    The other arguments are those of `solve`, and apply to each game.

    Raises:
        GameError: A setting is out of range, there is no game, the scheduler does not answer, or
            the output folder or its summary cannot be written.
    """
    settings = settings_among(locals())
    options = BucketOptions(order, commonest)
    if buckets is None and options != BucketOptions():
        raise GameError("order and commonest need buckets")
    request = Request(player, settings, limits_or_default(limits), checkpoint_interval)
    sources = find_sources(games, buckets, request.limits, options)
    return solve_sources(sources, output, request, workers, scheduler, progress)


def solve_sources(
    sources: Sequence[Source],
    output: str | os.PathLike[str],
    request: Request,
    workers: int | None,
    scheduler: str | Client | None,
    progress: Callable[[BatchEntry], object] | None = None,
) -> tuple[BatchEntry, ...]:
    """The rest of `solve_batch`, once its jobs are found."""
    if workers is not None:
        workers = checks.whole_number("workers", workers, 1, _MOST_WORKERS)
    checks.optional_function("progress", progress)
    with _sigterm_deferred(), ExitStack() as stack:
        client = None if scheduler is None else stack.enter_context(connected(scheduler))
        folder = stack.enter_context(open_folder(output))
        files_by_game, entries = _plan(sources, folder, request)
        folder.write_summary(entries)
        dispatcher = Dispatcher(folder, files_by_game, entries)

        def work() -> None:
            try:
                dispatcher.run(_pool(client, workers, request.settings.threads))
            finally:
                folder.write_summary(entries)

        _wait_for(work, dispatcher, progress)
    return tuple(entries)


def _plan(
    sources: Sequence[Source], folder: Folder, request: Request
) -> tuple[list[GameFiles], list[BatchEntry]]:
    digests: list[str | None] = []
    errors: dict[int, str] = {}
    for index, source in enumerate(sources):
        try:
            digests.append(source.digest(request.limits))
        except GameError as error:
            digests.append(None)
            errors[index] = str(error)
    names = assign_names(sources, digests, folder.records, folder.path)
    folder.check([name + s.result_ending for name, s in zip(names, sources, strict=True)])
    files_by_game = [
        GameFiles(folder, *game, request) for game in zip(names, sources, digests, strict=True)
    ]
    entries = []
    for index, files in enumerate(files_by_game):
        try:
            entry = files.restore()
        except GameError as error:
            entry = files.pending_entry
            errors[index] = str(error)
        failed = replace(entry, status="failed", error=errors.get(index))
        entries.append(failed if index in errors else entry)
    return files_by_game, entries


def _pool(client: Client | None, workers: int | None, threads: int) -> Pool:
    if client is not None:
        from efgbnb.batch.dask_pool import DaskPool

        return DaskPool(client, workers, threads)
    return LocalPool(workers or max(1, usable_cores() // threads))


def _wait_for(
    work: Callable[[], None],
    dispatcher: Dispatcher,
    progress: Callable[[BatchEntry], object] | None,
) -> None:
    """Run `work` on another thread, and `progress` on this one.

    Whatever is raised here, the games' results are saved first. A second Ctrl-C abandons them.
    """
    requests, entries = dispatcher.requests, dispatcher.finished
    errors: list[BaseException] = []
    finished = threading.Event()

    def guarded() -> None:
        try:
            work()
        except BaseException as error:
            errors.append(error)
        finally:
            finished.set()

    thread = threading.Thread(target=guarded, name="efgbnb-batch")
    try:
        start_thread(thread)
    except BaseException:
        requests.stop.set()
        raise
    first_interrupt = math.inf
    while True:
        try:
            while not finished.is_set() or not entries.empty():
                if entries.empty():
                    finished.wait(_POLL_SECONDS)
                    continue
                entry = entries.get()
                if progress is not None and checks.asks_to_stop(progress(entry)):
                    requests.stop.set()
            break
        except KeyboardInterrupt:
            requests.stop.set()
            first_interrupt = min(first_interrupt, time.monotonic())
            if time.monotonic() > first_interrupt + _DEBOUNCE_SECONDS:
                requests.abandon.set()
        except BaseException as error:
            errors.append(error)
            progress = None
            requests.stop.set()
    thread.join()
    if errors:
        raise errors[0]


@contextmanager
def _sigterm_deferred() -> Iterator[None]:
    """SIGTERM acts as Ctrl-C, and ends the program after the block, unless it has a handler."""
    if signal.getsignal(signal.SIGTERM) != signal.SIG_DFL:
        yield
        return
    with sigterm_as_interrupt() as termination:
        try:
            yield
        finally:
            if termination.requested:
                signal.signal(signal.SIGTERM, signal.SIG_DFL)
                signal.raise_signal(signal.SIGTERM)
