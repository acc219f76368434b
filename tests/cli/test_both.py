"""The commands on both seats of a card game, and on a training."""

import json
from pathlib import Path

import pytest

from efgbnb import SeatProgress, read_result
from efgbnb.cli.text import SolveTable
from efgbnb.common.figures import Figures
from tests.support.cards import by_sampling
from tests.support.samples import EXAMPLES

SOLVE = "solve", "leduc", "--player", "both", "--buckets", "all,3"


def row(text, name):
    return [line[20:] for line in text.splitlines() if line[:20].strip() == name]


def test_one_file_serves_every_command(run):
    status, out, _ = run(*SOLVE, "-o", "both.npz")
    solved = read_result("both.npz")
    assert (status, row(out, "player")) == (0, ["1", "2"])
    lower, _, upper = row(out, "exploitability")[0].split()[:3]
    assert (
        float(lower) <= solved.exploitability.lower <= solved.exploitability.upper <= float(upper)
    )

    proof = json.loads(run("evaluate", "leduc", "both.npz", "--json")[1])
    assert proof["exploitability"] == pytest.approx([solved.exploitability.upper] * 2, abs=1e-9)
    guess = json.loads(run("estimate", "leduc", "both.npz", "--json")[1])
    assert guess["exploitability"]["value"] == pytest.approx(solved.exploitability.upper)
    assert "an estimated" in row(run("estimate", "leduc", "both.npz")[1], "exploitability")[0]
    one = json.loads(run("evaluate", "leduc", "both.npz", "--player", 2, "--json")[1])
    assert one["guarantee"] == pytest.approx(solved.results[1].lower_bound)

    for words in (
        ("report", "leduc", "both.npz", "--player", 1),
        ("plot", "both.npz", "--player", 2, "-o", "bounds.png"),
        ("plot", "both.npz", "--grid", "--betting", "r", "-o", "grid.png"),
        ("bot", "both.npz", "-o", "bot.safetensors"),
        ("solve", "leduc", "--lock", "2=both.npz"),
        ("solve", "leduc", "--player", "both", "--buckets", "all,5", "--initial", "both.npz"),
        (
            "learn",
            "leduc",
            "--buckets",
            "all,3",
            "--player",
            "both",
            "--start",
            "both.npz",
            "--time-limit",
            0,
        ),
    ):
        assert run(*words)[0] == 0, words


def test_a_training_without_its_proof_says_so_and_evaluate_saves_one(run, monkeypatch):
    by_sampling(monkeypatch)
    assert "note" not in run(*SOLVE, "--node-limit", 500, "--checkpoint", "c")[1]
    status, out, _ = run(*SOLVE, "--time-limit", 0, "--checkpoint", "c", "-o", "both.npz")
    assert status == 3
    assert "the proof is incomplete" in out
    assert read_result("both.npz").exploitability.upper > 10
    assert run("evaluate", "leduc", "both.npz", "-o", "both.npz", "--checkpoint", "p")[0] == 0
    lower, upper = read_result("both.npz").exploitability
    assert 0 < upper - lower < 1e-6
    assert Path("p-player2").exists()
    assert "--player both" in run("solve", "leduc", "--buckets", "all,3", "--node-limit", 500)[1]


def test_the_two_files_of_a_learning_stand_for_both_seats(run):
    run(
        "learn",
        "leduc",
        "--buckets",
        "all,3",
        "--player",
        "both",
        "--time-limit",
        0.2,
        "-o",
        "l.npz",
    )
    assert run("evaluate", "leduc", "l.npz", "-o", "both.npz")[0] == 0
    assert read_result("both.npz").results[1].strategy == read_result("l-player2.npz").strategy
    assert run("bot", "l.npz", "-o", "bot")[0] == 0


def test_an_exploitability_under_locks_says_so(run):
    run(*SOLVE, "--time-limit", 0, "-o", "both.npz")
    out = run("solve", "leduc", "--player", "both", "--lock", "2=both.npz")[1]
    assert row(out, "exploitability")[0].endswith("only under the locks")


def test_the_table_marks_the_estimate(capsys):
    table = SolveTable(Figures(13))
    for seconds, estimate in enumerate([None, -0.25]):
        state = {"seconds": seconds, "nodes": 0, "lower_bound": -13, "upper_bound": 1}
        table.update(SeatProgress(**state, player=2, estimate=estimate))
    lines = capsys.readouterr().err.splitlines()
    assert lines[0] == "player 2"
    assert "no bound" in lines[3]
    assert (lines[4].split()[-1], lines[5].split()[-1]) == ("estimate", "-0.25")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (("solve", EXAMPLES / "kuhn.efg", "--player", "both"), "is for card games"),
        (("report", "leduc", "both.npz"), "both.npz: it has a strategy for each seat"),
        (("plot", "both.npz", "-o", "a.png"), "both.npz: it has a strategy for each seat"),
        (("evaluate", "kuhn", "both.npz"), "not for this game"),
        (("evaluate", "leduc", "both.npz", "--exact"), "one seat at a time"),
        (("evaluate", "leduc", "both.npz", "--buckets", "all,3"), "leave --buckets out"),
        (("evaluate", "leduc", "uniform", "--player", "both"), "solve for both seats"),
        (("evaluate", "leduc", "uniform", "-o", "x.npz"), "--output is for both seats"),
        ((*SOLVE, "--checkpoint", "c", "-o", "c-player2"), "would overwrite the checkpoint"),
        (("abstract", "leduc", "--buckets", "all,3", "--original-result", "both.npz"), "buckets"),
        (("bot", "both.npz", "-o", "both.npz"), "would overwrite the input"),
    ],
)
def test_mistakes_are_explained(run, words, cause):
    run(*SOLVE, "--time-limit", 0, "-o", "both.npz")
    status, _, errors = run(*words)
    assert status == 2
    assert cause in errors
