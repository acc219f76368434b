"""What a given strategy is worth."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np

from efgbnb import _checks, _core
from efgbnb._arrays import Reals
from efgbnb.cards.game import CardGame
from efgbnb.game.form import require_two_sides, sequence_form
from efgbnb.game.game import Game, require_game
from efgbnb.game.transforms import refine
from efgbnb.settings import Settings
from efgbnb.strategy.behaviour import Behaviour, Probabilities, checked_behaviour
from efgbnb.strategy.card_fitting import card_strategy
from efgbnb.strategy.card_response import response_to, value_between, worth_of
from efgbnb.strategy.cards import ByBetting
from efgbnb.strategy.exact_response import exact_response
from efgbnb.strategy.identity import check_result
from efgbnb.strategy.response import best_response, cause_of_stop
from efgbnb.strategy.result import Result
from efgbnb.strategy.strategy import Strategy

if TYPE_CHECKING:
    from efgbnb.strategy.locks import Locks

EvaluationStatus: TypeAlias = Literal["optimal", "time_limit", "interrupted"]
AnyStrategy: TypeAlias = Result | Probabilities | ByBetting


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

    It is NaN if the one pass over a card game was cut short.
    """
    exact_guarantee: Fraction | None = None
    """The guarantee as a fraction, if that was asked for and the evaluation is complete."""
    locked: tuple[int, ...] = ()
    """The players who had locks. If any did, the guarantee is not that of the free game."""


def evaluate(
    game: Game,
    strategy: AnyStrategy,
    player: int | None = None,
    *,
    exact: bool = False,
    time_limit: float | None = None,
    refine_opponent: bool = False,
    own_payoffs: bool = False,
    locks: Locks | None = None,
) -> Evaluation:
    """Find what a behavioural strategy guarantees, and the response that holds it there.

    Against an opponent with general recall this is a search, which can take exponential time.
    The time limit or Ctrl-C ends it with a guarantee that is still valid.

    Args:
        game: A one-player game, or a two-player zero-sum or constant-sum game.
        strategy: A Strategy, a Result, a mapping from the number of each of the player's
            information sets to its actions' probabilities, or an array as `Strategy.to_array`
            gives. In a card game, also a mapping from each betting to what `at` would give.
        player: Whose strategy a mapping or an array is; 1 unless given. The others know.
        exact: Use rational arithmetic on the game's own numbers. A probability may be a Fraction
            or a string such as "1/3"; a float means its shortest decimal spelling.
        time_limit: In seconds.
        refine_opponent: Play against an opponent who remembers all that it saw and did. The
            response is then a strategy in `refine(game, opponent)`.
        own_payoffs: Take a game that is not constant-sum, as `solve` does.
        locks: Play that is fixed, as in `solve`. The response has the opponent's locks in it, and
            the player's own take the place of what `strategy` has at those sets.

    Raises:
        GameError: The game is out of scope, the strategy does not fit it, or it is a saved result
            of another game.
    """
    require_game(game)
    exact = _checks.switch("exact", exact)
    limit = Settings(time_limit=time_limit, refine_opponent=refine_opponent).time_limit
    stop = _core.Stop(math.inf if limit is None else limit)
    if player is None:
        player = strategy.player if isinstance(strategy, Result | Strategy) else 1
    player, own_payoffs = game._player(player), _checks.switch("own_payoffs", own_payoffs)
    check_result(game, strategy)
    if isinstance(strategy, Result):
        strategy = strategy.strategy
    if locks is not None:
        from efgbnb.strategy.locks import locking_of

        if (locking := locking_of(game, locks, player, refine_opponent)) is not None:
            narrowed = locking.narrowed(player, strategy)
            found = _evaluate(locking.game, narrowed, player, exact, own_payoffs, stop)
            return replace(found, response=locking.restored(found.response), locked=locking.players)
    if refine_opponent and len(game.players) == 2 and not isinstance(game, CardGame):
        game = refine(game, 3 - player)
    return _evaluate(game, strategy, player, exact, own_payoffs, stop)


