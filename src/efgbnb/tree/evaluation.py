"""What a strategy of an explicit game guarantees."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from efgbnb import _core
from efgbnb.common.arrays import Reals
from efgbnb.model.backend import AnyStrategy
from efgbnb.model.job import EvaluationJob, Pause, Worker, cause_of_stop
from efgbnb.model.result import Evaluation, EvaluationStatus, Status, without_result
from efgbnb.model.settings import Settings
from efgbnb.tree.behaviour import checked_behaviour
from efgbnb.tree.exact_response import exact_response
from efgbnb.tree.game import TreeGame, explicit, sequence_form_of
from efgbnb.tree.strategy import TreeStrategy
from efgbnb.tree.transforms import refine

# As kUnderflow in the core: it covers all that underflow can lose in one sum.
_UNDERFLOW = 1e-280


class TreeEvaluation(EvaluationJob):
    """With `exact`, the response found in floating point starts one in rational arithmetic."""

    def __init__(
        self, game: TreeGame, player: int, strategy: AnyStrategy, settings: Settings, exact: bool
    ) -> None:
        super().__init__(settings)
        if settings.refine_opponent and len(game.players) == 2:
            game = explicit(refine(game, 3 - player))
        self._game, self._player, self._exact = game, player, exact
        form = sequence_form_of(game, player, own_payoffs=settings.own_payoffs)
        self._given = checked_behaviour(game, player, without_result(strategy))
        self._behaviour = self._given.doubles()
        self._plan = form.own.realization_plan(self._behaviour)
        self.is_brief = form.refinement_is_exact
        self.takes_search = not form.refinement_is_exact
        self._form, self._lower, self._is_complete = form, form.lowest, False
        self._response: Reals | None = None

    def workers(self, pause: Pause) -> list[Worker]:
        return [self._respond]

    def outcome(self, causes: Sequence[Status]) -> EvaluationStatus:
        return "optimal" if self._is_complete else cause_of_stop(self.stop)

    def payoff_bounds(self) -> tuple[float, float]:
        form, upper = self._form, self._form.highest
        if self._response is not None:
            # Best or not, the opponent can play this response, so its payoff is an upper bound.
            played = np.repeat(self._response > 0, np.diff(form.first_entry))
            payoffs = form.payoff_of_entry[played] + form.error_of_entry[played]
            reach = self._plan[form.own_sequence_of_entry[played]]
            upper = min(math.fsum(payoffs * reach) + _UNDERFLOW, upper)
        return form.payoff_below(self._lower), form.payoff_above(upper)

    def evaluation(self) -> Evaluation:
        assert self._response is not None
        form, actions = self._form, _actions_of_plan(self._form.opponent, self._response)
        response = self._pure_response(actions)
        value = form.expected_value(self._behaviour, response._behaviour)
        found = Evaluation(
            status=self.outcome(()),
            player=self._player,
            guarantee=form.payoff_below(self._lower),
            response=response,
            response_value=form.offset + form.unit * value,
        )
        return self._made_exact(found, actions) if self._exact and self._is_complete else found

    def _respond(self) -> None:
        lower, value, self._response = self._form.best_response(self._plan, self.stop)
        self._lower = max(lower, self._form.lowest)
        self._is_complete = lower >= value

    def _made_exact(self, found: Evaluation, start: list[int]) -> Evaluation:
        tree, player = self._game._tree, self._player
        try:
            value, actions = exact_response(tree, player, self._given.fractions(), start, self.stop)
        except TimeoutError:
            return replace(found, status=cause_of_stop(self.stop))
        except KeyboardInterrupt:
            return replace(found, status="interrupted")
        nearest = float(value)
        return replace(
            found,
            guarantee=nearest if nearest <= value else math.nextafter(nearest, -math.inf),
            response=self._pure_response(actions),
            response_value=nearest,
            exact_guarantee=value,
        )

    def _pure_response(self, actions: list[int]) -> TreeStrategy:
        table = self._game._table(3 - self._player)
        behaviour = np.zeros(table.first_action[-1])
        behaviour[table.starts + np.array(actions, dtype=np.int64)] = 1
        return TreeStrategy(3 - self._player, table, behaviour)


def _actions_of_plan(tree: _core.SequenceTree, plan: Reals) -> list[int]:
    """By information set, the position of a pure plan's action; the first if it is not reached."""
    played = tree.action_of_sequence[1:][plan[1:] > 0]
    infosets = tree.infoset_of_action[played]
    positions = np.zeros(tree.infosets, dtype=np.int32)
    positions[infosets] = played - tree.first_action[infosets]
    actions: list[int] = positions.tolist()
    return actions
