"""What a rerun reuses, and what becomes of the rest."""

import errno
import json
import os
import pickle
import shutil
from pathlib import Path

import pytest

from efgbnb import GameError, Limits, read_game, read_result, solve_batch
from tests.support.batches import summary, write_constant

pytestmark = pytest.mark.usefixtures("pool")


def values(entries):
    """By name, as the files have them."""
    return {entry.name: round(read_result(entry.result_path).lower_bound) for entry in entries}


def superseded():
    return [path.read_bytes() for path in Path("out/superseded").iterdir()]


@pytest.fixture
def first(pool):
    [entry] = solve_batch(write_constant("a.efg", 5), "out")
    return entry.result_path.read_bytes()


def test_a_rerun_solves_only_what_is_new(pool):
    for value in (10, 2):
        write_constant(f"games/g{value}.efg", value)
    solve_batch("games", "out")
    write_constant("games/deeper/g3.EFG", 3)
    for clutter in ("games/._g2.efg", "games/notes.txt"):
        Path(clutter).touch()
    entries = solve_batch(["games", "./games/g2.efg"], "out")
    assert list(values(entries).items()) == [("g3", 3), ("g2", 2), ("g10", 10)]
    assert [row["reused"] for row in summary()] == ["no", "yes", "yes"]
    assert len(pool.solved) == 3


def test_a_changed_game_is_solved_again_even_with_its_old_size_and_time(first):
    before = os.stat("a.efg")
    os.utime(write_constant("a.efg", 7), ns=(before.st_atime_ns, before.st_mtime_ns))
    assert values(solve_batch("a.efg", "out")) == {"a": 7}
    assert superseded() == [first]


def test_a_game_that_has_gone_bad_leaves_no_stale_result(first):
    Path("a.efg").write_text("nonsense")
    [entry] = solve_batch("a.efg", "out")
    assert (entry.status, entry.lower_bound, entry.result_path) == ("failed", None, None)
    assert not Path("out/a.json").exists()
    assert superseded() == [first]


@pytest.mark.parametrize(
    "other",
    [{"player": 2}, {"refine_opponent": True}, {"method": "mdt"}, {"seed": 1}, {"epsilon": 0}],
)
def test_other_settings_get_another_result_and_the_first_can_come_back(first, other):
    assert not solve_batch("a.efg", "out", **other)[0].reused
    assert solve_batch("a.efg", "out")[0].reused
    assert Path("out/a.json").read_bytes() == first


@pytest.mark.parametrize("other", [{"time_limit": 9}, {"threads": 2}, {"epsilon": 0.1}])
def test_an_optimal_result_outlives_settings_that_it_meets(first, other):
    assert solve_batch("a.efg", "out", **other)[0].reused


def test_a_result_at_a_limit_is_finished_until_the_limit_changes(pool):
    pool.status = "time_limit"
    game = write_constant("a.efg", 1)
    reused = [solve_batch(game, "out", time_limit=limit)[0].reused for limit in (5, 5, 6)]
    assert reused == [False, True, False]


def test_an_interrupted_result_is_saved_but_not_finished(pool):
    games = [write_constant(f"{name}.efg", 1) for name in "ab"]
    pool.status = "interrupted"
    assert [entry.status for entry in solve_batch(games, "out")] == ["interrupted", "pending"]
    assert [row["status"] for row in summary()] == ["interrupted", "pending"]
    assert read_result("out/a.json").status == "interrupted"
    pool.status = None
    assert [(e.status, e.reused) for e in solve_batch(games, "out")] == [("optimal", False)] * 2


@pytest.mark.parametrize(
    "damage", [lambda data: data[:50], lambda data: data.replace(b'bound": 4.', b'bound": 3.')]
)
def test_a_damaged_result_is_set_aside_even_if_it_still_loads(first, damage):
    assert damage(first) != first
    Path("out/a.json").write_bytes(damage(first))
    assert values(solve_batch("a.efg", "out")) == {"a": 5}
    assert superseded() == [damage(first)]


def test_a_damaged_record_costs_only_time_and_a_newer_one_is_refused(first):
    record = Path("out/.efgbnb-batch/a/record")
    record.write_text("{")
    [entry] = solve_batch("a.efg", "out")
    assert (entry.name, entry.status, entry.reused) == ("a", "optimal", False)
    record.write_text(json.dumps(json.loads(record.read_text()) | {"version": 2}))
    with pytest.raises(GameError, match="upgrade efgbnb"):
        solve_batch("a.efg", "out")


