"""The card benchmarks, on the smallest games. No test depends on how long anything takes."""

import itertools
import math
import sys

import numpy as np
import pytest

from benchmarks import card_versions, cards, holdem, learning, passes, sampling, training
from benchmarks.harness import card_cfr, card_games, cfr, slumbot
from efgbnb import Interval, abstract, poker
from efgbnb.cards.layout import Layout

LEDUC = -0.0856064


def rows(output):
    lines = output.replace("\N{MULTIPLICATION SIGN}", "").splitlines()
    header, _, *body = (line[2:-2].split(" | ") for line in lines if line.startswith("|"))
    return [dict(zip(header, row, strict=True)) for row in body]


@pytest.fixture
def ticking(monkeypatch):
    """A peer's clock moves on by one whenever it is read."""
    clock = type("Clock", (), {"perf_counter": itertools.count().__next__})
    for module in (cfr, card_cfr):
        monkeypatch.setattr(module, "time", clock)


@pytest.mark.parametrize(
    ("peer", "player", "iterations", "near"),
    # Against best responses the error falls only with the root of the iterations.
    [("CFR+", 1, 600, 2e-3), ("CFR+", 2, 600, 2e-3), ("CFR-BR", 1, 10_000, 2e-2)],
)
def test_a_peer_reaches_leducs_value_with_lossless_buckets(peer, player, iterations, near, ticking):
    value = LEDUC if player == 1 else -LEDUC
    game = poker.game("leduc")
    # Only ranks matter.
    ranks = (game.hands(round_) // 2 for round_ in (1, 2))
    buckets = tuple(np.unique(r, axis=0, return_inverse=True)[1].ravel() for r in ranks)
    checks = card_cfr.run(
        peer, game, tuple(b.astype(np.int32) for b in buckets), player, iterations
    )
    assert value - near < checks[-1].guarantee <= value + 1e-6
    assert all(a.guarantee <= b.guarantee for a, b in itertools.pairwise(checks))


def test_the_average_is_weighted_by_reach_within_the_round_only():
    game = poker.game("leduc")
    layout = Layout(game._spec, 1, tuple(poker.equity_buckets(game, [2, 2])))
    plan = cfr.Learner(card_cfr.within_rounds(layout)).plan[1:]
    for betting, reach in {"": 1 / 2, "cr": 1 / 6, "crc/": 1 / 2, "crc/rr": 1 / 4}.items():
        assert layout.rows(plan, game._spec.betting.decision(betting)) == pytest.approx(reach)


def test_a_ratio_takes_both_exploitabilities_at_one_value():
    assert card_games.ratio(Interval(0, 1), -1, -3) == (1 / 3, 1 / 2)
    assert card_games.ratio(Interval(0, 1), -3, -1) == (2, 3)
    assert card_games.ratio(Interval(0, 1), -1, 0.5) == (4, math.inf)


def test_cards_compares_each_peer_with_us_and_draws(capsys, tmp_path, monkeypatch):
    curves = [("efgbnb", [(1, -9), (9, -2)], ""), ("CFR+", [(3, -7), (17, -5)], "2")]
    monkeypatch.setattr(cards, "curves", lambda *_: curves)
    picture = tmp_path / "cards.svg"
    flags = ["--time-limit", "16", "--value", "-1", "1", "--plot", str(picture)]
    assert cards.main(["kuhn", *flags]) == 0
    ours, peer = (list(row.values()) for row in rows(capsys.readouterr().out))
    assert ours == ["efgbnb", "8 to 10", "8 to 10", "1 to 3", "-2", "", "1.00"]
    assert peer == ["CFR+", "no strategy yet", "6 to 8", "4 to 6", "-5", "2", "2.00"]
    assert "CFR+" in picture.read_text("utf-8")


def test_cards_finds_that_one_bucket_costs_a_known_amount_in_kuhn_poker(capsys, ticking):
    assert cards.main(["kuhn", "--buckets", "1", "--time-limit", "300"]) == 0
    found = rows(capsys.readouterr().out)
    assert [row["Method"] for row in found] == ["efgbnb", *cfr.PEERS]
    ours, *peers = (float(row["Guarantee"]) for row in found)
    assert max(peers) <= ours + 1e-3 < -1 / 18
    low, high = map(float, found[0]["Exploitability at 300 s"].split(" to "))
    assert low - 1e-4 <= -1 / 18 - ours <= high + 1e-4


def test_a_value_that_a_strategy_beats_is_a_contradiction(capsys):
    assert cards.main(["kuhn", "--value", "-2", "-1"]) == 1
    assert "value is at most -1" in capsys.readouterr().err


def test_learning_gives_the_unfavourable_ratio_to_the_better_peer(capsys, monkeypatch):
    trials = [learning.Trial(guarantee, 1) for guarantee in (-5, -3, -1)]
    monkeypatch.setattr(learning, "trials", lambda *_: trials)
    assert learning.main(["leduc:2", "--value", "Leduc", "0", "1"]) == 0
    [row] = rows(capsys.readouterr().out)
    assert list(row.values())[2:6] == ["5 to 6", "3 to 4", "1 to 2", "0.50"]


def test_learning_skips_potential_aware_buckets_that_are_the_same(capsys):
    assert learning.main(["kuhn:3"]) == 0
    [row] = rows(capsys.readouterr().out)
    assert row["Potential-aware"] == "as equity"
    assert all(float(row[kind].split()[-1]) < 3e-3 for kind in ("Equity", "Learned"))


def test_passes_are_timed_by_threads(capsys):
    assert passes.main(["leduc", "--only", "threads", "--seconds", "1e-9"]) == 0
    kinds = [row["Pass"] for row in rows(capsys.readouterr().out)]
    assert kinds == [passes.RESPONSE, passes.GRADIENT, passes.ITERATION]


def test_the_steps_of_a_solve_are_told_apart():
    game = poker.game("leduc")
    steps = passes.steps_of(game, lambda steps: steps[-1].proved)
    assert len(steps) > 1
    assert {step.kind for step in steps} == {passes.ITERATION}
    steps = passes.steps_of(abstract(game, [2, 2]).game, lambda steps: len(steps) == 200)
    assert passes.GRADIENT in {step.kind for step in steps}


@pytest.mark.skipif(not passes.STATUS.exists(), reason="needs Linux")
def test_memory_is_that_of_a_solve_in_another_process(capsys):
    assert passes.main(["kuhn", "--only", "memory"]) == 0
    [row] = rows(capsys.readouterr().out)
    assert float(row["Lower"]) <= -1 / 18 <= float(row["Upper"])
    assert float(row["Peak (MB)"]) > 10


@pytest.mark.parametrize(("won", "status"), [(33.9382, 0), (33.95, 1)])
def test_slumbot_must_play_the_same_game(won, status, monkeypatch):
    """slumbot2019 printed the first figure."""
    monkeypatch.setattr(slumbot, "programs_in", lambda _: {})
    monkeypatch.setattr(slumbot, "measure", lambda *_: slumbot.Timing(1, 1, won))
    flags = ["--only", "slumbot", "--slumbot", ".", "--slumbot-game", "royal-flop"]
    assert passes.main(flags) == status


@pytest.mark.parametrize(
    ("script", "flags", "message"),
    [
        (cards, ["chess"], "no game named"),
        (cards, ["limit-holdem"], "limit-holdem"),
        (cards, ["kuhn", "--value", "1", "0"], "a low and a high end"),
        (cards, ["kuhn", "--plot", "picture.txt"], "must end in"),
        (learning, ["kuhn:2", "--value", "leduc", "0", "1"], "not measured"),
        (passes, ["--only", "cluster"], "needs --workers"),
        (passes, ["--slumbot", "nowhere"], "build slumbot2019"),
    ],
)
def test_bad_usage_is_refused_before_any_work(script, flags, message, capsys):
    assert script.main(flags) == 2
    assert message in capsys.readouterr().err


def test_versions_race_on_a_card_game_and_their_bounds_must_agree(capsys, monkeypatch):
    flags = ["--games", "leduc", "--repeats", "1", "--python", sys.executable]
    assert card_versions.main(flags) == 0
    [row] = rows(capsys.readouterr().out)
    assert (row["Game"], row["This version"][-2:], row["The other"][-2:]) == ("leduc", " s", " s")
    answers = [[["optimal", 1, bound, bound, 0], 1] for bound in (0, 1)]
    monkeypatch.setattr(card_versions, "output_of", lambda *_: answers.pop())
    assert card_versions.main(flags) == 1
    assert "above the upper bound" in capsys.readouterr().err


def test_holdem_times_each_kind_of_buckets_and_a_whole_proof(capsys):
    assert holdem.main(["leduc", "--buckets", "3"]) == 0
    found = rows(capsys.readouterr().out)
    assert [row["Strategy"] for row in found][::2] == ["uniform", "equity buckets", "a function"]
    assert (found[0]["Ratio"], found[0]["Estimate (mbb/g)"]) == (
        "1.00",
        "-2660 \N{PLUS-MINUS SIGN} 0",
    )
    assert holdem.main(["leduc", "--proof", "call"]) == 0
    assert rows(capsys.readouterr().out)[0]["Guarantee (mbb/g)"] == "-1466.6667"


def test_training_is_measured_beside_cfr_and_drawn(capsys, tmp_path):
    words = ["leduc", "--buckets", "3", "--time-limit", "1", "--plot", str(tmp_path / "a.png")]
    assert training.main([*words, "--keep", str(tmp_path / "kept")]) == 0
    rows = [line.split(" | ") for line in capsys.readouterr().out.splitlines() if "±" in line]
    assert [row[0] for row in rows[:4]] == ["| Sampled CFR"] * 4
    assert rows[-1][0] == "| efgbnb"
    assert (tmp_path / "a.png").exists()
    assert (tmp_path / "kept" / "solved.npz").exists()


def test_sampling_is_ablated_and_timed(capsys):
    assert sampling.main(["leduc", "--many", "9", "--few", "2", "--time-limit", "0.1"]) == 0
    guarantees = capsys.readouterr().out.splitlines()[-1].strip("| ").split(" | ")[1:]
    assert len(guarantees) == 5
    assert all(float(some) <= -85.6 for some in guarantees)
    assert sampling.main(["leduc", "--groups", "50"]) == 0
    assert "Never in groups" in capsys.readouterr().out
    assert sampling.main(["leduc", "--threads", "2"]) == 0
    assert capsys.readouterr().out.endswith("\N{MULTIPLICATION SIGN} |\n")
