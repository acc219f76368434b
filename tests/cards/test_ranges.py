from itertools import combinations

import numpy as np
import pandas as pd
import pytest

from efgbnb import GameError, GameWarning, poker
from tests.support.cards import ranges_of

HOLDEM = poker.game("no-limit-holdem")
HOLES = list(combinations(range(52), 2))


def first_range(given, game=HOLDEM, **options):
    return ranges_of(game.subgame(board="", pot=500, ranges=(given, "any"), **options))[0]


@pytest.mark.parametrize(
    ("text", "same", "total"),
    [
        ("QQ+", "QQ,KK,AA", 18),
        ("AK", "AKs AKo", 16),
        ("ka", "AK", 16),
        ("ATs+", "ATs,AJs,AQs,AKs", 16),
        ("KTo+", "KTo,KJo,KQo", 36),
        ("QJs-AKs", "QJs,KQs,AKs", 12),
        ("AKs+", "AKs", 4),
        ("A5s-A3s", "A3s,A4s,A5s", 12),
        ("22 - 44", "44-22", 18),
        ("T8s-86s", "T8s,97s,86s", 12),
        ("A10s", "AcTc,AdTd,ThAh,A♠T♠", 4),
        ("QQ+,AKs:0.5", "AKs : 50%, QQ+", 20),
        ("any,AA:0", "random AA:0%", 1320),
        ("[25]KK,QQ[/25],JJ", "KK:0.25,QQ:0.25,JJ", 9),
        ("[12,5] TT [/12,5]; [50%]99[/]", "TT:12.5%\n99:0.5", 3.75),
        ("KK@25,22", "KK:0.25 22", 7.5),
        ("QhQc+", "QcQh,KcKh,AcAh", 3),
        ("AdJc+", "AdJc,AdQc,AdKc", 3),
        ("Ts9h-8s7h", "Ts9h,9s8h,8s7h", 3),
        ("Ah2h-Ah4h:0.5", "Ah2h@50 Ah3h@50 Ah4h@50", 1.5),
        ("QQ+,AA:0.5", "QQ,KK,AA:0.5", 15),
        ("AK,AKs,AQ+", "AQ+", 32),
    ],
)
def test_the_usual_notation(text, same, total):
    assert np.array_equal(first_range(text), first_range(same))
    assert first_range(text).sum() == total


def test_weights_are_in_the_order_of_combinations():
    assert np.flatnonzero(first_range("As2d")).tolist() == [HOLES.index((1, 51))]
    assert all(HOLES[at][0] % 4 == HOLES[at][1] % 4 for at in np.flatnonzero(first_range("72s")))


def test_one_hole_card():
    assert first_range("Q+,Js:0.5", poker.game("leduc")).tolist() == [0, 0.5, 1, 1, 1, 1]
    assert first_range("J-Q Kh", poker.game("leduc")).tolist() == [1, 1, 1, 1, 1, 0]


@pytest.mark.parametrize(
    "entry",
    [
        "AAs",
        "A",
        "AKx",
        "AKQ",
        "AsAs",
        "AK:2",
        "AK:-1",
        "AK:nan",
        "AK:",
        ":1",
        "+",
        "AK-72",
        "AKs-AQo",
        "AA-K",
        "9d8d-6h5h",
        "9d8d-6d4d",
        "AA@101",
    ],
)
def test_a_bad_entry_is_quoted(entry):
    with pytest.raises(GameError, match="player 2's range: ") as caught:
        HOLDEM.subgame(board="2c3c4c", pot=10, ranges=("any", f"QQ,{entry}"))
    assert repr(entry) in str(caught.value)


@pytest.mark.parametrize(
    ("ranges", "cause"),
    [
        ("AA", "two ranges"),
        (None, "two ranges"),
        (np.array(1.0), "two ranges"),
        ({"AA", "KK"}, "two ranges"),
        (np.ones(1326), "two ranges"),
        (np.ones((2, 169)), "needs 1,326 weights.*range_order=.waugh"),
        (np.ones((2, 1326), complex), "array of weights"),
        (("AA", {"KK": "high"}), "array of weights"),
        (("AA", {"KK": 1, "QQ+": 0.5}), "another weight already"),
        (("AA", "[50]KK"), "never closed"),
        (("AA", "KK[/50]"), "closes no tag"),
        (("AA", "KK:0,5"), "write KK:0.5"),
        (("AA", "ranges/button.txt"), "button.txt: cannot read the file"),
        (("AA", "0 " * 1300), "needs 1,326 weights, but has 1,300"),
        (("AA", [10**400] * 1326), "array of weights"),
        (("AA", -np.ones(1326)), "weight of 2c2d is -1"),
        (("AA", np.full(1326, np.nan)), "weight of 2c2d is nan"),
        (("AA", ""), "player 2's range has no hand"),
        (("2c2d", "AA"), "player 1's range has no hand"),
        (("AsKs", "AsQs"), "shares a card"),
        (("AsKs", "AsQs,77:1e-30"), "vanishing part"),
    ],
)
def test_bad_ranges(ranges, cause):
    with pytest.raises(GameError, match=cause):
        HOLDEM.subgame(board="2c3c4c", pot=10, ranges=ranges)


