"""The tuned search as a method: kept in a file, and with help from elsewhere, if so asked."""

from __future__ import annotations

from collections.abc import Callable, Collection
from functools import partial
from typing import TYPE_CHECKING

from efgbnb.settings import CHECKPOINT_INTERVAL
from efgbnb.solvers.run import Run
from efgbnb.solvers.search.tuned import TunedSearch
from efgbnb.solvers.supervision import ProgressCallback
from efgbnb.strategy.result import Progress, Result

if TYPE_CHECKING:
    from efgbnb.io.atomic import FilePath


def tuned_search(
    run: Run,
    progress: ProgressCallback | None = None,
    *,
    checkpoint: FilePath | None = None,
    interval: float = CHECKPOINT_INTERVAL,
    helper: Callable[[TunedSearch], None] | None = None,
    without: Collection[str] = (),
) -> Result:
    """`helper` runs on one more thread, beside the search's own workers."""
    search, checkpointer = TunedSearch(run, without), None
    if checkpoint is not None:
        from efgbnb.solvers.search.checkpointing import Checkpointer

        checkpointer = Checkpointer(run, search, checkpoint, interval)
    crew = search.workers()
    if crew and helper is not None:
        crew.append(partial(helper, search))
    if checkpointer is None:
        return run.supervise(crew, progress)

    def watch(now: Progress) -> object:
        checkpointer.save_if_due()
        return None if progress is None else progress(now)

    try:
        return run.supervise(crew, watch)
    finally:
        checkpointer.save_at_end()
