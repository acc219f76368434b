"""Solves spots of no-limit hold'em for both seats, beside postflop-solver, and reports on a line.

Prints Markdown tables. Each solve and each report has a new process and one thread. Times are
processor seconds, and memory is the whole process's peak. Needs Linux.
"""

from __future__ import annotations

import argparse
import json
import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from benchmarks.harness import card_games, tables
from benchmarks.harness.spots import SPOTS, Run, Spot, run_peer
from benchmarks.harness.survey import ContradictionError, exit_status
from benchmarks.memory import STATUS
from efgbnb import GameError

_SOLVES = (
    "Spot",
    "Seconds",
    "Peer's",
    "Speed-up",
    "MB",
    "Above the interpreter",
    "Peer's",
    "Ratio",
)
_REPORTS = ("Spot", "Opponent", "First line", "A last round's line", "MB", "Of the solve's")


def measured(*call: object) -> list[float]:
    """The answer of a function of `harness.spot_runs`."""
    command = [sys.executable, "-m", "benchmarks.harness.spot_runs"]
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run(command, input=pickle.dumps(call), capture_output=True, env=environment)
    if done.returncode:
        raise GameError(f"a measurement failed: {done.stderr.decode(errors='replace')[-300:]}")
    return json.loads(done.stdout)


def solve_row(name: str, spot: Spot, path: Path, arguments: argparse.Namespace) -> float:
    """Prints the row, and returns the solve's megabytes."""
    target = spot.pot * arguments.percent / 100
    *figures, interpreter = measured("solve", spot, target, path)
    ours, theirs = Run(*figures), [""] * 4
    if arguments.peer is not None:
        peer = run_peer(arguments.peer, spot, target)
        # Each value is within twice its exploitability of the game's.
        if abs(peer.value - ours.value) > 2 * (peer.exploitability + ours.exploitability):
            raise ContradictionError(f"{name} is worth {ours.value} here, but {peer.value} there")
        theirs = [f"{peer.seconds:.1f}", tables.times(peer.seconds / ours.seconds)]
        theirs += [f"{peer.megabytes:.0f}", tables.times(ours.megabytes / peer.megabytes)]
    sizes = f"{ours.megabytes:.0f}", f"{ours.megabytes - interpreter:.0f}"
    tables.add([name, f"{ours.seconds:.1f}", *theirs[:2], *sizes, *theirs[2:]])
    return ours.megabytes


def report_rows(name: str, spot: Spot, path: Path, megabytes: float) -> list[list[str]]:
    lines, rows = ("", "cc/" * (spot.game().rounds - 1)), []
    for opponent, against_response in (("The other seat", False), ("A best response", True)):
        runs = [measured("report", path, line, against_response) for line in lines]
        peak = max(size for _, size in runs)
        seconds = (f"{time:.2f} s" for time, _ in runs)
        rows.append([name, opponent, *seconds, f"{peak:.0f}", tables.times(peak / megabytes)])
    return rows


def run(arguments: argparse.Namespace) -> None:
    if unknown := [name for name in arguments.spots if name not in SPOTS]:
        raise GameError(f"there is no spot {unknown[0]!r}; the spots are {', '.join(SPOTS)}")
    if not STATUS.exists():
        raise GameError(f"this benchmark needs Linux, for {STATUS}")
    reports = []
    tables.begin(_SOLVES)
    with tempfile.TemporaryDirectory() as folder:
        for name in arguments.spots:
            spot, path = SPOTS[name], Path(folder, "spot.npz")
            reports += report_rows(name, spot, path, solve_row(name, spot, path, arguments))
    print("", tables.table(_REPORTS, reports), sep="\n")


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("spots", nargs="*", default=list(SPOTS), help=f"some of {', '.join(SPOTS)} (default: all)")
    add("--peer", type=Path, metavar="PROGRAM", help="your program that runs postflop-solver")
    text = "the exploitability to reach, in percent of the pot (default: %(default)s)"
    add("--percent", type=card_games.positive, default=0.3, help=text)
    arguments = parser.parse_args(argv)
    return exit_status(lambda: run(arguments))


if __name__ == "__main__":
    sys.exit(main())
