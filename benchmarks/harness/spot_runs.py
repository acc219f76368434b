"""One measurement of efgbnb on a spot, as a program that imports no more than a user's would.

It reads a function's name and arguments, pickled, and prints the answer as JSON.
"""

from __future__ import annotations

import json
import pickle
import sys
import time
from pathlib import Path

import efgbnb
from benchmarks.harness.spots import Run, Spot


def peak_megabytes() -> float:
    status = Path("/proc/self/status").read_text("latin-1")
    return int(status.partition("VmHWM:")[2].split()[0]) * 1024 / 1e6


def solve(spot: Spot, exploitability: float, path: Path) -> list[float]:
    """The members of a Run, and then the megabytes of the interpreter and the libraries."""
    efgbnb.solve(efgbnb.poker.game("kuhn"), time_limit=0)
    before, began = peak_megabytes(), time.process_time()
    solved = efgbnb.solve(spot.game(), "both", epsilon=2 * exploitability)
    seconds, first = time.process_time() - began, solved.results[0]
    efgbnb.write_result(solved, path)
    value = (first.lower_bound + first.upper_bound) / 2
    return [*Run(seconds, peak_megabytes(), solved.exploitability.upper, value), before]


def report(path: Path, betting: str, against_response: bool) -> list[float]:
    """The seconds from the result in memory to every figure of the line, and the megabytes."""
    solved = efgbnb.read_result(path)
    game = solved.results[0].strategy.game
    began = time.process_time()
    rows = efgbnb.report(game, solved.results[0] if against_response else solved, 1).at(betting)
    rows.values_from_here.sum()  # which needs the values and the equities
    return [time.process_time() - began, peak_megabytes()]


if __name__ == "__main__":
    name, *arguments = pickle.load(sys.stdin.buffer)
    print(json.dumps({"solve": solve, "report": report}[name](*arguments)))
