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
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING

from benchmarks.harness import speedup
from benchmarks.harness.games import Case
from benchmarks.harness.survey import Survey, make_parser, run_script
from benchmarks.harness.timing import Outcome
from efgbnb import GameError, solve
from efgbnb.model.settings import Settings

if TYPE_CHECKING:
    from distributed import Client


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
        import_module("efgbnb.tree.distributed")
        client.run(exec, "import efgbnb.tree.distributed", {})
        yield client


def measure_on(client: Client, case: Case, settings: Settings) -> Outcome:
    start = time.perf_counter()
    result = solve(case.game, case.player, scheduler=client, **asdict(settings))
    seconds = time.perf_counter() - start
    if result.status == "interrupted":
        raise KeyboardInterrupt
    return Outcome(result.status, seconds, result.lower_bound, result.upper_bound, result.nodes)


def compare(survey: Survey) -> None:
    workers = survey.arguments.workers
    if workers < 2:
        raise GameError(f"--workers must be at least 2, not {workers}")

    def measure(size: int, case: Case) -> Outcome:
        # Even an idle cluster takes some of the processor, so each lives for one solve.
        with local_cluster(size) as client:
            return measure_on(client, case, survey.settings)

    sizes = {"1 worker": 1, f"{workers} workers": workers}
    speedup.compare(survey, {name: partial(measure, size) for name, size in sizes.items()})


def main(argv: Sequence[str] | None = None) -> int:
    parser = make_parser(__doc__, time_limit=60)
    parser.add_argument("--workers", type=int, default=2, metavar="N", help="(default: 2)")
    speedup.add_over(parser)
    return run_script(compare, parser.parse_args(argv))


if __name__ == "__main__":
    sys.exit(main())
