"""Learns the least exploitable buckets."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from efgbnb import _checks
from efgbnb._arrays import Indices
from efgbnb.abstraction.cards import CardBuckets, buckets_from
from efgbnb.cards.buckets import checked_counts
from efgbnb.cards.clustering import equity_buckets, potential_aware_buckets
from efgbnb.cards.game import CardGame
from efgbnb.cards.layout import Layout
from efgbnb.errors import GameError
from efgbnb.io.atomic import FilePath
from efgbnb.learning.checkpointing import LearningCheckpointer
from efgbnb.learning.finishing import finished
from efgbnb.learning.regrouping import carried, compacted, fits
from efgbnb.learning.run import Learning
from efgbnb.settings import CHECKPOINT_INTERVAL, settings_among
from efgbnb.solvers.saving import keeping_of
from efgbnb.solvers.supervision import ProgressCallback, never_worse
from efgbnb.strategy.card_fitting import card_strategy
from efgbnb.strategy.cards import CardStrategy
from efgbnb.strategy.result import Result

Players: TypeAlias = int | Literal["both"]


@dataclass(frozen=True, kw_only=True, eq=False)
class Learned:
    """Buckets, and for each seat that learned them a solve of the game with those buckets."""

    buckets: list[Indices | None] = field(repr=False)
    """By round, as `efgbnb.abstract` and `write_buckets` take them."""
    results: tuple[Result, ...]

    @property
    def result(self) -> Result:
        """The only one, or player 1's."""
        return self.results[0]


Start: TypeAlias = Literal["equity", "potential-aware"] | CardBuckets | Learned | Result


def learn_buckets(
    game: CardGame,
    counts: Sequence[int | None],
    player: Players = 1,
    epsilon: float = 1e-3,
    time_limit: float | None = None,
    threads: int = 1,
    *,
    start: Start = "equity",
    memory_limit: float | None = None,
    seed: int = 0,
    checkpoint: FilePath | None = None,
    checkpoint_interval: float = CHECKPOINT_INTERVAL,
    progress: ProgressCallback | None = None,
) -> Learned:
    """Find buckets, and a strategy on them, that guarantee as much as possible.

    The results' bounds refer to the buckets returned. Ctrl-C returns the best ones so far, and
    they never guarantee less than the strategies in `start` do, on the mean of the seats.

    Args:
        game: A card game with no buckets.
        counts: For each round the most buckets, or None to keep its hands apart.
        player: 1, 2, or "both" for one set of buckets that serves either seat.
        epsilon: A run that gains less is fruitless. It is also the gap of the final solve.
        time_limit: In seconds. The schedule is fitted to it. Without one, learning ends after its
            first fruitless run.
        threads: They share each pass.
        start: A kind of built-in buckets; buckets as `efgbnb.abstract` takes them; or what an
            earlier learning or solve returned. Busy buckets are split if there are too few.
        memory_limit: In megabytes.
        seed: For the blur, and for the buckets that each hand tries.
        checkpoint: A file that keeps the work, as in `efgbnb.solve`.
        checkpoint_interval: Seconds between checkpoints.
        progress: As in `efgbnb.solve`. Until the final solve, the upper bound holds for any
            buckets. With both seats the bounds are on the mean of their guarantees.
    """
    settings = settings_among(locals())
    counts = checked_counts(game, counts)
    _checks.optional_function("progress", progress)
    progress = never_worse(progress)
    if game._abstracted:
        raise GameError("this game has buckets already; learn them in the original game")
    if not any(counts):
        raise GameError("no round has a number of buckets, so there is nothing to learn")
    players = players_of(game, player)
    keeping = keeping_of(checkpoint, checkpoint_interval)
    run = Learning(game, counts, players, settings)
    saver = None if keeping is None else LearningCheckpointer(run, keeping)

    def work() -> None:
        if saver and saver.strategies:
            run.start_from(saver.strategies)
        if not run.best or isinstance(start, Learned | Result):
            run.start_from(_first_strategies(run, start))
        if saver is None:
            return run.work(lambda: None)
        saver.begin()
        try:
            run.work(saver.save_if_due)
        finally:
            saver.save_at_end()

    run.supervise([work], progress)
    before = run.best
    results = finished(run, progress)
    if saver is not None and run.best and before and run.best.mean > before.mean:
        saver.save_at_end()
    assert run.best is not None
    return Learned(buckets=list(run.best.buckets), results=results)


def players_of(game: CardGame, player: Players) -> tuple[int, ...]:
    return (1, 2) if isinstance(player, str) and player == "both" else (game._player(player),)


def _first_strategies(run: Learning, start: Start) -> tuple[CardStrategy, ...]:
    """Uniform, for a seat that `start` has no strategy for."""
    game, setting, given = run.game, run.game._setting, dict[int, CardStrategy]()
    if isinstance(start, Learned | Result):
        for result in start.results if isinstance(start, Learned) else [start]:
            given[result.player] = card_strategy(game, result.player, result)
        buckets = next(iter(given.values()))._stored.buckets
    elif isinstance(start, str) and start in ("equity", "potential-aware"):
        made = (
            equity_buckets(game, run.counts)
            if start == "equity"
            else potential_aware_buckets(game, run.counts, seed=run.settings.seed)
        )
        buckets = tuple(made)
    else:
        buckets = buckets_from(game, start)
    buckets, origins = compacted(buckets)
    layouts = [Layout(setting, player, buckets) for player in run.players]
    if not fits(layouts[0].counts, run.counts):
        raise GameError(
            f"the start has {layouts[0].counts} buckets, but counts is {run.counts}; the same "
            "rounds must have buckets, and the start may not have more"
        )
    return tuple(
        carried(known._weights, known._stored.sizes, layout, origins)
        if (known := given.get(layout.player)) is not None
        else CardStrategy(layout, None)
        for layout in layouts
    )
