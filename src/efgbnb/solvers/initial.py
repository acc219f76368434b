"""The strategy that a solve starts from."""

from __future__ import annotations

from dataclasses import replace
from typing import TypeAlias

import numpy as np

from efgbnb._arrays import Reals
from efgbnb.errors import GameError
from efgbnb.game.game import Game
from efgbnb.solvers.run import Run
from efgbnb.solvers.supervision import at_most
from efgbnb.strategy.behaviour import Probabilities, check_same_game, checked_behaviour
from efgbnb.strategy.result import Result
from efgbnb.strategy.strategy import Strategy

Initial: TypeAlias = Result | Probabilities

# The ledger divides a strategy by its sums once more, which moves no probability further than this.
_RENORMALISING = 1e-12


class Start:
    """Offers a strategy to a run, and sees that the run does not end with a worse one."""

    def __init__(self, run: Run, initial: Initial) -> None:
        self._run, self._behaviour = run, initial_behaviour(run.game, run.player, initial)
        run.offer(self._behaviour)
        self.floor = run.ledger.lower
        # Against general recall the evaluation is a search. If that was cut short, the ledger
        # underrates the start, and may prefer a worse strategy whose bound is easier to prove.
        self._underrated = not run.form.refinement_is_exact and run.stop.due

    def is_in_doubt(self, result: Result) -> bool:
        """Whether the start may guarantee more than the result does."""
        return self._underrated and result.status != "optimal"

    def kept_in(self, result: Result) -> Result:
        """The result, with the start as its strategy unless its own is proved as good."""
        run, form, own = self._run, self._run.form, result.strategy._behaviour
        if np.allclose(own, self._behaviour, rtol=0, atol=_RENORMALISING):
            return result
        floor, ceiling, _ = form.best_response(form.own.realization_plan(self._behaviour), run.stop)
        if ceiling <= run.ledger.lower:
            return result
        lower = min(result.lower_bound, form.payoff_below(max(floor, form.lowest)))
        history = at_most(result.history, lower)
        strategy = Strategy(run.player, run.game._table(run.player), self._behaviour)
        return replace(result, strategy=strategy, lower_bound=lower, history=history)


def initial_behaviour(game: Game, player: int, initial: Initial) -> Reals:
    """Raises GameError unless the strategy is this player's, in this game.

    Only the strategy is taken from a Result: the solve proves its own bounds.
    """
    strategy = initial.strategy if isinstance(initial, Result) else initial
    try:
        if isinstance(strategy, Strategy):
            check_same_game(game, player, strategy)
        return checked_behaviour(game, player, strategy).doubles()
    except GameError as error:
        raise GameError(f"initial: {error}") from None
