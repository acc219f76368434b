"""Card games within `memory_limit`, within the caps on a process, and beyond them."""

import math
import os
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest

from efgbnb import GameError, _core, abstract, poker, read_result, solve
from efgbnb.cards import cost
from efgbnb.cards.solve import CardJob
from efgbnb.cli import main
from efgbnb.common import memory as _memory
from efgbnb.common.figures import in_time
from tests.support.cards import card_game, on_pause, without_search

LEDUC = poker.game("leduc")
on_linux = pytest.mark.skipif(
    sys.platform != "linux" or "LD_PRELOAD" in os.environ,
    reason="needs RLIMIT_AS and /proc, and no sanitiser",
)


def test_a_limit_that_the_interpreter_uses_up_is_named():
    with pytest.raises(GameError, match=r"limit of 40 MB .* the interpreter .* limit of 61 MB"):
        solve(LEDUC, memory_limit=40)
    assert solve(LEDUC, epsilon=0.1, memory_limit=61).status == "optimal"


def test_one_of_a_unit_is_singular():
    times = list(map(in_time, [86400, 3601, 62, 1, 1e-3, 2 * 86400, 90]))
    assert times == ["1 day", "1 hour", "1 minute", "1 s", "1 ms", "2 days", "1.5 minutes"]


def test_tables_go_to_the_file_and_back_in_pieces(monkeypatch, tmp_path):
    """With buckets the strategy is small, so the tables are all that is large."""
    monkeypatch.setattr("efgbnb.cards.files.results._ITEMS_AT_ONCE", 1000)

    def stop_after_an_iteration(job):
        if job.solver.regrets().iterations > 4 * len(tables):
            job.stop.request()

    on_pause(monkeypatch, stop_after_an_iteration)
    game, path = (
        abstract(card_game(13, 4, 1, (0, 1, 1), raises=2), [2, 2, 2]).game,
        tmp_path / "kept",
    )
    tables = []
    for _ in ("write", "read and write"):
        tracemalloc.start()
        try:
            solve(game, checkpoint=path)
            peak = tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()
        with np.load(path) as stored:
            tables.append(stored["table2"])
        assert peak < tables[-1].nbytes / 4
    assert tables[0].any()
    assert not np.array_equal(*tables)


def test_a_strategy_by_hand_goes_to_the_file_in_pieces(monkeypatch, tmp_path):
    monkeypatch.setattr("efgbnb.cards.files.results._ITEMS_AT_ONCE", 1000)
    without_search(monkeypatch)
    write, peaks, wanted = CardJob.save, [], []

    def traced(job, *arguments, **options):
        tracemalloc.start()
        try:
            write(job, *arguments, **options)
            peaks.append(tracemalloc.get_traced_memory()[1])
        finally:
            tracemalloc.stop()
        wanted.append(job.certifier.weights())

    monkeypatch.setattr(CardJob, "save", traced)
    solve(card_game(13, 4, 1, (0, 1, 1), raises=2), epsilon=0.5, checkpoint=tmp_path / "kept")
    with np.load(tmp_path / "kept") as stored:
        assert wanted[-1].any()
        assert np.array_equal(stored["weights"], wanted[-1])
    assert peaks[-1] < wanted[-1].nbytes / 4


def test_an_initial_strategy_counts_towards_the_limit():
    game = poker.game("rhode-island")
    limit = math.ceil(game._layout(1).cost().least_bytes / 1e6)
    initial = solve(game, time_limit=0, memory_limit=limit)
    with pytest.raises(GameError, match=f"MB where the memory limit is {limit} MB"):
        solve(game, time_limit=0, memory_limit=limit, initial=initial)


@pytest.mark.parametrize(
    ("groups", "files", "cap"),
    [
        (
            "0::/jobs/7",
            {"memory.max": "max", "jobs/memory.max": "5000", "jobs/7/memory.max": "max"},
            5000,
        ),
        (
            "4:cpu,memory:/a\n3:pids:/b",
            {"memory/a/memory.limit_in_bytes": "700", "b/memory.max": "1"},
            700,
        ),
        ("0::/outside/of/view", {"memory.max": "300\n"}, 300),
        ("", {}, float("inf")),
    ],
)
def test_the_lowest_cap_of_the_control_groups_counts(groups, files, cap, monkeypatch, tmp_path):
    for name, text in {**files, "own": groups}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(_memory, "_CGROUPS", tmp_path)
    monkeypatch.setattr(_memory, "_OWN_CGROUPS", tmp_path / "own")
    assert _memory.container_bytes.__wrapped__() == cap


def test_a_container_that_is_too_small_is_out_of_memory(monkeypatch, capsys):
    monkeypatch.setattr(cost, "container_bytes", lambda: 100e6)
    with pytest.raises(MemoryError, match="cap on this container") as caught:
        solve(poker.game("rhode-island"))
    assert isinstance(caught.value, GameError)
    assert main(["solve", "rhode-island"]) == 1
    assert "out of memory" in capsys.readouterr().err
    assert main(["solve", "limit-holdem"]) == 2


