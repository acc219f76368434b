"""A match on sampled boards. cpp/cards/match/match_sampler.h says what one sample is."""

from __future__ import annotations

import math
import threading
from contextlib import ExitStack
from typing import NamedTuple

from efgbnb import _core
from efgbnb.cards.match.result import Match, MatchCallback
from efgbnb.cards.match.sides import FLOPS_KEPT, Side, core_maps, stored_layouts
from efgbnb.cards.spec import CardSpec
from efgbnb.common import checks
from efgbnb.common.arrays import Reals
from efgbnb.model.job import cause_of_stop
from efgbnb.model.settings import Settings
from efgbnb.runtime.signals import on_signal
from efgbnb.runtime.threads import watch

# With fewer independent samples, their spread says too little about the error.
_FEWEST_SAMPLES = 64
# Buckets by features take far longer on a flop than on a later board, so a sample deals several
# turns to its flop, and several rivers to each turn.
_MOST_BOARDS_IN_ROUND = 8
# The last round plays this many lines of a board, or so many hands in all if that is more. Each
# earlier round has fewer boards, and plays more lines.
_FEWEST_LINES, _HANDS_ON_LINES, _LINES_FACTOR = 3, 3000, 3
# A thread takes samples with about so many hands on their last boards at a time.
_HANDS_IN_PART = 2**16


class Plan(NamedTuple):
    """It depends only on the game and on the hands that were asked for."""

    samples: int
    boards: list[int]
    """By round, those that follow each board of the round before."""
    lines: list[int]
    """By round, the most that are played on one board."""

    @property
    def hands_in_sample(self) -> int:
        return 2 * math.prod(self.boards)


def plan_for(spec: CardSpec, hands: int) -> Plan:
    rounds = spec.rules.rounds
    later = [round_ for round_ in range(rounds) if spec.dealt[round_]][1:]
    each = _MOST_BOARDS_IN_ROUND
    while each > 1 and 2 * each ** len(later) * _FEWEST_SAMPLES > hands:
        each -= 1
    boards = [each if round_ in later else 1 for round_ in range(rounds)]
    last = max(_FEWEST_LINES, _HANDS_ON_LINES // spec.holes_on_board(rounds - 1))
    lines = [last * _LINES_FACTOR**rounds_left for rounds_left in reversed(range(rounds))]
    return Plan(max(-(-hands // (2 * math.prod(boards))), _FEWEST_SAMPLES), boards, lines)


class Moments(NamedTuple):
    """Of independent samples."""

    size: int = 0
    mean: float = 0.0
    squares: float = 0.0
    """The sum of the squared deviations from the mean."""

    def joined(self, values: Reals) -> Moments:
        """The pairwise update of Chan, Golub and LeVeque."""
        if not len(values):
            return self
        size, mean = self.size + len(values), float(values.mean())
        shift = mean - self.mean
        between = shift**2 * self.size * len(values) / size
        squares = self.squares + float(((values - mean) ** 2).sum()) + between
        return Moments(size, self.mean + shift * len(values) / size, squares)

    @property
    def error(self) -> float:
        """The mean's standard error, times the standard deviation of Student's t."""
        return (
            math.sqrt(self.squares / (self.size * (self.size - 3))) if self.size > 3 else math.inf
        )


class SampledMatch:
    """Samples are numbered, and are added up in that order whichever thread made them."""

    def __init__(
        self, sides: tuple[Side, Side], hands: int, settings: Settings, stop: _core.Stop
    ) -> None:
        self._layouts, self._settings, self._stop = stored_layouts(sides), settings, stop
        self._spec = spec = self._layouts[0].spec
        self._maps = core_maps(self._layouts)
        self._weights = tuple(strategy._weights for side in sides for strategy in side)
        self._plan = plan = plan_for(spec, hands)
        work = plan.hands_in_sample * spec.holes_on_board(spec.rules.rounds - 1)
        self._part_size = max(_HANDS_IN_PART // work, 1)
        self._lock = threading.Lock()
        self._taken = 0
        self._moments = Moments()
        self._early: dict[int, Reals] = {}  # by first sample: parts that came before their turn

    def run(self, progress: MatchCallback | None) -> Match:
        def report() -> None:
            if progress is not None and checks.asks_to_stop(progress(self._outcome())):
                self._stop.request()

        on_signal(self._stop.request)
        watch([self._work] * self._settings.threads, self._stop, report)
        return self._outcome()

    def _outcome(self) -> Match:
        moments = self._moments
        is_cut_short = moments.size < self._plan.samples and self._stop.due
        return Match(
            status=cause_of_stop(self._stop) if is_cut_short else "optimal",
            mean=moments.mean if moments.size else math.nan,
            error=moments.error,
            exact=False,
            hands=moments.size * self._plan.hands_in_sample,
            seconds=self._stop.elapsed,
            big_blind=self._spec.rules.big_blind,
        )

    def _work(self) -> None:
        spec, plan, stop = self._spec, self._plan, self._stop
        game = spec.dealing, spec.rules.ranking, spec.betting.core
        kept = FLOPS_KEPT // self._settings.threads
        strategies = self._maps, self._weights
        sampler = _core.MatchSampler(*game, *strategies, plan.boards, plan.lines, kept, stop)
        while not stop.due and (part := self._take()):
            with ExitStack() as stack:
                for layout in self._layouts:
                    stack.enter_context(layout.in_use())
                values = sampler.samples(self._settings.seed, part.start, len(part))
            self._add(part.start, values)

    def _take(self) -> range:
        with self._lock:
            first = self._taken
            self._taken = min(first + self._part_size, self._plan.samples)
            return range(first, self._taken)

    def _add(self, first: int, values: Reals) -> None:
        """Nothing after a gap counts, since quick samples are not a fair choice of them."""
        with self._lock:
            self._early[first] = values
            while (due := self._early.pop(self._moments.size, None)) is not None:
                self._moments = self._moments.joined(due)
