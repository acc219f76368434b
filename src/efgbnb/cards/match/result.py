"""The outcome of a match, and of every pair of several sides."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any, TypeAlias, cast

from efgbnb import _core
from efgbnb.io.json_file import finite_or_none
from efgbnb.model.job import cause_of_stop
from efgbnb.model.result import EvaluationStatus
from efgbnb.model.solution import first_cause


@dataclass(frozen=True, kw_only=True)
class Match:
    """What the first side wins from the second, in chips a hand, if each has both seats in turn."""

    status: EvaluationStatus
    """`optimal` if no limit cut it short."""
    mean: float
    """An estimate, unless it is `exact`. NaN if it was stopped before there was any figure."""
    error: float
    """One standard error: 0 if it is exact, and infinite if there are too few samples to tell."""
    exact: bool
    """Whether `mean` is the sum over all deals, but for rounding."""
    hands: int
    """Those that were sampled. Each is one board in one seating, with all pairs of hole cards."""
    seconds: float
    big_blind: int

    def to_dict(self) -> dict[str, Any]:
        """As JSON data, in which a figure that is not finite is None."""
        return {"format": "efgbnb-match", "version": 1, **finite_or_none(asdict(self))}


def without_figure(stop: _core.Stop, big_blind: int) -> Match:
    """That of a match that was stopped before it had any."""
    return Match(
        status=cause_of_stop(stop),
        mean=math.nan,
        error=math.inf,
        exact=False,
        hands=0,
        seconds=stop.elapsed,
        big_blind=big_blind,
    )


MatchCallback: TypeAlias = Callable[[Match], object]


@dataclass(frozen=True, kw_only=True)
class CrossTable:
    """A match for every pair of some sides. `table[a, b]` is what `a` wins from `b`."""

    names: tuple[str, ...]
    matches: Mapping[tuple[str, str], Match] = field(repr=False)
    """Each pair once, in the order of `names`."""

    def __getitem__(self, pair: tuple[str, str]) -> Match:
        if pair in self.matches:
            return self.matches[pair]
        if not isinstance(pair, tuple) or pair[::-1] not in self.matches:
            raise KeyError(f"{pair!r} is not two different ones of the names {self.names}")
        other = self.matches[pair[1], pair[0]]
        return replace(other, mean=0 - other.mean)

    @property
    def status(self) -> EvaluationStatus:
        """`optimal` if no limit cut any match short."""
        return cast(EvaluationStatus, first_cause([m.status for m in self.matches.values()]))

    def to_dict(self) -> dict[str, Any]:
        """As JSON data: what `efgbnb match --json` prints for more than two sides."""
        matches = [
            played.to_dict() | {"first": first, "second": second}
            for (first, second), played in self.matches.items()
        ]
        data = {"status": self.status, "names": list(self.names), "matches": matches}
        return {"format": "efgbnb-cross-table", "version": 1, **data}
