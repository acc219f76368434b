"""A best response in hold'em: making buckets, the time of a flop, threads, and whole proofs.

Prints Markdown tables. Every row is timed on the same random flops, and its peer is uniform play
with no buckets on one thread.
"""

from __future__ import annotations

import argparse
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from benchmarks.harness import card_games, tables
from benchmarks.harness.survey import exit_status
from benchmarks.memory import STATUS, megabytes
from efgbnb import Strategy, abstract, estimate, evaluate, poker
from efgbnb.cards.play import NAMED_PLAYS, card_strategy, named_play
from efgbnb.poker import CardGame


def load(source: str) -> CardGame:
    return poker.read_game(source) if Path(source).is_file() else poker.game(source)


def by_strength(game: CardGame, player: int) -> Strategy:
    """The higher the bucket, the more it raises and the less it folds. It plays every line."""
    play = {}
    for betting in game.bettings(player):
        buckets = game._layout(player).sizes[betting.count("/")]
        strength = np.linspace(0, 1, buckets)
        odds = {"f": 6 * (1 - strength) ** 4, "c": np.ones(buckets), "r": 0.05 + 3 * strength**4}
        rows = np.column_stack([odds[action[0]] for action in game.actions(betting)])
        play[betting] = rows / rows.sum(axis=1, keepdims=True)
    return card_strategy(game, player, play)


def by_ranks(suits: int, hole_cards: int, hands: NDArray[np.int8]) -> NDArray[np.int8]:
    """A function that is nearly free, so that the cost of calling it shows."""
    ranks: NDArray[np.int8] = np.maximum(hands[:, 0], hands[:, hole_cards - 1]) // suits
    return ranks


def strategies(
    game: CardGame, arguments: argparse.Namespace
) -> Iterator[tuple[str, float, Strategy]]:
    """Each with its name, and the seconds that its buckets took."""
    player = arguments.player
    for name in NAMED_PLAYS:
        yield name, 0, named_play(game, player, name)
    counts = [game.num_hands(1), *arguments.buckets][: game.rounds]
    function = partial(by_ranks, len(game._spec.deck.suits), game._spec.rules.hole_cards)
    makers: dict[str, Callable[[], Sequence[object]]] = {
        "equity buckets": partial(poker.equity_buckets, game, counts),
        "feature buckets": partial(poker.feature_buckets, game, counts),
        "a function": lambda: [function] * game.rounds,
    }
    for name, make in makers.items():
        began = time.perf_counter()
        coarse = abstract(game, make(), player).game
        yield name, time.perf_counter() - began, by_strength(coarse, player)


def by_flops(game: CardGame, arguments: argparse.Namespace) -> None:
    speed_up = f"Speed-up on {arguments.threads} threads"
    tables.begin(["Strategy", "Buckets (s)", "A flop (s)", "Ratio", speed_up, "Estimate (mbb/g)"])
    first = None
    for name, seconds, strategy in strategies(game, arguments):
        one, more = (
            estimate(game, strategy, flops=arguments.flops, threads=threads)
            for threads in (1, arguments.threads)
        )
        if "interrupted" in (one.status, more.status):
            raise KeyboardInterrupt
        first = first or one.seconds
        ratios = map(tables.times, (one.seconds / first, one.seconds / more.seconds))
        figure = f"{game.mbb(one.value):.0f} \N{PLUS-MINUS SIGN} {game.mbb(one.error):.0f}"
        tables.add([name, f"{seconds:.0f}", f"{one.seconds / one.flops:.3g}", *ratios, figure])


def whole(game: CardGame, arguments: argparse.Namespace) -> None:
    tables.begin(["Strategy", "Status", "Guarantee (mbb/g)", "Allowance", "Seconds", "Peak (MB)"])
    began = time.perf_counter()
    found = evaluate(game, named_play(game, arguments.player, arguments.proof))
    figures = game.mbb(found.guarantee), game.mbb(found.response_value - found.guarantee)
    peak = f"{megabytes('VmHWM'):.0f}" if STATUS.exists() else ""
    seconds = f"{time.perf_counter() - began:.0f}"
    tables.add([arguments.proof, found.status, *(f"{some:.4f}" for some in figures), seconds, peak])


def compare(arguments: argparse.Namespace) -> None:
    (by_flops if arguments.proof is None else whole)(load(arguments.game), arguments)


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    add, count = parser.add_argument, card_games.count
    text = "a name or an ACPC definition (default: %(default)s)"
    add("game", nargs="?", default="limit-holdem", metavar="GAME", help=text)
    add("--player", type=int, choices=(1, 2), default=1, help="the seat measured (default: 1)")
    text = "in each round after the first (default: 100 100 50)"
    add("--buckets", type=count, nargs="+", default=[100, 100, 50], metavar="N", help=text)
    add("--flops", type=count, default=16, metavar="N", help="to sample (default: %(default)s)")
    add("--threads", type=count, default=2, metavar="N", help="to compare with one (default: 2)")
    add("--proof", choices=NAMED_PLAYS, help="instead, time this strategy's whole proof")
    return exit_status(partial(compare, parser.parse_args(argv)))


if __name__ == "__main__":
    sys.exit(main())
