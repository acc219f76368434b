"""The time of passes over card games: by threads, on a cluster, and beside slumbot2019; and memory.

Prints Markdown tables. A time is the median of repeats. Best responses and gradients are for equity
buckets, and regret matching is for the game with no buckets.
"""

from __future__ import annotations

import argparse
import multiprocessing
import statistics
import sys
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import nullcontext
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from benchmarks.cluster import local_cluster
from benchmarks.harness import card_games, slumbot, tables
from benchmarks.harness.survey import ContradictionError, exit_status
from benchmarks.memory import STATUS, megabytes
from efgbnb import GameError, _core, abstract, poker, solve
from efgbnb.cards.layout import Layout
from efgbnb.cards.solve import CardJob
from efgbnb.model.settings import Settings
from efgbnb.poker import CardGame

if TYPE_CHECKING:
    from distributed import Client

PARTS = ("threads", "cluster", "memory", "slumbot")
RESPONSE, GRADIENT, ITERATION = "Best response", "Gradient", "Iteration of regret matching"

_FEWEST_REPEATS = 3
# Buckets that forget nothing are solved with no gradient, so the wait for one must end.
_MOST_OTHER_STEPS = 10_000
_TEMPERATURE = 0.01
# slumbot2019 prints six places, in small blinds.
_AGREEMENT = 1e-5


class NotDistributedError(Exception):
    """The game's passes are so quick that a solve does not use the cluster."""


class Step(NamedTuple):
    """From one pause of a solve to the next."""

    seconds: float
    kind: str
    proved: bool


def steps_of(
    game: CardGame,
    enough: Callable[[list[Step]], bool],
    threads: int = 1,
    client: Client | None = None,
) -> list[Step]:
    """Solves until there are enough. The first pass, which allocates, is left out."""
    job, steps = CardJob(game, 1, Settings(epsilon=0, threads=threads)), list[Step]()
    last: tuple[float, int, tuple[float, float]] | None = None

    def pause() -> None:
        nonlocal last
        assert job.solver is not None
        regrets = job.solver.regrets()
        now, iterations = time.perf_counter(), 0 if regrets is None else regrets.iterations
        if last is not None and not job.stop.requested:
            kind = ITERATION if iterations > last[1] else GRADIENT
            steps.append(Step(now - last[0], kind, job.payoff_bounds() != last[2]))
            if enough(steps):
                job.stop.request()
        last = time.perf_counter(), iterations, job.payoff_bounds()

    if client is not None:
        from efgbnb.cards.distributed import distributing_passes
    with nullcontext() if client is None else distributing_passes(job, client):
        if client is not None and job.remote is None:
            raise NotDistributedError
        job.set_up(None)
        [work] = job.workers(pause)
        work()
    if not steps:
        raise GameError(f"the solve of {game.title} ends before a pass can be timed")
    return steps


def pace(
    game: CardGame, kind: str, seconds: float, threads: int = 1, client: Client | None = None
) -> float:
    """The seconds of one kind of step in a solve."""
    times, spent = list[float](), 0.0

    def enough(steps: list[Step]) -> bool:
        nonlocal spent
        if steps[-1].kind == kind:
            times.append(steps[-1].seconds)
            spent += times[-1]
        if not times:
            return len(steps) >= _MOST_OTHER_STEPS
        return len(times) >= _FEWEST_REPEATS and spent >= seconds

    steps_of(game, enough, threads, client)
    if not times:
        raise GameError(f"the solve of {game.title} makes no such pass: {kind.lower()}")
    return statistics.median(times)


def repeated(work: Callable[[], object], seconds: float) -> float:
    work()
    marks = [time.perf_counter()]
    while len(marks) <= _FEWEST_REPEATS or marks[-1] - marks[0] < seconds:
        work()
        marks.append(time.perf_counter())
    return statistics.median(later - mark for mark, later in pairwise(marks))


def by_threads(games: dict[CardGame, CardGame], arguments: argparse.Namespace) -> None:
    def measure(game: CardGame, kind: str, threads: int) -> float:
        if kind == ITERATION:
            return pace(game, kind, arguments.seconds, threads)
        form, layout = game._spec.form(_core.Stop()), games[game]._layout(1)
        passes = _core.Passes(form, threads, _core.Stop())
        # Every action is played, so no line can be skipped.
        given = layout.view(form), np.random.default_rng(0).uniform(0.1, 1, layout.size)
        if kind == RESPONSE:
            return repeated(partial(passes.guarantee, *given), arguments.seconds)
        return repeated(
            partial(passes.against_response, *given, _TEMPERATURE, True), arguments.seconds
        )

    tables.begin(["Game", "Pass", "1 thread", f"{arguments.threads} threads", "Speed-up"])
    for game in games:
        for kind in (RESPONSE, GRADIENT, ITERATION):
            one, more = (measure(game, kind, threads) for threads in (1, arguments.threads))
            tables.add([game.title, kind, _time(one), _time(more), tables.times(one / more)])


def by_workers(games: dict[CardGame, CardGame], arguments: argparse.Namespace) -> None:
    def measure(game: CardGame, kind: str, workers: int) -> float:
        # Even an idle cluster takes some of the processor, so each lives for one solve.
        with local_cluster(workers) if workers else nullcontext() as client:
            return pace(game, kind, arguments.seconds, client=client)

    names = ("No cluster", "1 worker", f"{arguments.workers} workers")
    tables.begin(["Game", "Pass", *names, "Speed-up over none", "Speed-up over 1 worker"])
    for game, abstracted in games.items():
        for kind, solved in ((GRADIENT, abstracted), (ITERATION, game)):
            try:
                times = [measure(solved, kind, workers) for workers in (0, 1, arguments.workers)]
            except NotDistributedError:
                tables.add([game.title, kind, "too quick to be shared", *[""] * 4])
                continue
            ratios = (tables.times(slower / times[-1]) for slower in times[:-1])
            tables.add([game.title, kind, *map(_time, times), *ratios])


