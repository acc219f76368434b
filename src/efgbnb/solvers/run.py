"""One solve of an explicit game."""

from __future__ import annotations

import math
from copy import copy
from dataclasses import replace
from typing import Any

from efgbnb import _core
from efgbnb._arrays import Reals
from efgbnb.game.form import sequence_form
from efgbnb.game.game import Game
from efgbnb.settings import Settings
from efgbnb.solvers.supervision import Supervisor
from efgbnb.strategy.strategy import Strategy


class Run(Supervisor):
    """What the methods share. They work on scaled values and report through `ledger`."""

    ledger: _core.Ledger

    def __init__(
        self, game: Game, player: int, settings: Settings, deadline: _core.Stop | None = None
    ) -> None:
        super().__init__(player, settings)
        self.form = sequence_form(
            game, player, settings.refine_opponent, settings.own_payoffs, deadline
        )
        if settings.method == "auto":
            self.form.fold_opponent()
        self.ledger = _core.Ledger(self.form, self.stop, settings.epsilon, settings.relative_gap)
        self.game, self.player, self.unit = game, int(player), self.form.unit
        self.audit: object = None
        """For tests: hears of every deduction, as cpp/bindings/python_audit.h describes."""
        self._begin()

    @property
    def lp_tolerance(self) -> float:
        """A feasibility tolerance that is negligible beside the gap asked for."""
        gap = 0 if self.form.is_wide else self.ledger.cutoff - self.ledger.lower
        return min(1e-7, max(1e-10, 1e-4 * gap))

    def ledger_for(self, epsilon: float) -> _core.Ledger:
        """A second ledger, which starts with what this one knows and asks for another gap."""
        ledger = _core.Ledger(self.form, self.stop, epsilon, 0)
        ledger.confirm(self.ledger.behaviour(), self.ledger.lower)
        ledger.prove(self.ledger.upper)
        return ledger

    def aside(self, ledger: _core.Ledger, **settings: Any) -> Run:  # noqa: ANN401
        """For a search that serves this run: the same game and stop, with other settings."""
        other = copy(self)
        other.ledger, other.settings = ledger, replace(self.settings, **settings)
        return other

    def payoff_bounds(self) -> tuple[float, float]:
        return self.form.payoff_below(self.ledger.lower), self.form.payoff_above(self.ledger.upper)

    def strategy(self) -> Strategy:
        return Strategy(self.player, self.game._table(self.player), self.ledger.behaviour())

    def offer(self, behaviour: Reals, claimed: float = math.inf) -> None:
        """Offer a strategy before the search. Evaluating it can take long, so Ctrl-C cuts in.

        The evaluation may end once it has proved the scaled value `claimed`.
        """

        def evaluate() -> None:
            self.ledger.confirm(behaviour, claimed)

        self.watch([evaluate], lambda: None)
