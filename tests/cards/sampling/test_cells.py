"""Buckets by texture, and buckets that are learned on sampled boards."""

import os
import shutil
import signal
import time
from pathlib import Path

import numpy as np
import pytest

from efgbnb import GameError, GameWarning, _core, abstract, evaluate, poker, solve
from efgbnb.cards.bucket_maps import ClusterMap
from efgbnb.cards.hand_samples import HandSampler
from efgbnb.cards.sampling import learning
from efgbnb.cards.sampling.job import TrainingJob
from efgbnb.cards.sampling.merging import CellPlay, merged_cells
from efgbnb.runtime.signals import signals_stop_solves
from tests.support.cards import as_if_large, by_sampling, on_pause, small_holdem

SAMPLES = Path(__file__).parents[1] / "files" / "version1"


@pytest.fixture
def by_boards(monkeypatch):
    """Each training samples 4,000 boards, so that a long time limit is never reached."""
    by_sampling(monkeypatch)
    monkeypatch.setattr(TrainingJob, "boards_left", property(lambda job: 4000 - job.nodes))
    monkeypatch.setattr(learning, "_MOST_CELLS", 400)


@pytest.mark.parametrize("board", [(0, 2, 1), (1, 1, 1), (0, 1, 0, 2)])
def test_the_table_of_features_agrees_with_each_board_by_itself(board):
    """The table adds up earlier rounds from later ones, and rounds to 16 bits."""
    spec, stop = small_holdem(board=board)._spec, _core.Stop()
    sampler = HandSampler.of(spec, 2, stop)
    for round_ in range(len(board)):
        boards = spec.boards(round_).masks()
        exact = _core.features_on(spec.dealing, "best-three", boards, sampler.strong_range, stop)
        known = np.unique(exact.reshape(-1, 3), axis=0)
        points = sampler.sample(round_, (20, 5), np.random.default_rng(0), stop).points.reshape(
            -1, 3
        )
        assert np.abs(points[:, None] - known).max(axis=2).min(axis=1).max() < 2e-4


def test_texture_buckets_do_not_depend_on_suits_or_on_how_a_hand_is_asked_for(monkeypatch):
    counts = [None, 200, 400]
    arrays = poker.texture_buckets(small_holdem(), counts)
    hands = small_holdem().hands(3)
    as_if_large(monkeypatch)
    game = small_holdem()
    maps = poker.texture_buckets(game, counts)
    assert len(maps[2]._clusters.textures) == 4
    assert 100 < maps[2].count <= 400
    renamed = hands - hands % 4 + np.array([2, 0, 3, 1])[hands % 4]
    found = abstract(game, maps).game.bucket(3, renamed[::-1][:, [1, 0, 3, 2, 4]])
    assert found[::-1].tolist() == arrays[2].tolist()


def test_a_proof_sees_the_same_textures_as_a_look_up(monkeypatch):
    by_sampling(monkeypatch)
    with monkeypatch.context() as patch:
        as_if_large(patch)
        game = small_holdem()
        result = solve(
            abstract(game, poker.texture_buckets(game, [None, 200, 300])).game, node_limit=800
        )
        play = {betting: result.strategy.at(betting) for betting in game.bettings(1)}
        buckets = [
            result.strategy.game.bucket(r, game.hands(r, np.arange(game.num_hands(r))))
            for r in (2, 3)
        ]
    listed = abstract(small_holdem(), [None, *buckets]).game
    assert evaluate(listed, play).guarantee == pytest.approx(result.lower_bound, abs=1e-6)


def test_textures_are_saved_as_their_centres(monkeypatch, tmp_path):
    as_if_large(monkeypatch)
    game = small_holdem()
    maps = poker.texture_buckets(game, [None, 5, 300])
    poker.write_buckets(game, maps, tmp_path / "b.npz")
    assert poker.read_buckets(game, tmp_path / "b.npz")[2]._is_like(maps[2])
    arrays = dict(np.load(tmp_path / "b.npz"))
    for name, wrong in ("first_centre3", [0, 9, 9, 12]), ("bucket_of_centre3", [0, -1]):
        np.savez(tmp_path / "c.npz", **arrays | {name: np.array(wrong)})
        with pytest.raises(GameError, match="round 3: each"):
            poker.read_buckets(game, tmp_path / "c.npz")


def test_cells_that_play_alike_where_it_matters_are_merged():
    play = np.array([[1, 0, 1, 0], [1, 0, 0, 1], [0, 1, 1, 0], [0, 1, 0, 1]], np.float32)
    for weights, expected in ([9, 9, 1, 1], [0, 1]), ([1, 1, 9, 9], [0, 2]):
        cells = CellPlay(play, np.tile(np.array(weights, np.float32), (4, 1)))
        buckets = merged_cells([cells], 2, np.random.default_rng(0))
        assert np.flatnonzero(buckets == buckets[0]).tolist() == expected


