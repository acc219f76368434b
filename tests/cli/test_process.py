"""What only shows when the command is a process of its own."""

import json
import os
import signal
import subprocess
import sys

import pytest

from efgbnb import solve_batch
from tests.support.samples import EXAMPLES, SAMPLE

COMMAND = [sys.executable, "-m", "efgbnb"]
KUHN = EXAMPLES / "kuhn.efg"

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX pipes and signals")


def test_a_small_solve_imports_nothing_heavy():
    game = EXAMPLES / "irrational-value.efg"
    command = [sys.executable, "-X", "importtime", "-m", "efgbnb", "solve", game]
    errors = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    imported = {line.split("|")[-1].strip() for line in errors.splitlines()}
    assert "numpy" in imported
    assert not imported & {"scipy", "numba"}


# As sitecustomize.py, this lists every module that a new process imports.
IMPORT_LOG = """
import os, sys

class Recorder:
    def find_spec(self, name, *unused):
        with open(os.path.join(os.path.dirname(__file__), "imports"), "a") as file:
            print(name, file=file)

sys.meta_path.insert(0, Recorder())
"""


@pytest.mark.parametrize("process", ["command", "worker of a batch"])
def test_the_solve_of_a_tree_imports_no_card_module(tmp_path, monkeypatch, process):
    (tmp_path / "sitecustomize.py").write_text(IMPORT_LOG)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    game = EXAMPLES / "irrational-value.efg"
    if process == "command":
        flags = ["-o", tmp_path / "out.json", "--checkpoint", tmp_path / "kept"]
        subprocess.run([*COMMAND, "solve", game, *flags], capture_output=True, check=True)
    else:
        assert solve_batch(game, tmp_path / "out")[0].status == "optimal"
    imported = (tmp_path / "imports").read_text().split()
    assert "efgbnb.tree" in imported
    assert [name for name in imported if name.startswith(("efgbnb.cards", "efgbnb.poker"))] == []


def test_an_ascii_terminal_gets_escapes(tmp_path):
    (tmp_path / "game.efg").write_text(SAMPLE.replace("Ann", "♠"), encoding="utf-8")
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    output = subprocess.check_output([*COMMAND, "info", tmp_path / "game.efg"], env=environment)
    assert b"\\u2660" in output


@posix
def test_a_closed_pipe_is_quiet_and_the_result_is_still_saved(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    command = [*COMMAND, "solve", KUHN, "-q", "-o", tmp_path / "out.json"]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")
    assert json.loads((tmp_path / "out.json").read_text())["player"] == 1


@posix
def test_closed_standard_error_does_not_stop_a_solve():
    reader, writer = os.pipe()
    os.close(reader)
    command = [*COMMAND, "solve", KUHN, "-o", "/dev/stdout"]
    output = subprocess.check_output(command, stderr=writer)
    os.close(writer)
    assert json.loads(output)["status"] == "optimal"


@posix
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_while_reading_exits_with_130(tmp_path, number):
    os.mkfifo(tmp_path / "pipe")
    with subprocess.Popen(
        [*COMMAND, "info", tmp_path / "pipe"],
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        with open(tmp_path / "pipe", "w"):  # returns once the command is reading
            process.send_signal(number)
        assert (process.wait(), process.stderr.read()) == (130, b"efgbnb: interrupted\n")
