"""The speed-up from more threads, on the games that take long with one.

Prints a Markdown table. The mean leaves out games that neither run solves.
"""

from __future__ import annotations

import sys
from collections.abc import Sequence
from dataclasses import replace

from benchmarks.harness import speedup, timing
from benchmarks.harness.survey import Survey, make_parser, run_script
from efgbnb import GameError


def scale(survey: Survey) -> None:
    threads = survey.arguments.threads
    if threads < 2:
        raise GameError(f"--threads must be at least 2, not {threads}")
    settings = replace(survey.settings, threads=threads)
    speedup.compare(survey, {f"{threads} threads": lambda case: timing.measure(case, settings)})


def main(argv: Sequence[str] | None = None) -> int:
    parser = make_parser(__doc__, time_limit=60)
    parser.add_argument("--threads", type=int, default=2, metavar="N", help="(default: 2)")
    speedup.add_over(parser)
    return run_script(scale, parser.parse_args(argv))


if __name__ == "__main__":
    sys.exit(main())
