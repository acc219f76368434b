"""The flags --lock and --any-game."""

import json
from fractions import Fraction
from pathlib import Path

from efgbnb import read_result
from tests.cli.test_commands import rows, run  # noqa: F401
from tests.support.samples import SAMPLE

# ruff: noqa: F811


def test_a_file_locks_a_players_play(run):
    Path("calls.json").write_text(json.dumps({"facing": "call"}))
    status, output, _ = run("solve", "sample.efg", "--lock", "2=calls.json", "-o", "r.json", "-q")
    assert (status, rows(output)["locks"][:10]) == (0, "player 2's")
    assert read_result("r.json").locked == (2,)
    flags = ("evaluate", "sample.efg", "r.json", "--exact", "--json")
    facts = json.loads(run(*flags, "--lock", "2=calls.json")[1])
    assert facts["locked"] == [2]
    assert abs(Fraction(facts["exact_guarantee"]) - Fraction(3, 4)) < 1e-9
    assert "locked" not in json.loads(run(*flags)[1])


def test_a_saved_result_says_whose_play_it_locks(run):
    assert run("solve", "leduc", "--player", 2, "--epsilon", 0.5, "-o", "two.npz", "-q")[0] == 0
    Path("open.json").write_text(json.dumps({"K:": "raise"}))
    flags = ("--lock", "two.npz", "--lock", "1=open.json", "-o", "one.npz", "-q")
    status, output, _ = run("solve", "leduc", *flags)
    assert (status, rows(output)["locks"][:13]) == (0, "both players'")
    assert read_result("one.npz").strategy.look_up("Ks", "") == {"c": 0, "r": 1}


def test_mistakes_with_locks_are_named(run):
    Path("calls.json").write_text(json.dumps({"facing": "call"}))
    run("solve", "sample.efg", "-o", "one.json", "-q")
    for flags, message in (
        (["--lock", "calls.json"], "does not say whose play it is"),
        (["--lock", "3=calls.json"], "there is no player 3"),
        (["--lock", "2=one.json"], "player 1's, not player 2's"),
        (["--lock", "one.json"] * 2, "twice for player 1"),
        (["--lock", "one.json", "-o", "one.json"], "would overwrite the input"),
    ):
        status, _, errors = run("solve", "sample.efg", *flags)
        assert (status, message in errors) == (2, True), errors


def test_another_games_result_is_taken_only_if_that_is_meant(run):
    Path("other.efg").write_text(SAMPLE.replace("{ 4, -4 }", "{ 5, -5 }"))
    run("solve", "other.efg", "-o", "other.json", "-q")
    for command in [
        ("solve", "sample.efg", "--player", 2, "--lock", "other.json"),
        ("evaluate", "sample.efg", "other.json"),
        ("report", "sample.efg", "other.json"),
        ("plot", "other.json", "--strategy", "--game", "sample.efg", "-o", "play.svg"),
    ]:
        status, _, errors = run(*command)
        assert (status, "had other payoffs" in errors, "--any-game" in errors) == (2, True, True)
        assert run(*command, "--any-game")[0] == 0
    assert run("solve", "sample.efg", "--initial", "other.json")[0] == 0
