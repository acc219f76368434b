"""Runs of soft learning, and the best hard buckets that they have passed."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from efgbnb import _core
from efgbnb._log import INFO, log
from efgbnb.cards.clustering import equities
from efgbnb.cards.cost import cost_of, require_room
from efgbnb.cards.game import CardGame
from efgbnb.cards.layout import Buckets, Layout
from efgbnb.learning.regrouping import Mixture, blurred, carried, compacted, filled
from efgbnb.learning.schedule import Pace, step_at
from efgbnb.settings import Settings
from efgbnb.solvers.supervision import Supervisor
from efgbnb.strategy.cards import CardStrategy, Weights
from efgbnb.strategy.result import Result

# The final solves get the time of this many passes each, within these shares of the time limit.
_FINAL_PASSES, _FINAL_SHARES = 48, (0.08, 0.25)
# Another run begins only if it can have this share of the last one's time.
_SHORTEST_RUN = 0.3
_MOST_FRUITLESS_RUNS, _FRUITLESS_WITHOUT_LIMIT = 4, 1
_STEPS_BETWEEN_PROOFS = 25
# The core's mixtures, with the copies that Python makes of them; and each thread's scores.
_BYTES_PER_HAND, _BYTES_PER_THREAD = 260, 24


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


class Soft(NamedTuple):
    """A run that is under way."""

    progress: float
    mixtures: list[Mixture | None]
    behaviours: list[Weights]


def require_room_to_learn(
    game: CardGame, counts: Sequence[int | None], players: tuple[int, ...], settings: Settings
) -> None:
    setting = game._setting
    hands = sum(n for n, count in zip(setting.num_hands, counts, strict=True) if count)
    needed = sum(cost_of(setting, player, counts, settings.threads).least for player in players)
    needed += hands * (_BYTES_PER_HAND + _BYTES_PER_THREAD * settings.threads)
    require_room(setting, "learning", needed, settings.memory_limit)


class Learning(Supervisor):
    """The lower bound is the best candidate's, and the upper one holds for any buckets.

    With two seats they bound the mean of both guarantees, which in a zero-sum game is at most 0.
    """

    def __init__(
        self,
        game: CardGame,
        counts: Sequence[int | None],
        players: tuple[int, ...],
        settings: Settings,
    ) -> None:
        super().__init__(players[0], settings)
        self.game, self.counts, self.players = game, list(counts), players
        self._setting, stake = game._setting, game._largest_payoff
        require_room_to_learn(game, counts, players, settings)
        self.ledger = _core.Bounds(-math.inf, stake if len(players) == 1 else 0, self.stop, 0, 0)
        self.unit = stake
        self.best: Candidate | None = None
        self.runs = self.fruitless = 0
        self.has_proof = False
        self.resumed: Soft | None = None
        self._sizes: list[int | None] = []
        self._under_way: tuple[_core.Learner, Pace] | None = None
        limit = settings.time_limit
        wanted = _FINAL_PASSES * len(players) * cost_of(self._setting, 1, counts).seconds
        least, most = (share * (limit or 0) for share in _FINAL_SHARES)
        self._reserve = min(max(wanted, least), most)
        self._begin()

    def payoff_bounds(self) -> tuple[float, float]:
        lowest = -self.game._largest_payoff
        return lowest if self.best is None else max(self.best.mean, lowest), self.ledger.upper

    def strategy(self) -> CardStrategy:
        assert self.best is not None
        return self.best.strategies[0]

    def result_of(self, seat: int) -> Result:
        """About that seat alone, as things stand."""
        assert self.best is not None
        result = self.result([])
        if len(self.players) == 1:
            return result
        bounds: dict[str, Any] = {
            "lower_bound": self.best.guarantees[seat],
            "upper_bound": self.game._largest_payoff,
        }
        now, strategy = replace(result.history[-1], **bounds), self.best.strategies[seat]
        return replace(result, player=strategy.player, strategy=strategy, history=(now,), **bounds)

    def start_from(self, strategies: tuple[CardStrategy, ...]) -> None:
        """It is the best until something is proved better, even if its proof is cut short."""
        if self.best is None:
            self.best = Candidate(strategies, (-self.game._largest_payoff,) * len(strategies))
        with suppress(_core.OutOfTimeError):
            self.offer(strategies)

    def offer(self, strategies: tuple[CardStrategy, ...]) -> None:
        passes = self._passes
        floors = (
            passes.guarantee(s._layout.seating(self._form), s._weights)[0] for s in strategies
        )
        candidate = Candidate(strategies, tuple(floors))
        if self.best is None or candidate.mean > self.best.mean:
            self.best = candidate
        self.has_proof = True

    def work(self, pause: Callable[[], None]) -> None:
        """`pause` is called between steps."""
        timed = self.settings.time_limit is not None
        seconds, enough = 0.0, _MOST_FRUITLESS_RUNS if timed else _FRUITLESS_WITHOUT_LIMIT
        with suppress(_core.OutOfTimeError):
            while (
                self.fruitless < enough
                and not self.stop.due
                and self.stop.remaining - self._reserve > _SHORTEST_RUN * seconds
            ):
                began, before = self.stop.elapsed, self.payoff_bounds()[0]
                self._run(pause)
                seconds, after = self.stop.elapsed - began, self.payoff_bounds()[0]
                self.runs += 1
                self.fruitless = 0 if after > before + self.settings.epsilon else self.fruitless + 1
                log(
                    INFO,
                    "run %d of learning took %.1f s: the guarantee is %r",
                    self.runs,
                    seconds,
                    after,
                )

    def soft(self) -> Soft | None:
        if self._under_way is None:
            return self.resumed
        learner, pace = self._under_way
        mixtures = [
            Mixture(size, *learner.mixtures(r)) if size else None
            for r, size in enumerate(self._sizes)
        ]
        behaviours: list[Weights] = [learner.behaviour(seat) for seat in range(len(self.players))]
        return Soft(min(pace.progress, 1), mixtures, behaviours)

    def _run(self, pause: Callable[[], None]) -> None:
        soft = self.resumed or self._softened()
        learner = _core.Learner(
            self._passes, soft.mixtures, (self.settings.seed + self.runs) % 2**64
        )
        for player, behaviour in zip(self.players, soft.behaviours, strict=True):
            learner.add_seat(player - 1, behaviour)
        pace = Pace(self.runs, soft.progress, self.stop, self._reserve)
        self._sizes = [mixture.buckets if mixture else None for mixture in soft.mixtures]
        self._under_way, self.resumed = (learner, pace), None
        del soft
        while (progress := pace.progress) < 1:
            learner.step(*step_at(progress))
            pace.made += 1
            if pace.made % _STEPS_BETWEEN_PROOFS == 0 or pace.made in (4, 12):
                self._harden(learner)
            if self.runs == 0 and pace.made in (12, 50, 200, 800):
                self._prove_upper_bound()
            pause()
        self._harden(learner)
        self._under_way = None

    def _softened(self) -> Soft:
        """The best buckets so far, with the busiest split in place of any that have gone idle."""
        assert self.best is not None
        buckets, origins = filled(
            self._setting, self.best.buckets, self.counts, equities(self.game)
        )
        random = np.random.default_rng([self.settings.seed, self.runs])
        behaviours = [
            carried(
                s._weights, s._layout.sizes, Layout(self._setting, s.player, buckets), origins
            )._weights
            for s in self.best.strategies
        ]
        return Soft(
            0, [None if some is None else blurred(some, random) for some in buckets], behaviours
        )

    def _harden(self, learner: _core.Learner) -> None:
        buckets, origins = compacted(
            [learner.hardened(r) if size else None for r, size in enumerate(self._sizes)]
        )
        sizes = [
            size or hands for size, hands in zip(self._sizes, self._setting.num_hands, strict=True)
        ]
        layouts = (Layout(self._setting, player, buckets) for player in self.players)
        self.offer(
            tuple(
                carried(learner.behaviour(seat), sizes, layout, origins)
                for seat, layout in enumerate(layouts)
            )
        )

    def _prove_upper_bound(self) -> None:
        if len(self.players) == 1:
            strategy = self.strategy()
            proofs = _core.Proofs(self._passes, strategy._layout.seating(self._form), self.ledger)
            proofs.prove_for_any_buckets(strategy._weights)

    @cached_property
    def _form(self) -> _core.CardForm:
        return self._setting.form(self.stop)

    @cached_property
    def _passes(self) -> _core.Passes:
        return _core.Passes(self._form, self.settings.threads, self.stop)
