"""Files of games whose bets are more than lists of pot fractions."""

import json
from pathlib import Path
from shutil import copy

import numpy as np
import pytest

from efgbnb import (
    GameError,
    abstract,
    evaluate,
    poker,
    read_result,
    solve,
    solve_batch,
    write_result,
)
from tests.cards.files.test_bots import Bot, assert_plays_alike, bot_of
from tests.cards.files.test_strategy_file import rewritten
from tests.support.batches import stored_header
from tests.support.cards import card_game, rules_of

VERSION5 = Path(__file__).parent / "version5"
BETS = {
    "bet": [0.5, "e"],
    "raise": "2.5x",
    "donk": [],
    "all_in": 1.5,
    "ip": {"all_in_threshold": 0.7, "round2": {"max_raises": 1}},
}


def small_game(bets=BETS):
    return card_game(3, 2, 1, (0, 1), (2, 1), 2, stack=20, bets=bets)


def test_the_sample_opens_as_the_same_game_with_its_guarantee():
    result = read_result(VERSION5 / "bets.npz", game=small_game())
    assert rules_of(result.strategy.game) == rules_of(small_game())
    assert evaluate(small_game(), result).guarantee == pytest.approx(result.lower_bound, abs=1e-5)
    with pytest.raises(GameError, match=r"bets\.npz"):
        read_result(VERSION5 / "bets.npz", game=small_game(BETS | {"all_in": 1}))


def test_the_sample_checkpoint_goes_on_only_in_its_own_game(tmp_path):
    path = copy(VERSION5 / "bets.checkpoint", tmp_path)
    stored = stored_header(path, "card-checkpoint")
    with pytest.raises(GameError, match="checkpoint"):
        solve(small_game(BETS | {"raise": "3x"}), checkpoint=path)
    result = solve(small_game(), epsilon=0.01, checkpoint=path)
    assert result.lower_bound >= stored["lower_bound"]
    assert stored["version"] == stored_header(path, "card-checkpoint")["version"] == 5


def test_the_sample_bot_plays_the_sample_result():
    strategy = read_result(VERSION5 / "bets.npz").strategy
    game = strategy.game
    bot = Bot(
        VERSION5 / "bets.safetensors", lambda r, cards, order: game.index(r, cards, order=order)
    )
    assert_plays_alike(bot, strategy, game.bettings(1), 2)


@pytest.mark.parametrize(
    ("bets", "version", "bot_version"), [(BETS, 5, 2), ({"sizes": 0.5, "max_raises": 1}, 1, 1)]
)
def test_only_a_game_that_needs_the_new_versions_has_them(bets, version, bot_version, tmp_path):
    game = abstract(small_game(bets), [None, 3], "both").game
    solved = solve(game, "both", epsilon=100)
    for found in (solved, solved.results[1]):
        write_result(found, tmp_path / "result")
        assert read_result(tmp_path / "result", game=game) == found
    assert stored_header(tmp_path / "result", "card-result")["version"] == version
    assert [part["version"] for part in solved.to_dict()["results"]] == [version] * 2
    assert_plays_alike(bot_of(game, solved, tmp_path / "bot"), found.strategy, game.bettings(2), 1)
    whole = (tmp_path / "bot").read_bytes()
    header = json.loads(whole[8 : 8 + int.from_bytes(whole[:8], "little")])
    assert json.loads(header["__metadata__"]["efgbnb"])["version"] == bot_version


def test_buckets_serve_the_same_cards_under_any_bets(tmp_path):
    buckets = poker.equity_buckets(small_game(), [None, 3])
    poker.write_buckets(small_game(), buckets, tmp_path / "b.npz")
    assert np.array_equal(poker.read_buckets(small_game([1]), tmp_path / "b.npz")[1], buckets[1])


def test_a_batch_reuses_a_result_only_for_the_same_bets(tmp_path):
    def run(bets):
        return solve_batch([small_game(bets)], tmp_path, epsilon=0.5)[0]

    assert [run(BETS).reused, run(BETS).reused] == [False, True]
    assert not run(BETS | {"all_in": True}).reused


@pytest.mark.parametrize(
    "damage",
    [{"bet": ["0.5x"]}, {"bet": [2, 1]}, {"raise": 3}, {"donk": [[1]]}, {"all_in": "often"},
     {"all_in": []}, {"all_in_threshold": 0}, {"max_raises": -1}],
)  # fmt: skip
def test_damaged_bets_are_refused(damage, tmp_path):
    seat = rules_of(small_game()).as_data()["bets"][0]["player1"]
    bets = [{"player1": seat, "player2": seat | damage}] * 2
    with pytest.raises(GameError, match=r"r\.npz: .*(damaged|multiple|order|must be)"):
        read_result(rewritten(tmp_path, {"version": 5}, {"bets": bets}))
