"""Learns the least exploitable buckets."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from itertools import zip_longest
from typing import Any, Literal, TypeAlias, cast

from efgbnb.api import players_of
from efgbnb.cards.abstraction import CardBuckets, buckets_from
from efgbnb.cards.backend import CardBackend
from efgbnb.cards.buckets import checked_counts
from efgbnb.cards.clustering import equity_buckets, potential_aware_buckets
from efgbnb.cards.files.results import format_of
from efgbnb.cards.files.training import STAGE
from efgbnb.cards.game import CardGame
from efgbnb.cards.layout import Layout, fits
from efgbnb.cards.learning.job import Candidate, LearningJob
from efgbnb.cards.learning.regrouping import compacted, regrouped
from efgbnb.cards.method import can_sample, is_sampled
from efgbnb.cards.play import card_strategy
from efgbnb.cards.postprocessing import card_postprocessor
from efgbnb.cards.sampling.learning import CellLearning
from efgbnb.cards.strategy import CardStrategy
from efgbnb.errors import GameError
from efgbnb.io.atomic import FilePath, is_unused
from efgbnb.model.backend import SolveRequest
from efgbnb.model.result import Progress, ProgressCallback, Result, with_final
from efgbnb.model.settings import (
    CHECKPOINT_INTERVAL,
    CheckpointConfig,
    Settings,
    checkpoint_config,
    settings_among,
)
from efgbnb.model.solution import Players, Solution, solution_of
from efgbnb.runtime import run as runtime
from efgbnb.runtime.checkpoint import save_finished
from efgbnb.runtime.postprocessing import (
    NOISE,
    allowing_for_loss,
    postprocess,
    seconds_to_postprocess,
)

# With no time limit, the final solves get this fraction of the time of learning, and a second.
_FINAL_FRACTION = 0.2


@dataclass(frozen=True, kw_only=True, eq=False)
class Learned:
    """Buckets, and for each seat that learned them a solve of the game with those buckets."""

    buckets: list[Any] = field(repr=False)
    """By round, as `efgbnb.abstract` and `write_buckets` take them: arrays, or BucketMaps."""
    results: tuple[Result, ...]

    @property
    def result(self) -> Result:
        """The only one, or player 1's."""
        return self.results[0]

    @property
    def solution(self) -> Solution:
        """Both seats' results, to prove, save or export. Raises GameError if it has only one."""
        if len(self.results) != 2:
            raise GameError('only one seat has learned these buckets; learn with player="both"')
        return solution_of(*self.results)

    @property
    def _strategies(self) -> tuple[CardStrategy, ...]:
        return tuple(cast(CardStrategy, result.strategy) for result in self.results)