def peak_of(game: CardGame, seconds: float, limit: float | None) -> tuple[float, float, float]:
    """The process's megabytes, and the bounds."""
    result = card_games.finished(solve(game, time_limit=seconds, memory_limit=limit))
    return megabytes("VmHWM"), result.lower_bound, result.upper_bound


def by_memory(games: dict[CardGame, CardGame], arguments: argparse.Namespace) -> None:
    tables.begin(["Game", "Limit (MB)", "Peak (MB)", "Ratio to no limit", "Lower", "Upper"])
    for game in games.values():
        peaks = []
        for limit in (None, *arguments.memory_limit):
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as child:
                peak, *bounds = child.submit(peak_of, game, arguments.time_limit, limit).result()
            peaks.append(peak)
            cells = "none" if limit is None else f"{limit:g}", f"{peak:.0f}"
            ratio = tables.times(peak / peaks[0])
            tables.add([game.title, *cells, ratio, *(f"{bound:.6g}" for bound in bounds)])


def against_caller(game: CardGame) -> float:
    """What player 2 wins from a player 1 who always calls."""
    setting, form = game._spec, game._spec.form(_core.Stop())
    layout = Layout(setting, 1, tuple(np.zeros(hands, np.int32) for hands in setting.num_hands))
    actions = [action for node in layout.nodes for action in setting.betting.actions[node]]
    calls = (np.array(actions) == "c").astype(np.float64)
    return -_core.Passes(form, 1, _core.Stop()).guarantee(layout.view(form), calls)[0]


def beside_slumbot(arguments: argparse.Namespace) -> None:
    game = card_games.load(arguments.slumbot_game)
    programs, rules = slumbot.programs_in(arguments.slumbot), game._spec.rules
    tables.begin(["Game, with no buckets", "Pass", "efgbnb", "slumbot2019", "Speed-up"])
    theirs = slumbot.measure(programs, rules, arguments.slumbot_iterations)
    # A proof is a best response to each seat's average. It comes between two iterations.
    steps = steps_of(game, lambda steps: steps[-1].proved)
    iteration = statistics.median(step.seconds for step in steps[:-1])
    for kind, ours, peer in (
        (ITERATION, iteration, theirs.iteration),
        (RESPONSE, (steps[-1].seconds - iteration) / 2, theirs.best_response),
    ):
        tables.add([game.title, kind, _time(ours), _time(peer), tables.times(peer / ours)])
    won = against_caller(game)
    print(
        f"\nA best response wins {won:.5f} chips from a player 1 who always calls, and "
        f"{theirs.against_caller:.5f} in slumbot2019."
    )
    if abs(won - theirs.against_caller) > _AGREEMENT * min(rules.blinds):
        raise ContradictionError("slumbot2019 plays another game")


def compare(arguments: argparse.Namespace) -> None:
    needs = {"cluster": "workers", "slumbot": "slumbot"}
    possible = [part for part in PARTS if part not in needs or getattr(arguments, needs[part])]
    parts = arguments.only or possible
    if lacking := [part for part in parts if part not in possible]:
        raise GameError(f"--only {lacking[0]} needs --{needs[lacking[0]]}")
    if "memory" in parts and not STATUS.exists():
        raise GameError(f"measuring memory needs Linux, for {STATUS}; leave it out with --only")
    if "slumbot" in parts:
        slumbot.programs_in(arguments.slumbot)
    games = {}
    for game in map(card_games.load, arguments.games if set(parts) != {"slumbot"} else ()):
        buckets = poker.equity_buckets(game, card_games.counts_of(game, arguments.buckets))
        games[game] = abstract(game, buckets).game
    scripts = (partial(part, games) for part in (by_threads, by_workers, by_memory))
    for part, script in zip(PARTS, (*scripts, beside_slumbot), strict=True):
        if part in parts:
            script(arguments)
            print(flush=True)


def _time(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 0.1 else f"{1e3 * seconds:.3g} ms"


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    add, count, positive = parser.add_argument, card_games.count, card_games.positive
    text = "names of card games (default: rhode-island flop-holdem)"
    add("games", nargs="*", default=["rhode-island", "flop-holdem"], metavar="GAME", help=text)
    add("--only", action="append", choices=PARTS, help="print this table; repeatable")
    text = "in each round after the first (default: %(default)s)"
    add("--buckets", type=count, default=50, metavar="N", help=text)
    text = "to repeat each pass for, at least three times (default: %(default)s)"
    add("--seconds", type=positive, default=5, metavar="S", help=text)
    add("--threads", type=count, default=2, metavar="N", help="to compare with one (default: 2)")
    add("--workers", type=count, metavar="N", help="compare a cluster of N with one and with none")
    text = "seconds of each solve whose memory is measured (default: %(default)s)"
    add("--time-limit", type=positive, default=60, metavar="S", help=text)
    text = "measure the memory under this limit too; repeatable"
    add("--memory-limit", type=positive, action="append", default=[], metavar="MB", help=text)
    add("--slumbot", type=Path, metavar="DIR", help="compare with slumbot2019, as built in DIR")
    add(
        "--slumbot-game",
        choices=slumbot.GAMES,
        default="flop-holdem",
        help="(default: %(default)s)",
    )
    text = "of slumbot2019 to time (default: %(default)s)"
    add("--slumbot-iterations", type=count, default=3, metavar="N", help=text)
    return exit_status(partial(compare, parser.parse_args(argv)))


if __name__ == "__main__":
    sys.exit(main())
