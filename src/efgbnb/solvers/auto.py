"""The tuned search. It runs in the core, which calls back only to change and solve its LP."""

from __future__ import annotations

from efgbnb.solvers.run import Run, Worker


def workers(run: Run) -> list[Worker]:
    return []
