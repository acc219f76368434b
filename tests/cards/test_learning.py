"""Learned buckets: better than those they start from, with bounds that are their own."""

import itertools
import json
import shutil

import numpy as np
import pytest

from efgbnb import GameError, _core, abstract, evaluate, poker, solve
from efgbnb.cards.learning import job as schedule
from efgbnb.cards.learning.regrouping import softened, split_up_to
from efgbnb.cards.solve import CardJob
from tests.support.cards import card_game, each_kernel, random_game, stop_at_pause, without_search
from tests.support.samples import ROOT

SAMPLE = ROOT / "tests" / "cards" / "files" / "version1" / "learning.checkpoint"
GAME = card_game(8, 2, 1, (0, 1), raises=2)
FINAL_PASSES = 150


@pytest.fixture(autouse=True)
def short_runs(monkeypatch):
    """Runs are counted in steps, and the final solve in passes, so no test depends on a clock."""
    monkeypatch.setattr(schedule, "_FIRST_STEPS", 200)
    monkeypatch.setattr("efgbnb.poker.learning._FINAL_FRACTION", 1e6)
    without_search(monkeypatch)
    workers = CardJob.workers

    def with_few_passes(job, pause):
        pauses = itertools.count(1)

        def counted():
            pause()
            if next(pauses) == FINAL_PASSES:
                raise _core.OutOfTimeError

        is_final = job._initial is not None
        return workers(job, counted if is_final else pause)

    monkeypatch.setattr(CardJob, "workers", with_few_passes)


def header_of(checkpoint):
    with np.load(checkpoint) as stored:
        return json.loads(stored["header"].tobytes())


def assert_sound(game, learned, counts):
    for buckets, count in zip(learned.buckets, counts, strict=True):
        assert (buckets is None) == (count is None)
        assert count is None or set(buckets.tolist()) == set(range(buckets.max() + 1))
        assert count is None or buckets.max() < count
    for result in learned.results:
        coarse = abstract(game, learned.buckets, result.player).game
        found = evaluate(coarse, result, exact=game.num_nodes < 5000)
        value = found.response_value if found.exact_guarantee is None else found.exact_guarantee
        assert result.lower_bound <= value <= result.upper_bound
        lowers, uppers = zip(*((s.lower_bound, s.upper_bound) for s in result.history), strict=True)
        assert (list(lowers), list(uppers)) == (sorted(lowers), sorted(uppers, reverse=True))
        assert (lowers[-1], uppers[-1]) == (result.lower_bound, result.upper_bound)


def test_learned_buckets_are_less_exploitable_than_equity_buckets():
    game = card_game(5, 2, 2, (0, 2), raises=2)
    learned = poker.learn_buckets(game, [None, 3])
    assert_sound(game, learned, [None, 3])
    equity = solve(abstract(game, [None, 3]).game, epsilon=1e-2)
    value = solve(game).upper_bound
    assert value - learned.result.lower_bound < 0.8 * (value - equity.lower_bound)


@pytest.mark.parametrize("seed", range(12))
def test_the_bounds_hold_in_games_of_any_shape(seed, monkeypatch):
    monkeypatch.setattr(schedule, "_FIRST_STEPS", 40)
    game, random = random_game(seed, 2000), np.random.default_rng(seed)
    counts = [random.choice([None, 1, 2, 20]) for _ in range(game.rounds - 1)] + [3]
    player = (1, 2, "both")[seed % 3]
    learned = poker.learn_buckets(game, counts, player, threads=1 + seed % 2, seed=seed)
    assert [result.player for result in learned.results] == ([1, 2] if seed % 3 == 2 else [player])
    assert_sound(game, learned, counts)
    for result in learned.results:
        tree = abstract(game, learned.buckets, result.player).game.to_tree()
        assert solve(tree, result.player, node_limit=1).lower_bound <= result.upper_bound


def test_the_upper_bound_while_learning_holds_for_any_buckets(monkeypatch, tmp_path):
    stop_at_pause(monkeypatch, 60)
    result = poker.learn_buckets(GAME, [None, 2], checkpoint=tmp_path / "kept").result
    assert result.status == "interrupted"
    assert solve(GAME).lower_bound <= result.upper_bound < 1


def test_every_hand_finds_its_bucket_among_more_than_it_has_slots():
    game = card_game(13, 2, 1, (0, 1), raises=2)
    random = np.random.default_rng(0).integers(0, 40, game.num_hands(2))
    learned = poker.learn_buckets(game, [None, 40], start=[None, random])
    assert learned.result.lower_bound > solve(game).upper_bound - 0.03


def test_the_same_seed_learns_the_same_on_every_build():
    found = []
    for _ in each_kernel():
        found.append(poker.learn_buckets(GAME, [None, 20], epsilon=10).buckets[1].tolist())
    assert found == [found[0]] * len(found)


@pytest.mark.parametrize("steps", [1, 30, 150])
def test_an_interrupted_learning_is_no_worse_than_its_start(steps, monkeypatch, tmp_path):
    start = poker.learn_buckets(GAME, [None, 3], epsilon=10)
    stop_at_pause(monkeypatch, steps)
    learned = poker.learn_buckets(GAME, [None, 4], start=start, checkpoint=tmp_path / "kept")
    assert learned.result.status == "interrupted"
    assert learned.result.lower_bound >= start.result.lower_bound - 1e-12
    assert_sound(GAME, learned, [None, 4])


def test_an_interruption_is_reported_even_if_the_gap_is_closed(monkeypatch):
    stop_at_pause(monkeypatch, 30)
    assert poker.learn_buckets(GAME, [None, 3], epsilon=100).result.status == "interrupted"
    stop_at_pause(monkeypatch, 30)
    assert len(poker.compare_sizes(GAME, [2, 3], "both", 100)) == 1


