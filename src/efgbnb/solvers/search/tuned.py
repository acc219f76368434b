"""The tuned search. It runs in the core, which calls back only to change and solve its LP."""

from __future__ import annotations

import threading
from collections.abc import Collection
from functools import partial

from efgbnb import _core
from efgbnb.solvers.lp import LinearProgram
from efgbnb.solvers.rows import stack
from efgbnb.solvers.run import Run
from efgbnb.solvers.search.parcel import Parcel
from efgbnb.solvers.sequence_lp import assemble
from efgbnb.solvers.supervision import Worker
from efgbnb.strategy.result import Status

TECHNIQUES = (
    "first_order",
    "generation",
    "local_search",
    "tightening",
    "strong_branching",
    "reach_branching",
    "shares",
    "pricing",
    "merging",
    "factors",
    "squares",
    "bernstein",
    "subgames",
)


class TunedSearch:
    """The first worker to arrive sets the search up, so that the caller can take Ctrl-C.

    `without` names techniques to switch off, for tests and benchmarks.
    """

    def __init__(self, run: Run, without: Collection[str] = ()) -> None:
        self.core: _core.Search | None = None
        self.run, self.without = run, without
        self._lock, self._opened = threading.Lock(), False
        self._resumed: Parcel | None = None

    def workers(self) -> list[Worker]:
        if self.run.ledger.closed:
            return []
        return [partial(self.work, index) for index in range(self.run.settings.threads)]

    def work(self, index: int) -> Status | None:
        if (core := self.open()) is None:
            return None
        return core.work(index, make_program(self.run))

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
        if self.core is not None:
            return Parcel(**_core.snapshot(self.core))
        return self._resumed or Parcel.root(self.run.ledger.upper)

    def _open(self) -> None:
        if not self.run.ledger.closed and not self.run.stop.due:
            core = make_search(self.run, self.without)
            if self._resumed:
                _core.resume(core, self._resumed)
            self.core = core


def make_program(run: Run) -> LinearProgram:
    return LinearProgram(run.stop, run.lp_tolerance, hasty=not run.form.is_wide)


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
