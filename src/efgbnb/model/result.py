"""What a solve or an evaluation reports, and the members that all saved results have."""

from __future__ import annotations

import dataclasses
import math
import re
from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass, replace
from fractions import Fraction
from typing import Any, Literal, NamedTuple, TypeAlias, cast, get_args

from efgbnb.errors import GameError
from efgbnb.io.json_file import excerpt, field, typed
from efgbnb.model.game import Game
from efgbnb.model.settings import Settings, settings_among
from efgbnb.model.strategy import Strategy

Status: TypeAlias = Literal[
    "optimal", "time_limit", "node_limit", "memory_limit", "interrupted", "numerical_limit"
]

FORMAT, VERSION = "efgbnb-result", 1
EXPLOITABILITY_FORMAT, EXPLOITABILITY_VERSION = "efgbnb-exploitability", 1
LOCKED_VERSION = 2
"""The version of any file whose bounds are under locks, which version 1 cannot say."""

EvaluationStatus: TypeAlias = Literal["optimal", "time_limit", "interrupted"]


@dataclass(frozen=True, kw_only=True)
class Progress:
    """The state of a solve at one moment. Both bounds are valid."""

    seconds: float
    nodes: int
    lower_bound: float
    upper_bound: float

    @property
    def gap(self) -> float:
        return self.upper_bound - self.lower_bound


@dataclass(frozen=True, kw_only=True)
class SeatProgress(Progress):
    """The state of one seat's solve, if both are solved or it trains on sampled boards."""

    player: int
    estimate: float | None = None
    """What its latest play wins against the opponent that it trains with. This is no bound."""


@dataclass(frozen=True, kw_only=True)
class EvaluationProgress(Progress):
    """The state of an evaluation or an estimate. The bounds enclose what the strategy guarantees.

    In a card game, `nodes` counts the flops that are done.
    """

    done: float | None = None
    """The fraction of the work, where that can be told."""
    seconds_left: float | None = None
    """At the pace of this call so far, once there is one."""


ProgressCallback: TypeAlias = Callable[[Progress], object]
EvaluationCallback: TypeAlias = Callable[[EvaluationProgress], object]


@dataclass(frozen=True, kw_only=True)
class Result:
    """The best strategy found, with bounds that hold whatever the status.

    `strategy` guarantees the player at least `lower_bound`, and no behavioural strategy guarantees
    more than `upper_bound`. After a resume, `nodes`, `seconds` and `history` cover the earlier
    runs too.
    """

    status: Status
    player: int
    lower_bound: float
    upper_bound: float
    strategy: Strategy
    nodes: int
    seconds: float
    settings: Settings
    history: tuple[Progress, ...] = dataclasses.field(repr=False)
    """How the bounds moved: a few hundred samples at most, the last being the final state."""
    locked: tuple[int, ...] = ()
    """The players who had locks. If any did, the bounds are not those of the free game."""
    fingerprint: str | None = dataclasses.field(default=None, repr=False)
    """Identifies the game, without the locks. A saved result is refused for another game."""
    reason: str | None = None
    """In words, why a solve with the status `numerical_limit` could go no further."""
    _saved: bool = dataclasses.field(default=False, repr=False, compare=False)
    _ceiling: float = dataclasses.field(default=math.inf, repr=False, compare=False)
    """`strategy` itself is proved to guarantee no more."""
    _is_trained: bool = dataclasses.field(default=False, repr=False, compare=False)
    """Whether it has just come from training on sampled boards."""

    def __post_init__(self) -> None:
        if self.status != "numerical_limit":  # as when a copy is made with another status
            object.__setattr__(self, "reason", None)

    @property
    def gap(self) -> float:
        return self.upper_bound - self.lower_bound

    def to_dict(self) -> dict[str, Any]:
        """The result as JSON data: what `efgbnb solve --json` prints."""
        data: dict[str, Any] = {
            "format": FORMAT,
            "version": VERSION,
            "status": self.status,
            **({} if self.reason is None else {"reason": self.reason}),
            "player": self.player,
            "lower_bound": self.lower_bound,
            "upper_bound": self.upper_bound,
            "gap": self.gap,
            "nodes": self.nodes,
            "seconds": self.seconds,
            "settings": asdict(self.settings),
            **({} if self.fingerprint is None else {"fingerprint": self.fingerprint}),
            **self.strategy._as_data("result"),
            **({"locked": list(self.locked)} if self.locked else {}),
            "history": [asdict(sample) for sample in self.history],
        }
        return data | {"version": max(data["version"], LOCKED_VERSION if self.locked else VERSION)}


class Interval(NamedTuple):
    """Proved to hold a number, ends included."""

    lower: float
    upper: float


@dataclass(frozen=True, kw_only=True)
class Evaluation:
    """A strategy's worst case. Values are the payoffs of `player`, whose strategy it is."""

    status: EvaluationStatus
    """`optimal` if the evaluation is complete, so that `response` is a best response."""
    player: int
    guarantee: float
    """Proved, whatever the status: no strategy of the opponent holds the player below this."""
    response: Strategy
    """The opponent's best pure strategy found. It is empty in a one-player game."""
    response_value: float
    """The expected payoff against `response`: the guarantee, but for rounding, if complete.

    It is NaN if the pass over a card game was cut short.
    """
    exact_guarantee: Fraction | None = None
    """The guarantee as a fraction, if that was asked for and the evaluation is complete."""
    locked: tuple[int, ...] = ()
    """The players who had locks. If any did, the guarantee is not that of the free game."""


