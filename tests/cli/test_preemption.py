"""`efgbnb solve` under signals, and its flags for going on from earlier work."""

import errno
import json
import os
import pickle
import random
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from efgbnb import read_game, read_result, solve
from efgbnb.cli import main
from efgbnb.runtime.signals import sigterm_as_interrupt
from efgbnb.tree import solve as tree_solve
from tests.support.brute_force import assert_valid, tiny
from tests.support.checkpoints import assert_covers, unpack
from tests.support.samples import EXAMPLES
from tests.support.tuned_search import TIME_LIMIT, corrupt_lps

LEDUC = EXAMPLES / "forgetful-leduc.efg"

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")

# Solves with a checkpoint after every LP, and kills itself at a given system call of the writing.
KILLED = """
import itertools, os, pickle, signal, sys
from efgbnb.model.settings import Settings, checkpoint_config
from efgbnb.runtime.checkpoint import Checkpointer
from efgbnb.tree import lp
from efgbnb.tree.solve import TreeJob

def killing(function):
    def call(*arguments):
        if next(calls) == int(sys.argv[1]):
            os.kill(os.getpid(), signal.SIGKILL)
        return function(*arguments)
    return call

calls, solve = itertools.count(), lp.LinearProgram._run
os.chmod, os.fsync, os.replace = map(killing, (os.chmod, os.fsync, os.replace))
without = ("local_search", "first_order", "obbt")
job = TreeJob(pickle.load(open("game", "rb")), 1, Settings(epsilon=1e-7), without=without)
checkpointer = Checkpointer(job, checkpoint_config("saved", 0))
checkpointer.set_up_job()
lp.LinearProgram._run = lambda program: checkpointer.save_if_due() or solve(program)
job.work(0)
"""


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: (main(["solve", *map(str, arguments), "-q"]), *capsys.readouterr())


def test_kill_9_at_any_point_of_a_write_leaves_a_checkpoint_and_no_pile_of_files(tmp_path):
    case, rng, path = tiny("general", "a-loss", 3), random.Random(0), tmp_path / "saved"
    (tmp_path / "game").write_bytes(pickle.dumps(case.game))
    best, left_over = solve(case.game).strategy, []
    for point in range(4):
        moment = 4 * rng.randrange(2, 30) + point
        done = subprocess.run([sys.executable, "-c", KILLED, str(moment)], cwd=tmp_path)
        assert done.returncode == -signal.SIGKILL
        assert_covers(path, case, best)
        left_over.append(len(list(tmp_path.glob(".*"))))
    assert left_over == [1, 1, 1, 0]
    result = solve(case.game, checkpoint=path)
    assert result.status == "optimal"
    assert_valid(result, case)


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGTERM], ids=["kill", "terminate"])
def test_the_command_saves_as_it_goes_and_the_same_command_resumes(run, number):
    flags = [LEDUC, "--epsilon", "0", "--checkpoint", "saved", "--checkpoint-interval", "0"]
    flags += ["-o", "out.json", "--time-limit", str(TIME_LIMIT)]
    command = [sys.executable, "-m", "efgbnb", "solve", *flags]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        while not Path("saved").exists() or not (nodes := unpack(Path("saved"))["history"][-1][1]):
            assert process.poll() is None
            time.sleep(0.01)
        process.send_signal(number)
    assert process.returncode == (130 if number == signal.SIGTERM else -number)
    if number == signal.SIGTERM:
        nodes = read_result("out.json").nodes
        assert nodes == unpack(Path("saved"))["history"][-1][1]
    assert run(*flags, "--node-limit", 0)[0] == 3
    assert read_result("out.json").nodes >= nodes
    assert sorted(os.listdir()) == ["out.json", "saved"]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize("step", ["indexing", "searching", "saving"])
def test_a_signal_at_any_step_writes_the_result_and_the_checkpoint(run, monkeypatch, step, number):
    def signalled(function):
        def call(*arguments):
            if not sent:
                sent.append(signal.raise_signal(number))
            return function(*arguments)

        return call

    sent, handler, limit = [], signal.getsignal(number), TIME_LIMIT
    if step == "indexing":
        monkeypatch.setattr(tree_solve, "sequence_form_of", signalled(tree_solve.sequence_form_of))
    elif step == "searching":
        corrupt_lps(monkeypatch, signalled(lambda solution: solution))
    else:
        solve(read_game(LEDUC), checkpoint="saved", time_limit=(limit := 0))
        monkeypatch.setattr(os, "fsync", signalled(os.fsync))
    flags = ["--epsilon", 0, "--time-limit", limit, "--checkpoint", "saved", "-o", "out.json"]
    assert run(LEDUC, *flags)[0] == (130 if limit else 3)
    assert sent
    assert read_result("out.json").upper_bound == unpack(Path("saved"))["history"][-1][3]
    assert signal.getsignal(number) == handler


def test_the_library_leaves_signals_alone_unless_asked(tmp_path):
    def terminate(progress):
        handlers.append(signal.getsignal(signal.SIGTERM))
        return len(handlers) == 1 or signal.raise_signal(signal.SIGTERM)

    game, handlers, host = read_game(LEDUC), [], signal.getsignal(signal.SIGTERM)
    solve(game, epsilon=0, checkpoint=tmp_path / "saved", progress=terminate)
    with sigterm_as_interrupt() as termination:
        result = solve(game, epsilon=0, checkpoint=tmp_path / "saved", progress=terminate)
    assert (result.status, termination.requested) == ("interrupted", True)
    assert handlers[0] == signal.getsignal(signal.SIGTERM) == host


def test_a_last_checkpoint_that_fails_is_an_error_after_the_result(run, monkeypatch):
    def disk_full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    flags = [LEDUC, "--checkpoint", "saved", "--time-limit", 0, "--json"]
    run(*flags)
    monkeypatch.setattr(os, "fsync", disk_full)
    status, output, errors = run(*flags)
    assert (status, json.loads(output)["status"]) == (2, "time_limit")
    assert errors.startswith("efgbnb: error: ")
    assert "saved: cannot write the file: No space" in errors


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--checkpoint game.efg", "would overwrite the input"),
        ("--checkpoint same -o ./same", "would overwrite the checkpoint"),
        ("--checkpoint missing/saved", "folder does not exist"),
        ("--checkpoint first.json", "not an efgbnb checkpoint"),
        ("--checkpoint-interval 5", "needs --checkpoint"),
        ("--checkpoint saved --method milp", 'needs method="auto"'),
        ("--initial first.json -o first.json", "would overwrite the input"),
        ("--initial first.json --player 2", "first.json: the strategy is player 1's"),
        ("--initial missing.json", "missing.json"),
    ],
)
def test_flags_that_cannot_work_are_refused(run, flags, cause):
    Path("game.efg").write_bytes((EXAMPLES / "kuhn.efg").read_bytes())
    run("game.efg", "-o", "first.json")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    status, _, errors = run("game.efg", *flags.split())
    assert (status, cause in errors) == (2, True)
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


@pytest.mark.parametrize("bare", [False, True])
def test_a_solve_starts_from_a_saved_result_or_strategy(run, bare):
    first = json.loads(run(EXAMPLES / "kuhn.efg", "--json")[1])
    Path("first.json").write_text(json.dumps(first["strategy"] if bare else first))
    output = run(EXAMPLES / "kuhn.efg", "--initial", "first.json", "--time-limit", 0, "--json")[1]
    assert json.loads(output)["lower_bound"] == pytest.approx(first["lower_bound"], abs=1e-12)
