"""Tables of hands and buckets, as pandas, spreadsheets and people write them."""

import io
from itertools import combinations

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from efgbnb import GameError, GameWarning, Limits, abstract, poker
from efgbnb.generators import kuhn
from tests.support.cards import buckets_of, card_game

LEDUC, ROYAL = poker.game("leduc"), poker.game("royal-flop")
BUCKETS = [[1, 0, 2], (np.arange(15) * 7 % 4).tolist()]
FRAME = pd.DataFrame(
    [
        (LEDUC.text(hand[:1]), LEDUC.text(hand[1:]) or None, bucket)
        for round_, buckets in enumerate(BUCKETS, 1)
        for hand, bucket in zip(LEDUC.hands(round_), buckets, strict=True)
    ],
    columns=["hole", "board", "bucket"],
)
JOINED = pd.DataFrame({"cards": FRAME.hole + FRAME.board.fillna(""), "bucket": FRAME.bucket})
PLAIN, ROWS = JOINED.to_csv(index=False), JOINED.to_csv(index=False, header=False)
BOARD_FIRST = FRAME[["board", "hole", "bucket"]].to_csv(index=False, header=False)


def as_lists(buckets):
    return [None if some is None else some.tolist() for some in buckets]


@pytest.fixture
def read(tmp_path):
    def buckets(text, game=LEDUC, **options):
        (path := tmp_path / "table.csv").write_text(text, "utf-8")
        return as_lists(poker.read_buckets(game, path, **options))

    return buckets


SAVED = {
    "with the index of pandas": JOINED.to_csv(),
    "that, sorted": JOINED.sort_values("bucket").to_csv(),
    "that, with no header": JOINED.to_csv(header=False),
    "that, read and written again": pd.read_csv(io.StringIO(JOINED.to_csv())).to_csv(),
    "bucket first": JOINED[["bucket", "cards"]].to_csv(index=False),
    "that, with no header either": JOINED[["bucket", "cards"]].to_csv(index=False, header=False),
    "further columns": JOINED.assign(note="see #4, later", equity=0.5).to_csv(index=False),
    "board before hole": FRAME[["board", "hole", "bucket"]].to_csv(index=False),
    "R's missing value": FRAME.to_csv(na_rep="NA", quoting=2),
    "the whole beside its parts": FRAME.assign(hand=JOINED.cards).to_csv(index=False),
    "a column for each card": FRAME.set_axis(["Card 1", "Card 2", "Cluster"], axis=1).to_csv(),
    **{
        header: header + "\n" + BOARD_FIRST
        for header in (
            *("board,hole,label", "public_card,player_card,bucket", "Board,Hero,Bucket"),
            *("flop,preflop,bucket", "shared,private,bucket", "board_str,hole_str,bucket"),
            "# board,hole,bucket",
        )
    },
    "short rows": "hole,board,bucket\n"
    + FRAME.to_csv(index=False, header=False).replace(",,", ","),
    "a header over joined cards": "hole, board, bucket\n" + ROWS,
    "that, as a comment": "# hole, board, bucket\n" + ROWS,
    "NumPy's header": "# board hole bucket\n" + BOARD_FIRST.replace(",", " "),
    "a comment like a header": "# cards,bucket\n" + PLAIN,
    "R's row numbers": "cards bucket\n"
    + JOINED.rename(lambda n: n + 1).to_csv(sep=" ", header=False),
    "unnamed columns": JOINED.set_axis([0, 1], axis=1).to_csv(index=False),
    "those, with the index": JOINED.set_axis([0, 1], axis=1).to_csv(),
    "the cards twice": JOINED.set_index("cards", drop=False).to_csv(),
    "counts and words": JOINED.assign(combos=4, key=7, preflop=1, **{"class": "weak"}).to_csv(),
    "a # in a heading": JOINED.assign(**{"# combos": 4})[["cards", "# combos", "bucket"]].to_csv(),
    "a further hand": JOINED.assign(representative="KsKh").to_csv(index=False),
    "titles": "Leduc, March\n,\n" + PLAIN,
    "separators": PLAIN + ",\n,\n\n",
    "joined files": PLAIN + PLAIN,
    "floats": JOINED.astype({"bucket": float}).to_csv(sep=";", decimal=",", index=False),
    "three places": JOINED.astype({"bucket": float}).to_csv(float_format="%.3f", index=False),
    "exponents": JOINED.astype({"bucket": float}).to_csv(float_format="%.18e", index=False),
    "remarks": "# mine\n" + PLAIN.replace("0\n", "0 # weak, I think\n").replace("1\n", "1#so\n"),
    "spaces": FRAME.fillna("").to_csv(sep=" ", index=False, header=False),
}


