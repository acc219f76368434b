"""Encloses what a strategy guarantees, from both sides."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from efgbnb import _core
from efgbnb.cards.game import CardGame
from efgbnb.game.form import sequence_form
from efgbnb.game.game import Game
from efgbnb.settings import Settings
from efgbnb.strategy.card_fitting import card_strategy
from efgbnb.strategy.card_response import worth_of
from efgbnb.strategy.response import best_response, cause_of_stop
from efgbnb.strategy.result import Status
from efgbnb.strategy.strategy import Strategy

# As kUnderflow in the core: it covers all that underflow can lose in one sum.
_UNDERFLOW = 1e-280


class Interval(NamedTuple):
    """Proved to hold a number, ends included."""

    lower: float
    upper: float


class Guarantee(NamedTuple):
    bounds: Interval
    """Only as wide as rounding, if the status is `optimal`."""
    status: Status
    takes_search: bool
    """Whether a best response does, so that a solve may have settled for a lower floor."""


def guarantee_of(game: Game, strategy: Strategy, settings: Settings) -> Guarantee:
    if isinstance(game, CardGame):
        # One pass, which takes a small part of any solve's time, and proves far more than none.
        stop = _core.Stop()
        worth = worth_of(card_strategy(game, strategy.player, strategy), stop, settings.threads)
        status: Status = "interrupted" if stop.requested else "optimal"
        return Guarantee(Interval(worth.lower, worth.upper), status, False)
    form = sequence_form(game, strategy.player, settings.refine_opponent, settings.own_payoffs)
    stop = _core.Stop(math.inf if settings.time_limit is None else settings.time_limit)
    plan = form.own.realization_plan(strategy._behaviour)
    floor, value, response = best_response(form, plan, stop)
    # Best or not, the response is one that the opponent can play, so its payoff is a ceiling.
    played = np.repeat(response > 0, np.diff(form.first_entry))
    payoffs = form.payoff_of_entry[played] + form.error_of_entry[played]
    ceiling = math.fsum(payoffs * plan[form.own_sequence_of_entry[played]]) + _UNDERFLOW
    lower, upper = max(floor, form.lowest), min(ceiling, form.highest)
    return Guarantee(
        Interval(form.payoff_below(lower), form.payoff_above(upper)),
        "optimal" if floor >= value else cause_of_stop(stop),
        not form.refinement_is_exact,
    )


def shortfall(value: Interval, earned: Interval) -> Interval:
    """Encloses value - earned, given that it is not negative."""
    lower = -_rounded_up(Fraction(earned.upper) - Fraction(value.lower))
    return Interval(max(0.0, lower), _rounded_up(Fraction(value.upper) - Fraction(earned.lower)))


def _rounded_up(exact: Fraction) -> float:
    nearest = float(exact)  # payoffs are at most 1e300, so this cannot overflow
    return nearest if nearest >= exact else math.nextafter(nearest, math.inf)
