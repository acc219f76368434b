"""Batches of card games, and over one game's files of buckets."""

import hashlib
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import efgbnb
from efgbnb import GameError, poker, read_result, solve_batch
from efgbnb.cli import main
from tests.support.batches import stored_array, stored_header, summary, until, write_constant

KUHN = poker.game("kuhn")
KUHN_DIGEST = "eda259750a18c6a7713acaf0415b62472c2830af4f7c153cb2fc93b1bab4e026"
RULES = (
    "GAMEDEF\nlimit\nnumPlayers = 2\nnumRounds = 1\nblind = {0} {0}\nraiseSize = {0}\n"
    "maxRaises = 1\nnumSuits = 1\nnumRanks = 3\nnumHoleCards = 1\nEND GAMEDEF\n"
)
ENDGAME = "-round 4\n-board 2c7d9hJsKs\n-pot 600\n-reach " + "1 " * 2652


def assert_value(entry, value):
    assert entry.status == "optimal"
    assert entry.lower_bound - 1e-9 <= value <= entry.upper_bound + 1e-9
    assert read_result(entry.result_path).lower_bound == entry.lower_bound


def test_names_objects_files_and_trees_share_a_batch(pool):
    write_constant("games/tree.efg", 4)
    Path("games/triple.game").write_text(RULES.format(3))
    Path("games/bad.game").write_text(RULES.format("x"))
    Path("games/notes.txt").write_text("no game")
    games = ["games", "Kuhn", "kuhn", efgbnb.abstract(KUHN, [[0, 0, 0]]).game]
    bad, tree, triple, named, blind = solve_batch(games, "out")
    assert bad.status == "failed"
    assert bad.error.startswith("games/bad.game: line 5")
    for entry, value in ((tree, 4), (triple, -3 / 18), (named, -1 / 18)):
        assert_value(entry, value)
    assert blind.upper_bound < -0.1
    assert [(row["game"], row["result"]) for row in summary()[1:]] == [
        ("games/tree.efg", "tree.json"),
        ("games/triple.game", "triple.npz"),
        ("", "kuhn.npz"),
        ("", "kuhn-2.npz"),
    ]

    Path("games/triple.game").write_text(RULES.format(2))
    again = solve_batch(games[::-1], "out")
    assert [entry.name for entry in again if entry.reused] == ["kuhn-2", "kuhn", "tree"]
    assert_value(again[-1], -2 / 18)
    assert len(list(Path("out/superseded").glob("triple.*.npz"))) == 1


def test_a_name_that_changes_kind_keeps_no_stale_result(pool):
    solve_batch({"g": write_constant("a.efg", 1)}, "out")
    assert_value(solve_batch({"g": "kuhn"}, "out")[0], -1 / 18)
    assert not Path("out/g.json").exists()
    assert solve_batch({"g": "a.efg"}, "out")[0].reused


def test_the_card_flags_shape_every_card_game(pool, capsys):
    Path("ends").mkdir()
    Path("ends/river.txt").write_text(ENDGAME)
    flags = ["-o", "out", "--bets", "none", "--stack", "100", "--epsilon", "50", "-q"]
    assert main(["batch", "ends", *flags]) == 0
    assert read_result("out/river.npz").to_dict()["game"]["stack"] == 400
    assert main(["batch", str(write_constant("a.efg", 1)), *flags]) == 2
    assert "--bets is for card games" in capsys.readouterr().err


def test_a_batch_over_buckets_notices_a_changed_file_or_game():
    Path("kuhn").mkdir()  # the name still means the game
    poker.write_buckets(KUHN, [[0, 1, 2]], "kuhn/fine.npz")
    poker.write_buckets(KUHN, [[0, 0, 0]], "kuhn/blind.csv")
    Path("kuhn/short.csv").write_text("J,0\nQ,1\n")
    efgbnb.write_result(efgbnb.solve(KUHN), "kuhn/result.npz")
    assert main(["batch", "kuhn", "--buckets", "kuhn", "-o", "kuhn/out", "--workers", "1"]) == 1

    poker.write_buckets(KUHN, [[0, 1, 2]], "kuhn/blind.csv")
    blind_before = float(summary("kuhn/out")[0]["upper_bound"])
    blind, fine, short = solve_batch(KUHN, "kuhn/out", buckets="kuhn", workers=1)
    assert (blind.reused, fine.reused, blind_before < -0.1) == (False, True, True)
    assert_value(blind, -1 / 18)
    assert short.error == "kuhn/short.csv: 1 hand(s) of round 1 have no bucket, such as K"

    Path("double.game").write_text(RULES.format(2))
    files = ["kuhn/fine.npz", "kuhn/result.npz"]
    fine, result = solve_batch("double.game", "kuhn/out", buckets=files, workers=1)
    assert_value(fine, -2 / 18)
    assert "a saved result" in result.error


