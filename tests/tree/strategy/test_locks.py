"""Locks in trees, against definitions that never turn a set into chance."""

import random
from fractions import Fraction
from itertools import product

import numpy as np
import pytest

from efgbnb import (
    GameBuilder,
    GameError,
    GameWarning,
    evaluate,
    expected_value,
    read_game,
    read_result,
    solve,
    write_result,
)
from tests.support.brute_force import BRANCHING, tiny
from tests.support.plain_games import build, random_plain, random_strategy, value
from tests.support.samples import ROOT, SAMPLE, example, read_text, uniform

KUHN = example("kuhn")


def some_of(game, player, seed):
    rng = random.Random(seed)
    return {n: row for n, row in random_strategy(game, player, seed).items() if rng.random() < 0.4}


def exactly(strategy):
    rows = {number: list(map(Fraction, row)) for number, row in strategy.items()}
    return {number: [p / sum(row) for p in row] for number, row in rows.items()}


def pure_but_for(game, player, locks):
    free = [infoset for infoset in game.infosets(player) if infoset.number not in locks]
    for choice in product(*(np.eye(len(infoset.actions), dtype=int).tolist() for infoset in free)):
        yield locks | {infoset.number: row for infoset, row in zip(free, choice, strict=True)}


def worst(plain, game, strategy, locks):
    return min(value(plain, {1: strategy, 2: other}) for other in pure_but_for(game, 2, locks))


@pytest.mark.parametrize(
    ("kinds", "method"), list(zip(BRANCHING[:6], ["auto", "mdt", "milp"] * 2, strict=True)), ids=str
)
def test_both_bounds_hold_under_locks_of_both_players(kinds, method):
    plain, game, _ = tiny(*kinds)
    own, other = (some_of(game, player, kinds[2] + player) for player in (1, 2))
    result = solve(game, method=method, epsilon=0.01, locks={1: own, 2: other})
    assert result.status == "optimal"
    assert result.locked == tuple(p for p, some in ((1, own), (2, other)) if some)
    assert set(result.strategy) == {infoset.number for infoset in game.infosets(1)}
    assert all(result.strategy[number] == tuple(map(float, row)) for number, row in own.items())
    earned = worst(plain, game, exactly(result.strategy), other)
    assert result.lower_bound <= earned <= result.upper_bound
    for alternative in pure_but_for(game, 1, own):
        assert worst(plain, game, alternative, other) <= result.upper_bound


@pytest.mark.parametrize("seed", range(16))
def test_a_guarantee_under_locks_is_exact(seed):
    game = build(plain := random_plain(seed))
    strategy, own = random_strategy(game, 1, seed), some_of(game, 1, seed + 100)
    other = some_of(game, 2, seed)
    if game.recall(2).kind == "absent-minded":
        other = random_strategy(game, 2, seed)
    found = evaluate(game, strategy, exact=True, locks={1: own, 2: other})
    assert found.exact_guarantee == worst(plain, game, strategy | own, other)
    assert all(found.response[number] == tuple(map(float, row)) for number, row in other.items())
    played = expected_value(game, strategy | own, found.response)
    assert played == pytest.approx(found.response_value, abs=1e-12)


def test_the_best_response_of_an_absent_minded_player_may_be_mixed():
    builder = GameBuilder()
    short, long = builder.decision(builder.root, 2, ["short", "long"], 1)
    builder.leaf(short, 0)
    first, onward = builder.decision(long, 1, ["exit", "on"], 1)
    second, end = builder.decision(onward, 1, ["exit", "on"], 1)
    for node, payoff in ((first, 0), (second, 4), (end, 1)):
        builder.leaf(node, payoff)
    game = builder.build()
    result = solve(game, epsilon=1e-6, locks={2: {1: ["1/4", "3/4"]}})
    assert result.lower_bound <= 1 <= result.upper_bound <= result.lower_bound + 1e-6
    assert result.strategy[1] == pytest.approx((1 / 3, 2 / 3), abs=1e-3)
    # As an opponent it is out of scope, until its play is locked.
    with pytest.raises(GameError, match="absent-minded"):
        solve(game, 2)
    against = solve(game, 2, locks=result)
    assert (against.status, against.locked, against.strategy[1]) == ("optimal", (1,), (1, 0))


def test_a_player_who_is_locked_everywhere_gets_its_guarantee():
    result = solve(KUHN, locks={1: uniform(KUHN, 1)})
    assert result.lower_bound <= Fraction(-5, 12) <= result.upper_bound
    both = solve(KUHN, locks={player: uniform(KUHN, player) for player in (1, 2)})
    assert (both.status, both.locked) == ("optimal", (1, 2))
    assert both.lower_bound <= Fraction(1, 8) <= both.upper_bound


def forgetful_guesser():
    """Player 2 tosses a coin of its own, forgets it, and is paid for naming it."""
    builder = GameBuilder()
    for side, node in enumerate(builder.decision(builder.root, 2, ["heads", "tails"], 1)):
        for guess, leaf in enumerate(builder.decision(node, 2, ["heads", "tails"], 2)):
            builder.leaf(leaf, -int(side == guess))
    return builder.build()


def test_a_refined_opponent_remembers_its_locked_moves():
    game, locks = forgetful_guesser(), {2: {1: ["1/3", "2/3"]}}
    assert evaluate(game, {}, exact=True, locks=locks).exact_guarantee == Fraction(-2, 3)
    found = evaluate(game, {}, exact=True, locks=locks, refine_opponent=True)
    assert (found.exact_guarantee, len(found.response)) == (-1, 3)
    assert solve(game, locks=locks, refine_opponent=True).upper_bound == pytest.approx(-1)