@pytest.mark.parametrize("player", [2, "both"])
def test_with_no_time_the_start_comes_back(player):
    learned = poker.learn_buckets(GAME, [None, 3], player, time_limit=0)
    assert np.array_equal(learned.buckets[1], poker.equity_buckets(GAME, [None, 3])[1])
    assert_sound(GAME, learned, [None, 3])


@pytest.mark.parametrize("player", [1, "both"])
def test_a_run_resumes_in_its_middle(player, monkeypatch, tmp_path):
    path, progress = tmp_path / "kept", []
    step_at = schedule.step_at
    monkeypatch.setattr(
        "efgbnb.cards.learning.job.step_at", lambda p: progress.append(p) or step_at(p)
    )
    stop_at_pause(monkeypatch, 100)
    first = poker.learn_buckets(GAME, [None, 3], player, checkpoint=path)
    saved = header_of(path)
    second = poker.learn_buckets(GAME, [None, 3], player, epsilon=100, checkpoint=path)
    assert sorted(set(np.round(progress, 6))) == pytest.approx(np.arange(200) / 200)
    assert len(progress) <= 201
    assert sum(r.lower_bound for r in second.results) > sum(r.lower_bound for r in first.results)
    assert second.result.seconds > saved["seconds"]
    assert_sound(GAME, second, [None, 3])


def test_version_1_resumes(tmp_path):
    path = shutil.copy(SAMPLE, tmp_path)
    learned = poker.learn_buckets(poker.game("leduc"), [None, 3], "both", 100, checkpoint=path)
    assert sum(result.lower_bound for result in learned.results) > -0.3


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"counts": [None, None]}, "nothing to learn"),
        ({"counts": [3]}, "2 round"),
        ({"player": 3}, "no player 3"),
        ({"player": "all"}, "no player 'all'"),
        ({"start": [None, np.arange(15) % 5]}, r"the start has \[None, 5\]"),
        ({"start": [2, 2]}, "same rounds"),
        ({"memory_limit": 1}, "leaves no room"),
        ({"checkpoint": SAMPLE}, r"players \[1, 2\], not \[1\]"),
        ({"checkpoint": SAMPLE, "player": "both", "counts": [None, 4]}, "counts"),
        ({"checkpoint": SAMPLE, "game": GAME}, "another game"),
        ({"checkpoint": SAMPLE.with_name("solve.checkpoint")}, "not a checkpoint of learning"),
        ({"game": poker.game("limit-holdem"), "counts": [None, 9, 9, 9]}, "needs a time limit"),
    ],
)
def test_bad_arguments_name_their_cause(arguments, cause, tmp_path):
    if "checkpoint" in arguments:
        arguments = arguments | {"checkpoint": shutil.copy(arguments["checkpoint"], tmp_path)}
    with pytest.raises(GameError, match=cause):
        poker.learn_buckets(**{"game": poker.game("leduc"), "counts": [None, 3]} | arguments)


def test_the_likeliest_buckets_are_split_to_fill_the_count():
    hands = GAME.num_hands(2)
    buckets, equity = (np.arange(hands) < 8).astype(np.int32) * 2, np.linspace(1, 0, hands)
    (_, split), (_, origin) = split_up_to(GAME._spec, (None, buckets), [None, 5], [None, equity])
    assert origin.tolist() == [0, 0, 0, 0, 2]
    assert np.array_equal(origin[split], buckets)
    assert np.all(np.diff(split) <= 0)
    soft = softened(split, np.random.default_rng(0))
    assert soft.weight.sum(axis=1) == pytest.approx(1)
    assert np.array_equal(soft.bucket[np.arange(hands), soft.weight.argmax(axis=1)], split)


@pytest.mark.parametrize("player", [1, "both"])
def test_each_size_starts_from_the_last_and_is_no_more_exploitable(player):
    seen = []
    sizes = poker.compare_sizes(GAME, [2, 3, [None, 8]], player, 1e-2, on_size=seen.append)
    assert seen == sizes
    assert [size.counts for size in sizes] == [[None, 2], [None, 3], [None, 8]]
    losses = [size.exploitability.upper for size in sizes]
    assert losses[0] > losses[1] > losses[2] > 0
    values = {p: solve(GAME, p, 1e-4) for p in (1, 2)}
    for size in sizes:
        results = size.learned.results
        loss = np.mean([values[r.player].lower_bound - r.lower_bound for r in results])
        assert size.exploitability.lower - 2e-4 <= loss <= size.exploitability.upper + 2e-4
    with pytest.raises(GameError, match="must grow"):
        poker.compare_sizes(GAME, [3, 2], player)


def test_a_checkpoint_of_both_seats_states_one_seats_bounds_and_outlasts_no_time(
    monkeypatch, tmp_path
):
    path = tmp_path / "kept"
    stop_at_pause(monkeypatch, 60)
    first = poker.learn_buckets(GAME, [None, 3], "both", checkpoint=path).result
    before = path.read_bytes()
    assert header_of(path)["lower_bound"] == first.lower_bound
    assert header_of(path)["upper_bound"] > 0
    poker.learn_buckets(GAME, [None, 3], "both", time_limit=0, checkpoint=path)
    assert path.read_bytes() == before


def test_ctrl_c_between_sizes_keeps_those_that_are_done():
    def interrupt(size):
        raise KeyboardInterrupt

    (size,) = poker.compare_sizes(GAME, [2, 3], "both", 10, on_size=interrupt)
    assert size.counts == [None, 2]