@pytest.mark.parametrize(
    ("text", "warning", "same"),
    [
        ("KK:0.25,JJ+", "some tools let the earlier entry win", "JJ+"),
        ("AK:0.5,AKs-AQs", "some tools let the earlier entry win", "AKo:0.5,AKs,AQs"),
        ("QJs+", "most libraries read QJ alone", "QJs,KQs,AKs"),
        ("KsQh+", "most libraries read KQ alone", "KsQh,AsKh"),
        ("QQ,AJs:0,85", "write AJs:0.85", "QQ,85"),
        ("QQ@0.5", "read as a percentage", "QQ:0.005"),
    ],
)
def test_what_other_tools_read_otherwise_draws_a_warning(text, warning, same):
    with pytest.warns(GameWarning, match=warning):
        assert np.array_equal(first_range(text), first_range(same))


RANGE = first_range("TT+,AQs+,AKo:0.5,65s:0.25")
IN_PIO_ORDER = np.array(
    [RANGE[HOLES.index((low, high))] for high in range(52) for low in range(high)]
)


@pytest.mark.parametrize(
    "spell",
    [
        lambda row: " ".join(f"{weight:g}" for weight in row),
        lambda row: "\r\n".join(map(str, row)),
        lambda row: ",".join(f"{weight:.3e}" for weight in row),
        lambda row: ";".join(f"{weight:.2f}".replace(".", ",") for weight in row),
        lambda row: "# from a solver\n" + str(row.tolist()),
    ],
)
def test_a_file_of_weights_in_pios_order(spell, tmp_path):
    (path := tmp_path / "range.txt").write_text(spell(IN_PIO_ORDER))
    for given in (path, str(path)):
        assert np.array_equal(first_range(given, range_order="pio"), RANGE)
    with pytest.warns(GameWarning, match="player 1's range looks shuffled.*--range-order pio"):
        assert np.array_equal(first_range(path), IN_PIO_ORDER)


def test_our_own_order_is_not_taken_for_pios_in_silence():
    assert np.array_equal(first_range(RANGE), RANGE)
    with pytest.warns(GameWarning, match="looks shuffled.*itertools.combinations"):
        first_range(RANGE, range_order="pio")


def test_a_weight_for_each_of_waughs_classes(tmp_path):
    by_class = np.zeros(169)
    by_class[[90, 168]] = 1, 0.5  # the last of the 91 that are not suited, and the last of all
    np.save(tmp_path / "range.npy", by_class)
    for given in (by_class, tmp_path / "range.npy"):
        assert np.array_equal(first_range(given, range_order="waugh"), first_range("AA,AKs:0.5"))


def test_a_file_of_notation(tmp_path):
    (tmp_path / "button").write_text("# opens\nTT+, AQs+,\nAKo:0.5\n65s:0.25\n", "utf-16")
    assert np.array_equal(first_range(str(tmp_path / "button")), RANGE)


def test_weights_by_name_go_by_their_names():
    by_name = {"65s": 0.25, "TT+": 1, "AKo": 0.5, "AQs+": 1}
    per_hand = pd.Series(RANGE, [HOLDEM.text(hole) for hole in HOLES]).sort_values()
    for given in (by_name, pd.Series(by_name), per_hand, per_hand.to_frame("weight")):
        assert np.array_equal(first_range(given), RANGE)
    with pytest.warns(GameWarning, match="sorted by their index"):
        assert np.array_equal(first_range(pd.Series(RANGE).sort_values()), RANGE)


@pytest.mark.parametrize(
    "given",
    [
        "AA,0.75\nKK,1",
        "AA;75\nKK;100\n",
        "hand,weight\nAA,75%\nKK,1",
        '"Hand"\t"Percent"\n"AA"\t75\n"KK"\t100',
        "Button\n;\nweight;note;combo;\n0,75;best;AA;\n1;;KK;",
        {"KK+": 1, "AA": 0.75},
    ],
)
def test_a_range_as_a_table_of_weights(given):
    assert np.array_equal(first_range(given), first_range("AA:0.75,KK"))


def test_weights_that_may_be_hands_draw_a_warning():
    with pytest.warns(GameWarning, match="75 was read as a hand"):
        assert np.array_equal(first_range("AA,75\nKK,65"), first_range("AA,KK,75,65"))


def test_a_table_with_a_weight_that_is_no_number():
    with pytest.raises(GameError, match=r"line 3 .* has the weight 'n/a'"):
        first_range("hand,weight\nAA,1\nKK,n/a")
