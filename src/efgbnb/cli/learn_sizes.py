"""`efgbnb learn --sizes`: exploitability against the number of buckets."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING, Any, TypeAlias

from efgbnb.cli import card_report, console, report
from efgbnb.cli.buckets import check_rounds, require_solvable
from efgbnb.cli.card_flags import bucket_numbers
from efgbnb.cli.learn_outputs import Outputs, is_interrupted, learned_data
from efgbnb.cli.limits import limits_of
from efgbnb.cli.pictures import save_picture
from efgbnb.errors import GameError

if TYPE_CHECKING:
    from efgbnb.cards.game import CardGame
    from efgbnb.poker import Size
    from efgbnb.poker.learning import Start
    from efgbnb.settings import Settings
    from efgbnb.strategy.result import Result

Sizes: TypeAlias = list[int | list[int | None]]

_FORMAT, _VERSION = "efgbnb-card-sizes", 1
_HEADER = ("buckets", "exploitability in chips", "in mbb/g", "seconds")


def parse(text: str) -> Sizes:
    """Slashes part lists by round, and so does the word 'all' mark one."""
    lists = [bucket_numbers(part) for part in text.removesuffix("/").split("/")]
    sizes: Sizes = [*lists] if "/" in text or None in lists[0] else [*filter(None, lists[0])]
    if len(set(tags(sizes))) < len(sizes):
        raise argparse.ArgumentTypeError("a size comes twice")
    return sizes


def tags(sizes: Sizes | None) -> list[str]:
    """For the names of each size's files. A single learning needs none."""
    if sizes is None:
        return [""]
    lists = ([size] if isinstance(size, int) else size for size in sizes)
    return ["".join(f"-{count or 'all'}" for count in counts) for counts in lists]


def check_flags(arguments: argparse.Namespace) -> None:
    for name in ("plot", "original_result"):
        if arguments.sizes is None and getattr(arguments, name) is not None:
            raise GameError(f"--{name.replace('_', '-')} needs --sizes")
    if arguments.sizes is not None and arguments.checkpoint is not None:
        raise GameError(
            "--checkpoint keeps one learning, not --sizes; -o saves each size as it ends, and "
            "--start goes on from one"
        )
    if arguments.original_result is not None and arguments.player == "both":
        raise GameError("--original-result is of no use with both seats, whose values cancel")


def compare(
    arguments: argparse.Namespace,
    settings: Settings,
    game: CardGame,
    start: Start,
    outputs: Outputs,
) -> bool:
    """Returns whether it was interrupted."""
    from efgbnb.poker import compare_sizes
    from efgbnb.poker.sizes import checked_sizes

    if arguments.plot is not None:
        from efgbnb.plot import plot_sizes  # now, as it says how to get matplotlib
    for size in arguments.sizes:
        if isinstance(size, list):
            check_rounds(size, game, "each of --sizes")
    checked_sizes(game, arguments.sizes, arguments.player, settings)
    original = _original_result(arguments, settings, game)
    table = _Table(game, settings, arguments.sizes)
    entries: list[dict[str, Any]] = []

    def on_size(size: Size) -> None:
        data = learned_data(size.counts, size.learned, outputs.save(game, size.learned))
        entries.append(data | {"exploitability": list(size.exploitability)})
        if not arguments.json and not outputs.take_standard_output:
            table.add(size)
        elif not arguments.quiet:
            console.note(f"size {len(entries)} of {len(arguments.sizes)} is done")

    found = compare_sizes(
        game,
        arguments.sizes,
        arguments.player,
        settings.epsilon,
        settings.time_limit,
        settings.threads,
        memory_limit=settings.memory_limit,
        start=start,
        original_result=original,
        seed=settings.seed,
        on_size=on_size,
    )
    interrupted = len(found) < len(arguments.sizes) or is_interrupted(found[-1].learned)
    if arguments.plot is not None and found:
        try:
            save_picture(plot_sizes(found, title=game.title), arguments.plot)
        except GameError as error:
            outputs.failures.append(str(error))
    if arguments.json:
        status = "interrupted" if interrupted else "finished"
        console.show_json(
            {"format": _FORMAT, "version": _VERSION, "status": status, "sizes": entries}
        )
    elif interrupted:
        console.note(f"interrupted after {len(found)} of {len(arguments.sizes)} size(s)")
    return interrupted


def _original_result(
    arguments: argparse.Namespace, settings: Settings, game: CardGame
) -> Result | None:
    from efgbnb.formats.result_file import read_result

    if arguments.original_result is not None:
        return read_result(arguments.original_result, limits=limits_of(arguments))
    if arguments.player != "both":
        work = "the solve without buckets, which one seat's exploitability needs,"
        require_solvable(game, arguments.player, [None] * game.rounds, settings, work)
        if not arguments.quiet:
            console.note("solving the game without buckets first, for its value")
    return None


class _Table:
    def __init__(self, game: CardGame, settings: Settings, sizes: Sizes) -> None:
        self._units = card_report.Units(game, settings.epsilon)
        last = sizes[-1]
        widest = [None, *[last] * (game.rounds - 1)] if isinstance(last, int) else last
        stake = game._largest_payoff
        cells = card_report.buckets_text(widest), *self._units.ranges(stake, stake), "99999.99"
        self._widths = [max(len(a), len(b)) for a, b in zip(_HEADER, cells, strict=True)]
        self._begun = False

    def add(self, size: Size) -> None:
        if not self._begun:
            report.show_aligned(_HEADER, self._widths)
            self._begun = True
        counts, loss = card_report.buckets_text(size.counts), size.exploitability
        seconds = max(result.seconds for result in size.learned.results)
        report.show_aligned([counts, *self._units.ranges(*loss), f"{seconds:.2f}"], self._widths)
        console.flush()
