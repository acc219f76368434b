"""`efgbnb batch`: many games, one result file each, and a summary."""

from __future__ import annotations

import argparse
import logging
import os
from collections import Counter
from contextlib import AbstractContextManager

from efgbnb.batch.finding import find_sources
from efgbnb.batch.folder import SUMMARY
from efgbnb.batch.jobs import Request
from efgbnb.batch.solve import solve_sources
from efgbnb.batch.summary import BatchEntry
from efgbnb.cards.files.buckets import BucketOptions
from efgbnb.cards.game import CardGame
from efgbnb.cli import console
from efgbnb.cli.cards import card_game
from efgbnb.cli.flags import add_limits, add_player, add_quiet, add_settings, limits_of, settings_of
from efgbnb.cli.output import refuse_dash
from efgbnb.cli.parser import Exit, Parser
from efgbnb.cli.poker_flags import add_card_flags, bucket_options, card_flags_given
from efgbnb.common.figures import Figures
from efgbnb.common.limits import Limits
from efgbnb.errors import GameError, printable
from efgbnb.io.kinds import FileKind
from efgbnb.model.report import aligned
from efgbnb.model.settings import CHECKPOINT_INTERVAL

# The names come last, where neither their length nor their script can upset the columns.
_HEADER = ("status", "lower bound", "upper bound", "gap", "nodes", "seconds", "name")


def add_arguments(parser: Parser) -> None:
    parser.explain(
        "A rerun skips the games that are finished, and resumes the others. The settings apply to "
        "each game.",
        "Exit status: 0 all optimal, 1 some game failed, 2 the batch could not start, 3 some game "
        "stopped at a limit, 130 interrupted.",
    )
    add = parser.add_argument
    add(
        "games",
        nargs="+",
        metavar="GAMES",
        help=".efg files, .game files, endgames, folders of them, and card games' names",
    )
    add("-o", "--output", required=True, metavar="FOLDER", help="for the results and summary.csv")
    add("--workers", type=int, metavar="N", help="games at once (default: as the cores allow)")
    add("--scheduler", metavar="ADDRESS", help="solve them on this Dask cluster")
    add_player(parser)
    add_settings(parser)
    add(
        "--checkpoint-interval",
        type=float,
        default=CHECKPOINT_INTERVAL,
        metavar="S",
        help="seconds between a game's checkpoints (default: %(default)g)",
    )
    add_quiet(parser)
    add_card_flags(parser, buckets=False).add_argument(
        "--buckets",
        dest="bucket_files",
        nargs="+",
        action="extend",
        metavar="FILE",
        help="solve one card game with each of these files of buckets; folders are searched",
    )
    add_limits(parser)


def run(arguments: argparse.Namespace) -> int:
    settings = settings_of(arguments)
    limits = limits_of(arguments)
    refuse_dash(arguments.output)
    options = BucketOptions(**bucket_options(arguments, arguments.bucket_files is not None))
    request = Request(arguments.player, settings, limits, arguments.checkpoint_interval)
    unused_flags = card_flags_given(arguments)

    def read_cards(source: str, kind: FileKind, limits: Limits) -> CardGame:
        unused_flags.clear()
        return card_game(arguments, source, kind, limits)

    sources = find_sources(arguments.games, arguments.bucket_files, limits, options, read_cards)
    if unused_flags:
        raise GameError(f"{unused_flags[0]} is for card games, and the batch has none")
    with _log_shown(arguments.quiet):
        entries = solve_sources(
            sources, arguments.output, request, arguments.workers, arguments.scheduler
        )
    rows = [_row(entry, settings.epsilon) for entry in entries]
    console.show("\n".join(aligned([_HEADER, *rows], ("status", "name"))))
    counts = Counter(entry.status for entry in entries)
    tally = ", ".join(f"{count} {status}" for status, count in counts.most_common())
    reused = sum(entry.reused for entry in entries)
    console.show()
    console.show(tally + f"; {reused} from an earlier run" * bool(reused))
    console.show(f"summary in {printable(os.path.join(arguments.output, SUMMARY))}")
    if counts["interrupted"] or counts["pending"]:
        return Exit.INTERRUPTED
    if counts["failed"]:
        return Exit.FAILED
    return Exit.OK if counts["optimal"] == len(entries) else Exit.LIMIT


def _log_shown(quiet: bool) -> AbstractContextManager[None]:
    def show(record: logging.LogRecord) -> None:
        prefix = f"efgbnb: {record.levelname.lower()}: " * (record.levelno > logging.INFO)
        console.note(prefix + printable(record.getMessage()))

    level = logging.WARNING if quiet else logging.INFO
    return console.listening(logging.getLogger("efgbnb.batch"), level, show)


def _row(entry: BatchEntry, epsilon: float) -> tuple[str, ...]:
    lower, upper = entry.lower_bound, entry.upper_bound
    numbers = ["-"] * 5
    if lower is not None and upper is not None:
        # Each game has a scale of its own.
        figures = Figures(max(abs(lower), abs(upper), min(epsilon * 1e3, 1)), epsilon)
        numbers = [figures.below(lower), figures.above(upper), figures.gap(lower, upper)]
        numbers += [f"{entry.nodes:,}", f"{entry.seconds:.2f}"]
    return (entry.status, *numbers, printable(entry.name))