def test_each_part_of_a_refined_set_keeps_its_lock():
    locks = {2: {2: ["1/3", "2/3"]}}
    found = evaluate(forgetful_guesser(), {}, exact=True, locks=locks, refine_opponent=True)
    assert found.exact_guarantee == Fraction(-2, 3)
    assert found.response[2] == found.response[3] == (1 / 3, 2 / 3)


def test_a_locked_opponents_own_payoffs_do_not_matter(tmp_path):
    game = read_text(tmp_path, SAMPLE.replace("{ 4, -4 }", "{ 4, 7 }"))
    result = solve(game, locks={2: {"facing": "call"}})
    assert result.lower_bound <= Fraction(3, 4) <= result.upper_bound
    with pytest.raises(GameError, match="not zero-sum"):
        solve(game, locks={1: {"weak": "bet"}})


@pytest.mark.parametrize("form", [lambda s: s, dict, lambda s: s.to_array()])
def test_a_start_gives_way_to_the_locks(form):
    start, locks = solve(KUHN, epsilon=1e-9).strategy, {1: {"J": "bet"}}
    result = solve(KUHN, locks=locks, initial=form(start), time_limit=0)
    assert result.strategy[1] == (0, 1)
    assert result.lower_bound >= evaluate(KUHN, start, locks=locks).guarantee - 1e-12


def test_a_strategy_need_not_repeat_the_locks():
    play = uniform(KUHN, 1)
    locks = {1: {1: play.pop(1)}}
    assert evaluate(KUHN, play, exact=True, locks=locks).exact_guarantee == Fraction(-5, 12)


def test_a_policy_of_both_players_locks_the_one_that_is_named():
    policy = {infoset.label: [0.5, 0.5] for player in (1, 2) for infoset in KUHN.infosets(player)}
    assert evaluate(KUHN, policy, locks={2: policy}).guarantee == pytest.approx(1 / 8)
    assert evaluate(KUHN, policy, locks={1: policy}).guarantee == pytest.approx(-5 / 12)


def test_a_rounded_lock_draws_one_warning():
    with pytest.warns(GameWarning, match="renormalised") as caught:
        result = solve(KUHN, locks={1: {1: [0.3333, 0.6666]}})
    assert (len(caught), result.strategy[1]) == (1, (1 / 3, 2 / 3))


@pytest.mark.parametrize("nothing", [{}, {2: {}}])
def test_empty_locks_leave_the_game_free(nothing):
    assert solve(KUHN, locks=nothing).locked == ()


def test_a_checkpoint_is_resumed_only_under_its_own_locks(tmp_path):
    kept, locks = tmp_path / "kept", {2: {"Q bet": "call"}}
    first = solve(KUHN, locks=locks, checkpoint=kept)
    for other in (None, {2: {"Q bet": "fold"}}, {1: {"J": "bet"}}):
        with pytest.raises(GameError, match="the checkpoint is for another game"):
            solve(KUHN, locks=other, checkpoint=kept)
    again = solve(KUHN, locks=locks, checkpoint=kept)
    assert again.history[0].seconds == first.history[0].seconds
    assert (again.status, again.locked) == ("optimal", (2,))


def test_a_saved_result_says_that_it_is_under_locks(tmp_path):
    result = solve(KUHN, locks={2: {"Q bet": "call"}})
    write_result(result, tmp_path / "saved")
    assert read_result(tmp_path / "saved", game=KUHN) == result
    assert (result.to_dict()["version"], result.to_dict()["locked"]) == (2, [2])
    assert solve(KUHN).to_dict()["version"] == 1


def test_version_2_opens_and_still_fits_its_game():
    folder = ROOT / "tests" / "tree" / "files" / "version2"
    game = read_game(folder / "game.efg")
    result = read_result(folder / "result.json", game=game)
    assert (result.locked, result.fingerprint[:5]) == ((2,), "tree:")
    found = evaluate(game, result, locks={2: {"Q bet": "call"}})
    assert found.guarantee == pytest.approx(result.lower_bound, abs=1e-12)


@pytest.mark.parametrize(
    ("locks", "message"),
    [
        ({3: {}}, "there is no player 3"),
        ({"J": [0, 1]}, "there is no player 'J'; expected a Strategy"),
        ({1: [0, 1]}, r"player 1's play is \[0, 1\]; expected a Strategy"),
        ({1: {}, "1": {}}, "player 1 comes twice"),
        ({1: {99: [0, 1]}}, "player 1 has no such set"),
        ({2: {"J": "bet", "Q bet": "call"}}, "the key 'J', but player 2 has no"),
        ({1: {"J": [1, 1]}}, "sum to 2"),
        ({1: {"J": "fold"}}, "'fold'"),
    ],
)
def test_a_bad_lock_is_named(locks, message):
    with pytest.raises(GameError, match=f"^locks: .*{message}"):
        solve(KUHN, locks=locks)


def test_a_whole_strategy_must_be_the_players_in_this_game():
    result = solve(KUHN)
    with pytest.raises(GameError, match="player 1's, not player 2's"):
        solve(KUHN, locks={2: result})
    with pytest.raises(GameError, match="for another game"):
        solve(example("irrational-value"), locks=result)
    with pytest.raises(TypeError, match="locks must be a Strategy"):
        solve(KUHN, locks="result.json")
