from itertools import permutations

import numpy as np
import pytest

from efgbnb import GameError, Limits, poker
from tests.support.cards import card_game, random_buckets, random_game

LEDUC = poker.game("leduc")


def same(found, expected):
    return all(np.array_equal(a, b) for a, b in zip(found, expected, strict=True))


@pytest.fixture
def table(tmp_path):
    def read(text, game=LEDUC):
        (path := tmp_path / "table.csv").write_bytes(
            text.encode() if isinstance(text, str) else text
        )
        return poker.read_buckets(game, path)

    return read


@pytest.mark.parametrize("seed", range(0, 32, 3))
def test_a_round_trip(tmp_path, seed):
    game = random_game(seed)
    buckets = random_buckets(game, np.random.default_rng(seed))
    for name in ("b.npz", "b.csv", "b.csv.gz")[: 3 if all(game._spec.dealt[1:]) else 1]:
        poker.write_buckets(game, buckets, tmp_path / name)
        assert same(poker.read_buckets(game, tmp_path / name), buckets)


@pytest.mark.parametrize(
    "text",
    [
        "Js,0\nQh,0\nKs,2",
        "cards,bucket\r\nKH,2\r\njs,0\r\nJh,0\r\nQs,0\r\n",
        "hand\tid\nJs\t0\nQs\t0\nKs\t2",
        'sep=;\n"Karten";"Gruppe"\n"Js";"0"\n"Qs";"0"\n"Ks";"2"'.encode("utf-16"),
        "# mine\nJ♠ 0.0\nQ♥ 0.0\nK♠ 2.0 # best",
        "Js: 0\nQs: 0\nKs: 2",
    ],
)
def test_tables_as_people_save_them(table, text):
    assert same(table(text), [[0, 0, 2], None])


def test_buckets_may_have_names(table):
    assert same(table("Js,bucket_b\nQs,bucket_b\nKs,bucket_a"), [[1, 1, 0], None])


def test_a_table_may_list_every_suit_with_a_column_for_each_card(table):
    rows = [f"{LEDUC.text([a])},{LEDUC.text([b])},{a // 2}" for a, b in permutations(range(6), 2)]
    found = table("\n".join(["hole,board,cluster", *rows]))
    assert same(found, [None, LEDUC.hands(2)[:, 0] // 2])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no row"),
        ("cards,bucket\n", "no row"),
        ("Js,0\nKs,1", r"1 hand\(s\) of round 1 have no bucket, such as Qh"),
        ("Js,0\nQs,0\nKs,1\nJh,1", "Js has '0' on line 1 and Jh has '1' on line 4"),
        ("Js,0\nQs,-1\nKs,1", "line 2: the hand Qs has '-1'"),
        ("Js,0\nQs,0\nKs,NaN", "line 3: the hand Ks has 'NaN'"),
        ("Js,0\nQs\nKs,1", "line 2: expected cards and then a bucket"),
        ("As,0\nQs,0\nKs,1", "'AS' does not spell cards"),
        ("JsQsKs,0", "line 1: no round has hands of 3"),
        ("JsJs,0", "JsJs has a card twice"),
    ],
)
def test_a_bad_table(table, text, cause):
    with pytest.raises(GameError, match=f"table.csv: .*{cause}"):
        table(text)


def test_numpys_own_files(tmp_path):
    first, second = np.array([0, 0, 1]), np.arange(15, dtype=">u2") % 4
    np.save(tmp_path / "a.npy", second)
    np.savez(tmp_path / "b.npz", second, first)
    np.savez_compressed(tmp_path / "c.npz", Round_1=first)
    assert same(poker.read_buckets(LEDUC, tmp_path / "a.npy"), [None, second])
    assert same(poker.read_buckets(LEDUC, tmp_path / "b.npz"), [first, second])
    assert same(poker.read_buckets(LEDUC, tmp_path / "c.npz"), [first, None])
    with pytest.raises(GameError, match="max_game_size"):
        poker.read_buckets(LEDUC, tmp_path / "b.npz", limits=Limits(max_game_size=1e-4))


@pytest.mark.parametrize(
    ("arrays", "cause"),
    [
        ({}, "no buckets"),
        ({"round3": [0]}, "rounds are 1 to 2"),
        ({"flop": [0] * 7}, "7 entries, and the rounds have 3, 15 hands"),
        ({"round1": [0] * 3, "other": [0] * 3}, "two arrays for round 1"),
        ({"round1": [0, 1, -1]}, "the hand Kh has -1"),
        ({"round1": np.array([0, 1, None])}, "no plain arrays"),
        ({"round1": [0] * 3, "version": 3}, "upgrade efgbnb"),
    ],
)
def test_bad_arrays(tmp_path, arrays, cause):
    np.savez(tmp_path / "b.npz", **arrays)
    with pytest.raises(GameError, match=f"b.npz: .*{cause}"):
        poker.read_buckets(LEDUC, tmp_path / "b.npz")


def test_a_damaged_file_never_gives_other_buckets(tmp_path):
    buckets, path = [[0, 0, 1], np.arange(15) % 4], tmp_path / "b.npz"
    poker.write_buckets(LEDUC, buckets, path)
    whole = path.read_bytes()
    for place in range(0, len(whole), 3):
        path.write_bytes(whole[:place] + bytes([whole[place] ^ 0x41]) + whole[place + 1 :])
        try:
            found = poker.read_buckets(LEDUC, path)
        except GameError:
            continue
        assert same(found, buckets), place


def test_what_cannot_be_written(tmp_path):
    for game, buckets, name, cause in (
        (LEDUC, [[0, 0, 1], None], "b.npy", "as .npz or .csv"),
        (LEDUC, [None, None], "b.csv", "would be empty"),
        (card_game(3, 1, 1, (0, 0)), [[0, 0, 1], None], "b.csv", "save as .npz"),
    ):
        with pytest.raises(GameError, match=cause):
            poker.write_buckets(game, buckets, tmp_path / name)
    assert not list(tmp_path.iterdir())
