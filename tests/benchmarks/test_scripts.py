"""Each benchmark script, on tiny games."""

import re
import shutil
import sys
from pathlib import Path

import pytest

from benchmarks import ablation, memory, race, scaling, time_split, versions
from benchmarks.ablation import TECHNIQUES
from benchmarks.harness import scip
from benchmarks.harness.timing import Outcome
from efgbnb import write_game
from efgbnb.generators import kuhn
from efgbnb.tree.solve import TreeJob
from tests.support.samples import EXAMPLES

DOORS = EXAMPLES / "irrational-value.efg"


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Runs a script beside a folder of two games."""
    monkeypatch.chdir(tmp_path)
    Path("games").mkdir()
    shutil.copy(DOORS, "games")
    write_game(kuhn(), "games/kuhn.efg.gz")
    return lambda script, *words: (script.main(list(map(str, words))), *capsys.readouterr())


@pytest.fixture
def peers():
    pytest.importorskip("pyscipopt")
    pytest.importorskip("matplotlib")


def rows(output):
    lines = output.split("\n\n")[0].splitlines()[2:]
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines]


@pytest.mark.usefixtures("peers")
def test_a_race_counts_the_games_and_draws_them(run):
    status, output, _ = run(race, "games", "leduc2-buckets1x2-seat2")
    assert status == 0
    assert [row[:3] for row in rows(output)] == [
        ["games", "2 of 2", "2 of 2"],
        ["leduc2-buckets1x2-seat2", "1 of 1", "1 of 1"],
    ]
    assert Path("race.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.usefixtures("peers")
def test_a_bad_file_does_not_stop_the_race(run):
    Path("games/a-bad.efg").write_text("not a game")
    status, output, errors = run(race, "games", "--scip", "fast-heuristics")
    assert (status, rows(output)[0][1]) == (2, "2 of 2")
    assert "error: skipped games/a-bad.efg" in errors


@pytest.mark.usefixtures("peers")
def test_a_race_lists_its_losses_and_fails_on_a_contradiction(run, monkeypatch):
    monkeypatch.setattr(scip, "measure", lambda *_: Outcome("optimal", 1e-9, 5, 5, 1))
    status, output, errors = run(race, "games", "--games", 1)
    assert status == 1
    assert "| games/irrational-value.efg |" in output
    assert "the lower bound of SCIP, 5, is above the upper bound of efgbnb" in errors


@pytest.mark.usefixtures("peers")
def test_a_folders_name_is_drawn_as_text(run):
    Path("games").rename("$a^$ <b>")
    assert run(race, "$a^$ <b>", "--plot", "race.svg")[0] == 0
    assert "$a^$ &lt;b&gt;" in Path("race.svg").read_text("utf-8")


@pytest.mark.usefixtures("peers")
@pytest.mark.parametrize(
    ("name", "cause"), [("race.txt", "must end in one of"), ("no/race.png", "does not exist")]
)
def test_a_picture_that_cannot_be_saved_is_refused_before_the_race(run, name, cause):
    status, output, errors = run(race, "games", "--plot", name)
    assert (status, output, len(errors.splitlines())) == (2, "", 1)
    assert cause in errors


def test_the_ablation_switches_off_each_technique_in_turn(run, monkeypatch):
    workers, switched_off = TreeJob.workers, []
    monkeypatch.setattr(
        TreeJob,
        "workers",
        lambda job, pause: switched_off.extend(job.without) or workers(job, pause),
    )
    status, output, _ = run(ablation, DOORS)
    assert (status, switched_off) == (0, list(TECHNIQUES))
    assert [row[:2] for row in rows(output)] == [
        [name, "1 of 1"] for name in ("nothing", *TECHNIQUES)
    ]


def test_scaling_covers_only_the_long_games(run):
    status, output, _ = run(scaling, "games", "--over", 0)
    assert (status, rows(output)[-1][0]) == (0, "Geometric mean of 2")
    output = run(scaling, "games", "--over", 1e5, "--time-limit", 1e6)[1]
    assert output.startswith("No game takes over")


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_memory_reports_the_peak_and_that_the_search_was_short(run):
    status, output, _ = run(memory, DOORS)
    before, peak, _ = map(float, rows(output)[0][-3:])
    assert status == 0
    assert 0 < before <= peak + 1
    assert "ended before the time limit" in output
    assert "give one game" in run(memory, "games")[2]


def test_the_shares_of_the_time_make_up_the_whole(run):
    status, output, _ = run(time_split, "leduc2-buckets1x2-seat1", DOORS)
    shares = [float(share) for share in re.findall(r"(-?[\d.]+)%", output)]
    assert (status, len(shares)) == (0, 6)
    assert min(shares) >= 0
    assert sum(shares) == pytest.approx(200, abs=0.4)


def test_a_stand_in_passes_calls_on_and_adds_up_their_time(monkeypatch):
    monkeypatch.setattr(time_split, "perf_counter", iter([1, 3, 10, 14]).__next__)
    clock = time_split.Clock()
    text = time_split.Timed("a b", clock)
    assert (text.upper(), text.split(" "), clock.seconds) == ("A B", ["a", "b"], 6)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["missing"], "'missing' is not a folder, a file, a set"),
        (["."], "the folder has no .efg"),
        (["leduc3-buckets9x9-seat1"], "no game could be measured"),
        (["games", "--games", 0], "--games must be at least 1"),
        (["games", "--time-limit", "nan"], "--time-limit must be"),
        (["games", "--epsilon", -1], "epsilon must be"),
        (["games", "--threads", 1], "--threads must be at least 2"),
        (["games", "--over", 99], "below the time limit"),
    ],
)
def test_bad_usage_is_explained(run, arguments, cause):
    status, output, errors = run(scaling, *arguments)
    assert (status, output) == (2, "")
    assert cause in errors


def test_versions_race_in_processes_of_their_own(run):
    status, output, _ = run(versions, DOORS, "--python", sys.executable)
    assert (status, rows(output)[0][1:3]) == (0, ["1 of 1", "1 of 1"])
    status, _, errors = run(versions, DOORS, "--python", "no-such-python")
    assert (status, "no-such-python" in errors) == (2, True)
