"""`efgbnb estimate`: a sampled figure for what a strategy of a card game guarantees."""

from __future__ import annotations

import argparse
import math
from dataclasses import asdict
from typing import Any

from efgbnb import api
from efgbnb.cli import console
from efgbnb.cli.evaluation import add_strategy_and_resources, resources_of
from efgbnb.cli.flags import add_any_game, add_quiet, settings_of
from efgbnb.cli.games import game_argument
from efgbnb.cli.parser import Parser, exit_status
from efgbnb.cli.text import player_name, show_row
from efgbnb.common import checks
from efgbnb.model.result import Estimate
from efgbnb.model.settings import DEFAULT_FLOPS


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


def _json_data(estimate: Estimate) -> dict[str, Any]:
    figures = {
        name: None if isinstance(value, float) and not math.isfinite(value) else value
        for name, value in asdict(estimate).items()
    }
    return {"format": "efgbnb-estimate", "version": 1, **figures}


def _show(estimate: Estimate) -> None:
    show_row("flops", f"{estimate.flops:,} of {estimate.all_flops:,}")
    if math.isnan(estimate.value):
        show_row("estimate", "none: it takes two flops")
        return
    # To the places of a tenth of an mbb/g.
    places = max(4 - math.floor(math.log10(estimate.big_blind)), 0)

    def in_both_units(*chips: float) -> str:
        mbb = (f"{1000 * some / estimate.big_blind:.1f}" for some in chips)
        shown = (f"{some:.{places}f}" for some in chips)
        return f"{' +- '.join(shown)} chips  ({' +- '.join(mbb)} mbb/g)"

    show_row("estimate", in_both_units(estimate.value, estimate.error))
    show_row("biased low", in_both_units(estimate.biased_low))
    show_row("biased high", in_both_units(estimate.biased_high))
    show_row("note", "the guarantee is sampled, with one standard error; none of this is a bound")
    show_row("seconds", f"{estimate.seconds:.2f}")
