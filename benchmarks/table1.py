"""The experiment behind the paper's Table 1: random games of depth 6, solved by each method.

Prints a Markdown table. With --log every finished solve is saved at once, and a later run with the
same settings does only what is missing, so the run can be stopped or split up by --methods.
"""

from __future__ import annotations

import argparse
import json
import math
import statistics
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import efgbnb
from efgbnb.generators import random_game
from efgbnb.model.settings import Settings
from efgbnb.paper.milp import IterativeMilp
from efgbnb.paper.relaxation import Heuristics
from efgbnb.runtime import run as runtime
from efgbnb.tree.solve import TreeJob

# The last is the paper's method as it stands. `milp` adds a proof of HiGHS's upper bound.
UNPROVED = "milp-unproved"
METHODS = ("auto", "mdt", "milp", UNPROVED)


class Task(NamedTuple):
    branching: int
    depth: int
    seed: int
    method: str
    epsilon: float
    time_limit: float


class Outcome(NamedTuple):
    status: str
    seconds: float
    lower_bound: float
    upper_bound: float


def parse(argv: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--games", type=int, default=100, help="for each branching factor (default: 100)")
    add("--time-limit", type=float, default=10.0, help="seconds for each solve (default: 10)")
    add("--epsilon", type=float, default=1e-3, help="(default: 0.001)")
    add("--branching", type=int, nargs="+", default=[3, 4], help="(default: 3 4)")
    add("--depth", type=int, default=6, help="(default: 6)")
    add("--methods", nargs="+", choices=METHODS, default=METHODS, help="(default: all)")
    add("--log", type=Path, help="a file of JSON lines to resume from and add to")
    arguments = parser.parse_args(argv)
    if arguments.games < 1:
        parser.error("--games must be at least 1")
    return arguments


def read_log(path: Path | None) -> dict[Task, Outcome]:
    outcomes = {}
    lines = path.read_text("utf-8").splitlines() if path and path.exists() else []
    for number, line in enumerate(lines, 1):
        try:
            entry = json.loads(line)
            outcomes[Task(**entry["task"])] = Outcome(**entry["outcome"])
        except (ValueError, KeyError, TypeError):
            raise efgbnb.GameError(f"{path}: line {number} is not from this benchmark") from None
    return outcomes


def measure(task: Task) -> Outcome:
    game = random_game(task.branching, task.depth, task.seed)
    if task.method == UNPROVED:
        return _unproved(
            TreeJob(game, 1, Settings(epsilon=task.epsilon, time_limit=task.time_limit))
        )
    result = efgbnb.solve(game, 1, task.epsilon, task.time_limit, method=task.method)
    if result.status == "interrupted":
        raise KeyboardInterrupt
    return Outcome(result.status, result.seconds, result.lower_bound, result.upper_bound)


def _unproved(job: TreeJob) -> Outcome:
    """Solved on HiGHS's word. The bounds are still the proved ones."""
    milp = IterativeMilp(job, Heuristics(None, None))
    job.baseline = lambda _: milp.iterate(confirming=False)
    result = runtime.run(job)
    if result.status == "interrupted":
        raise KeyboardInterrupt
    status = "optimal" if milp.claim <= job.incumbent.cutoff else result.status
    return Outcome(status, result.seconds, result.lower_bound, result.upper_bound)


def run(tasks: Sequence[Task], log: Path | None) -> dict[Task, Outcome]:
    outcomes = read_log(log)
    missing = [task for task in tasks if task not in outcomes]
    # So that no solve pays for an import.
    for method in {task.method.partition("-")[0] for task in missing}:
        efgbnb.solve(random_game(2, 4), method=method, node_limit=2)
    for task in missing:
        outcome = outcomes[task] = measure(task)
        print(
            f"branching {task.branching}, seed {task.seed}, {task.method}: "
            f"{outcome.status} in {outcome.seconds:.2f} s",
            file=sys.stderr,
        )
        if log:
            with log.open("a", encoding="utf-8") as file:
                print(json.dumps({"task": task._asdict(), "outcome": outcome._asdict()}), file=file)
    return {task: outcomes[task] for task in tasks}


def games_of(outcomes: dict[Task, Outcome], branching: int) -> list[dict[str, Outcome]]:
    games: dict[int, dict[str, Outcome]] = {}
    for task, outcome in outcomes.items():
        if task.branching == branching:
            games.setdefault(task.seed, {})[task.method] = outcome
    return list(games.values())


def mean_and_error(seconds: Sequence[float]) -> str:
    if len(seconds) < 2:
        return f"{seconds[0]:.3f}" if seconds else "none"
    error = statistics.stdev(seconds) / math.sqrt(len(seconds))
    return f"{statistics.mean(seconds):.3f} ± {error:.3f}"


def table(outcomes: dict[Task, Outcome]) -> Iterator[str]:
    """As in the paper, a mean covers the games that every method solved. A median covers all."""
    yield (
        "| Branching | Method | Mean ± standard error (s) | Games in the mean | Median (s) "
        "| Time-outs | Otherwise unsolved |"
    )
    yield "|---|---|---|---|---|---|---|"
    for branching, method in dict.fromkeys((task.branching, task.method) for task in outcomes):
        games = games_of(outcomes, branching)
        shared = [
            g[method].seconds for g in games if all(o.status == "optimal" for o in g.values())
        ]
        own = [game[method] for game in games]
        median = statistics.median(o.seconds if o.status == "optimal" else math.inf for o in own)
        time_outs = sum(outcome.status == "time_limit" for outcome in own)
        others = sum(outcome.status != "optimal" for outcome in own) - time_outs
        shown = f"{median:.3f}" if median < math.inf else "over the limit"
        yield (
            f"| {branching} | `{method}` | {mean_and_error(shared)} | {len(shared)} | {shown} "
            f"| {time_outs} of {len(own)} | {others} |"
        )


def disagreements(outcomes: dict[Task, Outcome]) -> Iterator[str]:
    for task, outcome in outcomes.items():
        for method in METHODS:
            other = outcomes.get(task._replace(method=method))
            if other and other.lower_bound > outcome.upper_bound:
                yield f"{task}: the upper bound is below the lower bound of {method}"


def main(argv: Sequence[str] | None = None) -> int:
    arguments = parse(argv)
    tasks = [
        Task(branching, arguments.depth, seed, method, arguments.epsilon, arguments.time_limit)
        for branching in dict.fromkeys(arguments.branching)
        for seed in range(arguments.games)
        for method in dict.fromkeys(arguments.methods)
    ]
    try:
        outcomes = run(tasks, arguments.log)
    except (efgbnb.GameError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    print(*table(outcomes), sep="\n")
    faults = list(disagreements(outcomes))
    for fault in faults:
        print(f"error: {fault}", file=sys.stderr)
    return int(bool(faults))


if __name__ == "__main__":
    sys.exit(main())
