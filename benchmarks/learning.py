"""The exploitability of learned buckets, against equity and potential-aware buckets solved by us.

Prints a Markdown table, in chips. Each kind gets one thread and the same total time, which includes
making its buckets.
"""

from __future__ import annotations

import argparse
import sys
import time
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from benchmarks.harness import card_games, tables
from benchmarks.harness.survey import exit_status
from efgbnb import GameError, abstract, poker, solve
from efgbnb.poker import CardGame

GAMES = ("rhode-island:5,10,20", "flop-holdem:10,50,200")
HEADER = (
    "Game",
    "Buckets",
    "Equity",
    "Potential-aware",
    "Learned",
    "Learned to the better, at most",
    "Seconds taken",
)


class Trial(NamedTuple):
    guarantee: float
    seconds: float


def sized_game(text: str) -> tuple[str, list[int]]:
    name, colon, sizes = text.partition(":")
    if not colon:
        raise argparse.ArgumentTypeError(f"give a game with its sizes, such as {GAMES[0]}")
    return name, [card_games.count(size) for size in sizes.split(",")]


def trials(game: CardGame, size: int, arguments: argparse.Namespace) -> list[Trial | None]:
    """In the table's order. None is for potential-aware buckets that are the equity buckets."""
    player, epsilon, limit = arguments.player, arguments.epsilon, arguments.time_limit
    counts, found, earlier = card_games.counts_of(game, size), list[Trial | None](), None
    for make in (poker.equity_buckets, partial(poker.potential_aware_buckets, seed=arguments.seed)):
        start = time.perf_counter()
        buckets = make(game, counts)
        if earlier is not None and all(map(np.array_equal, buckets, earlier)):
            found.append(None)
            continue
        abstracted, earlier = abstract(game, buckets, player).game, buckets
        if (left := limit - (time.perf_counter() - start)) <= 0:
            raise GameError(f"making {size} buckets of {game.title} takes over --time-limit")
        result = card_games.finished(solve(abstracted, player, epsilon, left, seed=arguments.seed))
        found.append(Trial(result.lower_bound, time.perf_counter() - start))
    start = time.perf_counter()
    learned = poker.learn_buckets(game, counts, player, epsilon, limit, seed=arguments.seed)
    guarantee = card_games.finished(learned.result).lower_bound
    return [*found, Trial(guarantee, time.perf_counter() - start)]


def compare(arguments: argparse.Namespace) -> None:
    values = {poker.game(name).title: card_games.interval(ends) for name, *ends in arguments.value}
    wanted = [(poker.game(name).title, sizes) for name, sizes in arguments.games]
    if unused := values.keys() - dict(wanted).keys():
        raise GameError(f"--value is given for {min(unused)}, which is not measured")
    # So that no measured clustering pays for an import.
    poker.potential_aware_buckets(poker.game("leduc"), [2, 2])
    tables.begin(HEADER)
    for name, sizes in wanted:
        game = card_games.load(name)
        if name not in values:
            values[name] = card_games.real_value(game, arguments)
        for size in sizes:
            found = trials(game, size, arguments)
            cells = [
                card_games.text(card_games.exploitability(values[name], trial.guarantee))
                if trial
                else "as equity"
                for trial in found
            ]
            *given, learned = (trial.guarantee for trial in found if trial)
            ratio = card_games.ratio(values[name], learned, max(given)).upper
            seconds = ", ".join(f"{trial.seconds:.1f}" for trial in found if trial)
            tables.add([name, size, *cells, tables.times(ratio), seconds])


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    text = f"a name, and buckets for each round after the first (default: {' '.join(GAMES)})"
    games = list(map(sized_game, GAMES))
    add("games", nargs="*", type=sized_game, default=games, metavar="GAME:SIZES", help=text)
    card_games.add_solving(parser, 120)
    text = "known bounds on a real game's value to the player, which save solving it; repeatable"
    add("--value", nargs=3, action="append", default=[], metavar=("GAME", "LOW", "HIGH"), help=text)
    add("--seed", type=int, default=0, help="(default: 0)")
    return exit_status(partial(compare, parser.parse_args(argv)))


if __name__ == "__main__":
    sys.exit(main())
