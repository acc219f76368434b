"""A script's run over its games: the shared arguments, the loop, and the exit status."""

from __future__ import annotations

import argparse
import io
import math
import sys
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

from benchmarks.harness import games, timing
from benchmarks.harness.games import Case
from benchmarks.harness.timing import Outcome
from efgbnb import GameError
from efgbnb.errors import printable
from efgbnb.model.settings import Settings

_CONTRADICTION, _BAD_INPUT, _INTERRUPTED = 1, 2, 130

Outcomes: TypeAlias = dict[str, Outcome]
"""Of one game, by the name of the solver or configuration."""


class Record(NamedTuple):
    name: str
    outcomes: Outcomes


class Group(NamedTuple):
    """The measured games of one set or folder; at least one."""

    title: str
    records: list[Record]

    def of(self, name: str) -> list[Outcome]:
        return [record.outcomes[name] for record in self.records]


def make_parser(
    description: str | None,
    sources: Sequence[str] = games.SETS,
    *,
    time_limit: float = 30,
    epsilon: float = 1e-3,
) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    add = parser.add_argument
    add(
        "sources",
        nargs="*",
        default=sources,
        metavar="GAMES",
        help=f"a set ({', '.join(games.SETS)}), a name such as leduc3-buckets2x3-seat1, a file, or "
        f"a folder of .efg and .efg.gz files (default: {' '.join(sources)})",
    )
    add("--games", type=int, metavar="N", help="only the first N of each set or folder")
    add(
        "--player",
        type=int,
        choices=(1, 2),
        help="the maximiser in files (default: the one with the worse recall, or else player 1)",
    )
    add("--epsilon", type=float, default=epsilon, help="the absolute gap (default: %(default)s)")
    add(
        "--time-limit",
        type=float,
        default=time_limit,
        help="seconds a solve (default: %(default)s)",
    )
    return parser


class Survey:
    """A game that cannot be measured is reported, and left out of every figure."""

    def __init__(self, arguments: argparse.Namespace) -> None:
        if arguments.games is not None and arguments.games < 1:
            raise GameError(f"--games must be at least 1, not {arguments.games}")
        if not 0 < arguments.time_limit < math.inf:
            raise GameError(f"--time-limit must be finite and above 0, not {arguments.time_limit}")
        self.arguments, self.time_limit = arguments, float(arguments.time_limit)
        self.settings = Settings(epsilon=arguments.epsilon, time_limit=self.time_limit)
        self.sources = {
            source: games.entries(source, arguments.player)[: arguments.games]
            for source in arguments.sources
        }
        self.skipped: list[str] = []
        self.contradictions: list[str] = []

    def run(self, measure: Callable[[Case], Outcomes]) -> list[Group]:
        timing.warm_up()
        groups = []
        for source, entries in self.sources.items():
            group = Group(games.title(source), [])
            for entry in entries:
                name = f"{group.title}/{entry.name}" if group.title != entry.name else entry.name
                try:
                    outcomes = measure(entry.load())
                except (GameError, MemoryError) as error:
                    self.skipped.append(f"skipped {name}: {str(error) or 'out of memory'}")
                    _tell(self.skipped[-1])
                    continue
                group.records.append(Record(name, outcomes))
                self.contradictions += [f"{name}: {c}" for c in timing.contradictions(outcomes)]
                _tell(f"{name}: " + "; ".join(f"{who} {how}" for who, how in outcomes.items()))
            if group.records:
                groups.append(group)
        if not groups:
            raise GameError("no game could be measured")
        return groups


def run_script(script: Callable[[Survey], None], arguments: argparse.Namespace) -> int:
    def work() -> int:
        survey = Survey(arguments)
        script(survey)
        for fault in survey.skipped + survey.contradictions:
            _tell(f"error: {fault}")
        return _CONTRADICTION if survey.contradictions else _BAD_INPUT if survey.skipped else 0

    return exit_status(work)


class ContradictionError(Exception):
    """Two measurements of one game cannot both be right."""


def exit_status(work: Callable[[], int | None]) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        return work() or 0
    except (ContradictionError, GameError, OSError) as error:
        _tell(f"error: {error}")
        return _CONTRADICTION if isinstance(error, ContradictionError) else _BAD_INPUT
    except KeyboardInterrupt:
        return _INTERRUPTED


def _tell(message: str) -> None:
    print(printable(message), file=sys.stderr, flush=True)
