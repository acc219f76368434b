"""Solves whose tables have only the hands in each range, in half precision, for both seats."""

import json
import pickle
import shutil
from pathlib import Path

import numpy as np
import pytest

from efgbnb import (
    GameError,
    GameWarning,
    _core,
    abstract,
    evaluate,
    expected_value,
    poker,
    read_result,
    solve,
    write_result,
)
from efgbnb.cards.solve import CardJob
from efgbnb.model.settings import Settings
from tests.support.cards import (
    choose_some_kernels,
    each_kernel,
    in_half_precision,
    on_pause,
    random_game,
    small_spot,
    stop_at_pause,
)

SAMPLES = Path(__file__).parents[1] / "files"


@pytest.fixture(autouse=True)
def _as_a_large_spot(monkeypatch):
    in_half_precision(monkeypatch)
    yield
    list(each_kernel())


def job_of(game, checkpoint=None, **settings):
    job = CardJob(game, 1, Settings(**settings))
    job.set_up(checkpoint)
    return job


def tables_of(regrets):
    return [regrets.store(t, 0, len(regrets.first_of_node(t)) - 1) for t in range(4)]


def header_of(path):
    with np.load(path) as stored:
        return json.loads(stored["header"].tobytes())


@pytest.mark.parametrize("seed", range(32))
def test_each_seats_bounds_hold_in_the_tree(seed):
    choose_some_kernels(np.random.default_rng(seed))
    game = random_game(seed)
    tree, solved = game.to_tree(), solve(game, "both", epsilon=0.01)
    assert solved.status == "optimal"
    assert 0 <= solved.exploitability.lower <= solved.exploitability.upper <= 0.005
    for result in solved.results:
        exact = evaluate(tree, result.strategy).guarantee
        assert result.lower_bound - 1e-12 <= exact <= result.lower_bound + 1e-7
        assert solve(tree, result.player, 1e-7).lower_bound <= result.upper_bound
        last = result.history[-1]
        assert (last.lower_bound, last.upper_bound) == (result.lower_bound, result.upper_bound)


def test_both_seats_take_the_iterations_of_one(monkeypatch):
    pauses = []
    on_pause(monkeypatch, pauses.append)
    one = solve(small_spot(), epsilon=0.05)
    alone = len(pauses)
    both = solve(small_spot(), "both", epsilon=0.05)
    assert len(pauses) == 2 * alone
    assert both.results[0].strategy == one.strategy


def test_a_relative_gap_closes_for_both_seats():
    for result in solve(small_spot(), "both", epsilon=0, relative_gap=0.3).results:
        assert result.status == "optimal"
        assert result.gap <= 0.3 * abs(result.lower_bound)


@pytest.mark.parametrize("pause", [1, 5, 20])
def test_a_stop_leaves_each_seat_a_proved_strategy(pause, monkeypatch):
    stop_at_pause(monkeypatch, pause)
    game = small_spot()
    for result in solve(game, "both", epsilon=1e-6).results:
        assert result.status == "interrupted"
        assert result.lower_bound <= evaluate(game, result).guarantee + 1e-8


def test_each_seat_keeps_the_guarantee_of_its_start(monkeypatch):
    game = small_spot()
    first = solve(game, "both", epsilon=0.01)
    stop_at_pause(monkeypatch, 6)
    again = solve(game, "both", epsilon=1e-6, initial=first)
    for before, after in zip(first.results, again.results, strict=True):
        assert after.lower_bound >= before.lower_bound - 1e-8


def test_every_build_gives_the_same_tables():
    found = []
    for _ in each_kernel():
        job = job_of(small_spot(), epsilon=0.05)
        job.solver.run(None, None)
        found.append(np.concatenate(tables_of(job.solver.regrets())))
    assert found[0].any()
    assert all(np.array_equal(found[0], other) for other in found)


def test_a_table_rounds_as_numpys_half_precision_does():
    regrets = job_of(poker.game("royal-flop")).solver.regrets()
    halves = np.arange(0x7C00, dtype=np.uint16).view(np.float16).astype(np.float32)
    ties = (halves[1:] + halves[:-1]) / 2
    near = halves, ties, np.nextafter(ties, 0), np.nextafter(ties, np.inf), [1e-30, 65519, 1e30]
    values = np.concatenate(near, dtype=np.float32)
    first = regrets.first_of_node(0)
    for sign in (1, -1):
        given = np.resize(sign * values, first[-1])
        assert len(given) >= len(values)
        regrets.load(0, 0, len(first) - 1, given)
        assert np.array_equal(tables_of(regrets)[0], given.clip(-65504, 65504).astype(np.float16))


