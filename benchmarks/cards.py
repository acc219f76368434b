"""Exploitability in the real game against time, beside CFR+ and CFR-BR on the same equity buckets.

Prints a Markdown table, in chips. All three use the same kernels and one thread.
"""

from __future__ import annotations

import argparse
import math
import sys
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import TypeAlias

from benchmarks.harness import card_cfr, card_games, cfr, plot, tables
from benchmarks.harness.survey import exit_status
from efgbnb import abstract, poker, solve
from efgbnb.poker import CardGame

OURS = "efgbnb"
SHARES_OF_TIME = (1 / 16, 1 / 4)

Curve: TypeAlias = list[tuple[float, float]]
"""Seconds, and the best guarantee by then."""


def curves(game: CardGame, arguments: argparse.Namespace) -> Iterator[tuple[str, Curve, str]]:
    """Each method's name, curve and iterations, ours first."""
    player, seconds = arguments.player, arguments.time_limit
    buckets = poker.equity_buckets(game, card_games.counts_of(game, arguments.buckets))
    abstracted = abstract(game, buckets, player).game
    history = card_games.finished(solve(abstracted, player, arguments.epsilon, seconds)).history
    # Until there is a strategy, the bound is only the largest loss.
    floor = min(history[0].lower_bound, -game._largest_payoff)
    ours = [(at.seconds, at.lower_bound) for at in history if at.lower_bound > floor]
    yield OURS, ours or [(history[-1].seconds, floor)], ""
    for peer in cfr.PEERS:
        checks = card_cfr.run(peer, game, tuple(buckets), player, seconds)
        yield peer, [(at.seconds, at.guarantee) for at in checks], f"{checks[-1].iterations:,}"


def compare(arguments: argparse.Namespace) -> None:
    if arguments.plot is not None:
        plot.check_path(arguments.plot)
    known = arguments.value and card_games.interval(arguments.value)
    game, limit = card_games.load(arguments.game), arguments.time_limit
    value = known or card_games.real_value(game, arguments)
    title = f"{game.title}, {arguments.buckets} equity buckets, player {arguments.player}"
    print(f"{title}. The real game's value is {value.lower:.6g} to {value.upper:.6g}.\n")
    early = [share * limit for share in SHARES_OF_TIME]
    times = (f"Exploitability at {seconds:.3g} s" for seconds in (*early, limit))
    tables.begin(["Method", *times, "Guarantee", "Iterations", "Ratio to ours, at least"])
    found: dict[str, Curve] = {}
    for name, curve, iterations in curves(game, arguments):
        found[name], last = curve, curve[-1][1]
        cells = []
        for seconds in (*early, math.inf):
            reached = [guarantee for at, guarantee in curve if at <= seconds]
            chips = card_games.exploitability(value, reached[-1]) if reached else None
            cells.append("no strategy yet" if chips is None else card_games.text(chips))
        ratio = card_games.ratio(value, last, found[OURS][-1][1]).lower
        tables.add([name, *cells, f"{last:.6g}", iterations, tables.times(ratio)])
    if arguments.plot is not None:
        lost = {name: [(at, value.upper - g) for at, g in curve] for name, curve in found.items()}
        plot.save(plot.exploitability_against_time(title, lost, limit), arguments.plot)


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("game", nargs="?", default="rhode-island", help="a card game's name (default: %(default)s)")
    text = "in each round after the first (default: %(default)s)"
    add("--buckets", type=card_games.count, default=10, metavar="N", help=text)
    card_games.add_solving(parser, 40)
    text = "known bounds on the real game's value to the player, which save solving it"
    add("--value", nargs=2, metavar=("LOW", "HIGH"), help=text)
    add("--plot", type=Path, metavar="FILE", help="draw the three curves")
    return exit_status(partial(compare, parser.parse_args(argv)))


if __name__ == "__main__":
    sys.exit(main())
