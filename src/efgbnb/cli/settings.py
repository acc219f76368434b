"""The flags of every command that solves a game."""

from __future__ import annotations

import argparse
from dataclasses import asdict
from typing import get_args

from efgbnb.cli.arguments import Parser, add_opponent, add_time_limit
from efgbnb.settings import Method, Settings, settings_among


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
    add("--node-limit", type=int, metavar="N", help="stop after this many search nodes")
    add("--memory-limit", type=float, metavar="MB", help="stop when open nodes take this much")
    add("--threads", type=int, metavar="N", help="threads to search on (default: %(default)s)")
    add("--seed", type=int, metavar="N", help="seeds the local search (default: %(default)s)")
    add_opponent(parser)
    parser.set_defaults(**asdict(Settings()))


def settings_of(arguments: argparse.Namespace) -> Settings:
    return settings_among(vars(arguments))
