"""The speed-up from more threads or workers, on the games that take long with one thread."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Iterator, Mapping, Sequence

from benchmarks.harness import tables, timing
from benchmarks.harness.games import Case
from benchmarks.harness.survey import Outcomes, Record, Survey
from benchmarks.harness.timing import Outcome
from efgbnb import GameError

SERIAL = "1 thread"


def add_over(parser: argparse.ArgumentParser) -> None:
    text = "seconds that are long (default: 5)"
    parser.add_argument("--over", type=float, default=5, metavar="S", help=text)


def compare(survey: Survey, others: Mapping[str, Callable[[Case], Outcome]]) -> None:
    """Prints the speed-up of the last of `others` over one thread, and over the rest of them."""
    over = survey.arguments.over
    if not 0 <= over < survey.time_limit:
        raise GameError(f"--over must be at least 0 and below the time limit, not {over}")

    def measure(case: Case) -> Outcomes:
        outcomes = {SERIAL: timing.measure(case, survey.settings)}
        if outcomes[SERIAL].seconds > over:
            outcomes |= {name: run(case) for name, run in others.items()}
        return outcomes

    long = [r for group in survey.run(measure) for r in group.records if len(r.outcomes) > 1]
    if long:
        names = [SERIAL, *others]
        header = ["Game", *names, *(f"Speed-up over {name}" for name in names[:-1])]
        print(tables.table(header, rows(long, survey.time_limit)))
    else:
        print(f"No game takes over {over:g} s with one thread.")


def rows(records: Sequence[Record], time_limit: float) -> Iterator[list[object]]:
    """The mean leaves out games that no run solves."""
    counted = []
    for name, outcomes in records:
        *slower, fastest = runs = list(outcomes.values())
        if any(outcome.solved for outcome in runs):
            counted.append(runs)
            ratios = (timing.ratio(slow, fastest, time_limit) for slow in slower)
            yield [name, *runs, *map(tables.times, ratios)]
        else:
            yield [name, *runs, *["unknown"] * len(slower)]
    if counted:
        *slower_runs, fastest_runs = columns = list(zip(*counted, strict=True))
        pairs = (zip(column, fastest_runs, strict=True) for column in slower_runs)
        means = (tables.times(timing.mean_ratio(each, time_limit)) for each in pairs)
        yield [f"Geometric mean of {len(counted)}", *[""] * len(columns), *means]
