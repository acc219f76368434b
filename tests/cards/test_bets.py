"""Pots, stacks, big blinds and the sizes of bets, as users give them."""

import pytest

from efgbnb import GameError, GameWarning, evaluate, poker, read_result, solve, write_result
from tests.support.cards import rules_of

HOLDEM = poker.game("no-limit-holdem")
SPOT = {"board": "Kd9s6h4c2d", "ranges": ["99+,AK,87s", "TT-QQ,KQ,KJ"]}


def river(**options):
    return HOLDEM.subgame(**SPOT | {"pot": 600, "stack": 3000} | options)


@pytest.mark.parametrize("bets", [["25%", "150 %"], "25%,1.5", [["0.25", 1.5]], "25%, 150%"])
def test_a_bet_may_be_a_percentage(bets):
    assert river(bets=bets).actions("") == ("c", "r450", "r1200", "r3300")
    assert river(bets=bets)._spec.is_like(river(bets=[0.25, 1.5])._spec)


def test_a_percentage_is_the_very_number_that_its_decimal_is():
    for percent in range(20, 100):
        one, two = (rules_of(river(bets=[size])) for size in (f"{percent}%", percent / 100))
        assert one == two


@pytest.mark.parametrize("stack", [3000, 10**6])
def test_a_percentage_without_its_sign_draws_a_warning(stack):
    with pytest.warns(GameWarning, match="the bet 50 was read as 50 times the pot.*50%"):
        bare = river(bets=[0.25, 50], stack=stack)
    assert bare.actions("") == river(bets=[0.25, "5000%"], stack=stack).actions("")


@pytest.mark.parametrize("bets", ["half", ["0%"], ["-5%"], "50%%", ["nan"], "0.5,,1"])
def test_text_that_is_no_size(bets):
    with pytest.raises(GameError, match="not a share of the pot"):
        river(bets=bets)


@pytest.mark.parametrize(("pot", "fraction"), [(12, 0.5), (100, 0.75), (300, 0.1)])
def test_a_pot_in_other_chips_than_the_big_blind_draws_a_warning(pot, fraction):
    with pytest.warns(GameWarning, match=r"least bet is the big blind, 100.*--big-blind"):
        assert river(pot=pot, bets=[fraction]).actions("")[1] == f"r{pot // 2 + 100}"
    scaled = river(pot=pot, bets=[fraction], big_blind=1)
    assert scaled.actions("")[1] == f"r{pot // 2 + int(pot * fraction)}"
    assert scaled.mbb(1) == 1000


def test_a_small_bet_into_a_limped_pot_is_the_big_blind():
    assert river(pot=200, bets=[0.33]).actions("")[1] == "r200"


def test_the_big_blind_scales_the_whole_game():
    small = poker.game("no-limit-holdem", big_blind=2)
    assert small.actions("") == ("f", "c", "r6", "r400")
    assert small.subgame(**SPOT, pot=12)._spec.is_like(river(pot=12, stack=394, big_blind=2)._spec)
    value = solve(poker.game("leduc", big_blind=10), epsilon=0.05)
    assert value.lower_bound <= -0.856064 <= value.upper_bound
    with pytest.raises(GameError, match="big_blind must be a whole number"):
        poker.game("kuhn", big_blind=0.5)


@pytest.mark.parametrize(("pot", "stack"), [(45.5, 77.25), (7.3, 19.1), (0.1 + 0.2 + 5, 12)])
def test_a_pot_need_not_be_whole(pot, stack, tmp_path):
    game = river(pot=pot, stack=stack, big_blind=1, ranges=["KK,87s", "AK"])
    assert game.actions("")[-1] == f"r{pot / 2 + stack:.12g}"
    assert all(len(set(actions)) == len(actions) for actions in map(game.actions, game.bettings(1)))
    assert evaluate(game, {"": "c", **{b: "f" for b in game.bettings(1) if b}}).guarantee == (
        pytest.approx(-pot / 2)
    )
    result = solve(game, epsilon=0.05)
    assert result.lower_bound <= evaluate(game, result, exact=True).exact_guarantee
    write_result(result, tmp_path / "river.npz")
    assert read_result(tmp_path / "river.npz", game=game) == result


@pytest.mark.parametrize("pot", [0, -1, 1 / 3, float("nan"), "500", True, 2**40])
def test_what_is_no_pot(pot):
    with pytest.raises(GameError, match="pot must be a number of chips"):
        river(pot=pot)


@pytest.mark.parametrize(("pot", "bets", "size"), [(4.5, [0.33], 1), (20, [0.33, 0.35], 7)])
def test_bets_that_whole_chips_distort_draw_a_warning(pot, bets, size):
    with pytest.warns(GameWarning, match=f"33% of the pot of {pot} becomes {size}"):
        river(pot=pot, bets=bets, big_blind=1)
    assert len(river(pot=100 * pot, bets=bets, big_blind=100).actions("")) == len(bets) + 2
