"""`efgbnb evaluate`: what a saved strategy guarantees."""

from __future__ import annotations

import argparse
import math
from decimal import Decimal
from fractions import Fraction
from typing import Any

from efgbnb import api
from efgbnb.cli import console
from efgbnb.cli.evaluation import add_strategy_and_resources, resources_of, solution_given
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
from efgbnb.cli.output import check_output, check_seat_checkpoints, unsaved_checkpoints
from efgbnb.cli.parser import Parser, exit_status, flags_given
from efgbnb.cli.poker_flags import input_files
from efgbnb.cli.text import player_name, show_locks, show_row
from efgbnb.errors import GameError
from efgbnb.model.result import Evaluation
from efgbnb.model.solution import Solution, first_cause
from efgbnb.runtime.signals import signals_stop_solves

_MOST_SETS_IN_JSON = 10_000


def add_arguments(parser: Parser) -> None:
    parser.explain("Ctrl-C or SIGTERM ends it with a guarantee that is still valid.")
    add_strategy_and_resources(parser)
    add = parser.add_argument
    add("--exact", action="store_true", help="use rational arithmetic on the files' own numbers")
    add_opponent(parser)
    add_locks(parser)
    add_checkpoint(parser, "flops that are done")
    add("-o", "--output", metavar="FILE", help="save a file of both seats with its new bounds")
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
    if (solution := solution_given(arguments, given)) is not None:
        return _prove_both(arguments, given, solution, inputs)
    if arguments.output is not None:
        raise GameError("--output is for both seats of a file that has both")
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


def _prove_both(
    arguments: argparse.Namespace, given: GameArgument, solution: Solution, inputs: list[str]
) -> int:
    if flags := flags_given(arguments, "exact") + ["--lock"] * bool(arguments.lock):
        raise GameError(f"{flags[0]} takes one seat at a time; give --player 1 or 2")
    check_output(arguments.output, arguments.game)  # it may replace the file that it improves on
    check_seat_checkpoints(arguments, True, *inputs)
    with given.steps_shown(), signals_stop_solves(), unsaved_checkpoints() as unsaved:
        proved: Any = api.evaluate(
            given.game,
            solution,
            checkpoint=arguments.checkpoint,
            checkpoint_interval=interval_of(arguments),
            **resources_of(arguments, given),
        )
        status = first_cause([evaluation.status for evaluation in proved.evaluations])

        def show(is_saved: bool) -> None:
            show_row("status", status)
            for result in proved.results:
                show_row("player", result.player)
                show_row("guarantee", given.units().below(result.lower_bound))
            given.show_exploitability(proved)

        data = {
            "format": "efgbnb-solution-evaluation",
            "version": 1,
            "status": status,
            "exploitability": list(proved.exploitability),
            "evaluations": [_json_data(found, False) for found in proved.evaluations],
        }
        try:
            given.deliver(proved, data, show)
        except GameError as failure:
            unsaved.append(str(failure))
    if unsaved:
        raise GameError("; ".join(unsaved))
    return exit_status(status)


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
