"""The solve of a card game, kept in a file."""

import errno
import itertools
import json
import logging
import os
import shutil

import numpy as np
import pytest

from efgbnb import GameError, GameWarning, abstract, evaluate, poker, solve
from tests.support.cards import stop_at_pause, without_search
from tests.support.samples import ROOT

SAMPLE = ROOT / "tests" / "cards" / "files" / "version1" / "solve.checkpoint"
LEDUC_VALUE = -0.0856064


@pytest.fixture
def no_tree(monkeypatch):
    without_search(monkeypatch)


@pytest.fixture
def stop_after(monkeypatch):
    return lambda pauses: stop_at_pause(monkeypatch, pauses + 1)


def arrays_of(path):
    with np.load(path) as stored:
        return dict(stored)


def write_arrays(path, arrays):
    with open(path, "wb") as file:
        np.savez(file, **arrays)


def forgetful():
    return abstract(poker.game("leduc"), [None, 3]).game


def test_regret_matching_goes_on_exactly_where_it_stopped(no_tree, stop_after, tmp_path):
    game, whole, parts = poker.game("leduc"), tmp_path / "whole", tmp_path / "parts"
    for path, pauses in ((whole, 59), (parts, 29), (parts, 29)):
        stop_after(pauses)
        result = solve(game, epsilon=0, checkpoint=path)
        assert result.status == "interrupted"
        assert result.lower_bound <= LEDUC_VALUE <= result.upper_bound
    one, two = arrays_of(whole), arrays_of(parts)
    for table in range(4):
        assert one[f"table{table}"].any()
        assert np.array_equal(one[f"table{table}"], two[f"table{table}"])


def test_annealing_resumes_no_worse_and_counts_on(no_tree, stop_after, tmp_path):
    stop_after(150)
    first = solve(forgetful(), checkpoint=tmp_path / "kept")
    assert (
        arrays_of(tmp_path / "kept")["annealed"].size
        == arrays_of(tmp_path / "kept")["weights"].size
    )
    saved = json.loads(arrays_of(tmp_path / "kept")["header"].tobytes())
    stop_after(600)
    second = solve(forgetful(), checkpoint=tmp_path / "kept")
    assert first.lower_bound < second.lower_bound <= -0.19646
    assert -0.19648 <= second.upper_bound <= first.upper_bound
    assert second.seconds > saved["seconds"]
    assert second.history[len(first.history) - 2].seconds <= first.seconds
    assert evaluate(forgetful(), second).guarantee >= second.lower_bound - 1e-12


def test_a_solve_with_no_time_leaves_the_file_as_it_was(no_tree, stop_after, tmp_path):
    stop_after(100)
    first = solve(forgetful(), checkpoint=tmp_path / "kept")
    before = (tmp_path / "kept").read_bytes()
    again = solve(forgetful(), checkpoint=tmp_path / "kept", time_limit=0)
    assert (again.strategy, again.upper_bound) == (first.strategy, first.upper_bound)
    assert (tmp_path / "kept").read_bytes() == before


def test_the_tree_of_a_small_game_takes_the_file_over(tmp_path):
    game, path = abstract(poker.game("leduc"), [3, 2], 2).game, tmp_path / "kept"
    first = solve(game, 2, 1e-8, checkpoint=path, node_limit=1)
    assert first.status == "node_limit"
    assert not path.read_bytes().startswith(b"PK")
    second = solve(game, 2, 1e-8, checkpoint=path, node_limit=3)
    assert second.nodes > first.nodes
    assert second.upper_bound <= first.upper_bound + 1e-12
    assert second.strategy.at("c").shape == (3, 2)


@pytest.mark.parametrize(
    ("game", "player", "cause"),
    [
        (poker.game("kuhn"), 1, "another game"),
        (poker.game("leduc"), 1, "other buckets"),
        (poker.game("leduc"), 2, "for player 1"),
    ],
)
def test_a_file_for_something_else_is_refused_and_kept(game, player, cause, tmp_path):
    path = shutil.copy(SAMPLE, tmp_path)
    with pytest.raises(GameError, match=f"solve.checkpoint: .*{cause}"):
        solve(game, player, checkpoint=path)
    assert (tmp_path / SAMPLE.name).read_bytes() == SAMPLE.read_bytes()


@pytest.mark.parametrize("name", ["table0", "table3", "annealed"])
@pytest.mark.parametrize("damage", [lambda a: a[1:], lambda a: a * np.nan, lambda a: a.astype(int)])
def test_a_damaged_array_is_refused(name, damage, no_tree, tmp_path):
    arrays = arrays_of(SAMPLE)
    write_arrays(tmp_path / "kept", arrays | {name: damage(arrays[name])})
    with pytest.raises(GameError, match="kept: "):
        solve(forgetful(), checkpoint=tmp_path / "kept")


def test_wild_tables_cannot_spoil_a_bound(no_tree, stop_after, tmp_path):
    arrays, random = arrays_of(SAMPLE), np.random.default_rng(0)
    for table in range(4):
        size = arrays[f"table{table}"].size
        wild = random.choice([-3e38, 3e38, 9e35, 1e-44, 0, 1], size)
        arrays[f"table{table}"] = wild.astype(np.float32)
    write_arrays(tmp_path / "kept", arrays)
    stop_after(400)
    result = solve(forgetful(), checkpoint=tmp_path / "kept")
    assert result.lower_bound <= -0.19646
    assert result.upper_bound >= -0.19648


