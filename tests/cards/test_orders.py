"""Hands in the orders of Waugh's index and of PioSOLVER."""

from itertools import combinations

import numpy as np
import pytest

from efgbnb import GameError, GameWarning, abstract, poker, read_result, solve, write_result
from tests.support.cards import buckets_of, card_game

HOLDEM, ROYAL = poker.game("limit-holdem"), poker.game("royal-flop")

# Given by Kevin Waugh's own library, hand-isomorphism, for hands drawn at random.
SAMPLES = {
    (1, "waugh"): {"9sAc": 85, "JcKs": 75, "4c8d": 23, "Ac8c": 163, "Js9h": 52, "AhTs": 86},
    (2, "waugh"): {
        "Jc2c5hKcTs": 1107350,
        "Th2cTc7cJh": 861653,
        "9c8cKdTd6d": 1066235,
        "6sJc9c9dQd": 409028,
        "6d7c8dJs6c": 573718,
        "QsTsQhQcAd": 969775,
    },
    (3, "waugh"): {
        "AdJd4dKcAs7s": 12723903,
        "Kd8c3sKc6d6s": 4529661,
        "8d9dAd7h6c5d": 13127271,
        "3c2d8s4d5cTc": 8089316,
        "2d3dJsJc6dAs": 12593412,
        "4cJh5sJdJcKh": 3917818,
    },
    (4, "waugh"): {
        "6d7d3c7hQh8hAd": 109644406,
        "5hTc8dAdKd5d6c": 18156874,
        "4hTcJdTsTd5d6s": 843335,
        "7c5d3d8s5s9cJh": 27052004,
        "3d8s3c2d5sTsQc": 66989734,
        "3sQcAs2h3cTsJd": 54695083,
    },
    (3, "waugh-rounds"): {
        "Ad5h5cQs3dJc": 8738469,
        "8dTh5s3h7h9h": 37577301,
        "6cQs8cTs5d2d": 19492220,
        "As6sKh7hJhTs": 47144830,
        "7c5c2cTc2dKd": 54307981,
        "As2d6h5sKsAc": 30394740,
    },
    (4, "waugh-rounds"): {
        "Ks5h6c3cAd8d3h": 74112288,
        "6c9cThJd4s8cKh": 2044947163,
        "5c8sTsAc9dJd4d": 738439974,
        "Ts4d7hKsThQh3c": 386735318,
        "9cAc9sJh5hQc2s": 2062530517,
        "9hKh9c8cAhJhTd": 2325189266,
    },
}


@pytest.mark.parametrize(("round_", "order"), SAMPLES)
def test_the_indices_are_those_of_waughs_library(round_, order):
    hands, indices = zip(*SAMPLES[round_, order].items(), strict=True)
    found = HOLDEM.index(round_, hands, order=order)
    assert (found.dtype, found.tolist()) == (np.int64, list(indices))
    assert HOLDEM.index(round_, hands[0], order=order) == indices[0]


@pytest.mark.parametrize(
    ("order", "sizes"),
    [
        ("waugh", [169, 1_286_792, 13_960_050, 123_156_254]),
        ("waugh-rounds", [169, 1_286_792, 55_190_538, 2_428_287_420]),
    ],
)
def test_all_of_holdem_goes_there_and_back_with_no_table(order, sizes):
    random = np.random.default_rng(0)
    for round_, size in enumerate(sizes, 1):
        assert HOLDEM.num_hands(round_, order=order) == size
        indices = np.append(random.integers(size, size=4998), [0, size - 1]).reshape(50, 100)
        hands = HOLDEM.hands(round_, indices, order=order)
        in_other_suits = hands // 4 * 4 + random.permutation(4)[hands % 4]
        assert np.array_equal(HOLDEM.index(round_, in_other_suits, order=order), indices)
        assert round_ - 1 not in HOLDEM._spec.listed_hands


@pytest.mark.parametrize(
    "game",
    [
        card_game(3, 2, 1, (0, 1)),
        card_game(5, 1, 1, (1, 0, 2)),
        card_game(4, 3, 2, (0, 2, 1)),
        card_game(3, 4, 2, (1, 2, 1, 1)),
    ],
)
def test_every_deck_has_one_index_for_each_of_our_hands(game):
    for round_ in range(1, game.rounds + 1):
        theirs = game.index(round_, game.hands(round_), order="waugh-rounds")
        assert sorted(theirs.tolist()) == list(range(game.num_hands(round_, order="waugh-rounds")))
        back = game.index(round_, game.hands(round_, theirs, order="waugh-rounds"))
        assert back.tolist() == list(range(game.num_hands(round_)))
        merged = game.index(round_, game.hands(round_, order="waugh"), order="waugh")
        assert merged.tolist() == list(range(game.num_hands(round_, order="waugh")))


def test_pios_order_begins_with_the_deuces():
    assert HOLDEM.index(1, ["2d2c", "2h2c", "2d2h", "AsAh"], order="pio").tolist() == [
        0,
        1,
        2,
        1325,
    ]
    assert HOLDEM.index(1, HOLDEM.hands(1, order="pio"), order="pio").tolist() == list(range(1326))


