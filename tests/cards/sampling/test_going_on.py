"""Training goes on from a checkpoint, or from an earlier result with any buckets."""

import shutil
from pathlib import Path

import numpy as np
import pytest

from efgbnb import GameError, _core, abstract, evaluate, poker, read_result, solve, write_result
from efgbnb.cards.sampling.proof import ProofJob
from efgbnb.cards.sampling.trainer import Trainer, opponent_of
from efgbnb.cards.strategy import CardStrategy
from tests.support.cards import as_if_large, by_sampling, card_game, small_holdem

SAMPLES = Path(__file__).parents[1] / "files" / "version1"


@pytest.fixture
def sampled(monkeypatch):
    by_sampling(monkeypatch)


def coarse(buckets=8, player=1):
    return abstract(card_game(6, 2, 1, (0, 1, 1), raises=2), [None, buckets, buckets], player).game


def test_runs_from_a_checkpoint_add_up_to_one_long_run(sampled, tmp_path):
    game, path = coarse(), tmp_path / "training"
    runs = [solve(game, node_limit=300, checkpoint=path) for _ in range(10)]
    whole = solve(game, node_limit=3000)
    assert runs[-1].nodes == 3000
    assert runs[-1].lower_bound > runs[0].lower_bound + 0.01
    assert runs[-1].lower_bound == pytest.approx(whole.lower_bound, abs=0.01)


def test_a_resume_with_no_time_gives_the_strategy_and_leaves_the_file(sampled, tmp_path):
    first = solve(coarse(), node_limit=600, checkpoint=(path := tmp_path / "training"))
    before = path.read_bytes()
    again = solve(coarse(), time_limit=0, checkpoint=path)
    assert (again.strategy, again.nodes) == (first.strategy, 600)
    assert path.read_bytes() == before


def test_a_checkpoint_keeps_its_method(monkeypatch, tmp_path):
    solve(coarse(), time_limit=0.2, checkpoint=tmp_path / "passes")
    with monkeypatch.context() as patch:
        by_sampling(patch)
        solve(coarse(), node_limit=100, checkpoint=tmp_path / "training")
        assert solve(coarse(), time_limit=0, checkpoint=tmp_path / "passes").status == "time_limit"
    assert solve(coarse(), node_limit=100, checkpoint=tmp_path / "training").nodes == 200


@pytest.mark.parametrize(
    ("buckets", "player", "cause"),
    [(7, 1, "other buckets"), (8, 2, "for player 1, not player 2"), (None, 1, "other buckets")],
)
def test_another_solve_refuses_the_checkpoint(sampled, tmp_path, buckets, player, cause):
    solve(coarse(), node_limit=100, checkpoint=(path := tmp_path / "training"))
    before = path.read_bytes()
    with pytest.raises(GameError, match=cause):
        solve(coarse(buckets, player), player, node_limit=100, checkpoint=path)
    assert path.read_bytes() == before


@pytest.mark.parametrize("name", ["baselines", "table0", "table1", "table2", "table3"])
def test_a_damaged_checkpoint_is_refused_or_harmless(sampled, tmp_path, name):
    solve(coarse(), node_limit=100, checkpoint=(path := tmp_path / "training.npz"))
    arrays = dict(np.load(path))
    np.savez(path, **arrays | {name: arrays[name][1:]})
    with pytest.raises(GameError, match=name):
        solve(coarse(), node_limit=100, checkpoint=path)
    wild = np.random.default_rng(0).choice([-3e38, 3e38, 0], arrays[name].shape)
    np.savez(path, **arrays | {name: wild.astype(arrays[name].dtype)})
    result = solve(coarse(), node_limit=100, checkpoint=path)
    assert result.lower_bound <= evaluate(coarse(), result.strategy).response_value


def test_the_stored_sample_of_a_checkpoint_resumes(tmp_path):
    path = shutil.copy(SAMPLES / "training.checkpoint", tmp_path)
    result = solve(abstract(poker.game("leduc"), [None, 3]).game, node_limit=10, checkpoint=path)
    assert result.nodes == 50_010
    assert result.lower_bound > -0.22


@pytest.mark.parametrize("is_large", [False, True])
@pytest.mark.parametrize("earlier", [4, 8, 12])
def test_a_start_with_any_buckets_beats_none(sampled, monkeypatch, tmp_path, earlier, is_large):
    if is_large:
        as_if_large(monkeypatch)
    monkeypatch.setattr(ProofJob, "successor", lambda job, result: None)  # so that it cannot win
    write_result(solve(coarse(earlier), node_limit=6000), tmp_path / "night.npz")
    warm = solve(coarse(), node_limit=60, initial=read_result(tmp_path / "night.npz"))
    assert warm.lower_bound > solve(coarse(), node_limit=60).lower_bound + 0.04


def test_a_warm_up_ends_when_its_time_does():
    layout, stop = coarse()._layout(1), _core.Stop()
    trainer = Trainer(layout, opponent_of(layout, 100, 0, 1, stop), 0, 1, stop)
    trainer.warm_up(CardStrategy(layout, None), 0, -1, stop)
    samples_by_line = trainer.core.baselines.reshape(-1, 6)[:, 4]
    assert samples_by_line.max() == 60


def test_training_improves_on_a_start_with_fewer_buckets(sampled):
    start = solve(coarse(2), node_limit=4000)
    assert solve(coarse(), node_limit=4000, initial=start).lower_bound > start.lower_bound + 0.03


def test_the_result_is_at_least_as_good_as_its_start(monkeypatch):
    game = abstract(poker.game("leduc"), [None, 3]).game
    start = solve(game)
    by_sampling(monkeypatch)
    result = solve(game, node_limit=2000, initial=start.strategy)
    assert result.lower_bound >= start.lower_bound - 1e-9
    assert result.strategy == start.strategy


def test_exact_passes_start_from_fewer_buckets_too():
    game = poker.game("leduc")
    start = solve(abstract(game, [None, np.arange(15) // 6]).game, epsilon=0.5)
    finer = solve(abstract(game, [None, np.arange(15) // 3]).game, time_limit=0, initial=start)
    assert evaluate(game, finer.strategy).guarantee == pytest.approx(start.lower_bound, abs=1e-9)


def test_a_large_game_projects_by_a_sample(sampled, monkeypatch):
    as_if_large(monkeypatch)
    game = small_holdem()
    few = abstract(game, [None, lambda h: h[:, :2].max(axis=1) // 8, 1])
    more = abstract(game, [None, lambda h: h[:, :2].max(axis=1) // 4, 3])
    start = solve(few.game, node_limit=500)
    assert evaluate(game, more.project(start)).guarantee == pytest.approx(
        start.lower_bound, abs=1e-4
    )


def test_a_function_in_a_large_round_that_can_be_listed_is_known_in_its_own_files(
    monkeypatch, tmp_path
):
    as_if_large(monkeypatch, listable=True)
    monkeypatch.setattr("efgbnb.cards.bucket_functions._MOST_HANDS_IN_TABLE", 49)
    game = abstract(small_holdem(), [None, None, lambda hands: hands[:, :2].max(axis=1) // 4]).game
    for _ in range(2):
        result = solve(game, time_limit=0, checkpoint=tmp_path / "passes")
    write_result(result, tmp_path / "result")
    assert read_result(tmp_path / "result", game=game).strategy == result.strategy
