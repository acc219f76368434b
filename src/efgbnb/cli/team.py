"""`efgbnb team`: team-maxmin strategies for several players of one game."""

from __future__ import annotations

import argparse
from functools import partial
from typing import TYPE_CHECKING, Any

from efgbnb._figures import Figures
from efgbnb._signals import signals_stop_solves
from efgbnb.cli import derived, report
from efgbnb.cli.arguments import EXIT_STATUSES, Commands, Exit, exit_status
from efgbnb.cli.buckets import require_tree
from efgbnb.cli.delivery import deliver
from efgbnb.cli.games import add_game, as_cards, load_game
from efgbnb.cli.settings import add_settings, settings_of

if TYPE_CHECKING:
    from efgbnb.abstraction.team import Team
    from efgbnb.strategy.result import Result


def register(commands: Commands) -> None:
    summary = "find team-maxmin strategies for several players, with proved bounds"
    parser = commands.add_parser(
        "team",
        help=summary,
        description=f"{summary.capitalize()}. The members randomise independently. The team gets "
        "the sum of their payoffs, and all other players work together to lower it.",
        epilog=EXIT_STATUSES,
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
    derived.add_outputs(parser, "the game of the team against the rest")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    settings = settings_of(arguments)
    derived.check_outputs(arguments, [arguments.game])

    from efgbnb.abstraction.team import merge_team

    game = load_game(arguments)
    if (cards := as_cards(game)) is not None:
        require_tree(cards, "team")
        game = cards.to_tree()
    team = merge_team(game, [p for given in arguments.players for p in given])
    derived.save_game(arguments, team.game)
    if arguments.no_solve:
        return Exit.OK

    with signals_stop_solves():
        figures = report.figures_for(team.game, settings.epsilon)
        result = derived.solve_showing_progress(arguments, 1, figures, "team", team.game, settings)
        deliver(arguments, _facts(team, result), partial(_show, team, result, figures))
    return exit_status(result.status)


def _facts(team: Team, result: Result) -> dict[str, Any]:
    own = team.split(result).items()
    members = [{"player": player, "strategy": strategy.to_list()} for player, strategy in own]
    return {**result.to_dict(), "members": members}


def _numbers(text: str) -> list[int]:
    try:
        return [int(part) for part in text.split(",") if part.strip()]
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a player's number") from None


def _show(team: Team, result: Result, figures: Figures, saved: bool) -> None:
    name = partial(report.player_name, team.original)
    if not saved:
        for player, strategy in team.split(result).items():
            report.show_strategy(f"strategy of player {name(player)}", strategy)
    report.show_status(result)
    report.show_row("team", ", ".join(map(name, team.members)))
    report.show_row("against", ", ".join(map(name, team.opponents)) or "nobody")
    report.show_bounds(result, figures)
