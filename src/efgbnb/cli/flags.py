"""The flags that several commands have."""

from __future__ import annotations

import argparse
import re
from dataclasses import asdict
from typing import get_args

from efgbnb.cli.parser import Parser
from efgbnb.cli.poker_flags import add_card_flags
from efgbnb.common.limits import Limits, flag_of
from efgbnb.errors import GameError
from efgbnb.model.settings import CHECKPOINT_INTERVAL, Method, Settings, settings_among

_MEANING_OF_LIMIT = {
    "max_nodes": "nodes in a game",
    "max_players": "players in a game",
    "max_game_size": "size of a game file, decompressed",
    "max_data_size": "size of any other file, decompressed",
    "max_token_length": "bytes in a label or a word",
    "max_number_length": "characters in a number",
    "max_exponent_length": "digits in an exponent",
}


def add_player(parser: Parser, *, takes_both: bool = False) -> None:
    meaning = f"the maximiser{', or both seats of a card game' * takes_both} (default: 1)"
    kind = player_or_both if takes_both else int
    parser.add_argument("--player", type=kind, default=1, metavar="N", help=meaning)


def player_or_both(text: str) -> int | str:
    try:
        return text if text == "both" else int(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a player's number or 'both'") from None


def add_time_limit(parser: Parser) -> None:
    parser.add_argument("--time-limit", type=float, metavar="S", help="stop after S seconds")


def add_quiet(parser: Parser) -> None:
    parser.add_argument("-q", "--quiet", action="store_true", help="print no progress")


def add_opponent(parser: Parser) -> None:
    parser.add_argument(
        "--refine-opponent",
        action="store_true",
        help="play against an opponent who remembers all that it saw and did",
    )
    parser.add_argument(
        "--own-payoffs",
        action="store_true",
        help="take a game that is not constant-sum: the opponent only lowers the player's payoffs",
    )


def add_settings(parser: Parser) -> None:
    add = parser.add_argument
    add(
        "--method",
        choices=get_args(Method),
        help="auto, the tuned search, is the default; mdt and milp are the paper's baselines",
    )
    add("--epsilon", type=float, metavar="E", help="stop at this gap (default: %(default)s)")
    add("--relative-gap", type=float, metavar="R", help="or at R times the lower bound's size")
    add_time_limit(parser)
    add(
        "--node-limit",
        type=int,
        metavar="N",
        help="stop after this many search nodes or sampled boards",
    )
    add(
        "--memory-limit",
        type=float,
        metavar="MB",
        help="the most for a search's open nodes, or for the whole solve of a card game",
    )
    add("--threads", type=int, metavar="N", help="threads to search on (default: %(default)s)")
    add(
        "--seed",
        type=int,
        metavar="N",
        help="seeds the local search or the sampling (default: %(default)s)",
    )
    add_opponent(parser)
    parser.set_defaults(**asdict(Settings()))


def settings_of(arguments: argparse.Namespace) -> Settings:
    return settings_among(vars(arguments))


def add_limits(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("limits on input files")
    for name, meaning in _MEANING_OF_LIMIT.items():
        default = getattr(Limits, name)
        is_size = name.endswith("_size")
        group.add_argument(
            flag_of(name),
            type=float if is_size else int,
            default=default,
            metavar="MB" if is_size else "N",
            help=f"{meaning} (default: {default})",
        )


def limits_of(arguments: argparse.Namespace) -> Limits:
    return Limits(**{name: getattr(arguments, name) for name in _MEANING_OF_LIMIT})


def add_checkpoint(parser: Parser, work: str) -> None:
    add = parser.add_argument
    add(
        "--checkpoint",
        metavar="FILE",
        help=f"keep the {work} here, and resume from it if it exists",
    )
    add(
        "--checkpoint-interval",
        type=float,
        metavar="S",
        help=f"seconds between checkpoints (default: {CHECKPOINT_INTERVAL:g})",
    )


def check_interval(arguments: argparse.Namespace) -> None:
    if arguments.checkpoint is None and arguments.checkpoint_interval is not None:
        raise GameError("--checkpoint-interval needs --checkpoint")


def interval_of(arguments: argparse.Namespace) -> float:
    given: float | None = arguments.checkpoint_interval
    return CHECKPOINT_INTERVAL if given is None else given


def add_game(
    parser: argparse.ArgumentParser, *, buckets: bool = True, writes_buckets: bool = False
) -> argparse._ArgumentGroup:
    """Returns the group of the card games' flags."""
    parser.add_argument(
        "game",
        metavar="GAME",
        help="an .efg or LiteEFG file, an ACPC .game file or a Libratus endgame, perhaps compressed"
        " with gzip; or a card game's name, such as leduc, rhode-island or no-limit-holdem",
    )
    group = add_card_flags(parser, buckets=buckets, writes_buckets=writes_buckets)
    add_limits(parser)
    return group


def add_any_game(parser: Parser) -> None:
    meaning = "take a saved result's strategy even if it was solved for another game"
    parser.add_argument("--any-game", action="store_true", help=meaning)


def add_locks(parser: Parser) -> None:
    parser.add_argument(
        "--lock",
        action="append",
        default=[],
        type=_player_and_path,
        metavar="[N=]FILE",
        help="fix player N's play wherever the file gives it; a saved result says whose it is",
    )
    add_any_game(parser)


def _player_and_path(text: str) -> tuple[int | None, str]:
    found = re.fullmatch(r"([0-9]{1,3})=(.*)", text, re.DOTALL)
    return (int(found[1]), found[2]) if found else (None, text)


def add_result_outputs(parser: Parser) -> None:
    add = parser.add_argument
    add("--json", action="store_true", help="print the result as JSON")
    add(
        "-o",
        "--output",
        metavar="FILE",
        help="save the result as JSON (.gz compresses it), or a card game's as .npz",
    )
    add_quiet(parser)


def add_game_outputs(parser: Parser, game: str) -> None:
    """Adds the outputs of a command that makes a game from another, and solves that."""
    add = parser.add_argument
    add("--write-game", metavar="FILE", help=f"save {game} as .efg (.gz compresses it)")
    add("--no-solve", action="store_true", help="only write the files asked for")
    add_result_outputs(parser)