def _evaluate(
    game: Game, strategy: AnyStrategy, player: int, exact: bool, own_payoffs: bool, stop: _core.Stop
) -> Evaluation:
    if isinstance(game, CardGame):
        game._maximiser(player)
        strategy = card_strategy(game, player, strategy)
        if not exact:
            lower, value, _ = worth_of(strategy, stop)
            return Evaluation(
                status=cause_of_stop(stop) if math.isnan(value) else "optimal",
                player=player,
                guarantee=lower,
                response=response_to(strategy),
                response_value=value,
            )
    form = sequence_form(game, player, own_payoffs=own_payoffs)
    behaviour = _behaviour(game, player, strategy)

    own = behaviour.doubles()
    floor, value, plan = best_response(form, form.own.realization_plan(own), stop)
    actions = _actions_of_plan(form.opponent, plan)
    response = _pure_strategy(game, 3 - player, actions)
    evaluation = Evaluation(
        status="optimal" if floor >= value else cause_of_stop(stop),
        player=player,
        guarantee=form.payoff_below(max(floor, form.lowest)),
        response=response,
        response_value=form.offset + form.unit * form.expected_value(own, response._behaviour),
    )
    if exact and evaluation.status == "optimal":
        return _made_exact(evaluation, game, behaviour, actions, stop)
    return evaluation


def expected_value(
    game: Game,
    strategy1: AnyStrategy,
    strategy2: AnyStrategy | None = None,
    *,
    player: int = 1,
) -> float:
    """The expected payoff of `player` when players 1 and 2 play these behavioural strategies.

    The game need not be constant-sum. A one-player game needs no `strategy2`.
    """
    require_two_sides(game)
    player = game._player(player)
    for given in (strategy1, strategy2):
        check_result(game, given)
    if isinstance(game, CardGame):
        both = card_strategy(game, 1, strategy1), card_strategy(game, 2, strategy2)
        return value_between(both[player - 1], both[2 - player])
    first = _behaviour(game, 1, strategy1).doubles()
    second = _behaviour(game, 2, {} if strategy2 is None else strategy2).doubles()
    own, other = (first, second) if player == 1 else (second, first)
    form = _core.SequenceForm(game._tree, player, True)
    return form.offset + form.unit * form.expected_value(own, other)


def _behaviour(game: Game, player: int, strategy: Any) -> Behaviour:  # noqa: ANN401
    if isinstance(strategy, Result):
        strategy = strategy.strategy
    return checked_behaviour(game, player, strategy)


def _made_exact(
    evaluation: Evaluation, game: Game, behaviour: Behaviour, guess: list[int], stop: _core.Stop
) -> Evaluation:
    player = evaluation.player
    try:
        value, actions = exact_response(game._tree, player, behaviour.fractions(), guess, stop)
    except TimeoutError:
        return replace(evaluation, status=cause_of_stop(stop))
    except KeyboardInterrupt:
        return replace(evaluation, status="interrupted")
    nearest = float(value)
    return replace(
        evaluation,
        guarantee=nearest if nearest <= value else math.nextafter(nearest, -math.inf),
        response=_pure_strategy(game, 3 - player, actions),
        response_value=nearest,
        exact_guarantee=value,
    )


def _actions_of_plan(tree: _core.SequenceTree, plan: Reals) -> list[int]:
    """By information set, the position of a pure plan's action; the first if it is not reached."""
    played = tree.action_of_sequence[1:][plan[1:] > 0]
    infosets = tree.infoset_of_action[played]
    positions = np.zeros(tree.infosets, dtype=np.int32)
    positions[infosets] = played - tree.first_action[infosets]
    actions: list[int] = positions.tolist()
    return actions


def _pure_strategy(game: Game, player: int, actions: list[int]) -> Strategy:
    table = game._table(player)
    behaviour = np.zeros(table.first_action[-1])
    behaviour[table.starts + np.array(actions, dtype=np.int64)] = 1
    return Strategy(player, table, behaviour)
