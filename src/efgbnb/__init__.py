"""Maxmin strategies, with proved bounds, in zero-sum extensive-form games with imperfect recall."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from efgbnb.abstraction.abstraction import Abstraction
    from efgbnb.abstraction.exploitability import Exploitability
    from efgbnb.abstraction.guarantee import Interval
    from efgbnb.abstraction.merging import abstract
    from efgbnb.abstraction.splits import Split, rank_splits
    from efgbnb.abstraction.team import Team, merge_team
    from efgbnb.batch.entry import BatchEntry
    from efgbnb.batch.solve import solve_batch
    from efgbnb.errors import GameError, GameWarning
    from efgbnb.formats.efg.reader import read_game
    from efgbnb.formats.efg.writer import write_game
    from efgbnb.formats.result_file import read_result, write_result
    from efgbnb.game.arrays import game_from_arrays
    from efgbnb.game.builder import GameBuilder
    from efgbnb.game.game import Game, Recall
    from efgbnb.game.infosets import Infoset
    from efgbnb.game.transforms import refine
    from efgbnb.limits import Limits
    from efgbnb.reports.report import Report
    from efgbnb.reports.reporting import report
    from efgbnb.solving import solve
    from efgbnb.strategy.evaluation import Evaluation, evaluate, expected_value
    from efgbnb.strategy.matrices import SequenceForm, Sequences, sequence_form
    from efgbnb.strategy.result import Progress, Result
    from efgbnb.strategy.strategy import Strategy

__all__ = [
    "Abstraction",
    "BatchEntry",
    "Evaluation",
    "Exploitability",
    "Game",
    "GameBuilder",
    "GameError",
    "GameWarning",
    "Infoset",
    "Interval",
    "Limits",
    "Progress",
    "Recall",
    "Report",
    "Result",
    "SequenceForm",
    "Sequences",
    "Split",
    "Strategy",
    "Team",
    "abstract",
    "evaluate",
    "expected_value",
    "game_from_arrays",
    "merge_team",
    "rank_splits",
    "read_game",
    "read_result",
    "refine",
    "report",
    "sequence_form",
    "solve",
    "solve_batch",
    "write_game",
    "write_result",
]

# Names load on first use, so that the command can start, and set up NumPy, before importing it.
_MODULE_OF_NAME = {
    "Abstraction": "abstraction.abstraction",
    "BatchEntry": "batch.entry",
    "Evaluation": "strategy.evaluation",
    "Exploitability": "abstraction.exploitability",
    "Game": "game.game",
    "GameBuilder": "game.builder",
    "GameError": "errors",
    "GameWarning": "errors",
    "Infoset": "game.infosets",
    "Interval": "abstraction.guarantee",
    "Limits": "limits",
    "Progress": "strategy.result",
    "Recall": "game.game",
    "Report": "reports.report",
    "Result": "strategy.result",
    "SequenceForm": "strategy.matrices",
    "Sequences": "strategy.matrices",
    "Split": "abstraction.splits",
    "Strategy": "strategy.strategy",
    "Team": "abstraction.team",
    "abstract": "abstraction.merging",
    "evaluate": "strategy.evaluation",
    "expected_value": "strategy.evaluation",
    "game_from_arrays": "game.arrays",
    "merge_team": "abstraction.team",
    "rank_splits": "abstraction.splits",
    "read_game": "formats.efg.reader",
    "read_result": "formats.result_file",
    "refine": "game.transforms",
    "sequence_form": "strategy.matrices",
    "report": "reports.reporting",
    "solve": "solving",
    "solve_batch": "batch.solve",
    "write_game": "formats.efg.writer",
    "write_result": "formats.result_file",
}
_PUBLIC_MODULES = ("gambit", "generators", "openspiel", "paper", "plot", "poker")

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name in _PUBLIC_MODULES:
            return import_module(f"efgbnb.{name}")
        if name not in _MODULE_OF_NAME:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        value = globals()[name] = getattr(import_module(f"efgbnb.{_MODULE_OF_NAME[name]}"), name)
        return value

    def __dir__() -> list[str]:
        return sorted(__all__)
