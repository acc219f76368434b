"""What `efgbnb learn` writes and shows: its files, its JSON, and the table of --sizes."""

from __future__ import annotations

import argparse
import os
from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple, TypeAlias, cast

from efgbnb import poker
from efgbnb.cards.game import CardGame
from efgbnb.cards.layout import count_of
from efgbnb.cli import console
from efgbnb.cli.cards import check_rounds
from efgbnb.cli.flags import check_interval
from efgbnb.cli.game_argument import GameArgument
from efgbnb.cli.output import (
    check_outputs,
    picture_format,
    refuse_dash,
    save_picture,
    save_result,
    save_with_fallback,
)
from efgbnb.cli.parser import flags_given
from efgbnb.cli.poker_flags import bucket_numbers
from efgbnb.cli.poker_text import ChipsAndMbb, buckets_text
from efgbnb.errors import GameError
from efgbnb.io.atomic import tagged
from efgbnb.model.result import Result
from efgbnb.model.settings import Settings, seat_tag
from efgbnb.poker import Learned, Size
from efgbnb.poker.learning import Start
from efgbnb.poker.sizes import checked_sizes

Sizes: TypeAlias = list[int | list[int | None]]

_FORMAT, _VERSION = "efgbnb-card-sizes", 1
_HEADER = ("buckets", "exploitability in chips", "in mbb/g", "seconds")


class Saved(NamedTuple):
    """The files of one learning. None for one that was not asked for, or could not be written."""

    buckets: str | None
    results: list[str | None]


class Outputs:
    """Checks every file before any work. One that fails later keeps no other from being written."""

    def __init__(
        self, arguments: argparse.Namespace, tags: Sequence[str], inputs: Sequence[str | None]
    ) -> None:
        """`tags` has an entry for each learning, for the names of its files."""
        self.failures: list[str] = []
        seats = seat_tags(arguments)
        self._planned = [
            Saved(
                _output(arguments.bucket_output, tag),
                [_output(arguments.output, tag + seat) for seat in seats],
            )
            for tag in tags
        ]
        files = {"--plot": arguments.plot}
        for tag, (buckets, results) in zip(tags, self._planned, strict=True):
            files[_flag("--write-buckets", tag)] = buckets
            files |= {_flag("--output", tag + s): r for s, r in zip(seats, results, strict=True)}
        if arguments.plot is not None:
            picture_format(arguments.plot)
        check_outputs(files | {"--checkpoint": arguments.checkpoint}, *inputs)
        check_interval(arguments)
        self.take_standard_output = any(map(console.is_output, filter(None, files.values())))

    def save(self, game: CardGame, learned: Learned) -> Saved:
        """Write the files of the next learning, and return those that are there."""
        buckets, paths = self._planned.pop(0)
        results = [
            path and self._kept(path, save_result(result, path))
            for result, path in zip(learned.results, paths, strict=True)
        ]
        if buckets is not None:
            write = partial(poker.write_buckets, game, learned.buckets)
            failure = save_with_fallback(write, buckets, "buckets", "the buckets are not saved")
            buckets = self._kept(buckets, failure)
        return Saved(buckets, results)

    def _kept(self, path: str, failure: str | None) -> str | None:
        if failure is None:
            return path
        self.failures.append(failure)
        return None


def seat_tags(arguments: argparse.Namespace) -> list[str]:
    return [seat_tag(1), seat_tag(2)] if arguments.player == "both" else [""]


def is_interrupted(learned: Learned) -> bool:
    return any(result.status == "interrupted" for result in learned.results)


def counts_used(learned: Learned) -> list[int | None]:
    return list(map(count_of, learned.buckets))


def learned_data(counts: Sequence[int | None], learned: Learned, saved: Saved) -> dict[str, Any]:
    return {
        "status": "interrupted" if is_interrupted(learned) else "finished",
        "counts": list(counts),
        "counts_used": counts_used(learned),
        "buckets_file": saved.buckets,
        "result_files": saved.results,
        "results": [result.to_dict() for result in learned.results],
    }


def _output(path: str | None, tag: str) -> str | None:
    if path is None or path == os.devnull or not tag:
        return path
    refuse_dash(path)
    stream = os.path.exists(path) and not os.path.isfile(path)
    if stream or not os.path.basename(path) or console.is_output(path):
        raise GameError(f"{path}: several files are named after this one, so give a file's name")
    return tagged(path, tag)


