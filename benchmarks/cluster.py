"""The speed-up from a Dask cluster on this machine, on the games that take long with one thread.

Prints a Markdown table. The clusters are started, and have imported efgbnb, before any timing.
"""

from __future__ import annotations

import logging
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from importlib import import_module
from typing import TYPE_CHECKING

from benchmarks.harness import tables, timing
from benchmarks.harness.games import Case
from benchmarks.harness.survey import Outcomes, Record, Survey, make_parser, run_script
from benchmarks.harness.timing import Outcome
from efgbnb import GameError, solve
from efgbnb.solvers.settings import Settings

if TYPE_CHECKING:
    from distributed import Client

LOCAL = "1 local thread"


@contextmanager
def local_cluster(workers: int) -> Iterator[Client]:
    """Processes of one thread each, which listen on the loopback interface only."""
    try:
        from distributed import Client, LocalCluster
    except ImportError as error:
        raise GameError('this needs Dask: pip install "efgbnb[dask]"') from error
    cluster = LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        silence_logs=logging.ERROR,
    )
    with cluster, Client(cluster, set_as_default=False) as client:
        import_module("efgbnb.cluster.coordinator")
        client.run(exec, "import efgbnb.cluster.station", {})
        yield client


def measure_on(client: Client, case: Case, settings: Settings) -> Outcome:
    start = time.perf_counter()
    result = solve(case.game, case.player, scheduler=client, **asdict(settings))
    seconds = time.perf_counter() - start
    if result.status == "interrupted":
        raise KeyboardInterrupt
    return Outcome(result.status, seconds, result.lower_bound, result.upper_bound, result.nodes)


def rows(records: Sequence[Record], time_limit: float) -> Iterator[list[object]]:
    """The mean leaves out games that no run solves."""
    counted = []
    for name, outcomes in records:
        local, one, many = runs = list(outcomes.values())
        if any(outcome.solved for outcome in runs):
            counted.append(runs)
            ratios = (timing.ratio(slow, many, time_limit) for slow in (local, one))
            yield [name, *runs, *map(tables.times, ratios)]
        else:
            yield [name, *runs, "unknown", "unknown"]
    if counted:
        means = (timing.mean_ratio([(r[i], r[2]) for r in counted], time_limit) for i in (0, 1))
        yield [f"Geometric mean of {len(counted)}", "", "", "", *map(tables.times, means)]


def compare(survey: Survey) -> None:
    workers, over = survey.arguments.workers, survey.arguments.over
    if workers < 2:
        raise GameError(f"--workers must be at least 2, not {workers}")
    if not 0 <= over < survey.time_limit:
        raise GameError(f"--over must be at least 0 and below the time limit, not {over}")
    sizes = {"1 worker": 1, f"{workers} workers": workers}

    def measure(case: Case) -> Outcomes:
        outcomes = {LOCAL: timing.measure(case, survey.settings)}
        for name, size in sizes.items() if outcomes[LOCAL].seconds > over else ():
            # Even an idle cluster takes some of the processor, so each lives for one solve.
            with local_cluster(size) as client:
                outcomes[name] = measure_on(client, case, survey.settings)
        return outcomes

    long = [r for group in survey.run(measure) for r in group.records if len(r.outcomes) > 1]
    if long:
        header = ["Game", LOCAL, *sizes, "Speed-up over the thread", "Over 1 worker"]
        print(tables.table(header, rows(long, survey.time_limit)))
    else:
        print(f"No game takes over {over:g} s with one thread.")


def main(argv: Sequence[str] | None = None) -> int:
    parser = make_parser(__doc__, time_limit=60)
    add = parser.add_argument
    add("--workers", type=int, default=2, metavar="N", help="(default: 2)")
    add("--over", type=float, default=5, metavar="S", help="seconds that are long (default: 5)")
    return run_script(compare, parser.parse_args(argv))


if __name__ == "__main__":
    sys.exit(main())
