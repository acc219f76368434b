"""`efgbnb estimate`: a sampled figure for what a strategy of a card game guarantees."""

from __future__ import annotations

import argparse
import math
from dataclasses import asdict
from functools import partial
from typing import Any

from efgbnb import api
from efgbnb.cli import console
from efgbnb.cli.evaluation import add_strategy_and_resources, resources_of, solution_given
from efgbnb.cli.flags import add_any_game, add_quiet, settings_of
from efgbnb.cli.game_argument import GameArgument
from efgbnb.cli.games import game_argument
from efgbnb.cli.parser import Parser, exit_status
from efgbnb.cli.text import chips_and_mbb, player_name, show_row
from efgbnb.common import checks
from efgbnb.io.json_file import finite_or_none
from efgbnb.model.result import Estimate
from efgbnb.model.settings import DEFAULT_FLOPS
from efgbnb.model.solution import Solution, first_cause


def add_arguments(parser: Parser) -> None:
    parser.explain(
        "It is no bound; `evaluate` gives the proof. Ctrl-C or SIGTERM ends it with the estimate "
        "from the flops that are done."
    )
    add_strategy_and_resources(parser)
    add = parser.add_argument
    add(
        "--flops",
        type=int,
        default=DEFAULT_FLOPS,
        metavar="N",
        help="to sample (default: %(default)s)",
    )
    add("--seed", type=int, default=0, metavar="N", help="draws the flops (default: 0)")
    add_any_game(parser)
    add("--json", action="store_true", help="print JSON")
    add_quiet(parser)


def run(arguments: argparse.Namespace) -> int:
    checks.whole_number("--flops", arguments.flops, 2, 2**31 - 1)
    given = game_argument(arguments)
    given.check_evaluation(settings_of(arguments))
    if (solution := solution_given(arguments, given)) is not None:
        return _estimate_both(arguments, given, solution)
    with given.steps_shown():
        game, player, play = given.load_strategy(
            arguments.strategy, arguments.player, arguments.any_game, "buckets"
        )
        estimate = api.estimate(
            game,
            play,
            player,
            flops=arguments.flops,
            seed=arguments.seed,
            **resources_of(arguments, given),
        )
    if arguments.json:
        console.show_json(_json_data(estimate))
    else:
        show_row("status", estimate.status)
        show_row("player", player_name(given.game, estimate.player))
        _show(estimate)
    return exit_status(estimate.status)


def _estimate_both(arguments: argparse.Namespace, given: GameArgument, solution: Solution) -> int:
    """Each seat gets half of the time, and the same flops."""
    resources, found = resources_of(arguments, given), list[Estimate]()
    resources["time_limit"] = arguments.time_limit and arguments.time_limit / 2
    for result in solution.results:
        if found and found[0].status == "interrupted":
            resources["time_limit"] = 0
        sample = {"flops": arguments.flops, "seed": arguments.seed}
        found.append(api.estimate(given.game, result.strategy, **sample, **resources))
    status = first_cause([estimate.status for estimate in found])
    # The mean of the two errors holds however they are correlated.
    loss, error = -(found[0].value + found[1].value) / 2, (found[0].error + found[1].error) / 2
    if arguments.json:
        mean = None if math.isnan(loss) else {"value": loss, "error": error}
        data = {"status": status, "exploitability": mean, "estimates": list(map(_json_data, found))}
        console.show_json({"format": "efgbnb-solution-estimate", "version": 1, **data})
        return exit_status(status)
    show_row("status", status)
    for estimate in found:
        show_row("player", estimate.player)
        _show(estimate)
    if not math.isnan(loss):
        show_row("exploitability", f"an estimated {chips_and_mbb(found[0].big_blind, loss, error)}")
    return exit_status(status)


def _json_data(estimate: Estimate) -> dict[str, Any]:
    return {"format": "efgbnb-estimate", "version": 1, **finite_or_none(asdict(estimate))}


def _show(estimate: Estimate) -> None:
    show_row("flops", f"{estimate.flops:,} of {estimate.all_flops:,}")
    if math.isnan(estimate.value):
        show_row("estimate", "none: it takes two flops")
        return
    in_both_units = partial(chips_and_mbb, estimate.big_blind)
    show_row("estimate", in_both_units(estimate.value, estimate.error))
    show_row("biased low", in_both_units(estimate.biased_low))
    show_row("biased high", in_both_units(estimate.biased_high))
    show_row("note", "the guarantee is sampled, with one standard error; none of this is a bound")
    show_row("seconds", f"{estimate.seconds:.2f}")
