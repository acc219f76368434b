"""The pictures of buckets and of their sizes."""

import io
from dataclasses import replace

import numpy as np
import pytest

import efgbnb
from efgbnb import GameError, Interval, poker

pytest.importorskip("matplotlib")
from efgbnb.plot import plot_buckets, plot_sizes

RHODE_ISLAND = poker.game("rhode-island")


def cells(axes):
    """By the ranks down and across."""
    ranks = [label.get_text() for label in axes.get_xticklabels()]
    return {
        ranks[t.get_position()[1]] + ranks[t.get_position()[0]]: t.get_text() for t in axes.texts
    }


def bars(axes):
    return {some.get_label(): [bar.get_width() for bar in some] for some in axes.containers}


def marking(game, round_, *hands):
    """Bucket 0, but for these hands, which get 1, 2 and so on."""
    buckets = [None] * game.rounds
    buckets[round_ - 1] = np.zeros(game.num_hands(round_), int)
    buckets[round_ - 1][game.index(round_, hands)] = range(1, len(hands) + 1)
    return buckets


def test_a_hole_card_and_a_board_card_have_their_cells():
    figure = plot_buckets(RHODE_ISLAND, marking(RHODE_ISLAND, 2, "As7s", "2cKd"), 2, title="$\\x$")
    offsuit, suited = map(cells, figure.axes[:2])
    assert (len(offsuit), len(suited)) == (169, 156)
    assert [{k: v for k, v in grid.items() if v != "0"} for grid in (offsuit, suited)] == [
        {"2K": "2"},
        {"A7": "1"},
    ]
    assert figure.get_suptitle() == "$\\x$\nRound 2: 325 hands in 3 buckets"
    figure.savefig(io.BytesIO(), format="png")


def test_two_hole_cards_are_suited_above_the_diagonal():
    game = poker.game("royal-flop")
    grid = cells(plot_buckets(game, marking(game, 1, "AsQs", "AsQh", "TsTh"), 1).axes[0])
    assert {k: v for k, v in grid.items() if v != "0"} == {"AQ": "1", "QA": "2", "TT": "3"}


def test_one_bucket_has_the_known_odds_of_three_cards():
    buckets = [None, None, np.zeros(RHODE_ISLAND.num_hands(3), int)]
    histograms, _, categories = plot_buckets(RHODE_ISLAND, buckets, 3).axes
    assert histograms.lines[0].get_xdata() == pytest.approx([0.5])
    assert {name: round(chance * 22100) for name, (chance,) in bars(categories).items()} == {
        "high card": 16440, "pair": 3744, "flush": 1096, "straight": 720, "three of a kind": 52,
        "straight flush": 48,
    }  # fmt: skip


def test_rows_go_by_equity():
    buckets = [np.array([9] * 7 + [4] + [2] * 5), None, None]
    figure = plot_buckets(RHODE_ISLAND, buckets, 1)
    assert [label.get_text() for label in figure.axes[0].get_yticklabels()] == ["9", "4", "2"]
    assert [*bars(figure.axes[1]).values()] == [pytest.approx([7 / 13, 1 / 13, 5 / 13])]


def test_only_the_likeliest_buckets_are_drawn():
    """The 169 offsuit hands are dealt in 12 ways each, and the 156 suited ones in 4."""
    figure = plot_buckets(RHODE_ISLAND, [None, np.arange(325), None], 2)
    (chances,) = bars(figure.axes[3]).values()
    assert sorted(chances) == pytest.approx(np.repeat([4, 12], [81, 169]) / (52 * 51))
    assert "325 buckets, of which the 250 dealt most often" in figure.get_suptitle()


def test_a_subgame_counts_only_the_hands_in_its_ranges():
    game = poker.game("limit-holdem").subgame(board="2c7d9hJsKs", pot=20, ranges=("AA", "KK"))
    categories = bars(plot_buckets(game, [1], 1).axes[2])
    assert categories == {"pair": [pytest.approx(0.5)], "three of a kind": [pytest.approx(0.5)]}


def test_sizes_are_intervals_in_chips_and_mbb():
    game = poker.game("royal-flop")
    learned = poker.Learned(buckets=[None] * 2, results=(efgbnb.solve(game, time_limit=0),))
    small = poker.Size(counts=[None, 5], exploitability=Interval(3, 4), learned=learned)
    large = replace(small, counts=[10, 30], exploitability=Interval(1, 1.5))
    chips, mbb = plot_sizes([large, small]).axes
    drawn = [segment.tolist() for segment in chips.collections[0].get_segments()]
    assert drawn == [[[5, 3], [5, 4]], [[20, 1], [20, 1.5]]]
    assert [label.get_text() for label in chips.get_xticklabels()] == ["5", "10,30"]
    assert mbb.get_ylim() == pytest.approx((0, 10 * chips.get_ylim()[1]))


def test_what_cannot_be_drawn():
    with pytest.raises(GameError, match="round 1 has no buckets"):
        plot_buckets(RHODE_ISLAND, [None, 3, 3], 1)
    with pytest.raises(GameError, match="no size"):
        plot_sizes([])
    with pytest.raises(TypeError, match="compare_sizes"):
        plot_sizes([5, 10])
