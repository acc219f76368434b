"""The first-order stage: bounds from regret matching and annealing, with no LP."""

from functools import cache

import pytest

from efgbnb import abstract, evaluate, solve
from efgbnb.generators import leduc
from tests.support.brute_force import OPPONENT_RECALLS, RECALLS, assert_valid, tiny
from tests.support.portfolio import FirstLpError, keep_duplicate_subtrees, refuse_lps, without_lps


@pytest.fixture
def no_lp(monkeypatch):
    refuse_lps(monkeypatch)


@cache
def large():
    return leduc(13, (5, 6))


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("opponent", OPPONENT_RECALLS)
@pytest.mark.parametrize("own", RECALLS)
def test_its_bounds_hold_for_every_kind_of_recall(own, opponent, threads):
    for seed in range(4):
        case = tiny(own, opponent, seed)
        assert_valid(without_lps(case.game, threads=threads, epsilon=1e-9), case)


@pytest.mark.parametrize(("buckets", "seat"), [((3, 4), 1), ((2, 3), 2)])
def test_annealing_alone_finds_a_strategy_that_the_search_proves_optimal(buckets, seat):
    game = leduc(5, buckets, seat=seat)
    first, proved = without_lps(game, seat), solve(game, seat)
    assert proved.status == "optimal"
    assert proved.lower_bound - 1e-3 <= first.lower_bound <= proved.upper_bound
    assert first.upper_bound >= proved.lower_bound


@pytest.mark.parametrize("threads", [1, 2])
def test_a_large_game_has_good_bounds_before_its_first_lp(threads):
    # The search proves this game's value to be from -0.12845 to -0.12744, and its refinement's
    # is -0.12218. The Lagrangian bound is a little below that.
    result = without_lps(large(), threads=threads)
    assert -0.1285 <= result.lower_bound <= evaluate(large(), result).guarantee + 1e-12
    assert -0.12744 <= result.upper_bound <= -0.12218


@pytest.mark.usefixtures("no_lp")
def test_auto_anneals_a_large_game_before_any_lp(monkeypatch):
    keep_duplicate_subtrees(monkeypatch)
    assert solve(large(), epsilon=0.011).status == "optimal"
    with pytest.raises(FirstLpError):
        solve(large(), epsilon=0.005)


@pytest.mark.usefixtures("no_lp")
def test_a_large_game_with_perfect_recall_closes_with_no_lp():
    assert solve(leduc(13)).status == "optimal"


def test_one_thread_repeats_its_answer():
    first, second = (solve(large(), epsilon=0.011) for _ in range(2))
    assert (first.strategy, first.upper_bound) == (second.strategy, second.upper_bound)


def test_a_forgetful_opponent_is_annealed_for_the_upper_bound():
    def current_hand(infoset):
        cards, _, betting = infoset.label.partition(" ")
        return ("pair" if cards[0] == cards[1:] else cards[0]), betting

    game = abstract(leduc(5, (3, 4)), current_hand, player=2).game
    assert game.recall(2).kind == "general"
    ours = without_lps(game)
    # Whatever player 2 can guarantee against our refinement caps our value, and no less is proved.
    theirs = solve(game, player=2, refine_opponent=True, node_limit=1)
    assert ours.upper_bound <= -theirs.lower_bound + 2e-3
    assert ours.upper_bound >= -theirs.upper_bound


def test_a_limit_that_ends_during_indexing_gives_uniform_play_and_the_range_of_payoffs(monkeypatch):
    monkeypatch.setattr("efgbnb.tree.solve._OVERRUN_SECONDS", 0)
    game = leduc(20, (2, 2))
    result = solve(game, time_limit=0)
    assert (result.status, result.nodes) == ("time_limit", 0)
    assert (result.lower_bound, result.upper_bound) == pytest.approx((-13, 13))
    assert result.lower_bound <= -13 < 13 <= result.upper_bound
    assert result.strategy[1] == (0.5, 0.5)
    # A start is never given up for that.
    started = solve(game, time_limit=0, initial=result)
    assert started.lower_bound == pytest.approx(evaluate(game, result).guarantee)
