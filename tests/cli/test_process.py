"""What only shows when the command is a process of its own."""

import json
import os
import signal
import subprocess
import sys

import pytest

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
