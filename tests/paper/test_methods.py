"""What Algorithm 1 and the iterative MILP both promise."""

import _thread
import subprocess
import sys
import time

import pytest

from efgbnb import GameBuilder, GameError, evaluate, solve
from efgbnb.generators import random_game
from efgbnb.paper import select_action
from tests.paper.games import (
    DOORS_VALUE,
    SEARCHED,
    assert_encloses,
    doors,
    forgetful_guesser,
    small,
)
from tests.support.plain_games import build, random_plain
from tests.support.samples import chain, example, max_cut

both = pytest.mark.parametrize("method", ["mdt", "milp"])


def assert_methods_agree(game, player, epsilon):
    results = [solve(game, player, epsilon, method=m) for m in ("auto", "mdt", "milp")]
    assert [result.status for result in results] == ["optimal"] * 3
    assert max(r.lower_bound for r in results) <= min(r.upper_bound for r in results)
    for result in results:
        assert evaluate(game, result, exact=True).exact_guarantee >= result.lower_bound
    return results


@pytest.mark.parametrize("options", SEARCHED, ids=str)
def test_the_three_intervals_overlap(options):
    assert assert_methods_agree(small(**options), 1, 0.02)[1].nodes > 1


@pytest.mark.parametrize("player", [1, 2])
def test_the_intervals_overlap_on_uneven_trees(player):
    games = [build(random_plain(seed)) for seed in range(50)]
    games = [g for g in games if "absent-minded" not in (g.recall(1).kind, g.recall(2).kind)]
    assert {game.recall(3 - player).kind for game in games} >= {"perfect", "general"}
    for game in games:
        assert_methods_agree(game, player, 0.1)


@both
@pytest.mark.parametrize(
    ("scale", "shift", "player"), [(1, 0, 1), (1e-6, 0, 1), (1e9, 0, 2), (1, -1e6, 1)]
)
def test_an_irrational_value_in_any_units(method, scale, shift, player):
    result = solve(doors(scale, shift, player), player, 5e-3 * scale, method=method)
    assert result.status == "optimal"
    assert_encloses(result, shift + scale * DOORS_VALUE)


@both
def test_perfect_recall_is_one_lp(method):
    result = solve(example("kuhn"), method=method, epsilon=1e-8)
    assert (result.status, result.nodes) == ("optimal", 1)
    assert_encloses(result, -1 / 18)


@both
def test_a_deep_chain(method):
    result = solve(chain(3000), method=method)
    assert result.status == "optimal"
    assert_encloses(result, 0.5)


@both
def test_a_player_who_never_moves(method):
    game = max_cut(5, 8)
    result = solve(game, method=method)
    assert (result.status, len(result.strategy)) == ("optimal", 0)
    assert_encloses(result, evaluate(game, {}, exact=True).exact_guarantee)


@both
def test_one_forgetful_player(method):
    builder = GameBuilder(1)
    for coin, node in enumerate(builder.chance(builder.root, ["1/4", "3/4"])):
        (later,) = builder.decision(node, 1, ["look"], f"sees {coin}")
        for guess, end in enumerate(builder.decision(later, 1, ["heads", "tails"], "guess")):
            builder.leaf(end, int(guess == coin))
    result = solve(builder.build(), method=method)
    assert result.status == "optimal"
    assert_encloses(result, 0.75)


@both
@pytest.mark.parametrize(("refined", "value"), [(False, 0.5), (True, 0)])
def test_upper_bounds_come_from_the_real_opponent(method, refined, value):
    result = solve(forgetful_guesser(), method=method, refine_opponent=refined)
    assert result.status == "optimal"
    assert_encloses(result, value)


@both
def test_an_absent_minded_maximiser_is_pointed_to_auto(method):
    with pytest.raises(GameError, match=r'absent-minded.*information set 1.*method="auto"'):
        solve(example("absent-minded-driver"), method=method)


@both
@pytest.mark.parametrize("limit", [0, 1, 2, 3, 5])
def test_the_node_limit_leaves_valid_bounds(method, limit):
    result = solve(doors(), epsilon=1e-6, method=method, node_limit=limit)
    assert (result.status, result.nodes) == ("node_limit", limit)
    assert_encloses(result, DOORS_VALUE)


@both
@pytest.mark.parametrize("limit", ["time_limit", "memory_limit"])
def test_other_limits_leave_valid_bounds(method, limit):
    result = solve(doors(), epsilon=1e-6, method=method, **{limit: 0})
    assert result.status == limit
    assert_encloses(result, DOORS_VALUE)


@both
def test_ctrl_c_keeps_the_best_strategy(method):
    def interrupt(relaxation, candidates):
        if not calls:
            _thread.interrupt_main()
        calls.append(relaxation)
        time.sleep(0.01)
        return select_action(relaxation, candidates)

    game, calls = random_game(seed=8), []
    result = solve(game, epsilon=0, method=method, select_action=interrupt)
    assert result.status == "interrupted"
    assert result.lower_bound <= evaluate(game, result).response_value <= result.upper_bound


@both
def test_a_gap_of_zero_ends_as_a_numerical_limit(method):
    result = solve(small(seed=12), epsilon=0, method=method)
    assert result.status == "numerical_limit"
    assert 0 < result.gap < 1e-5


@both
def test_the_same_settings_give_the_same_answer(method):
    first, second = (solve(small(seed=5), epsilon=0.02, method=method) for _ in range(2))
    assert (first.strategy, first.upper_bound) == (second.strategy, second.upper_bound)


def test_solving_with_auto_imports_none_of_this():
    late = "efgbnb.paper efgbnb.generators efgbnb.paper.program scipy numba"
    code = f"import sys, efgbnb; efgbnb.solve; print(set({late.split()}) & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
