"""Resident memory over many solves in one process, against itself once warm. Needs Linux."""

from __future__ import annotations

import argparse
import gc
import itertools
import os
import statistics
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from benchmarks.harness import tables
from benchmarks.memory import STATUS, megabytes
from efgbnb import evaluate, read_game, solve, write_game
from efgbnb.generators import leduc, random_game

HEADER = ("Solves", "Resident (MB)", "Ratio to warm", "Python objects", "Threads", "Open files")
ROWS = 10
# Each way in which a search runs or ends frees its memory along a path of its own.
VARIANTS: tuple[dict[str, Any], ...] = (
    {"node_limit": 40},
    {"threads": 2, "node_limit": 5, "epsilon": 1e-6},
    {"method": "mdt", "node_limit": 3},
    {"method": "milp", "node_limit": 3},
    {"time_limit": 0.005, "epsilon": 0},
)
# Depths and seeds of random games that branch; most close at the root.
SHAPES = ((4, 3), (5, 2), (5, 3))
ROUND = (len(SHAPES) + 1) * len(VARIANTS)


def solves(folder: Path) -> Iterator[None]:
    """Reads a game, solves it and evaluates the result for each item, and keeps nothing."""
    games = [leduc(2, (1, 2)), *(random_game(3, *shape) for shape in SHAPES)]
    paths = [folder / f"{index}.efg" for index in range(len(games))]
    for game, path in zip(games, paths, strict=True):
        write_game(game, path, lossless=True)
    for path, options in itertools.cycle(itertools.product(paths, VARIANTS)):
        game = read_game(path)
        result = solve(game, **options)
        if result.status == "interrupted":
            raise KeyboardInterrupt
        evaluate(game, result)
        del game, result
        yield


def sample() -> tuple[float, int, int, int]:
    gc.collect()
    threads, files = (len(os.listdir(f"/proc/self/{kind}")) for kind in ("task", "fd"))
    return megabytes("VmRSS"), len(gc.get_objects()), threads, files


def watch(count: int, warm_up: int) -> None:
    marks = sorted({count * row // ROWS for row in range(ROWS + 1)})
    samples = []
    with tempfile.TemporaryDirectory() as folder:
        stream = solves(Path(folder))
        for steps in (warm_up, *(later - mark for mark, later in itertools.pairwise(marks))):
            for _ in range(steps):
                next(stream)
            samples.append(sample())
    sizes = [size for size, *_ in samples]
    rows = [
        [f"{mark:,}", f"{size:.1f}", f"{size / sizes[0]:.3f}", f"{objects:,}", threads, files]
        for mark, (size, objects, threads, files) in zip(marks, samples, strict=True)
    ]
    print(tables.table(HEADER, rows))
    half = (len(marks) - 1) // 2
    slope = statistics.linear_regression(marks[half:], sizes[half:]).slope
    print(f"\nGrowth over the second half: {slope * 1e3:.2f} kB a solve.")


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--solves", type=int, default=1000, help="to measure (default: %(default)s)")
    add("--warm-up", type=int, default=2 * ROUND, help="solves before (default: %(default)s)")
    arguments = parser.parse_args(argv)
    if min(arguments.solves, arguments.warm_up) < 1:
        parser.error("--solves and --warm-up must be at least 1")
    if not STATUS.exists():
        parser.error(f"this benchmark needs Linux, for {STATUS}")
    try:
        watch(arguments.solves, arguments.warm_up)
    except KeyboardInterrupt:
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main())