def test_a_sound_result_past_the_limit_is_reported_and_stays(pool, first):
    [entry] = solve_batch("a.efg", "out", limits=Limits(max_data_size=1e-4))
    assert (entry.status, "raise --max-data-size" in entry.error) == ("failed", True)
    assert Path("out/a.json").read_bytes() == first
    assert solve_batch("a.efg", "out")[0].reused
    assert len(pool.solved) == 1


def test_a_game_past_the_limit_is_refused_unread(pool, monkeypatch):
    monkeypatch.delattr("efgbnb.batch.jobs.file_digest")
    [entry] = solve_batch(write_constant("a.efg", 1), "out", limits=Limits(max_game_size=1e-5))
    assert entry.error.startswith("a.efg: the file holds more than the limit")
    assert (entry.status, pool.solved) == ("failed", [])


def test_games_with_one_file_name_keep_their_own_results():
    paths = ["x/g.efg", "y/G.efg", "z/x/g.efg", "y-g.efg"]
    games = [write_constant(path, value) for value, path in enumerate(paths)]
    expected = {"x-g": 0, "y-G-2": 1, "x-g-2": 2, "y-g": 3}
    assert values(solve_batch(games, "out")) == expected
    again = solve_batch(games[::-1], "out")
    assert (values(again), all(entry.reused for entry in again)) == (expected, True)
    assert values(solve_batch(games[2], "out")) == {"x-g-2": 2}


def test_a_namesake_in_a_later_run_leaves_the_first_result_alone(first):
    assert values(solve_batch(write_constant("new/a.efg", 8), "out")) == {"new-a": 8}
    assert Path("out/a.json").read_bytes() == first


def test_a_game_that_has_moved_keeps_its_name_and_result(first):
    os.mkdir("moved")
    [entry] = solve_batch(shutil.move("a.efg", "moved"), "out")
    assert (entry.name, entry.reused) == ("a", True)
    assert values(solve_batch(write_constant("moved/a.efg", 6), "out")) == {"a": 6}


def test_games_in_memory_are_known_by_their_content():
    one, two = (read_game(write_constant("g.efg", value)) for value in (1, 2))
    assert values(solve_batch({"x": one, "y": "g.efg"}, "out")) == {"x": 1, "y": 2}
    assert solve_batch({"x": pickle.loads(pickle.dumps(one))}, "out")[0].reused
    assert values(solve_batch({"x": two}, "out")) == {"x": 2}


@pytest.mark.parametrize("name", ["a.json", "summary.csv"])
def test_a_file_of_the_users_stops_the_batch_before_it_starts(pool, name):
    os.mkdir("out")
    Path("out", name).write_text("mine")
    for _ in range(2):
        with pytest.raises(GameError, match=f"{name}: this is in the way"):
            solve_batch(write_constant("a.efg", 1), "out")
    assert (Path("out", name).read_text(), pool.solved) == ("mine", [])


def test_a_second_batch_may_not_share_the_folder(first):
    with pytest.raises(GameError, match="another batch is writing"):
        solve_batch("a.efg", "out", progress=lambda entry: solve_batch("a.efg", "out"))
    assert solve_batch("a.efg", "out")[0].reused


def test_a_result_that_cannot_be_saved_fails_alone(monkeypatch):
    def replace(source, target, real=os.replace):
        if Path(target).name == "a.json":
            raise OSError(errno.ENOSPC, "No space left on device")
        real(source, target)

    monkeypatch.setattr(os, "replace", replace)
    a, b = solve_batch([write_constant(f"{name}.efg", 1) for name in "ab"], "out")
    assert (a.status, a.result_path, b.status) == ("failed", None, "optimal")
    assert "No space left" in a.error
    assert a.lower_bound <= 1 <= a.upper_bound


@pytest.mark.parametrize(
    ("games", "options", "cause"),
    [
        ([], {}, "no game was given"),
        ("nowhere", {}, "nowhere: there is no such file or folder"),
        ("empty", {}, "empty: it has no .efg"),
        ({"../up": "a.efg"}, {}, "cannot be used for a file"),
        ({"a": "a.efg", "A": "a.efg"}, {}, "differ by more than case"),
        ("a.efg", {"output": "a.efg"}, "must be a folder"),
        ("a.efg", {"output": "a.efg/out"}, "cannot write there"),
        ("a.efg", {"workers": 0}, "workers must be"),
        ("a.efg", {"player": 3}, "player must be"),
        ("a.efg", {"epsilon": -1}, "epsilon must be"),
    ],
)
def test_bad_arguments_are_refused_before_any_work(pool, games, options, cause):
    write_constant("a.efg", 1)
    os.mkdir("empty")
    with pytest.raises(GameError, match=cause):
        solve_batch(games, **{"output": "out"} | options)
    assert pool.solved == []
