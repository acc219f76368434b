"""What `look_up` says of a hand that the player never holds."""

import pytest

from efgbnb import GameWarning, abstract, poker, read_result, solve, write_result

BOARD = "JdJc8h4s2c"
RIVER = poker.game("no-limit-holdem").subgame(
    board=BOARD, pot=600, stack=600, bets=[], ranges=["AA,KK,65s", "99,TT,AJ,76s"]
)


@pytest.mark.parametrize("buckets", [None, 3])
def test_a_hand_out_of_range_draws_a_warning_and_plays_a_best_response(buckets, tmp_path):
    result = solve(abstract(RIVER, [buckets]).game, epsilon=1)
    write_result(result, tmp_path / "river.npz")
    for strategy in (result.strategy, read_result(tmp_path / "river.npz").strategy):
        assert sum(strategy.look_up("AsAh" + BOARD, "cr900").values()) == pytest.approx(1)
        for hole, play in (("8s8d", {"f": 0, "c": 1}), ("5d3h", {"f": 1, "c": 0})):
            with pytest.warns(GameWarning, match=f"{hole} is not in player 1's range.*best resp"):
                assert strategy.look_up(hole + BOARD, "cr900") == play


def test_later_rounds_and_symmetric_suits_find_the_right_hand():
    turn = poker.game("limit-holdem").subgame(board="AsKs7s2s", pot=40, ranges=["99", "TT,JJ"])
    strategy = solve(turn, 2, epsilon=0.1).strategy
    with pytest.warns(GameWarning, match="not in player 2's range"):
        assert strategy.look_up("QsQh AsKs7s2s 3d", "cc/r")["f"] == 0


def test_play_that_was_given_for_it_stands():
    strategy = solve(RIVER, epsilon=1, locks={1: {"cr900": [0.75, 0.25]}}).strategy
    with pytest.warns(GameWarning, match="the play that was given"):
        assert strategy.look_up("8s8d" + BOARD, "cr900") == {"f": 0.75, "c": 0.25}
