"""`efgbnb learn`, and card games under signals."""

import json
import os
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pytest

import efgbnb
from efgbnb import poker, read_result
from tests.support.batches import stored_array, stored_header, until
from tests.support.samples import EXAMPLES

LEDUC, LEDUC_VALUE = poker.game("leduc"), -0.0856064240
BRIEF = ("--time-limit", 0.2)

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and pipes")
checkpoint_kinds = pytest.mark.parametrize(
    ("command", "kind"), [("solve", "card-checkpoint"), ("learn", "learning-checkpoint")]
)


def assert_saved(result_file, bucket_file):
    """The two files have the same buckets, and the strategy wins what the result says."""
    result = read_result(result_file)
    game = poker.game(result.strategy.game.title)
    buckets = poker.read_buckets(game, bucket_file)
    assert np.array_equal(buckets[1], stored_array(result_file, "round2"))
    assert (
        efgbnb.evaluate(game, result.strategy, result.player).guarantee >= result.lower_bound - 1e-9
    )
    return result


def test_it_saves_and_prints_and_goes_on_from_either_file(run):
    flags = ["learn", "leduc", *BRIEF, "--buckets"]
    status, out, err = run(*flags, "all,3", "-o", "r.npz", "--write-buckets", "b.csv")
    first = assert_saved("r.npz", "b.csv")
    lower = next(line for line in out.splitlines() if line.startswith("lower bound")).split()
    assert (status, lower[3], lower[5]) == (0, "chips", "mbb/g)")
    assert float(lower[2]) <= first.lower_bound < float(lower[2]) + 1e-4
    assert "lower bound" in err

    status, out, err = run(*flags, "all,4", "--start", "r.npz", "--json", "-q")
    data = json.loads(out)
    assert (status, err, data["status"], data["counts"]) == (0, "", "finished", [None, 4])
    assert first.lower_bound - 1e-9 <= data["results"][0]["lower_bound"] <= LEDUC_VALUE
    assert run(*flags, "all,3", "--start", "b.csv")[0] == 0
    assert "may not have more" in run(*flags, "all,1", "--start", "b.csv")[2]


def test_both_seats_get_a_file_each_which_start_finds(run):
    flags = ["learn", "leduc", "--buckets", "all,3", "--player", "both", *BRIEF]
    assert "the seats' mean" in run(*flags, "-o", "r.npz", "--write-buckets", "b.npz")[1]
    seats = [assert_saved(f"r-player{player}.npz", "b.npz") for player in (1, 2)]
    assert [result.player for result in seats] == [1, 2]
    again = json.loads(run(*flags, "--start", "r.npz", "--json")[1])["results"]
    assert sum(r["lower_bound"] for r in again) >= sum(r.lower_bound for r in seats) - 1e-9


def test_sizes_are_listed_saved_and_drawn(run):
    pytest.importorskip("matplotlib")
    efgbnb.write_result(efgbnb.solve(LEDUC), "whole.npz")
    flags = ["--write-buckets", "b.csv.gz", "-o", "r.npz", "--original-result", "whole.npz"]
    status, out, _ = run("learn", "leduc", "--sizes", "2,4", *BRIEF, *flags, "--plot", "p.svg")
    assert status == 0
    for size, line in zip((2, 4), out.splitlines()[1:], strict=True):
        counts, least, _, most, _, _, most_mbb, _ = line.split()
        loss = LEDUC_VALUE - assert_saved(f"r-{size}.npz", f"b-{size}.csv.gz").lower_bound
        assert counts == f"all,{size}"
        assert float(least) <= loss <= float(most) + 1e-6
        assert float(most_mbb) == pytest.approx(1000 * float(most), abs=0.02)
    assert "mbb/g" in Path("p.svg").read_text()


