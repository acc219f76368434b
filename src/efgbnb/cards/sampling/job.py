"""The solve of a card game by training on sampled boards. Its proof is the job that follows."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from efgbnb import _core
from efgbnb.cards.cost import OPPONENT_BUCKETS, training_cost
from efgbnb.cards.files.results import TABLES, load_table, read_table, table_pieces
from efgbnb.cards.files.training import Training, read_training, write_training
from efgbnb.cards.layout import Layout
from efgbnb.cards.sampling.projection import projected
from efgbnb.cards.sampling.proof import ProofJob, seconds_for_proofs
from efgbnb.cards.sampling.splitting import boards_until_apart, end_of_level, level_at
from efgbnb.cards.sampling.trainer import Trainer, average_of, opponent_of
from efgbnb.cards.strategy import CardStrategy
from efgbnb.common.log import INFO, log
from efgbnb.errors import prefixed, warn
from efgbnb.io.atomic import FilePath, is_unused
from efgbnb.model.job import Pause, SolveJob, Worker
from efgbnb.model.result import Progress, Result, Status, of_seat
from efgbnb.model.settings import Settings

# Limits, checkpoints and a cluster are looked after between batches of boards.
_BATCH_SECONDS, _FEWEST_BOARDS = 0.1, 16
# Of the time for training.
_MOST_WARM_UP_FRACTION = 0.25
# The estimate is a mean over about this fraction of the boards so far, the latest ones.
_RECENT_FRACTION = 0.2
# The opponent gets a bucket for this many boards that the solve is expected to sample.
_BOARDS_PER_BUCKET, _FEWEST_BUCKETS = 100, 800


class TrainingJob(SolveJob):
    """Nothing is proved while it trains, so its bounds are those of any strategy."""

    proves_start = True
    """Whether the start is evaluated too, so that the result can be at least as good."""

    def __init__(
        self, layout: Layout, settings: Settings, start: CardStrategy | None, start_nodes: int
    ) -> None:
        """`start` may have any buckets."""
        super().__init__(layout.player, settings)
        self.layout, self.unit = layout, layout.spec.payoff_bound
        gaps = settings.epsilon, settings.relative_gap
        self.bounds = _core.Bounds(-self.unit, layout.spec.most_won(self.player), self.stop, *gaps)
        self.trainer: Trainer | None = None
        self.between_batches: Callable[[bool], None] | None = None
        """Exchanges tables with a cluster. It is told whether the training is over."""
        self._given = start
        self._age_of_start = 0 if start is None else _age_of(start._stored, start_nodes, layout)
        self._start: CardStrategy | None = None
        if start is not None and layout.is_like(start._stored):
            self._start = CardStrategy(layout, start._weights)
        self._stored_in: FilePath | None = None
        """A checkpoint whose tables no trainer has taken over."""
        self._reserve, self._boards, self._estimate = 0.0, 0, math.nan

    @property
    def nodes(self) -> int:
        return self._boards

    @property
    def seconds_left(self) -> float:
        """For training."""
        return self.stop.remaining - self._reserve

    @property
    def boards_left(self) -> float:
        limit = self.settings.node_limit
        return math.inf if limit is None else limit - self._boards

    def add_boards(self, boards: int) -> None:
        self._boards += boards

    def reported(self, now: Progress) -> Progress:
        return of_seat(now, self.player, None if math.isnan(self._estimate) else self._estimate)

    def set_up(self, checkpoint: FilePath | None) -> bool:
        """Leaves no trainer if the stop comes first."""
        stored = None
        if checkpoint is not None and not is_unused(checkpoint):
            stored = read_training(checkpoint, self.layout, self._digest)
            lower, upper = self.payoff_bounds()
            self.continue_history([replace(stored.so_far, lower_bound=lower, upper_bound=upper)])
            self._stored_in = None if stored.opponent is None else checkpoint
        with suppress(_core.OutOfTimeError):
            self._begin(stored)
        return stored is not None

    def _begin(self, stored: Training | None) -> None:
        layout, seed, threads = self.layout, self.settings.seed, self.settings.threads
        if self._given is not None and self._start is None:
            log(INFO, "carrying the start over to these buckets", is_step=True)
            random = np.random.default_rng(seed)
            self._start = projected(self._given, layout, random, threads, self.stop)
        self._given = None
        self._reserve = self._seconds_to_keep_back()
        opponent = stored and stored.opponent
        opponent = opponent or opponent_of(
            layout, self._opponent_buckets(), seed, threads, self.stop
        )
        trainer = Trainer(layout, opponent, seed + self._earlier_nodes, threads, self.stop)
        if stored is not None and self._stored_in is not None:
            trainer.set_age(min(stored.age, 2**40), self.stop)
            with prefixed(os.fspath(self._stored_in)):
                trainer.core.baselines = stored.baselines
                for table in TABLES:
                    load_table(self._stored_in, trainer.core, table)
        elif self._start is not None:
            seconds = _MOST_WARM_UP_FRACTION * self.seconds_left
            trainer.warm_up(self._start, min(self._age_of_start, 2**40), seconds, self.stop)
        self.trainer, self._stored_in = trainer, None
        log(INFO, "training on sampled boards", is_step=True)

    def _seconds_to_keep_back(self) -> float:
        proofs = 2 if self._start is not None and self.proves_start else 1
        return seconds_for_proofs(self.layout, proofs, self.settings, self.stop)

    def _opponent_buckets(self) -> int:
        """With a limit on the boards, the clock has no say."""
        spec, settings = self.layout.spec, self.settings
        seconds = training_cost(spec, self.player, self.layout.counts).seconds_per_board
        boards = self.boards_left
        if settings.node_limit is None:
            boards = self.seconds_left * settings.threads / seconds
        return int(np.clip(boards / _BOARDS_PER_BUCKET, _FEWEST_BUCKETS, OPPONENT_BUCKETS // 2))

    def workers(self, pause: Pause) -> list[Worker]:
        return [partial(self._work, pause)]

    def _work(self, pause: Pause) -> Status | None:
        if (trainer := self.trainer) is None:
            return None
        batch = _FEWEST_BOARDS * self.settings.threads
        with suppress(_core.OutOfTimeError):
            while not self.stop.due and self.seconds_left > 0 and self.boards_left > 0:
                if self.between_batches is not None:
                    self.between_batches(False)
                began, before = self.stop.elapsed, trainer.core.boards
                won = trainer.train(before + int(min(batch, self.boards_left)), self.stop)
                self._take_in(won, trainer.core.boards - before)
                batch *= 2 if self.stop.elapsed - began < _BATCH_SECONDS else 1
                pause()
        if self.between_batches is not None:
            self.between_batches(True)
        if self.boards_left <= 0:
            return "node_limit"
        return "time_limit" if self.seconds_left <= 0 else None

    def _take_in(self, won: float, boards: int) -> None:
        self._boards += boards
        if boards and not math.isnan(won):
            weight = min(boards / (_RECENT_FRACTION * self._boards), 1)
            self._estimate = (
                won if weight == 1 else self._estimate + weight * (won - self._estimate)
            )

    def save(self, path: FilePath) -> None:
        if self._stored_in is not None:  # stopped during the set-up, so saving would lose them
            return
        training, tables = Training(self.progress(), 0, None, np.zeros(0)), {}
        if (trainer := self.trainer) is not None:
            core = trainer.core
            training = Training(training.so_far, trainer.age, trainer.opponent, core.baselines)
            tables = {
                t: table_pieces(core.first_of_node(t), partial(core.store, t)) for t in TABLES
            }
        write_training(path, self.layout, self._digest, training, tables)

    def strategy(self) -> CardStrategy:
        if self._stored_in is not None:
            with prefixed(os.fspath(self._stored_in)):
                sums = read_table(self._stored_in, 2 * self.player - 1, self.layout.size)
            return average_of(self.layout, sums)
        if self.trainer is not None and self.progress().nodes:
            return self.trainer.average()
        return CardStrategy(self.layout, None) if self._start is None else self._start

    def outcome(self, causes: Sequence[Status]) -> Result:
        try:
            result = self.result(causes)
        except KeyboardInterrupt:  # taking the average can last seconds
            result = self.result(["interrupted"])
        if self._given is not None and self._start is None and self._stored_in is None:
            warn("the solve ended before its start was carried over to these buckets")
        result = replace(result, _is_trained=True)
        self.trainer = None  # its tables make room for those of the proof
        return result

    def successor(self, result: Result) -> SolveJob | None:
        if result.status == "interrupted":
            return None
        rival = self._start if self.proves_start and self._start is not result.strategy else None
        return ProofJob(result, result.strategy, rival, self.stop.remaining)

    @cached_property
    def _digest(self) -> str:
        return self.layout.digest()


def _age_of(start: Layout, nodes: int, layout: Layout) -> int:
    """How many boards the training takes to have been sampled already, given a start with these
    buckets that `nodes` boards have made.

    With the same buckets it is those. Otherwise it is at least enough for the buckets to learn in
    groups as fine as the start's, so that none of its detail is averaged away.
    """
    apart = boards_until_apart(max(map(min, start.sizes[1:], layout.sizes[1:])))
    if nodes and start.is_like(layout):
        return max(nodes, 0)
    return max(apart, min(nodes, end_of_level(level_at(apart))) - 1)
