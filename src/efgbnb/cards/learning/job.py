"""Runs of gradient ascent on soft buckets, and the best hard buckets that they have passed.

In a run the buckets first move freely, at a high temperature. Then a penalty on mixing rises until
each hand has one bucket. Even a small penalty from the start loses much of the gain.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from efgbnb import _core
from efgbnb.cards.clustering import equities
from efgbnb.cards.cost import cost_of, require_room
from efgbnb.cards.files.results import (
    LEARNING,
    Arrays,
    card_checkpoint_in,
    stored_array,
    stored_count,
    strategy_in,
    write_card_checkpoint,
)
from efgbnb.cards.game import CardGame
from efgbnb.cards.layout import Buckets, Layout, fits
from efgbnb.cards.learning.regrouping import (
    SoftBuckets,
    compacted,
    regrouped,
    softened,
    split_up_to,
)
from efgbnb.cards.old_checkpoints import move_aside
from efgbnb.cards.strategy import CardStrategy, Weights, carried_over, is_under_old_betting
from efgbnb.common.log import INFO, log
from efgbnb.errors import GameError
from efgbnb.io.atomic import FilePath, is_unused
from efgbnb.io.json_file import field
from efgbnb.model.job import Pause, SolveJob, Worker
from efgbnb.model.result import Result
from efgbnb.model.settings import Settings

# The final solves get the time of this many passes each, within these fractions of the time limit.
_FINAL_PASSES, _FINAL_FRACTIONS = 48, (0.08, 0.25)
# Another run begins only if it can have this fraction of the last one's time.
_SHORTEST_RUN = 0.3
_MOST_STALLED_RUNS, _STALLED_WITHOUT_LIMIT = 4, 1
_STEPS_BETWEEN_PROOFS = 25
# For each hand: its soft buckets, in the core and in Python; and its scores in each thread.
_BYTES_PER_HAND, _BYTES_PER_THREAD = 260, 24

# At the start and the end of a run. Cooling starts below 0, which is hotter than a solve starts.
_COOLING, _STEP_SIZE = (-0.2, 0.7), (0.8, 1.2)
# The penalty rises from its first value to its last between these points of a run's progress.
_PENALTY, _HARDENING = (0.3, 25.0), (0.65, 0.97)
_FIRST_STEPS, _GROWTH, _MOST_STEPS = 800, 1.5, 100_000


class Candidate(NamedTuple):
    """Hard buckets, with a strategy for each seat that learns and what that is proved to win."""

    strategies: tuple[CardStrategy, ...]
    guarantees: tuple[float, ...]

    @property
    def buckets(self) -> Buckets:
        return self.strategies[0]._layout.buckets

    @property
    def mean(self) -> float:
        """Rounded down."""
        if len(self.guarantees) == 1:
            return self.guarantees[0]
        return math.nextafter(sum(self.guarantees) / 2, -math.inf)


class SoftState(NamedTuple):
    """A run that is under way."""

    progress: float
    soft_buckets: list[SoftBuckets | None]
    behaviours: Sequence[Weights]


def require_room_to_learn(
    game: CardGame, counts: Sequence[int | None], players: tuple[int, ...], settings: Settings
) -> None:
    spec = game._spec
    hands = sum(n for n, count in zip(spec.num_hands, counts, strict=True) if count)
    needed = sum(cost_of(spec, player, counts, settings.threads).least_bytes for player in players)
    needed += hands * (_BYTES_PER_HAND + _BYTES_PER_THREAD * settings.threads)
    require_room(spec, "learning", needed, settings.memory_limit)


class LearningJob(SolveJob):
    """The lower bound is the best candidate's, and the upper one holds for any buckets.

    With two seats they bound the mean of both guarantees, which in a zero-sum game is at most 0.
    No bound in a checkpoint is taken on trust: its strategies are evaluated again.
    """

    def __init__(
        self,
        game: CardGame,
        counts: Sequence[int | None],
        players: tuple[int, ...],
        settings: Settings,
        start: Callable[[], tuple[CardStrategy, ...]],
        overrides_checkpoint: bool = False,
    ) -> None:
        """`start` gives a strategy for each player. After a resume it is called only if asked."""
        super().__init__(players[0], settings)
        self._start, self._overrides_checkpoint = start, overrides_checkpoint
        self.game = game
        self.counts = list(counts)
        self.players = players
        self._spec, self.unit = game._spec, game._spec.payoff_bound
        require_room_to_learn(game, counts, players, settings)
        upper = self.unit if len(players) == 1 else 0
        self.bounds = _core.Bounds(-math.inf, upper, self.stop, 0, 0)
        self.best: Candidate | None = None
        self.runs = self.stalled_runs = 0
        self._has_proof = self._is_resumed = False
        self.resumed: SoftState | None = None
        self._sizes: list[int | None] = []
        self._current_run: tuple[_core.Learner, Schedule] | None = None
        limit = settings.time_limit
        wanted = _FINAL_PASSES * len(players) * cost_of(self._spec, 1, counts).seconds
        least, most = (fraction * (limit or 0) for fraction in _FINAL_FRACTIONS)
        self._reserve = min(max(wanted, least), most)

    def payoff_bounds(self) -> tuple[float, float]:
        lower = -self.unit if self.best is None else max(self.best.mean, -self.unit)
        return lower, self.bounds.upper

    def strategy(self) -> CardStrategy:
        assert self.best is not None
        return self.best.strategies[0]

    def result_of(self, seat: int) -> Result:
        """About that seat alone, as things stand."""
        assert self.best is not None
        result = self.result()
        if len(self.players) == 1:
            return result
        bounds: dict[str, Any] = {
            "lower_bound": self.best.guarantees[seat],
            "upper_bound": self.unit,
        }
        now = replace(result.history[-1], **bounds)
        strategy = self.best.strategies[seat]
        return replace(result, player=strategy.player, strategy=strategy, history=(now,), **bounds)

    def set_up(self, checkpoint: FilePath | None) -> bool:
        stored = None if checkpoint is None or is_unused(checkpoint) else self._restore(checkpoint)
        if self.best is None or self._overrides_checkpoint:
            self._start_from(self._start())
        if stored is not None:
            self.continue_history(stored.history or self.history())
        self._is_resumed = stored is not None
        return self._is_resumed

    def workers(self, pause: Pause) -> list[Worker]:
        return [partial(self._work, pause)]

    def save(self, path: FilePath) -> None:
        assert self.best is not None
        if self._is_resumed and not self._has_proof:
            return  # stopped before the stored strategies were proved again: keep their bounds
        state: dict[str, Any] = {"players": self.players, "counts": self.counts, "runs": self.runs}
        arrays: Arrays = {f"weights{s.player}": s._weights for s in self.best.strategies[1:]}
        if (soft := self._soft_state()) is not None:
            state["progress"] = soft.progress
            for player, behaviour in zip(self.players, soft.behaviours, strict=True):
                arrays[f"soft{player}"] = behaviour
            for round_, some in enumerate(soft.soft_buckets, 1):
                if some is not None:
                    arrays[f"size{round_}"] = np.array(some.buckets)
                    arrays[f"slots{round_}"], arrays[f"shares{round_}"] = some.bucket, some.weight
        result = replace(self.result_of(0), status="interrupted")
        write_card_checkpoint(path, LEARNING, result, state, arrays)

    def _restore(self, path: FilePath) -> Result | None:
        """Starts from the stored strategies. Of a file of the old betting, nothing else counts."""
        with card_checkpoint_in(path, LEARNING) as (result, first, state, arrays):
            layout, found = first._layout, [first]
            is_old = is_under_old_betting(layout.spec, self._spec)
            if not is_old and not self._spec.is_like(layout.spec):
                raise GameError("the checkpoint is for another game")
            for name, ours in (("players", list(self.players)), ("counts", self.counts)):
                if (theirs := field(state, name, list, "state")) != ours:
                    raise GameError(f"the checkpoint is for the {name} {theirs}, not {ours}")
            if len(self.players) == 2:
                second = arrays | {"weights": stored_array(arrays, "weights2", "f", 1)}
                found.append(strategy_in(result.to_dict(), second, 2))
            if result.player != self.players[0] or not fits(layout.counts, self.counts):
                raise GameError("the checkpoint is damaged: its strategy is not what it says")
            if not is_old:
                self.runs = stored_count(state, "runs")
            if not is_old and "progress" in state:
                self.resumed = SoftState(
                    min(max(field(state, "progress", float, "state"), 0), 1),
                    [_stored_buckets(arrays, r, count) for r, count in enumerate(self.counts, 1)],
                    [stored_array(arrays, f"soft{player}", "f", 1) for player in self.players],
                )
        if is_old:
            move_aside(path)
            self._start_from(tuple(carried_over(strategy, self._spec) for strategy in found))
            return None
        layouts = {p: Layout(self._spec, p, layout.buckets) for p in self.players}
        self._start_from(tuple(CardStrategy(layouts[s.player], s._weights) for s in found))
        return result

    def _start_from(self, strategies: tuple[CardStrategy, ...]) -> None:
        """The first start is the best candidate, even if the stop cuts its proof short."""
        if self.best is None:
            self.best = Candidate(strategies, (-self.unit,) * len(strategies))
        with suppress(_core.OutOfTimeError):
            self.offer(strategies)

    def offer(self, strategies: tuple[CardStrategy, ...]) -> None:
        passes = self._passes
        lowers = (passes.guarantee(s._layout.view(), s._weights)[0] for s in strategies)
        candidate = Candidate(strategies, tuple(lowers))
        if self.best is None or candidate.mean > self.best.mean:
            self.best = candidate
        self._has_proof = True

    def _work(self, pause: Pause) -> None:
        timed = self.settings.time_limit is not None
        seconds, enough = 0.0, _MOST_STALLED_RUNS if timed else _STALLED_WITHOUT_LIMIT
        with suppress(_core.OutOfTimeError):
            while (
                self.stalled_runs < enough
                and not self.stop.due
                and self.stop.remaining - self._reserve > _SHORTEST_RUN * seconds
            ):
                began, before = self.stop.elapsed, self.payoff_bounds()[0]
                self._run(pause)
                seconds, after = self.stop.elapsed - began, self.payoff_bounds()[0]
                self.runs += 1
                has_gained = after > before + self.settings.epsilon
                self.stalled_runs = 0 if has_gained else self.stalled_runs + 1
                message = "run %d of learning took %.1f s: the guarantee is %r"
                log(INFO, message, self.runs, seconds, after)

    def _soft_state(self) -> SoftState | None:
        if self._current_run is None:
            return self.resumed
        learner, schedule = self._current_run
        soft_buckets = [
            SoftBuckets(size, *learner.soft_buckets(r)) if size else None
            for r, size in enumerate(self._sizes)
        ]
        behaviours = [learner.behaviour(seat) for seat in range(len(self.players))]
        return SoftState(min(schedule.progress, 1), soft_buckets, behaviours)

    def _run(self, pause: Pause) -> None:
        state = self.resumed or self._softened_best()
        seed = (self.settings.seed + self.runs) % 2**64
        learner = _core.Learner(self._passes, state.soft_buckets, seed)
        for player, behaviour in zip(self.players, state.behaviours, strict=True):
            learner.add_seat(player - 1, behaviour)
        schedule = Schedule(self.runs, state.progress, self.stop, self._reserve)
        self._sizes = [some.buckets if some else None for some in state.soft_buckets]
        self._current_run, self.resumed = (learner, schedule), None
        del state
        while (progress := schedule.progress) < 1:
            learner.step(*step_at(progress))
            schedule.steps_made += 1
            if schedule.steps_made % _STEPS_BETWEEN_PROOFS == 0 or schedule.steps_made in (4, 12):
                self._harden(learner)
            if self.runs == 0 and schedule.steps_made in (12, 50, 200, 800):
                self._prove_upper_bound()
            pause()
        self._harden(learner)
        self._current_run = None

    def _softened_best(self) -> SoftState:
        """The best buckets so far, with the likeliest split in place of any that have emptied."""
        assert self.best is not None
        spec, best = self._spec, self.best
        buckets, origins = split_up_to(spec, best.buckets, self.counts, equities(self.game))
        behaviours = []
        for old in best.strategies:
            layout = Layout(spec, old.player, buckets)
            behaviours.append(regrouped(old._weights, old._layout.sizes, layout, origins))
        random = np.random.default_rng([self.settings.seed, self.runs])
        soft = [None if some is None else softened(some, random) for some in buckets]
        return SoftState(0, soft, behaviours)

    def _harden(self, learner: _core.Learner) -> None:
        """Offers the candidate that puts each hand in its heaviest bucket."""
        hard = [learner.hard_assignment(r) if size else None for r, size in enumerate(self._sizes)]
        buckets, origins = compacted(hard)
        sizes = [a or b for a, b in zip(self._sizes, self._spec.num_hands, strict=True)]
        strategies = []
        for seat, player in enumerate(self.players):
            layout = Layout(self._spec, player, buckets)
            weights = regrouped(learner.behaviour(seat), sizes, layout, origins)
            strategies.append(CardStrategy(layout, weights))
        self.offer(tuple(strategies))

    def _prove_upper_bound(self) -> None:
        if len(self.players) == 1:
            strategy = self.strategy()
            certifier = _core.Certifier(self._passes, strategy._layout.view(), self.bounds)
            certifier.prove_for_any_buckets(strategy._weights)

    @cached_property
    def _passes(self) -> _core.Passes:
        return self._spec.passes(self.stop, self.settings.threads)


def step_at(progress: float) -> tuple[float, float, float]:
    """The core's step: how far annealing has cooled, the step size, and the penalty on mixing."""
    cooling = _COOLING[0] + (_COOLING[1] - _COOLING[0]) * progress
    hardness = min((progress - _HARDENING[0]) / (_HARDENING[1] - _HARDENING[0]), 1)
    penalty = _geometric(*_PENALTY, hardness) if hardness > 0 else 0
    return cooling, _geometric(*_STEP_SIZE, progress), penalty


class Schedule:
    """A run's progress from 0 to 1: by its steps, or faster if it must to end in time."""

    def __init__(self, run: int, first: float, stop: _core.Stop, reserve: float) -> None:
        self._steps = min(_FIRST_STEPS * _GROWTH ** min(run, 20), _MOST_STEPS)
        self._first, self._stop, self._began = first, stop, stop.elapsed
        self._seconds = max(stop.remaining - reserve, 1e-9)
        self.steps_made = 0

    @property
    def progress(self) -> float:
        spent = (self._stop.elapsed - self._began) / self._seconds  # 0 without a time limit
        return self._first + max(self.steps_made / self._steps, (1 - self._first) * spent)


def _geometric(first: float, last: float, fraction: float) -> float:
    return float(first * (last / first) ** fraction)


def _stored_buckets(arrays: Arrays, round_: int, count: int | None) -> SoftBuckets | None:
    if count is None:
        return None
    size = int(stored_array(arrays, f"size{round_}", "i", 0))
    if not 0 < size <= count:
        raise GameError("the checkpoint is damaged: it has more buckets than it says")
    bucket = stored_array(arrays, f"slots{round_}", "i", 2)
    return SoftBuckets(size, bucket, stored_array(arrays, f"shares{round_}", "f", 2))