def test_a_subgame_counts_the_whole_games_rounds_also_when_it_is_loaded(tmp_path):
    turn = HOLDEM.subgame(board="Ks7h2d5c", pot=40, ranges=["AA", "KQs"])
    write_result(solve(turn, time_limit=0), tmp_path / "turn.npz")
    for game in (turn, read_result(tmp_path / "turn.npz").strategy.game):
        for order in ("waugh", "waugh-rounds"):
            hand = "AhAdKs7h2d5c9s"
            assert game.index(2, hand, order=order) == HOLDEM.index(4, hand, order=order)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: HOLDEM.index(1, "AsKs", order="Waugh's"), "order must be one of"),
        (lambda: HOLDEM.index(2, "AsKsAs2c3c", order="waugh"), "a card twice"),
        (lambda: HOLDEM.index(2, "AsKs", order="waugh"), "has 5 card"),
        (lambda: HOLDEM.index(2, "AsKs2c3c4c", order="pio"), "many boards"),
        (lambda: HOLDEM.hands(1, [169], order="waugh"), "no hand 169"),
        (lambda: HOLDEM.hands(1, -1), "no hand -1"),
        (lambda: HOLDEM.hands(1, [0.5], order="waugh"), "must be integers"),
        (lambda: HOLDEM.hands(4, order="waugh-rounds"), "give indices"),
        (lambda: card_game(13, 4, 2, (7, 7, 7)).num_hands(3, order="waugh-rounds"), "64 bits"),
    ],
)
def test_bad_arguments(call, cause):
    with pytest.raises(GameError, match=cause):
        call()


def by_strength(game, hands):
    return game.strength(hands) >> 26


def table_in(game, round_, order):
    return by_strength(game, game.hands(round_, order=order))


@pytest.mark.parametrize("order", ["waugh", "waugh-rounds"])
def test_a_table_is_read_in_the_order_that_is_named(order, tmp_path):
    game = card_game(5, 4, 2, (0, 2, 1))
    tables = [table_in(game, round_, order) for round_ in (1, 2, 3)]
    np.savez(tmp_path / "all.npz", *tables)
    np.savetxt(tmp_path / "last.txt", tables[2])
    rows = [f"{index},{bucket}" for index, bucket in enumerate(tables[2])]
    (tmp_path / "last.csv").write_text("\n".join(["index,bucket", *reversed(rows)]))
    for given in (
        tables,
        tmp_path / "all.npz",
        [*tables[:2], tmp_path / "last.txt"],
        [*tables[:2], tmp_path / "last.csv"],
    ):
        for round_, found in enumerate(buckets_of(game, given, order=order), 1):
            assert np.array_equal(found, table_in(game, round_, None))


def test_a_subgame_takes_its_part_of_the_whole_games_table():
    game = card_game(5, 4, 2, (0, 2, 1))
    turn, table = game.subgame(board="AsKhTs", pot=4), np.arange(game.num_hands(3)) % 1009
    hands = [turn.text(hand[:2]) + "AsKhTs" for hand in turn.hands(1)]
    found = buckets_of(turn, [table], order="waugh-rounds")[0]
    assert np.array_equal(found, table[game.index(3, hands, order="waugh-rounds")])


def test_a_bucket_for_each_hole_in_pios_order():
    table = table_in(ROYAL, 1, "pio")
    assert np.array_equal(
        buckets_of(ROYAL, [table, None], order="pio")[0], table_in(ROYAL, 1, None)
    )
    table[0] = 5
    with pytest.raises(GameError, match=r"same hand up to suits.*commonest=True"):
        buckets_of(ROYAL, [table, None], order="pio")
    found = buckets_of(ROYAL, [table, None], order="pio", commonest=True)[0]
    assert np.array_equal(found, table_in(ROYAL, 1, None))


@pytest.mark.parametrize(
    ("name", "counts", "round_"),
    [
        ("rhode-island", [None, 8, 8], 2),
        ("numeral211", [5, 9, None], 1),
        ("royal-flop", [None, 20], 2),
    ],
)
def test_a_table_in_the_wrong_order_draws_a_warning(name, counts, round_):
    game, given = poker.game(name), [None] * len(counts)
    ours = poker.equity_buckets(game, counts)[round_ - 1]
    theirs = ours[game.index(round_, game.hands(round_, order="waugh"))]
    given[round_ - 1] = theirs
    assert np.array_equal(buckets_of(game, given, order="waugh")[round_ - 1], ours)
    with pytest.warns(GameWarning, match='look shuffled.*order="waugh"'):
        buckets_of(game, given)
    given[round_ - 1] = ours
    assert np.array_equal(buckets_of(game, given)[round_ - 1], ours)
    with pytest.warns(GameWarning, match="look shuffled.*name no order"):
        buckets_of(game, given, order="waugh")


def test_pairs_in_waughs_order_are_not_taken_by_their_length_in_silence(tmp_path):
    game, table = poker.game("flop-holdem"), np.zeros(169, int)
    table[[rank * (rank + 3) // 2 for rank in range(13)]] = 1
    np.save(path := tmp_path / "pairs.npy", table)
    chosen = game.hands(1)[poker.read_buckets(game, path, order="waugh")[0] == 1] // 4
    assert chosen.tolist() == [[rank, rank] for rank in range(13)]
    with pytest.warns(GameWarning, match=r"pairs\.npy: .*look shuffled"):
        poker.read_buckets(game, path)


def test_a_file_in_no_known_order_draws_a_warning_unless_it_is_our_own(tmp_path):
    shuffled = np.random.default_rng(0).permutation(table_in(ROYAL, 2, None))
    np.save(tmp_path / "theirs.npy", shuffled)
    with pytest.warns(GameWarning, match="look shuffled: they say nothing"):
        poker.read_buckets(ROYAL, tmp_path / "theirs.npy")
    poker.write_buckets(ROYAL, [None, shuffled], tmp_path / "ours.npz")
    assert np.array_equal(
        poker.read_buckets(ROYAL, tmp_path / "ours.npz", order="waugh")[1], shuffled
    )


def test_another_orders_length_is_recognised():
    holes = len(list(combinations(range(20), 2)))
    with pytest.raises(GameError, match='order="pio"'):
        abstract(ROYAL, [np.zeros(holes, int), None])