@pytest.mark.parametrize(("name", "is_reused"), [("top", True), ("top #1", False)])
def test_a_result_for_a_table_that_was_misread_is_not_reused(name, is_reused):
    Path("named.csv").write_text(f"J,low\nQ,low\nK,{name}\n")
    solve_batch(KUHN, "out", buckets="named.csv", workers=1)
    # The record as the previous release wrote it.
    parts = [KUHN_DIGEST, hashlib.sha256(Path("named.csv").read_bytes()).hexdigest()]
    record = json.loads((path := Path("out/.efgbnb-batch/named/record")).read_text())
    record["results"][0]["game_sha256"] = hashlib.sha256(" ".join(parts).encode()).hexdigest()
    path.write_text(json.dumps(record))
    assert solve_batch(KUHN, "out", buckets="named.csv", workers=1)[0].reused == is_reused


def test_buckets_in_the_output_folder_are_not_overwritten():
    poker.write_buckets(KUHN, [[0, 1, 2]], "a.npz")
    with pytest.raises(GameError, match=r"a\.npz: this is in the way"):
        solve_batch(KUHN, ".", buckets="a.npz")


@pytest.mark.parametrize(
    ("games", "buckets", "cause"),
    [
        (["kuhn", "leduc"], "a.npz", "takes one card game, not 2"),
        ("a.efg", "a.npz", "buckets are for card games"),
        ("kuhn", [], "no file of buckets was given"),
        ("kuhn", ".", "it has no .npz"),
    ],
)
def test_a_batch_over_buckets_that_cannot_start(games, buckets, cause):
    write_constant("a.efg", 1)
    with pytest.raises(GameError, match=cause):
        solve_batch(games, "out", buckets=buckets)
    assert not Path("out").exists()


def test_the_digest_that_records_keep_of_a_card_game_stays_the_same(pool):
    solve_batch(KUHN, "out")
    record = json.loads(Path("out/.efgbnb-batch/kuhn/record").read_text())
    assert record["results"][0]["game_sha256"] == KUHN_DIGEST


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
def test_sigterm_saves_a_card_job_and_the_rerun_goes_on():
    game = poker.game("royal-flop")
    buckets = poker.equity_buckets(game, [None, 4])
    poker.write_buckets(game, buckets, "four.npz")
    command = [sys.executable, "-m", "efgbnb", "batch", "royal-flop", "--buckets", "four.npz"]
    command += ["-o", "out", "--epsilon", "0", "--checkpoint-interval", "0", "-q"]

    def under_way():
        for path in Path("out").glob(".*/four/*.checkpoint"):
            return stored_header(path, "card-checkpoint")["lower_bound"] > -100

    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        try:
            until(under_way)
        finally:
            process.send_signal(signal.SIGTERM)
    first = read_result("out/four.npz")
    assert (process.returncode, first.status) == (130, "interrupted")
    assert np.array_equal(stored_array("out/four.npz", "round2"), buckets[1])
    (entry,) = solve_batch(game, "out", buckets="four.npz", epsilon=1000)
    assert entry.lower_bound >= first.lower_bound - 1e-6 > -100
    assert read_result(entry.result_path).history[0].seconds == first.history[0].seconds


def test_a_result_is_reused_only_for_buckets_that_were_read_in_the_same_way():
    game = poker.game("leduc")
    np.save("by-board.npy", game.hands(2, order="waugh")[:, 1] // 2)
    for options, reused in (({"order": "waugh"}, False), ({"order": "waugh"}, True), ({}, False)):
        (entry,) = solve_batch(game, "out", buckets="by-board.npy", epsilon=5, **options)
        buckets = stored_array(entry.result_path, "round2")
        assert entry.reused == reused
        assert np.array_equal(buckets, game.hands(2)[:, 1] // 2) == bool(options)
