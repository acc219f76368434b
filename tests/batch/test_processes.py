"""Real worker processes, and what can happen to them."""

import os
import shutil
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import pytest

from efgbnb import Limits, read_game, read_result, solve_batch
from efgbnb.batch import process
from tests.support.batches import ENDLESS, ended, summary, until, write_constant, write_endless
from tests.support.checkpoints import unpack
from tests.support.samples import EXAMPLES, SAMPLE

psutil = pytest.importorskip("psutil")
pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")

# Gives the workers a fault that strikes when they load the game of that name.
FAULTS = """
import os, signal
from efgbnb.batch import worker

def load(job, real=worker._load):
    print("noise", flush=True)
    name = job.source.shown
    first_time = not os.path.exists(name + ".seen")
    open(name + ".seen", "w").close()
    if name == "deadly.efg" or (name == "unlucky.efg" and first_time):
        os.kill(os.getpid(), signal.SIGKILL)
    if name == "greedy.efg" and first_time:
        raise MemoryError
    if name == "frozen.efg" and first_time:
        os.kill(os.getpid(), signal.SIGSTOP)
    return real(job)

worker._load = load
main("""


@pytest.fixture(autouse=True)
def _nothing_is_left_behind():
    def present():
        return {*threading.enumerate(), *psutil.Process().children()}

    before = present()
    yield
    assert present() <= before


@pytest.fixture
def faults(monkeypatch):
    monkeypatch.setattr(process, "_PROGRAM", process._PROGRAM.replace("\nmain(", FAULTS))


def test_bad_games_fail_alone_in_a_batch_on_a_thread():
    Path("broken.efg").write_text(SAMPLE.replace("1/4", "x"))
    Path("rounded.efg").write_text(SAMPLE.replace("1/4", "0.333").replace("3/4", "0.666"))
    os.mkfifo("pipe.efg")
    games = {name: f"{name}.efg" for name in ("broken", "pipe", "missing", "rounded")}
    games |= {"large": EXAMPLES / "kuhn.efg", "object": read_game(EXAMPLES / "kuhn.efg")}
    with ThreadPoolExecutor() as host:
        batch = host.submit(solve_batch, games, "out", workers=2, limits=Limits(max_nodes=20))
    broken, pipe, missing, rounded, large, kuhn = batch.result()
    assert [row["status"] for row in summary()] == ["failed"] * 3 + ["optimal", "failed", "optimal"]
    assert broken.error.startswith("broken.efg: line 4")
    assert "not a regular file" in pipe.error
    assert "No such file" in missing.error
    assert "max_nodes" in large.error
    assert rounded.warnings[0].startswith("rounded.efg: line 4")
    assert read_result(kuhn.result_path).lower_bound == kuhn.lower_bound <= -1 / 18
    assert solve_batch({"rounded": "rounded.efg"}, "out")[0].warnings == rounded.warnings


def test_a_lost_worker_costs_a_retry_and_a_deadly_game_only_itself(faults, monkeypatch, caplog):
    def time_out_once_frozen(self, job, requests, real=process.WorkerProcess.run):
        def poll():
            frozen = psutil.Process(self._process.pid).status() == psutil.STATUS_STOPPED
            monkeypatch.setattr(process, "_SILENT_SECONDS", 0 if frozen else 300)

        poll()
        return real(self, job, requests, poll)

    monkeypatch.setattr(process.WorkerProcess, "run", time_out_once_frozen)
    games = [write_constant(f"{name}.efg", 1) for name in ("deadly", "unlucky", "greedy", "frozen")]
    deadly, *others = solve_batch(games, "out", workers=1)
    assert [entry.status for entry in others] == ["optimal"] * 3
    assert deadly.status == "failed"
    assert "3 workers were lost on it; the last was killed (SIGKILL)" in deadly.error
    assert "greedy: its worker ran out of memory" in caplog.text
    assert "frozen: its worker stopped responding" in caplog.text


