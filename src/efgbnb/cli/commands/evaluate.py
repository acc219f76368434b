"""`efgbnb evaluate`: what a saved strategy guarantees."""

from __future__ import annotations

import argparse
import math
from decimal import Decimal
from fractions import Fraction
from typing import Any

from efgbnb import api
from efgbnb.cli import console
from efgbnb.cli.evaluation import add_strategy_and_resources, resources_of
from efgbnb.cli.flags import (
    add_checkpoint,
    add_locks,
    add_opponent,
    add_quiet,
    check_interval,
    interval_of,
    settings_of,
)
from efgbnb.cli.game_argument import GameArgument
from efgbnb.cli.games import game_argument
from efgbnb.cli.output import check_output, unsaved_checkpoints
from efgbnb.cli.parser import Parser, exit_status
from efgbnb.cli.poker_flags import input_files
from efgbnb.cli.text import player_name, show_locks, show_row
from efgbnb.errors import GameError
from efgbnb.model.result import Evaluation

_MOST_SETS_IN_JSON = 10_000


def add_arguments(parser: Parser) -> None:
    parser.explain("Ctrl-C or SIGTERM ends it with a guarantee that is still valid.")
    add_strategy_and_resources(parser)
    add = parser.add_argument
    add("--exact", action="store_true", help="use rational arithmetic on the files' own numbers")
    add_opponent(parser)
    add_locks(parser)
    add_checkpoint(parser, "flops that are done")
    add("--json", action="store_true", help="print JSON")
    add_quiet(parser)


def run(arguments: argparse.Namespace) -> int:
    inputs = [arguments.game, arguments.strategy, *input_files(arguments)]
    check_output(arguments.checkpoint, *inputs, *(path for _, path in arguments.lock))
    check_interval(arguments)
    given = game_argument(arguments)
    if arguments.exact:
        given.require_tree("--exact")
    given.check_evaluation(settings_of(arguments))
    with given.steps_shown():
        game, player, play = given.load_strategy(
            arguments.strategy, arguments.player, arguments.any_game, "buckets"
        )
        locks = given.load_locks(game)
        with unsaved_checkpoints() as unsaved:
            evaluation = api.evaluate(
                game,
                play,
                player,
                exact=arguments.exact,
                refine_opponent=arguments.refine_opponent,
                own_payoffs=arguments.own_payoffs,
                locks=locks,
                checkpoint=arguments.checkpoint,
                checkpoint_interval=interval_of(arguments),
                **resources_of(arguments, given),
            )
    # An evaluation of a card game that was cut short has no response, and no value for one.
    has_response = not math.isnan(evaluation.response_value)
    if arguments.json:
        is_listed = has_response and given.can_list(evaluation.response, _MOST_SETS_IN_JSON)
        console.show_json(_json_data(evaluation, is_listed))
    else:
        _show(given, evaluation, has_response)
    if unsaved:
        raise GameError("; ".join(unsaved))
    return exit_status(evaluation.status)


def _json_data(evaluation: Evaluation, with_response: bool) -> dict[str, Any]:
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


def _show(given: GameArgument, evaluation: Evaluation, has_response: bool) -> None:
    units = given.units()
    is_complete = evaluation.status == "optimal"
    if has_response:
        given.show_if_small("best response" + " so far" * (not is_complete), evaluation.response)
    show_row("status", evaluation.status)
    show_row("player", player_name(given.game, evaluation.player))
    show_locks(evaluation.locked)
    exact = evaluation.exact_guarantee
    show_row("guarantee", units.below(evaluation.guarantee if exact is None else exact))
    if exact is not None:
        show_row("exact guarantee", _in_full(exact))
    if has_response and not is_complete:
        show_row("response value", units.nearest(evaluation.response_value))


def _in_full(value: Fraction) -> str:
    # Decimal prints integers of any length, which str refuses to.
    return f"{Decimal(value.numerator)}/{Decimal(value.denominator)}".removesuffix("/1")
