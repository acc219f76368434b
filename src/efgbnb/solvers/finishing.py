"""The last step of every solve: sensible play where the guarantee does not depend on it."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import TypeAlias

from efgbnb import _core
from efgbnb._log import DEBUG, INFO, log
from efgbnb._signals import on_signal
from efgbnb.cards.cost import cost_of
from efgbnb.cards.game import CardGame
from efgbnb.game.game import Game
from efgbnb.settings import Settings
from efgbnb.solvers.run import Run
from efgbnb.solvers.supervision import NOISE, at_most, cost_of_finishing, watch
from efgbnb.strategy.cards import CardStrategy
from efgbnb.strategy.result import Result
from efgbnb.strategy.strategy import Strategy

Finish: TypeAlias = Callable[[_core.Stop], tuple[Strategy, float] | None]
"""Gives a changed strategy with its proved guarantee, or nothing."""

# The most that is kept back from a time limit, and spent after Ctrl-C, as a share of the solve.
_SHARE = 0.1
_LEAST_GRACE, _MOST_GRACE = 0.02, 0.3
# A tree takes time by its size, but the proof against general recall is a search.
_SECONDS_PER_NODE, _SEARCH_SHARE, _MOST_SEARCH_SECONDS = 1.5e-6, 0.02, 10.0
# In the time of best responses: dominance, dust and their proof; and that with the replies.
_FEWEST_PASSES, _PASSES = 2, 10
# Quicker work is over before a thread could take Ctrl-C for it.
_BRIEF_SECONDS = 0.05


class Finishing:
    """Made as a solve begins. The solve itself goes by `settings`, which keep some time back."""

    def __init__(self, game: Game, settings: Settings, resumes: bool = False) -> None:
        self._asked = self.settings = settings
        # A checkpoint has the unfinished strategy, which a solve with no time would hand back.
        self._least_seconds = _MOST_GRACE if resumes else 0.0
        self._clock, self._reserve = _core.Stop(), 0.0
        self.is_done = False
        if (limit := settings.time_limit) is not None:
            self._reserve = min(_seconds_wanted(game, settings, limit), _SHARE * limit)
            self.settings = replace(settings, time_limit=limit - self._reserve)

    def of_tree(self, run: Run, result: Result, promised: float = -math.inf) -> Result:
        """`result` has the ledger's strategy. The scaled guarantee stays at `promised` or more."""
        form, floor = run.form, run.ledger.lower

        def finish(stop: _core.Stop) -> tuple[Strategy, float] | None:
            room = (floor - promised) * form.unit
            least = floor - self._allowed_loss(result, room, form.unit) / form.unit
            found = _core.finish_tree(
                form, result.strategy._behaviour, floor, least, result.nodes, stop
            )
            if found is None:
                return None
            strategy = Strategy(run.player, result.strategy._table, found[0])
            return strategy, form.payoff_below(found[1])

        seconds = _SECONDS_PER_NODE * len(form.payoff_of_entry)
        return self._after(result, finish, seconds if form.refinement_is_exact else math.inf)

    def of_cards(self, result: Result, start: Strategy | None = None) -> Result:
        """The guarantee stays at that of `start` or more."""
        strategy = result.strategy
        assert isinstance(strategy, CardStrategy)
        layout, threads = strategy._layout, self._asked.threads
        seconds = layout.cost().seconds / threads
        if self._seconds_left(result) < _FEWEST_PASSES * seconds:
            return self.as_it_is(result)

        def finish(stop: _core.Stop) -> tuple[Strategy, float] | None:
            try:
                form = layout.setting.form(stop)
                passes, room = _core.Passes(form, threads, stop), math.inf
                if isinstance(start, CardStrategy):
                    seating = start._stored.seating(form)
                    room = result.lower_bound - passes.guarantee(seating, start._weights)[0]
            except _core.OutOfTimeError:
                return None
            least = result.lower_bound - self._allowed_loss(result, room, 1)
            found = _core.finish_cards(passes, layout.seating(form), strategy._laid_out(), least)
            return found and (CardStrategy(layout, found[0]), found[1])

        return self._after(result, finish, _PASSES * seconds)

    def as_it_is(self, result: Result) -> Result:
        self.is_done = True
        return replace(result, settings=self._asked)

    def _after(self, result: Result, finish: Finish, seconds: float) -> Result:
        """`seconds` is about how long `finish` takes."""
        stop, found = (
            _core.Stop(self._seconds_left(result)),
            [(result.strategy, result.lower_bound)],
        )

        def work() -> None:
            if not stop.due and (finished := finish(stop)):
                found.append(finished)

        ran_out = False
        try:
            if seconds < _BRIEF_SECONDS or result.status == "interrupted":
                work()
            else:
                on_signal(stop.request)
                watch([work], stop, lambda: None)
        except KeyboardInterrupt:
            stop.request()
        except MemoryError:  # which has also requested the stop, though no signal came
            log(INFO, "no memory to finish the strategy")
            ran_out = True
        self.is_done = True
        strategy, lower = found[-1]
        status = "interrupted" if stop.requested and not ran_out else result.status
        if result.status == "optimal" or result.upper_bound - lower <= self._allowed_gap(lower):
            status = "optimal"
        log(DEBUG, "finishing took %.3f s: the guarantee is %r", stop.elapsed, lower)
        final = replace(
            result.history[-1], lower_bound=lower, seconds=result.seconds + stop.elapsed
        )
        return replace(
            result,
            status=status,
            lower_bound=lower,
            strategy=strategy,
            seconds=final.seconds,
            settings=self._asked,
            history=(*at_most(result.history[:-1], lower), final),
        )

    def _seconds_left(self, result: Result) -> float:
        spent, limit = self._clock.elapsed, self._asked.time_limit
        # A method that ran late has not taken all of the reserve with it.
        left = (
            math.inf
            if limit is None
            else max(limit - spent, self._reserve / 2, self._least_seconds)
        )
        if result.status == "interrupted":
            return min(left, max(_SHARE * spent, _LEAST_GRACE), _MOST_GRACE)
        return left

    def _allowed_gap(self, lower: float) -> float:
        return max(self._asked.epsilon, self._asked.relative_gap * abs(lower))

    def _allowed_loss(self, result: Result, room: float, unit: float) -> float:
        """No more than `room` but for rounding, and never so much that a closed gap opens."""
        size, asked = abs(result.lower_bound), self._allowed_gap(result.lower_bound)
        loss = min(cost_of_finishing(self._asked, result.lower_bound, result.upper_bound), room)
        loss = max(loss, NOISE * unit)
        if result.status == "optimal":
            # A relative gap shrinks with the bound, and turning it into a payoff rounds.
            loss = min(loss, (asked - result.gap) / 2 - 4 * math.ulp(size))
        return max(loss, 0)


def _seconds_wanted(game: Game, settings: Settings, limit: float) -> float:
    least = min(_SEARCH_SHARE * limit, _MOST_SEARCH_SECONDS)
    if not isinstance(game, CardGame):
        return least + _SECONDS_PER_NODE * game.num_nodes
    from efgbnb.solvers.cards.method import MOST_SEARCHED_NODES

    if game.num_nodes <= MOST_SEARCHED_NODES:
        least += _SECONDS_PER_NODE * game.num_nodes
    seconds = cost_of(game._setting, 1, [None] * game.rounds).seconds / settings.threads
    # Time that would not even pay for the first proof is better left to the solve.
    return max(least, _PASSES * seconds) if _FEWEST_PASSES * seconds <= _SHARE * limit else 0