def test_an_error_in_the_callback_is_raised_once_the_workers_are_gone():
    games = [write_constant("quick.efg", 1), write_endless("endless.efg")]
    with pytest.raises(ZeroDivisionError):
        solve_batch(games, "out", workers=1, progress=lambda entry: 1 / 0, **ENDLESS)
    assert summary()[0]["result"] == "quick.json"
    assert summary()[1]["status"] in ("pending", "interrupted")


COMMAND = "-m efgbnb batch endless.efg later.efg -o out --workers 1 --player 2 --epsilon 1e-9"
SCRIPT = f"import efgbnb; efgbnb.solve_batch('endless.efg', 'out', **{ENDLESS}); print('went on')"


@contextmanager
def searching(*words):
    """A batch in a process of its own, and its worker, once the search has begun."""
    write_endless("endless.efg")
    write_constant("later.efg", 1)
    with subprocess.Popen(
        [sys.executable, *words],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        process_group=0,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as batch:
        try:
            until(lambda: list(Path().glob("out/*/endless/*.checkpoint")))
            [worker] = psutil.Process(batch.pid).children()
            yield batch, worker
        finally:
            batch.kill()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_to_every_process_saves_the_work(number):
    with searching(*COMMAND.split()) as (batch, worker):
        os.killpg(batch.pid, number)
        output, errors = batch.communicate()
    assert (batch.returncode, ended(worker), "Traceback" in errors) == (130, True, False)
    assert "1 interrupted, 1 pending" in output
    [checkpoint] = Path().glob("out/*/endless/*.checkpoint")
    saved = read_result("out/endless.json")
    assert unpack(checkpoint)["history"][-1][3] == pytest.approx(saved.upper_bound)


def test_sigterm_ends_a_script_once_the_work_is_saved_and_a_rerun_resumes_it():
    with searching("-c", SCRIPT) as (batch, worker):
        batch.terminate()
        assert batch.communicate() == ("", "")
    assert (batch.returncode, ended(worker)) == (-signal.SIGTERM, True)
    saved = read_result("out/endless.json")
    assert summary()[0]["status"] == saved.status == "interrupted"
    [entry] = solve_batch("endless.efg", "out", time_limit=0, **ENDLESS)
    assert read_result(entry.result_path).history[0] == saved.history[0]
    assert entry.upper_bound <= saved.upper_bound + 1e-12


def test_a_killed_batch_leaves_no_worker_and_a_damaged_checkpoint_costs_only_time():
    with searching("-c", SCRIPT) as (batch, worker):
        batch.kill()
    until(lambda: ended(worker))
    [checkpoint] = Path().glob("out/*/endless/*.checkpoint")
    newer = checkpoint.read_bytes().replace(b"checkpoint 1", b"checkpoint 9", 1)
    newer_file = checkpoint.parent.with_name("twin") / checkpoint.name
    newer_file.parent.mkdir()
    newer_file.write_bytes(newer)
    checkpoint.write_bytes(checkpoint.read_bytes()[:-1])
    games = ["endless.efg", shutil.copy("endless.efg", "twin.efg")]
    entry, twin = solve_batch(games, "out", workers=1, time_limit=0, **ENDLESS)
    assert entry.status == "time_limit"
    assert "started afresh" in entry.warnings[0]
    assert "upgrade efgbnb" in twin.error
    assert newer_file.read_bytes() == newer


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({}, 64),
        ({"cpu.max": "max 100000\n"}, 64),
        ({"cpu.max": "250000 100000\n"}, 3),
        ({"cpu/cpu.cfs_quota_us": "-1\n", "cpu/cpu.cfs_period_us": "100000\n"}, 64),
        ({"cpu/cpu.cfs_quota_us": "50000\n", "cpu/cpu.cfs_period_us": "100000\n"}, 1),
    ],
)
def test_a_containers_quota_caps_the_cores(monkeypatch, files, expected):
    monkeypatch.setattr(process, "_CGROUP", Path())
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: range(64), raising=False)
    Path("cpu").mkdir()
    for name, text in files.items():
        Path(name).write_text(text)
    assert process.usable_cores() == expected
