"""`efgbnb learn`: the least exploitable buckets of a card game."""

from __future__ import annotations

import argparse
import os
from fractions import Fraction
from typing import cast

from efgbnb import poker
from efgbnb.api import read_result
from efgbnb.cards.game import CardGame
from efgbnb.cards.play import card_strategy
from efgbnb.cards.strategy import CardStrategy
from efgbnb.cli import console
from efgbnb.cli.cards import check_rounds
from efgbnb.cli.flags import (
    add_checkpoint,
    add_game,
    add_quiet,
    interval_of,
    limits_of,
    settings_of,
)
from efgbnb.cli.games import game_argument
from efgbnb.cli.learning import (
    Outputs,
    Saved,
    check_flags,
    compare,
    counts_used,
    is_interrupted,
    learned_data,
    parse_sizes,
    size_tags,
)
from efgbnb.cli.output import unsaved_checkpoints
from efgbnb.cli.parser import Exit, Parser
from efgbnb.cli.poker_flags import bucket_numbers, bucket_options, input_files
from efgbnb.cli.poker_text import UNPROVED, ChipsAndMbb, buckets_text, is_unproved
from efgbnb.cli.seats import files_of_seats
from efgbnb.cli.text import SolveTable, show_bounds, show_row
from efgbnb.common.figures import Figures
from efgbnb.errors import GameError, prefixed
from efgbnb.io.kinds import is_card_result
from efgbnb.model.result import Result
from efgbnb.model.settings import Settings
from efgbnb.model.solution import Solution
from efgbnb.poker import Learned
from efgbnb.poker.learning import Start
from efgbnb.runtime.signals import signals_stop_solves

# By "efgbnb-card-", `read_result` knows that this only describes a result.
_FORMAT, _VERSION = "efgbnb-card-learning", 1

_START_KINDS = ("equity", "potential-aware")


def add_arguments(parser: Parser) -> None:
    parser.explain(
        "They come with a strategy and proved bounds. Ctrl-C or SIGTERM ends the learning with the "
        "best buckets so far.",
        "Exit status: 0 learning ended or used its time, 2 bad input or a file that could not be "
        "written, 130 interrupted.",
    )
    add_game(parser, buckets=False)
    one_of = parser.add_mutually_exclusive_group(required=True).add_argument
    one_of(
        "--buckets",
        dest="counts",
        type=bucket_numbers,
        metavar="LIST",
        help="the most buckets in each round, such as all,10,10; 'all' keeps the hands apart",
    )
    one_of(
        "--sizes",
        type=parse_sizes,
        metavar="LIST",
        help="compare growing sizes, each learned from the last: 5,10,20 for every round after "
        "the first, or all,5,5/all,10,20 by round",
    )
    add = parser.add_argument
    add(
        "--player",
        choices=("1", "2", "both"),
        default="1",
        help="the seat, or both for one set of buckets that serves either (default: 1)",
    )
    add(
        "--start",
        default="equity",
        metavar="FROM",
        help="equity (the default), potential-aware, a file of buckets, or a saved result",
    )
    add("--time-limit", type=float, metavar="S", help="learn for S seconds, or each size for S")
    add("--threads", type=int, metavar="N", help="threads for each pass (default: %(default)s)")
    add("--seed", type=int, metavar="N", help="seeds the learning (default: %(default)s)")
    add(
        "--epsilon",
        type=float,
        metavar="E",
        help="the least gain that counts, and the final solve's gap (default: %(default)s)",
    )
    add("--memory-limit", type=float, metavar="MB", help="refuse a learning that needs more")
    add_checkpoint(parser, "learning")
    add(
        "--write-buckets",
        dest="bucket_output",
        metavar="FILE",
        help="save the buckets, as .npz or else as CSV; with --sizes, b.npz becomes b-5.npz",
    )
    add(
        "-o",
        "--output",
        metavar="FILE",
        help="save the result; with both seats, r.npz becomes r-player1.npz and r-player2.npz",
    )
    add("--json", action="store_true", help="print the outcome as JSON")
    add_quiet(parser)
    group = parser.add_argument_group("with --sizes").add_argument
    group("--plot", metavar="FILE", help="draw exploitability by size, as .png, .svg or .pdf")
    group("--original-result", metavar="FILE", help="a saved solve of GAME, to spare solving it")
    parser.set_defaults(epsilon=Settings.epsilon, threads=1, seed=Settings.seed)


