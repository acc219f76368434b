"""Jobs: the work that a back end hands to the runtime. `runtime.run` calls their methods."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from typing import Generic, Literal, NamedTuple, TypeAlias, TypeVar

from efgbnb import _core
from efgbnb.io.atomic import FilePath
from efgbnb.model.result import (
    Estimate,
    Evaluation,
    EvaluationProgress,
    EvaluationStatus,
    Progress,
    Result,
    Status,
    at_most,
)
from efgbnb.model.settings import Settings
from efgbnb.model.strategy import Strategy

JobOutcome = TypeVar("JobOutcome")
Worker: TypeAlias = Callable[[], Status | None]
"""Works until it is done or the stop is due. Returns the node or memory limit, if it hit one."""
Pause: TypeAlias = Callable[[], None]
"""To be called between the steps of a job, when its state may be saved."""

_HISTORY_SAMPLES = 400


def stop_after(seconds: float | None) -> _core.Stop:
    return _core.Stop(math.inf if seconds is None else seconds)


def cause_of_stop(stop: _core.Stop) -> Literal["interrupted", "time_limit"]:
    return "interrupted" if stop.requested else "time_limit"


class Job(ABC, Generic[JobOutcome]):
    """Its bounds are valid at every moment, so it can end whenever `stop` is due."""

    is_brief = False
    """Whether the work is over before a thread of its own could pay off."""
    name = "solve"
    """For messages."""
    saves_while_working = False
    """Whether another thread may call `save` at any time. If not, the workers call `pause`."""
    is_successor = False
    """Whether it goes on from an earlier job of the same solve, whose result must not be lost."""
    has_state = True
    """Whether it has anything to keep in a checkpoint."""

    def __init__(self, settings: Settings) -> None:
        self.settings, self.stop = settings, stop_after(settings.time_limit)
        self._samples: list[Progress] = []
        self._earlier_seconds, self._earlier_nodes, self._sample_seconds = 0.0, 0, 0.0

    @abstractmethod
    def payoff_bounds(self) -> tuple[float, float]: ...

    def set_up(self, checkpoint: FilePath | None) -> bool:
        """Runs once before any worker, under the stop. Returns whether it restored a snapshot."""
        return False

    @abstractmethod
    def workers(self, pause: Pause) -> Sequence[Worker]:
        """Each gets a thread."""

    def save(self, path: FilePath) -> None:
        """Write a snapshot that `set_up` can restore. By default there is no state to keep."""

    @abstractmethod
    def outcome(self, causes: Sequence[Status]) -> JobOutcome:
        """What the job found. `causes` is what `causes_of_end` gave when the workers ended."""

    def causes_of_end(self, limits: Sequence[Status] = ()) -> list[Status]:
        """The workers' limits and the stop's own cause, with the one to report first."""
        if self.stop.requested:
            return ["interrupted", *limits]
        return [*limits, "time_limit"] if self.stop.due else [*limits]

    @property
    def nodes(self) -> int:
        return 0

    def progress(self) -> Progress:
        lower, upper = self.payoff_bounds()
        return Progress(
            seconds=self._earlier_seconds + self.stop.elapsed,
            nodes=self._earlier_nodes + self.nodes,
            lower_bound=lower,
            upper_bound=upper,
        )

    def reported(self, now: Progress) -> Progress:
        """What a user's callback is told."""
        return now

    def history(self) -> tuple[Progress, ...]:
        """The samples so far, and the present."""
        return (*self._samples, self.progress())

    def sample(self) -> Progress:
        """The present, which joins the history if a bound has moved."""
        now = self.progress()
        last = self._samples[-1] if self._samples else None
        if last is None or (
            (now.lower_bound, now.upper_bound) != (last.lower_bound, last.upper_bound)
            and now.seconds >= last.seconds + self._sample_seconds
        ):
            self._samples.append(now)
            self._thin_history()
        return now

    def continue_history(self, history: Sequence[Progress]) -> None:
        """Count on from an earlier run. None of its samples may claim more than is known now."""
        self._earlier_seconds, self._earlier_nodes = history[-1].seconds, history[-1].nodes
        lower, upper = self.payoff_bounds()
        self._samples = [
            replace(s, upper_bound=max(s.upper_bound, upper)) for s in at_most(history, lower)
        ]
        self._thin_history()

    def _thin_history(self) -> None:
        while len(self._samples) >= _HISTORY_SAMPLES:
            self._sample_seconds = 2 * self._samples[-1].seconds / _HISTORY_SAMPLES
            del self._samples[1::2]


class EvaluationJob(Job[EvaluationStatus]):
    """A best response to one strategy. The bounds enclose what that strategy guarantees."""

    name = "evaluation"
    has_parts = False
    """Whether the work comes in parts, which a checkpoint can keep and a cluster can share."""
    takes_search = False
    """Whether the response is a branch and bound, and not one pass over the game."""

    @abstractmethod
    def evaluation(self) -> Evaluation:
        """The guarantee and the response, once the job has run."""

    def progress(self) -> EvaluationProgress:
        return EvaluationProgress(**asdict(super().progress()))


class EstimateJob(EvaluationJob):
    """A best response on a sample of the game. Its bounds are valid too, though wide."""

    @abstractmethod
    def estimate(self) -> Estimate:
        """Once the job has run."""


class Postprocessor(NamedTuple):
    """Makes a strategy play sensibly where its guarantee does not depend on it."""

    improve: Callable[[_core.Stop], tuple[Strategy, float] | None]
    """Gives a changed strategy with its proved guarantee, or nothing."""
    seconds: float
    """About how long that takes."""
    least_seconds: float = 0
    """With less time it is not worth beginning."""


class SolveJob(Job[Result]):
    """Raises one player's guarantee, and lowers the upper bound on it."""

    bounds: _core.Bounds
    unit = 1.0
    """The scale of the payoffs, and so of the rounding in a proof."""

    def __init__(self, player: int, settings: Settings) -> None:
        super().__init__(settings)
        self.player = player

    @abstractmethod
    def strategy(self) -> Strategy:
        """A strategy that guarantees the lower bound."""

    def successor(self, result: Result) -> SolveJob | None:
        """The job that goes on from this one's result by another method, if any does."""
        return None

    def results(self, result: Result) -> list[Result]:
        """Its own result, and then the other seat's if it has solved for that too."""
        return [result]

    def postprocessor(self, result: Result) -> Postprocessor | None:
        return None

    def cause_of_stall(self) -> str:
        """Why the work ended with the gap open, though no limit was reached."""
        return "floating point cannot resolve the rest of the gap"

    @property
    def nodes(self) -> int:
        return self.bounds.nodes

    def payoff_bounds(self) -> tuple[float, float]:
        return self.bounds.lower, self.bounds.upper

    def outcome(self, causes: Sequence[Status]) -> Result:
        return self.result(causes)

    def result(self, causes: Sequence[Status] = (), strategy: Strategy | None = None) -> Result:
        """A Result from the present bounds and strategy."""
        history = self.history()
        status: Status = next(iter(causes or self.causes_of_end()), "numerical_limit")
        if self.bounds.closed:
            status = "optimal"
        return Result(
            status=status,
            reason=self.cause_of_stall() if status == "numerical_limit" else None,
            player=self.player,
            strategy=self.strategy() if strategy is None else strategy,
            settings=self.settings,
            history=history,
            **asdict(history[-1]),
        )
