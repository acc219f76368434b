"""Hand histories, replayed in OpenSpiel."""

import gzip
import re
from collections import Counter

import numpy as np
import pytest

from efgbnb import GameError, poker
from efgbnb.cards.acpc.betting import dealer_text
from efgbnb.cards.acpc.history import HandHistory
from tests.support.cards import card_game
from tests.support.matches import SpielHand, random_side

LEDUC = poker.game("leduc")


def logged(path):
    """The fields of each STATE line, and those of the SCORE line."""
    comment, *states, score = (line.split(":") for line in path.read_text("ascii").splitlines())
    assert (comment[0][0], score[0]) == ("#", "SCORE")
    assert [state[:2] for state in states] == [["STATE", str(n)] for n in range(len(states))]
    return [state[2:] for state in states], score[1:]


def winnings(states):
    return np.array([float(s[2].split("|")[n % 2]) for n, s in enumerate(states)])


@pytest.mark.parametrize(
    "game",
    [
        LEDUC,
        poker.game("royal-flop"),
        poker.game("limit-holdem"),
        card_game(6, 2, 1, (0, 1, 1), (2, 1), 3, stack=20, bets=[0.5, 1]),
    ],
    ids=["leduc", "royal-flop", "holdem", "no-limit"],
)
def test_openspiel_replays_each_hand_to_the_same_payoffs(game, tmp_path):
    path, hand = tmp_path / "log", SpielHand(game)
    assert (
        poker.write_hands(game, "uniform", ("uniform", "call"), path, 200, names=["a", "b"]) == 200
    )
    states, score = logged(path)
    for number, (betting, cards, values, names) in enumerate(states):
        hand.begin(re.findall(r"\w\w", cards))
        for action in re.findall(r"[fcr]\d*", betting):
            hand.play(action)
        assert hand.state.is_terminal()
        assert (hand.betting, hand.shown((0, 1))) == (betting, cards)
        assert list(map(float, values.split("|"))) == hand.state.returns()
        assert names == ("b|a" if number % 2 else "a|b")
    total = int(winnings(states).sum())
    assert score == [f"{total}|{-total}", "a|b"]


@pytest.mark.parametrize("has_ranges", [False, True])
def test_the_hands_win_what_the_match_says(has_ranges, tmp_path):
    game = card_game(4, 2, 1, (0, 1, 1), raises=2)
    if has_ranges:
        game = game.subgame(board="Ks", pot=3, ranges=[{"As": 1, "Kh": 0.25}, {"As": 1, "Qs": 1}])
    first, second = random_side(game, 1), random_side(game, 2)
    poker.write_hands(game, first, second, tmp_path / "log", 6000)
    states, _ = logged(tmp_path / "log")
    won = winnings(states)
    assert abs(won.mean() - poker.match(game, first, second).mean) < 4 * won.std() / 6000**0.5
    if has_ranges:
        deals = Counter(state[1].split("/")[0] for state in states)
        assert deals == pytest.approx({"As|QsKs": 4000, "Kh|AsKs": 1000, "Kh|QsKs": 1000}, rel=0.1)


def test_a_seed_repeats_a_log_and_gz_compresses_it(tmp_path):
    for name, seed in (("a", 1), ("b.gz", 1), ("c", 2)):
        poker.write_hands(LEDUC, "uniform", "call", tmp_path / name, 20, seed)
    assert gzip.decompress((tmp_path / "b.gz").read_bytes()) == (tmp_path / "a").read_bytes()
    assert logged(tmp_path / "a") != logged(tmp_path / "c")


@pytest.mark.parametrize(
    ("names", "written"),
    [
        (["a|b:c\nSCORE", "\x1b[2J é"], "a_b_c_SCORE|__2J__"),
        (["=1+1", "-x"], "_1_1|_x"),
        (["a b", "a:b"], "a_b_1|a_b_2"),
        (["", "x" * 99], "_|" + "x" * 64),
    ],
)
def test_names_are_two_harmless_words(names, written, tmp_path):
    poker.write_hands(LEDUC, "call", "call", tmp_path / "log", 1, names=names)
    assert logged(tmp_path / "log")[1][1] == written


def test_a_log_that_is_stopped_is_whole(tmp_path, monkeypatch):
    def lines(history, hands, stop, real=HandHistory.lines):
        for line in real(history, hands, stop):
            if history.hands == 7:
                stop.request()
            yield line

    monkeypatch.setattr(HandHistory, "lines", lines)
    assert poker.write_hands(LEDUC, "uniform", "call", tmp_path / "log", 10**6) == 7
    states, score = logged(tmp_path / "log")
    assert (len(states), float(score[0].split("|")[0])) == (7, winnings(states).sum())


def test_the_longer_stack_goes_all_in_by_a_legal_raise():
    game = card_game(blinds=(2, 1), raises=3, stack=10, bets=[1.5])
    rules = game._spec.amended(stacks=(30, 10)).rules
    assert dealer_text(rules, "r8r10c/") == "r8r14c/"
    assert dealer_text(rules, "cr8r10c/") == "cr8r10c/"


@pytest.mark.parametrize("stacks", [(400, 200), (400, 200.5)])
def test_unequal_stacks_change_no_other_bet_of_a_subgame(stacks):
    whole = card_game(blinds=(2, 1), raises=1, stack=200, bets=[0.1])
    spec = whole.subgame(board="As", pot=40)._spec.amended(stack=min(stacks), stacks=stacks)
    assert "r24c" in spec.betting.texts
    assert [dealer_text(spec.rules, text) for text in spec.betting.texts] == spec.betting.texts


def test_bad_input_is_refused_before_any_hand(tmp_path):
    with pytest.raises(GameError, match="its folder does not exist"):
        poker.write_hands(LEDUC, "call", "call", tmp_path / "no" / "log", 2**32 - 1)
    with pytest.raises(GameError, match="names must be two texts"):
        poker.write_hands(LEDUC, "call", "call", tmp_path / "log", names="ab")
    assert not list(tmp_path.iterdir())
