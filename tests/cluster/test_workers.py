"""Workers that spill, pause, lack memory or run other code."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from distributed.core import Status

import efgbnb
from efgbnb import GameWarning, poker, solve
from efgbnb.cards import distributed as passes
from efgbnb.cluster import link, worker
from tests.cluster.test_passes import LEDUC_VALUE
from tests.support.batches import until

pytestmark = pytest.mark.usefixtures("distributed_passes")

LEDUC = poker.game("leduc")


@pytest.fixture(scope="module")
def worker_memory():
    """With a limit the workers can spill, but do so only when they are told to."""
    return "2GB"


def assert_solved(result):
    assert result.status == "optimal"
    assert result.lower_bound <= LEDUC_VALUE <= result.upper_bound


def test_the_state_survives_spilling_and_ends_with_the_solve(client, on_pass):
    def spill(dask_worker):
        while dask_worker.data.fast:
            dask_worker.data.evict()
        return len(dask_worker.data.slow)

    spilled = []
    answered = on_pass(lambda *_: spilled.extend(client.run(spill).values()))
    assert_solved(solve(LEDUC, epsilon=0.3, scheduler=client))
    assert set(answered) == {2}
    assert min(spilled) > 0
    until(lambda: not any(client.run(lambda: len(worker._state_of_key)).values()))


def test_a_paused_worker_is_named_and_left_out(client, on_pass):
    def set_status(dask_worker, status):
        dask_worker.memory_manager.memory_pause_fraction = False  # or it would resume at once
        dask_worker.status = status

    victim = min(client.nthreads())
    answered = on_pass(
        lambda self, made: (
            made == 3 and client.run(set_status, status=Status.paused, workers=[victim])
        ),
    )
    try:
        with pytest.warns(GameWarning, match=f"without worker {victim}: Dask has paused it.*2 GB"):
            assert_solved(solve(LEDUC, epsilon=0.3, scheduler=client))
    finally:
        client.run(set_status, status=Status.running, workers=[victim])
    assert answered[:4] == [2, 2, 2, 1]
    until(
        lambda: all(w["status"] == "running" for w in client.scheduler_info()["workers"].values())
    )


def test_a_worker_with_too_low_a_limit_is_not_used(client, on_pass, monkeypatch):
    monkeypatch.setattr("efgbnb.cards.solve.CardJob.bytes_needed", 3e9)
    answered = on_pass(lambda *_: None)
    with pytest.warns(GameWarning, match="memory limit is 2 GB, and the job takes about 3 GB"):
        assert_solved(solve(LEDUC, epsilon=0.3, scheduler=client))
    assert not answered


@pytest.mark.parametrize(
    ("name", "value"),
    [("SOURCE_DIGEST", "another"), ("DIGEST_NAME", "efgbnb.cluster.absent:SOURCE_DIGEST")],
    ids=["other source", "a release without a digest"],
)
def test_a_worker_with_other_code_is_not_used(name, value, client, on_pass, monkeypatch):
    monkeypatch.setattr(link, name, value)
    answered = on_pass(lambda *_: None)
    with pytest.warns(GameWarning, match="another version of efgbnb"):
        assert_solved(solve(LEDUC, epsilon=0.3, scheduler=client))
    assert not answered


def test_the_digest_follows_the_source_and_not_its_place(tmp_path):
    def digest():
        command = "from efgbnb.cluster.worker import SOURCE_DIGEST; print(SOURCE_DIGEST, end='')"
        environment = os.environ | {"PYTHONPATH": str(tmp_path)}
        return subprocess.check_output([sys.executable, "-c", command], env=environment, text=True)

    shutil.copytree(Path(efgbnb.__file__).parent, tmp_path / "efgbnb")
    assert digest() == worker.SOURCE_DIGEST
    with (tmp_path / "efgbnb" / "cluster" / "pool.py").open("a") as file:
        file.write("# changed\n")
    assert digest() != worker.SOURCE_DIGEST


def test_the_boards_of_a_worker_that_was_lost_before_a_pass_are_walked_here(client, monkeypatch):
    """The boards are not divided anew between the two passes of one gradient."""
    ready, distribute, covered = (
        passes.DistributedPasses.is_ready,
        passes.DistributedPasses.distribute,
        [],
    )

    def lose_one(self, continues):
        is_ready = ready(self, continues)
        if len(self._boards) == 2 and len(covered) == 5:
            self._pool.drop(next(iter(self._boards)))
        return is_ready

    def count_boards(self, message, uses_tables):
        usable = [boards for member, boards in self._boards.items() if member.usable]
        answers, left = distribute(self, message, uses_tables)
        covered.append((len(left), sum(end - first for first, end in [*usable, *left])))
        return answers, left

    monkeypatch.setattr(passes.DistributedPasses, "is_ready", lose_one)
    monkeypatch.setattr(passes.DistributedPasses, "distribute", count_boards)
    assert_solved(solve(LEDUC, epsilon=0.3, scheduler=client))
    assert covered[5][0] == 1
    assert {boards for _, boards in covered} == {3}
