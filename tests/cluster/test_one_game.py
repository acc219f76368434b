"""One search on a real cluster of processes, on the loopback interface."""

import gc
import json
import os
import signal
import socket
import subprocess
import sys
import time
import warnings

import highspy
import pytest
from distributed import LocalCluster

from efgbnb import GameError, GameWarning, solve
from efgbnb.cli import main
from efgbnb.cluster.connection import connected
from efgbnb.tree import distributed as coordinator
from tests.support.brute_force import assert_valid, tiny
from tests.support.checkpoints import assert_covers
from tests.support.samples import EXAMPLES, example
from tests.support.tuned_search import BRANCHING_ONLY, TIME_LIMIT, assert_sound, endless, search

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")

HARD = ("general", "a-loss", 3)


@pytest.fixture
def remote_only(monkeypatch):
    """This process solves the root and nothing else, so small games reach the workers too."""
    monkeypatch.setattr(coordinator.Coordinator, "_has_workers", lambda self: True)


def on_answer(monkeypatch, action):
    """Calls `action` with the number of answers so far, and the address of the latest's worker."""
    receive, addresses = coordinator.Coordinator._receive, []

    def received(self, call):
        addresses.append(self._leases[call].worker.address)
        receive(self, call)
        action(len(addresses), addresses[-1])

    monkeypatch.setattr(coordinator.Coordinator, "_receive", received)
    return addresses


def short_tasks(monkeypatch):
    for name in ("_TASK_SECONDS", "_LONGEST_TASK", "_SECONDS_PER_THREAD", "_RAMP_SECONDS"):
        monkeypatch.setattr(coordinator, name, 1e-3)


@pytest.mark.usefixtures("remote_only")
@pytest.mark.parametrize("kinds", [("a-loss", "general", 3), ("absent-minded", "perfect", 3)])
def test_the_workers_close_the_gap_and_keep_nothing(cluster, client, kinds):
    case = tiny(*kinds)
    result = search(case.game, BRANCHING_ONLY, client=client, epsilon=1e-4)
    assert (result.status, result.nodes > 3) == ("optimal", True)
    assert_valid(result, case)
    deadline = time.monotonic() + TIME_LIMIT
    while cluster.scheduler.tasks:
        assert time.monotonic() < deadline
        time.sleep(0.01)


@pytest.mark.usefixtures("remote_only")
def test_limits_and_checkpoints_pass_between_a_cluster_and_one_machine(client, tmp_path):
    case, path = tiny(*HARD), tmp_path / "file"
    options = {"checkpoint": path, "epsilon": 1e-5}
    first = search(case.game, BRANCHING_ONLY, client=client, node_limit=9, **options)
    assert (first.status, first.nodes) == ("node_limit", 9)
    assert_covers(path, case, search(case.game).strategy)
    assert search(case.game, BRANCHING_ONLY, node_limit=3, **options).nodes == 12
    assert search(case.game, BRANCHING_ONLY, client=client, **options).status == "optimal"
    options["epsilon"] = 1e-6
    result = search(case.game, BRANCHING_ONLY, client=client, **options)
    assert (result.status, result.gap <= 1e-6) == ("optimal", True)
    assert_valid(result, case)


@pytest.mark.usefixtures("remote_only")
def test_ctrl_c_with_tasks_under_way_is_quiet_and_keeps_their_nodes(
    client, tmp_path, monkeypatch, caplog
):
    def press(progress):
        if len(answers) >= 3:
            raise KeyboardInterrupt

    path = tmp_path / "file"
    answers = on_answer(monkeypatch, lambda *_: None)
    short_tasks(monkeypatch)
    options = {"epsilon": 0, "checkpoint": path, "client": client}
    result = search(example("forgetful-leduc"), BRANCHING_ONLY, progress=press, **options)
    assert result.status == "interrupted"
    resumed = search(example("forgetful-leduc"), BRANCHING_ONLY, node_limit=0, **options)
    assert (resumed.nodes, resumed.upper_bound) == (result.nodes, result.upper_bound)
    client.nthreads()
    gc.collect()
    assert not [record for record in caplog.records if record.name in ("asyncio", "efgbnb")]


@pytest.mark.usefixtures("remote_only")
def test_the_workers_threads_stay_free_for_other_users_of_highs(client):
    def run_highs_on_two_threads():
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("threads", 2)
        highs.addVar(0, 1)
        return highs.run().name

    case = tiny(*HARD)
    for _ in range(2):
        result = search(case.game, BRANCHING_ONLY, client=client, epsilon=1e-4)
        assert (result.status, result.nodes > 3) == ("optimal", True)
        for worker in client.nthreads():
            job = client.submit(run_highs_on_two_threads, workers=[worker], pure=False)
            assert job.result() == "kOk"