@dataclass(frozen=True, kw_only=True)
class Estimate:
    """A sampled figure for what a strategy guarantees, in chips. None of it is a bound.

    The opponent responds exactly on each sampled flop, but has only the sample to choose its play
    before the flop by. `biased_low` and `biased_high` bracket the effect of that.
    """

    status: EvaluationStatus
    """`optimal` if all the flops that were asked for are in the sample."""
    player: int
    value: float
    """Midway between the two biased figures. It is NaN if the sample has fewer than two flops."""
    error: float
    """One standard error of `value`, with an allowance for the bias that may be left."""
    biased_low: float
    """With the opponent's early play fitted to the sample: on average the loss is too large."""
    biased_high: float
    """With that play chosen without the flop that it is tried on: on average it is too small."""
    flops: int
    """How many were sampled, up to suit symmetry."""
    all_flops: int
    seconds: float
    big_blind: float

    def __str__(self) -> str:
        if math.isnan(self.value):
            return f"no estimate, as only {self.flops} of {self.all_flops:,} flops were done"
        mbb = 1000 / self.big_blind
        return (
            f"an estimated guarantee of {self.value:.5g} +- {self.error:.2g} chips "
            f"({mbb * self.value:.5g} +- {mbb * self.error:.3g} mbb/g), from {self.flops:,} of "
            f"{self.all_flops:,} flops. It is midway between {self.biased_low:.5g}, which is "
            f"biased low, and {self.biased_high:.5g}, which is biased high"
        )


def at_most(history: Iterable[Progress], lower: float) -> tuple[Progress, ...]:
    """The samples, with none that claims a lower bound above this one."""
    return tuple(s if s.lower_bound <= lower else replace(s, lower_bound=lower) for s in history)


def with_final(result: Result, **changes: Any) -> Result:  # noqa: ANN401
    """With other final bounds or seconds, in its history too."""
    final = replace(result.history[-1], **changes)
    history = (*at_most(result.history[:-1], final.lower_bound), final)
    return replace(result, history=history, **changes)


def of_seat(now: Progress, player: int, estimate: float | None = None) -> SeatProgress:
    if isinstance(now, SeatProgress):
        return now
    return SeatProgress(**asdict(now), player=player, estimate=estimate)


def without_result(given: Any) -> Any:  # noqa: ANN401
    """The strategy of a Result, and anything else as it is."""
    return given.strategy if isinstance(given, Result) else given


def mismatch(game: Game, result: Result) -> str:
    """What the result's game had that this one has not; empty if nothing, or if it is not known."""
    if result.fingerprint is None:
        return ""
    return result.strategy._mismatch(game, result.fingerprint)


def check_result(game: Game, given: object, remedy: str = "pass the result's .strategy") -> None:
    """Raises GameError if `given` is a Result from a file, and was solved for another game.

    One that comes straight from a solve is in the hands of whoever has its game, and may be tried
    in any game that its strategy fits.
    """
    if isinstance(given, Result) and given._saved:
        refuse_mismatch(mismatch(game, given), remedy)


def refuse_mismatch(cause: str, remedy: str) -> None:
    if cause:
        raise GameError(
            f"the result was solved for another game, which had {cause}. To use its strategy in "
            f"this game all the same, {remedy}"
        )


def fingerprint_in(data: dict[str, Any], pattern: str) -> str | None:
    if data.get("fingerprint") is None:
        return None
    if not re.fullmatch(pattern, text := field(data, "fingerprint", str), re.ASCII):
        raise GameError(f"the fingerprint {excerpt(text)} is damaged; without one the file loads")
    return text


def result_in(data: dict[str, Any], strategy: Strategy) -> Result:
    status = field(data, "status", str)
    if status not in get_args(Status):
        raise GameError(f"the status {excerpt(status)} is unknown")
    final, history = progress_in(data, ""), enumerate(field(data, "history", list))
    return Result(
        status=cast(Status, status),
        player=strategy.player,
        lower_bound=final.lower_bound,
        upper_bound=final.upper_bound,
        strategy=strategy,
        nodes=final.nodes,
        seconds=final.seconds,
        settings=_settings(field(data, "settings", dict)),
        history=tuple(progress_in(sample, f"history[{index}]") for index, sample in history),
        locked=_locked(data),
        fingerprint=fingerprint_in(data, strategy._fingerprint_pattern),
        reason=None if data.get("reason") is None else field(data, "reason", str),
        _saved=True,
    )


def _locked(data: dict[str, Any]) -> tuple[int, ...]:
    if "locked" not in data and data["version"] != LOCKED_VERSION:
        return ()
    players = [typed(player, int, "each of locked") for player in field(data, "locked", list)]
    if players not in ([], [1], [2], [1, 2]):
        raise GameError("locked must list player 1, player 2 or both, in that order")
    return tuple(players)


def player_in(data: object) -> int:
    player = field(data, "player", int)
    if player not in (1, 2):
        raise GameError(f"player must be 1 or 2, not {player}")
    return player


def progress_in(record: object, where: str) -> Progress:
    progress = Progress(
        seconds=field(record, "seconds", float, where),
        nodes=field(record, "nodes", int, where),
        lower_bound=field(record, "lower_bound", float, where),
        upper_bound=field(record, "upper_bound", float, where),
    )
    prefix = f"{where}: " if where else ""
    if progress.seconds < 0 or progress.nodes < 0:
        raise GameError(f"{prefix}seconds and nodes cannot be negative")
    if progress.lower_bound > progress.upper_bound:
        raise GameError(f"{prefix}lower_bound is above upper_bound")
    return progress


def _settings(record: dict[str, Any]) -> Settings:
    try:
        return settings_among(record)
    except GameError as error:
        raise GameError(f"settings: {error}") from None
    except OverflowError:
        raise GameError("settings: a number is too large") from None
