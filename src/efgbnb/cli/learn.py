"""`efgbnb learn`: the least exploitable buckets of a card game."""

from __future__ import annotations

import argparse
import os
from fractions import Fraction
from typing import TYPE_CHECKING

from efgbnb._signals import signals_stop_solves
from efgbnb.cli import card_report, console, learn_sizes, report
from efgbnb.cli.arguments import Commands, Exit, add_quiet
from efgbnb.cli.buckets import check_rounds
from efgbnb.cli.card_flags import bucket_numbers, input_files
from efgbnb.cli.card_progress import steps_shown
from efgbnb.cli.checkpoints import add_checkpoint, interval_of, unsaved_checkpoints
from efgbnb.cli.delivery import check_card_output
from efgbnb.cli.games import add_game, card_game, kind_of, load_game
from efgbnb.cli.learn_outputs import Outputs, Saved, counts_used, is_interrupted, learned_data
from efgbnb.cli.learn_start import load_start, start_files
from efgbnb.cli.limits import limits_of
from efgbnb.cli.progress import ProgressTable
from efgbnb.cli.settings import settings_of
from efgbnb.errors import GameError
from efgbnb.settings import Settings

if TYPE_CHECKING:
    from efgbnb.cards.game import CardGame
    from efgbnb.poker import Learned
    from efgbnb.poker.learning import Start

# The prefix tells a reader of results that the strategy is not here.
_FORMAT, _VERSION = "efgbnb-card-learning", 1


def register(commands: Commands) -> None:
    summary = "learn the least exploitable buckets of a card game"
    parser = commands.add_parser(
        "learn",
        help=summary,
        description=f"{summary.capitalize()}, with a strategy on them and proved bounds. Ctrl-C "
        "or SIGTERM ends the learning with the best buckets so far.",
        epilog="Exit status: 0 learning ended or used its time, 2 bad input or a file that could "
        "not be written, 130 interrupted.",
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
        type=learn_sizes.parse,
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
    parser.set_defaults(run=run, epsilon=Settings.epsilon, threads=1, seed=Settings.seed)


def run(arguments: argparse.Namespace) -> int:
    settings = settings_of(arguments)
    arguments.player = int(arguments.player) if arguments.player.isdigit() else arguments.player
    learn_sizes.check_flags(arguments)
    inputs = [arguments.game, *start_files(arguments), *input_files(arguments)]
    inputs += filter(None, [arguments.original_result])
    outputs = Outputs(arguments, learn_sizes.tags(arguments.sizes), inputs)
    game = _card_game(arguments)
    outputs.check_for(game)
    check_card_output(arguments)
    if arguments.counts is not None:
        check_rounds(arguments.counts, game)
    start = load_start(arguments, game)
    if not arguments.quiet:
        _advise(arguments)

    with steps_shown(arguments, game), signals_stop_solves(), unsaved_checkpoints() as unsaved:
        try:
            if arguments.sizes is None:
                interrupted = _learn(arguments, settings, game, start, outputs)
            else:
                interrupted = learn_sizes.compare(arguments, settings, game, start, outputs)
            console.flush()
        except GameError as error:
            outputs.failures.append(str(error))
        except (BrokenPipeError, KeyboardInterrupt):
            if not outputs.failures:  # which say where the work went
                raise
    if failures := unsaved + outputs.failures:
        raise GameError("; ".join(failures))
    return Exit.INTERRUPTED if interrupted else Exit.OK


def _card_game(arguments: argparse.Namespace) -> CardGame:
    source, limits = arguments.game, limits_of(arguments)
    if (kind := kind_of(source, limits)) != "efg":
        return card_game(arguments, source, kind, limits)
    load_game(arguments)  # if it is no game at all, this says why
    raise GameError(f"{source}: buckets are learned for card games, but this is an .efg file")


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
    from efgbnb.poker import learn_buckets

    table = None if arguments.quiet else ProgressTable(report.figures_for(game, settings.epsilon))
    learned = learn_buckets(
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
    report.show_row("status", "interrupted" if is_interrupted(learned) else "finished")
    report.show_row("buckets", card_report.buckets_text(counts_used(learned)))
    for result in learned.results:
        report.show_row("player", result.player)
        card_report.show_bounds(game, result)
    if len(learned.results) == 2:  # the seats' values cancel
        loss = -sum(Fraction(result.lower_bound) for result in learned.results) / 2
        units = card_report.Units(game, learned.result.settings.epsilon)
        report.show_row("exploitability", f"at most {units.above(loss)}, the seats' mean")
    if saved.buckets is not None:
        report.show_row("buckets saved in", saved.buckets)
    for path in filter(None, saved.results):
        report.show_row("result saved in", path)
