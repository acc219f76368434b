"""The results of both seats of a zero-sum game, and what they prove together."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, Literal, TypeAlias

from efgbnb.errors import GameError
from efgbnb.model.result import Evaluation, Interval, Result, Status, with_final

Players: TypeAlias = int | Literal["both"]

SOLUTION_FORMAT, SOLUTION_VERSION = "efgbnb-card-solution", 1


@dataclass(frozen=True, kw_only=True)
class Solution:
    """A strategy for each seat of a card game. Each guarantee bounds the other from above."""

    results: tuple[Result, Result]
    """Player 1's and player 2's."""
    exploitability: Interval
    """Proved, in chips: the mean of what the two strategies lose to their best responses.

    If the results are `locked`, so are those responses, and it is not the free game's.
    """
    evaluations: tuple[Evaluation, ...] = field(default=(), repr=False, compare=False)
    """By seat, if it comes from `evaluate`."""

    @property
    def status(self) -> Status:
        """`optimal` if both solves were, and otherwise what stopped one of them."""
        return first_cause([result.status for result in self.results])

    def to_dict(self) -> dict[str, Any]:
        """As JSON data: what `efgbnb solve --player both --json` prints."""
        return {
            "format": SOLUTION_FORMAT,
            "version": SOLUTION_VERSION,
            "status": self.status,
            "exploitability": list(self.exploitability),
            "results": [result.to_dict() for result in self.results],
        }


def is_both(player: object) -> bool:
    return isinstance(player, str) and player == "both"


def first_cause(statuses: Sequence[Status]) -> Status:
    if "interrupted" in statuses:
        return "interrupted"
    return next((status for status in statuses if status != "optimal"), "optimal")


def result_of_seat(solution: Solution, player: int | None) -> Result:
    if player not in (1, 2):
        raise GameError("it has a strategy for each seat; say which with player (--player) 1 or 2")
    return solution.results[player - 1]


def solution_of(one: Result, two: Result) -> Solution:
    """Both must be of one zero-sum game, and against an opponent who can play anything in it.

    No strategy wins more than it does against the other seat's, and that is at most minus the other
    seat's guarantee.
    """
    if one.lower_bound > -two.lower_bound:
        raise GameError("the two seats' guarantees add up to more than 0, so they are of two games")
    results = _below(one, -two.lower_bound), _below(two, -one.lower_bound)
    least = -rounded_up(
        sum(Fraction(min(r.upper_bound, r._ceiling)) for r in results) / Fraction(2)
    )
    most = rounded_up(-sum(Fraction(r.lower_bound) for r in results) / Fraction(2))
    return Solution(results=results, exploitability=Interval(min(max(0.0, least), most), most))


def _below(result: Result, upper: float) -> Result:
    upper = max(min(result.upper_bound, upper + 0.0), result.lower_bound)
    is_closed = result.settings._is_closed(result.lower_bound, upper)
    return replace(
        with_final(result, upper_bound=upper), status="optimal" if is_closed else result.status
    )


def rounded_up(exact: Fraction) -> float:
    nearest = float(exact)  # payoffs are at most 1e300, so this cannot overflow
    return nearest if nearest >= exact else math.nextafter(nearest, math.inf)