def run(arguments: argparse.Namespace) -> int:
    settings = settings_of(arguments)
    arguments.player = int(arguments.player) if arguments.player.isdigit() else arguments.player
    check_flags(arguments)
    inputs = [arguments.game, arguments.original_result]
    inputs += _start_files(arguments) + input_files(arguments)
    outputs = Outputs(arguments, size_tags(arguments.sizes), inputs)
    given = game_argument(arguments)
    given.check_learning()
    game = cast(CardGame, given.game)
    if arguments.counts is not None:
        check_rounds(arguments.counts, game)
    start = _load_start(arguments, game)
    if not arguments.quiet:
        _advise(arguments)

    with given.steps_shown(), signals_stop_solves(), unsaved_checkpoints() as unsaved:
        try:
            if arguments.sizes is None:
                interrupted = _learn(arguments, settings, game, start, outputs)
            else:
                interrupted = compare(given, settings, start, outputs)
            console.flush()
        except GameError as error:
            outputs.failures.append(str(error))
        except (BrokenPipeError, KeyboardInterrupt):
            if not outputs.failures:  # they must be shown, since they name the spare files
                raise
    if failures := unsaved + outputs.failures:
        raise GameError("; ".join(failures))
    return Exit.INTERRUPTED if interrupted else Exit.OK


def _advise(arguments: argparse.Namespace) -> None:
    if arguments.time_limit is None:
        console.note("with no --time-limit this may run long; Ctrl-C ends it with the best buckets")
    if arguments.output in (None, os.devnull) and arguments.bucket_output is None:
        console.note("the buckets will not be saved; --write-buckets FILE or -o FILE does that")


def _learn(
    arguments: argparse.Namespace,
    settings: Settings,
    game: CardGame,
    start: Start,
    outputs: Outputs,
) -> bool:
    """Returns whether it was interrupted."""
    figures = Figures(game._largest_payoff, settings.epsilon)
    table = None if arguments.quiet else SolveTable(figures)
    learned = poker.learn_buckets(
        game,
        arguments.counts,
        arguments.player,
        settings.epsilon,
        settings.time_limit,
        settings.threads,
        start=start,
        memory_limit=settings.memory_limit,
        seed=settings.seed,
        checkpoint=arguments.checkpoint,
        checkpoint_interval=interval_of(arguments),
        progress=table.update if table else None,
    )
    saved = outputs.save(game, learned)
    if table and len(learned.results) == 1:
        table.add(learned.result.history[-1])
    if outputs.take_standard_output:
        pass
    elif arguments.json:
        data = learned_data(arguments.counts, learned, saved)
        console.show_json({"format": _FORMAT, "version": _VERSION, **data})
    else:
        _show(game, learned, saved)
    return is_interrupted(learned)


def _show(game: CardGame, learned: Learned, saved: Saved) -> None:
    units = ChipsAndMbb(game, learned.result.settings.epsilon)
    show_row("status", "interrupted" if is_interrupted(learned) else "finished")
    show_row("buckets", buckets_text(counts_used(learned)))
    for result in learned.results:
        show_row("player", result.player)
        show_bounds(result, units)
    if len(learned.results) == 2:  # the seats' values cancel
        loss = -sum(Fraction(result.lower_bound) for result in learned.results) / 2
        show_row("exploitability", f"at most {units.above(loss)}, the seats' mean")
    if any(map(is_unproved, learned.results)):
        show_row("note", UNPROVED)
    if saved.buckets is not None:
        show_row("buckets saved in", saved.buckets)
    for path in filter(None, saved.results):
        show_row("result saved in", path)


def _start_files(arguments: argparse.Namespace) -> list[str]:
    """With both seats, the name that -o was given stands for the two files that it made."""
    if (start := arguments.start) in _START_KINDS:
        return []
    if os.path.exists(start):
        return [start]
    if arguments.player == "both" and (seats := files_of_seats(start)):
        return seats
    raise GameError(
        f"{start}: there is no such file; --start also takes {' and '.join(_START_KINDS)}"
    )


def _load_start(arguments: argparse.Namespace, game: CardGame) -> Start:
    paths = _start_files(arguments)
    limits = limits_of(arguments)
    has_buckets = len(paths) == 1 and not is_card_result(paths[0])
    options = bucket_options(arguments, has_buckets)
    if not paths:
        return cast(Start, arguments.start)
    if has_buckets:
        return poker.read_buckets(game, paths[0], limits=limits, **options)
    results = list[Result]()
    for path in paths:
        found = read_result(path, limits=limits)
        for result in found.results if isinstance(found, Solution) else [found]:
            with prefixed(path):
                card_strategy(game, result.player, result)
            results.append(result)
    first, *rest = (cast(CardStrategy, result.strategy)._by_buckets()._layout for result in results)
    if not all(all(map(first.are_alike, first.maps, other.maps)) for other in rest):
        raise GameError(f"{paths[0]} and {paths[-1]} have different buckets; start from one")
    return Learned(buckets=list(first.maps), results=tuple(results))
