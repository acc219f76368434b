"""Checkpoints that must load for ever, and those that must be refused."""

import errno
import hashlib
import math
import os
import random
import shutil
import struct
from pathlib import Path

import pytest

from efgbnb import GameError, GameWarning, evaluate, read_game, read_result, solve
from tests.support.brute_force import assert_valid, tiny
from tests.support.checkpoints import assert_covers, pack, unpack
from tests.support.samples import SAMPLE, example, read_text
from tests.support.tuned_search import BRANCHING_ONLY, HEURISTICS, search

# Written by the first release. Never write them again: a new format gets new files.
STORED = Path(__file__).parent / "version1"


@pytest.fixture
def game():
    return read_game(STORED / "game.efg")


@pytest.fixture
def path(tmp_path):
    return Path(shutil.copy(STORED / "search.checkpoint", tmp_path))


def assert_refused(game, path, cause, **settings):
    before = path.read_bytes()
    with pytest.raises(GameError, match=cause) as raised:
        solve(game, checkpoint=path, **settings)
    assert str(raised.value).startswith(str(path))
    assert path.read_bytes() == before


def test_a_version_1_checkpoint_resumes(game, path):
    stored, optimum = unpack(path), read_result(STORED / "result.json")
    assert {row[0] for row in stored["restrictions"]} == {0, 1, 2}
    _, nodes, lower, upper = stored["history"][-1]
    loaded = solve(game, checkpoint=path, node_limit=0)
    assert (loaded.status, loaded.nodes) == ("node_limit", nodes)
    # The file keeps the search's own strategy, which postprocessing improves on.
    assert unpack(path)["history"][-1][2:] == pytest.approx([lower, upper], abs=1e-9)
    assert (loaded.lower_bound > lower, loaded.upper_bound) == (True, pytest.approx(upper))
    result = search(game, HEURISTICS, checkpoint=path, epsilon=stored["epsilon"])
    assert result.status == "optimal"
    assert result.lower_bound <= optimum.upper_bound
    assert result.upper_bound >= optimum.lower_bound


def test_a_version_1_result_loads(game):
    result = read_result(STORED / "result.json")
    assert (result.status, result.player, result.settings.epsilon) == ("optimal", 1, 1e-6)
    assert result.lower_bound <= evaluate(game, result, exact=True).exact_guarantee
    assert result.history[-1].upper_bound == result.upper_bound


def test_the_fingerprint_is_as_documented(tmp_path):
    movers = [0, 1, -1, 2, -1, -1, 1, -1, 2, -1, -1]
    widths = [2 * (mover >= 0) for mover in movers]
    sets = [-1, 0, -1, 1, -1, -1, 2, -1, 1, -1, -1]
    payoffs = [0, 0, 1.5, 0, 1, 4, 0, -1 / 3, 0, 1, -2]
    content = struct.pack("<33i13d", *movers, *widths, *sets, *payoffs, 0.25, 0.75)
    solve(read_text(tmp_path, SAMPLE), checkpoint=tmp_path / "file")
    assert unpack(tmp_path / "file")["game"] == hashlib.sha256(content).hexdigest()


def test_labels_and_numbers_of_sets_may_change(tmp_path):
    first = solve(read_text(tmp_path, SAMPLE), checkpoint=tmp_path / "file")
    text = SAMPLE.replace("Ann", "Al").replace('1 1 "strong"', '1 7 "good"').replace("1/4", "0.25")
    second = solve(read_text(tmp_path, text), checkpoint=tmp_path / "file", time_limit=0)
    assert (second.status, second.strategy[7]) == ("optimal", first.strategy[1])


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("4, -4", "5, -5"),
        ('1/4 "low" 3/4', '1/2 "low" 1/2'),
        ('1 2 "weak"', '1 1 "strong"'),
        ('0\np "" 1 1', '2 "" { 1, -1 }\np "" 1 1'),
    ],
)
def test_another_game_is_refused(tmp_path, old, new):
    solve(read_text(tmp_path, SAMPLE), checkpoint=tmp_path / "file")
    assert_refused(read_text(tmp_path, SAMPLE.replace(old, new)), tmp_path / "file", "another game")


def test_another_player_or_opponent_is_refused(game, path):
    assert_refused(game, path, "for player 1, not player 2", player=2, refine_opponent=True)
    assert_refused(game, path, "made without refine_opponent", refine_opponent=True)


def test_any_damage_is_noticed(game, path):
    whole, rng = path.read_bytes(), random.Random(0)
    for length in (0, 5, 19, 20, 21, 60, len(whole) - 32, len(whole) - 1):
        path.write_bytes(whole[:length])
        assert_refused(game, path, "is damaged")
    for place in (*rng.sample(range(20, len(whole)), 20), len(whole) - 1):
        path.write_bytes(whole[:place] + bytes([whole[place] ^ 1]) + whole[place + 1 :])
        assert_refused(game, path, "checksum")


def test_other_files_and_newer_formats_are_refused(game, path):
    path.write_bytes(b"efgbnb-checkpoint 2\nwhatever comes")
    assert_refused(game, path, "format version 2, but this efgbnb reads up to 1; upgrade")
    shutil.copy(STORED / "result.json", path)
    assert_refused(game, path, "not an efgbnb checkpoint")