def _flag(flag: str, tag: str) -> str:
    return f"{flag} ({tag[1:]})" if tag else flag


def parse_sizes(text: str) -> Sizes:
    """5,10 is two sizes. With a slash or the word 'all', each size is a list by round."""
    lists = [bucket_numbers(part) for part in text.removesuffix("/").split("/")]
    sizes: Sizes = [*lists] if "/" in text or None in lists[0] else [*filter(None, lists[0])]
    if len(set(size_tags(sizes))) < len(sizes):
        raise argparse.ArgumentTypeError("a size comes twice")
    return sizes


def size_tags(sizes: Sizes | None) -> list[str]:
    """What tells each size's files apart. A single learning needs none."""
    if sizes is None:
        return [""]
    lists = ([size] if isinstance(size, int) else size for size in sizes)
    return ["".join(f"-{count or 'all'}" for count in counts) for counts in lists]


def check_flags(arguments: argparse.Namespace) -> None:
    if arguments.sizes is None and (flags := flags_given(arguments, "plot", "original_result")):
        raise GameError(f"{flags[0]} needs --sizes")
    if arguments.sizes is not None and arguments.checkpoint is not None:
        raise GameError(
            "--checkpoint keeps one learning, not --sizes; -o saves each size as it ends, and "
            "--start goes on from one"
        )
    if arguments.original_result is not None and arguments.player == "both":
        raise GameError("--original-result is of no use with both seats, whose values cancel")


def compare(given: GameArgument, settings: Settings, start: Start, outputs: Outputs) -> bool:
    """Learn each of --sizes. Returns whether it was interrupted."""
    arguments = given.arguments
    game = cast(CardGame, given.game)
    if arguments.plot is not None:  # without matplotlib, fail before the work
        from efgbnb.plot import plot_sizes
    for size in arguments.sizes:
        if isinstance(size, list):
            check_rounds(size, game, "each of --sizes")
    checked_sizes(game, arguments.sizes, arguments.player, settings)
    original = _original_result(given, settings)
    table = _SizeTable(game, settings, arguments.sizes)
    entries: list[dict[str, Any]] = []

    def on_size(size: Size) -> None:
        data = learned_data(size.counts, size.learned, outputs.save(game, size.learned))
        entries.append(data | {"exploitability": list(size.exploitability)})
        if not arguments.json and not outputs.take_standard_output:
            table.add(size)
        elif not arguments.quiet:
            console.note(f"size {len(entries)} of {len(arguments.sizes)} is done")

    found = poker.compare_sizes(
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


def _original_result(given: GameArgument, settings: Settings) -> Result | None:
    arguments = given.arguments
    if arguments.original_result is not None:
        return given.load_result(arguments.original_result, arguments.player)
    if arguments.player != "both":
        given.check_original_solve(settings, "one seat's exploitability")
        if not arguments.quiet:
            console.note("solving the game without buckets first, for its value")
    return None


class _SizeTable:
    """It is printed as it grows, so its columns are as wide as they could ever need to be."""

    def __init__(self, game: CardGame, settings: Settings, sizes: Sizes) -> None:
        self._units = ChipsAndMbb(game, settings.epsilon)
        last = sizes[-1]
        widest = [None, *[last] * (game.rounds - 1)] if isinstance(last, int) else last
        stake = game._largest_payoff
        cells = buckets_text(widest), *self._units.ranges(stake, stake), "99999.99"
        self._widths = [max(len(a), len(b)) for a, b in zip(_HEADER, cells, strict=True)]
        self._begun = False

    def add(self, size: Size) -> None:
        if not self._begun:
            self._row(*_HEADER)
            self._begun = True
        loss = self._units.ranges(*size.exploitability)
        seconds = max(result.seconds for result in size.learned.results)
        self._row(buckets_text(size.counts), *loss, f"{seconds:.2f}")
        console.flush()

    def _row(self, buckets: str, *numbers: str) -> None:
        cells = map(str.rjust, numbers, self._widths[1:])
        console.show("  ".join([buckets.ljust(self._widths[0]), *cells]))