Start: TypeAlias = Literal["equity", "potential-aware"] | CardBuckets | Learned | Result | Solution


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

    Where exact passes are not affordable, as in hold'em, it trains on sampled boards with many more
    buckets, and merges those that play alike. That needs a time limit, and `start` is then only a
    result to go on from, whose guarantee is not promised.

    Args:
        game: A card game with no buckets.
        counts: For each round the most buckets, or None to keep its hands apart.
        player: 1, 2, or "both" for one set of buckets that serves either seat.
        epsilon: A run that gains less has stalled. It is also the gap of the final solve.
        time_limit: In seconds. The schedule is fitted to it. Without one, learning ends after its
            first stalled run.
        threads: They share each pass.
        start: A kind of built-in buckets; buckets as `efgbnb.abstract` takes them; or what an
            earlier learning or solve returned. Busy buckets are split if there are too few.
        memory_limit: In megabytes.
        seed: For the first soft buckets, and for the buckets that each hand tries.
        checkpoint: A file that keeps the work, as in `efgbnb.solve`.
        checkpoint_interval: Seconds between checkpoints.
        progress: As in `efgbnb.solve`. Until the final solve, the upper bound holds for any
            buckets. With both seats the bounds are on the mean of their guarantees.
    """
    settings = settings_among(locals())
    counts = checked_counts(game, counts)
    progress = runtime.checked_progress(progress)
    if game._abstracted:
        raise GameError("this game has buckets already; learn them in the original game")
    if not any(counts):
        raise GameError("no round has a number of buckets, so there is nothing to learn")
    players = players_of(game, player)
    config = checkpoint_config(checkpoint, checkpoint_interval)
    if isinstance(start, Solution):
        start = Learned(buckets=[], results=start.results)
    if _is_sampled(game, counts, players, settings, start, config):
        return _learned_by_sampling(game, counts, players, settings, start, config, progress)
    first = partial(_first_strategies, game, counts, players, start, settings.seed)
    job = LearningJob(game, counts, players, settings, first, isinstance(start, Learned | Result))
    runtime.run(job, config, allowing_for_loss(progress, job))

    assert job.best is not None
    before = job.best
    learned = Learned(buckets=list(before.buckets), results=_final_solves(job, before, progress))
    job.best = Candidate(learned._strategies, tuple(r.lower_bound for r in learned.results))
    if config is not None and job.best.mean > before.mean:
        save_finished(job, config)
    return learned


def _is_sampled(
    game: CardGame,
    counts: list[int | None],
    players: tuple[int, ...],
    settings: Settings,
    start: Start,
    checkpoint: CheckpointConfig | None,
) -> bool:
    """Where exact passes fit the memory, they alone can keep a start's guarantee."""
    spec = game._spec
    if not can_sample(spec, counts):
        return False
    if spec.is_listable and checkpoint is not None and not is_unused(checkpoint.path):
        return format_of(checkpoint.path) == STAGE
    if spec.is_listable and (settings.time_limit is None or not _is_default(start)):
        return False
    each = replace(settings, time_limit=settings.time_limit and settings.time_limit / len(players))
    return is_sampled(spec, players[0], counts, each, "learning")


def _is_default(start: Start) -> bool:
    return isinstance(start, str) and start == "equity"


def _results_in(start: Start) -> tuple[Result, ...]:
    if isinstance(start, Learned):
        return start.results
    return (start,) if isinstance(start, Result) else ()


def _learned_by_sampling(
    game: CardGame,
    counts: list[int | None],
    players: tuple[int, ...],
    settings: Settings,
    start: Start,
    checkpoint: CheckpointConfig | None,
    progress: ProgressCallback | None,
) -> Learned:
    spec, backend = game._spec, CardBackend()
    if settings.time_limit is None:
        raise GameError(f"learning buckets for {spec.title} on sampled boards needs a time limit")
    if not _is_default(start) and not isinstance(start, Learned | Result):
        raise GameError(
            f"{spec.title} is too large to move given buckets; start from a result, or from nothing"
        )
    starts = {
        r.player: replace(r, strategy=card_strategy(game, r.player, r)) for r in _results_in(start)
    }
    merged = CellLearning(spec, counts, players, settings, checkpoint).run(starts, progress)
    requests = []
    for player in players:
        layout = Layout(spec, player, merged.maps)
        config = checkpoint.of_seat(player) if checkpoint and merged.is_stored else None
        first = merged.starts.get(player)
        requests.append(
            SolveRequest(CardGame(spec, layout), player, first, config, keeps_initial=False)
        )
    left = (
        replace(settings, time_limit=0)
        if merged.is_interrupted
        else settings.with_less_time(merged.seconds)
    )
    results = []
    for result in runtime.solve(backend, requests, left, progress):
        strategy = cast(CardStrategy, result.strategy)
        results.append(
            replace(
                with_final(result, seconds=result.seconds + merged.seconds),
                status="interrupted" if merged.is_interrupted else result.status,
                settings=settings,
                fingerprint=backend.fingerprint(strategy.game, result.player),
            )
        )
    return Learned(buckets=list(merged.maps), results=tuple(results))