@pytest.mark.parametrize(
    ("table", "column", "values"),
    [
        ("strategy", 0, [-0.5, math.nan]),
        ("steps", 0, [-2, 0, 10**6]),
        ("steps", 1, [-1, 2**31 - 1]),
        ("restrictions", 0, [3]),
        ("restrictions", 1, [-1, 10**6]),
        ("restrictions", 2, [-2, 10**6]),
        ("restrictions", 3, [-1, math.nan]),
        ("regions", 0, [-2, 10**6]),
        ("regions", 1, [math.nan, -math.inf]),
        ("costs", 1, [-1, 10**6]),
        ("costs", 3, [-1, math.inf]),
        ("costs", 5, [-1]),
        ("history", 0, [-1, math.nan]),
        ("history", 1, [-1, 2**63 - 1]),
        ("history", 2, [1e9]),
    ],
)
def test_a_row_out_of_range_is_refused_whatever_the_checksum(game, path, table, column, values):
    data = unpack(path)
    for value in values:
        data[table][0][column] = value
        pack(data, path)
        assert_refused(game, path, "is damaged")


@pytest.mark.parametrize(
    "change",
    [
        {"upper": -1e6},
        {"upper": "1"},
        {"regions": [], "discarded": None},
        {"discarded": math.nan},
        {"sequences": 10**6},
        {"sequences": 10**30},
        {"at_root": True},
        {"provisional": 1},
        {"history": []},
        {"strategy": []},
    ],
)
def test_a_header_that_cannot_be_true_is_refused(game, path, change):
    pack(unpack(path) | change, path)
    assert_refused(game, path, "is damaged")


def test_the_stored_lower_bound_is_not_believed(tmp_path):
    case, path = tiny("general", "a-loss", 3), tmp_path / "file"
    search(case.game, BRANCHING_ONLY, checkpoint=path)
    data = unpack(path)
    pack(data | {"strategy": [[0.5]] * len(data["strategy"])}, path)
    loaded = solve(case.game, checkpoint=path, time_limit=0)
    assert loaded.status == "time_limit"
    assert_valid(loaded, case)
    assert search(case.game, HEURISTICS, checkpoint=path).status == "optimal"


def test_bounds_may_be_stored_from_any_offset(tmp_path):
    case, path = tiny("general", "a-loss", 3), tmp_path / "file"
    first = search(case.game, BRANCHING_ONLY, checkpoint=path, node_limit=4)
    data = unpack(path)
    data["offset"] += 64
    data["upper"] += 1e-13 - 64
    data["discarded"] = data["discarded"] and data["discarded"] + 1e-13 - 64
    data["regions"] = [[step, bound + 1e-13 - 64] for step, bound in data["regions"]]
    pack(data, path)
    second = search(case.game, BRANCHING_ONLY, checkpoint=path, node_limit=0)
    assert first.upper_bound <= second.upper_bound <= first.upper_bound + 1e-12
    assert_covers(path, case, search(case.game).strategy)


def test_a_very_long_trail_does_not_overflow_the_stack(game, path):
    data, depth = unpack(path), 300_000
    steps = [[step - 1, 0] for step in range(depth)]
    regions = [[depth - 1, data["upper"]]]
    pack(data | {"steps": steps, "restrictions": [], "regions": regions}, path)
    assert solve(game, checkpoint=path, node_limit=0).status == "node_limit"


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"checkpoint": "missing/file"}, "its folder does not exist"),
        ({"checkpoint": "."}, "this is a folder"),
        ({"checkpoint": ""}, "not a file name"),
        ({"checkpoint": os.devnull}, "a device or a pipe"),
        ({"checkpoint": 3}, "must be a path"),
        ({"checkpoint": "file", "method": "mdt"}, 'needs method="auto"'),
        ({"checkpoint": "file", "checkpoint_interval": -1}, "checkpoint_interval must be"),
        ({"checkpoint": "file", "checkpoint_interval": math.nan}, "checkpoint_interval must be"),
    ],
)
def test_bad_options_are_refused_before_any_work(
    game, tmp_path, monkeypatch, caplog, options, cause
):
    monkeypatch.chdir(tmp_path)
    caplog.set_level("INFO", "efgbnb")
    with pytest.raises(GameError, match=cause):
        solve(game, **options)
    assert not list(tmp_path.iterdir())
    assert not caplog.messages
    # A solve logs this before it indexes the game.
    solve(game, checkpoint="file", node_limit=0)
    assert caplog.messages[0].startswith("solving")


def disk_full(descriptor):
    raise OSError(errno.ENOSPC, "No space left on device")


def test_a_disk_that_is_full_from_the_start_is_an_error(game, tmp_path, monkeypatch):
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(GameError, match="cannot write the file: No space"):
        solve(game, checkpoint=tmp_path / "file")
    assert not list(tmp_path.iterdir())


def test_a_disk_that_fills_up_costs_neither_the_result_nor_the_earlier_file(tmp_path, monkeypatch):
    game, path, polls = example("forgetful-leduc"), tmp_path / "file", iter([False, False])
    solve(game, checkpoint=path, time_limit=0)
    before = path.read_bytes()
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.warns(GameWarning, match="No space") as caught:
        result = solve(
            game,
            epsilon=0,
            checkpoint=path,
            checkpoint_interval=0,
            progress=lambda _: next(polls, True),
        )
    assert [str(warning.message).split("; ")[1][:14] for warning in caught] == [
        "the solve goes",
        "the checkpoint",
    ]
    assert result.status == "interrupted"
    assert (path.read_bytes(), list(tmp_path.iterdir())) == (before, [path])
