import json
import os
import stat
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from efgbnb import GameError, abstract, evaluate, poker, read_result, solve, write_result
from tests.support.cards import card_game, random_buckets, random_game, random_strategy

VERSION1 = Path(__file__).parent / "version1"
SAMPLE = VERSION1 / "subgame-with-buckets.npz"


@pytest.mark.parametrize("seed", range(0, 32, 5))
def test_a_round_trip(tmp_path, seed):
    game, player, random = random_game(seed), 1 + seed % 2, np.random.default_rng(seed)
    coarse = abstract(game, random_buckets(game, random), player)
    strategy = random_strategy(coarse.game, player, random)
    for some, played in ((coarse.game, strategy), (game, coarse.lift(strategy))):
        result = replace(solve(some, player, time_limit=0), strategy=played)
        write_result(result, tmp_path / "result")
        again = read_result(tmp_path / "result")
        assert again == result
        assert evaluate(again.strategy.game, again).guarantee == pytest.approx(
            evaluate(some, result).guarantee, abs=1e-12
        )


@pytest.mark.parametrize(
    ("name", "player", "guarantee"),
    [("whole-game.npz", 1, -0.045593151), (SAMPLE.name, 2, 0.010780986)],
)
def test_version_1_opens_and_still_gives_its_guarantee(name, player, guarantee):
    """The weights are by hand, so this also pins the order of hands and of the betting."""
    result = read_result(VERSION1 / name)
    assert (result.player, result.settings.seed) == (player, 7)
    assert result.history[-1].upper_bound == result.upper_bound > result.lower_bound
    assert result.lower_bound == pytest.approx(guarantee, abs=1e-8)
    assert evaluate(result.strategy.game, result).guarantee == pytest.approx(guarantee, abs=1e-7)


def test_version_1_of_buckets_opens_in_the_same_order_of_hands():
    game = card_game(4, 4, 2, (0, 2, 1))
    first, second, third = poker.read_buckets(game, VERSION1 / "buckets.npz")
    assert second is None
    for round_, buckets in ((1, first), (3, third)):
        hands = game.hands(round_).astype(int)
        assert np.array_equal(buckets, hands @ np.arange(1, 1 + hands.shape[1]) ** 2 % 101)


def test_a_damaged_or_truncated_file_never_gives_another_result(tmp_path):
    whole, result, path = SAMPLE.read_bytes(), read_result(SAMPLE), tmp_path / "result.npz"
    directory = whole.index(b"PK\x01\x02")
    for place in [*range(0, directory, 97), *range(directory, len(whole), 2)]:
        path.write_bytes(whole[:place] + bytes([whole[place] ^ 0x41]) + whole[place + 1 :])
        try:
            assert read_result(path) == result, place
        except GameError as error:
            assert "result.npz" in str(error)  # noqa: PT017
    for size in range(0, len(whole), 211):
        path.write_bytes(whole[:size])
        with pytest.raises(GameError, match=r"result\.npz"):
            read_result(path)


def rewritten(tmp_path, top=(), game=(), **changes):
    with np.load(SAMPLE) as file:
        arrays = dict(file)
    header = json.loads(arrays["header"].tobytes()) | dict(top)
    header["game"] |= dict(game)
    arrays["header"] = np.frombuffer(json.dumps(header).encode(), np.uint8)
    for name, change in changes.items():
        arrays[name] = change(arrays[name])
    np.savez(tmp_path / "r.npz", **{name: a for name, a in arrays.items() if a is not None})
    return tmp_path / "r.npz"


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"top": {"version": 6}}, "version"),
        ({"top": {"format": "other"}}, "not an efgbnb result"),
        ({"top": {"player": 3}}, "player must be"),
        ({"top": {"lower_bound": 1e9}}, "above upper_bound"),
        ({"game": {"hole_cards": 3}}, "hole cards"),
        ({"game": {"blinds": None}}, "blind|damaged"),
        ({"game": {"bets": [1, 2]}}, "damaged"),
        ({"game": {"board": "AsAh"}}, "board does not fit"),
        ({"header": lambda old: None}, "not an efgbnb result"),
        ({"header": lambda old: old[:-5]}, "JSON"),
        ({"ranges": lambda old: None}, "lacks the array 'ranges'"),
        ({"ranges": lambda old: old[0, 0]}, "two ranges"),
        ({"round2": lambda old: None}, "lacks the array 'round2'"),
        ({"round2": lambda old: old[1:]}, "buckets of round 2"),
        ({"weights": lambda old: old[1:]}, "floats"),
        ({"weights": lambda old: old.astype(int)}, "floats"),
        ({"weights": lambda old: -old}, "negative or not finite"),
        ({"weights": lambda old: old * np.nan}, "negative or not finite"),
        ({"weights": lambda old: old.astype(object)}, "no plain arrays"),
    ],
)
def test_a_file_that_is_wrong_inside(tmp_path, changes, cause):
    with pytest.raises(GameError, match=f"r.npz: .*({cause})"):
        read_result(rewritten(tmp_path, **changes))


def test_a_file_of_buckets_is_no_result():
    with pytest.raises(GameError, match="not an efgbnb result"):
        read_result(VERSION1 / "buckets.npz")


def test_a_result_can_be_written_to_a_device():
    write_result(solve(poker.game("kuhn")), os.devnull)
    assert stat.S_ISCHR(os.stat(os.devnull).st_mode)
