"""The tuned search. It runs in the core, which calls back only to change and solve its LP."""

from __future__ import annotations

from collections.abc import Collection
from functools import partial

from efgbnb import _core
from efgbnb.programs.rows import stack
from efgbnb.programs.sequence_lp import assemble
from efgbnb.result import Status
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
    search, tolerance = make_search(run, without), run.lp_tolerance

    def work(index: int) -> Status | None:
        return search.work(index, LinearProgram(run.stop, tolerance))

    return [partial(work, index) for index in range(run.settings.threads)]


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