def test_widened_tables_are_those_of_single_precision():
    found = []
    for widens_first in (True, False):
        job = job_of(small_spot(), epsilon=0)
        regrets = job.solver.regrets()
        assert regrets.is_half
        if widens_first:
            regrets.widen()
        with pytest.raises(_core.OutOfTimeError):
            job.solver.run(lambda j=job, r=regrets: r.iterations == 2 and j.stop.request(), None)
        regrets.widen()
        found.append(tables_of(regrets))
    # A regret near 0 may round to either side, so a few hands play otherwise.
    for single, widened in zip(*found, strict=True):
        assert np.quantile(abs(widened[single != 0] / single[single != 0] - 1), 0.75) < 0.01


@pytest.mark.parametrize("game", [small_spot(), poker.game("leduc")], ids=["slow", "stalled"])
def test_a_gap_that_half_precision_cannot_close_widens_the_tables(game, monkeypatch):
    wide = solve(game, epsilon=2e-5)
    assert (wide.status, wide.strategy._weights.dtype) == ("optimal", np.float32)

    monkeypatch.setattr("efgbnb.cards.solve.memory_within", lambda *limits: 0)
    narrow = solve(game, epsilon=2e-5)
    assert (narrow.status, narrow.strategy._weights.dtype) == ("numerical_limit", np.float16)
    assert "half precision" in narrow.reason
    assert narrow.lower_bound <= wide.upper_bound
    assert wide.lower_bound <= narrow.upper_bound


def test_a_result_has_only_its_range_and_plays_as_if_it_had_every_hand(tmp_path):
    game = small_spot()
    solved = solve(game, "both", epsilon=0.05)
    write_result(solved, tmp_path / "spot.npz")
    with np.load(tmp_path / "spot.npz") as stored:
        assert stored["weights1"].nbytes < 0.15 * 4 * game._layout(1).size
    for copy in (read_result(tmp_path / "spot.npz"), pickle.loads(pickle.dumps(solved))):
        assert [r.strategy for r in copy.results] == [r.strategy for r in solved.results]

    one, two = (result.strategy for result in solved.results)
    plain = [{b: s.at(b) for b in game.bettings(s.player)} for s in (one, two)]
    assert len(plain[0]["cc/"]) == game.num_hands(2)
    assert expected_value(game, one, two) == pytest.approx(expected_value(game, *plain), abs=1e-10)
    assert evaluate(game, one).guarantee == pytest.approx(evaluate(game, plain[0]).guarantee)
    row = plain[0]["cc/"][game.index(2, "QsQd AsKhTh Jc")]
    assert list(one.look_up("QsQd AsKhTh Jc", "cc/").values()) == row.tolist()
    with pytest.warns(GameWarning, match="not in player 1's range.*a best response"):
        assert max(one.look_up("TsTd AsKhTh", "").values()) == 1
    assert solved.results[0].to_dict()["version"] == 1


def test_such_a_result_serves_as_a_lock_a_start_and_a_side():
    game = small_spot()
    solved = solve(game, "both", epsilon=0.05)
    one = solved.results[0]
    assert -solve(game, 2, locks=one).lower_bound == pytest.approx(one.lower_bound, abs=1e-7)
    coarse = abstract(game, [None, 4]).game
    assert -30 < solve(coarse, initial=one, epsilon=5).lower_bound <= one.upper_bound
    uniform = solve(game, "both", time_limit=0)
    exact = poker.match(game, solved, uniform)
    sampled = poker.match(game, solved, uniform, hands=2000, exact=False)
    assert exact.mean > 0.5
    assert abs(sampled.mean - exact.mean) <= 4 * sampled.error + 1e-5


def test_a_resumed_solve_of_both_seats_is_the_solve_that_never_stopped(tmp_path):
    game, path = small_spot(), tmp_path / "spot.checkpoint"
    whole = solve(game, "both", epsilon=0.02)
    with pytest.MonkeyPatch.context() as patch:
        stop_at_pause(patch, 17)
        solve(game, "both", epsilon=0.02, checkpoint=path)
    assert [header_of(kept)["version"] for kept in tmp_path.iterdir()] == [5, 5]
    resumed = solve(game, "both", epsilon=0.02, checkpoint=path)
    assert resumed.status == "optimal"
    for one, two in zip(whole.results, resumed.results, strict=True):
        assert one.lower_bound == pytest.approx(two.lower_bound, abs=0.01)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_core.CardSolver, "run", lambda *given: None)
        read = solve(game, "both", epsilon=0.02, checkpoint=path)
    assert read.status == "optimal"


