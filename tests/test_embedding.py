"""The library as a guest in someone else's process."""

import gc
import subprocess
import sys
import threading
import weakref
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import highspy
import pytest

from efgbnb import _core, evaluate, solve
from efgbnb.generators import leduc, random_game
from tests.support.samples import EXAMPLES, example

METHODS = ("auto", "mdt", "milp")
GAMES = {
    "doors": lambda: example("irrational-value"),
    "leduc": lambda: leduc(2, (1, 2)),
    "random": lambda: random_game(3, 4, 3),
}


def answer(game, method):
    result = solve(game, method=method, node_limit=4)
    return replace(result, seconds=0, history=()), evaluate(game, result).guarantee


def test_concurrent_solves_give_the_answers_that_they_give_alone():
    cases = [(name, method) for name in GAMES for method in METHODS]
    alone = [answer(GAMES[name](), method) for name, method in cases]
    assert {result.settings.method for result, _ in alone if result.nodes > 1} == set(METHODS)
    # New games, so that the threads also race to fill what a game caches.
    shared = {name: make() for name, make in GAMES.items()}
    start = threading.Barrier(len(cases))

    def together(case):
        start.wait()
        return answer(shared[case[0]], case[1])

    with ThreadPoolExecutor(len(cases)) as pool:
        assert list(pool.map(together, cases)) == alone


def test_stopping_one_solve_leaves_another_running():
    game, inner = leduc(5, (3, 4), seat=2), []

    def solve_another(progress):
        if inner:
            return True
        inner.append(solve(game, 2, epsilon=0, progress=lambda _: True))
        return False

    calls = []
    outer = solve(game, 2, epsilon=0, progress=lambda p: calls.append(p) or solve_another(p))
    assert (outer.status, inner[0].status) == ("interrupted", "interrupted")
    assert calls[1].seconds >= inner[0].seconds


SILENT = """
import logging, signal, sys, warnings
import efgbnb

def state():
    signals = [signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)]
    return signals, logging.root.handlers[:], logging.root.level, warnings.showwarning

before = state()
game = efgbnb.read_game(sys.argv[1])
for method in ("auto", "mdt", "milp"):
    for options in ({"node_limit": 4, "threads": 2}, {"time_limit": 0}):
        efgbnb.evaluate(game, efgbnb.solve(game, method=method, **options))
entries = efgbnb.solve_batch([sys.argv[1], "missing.efg"], "out")
assert [entry.status for entry in entries] == ["optimal", "failed"]
assert state() == before
"""


def test_the_library_prints_nothing_and_leaves_the_host_as_it_was(tmp_path):
    """In a script with no main guard, and with the descriptors themselves as pipes."""
    (tmp_path / "host.py").write_text(SILENT)
    command = [sys.executable, "host.py", EXAMPLES / "irrational-value.efg"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, b"", b"")


def census():
    """Counts objects of efgbnb and HiGHS. One that the core leaks keeps a reference to its type."""
    gc.collect()
    kinds = Counter(map(type, gc.get_objects()))
    ours = sum(n for kind, n in kinds.items() if str(kind.__module__).startswith("efgbnb"))
    natives = [kind for kind in (*vars(_core).values(), highspy.Highs) if isinstance(kind, type)]
    return ours + sum(map(sys.getrefcount, natives))


def fail(progress):
    raise ZeroDivisionError


def test_finished_solves_leave_no_thread_and_no_object():
    def work():
        game = example("irrational-value")
        for method in METHODS:
            solve(game, method=method, node_limit=4, threads=2)
        with pytest.raises(ZeroDivisionError):
            solve(leduc(5, (3, 4), seat=2), 2, epsilon=0, threads=2, progress=fail)
        return weakref.ref(game)

    threads = set(threading.enumerate())
    work()
    before = census()
    game = work()
    assert set(threading.enumerate()) <= threads
    assert (census() <= before, game()) == (True, None)
    after, kept = census(), (_core.Stop(1), highspy.Highs())
    assert census() >= after + len(kept)


@pytest.mark.parametrize("method", METHODS)
def test_a_solve_frees_its_memory_without_the_cycle_collector(method):
    """The collector cannot see how large the core's objects are, so it may come far too late."""
    solve(example("irrational-value"), method=method, node_limit=4)
    gc.collect()
    gc.disable()
    try:
        game = example("irrational-value")
        solve(game, method=method, node_limit=4)
        reference = weakref.ref(game)
        del game
        assert reference() is None
    finally:
        gc.enable()
