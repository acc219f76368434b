"""Gives a card game the buckets of --buckets, once it is known that the work can fit."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from typing import TYPE_CHECKING

from efgbnb.cli.card_flags import Entry, bucket_options
from efgbnb.cli.limits import limits_of
from efgbnb.errors import GameError

if TYPE_CHECKING:
    from efgbnb._arrays import Indices
    from efgbnb.abstraction.cards import CardAbstraction
    from efgbnb.cards.game import CardGame
    from efgbnb.settings import Settings


def abstraction_of(arguments: argparse.Namespace, game: CardGame, player: int) -> CardAbstraction:
    """Reads and computes the buckets, which may take long, and saves them for --write-buckets."""
    from efgbnb import poker
    from efgbnb.abstraction.cards import CardAbstraction

    player, found = game._player(player), _from_files(arguments, game)
    counts = [entry if isinstance(entry, int) else None for entry in _by_round(arguments, game)]
    if arguments.bucket_kind == "potential-aware":
        # Whatever --seed is, so that every command makes the same buckets of the same flags.
        made = poker.potential_aware_buckets(game, counts, seed=0)
    else:
        made = poker.equity_buckets(game, counts)
    buckets = [read if new is None else new for read, new in zip(found, made, strict=True)]
    if arguments.write_buckets is not None:
        poker.write_buckets(game, buckets, arguments.write_buckets)
    return CardAbstraction(game, buckets, player)


def with_buckets(arguments: argparse.Namespace, game: CardGame, player: int) -> CardGame:
    if arguments.buckets is not None:
        return abstraction_of(arguments, game, player)._game
    bucket_options(arguments, has_files=False)
    return game


def bucket_counts(
    arguments: argparse.Namespace, game: CardGame, *, read_files: bool = False
) -> list[int | None]:
    """By round, the most buckets, without computing any. An unread file counts as one bucket."""
    counts = [
        min(entry, game.num_hands(round_))
        if isinstance(entry, int)
        else None
        if entry is None
        else 1
        for round_, entry in enumerate(_by_round(arguments, game), 1)
    ]
    if read_files:
        files = zip(_by_round(arguments, game), _from_files(arguments, game), strict=True)
        for round_, (entry, buckets) in enumerate(files):
            if isinstance(entry, str):
                counts[round_] = None if buckets is None else int(buckets.max()) + 1
    return counts


def require_solvable(
    game: CardGame, player: int, counts: list[int | None], settings: Settings, work: str = "a solve"
) -> None:
    """Refuse, with the estimate, a game that would not fit with these numbers of buckets."""
    from efgbnb.cards.cost import cost_of, require_room

    cost = cost_of(game._setting, game._player(player), counts, settings.threads)
    require_room(game._setting, work, cost.least, settings.memory_limit)
    if settings.method != "auto":
        require_tree(game, f"--method {settings.method}")


def require_tree(game: CardGame, work: str) -> None:
    from efgbnb.cards.game import MOST_NODES

    if game.num_nodes > MOST_NODES:
        raise GameError(
            f"{work} needs the game's tree, which is written out only up to {MOST_NODES:,} nodes; "
            f"{game.title} has {'' if game._setting.counts.complete else 'more than '}"
            f"{game.num_nodes:,}"
        )


def check_rounds(spec: Sequence[Entry], game: CardGame, flag: str = "--buckets") -> None:
    if len(spec) != game.rounds:
        example = ",".join(["all"] * (game.rounds > 1) + ["10"] * max(game.rounds - 1, 1))
        raise GameError(
            f"{flag} needs an entry for each of the {game.rounds} round(s) of {game.title}, "
            f"as in {example}, but has {len(spec)}"
        )


def _by_round(arguments: argparse.Namespace, game: CardGame) -> list[Entry]:
    spec: str | list[Entry] | None = arguments.buckets
    if not isinstance(spec, list):
        return [spec] * game.rounds
    check_rounds(spec, game)
    return spec


def _from_files(arguments: argparse.Namespace, game: CardGame) -> list[Indices | None]:
    from efgbnb.poker import read_buckets

    entries = _by_round(arguments, game)
    paths = dict.fromkeys(entry for entry in entries if isinstance(entry, str))
    options, limits = bucket_options(arguments, bool(paths)), limits_of(arguments)
    files = {path: read_buckets(game, path, limits=limits, **options) for path in paths}
    found: list[Indices | None] = [None] * game.rounds
    for round_, entry in enumerate(entries):
        if isinstance(entry, str):
            found[round_] = files[entry][round_]
            if found[round_] is None and isinstance(arguments.buckets, list):
                raise GameError(f"{entry}: the file has no buckets for round {round_ + 1}")
    return found
