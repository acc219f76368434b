"""What each technique of the search is worth: solves every game with each one switched off.

Prints a Markdown table of the games solved, and of the time taken as a multiple of the default's.
"""

from __future__ import annotations

import sys
from collections.abc import Iterator, Sequence
from dataclasses import replace

from benchmarks.harness import tables, timing
from benchmarks.harness.games import Case
from benchmarks.harness.survey import Group, Outcomes, Survey, make_parser, run_script
from efgbnb import _core

TECHNIQUES = tuple(
    name for name in dir(_core.SearchOptions) if getattr(_core.SearchOptions(), name) is True
)
"""The switches that are on by default."""
DEFAULT = "nothing"
WARM_UP_SECONDS = 0.1


def rows(groups: Sequence[Group], time_limit: float) -> Iterator[list[str]]:
    for off in groups[0].records[0].outcomes:
        row = [off]
        for group in groups:
            pairs = zip(group.of(off), group.of(DEFAULT), strict=True)
            ratio = timing.mean_ratio(pairs, time_limit)
            row += [tables.solved(group.of(off)), tables.times(ratio)]
        yield row


def ablate(survey: Survey) -> None:
    without: dict[str, list[str]] = {DEFAULT: []}
    without |= {technique: [technique] for technique in survey.arguments.techniques}

    def measure(case: Case) -> Outcomes:
        # Otherwise the default, which goes first, would alone pay for cold caches.
        timing.measure(case, replace(survey.settings, time_limit=WARM_UP_SECONDS))
        return {name: timing.measure(case, survey.settings, off) for name, off in without.items()}

    groups = survey.run(measure)
    if len(groups) > 1:
        groups.append(Group("All", [record for group in groups for record in group.records]))
    columns = [f"{group.title}: {figure}" for group in groups for figure in ("solved", "time")]
    print(tables.table(["Switched off", *columns], rows(groups, survey.time_limit)))


def main(argv: Sequence[str] | None = None) -> int:
    parser = make_parser(__doc__)
    parser.add_argument(
        "--techniques", nargs="+", choices=TECHNIQUES, default=TECHNIQUES, help="(default: all)"
    )
    return run_script(ablate, parser.parse_args(argv))


if __name__ == "__main__":
    sys.exit(main())
