"""The flags that set the limits on input files."""

from __future__ import annotations

import argparse

from efgbnb.limits import Limits, flag_of

_MEANINGS = {
    "max_nodes": "nodes in a game",
    "max_players": "players in a game",
    "max_game_size": "size of a game file, decompressed",
    "max_data_size": "size of any other file, decompressed",
    "max_token_length": "bytes in a label or a word",
    "max_number_length": "characters in a number",
    "max_exponent_length": "digits in an exponent",
}


def add_limits(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("limits on input files")
    for name, meaning in _MEANINGS.items():
        default, is_size = getattr(Limits, name), name.endswith("_size")
        group.add_argument(
            flag_of(name),
            type=float if is_size else int,
            default=default,
            metavar="MB" if is_size else "N",
            help=f"{meaning} (default: {default})",
        )


def limits_of(arguments: argparse.Namespace) -> Limits:
    return Limits(**{name: getattr(arguments, name) for name in _MEANINGS})
