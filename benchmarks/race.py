"""Races efgbnb against SCIP on the exact bilinear program, each on one thread.

Prints Markdown tables of the games solved, the speed ratio and the games that efgbnb loses, and
draws games solved against time. Fails if the two solvers' bounds contradict each other.
"""

from __future__ import annotations

import importlib.util
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

from benchmarks.harness import scip, tables, timing
from benchmarks.harness.games import Case
from benchmarks.harness.survey import Group, Outcomes, Survey, make_parser, run_script
from efgbnb import GameError

OURS, PEER = "efgbnb", "SCIP"


def summary(groups: Sequence[Group], time_limit: float) -> Iterator[list[str]]:
    for group in groups:
        ours, peer = group.of(OURS), group.of(PEER)
        ratio = timing.mean_ratio(zip(peer, ours, strict=True), time_limit)
        yield [group.title, tables.solved(ours), tables.solved(peer), tables.times(ratio)]


def losses(groups: Sequence[Group]) -> Iterator[list[object]]:
    for group in groups:
        for name, outcomes in group.records:
            if outcomes[PEER].standing() < outcomes[OURS].standing():
                yield [name, outcomes[OURS], outcomes[PEER]]


def race(survey: Survey) -> None:
    for package in ("pyscipopt", "matplotlib"):
        if importlib.util.find_spec(package) is None:
            raise GameError(f'the race needs {package}: pip install ".[bench]"')
    from benchmarks.harness import plot

    arguments, time_limit = survey.arguments, survey.time_limit
    settings = scip.SETTINGS if arguments.scip == "better" else [arguments.scip]
    plot.check_path(arguments.plot)

    def measure(case: Case) -> Outcomes:
        peer = scip.measure(case, settings, arguments.epsilon, time_limit)
        return {OURS: timing.measure(case, survey.settings), PEER: peer}

    groups = survey.run(measure)
    header = ["Set", f"{OURS} solves", f"{PEER} solves", "Speed ratio"]
    print(tables.table(header, summary(groups, time_limit)), end="\n\n")
    lost = list(losses(groups))
    print(tables.table(["Game lost", OURS, PEER], lost) if lost else f"{OURS} loses no game.")
    plot.save(plot.solved_against_time(groups, (OURS, PEER), time_limit), arguments.plot)


def main(argv: Sequence[str] | None = None) -> int:
    parser = make_parser(__doc__)
    parser.add_argument(
        "--scip",
        choices=("better", *scip.SETTINGS),
        default="better",
        help="SCIP's setting (default: the better of the two on each game)",
    )
    parser.add_argument(
        "--plot", type=Path, default="race.png", metavar="FILE", help="(default: %(default)s)"
    )
    return run_script(race, parser.parse_args(argv))


if __name__ == "__main__":
    sys.exit(main())