def _first_strategies(
    game: CardGame, counts: list[int | None], players: tuple[int, ...], start: Start, seed: int
) -> tuple[CardStrategy, ...]:
    """Uniform, for a seat that `start` has no strategy for."""
    given: dict[int, CardStrategy] = {}
    if isinstance(start, Learned | Result):
        for result in _results_in(start):
            given[result.player] = card_strategy(game, result.player, result)._by_buckets()
        buckets = next(iter(given.values()))._stored.buckets
    elif _is_default(start):
        buckets = tuple(equity_buckets(game, counts))
    elif isinstance(start, str) and start == "potential-aware":
        buckets = tuple(potential_aware_buckets(game, counts, seed=seed))
    else:
        buckets = buckets_from(game, start)
    buckets, origins = compacted(buckets)
    layouts = [Layout(game._spec, player, buckets) for player in players]
    if not fits(layouts[0].counts, counts):
        raise GameError(
            f"the start has {layouts[0].counts} buckets, but counts is {counts}; the same "
            "rounds must have buckets, and the start may not have more"
        )
    strategies = []
    for layout in layouts:
        old = given.get(layout.player)
        weights = (
            None if old is None else regrouped(old._weights, old._stored.sizes, layout, origins)
        )
        strategies.append(CardStrategy(layout, weights))
    return tuple(strategies)


def _final_solves(
    job: LearningJob, best: Candidate, progress: ProgressCallback | None
) -> tuple[Result, ...]:
    """A result for each seat, with bounds on the game that has the learned buckets."""
    learned = [job.result_of(seat) for seat in range(len(job.players))]
    backend, solved = CardBackend(), list[Result]()
    began = job.progress().seconds
    seconds = max(job.stop.remaining, 0)
    if seconds == math.inf:
        seconds = 1 + _FINAL_FRACTION * job.stop.elapsed
    shown = allowing_for_loss(progress, job)

    def report(now: Progress) -> object:
        now = _joined(now, learned[0], began) if len(learned) == 1 else job.progress()
        return shown and shown(now)

    if not job.stop.requested:
        requests = [SolveRequest(start.game, start.player, start) for start in best.strategies]
        settings = replace(job.settings, time_limit=seconds)
        with suppress(KeyboardInterrupt):
            solved = runtime.solve(backend, requests, settings, report)
    is_interrupted = not solved or any(result.status == "interrupted" for result in solved)
    results = []
    for start, before, after in zip_longest(best.strategies, learned, solved):
        result = before if after is None else _better_of(before, after, began)
        began += 0 if after is None else after.seconds
        if is_interrupted and result.strategy is before.strategy:  # not yet postprocessed
            result = replace(result, status="interrupted")
            grace = seconds_to_postprocess(result, job.settings.time_limit, 0)
            result = postprocess(result, card_postprocessor(result, start), grace)
        status = "interrupted" if is_interrupted else result.status
        fingerprint = backend.fingerprint(start.game, start.player)
        results.append(replace(result, status=status, fingerprint=fingerprint))
    return tuple(results)


def _joined(sample: Progress, before: Result, began: float) -> Progress:
    """A sample of a final solve, with the bounds of learning wherever those are better."""
    return replace(
        sample,
        seconds=began + sample.seconds,
        lower_bound=max(sample.lower_bound, before.lower_bound),
        upper_bound=min(sample.upper_bound, before.upper_bound),
    )


def _better_of(before: Result, solved: Result, began: float) -> Result:
    history = (*before.history, *(_joined(s, before, began) for s in solved.history[1:]))
    # The solve has less only if it had no time to evaluate its start, or by rounding.
    best = solved if solved.lower_bound >= before.lower_bound - NOISE else before
    result = replace(solved, strategy=best.strategy, settings=before.settings, history=history)
    return with_final(result, **asdict(history[-1]) | {"lower_bound": best.lower_bound})
