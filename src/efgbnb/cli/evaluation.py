"""What `efgbnb evaluate` and `efgbnb estimate` share."""

from __future__ import annotations

import argparse
from typing import Any

from efgbnb.cli.flags import add_game, add_time_limit
from efgbnb.cli.game_argument import GameArgument
from efgbnb.cli.parser import Parser
from efgbnb.cli.text import ProgressTable
from efgbnb.common.figures import Figures, in_time
from efgbnb.model.result import EvaluationCallback, EvaluationProgress, Progress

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
        "--player", type=int, metavar="N", help="whose it is, if the file does not say (default: 1)"
    )
    add_time_limit(parser)
    add = cards.add_argument
    add("--iteration", type=int, metavar="N", help="of slumbot2019's strategy (default: the last)")
    add("--threads", type=int, default=1, metavar="N", help="to share the flops (default: 1)")
    add("--memory-limit", type=float, metavar="MB", help="refuse at once what would take more")
    add("--scheduler", metavar="ADDRESS", help="share the flops with this Dask cluster's workers")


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

    def _last_columns(self, progress: Progress) -> list[str]:
        assert isinstance(progress, EvaluationProgress)
        left = progress.seconds_left
        return [f"{progress.done:.1%}", "" if left is None else in_time(max(left, 1))]
