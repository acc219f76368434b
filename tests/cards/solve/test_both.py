"""One solve for both seats, and the interval that it proves."""

import pickle
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from efgbnb import (
    GameError,
    abstract,
    estimate,
    evaluate,
    expected_value,
    openspiel,
    poker,
    read_result,
    solve,
    write_result,
)
from efgbnb.cards.backend import CardBackend
from tests.support.cards import (
    as_if_large,
    by_sampling,
    card_game,
    encloses,
    random_buckets,
    random_game,
    small_holdem,
    stop_after_parts,
    stop_at_pause,
    without_search,
)
from tests.support.samples import example

SAMPLES = Path(__file__).parents[1] / "files"


def leduc():
    return abstract(poker.game("leduc"), [None, 3], "both").game


def exact_loss(game, solved):
    return -sum(evaluate(game, r.strategy, exact=True).exact_guarantee for r in solved.results) / 2


@pytest.mark.parametrize("seed", range(24))
def test_the_interval_holds_the_exact_exploitability_closely(seed, monkeypatch):
    game = random_game(seed, 2000)
    coarse = abstract(game, random_buckets(game, np.random.default_rng(seed)), "both").game
    if seed % 3 == 0:
        by_sampling(monkeypatch)
    solved = solve(coarse, "both", epsilon=0.01, node_limit=200)
    lower, upper = solved.exploitability
    assert encloses(lower, exact_loss(game, solved), upper)
    assert upper - lower <= 0.01 + 1e-9
    one, two = solved.results
    assert (one.player, two.player) == (1, 2)
    assert one.upper_bound <= -two.lower_bound
    assert two.upper_bound <= -one.lower_bound


def test_each_seat_is_solved_against_an_opponent_with_no_buckets():
    solved = solve(leduc(), "both")
    for result in solved.results:
        alone = solve(abstract(poker.game("leduc"), [None, 3], result.player).game, result.player)
        assert result.strategy == alone.strategy == solve(leduc(), result.player).strategy
        assert result.fingerprint == alone.fingerprint
    assert solved.status == "optimal"
    value = expected_value(leduc(), *solved.results)
    assert solved.results[0].lower_bound <= value <= -solved.results[1].lower_bound


def test_a_game_without_buckets_is_solved_to_no_exploitability():
    lower, upper = solve(poker.game("leduc"), "both", epsilon=1e-3).exploitability
    assert 0 <= lower <= upper <= 1e-3


def test_an_open_gap_still_leaves_a_close_interval(monkeypatch):
    without_search(monkeypatch)
    solved = solve(leduc(), "both")
    assert solved.status == "numerical_limit"
    assert 0 < solved.exploitability.upper - solved.exploitability.lower < 1e-6


def test_after_ctrl_c_the_second_seat_gets_no_time(monkeypatch):
    by_sampling(monkeypatch)
    stop_at_pause(monkeypatch, 3)
    solved = solve(leduc(), "both")
    assert [r.status for r in solved.results] == ["interrupted"] * 2
    assert solved.results[0].nodes > 0 == solved.results[1].nodes
    assert encloses(
        solved.exploitability[0], exact_loss(poker.game("leduc"), solved), solved.exploitability[1]
    )


def test_progress_names_the_seat_and_keeps_their_bounds_apart(monkeypatch):
    monkeypatch.setattr(
        "efgbnb.runtime.run.watch", lambda workers, stop, report: watched(workers, report)
    )

    def watched(workers, report):
        limits = [limit for worker in workers if (limit := worker())]
        report()
        return limits

    seen = []
    solved = solve(leduc(), "both", progress=seen.append)
    assert {now.player for now in seen} == {1, 2}
    assert all(now.lower_bound <= solved.results[now.player - 1].lower_bound for now in seen)
    assert all(now.upper_bound >= solved.results[now.player - 1].lower_bound for now in seen)


def test_each_seat_has_a_checkpoint_and_a_start_of_its_own(monkeypatch, tmp_path):
    by_sampling(monkeypatch)
    for _ in range(2):
        solved = solve(leduc(), "both", node_limit=100, checkpoint=tmp_path / "a.checkpoint")
    assert sorted(p.name for p in tmp_path.iterdir()) == [
        "a-player1.checkpoint",
        "a-player2.checkpoint",
    ]
    assert [r.nodes for r in solved.results] == [200, 200]
    again = solve(leduc(), "both", time_limit=0, initial=solved)
    assert [r.strategy for r in again.results] == [r.strategy for r in solved.results]
    assert solve(leduc(), 2, time_limit=0, initial=solved).strategy == solved.results[1].strategy


def test_a_wrong_start_for_the_second_seat_is_refused_before_any_work(tmp_path):
    both = solve(leduc(), "both", time_limit=0)
    other = replace(both, results=(both.results[0], solve(poker.game("kuhn"), 2)))
    with pytest.raises(GameError, match="initial: the strategy is not for this game"):
        solve(leduc(), "both", initial=other, checkpoint=tmp_path / "a")
    assert not list(tmp_path.iterdir())


