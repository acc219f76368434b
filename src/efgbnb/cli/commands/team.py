"""`efgbnb team`: team-maxmin strategies for several players of one game."""

from __future__ import annotations

import argparse
from functools import partial
from typing import Any

from efgbnb.cli.flags import add_game, add_game_outputs, add_settings, settings_of
from efgbnb.cli.games import game_argument
from efgbnb.cli.output import check_game_outputs, deliver_json
from efgbnb.cli.parser import Exit, Parser, exit_status
from efgbnb.cli.text import (
    player_name,
    show_bounds,
    show_row,
    show_status,
    show_strategy,
    solve_showing_progress,
)
from efgbnb.common.figures import Figures
from efgbnb.model.result import Result
from efgbnb.runtime.signals import signals_stop_solves
from efgbnb.tree.files.efg import write_game
from efgbnb.tree.team import Team, merge_team


def add_arguments(parser: Parser) -> None:
    parser.explain(
        "The members randomise independently. The team gets the sum of their payoffs, and all "
        "other players work together to lower it."
    )
    add_game(parser, buckets=False)
    parser.add_argument(
        "--players",
        required=True,
        type=_numbers,
        nargs="+",
        action="extend",
        metavar="N",
        help="the team's members",
    )
    add_settings(parser)
    add_game_outputs(parser, "the game of the team against the rest")


def run(arguments: argparse.Namespace) -> int:
    settings = settings_of(arguments)
    check_game_outputs(arguments, arguments.game)
    given = game_argument(arguments)
    given.require_tree("team")
    team = merge_team(given.game, [player for some in arguments.players for player in some])
    if arguments.write_game is not None:
        write_game(team.game, arguments.write_game)
    if arguments.no_solve:
        return Exit.OK
    with signals_stop_solves():
        result = solve_showing_progress(arguments, team.game, 1, settings, "team")
        deliver_json(arguments, _json_data(team, result), partial(_show, team, result))
    return exit_status(result.status)


def _json_data(team: Team, result: Result) -> dict[str, Any]:
    own = team.split(result).items()
    members = [{"player": player, "strategy": strategy.to_list()} for player, strategy in own]
    return {**result.to_dict(), "members": members}


def _numbers(text: str) -> list[int]:
    try:
        return [int(part) for part in text.split(",") if part.strip()]
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a player's number") from None


def _show(team: Team, result: Result, saved: bool) -> None:
    name = partial(player_name, team.original)
    if not saved:
        for player, strategy in team.split(result).items():
            show_strategy(f"strategy of player {name(player)}", strategy)
    show_status(result)
    show_row("team", ", ".join(map(name, team.members)))
    show_row("against", ", ".join(map(name, team.opponents)) or "nobody")
    show_bounds(result, Figures(team.game._largest_payoff, result.settings.epsilon))
