"""Buckets with no array of hands, against the arrays of the same buckets on small decks."""

import itertools
import pickle
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from treys import Card, Evaluator

from efgbnb import GameError, GameWarning, _core, abstract, estimate, evaluate, poker, solve
from efgbnb.cards.hand_chart import hand_chart
from efgbnb.cards.play import card_strategy, named_play
from tests.support.cards import as_if_large, card_game, random_play

SAMPLE = Path(__file__).parent / "files" / "version2" / "buckets.npz"
COUNTS = [None, 6, 5, 4]


def small():
    return card_game(5, 3, 2, (0, 2, 1, 1), (2, 1))


def by_ranks(hands):
    return (hands[:, :2] // 3).sum(axis=1) % 4 + hands[:, -1] // 3 % 2


def shuffled_hands(game, round_):
    decks = np.random.default_rng(round_).random((500, game._spec.deck.size)).argsort()
    return decks[:, : game._spec.cards_in_hand(round_ - 1)]


def assert_same_buckets(maps, arrays, whole=None, **options):
    """By lookups in any suits, and by what one strategy guarantees with each."""
    whole = whole or small()
    one, two = abstract(whole, maps, **options).game, abstract(whole, arrays).game
    for round_ in range(1, whole.rounds + 1):
        hands = shuffled_hands(whole, round_)
        rows = whole.index(round_, hands)
        wanted = rows if arrays[round_ - 1] is None else arrays[round_ - 1][rows]
        assert np.array_equal(one.bucket(round_, hands), wanted)
    play = random_play(two, 1, np.random.default_rng(0))
    for game in (one, pickle.loads(pickle.dumps(one))):
        assert evaluate(game, play).guarantee == evaluate(two, play).guarantee


@pytest.mark.parametrize("make", [poker.equity_buckets, poker.feature_buckets])
def test_thresholds_and_centres_give_the_buckets_of_the_arrays(make, monkeypatch, tmp_path):
    arrays = make(small(), COUNTS)
    as_if_large(monkeypatch)
    maps = make(small(), COUNTS)
    assert [some.count for some in maps[1:]] == COUNTS[1:]
    assert_same_buckets(maps, arrays)
    poker.write_buckets(small(), maps, path := tmp_path / "buckets.npz")
    assert path.stat().st_size < 5000
    assert_same_buckets(path, arrays)


def test_one_bucket_needs_no_equities_and_no_table(tmp_path):
    game = poker.game("limit-holdem")
    poker.write_buckets(game, poker.equity_buckets(game, [1] * 4), path := tmp_path / "one.npz")
    assert path.stat().st_size < 3000
    assert abstract(game, path).game.bucket(4, "AsKs QsJsTs 2d 3c") == 0


def test_a_subgames_thresholds_go_by_its_ranges(monkeypatch):
    def subgame():
        return small().subgame(board="AsKs", pot=4, ranges=["QQ+,JTs:0.3", "any"])

    arrays = poker.equity_buckets(subgame(), [3, 4, 5])
    as_if_large(monkeypatch, listable=True)
    assert all(map(np.array_equal, poker.equity_buckets(subgame(), [3, 4, 5]), arrays))


def test_sampled_boards_give_nearly_equal_buckets(monkeypatch):
    as_if_large(monkeypatch, listable=True)
    monkeypatch.setattr("efgbnb.cards.clustering._MOST_SHOWDOWNS", 150)
    game = card_game(8, 4, 2, (0, 2, 1))
    buckets = poker.equity_buckets(game, [None, None, 5])[2]
    assert np.bincount(buckets, game._spec.chances(2)) == pytest.approx([0.2] * 5, abs=0.03)


def test_features_agree_with_another_evaluator():
    game = poker.game("limit-holdem")
    hole, turn = game.cards("Ah7h").tolist(), game.cards("Kh9h7d2c").tolist()
    strong = 1 + game._spec.holes.max(axis=1) // 4 * 10
    named = [Card.new(game.text([card])) for card in range(52)]
    place = {tuple(cards): at for at, cards in enumerate(game._spec.holes.tolist())}
    rank, equities, won, met = Evaluator().evaluate, [], 0, 0
    for river in sorted(set(range(52)) - {*hole, *turn}):
        board = [named[card] for card in (*turn, river)]
        others = list(itertools.combinations(sorted(set(range(52)) - {*hole, *turn, river}), 2))
        theirs = np.array([rank(board, [named[a], named[b]]) for a, b in others])
        scores = (1 + np.sign(theirs - rank(board, [named[card] for card in hole]))) / 2
        weights = strong[[place[other] for other in others]]
        equities.append(scores.mean())
        won, met = won + weights @ scores, met + weights.sum()
    mask, equity = np.array([sum(1 << card for card in turn)], np.uint64), np.mean(equities)
    points = _core.features_on(game._spec.dealing, "five-card", mask, strong, _core.Stop())
    wanted = [equity - np.sqrt(1 - equity), 2 * np.std(equities), won / met - equity]
    assert points[0, place[tuple(sorted(hole))]] == pytest.approx(wanted, abs=1e-12)


def test_released_thresholds_and_centres_keep_their_meaning():
    game = abstract(poker.game("limit-holdem"), SAMPLE).game
    assert game.bucket(1, "AsAh") == game.index(1, "AdAc")
    assert game.bucket(2, ["AsAh Ad7c2h", "3s2h AdKc9h", "9s8s 7s6s2d"]).tolist() == [99, 3, 65]
    assert game.bucket(3, ["AsAh Ad7c2h Ac", "3s2h AdKc9h Jd", "9s8s 7s6s2d Kd"]).tolist() == [
        99,
        3,
        29,
    ]
    assert game.bucket(4, ["AsKs QsJsTs 2d 3c", "3s2h AdKc9h Jd 7c"]).tolist() == [49, 3]
    assert estimate(game, named_play(game, 1, "call"), flops=2).flops == 2
    assert solve(game, time_limit=0).strategy.at("rc/cc/cc/").shape == (50, 2)


@pytest.mark.parametrize("listable", [True, False])
def test_a_function_is_called_on_batches(listable, monkeypatch):
    game, sizes = small(), []
    arrays = [None, *(by_ranks(game.hands(round_)) for round_ in (2, 3, 4))]
    as_if_large(monkeypatch, listable)
    monkeypatch.setattr("efgbnb.cards.bucket_functions._HANDS_TRIED", 64)
    assert_same_buckets([None, arrays[1], by_ranks, (by_ranks, 5)], arrays)
    counted = abstract(
        small(), [1, 1, 1, lambda hands: sizes.append(len(hands)) or by_ranks(hands)]
    )
    evaluate(counted.game, named_play(counted.game, 1, "uniform"))
    assert max(sizes) < game.num_hands(4) / 10


def test_a_function_of_all_hands_at_once_still_gets_them(monkeypatch):
    def renumbered(hands):
        return np.unique(hands[:, 0] // 3 == hands[:, 1] // 3, return_inverse=True)[1]

    def halves(hands):
        return (game.strength(hands) > np.median(game.strength(hands))).astype(int)

    game = small()
    arrays = [None, None, halves(game.hands(3)), by_ranks(game.hands(4))]
    arrays[1] = renumbered(game.hands(2))
    as_if_large(monkeypatch, listable=True)
    assert_same_buckets([None, renumbered, halves, lambda hands: arrays[3]], arrays)
    as_if_large(monkeypatch)
    for function in (halves, renumbered):
        with pytest.raises(GameError, match="changes from one call to another"):
            abstract(game, [None, None, function, 1])


def test_a_functions_faults_name_their_cause(monkeypatch):
    as_if_large(monkeypatch)
    game = small()
    with pytest.raises(GameError, match=r"the bucket 4, but it was given with only 4"):
        abstract(game, [1, 1, 1, (by_ranks, 4)])
    with pytest.raises(GameError, match=r"whole numbers from 0 .* the hand \w+ has -"):
        abstract(game, [1, 1, 1, lambda hands: by_ranks(hands) - 1])
    with pytest.raises(GameError, match="must return an integer for each hand"):
        abstract(game, [1, 1, 1, lambda hands: 3])
    with pytest.warns(GameWarning, match="depends on the suits' names"):
        abstract(game, [1, 1, 1, lambda hands: hands[:, 0] % 3])

    def rare(hands):  # fewer than one hand in ten thousand
        return (hands[:, :2] // 3 == 4).all(axis=1) & (hands[:, 2:] // 3 == [0, 0, 0, 4]).all(
            axis=1
        )

    monkeypatch.setattr("efgbnb.cards.bucket_functions._SAMPLED_HANDS", 20)
    coarse = abstract(game, [1, 1, 1, rare]).game
    with pytest.raises(GameError, match=r"a sample of hands showed only 1 .*\(function, 200\)"):
        evaluate(coarse, named_play(coarse, 1, "uniform"))


def test_a_map_is_only_for_its_own_round_and_cards(monkeypatch):
    as_if_large(monkeypatch)
    maps = poker.equity_buckets(small(), COUNTS)
    with pytest.raises(GameError, match="for round 3 are those of round 4"):
        abstract(small(), [None, None, maps[3], None])
    with pytest.raises(GameError, match="deals other cards"):
        abstract(card_game(6, 3, 2, (0, 2, 1, 1)), maps)
    other_blinds = abstract(card_game(5, 3, 2, (0, 2, 1, 1), (4, 1)), maps, player=2).game
    assert other_blinds.bucket(4, "AsAh AdKs Kh Kd") == 3
    with pytest.raises(GameError, match="has a card twice"):
        other_blinds.bucket(4, "AsAh AdKs Kh As")
    with pytest.raises(GameError, match="feature_buckets"):
        poker.potential_aware_buckets(small(), COUNTS)


@pytest.mark.parametrize("dtype", ["u1", "<u2", ">u2", "<i4", "<i8", "<f4"])
@pytest.mark.parametrize("order", [None, "waugh", "waugh-rounds", "slumbot"])
def test_a_table_is_mapped_in_any_order_and_type(order, dtype, monkeypatch, tmp_path):
    def buckets(hands):
        return (hands[:, :2] // 3).max(axis=1) + (hands[:, 2:] // 3).sum(axis=1) % 3

    game = card_game(5, 3, 2, (0, 2, 1))
    arrays, table = [None, None, buckets(game.hands(3))], buckets(game.hands(3, order=order))
    np.save(tmp_path / "last.npy", table.astype(dtype))
    np.savez(tmp_path / "all.npz", round3=table.astype(dtype))
    as_if_large(monkeypatch)
    for name in ("last.npy", "all.npz"):
        maps = poker.read_buckets(game, tmp_path / name, order=order)
        assert isinstance(maps[2]._table, np.memmap)
        assert len(pickle.dumps(maps)) < 3000
        assert_same_buckets(maps, arrays, game)
    poker.write_buckets(game, maps, tmp_path / "again.npz")
    assert_same_buckets(tmp_path / "again.npz", arrays, game)


def test_a_table_that_does_not_fit_is_refused_at_once(monkeypatch, tmp_path):
    holdem, path = poker.game("limit-holdem"), tmp_path / "river.npy"
    np.save(path, np.zeros(1000, np.uint8))
    lengths = r"2,428,287,420 \(ours\), 123,156,254 \(waugh\).* 2,761,583,136 \(slumbot\)"
    for given in (path, np.zeros(1000, np.uint8)):
        with pytest.raises(GameError, match=lengths):
            abstract(holdem, [None, 100, 100, given])
    as_if_large(monkeypatch)
    table = by_ranks(small().hands(4)).astype(np.int32)
    table[-1] = -1
    np.save(path, table)
    with pytest.raises(GameError, match=rf"the hand {small().text(small().hands(4)[-1])} has -1"):
        abstract(small(), [None, None, None, path])


def test_a_mapped_table_that_is_damaged_or_replaced_is_refused(monkeypatch, tmp_path):
    as_if_large(monkeypatch)
    game, path = small(), tmp_path / "buckets.npz"
    poker.write_buckets(game, [None, None, None, by_ranks], path)
    mapped, calls = abstract(game, path).game, dict.fromkeys(game.bettings(1), "c")
    sent, content = pickle.dumps(mapped), bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    path.write_bytes(content)
    with pytest.raises(GameError, match="damaged"):
        abstract(game, path)
    with pytest.raises(GameError, match="is not the one that was read"):
        pickle.loads(sent)
    path.write_bytes(content[:100])
    for use in (partial(mapped.bucket, 4, "AsAh AdKs Kh Kd"), partial(evaluate, mapped, calls)):
        with pytest.raises(GameError, match="has changed since it was read"):
            use()


def test_a_table_is_copied_if_the_game_could_have_arrays(monkeypatch, tmp_path):
    as_if_large(monkeypatch, listable=True)
    game, path = small(), tmp_path / "last.npy"
    np.save(path, table := by_ranks(game.hands(4)))
    games = [abstract(game, [None, None, None, given]).game for given in (path, table)]
    wanted, table[:] = table.copy(), 0
    path.write_bytes(b"")
    assert all(np.array_equal(some.bucket(4, game.hands(4)), wanted) for some in games)


def test_a_river_table_is_never_in_memory(tmp_path):
    game, path = poker.game("limit-holdem"), tmp_path / "river.npy"
    table = np.lib.format.open_memmap(path, "w+", np.uint8, (game.num_hands(4, order="waugh"),))
    table[game.index(4, "AsKs QsJsTs 2d 3c", order="waugh")] = 1
    table.flush()
    tracemalloc.start()
    try:
        coarse = abstract(game, [None, None, None, path], order="waugh").game
        assert tracemalloc.get_traced_memory()[1] < len(table) / 3
    finally:
        tracemalloc.stop()
    assert coarse.bucket(4, ["KhAh 3s2cQh Jh Th", "KhAh 3s2cQh Jh 9h"]).tolist() == [1, 0]


def test_a_strategy_may_have_rows_for_declared_buckets_that_are_empty(tmp_path):
    game, random = small(), np.random.default_rng(0)
    poker.write_buckets(game, [(by_ranks, 8)] * 4, tmp_path / "buckets.npz")
    coarse = abstract(game, tmp_path / "buckets.npz").game
    play = {b: random.dirichlet([1] * len(game.actions(b)), 8) for b in game.bettings(1)}
    np.save(tmp_path / "play.npy", np.concatenate(list(play.values()), axis=None))
    wanted = evaluate(
        abstract(game, [by_ranks] * 4).game, {b: rows[:5] for b, rows in play.items()}
    )
    for given in (play, poker.read_strategy(coarse, tmp_path / "play.npy")):
        assert evaluate(coarse, given).guarantee == wanted.guarantee


def test_functions_that_agree_on_a_sample_are_still_two(monkeypatch, tmp_path):
    as_if_large(monkeypatch)
    one, two = (abstract(small(), [1, 1, 1, f]).game for f in (by_ranks, partial(by_ranks)))
    strategy = named_play(one, 1, "uniform")
    with pytest.raises(GameError, match="it has other buckets"):
        evaluate(two, strategy)
    evaluate(one, strategy, checkpoint=tmp_path / "kept")
    with pytest.warns(GameWarning, match="only by a sample"):
        evaluate(one, strategy, checkpoint=tmp_path / "kept")


def test_a_holdem_strategy_is_read_without_listing_its_hands():
    coarse = abstract(poker.game("limit-holdem"), SAMPLE)
    strategy = card_strategy(coarse.game, 1, random_play(coarse.game, 1, np.random.default_rng(0)))
    lifted, cards = coarse.lift(strategy), "AsKs QsJsTs 2d 3c"
    assert (
        list(lifted.look_up(cards, "cc/cc/cc/").values()) == strategy.at("cc/cc/cc/")[49].tolist()
    )
    assert lifted == coarse.lift(strategy) != coarse.lift(named_play(coarse.game, 1, "call"))
    assert len(strategy.to_array(flat=True)) == coarse.game._layout(1).size
    assert hand_chart(lifted, "cc/cc/cc/", "QsJsTs2d3c").possible.sum() == 1081
    found = evaluate(coarse.game, strategy, time_limit=0)
    assert pickle.loads(pickle.dumps(found)).response == found.response
    with pytest.raises(GameError, match="use look_up"):
        lifted.at("cc/cc/")
    with pytest.raises(GameError, match="a solve takes"):
        coarse.exploitability(strategy)


def test_poker_cfrms_file_is_known_by_its_content(monkeypatch, tmp_path):
    def write(count, rounds=range(4)):
        parts = ([r, count, *highest(game.hands(r + 1, order="waugh"))] for r in rounds)
        np.concatenate(list(parts)).astype("<u4").tofile(path)

    def highest(hands):
        return hands[:, :2].max(axis=1) // 3

    game, path = small(), tmp_path / "clusters.dat"
    arrays = [highest(game.hands(round_)) for round_ in (1, 2, 3, 4)]
    write(9)
    assert all(map(np.array_equal, poker.read_buckets(game, path), arrays))
    as_if_large(monkeypatch)
    assert_same_buckets(path, arrays)
    write(4)
    with pytest.raises(GameError, match=r"clusters.dat: round 1 has 4 bucket.*has 4"):
        abstract(game, path)
    write(9, range(3))
    with pytest.raises(GameError, match=r"poker-cfrm's buckets of small the file would have"):
        abstract(game, path)
