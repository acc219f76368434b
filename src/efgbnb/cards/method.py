"""Chooses how a card game is solved: by exact passes if they are affordable, else by sampling."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from functools import partial

import numpy as np

from efgbnb import _core
from efgbnb.cards.abstraction import CardPartition
from efgbnb.cards.cost import cost_of, memory_within, require_room, training_cost
from efgbnb.cards.files.results import format_of
from efgbnb.cards.files.training import TRAINING
from efgbnb.cards.game import CardGame
from efgbnb.cards.layout import Layout
from efgbnb.cards.play import card_strategy
from efgbnb.cards.postprocessing import seconds_for_postprocessing
from efgbnb.cards.sampling.job import TrainingJob
from efgbnb.cards.sampling.projection import projected
from efgbnb.cards.solve import is_small, job_by_passes
from efgbnb.cards.solve_both import BothSeatsJob
from efgbnb.cards.spec import CardSpec
from efgbnb.cards.strategy import OLD_BETTING, CardStrategy
from efgbnb.errors import GameError, prefixed, warn
from efgbnb.io.atomic import is_unused
from efgbnb.model.backend import SolveRequest
from efgbnb.model.job import SolveJob, stop_after
from efgbnb.model.settings import CheckpointConfig, Settings
from efgbnb.runtime.postprocessing import reserving
from efgbnb.runtime.threads import run_to_completion

# With time for fewer passes, sampling gives the better strategy. It never pays if a pass takes
# fewer seconds than the second figure.
_FEWEST_PASSES, QUICKEST_SAMPLED_PASS = 100, 0.5


def card_job(request: SolveRequest[CardGame], settings: Settings) -> SolveJob:
    game, player = request.game, request.player
    layout, spec = game._maximiser(player), game._spec
    if spec.rules.old_betting:
        warn(f"this game has {OLD_BETTING}; for the true game, read its definition again")
    start = start_of(request)
    if request.other_seat is not None:
        seconds = partial(seconds_for_postprocessing, game, 0, settings.threads)
        settings = reserving(settings, lambda limit: 2 * seconds(limit / 2))
        starts = start, start_of(request.other_seat)
        return BothSeatsJob(game, settings, starts, request.other_seat.checkpoint)
    if _is_trained(layout, request.checkpoint, settings):
        job = TrainingJob(layout, settings, start, request.initial_nodes)
        job.proves_start = request.keeps_initial
        return job
    if start is not None and start._layout is not layout:
        if layout.cost().seconds < QUICKEST_SAMPLED_PASS or layout.is_like(start._stored):
            start = CardPartition(CardGame(spec), layout.maps, player).project(start)
            return job_by_passes(request, settings, CardStrategy(layout, start._weights))
        stop = stop_after(settings.time_limit)
        start = _projected_in_time(start, layout, settings, stop)
        settings = settings.with_less_time(stop.elapsed)
        if start is None:
            warn("the time was up before the start was carried over to these buckets")
    return job_by_passes(request, settings, start)


def solves_at_once(requests: Sequence[SolveRequest[CardGame]], settings: Settings) -> bool:
    """Whether one run of CFR serves both seats."""
    game = requests[0].game
    spec = game._spec
    return (
        settings.method == "auto"
        and all(request.game is game for request in requests)
        and not (game._abstracted or spec.locks or spec.rules.differs_under_old_betting)
        and not is_small(game)
        and cost_of(spec, 1, [None] * game.rounds, settings.threads, True).least_bytes
        <= memory_within(settings.memory_limit, settings.threads)
    )


def _projected_in_time(
    start: CardStrategy, layout: Layout, settings: Settings, stop: _core.Stop
) -> CardStrategy | None:
    """None if the time is up first. Ctrl-C raises KeyboardInterrupt, unless there was no time."""
    if stop.due:
        return None

    def work() -> list[CardStrategy]:
        with suppress(_core.OutOfTimeError):
            random = np.random.default_rng(settings.seed)
            return [projected(start, layout, random, settings.threads, stop)]
        return []

    return next(iter(run_to_completion(work, stop)), None)


def start_of(request: SolveRequest[CardGame]) -> CardStrategy | None:
    """One with other buckets comes as a strategy of the game that has none."""
    game, given = request.game, request.initial
    if isinstance(given, CardStrategy) and game._abstracted and not game._spec.locks:
        game = CardGame(game._spec)
    with prefixed("initial"):
        return None if given is None else card_strategy(game, request.player, given)


def is_sampled(
    spec: CardSpec,
    player: int,
    counts: Sequence[int | None],
    settings: Settings,
    work: str = "a solve",
) -> bool:
    """Whether a new solve trains on sampled boards. Raises GameError if neither method has room."""
    passes = cost_of(spec, player, counts, settings.threads)
    is_slow = passes.seconds >= QUICKEST_SAMPLED_PASS or not spec.is_listable
    if is_slow and can_sample(spec, counts) and settings.method == "auto":
        room = memory_within(settings.memory_limit)
        needed = training_cost(spec, player, counts, settings.threads).size
        has_no_room = not spec.is_listable or passes.least_bytes > max(room, needed)
        seconds = _FEWEST_PASSES * passes.seconds / settings.threads
        has_no_time = settings.time_limit is not None and settings.time_limit < seconds
        if has_no_room or (has_no_time and needed <= room and all(counts[1:])):
            require_room(spec, work, needed, settings.memory_limit, lists_hands=False)
            return True
    require_room(spec, work, passes.least_bytes, settings.memory_limit)
    return False


def can_sample(spec: CardSpec, counts: Sequence[int | None]) -> bool:
    return (
        len(counts) > 1 and counts[-1] is not None and not spec.locks and not spec.rules.old_betting
    )


def _is_trained(layout: Layout, checkpoint: CheckpointConfig | None, settings: Settings) -> bool:
    """A solve that is resumed keeps its method."""
    path = checkpoint and checkpoint.path
    spec, counts = layout.spec, layout.counts
    if not path or is_unused(path) or not spec.is_listable:
        return is_sampled(spec, layout.player, counts, settings)
    if format_of(path) != TRAINING:
        return False
    if not can_sample(spec, counts):
        raise GameError(f"{path}: the checkpoint is for another game, other buckets or no locks")
    needed = training_cost(spec, layout.player, counts, settings.threads).size
    require_room(spec, "a solve", needed, settings.memory_limit, lists_hands=False)
    return True