@pytest.mark.parametrize("name", SAVED)
def test_a_table_as_it_is_saved(name, read):
    assert read(SAVED[name]) == BUCKETS


@pytest.mark.parametrize(
    "name", ["cluster #{}", "Round 1 #{}", "#{}", "c#{}", '"group # {}"', '"low, {}"', "é {}"]
)
def test_a_name_is_all_of_its_cell(name, read):
    rows = [f"{card},{name.format(bucket)}" for card, bucket in (("Js", 2), ("Qs", 1), ("Ks", 3))]
    for header in ([], ["cards,bucket"]):
        assert read("\n".join(header + rows)) == [[1, 0, 2], None]


def test_a_comment_that_may_be_part_of_a_name_draws_a_warning(read):
    assert read("Js,low # a jack\nQs,low # a queen\nKs,top") == [[0, 0, 1], None]
    with pytest.warns(GameWarning, match="line 1: '# 1' was taken for a comment"):
        read("Js,group # 1\nQs,group # 2\nKs,top")
    for text in ("Js,1#1\nQs,1#2\nKs,2#1", "Js,set # a\nQs,set # b\nKs,top"):
        with pytest.warns(GameWarning, match="was taken for a comment"):
            read(text)
    with pytest.warns(GameWarning, match="'#weak' was taken for part of a bucket's name"):
        assert read("Js,low #weak\nQs,low #meh\nKs,top") == [[1, 0, 2], None]
    assert read("Js low #weak\nQs low #meh\nKs top") == [[0, 0, 1], None]


def test_columns_of_unknown_headings_go_from_left_to_right_with_a_warning(read):
    with pytest.warns(GameWarning, match="'mano', 'mesa' were taken for the hole cards and then"):
        assert read(FRAME.set_axis(["mano", "mesa", "bucket"], axis=1).to_csv()) == BUCKETS


def test_a_comment_between_entries_is_no_header(read):
    with pytest.warns(GameWarning, match="line 2 .* was taken for a comment"):
        assert read(ROWS.replace("\n", "\n# cards,bucket\n", 1)) == BUCKETS


def test_an_unnamed_series_as_pandas_saves_it(read):
    series = pd.Series(BUCKETS[1])
    assert read(series.to_csv()) == [None, BUCKETS[1]]
    with pytest.warns(GameWarning, match="taken for the heading of pandas"):
        assert read(series.to_csv(index=False)) == [None, BUCKETS[1]]


def test_an_index_that_names_no_hand_is_ignored_with_a_warning():
    with pytest.warns(GameWarning, match="names no hand, and was ignored"):
        found = buckets_of(LEDUC, [pd.Series(BUCKETS[0], ["one", "two", "three"]), None])
    assert as_lists(found) == [BUCKETS[0], None]


def test_a_thousand_is_not_one(read):
    assert read("Js;1\nQs;1.000\nKs;12") == [[1, 1000, 12], None]


def test_names_that_look_alike_draw_a_warning(read):
    with pytest.warns(GameWarning, match="'Low' and 'low' were kept apart"):
        read("Js,low\nQs,Low\nKs,top")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("cards,bucket\nJs,0\nQs,\nKs,1", "line 3: the hand Qs has '', which is no bucket"),
        ("cards,bucket,note\nJs,0\nQs,\nKs,1", "line 3: the hand Qs has '', which is no bucket"),
        ("cards,bucket\nJs,0\nQs,#REF!\nKs,1", "line 3: .*a spreadsheet's error"),
        ("cards,bucket\nJs,0\nQs,0\nKs,1\n,2", "line 5 .* names no hand"),
        ("cards,bucket,cluster\nJs,0,0", "'bucket' and 'cluster' mean the same"),
        ("Js,0,fine\nQs,0,fine\nKs,1,fine", "line 1 .* more than cards and a bucket"),
        ("Js,0\ncards,bucket\nQs,0\nKs,1", "line 1 .* looks like an entry"),
        ("cards,bucket\nJs,0\nTotal,3", "line 3: 'TOTAL' does not spell cards"),
        ("0,1\n1,1\n1,0", "does not list each index from 0 once"),
    ],
)
def test_a_table_with_no_one_meaning_is_refused(text, cause, read):
    with pytest.raises(GameError, match=cause):
        read(text)


