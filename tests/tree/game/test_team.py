"""`merge_team`, and the way back to the members' own strategies."""

import random
from fractions import Fraction
from itertools import product

import pytest

from efgbnb import GameBuilder, GameError, evaluate, merge_team, read_game, solve, write_game
from efgbnb.generators import kuhn


def coins(players, payoffs):
    """Each player turns a coin without seeing the others'."""
    builder = GameBuilder(players)
    waiting = [(builder.root, ())]
    for node, sides in waiting:
        if len(sides) == players:
            builder.leaf(node, payoffs(sides))
        else:
            children = builder.decision(node, len(sides) + 1, ["heads", "tails"], "coin")
            waiting += [(child, (*sides, side)) for side, child in enumerate(children)]
    return builder.build()


def one_leaf(*payoffs):
    builder = GameBuilder(len(payoffs))
    builder.leaf(builder.root, payoffs)
    return builder.build()


@pytest.mark.parametrize("adversary", [1, 2, 3])
def test_members_randomise_independently(adversary):
    # The team wins 2 if its coins agree and the adversary's differs. One coin for both would
    # guarantee 1; two independent ones guarantee 1/2.
    def payoffs(sides):
        won = sides.count(sides[adversary - 1]) == 1
        return [-2 * won if player == adversary else 1 * won for player in (1, 2, 3)]

    members = [player for player in (3, 2, 1) if player != adversary]
    team = merge_team(coins(3, payoffs), members)
    assert (team.members, team.opponents) == (tuple(sorted(members)), (adversary,))
    result = solve(team.game, epsilon=1e-5)
    assert result.status == "optimal"
    assert result.lower_bound <= 0.5 <= result.upper_bound
    for player, strategy in team.split(result).items():
        assert (strategy.player, strategy.infosets) == (player, team.original.infosets(player))
        assert strategy[1] == pytest.approx((0.5, 0.5), abs=1e-2)


@pytest.mark.parametrize("seed", range(5))
def test_all_other_players_work_against_the_team_whatever_their_own_payoffs(seed):
    rng = random.Random(seed)
    table = {
        sides: [Fraction(rng.randint(-9, 9), rng.choice([1, 3, 10])) for _ in range(4)]
        for sides in product((0, 1), repeat=4)
    }
    team = merge_team(coins(4, table.get), [1, 3])

    def payoff(first, third, second, fourth):
        return sum(
            Fraction(first[a]) * Fraction(third[c]) * sum(table[a, second, c, fourth][::2])
            for a, c in product((0, 1), repeat=2)
        )

    def worst(first, third):
        return min(payoff(first, third, *others) for others in product((0, 1), repeat=2))

    result = solve(team.game, epsilon=1e-4)
    first, third = (strategy[1] for strategy in team.split(result).values())
    assert worst(first, third) == pytest.approx(result.lower_bound, abs=1e-10)
    grid = [(Fraction(k, 10), 1 - Fraction(k, 10)) for k in range(11)]
    assert max(worst(*pair) for pair in product(grid, repeat=2)) <= result.upper_bound
    response = team.split(evaluate(team.game, result).response)
    others = (response[player][1].index(1) for player in (2, 4))
    assert payoff(first, third, *others) == pytest.approx(result.lower_bound, abs=1e-10)


def test_names_say_whose_a_set_is_and_a_lone_player_keeps_its_own():
    game = coins(3, lambda sides: [0, 0, 0])
    merged = merge_team(game, [3, 1]).game
    assert merged.players == ("Player 1 + Player 3", "Player 2")
    assert [i[:2] for i in merged.infosets(1)] == [(1, "Player 1: coin"), (2, "Player 3: coin")]
    assert merged.infosets(2) == game.infosets(2)


def test_a_team_of_one_gets_its_maxmin_value_and_a_team_of_all_has_no_opponent():
    result = solve(merge_team(kuhn(), [2]).game, epsilon=1e-6)
    assert result.lower_bound <= Fraction(1, 18) <= result.upper_bound
    everyone = merge_team(coins(2, lambda sides: [sides[0] - sides[1], 3 * sides[0]]), range(1, 3))
    assert len(everyone.game.players) == 1
    assert everyone.split(solve(everyone.game)) == {1: {1: (0, 1)}, 2: {1: (1, 0)}}


@pytest.mark.parametrize(
    "payoffs",
    [(0.1, 0.2), ("1/3", "1/7"), (2**53, 1), (2**52, 2**52 + 1), ("1e300", "1e-300"), (3, -3)],
)
def test_payoffs_add_up_exactly(payoffs, tmp_path):
    total = sum(Fraction(str(payoff)) for payoff in payoffs)
    merged = merge_team(one_leaf(*payoffs, 5), [1, 2]).game
    write_game(merged, tmp_path / "team.efg", lossless=True)
    for game in (merged, read_game(tmp_path / "team.efg")):
        assert game.to_arrays(exact=True)["payoffs"].tolist() == [[total, -total]]
        assert game.to_arrays()["payoffs"].tolist() == [[float(total), -float(total)]]


@pytest.mark.parametrize(
    ("players", "cause"),
    [
        ([], "at least one player"),
        ([1, 1], "player 1 is in the team twice"),
        ([0, 1], "no player 0"),
        ([1, 2], "cannot be added up: .* outside the range"),
    ],
)
def test_bad_teams_are_refused(players, cause):
    with pytest.raises(GameError, match=cause):
        merge_team(one_leaf("1.5e308", "1.5e308", 0), players)


def test_a_number_in_place_of_a_list_and_a_foreign_strategy_are_refused():
    with pytest.raises(TypeError, match="a list of the members' numbers"):
        merge_team(kuhn(), 1)
    with pytest.raises(GameError, match="not for the team's game"):
        merge_team(kuhn(), [2]).split(solve(kuhn()))
