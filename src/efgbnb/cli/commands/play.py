"""`efgbnb play`: a saved strategy as a player at an ACPC dealer."""

from __future__ import annotations

import argparse

from efgbnb import poker
from efgbnb.cards.acpc.client import play_at_dealer
from efgbnb.cards.acpc.player import AcpcPlayer, Score, check_playable
from efgbnb.cli import console
from efgbnb.cli.flags import add_any_game, add_game, add_quiet, settings_of
from efgbnb.cli.games import game_argument
from efgbnb.cli.parser import Exit, Parser
from efgbnb.cli.sides import SIDE_HELP, card_argument, load_seats
from efgbnb.cli.text import chips_and_mbb, show_row
from efgbnb.common import checks
from efgbnb.errors import GameError
from efgbnb.io.json_file import finite_or_none

_LONGEST_TIMEOUT = 10**6


def add_arguments(parser: Parser) -> None:
    parser.explain(
        "It plays until the dealer ends the match, and prints its winnings however it ends.",
        "Exit status: 0 the match is over, 2 bad input or a fault of the dealer, 130 interrupted.",
    )
    add_game(parser)
    add = parser.add_argument
    add("strategy", metavar="STRATEGY", help=f"{SIDE_HELP}; or one seat's, if the seats are fixed")
    add("--host", required=True, metavar="HOST", help="the dealer's name or address")
    add("--port", required=True, type=int, metavar="PORT", help="the dealer's port for this player")
    add(
        "--dealer-game",
        metavar="FILE",
        help="the dealer's definition, which is checked; its stacks and raise caps may differ",
    )
    add("--hands", type=int, metavar="N", help="it is an error if the match has another number")
    add(
        "--timeout",
        type=float,
        default=600,
        metavar="S",
        help="the longest wait for the dealer (default: %(default)s)",
    )
    add("--seed", type=int, default=0, metavar="N", help="draws the actions (default: 0)")
    add_any_game(parser)
    add("--json", action="store_true", help="print JSON")
    add_quiet(parser)


def run(arguments: argparse.Namespace) -> int:
    _check_flags(arguments)
    given = card_argument(game_argument(arguments), "play")
    dealer = None
    if arguments.dealer_game is not None:
        dealer = poker.read_game(arguments.dealer_game, limits=given.limits)._spec.rules
    check_playable(given.game._spec, dealer)
    with given.steps_shown():
        player = AcpcPlayer(load_seats(given, arguments.strategy), arguments.seed, dealer)
    status = "failed"
    try:
        play_at_dealer(player, arguments.host, arguments.port, arguments.timeout, arguments.hands)
        status = "finished"
    except KeyboardInterrupt:
        status = "interrupted"
    finally:
        if player.score.hands or status != "failed":
            _show(status, player.score, given.game._spec.rules.big_blind, arguments.json)
    return Exit.OK if status == "finished" else Exit.INTERRUPTED


def _check_flags(arguments: argparse.Namespace) -> None:
    settings_of(arguments)
    if not arguments.host.strip():
        raise GameError("--host needs the dealer's name or address")
    checks.whole_number("--port", arguments.port, 1, 65535)
    if not 0 < arguments.timeout <= _LONGEST_TIMEOUT:
        raise GameError(
            f"--timeout must be above 0 and up to {_LONGEST_TIMEOUT:,}, not {arguments.timeout}"
        )
    if arguments.hands is not None:
        checks.whole_number("--hands", arguments.hands, 1, 2**32 - 1)


def _show(status: str, score: Score, big_blind: int, as_json: bool) -> None:
    if as_json:
        data = {"status": status, "hands": score.hands, "total": score.total}
        figures = finite_or_none({"mean": score.mean, "error": score.error, "big_blind": big_blind})
        console.show_json({"format": "efgbnb-play", "version": 1, **data, **figures})
    else:
        show_row("status", status)
        show_row("hands", f"{score.hands:,}")
        show_row("total", f"{score.total} chips")
        if score.hands > 1:
            show_row("a hand", f"an estimated {chips_and_mbb(big_blind, score.mean, score.error)}")
    console.flush()
