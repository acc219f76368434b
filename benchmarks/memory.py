"""The resident memory of one long search, against the same process before it. Needs Linux."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from pathlib import Path

from benchmarks.harness import tables, timing
from benchmarks.harness.games import Case
from benchmarks.harness.survey import Outcomes, Survey, make_parser, run_script
from efgbnb import GameError

STATUS = Path("/proc/self/status")
HEADER = ("Game", "Game nodes", "Ended", "Nodes solved", "Before (MB)", "Peak (MB)", "Growth (MB)")


def megabytes(field: str) -> float:
    fields = dict(line.split(":", 1) for line in STATUS.read_text("latin-1").splitlines())
    return int(fields[field].split()[0]) * 1024 / 1e6


def watch(survey: Survey) -> None:
    if not STATUS.exists():
        raise GameError(f"this benchmark needs Linux, for {STATUS}")
    if sum(map(len, survey.sources.values())) > 1:
        raise GameError("give one game: a process has only one peak")
    rows = []

    def measure(case: Case) -> Outcomes:
        before = megabytes("VmRSS")
        outcome = timing.measure(case, survey.settings)
        peak = megabytes("VmHWM")
        sizes = (f"{size:.0f}" for size in (before, peak, peak - before))
        rows.append([case.name, f"{case.game.num_nodes:,}", outcome, f"{outcome.nodes:,}", *sizes])
        return {"efgbnb": outcome}

    [outcome] = survey.run(measure)[0].of("efgbnb")
    print(tables.table(HEADER, rows))
    if outcome.status != "time_limit":
        print("\nThe search ended before the time limit. Try a harder game or a smaller epsilon.")


def main(argv: Sequence[str] | None = None) -> int:
    parser = make_parser(__doc__, ["leduc5-buckets3x4-seat2"], time_limit=600, epsilon=1e-6)
    return run_script(watch, parser.parse_args(argv))


if __name__ == "__main__":
    sys.exit(main())
