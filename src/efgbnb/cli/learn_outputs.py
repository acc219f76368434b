"""The files that `efgbnb learn` writes, and what its JSON says of a learning."""

from __future__ import annotations

import argparse
import os
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from efgbnb.cli import console
from efgbnb.cli.arguments import check_distinct, check_output, refuse_dash
from efgbnb.cli.checkpoints import check_checkpoint
from efgbnb.cli.delivery import save_result, save_somewhere
from efgbnb.cli.pictures import picture_format
from efgbnb.errors import GameError

if TYPE_CHECKING:
    from efgbnb.cards.game import CardGame
    from efgbnb.poker import Learned


class Saved(NamedTuple):
    """One learning's files. None where there is none."""

    buckets: str | None
    results: list[str | None]


class Outputs:
    """Checks every file before any work. One that fails later keeps no other from being written."""

    def __init__(
        self, arguments: argparse.Namespace, tags: Sequence[str], inputs: Sequence[str]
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
        paths = [path for path in files.values() if path is not None]
        for path in paths:
            check_output(path, *inputs)
        check_checkpoint(arguments, *inputs)
        check_distinct(files | {"--checkpoint": arguments.checkpoint})
        self.take_standard_output = any(map(console.is_output, paths))

    def check_for(self, game: CardGame) -> None:
        if (path := self._planned[0].buckets) is None or path.lower().endswith(".npz"):
            return
        if path.lower().endswith(".npy"):
            raise GameError(f"{path}: buckets are saved as .npz or as CSV")
        if not all(game._setting.dealt[1:]):
            raise GameError(f"{path}: this game has two rounds with the same cards; save as .npz")

    def save(self, game: CardGame, learned: Learned) -> Saved:
        """Write the files of the next learning, and return those that are there."""
        from efgbnb.poker import write_buckets

        buckets, paths = self._planned.pop(0)
        results = [
            path and self._kept(path, save_result(result, path))
            for result, path in zip(learned.results, paths, strict=True)
        ]
        if buckets is not None:
            write = partial(write_buckets, game, learned.buckets)
            failure = save_somewhere(write, buckets, "buckets", "the buckets are not saved")
            buckets = self._kept(buckets, failure)
        return Saved(buckets, results)

    def _kept(self, path: str, failure: str | None) -> str | None:
        if failure is None:
            return path
        self.failures.append(failure)
        return None


def seat_tags(arguments: argparse.Namespace) -> list[str]:
    return ["-player1", "-player2"] if arguments.player == "both" else [""]


def tagged(path: str, tag: str) -> str:
    """With the tag before the ending: b-5.npz, b-5.csv.gz."""
    stem, ending = os.path.splitext(path)
    return tagged(stem, tag) + ending if ending.lower() == ".gz" else stem + tag + ending


def is_interrupted(learned: Learned) -> bool:
    return any(result.status == "interrupted" for result in learned.results)


def counts_used(learned: Learned) -> list[int | None]:
    return [None if some is None else int(some.max()) + 1 for some in learned.buckets]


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
