"""A real cluster on loopback."""

import os
from dataclasses import astuple
from pathlib import Path

import pytest

from efgbnb import poker, read_game, read_result, solve_batch
from tests.support.batches import ENDLESS, ended, until, write_constant, write_endless
from tests.support.checkpoints import unpack

distributed = pytest.importorskip("distributed")
psutil = pytest.importorskip("psutil")


def local_cluster(**options):
    return distributed.LocalCluster(
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        threads_per_worker=1,
        **options,
    )


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    scratch = tmp_path_factory.mktemp("scratch")
    with (
        local_cluster(n_workers=1, local_directory=str(scratch)) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


def test_files_of_buckets_travel_to_the_workers(client):
    poker.write_buckets(poker.game("kuhn"), [[0, 1, 2]], "fine.npz")
    Path("bad.csv").write_text("J,0\n")
    fine, bad = solve_batch("kuhn", "out", buckets=["fine.npz", "bad.csv"], scheduler=client)
    assert read_result(fine.result_path).lower_bound == pytest.approx(-1 / 18, abs=1e-3)
    assert bad.error.startswith("bad.csv: 2 hand(s)")
    assert solve_batch("kuhn", "out", buckets="fine.npz")[0].reused


def test_the_workers_need_none_of_the_clients_files(client, monkeypatch):
    games = {"file": write_constant("a.efg", 3), "bad": "bad.efg"}
    games["object"] = read_game(write_constant("b.efg", 4))
    Path("bad.efg").write_text("EFG 2 R")

    def read_once(path, real=Path.read_bytes):
        data = real(path)
        if path.suffix == ".efg":
            path.unlink()
        return data

    monkeypatch.setattr(Path, "read_bytes", read_once)
    file, bad, other = solve_batch(games, "out", scheduler=client.scheduler.address)
    assert not Path("a.efg").exists()
    assert [round(read_result(entry.result_path).lower_bound) for entry in (file, other)] == [3, 4]
    assert bad.error.startswith("bad.efg: line 1")
    write_constant("a.efg", 3)
    assert solve_batch({"file": "a.efg"}, "out", scheduler=client)[0].reused
    until(lambda: not client.cluster.scheduler.extensions["queues"].queues)


def test_a_killed_worker_costs_only_time_and_a_stop_saves_the_search(client, caplog):
    def latest():
        """The checkpoint's history: seconds, nodes and both bounds."""
        paths = Path().glob("out/*/endless/*.checkpoint")
        return next((unpack(path)["history"] for path in paths), None)

    def solver():
        pids = client.run(os.getpid, on_error="ignore").values()
        return next((c for pid in pids for c in psutil.Process(pid).children()), None)

    def kill_then_stop(entry):
        if seen:
            return True
        before, first = until(latest), until(solver)
        first.parent().kill()
        until(lambda: ended(first))
        until(lambda: "left the cluster" in caplog.text)
        seconds = latest()[-1][0]
        until(lambda: latest()[-1][0] != seconds)
        seen.extend([before, solver()])
        return True

    # The missing game is settled at once, so the callback runs beside the other one's search.
    games, seen = [write_endless("endless.efg"), "missing.efg"], []
    options = {"scheduler": client, "checkpoint_interval": 0.1, "progress": kill_then_stop}
    entry, _ = solve_batch(games, "out", **options, **ENDLESS)
    before, second = seen
    assert entry.status == "interrupted"
    assert list(astuple(read_result(entry.result_path).history[0])) == before[0]
    assert latest()[-1][3] == pytest.approx(entry.upper_bound)
    assert ended(second)
    assert client.status == "running"


def test_a_lost_scheduler_fails_what_is_left(caplog):
    games = [write_constant("a.efg", 1), "missing.efg"]
    with (
        local_cluster(n_workers=0) as cluster,
        distributed.Client(cluster.scheduler_address, timeout=5, set_as_default=False) as client,
    ):

        def shut_down(entry):
            until(lambda: "waiting for a Dask worker" in caplog.text)
            cluster.close()
            client.close()

        entry, _ = solve_batch(games, "out", scheduler=client, progress=shut_down)
    assert entry.status == "failed"
    assert "the connection to the Dask scheduler was lost" in entry.error
