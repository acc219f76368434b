"""The tuned search. It runs in the core, which calls back only to change and solve its LP."""

from __future__ import annotations

import threading
from collections.abc import Collection
from functools import partial

from efgbnb import _core
from efgbnb.programs.rows import stack
from efgbnb.programs.sequence_lp import assemble
from efgbnb.result import Status
from efgbnb.solvers.first_order import bound_large_game
from efgbnb.solvers.lp import LinearProgram
from efgbnb.solvers.run import Run, Worker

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
    if run.ledger.closed:
        return []
    search = TunedSearch(run, without)
    return [partial(search.work, index) for index in range(run.settings.threads)]


class TunedSearch:
    """The first worker to arrive bounds the game with no LP, then sets up the search."""

    def __init__(self, run: Run, without: Collection[str] = ()) -> None:
        self.core: _core.Search | None = None
        self._run, self._without = run, without
        self._lock, self._opened = threading.Lock(), False

    def work(self, index: int) -> Status | None:
        with self._lock:
            if not self._opened:
                self._opened = True
                self._open()
        if self.core is None:
            return None
        return self.core.work(index, LinearProgram(self._run.stop, self._run.lp_tolerance))

    def _open(self) -> None:
        if "first_order" not in self._without:
            bound_large_game(self._run)
        if not self._run.ledger.closed and not self._run.stop.due:
            self.core = make_search(self._run, self._without)


def make_search(run: Run, without: Collection[str] = ()) -> _core.Search:
    settings = run.settings
    options = _core.SearchOptions()
    options.workers, options.seed = settings.threads, settings.seed
    if settings.node_limit is not None:
        options.node_limit = settings.node_limit
    if settings.memory_limit is not None:
        options.memory_limit = settings.memory_limit * 1e6
    for technique in without:
        setattr(options, technique, False)
    program = assemble(run.form)
    rows = stack([program.flow, program.simplex, program.response])
    return _core.Search(run.ledger, rows, program.lower, program.upper, run.lp_tolerance, options)
