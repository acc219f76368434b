"""Training on sampled boards, held against exact solves of games that are small enough for both."""

import math
from fractions import Fraction

import numpy as np
import pytest

from efgbnb import GameError, SeatProgress, _core, abstract, evaluate, poker, solve
from efgbnb.cards.method import is_sampled
from efgbnb.cards.sampling import splitting
from efgbnb.cards.sampling.proof import ProofJob
from efgbnb.cards.sampling.trainer import Trainer, average_of, opponent_of
from efgbnb.model.settings import Settings
from tests.support.cards import (
    as_if_large,
    by_sampling,
    card_game,
    each_kernel,
    on_pause,
    random_buckets,
    random_game,
    small_holdem,
    stop_at_pause,
)

SEEDS = [seed for seed in range(64) if random_game(seed).rounds > 1]


@pytest.fixture
def sampled(monkeypatch):
    by_sampling(monkeypatch)


def apart(game, player):
    """Each hand has a bucket of its own, so that the best strategy is the game's."""
    hands = [np.arange(game.num_hands(round_ + 1)) for round_ in range(game.rounds)]
    return abstract(game, hands, player).game


@pytest.mark.parametrize("seed", SEEDS)
def test_it_comes_near_the_value_of_games_of_every_shape(seed, monkeypatch):
    game, player = random_game(seed), 1 + seed // 3 % 2
    exact = solve(game, player)
    by_sampling(monkeypatch)
    result = solve(apart(game, player), player, node_limit=20_000)
    assert exact.lower_bound - 0.02 * game._largest_payoff < result.lower_bound <= exact.upper_bound
    assert result.upper_bound >= exact.lower_bound


@pytest.mark.parametrize("seed", SEEDS)
def test_the_lower_bound_is_what_the_strategy_guarantees(seed, sampled):
    game, player = random_game(seed), 1 + seed // 3 % 2
    coarse = abstract(
        game, [*random_buckets(game, np.random.default_rng(seed))[:-1], 2], player
    ).game
    result = solve(coarse, player, node_limit=300)
    exact = evaluate(game, result.strategy, exact=True).exact_guarantee
    assert Fraction(result.lower_bound) <= exact < result.lower_bound + 1e-6
    assert exact <= Fraction(result._ceiling)


def test_it_comes_near_the_value_with_merged_suits_and_sampled_lines(monkeypatch):
    """The last round has 81 lines, which is more than are played on a board."""
    game = card_game(3, 4, 1, (0, 1, 1), (2, 1), raises=4)
    exact = solve(game, 2, epsilon=0.01)
    by_sampling(monkeypatch)
    for _ in each_kernel():
        result = solve(apart(game, 2), 2, node_limit=20_000)
        assert exact.lower_bound - 0.1 < result.lower_bound <= exact.upper_bound


def test_it_does_as_well_as_exact_passes_on_buckets_that_forget(monkeypatch):
    coarse = abstract(poker.game("leduc"), [None, 3]).game
    exact = solve(coarse)
    by_sampling(monkeypatch)
    assert solve(coarse, node_limit=100_000).lower_bound > exact.lower_bound - 0.02


def test_one_thread_repeats_its_answer_and_a_seed_changes_it(sampled):
    coarse = abstract(small_holdem(), [None, 5, 5]).game
    first, again, other = (solve(coarse, node_limit=500, seed=seed) for seed in (3, 3, 4))
    assert first.strategy == again.strategy != other.strategy
    assert (first.status, first.nodes) == ("node_limit", 500)


def test_threads_share_the_boards(sampled):
    coarse = abstract(small_holdem(), [None, 8, 8]).game
    one, three = (solve(coarse, node_limit=10_000, threads=threads) for threads in (1, 3))
    assert 10_000 <= three.nodes < 10_020
    assert three.lower_bound == pytest.approx(one.lower_bound, abs=0.03)


def test_every_kind_of_map_trains_as_its_array_does(sampled, monkeypatch):
    def by_rank(hands):
        return hands[:, :2].max(axis=1) // 4 + 4 * (hands[:, 2:].max(axis=1) // 8)

    def solved():
        game = small_holdem()
        made = poker.texture_buckets(game, [None, None, 200])[2]
        return solve(abstract(game, [None, by_rank, made]).game, node_limit=6000)

    listed = solved()
    as_if_large(monkeypatch)
    mapped = solved()
    assert isinstance(mapped.strategy._layout.maps[2], poker.BucketMap)
    assert mapped.lower_bound == pytest.approx(listed.lower_bound, abs=0.02)


