"""What splitting and learning buckets are worth on sampled boards, and what threads gain.

Every game is trained, whatever its size, for player 1. Prints Markdown tables.
"""

from __future__ import annotations

import argparse
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from unittest.mock import patch

from benchmarks.harness import card_games, tables
from benchmarks.harness.survey import exit_status
from benchmarks.holdem import load
from efgbnb import Result, _core, abstract, estimate, poker, solve
from efgbnb.cards.sampling.trainer import Trainer, opponent_of
from efgbnb.poker import CardGame

_TIMED_BOARDS, _OPPONENT_BUCKETS, _FLOPS = 6000, 2400, 12


@contextmanager
def sampled(*, splits: bool = True) -> Iterator[None]:
    with ExitStack() as stack:
        for module in ("cards.method", "poker.learning"):
            stack.enter_context(patch(f"efgbnb.{module}.is_sampled", return_value=True))
        if not splits:
            stack.enter_context(patch("efgbnb.cards.sampling.splitting._FIRST_GROUPS", 2**24))
        yield


def ablate(arguments: argparse.Namespace) -> None:
    many, few = arguments.many, arguments.few
    fine = [f"{many} by texture", f"{many} by features"]
    tables.begin(["Game", *fine, f"{few} learned", f"{few} by features", f"{few} by equity"])
    for source in arguments.games:
        game = load(source)
        results = [
            _solved(game, poker.texture_buckets, many, arguments),
            _solved(game, poker.feature_buckets, many, arguments),
        ]
        with sampled():
            counts = [None, *[few] * (game.rounds - 1)]
            results.append(
                poker.learn_buckets(game, counts, time_limit=arguments.time_limit).result
            )
        results += [
            _solved(game, make, few, arguments)
            for make in (poker.feature_buckets, poker.equity_buckets)
        ]
        if any(result.status == "interrupted" for result in results):
            raise KeyboardInterrupt
        tables.add([game.title, *(f"{game.mbb(result.lower_bound):.1f}" for result in results)])


def _solved(
    game: CardGame,
    make: Callable[[CardGame, list[int | None]], Sequence[object]],
    count: int,
    arguments: argparse.Namespace,
) -> Result:
    coarse = abstract(game, make(game, [None, *[count] * (game.rounds - 1)])).game
    with sampled():
        return solve(coarse, time_limit=arguments.time_limit)


def ablate_groups(arguments: argparse.Namespace) -> None:
    """Only a large game has groups, so these figures are estimates, from the same flops."""
    tables.begin(["Game", "From coarse to fine", "Never in groups"])
    for source in arguments.games:
        game, figures = load(source), []
        counts = [None, *[arguments.many] * (game.rounds - 1)]
        coarse = abstract(game, poker.texture_buckets(game, counts)).game
        layout, stop = coarse._layout(1), _core.Stop()
        opponent = opponent_of(layout, _OPPONENT_BUCKETS, 0, 1, stop)
        for splits in (True, False):
            with sampled(splits=splits):
                (trainer := Trainer(layout, opponent, 0, 1, stop)).train(arguments.groups, stop)
            guess = estimate(game, trainer.average(), flops=_FLOPS)
            figures.append(f"{game.mbb(guess.value):.0f}")
        tables.add([game.title, *figures])


def time_threads(arguments: argparse.Namespace) -> None:
    """The buckets all learn by themselves, as they do for most of a long training."""
    tables.begin(["Game", "Boards a second", f"Speed-up on {arguments.threads} threads"])
    for source in arguments.games:
        game, stop, rates = load(source), _core.Stop(), []
        counts = [None, *[arguments.many] * (game.rounds - 1)]
        layout = abstract(game, poker.texture_buckets(game, counts)).game._layout(1)
        opponent = opponent_of(layout, _OPPONENT_BUCKETS, 0, 1, stop)
        for threads in (1, arguments.threads):
            with sampled(splits=False):
                trainer = Trainer(layout, opponent, 0, threads, stop)
                trainer.train(_TIMED_BOARDS // 4, stop)
                began = time.perf_counter()
                trainer.train(trainer.core.boards + threads * _TIMED_BOARDS, stop)
            rates.append(threads * _TIMED_BOARDS / (time.perf_counter() - began))
        tables.add([game.title, f"{rates[0]:.0f}", tables.times(rates[1] / rates[0])])


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    add, count = parser.add_argument, card_games.count
    add("games", nargs="+", metavar="GAME", help="a name or an ACPC definition")
    text = "buckets in each round after the first (default: %(default)s)"
    add("--many", type=count, default=1600, metavar="N", help=text)
    add("--few", type=count, default=20, metavar="N", help=text)
    add("--time-limit", type=float, default=10, metavar="S", help="for each (default: 10)")
    add("--threads", type=count, metavar="N", help="instead, time so many beside one")
    add("--groups", type=count, metavar="BOARDS", help="instead, train with groups and without")
    arguments = parser.parse_args(argv)
    work = time_threads if arguments.threads else ablate_groups if arguments.groups else ablate
    return exit_status(partial(work, arguments))


if __name__ == "__main__":
    sys.exit(main())