def test_both_seats_are_solved_under_locks():
    solved = solve(poker.game("kuhn"), "both", locks={2: {"r": "c"}})
    alone = solve(poker.game("kuhn"), 1, locks={2: {"r": "c"}})
    assert solved.results[0].lower_bound == pytest.approx(alone.lower_bound, abs=1e-3)
    assert [r.locked for r in solved.results] == [(2,), (2,)]
    assert solved.exploitability.upper <= 1e-3
    with pytest.raises(GameError, match="one player at a time"):
        evaluate(poker.game("kuhn"), solved)


@pytest.mark.parametrize("rows", [[[0, 1], [1, 0], [1, 0]], [[1, 0], [1, 0], [0, 1]]])
def test_rows_of_locks_go_by_buckets_in_both_seats_games(rows):
    game = card_game(ranks=3)
    coarse = abstract(game, [np.array([2, 1, 0]), None], "both").game
    solved = solve(coarse, "both", epsilon=1e-4, locks={1: {"": np.array(rows, float)}})
    by_hand = solve(game, 2, epsilon=1e-4, locks={1: {"": np.array(rows[::-1], float)}})
    assert solved.results[1].lower_bound == pytest.approx(by_hand.lower_bound, abs=1e-4)
    assert 0 <= solved.exploitability.lower <= solved.exploitability.upper <= 1e-4


def test_ctrl_c_as_the_second_seat_is_set_up_keeps_the_first(monkeypatch):
    def solve_job(backend, request, settings, real=CardBackend.solve_job):
        if request.player == 2 and settings.time_limit != 0:
            raise KeyboardInterrupt
        return real(backend, request, settings)

    monkeypatch.setattr(CardBackend, "solve_job", solve_job)
    solved = solve(poker.game("kuhn"), "both")
    assert [result.status for result in solved.results] == ["optimal", "interrupted"]


@pytest.mark.parametrize("is_large", [False, True])
def test_one_file_holds_both_and_evaluate_finishes_the_proof(monkeypatch, tmp_path, is_large):
    by_sampling(monkeypatch)
    if is_large:
        as_if_large(monkeypatch)
    game = small_holdem()
    coarse = abstract(game, poker.texture_buckets(game, [None, 5, 200]), "both").game
    whole = solve(coarse, "both", node_limit=300, checkpoint=tmp_path / "training")
    unproved = solve(coarse, "both", time_limit=0, checkpoint=tmp_path / "training")
    write_result(unproved, tmp_path / "both.npz")
    solved = read_result(tmp_path / "both.npz", game=game)
    assert solved == unproved == pickle.loads(pickle.dumps(solved))
    assert solved.exploitability.lower == 0
    assert solved.exploitability.upper > 6

    with monkeypatch.context() as patch:
        stop_after_parts(patch, 2)
        partly = evaluate(game, solved, checkpoint=tmp_path / "proof")
    assert [found.status for found in partly.evaluations] == ["interrupted", "time_limit"]
    assert partly.exploitability.lower <= whole.exploitability.lower
    assert whole.exploitability.upper < partly.exploitability.upper < solved.exploitability.upper
    proved = evaluate(game, partly, checkpoint=tmp_path / "proof")
    assert proved.exploitability == pytest.approx(whole.exploitability, abs=1e-9)
    assert evaluate(coarse, solved, 2).guarantee == pytest.approx(proved.results[1].lower_bound)
    assert estimate(coarse, solved, 1, flops=1000).value == pytest.approx(
        proved.results[0].lower_bound
    )


def test_the_stored_samples_load():
    solved = read_result(SAMPLES / "version1" / "solution.npz", game=poker.game("leduc"))
    assert encloses(
        solved.exploitability[0], exact_loss(poker.game("leduc"), solved), solved.exploitability[1]
    )
    result = read_result(SAMPLES / "version4" / "result.npz")
    assert evaluate(result.strategy.game, result).guarantee == pytest.approx(result.lower_bound)


def test_openspiel_plays_both_seats():
    from open_spiel.python.algorithms.exploitability import exploitability

    game = card_game(3, 2)
    solved = solve(abstract(game, [None, 2], "both").game, "both")
    policy = openspiel.export_policy(game, solved)
    assert exploitability(policy.game, policy) == pytest.approx(
        solved.exploitability.upper, abs=1e-6
    )


def test_an_abstraction_for_both_goes_by_each_strategy_s_player():
    both = abstract(poker.game("leduc"), [None, 3], "both")
    result = solve(both.game, "both").results[1]
    assert both.player == "both"
    assert both.project(both.lift(result)) == result.strategy
    achieved = both.exploitability(result).achieved
    assert (
        achieved.lower
        <= Fraction(856, 10000) - Fraction(result.lower_bound)
        <= achieved.upper + 1e-4
    )


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: solve(example("kuhn"), "both"), "is for card games"),
        (lambda: abstract(example("kuhn"), {}, "both"), "is for card games"),
        (lambda: solve(abstract(poker.game("leduc"), [None, 3]).game, "both"), 'or "both"'),
        (lambda: leduc().to_tree(), "two trees"),
        (lambda: estimate(leduc(), solve(leduc(), "both", time_limit=0)), "say which with player"),
    ],
)
def test_mistakes_are_explained(call, cause):
    with pytest.raises(GameError, match=cause):
        call()