def test_cards_that_are_digits_are_not_taken_for_an_index(read):
    game = card_game(13, 1, 1, (0,))
    frame = pd.DataFrame({"card": list("23456789TJQKA"), "bucket": np.arange(13) // 3})
    for text in (frame.to_csv(), frame[::-1].to_csv(index=False, header=False)):
        assert read(text, game) == [frame.bucket.tolist()]


def test_classes_name_the_hands_of_the_first_round(read):
    expected = [
        2 if high // 4 == low // 4 else int(high % 4 == low % 4) for low, high in ROYAL.hands(1)
    ]
    rows = ["TT+,2"] + [f"{b}{a}s,1\n{a}{b}o,0" for a, b in combinations("TJQKA", 2)]
    assert read("\n".join(["hand,bucket", *rows]), ROYAL) == [expected, None]
    assert read("J,0\nQ,0\nK,1") == [[0, 0, 1], None]


def test_a_subgames_table_needs_neither_its_board_nor_hands_out_of_range(read):
    river = poker.game("limit-holdem").subgame(board="2c7d9hJsKs", pot=40, ranges=["AA", "QQ"])
    (found,) = read("AA,1\nQcQd,2\nQcQh,2\nQcQs,3\nQdQh,2\nQdQs,3\nQhQs,3\n33,NA", river)
    hands = river.index(1, [hole + "2c7d9hJsKs" for hole in ("AcAs", "QcQd", "QhQs")])
    assert [found[hand] for hand in hands] == [1, 2, 3]


def test_the_commonest_bucket_is_taken_only_on_request(read):
    holes = list(combinations(range(20), 2))
    bucket = [low // 4 % 2 ^ ((low, high) in [(0, 1), (4, 17)]) for low, high in holes]
    text = "\n".join(f"{ROYAL.text(hole)},{b}" for hole, b in zip(holes, bucket, strict=True))
    with pytest.raises(GameError, match=r"2 such hand.*commonest=True \(--commonest-bucket\)"):
        read(text, ROYAL)
    assert read(text, ROYAL, commonest=True) == [(ROYAL.hands(1)[:, 0] // 4 % 2).tolist(), None]


FRAMES = {
    "plain": JOINED,
    "sorted": FRAME.sort_values("bucket"),
    "categories": JOINED.astype("category"),
    "indexed": JOINED.set_index("cards"),
    "unnamed columns": JOINED.set_axis([0, 1], axis=1),
    "those, reversed": JOINED.set_axis([0, 1], axis=1).iloc[::-1],
    "a sorted Series": JOINED.set_index("cards").bucket.sort_values(),
    "a Series with two levels": FRAME.set_index(["board", "hole"]).bucket.rename("mine"),
    "Arrow": pa.Table.from_pandas(FRAME),
}


@pytest.mark.parametrize("name", FRAMES)
def test_a_data_frame_goes_by_its_labels(name):
    assert as_lists(poker.read_buckets(LEDUC, FRAMES[name])) == BUCKETS
    assert as_lists(buckets_of(LEDUC, FRAMES[name])) == BUCKETS


def test_one_rounds_buckets_by_hand(tmp_path):
    series = pd.Series([2, 0, 1], ["Ks", "Qh", "Js"])
    for given in (series, series.to_dict(), series.to_frame("bucket"), lambda hands: series):
        assert as_lists(buckets_of(LEDUC, [given, None])) == [
            BUCKETS[0],
            None,
        ]
    poker.write_buckets(LEDUC, [series, None], tmp_path / "b.npz")
    assert as_lists(poker.read_buckets(LEDUC, tmp_path / "b.npz")) == [BUCKETS[0], None]


def test_a_series_by_row_number_is_put_back_in_order():
    series = pd.Series(BUCKETS[1])
    assert buckets_of(LEDUC, [None, series])[1].tolist() == BUCKETS[1]
    with pytest.warns(GameWarning, match="sorted by their index"):
        assert buckets_of(LEDUC, [None, series.sort_values()])[1].tolist() == BUCKETS[1]


@pytest.mark.parametrize("name", ["plain", "sorted", "categories", "indexed"])
def test_parquet_is_known_by_its_content(name, tmp_path):
    FRAMES[name].to_parquet(path := tmp_path / "buckets.bin")
    assert as_lists(poker.read_buckets(LEDUC, path)) == BUCKETS
    with pytest.raises(GameError, match="max_data_size"):
        poker.read_buckets(LEDUC, path, limits=Limits(max_data_size=1e-5))
    path.write_bytes(path.read_bytes()[:-20])
    with pytest.raises(GameError, match=r"buckets\.bin: the Parquet file is damaged"):
        poker.read_buckets(LEDUC, path)


def test_a_trees_mapping_may_be_a_data_frame_too():
    frame = pd.DataFrame({"infoset": [3, 1, 5], "bucket": ["low", "low", None]})
    expected = dict(abstract(kuhn(), {1: "low", 3: "low"}).merged_into)
    for given in (frame, frame.set_index("infoset").bucket):
        assert dict(abstract(kuhn(), given).merged_into) == expected
    by_card = abstract(kuhn(), pd.Series({"J": "low", "Q": "low"}), by_part=r"^\w+")
    assert len(by_card.game.infosets(1)) == 4