def test_version_1_resumes(no_tree, stop_after, tmp_path):
    stop_after(0)
    result = solve(forgetful(), checkpoint=shutil.copy(SAMPLE, tmp_path))
    assert -0.25 < result.lower_bound < result.upper_bound < -0.05


def test_tables_outlast_a_solve_that_has_no_room_for_them(
    no_tree, stop_after, monkeypatch, tmp_path
):
    path, cost = shutil.copy(SAMPLE, tmp_path), forgetful()._layout(1).cost()
    monkeypatch.setattr("efgbnb.cards.solve.memory_within", lambda *limits: cost.least_bytes)
    stop_after(5)
    solve(forgetful(), checkpoint=path)
    before, after = arrays_of(SAMPLE), arrays_of(path)
    assert not np.array_equal(before["annealed"], after["annealed"])
    assert np.array_equal(before["table3"], after["table3"])


def test_seconds_count_on_from_the_passes_into_the_tree(tmp_path):
    path = shutil.copy(SAMPLE, tmp_path)
    arrays = arrays_of(path)
    header = json.loads(arrays["header"].tobytes())
    header["history"][-1]["seconds"] = 1000
    write_arrays(path, arrays | {"header": np.frombuffer(json.dumps(header).encode(), np.uint8)})
    result = solve(forgetful(), checkpoint=path, node_limit=1)
    seconds = [sample.seconds for sample in result.history]
    assert (result.nodes, seconds) == (1, sorted(seconds))
    assert result.seconds > 1000


RANGES = np.array([[1, 2, 3, 4, 5, 6], [6, 5, 4, 3, 2, 1]]) / 8


def river(ranges=RANGES, buckets=None, board="Ks", **options):
    game = poker.game("leduc").subgame(board=board, ranges=ranges, **{"pot": 4} | options)
    return abstract(game, [np.arange(5) % 2 if buckets is None else buckets]).game


@pytest.mark.parametrize(
    ("other", "cause"),
    [
        (river(ranges=RANGES * [1, 1, 1.5, 1, 1, 1]), "another game"),
        (river(ranges=[RANGES[0], RANGES[0]]), "another game"),
        (river(board="Qs"), "another game"),
        (river(pot=6), "another game"),
        (river(stack=5), "another game"),
        (river(buckets=[0, 0, 1, 1, 1]), "other buckets"),
        (river(buckets=[1, 0, 1, 0, 1]), "other buckets"),
    ],
    ids=["one weight", "one range", "board", "pot", "stack", "buckets", "their numbers"],
)
def test_a_file_for_a_game_of_the_same_shape_is_refused(other, cause, no_tree, tmp_path):
    """Its upper bound is taken on trust, so it would pass for a proof."""
    result = solve(river(), epsilon=0.5, checkpoint=tmp_path / "kept")
    assert (
        solve(river(), epsilon=0.5, checkpoint=tmp_path / "kept").upper_bound == result.upper_bound
    )
    with pytest.raises(GameError, match=f"the checkpoint is for {cause}"):
        solve(other, checkpoint=tmp_path / "kept")
    with pytest.raises(GameError, match="not for this game"):
        evaluate(other, result)


@pytest.mark.parametrize("has_tree", [True, False])
def test_a_disk_that_fills_during_the_passes_costs_only_the_checkpoint(
    has_tree, tmp_path, monkeypatch, caplog
):
    def fill_up(descriptor, synced=itertools.count()):  # noqa: B008
        if (tmp_path / "kept").exists() and next(synced):
            raise OSError(errno.ENOSPC, "No space left on device")

    def no_room(*arguments):
        raise MemoryError

    monkeypatch.setattr(os, "fsync", fill_up)
    if not has_tree:
        monkeypatch.setattr(poker.CardGame, "to_tree", no_room)
    caplog.set_level(logging.INFO, "efgbnb")
    with pytest.warns(GameWarning, match="No space left"):
        result = solve(forgetful(), checkpoint=tmp_path / "kept")
    assert f"going on {'with' if has_tree else 'without'} the tree" in caplog.text
    assert "resumed" not in caplog.text
    assert result.lower_bound > -0.21
    assert result.upper_bound > -0.19648


def test_ctrl_c_in_the_passes_last_checkpoint_keeps_the_search_from_starting(tmp_path, monkeypatch):
    replace, writes = os.replace, itertools.count(1)

    def interrupt_second_write(*paths):
        if next(writes) == 2:
            raise KeyboardInterrupt
        replace(*paths)

    monkeypatch.setattr(os, "replace", interrupt_second_write)
    result = solve(forgetful(), epsilon=1e-7, checkpoint=tmp_path / "kept", checkpoint_interval=1e6)
    assert (result.status, result.nodes) == ("interrupted", 0)
    resumed = solve(forgetful(), time_limit=0, checkpoint=tmp_path / "kept")
    assert resumed.upper_bound <= result.upper_bound + 1e-12
