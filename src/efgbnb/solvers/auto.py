"""The tuned search. It runs in the core, which calls back only to change and solve its LP."""

from __future__ import annotations

import threading
from collections.abc import Collection
from functools import partial
from typing import TYPE_CHECKING

from efgbnb import _core
from efgbnb.programs.rows import stack
from efgbnb.programs.sequence_lp import assemble
from efgbnb.result import Progress, Result, Status
from efgbnb.solvers.lp import LinearProgram
from efgbnb.solvers.run import ProgressCallback, Run, Worker
from efgbnb.solvers.settings import CHECKPOINT_INTERVAL

if TYPE_CHECKING:
    from efgbnb.formats.atomic import FilePath
    from efgbnb.solvers.parcel import Parcel

TECHNIQUES = (
    "first_order",
    "generation",
    "local_search",
    "tightening",
    "strong_branching",
    "reach_branching",
    "shares",
    "exclusive_sums",
)


def workers(run: Run, without: Collection[str] = ()) -> list[Worker]:
    """One for each thread. `without` names techniques to switch off, for tests and benchmarks."""
    return TunedSearch(run, without).workers()


def solve(
    run: Run,
    progress: ProgressCallback | None,
    *,
    checkpoint: FilePath | None = None,
    interval: float = CHECKPOINT_INTERVAL,
    client: object = None,
    without: Collection[str] = (),
) -> Result:
    """The search, kept in a file and spread over a Dask client's workers if they are given."""
    search, checkpointer = TunedSearch(run, without), None
    if checkpoint is not None:
        from efgbnb.solvers.checkpointing import Checkpointer

        checkpointer = Checkpointer(run, search, checkpoint, interval)
    crew = search.workers()
    if crew and client is not None:
        from efgbnb.cluster.coordinator import coordinate

        crew.append(partial(coordinate, run, search, client, without))
    if checkpointer is None:
        return run.supervise(crew, progress)

    def watch(now: Progress) -> object:
        checkpointer.save_if_due()
        return None if progress is None else progress(now)

    try:
        return run.supervise(crew, watch)
    finally:
        checkpointer.save_at_end()


class TunedSearch:
    """The first worker to arrive sets the search up, so that the caller can take Ctrl-C."""

    def __init__(self, run: Run, without: Collection[str] = ()) -> None:
        self.core: _core.Search | None = None
        self._run, self._without = run, without
        self._lock, self._opened = threading.Lock(), False
        self._resumed: Parcel | None = None

    def workers(self) -> list[Worker]:
        if self._run.ledger.closed:
            return []
        return [partial(self.work, index) for index in range(self._run.settings.threads)]

    def work(self, index: int) -> Status | None:
        if (core := self.open()) is None:
            return None
        return core.work(index, LinearProgram(self._run.stop, self._run.lp_tolerance))

    def open(self) -> _core.Search | None:
        """None if the solve is over before it needs one."""
        with self._lock:
            if not self._opened:
                self._opened = True
                self._open()
        return self.core

    def resume(self, parcel: Parcel) -> None:
        """Start from a snapshot. The ledger must have its bounds, and no worker may have begun."""
        self._resumed = parcel

    def snapshot(self) -> Parcel:
        """All that is left to search, at any moment and from any thread."""
        from efgbnb.solvers.parcel import Parcel

        if self.core is not None:
            return Parcel(**self.core.snapshot())
        return self._resumed or Parcel.root(self._run.ledger.upper)

    def _open(self) -> None:
        if not self._run.ledger.closed and not self._run.stop.due:
            core = make_search(self._run, self._without)
            if self._resumed:
                core.resume(self._resumed)
            self.core = core


def make_search(
    run: Run, without: Collection[str] = (), borrower_seed: int | None = None
) -> _core.Search:
    """With a `borrower_seed`, the search has no root, and works on the nodes that it is lent."""
    settings = run.settings
    options = _core.SearchOptions()
    options.workers, options.seed = settings.threads, settings.seed
    if borrower_seed is not None:
        options.partial, options.seed = True, borrower_seed
    if settings.node_limit is not None:
        options.node_limit = settings.node_limit
    if settings.memory_limit is not None:
        options.memory_limit = settings.memory_limit * 1e6
    for technique in without:
        setattr(options, technique, False)
    program = assemble(run.form, run.stop)
    rows = stack([program.flow, program.simplex, program.response])
    limits = program.lower, program.upper
    return _core.Search(run.ledger, rows, *limits, run.lp_tolerance, options, run.audit)
