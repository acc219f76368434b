"""The speed-up from more threads, on the games that take long with one.

Prints a Markdown table. The mean leaves out games that neither run solves.
"""

from __future__ import annotations

import sys
from collections.abc import Iterator, Sequence
from dataclasses import replace

from benchmarks.harness import tables, timing
from benchmarks.harness.games import Case
from benchmarks.harness.survey import Outcomes, Record, Survey, make_parser, run_script
from efgbnb import GameError

SERIAL = "1 thread"


def rows(records: Sequence[Record], time_limit: float) -> Iterator[list[object]]:
    counted = []
    for name, outcomes in records:
        one, many = outcomes.values()
        if one.solved or many.solved:
            counted.append((one, many))
            yield [name, one, many, tables.times(timing.ratio(one, many, time_limit))]
        else:
            yield [name, one, many, "unknown"]
    if counted:
        mean = tables.times(timing.mean_ratio(counted, time_limit))
        yield [f"Geometric mean of {len(counted)}", "", "", mean]


def scale(survey: Survey) -> None:
    threads, over = survey.arguments.threads, survey.arguments.over
    if threads < 2:
        raise GameError(f"--threads must be at least 2, not {threads}")
    if not 0 <= over < survey.time_limit:
        raise GameError(f"--over must be at least 0 and below the time limit, not {over}")
    parallel, settings = f"{threads} threads", replace(survey.settings, threads=threads)

    def measure(case: Case) -> Outcomes:
        outcomes = {SERIAL: timing.measure(case, survey.settings)}
        if outcomes[SERIAL].seconds > over:
            outcomes[parallel] = timing.measure(case, settings)
        return outcomes

    long = [r for group in survey.run(measure) for r in group.records if parallel in r.outcomes]
    if long:
        print(tables.table(["Game", SERIAL, parallel, "Speed-up"], rows(long, survey.time_limit)))
    else:
        print(f"No game takes over {over:g} s with one thread.")


def main(argv: Sequence[str] | None = None) -> int:
    parser = make_parser(__doc__, time_limit=60)
    add = parser.add_argument
    add("--threads", type=int, default=2, metavar="N", help="(default: 2)")
    add("--over", type=float, default=5, metavar="S", help="seconds that are long (default: 5)")
    return run_script(scale, parser.parse_args(argv))


if __name__ == "__main__":
    sys.exit(main())
