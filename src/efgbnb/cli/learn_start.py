"""Reads the --start of `efgbnb learn`."""

from __future__ import annotations

import argparse
import os
from typing import TYPE_CHECKING

from efgbnb.cli.card_flags import bucket_options
from efgbnb.cli.learn_outputs import seat_tags, tagged
from efgbnb.cli.limits import limits_of
from efgbnb.cli.saved import naming
from efgbnb.errors import GameError

if TYPE_CHECKING:
    from efgbnb.cards.game import CardGame
    from efgbnb.poker.learning import Start

_KINDS = ("equity", "potential-aware")


def start_files(arguments: argparse.Namespace) -> list[str]:
    """With both seats, the name that -o was given stands for the two files that it made."""
    if (start := arguments.start) in _KINDS:
        return []
    if os.path.exists(start):
        return [start]
    if all(map(os.path.exists, seats := [tagged(start, tag) for tag in seat_tags(arguments)])):
        return seats
    raise GameError(f"{start}: there is no such file; --start also takes {' and '.join(_KINDS)}")


def load_start(arguments: argparse.Namespace, game: CardGame) -> Start:
    from efgbnb.formats.kinds import is_card_result
    from efgbnb.formats.result_file import read_result
    from efgbnb.poker import Learned, read_buckets
    from efgbnb.strategy.card_fitting import card_strategy

    paths, limits = start_files(arguments), limits_of(arguments)
    has_buckets = len(paths) == 1 and not is_card_result(paths[0])
    options = bucket_options(arguments, has_buckets)
    if not paths:
        kind: Start = arguments.start
        return kind
    if has_buckets:
        return read_buckets(game, paths[0], limits=limits, **options)
    results, buckets = [], []
    for path in paths:
        results.append(result := read_result(path, limits=limits))
        with naming(path):
            buckets.append(list(card_strategy(game, result.player, result)._stored.buckets))
    if len(paths) == 2:
        from numpy import array_equal

        if not all(map(array_equal, *buckets)):
            raise GameError(f"{paths[0]} and {paths[1]} have different buckets; start from one")
    return Learned(buckets=buckets[0], results=tuple(results))
