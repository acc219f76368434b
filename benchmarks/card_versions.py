"""Races this efgbnb against another version of it on card games, each on one thread.

Each run is a new process, which times all from the game's name to the result, and then a best
response. The versions take turns, and each one's quickest run counts. Prints a Markdown table.
Fails if the two versions' bounds contradict each other.
"""

from __future__ import annotations

import argparse
import sys
from collections.abc import Sequence
from typing import NamedTuple

from benchmarks.harness import tables, timing
from benchmarks.harness.card_games import count, positive
from benchmarks.harness.survey import ContradictionError, exit_status
from benchmarks.harness.timing import Outcome
from benchmarks.versions import OURS, PEER, add_python, output_of

HEADER = ("Game", "This version", "The other", "Speed ratio", "Of a best response")


class CardCase(NamedTuple):
    game: str
    epsilon: float
    buckets: list[int | None] | None = None
    subgame: dict[str, object] | None = None


_TURN = {"board": "QsJh2h7c", "pot": 1000, "stack": 5000, "bets": [0.5, 1]}
CASES = {
    "leduc": CardCase("leduc", 1e-3),
    "leduc-buckets": CardCase("leduc", 1e-3, [None, 3]),
    "royal-flop": CardCase("royal-flop", 0.02),
    "royal-flop-buckets": CardCase("royal-flop", 2.5, [None, 20]),
    "rhode-island": CardCase("rhode-island", 0.03),
    "rhode-island-buckets": CardCase("rhode-island", 0.9, [None, 10, 10]),
    "turn": CardCase("no-limit-holdem", 10, subgame=_TURN),
}

# Uses only what every release with card games has. The first solve pays for the imports.
_PROGRAM = """
import json, sys, time, timeit, efgbnb
from efgbnb import poker
name, epsilon, buckets, subgame, limit = json.loads(sys.argv[1])
efgbnb.evaluate(kuhn := poker.game("kuhn"), efgbnb.solve(efgbnb.abstract(kuhn, [2]).game).strategy)
start, game = time.perf_counter(), poker.game(name)
game = game.subgame(**subgame) if subgame else game
game = efgbnb.abstract(game, buckets).game if buckets else game
r = efgbnb.solve(game, 1, epsilon, limit)
outcome = [r.status, time.perf_counter() - start, r.lower_bound, r.upper_bound, r.nodes]
response = min(timeit.repeat(lambda: efgbnb.evaluate(game, r), number=1, repeat=5))
print(json.dumps([outcome, response]))
"""


def race(arguments: argparse.Namespace) -> None:
    limit, pythons = arguments.time_limit, {OURS: sys.executable, PEER: arguments.python}
    tables.begin(HEADER)
    for name in arguments.games or CASES:
        solves = {who: list[Outcome]() for who in pythons}
        responses = {who: list[float]() for who in pythons}
        for who, python in [*pythons.items()] * arguments.repeats:
            outcome, seconds = output_of(python, _PROGRAM, [*CASES[name], limit])
            solves[who].append(Outcome(*outcome))
            responses[who].append(seconds + timing.SHIFT_SECONDS)
        best = {who: min(outcomes, key=Outcome.standing) for who, outcomes in solves.items()}
        if faults := list(timing.contradictions(best)):
            raise ContradictionError(f"{name}: {faults[0]}")
        ratios = (
            timing.ratio(best[PEER], best[OURS], limit),
            min(responses[PEER]) / min(responses[OURS]),
        )
        tables.add([name, best[OURS], best[PEER], *map(tables.times, ratios)])


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--games", nargs="+", choices=CASES, help="(default: all)")
    add("--time-limit", type=positive, default=30, metavar="S", help="for a solve (default: 30)")
    add("--repeats", type=count, default=3, metavar="N", help="(default: 3)")
    add_python(parser)
    arguments = parser.parse_args(argv)
    return exit_status(lambda: race(arguments))


if __name__ == "__main__":
    sys.exit(main())
