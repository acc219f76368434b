"""Both seats' exploitability against time in hold'em, beside sampled CFR on the same buckets.

`efgbnb solve` runs in one process, and linear CFR on the same kernels in another, each on one
thread. Every figure is an estimate from the same flops. Prints a Markdown table.
"""

from __future__ import annotations

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

from benchmarks.harness import card_games, plot, tables
from benchmarks.harness.survey import exit_status
from benchmarks.holdem import load
from efgbnb import GameError, Strategy, _core, abstract, estimate, poker, read_result, solve
from efgbnb.cards.sampling.trainer import Trainer, average_of
from efgbnb.poker import CardGame

OURS, CFR = "efgbnb", "Sampled CFR"
# Both are measured after these eighths of the time, and at its end.
_EIGHTHS = (1, 2, 4)


class Point(NamedTuple):
    """In seconds for both seats, and in mbb/g."""

    seconds: float
    exploitability: float
    error: float


def point(game: CardGame, seconds: float, both: Sequence[Strategy], flops: int) -> Point:
    one, two = (estimate(game, strategy, flops=flops) for strategy in both)
    if "interrupted" in (one.status, two.status):
        raise KeyboardInterrupt
    return Point(seconds, -game.mbb(one.value + two.value) / 2, game.mbb(one.error + two.error) / 2)


def by_cfr(coarse: CardGame, arguments: argparse.Namespace) -> Iterator[Point]:
    """It learns both seats at once, from coarse to fine as the solve does."""
    trainer = Trainer(*coarse._layouts, arguments.seed, 1, _core.Stop(), is_plain=True)
    spent = 0.0
    for eighths in (*_EIGHTHS, 8):
        stop = _core.Stop(max(eighths * arguments.time_limit / 8 - spent, 0))
        try:
            while not stop.due:
                trainer.train(trainer.core.boards + 200, stop)
        except _core.OutOfTimeError:
            pass
        spent += stop.elapsed
        both = [average_of(some, trainer.read(2 * some.player - 1)) for some in coarse._layouts]
        yield point(coarse, spent, both, arguments.flops)


def run_solve(folder: Path, arguments: argparse.Namespace) -> None:
    """Keeps a link to each checkpoint as it is written."""
    command = [sys.executable, "-m", "efgbnb", "solve", arguments.game, "--player", "both"]
    command += ["--buckets", "buckets.npz", "--time-limit", str(arguments.time_limit)]
    command += ["--seed", str(arguments.seed), "-o", "solved.npz", "--checkpoint", "training"]
    command += ["--checkpoint-interval", str(arguments.time_limit / 16)]
    written: dict[int, list[int]] = {1: [], 2: []}
    with open(folder / "solve.log", "w") as log:
        process = subprocess.Popen(command, cwd=folder, stdout=log, stderr=log)
        while process.poll() is None:
            time.sleep(0.02)
            for player, stamps in written.items():
                path = folder / f"training-player{player}"
                if path.exists() and (stamp := path.stat().st_mtime_ns) not in stamps:
                    if len(stamps) in _EIGHTHS:
                        os.link(path, folder / f"after{len(stamps)}-player{player}")
                    stamps.append(stamp)
    if not (folder / "solved.npz").exists():
        raise GameError(f"the solve failed: {(folder / 'solve.log').read_text()[-300:]}")


def by_solve(coarse: CardGame, folder: Path, flops: int) -> Iterator[Point]:
    for eighths in _EIGHTHS:
        if all((folder / f"after{eighths}-player{player}").exists() for player in (1, 2)):
            results = solve(
                coarse, "both", time_limit=0, checkpoint=folder / f"after{eighths}"
            ).results
            yield point(
                coarse, sum(r.seconds for r in results), [r.strategy for r in results], flops
            )
    results = read_result(folder / "solved.npz").results
    yield point(coarse, sum(r.seconds for r in results), [r.strategy for r in results], flops)


def compare(arguments: argparse.Namespace) -> None:
    if arguments.plot is not None:
        plot.check_path(arguments.plot)
    game = load(arguments.game)
    if Path(arguments.game).is_file():
        arguments.game = os.path.abspath(arguments.game)
    with tempfile.TemporaryDirectory() as spare, ThreadPoolExecutor(1) as pool:
        (folder := arguments.keep or Path(spare)).mkdir(exist_ok=arguments.keep is None)
        counts = [None, *[arguments.buckets] * (game.rounds - 1)]
        poker.write_buckets(game, poker.texture_buckets(game, counts), folder / "buckets.npz")
        coarse = abstract(game, folder / "buckets.npz", "both").game
        solving = pool.submit(run_solve, folder, arguments)
        tables.begin(["Method", "Seconds", "Estimate (mbb/g)"])
        curves = {CFR: list(map(partial(_shown, CFR), by_cfr(coarse, arguments)))}
        solving.result()
        curves[OURS] = list(map(partial(_shown, OURS), by_solve(coarse, folder, arguments.flops)))
    if curves[CFR][-1].exploitability > 0:
        ratio = curves[OURS][-1].exploitability / curves[CFR][-1].exploitability
        print(f"\n{OURS} ends at {tables.times(ratio)} the exploitability of CFR.")
    if arguments.plot is not None:
        title = f"{game.title}, {arguments.buckets:,} buckets a round"
        plot.save(
            plot.estimates_against_time(title, dict(reversed(curves.items()))), arguments.plot
        )


def _shown(method: str, found: Point) -> Point:
    figure = f"{found.exploitability:.0f} \N{PLUS-MINUS SIGN} {found.error:.0f}"
    tables.add([method, f"{found.seconds:.0f}", figure])
    return found


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    add, count = parser.add_argument, card_games.count
    text = "a name or an ACPC definition (default: %(default)s)"
    add("game", nargs="?", default="limit-holdem", metavar="GAME", help=text)
    text = "by texture, in each round after the first (default: %(default)s)"
    add("--buckets", type=count, default=4800, metavar="N", help=text)
    text = "for both seats together (default: %(default)s)"
    add("--time-limit", type=float, default=1500, metavar="S", help=text)
    add("--flops", type=count, default=24, metavar="N", help="to sample (default: %(default)s)")
    add("--seed", type=int, default=0, metavar="N", help="of both methods (default: 0)")
    add("--keep", type=Path, metavar="FOLDER", help="a new one for the solve's files")
    add("--plot", type=Path, metavar="FILE", help="draw the table")
    return exit_status(partial(compare, parser.parse_args(argv)))


if __name__ == "__main__":
    sys.exit(main())
