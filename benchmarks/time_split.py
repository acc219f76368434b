"""The shares of a search's time that go to HiGHS, to the C++ core and to Python.

The core calls Python only through the methods of `LinearProgram`. Time in them but outside
highspy's calls is Python's, and so is the cost of these clocks. The rest is the core's.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Sequence
from time import perf_counter
from typing import Any
from unittest import mock

from benchmarks.harness import tables, timing
from benchmarks.harness.games import Case
from benchmarks.harness.survey import Outcomes, Survey, make_parser, run_script
from efgbnb import _core
from efgbnb.tree import lp
from efgbnb.tree.lp import LinearProgram

HEADER = ("Game", "Seconds", "Nodes solved", "HiGHS", "Core", "Python")


class Clock:
    seconds = 0.0


class Timed:
    """Stands in for an object, and adds the time spent in its methods to a clock."""

    def __init__(self, target: object, clock: Clock) -> None:
        self._target, self._clock = target, clock

    def __getattr__(self, name: str) -> Callable[..., Any]:
        method, clock = getattr(self._target, name), self._clock

        def timed(*arguments: object) -> object:
            start = perf_counter()
            returned = method(*arguments)
            clock.seconds += perf_counter() - start
            return returned

        setattr(self, name, timed)
        return timed


def profile(survey: Survey) -> None:
    rows = []

    def measure(case: Case) -> Outcomes:
        in_program, in_highs = Clock(), Clock()

        def timed_program(stop: _core.Stop, tolerance: float, *, unguarded_first: bool) -> Timed:
            program = LinearProgram(stop, tolerance, unguarded_first=unguarded_first)
            program._highs = Timed(program._highs, in_highs)
            return Timed(program, in_program)

        with mock.patch.object(lp, "LinearProgram", timed_program):
            outcome = timing.measure(case, survey.settings)
        total, program, highs = outcome.seconds, in_program.seconds, in_highs.seconds
        shares = (f"{part / total:.1%}" for part in (highs, total - program, program - highs))
        rows.append([case.name, f"{total:.2f}", f"{outcome.nodes:,}", *shares])
        return {"efgbnb": outcome}

    survey.run(measure)
    print(tables.table(HEADER, rows))


def main(argv: Sequence[str] | None = None) -> int:
    parser = make_parser(
        __doc__, ["leduc3-buckets3x3-seat1", "leduc5-buckets3x4-seat2"], epsilon=1e-6
    )
    return run_script(profile, parser.parse_args(argv))


if __name__ == "__main__":
    sys.exit(main())
