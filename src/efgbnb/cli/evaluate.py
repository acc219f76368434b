"""`efgbnb evaluate`: what a saved strategy guarantees."""

from __future__ import annotations

import argparse
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from efgbnb.cli import console, report
from efgbnb.cli.arguments import (
    Commands,
    add_game,
    add_opponent,
    add_time_limit,
    exit_status,
    load_game,
)
from efgbnb.cli.limits import limits_of
from efgbnb.cli.saved import load_strategy

if TYPE_CHECKING:
    from fractions import Fraction

    from efgbnb.game.game import Game
    from efgbnb.strategy.evaluation import Evaluation


def register(commands: Commands) -> None:
    summary = "find what a saved strategy guarantees, and the opponent's best response"
    parser = commands.add_parser("evaluate", help=summary, description=summary.capitalize() + ".")
    add_game(parser)
    add = parser.add_argument
    add("strategy", metavar="STRATEGY", help="a saved result, or just its JSON list of entries")
    add("--player", type=int, metavar="N", help="whose strategy a bare list is (default: 1)")
    add("--exact", action="store_true", help="use rational arithmetic on the files' own numbers")
    add_time_limit(parser)
    add_opponent(parser)
    add("--json", action="store_true", help="print JSON")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from efgbnb.strategy.evaluation import evaluate

    game = load_game(arguments)
    player, saved = load_strategy(arguments.strategy, game, arguments.player, limits_of(arguments))
    evaluation = evaluate(
        game,
        saved,
        player,
        exact=arguments.exact,
        time_limit=arguments.time_limit,
        refine_opponent=arguments.refine_opponent,
        own_payoffs=arguments.own_payoffs,
    )
    if arguments.json:
        console.show_json(_facts(evaluation))
    else:
        _show(game, evaluation)
    return exit_status(evaluation.status)


def _facts(evaluation: Evaluation) -> dict[str, Any]:
    exact = evaluation.exact_guarantee
    return {
        "format": "efgbnb-evaluation",
        "version": 1,
        "status": evaluation.status,
        "player": evaluation.player,
        "guarantee": evaluation.guarantee,
        "exact_guarantee": None if exact is None else _in_full(exact),
        "response_value": evaluation.response_value,
        "response": evaluation.response.to_list(),
    }


def _show(game: Game, evaluation: Evaluation) -> None:
    figures, complete = report.figures_for(game), evaluation.status == "optimal"
    report.show_strategy("best response" + ("" if complete else " so far"), evaluation.response)
    report.show_row("status", evaluation.status)
    report.show_row("player", report.player_name(game, evaluation.player))
    exact = evaluation.exact_guarantee
    report.show_row("guarantee", figures.below(evaluation.guarantee if exact is None else exact))
    if exact is not None:
        report.show_row("exact guarantee", _in_full(exact))
    if not complete:
        report.show_row("response value", figures.nearest(evaluation.response_value))


def _in_full(value: Fraction) -> str:
    # Decimal prints integers of any length, which str refuses to.
    return f"{Decimal(value.numerator)}/{Decimal(value.denominator)}".removesuffix("/1")
