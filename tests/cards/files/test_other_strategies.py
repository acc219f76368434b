"""Other tools' strategies.

slumbot2019 wrote the files in slumbot/: its k-means buckets, and its CFR+ after a few iterations.
The values are what its own best response printed for them.
"""

import zipfile
from pathlib import Path

import numpy as np
import pytest

from efgbnb import GameError, abstract, evaluate, poker
from tests.support.cards import as_if_large, card_game, random_play

GUARANTEES = {"buckets": (-1.053796, -0.698358), "hands": (-0.405963, -0.379512)}


def unpacked(name, folder):
    with zipfile.ZipFile(Path(__file__).with_name("slumbot") / f"{name}.zip") as archive:
        archive.extractall(folder)
    files = sorted(folder.glob("buckets.*"), key=lambda path: path.suffix)
    return poker.read_game(folder / "small.game"), files or [None] * 3


@pytest.mark.parametrize("player", [1, 2])
@pytest.mark.parametrize(
    ("name", "is_large"), [("buckets", False), ("buckets", True), ("hands", False)]
)
def test_slumbots_strategy_loses_what_its_own_best_response_wins(
    name, is_large, player, tmp_path, monkeypatch
):
    if is_large:
        as_if_large(monkeypatch)
    game, buckets = unpacked(name, tmp_path)
    coarse = abstract(game, buckets, player).game
    strategy = poker.read_strategy(coarse, tmp_path / "strategy", player)
    wanted = GUARANTEES[name][player - 1]
    assert evaluate(game, strategy).guarantee == pytest.approx(wanted, abs=1e-6)


def test_the_big_blind_is_slumbots_first_player_in_either_seat(tmp_path):
    _, buckets = unpacked("buckets", tmp_path)
    game = card_game(5, 4, 2, (0, 3, 1), (1, 2), max_raises=(2, 1, 2), first_players=(1, 2, 2))
    strategy = poker.read_strategy(abstract(game, buckets, 2).game, tmp_path / "strategy", 2)
    assert evaluate(game, strategy).guarantee == pytest.approx(GUARANTEES["buckets"][0], abs=1e-6)


@pytest.mark.parametrize("suffix", "cs")
def test_the_last_whole_iteration_is_read_and_an_empty_row_calls(suffix, tmp_path):
    game, buckets = unpacked("buckets", tmp_path)
    coarse, folder = abstract(game, buckets).game, tmp_path / "strategy"
    for street, path in enumerate(sorted(folder.glob("*.p0.i"))):
        zeros = bytes(path.stat().st_size // {"c": 4, "s": 2}[suffix])
        (folder / f"sumprobs.x.0.0.{street}.100.p0.{suffix}").write_bytes(zeros)
    (folder / "sumprobs.x.0.0.0.200.p0.i").touch()
    assert poker.read_strategy(coarse, folder).look_up("AsAh", "r") == {"f": 0, "c": 1, "r": 0}
    assert poker.read_strategy(coarse, folder, iteration=20).look_up("AsAh", "r")["r"] > 0
    with pytest.raises(GameError, match="no iteration 200; the last ones are 20, 100"):
        poker.read_strategy(coarse, folder, iteration=200)


def test_slumbots_files_for_another_game_are_refused(tmp_path):
    game, buckets = unpacked("buckets", tmp_path)
    with pytest.raises(GameError, match="it seems to have 25 buckets; give their files"):
        poker.read_strategy(game, tmp_path / "strategy")
    other = card_game(5, 4, 2, (0, 3, 1), (2, 1), max_raises=(2, 3, 2))
    with pytest.raises(GameError, match=r"sumprobs.x.0.0.1.20.p0.i: in round 2 .* betting differs"):
        poker.read_strategy(abstract(other, buckets).game, tmp_path / "strategy")
    with pytest.raises(GameError, match="lacks the files sumprobs"):
        poker.read_strategy(game, tmp_path)
    with pytest.raises(GameError, match="by its name it has round 2 of 3, with 5 ranks"):
        poker.read_buckets(poker.game("limit-holdem"), buckets[1])
    np.array([3], "<i4").tofile(tmp_path / f"num_{buckets[1].name}")
    with pytest.raises(GameError, match=r"round 2 has 3 bucket\(s\), numbered from 0"):
        abstract(game, buckets)
    buckets[2].write_bytes(buckets[2].read_bytes()[:-2])
    with pytest.raises(GameError, match="would have 274,800 or 549,600 bytes"):
        poker.read_buckets(game, buckets[2])


def test_slumbots_order_has_its_published_sizes_and_an_inverse():
    game = poker.game("limit-holdem")
    sizes = [game.num_hands(round_, order="slumbot") for round_ in (1, 2, 3, 4)]
    assert sizes == [1326, 1755 * 1176, 63_193 * 1128, 2_554_656 * 1081]
    rows = np.random.default_rng(0).integers(sizes[3], size=2000)
    hands = game.hands(4, rows, order="slumbot")
    again = game.index(4, hands, order="slumbot")
    assert np.array_equal(again // 1081, rows // 1081)
    assert np.array_equal(
        game.index(4, game.hands(4, again, order="slumbot")), game.index(4, hands)
    )
    with pytest.raises(GameError, match="first round has no board"):
        game.subgame(board="AsKsQs", pot=10).num_hands(1, order="slumbot")


@pytest.mark.parametrize("dtype", ["<f8", ">f4", "u1"])
def test_a_flat_array_is_by_betting_bucket_and_action(dtype, tmp_path):
    game, path = abstract(poker.game("leduc"), [None, 3], 2).game, tmp_path / "play.npy"
    play = random_play(game, 2, np.random.default_rng(0))
    flat = np.concatenate([16 * play[betting].ravel() for betting in game.bettings(2)])
    np.save(path, flat.astype(dtype))
    strategy = poker.read_strategy(game, path, 2)
    assert all(np.array_equal(strategy.at(betting), rows) for betting, rows in play.items())
    np.save(path, flat[1:])
    with pytest.raises(GameError, match=f"play.npy: .* a flat array of {len(flat)} numbers"):
        poker.read_strategy(game, path, 2)
    flat[-1] = np.nan
    np.save(path, flat)
    with pytest.raises(GameError, match=f"after the betting '{game.bettings(2)[-1]}', is nan"):
        poker.read_strategy(game, path, 2)
    with pytest.raises(GameError, match="cannot read the file"):
        poker.read_strategy(game, tmp_path / "missing", 2)
