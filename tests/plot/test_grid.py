"""The grid of hands, and pictures of strategies that people wrote."""

import io
from itertools import combinations

import numpy as np
import pytest

from efgbnb import GameError, abstract, poker, solve
from efgbnb.cards.hand_chart import hand_chart
from efgbnb.cli import main
from efgbnb.generators import kuhn
from tests.support.cards import card_game, random_play, strategy_of, uniform_play

pytest.importorskip("matplotlib")
from matplotlib.colors import to_hex

from efgbnb.plot import plot_grid, plot_strategy

RED, GREEN, BLUE = "#e0483e", "#6fbf73", "#5b9bd5"
RIVER = poker.game("no-limit-holdem").subgame(
    board="9s9h9c7d2d", pot=200, ranges=["AA,KK,AKs:0.5,AKo,99", "QQ"], bets=[], stack=300
)


def cells(figure):
    """By hand: its place, and the colour, width and height of each of its parts."""
    axes = figure.axes[0]
    places = {tuple(np.floor(t.get_position()).astype(int)): t.get_text() for t in axes.texts}
    found = {name: [place[::-1]] for place, name in places.items()}
    (boxes,) = axes.collections
    for path, colour in zip(boxes.get_paths(), boxes.get_facecolors(), strict=False):
        size = np.ptp(path.vertices, axis=0) / np.ptp(axes.patches[0].get_xy(), axis=0)
        place = tuple(np.floor(path.vertices.min(axis=0)).astype(int))
        found[places[place]].append((to_hex(colour), *size.round(3)))
    return found


def legend(figure):
    return [text.get_text() for text in figure.axes[0].get_legend().get_texts()]


def test_the_thirteen_by_thirteen_grid():
    first_move = np.tile([1.0, 0.0], (RIVER.num_hands(1), 1))
    shoved = [f"A{one}A{other}" for one, other in combinations("cdhs", 2)] + ["AdKd"]
    first_move[RIVER.index(1, [hand + "9s9h9c7d2d" for hand in shoved])] = 0, 1
    play = {"": first_move, "cr400": {"fold": 0.25, "call": 0.75}}
    first = cells(plot_grid(play, game=RIVER))
    assert len(first) == 169
    assert first["AA"] == [(0, 0), (RED, 1, 1)]
    assert first["AKs"] == [(0, 1), (RED, 0.25, 0.5), (GREEN, 0.75, 0.5)]
    assert first["AKo"] == [(1, 0), (GREEN, 1, 1)]
    assert (first["99"], first["32o"]) == ([(5, 5)], [(12, 11)])

    figure = plot_grid(play, "cr400", "2d7d9c9h9s", game=RIVER, title="$\\x$")
    assert cells(figure)["AKs"] == [(0, 1), (GREEN, 0.75, 0.375), (BLUE, 0.25, 0.375)]
    assert cells(figure)["AA"] == [(0, 0)]
    states = ["Never gets here", "Not in the range", "Blocked by the board"]
    assert legend(figure) == ["Call  75.0%", "Fold  25.0%", *states]


def test_a_later_round_weighs_each_combination_by_its_own_reach():
    small = card_game(ranks=4, suits=3, hole=2, board=(0, 2))
    game = abstract(small, [None, np.arange(small.num_hands(2)) % 5]).game
    strategy = strategy_of(game, 1, random_play(game, 1, np.random.default_rng(0)))
    board, wanted = [11, 3], np.zeros((4, 4, 2))
    for low, high in combinations(set(range(12)) - set(board), 2):
        reach = strategy.look_up([low, high], "")["c"] * strategy.look_up([low, high], "cr")["c"]
        reach *= strategy.look_up([low, high, *board], "crc/")["c"]
        place = (3 - high // 3, 3 - low // 3)[:: 1 if low % 3 == high % 3 else -1]
        wanted[place] += [
            reach * p for p in strategy.look_up([low, high, *board], "crc/cr").values()
        ]
    assert hand_chart(strategy, "crc/cr", board).played == pytest.approx(wanted)
    figure = plot_grid(strategy, "crc/cr", board)
    assert len(cells(figure)) == 16
    figure.savefig(io.BytesIO(), format="png")


def test_one_hole_card_makes_one_row_and_a_line_may_be_dead():
    figure = plot_grid({"": "bet"}, "cr", game=poker.game("kuhn"))
    assert cells(figure) == {"K": [(0, 0)], "Q": [(0, 1)], "J": [(0, 2)]}
    assert legend(figure) == ["Call", "Fold", "Never gets here"]


@pytest.mark.parametrize(
    ("betting", "board", "cause"),
    [
        ("cc/", None, r"has 1 card\(s\), so give them as board"),
        ("", "Ks", "has no cards, not Ks"),
        ("cc/", "KsKs", "a card twice"),
        ("c", None, "player 2 acts"),
    ],
)
def test_a_line_and_a_board_must_fit(betting, board, cause):
    game = poker.game("leduc")
    with pytest.raises(GameError, match=cause):
        plot_grid(strategy_of(game, 1, uniform_play(game, 1)), betting, board)


def test_other_things_that_cannot_be_drawn():
    with pytest.raises(GameError, match="9s9h9c7d2d and 0 more card"):
        plot_grid({"": "r400"}, "", "9s9h9c7d3d", game=RIVER)
    with pytest.raises(GameError, match="not of a tree"):
        plot_grid(solve(kuhn()))
    with pytest.raises(TypeError, match="needs its game"):
        plot_strategy({1: [1, 0]})


def test_a_written_strategy_is_drawn_with_its_game(tmp_path, capsys):
    figure = plot_strategy(dict.fromkeys("JQK", "bet"), game=kuhn(), infosets=["K", 1])
    assert [t.get_text() for t in figure.axes[0].get_yticklabels()] == ["K  [5]", "J  [1]"]
    (tmp_path / "mine.json").write_text('{"c": "check", "r": ["f", "f", "c"]}')
    words = ["plot", str(tmp_path / "mine.json"), "-o", str(tmp_path / "grid.svg"), "--grid"]
    assert main([*words, "--betting", "r"]) == 2
    assert "needs --game" in capsys.readouterr().err
    assert main([*words, "--betting", "r", "--game", "kuhn"]) == 0
    assert "Fold  66.7%" in (tmp_path / "grid.svg").read_text()
