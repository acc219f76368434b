"""What `efgbnb abstract` does differently for a card game, whose MAPPING is a file of buckets."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

from efgbnb.cli import card_report, report
from efgbnb.cli.buckets import abstraction_of, bucket_counts, require_solvable, require_tree
from efgbnb.errors import GameError

if TYPE_CHECKING:
    from efgbnb.abstraction import Abstraction, Exploitability
    from efgbnb.cards.game import CardGame
    from efgbnb.settings import Settings
    from efgbnb.strategy.result import Result

_MOST_TEMPLATE_ROWS = 5_000_000


def take_mapping(arguments: argparse.Namespace) -> None:
    """From here on, MAPPING is as if it were given with --buckets."""
    if arguments.by_position:
        raise GameError("--by-position is for .efg files; a card game's buckets share all actions")
    if arguments.mapping is not None:
        if arguments.buckets is not None:
            raise GameError("give the buckets as MAPPING or with --buckets, but not both")
        arguments.buckets = arguments.mapping
    elif arguments.buckets is None:
        raise GameError("--buckets or a MAPPING is needed; --template FILE writes one to edit")


def read_abstraction(
    arguments: argparse.Namespace, game: CardGame, settings: Settings
) -> Abstraction:
    """Refuses at once what would fail only after the buckets, or after the first solve."""
    player, counts = arguments.player, bucket_counts(arguments, game)
    if arguments.write_game is not None:
        require_tree(game, "--write-game")
    if not arguments.no_solve:
        require_solvable(game, player, counts, settings)
        if arguments.original_result is None:
            work = "the solve without buckets, which exploitability needs,"
            require_solvable(game, player, [None] * game.rounds, settings, work)
    return abstraction_of(arguments, game, player)


def write_template(path: str, game: CardGame) -> None:
    """Each hand starts in a bucket of its own, so the file is a valid MAPPING as it stands."""
    import numpy as np

    from efgbnb.poker import write_buckets

    hands = game._setting.num_hands
    if path.lower().removesuffix(".gz").endswith((".json", ".tsv")):
        raise GameError(f"{path}: a card game's template is a .csv or an .npz file")
    if sum(hands) > _MOST_TEMPLATE_ROWS:
        raise GameError(
            f"{game.title} has {sum(hands):,} hands, and a template lists at most "
            f"{_MOST_TEMPLATE_ROWS:,}; take a subgame"
        )
    write_buckets(game, [np.arange(count) for count in hands], path)


def show(game: CardGame, result: Result, loss: Exploitability, saved: bool) -> None:
    """`game` is the abstract one."""
    listed = saved or card_report.show_if_small("strategy in the abstract game", result.strategy)
    report.show_row("status", loss.status)
    report.show_row("player", loss.player)
    card_report.show_buckets(game)
    for name, solved in (("original game", loss.original_result), ("abstract game", result)):
        report.show_row(name, f"{len(solved.strategy):,} information set(s), {report.work(solved)}")
    units = card_report.Units(game, result.settings.epsilon)
    for name, interval in report.intervals(loss):
        report.show_row(name, units.between(*interval))
    card_report.show_notes(game, result, listed)