def test_tables_that_cannot_be_had_are_done_without(monkeypatch):
    def new_solver(self, certifier):
        if self._stores_opponent:
            raise MemoryError
        return _core.CardSolver(certifier, 0, False, True, False, True)

    without_search(monkeypatch)
    monkeypatch.setattr(CardJob, "_new_solver", new_solver)
    result = solve(abstract(LEDUC, [None, 3]).game)
    assert -0.21 < result.lower_bound <= -0.19647 <= result.upper_bound
    assert "for lack of room" in result.reason


def test_a_lack_of_memory_is_not_damage_nor_the_other_way_round(monkeypatch, tmp_path):
    path = tmp_path / "result.npz"
    assert main(["solve", "kuhn", "-q", "-o", str(path)]) == 0
    huge = tmp_path / "huge.npy"
    np.save(huge, np.zeros(10))
    huge.write_bytes(huge.read_bytes().replace(b"(10,), }" + b" " * 13, b"(100000000000000,), }"))
    with pytest.raises(GameError, match="damaged"):
        poker.read_buckets(LEDUC, huge)

    def fail(*arguments, **options):
        raise MemoryError

    monkeypatch.setattr(np.lib.format, "read_array", fail)
    with pytest.raises(MemoryError):
        read_result(path)


@pytest.mark.parametrize(
    "error",
    [
        RuntimeError("can't start new thread"),
        ImportError("libhighs.so: failed to map segment from shared object"),
        OSError(12, "Cannot allocate memory"),
    ],
    ids=lambda error: type(error).__name__,
)
def test_each_failure_to_allocate_is_reported_as_out_of_memory(error, monkeypatch, capsys):
    def fail(*arguments):
        raise error

    monkeypatch.setattr("threading.Thread.start", fail)
    assert main(["learn", "leduc", "--buckets", "all,3", "--threads", "2", "-q"]) == 1
    assert capsys.readouterr().err == "efgbnb: error: out of memory\n"


@pytest.mark.parametrize("cap", [150e6, float("inf")])
def test_a_failure_with_no_cause_is_out_of_memory_only_under_a_cap(cap, monkeypatch):
    monkeypatch.setattr(_memory, "process_bytes", lambda: cap)
    error = SystemError("error return without exception set")
    assert _memory.is_out_of_memory(error) == (cap < 1e9)


def test_no_memory_for_the_last_step_is_no_interruption(monkeypatch):
    def fail(*arguments):
        raise MemoryError

    monkeypatch.setattr("efgbnb.runtime.postprocessing._BRIEF_SECONDS", 0)
    without_search(monkeypatch)
    monkeypatch.setattr(_core, "postprocess_cards", fail)
    assert solve(abstract(LEDUC, [None, 3]).game).status == "numerical_limit"


# Runs a command with only so many megabytes beyond what the imports took.
CAPPED = """
import resource, sys
import efgbnb.poker, efgbnb.cli.cards, efgbnb.cli.commands.solve
from efgbnb.cli import main
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + int(sys.argv[1]) * 10**6,) * 2)
sys.exit(main(sys.argv[2:]))
"""


def capped(megabytes, *arguments):
    command = [sys.executable, "-c", CAPPED, *map(str, (megabytes, *arguments))]
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    return subprocess.run(command, capture_output=True, text=True, env=environment, check=False)


@on_linux
def test_a_resume_under_a_cap_gives_the_result_or_out_of_memory(tmp_path):
    command = ["solve", "rhode-island", "--epsilon", "100", "--checkpoint", tmp_path / "kept", "-q"]
    assert capped(4000, *command).returncode == 0
    ends = [capped(megabytes, *command) for megabytes in (5, 60, 150, 400)]
    assert (ends[0].returncode, ends[-1].returncode) == (1, 0)
    for end in ends:
        assert (end.returncode, end.stderr[:28]) in [(0, ""), (1, "efgbnb: error: out of memory")]


@on_linux
def test_no_thread_is_started_whose_stack_would_only_just_fit():
    code = """
import resource, threading
from efgbnb import _core
from efgbnb.runtime.threads import watch
threading.Thread.start = lambda self: exit("started")
resource.setrlimit(resource.RLIMIT_STACK, (8 << 20, resource.getrlimit(resource.RLIMIT_STACK)[1]))
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + (9 << 20),) * 2)
watch([print], _core.Stop(), print)
"""
    end = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=False)
    assert end.stderr.endswith("MemoryError\n")


@on_linux
def test_a_cap_on_the_process_chooses_the_weak_upper_bound():
    end = capped(100, "solve", "rhode-island", "--buckets", "all,3,3", "--time-limit", "0")
    assert end.returncode == 3
    assert "no room for" in end.stderr


def test_a_game_without_buckets_is_never_said_to_lack_the_opponents_tables(monkeypatch, caplog):
    monkeypatch.setattr("efgbnb.cards.solve.memory_within", lambda *limits: 0)
    caplog.set_level("INFO", "efgbnb")
    assert solve(LEDUC, epsilon=0.1).status == "optimal"
    assert "solving" in caplog.text
    assert "no room" not in caplog.text