def test_the_command_takes_an_address(cluster, capsys):
    game = str(EXAMPLES / "irrational-value.efg")
    assert main(["solve", game, "--scheduler", cluster.scheduler_address, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["status"] == "optimal"


def test_frozen_workers_hold_up_neither_the_time_limit_nor_the_answer(client, monkeypatch, caplog):
    def freeze(answers=1, address=None):
        if answers == 1:
            for pid in pids:
                os.kill(pid, signal.SIGSTOP)
            monkeypatch.setattr(coordinator.Coordinator, "_has_workers", has_workers)
            monkeypatch.setattr(coordinator, "_TIMEOUT_SECONDS", 0.1)

    case, has_workers = tiny(*HARD), coordinator.Coordinator._has_workers
    pids, (game, reachable) = client.run(os.getpid).values(), endless()
    monkeypatch.setattr(coordinator.Coordinator, "_has_workers", lambda self: True)
    short_tasks(monkeypatch)
    on_answer(monkeypatch, freeze)
    try:
        result = search(case.game, BRANCHING_ONLY, client=client, epsilon=1e-5)
        limited = solve(game, epsilon=0, time_limit=0.3, scheduler=client)
    finally:
        for pid in pids:
            os.kill(pid, signal.SIGCONT)
    assert (result.status, limited.status) == ("optimal", "time_limit")
    assert "has not answered" in caplog.text
    assert_valid(result, case)
    assert_sound(limited, game, reachable)
    assert client.status == "running"


def test_workers_that_cannot_search_are_reported_and_left_out(client, monkeypatch):
    monkeypatch.setattr(coordinator, "layout_of", lambda form: ())
    monkeypatch.setattr("efgbnb.cluster.pool._LISTING_SECONDS", 0.01)
    game, reachable = endless()
    with pytest.warns(GameWarning, match="goes on without worker.*another version") as caught:
        result = solve(
            game,
            epsilon=0,
            time_limit=TIME_LIMIT,
            scheduler=client,
            progress=lambda _: any(warning.category is GameWarning for warning in caught),
        )
    assert result.status == "interrupted"
    assert_sound(result, game, reachable)


def test_a_client_that_closes_leaves_the_search_to_this_process(client, monkeypatch):
    def close(answers, address):
        if answers == 1:
            client.close()
            monkeypatch.setattr(coordinator.Coordinator, "_has_workers", has_workers)

    case, has_workers = tiny(*HARD), coordinator.Coordinator._has_workers
    monkeypatch.setattr(coordinator.Coordinator, "_has_workers", lambda self: True)
    short_tasks(monkeypatch)
    on_answer(monkeypatch, close)
    with warnings.catch_warnings(action="ignore"):  # it may have time to miss the scheduler
        result = search(case.game, BRANCHING_ONLY, client=client, epsilon=1e-5)
    assert (result.status, client.status) == ("optimal", "closed")
    assert_valid(result, case)


@pytest.mark.usefixtures("remote_only")
def test_killing_every_worker_costs_only_time(client, monkeypatch, caplog):
    """First the worker that has just answered, then the other. The cluster starts new ones."""

    def kill(answers, address):
        if answers >= 2 and address in pids:
            os.kill(pids.pop(address), signal.SIGKILL)

    case, pids, seen = tiny(*HARD), client.run(os.getpid), []
    first = set(pids)
    short_tasks(monkeypatch)
    addresses = on_answer(monkeypatch, kill)
    result = search(case.game, BRANCHING_ONLY, client=client, epsilon=1e-5, progress=seen.append)
    assert (result.status, pids) == ("optimal", {})
    assert set(addresses) > first
    assert caplog.text.count("lost worker") >= 2
    assert all(progress.upper_bound >= case.reachable for progress in seen)
    assert_valid(result, case)


def test_losing_the_scheduler_prints_nothing_of_dask():
    listeners = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "dashboard": False}
    code = """
import sys, time
from efgbnb.cluster.connection import connected
with connected(sys.argv[1]) as client:
    print(flush=True)
    while client.status == "running":
        time.sleep(0.01)
    time.sleep(0.3)
time.sleep(0.3)
"""
    with LocalCluster(n_workers=0, scheduler_kwargs=listeners, host="127.0.0.1") as doomed:
        command = [sys.executable, "-c", code, doomed.scheduler_address]
        user = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
        user.stdout.readline()
    assert (*user.communicate(timeout=TIME_LIMIT), user.returncode) == ("", "", 0)


def test_a_scheduler_that_does_not_answer():
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{unused.getsockname()[1]}"
        with pytest.raises(GameError, match="no Dask scheduler answered"), connected(address, 0.2):
            pass


@pytest.mark.parametrize("scheduler", ["", 8786])
def test_what_is_no_address(scheduler):
    with pytest.raises(GameError, match="must be an address or a Dask client"):
        solve(example("kuhn"), scheduler=scheduler)


def test_the_error_says_how_to_install_dask(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(GameError, match=r"efgbnb\[dask\]"):
        solve(example("kuhn"), scheduler="")
