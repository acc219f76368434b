"""Runs one task again and again, with another allocation of the core failing each time.

Needs failing_new.cpp preloaded. Prints how many were failed. With `all`, a search has every one of
its allocations failed, which takes minutes; otherwise, one for each way that leads to one.
"""

import ctypes
import itertools
import sys
import tempfile
import warnings
from contextlib import suppress
from pathlib import Path

import efgbnb
from efgbnb import _core
from tests.support.brute_force import tiny
from tests.support.samples import EXAMPLES
from tests.support.tuned_search import search


def reading():
    efgbnb.read_game(EXAMPLES / "kuhn.efg")
    efgbnb.game_from_arrays(**GAME.to_arrays())


def indexing():
    efgbnb.evaluate(GAME, STRATEGY)
    efgbnb.refine(GAME).recall(1)


def solving():
    assert search(GAME, epsilon=1e-5).upper_bound >= CASE.reachable


def branching():
    with tempfile.TemporaryDirectory() as folder:
        for threads in (1, 2) if "all" in sys.argv else (1,):
            options = {"checkpoint": Path(folder, "file"), "node_limit": 2, "threads": threads}
            assert search(GAME, ("first_order", "obbt"), epsilon=1e-5, **options).nodes > 1


CASE = tiny("general", "a-loss", 3)
GAME = CASE.game
STRATEGY = efgbnb.solve(GAME).strategy


def main(name, everything=False):
    task, shim = globals()[name], ctypes.CDLL(None)
    maps = Path("/proc/self/maps").read_text().splitlines()
    spans = [line.split()[0].split("-") for line in maps if line.endswith(_core.__file__)]
    first, last = (ctypes.c_size_t(int(address, 16)) for address in (spans[0][0], spans[-1][1]))
    warnings.filterwarnings("ignore", ".*cannot write the file: out of memory")
    task()
    # So that pybind11's tables need not grow later: see failing_new.cpp.
    [_core.Indexing(GAME._tree, 1).sequences for _ in range(10_000)].clear()
    for turn in itertools.count():
        counted = everything or name in ("reading", "indexing")
        shim.arm(first, last, ctypes.c_long(turn if counted else -1))
        with suppress(MemoryError):
            task()
        if (outcome := shim.disarm()) != 1:
            print(turn)
            return outcome


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], "all" in sys.argv))
