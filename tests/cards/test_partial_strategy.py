"""Strategies of card games as people write them."""

import json
import re

import numpy as np
import pandas as pd
import pytest

from efgbnb import GameError, GameWarning, abstract, evaluate, poker
from efgbnb.cli import main
from tests.support.cards import random_buckets, random_game, random_play, strategy_of

KUHN = poker.game("kuhn")


@pytest.mark.parametrize(
    "form",
    [
        {"": [[1, 0], [1, 0], [0, 1]], "cr": [1, 0]},
        {"": {"check": [1, 1, 0], "Bet": [0, 0, 1]}, "cr": "fold"},
        {"": [("check", [1, 1, 0]), ("r", [0, 0, 1])], "cr": [("fold", 1.0)]},
        {"": ["c", "c", "r"], "C R": {"f": "1/1"}},
        {"": [{"c": 1}, {"0": 1}, {"r": 1}], "J:cr": "f", "Q:cr": {"f": 1}},
        {"J:": "c", "Q:": [1, 0], "3": "r", "cr": {0: 1}},
        {i.number: "r" if i.label == "K:" else [1, 0] for i in KUHN.infosets(1)},
    ],
)
def test_every_form_is_the_same_strategy(form, tmp_path, capsys):
    assert evaluate(KUHN, form).guarantee == pytest.approx(-1 / 3, abs=1e-4)
    (tmp_path / "mine.json").write_text(json.dumps(form))
    assert main(["evaluate", "kuhn", str(tmp_path / "mine.json"), "--exact", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["exact_guarantee"] == "-1/3"


@pytest.mark.parametrize(
    ("form", "cause"),
    [
        ({"": ["r", "c", "r"]}, "lacks the betting 'cr', which it can reach with Q$"),
        ({"": ["r", "c", "c"], "Q:cr": "f"}, "after the betting 'cr' the strategy lacks K,"),
        ({"": "r", "K:": "r"}, "'' twice"),
        ({"": "fold"}, "no action 'fold'"),
        ({"": {"c": 0.5, "check": 0.5}}, "'c' at position 0 comes twice"),
        ({"": {"c": [1, 0]}}, r"shape \(3, 2\)"),
    ],
)
def test_what_does_not_fit_is_named(form, cause):
    with pytest.raises(GameError, match=cause):
        evaluate(KUHN, form)


def test_rounded_rows_come_with_a_warning_as_in_a_tree():
    with pytest.warns(GameWarning, match="after the betting '': .* renormalised"):
        rounded = strategy_of(KUHN, 1, {"": [0.33, 0.66], "cr": "f"})
    assert rounded.at("")[2] == pytest.approx([1 / 3, 2 / 3])


def test_a_word_for_one_of_several_raises_is_refused():
    river = poker.game("no-limit-holdem").subgame(board="2c3d4h5s7c", pot=200, ranges=["AA", "KK"])
    with pytest.raises(GameError, match=r"no action 'bet'.*'r300', 'r20000'"):
        evaluate(river, {"": "bet"})


def test_a_game_too_large_for_a_tree_needs_only_the_bettings_that_are_reached(tmp_path, capsys):
    river = ["--board", "2c3d4h5s7c", "--pot", "200", "--bets", "1", "--json"]
    (tmp_path / "mine.json").write_text('{"": "r20000"}')
    assert main(["evaluate", "no-limit-holdem", str(tmp_path / "mine.json"), *river]) == 0
    assert json.loads(capsys.readouterr().out)["guarantee"] < -100
    with pytest.raises(GameError, match="written out only up to"):
        poker.game("no-limit-holdem").subgame(board=river[1], pot=200).to_tree()


@pytest.mark.parametrize("seed", range(8))
def test_the_same_sets_may_be_left_out_as_in_the_tree(seed):
    random, player = np.random.default_rng(seed), 1 + seed % 3 % 2
    game = random_game(seed, 2000)
    if seed % 3:
        game = abstract(game, random_buckets(game, random), player).game
    play = random_play(game, player, random)
    pure = {text: np.eye(rows.shape[1])[rows.argmax(axis=1)] for text, rows in play.items()}
    whole, tree = strategy_of(game, player, pure), game.to_tree()
    needed = {}
    while True:  # the tree asks for them one by one
        try:
            wanted = evaluate(tree, needed, player).guarantee
            break
        except GameError as error:
            number = int(re.search(r"set (\d+)", str(error))[1])
            needed[number] = whole[number]
    assert evaluate(game, needed, player).guarantee == pytest.approx(wanted, abs=1e-3)
    for number in list(needed)[-5:]:
        with pytest.raises(GameError, match="lacks"):
            evaluate(game, {key: row for key, row in needed.items() if key != number}, player)


@pytest.mark.parametrize(
    "answers",
    [
        {"J:cr": "fold", "Q:cr": "Call", "K:cr": "call"},
        {"j:CR": {"fold": 1}, "Qs:cr": [("call", 1)], "K:c r": {"call": 1, "fold": 0}},
        {"cr": pd.DataFrame({"call": [1, 0, 1], "fold": [0, 1, 0]}, ["K", "J", "Q"])},
        {"cr": pd.Series(["c", "f", "c"], ["K", "J", "Q"])},
        {"cr": {"c": pd.Series([1, 0, 1], [*"KJQ"]), "f": pd.Series([0, 0, 1], [*"QKJ"])}},
    ],
)
def test_words_for_actions_and_labels_of_rows_count_everywhere(answers):
    game = poker.game("kuhn")
    expected = strategy_of(game, 1, {"": "c", "cr": [[1, 0], [0, 1], [0, 1]]})
    assert strategy_of(game, 1, {"": "check", **answers}) == expected


def test_columns_that_are_no_actions_are_not_taken_in_silence():
    game, columns = poker.game("kuhn"), [[1, 1, 0], [0, 0, 1]]
    with pytest.raises(GameError, match="the column 'bet' is out of place"):
        strategy_of(game, 1, {"": pd.DataFrame({"bet": columns[1], "pass": columns[0]})})
    frame = pd.DataFrame({"p_check": columns[0], "p_bet": columns[1]})
    with pytest.warns(GameWarning, match="p_check, p_bet were taken by position for c, r"):
        strategy = strategy_of(game, 1, {"": frame, "cr": "f"})
    assert strategy.at("").T.tolist() == columns
