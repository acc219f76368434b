"""What `efgbnb evaluate` and `efgbnb estimate` share."""

from __future__ import annotations

import argparse
from typing import Any, cast

from efgbnb.cli.flags import add_game, add_time_limit, player_or_both
from efgbnb.cli.game_argument import GameArgument
from efgbnb.cli.parser import Parser
from efgbnb.cli.text import ProgressTable
from efgbnb.common.figures import Figures, in_time
from efgbnb.errors import GameError
from efgbnb.model.result import EvaluationCallback, EvaluationProgress, Progress
from efgbnb.model.solution import Solution

# Work that ends sooner prints no table.
_SILENT_SECONDS = 2.0


def add_strategy_and_resources(parser: Parser) -> None:
    cards = add_game(parser)
    add = parser.add_argument
    add(
        "strategy",
        metavar="STRATEGY",
        help="a saved result or strategy of GAME; for a card game also a flat .npy array, a folder "
        "of slumbot2019's, 'uniform' or 'call'",
    )
    add(
        "--player",
        type=player_or_both,
        metavar="N",
        help="whose it is, if the file does not say (default: 1), or one seat of a file with both",
    )
    add_time_limit(parser)
    add = cards.add_argument
    add("--iteration", type=int, metavar="N", help="of slumbot2019's strategy (default: the last)")
    add("--threads", type=int, default=1, metavar="N", help="to share the flops (default: 1)")
    add("--memory-limit", type=float, metavar="MB", help="refuse at once what would take more")
    add("--scheduler", metavar="ADDRESS", help="share the flops with this Dask cluster's workers")


def solution_given(arguments: argparse.Namespace, given: GameArgument) -> Solution | None:
    """That of STRATEGY, if both of its seats are wanted."""
    path = arguments.strategy
    if arguments.player not in (None, "both"):
        return None
    if not given.has_solution(path):
        if arguments.player == "both":
            raise GameError(f"{path}: --player both needs the file of a solve for both seats")
        return None
    if arguments.buckets is not None:
        raise GameError(f"{path}: the strategies bring their own buckets, so leave --buckets out")
    return cast(Solution, given.load_solution(path, arguments.any_game))


def resources_of(arguments: argparse.Namespace, given: GameArgument) -> dict[str, Any]:
    """The keyword arguments that `evaluate` and `estimate` both take."""
    names = ("time_limit", "threads", "memory_limit", "scheduler")
    resources = {name: getattr(arguments, name) for name in names}
    return resources | {"progress": _progress_shown(arguments, given)}


def _progress_shown(
    arguments: argparse.Namespace, given: GameArgument
) -> EvaluationCallback | None:
    if arguments.quiet:
        return None
    table = _FlopTable(Figures(given.game._largest_payoff))

    def show(now: EvaluationProgress) -> None:
        if now.done is not None and now.seconds >= _SILENT_SECONDS:
            table.update(now)

    return show


class _FlopTable(ProgressTable):
    """The bounds enclose the strategy's guarantee."""

    _headings = ("seconds", "flops", "lower bound", "upper bound", "done", "time left")

    def update(self, progress: Progress) -> None:
        last = self._last
        if last is not None and (progress.seconds < last.seconds or progress.nodes < last.nodes):
            self._last = None  # it is the next seat's
        super().update(progress)

    def _last_columns(self, progress: Progress) -> list[str]:
        assert isinstance(progress, EvaluationProgress)
        left = progress.seconds_left
        return [f"{progress.done:.1%}", "" if left is None else in_time(max(left, 1))]
