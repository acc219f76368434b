"""The speed and memory of reading .efg files of growing size, beside OpenSpiel. Needs Linux."""

from __future__ import annotations

import argparse
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from functools import partial
from importlib.util import find_spec
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple

from benchmarks.harness import tables
from benchmarks.memory import STATUS, megabytes
from efgbnb import GameError, read_game, write_game
from efgbnb.errors import printable
from efgbnb.generators import leduc, random_game

HEADER = (
    "Game",
    "Nodes",
    "MB",
    "MB/s",
    "ns a node",
    "Peak bytes a node",
    "OpenSpiel MB/s",
    "Speed ratio",
)
_BAD_INPUT = 2


class Cost(NamedTuple):
    seconds: float
    """Processor time, the kernel's included."""
    peak_bytes: float
    nodes: int = 0


def ours(path: Path) -> Cost:
    cost, game = _watch(lambda: read_game(path))
    return cost._replace(nodes=game.num_nodes)


def openspiel(path: Path) -> Cost:
    import pyspiel

    return _watch(lambda: pyspiel.load_efg_game(path.read_text("utf-8")))[0]


def _watch(read: Callable[[], object]) -> tuple[Cost, object]:
    before, start = megabytes("VmRSS"), time.process_time()
    game = read()
    return Cost(time.process_time() - start, (megabytes("VmHWM") - before) * 1e6), game


def best(reader: Callable[[Path], Cost], path: Path, repeats: int) -> Cost:
    """Each run has a new process, since a process has only one peak."""
    costs = []
    for _ in range(repeats):
        with ProcessPoolExecutor(1, get_context("spawn")) as process:
            costs.append(process.submit(reader, path).result())
    return min(costs)


def files(arguments: argparse.Namespace) -> Iterator[tuple[str, Path]]:
    """Leduc repeats a few descriptions many times over. A random game keeps bringing new ones."""
    if arguments.files:
        yield from ((path.stem, path) for path in arguments.files)
        return
    makers = {f"leduc{ranks}": partial(leduc, ranks) for ranks in arguments.ranks}
    makers |= {f"random-b3-depth{d}": partial(random_game, 3, d, 0) for d in arguments.depths}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "game.efg")
        for name, make in makers.items():
            write_game(make(), path)
            yield name, path


def row(name: str, path: Path, arguments: argparse.Namespace) -> list[str]:
    cost = best(ours, path, arguments.repeats)
    size = path.stat().st_size / 1e6
    cells = [name, f"{cost.nodes:,}", f"{size:.1f}", f"{size / cost.seconds:.0f}"]
    cells += [f"{cost.seconds * 1e9 / cost.nodes:.0f}", f"{cost.peak_bytes / cost.nodes:.0f}"]
    if cost.nodes > arguments.peer_nodes:
        return [*cells, "not run", ""]
    try:
        peer = best(openspiel, path, arguments.repeats)
    except (RuntimeError, ValueError):  # its own error, a dead process, or text that is not UTF-8
        return [*cells, "cannot read it", ""]
    return [*cells, f"{size / peer.seconds:.1f}", tables.times(peer.seconds / cost.seconds)]


def measure(arguments: argparse.Namespace) -> None:
    if not STATUS.exists():
        raise GameError(f"this benchmark needs Linux, for {STATUS}")
    if arguments.repeats < 1:
        raise GameError(f"--repeats must be at least 1, not {arguments.repeats}")
    if arguments.peer_nodes > 0 and not find_spec("pyspiel"):
        raise GameError("install efgbnb[openspiel], or leave OpenSpiel out with --peer-nodes 0")
    rows = []
    for name, path in files(arguments):
        rows.append(row(name, path, arguments))
        print(printable(f"{name}: {rows[-1][3]} MB/s"), file=sys.stderr, flush=True)
    print(tables.table(HEADER, rows))


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter
    )
    add = parser.add_argument
    add("files", nargs="*", type=Path, help="uncompressed .efg files, instead of generated games")
    add("--ranks", nargs="*", type=int, default=[24, 32, 41, 52], help="of the Leduc games")
    add("--depths", nargs="*", type=int, default=[12, 13, 14], help="of the random games")
    add("--repeats", type=int, default=3, help="runs of each reader; the quickest counts")
    add("--peer-nodes", type=int, default=1_500_000, help="the largest game that OpenSpiel reads")
    try:
        measure(parser.parse_args(argv))
    except (GameError, OSError, BrokenProcessPool) as error:
        print(printable(f"error: {error}"), file=sys.stderr)
        return _BAD_INPUT
    return 0


if __name__ == "__main__":
    sys.exit(main())