@pytest.mark.parametrize("is_large", [False, True])
def test_learned_buckets_beat_equity_buckets(by_boards, monkeypatch, is_large):
    if is_large:
        as_if_large(monkeypatch)
    game = small_holdem()
    learned = poker.learn_buckets(game, [None, 4, 4], "both", time_limit=1e4)
    assert isinstance(learned.buckets[2], ClusterMap if is_large else np.ndarray)
    coarse = abstract(game, learned.buckets, "both").game
    for result in learned.results:
        assert max(result.strategy._layout.sizes[1:]) <= 4
        assert evaluate(coarse, result).guarantee == pytest.approx(result.lower_bound, abs=1e-9)
    by_equity = solve(abstract(game, [None, 4, 4], "both").game, "both")
    assert -sum(r.lower_bound for r in learned.results) / 2 < by_equity.exploitability.lower


def test_learning_goes_on_from_either_stage(by_boards, monkeypatch, tmp_path):
    def learn():
        return poker.learn_buckets(
            small_holdem(), [3, 4, 4], time_limit=1e4, checkpoint=tmp_path / "l"
        )

    with monkeypatch.context() as patch:
        on_pause(patch, lambda job: job.nodes > 500 and job.stop.request())
        assert learn().result.status == "interrupted"
    assert {path.name for path in tmp_path.iterdir()} == {"l", "l-cells1"}
    first = learn()
    assert {path.name for path in tmp_path.iterdir()} == {"l", "l-player1"}
    again = learn()
    assert all(map(np.array_equal, first.buckets, again.buckets))
    assert again.result.nodes == 2 * first.result.nodes
    with pytest.raises(GameError, match="for the counts"):
        poker.learn_buckets(small_holdem(), [3, 4, 5], time_limit=9, checkpoint=tmp_path / "l")


def test_a_seat_that_had_no_time_still_has_what_its_cells_learned(by_boards, monkeypatch, tmp_path):
    def learn(seconds):
        return poker.learn_buckets(
            small_holdem(), [None, 4, 4], "both", time_limit=seconds, checkpoint=tmp_path / "l"
        )

    with monkeypatch.context() as patch:
        on_pause(patch, lambda job: type(job) is TrainingJob and job.stop.request())
        first = learn(1e4).results[1]
    assert (first.status, first.nodes) == ("interrupted", 0)
    assert learn(0).results[1].strategy == first.strategy
    assert np.ptp(first.strategy.at("")) > 0.9


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
def test_a_signal_in_a_command_leaves_the_buckets_so_far(by_boards, monkeypatch):
    def terminate(job):
        if job.nodes > 500 and not job.stop.requested:
            os.kill(os.getpid(), signal.SIGTERM)
            while not job.stop.requested:
                time.sleep(0.01)

    on_pause(monkeypatch, terminate)
    with signals_stop_solves():
        learned = poker.learn_buckets(small_holdem(), [None, 4, 4], time_limit=1e4)
    assert (learned.result.status, learned.buckets[2].max()) == ("interrupted", 3)


def test_the_stored_sample_of_a_checkpoint_resumes(by_boards, tmp_path):
    path = shutil.copy(SAMPLES / "sampled-learning.checkpoint", tmp_path)
    learned = poker.learn_buckets(poker.game("leduc"), [None, 3], time_limit=1e4, checkpoint=path)
    assert learned.buckets[1].tolist() == np.load(path)["round2"].tolist()


def test_holdem_needs_a_time_limit_and_takes_no_buckets_to_start_from():
    game, counts = poker.game("limit-holdem"), [None, 10, 10, 10]
    with pytest.raises(GameError, match="needs a time limit"):
        poker.learn_buckets(game, counts)
    with pytest.raises(GameError, match="start from a result"):
        poker.learn_buckets(game, counts, time_limit=9, start="potential-aware")
    with pytest.warns(GameWarning, match="ended during its set-up"):
        assert poker.learn_buckets(game, counts, time_limit=0).result.lower_bound < -44


def test_learning_with_no_time_returns_its_start(monkeypatch):
    by_sampling(monkeypatch)
    start = solve(abstract(small_holdem(), [None, 3, 3], "both").game, "both", node_limit=100)
    learned = poker.learn_buckets(small_holdem(), [None, 4, 4], "both", time_limit=0, start=start)
    assert [r.strategy for r in learned.solution.results] == [r.strategy for r in start.results]


def test_a_round_gets_no_more_buckets_than_it_has_hands():
    assert poker.texture_buckets(poker.game("leduc"), [1, 10**7])[1].max() < 15
