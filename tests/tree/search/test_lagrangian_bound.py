"""Upper bounds below the refinement's value, from multipliers on the RLT constraints."""

import random
from fractions import Fraction
from itertools import product

import pytest

from efgbnb import GameBuilder, solve
from tests.support.brute_force import OPPONENT_RECALLS, assert_valid, guarantee, tiny
from tests.support.plain_games import Plain, build, pure_strategies, random_plain, value
from tests.support.portfolio import FirstLpError, refuse_lps, without_lps
from tests.support.samples import read_text
from tests.support.tuned_search import exact_guarantee, search


def mixed_value(plain, game):
    """At most what player 1 guarantees by drawing among its pure strategies, and within 1e-7."""
    builder, columns = GameBuilder(), list(pure_strategies(game, 2))
    rows = {tuple(value(plain, {1: x, 2: y}) for y in columns) for x in pure_strategies(game, 1)}
    for node, row in zip(builder.decision(builder.root, 1, names(rows)), sorted(rows), strict=True):
        for leaf, payoff in zip(builder.decision(node, 2, names(row), "blind"), row, strict=True):
            builder.leaf(leaf, payoff)
    return solve(builder.build(), epsilon=1e-7).lower_bound


def names(items):
    return [str(index) for index in range(len(items))]


def team(cards, payoff):
    """Two members are dealt a card each. They and their opponent make one move each, unseen."""

    def move(player, infoset, after):
        return Plain(player, infoset, (), 0, (after(0), after(1)))

    def play(first, second):
        def leaf(*moves):
            return Plain(None, None, (), payoff(first, second, *moves), ())

        return move(
            1,
            1 + first,
            lambda a: move(1, 1 + cards + second, lambda b: move(2, 1, lambda c: leaf(a, b, c))),
        )

    deals = tuple(play(*deal) for deal in product(range(cards), repeat=2))
    return Plain(0, None, (Fraction(1, len(deals)),) * len(deals), 0, deals)


def random_team(cards, seed):
    rng = random.Random(seed)
    return team(cards, lambda *_: rng.randint(-9, 9))


@pytest.fixture(scope="module")
def guessing(tmp_path_factory):
    """The second member wins by guessing the parity of the first's card, which it never sees.

    The refinement shows it that card, and has the value 1. The game's value is 1/2.
    """
    cards = 100
    deals = list(product(range(cards), repeat=2))
    lines = ['EFG 2 R "" { "1" "2" }', 'c "" 1 "" {', f'"" 1/{len(deals)} ' * len(deals), "} 0"]
    lose, win = 't "" 1 "" { 0 0 }', 't "" 2 "" { 1 -1 }'
    for first, second in deals:
        guess = f'p "" 1 {1 + cards + second} "" {{ "even" "odd" }} 0'
        lines.append(f'p "" 1 {1 + first} "" {{ "a" "b" }} 0')
        lines += 2 * [guess, *((lose, win) if first % 2 else (win, lose))]
    return read_text(tmp_path_factory.mktemp("guessing"), "\n".join(lines))


@pytest.mark.parametrize("opponent", OPPONENT_RECALLS)
@pytest.mark.parametrize("own", ["general", "absent-minded"])
def test_the_bounds_hold_against_brute_force(own, opponent):
    for seed in range(4, 10):
        case = tiny(own, opponent, seed)
        result = without_lps(case.game, epsilon=1e-12)
        assert_valid(result, case)
        if own == "general":
            assert result.upper_bound >= mixed_value(case.plain, case.game)


def test_they_hold_where_sets_come_in_any_order_or_twice():
    tried = 0
    for seed in range(200):
        game = build(plain := random_plain(seed))
        kinds = game.recall(1).kind, game.recall(2).kind
        if kinds[0] in ("general", "absent-minded") and kinds[1] != "absent-minded":
            best = search(game, ["first_order"], epsilon=1e-7, node_limit=100)
            assert without_lps(game, epsilon=1e-12).upper_bound >= guarantee(
                plain, game, best.strategy
            )
            tried += 1
    assert tried > 25


def test_a_small_teams_bound_comes_down_to_the_value_of_mixed_strategies():
    for seed in range(6):
        game = build(plain := random_team(3, seed))
        mixed = mixed_value(plain, game)
        assert mixed <= without_lps(game).upper_bound <= mixed + 0.03


def test_an_absent_minded_player_is_not_held_to_pure_strategies():
    """It wins by two different moves in one set: never if pure, always if refined, 1/2 at best."""

    def moves(*made):
        if len(made) == 2:
            return Plain(None, None, (), int(made[0] != made[1]), ())
        return Plain(1, 1, (), 0, (moves(*made, 0), moves(*made, 1)))

    assert without_lps(build(moves()), epsilon=1e-12).upper_bound >= 0.5


@pytest.mark.parametrize("outlier", [10**6, -(10**9), 10**12, 10**200])
def test_one_huge_payoff_leaves_the_bound_valid(outlier):
    for seed in range(5):
        payoffs = [random.Random(seed + 100 * leaf).randint(-9, 9) for leaf in range(32)]
        payoffs[7 * seed] = outlier
        game = build(team(2, lambda *_, left=payoffs: left.pop()))
        best = search(game, ["first_order"], epsilon=1e-9, node_limit=100)
        assert without_lps(game).upper_bound >= exact_guarantee(game, best)


def test_a_forgetful_opponent_is_held_to_a_real_strategy():
    """Both sides guess as in `guessing`, in a game chosen by a coin, so that the value is 0."""

    def side(player):
        def guess(card):
            leaves = [Plain(None, None, (), (3 - 2 * player) * (b == card), ()) for b in (0, 1)]
            blind = Plain(player, 3, (), 0, tuple(leaves))
            return Plain(player, 1 + card, (), 0, (blind, blind))

        return guess(0), guess(1)

    game = build(Plain(0, None, (Fraction(1, 4),) * 4, 0, side(1) + side(2)))
    assert game.recall(1).kind == game.recall(2).kind == "general"
    assert 0 <= without_lps(game).upper_bound < 0.01


def test_a_large_team_game_closes_before_any_lp_and_repeats_its_answer(guessing, monkeypatch):
    refuse_lps(monkeypatch)
    first, second = (solve(guessing, epsilon=0.05) for _ in range(2))
    assert first.status == "optimal"
    assert 0.5 <= first.upper_bound == second.upper_bound


@pytest.mark.parametrize("options", [{"without": ["lagrangian"]}, {"memory_limit": 5}])
def test_it_is_left_out_if_switched_off_or_short_of_memory(guessing, monkeypatch, options):
    refuse_lps(monkeypatch)
    with pytest.raises(FirstLpError):
        search(guessing, epsilon=0.05, **options)
