"""The flags for bets by round and player."""

import json

import pytest

from efgbnb import poker
from tests.support.cards import rules_of

TURN = ("no-limit-holdem", "--board", "Kd9s6h4c", "--pot", 1000, "--stack", 9000)
FLAGS = (
    "--bets 0.5/1 --bet-sizes river,ip=75%,all-in --raise-sizes 2.5x --donk-sizes none "
    "--max-raises 3 --max-raises oop=2 --all-in never --all-in turn=150% --all-in-threshold 67%"
)
MAPPING = {
    "bet": {"turn": 0.5, "river": {"oop": 1, "ip": [0.75, "all-in"]}},
    "raise": "2.5x",
    "donk": [],
    "max_raises": {"oop": 2, "ip": 3},
    "all_in": {"turn": 1.5, "river": False},
    "all_in_threshold": 0.67,
}


def test_the_flags_give_the_game_of_the_mapping(run):
    status, output, errors = run("info", *TURN, *FLAGS.split(), "--json")
    assert (status, errors) == (0, "")
    holdem = poker.game("no-limit-holdem")
    rules = rules_of(holdem.subgame(board="Kd9s6h4c", pot=1000, stack=9000, bets=MAPPING))
    assert json.loads(output)["rules"] == json.loads(json.dumps(rules.as_data()))
    assert json.loads(output)["version"] == 2


@pytest.mark.parametrize(("word", "meaning"), [("True", "always"), ("false", "never")])
def test_all_in_takes_true_and_false(run, word, meaning):
    given, meant = (run("info", *TURN, "--all-in", text, "--json") for text in (word, meaning))
    assert json.loads(given[1])["rules"] == json.loads(meant[1])["rules"]


def test_info_shows_each_players_bets(run):
    output = run("info", *TURN, *FLAGS.split())[1]
    assert "player 1: bet 1; raise 2.5x; donk none; all-in threshold 0.67; most raises 2" in output
    assert "player 2: bet 0.5; raise 2.5x; all-in up to 1.5 of the pot" in output


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--bet-sizes 0.5 --bet-sizes 1", "--bet-sizes is given twice"),
        ("--bet-sizes rivr=0.5", "did you mean 'river'"),
        ("--bet-sizes bet=0.5", "bet is not a round or a player"),
        ("--bets 1 --bet-sizes sizes=0.5", "sizes is not a round or a player"),
        ("--bet-sizes ip,river=0.5 --bet-sizes river,ip=1", "disagree"),
        ("--max-raises many", "whole number"),
        ("--bets 2.5x", "--raise-sizes"),
    ],
)
def test_bad_flags(run, flags, cause):
    status, _, errors = run("info", *TURN, *flags.split())
    assert status
    assert cause in errors