def test_buckets_learn_in_groups_until_there_are_boards_enough(monkeypatch):
    as_if_large(monkeypatch, listable=True)
    monkeypatch.setattr(splitting, "_FIRST_GROUPS", 5)
    monkeypatch.setattr(splitting, "_GROUPS_PER_TEXTURE", 10)
    game, stop = small_holdem(), _core.Stop()
    layout = abstract(game, poker.feature_buckets(game, [None, 3, 60])).game._layout(1)
    trainer = Trainer(layout, opponent_of(layout, 100, 0, 1, stop), 0, 1, stop)

    def plays():
        rows = trainer.average().at("rc/rc/")
        return len(np.unique(rows.round(5), axis=0)), rows

    trainer.train(splitting.end_of_level(0), stop)
    assert 1 < plays()[0] <= 5
    trainer.train(splitting.end_of_level(1), stop)
    groups, before = plays()
    assert 5 < groups <= 22
    trainer.set_age(trainer.core.boards, stop)
    assert plays()[1] == pytest.approx(before, abs=1e-5), "the last split changes no play"
    trainer.train(splitting.end_of_level(1) + 2000, stop)
    assert plays()[0] > 30
    assert splitting.boards_until_apart(60) == splitting.end_of_level(1)


def test_the_average_drops_a_rare_action_unless_some_bucket_prefers_it():
    layout = abstract(poker.game("leduc"), [None, 1]).game._layout(1)
    sums = np.ones(layout.size, np.float32)
    layout.rows(sums, 0)[:] = [[100, 1], [100, 1], [0, 0]]
    assert average_of(layout, sums.copy()).at("").tolist() == [[1, 0]] * 3
    layout.rows(sums, 0)[2] = [0, 1]
    assert average_of(layout, sums).at("")[2].tolist() == [0, 1]


def test_progress_has_an_estimate_that_is_apart_from_the_bounds(sampled, monkeypatch):
    coarse, seen = abstract(poker.game("leduc"), [None, 3], 2).game, []
    on_pause(monkeypatch, lambda job: seen.append(job.reported(job.progress())))
    result = solve(coarse, 2, node_limit=50_000)
    last = [now for now in seen if isinstance(now, SeatProgress)][-1]
    assert (last.player, last.lower_bound, last.upper_bound) == (2, -13, 1)
    assert last.estimate == pytest.approx(result.lower_bound, abs=0.1)
    assert not any(isinstance(sample, SeatProgress) for sample in result.history)


def test_ctrl_c_gives_the_strategy_so_far_with_bounds_that_hold(sampled, monkeypatch):
    coarse = abstract(small_holdem(), [None, 5, 5]).game
    untrained = evaluate(coarse, solve(coarse, time_limit=0).strategy).guarantee
    stop_at_pause(monkeypatch, 6)
    result = solve(coarse)
    monkeypatch.undo()
    assert result.status == "interrupted"
    assert result.lower_bound < untrained < evaluate(coarse, result.strategy).guarantee


@pytest.mark.parametrize(
    ("where", "failure"), [(ProofJob.set_up, MemoryError), (Trainer.average, KeyboardInterrupt)]
)
def test_a_training_outlives_a_failure_that_follows_it(
    sampled, monkeypatch, recwarn, where, failure
):
    def fail_once(self, *given):
        monkeypatch.setattr(type(self), where.__name__, where)
        raise failure

    coarse = abstract(poker.game("leduc"), [None, 3]).game
    whole = solve(coarse, node_limit=100)
    monkeypatch.setattr(ProofJob if failure is MemoryError else Trainer, where.__name__, fail_once)
    result = solve(coarse, node_limit=100)
    assert (result.strategy, result.lower_bound) == (whole.strategy, -13)
    assert len(recwarn) == (failure is MemoryError)


@pytest.mark.parametrize(
    ("name", "counts", "limits", "expected"),
    [
        ("limit-holdem", [None, 9000, 9000, 9000], {"memory_limit": 2000}, True),
        ("rhode-island", [None, 10, 10], {"time_limit": 0.1}, False),
        ("flop-holdem", [None, 50], {}, False),
        ("flop-holdem", [None, 50], {"time_limit": 240}, False),
        ("flop-holdem", [None, None], {"time_limit": 1}, False),
    ],
)
def test_the_method_goes_by_size(name, counts, limits, expected):
    assert is_sampled(poker.game(name)._spec, 1, counts, Settings(**limits)) == expected


def test_exact_passes_take_over_where_there_is_time_for_many():
    spec = card_game(5, 4, 2, (0, 3, 1, 1), (10, 5), raises=2)._spec
    counts = [None, 3, 3, 3]
    assert is_sampled(spec, 1, counts, Settings(time_limit=60))
    assert not is_sampled(spec, 1, counts, Settings(time_limit=math.inf))


def test_holdem_is_refused_at_once_if_its_tables_do_not_fit():
    coarse = abstract(poker.game("limit-holdem"), [None, 1, 1, 1]).game
    with pytest.raises(GameError, match=r"a solve takes about .* the memory limit is 200 MB"):
        solve(coarse, memory_limit=200)


def test_holdem_with_no_time_has_bounds_that_hold():
    coarse = abstract(poker.game("limit-holdem"), [None, 1, 1, 1], "both").game
    solved = solve(coarse, "both", time_limit=0)
    assert [result.upper_bound for result in solved.results] == [5, 10]
    # Uniform play loses 44.00892 and 25.31751.
    assert solved.exploitability.lower <= 34.66 < solved.exploitability.upper <= 240
