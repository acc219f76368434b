"""Races this efgbnb against another version of it, such as the last release, each on one thread.

Prints a Markdown table of the games solved, the speed ratio, and the ratio of the gaps in games
that neither solves. Fails if the two versions' bounds contradict each other.
"""

from __future__ import annotations

import argparse
import json
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from benchmarks.harness import tables, timing
from benchmarks.harness.games import Case
from benchmarks.harness.survey import Group, Outcomes, Survey, make_parser, run_script
from benchmarks.harness.timing import Outcome
from efgbnb import GameError, write_game

OURS, PEER = "this version", "the other"
HEADER = ("Set", "This version solves", "The other solves", "Speed ratio", "Its open gaps to ours")

# Uses only what every release has. The first solve pays for the imports.
_PROGRAM = """
import json, sys, time, efgbnb
path, player, epsilon, limit = json.loads(sys.argv[1])
efgbnb.solve(efgbnb.generators.leduc(2, (1, 2)), node_limit=2)
game, start = efgbnb.read_game(path), time.perf_counter()
r = efgbnb.solve(game, player, epsilon, limit)
print(json.dumps([r.status, time.perf_counter() - start, r.lower_bound, r.upper_bound, r.nodes]))
"""


def add_python(parser: argparse.ArgumentParser) -> None:
    text = "the Python of an environment that has the other version"
    parser.add_argument("--python", required=True, help=text)


def output_of(python: str, program: str, task: object) -> Any:  # noqa: ANN401
    """The program gets its task, and prints its answer, as JSON."""
    command = [python, "-c", program, json.dumps(task)]
    ended = subprocess.run(command, capture_output=True, text=True)
    if ended.returncode != 0:
        raise GameError(f"{python} failed: {ended.stderr.strip().rpartition(chr(10))[2]}")
    return json.loads(ended.stdout)


def measure_other(python: str, case: Case, epsilon: float, time_limit: float) -> Outcome:
    with tempfile.TemporaryDirectory() as folder:
        write_game(case.game, path := Path(folder, "game.efg"), lossless=True)
        return Outcome(*output_of(python, _PROGRAM, [str(path), case.player, epsilon, time_limit]))


def summary(groups: Sequence[Group], time_limit: float) -> Iterator[list[str]]:
    for group in groups:
        ours, peer = group.of(OURS), group.of(PEER)
        pairs = list(zip(peer, ours, strict=True))
        gaps = [theirs.gap / own.gap for theirs, own in pairs if not (theirs.solved or own.solved)]
        row = [group.title, tables.solved(ours), tables.solved(peer)]
        row.append(tables.times(timing.mean_ratio(pairs, time_limit)))
        yield [*row, tables.times(statistics.geometric_mean(gaps)) if gaps else ""]


def race(survey: Survey) -> None:
    arguments = survey.arguments

    def measure(case: Case) -> Outcomes:
        peer = measure_other(arguments.python, case, arguments.epsilon, survey.time_limit)
        return {OURS: timing.measure(case, survey.settings), PEER: peer}

    print(tables.table(HEADER, summary(survey.run(measure), survey.time_limit)))


def main(argv: Sequence[str] | None = None) -> int:
    parser = make_parser(__doc__)
    add_python(parser)
    return run_script(race, parser.parse_args(argv))


if __name__ == "__main__":
    sys.exit(main())
