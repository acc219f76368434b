"""Bounds on large games within a time limit: their quality, the overrun and the memory.

The peer is the same search with its first-order stage switched off. The peak is
the process's so far, so give the games from small to large. Needs Linux.
"""

from __future__ import annotations

import sys
from collections.abc import Sequence
from dataclasses import replace

from benchmarks.harness import tables, timing
from benchmarks.harness.games import Case
from benchmarks.harness.survey import Outcomes, Survey, make_parser, run_script
from benchmarks.memory import megabytes

GAMES = ("random-b4-depth8", "liars-dice", "leduc13-buckets5x6-seat1", "leduc26-buckets8x10-seat1")
HEADER = (
    "Game",
    "Nodes",
    "Built in (s)",
    "Ended",
    "Seconds",
    "Lower bound",
    "Upper bound",
    "Peak (MB)",
    "Gap with LPs alone",
)


def bound(survey: Survey) -> None:
    settings = replace(survey.settings, threads=survey.arguments.threads)
    rows = []

    def measure(case: Case) -> Outcomes:
        ours = timing.measure(case, settings)
        peak = megabytes("VmHWM")
        peer = timing.measure(case, settings, without=["first_order"])
        row = [case.name, f"{case.game.num_nodes:,}", f"{case.loading_seconds:.1f}"]
        row += [ours.status.replace("_", " "), f"{ours.seconds:.2f}"]
        row += [f"{ours.lower_bound:.6f}", f"{ours.upper_bound:.6f}"]
        rows.append([*row, f"{peak:.0f}", str(peer) if peer.solved else f"{peer.gap:.2g}"])
        return {"efgbnb": ours, "LPs alone": peer}

    survey.run(measure)
    print(tables.table(HEADER, rows))


def main(argv: Sequence[str] | None = None) -> int:
    parser = make_parser(__doc__, GAMES, time_limit=10)
    parser.add_argument("--threads", type=int, default=1, metavar="N", help="(default: 1)")
    return run_script(bound, parser.parse_args(argv))


if __name__ == "__main__":
    sys.exit(main())
