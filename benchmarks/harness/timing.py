"""Times a solve, and compares the outcomes of several."""

from __future__ import annotations

import itertools
import statistics
import time
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import NamedTuple

from benchmarks.harness.games import Case
from efgbnb.generators import leduc
from efgbnb.model.backend import SolveRequest
from efgbnb.model.job import SolveJob
from efgbnb.model.settings import Settings
from efgbnb.runtime import run as runtime
from efgbnb.tree.backend import TreeBackend
from efgbnb.tree.game import TreeGame, explicit
from efgbnb.tree.solve import TreeJob

# Added to both times of a ratio, so that games which take no time do not decide a mean.
SHIFT_SECONDS = 0.01


class Outcome(NamedTuple):
    status: str
    seconds: float
    lower_bound: float
    upper_bound: float
    nodes: int
    slack: float = 0.0
    """How far the bounds may be off. Ours are proved, and have none."""

    @property
    def solved(self) -> bool:
        return self.status == "optimal"

    @property
    def gap(self) -> float:
        return self.upper_bound - self.lower_bound

    def charged(self, time_limit: float) -> float:
        """The seconds that count in a ratio: the limit, for a game that is not solved."""
        return min(self.seconds, time_limit) if self.solved else time_limit

    def standing(self) -> tuple[int, float]:
        """Less is better: solved games by their time, and then the others by their gap."""
        return (0, self.seconds) if self.solved else (1, self.gap)

    def __str__(self) -> str:
        if self.solved:
            return f"{self.seconds:.3f} s"
        return f"{self.status.replace('_', ' ')}, gap {self.gap:.2g}"


class AblatedBackend(TreeBackend):
    def __init__(self, without: Collection[str]) -> None:
        self._without = tuple(without)

    def solve_job(self, request: SolveRequest[TreeGame], settings: Settings) -> SolveJob:
        if isinstance(job := super().solve_job(request, settings), TreeJob):
            job.without = self._without
        return job


def measure(case: Case, settings: Settings, without: Collection[str] = ()) -> Outcome:
    """The wall time of all that `efgbnb.solve` does, with the named techniques switched off."""
    start = time.perf_counter()
    request = SolveRequest(explicit(case.game), case.player)
    [result] = runtime.solve(AblatedBackend(without), [request], settings)
    seconds = time.perf_counter() - start
    if result.status == "interrupted":
        raise KeyboardInterrupt
    return Outcome(result.status, seconds, result.lower_bound, result.upper_bound, result.nodes)


def warm_up() -> None:
    """So that no measured solve pays for an import."""
    measure(Case("", leduc(2, (1, 2)), 1), Settings(node_limit=2))


def ratio(slow: Outcome, fast: Outcome, time_limit: float) -> float:
    return (slow.charged(time_limit) + SHIFT_SECONDS) / (fast.charged(time_limit) + SHIFT_SECONDS)


def mean_ratio(pairs: Iterable[tuple[Outcome, Outcome]], time_limit: float) -> float:
    return statistics.geometric_mean([ratio(*pair, time_limit) for pair in pairs])


def contradictions(outcomes: Mapping[str, Outcome]) -> Iterator[str]:
    """Intervals for one game must overlap, since each holds its value."""
    for (name, one), (other_name, other) in itertools.permutations(outcomes.items(), 2):
        if one.lower_bound > other.upper_bound + one.slack + other.slack:
            yield (
                f"the lower bound of {name}, {one.lower_bound}, is above the upper bound of "
                f"{other_name}, {other.upper_bound}"
            )
