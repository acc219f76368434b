"""`efgbnb evaluate`: what a saved strategy guarantees."""

from __future__ import annotations

import argparse
import math
from collections.abc import Callable
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from efgbnb.cli import card_report, console, report
from efgbnb.cli.arguments import (
    Commands,
    add_opponent,
    add_quiet,
    add_time_limit,
    exit_status,
)
from efgbnb.cli.buckets import require_tree
from efgbnb.cli.card_progress import steps_shown
from efgbnb.cli.games import add_game, as_cards, load_game
from efgbnb.cli.limits import limits_of
from efgbnb.cli.locks import add_locks, load_locks
from efgbnb.cli.saved import has_other_buckets, load_for_cards, load_strategy
from efgbnb.errors import GameError

if TYPE_CHECKING:
    from fractions import Fraction

    from efgbnb.cards.game import CardGame
    from efgbnb.game.game import Game
    from efgbnb.strategy.behaviour import Probabilities
    from efgbnb.strategy.evaluation import Evaluation

# Of a card game's response.
_MOST_SETS_IN_JSON = 10_000


def register(commands: Commands) -> None:
    summary = "find what a saved strategy guarantees, and the opponent's best response"
    parser = commands.add_parser("evaluate", help=summary, description=summary.capitalize() + ".")
    add_game(parser)
    add = parser.add_argument
    add("strategy", metavar="STRATEGY", help="a saved result or strategy of GAME")
    add(
        "--player", type=int, metavar="N", help="whose it is, if the file does not say (default: 1)"
    )
    add("--exact", action="store_true", help="use rational arithmetic on the files' own numbers")
    add_time_limit(parser)
    add_opponent(parser)
    add_locks(parser)
    add("--json", action="store_true", help="print JSON")
    add_quiet(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    game = load_game(arguments)
    if (cards := as_cards(game)) is not None:
        return _run_on_cards(arguments, cards)
    player, saved = load_strategy(
        arguments.strategy,
        game,
        arguments.player,
        limits_of(arguments),
        any_game=arguments.any_game,
    )
    evaluation = _evaluate(arguments, game, saved, player)
    if arguments.json:
        console.show_json(_facts(evaluation))
    else:
        _show(game, evaluation)
    return exit_status(evaluation.status)


def _run_on_cards(arguments: argparse.Namespace, game: CardGame) -> int:
    if arguments.exact:
        require_tree(game, "--exact")
    with steps_shown(arguments, game):
        game, player, saved = load_for_cards(
            arguments, arguments.strategy, game, arguments.player, any_game=arguments.any_game
        )
        if has_other_buckets(game, saved):
            raise GameError(
                f"{arguments.strategy}: the strategy has other buckets; it brings its own, so "
                "leave --buckets out"
            )
        evaluation = _evaluate(arguments, game, saved, player)
    # To read the response is to compute it, which a pass that was cut short has no time for.
    found = not math.isnan(evaluation.response_value)
    if arguments.json:
        listed = found and card_report.has_at_most(evaluation.response, _MOST_SETS_IN_JSON)
        console.show_json(_facts(evaluation, listed))
    else:
        if evaluation.status == "optimal":
            card_report.show_if_small("best response", evaluation.response)
        _show_guarantee(game, evaluation, card_report.Units(game).below)
    return exit_status(evaluation.status)


def _evaluate(
    arguments: argparse.Namespace, game: Game, saved: Probabilities, player: int
) -> Evaluation:
    from efgbnb.strategy.evaluation import evaluate

    return evaluate(
        game,
        saved,
        player,
        exact=arguments.exact,
        time_limit=arguments.time_limit,
        refine_opponent=arguments.refine_opponent,
        own_payoffs=arguments.own_payoffs,
        locks=load_locks(arguments, game),
    )


def _facts(evaluation: Evaluation, with_response: bool = True) -> dict[str, Any]:
    exact, value = evaluation.exact_guarantee, evaluation.response_value
    return {
        "format": "efgbnb-evaluation",
        "version": 1,
        "status": evaluation.status,
        "player": evaluation.player,
        "guarantee": evaluation.guarantee,
        "exact_guarantee": None if exact is None else _in_full(exact),
        "response_value": None if math.isnan(value) else value,
        "response": evaluation.response.to_list() if with_response else None,
        **({"locked": list(evaluation.locked)} if evaluation.locked else {}),
    }


def _show(game: Game, evaluation: Evaluation) -> None:
    figures, complete = report.figures_for(game), evaluation.status == "optimal"
    report.show_strategy("best response" + ("" if complete else " so far"), evaluation.response)
    _show_guarantee(game, evaluation, figures.below)
    if not complete:
        report.show_row("response value", figures.nearest(evaluation.response_value))


def _show_guarantee(
    game: Game, evaluation: Evaluation, below: Callable[[float | Fraction], str]
) -> None:
    report.show_row("status", evaluation.status)
    report.show_row("player", report.player_name(game, evaluation.player))
    report.show_locks(evaluation.locked)
    exact = evaluation.exact_guarantee
    report.show_row("guarantee", below(evaluation.guarantee if exact is None else exact))
    if exact is not None:
        report.show_row("exact guarantee", _in_full(exact))


def _in_full(value: Fraction) -> str:
    # Decimal prints integers of any length, which str refuses to.
    return f"{Decimal(value.numerator)}/{Decimal(value.denominator)}".removesuffix("/1")