def test_ctrl_c_between_sizes_keeps_those_that_are_done(run, before_saving):
    before_saving("b-all-2.npz", lambda: signal.raise_signal(signal.SIGINT))
    flags = ["--sizes", "all,2/all,3/all,4", "--player", "both", "--write-buckets", "b.npz"]
    status, out, _ = run("learn", "leduc", *flags, *BRIEF, "--json")
    first = json.loads(out)["sizes"][0]
    assert (status, first["status"], first["buckets_file"]) == (130, "finished", "b-all-2.npz")
    assert Path("b-all-2.npz").exists()
    assert not Path("b-all-4.npz").exists()


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--buckets 3", "an entry for each of the 2 round(s)"),
        ("--buckets all,0", "'0' is not 'all' or a number"),
        ("--buckets all,3 -o no/r.npz", "its folder does not exist"),
        ("--buckets all,3 --write-buckets b.npy", "saved as .npz or as CSV"),
        ("--buckets all,3 --write-buckets x --checkpoint x", "name the same file"),
        ("--buckets all,3 --player both -o r --write-buckets r-player2", "name the same file"),
        ("--buckets all,3 --player both -o .", "give a file's name"),
        ("--buckets all,3 --start equty", "there is no such file; --start also takes equity"),
        ("--buckets all,3 --plot p.png", "--plot needs --sizes"),
        ("--sizes 2,3 --plot p.jpg", "must end in .png"),
        ("--sizes 3,2", "the sizes must grow"),
        ("--sizes 2,3 --memory-limit 0.001", "learning"),
        ("--sizes 2,3 --checkpoint c", "keeps one learning"),
    ],
)
def test_bad_flags_are_refused_before_any_work(run, monkeypatch, flags, cause):
    for name in ("learn_buckets", "compare_sizes"):
        monkeypatch.setattr(poker, name, lambda *_, **__: pytest.fail("it began"))
    status, out, err = run("learn", "leduc", *flags.split())
    assert (status, out, os.listdir()) == (2, "", [])
    assert cause in err


def test_a_tree_has_no_buckets_to_learn(run):
    assert "for card games" in run("learn", EXAMPLES / "kuhn.efg", "--buckets", "2")[2]


def test_outputs_that_fail_late_are_saved_elsewhere(run, monkeypatch, tmp_path):
    Path("gone").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))

    def learn(*arguments, real=poker.learn_buckets, **more):
        Path("gone").rmdir()
        return real(*arguments, **more)

    monkeypatch.setattr(poker, "learn_buckets", learn)
    flags = ["-o", "gone/r.npz", "--write-buckets", "gone/b.csv"]
    status, out, err = run("learn", "leduc", "--buckets", "all,3", *BRIEF, *flags)
    spare = [next(tmp_path.glob(f"efgbnb-{what}-*")) for what in ("result", "buckets")]
    assert_saved(*spare)
    assert (status, "lower bound" in out, "saved in" in out) == (2, True, False)
    assert all(str(path) in err for path in spare)


@posix
@checkpoint_kinds
def test_sigterm_saves_the_best_so_far(run, terminate_above, command, kind):
    terminate_above(-100)
    flags = ["-o", "r.npz", "--write-buckets", "b.npz", "--checkpoint", "kept", "--epsilon", 0]
    assert run(command, "royal-flop", "--buckets", "all,4", *flags)[0] == 130
    result = assert_saved("r.npz", "b.npz")
    assert (result.status, result.lower_bound > -100) == ("interrupted", True)
    stored = stored_header("kept", kind)
    # Postprocessing comes after the checkpoint, and may spend a millionth of the value.
    assert -100 < stored["lower_bound"] <= result.lower_bound + 1e-4
    assert stored["upper_bound"] == result.upper_bound


@posix
@checkpoint_kinds
def test_after_kill_9_the_same_command_resumes_no_worse(run, command, kind):
    flags = [command, "royal-flop", "--buckets", "all,4", "--checkpoint", "kept", "-q"]
    flags += ["-o", "r.npz", "--write-buckets", "b.npz"]

    def kept():
        return stored_header("kept", kind)

    endless = [sys.executable, "-m", "efgbnb", *flags, "--epsilon=0", "--checkpoint-interval=0"]
    with subprocess.Popen(endless) as process:
        try:
            until(lambda: Path("kept").exists() and kept()["lower_bound"] > -60)
        finally:
            process.kill()
    before = kept()
    assert (process.returncode, Path("r.npz").exists()) == (-signal.SIGKILL, False)
    assert run(*flags, "--time-limit", 0.3)[0] in (0, 3)
    after = assert_saved("r.npz", "b.npz")
    assert after.lower_bound >= before["lower_bound"] - 1e-6
    assert after.seconds > before["seconds"]


@posix
def test_a_card_result_in_the_wrong_place_is_called_what_it_is(run):
    run("solve", "kuhn", "-o", "r.npz")
    assert "card game's result or buckets; a game or" in run("solve", "r.npz")[2]
    source, sink = os.pipe()
    os.write(sink, Path("r.npz").read_bytes())
    os.close(sink)
    status, _, err = run("evaluate", "kuhn", f"/dev/fd/{source}")
    os.close(source)
    assert (status, "from a file, not from a pipe" in err) == (2, True)