@pytest.mark.parametrize("kinds", [(True, False), (False, True), (True, False, True)])
def test_checkpoints_pass_between_one_run_and_seats_in_turn(kinds, monkeypatch, tmp_path):
    game, path, found = small_spot(), tmp_path / "spot.checkpoint", []
    for at_once in kinds:
        monkeypatch.setattr("efgbnb.cards.backend.solves_at_once", lambda *_, so=at_once: so)
        found.append(solve(game, "both", epsilon=0.02, checkpoint=path))
        monkeypatch.setattr(_core.CardSolver, "run", lambda *given: None)
    assert all(solved.exploitability.upper <= 0.0201 for solved in found)
    assert solve(game, 2, 0.02, checkpoint=tmp_path / "spot-player2.checkpoint").gap <= 0.02


@pytest.mark.parametrize("locks", [{"": "c"}, {"QQ+:cc/": "c", "AKs:": "r12"}])
def test_a_large_result_under_its_own_locks_stays_compact(locks, monkeypatch):
    game = small_spot()
    whole = solve(game, epsilon=0.05, locks={1: locks})
    monkeypatch.setattr("efgbnb.cards.locks._MOST_WEIGHTS_LOCKED", 0)
    lean = solve(game, epsilon=0.05, locks={1: locks})
    assert lean.strategy._weights.size < whole.strategy._weights.size / 3
    assert np.array_equal(lean.strategy._behaviour, whole.strategy._behaviour)
    assert evaluate(game, lean.strategy).guarantee == pytest.approx(lean.lower_bound, abs=1e-8)


def test_the_memory_for_a_start_goes_by_its_precision():
    game = poker.game("no-limit-holdem").subgame(
        board="Ah8c3d", pot=200, stack=900, ranges=["99+,AQ+", "QQ-55,AJs+"]
    )
    limit, widths = game._layout(1).cost().least_bytes / 1e6 * 1.5, game.actions
    calls = dict.fromkeys(game.bettings(1), "c")
    tenths = {b: [0.1] * (len(widths(b)) - 1) + [1.1 - len(widths(b)) / 10] for b in calls}
    assert solve(game, time_limit=0, memory_limit=limit, initial=calls).status == "time_limit"
    with pytest.raises(GameError, match="where the memory limit is"):
        solve(game, time_limit=0, memory_limit=limit, initial=tenths)


def test_a_checkpoint_with_every_hand_keeps_its_tables(tmp_path):
    path = shutil.copy(SAMPLES / "version1/spot.checkpoint", tmp_path)
    game = small_spot(board="AsKhTh Jd")
    job = job_of(game, path)
    regrets = job.solver.regrets()
    assert (regrets.is_half, regrets.iterations) == (False, header_of(path)["state"]["iterations"])
    with np.load(path) as stored:
        for table, items in enumerate(tables_of(regrets)):
            layout = game._layout(1 + table // 2)
            assert items.any()
            for node in layout.nodes:
                wanted = layout.rows(stored[f"table{table}"], node)[layout.held(0)]
                assert np.array_equal(layout.compact.rows(items, node)[:-1], wanted)


def test_the_samples_of_this_version_load(tmp_path):
    game = small_spot(board="AsKhTh Jd")
    solved = read_result(SAMPLES / "version5/spot.npz")
    for result in solved.results:
        assert evaluate(game, result).guarantee == pytest.approx(result.lower_bound, abs=1e-8)
    for player in (1, 2):
        shutil.copy(SAMPLES / f"version5/spot-player{player}.checkpoint", tmp_path)
    job = job_of(game, tmp_path / "spot-player1.checkpoint")
    assert job.solver.regrets().is_half
    assert all(table.any() for table in tables_of(job.solver.regrets()))
    resumed = solve(game, "both", epsilon=0.01, checkpoint=tmp_path / "spot.checkpoint")
    assert resumed.exploitability.upper <= 0.005 < solved.exploitability.upper


@pytest.mark.parametrize("wrong", [np.nan, np.inf, -1])
def test_a_wrong_weight_in_half_precision_is_refused(wrong, tmp_path):
    with np.load(SAMPLES / "version5/spot.npz") as stored:
        arrays = dict(stored)
    arrays["weights2"][3] = wrong
    np.savez(tmp_path / "damaged.npz", **arrays)
    with pytest.raises(GameError, match="negative or not finite"):
        read_result(tmp_path / "damaged.npz")
